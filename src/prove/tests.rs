//! Mutation testing: the prover against brute force, on single-gate faults in every family.
//!
//! These codes are strict and small, so a fault breaks a promise exactly if some input gives
//! another answer than the model's, in an output that the header fixes. The prover must refute
//! those faults, and no others.

use std::collections::BTreeSet;
use std::fs;
use std::io::Write;
use std::time::Duration;

use fastrand::Rng;

use super::graph::Node;
use super::verilog::{Kind, Net};
use super::*;
use crate::codes::claims::DataOnFailure;
use crate::codes::{Expect, Promises, families};
use crate::hardware::netlist::Interface;
use crate::math::Bits;

const FAULTS: usize = 100;

/// What stands for `h.txt` in a design: a matrix with check bits among the data.
const MATRIX: &str = "101010101010\n011001100110\n000111100001\n000000011111\n";

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Fault {
    /// The gate becomes this one of [`GATES`].
    Gate(usize),
    /// This input is stuck at this value.
    Stuck(usize, char),
}

const GATES: [Kind; 4] = [Kind::And, Kind::Or, Kind::Xor, Kind::Xnor];

/// Distinct faults, each with its module and its cell.
fn choose_faults(modules: &[Cells], rng: &mut Rng) -> BTreeSet<(usize, usize, Fault)> {
    let cells = modules.iter().enumerate().flat_map(|(number, module)| {
        module.cells.iter().enumerate().map(move |(index, cell)| (number, index, cell))
    });
    let all = cells.flat_map(|(number, index, cell)| {
        let is_other = |&gate: &usize| GATES.contains(&cell.kind) && GATES[gate] != cell.kind;
        let wires = cell.inputs.iter().positions(|net| matches!(net, Net::Wire(_)));
        let stuck =
            wires.cartesian_product(['0', '1']).map(|(input, value)| Fault::Stuck(input, value));
        (0..GATES.len())
            .filter(is_other)
            .map(Fault::Gate)
            .chain(stuck)
            .map(move |fault| (number, index, fault))
    });
    rng.choose_multiple(all, FAULTS).into_iter().collect()
}

/// Each output bit over all inputs, 64 of them to a number. It shares nothing with the solver.
fn truth_tables(module: &Module) -> Vec<Vec<u64>> {
    let (nodes, outputs) = (module.graph.nodes(), module.outputs.concat());
    let blocks = 1usize << module.graph.variable_count().saturating_sub(6);
    let low_bits: Vec<u64> =
        (0..6).map(|bit| (0..64).map(|row| (row >> bit & 1) << row).sum()).collect();
    let (mut tables, mut values) = (vec![Vec::new(); outputs.len()], vec![0u64; nodes.len()]);
    let of = |values: &[u64], lit: graph::Lit| {
        values[lit.node()] ^ u64::from(lit.is_inverted()).wrapping_neg()
    };
    for block in 0..blocks as u64 {
        for (index, &node) in nodes.iter().enumerate() {
            values[index] = match node {
                Node::False => 0,
                Node::Input(bit @ ..6) => low_bits[bit as usize],
                Node::Input(bit) => (block >> (bit - 6) & 1).wrapping_neg(),
                Node::And(a, b) => of(&values, a) & of(&values, b),
                Node::Xor(a, b) => of(&values, a) ^ of(&values, b),
                Node::Tap(a) => of(&values, a),
            };
        }
        tables
            .iter_mut()
            .zip(&outputs)
            .for_each(|(table, &output)| table.push(of(&values, output)));
    }
    tables
}

/// What is known of a module without the prover.
struct Oracle {
    /// Of the module as generated, which equals the model on every input.
    tables: Vec<Vec<u64>>,
    /// For each output bit, the inputs on which it has a meaning.
    meaningful: Vec<Vec<u64>>,
    /// Where the header only bounds the bits of `data_o` that a failure changes: that bound, the
    /// width of `data_o`, and the output bit that is `uncorrectable_o`.
    bound: Option<(usize, usize, usize)>,
    /// The inputs that the testbench applies.
    tested: Vec<u64>,
}

impl Oracle {
    fn new(design: &Stored, number: usize, interface: &Interface, cells: &Cells) -> Self {
        let tables = truth_tables(&Module::new(cells).unwrap());
        for row in 0..1usize << interface.input_bits() {
            let mut offset = 0;
            let inputs = interface.inputs.iter().map(|port| {
                offset += port.width;
                Bits::from_u64(port.width, (row >> (offset - port.width)) as u64)
            });
            let inputs = inputs.collect_vec();
            let found =
                Bits::from_fn(tables.len(), |bit| tables[bit][row / 64] >> (row % 64) & 1 == 1);
            assert_eq!(found, Bits::concat(&replay::model(&design.subject, number, &inputs)));
        }

        let ports =
            interface.outputs.iter().flat_map(|port| std::iter::repeat_n(port.name, port.width));
        let failure = ports.clone().position(|port| port == "uncorrectable_o");
        let bound = match (design.subject.code().and_then(DataOnFailure::of), failure) {
            (Some(DataOnFailure::AsRead { changes: most @ 1.. }), Some(flag)) => {
                Some((most, interface.outputs[0].width, flag))
            }
            _ => None,
        };
        let is_data_fixed = bound.is_none() && left_out(&design.subject).is_empty();
        let meaningful = ports.map(|port| match failure {
            Some(flag) if port == "code_o" || port == "data_o" && !is_data_fixed => {
                tables[flag].iter().map(|x| !x).collect()
            }
            _ => vec![u64::MAX; tables[0].len()],
        });

        let vectors =
            design.folder.join(format!("{}.hex", interface.module_name(&design.manifest.name)));
        let mut tested = vec![0; tables[0].len()];
        for line in fs::read_to_string(vectors).unwrap().lines() {
            let fields = interface.inputs.iter().zip(line.split('_').skip(1));
            let inputs =
                fields.map(|(port, hex)| Bits::from_hex(port.width, hex).unwrap()).collect_vec();
            let row = Bits::concat(&inputs).field(0, interface.input_bits()) as usize;
            tested[row / 64] |= 1 << (row % 64);
        }
        Self { meaningful: meaningful.collect(), tables, bound, tested }
    }

    /// Whether the mutant breaks the guarantee, and whether the testbench would notice it.
    fn judge(&self, mutant: &Cells) -> (bool, bool) {
        let tables = truth_tables(&Module::new(mutant).unwrap());
        let differs = |bit: usize, within: &[u64]| {
            itertools::izip!(&tables[bit], &self.tables[bit], within)
                .any(|(a, b, within)| (a ^ b) & within != 0)
        };
        let bits = || 0..tables.len();
        // The data is the first bits of the word, and so of the row's number.
        let exceeds_bound = self.bound.is_some_and(|(most, width, flag)| {
            (0..64 * tables[0].len()).any(|row| {
                let output = |bit: usize| tables[bit][row / 64] >> (row % 64) & 1 == 1;
                let changes = (0..width).filter(|&bit| output(bit) != (row >> bit & 1 == 1));
                output(flag) && changes.count() > most
            })
        });
        (
            exceeds_bound || bits().any(|bit| differs(bit, &self.meaningful[bit])),
            bits().any(|bit| differs(bit, &self.tested)),
        )
    }
}

/// The numbers of faults that are refuted, and of those that the testbench catches.
fn mutate(arguments: &str) -> (usize, usize) {
    let folder = tempfile::tempdir().unwrap();
    let matrix = folder.path().join("matrix");
    fs::write(&matrix, MATRIX).unwrap();
    let words = arguments
        .split(' ')
        .map(|word| if word == "h.txt" { matrix.to_str().unwrap() } else { word });
    crate::generate(words).unwrap().write_to(&folder).unwrap();

    let (design, deadline) = (Stored::open(folder.path()).unwrap(), Deadline::after(Duration::MAX));
    let top_modules = design.modules();
    let modules = read(&design, &top_modules, deadline).unwrap();
    let oracle = |number: usize| {
        Oracle::new(&design, number, &top_modules[number].interface, &modules[number])
    };
    let oracles = (0..top_modules.len()).map(oracle).collect_vec();

    let (faults, mut refuted, mut caught) = (choose_faults(&modules, &mut Rng::with_seed(9)), 0, 0);
    assert_eq!(faults.len(), FAULTS, "{arguments} has too few gates");
    for (number, index, fault) in faults {
        let mut mutants = modules.clone();
        let cell = &mut mutants[number].cells[index];
        match fault {
            Fault::Gate(gate) => cell.kind = GATES[gate],
            Fault::Stuck(input, value) => cell.inputs[input] = Net::Constant(value),
        }
        let judgements =
            judge(&design, &top_modules, &mutants, Shard::default(), deadline).unwrap();
        let (is_harmful, is_noticed) = oracles[number].judge(&mutants[number]);
        let is_proved = judgements.iter().all(|judgement| judgement.verdict() == Verdict::Proved);
        let examples = judgements
            .iter()
            .filter_map(|judgement| judgement.counterexample.as_ref())
            .collect_vec();
        let place = format!("{arguments}: {fault:?} in cell {index} of module {number}");
        assert_eq!((is_proved, examples.is_empty()), (!is_harmful, !is_harmful), "{place}");
        for example in examples.iter().map(|example| example.to_json()) {
            assert_ne!(example["found"], example["expected"], "{place}");
        }
        refuted += usize::from(is_harmful);
        caught += usize::from(is_harmful && is_noticed);
    }
    (refuted, caught)
}

#[test]
fn each_fault_is_refuted_exactly_if_brute_force_finds_it_harmful() {
    let mut report = String::from("\nfaults  refuted  harmless  caught by the testbench\n");
    for family in families() {
        assert!(!family.tiny_designs.is_empty(), "{} has no tiny design", family.name);
    }
    let designs = families().flat_map(|family| {
        family.tiny_designs.iter().map(|arguments| format!("{} {arguments}", family.name))
    });
    for design in designs {
        let (refuted, caught) = mutate(&design);
        assert!(refuted > FAULTS / 4, "{design}");
        report += &format!(
            "{FAULTS:6} {refuted:8} {:9} {caught:4} of {refuted:3}  {design}\n",
            FAULTS - refuted
        );
    }
    // Not through `eprintln`, which the harness would hide.
    std::io::stderr().write_all(report.as_bytes()).unwrap();
}

/// `linear::tests` does the same for the linear codes.
#[test]
fn the_prover_reads_the_guarantee_of_a_code_over_levels_as_verification_and_analysis_do() {
    for arguments in [
        "alm --cells 5 --levels 4 --magnitude 1 --correct 2",
        "alm --cells 8 --levels 4 --magnitude 1 --correct 1 --inner hsiao",
        "dpe --rows 2 --data-columns 3 --levels 2 --correct 0 --detect 2",
        "dpe --rows 2 --data-columns 3 --levels 2 --correct 2 --detect 3",
        "dpe --rows 1 --data-columns 2 --levels 2 --correct 1 --detect 2 --metric hamming \
         --erasures",
    ] {
        let folder = tempfile::tempdir().unwrap();
        let words = arguments.split(' ').chain(["--effort", "0"]);
        crate::generate(words).unwrap().write_to(&folder).unwrap();
        let design = Stored::open(folder.path()).unwrap();
        let (modules, code) = (design.modules(), design.subject.code().unwrap());
        let cells = read(&design, &modules, Deadline::after(Duration::MAX)).unwrap();
        let [encoder, decoder] = [ENCODER, DECODER]
            .map(|at| Circuit::new(Module::new(&cells[at]).unwrap(), &modules[at].interface));
        let guarantee = code.guarantee();
        let levels = LevelCode::new(code, &guarantee, &decoder, [&encoder, &decoder]).unwrap();

        let (proved, promises) = (levels.proved(), Promises::of(code));
        // The prover also knows that upward errors cannot cancel, and so raise `corrected_o`.
        let outcome = |expect: Expect| if expect.is_right() { Expect::Recovered } else { expect };
        for class in (0..=code.shape().erasure_bits).cartesian_product(0..8).skip(1) {
            let proved = proved.get(&class).copied().unwrap_or(Expect::Anything);
            let promised = promises.expect(class.1, class.0);
            assert_eq!(outcome(promised), outcome(proved), "{arguments}: {class:?}");
        }
    }
}
