//! The decoder. It repairs the levels' remainders with the inner decoder, subtracts from each level
//! what its remainder had gained, and unpacks the data.

use anyhow::Result;
use itertools::{Itertools, izip};

use super::{compose, from_gray, grouped_level, remainders, symbol_difference};
use crate::codes::DecoderNets;
use crate::codes::families::alm::code::{CellCode, CellFormat};
use crate::codes::families::alm::inner::{Inner, InnerNets};
use crate::codes::shared::integer::{
    Number, difference_modulo, exceeds, modular_sum, places, table, weighted_sum, with_borrow,
};
use crate::hardware::netlist::{Builder, Net};
use crate::math::bits_for;

struct Decoder<'a> {
    code: &'a CellCode,
    b: &'a Builder,
    read: Vec<Net>,
    remainders: Vec<Net>,
    /// The stored levels that are known so far.
    levels: Vec<Net>,
    /// Each of these makes the word uncorrectable.
    faults: Vec<Net>,
    syndromes: Vec<Net>,
    /// For the inner and the upper code, whether it repaired anything.
    changes: Vec<Net>,
}

pub fn decoder(code: &CellCode, b: &Builder, word: Net) -> Result<DecoderNets> {
    let read = b.split(word, code.spec.cell_bits());
    b.stage("remainders", format!("each level modulo {}.", code.inner.modulus));
    let remainders = remainders(b, &read, code.inner.modulus);
    let [levels, faults, syndromes, changes] = Default::default();
    let mut decoder = Decoder { code, b, read, remainders, levels, faults, syndromes, changes };
    let digits = match &code.format {
        CellFormat::Plain => decoder.plain()?,
        CellFormat::Gray { bits } => decoder.gray(*bits)?,
        CellFormat::Grouped { digits } => decoder.grouped(*digits)?,
        CellFormat::Symmetric { bits, upper } => decoder.symmetric(*bits, upper)?,
    };
    let data = decoder.unpack(&digits);

    b.stage(
        "flags",
        "the word is uncorrectable if the inner code fails, if a level is out of range as read or \
         as \
         repaired, or if a repair is larger than an error can be.",
    );
    let Decoder { read, levels, mut faults, syndromes, changes, .. } = decoder;
    faults.extend(read.iter().map(|&level| exceeds(b, level, code.spec.levels as u64 - 1)));
    let uncorrectable = b.name("failed", b.or_all(&faults));
    let corrected = b.and(b.or_all(&changes), b.not(uncorrectable));
    let (repaired, syndrome) = (b.concat(&levels), b.concat(&syndromes));
    Ok(DecoderNets { data, repaired, syndrome, corrected, uncorrectable })
}

/// Each construction fills in `levels`, and returns the data's digits.
impl Decoder<'_> {
    fn plain(&mut self) -> Result<Vec<Net>> {
        let (b, inner, k) = (self.b, &self.code.inner, self.code.data_cells());
        let symbols = self.decode(inner, "inner", &self.remainders.clone())?;
        self.lower(&symbols);
        let radix = self.code.digit_runs()[1].0;
        let checks = &self.levels[k..];
        self.faults
            .extend(checks.iter().map(|&level| exceeds(b, level, radix * inner.modulus - 1)));
        let digit =
            |&level: &Net| function_of(b, level, bits_for(radix - 1), |x| x / inner.modulus);
        Ok(self.levels[..k].iter().copied().chain(checks.iter().map(digit)).collect())
    }

    fn gray(&mut self, bits: usize) -> Result<Vec<Net>> {
        let (b, k) = (self.b, self.code.data_cells());
        let checks = self.read[k..].iter().flat_map(|&level| to_gray(b, b.resize(level, bits)));
        let word = self.remainders[..k].iter().copied().chain(checks).collect_vec();
        let symbols = self.decode(&self.code.inner, "inner", &word)?;
        self.lower(&symbols[..k]);
        symbols[k..].chunks(bits).for_each(|bits| self.replace(from_gray(b, bits)));
        Ok(self.levels[..k].to_vec())
    }

    fn grouped(&mut self, size: usize) -> Result<Vec<Net>> {
        let (b, inner, data_cells) = (self.b, &self.code.inner, self.code.data_cells());
        let (k, modulus) = (inner.data_symbols(), inner.modulus);
        let (mut word, mut high_digits, mut partner) =
            (self.remainders[..k].to_vec(), Vec::new(), k);
        for (cell, start) in (data_cells..).zip((k..inner.length).step_by(size)) {
            word.push(self.remainders[cell]);
            for &place in &places(modulus, size.min(inner.length - start))[1..] {
                let digit = function_of(b, self.read[cell], inner.symbol_bits(), |x| {
                    x / (2 * place) % modulus
                });
                let terms = [digit, self.remainders[partner]]
                    .map(|net| (Number { max: modulus - 1, net }, 1));
                word.push(match inner.adds_by_xor() {
                    true => b.xor(digit, self.remainders[partner]),
                    false => modular_sum(b, &terms, modulus),
                });
                high_digits.push(digit);
                partner += 1;
            }
        }
        let symbols = self.decode(inner, "inner", &word)?;
        let shared = symbols[k..].chunks(size).flat_map(|group| &group[1..]).zip(&high_digits);
        let shared = shared.map(|(&symbol, &digit)| symbol_difference(b, inner, symbol, digit));
        self.lower(&symbols[..k].iter().copied().chain(shared).collect_vec());
        let mut high_digits = high_digits.into_iter();
        for group in symbols[k..].chunks(size) {
            let digits = [group[0]].into_iter().chain(high_digits.by_ref().take(group.len() - 1));
            self.replace(grouped_level(b, inner, &digits.collect_vec()));
        }
        Ok(self.levels[..data_cells].to_vec())
    }

    fn symmetric(&mut self, bits: usize, upper: &Inner) -> Result<Vec<Net>> {
        let (b, inner) = (self.b, &self.code.inner);
        let symbols = self.decode(inner, "inner", &self.remainders.clone())?;
        b.stage(
            "upper parts",
            "each level divided by the modulus, once its error is subtracted as if it were upward. \
             After a downward error that is 1 too low, which flips one bit of its Gray code.",
        );
        let gray =
            izip!(&self.read, &self.remainders, &symbols).flat_map(|(&level, &read, &stored)| {
                let part = function_of(b, level, bits, |x| x / inner.modulus);
                to_gray(b, b.sub(part, b.resize(with_borrow(b, read, stored).1, bits)))
            });
        let gray = self.decode(upper, "upper", &gray.collect_vec())?;
        b.stage("correction", "a level is its upper part times the modulus, plus its symbol.");
        for (bits, &symbol) in gray.chunks(bits).zip(&symbols) {
            self.replace(compose(b, inner, Number::of(from_gray(b, bits)), symbol));
        }
        Ok([&symbols[..inner.data_symbols()], &gray[..upper.data_symbols()]].concat())
    }

    fn decode(&mut self, inner: &Inner, name: &str, word: &[Net]) -> Result<Vec<Net>> {
        self.b.stage(&format!("{name} code"), format!("the {}.", inner.code.datasheet().title));
        let InnerNets { symbols, syndrome, changed, failed } =
            inner.build_decoder(self.b, name, word)?;
        self.syndromes.push(syndrome);
        self.changes.push(changed);
        self.faults.push(failed);
        Ok(symbols)
    }

    /// Repairs the first cells: each is lowered to the nearest level that has its symbol as
    /// remainder.
    fn lower(&mut self, symbols: &[Net]) {
        let (b, modulus, magnitude) =
            (self.b, self.code.inner.modulus, self.code.spec.magnitude as u64);
        b.stage(
            "correction",
            "subtract from each level its error: the remainder as read minus the repaired one.",
        );
        for (cell, &symbol) in symbols.iter().enumerate() {
            let error = difference_modulo(b, self.remainders[cell], symbol, modulus);
            let error = b.name(format!("error{cell}"), error);
            let (read, low) = (self.read[cell], symbol.width());
            let (level, is_negative) = if modulus.is_power_of_two() && low < read.width() {
                // The repaired low bits are the symbol itself. So they need no subtractor, and the
                // high bits only lose the borrow.
                let borrow = with_borrow(b, self.remainders[cell], symbol).1;
                let (high, is_negative) =
                    with_borrow(b, b.slice(read, low, read.width() - low), borrow);
                (b.concat(&[symbol, high]), is_negative)
            } else {
                with_borrow(b, read, error)
            };
            self.levels.push(b.name(format!("level{cell}"), level));
            self.faults.push(is_negative);
            self.faults.extend((magnitude + 1 < modulus).then(|| exceeds(b, error, magnitude)));
        }
    }

    /// Repairs the next cell, whose whole level the codes give. The word fails unless one error
    /// could have turned that level into the one that was read.
    fn replace(&mut self, level: Net) {
        let (b, spec, cell) = (self.b, &self.code.spec, self.levels.len());
        let level = b.name(format!("level{cell}"), b.resize(level, spec.cell_bits()));
        let (error, is_downward) = with_borrow(b, self.read[cell], level);
        let (most, wrap) = (spec.magnitude as u64, 1 << spec.cell_bits());
        let too_high = exceeds(b, error, most);
        self.faults.push(match spec.either_way() {
            0 => b.or(is_downward, too_high),
            _ => b.mux(is_downward, b.not(exceeds(b, error, wrap - most - 1)), too_high),
        });
        self.levels.push(level);
    }

    fn unpack(&mut self, digits: &[Net]) -> Net {
        let (b, mut parts, mut rest) = (self.b, Vec::new(), digits);
        b.stage(
            "unpacking",
            "join the digits into binary data. A number too large for its bits is flagged.",
        );
        for group in &self.code.groups {
            let (shift, radix, own) = (group.shift(), group.odd_radix(), &rest[..group.digits]);
            rest = &rest[group.digits..];
            parts.extend(own.iter().filter(|_| shift > 0).map(|&digit| b.slice(digit, 0, shift)));
            if radix > 1 {
                let highs = own.iter().map(|&digit| Number::of(digit).shifted_down(b, shift));
                let number = weighted_sum(b, &highs.zip(places(radix, group.digits)).collect_vec());
                self.faults.push(exceeds(b, number.net, (1 << group.number_bits()) - 1));
                parts.push(b.resize(number.net, group.number_bits()));
            }
        }
        b.concat(&parts)
    }
}

/// The low `width` bits of any function of a level.
fn function_of(b: &Builder, level: Net, width: usize, value: impl Fn(u64) -> u64) -> Net {
    table(b, level, width, (0..=Number::of(level).max).map(|x| (x, value(x))))
}

fn to_gray(b: &Builder, value: Net) -> Vec<Net> {
    let bits = b.bits(value).into_iter().chain([b.zeros(1)]);
    bits.tuple_windows().map(|(low, high)| b.xor(low, high)).collect()
}
