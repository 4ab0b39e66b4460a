//! The checker's part for a code over levels.

use std::sync::Arc;

use anyhow::{Context, Result};
use askama::Template;
use itertools::Itertools;

use super::{Properties, Stimulus, count_bits};
use crate::codes::claims::{Allowed, Data, LevelClaims, Shifts, Term};
use crate::codes::{Codec, Guarantee, Levels, Shape};

#[derive(Template)]
#[template(path = "checker_levels.sv", escape = "none")]
struct View<'a> {
    /// The template has two parts, which go before and after the instances.
    is_definitions: bool,
    shape: Shape,
    levels: Levels,
    guarantee: &'a Guarantee,
    claims: &'a LevelClaims<'a>,
    has_repaired: bool,
    /// Wide enough for every sum.
    sum_bits: usize,
    text: &'a Conditions,
}

impl View<'_> {
    fn cells(&self) -> usize {
        self.claims.allowed.len()
    }

    /// For a decoder that checks the range of the sums which it repairs, the top of that range.
    fn largest_repaired_sum(&self) -> Option<u64> {
        let Allowed::UpTo(most) = self.claims.allowed[0] else { return None };
        (self.claims.repaired > 0).then_some(most)
    }

    fn stored_bits(&self) -> usize {
        self.shape.code_bits / self.cells()
    }
}

/// The claims as expressions in `word`.
#[derive(Default)]
struct Conditions {
    field_bits: usize,
    sum_bits: usize,
    tables: Vec<Arc<[u64]>>,
    clean: Vec<String>,
    /// Where each field of the data starts, its width and its value.
    data: Vec<(usize, usize, String)>,
}

impl Conditions {
    fn level(&self, cell: usize) -> String {
        format!("word[{}+:{}]", cell * self.field_bits, self.field_bits)
    }

    fn term(&mut self, cell: usize, term: &Term) -> Option<String> {
        let values = match term {
            Term::Times(0) => return None,
            Term::Times(factor) => {
                return Some(format!("{}'d{factor}*{}", self.sum_bits, self.level(cell)));
            }
            Term::Table(values) => {
                Some(values).filter(|values| values.iter().any(|&value| value > 0))?
            }
        };
        let index =
            self.tables.iter().position(|table| table == values).unwrap_or(self.tables.len());
        self.tables.extend((index == self.tables.len()).then(|| values.clone()));
        Some(format!("table{index}({})", self.level(cell)))
    }

    fn sum(&mut self, terms: &[(usize, Term)]) -> String {
        let sum = terms.iter().filter_map(|(cell, term)| self.term(*cell, term)).join(" + ");
        if sum.is_empty() { format!("{}'d0", self.sum_bits) } else { sum }
    }

    fn add(&mut self, claims: &LevelClaims) {
        for (cell, allowed) in claims.allowed.iter().enumerate() {
            let condition = match allowed {
                Allowed::UpTo(most) => Some(format!("{} <= {most}", self.level(cell))),
                Allowed::Listed(levels) => {
                    let forbidden = Term::Table(levels.iter().map(|&is| u64::from(!is)).collect());
                    self.term(cell, &forbidden).map(|is_forbidden| format!("{is_forbidden} == 0"))
                }
            };
            self.clean.extend(condition);
        }
        for check in &claims.checks {
            let sum = self.sum(&check.terms);
            self.clean.push(format!("({sum}) % {0}'d{1} == {0}'d0", self.sum_bits, check.modulus));
        }
        for &(copy, first) in &claims.copies {
            self.clean.push(format!("{} == {}", self.level(copy), self.level(first)));
        }
        match &claims.data {
            Data::Cells(count) => self.data.push((
                0,
                count * self.field_bits,
                format!("word[0+:{}]", count * self.field_bits),
            )),
            Data::Packed(groups) => {
                for field in groups.iter().flatten() {
                    let (start, sum) = (
                        self.data.last().map_or(0, |last| last.0 + last.1),
                        self.sum(&field.terms),
                    );
                    self.clean.push(format!("({sum}) >> {} == {}'d0", field.width, self.sum_bits));
                    self.data.push((start, field.width, sum));
                }
            }
        }
    }
}

pub fn properties(codec: &Codec, claims: &LevelClaims) -> Result<Properties> {
    let (shape, levels) =
        (codec.code.shape(), codec.code.levels().context("the code has no levels")?);
    let fields = if let Data::Packed(groups) = &claims.data { &groups[..] } else { &[] };
    let sums = claims
        .checks
        .iter()
        .map(|check| &check.terms)
        .chain(fields.iter().flatten().map(|field| &field.terms));
    let largest = |(_, term): &(usize, Term)| match term {
        Term::Times(factor) => factor << levels.field_bits,
        Term::Table(values) => values.iter().copied().max().unwrap_or(0),
    };
    let moduli = claims.checks.iter().map(|check| check.modulus);
    let sum_bits = count_bits(
        sums.map(|terms| terms.iter().map(largest).sum()).chain(moduli).max().unwrap_or(0) as usize,
    );
    let mut text = Conditions { field_bits: levels.field_bits, sum_bits, ..Conditions::default() };
    text.add(claims);

    let (guarantee, has_repaired) = (&codec.guarantee(), codec.corrected_code);
    let view = View {
        is_definitions: true,
        shape,
        levels,
        guarantee,
        claims,
        has_repaired,
        sum_bits,
        text: &text,
    };
    let stimuli = [
        Stimulus { name: "data", width: shape.data_bits, meaning: "the data for the encoder" },
        Stimulus {
            name: "word",
            width: shape.read_bits,
            meaning: "a clean word; nothing is asserted of others",
        },
        Stimulus {
            name: "read",
            width: shape.read_bits,
            meaning: "what the decoder reads in its place",
        },
        Stimulus {
            name: "erased",
            width: shape.erasure_bits,
            meaning: "the columns that are known to be bad",
        },
    ];
    let inputs = [[].into(), [("code_i", "read_i".into())].into()];
    Ok(Properties {
        stimuli: stimuli.into_iter().filter(|stimulus| stimulus.width > 0).collect(),
        definitions: view.render()?,
        inputs,
        assertions: View { is_definitions: false, ..view }.render()?,
    })
}
