//! The values that wrong symbols take. Verification and `analyze errors` draw theirs here alike.

/// Whatever makes the choices behind one error pattern: at random, or as the digits of its number.
pub trait Choices {
    /// A number below `radix`.
    fn below(&mut self, radix: u64) -> u64;

    /// XORs any value onto a field of `width` bits, through `flip(offset, bits)`. Returns whether
    /// that value was not zero.
    fn flip_any(&mut self, width: usize, mut flip: impl FnMut(usize, u64)) -> bool {
        let mut all = 0;
        for (offset, width) in pieces(width) {
            let value = self.below(1 << width);
            flip(offset, value);
            all |= value;
        }
        all != 0
    }

    /// The same for any value but zero.
    fn flip_some(&mut self, width: usize, mut flip: impl FnMut(usize, u64)) {
        match width {
            ..64 => flip(0, self.below((1 << width) - 1) + 1),
            // There are too many of these to number, so they are always random.
            _ => while !self.flip_any(width, &mut flip) {},
        }
    }
}

/// The offset and the width of each part of a field, in parts whose values a `u64` can count.
pub fn pieces(width: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..width).step_by(63).map(move |start| (start, (width - start).min(63)))
}

/// Uniform values almost never cancel in a check, so the other two kinds, which memories do
/// produce, are tried as well.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ErrorValues {
    Any,
    /// The same value in every wrong symbol.
    Equal,
    /// One flipped bit in each wrong symbol.
    SingleBit,
}

impl ErrorValues {
    /// Spoils the symbols at `places`, each of `width` bits, through `flip(offset, bits)`.
    #[inline]
    pub fn inject(
        self,
        places: &[usize],
        width: usize,
        choices: &mut impl Choices,
        mut flip: impl FnMut(usize, u64),
    ) {
        let starts = places.iter().map(|place| place * width);
        match self {
            Self::Any => {
                starts.for_each(|start| choices.flip_some(width, |at, bits| flip(start + at, bits)))
            }
            Self::Equal => choices.flip_some(width, |at, bits| {
                starts.clone().for_each(|start| flip(start + at, bits))
            }),
            Self::SingleBit => {
                starts.for_each(|start| flip(start + choices.below(width as u64) as usize, 1))
            }
        }
    }
}
