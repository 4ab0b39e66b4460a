//! `--address-bits`: a linear function of the address is XORed onto the check bits.
//!
//! Every value of that function but zero is an error that the decoder flags. So a read from a wrong
//! address is flagged or, if the two addresses have the same value, unnoticed; never miscorrected.

use itertools::Itertools;

use crate::hardware::netlist::{Builder, Net, Port};
use crate::hardware::top_module::{Case, TopModule, Vector};
use crate::math::sampling::Draw;
use crate::math::{BitMatrix, Bits};
use crate::support::text::counted;

pub struct AddressFold {
    /// Column j is the mask that address bit j adds to the word.
    matrix: BitMatrix,
    /// The rank of the matrix.
    dimension: usize,
}

impl AddressFold {
    /// Each address bit takes a sum of an odd number of `basis` masks, the shortest sums first.
    pub fn new(basis: &[Bits], address_bits: usize) -> Self {
        let dimension = basis.len();
        let odd_sums = (1..1u64 << dimension).filter(|sum| sum.count_ones() % 2 == 1);
        let sums = odd_sums.sorted_by_key(|sum| sum.count_ones()).cycle().take(address_bits);
        let sums = BitMatrix::from_columns(
            dimension,
            sums.map(|sum| Bits::from_u64(dimension, sum)).collect(),
        );
        Self {
            matrix: BitMatrix::from_columns(basis[0].width(), basis.to_vec()).times(&sums),
            dimension,
        }
    }

    pub fn address_bits(&self) -> usize {
        self.matrix.column_count()
    }

    /// What is XORed onto the word at `address`.
    pub fn mask(&self, address: &Bits) -> Bits {
        self.matrix.apply(address)
    }

    pub fn columns(&self) -> Vec<Bits> {
        self.matrix.columns()
    }

    /// Any this many wrong address bits are flagged.
    pub fn detects(&self) -> usize {
        match self.address_bits() {
            bits if bits == self.dimension => bits,
            bits if bits <= 1 << (self.dimension - 1) => 3,
            _ => 1,
        }
    }

    /// `condition` is a clause on when it holds, or nothing.
    pub fn statement(&self, condition: &str) -> String {
        let caught = match self.detects() {
            all if all == self.address_bits() => {
                return format!(
                    "An intact word read from any wrong address is flagged{condition}."
                );
            }
            1 => "any odd number of address bits is",
            _ => "2 address bits, or any odd number, are",
        };
        format!(
            "An intact word read from a wrong address is flagged if {caught} wrong{condition}. \
             Fewer than 1 in {} of all wrong addresses go unnoticed, and none is reported as \
             corrected.",
            1 << self.dimension
        )
    }

    fn port(&self, meaning: &str) -> Port {
        Port::new("addr_i", self.address_bits(), meaning)
    }

    fn circuit(&self, b: &Builder, address: Net, word: Net) -> anyhow::Result<(Net, Net)> {
        b.stage("address", "each address bit flips some check bits of the stored word.");
        let mask = b.name("address_mask", b.linear_word(&self.matrix, address)?);
        Ok((mask, b.xor(word, mask)))
    }

    pub fn fold_into_encoder<'a>(&'a self, mut module: TopModule<'a>) -> TopModule<'a> {
        module.interface.inputs.push(self.port("the address that it is written to"));
        let encoder = module.circuit;
        TopModule {
            interface: module.interface,
            circuit: Box::new(move |b, inputs| {
                let address = inputs["addr_i"];
                let mut outputs = encoder(b, inputs)?;
                outputs["code_o"] = self.circuit(b, address, outputs["code_o"])?.1;
                Ok(outputs)
            }),
            cases: self
                .at_random_addresses(module.cases, |vector, mask| vector.outputs["code_o"] ^= mask),
        }
    }

    /// `module` is the decoder. `read` gives its vector, with no erasures, for a random codeword
    /// XOR an error, and a broken promise unless that is flagged.
    pub fn fold_into_decoder<'a>(
        &'a self,
        mut module: TopModule<'a>,
        read: impl Fn(&mut Draw, &Bits) -> Vector + Copy + Send + Sync + 'a,
    ) -> TopModule<'a> {
        let writes_back = module.interface.port("code_o").is_some();
        module.interface.inputs.push(self.port("the address that it was read from"));
        let mut cases = module.cases;
        cases.extend((1..=self.detects().min(3)).map(|wrong| {
            let case = Case::new(counted(wrong, "wrong address bit"), move |draw| {
                let slip =
                    Bits::from_ones(self.address_bits(), draw.subset(self.address_bits(), wrong));
                read(draw, &self.mask(&slip))
            });
            Case { essential: wrong == 1, ..case }
        }));

        let decoder = module.circuit;
        TopModule {
            interface: module.interface,
            circuit: Box::new(move |b, mut inputs| {
                let (mask, word) = self.circuit(b, inputs["addr_i"], inputs["code_i"])?;
                inputs["code_i"] = b.name("unfolded_word", word);
                let mut outputs = decoder(b, inputs)?;
                if writes_back {
                    b.stage("address", "fold the address in again, for writing back.");
                    outputs["code_o"] = b.xor(outputs["code_o"], mask);
                }
                Ok(outputs)
            }),
            cases: self.at_random_addresses(cases, |vector, mask| {
                vector.inputs["code_i"] ^= mask;
                vector.outputs["code_o"] ^= mask;
            }),
        }
    }

    /// Gives each vector an address, and lets `fold` put that address's mask on its words.
    fn at_random_addresses<'a>(
        &'a self,
        cases: Vec<Case<'a>>,
        fold: impl Fn(&mut Vector, &Bits) + Copy + Send + Sync + 'a,
    ) -> Vec<Case<'a>> {
        let cases = cases.into_iter().map(|case| Case {
            vector: Box::new(move |draw| {
                let mut vector = (case.vector)(draw);
                let address = Bits::random(self.address_bits(), &mut draw.rng);
                fold(&mut vector, &self.mask(&address));
                vector.inputs.insert("addr_i", address);
                vector
            }),
            ..case
        });
        cases.collect()
    }
}
