//! The programs that the user names in place of those on PATH.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use super::{newer_yosys, prove_under};
use crate::families::{examples, generate_example};
use crate::support::{Design, Run, generate};

/// Writes bin/`name`, which leaves the file `name`.ran and then runs `program`.
fn wrap(design: &Design, name: &str, program: &str) {
    let (script, mark) = (design.sandbox.path("bin").join(name), design.sandbox.path(name));
    fs::create_dir_all(design.sandbox.path("bin")).unwrap();
    let text = format!("#!/bin/sh\n: >'{}.ran'\nexec {program} \"$@\"\n", mark.display());
    fs::write(&script, text).unwrap();
    fs::set_permissions(script, fs::Permissions::from_mode(0o755)).unwrap();
}

fn run_with(design: &Design, command: &str, variable: &str, value: &str) -> Run {
    Run::of(design.sandbox.command(command).arg(&design.folder).env(variable, value))
}

#[test]
fn a_relative_path_names_the_program_and_vvp_follows_iverilog() {
    let design = generate("parity --data-bits 2");
    for program in ["yosys", "iverilog", "vvp"] {
        wrap(&design, &format!("{program}-next"), program);
    }
    run_with(&design, "prove", "PARITYFORGE_YOSYS", "bin/yosys-next").exits(0);
    run_with(&design, "verify --sim icarus", "PARITYFORGE_IVERILOG", "bin/iverilog-next").exits(0);
    for program in ["yosys", "iverilog", "vvp"] {
        assert!(design.sandbox.path(&format!("{program}-next.ran")).exists(), "{program}");
    }
    run_with(&design, "prove", "PARITYFORGE_YOSYS", "").exits(0);
}

#[test]
fn a_program_that_is_missing_or_fails_is_named_with_its_variable() {
    let design = generate("parity --data-bits 2");
    for (command, variable) in [
        ("prove", "PARITYFORGE_YOSYS"),
        ("report --synth", "PARITYFORGE_YOSYS"),
        ("verify --sim icarus", "PARITYFORGE_IVERILOG"),
        ("verify --sim verilator", "PARITYFORGE_VERILATOR"),
    ] {
        for value in ["bin/nothing", "false"] {
            let message = run_with(&design, command, variable, value).exits(2).stderr;
            assert!(message.contains(variable) && message.contains(value), "{message}");
        }
    }
}

#[test]
fn the_newer_yosys_proves_and_refutes_a_pipeline_with_helper_modules() {
    let design = generate("hsiao --data-bits 4 --interleave 2 --pipeline 1");
    prove_under(&design, &newer_yosys()).exits(0);
    design.edit("_dec.v", "assign corrected_o =", "assign corrected_o = 1'b1 ^");
    prove_under(&design, &newer_yosys()).exits(1);
}

mod long {
    use super::*;

    #[test]
    fn the_newer_yosys_proves_every_example() {
        for example in examples() {
            for options in ["--corrected-code", "--pipeline 1 --handshake ready"] {
                prove_under(&generate_example(&example, options), &newer_yosys()).exits(0);
            }
        }
    }
}
