//! The rule by which the C model decodes a lane.

use fastrand::Rng;

use super::TRIALS;
use crate::codes::{Code, Status};
use crate::math::Bits;

#[derive(Clone, Copy)]
pub struct Decoder {
    /// Any this many bit errors are repaired: 0, 1 or 2.
    pub corrects: usize,
    /// So are two errors side by side.
    pub corrects_adjacent: bool,
    /// As under `--flags fast`, any odd number of errors is reported as corrected.
    pub trusts_odd_parity: bool,
}

impl Decoder {
    /// `None` for a model that repairs more than any such rule does. `clean` is a stored word.
    pub(super) fn of(code: &dyn Code, clean: &Bits, lanes: usize) -> Option<Self> {
        let (shape, guarantee) = (code.shape(), code.guarantee());
        let is_repaired = |wrong: &[usize]| {
            let error = Bits::from_ones(shape.code_bits, wrong.iter().map(|bit| bit * lanes));
            let decoded = code.decode(&(clean ^ &error), &Bits::zeros(shape.erasure_bits));
            decoded.status == Status::Corrected && decoded.repaired == *clean
        };
        let corrects = Some(guarantee.corrects).filter(|&corrects| corrects <= 2)?;
        let corrects_adjacent = corrects == 1 && is_repaired(&[0, 1]);

        // Some decoders repair most patterns of one more error, and their guarantee leaves that out.
        let mut rng = Rng::with_seed(0);
        let repairs_more = (0..TRIALS).any(|_| {
            let wrong = rng.choose_multiple(0..shape.code_bits / lanes, corrects + 1);
            let is_in_rule = corrects_adjacent && wrong[0].abs_diff(wrong[1]) == 1;
            !is_in_rule && is_repaired(&wrong)
        });
        let trusts_odd_parity = !guarantee.strict;
        (!repairs_more).then_some(Self { corrects, corrects_adjacent, trusts_odd_parity })
    }
}
