//! The part of NAME.h that describes the RAM's bus: offsets, fields, and where the words lie.

use itertools::Itertools;

use crate::blocks::bus::map::{Map, Register};
use crate::blocks::ram::Ram;
use crate::emit::text::{COLUMNS, wrap};

/// `upper` is the prefix of the macros.
pub fn register_macros(upper: &str, ram: &Ram) -> String {
    let map = Map::of(ram);
    let define = |name: &str, value: u64| format!("#define {upper}_RAM_{name} {value:#x}u");
    let comment = |text: &str| wrap(&format!("{text} */"), COLUMNS, "/* ", " * ").join("\n");
    let mut lines = vec![
        comment(
            "The RAM on its bus, in bytes from where you place it. Word i is at BASE + i * STRIDE.",
        ),
        define("BASE", map.base),
        define("STRIDE", map.stride),
        format!("#define {upper}_RAM_DEPTH {}u", ram.depth),
    ];
    for register in &map.registers {
        let Register { name, offset, width, meaning, flags, .. } = register;
        lines.extend([
            String::new(),
            comment(&format!("{name}: {meaning}.")),
            define(name, *offset as u64),
        ]);
        lines.extend(
            (0..).zip(*flags).map(|(bit, flag)| define(&format!("{name}_{flag}"), 1 << bit)),
        );
        if register.is_array {
            lines.push(format!("#define {upper}_RAM_{name}_WORDS {}u", register.words()));
        } else if flags.is_empty() {
            lines.push(define(&format!("{name}_MASK"), (1 << width) - 1));
        }
    }
    lines.iter().join("\n")
}
