//! The buses and the FIFO's streams, under other people's managers and with planted faults.

use crate::support::{Run, generate, python};

#[test]
fn an_independent_manager_drives_each_bus() {
    for options in [
        "--data-bits 72 --ram 12 --pipeline 1 --ram-bus axi4-lite",
        "--data-bits 32 --ram 1024 --reset sync-high --ram-bus axi4-lite",
        "--data-bits 32 --ram 256 --pipeline 1 --ram-bus axi4 --ram-harden",
        "--data-bits 72 --ram 12 --ram-bus apb",
    ] {
        let design = generate(&format!("hsiao {options}"));
        let run = Run::of(python("buses.py").arg(design.file(".json"))).exits(0);
        assert!(run.stdout.ends_with("\n6 cocotb tests ran, 0 failed\n"), "{}", run.stdout);
    }
}

#[test]
fn an_independent_source_and_sink_drive_the_fifo() {
    for options in ["--fifo 5 --pipeline 1", "--fifo 8 --fifo-clocks 2 --enc-pipeline 1"] {
        let design = generate(&format!("hsiao --data-bits 16 {options}"));
        let run = Run::of(python("fifo.py").arg(design.file(".json"))).exits(0);
        assert!(run.stdout.ends_with("\n3 cocotb tests ran, 0 failed\n"), "{}", run.stdout);
    }
}

#[test]
fn verify_catches_faults_in_strobes_handshakes_and_pointers() {
    let faults = [
        // A write of ZERO_WORD with no strobes, or with some, erases a word.
        ("axi4-lite", "_ram_axi.v", "writes_zero_word & (&wstrb)", "writes_zero_word"),
        // A write of a word with no strobes counts its error and uses up the injection.
        ("axi4-lite", "_ram_axi.v", "(~picks_write | has_strobe)", "1'b1"),
        ("axi4-lite", "_ram_axi.v", "& written[0]", "& wdata_q[0]"),
        ("axi4-lite", "_ram_axi.v", "s_axi_rready & r_valid", "r_valid"),
        ("axi4", "_ram_axi4.v", "ar_burst[1] ? ar_in_burst", "ar_burst[1] ? 12'hfff"),
        ("apb", "_ram_apb.v", "answers & answer_failed", "1'b0"),
        ("apb", "_fifo.v", "is_running_q & ~is_full", "is_running_q"),
    ];
    for (bus, file, right, wrong) in faults {
        let design = generate(&format!("hsiao --data-bits 32 --ram 16 --ram-bus {bus} --fifo 4"));
        design.edit(file, right, wrong);
        let verdict = design.run("verify", "--sim icarus --vectors 100").exits(1).stdout;
        let culprit = format!("FAIL {}{}: ", design.name, file.trim_end_matches(".v"));
        assert!(verdict.contains(&culprit), "{wrong}\n{verdict}");
    }
}

#[test]
fn the_c_header_has_the_register_map_and_vivado_finds_the_clock() {
    let options = "--ram 2048 --ram-bus apb --ram-log split --ram-write-back switched";
    let design = generate(&format!("hsiao --data-bits 64 {options} --c-model --name d"));
    let values = [
        ("BASE", 0x4000),
        ("STRIDE", 8),
        ("DEPTH", 2048),
        ("STATUS_FIRST_UNCORRECTABLE", 4),
        ("IRQ_ENABLE_UNCORRECTABLE", 2),
        ("ZERO_WORD", 0x1c),
        ("FIRST_ADDRESS_MASK", 2047),
        ("FIRST_UNCORRECTABLE_ADDRESS", 0x24),
        ("WRITE_BACK", 0x28),
        ("INJECT", 0x800),
        ("INJECT_WORDS", 3),
    ];
    let checks =
        values.map(|(name, value)| format!("_Static_assert(D_RAM_{name} == {value}, \"\");\n"));
    design.sandbox.write("map.c", format!("#include \"rtl_out/d/d.h\"\n{}", checks.concat()));
    design.tool("cc", "-std=c11 -Wall -Werror -fsyntax-only ../../map.c").exits(0);
    assert!(
        design.read("_ram_apb.v").contains("\"ASSOCIATED_BUSIF s_apb, ASSOCIATED_RESET rst_ni\"")
    );
}
