//! Other people's tools: FuseSoC, a second Verilog front end, bash and man.

use std::path::{Path, PathBuf};
use std::{env, fs};

use serde_json::{Value, json};

use crate::folders::files_under;
use crate::support::{Run, Sandbox, generate, python};

fn in_checkout(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The real FuseSoC, with parityforge on its PATH and all of its own files in the sandbox.
fn fusesoc(sandbox: &Sandbox, arguments: &str) -> Run {
    let binary = Path::new(env!("CARGO_BIN_EXE_parityforge"));
    let path = env::var_os("PATH").unwrap();
    let path = binary.parent().map(PathBuf::from).into_iter().chain(env::split_paths(&path));
    sandbox.write("fusesoc.conf", "[main]\ncache_root = cache\nlibrary_root = libraries\n");
    let mut command = assert_cmd::Command::new(in_checkout(".venv/bin/fusesoc"));
    command.current_dir(sandbox.path("")).env("PATH", env::join_paths(path).unwrap());
    command.env_remove("FUSESOC_CORES").args(["--config", "fusesoc.conf", "--cores-root", "cores"]);
    Run::of(command.args(arguments.split_whitespace()))
}

fn output(run: Run) -> String {
    run.stdout + &run.stderr
}

#[test]
fn the_targets_of_a_core_pass_and_can_fail() {
    let design = generate("hsiao --data-bits 8 --pipeline 1 --ram 4 --name d -o cores/d");
    let run = |target: &str| fusesoc(&design.sandbox, &format!("run --clean --target {target} d"));
    run("lint").exits(0);
    run("lint_ram").exits(0);
    assert!(output(run("sim").exits(0)).contains("\nPASS "));

    design.edit("_enc.v", " ^ ", " | ");
    assert!(output(run("sim").exits(1)).contains("\nFAIL "));
    for (suffix, target) in [("_ram.v", "lint_ram"), ("_enc.v", "lint")] {
        design.edit(suffix, "endmodule", "wire spare = 1'b0;\nendmodule");
        assert!(output(run(target).exits(1)).contains("%Warning-UNUSED"));
    }
}

#[test]
fn a_name_that_verilator_spells_in_its_own_way_works_in_every_target() {
    let design = generate("parity --data-bits 2 --ram 2 --name ecc_ -o cores/d");
    let run =
        |target: &str| fusesoc(&design.sandbox, &format!("run --target {target} ecc_")).exits(0);
    run("lint");
    run("lint_ram");
    assert!(output(run("sim_verilator")).contains("\nPASS "));
}

#[test]
fn a_core_gives_its_checker_and_c_model_only_to_those_who_ask() {
    let design = generate("hsiao --data-bits 8 --assertions --c-model --name d -o cores/d");
    design.sandbox.write(
        "cores/top.core",
        "CAPI=2:\nname: ::top:0\nfilesets: {rtl: {depend: ['parityforge:ecc:d']}}\n\
         targets: {default: {filesets: [rtl], toplevel: d_dec, flow: lint, \
         flow_options: {tool: verilator}}}\n",
    );
    let exported = |flags: &str| {
        fusesoc(&design.sandbox, &format!("run --clean --setup --work-root work {flags} top"))
            .exits(0);
        let files = files_under(&design.sandbox.path("work/src/parityforge_ecc_d_0"));
        files.into_keys().collect::<Vec<_>>()
    };
    assert_eq!(exported(""), ["d_dec.v", "d_enc.v"]);
    assert_eq!(
        exported("--flag assertions --flag c_model"),
        ["d.h", "d_checker.sv", "d_dec.v", "d_enc.v"]
    );
    assert_eq!(design.read(".f"), "d_enc.v\nd_dec.v\n");
}

const TOP_CORE: &str = "CAPI=2:
name: acme:soc:top:1.0
filesets:
  tb:
    files: [top.v]
    file_type: verilogSource
    depend: ['parityforge:tools:generator']
generate:
  link:
    generator: parityforge
    parameters: {family: rs, name: link, data_symbols: 2, correct: 1, poly: 0x12b}
  legacy:
    generator: parityforge
    parameters: {family: custom, name: legacy, matrix: h.txt, invert-mask: 0x5}
targets:
  sim:
    filesets: [tb]
    generate: [link, legacy]
    toplevel: top
    flow: sim
    flow_options: {tool: icarus}
";

const TOP_MODULE: &str = "module top;
  wire [31:0] link;
  wire [6:0] legacy;
  link_enc u_link (.data_i(16'hc0de), .code_o(link));
  legacy_enc u_legacy (.data_i(4'h9), .code_o(legacy));
  initial #1 $display(\"words\\n%h\\n%h\", link, legacy);
endmodule
";

#[test]
fn parityforge_is_a_generator_for_fusesoc() {
    let sandbox = Sandbox::new();
    fs::create_dir(sandbox.path("cores")).unwrap();
    fs::copy(in_checkout("parityforge.core"), sandbox.path("cores/parityforge.core")).unwrap();
    sandbox.write("cores/top.core", TOP_CORE);
    sandbox.write("cores/top.v", TOP_MODULE);
    sandbox.write("cores/h.txt", "1101100\n1011010\n0111001\n");
    let simulated = output(fusesoc(&sandbox, "run --target sim top").exits(0));

    sandbox.run("gen rs --data-symbols 2 --correct 1 --poly 12b -o link").exits(0);
    sandbox.run("gen custom --matrix cores/h.txt --invert-mask 5 -o legacy").exits(0);
    let words =
        ["encode link c0de", "encode legacy 9"].map(|line| sandbox.run(line).exits(0).stdout);
    assert!(simulated.contains(&format!("words\n{}", words.concat())), "{simulated}");

    sandbox.write("cores/top.core", TOP_CORE.replace("correct:", "corect:"));
    let refused = output(fusesoc(&sandbox, "run --target sim top").exits(1));
    let message =
        "acme:soc:top-link:1.0: there is no rs key `corect`\nhelp: did you mean `correct`?";
    assert!(refused.contains(message), "{refused}");
}

#[test]
fn text_that_looks_like_a_number_keeps_its_digits() {
    let sandbox = Sandbox::new();
    // Each check bit repeats the one data bit, which leaves room for a mask of 140 bits.
    sandbox.write("p.txt", "1\n".repeat(140));
    let wide = format!("0x{}", "f".repeat(35));
    let wide_in_decimal = "1393796574908163946345982392040522594123775";
    for (typed, meant) in [
        ("1e7", "0x1e7"),
        ("1E70", "0x1e70"),
        ("00e1", "0xe1"),
        ("487", "0x1e7"),
        ("'487'", "0x487"),
        ("0x100000000000000000", "0x100000000000000000"),
        (wide_in_decimal, &wide),
    ] {
        let keys = [
            ("family", "'custom'"),
            ("matrix", "'p.txt'"),
            ("form", "'encoder'"),
            ("correct", "0"),
            ("effort", "0"),
            ("name", "'e'"),
            ("invert-mask", typed),
        ];
        let lines =
            |format: fn(&(&str, &str)) -> String| keys.iter().map(format).collect::<String>();
        let yaml = lines(|(key, value)| format!("  {key}: {value}\n"));
        sandbox.write(
            "in.yml",
            format!("files_root: .\ngapi: '1.0'\nvlnv: ::d:0\nparameters:\n{yaml}"),
        );
        sandbox.run("fusesoc in.yml").exits(0);
        let mut manifests = vec!["e.json"];
        // TOML has no numbers with leading zeros.
        if !typed.starts_with("00") {
            let toml = lines(|(key, value)| format!("{key} = {value}\n"));
            sandbox.write("in.toml", format!("[[code]]\n{toml}"));
            sandbox.run("gen --config in.toml").exits(0);
            manifests.push("rtl_out/e/e.json");
        }
        for file in manifests {
            let manifest: Value =
                serde_json::from_slice(&fs::read(sandbox.path(file)).unwrap()).unwrap();
            assert_eq!(manifest["spec"]["invert-mask"], meant, "{typed} in {file}");
        }
    }
}

#[test]
fn input_that_is_not_from_fusesoc_is_refused() {
    let sandbox = Sandbox::new();
    let input =
        "files_root: .\ngapi: '1.0'\nvlnv: '::d:0'\nparameters: {family: parity, data-bits: 4}";
    for (right, wrong, cause) in [
        ("vlnv", "name", "is no input of a FuseSoC generator: missing field `vlnv`"),
        ("'1.0'", "2.0", "is for version 2.0 of FuseSoC's generator API"),
        ("4}", "4, output: elsewhere}", "there is no parity key `output`"),
        ("{family: parity, data-bits: 4}", "", "the key `family` is missing"),
    ] {
        sandbox.write("input.yml", input.replace(right, wrong));
        assert!(sandbox.refusal("fusesoc input.yml").contains(cause), "{cause}");
    }
}

#[test]
fn bender_gets_the_sources_in_order_and_the_rest_under_targets() {
    // Bare, this name would be a truth value in YAML.
    let design = generate("hsiao --data-bits 8 --interleave 2 --assertions --name on -o .");
    let text = fs::read_to_string(design.sandbox.path("Bender.yml")).unwrap();
    let package: Value = serde_norway::from_str(&text).unwrap();
    let mut sources: Vec<Value> = design.read(".f").lines().map(Value::from).collect();
    sources.push(json!({"target": "assertions", "files": ["on_checker.sv"]}));
    sources.push(json!({"target": "test", "files": ["on_tb.v"]}));
    assert_eq!((&package["package"]["name"], &package["sources"]), (&json!("on"), &json!(sources)));
}

#[test]
fn a_bender_file_of_the_user_or_of_another_design_stays() {
    let sandbox = generate("parity --data-bits 4 --name first -o .").sandbox;
    let read = || fs::read_to_string(sandbox.path("Bender.yml")).unwrap();
    for earlier in [read(), "package:\n  name: \"second\"\n".into()] {
        sandbox.write("Bender.yml", &earlier);
        let run = sandbox.run("gen parity --data-bits 8 --name second -o .").exits(0);
        assert!(run.stderr.contains("note: the folder has a Bender.yml that is not this design's"));
        assert_eq!(read(), earlier);
        sandbox.run("gen --config second.json --check").exits(0);
    }
}

#[test]
fn slang_finds_nothing_in_the_gallery_and_does_find_faults() {
    let gallery = fs::read_dir(in_checkout("rtl_out")).unwrap().map(|entry| entry.unwrap().path());
    let gallery: Vec<PathBuf> = gallery.collect();
    let checked = Run::of(python("slang_check.py").args(&gallery)).exits(0).stdout;
    assert!(!gallery.is_empty() && checked.matches(": clean\n").count() == gallery.len());

    for (fault, finding) in [
        ("assign spare = missing;", "undeclared identifier 'missing'"),
        ("wire [1:0] spare = data_i[8:7];", "[-Wrange-oob]"),
        ("wire [1:0] spare = data_i;", "[-Wwidth-trunc]"),
    ] {
        let design = generate("parity --data-bits 8");
        design.edit("_enc.v", "endmodule", &format!("{fault}\nendmodule"));
        let run = Run::of(python("slang_check.py").arg(design.sandbox.path(&design.folder)));
        let found = output(run.exits(1));
        assert!(found.contains(finding), "{found}");
    }
}

#[test]
fn bash_completes_commands_families_flags_and_values() {
    let sandbox = Sandbox::new();
    sandbox.write("completions", sandbox.run("completions bash").exits(0).stdout);
    let script = "source ./completions
        function=$(complete -p parityforge | sed 's/.*-F \\([^ ]*\\).*/\\1/')
        COMP_WORDS=(parityforge \"$@\") COMP_CWORD=$#
        $function parityforge \"${COMP_WORDS[-1]}\" \"${COMP_WORDS[-2]}\"
        echo \"${COMPREPLY[*]}\"";
    for (typed, completed) in [
        ("ver", "verify"),
        ("gen hs", "hsiao"),
        ("gen sec-daec --data", "--data-bits"),
        ("gen rs --goal d", "delay"),
    ] {
        let mut bash = assert_cmd::Command::new("bash");
        bash.current_dir(sandbox.path("")).args(["-c", script, "bash"]).args(typed.split(' '));
        assert_eq!(output(Run::of(&mut bash).exits(0)), format!("{completed}\n"));
    }
    for shell in ["zsh", "fish", "elvish", "powershell"] {
        assert!(sandbox.run(&format!("completions {shell}")).exits(0).stdout.contains("data-bits"));
    }
}

/// The lines of `--help` under `heading` that open an entry, without their indent.
fn entries<'a>(help: &'a str, heading: &str) -> impl Iterator<Item = &'a str> {
    let listed =
        help.split_once(heading).map_or("", |(_, rest)| rest.split("\n\n").next().unwrap());
    listed.lines().filter_map(|line| line.get(2..)?.split(' ').next()).filter(|w| !w.is_empty())
}

#[test]
fn the_man_page_has_every_command_with_its_flags() {
    let sandbox = Sandbox::new();
    sandbox.write("page.1", sandbox.run("man").exits(0).stdout);
    let mut groff = assert_cmd::Command::new("groff");
    groff.args(["-man", "-ww", "-Tascii", "-P-cbou", "-rLL=400n"]).arg(sandbox.path("page.1"));
    let page = Run::of(&mut groff).exits(0);
    assert_eq!(page.stderr, "");
    let section = |command: &str| {
        let heading = format!("\nPARITYFORGE{}\n", command.to_uppercase());
        let rest = page.stdout.split_once(&heading).unwrap_or_else(|| panic!("no {heading}")).1;
        rest.split("\nPARITYFORGE ").next().unwrap()
    };

    let (mut pending, mut seen) = (vec![String::new()], Vec::new());
    while let Some(command) = pending.pop() {
        let help = sandbox.run(&format!("{command} -h")).exits(0).stdout;
        let inner = entries(&help, "Commands:\n").chain(entries(&help, "Families:\n"));
        pending
            .extend(inner.filter(|&name| name != "help").map(|name| format!("{command} {name}")));
        let Some(outermost) = command.split(' ').nth(1) else { continue };
        let text = [section(&command), section(&format!(" {outermost}"))].concat();
        let flags = help.lines().filter(|line| line.starts_with("      --"));
        for flag in flags.filter_map(|line| line.split_whitespace().next()) {
            assert!(text.contains(flag), "{command} lacks {flag}");
        }
        seen.push(command);
    }
    assert!([" verify", " gen cyclic-mds", " man"].iter().all(|one| seen.iter().any(|s| s == one)));
}
