//! Writing and opening design folders: nothing of the user's is lost.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use std::time::SystemTime;

use serde_json::json;

use crate::support::{Design, Run, Sandbox, generate, refusals};

const GEN: &str = "gen hsiao --data-bits 8 --name d";

/// Every file at any depth, by its path from `folder`, with its bytes and when it was written.
pub fn files_under(folder: &Path) -> BTreeMap<String, (Vec<u8>, SystemTime)> {
    let mut files = BTreeMap::new();
    for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
        let (name, path) = (entry.file_name().into_string().unwrap(), entry.path());
        if path.is_dir() {
            let inner = files_under(&path).into_iter();
            files.extend(inner.map(|(file, state)| (format!("{name}/{file}"), state)));
        } else {
            let written = entry.metadata().unwrap().modified().unwrap();
            files.insert(name, (fs::read(path).unwrap(), written));
        }
    }
    files
}

fn contents(design: &Design) -> BTreeMap<String, (Vec<u8>, SystemTime)> {
    files_under(&design.sandbox.path(&design.folder))
}

#[test]
fn a_folder_has_the_documented_files_and_keys() {
    let design = generate("hsiao --data-bits 64");
    assert_eq!(design.folder, "rtl_out/hsiao_72_64");
    let files: Vec<String> =
        contents(&design).keys().map(|name| name.replace("hsiao_72_64", "")).collect();
    assert_eq!(
        files.join(" "),
        "Bender.yml .core .f .json .matrix.txt _dec.hex _dec.v _enc.hex _enc.v _tb.v"
    );
    let mut manifest = design.manifest();
    manifest
        .as_object_mut()
        .unwrap()
        .retain(|key, _| !["generator", "modules", "files"].contains(&&**key));
    insta::assert_snapshot!(format!("{manifest:#}"));
}

#[test]
fn a_repeated_or_refused_run_touches_nothing() {
    let design = Sandbox::new().design(GEN);
    let before = contents(&design);
    design.sandbox.run(GEN).exits(0);
    design.sandbox.run(&format!("{GEN} --check")).exits(0);
    design.sandbox.run(&format!("{GEN} --flags fast --check")).exits(1);
    design.sandbox.refusal(&format!("{GEN} --pipeline 99"));
    assert!(contents(&design) == before);
}

#[test]
fn a_full_disk_leaves_the_earlier_design_whole() {
    let design = Sandbox::new().design(GEN);
    let before = contents(&design);
    // Under this limit the Verilog is written, and the vectors are not.
    let script = format!("trap '' XFSZ; ulimit -f 40; exec \"$0\" {GEN} --flags fast");
    let mut shell = assert_cmd::Command::new("sh");
    shell.current_dir(design.sandbox.path("")).args([
        "-c",
        &script,
        env!("CARGO_BIN_EXE_parityforge"),
    ]);
    assert!(Run::of(&mut shell).exits(2).stderr.starts_with("error: cannot write to rtl_out/d: "));
    assert!(contents(&design) == before);
}

#[test]
fn regenerating_removes_only_its_own_untouched_files() {
    let design = Sandbox::new().design(&format!("{GEN} --ram 4 --ram-bus axi4-lite"));
    design.sandbox.write("rtl_out/d/d_notes.txt", "mine");
    design.sandbox.write("rtl_out/d/d_ram_storage.v", "my macro");
    design.edit("_enc.v", "endmodule", "endmodule // my edit");

    let run = design.sandbox.run(GEN).exits(0);
    assert!(
        run.stderr.contains("d_enc.v had been edited; that version is kept as d_enc.v.edited1")
    );
    assert!(
        design.read("_enc.v.edited1").contains("my edit")
            && !design.read("_enc.v").contains("my edit")
    );
    assert_eq!([design.read("_notes.txt"), design.read("_ram_storage.v")], ["mine", "my macro"]);
    assert!(!design.file("_ram.v").exists() && !design.file("_ram_axi.v").exists());
}

#[test]
fn a_damaged_manifest_is_named_and_can_be_regenerated() {
    let design = Sandbox::new().design(GEN);
    let intact = design.read(".json");
    let damages = [
        (&*intact, "{\"format\": 1"),
        ("\"format\": 1", "\"format\": 2"),
        ("\"d_enc.v\",", "\"../d_enc.v\","),
        ("\"data-bits\": 8", "\"data-bits\": 9"),
        ("\"data-bits\": 8", "\"data-bits\": 0"),
        ("\"data-bits\": 8", "\"data-bits\": 8, \"scramble\": true"),
        ("\"hsiao\"", "\"ldpc\""),
        ("\"data-bits\": 8", "\"data-bits\": \"x\""),
        ("\"goal\": \"balanced\",", ""),
    ];
    let messages = damages.map(|(right, wrong)| {
        design.edit(".json", right, wrong);
        let message = design.sandbox.refusal("report rtl_out/d");
        design.sandbox.run(GEN).exits(0);
        assert_eq!(design.read(".json"), intact);
        message
    });
    insta::assert_snapshot!(messages.concat());
}

#[test]
fn only_the_storage_format_must_agree_with_the_spec() {
    let design = Sandbox::new().design(&format!("{GEN} --invert --address-bits 2"));
    let (intact, word) = (design.manifest(), design.run("encode", "a4 --address 1").stdout);
    for (key, value, status) in [
        ("syndrome_bits", json!(9), 0),
        ("code_bits", json!(14), 2),
        ("invert_mask", json!("0001"), 2),
        ("address_masks", json!(["0001", "0002"]), 2),
        ("modules", json!([]), 2),
    ] {
        let mut manifest = intact.clone();
        manifest[key] = value;
        fs::write(design.file(".json"), manifest.to_string()).unwrap();
        let printed = design.run("encode", "a4 --address 1").exits(status).stdout;
        assert_eq!(printed == word, status == 0);
    }
}

#[test]
fn line_ends_from_a_windows_checkout_are_no_edit() {
    let design = Sandbox::new().design(GEN);
    for suffix in [".json", "_dec.v"] {
        fs::write(design.file(suffix), design.read(suffix).replace('\n', "\r\n")).unwrap();
    }
    design.verify("--vectors 10");
    design.sandbox.run(&format!("{GEN} --check")).exits(0);
}

#[test]
fn bad_names_and_places_are_refused() {
    let sandbox = Sandbox::new().design(&format!("{GEN} -o both")).sandbox;
    sandbox.run("gen hsiao --data-bits 4 -o both").exits(0);
    sandbox.write("file", "");
    sandbox.write("mine_dec.v", "module mine_dec; endmodule");
    let commands = [
        "gen hsiao --data-bits 8 --name 9lives",
        "gen hsiao --data-bits 8 --name ../up",
        "gen hsiao --data-bits 8 --name wire",
        "gen hsiao --data-bits 8 --name logic",
        "gen hsiao --data-bits 8 --name delete",
        "gen hsiao --data-bits 8 --name verilator_ecc",
        &format!("gen hsiao --data-bits 8 --name {}", "n".repeat(49)),
        "gen hsiao --data-bits 8 -o file/below",
        "gen hsiao --data-bits 8 --name mine -o .",
        "report nowhere",
        "report .",
        "report both",
    ];
    insta::assert_snapshot!(refusals(&sandbox, &commands));
    assert!(!sandbox.path("rtl_out").exists() && !sandbox.path("mine_enc.v").exists());
    sandbox.run("report both/d.json").exits(0);
}

#[test]
fn the_longest_name_keeps_every_line_within_100_columns() {
    let options = "--interleave 2 --ram 4 --ram-bus axi4-lite --enc-pipeline 1";
    generate(&format!("hsiao --data-bits 8 {options} --name {}", "n".repeat(48))).check_quickly();
}
