//! The cell formats as conditions on the cells' levels, for the prover.

use itertools::Itertools;

use super::code::{CellCode, CellFormat};
use super::inner::Inner;
use super::model::to_gray;
use crate::codes::claims::{Allowed, Check, Data, DataField, LevelClaims, Role, Shifts, Term};
use crate::math::Bits;
use crate::math::bits_for;

/// A function of one cell's level: the cell, and the value for each level that its bits can hold.
type CellFunction = (usize, Vec<u64>);

pub fn claims(code: &CellCode) -> LevelClaims<'_> {
    let mut checks = checks_of(&code.inner, &inner_symbols(code));
    if let CellFormat::Symmetric { bits, upper } = &code.format {
        let symbols = upper_bits(code, *bits).into_iter().map(|bit| vec![bit]).collect_vec();
        let later = |check| Check { role: Role::Later, ..check };
        checks.extend(checks_of(upper, &symbols).into_iter().map(later));
    }
    let listed = |cell| (0..1 << code.spec.cell_bits()).map(|x| allows(code, cell, x)).collect();
    LevelClaims {
        allowed: (0..code.spec.cells).map(|cell| Allowed::Listed(listed(cell))).collect(),
        checks,
        copies: Vec::new(),
        data: Data::Packed(data_fields(code)),
        numerals: Vec::new(),
        repaired: code.spec.cells,
        shifts: Shifts::Upward { downward: code.spec.either_way() },
        locator: None,
    }
}

fn tabulated(code: &CellCode, cell: usize, value: impl Fn(u64) -> u64) -> CellFunction {
    (cell, (0..1 << code.spec.cell_bits()).map(value).collect())
}

/// Whether the encoder ever gives `cell` this level.
fn allows(code: &CellCode, cell: usize, level: u64) -> bool {
    let (modulus, k) = (code.inner.modulus, code.inner.data_symbols());
    match code.format {
        CellFormat::Symmetric { bits, .. } => level < modulus << bits,
        _ if cell < code.data_cells() => level < code.spec.levels as u64,
        CellFormat::Plain => level < code.digit_runs()[1].0 * modulus,
        CellFormat::Gray { bits } => level >> bits == 0,
        CellFormat::Grouped { digits } => {
            let symbols = digits.min(code.spec.cells - k - (cell - code.data_cells()) * digits);
            level % (2 * modulus) < modulus && level < 2 * modulus.pow(symbols as u32)
        }
    }
}

/// Each symbol of the inner code is the sum of some functions of cells.
fn inner_symbols(code: &CellCode) -> Vec<Vec<CellFunction>> {
    let (modulus, k, cells) = (code.inner.modulus, code.inner.data_symbols(), code.spec.cells);
    let remainder = |cell| tabulated(code, cell, |level| level % modulus);
    let (mut symbols, mut partners) = ((0..k).map(|cell| vec![remainder(cell)]).collect_vec(), k..);
    symbols.extend((0..code.inner.length - k).map(|index| match code.format {
        CellFormat::Plain | CellFormat::Symmetric { .. } => vec![remainder(k + index)],
        CellFormat::Gray { bits } => vec![gray_bit(code, k + index / bits, 1, bits, index % bits)],
        CellFormat::Grouped { digits } => {
            let cell = cells - (cells - k).div_ceil(digits) + index / digits;
            match modulus.pow((index % digits) as u32) {
                1 => vec![remainder(cell)],
                place => {
                    let high_digits = tabulated(code, cell, |level| level / 2 / place % modulus);
                    partners.next().map(remainder).into_iter().chain([high_digits]).collect()
                }
            }
        }
    }));
    symbols
}

/// A bit of the Gray code of the cell's level over `divisor`.
fn gray_bit(code: &CellCode, cell: usize, divisor: u64, bits: usize, bit: usize) -> CellFunction {
    tabulated(code, cell, |level| to_gray((level / divisor) as i64, bits).nth(bit).unwrap_or(0))
}

fn upper_bits(code: &CellCode, bits: usize) -> Vec<CellFunction> {
    let of_cell = |(cell, bit)| gray_bit(code, cell, code.inner.modulus, bits, bit);
    (0..code.spec.cells).cartesian_product(0..bits).map(of_cell).collect()
}

/// The inner code's parity checks as sums over cells, and a check for each spare symbol. A symbol
/// of a binary field counts as one digit for each bit. The syndrome is linear in the digits, so the
/// model's syndrome of a word with one digit at 1 is that digit's column of the check matrix.
fn checks_of(inner: &Inner, symbols: &[Vec<CellFunction>]) -> Vec<Check> {
    let modulus = if inner.adds_by_xor() { 2 } else { inner.modulus };
    let (shape, digit_bits) = (inner.code.shape(), bits_for(modulus - 1));
    let digits_each = inner.symbol_bits() / digit_bits;
    // `factors` has one for each digit of the symbol.
    let terms = |symbol: usize, factors: Vec<u64>| {
        let term = move |(cell, values): &CellFunction| {
            let digits = |&value| Bits::from_u64(inner.symbol_bits(), value).fields(digit_bits);
            let dot = |value| digits(value).iter().zip(&factors).map(|(x, y)| x * y).sum::<u64>();
            (*cell, Term::Table(values.iter().map(|value| dot(value) % modulus).collect()))
        };
        symbols[symbol].iter().map(term)
    };

    let column = |bit| {
        let word = Bits::from_ones(shape.code_bits, [bit]);
        inner.code.decode(&word, &Bits::zeros(0)).syndrome.fields(digit_bits)
    };
    let columns = (0..shape.code_bits).step_by(digit_bits).map(column).collect_vec();
    let of_syndrome = (0..shape.syndrome_bits / digit_bits).map(|row| {
        let factors = columns.chunks(digits_each).map(|own| own.iter().map(|c| c[row]).collect());
        let terms = factors.enumerate().flat_map(|(symbol, factors)| terms(symbol, factors));
        Check { modulus, terms: terms.collect(), role: Role::Syndrome(row * digit_bits) }
    });
    let spare_digits = (inner.used_symbols()..inner.length).cartesian_product(0..digits_each);
    let spare = spare_digits.map(|(symbol, digit)| {
        let factors = (0..digits_each).map(|index| u64::from(index == digit)).collect();
        Check { modulus, terms: terms(symbol, factors).collect(), role: Role::Spare }
    });
    of_syndrome.chain(spare).collect()
}

/// The data bits as sums over cells, which undo the packing.
fn data_fields(code: &CellCode) -> Vec<Vec<DataField>> {
    let (modulus, k) = (code.inner.modulus, code.data_cells());
    let digits = match &code.format {
        CellFormat::Symmetric { bits, upper } => {
            let remainders = (0..k).map(|cell| tabulated(code, cell, |level| level % modulus));
            remainders
                .chain(upper_bits(code, *bits).into_iter().take(upper.data_symbols()))
                .collect()
        }
        _ => {
            let digit = |cell| tabulated(code, cell, |x| if cell < k { x } else { x / modulus });
            (0..code.spec.cells).map(digit).collect_vec()
        }
    };
    let term = |(cell, values): &CellFunction, value: &dyn Fn(u64) -> u64| {
        (*cell, Term::Table(values.iter().map(|&digit| value(digit)).collect()))
    };

    let mut digits = digits.iter();
    let fields = code.groups.iter().map(|group| {
        let (own, shift) = (digits.by_ref().take(group.digits).collect_vec(), group.shift());
        let low_end = |digit: &&CellFunction| DataField {
            width: shift,
            terms: vec![term(digit, &|value| value % (1 << shift))],
        };
        let high_end = |(digit, place): (&&CellFunction, u32)| {
            term(digit, &|value| (value >> shift) * group.odd_radix().pow(place))
        };
        let terms = own.iter().zip(0..).map(high_end).collect();
        let all = own.iter().map(low_end).chain([DataField { width: group.number_bits(), terms }]);
        all.filter(|field| field.width > 0).collect()
    });
    fields.collect()
}
