//! Which of a matrix's columns are check bits. A check matrix fixes the set of codewords, and
//! this choice fixes which of them stands for which data.

use std::cmp::Reverse;

use anyhow::Result;
use itertools::Itertools;

use crate::math::{BitMatrix, Bits};
use crate::support::error::refusal;
use crate::support::text::counted;

pub struct Positions {
    /// The positions of the data bits, then those of the check bits, each ascending.
    pub order: Vec<usize>,
    data_bits: usize,
    /// Says so, when the stored words may well have their check bits elsewhere.
    pub note: Option<String>,
}

impl Positions {
    /// The rows of `matrix` are independent. Unless positions are `given`, the check bits are the
    /// last columns if those are independent, and else the lightest that are, the last first.
    pub fn new(matrix: &BitMatrix, given: Option<&str>) -> Result<Self> {
        let (rank, length) = (matrix.row_count(), matrix.column_count());
        if let Some(given) = given {
            return Ok(Self::with_checks(length, &independent_positions(matrix, given)?, None));
        }
        let weights = matrix.columns().iter().map(Bits::weight).collect_vec();
        let lightest_first = (0..length).sorted_by_key(|&j| (weights[j], Reverse(j)));
        let lightest = matrix.reduced(lightest_first).1.into_iter().sorted().collect_vec();
        let last = (length - rank..length).collect_vec();
        let total = |positions: &[usize]| positions.iter().map(|&j| weights[j]).sum::<usize>();

        if matrix.reduced(last.iter().copied()).1.len() < rank {
            let note = format!(
                "the last {rank} columns are dependent, so the check bits are bits {}; \
                 --check-positions chooses others",
                ranges(&lightest, ", ")
            );
            return Ok(Self::with_checks(length, &lightest, Some(note)));
        }
        let note = (total(&lightest) < total(&last)).then(|| {
            format!(
                "the check bits are the top {rank}; if your stored words have them at the lightest \
                 columns, add --check-positions {}",
                ranges(&lightest, ",")
            )
        });
        Ok(Self::with_checks(length, &last, note))
    }

    pub fn with_checks(length: usize, checks: &[usize], note: Option<String>) -> Self {
        let order = (0..length).sorted_by_key(|position| checks.contains(position)).collect();
        Self { order, data_bits: length - checks.len(), note }
    }

    pub fn check_positions(&self) -> &[usize] {
        &self.order[self.data_bits..]
    }

    /// The value of --check-positions, unless the check bits are the highest.
    pub fn as_argument(&self) -> Option<String> {
        (!self.order.is_sorted()).then(|| ranges(self.check_positions(), ","))
    }

    /// The layout of a code whose words do not hold the data as it is.
    pub fn sentence_for_mixed_data(&self) -> String {
        format!(
            "The codeword of data d is d times the given generator matrix, whose row i belongs to \
             data bit i. Bits {} serve as check bits, and the data is computed from the others.",
            ranges(self.check_positions(), ", ")
        )
    }

    /// The layout in a sentence, unless it is the usual one.
    pub fn sentence(&self) -> Option<String> {
        (!self.order.is_sorted()).then(|| {
            format!(
                "The check bits are codeword bits {}. The data fills the others, bit 0 lowest.",
                ranges(self.check_positions(), ", ")
            )
        })
    }

    /// A stored word with its data moved to the low bits.
    pub fn gather(&self, word: &Bits) -> Bits {
        Bits::from_fn(word.width(), |index| word.get(self.order[index]))
    }

    /// The inverse of [`Self::gather`].
    pub fn scatter(&self, word: &Bits) -> Bits {
        Bits::from_ones(word.width(), word.ones().map(|index| self.order[index]))
    }
}

fn refuse_list(matrix: &BitMatrix, cause: String) -> anyhow::Error {
    let (rank, length) = (matrix.row_count(), matrix.column_count());
    let example = matrix.reduced((0..length).rev()).1.into_iter().rev().collect_vec();
    let (columns, example) = (counted(rank, "independent column"), ranges(&example, ","));
    let remedy = format!("list {columns} from 0 to {}, such as {example}", length - 1);
    refusal(format!("--check-positions {cause}"), remedy)
}

/// The positions in a list such as `0-2,4`: one for each row of `matrix`.
pub fn listed_positions(matrix: &BitMatrix, list: &str) -> Result<Vec<usize>> {
    let (rank, length) = (matrix.row_count(), matrix.column_count());
    let refuse = |cause| refuse_list(matrix, cause);
    let mut given = Vec::new();
    for item in list.split(',') {
        let (first, last) = item.split_once('-').unwrap_or((item, item));
        match (first.parse::<usize>(), last.parse()) {
            (Ok(first), Ok(last)) if first <= last && last < length => given.extend(first..=last),
            _ => return Err(refuse(format!("has {item:?}, which is no column or range of them"))),
        }
        if let Some(repeated) = given.iter().duplicates().next() {
            return Err(refuse(format!("has {repeated} twice")));
        }
    }
    if given.len() != rank {
        let listed = counted(given.len(), "position");
        return Err(refuse(format!("has {listed}, and the matrix has rank {rank}")));
    }
    Ok(given)
}

/// The listed positions, if the check bits can lie there.
fn independent_positions(matrix: &BitMatrix, list: &str) -> Result<Vec<usize>> {
    let (given, refuse) = (listed_positions(matrix, list)?, |cause| refuse_list(matrix, cause));
    let (_, pivots) = matrix.reduced(given.iter().copied());
    match given.iter().find(|position| !pivots.contains(position)) {
        Some(sum) => Err(refuse(format!("has {sum}, whose column is a sum of those before it"))),
        None => Ok(given),
    }
}

/// Ascending numbers as `0,1,3,7-10`.
fn ranges(numbers: &[usize], separator: &str) -> String {
    let run = |run: &[usize]| match run {
        [first, _, .., last] => format!("{first}-{last}"),
        short => short.iter().join(separator),
    };
    numbers.chunk_by(|a, b| a + 1 == *b).map(run).join(separator)
}
