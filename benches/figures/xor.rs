//! `xor` on the diffusion matrices of ciphers, which are built here from their definitions.

use anyhow::Result;

use crate::workbench::{Workbench, geometric_mean, number, print_head};

/// A matrix over GF(2^m), with the XORs of its circuit in NIST's Circuits collection (2021).
struct Cipher {
    name: &'static str,
    polynomial: u32,
    rows: Vec<Vec<u32>>,
    record: u32,
}

fn ciphers() -> [Cipher; 7] {
    let square = |first: &[u32], index: fn(usize, usize, usize) -> usize| {
        let n = first.len();
        (0..n).map(|i| (0..n).map(|j| first[index(i, j, n)]).collect()).collect()
    };
    let circulant = |first: &[u32]| square(first, |i, j, n| (j + n - i) % n);
    let hadamard = |first: &[u32]| square(first, |i, j, _| i ^ j);
    // The field and the constant are those of the public collection, for which the record stands.
    let fox = vec![vec![1, 1, 1, 2], vec![1, 0xfe, 2, 1], vec![0xfe, 2, 1, 1], vec![2, 1, 0xfe, 1]];
    let cipher = |name, polynomial, rows, record| Cipher { name, polynomial, rows, record };
    [
        cipher("AES MixColumns", 0x11b, circulant(&[2, 3, 1, 1]), 92),
        cipher("CLEFIA M0", 0x11d, hadamard(&[1, 2, 4, 6]), 98),
        cipher("CLEFIA M1", 0x11d, hadamard(&[1, 8, 2, 10]), 103),
        cipher("FOX mu4", 0x11b, fox, 130),
        cipher("Joltik", 0x13, hadamard(&[1, 4, 9, 13]), 44),
        cipher("small-scale AES", 0x13, circulant(&[2, 3, 1, 1]), 43),
        cipher("Grøstl", 0x11b, circulant(&[2, 2, 3, 4, 5, 3, 5, 7]), 410),
    ]
}

impl Cipher {
    fn bit_matrix(&self) -> String {
        let degree = self.polynomial.ilog2();
        let double = |value: u32| (value << 1) ^ ((value >> (degree - 1)) * self.polynomial);
        let line = |row: &[u32], bit: u32| {
            let multiples = |&entry| {
                std::iter::successors(Some(entry), |&value| Some(double(value)))
                    .take(degree as usize)
            };
            let digits = row
                .iter()
                .flat_map(multiples)
                .map(|value| if value >> bit & 1 == 1 { '1' } else { '0' });
            digits.chain(['\n']).collect::<String>()
        };
        self.rows.iter().flat_map(|row| (0..degree).map(|bit| line(row, bit))).collect()
    }
}

pub fn run(bench: &Workbench) -> Result<()> {
    print_head("matrix | textbook | XORs | depth | NIST | ratio | seconds");
    let mut ratios = Vec::new();
    for cipher in ciphers() {
        bench.write("m.txt", &cipher.bit_matrix())?;
        let run = bench.timed("xor m.txt --goal area --effort 2")?;
        let module = &run.result["modules"][0];
        let ratio = number(&module["xor"])? / f64::from(cipher.record);
        let ours = format!("{} | {} | {}", module["textbook_xor"], module["xor"], module["depth"]);
        println!(
            "| {} | {ours} | {} | {ratio:.2} | {:.0} |",
            cipher.name, cipher.record, run.seconds
        );
        ratios.push(ratio);
    }
    println!("| mean | | | | | **{:.3}** | |", geometric_mean(&ratios));

    bench.write("m.txt", &ciphers()[0].bit_matrix())?;
    let shallow = bench.parityforge("xor m.txt --goal area --effort 2 --max-depth 3")?;
    println!("\nAES MixColumns with --max-depth 3: {} XORs", shallow["modules"][0]["xor"]);
    Ok(())
}
