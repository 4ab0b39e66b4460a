//! MacKay's alist format for sparse matrices.
//!
//! It has the numbers of columns and rows, their largest weights, the weight of each column and of
//! each row, and then the places of the ones by column and again by row. Places count from 1, and
//! short lists may be padded with 0.

use anyhow::{Context, Result};

use super::lines::{Line, shown};
use super::require_size;
use crate::math::{BitMatrix, Bits};
use crate::support::error::refusal;

const REMEDY: &str = "export the alist again, or write the matrix as rows of 0s and 1s";

/// Two lines of two numbers, then more numbers that cannot all be rows of digits.
pub fn is_alist(lines: &[Line]) -> bool {
    let [size, weights, rest @ ..] = lines else { return false };
    let (Some((1.., 1..)), Some(_)) = (size.as_pair(), weights.as_pair()) else { return false };
    rest.iter().any(|line| line.text.contains(|c| ('2'..='9').contains(&c)))
}

pub fn parse(lines: &[Line]) -> Result<Vec<Bits>> {
    let mut numbers = Numbers(lines.iter().flat_map(|line| line.tokens().map(move |t| (line, t))));
    let (width, height) = (numbers.next(1, usize::MAX)?, numbers.next(1, usize::MAX)?);
    require_size(height, width)?;
    let (column_most, row_most) = (numbers.next(0, height)?, numbers.next(0, width)?);
    let mut weights =
        |count, most| -> Result<Vec<usize>> { (0..count).map(|_| numbers.next(0, most)).collect() };
    let (column_weights, row_weights) = (weights(width, column_most)?, weights(height, row_most)?);
    let columns = numbers.lists(&column_weights, height)?;
    let rows = numbers.lists(&row_weights, width)?;

    if let Some((line, token)) = numbers.0.find(|&(_, token)| token != "0") {
        let cause = format!("{} is past the end of the alist", shown(token));
        return Err(refusal(cause, REMEDY).context(line.place()));
    }
    let by_columns = BitMatrix::from_columns(height, columns);
    match rows.iter().zip(by_columns.rows()).position(|(row, other)| row != other) {
        Some(row) => {
            let cause = format!("the alist's lists by column and by row differ in row {}", row + 1);
            Err(refusal(cause, REMEDY))
        }
        None => Ok(rows),
    }
}

struct Numbers<I>(I);

impl<'a, I: Iterator<Item = (&'a Line, &'a str)>> Numbers<I> {
    fn next(&mut self, least: usize, most: usize) -> Result<usize> {
        let (line, token) = self.0.next().ok_or_else(|| refusal("the alist ends early", REMEDY))?;
        let number = token.parse().ok().filter(|number| (least..=most).contains(number));
        let cause = || format!("{} is out of range at this place of an alist", shown(token));
        number.ok_or_else(|| refusal(cause(), REMEDY)).with_context(|| line.place())
    }

    /// For each weight, a word of `width` bits with that many ones.
    fn lists(&mut self, weights: &[usize], width: usize) -> Result<Vec<Bits>> {
        let list = |&weight: &usize| {
            let (mut word, mut ones) = (Bits::zeros(width), 0);
            while ones < weight {
                let Some(place) = self.next(0, width)?.checked_sub(1) else { continue };
                if word.get(place) {
                    return Err(refusal(
                        format!("a list of the alist has {} twice", place + 1),
                        REMEDY,
                    ));
                }
                word.set(place, true);
                ones += 1;
            }
            Ok(word)
        };
        weights.iter().map(list).collect()
    }
}
