//! The array codes: rc, evenodd and cyclic-mds.

use serde_json::{Value, json};

use crate::support::{Design, Sandbox, covers_all, generate, refusals};

fn report(design: &Design) -> Value {
    design.run("report", "--format json").exits(0).json()
}

/// The hex `word` with `f` in each digit of these columns, which are `digits` wide.
fn overwritten(word: &str, digits: usize, columns: &[usize]) -> String {
    let digit =
        |(at, old)| if columns.contains(&((word.len() - 1 - at) / digits)) { 'f' } else { old };
    word.chars().enumerate().map(digit).collect()
}

#[test]
fn the_verilog_for_p_11_is_right_on_every_pattern_and_within_its_size() {
    let design = generate("rc --prime 11 --symbol-bits 1");
    assert!(design.cost("dec", "gates") <= 9200, "the limit is 12,000");
    assert!(design.cost("enc", "xor") * 2 < 5 * 220);

    let result = design.verify("--sim verilator --vectors 8855");
    for case in ["1 erased column", "2 erased columns", "3 erased columns"] {
        assert!(covers_all(&result, case), "{case}");
    }
    for clusters in ["1 cluster", "2 clusters", "3 clusters", "4 clusters"] {
        assert!(covers_all(&result, &format!("4 erased columns in {clusters}")), "{clusters}");
    }
}

#[test]
fn the_report_gives_costs_and_patterns_beside_interleaved_parity() {
    let report = report(&generate("rc --prime 11"));
    let rows = report["erasure_patterns"].as_array().unwrap().iter();
    let keys = ["clusters", "recoverable", "patterns", "with_interleaved_parity"];
    let of_four: Value = rows
        .filter(|row| row["erasures"] == 4)
        .map(|row| json!(keys.map(|key| &row[key])))
        .collect();
    let expected =
        [[1, 23, 23, 23], [2, 759, 759, 165], [3, 5179, 5313, 651], [4, 6976, 8855, 925]];
    assert_eq!(of_four, json!(expected));

    let cost = |row: usize, key: &str| report["array_costs"][row][key].as_f64().unwrap();
    assert!((2.0..2.5).contains(&cost(0, "encoder_xors_per_data_bit")));
    assert!((2.0..2.7).contains(&cost(0, "syndrome_xors_per_data_bit")));
    assert!((cost(0, "small_write_updates") - 1020.0 / 220.0).abs() < 1e-9);
    assert_eq!([0, 1].map(|row| cost(row, "full_column_updates")), [3.0, 1.0]);
}

#[test]
fn each_kind_of_solver_lints_and_simulates() {
    for arguments in [
        "rc --prime 3 --symbol-bits 1",
        "rc --prime 7 --symbol-bits 3 --goal area",
        "rc --prime 5 --data-columns 1 --corrected-code",
        "rc --prime 17 --data-columns 5 --symbol-bits 1",
        "evenodd --prime 3 --redundancy 2 --symbol-bits 65",
        "evenodd --prime 7 --redundancy 3 --symbol-bits 1 --goal delay",
        "evenodd --prime 7 --redundancy 4 --symbol-bits 1 --data-columns 3",
        "cyclic-mds --prime 5 --redundancy 2",
        "cyclic-mds --prime 17 --redundancy 2 --symbol-bits 1 --corrected-code",
        "cyclic-mds --prime 3 --redundancy 2 --quasi-cyclic --symbol-bits 1",
        "cyclic-mds --prime 7 --redundancy 2 --quasi-cyclic --symbol-bits 2 --corrected-code",
    ] {
        println!("gen {arguments}");
        generate(arguments).check_quickly();
    }
}

#[test]
fn the_cyclic_code_with_redundancy_4_is_right_on_every_pattern() {
    let design = generate("cyclic-mds --prime 29 --redundancy 4 --symbol-bits 1 --corrected-code");
    assert!(covers_all(&design.verify("--vectors 20475"), "4 erased columns"));
}

#[test]
fn weaker_primes_state_what_was_counted() {
    let statement =
        |arguments| generate(arguments).manifest()["guarantee"]["statement"].to_string();
    assert!(statement("rc --prime 5").contains("all 11 in 1 cluster, 163 of 165 in 2 clusters"));
    assert!(statement("rc --prime 7").contains("all 15 in 1 cluster, 268 of 315 in 2 clusters"));
    assert!(statement("rc --prime 11 --data-columns 8").contains("all 9 in 1 cluster, all 108 in"));
    let warns = |prime| {
        let run = Sandbox::new().run(&format!("gen rc --symbol-bits 1 --prime {prime}")).exits(0);
        run.stderr.contains("cannot be recovered")
    };
    assert_eq!([7, 11].map(warns), [true, false]);
}

#[test]
fn decode_rebuilds_flags_and_zeroes_what_it_cannot_rebuild() {
    let design = generate("rc --prime 5 --symbol-bits 1");
    let word = design.run("encode", "0123456789").exits(0).stdout.trim().to_owned();
    let decode = |damaged: &[usize], erased: &str| {
        design.run("decode", &format!("{} {erased}", overwritten(&word, 1, damaged)))
    };
    assert_eq!(decode(&[], "").exits(0).stdout, "0123456789 ok\n");
    assert_eq!(decode(&[3, 4, 5, 6], "--erased 3,4,5,6").exits(0).stdout, "0123456789 corrected\n");
    assert_eq!(decode(&[], "--erased 0").exits(0).stdout, "0123456789 corrected\n");
    assert_eq!(decode(&[2, 3], "--erased 2").exits(1).stdout, "01234567f0 uncorrectable\n");
    assert_eq!(decode(&[], "--erased 2,4,6,8").exits(1).stdout, "0120406080 uncorrectable\n");
}

#[test]
fn a_fixed_pattern_is_rebuilt_by_xor_gates_alone() {
    let design = generate("rc --prime 5 --symbol-bits 1 --erased 5,2,3,12 --corrected-code");
    assert_eq!(design.name, "rc_p5_k10_b1_e2_3_5_12");
    assert_eq!(design.cost("dec", "gates"), design.cost("dec", "xor"));
    assert!(!design.read("_dec.v").contains("erased_i"));
    design.check_quickly();

    let word = design.run("encode", "0123456789").exits(0).stdout;
    let damaged = overwritten(word.trim(), 1, &[2, 3, 5, 12]);
    for list in ["", "--erased 2,3,12,5"] {
        let decoded = design.run("decode", &format!("{damaged} {list}"));
        assert_eq!(decoded.exits(0).stdout, "0123456789 ok\n");
    }
}

#[test]
fn a_fixed_pattern_that_leaves_redundancy_flags_contradictions() {
    for arguments in [
        "rc --prime 5 --erased 0,13 --corrected-code",
        "evenodd --prime 5 --redundancy 3 --erased 1",
        "cyclic-mds --prime 13 --redundancy 3 --erased 4,9 --corrected-code",
        "cyclic-mds --prime 5 --redundancy 2 --quasi-cyclic --erased 3",
    ] {
        let design = generate(&format!("{arguments} --symbol-bits 2"));
        design.check_quickly();
        assert!(design.manifest()["guarantee"]["detects"].as_u64() > Some(0));
        let decoded = design.run("decode", "10000").exits(1);
        assert!(decoded.stdout.ends_with(" uncorrectable\n"), "{arguments}");
    }
}

#[test]
fn verification_notices_each_missing_reason_to_fail() {
    let design = generate("rc --prime 5 --symbol-bits 1");
    let verilog = design.read("_dec.v");
    let line = verilog.lines().find(|line| line.contains("assign failed =")).unwrap();
    for reason in ["too_many_erasures", "singular", "contradiction"] {
        let broken = verilog.replace(line, &line.replace(reason, "1'b0"));
        std::fs::write(design.file("_dec.v"), broken).unwrap();
        design.run("verify", "--sim icarus --vectors 64").exits(1);
    }
}

/// Writes a column through the update module, then erases it and its neighbour with X.
const WRITE_THEN_FAIL: &str = "
module bench;
  reg  [79:0] data;
  reg  [7:0]  delta;
  reg  [3:0]  column;
  reg  [111:0] stored;
  wire [111:0] code;
  wire [31:0] change;
  wire [79:0] read;
  wire corrected, failed;
  integer round, good = 0;
  x_enc enc (.data_i(data), .code_o(code));
  x_upd upd (.column_i(column), .delta_i(delta), .parity_delta_o(change));
  x_dec dec (.code_i(stored), .erased_i(14'd12 << column), .data_o(read), .syndrome_o(),
             .corrected_o(corrected), .uncorrectable_o(failed));
  initial begin
    for (round = 0; round < 40; round = round + 1) begin
      data = {$random, $random, $random}; delta = $random; column = round % 10;
      #1 stored = code ^ {change[31:16], {72'd0, delta} << 8 * column, change[15:0]};
      data = data ^ (delta << 8 * column);
      #1 good = good + (stored === code);
      stored[8 * (column + 2) +: 16] = 16'bx;
      #1 good = good + ({read, corrected, failed} === {data, 2'b10});
    end
    $display(\"%0d\", good);
  end
endmodule
";

#[test]
fn an_updated_word_equals_a_new_encoding_and_decodes_with_x_in_the_erased_columns() {
    let design = generate("rc --prime 5 --symbol-bits 2 --name x");
    std::fs::write(design.file("_bench.v"), WRITE_THEN_FAIL).unwrap();
    design.tool("iverilog", "-o bench.vvp -f x.f x_bench.v").exits(0);
    assert_eq!(design.tool("vvp", "-n bench.vvp").exits(0).stdout, "80\n");
}

#[test]
fn parameters_that_give_no_code_are_refused() {
    let commands = [
        "gen rc --prime 9",
        "gen rc --prime 0",
        "gen rc --prime 2",
        "gen rc --prime 4294967299",
        "gen rc --prime 11 --data-columns 23",
        "gen rc --prime 11 --data-columns 0",
        "gen rc --prime 11 --symbol-bits 0",
        "gen rc --prime 11 --symbol-bits 1000",
        "gen rc --prime 11 --erased 2,4,6,8",
        "gen rc --prime 11 --erased 0,1,2,3,4",
        "gen rc --prime 11 --erased 26",
        "gen rc --prime 11 --erased 3,3",
        "gen evenodd --prime 15 --redundancy 4",
        "gen evenodd --prime 7 --redundancy 4",
        "gen evenodd --prime 7 --redundancy 5",
        "gen evenodd --prime 7 --redundancy 2 --data-columns 100",
        "gen cyclic-mds --prime 21 --redundancy 2",
        "gen cyclic-mds --prime 11 --redundancy 3",
        "gen cyclic-mds --prime 5 --redundancy 4",
        "gen cyclic-mds --prime 7 --redundancy 3",
        "gen cyclic-mds --prime 13 --redundancy 4",
        "gen cyclic-mds --prime 13 --redundancy 3 --quasi-cyclic",
    ];
    insta::assert_snapshot!(refusals(&Sandbox::new(), &commands));
}
