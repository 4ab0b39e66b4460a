//! What `compare` gets of this family.

use itertools::Itertools;

use super::{Construction, Gtb};
use crate::codes::{Candidate, Need, Parameters};

/// The default construction, the base dimensions that save check symbols, and Hamming's matrix.
pub fn offer(need: &Need) -> Vec<Candidate> {
    let (data_symbols, symbol_bits) = (need.data_symbols(), need.symbol_bits);
    let correct = need.corrects_if_extended();
    let code_bits = |base_dimension| {
        let (construction, extra_blocks, erasures) = (Construction::Rs, None, false);
        let gtb = Gtb {
            data_symbols,
            symbol_bits,
            correct,
            extra_blocks,
            construction,
            base_dimension,
            erasures,
        };
        Some((base_dimension, gtb.build().ok()?.shape().code_bits))
    };
    let shorter = (2..).map_while(code_bits).tuple_windows().take_while(|(old, new)| new.1 < old.1);

    let base = format!(
        "gtb --data-symbols {data_symbols} --symbol-bits {symbol_bits} --correct {correct}"
    );
    let mut candidates = vec![Candidate::new("gtb", base.clone())];
    candidates.extend(shorter.map(|(_, (dimension, _))| {
        let arguments = format!("{base} --base-dimension {dimension}");
        Candidate::new(format!("gtb dimension {dimension}"), arguments)
    }));
    if correct == 1 {
        candidates.push(Candidate::new("gtb hamming", format!("{base} --construction hamming")));
    }
    candidates
}
