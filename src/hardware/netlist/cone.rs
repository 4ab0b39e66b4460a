//! The last step in building the gates: drop what nothing depends on, and close the feedback.

use super::gates::{Bit, DEAD, Gate, Gates};

/// Why the gates make no circuit, with the index of the node at fault.
pub enum Malformed {
    /// A wire depends on itself with no register in between.
    Loop(u32),
    /// A register or a forward wire never got its value.
    Undriven(u32),
}

impl Gates {
    /// Only the gates that `outputs` and the memories depend on, each after its operands, with one
    /// inverter for each inverted bit. Also returns what each bit has become, or `DEAD`.
    pub fn cone(&self, outputs: &[Bit]) -> Result<(Gates, Vec<Bit>), Malformed> {
        let live = self.live_bits(outputs)?;
        let mut cone = Gates::new(self.input_count);
        let mut copies: Vec<Bit> = (0..cone.list.len() as Bit).collect();
        copies.resize(self.list.len(), DEAD);
        let mut inverters = vec![None; self.list.len()];

        // Gates keep their order, except that a forward wire pulls its logic in front of itself.
        let (mut path, mut is_on_path) = (Vec::new(), vec![false; self.list.len()]);
        for start in (cone.list.len()..self.list.len()).filter(|&bit| live[bit]) {
            path.extend((copies[start] == DEAD).then_some(start));
            while let Some(&bit) = path.last() {
                let placed = self.list[bit];
                is_on_path[bit] = true;
                let mut operands = placed.gate.operands().map(|operand| operand as usize);
                if let Some(operand) = operands.find(|&operand| copies[operand] == DEAD) {
                    if is_on_path[operand] {
                        let on_loop = path.iter().skip_while(|&&bit| bit != operand);
                        let mut gates = on_loop.map(|&bit| self.list[bit]);
                        let wire = gates.find(|placed| matches!(placed.gate, Gate::Forward(_)));
                        return Err(Malformed::Loop(wire.unwrap_or(placed).owner));
                    }
                    path.push(operand);
                    continue;
                }
                cone.owner = placed.owner;
                copies[bit] = match placed.gate {
                    gate @ Gate::Not(a) => {
                        *inverters[a as usize].get_or_insert_with(|| cone.copy(gate, &copies))
                    }
                    gate => cone.copy(gate, &copies),
                };
                path.pop();
            }
        }

        let copy_of = |bit: Bit| copies[bit as usize];
        let kept = self.flip_flops.iter().filter(|flip_flop| live[flip_flop.output as usize]);
        cone.flip_flops = kept.map(|flip_flop| flip_flop.mapped(copy_of)).collect();
        cone.flip_flops.sort_by_key(|flip_flop| flip_flop.output);
        cone.memories = self.memories.iter().map(|memory| memory.mapped(copy_of)).collect();
        cone.outputs = outputs.iter().copied().map(copy_of).collect();
        Ok((cone, copies))
    }

    fn live_bits(&self, outputs: &[Bit]) -> Result<Vec<bool>, Malformed> {
        let mut live = vec![false; self.list.len()];
        let mut pending = outputs.to_vec();
        for port in self.memory_ports() {
            pending.extend(port.inputs().chain(port.outputs.iter().copied()));
        }
        while let Some(bit) = pending.pop() {
            if std::mem::replace(&mut live[bit as usize], true) {
                continue;
            }
            let (placed, known) = (self.list[bit as usize], pending.len());
            pending.extend(placed.gate.operands());
            if placed.gate == Gate::Stored {
                let flip_flop = self.flip_flop_at(bit).map(|index| &self.flip_flops[index]);
                pending.extend(flip_flop.into_iter().flat_map(|flip_flop| flip_flop.inputs()));
            }
            if pending[known..].contains(&DEAD) {
                return Err(Malformed::Undriven(placed.owner));
            }
        }
        Ok(live)
    }
}
