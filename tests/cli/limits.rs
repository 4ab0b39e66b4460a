//! The limits in docs/limits.md and on the families' pages are true: each is taken, and what lies
//! past it is refused at once.

use std::fs::{self, File};

use itertools::Itertools;

use crate::commands::{CommandOption, options_of};
use crate::families::{examples, sandbox_with_matrix};
use crate::support::{Run, Sandbox};

const HEADING: &str = "| command | option | least | most | with | rule |";
const ABSURD: [u128; 2] = [1 << 32, u64::MAX as u128];

/// The name is checked after the parameters and before the costly work.
const BAD_NAME: &str = "--name 9";
const NAME_REFUSED: &str = "is not a Verilog identifier";

struct Limit {
    command: String,
    option: String,
    least: Option<u128>,
    most: u128,
    with: String,
}

fn limits() -> Vec<Limit> {
    let paths = fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/docs")).unwrap();
    let paths = paths.map(|entry| entry.unwrap().path()).sorted();
    let pages = paths.filter(|path| path.extension().is_some_and(|extension| extension == "md"));
    let pages = pages.map(|path| fs::read_to_string(path).unwrap()).collect_vec();
    let rows = pages.iter().flat_map(|page| {
        let rows = page.lines().skip_while(|&line| line != HEADING).skip(2);
        rows.take_while(|line| line.starts_with('|'))
    });
    let limit = |row: &str| {
        let cells = row.split('|').map(|cell| cell.trim().replace('`', "")).collect_vec();
        let number = |cell: &str| cell.replace(',', "").parse().ok();
        Limit {
            command: cells[1].clone(),
            option: cells[2].clone(),
            least: number(&cells[3]),
            most: number(&cells[4]).expect(row),
            with: cells[5].clone(),
        }
    };
    rows.map(limit).collect()
}

fn most(option: &str) -> usize {
    limits().iter().find(|limit| limit.option == option).expect(option).most as usize
}

/// `line`, with the options of `changes` in place of its own.
fn changed(line: &str, changes: &str) -> String {
    let line = format!("{line} {changes}");
    let mut parts = line.split(" --").collect_vec();
    parts.reverse();
    let last_of_each = parts.into_iter().unique_by(|part| part.split(' ').next()).collect_vec();
    last_of_each.into_iter().rev().join(" --")
}

fn without_switches(example: &str) -> String {
    let parts = example.split(" --").enumerate();
    parts.filter(|&(index, part)| index == 0 || part.contains(' ')).map(|part| part.1).join(" --")
}

/// The bounds are far above what a refusal takes. They end a run that does the work first.
fn confined(sandbox: &Sandbox, arguments: &str) -> Run {
    let mut shell = assert_cmd::Command::new("sh");
    shell.current_dir(sandbox.path("")).env("RAYON_NUM_THREADS", "2");
    shell.args(["-c", r#"ulimit -t 10; ulimit -d 200000; exec "$0" "$@""#]);
    Run::of(shell.arg(env!("CARGO_BIN_EXE_parityforge")).args(arguments.split_whitespace()))
}

#[track_caller]
fn refusal(sandbox: &Sandbox, arguments: &str) -> String {
    let run = confined(sandbox, arguments);
    assert!(run.status == 2 && run.stderr.starts_with("error: "), "{arguments}\n{}", run.stderr);
    run.stderr
}

#[test]
fn each_option_is_taken_at_its_limits_and_refused_past_them() {
    let (sandbox, examples) = (sandbox_with_matrix(), examples());
    sandbox.run("gen parity --data-bits 600 --effort 0 -o DIR").exits(0);
    for limit in limits().iter().filter(|limit| limit.option.starts_with("--")) {
        let mut lines = examples.iter().map(|example| format!("gen {}", without_switches(example)));
        let example = lines.find(|line| line.starts_with(&format!("{} ", limit.command)));
        let base = changed(example.as_ref().unwrap_or(&limit.command), &limit.with);
        let line = |value: u128| changed(&base, &format!("{} {value}", limit.option));
        let reaches_the_name = |value| {
            refusal(&sandbox, &format!("{} {BAD_NAME}", line(value))).contains(NAME_REFUSED)
        };
        let is_checked_early = example.is_some() && !reaches_the_name(limit.most + 1);

        for value in limit.least.into_iter().chain([limit.most]) {
            if is_checked_early {
                assert!(reaches_the_name(value), "{} is refused", line(value));
            } else {
                let run = sandbox.run(&line(value));
                assert_eq!(run.status, 0, "{}\n{}", line(value), run.stderr);
            }
        }
        let below = limit.least.and_then(|least| least.checked_sub(1));
        let absurd = ABSURD.into_iter().filter(|&value| value > limit.most);
        for value in below.into_iter().chain([limit.most + 1]).chain(absurd) {
            refusal(&sandbox, &line(value));
        }
    }
}

#[test]
fn every_size_of_every_family_has_a_row_and_no_product_of_sizes_overflows() {
    let (sandbox, limits) = (sandbox_with_matrix(), limits());
    for example in examples() {
        let command = format!("gen {}", example.split(' ').next().unwrap());
        // A size's value is named by a letter, such as <K> or <T2>.
        let is_size = |option: &CommandOption| {
            option.section == "Options" && (1..="<T2>".len()).contains(&option.value.len())
        };
        let sizes =
            options_of(&command).into_iter().filter(is_size).map(|size| size.flag).collect_vec();
        assert!(!sizes.is_empty(), "{command}");
        for size in &sizes {
            let is_listed = limits.iter().any(|row| row.command == command && row.option == *size);
            assert!(is_listed, "no page in docs/ has a limit for {command} {size}");
        }
        for value in ABSURD {
            let all = sizes.iter().map(|size| format!("{size} {value}")).join(" ");
            refusal(&sandbox, &changed(&format!("gen {example}"), &all));
        }
    }
}

#[test]
fn a_matrix_is_taken_at_its_limits_and_refused_past_them() {
    let sandbox = Sandbox::new();
    let is_taken = |command: &str, rows: usize, columns: usize| {
        sandbox.write("m.txt", ("1".repeat(columns) + "\n").repeat(rows));
        refusal(&sandbox, &format!("{command} m.txt {BAD_NAME}")).contains(NAME_REFUSED)
    };
    let (custom, side) =
        ("gen custom --correct 0 --matrix", most("rows or columns of a matrix file"));
    for past in [0, 1] {
        let taken = [
            is_taken("xor", 2, side + past),
            is_taken("xor", side + past, 2),
            is_taken("xor", most("entries of a matrix file") / side + past, side),
            is_taken(custom, 1, most("data bits") + 1 + past),
            is_taken(custom, most("matrix entries") / 1024 + past, 1024),
        ];
        assert_eq!(taken, [past == 0; 5]);
    }
}

#[test]
fn a_file_past_the_limit_is_refused_unread() {
    let (sandbox, bytes) = (Sandbox::new(), most("bytes of a matrix file or manifest"));
    File::create(sandbox.path("huge")).unwrap().set_len(bytes as u64 + 1).unwrap();
    for command in ["xor", "gen custom --matrix", "gen --config", "report"] {
        let message = refusal(&sandbox, &format!("{command} huge"));
        assert!(message.contains(&format!("{} M", bytes >> 20)), "{message}");
    }
}

#[test]
fn a_name_and_a_word_on_the_bus_are_refused_past_their_limits() {
    let sandbox = Sandbox::new();
    let named = |length| format!("gen parity --data-bits 1 --name {}", "n".repeat(length));
    sandbox.run(&named(most("characters of --name"))).exits(0);
    refusal(&sandbox, &named(most("characters of --name") + 1));

    let wide = "gen hsiao --data-bits 1024 --interleave 16 --ram 2 --ram-bus axi4-lite";
    let limit = most("code bits with --ram-bus");
    assert!(refusal(&sandbox, wide).contains(&format!("keep to {limit} code bits")));
}
