//! A picture of a design's matrix, whose size is bounded however large the matrix is.

use std::collections::BTreeMap;

use fastrand::Rng;
use itertools::Itertools;
use rayon::prelude::*;

use super::layout::WordLayout;
use crate::codes::Code;
use crate::math::{BitMatrix, Bits};
use crate::support::text::counted;

/// Cells across a band. More could not be told apart on paper.
const BAND_COLUMNS: usize = 160;
const MOST_BANDS: usize = 8;
/// Rows of cells in all bands together.
const MOST_ROWS: usize = 160;
/// Rows of cells when each stands for a block of the matrix.
const MOST_BLOCK_ROWS: usize = 64;
/// The shades of a block, from few ones to the most.
const SHADES: usize = 4;
const LARGEST_CELL_PIXELS: usize = 16;

pub struct Picture {
    rows: usize,
    columns: usize,
    ones: usize,
    /// Each entry of the matrix stands for the identity on this many bits.
    entry_bits: usize,
    /// The rows and columns of the matrix in each cell.
    block: (usize, usize),
    /// Cells across and down each band.
    pub width: usize,
    pub height: usize,
    pub bands: Vec<Band>,
}

/// A stretch of columns. A long matrix is wrapped like a line of text.
pub struct Band {
    pub first: usize,
    pub last: usize,
    pub width: usize,
    pub strokes: Vec<Stroke>,
}

/// All cells of one colour and shade.
pub struct Stroke {
    pub is_check: bool,
    pub opacity: f64,
    pub path: String,
}

impl Picture {
    pub fn new(matrix: &BitMatrix, entry_bits: usize, layout: Option<&WordLayout>) -> Self {
        let (rows, columns) = (matrix.row_count(), matrix.column_count());
        let band_count = columns.div_ceil(BAND_COLUMNS);
        let (block, width) = match band_count <= MOST_BANDS && band_count * rows <= MOST_ROWS {
            true => ((1, 1), columns.div_ceil(band_count)),
            false => ((rows.div_ceil(MOST_BLOCK_ROWS), band_count), columns.div_ceil(band_count)),
        };
        let shades = shades(matrix, block);
        let is_check = |cell: usize| {
            let last = ((cell + 1) * block.1).min(columns) - 1;
            layout.is_some_and(|layout| layout.is_check(last * entry_bits))
        };
        let across = columns.div_ceil(block.1);
        let band = |start: usize| {
            let cells = start..(start + width).min(across);
            let inks =
                shades.iter().map(|row| cells.clone().map(|at| (is_check(at), row[at])).collect());
            Band {
                first: start * block.1,
                last: (cells.end * block.1).min(columns) - 1,
                width: cells.len(),
                strokes: strokes(inks),
            }
        };
        let bands = (0..across).step_by(width).map(band).collect();
        let (ones, height) = (matrix.weight(), shades.len());
        Self { rows, columns, ones, entry_bits, block, width, height, bands }
    }

    /// The matrix of a linear code that states none, read from the syndromes of its model. Where
    /// the code treats all bits of a symbol alike, it has an entry for each symbol.
    pub fn of_syndromes(code: &dyn Code, layout: &WordLayout) -> Option<Self> {
        let shape = code.shape();
        if !code.is_linear() {
            return None;
        }
        let clean = code.encode(&Bits::zeros(shape.data_bits));
        let none_erased = Bits::zeros(shape.erasure_bits);
        let syndrome = |error: &Bits| code.decode(&(&clean ^ error), &none_erased).syndrome;
        let lane = |word: &Bits, bits: usize, lane: usize| {
            Bits::from_fn(word.width() / bits, |entry| word.get(entry * bits + lane))
        };
        let with_entries_of = |bits: usize| {
            let column = |entry: usize| {
                lane(&syndrome(&Bits::from_ones(shape.code_bits, [entry * bits])), bits, 0)
            };
            let columns = (0..shape.code_bits / bits).into_par_iter().map(column).collect();
            let matrix = BitMatrix::from_columns(shape.syndrome_bits / bits, columns);
            let mut rng = Rng::with_seed(0);
            let explains_a_random_error = |_| {
                let error = Bits::random(shape.code_bits, &mut rng);
                let found = syndrome(&error);
                (0..bits).all(|at| matrix.apply(&lane(&error, bits, at)) == lane(&found, bits, at))
            };
            (0..16).all(explains_a_random_error).then(|| Self::new(&matrix, bits, Some(layout)))
        };
        let divides = |&bits: &usize| {
            shape.code_bits.is_multiple_of(bits) && shape.syndrome_bits.is_multiple_of(bits)
        };
        [shape.symbol_bits, 1].into_iter().dedup().filter(divides).find_map(with_entries_of)
    }

    pub fn caption(&self) -> String {
        let (rows, columns) = (counted(self.rows, "row"), counted(self.columns, "column"));
        let ones = counted(self.ones, "one");
        let column = match self.entry_bits {
            1 => "bit j".into(),
            bits => {
                format!("the {bits}-bit symbol j, and each one XORs that whole symbol into a check")
            }
        };
        let cell = match self.block {
            (1, 1) => "A filled cell is a one.".into(),
            (down, across) => format!(
                "A cell stands for {} of {}, and is the darker the more ones they hold.",
                counted(across, "column"),
                counted(down, "row")
            ),
        };
        format!(
            "{rows}, {columns} and {ones}. Row 0 is at the top. Column j belongs to {column}. {cell}"
        )
    }

    pub fn most_pixels(&self) -> usize {
        self.width * LARGEST_CELL_PIXELS
    }
}

/// For each block, 0 if it has no ones, and else up to [`SHADES`] for the fullest.
fn shades(matrix: &BitMatrix, (down, across): (usize, usize)) -> Vec<Vec<usize>> {
    let count = |rows: &[Bits]| {
        let mut counts = vec![0; matrix.column_count().div_ceil(across)];
        rows.iter().flat_map(Bits::ones).for_each(|column| counts[column / across] += 1);
        counts
    };
    let mut counts: Vec<Vec<usize>> = matrix.rows().chunks(down).map(count).collect();
    let fullest = counts.iter().flatten().fold(1, |most, &count| count.max(most));
    counts.iter_mut().flatten().for_each(|count| *count = (*count * SHADES).div_ceil(fullest));
    counts
}

/// Runs of equal cells become lines of width 1, which take the fewest characters.
fn strokes(rows: impl Iterator<Item = Vec<(bool, usize)>>) -> Vec<Stroke> {
    let mut paths: BTreeMap<(bool, usize), String> = BTreeMap::new();
    for (y, row) in rows.enumerate() {
        let (mut x, mut ends) = (0, BTreeMap::new());
        for (length, ink) in row.into_iter().dedup_with_count() {
            if ink.1 > 0 {
                *paths.entry(ink).or_default() += &match ends.insert(ink, x + length) {
                    Some(end) => format!("m{} 0h{length}", x - end),
                    None => format!("M{x} {y}.5h{length}"),
                };
            }
            x += length;
        }
    }
    let stroke = |((is_check, shade), path)| Stroke {
        is_check,
        opacity: shade as f64 / SHADES as f64,
        path,
    };
    paths.into_iter().map(stroke).collect()
}
