//! The native port behaves as in the release, cycle for cycle.

use itertools::Itertools;

use crate::released::copies;
use crate::support::{Design, Sandbox};

/// The ports in a module's text: whether each is an input, its range and its name.
fn ports(verilog: &str) -> Vec<(bool, String, String)> {
    let declarations = verilog.lines().map(|line| line.trim().trim_end_matches(','));
    let declarations =
        declarations.filter(|line| line.starts_with("input ") || line.starts_with("output "));
    let port = |line: &str| {
        let words = line.split_whitespace().collect_vec();
        (words[0] == "input", words[2..words.len() - 1].concat(), words[words.len() - 1].into())
    };
    declarations.map(port).collect()
}

/// Both RAMs get the same random inputs, with intervals that change at any time, and resets.
fn first_difference(old: &Design, new: &Design) -> String {
    let ports = ports(&old.read("_ram.v"));
    let (inputs, outputs): (Vec<_>, Vec<_>) = ports.iter().partition(|port| port.0);
    let declared = inputs.iter().map(|(_, range, name)| format!("reg {range} {name} = 0;\n"));
    let wired =
        outputs.iter().map(|(_, range, name)| format!("wire {range} old_{name}, new_{name};\n"));
    let instance = |age: &str, design: &Design| {
        let net = |is_input: bool, name: &str| {
            if is_input { name.into() } else { format!("{age}_{name}") }
        };
        let connections = ports.iter().map(|port| format!(".{}({})", port.2, net(port.0, &port.2)));
        format!("{}_ram u_{age} ({});\n", design.name, { connections }.join(", "))
    };
    let random = inputs.iter().map(|(_, _, name)| match name.as_str() {
        "clk_i" => String::new(),
        "rst_i" => "rst_i = cycle % 3000 < 2;\n".into(),
        "rst_ni" => "rst_ni = cycle % 3000 >= 2;\n".into(),
        "req_valid_i" => "req_valid_i = {$random} % 4 < cycle / 100 % 5;\n".into(),
        "req_inject_i" => "req_inject_i = $random & $random & $random & $random;\n".into(),
        "clear_i" => "clear_i = {$random} % 50 == 0;\n".into(),
        "scrub_interval_i" => format!(
            "if ({{$random}} % 8 == 0) {name} = {{$random}} % 9 + (({{$random}} % 9 == 0) << 31);\n"
        ),
        name => format!("{name} = $random;\n"),
    });
    // The registers of a response have no reset, and hold nothing of use during one.
    let compared = outputs.iter().map(|(_, _, name)| {
        format!("if (cycle % 3000 > 2 && old_{name} !== new_{name}) begin $display(\"{name} in cycle %0d\", cycle); $finish; end\n")
    });
    let bench = format!(
        "module t;\n{}{}{}integer cycle;\ninitial begin\nfor (cycle = 0; cycle < 12000; cycle = cycle + 1) begin\n{}#1;\n{}\
         clk_i = 1; #1 clk_i = 0;\nend\n$display(\"none\");\nend\nendmodule\n",
        declared.chain(wired).join(""),
        instance("old", old),
        instance("new", new),
        { random }.join(""),
        { compared }.join(""),
    );
    new.sandbox.write("t.v", bench);
    let released = old
        .read(".f")
        .lines()
        .map(|file| old.sandbox.path(&old.folder).join(file).display().to_string())
        .join(" ");
    new.tool("iverilog", &format!("-s t -o t.vvp -f now.f {released} ../../t.v")).exits(0);
    new.tool("vvp", "-n t.vvp").exits(0).stdout
}

#[test]
fn a_released_command_gives_the_same_files_ports_and_cycles() {
    let rams =
        copies("format-1/folders").into_iter().filter(|old| old.manifest()["ram"].is_object());
    let mut count = 0;
    for old in rams {
        let verilog = old.read("_ram.v");
        let command =
            verilog.split_once("//   parityforge ").unwrap().1.split_once("\n\n").unwrap().0;
        let command =
            command.replace("\\\n//", "").replace(&format!("--name {}", old.name), "--name now");
        let new = Sandbox::new().design(&command);
        assert_eq!(new.read(".f").lines().count(), old.read(".f").lines().count());
        for file in old.read(".f").lines().map(|file| &file[old.name.len()..]) {
            assert_eq!(ports(&new.read(file)), ports(&old.read(file)), "{file}");
        }
        assert_eq!(first_difference(&old, &new), "none\n");

        new.edit("_ram.v", "countdown_q <= 33'h1fffffffd", "countdown_q <= 33'h1fffffffc");
        assert!(first_difference(&old, &new).contains(" in cycle "));
        count += 1;
    }
    assert_eq!(count, 2);
}
