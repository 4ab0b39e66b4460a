//! `xor`: the optimiser on users' matrices.

use crate::support::{Design, Sandbox, refusals};

fn network(matrix: &str, options: &str) -> Design {
    let sandbox = Sandbox::new();
    sandbox.write("m.txt", matrix);
    sandbox.design(&format!("xor m.txt {options}"))
}

fn figure(design: &Design, key: &str) -> u64 {
    design.manifest()["modules"][0][key].as_u64().unwrap()
}

/// AES MixColumns, from its definition: each byte becomes 2a + 3b + c + d in GF(256).
fn mix_columns() -> String {
    let double = |byte: u8| (byte << 1) ^ ((byte >> 7) * 0x1b);
    let entry = |output: usize, input: usize| {
        let byte = 1 << (input % 8);
        let products = [double(byte), double(byte) ^ byte, byte, byte];
        char::from(b'0' + (products[(input / 8 + 4 - output / 8) % 4] >> (output % 8) & 1))
    };
    (0..32)
        .map(|output| (0..32).map(|input| entry(output, input)).collect::<String>() + "\n")
        .collect()
}

#[test]
fn row_i_is_output_i_and_column_j_is_input_j() {
    let design = network("110\n001\n", "--name tiny");
    let verilog = design.read(".v");
    assert!(
        verilog.contains("assign y_o[0] = x_i[0] ^ x_i[1];\n  assign y_o[1] = x_i[2];"),
        "{verilog}"
    );
    assert!(design.testbench().stdout.starts_with("PASS "));
}

#[test]
fn equations_and_a_transposed_file_give_the_same_network() {
    let plain = network("110\n001\n", "").read(".v");
    assert_eq!(network("y(1) <= x(2);\ny(0) <= x(1) xor x(0);", "").read(".v"), plain);
    assert_eq!(network("10\n10\n01\n", "--transpose").read(".v"), plain);
}

#[test]
fn zero_rows_zero_columns_and_repeated_rows_are_valid() {
    for matrix in ["0110\n0000\n0110\n0100\n", "0\n", "1\n", "000\n000\n"] {
        for effort in ["--effort 0", "--effort 1"] {
            network(matrix, effort).check_quickly();
        }
    }
}

#[test]
fn aes_mix_columns_keeps_its_size_at_depth_3() {
    let design = network(&mix_columns(), "--max-depth 3 --goal area");
    assert_eq!(design.manifest()["modules"][0]["textbook"]["xor"], 152);
    assert!(
        figure(&design, "xor") <= 103 && figure(&design, "depth") == 3,
        "{}",
        figure(&design, "xor")
    );
    design.check_quickly();
}

#[test]
fn bad_matrices_and_bounds_are_refused() {
    let sandbox = Sandbox::new();
    sandbox.write("ragged.txt", "# note\n101\n10\n");
    sandbox.write("empty.txt", "\n");
    sandbox.write("letters.txt", "101\n1o1\n");
    sandbox.write("wide.txt", "1".repeat(20_000));
    sandbox.write("deep.txt", "11111\n");
    let commands = [
        "xor ragged.txt",
        "xor empty.txt",
        "xor letters.txt",
        "xor wide.txt",
        "xor missing.txt",
        "xor deep.txt --max-depth 2",
        "xor deep.txt --name x_i",
    ];
    insta::assert_snapshot!(refusals(&sandbox, &commands));
}
