//! A module's declarations, instances and processes.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use anyhow::Result;

use super::cursor::{Cursor, Expression, USE_PLAIN_VERILOG};
use super::statements::{Accesses, Names};
use super::tokens::Token;

const DECLARATIONS: &str = "input output wire tri reg integer genvar parameter localparam";
const GATES: &str = "and nand or nor xor xnor buf not";

#[derive(Default)]
pub struct ModuleText<'a, 't> {
    pub name: &'a str,
    pub line: usize,
    /// The position of the first token after the header.
    pub body: usize,
    pub declared: Declarations<'a>,
    pub functions: HashSet<&'a str>,
    /// The module of each instance, by the instance's name.
    pub instances: BTreeMap<&'a str, Token<'a>>,
    /// Instances in different generate blocks may share a name, so this can have more.
    pub submodules: Vec<Token<'a>>,
    pub processes: Vec<Process<'a, 't>>,
    pub has_generate_loop: bool,
    pub allows_memories: bool,
}

#[derive(Default)]
pub struct Declarations<'a> {
    pub signals: Names<'a>,
    pub constants: HashSet<&'a str>,
    pub inputs: HashSet<&'a str>,
    pub outputs: HashSet<&'a str>,
    /// Declared as `reg` or `integer`.
    pub variables: HashSet<&'a str>,
    pub arrays: HashSet<&'a str>,
}

pub struct Process<'a, 't> {
    pub trigger: Trigger<'a>,
    pub line: usize,
    pub accesses: Accesses<'a, 't>,
    /// Where a first statement can be put in.
    pub opening: Opening,
}

pub enum Trigger<'a> {
    /// An `assign` or a gate.
    Continuous,
    /// All that is connected counts as read, since the ports' directions are not looked up.
    Instance,
    /// `@*`.
    AnyInput,
    /// The signals that the list names in whole.
    Levels(BTreeSet<&'a str>),
    Edges,
    /// A function, with its arguments and its variables.
    Call(Box<Declarations<'a>>),
}

/// Positions among the file's tokens.
#[derive(Clone, Copy, Default)]
pub struct Opening {
    pub start: usize,
    /// The end of a body that is one statement, with no `begin` of its own.
    pub bare_end: Option<usize>,
}

impl<'a, 't> ModuleText<'a, 't> {
    pub fn read(cursor: &mut Cursor<'a, 't>) -> Result<Self> {
        cursor.expect("module")?;
        let Token { text: name, line, .. } = cursor.name()?;
        let mut module =
            Self { name, line, allows_memories: cursor.allows_memories, ..Self::default() };
        if cursor.skip("#") {
            cursor.expect("(")?;
            module.declared.read_list(cursor, ")")?;
        }
        if cursor.skip("(") && !cursor.skip(")") {
            module.declared.read_list(cursor, ")")?;
        }
        cursor.expect(";")?;
        module.body = cursor.position;
        while !cursor.skip("endmodule") {
            module.item(cursor)?;
        }
        Ok(module)
    }

    fn add(&mut self, trigger: Trigger<'a>, line: usize, accesses: Accesses<'a, 't>) {
        self.processes.push(Process { trigger, line, accesses, opening: Opening::default() });
    }

    fn add_assignment(&mut self, target: Expression<'a, 't>, value: Expression<'a, 't>) {
        let mut accesses = Accesses::default();
        accesses.assign(target, value, false);
        self.add(Trigger::Continuous, target.0.first().map_or(0, |first| first.line), accesses);
    }

    fn item(&mut self, cursor: &mut Cursor<'a, 't>) -> Result<()> {
        cursor.enter()?;
        let first = cursor.peek();
        if cursor.skip("assign") {
            loop {
                let target = cursor.expression("=")?;
                cursor.expect("=")?;
                self.add_assignment(target, cursor.value(", ;")?);
                if cursor.take().is(";") {
                    break;
                }
            }
        } else if first.is_among(DECLARATIONS) {
            for (target, value) in self.declared.read_list(cursor, ";")? {
                self.add_assignment(target, value);
            }
        } else if cursor.skip("always") {
            let trigger = read_trigger(cursor)?;
            let (accesses, opening) = read_body(cursor, &mut self.declared)?;
            self.processes.push(Process { trigger, line: first.line, accesses, opening });
        } else if cursor.skip("function") {
            self.function(cursor)?;
        } else if cursor.skip(GATES) {
            self.gates(cursor, first)?;
        } else if first.is_name() {
            self.instances(cursor)?;
        } else if !cursor.skip_image()? {
            self.generate_construct(cursor)?;
        }
        cursor.leave();
        Ok(())
    }

    /// Every branch is read, whichever one the parameters choose.
    fn generate_construct(&mut self, cursor: &mut Cursor<'a, 't>) -> Result<()> {
        if cursor.skip("begin") {
            if cursor.skip(":") {
                cursor.name()?;
            }
            while !cursor.skip("end") {
                self.item(cursor)?;
            }
        } else if cursor.skip("if") {
            cursor.parenthesised()?;
        } else if cursor.skip("for") {
            self.has_generate_loop = true;
            cursor.expect("(")?;
            for end in ["=", ";", ";", "=", ")"] {
                cursor.expression(end)?;
                cursor.expect(end)?;
            }
        } else if cursor.skip("case") {
            cursor.parenthesised()?;
            while !cursor.skip("endcase") {
                while !cursor.skip(":") {
                    if !cursor.skip("default ,") {
                        cursor.expression(", :")?;
                    }
                }
                self.item(cursor)?;
            }
        } else {
            cursor.expect("generate endgenerate else ;")?;
        }
        Ok(())
    }

    fn function(&mut self, cursor: &mut Cursor<'a, 't>) -> Result<()> {
        while cursor.skip("automatic signed integer") {}
        cursor.ranges()?;
        let (name, mut own) = (cursor.name()?, Declarations::default());
        self.functions.insert(name.text);
        own.signals.insert(name.text, name.line);
        if cursor.skip("(") {
            own.read_list(cursor, ")")?;
        }
        cursor.expect(";")?;
        own.read_all(cursor)?;
        let (accesses, opening) = read_body(cursor, &mut own)?;
        let trigger = Trigger::Call(Box::new(own));
        self.processes.push(Process { trigger, line: name.line, accesses, opening });
        cursor.expect("endfunction")
    }

    /// Arrays of gates are refused, since Yosys takes no notice of their range.
    fn gates(&mut self, cursor: &mut Cursor<'a, 't>, gate: Token) -> Result<()> {
        loop {
            if cursor.peek().is_name() {
                cursor.take();
            }
            cursor.expect("(")?;
            let output = cursor.expression(",")?;
            let mut inputs = 0;
            while cursor.take().is(",") {
                self.add_assignment(output, cursor.expression(", )")?);
                inputs += 1;
            }
            if inputs > 1 && gate.is_among("buf not") {
                let cause = format!("Yosys may misread a {} with several outputs", gate.text);
                return Err(cursor.refusal(gate.line, cause, "give each output a gate"));
            }
            if !cursor.skip(",") {
                return cursor.expect(";");
            }
        }
    }

    fn instances(&mut self, cursor: &mut Cursor<'a, 't>) -> Result<()> {
        let module = cursor.name()?;
        self.submodules.push(module);
        if cursor.skip("#") {
            read_connections(cursor)?;
        }
        loop {
            self.instances.insert(cursor.name()?.text, module);
            cursor.ranges()?;
            self.add(Trigger::Instance, module.line, read_connections(cursor)?);
            if !cursor.skip(",") {
                return cursor.expect(";");
            }
        }
    }
}

fn read_connections<'a, 't>(cursor: &mut Cursor<'a, 't>) -> Result<Accesses<'a, 't>> {
    let mut accesses = Accesses::default();
    cursor.expect("(")?;
    loop {
        accesses.read(match cursor.skip(".") {
            true => cursor.name().and_then(|_| cursor.parenthesised())?,
            false => cursor.expression(", )")?,
        });
        if !cursor.skip(",") {
            return cursor.expect(")").map(|()| accesses);
        }
    }
}

fn read_trigger<'a>(cursor: &mut Cursor<'a, '_>) -> Result<Trigger<'a>> {
    let line = cursor.peek().line;
    if !cursor.skip("@") {
        let cause = "an always block with no @ cannot be synthesised";
        return Err(cursor.refusal(line, cause, "write always @* or always @(posedge clk_i)"));
    }
    if cursor.skip("*") {
        return Ok(Trigger::AnyInput);
    }
    cursor.expect("(")?;
    if cursor.skip("*") {
        return cursor.expect(")").map(|()| Trigger::AnyInput);
    }
    let (has_edges, mut whole) = (cursor.peek().is_among("posedge negedge"), BTreeSet::new());
    loop {
        if cursor.skip("posedge negedge") != has_edges {
            return Err(cursor.refusal(line, "the list has edges and levels", USE_PLAIN_VERILOG));
        }
        let name = cursor.name()?;
        if !cursor.ranges()? {
            whole.insert(name.text);
        }
        if !cursor.skip("or ,") {
            cursor.expect(")")?;
            return Ok(if has_edges { Trigger::Edges } else { Trigger::Levels(whole) });
        }
    }
}

/// Only the outermost block may declare variables, so a name means one thing in the whole body.
fn read_body<'a, 't>(
    cursor: &mut Cursor<'a, 't>,
    declared: &mut Declarations<'a>,
) -> Result<(Accesses<'a, 't>, Opening)> {
    let (mut accesses, start) = (Accesses::default(), cursor.position);
    if !cursor.skip("begin") {
        accesses.statement(cursor)?;
        return Ok((accesses, Opening { start, bare_end: Some(cursor.position) }));
    }
    if cursor.skip(":") {
        cursor.name()?;
    }
    declared.read_all(cursor)?;
    let start = cursor.position;
    accesses.statements_until(cursor, "end")?;
    Ok((accesses, Opening { start, bare_end: None }))
}

impl<'a> Declarations<'a> {
    fn read_all(&mut self, cursor: &mut Cursor<'a, '_>) -> Result<()> {
        while cursor.peek().is_among(DECLARATIONS) {
            self.read_list(cursor, ";")?;
        }
        Ok(())
    }

    /// Names with commas between them, each of the kind that was last stated. Returns the wires
    /// that are assigned in their declaration, with their values.
    fn read_list<'t>(
        &mut self,
        cursor: &mut Cursor<'a, 't>,
        end: &str,
    ) -> Result<Vec<(Expression<'a, 't>, Expression<'a, 't>)>> {
        let (mut kind, mut is_variable, mut assignments) = ("", false, Vec::new());
        loop {
            if cursor.peek().is_among(DECLARATIONS) {
                kind = cursor.take().text;
                is_variable = cursor.skip("reg integer") || matches!(kind, "reg" | "integer");
                while cursor.skip("wire tri signed") {}
                cursor.ranges()?;
            }
            let target = cursor.next_alone();
            let name = cursor.name()?;
            let is_constant = matches!(kind, "parameter" | "localparam" | "genvar");
            if is_constant {
                self.constants.insert(name.text);
            } else {
                self.signals.insert(name.text, name.line);
            }
            self.inputs.extend((kind == "input").then_some(name.text));
            self.outputs.extend((kind == "output").then_some(name.text));
            self.variables.extend((is_variable && !is_constant).then_some(name.text));
            self.arrays.extend(cursor.ranges()?.then_some(name.text));
            if cursor.skip("=") {
                match kind {
                    "wire" | "tri" => assignments.push((target, cursor.value(", ;")?)),
                    _ if is_constant && cursor.skip_file_name() => {}
                    _ if is_constant => drop(cursor.expression(", ; )")?),
                    _ => {
                        let cause =
                            format!("{} has an initial value, which silicon lacks", name.text);
                        return Err(cursor.refusal(name.line, cause, "use assign, or a reset"));
                    }
                }
            }
            if !cursor.skip(",") {
                return cursor.expect(end).map(|()| assignments);
            }
        }
    }
}
