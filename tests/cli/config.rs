//! `gen --config FILE.toml`.

use std::fs;

use itertools::Itertools;

use crate::folders::files_under;
use crate::support::{Run, Sandbox};

const HAMMING: &str = "1010101\n0110011\n0001111\n";

const CONFIG: &str = r#"# Codes of one chip.
[[code]]
family = "hsiao"
name = "cache"
data-bits = 16
goal = "area"
invert = true
corrected-code = false

[[code]]
family = "rs"
data-symbols = 2
correct = 1
poly = 0x11d
output = "../ip/link"

[[code]]
family = "custom"
name = "legacy"
matrix = "h.txt"
check-positions = ["0-1", 3]
invert-mask = 0x5

[[code]]
family = "xor"
matrix = "h.txt"
max-depth = 2

[[code]]
family = "evenodd"
name = "raid"
prime = 3
redundancy = 2
erased = [0, 2]
"#;

/// The same designs, from the folder above the file's.
const COMMANDS: [&str; 5] = [
    "gen hsiao --name cache --data-bits 16 --goal area --invert -o hw/rtl_out/cache",
    "gen rs --data-symbols 2 --correct 1 --poly 11D -o ip/link",
    "gen custom --name legacy --matrix hw/h.txt --check-positions 0-1,3 --invert-mask 5 \
     -o hw/rtl_out/legacy",
    "xor hw/h.txt --max-depth 2 -o hw/rtl_out/xor_3x7",
    "gen evenodd --name raid --prime 3 --redundancy 2 --erased 0,2 -o hw/rtl_out/raid",
];

const GEN: &str = "gen --config hw/ecc.toml";

fn project(config: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    fs::create_dir(sandbox.path("hw")).unwrap();
    sandbox.write("hw/ecc.toml", config);
    sandbox.write("hw/h.txt", HAMMING);
    sandbox
}

fn states(run: &Run) -> String {
    let result = run.json();
    result["designs"].as_array().unwrap().iter().map(|row| row["state"].as_str().unwrap()).join(" ")
}

#[test]
fn each_table_gives_the_files_that_its_flags_give() {
    let sandbox = project(CONFIG);
    let printed = sandbox.run(GEN).exits(0).stdout;
    insta::assert_snapshot!(
        printed.split_once("Designs\n").unwrap().1.split("\n\n").next().unwrap()
    );
    for command in COMMANDS {
        sandbox.run(&format!("{command} --check")).exits(0);
    }
}

#[test]
fn check_writes_nothing_and_a_run_writes_only_what_changed() {
    let sandbox = project(CONFIG);
    let run = |options: &str| sandbox.run(&format!("{GEN} --format json {options}"));
    assert_eq!(states(&run("--check").exits(1)), "stale stale stale stale stale");
    assert_eq!(files_under(&sandbox.path("")).len(), 2);
    run("").exits(0);
    run("--check").exits(0);

    sandbox.write("hw/ecc.toml", CONFIG.replace("corrected-code = false", "corrected-code = true"));
    fs::remove_file(sandbox.path("hw/rtl_out/raid/raid.f")).unwrap();
    let before = files_under(&sandbox.path(""));
    let checked = run("--check").exits(1);
    assert_eq!(states(&checked), "stale unchanged unchanged unchanged stale");
    assert_eq!(
        checked.json()["stale"].as_array().unwrap().last().unwrap(),
        "hw/rtl_out/raid/raid.f"
    );
    assert!(files_under(&sandbox.path("")) == before);

    assert_eq!(states(&run("").exits(0)), "written unchanged unchanged unchanged written");
    let after = files_under(&sandbox.path(""));
    let touched = after.iter().filter(|&(name, state)| before.get(name) != Some(state));
    let reported = checked.json()["stale"].as_array().unwrap().clone();
    assert!(touched.map(|(name, _)| &**name).eq(reported.iter().flat_map(|n| n.as_str()).sorted()));
    assert!(!reported.contains(&"hw/rtl_out/cache/cache.matrix.txt".into()));
}

#[test]
fn the_output_flag_moves_the_designs_that_name_no_folder() {
    let sandbox = project(CONFIG);
    sandbox.run(&format!("{GEN} -o build")).exits(0);
    assert!(sandbox.path("build/cache/cache.json").is_file() && sandbox.path("ip/link").is_dir());
    assert!(!sandbox.path("hw/rtl_out").exists());
}

#[test]
fn other_spellings_and_encodings_give_the_same_design() {
    let clean = "[[code]]\nfamily = \"rs\"\nname = \"True\"\ndata-symbols = 10\ncorrect = 1\n\
                 poly = 0x11d\nerasures = true\ntarget = \"lut4\"\neffort = 0\n";
    let sandbox = project(clean);
    sandbox.run(GEN).exits(0);
    let shouted = "[[CODE]]\nFamily = 'RS'\nNAME = \"True\" # TRUE\nDATA_SYMBOLS = 0XA\nCorrect = 1\n\
                   POLY = 0X1_1D\nErasures = TRUE\nTarget = \"LUT4\"\neffort = 0\nInvert = False";
    let quoted = "code = [{family = 'rs', name = 'True', data_symbols = '0x0_A', correct = '1', \
                  poly = '1_1D', erasures = 'True', target = 'lut4', effort = 0}]";
    let windows = format!("# caf\u{e9}\n{clean}").replace('\n', "\r\n");
    let utf16 =
        |order: fn(u16) -> [u8; 2], text: &str| text.encode_utf16().flat_map(order).collect();
    let forms: [Vec<u8>; 9] = [
        clean.replace(' ', "\u{a0}").into(),
        shouted.into(),
        quoted.into(),
        clean.replace("0x11d", "285").replace("= 10", "= 1_0").into(),
        format!("\u{feff}{windows}").into(),
        windows.chars().map(|letter| letter as u8).collect(),
        utf16(u16::to_le_bytes, &format!("\u{feff}{windows}")),
        utf16(u16::to_be_bytes, &format!("\u{feff}{windows}")),
        utf16(u16::to_le_bytes, &windows),
    ];
    for bytes in forms {
        sandbox.write("hw/ecc.toml", bytes);
        sandbox.run(&format!("{GEN} --check")).exits(0);
    }
}

#[test]
fn a_mask_may_be_wider_than_the_integers_of_toml() {
    let rows = (1..=68).map(|row| (0..=68).map(|bit| u8::from(bit == 0 || bit == row)).join(""));
    let sandbox = project(
        "[[code]]\nfamily = 'custom'\nname = 'd'\nmatrix = 'wide.txt'\ncorrect = 0\neffort = 0\n\
         invert-mask = 0x8_0000_0000_0000_002A",
    );
    sandbox.write("hw/wide.txt", rows.collect_vec().join("\n"));
    sandbox.run(GEN).exits(0);
    assert_eq!(sandbox.run("encode hw/rtl_out/d 0").stdout, "100000000000000054\n");
}

#[test]
fn a_mistake_gets_its_line_and_nothing_is_written() {
    let mistakes = [
        ("data-bits", "data-bist"),
        ("data-bits = 16", "data-bits = 16\nwidth = 16"),
        ("data-bits = 16", "data-bits = 16\nData_Bits = 16"),
        ("data-bits = 16\n", ""),
        ("data-bits = 16", "data-bits = 0"),
        ("data-bits = 16", "data-bits = -16"),
        ("data-bits = 16", "data-bits = 16.5"),
        ("data-bits = 16", "data-bits = [16, 32]"),
        ("data-bits = 16", "data-bits = 99999999999999999999"),
        ("\"area\"", "\"aera\""),
        ("\"area\"", "area"),
        ("goal = \"area\"", "effort = 4"),
        ("goal = \"area\"", "check = true"),
        ("invert = true", "invert = 1"),
        ("\"hsiao\"", "\"hsaio\""),
        ("family = \"rs\"", "famly = \"rs\""),
        ("family = \"rs\"\n", ""),
        ("0x11d", "0x11b"),
        ("\"h.txt\"", "\"lost.txt\""),
        ("\"legacy\"", "\"wire\""),
        ("\"legacy\"", "\"Cache\""),
        ("../ip/link", "x/../rtl_out/./raid/"),
        ("../ip/link", "h.txt/link"),
        ("max-depth = 2", "max-depth = 1"),
        ("erased = [0, 2]", "pipeline = 99"),
        ("[[code]]\nfamily = \"xor\"", "[[codes]]\nfamily = \"xor\""),
        ("# Codes of one chip.", "goal = \"area\""),
        (CONFIG, "[code]\nfamily = \"hsiao\""),
        (CONFIG, "# Nothing yet."),
    ];
    let sandbox = project("");
    let messages = mistakes.map(|(right, wrong)| {
        assert!(CONFIG.contains(right), "{right}");
        sandbox.write("hw/ecc.toml", CONFIG.replacen(right, wrong, 1));
        format!("{wrong:?}\n{}\n", sandbox.refusal(GEN))
    });
    insta::assert_snapshot!(messages.concat());
    assert_eq!(files_under(&sandbox.path("")).len(), 2);
}

#[test]
fn a_file_in_the_way_of_the_last_design_stops_the_first_too() {
    let sandbox = project(&CONFIG.replace("erased = [0, 2]", "output = '.'"));
    sandbox.write("hw/raid_dec.v", "module raid_dec; endmodule");
    assert!(sandbox.refusal(GEN).contains("raid_dec.v exists, and parityforge did not write it"));
    assert_eq!(files_under(&sandbox.path("")).len(), 3);
}

#[test]
fn a_path_in_a_legacy_code_page_is_not_guessed() {
    let sandbox = project("");
    sandbox.write("hw/ecc.toml", b"[[code]]\nfamily = 'parity'\ndata-bits = 8\noutput = 'caf\xe9'");
    assert!(sandbox.refusal(GEN).contains("line 4: `output` has a letter in an unknown encoding"));
}

#[test]
fn a_manifest_regenerates_its_design_in_place_or_elsewhere() {
    let design = project("").design(&format!("{} --c-model --assertions", COMMANDS[2]));
    let (sandbox, manifest) = (&design.sandbox, "hw/rtl_out/legacy/legacy.json");
    let original = [".h", "_checker.sv", "_dec.v"].map(|suffix| design.read(suffix));
    for file in [sandbox.path("hw/h.txt"), design.file(".h"), design.file("_checker.sv")] {
        fs::remove_file(file).unwrap();
    }
    sandbox.run(&format!("gen --config {manifest} --check")).exits(1);
    sandbox.run(&format!("gen --config {manifest}")).exits(0);
    assert_eq!([".h", "_checker.sv", "_dec.v"].map(|suffix| design.read(suffix)), original);
    sandbox.run(&format!("gen --config {manifest} -o copy")).exits(0);
    assert_eq!(fs::read_to_string(sandbox.path("copy/legacy_dec.v")).unwrap(), original[2]);
}
