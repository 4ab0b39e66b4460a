//! `gen --assertions`, under Yosys's own prover.

use std::fs;

use super::newer_yosys;
use crate::support::{Design, generate};

fn holds(design: &Design, yosys: &str) -> bool {
    let (name, sources) = (&design.name, design.read(".f").replace('\n', " "));
    let script = format!(
        "read_verilog {sources}; read_verilog -formal -sv {name}_checker.sv; prep -flatten -top {name}_checker; \
         memory_map; async2sync; select -assert-min 4 t:$assert; sat -seq {} -prove-asserts",
        if design.manifest()["latency"]["decoder"] == 0 { 1 } else { 5 }
    );
    fs::write(design.file(".ys"), script).unwrap();
    let log = design.tool(yosys, &format!("-s {name}.ys")).exits(0).stdout;
    assert!(log.contains("SUCCESS!") != log.contains("FAIL!"), "{log}");
    log.contains("SUCCESS!")
}

#[test]
fn the_checker_holds_of_a_design_and_fails_on_a_fault_in_either_module() {
    holds_and_fails("yosys");
}

#[test]
fn the_command_in_the_docs_works_under_the_newer_yosys_too() {
    let page = include_str!("../../../docs/proofs.md");
    let script = page.split_once("yosys -q -p '").unwrap().1.split_once('\'').unwrap().0;
    let design = generate("hsiao --data-bits 8 --assertions");
    fs::write(design.file(".ys"), script).unwrap();
    let status = || design.tool(&newer_yosys(), "-q -s hsiao_13_8.ys").status;
    assert_eq!(status(), 0);
    design.edit("_dec.v", "assign corrected_o =", "assign corrected_o = 1'b1 ^");
    assert_eq!(status(), 1);
}

mod long {
    #[test]
    fn the_checker_holds_and_fails_under_the_newer_yosys() {
        super::holds_and_fails(&super::newer_yosys());
    }
}

fn holds_and_fails(yosys: &str) {
    for arguments in [
        "hsiao --data-bits 8 --corrected-code --invert --address-bits 2",
        "hsiao --data-bits 4 --pipeline 2 --enc-pipeline 1 --handshake ready",
        "sec-daec --data-bits 4 --interleave 2",
        "rs --data-symbols 2 --symbol-bits 3 --correct 1 --erasures",
        "evenodd --prime 3 --redundancy 2 --symbol-bits 1 --erased 1",
        "alm --cells 4 --levels 6 --magnitude 2 --correct 1 --corrected-code",
        "dpe --rows 2 --data-columns 3 --levels 2 --correct 1",
    ] {
        let design = generate(&format!("{arguments} --assertions"));
        assert!(holds(&design, yosys), "{arguments}");
        for (suffix, output) in [("_enc.v", "code_o"), ("_dec.v", "uncorrectable_o")] {
            let original = design.read(suffix);
            let assignment = original
                .lines()
                .find(|line| line.starts_with(&format!("  assign {output}")))
                .unwrap();
            design.edit(suffix, assignment, &assignment.replacen(" = ", " = 1'b1 ^ ", 1));
            assert!(!holds(&design, yosys), "{arguments}, {output}");
            fs::write(design.file(suffix), original).unwrap();
        }
    }
}
