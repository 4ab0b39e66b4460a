//! Codes for asymmetric limited-magnitude errors in multi-level cells, from chapter 2 of Cassuto's
//! thesis "Coding Techniques for Data-Storage Systems".
//!
//! An error raises a cell by 1 to L levels. For a modulus M above L, the amount is the change of
//! the level modulo M. So an ordinary code over M symbols, the inner code, protects just the
//! levels' remainders, and the rest of each cell is free for data. The decoder repairs the
//! remainders, and takes what each has gained off its cell.

mod circuit;
mod claims;
mod code;
mod datasheet;
mod inner;
mod model;
mod packing;
mod report;
mod trials;

use std::cmp::Reverse;

use anyhow::Result;
use clap::{Args, ValueEnum};
use itertools::Itertools;
use serde::{Deserialize, Serialize};

use self::code::{CellCode, CellFormat};
use self::inner::{FIELD_ORDERS, Inner, InnerFamily, InnerRequest, Misfit};
use crate::codes::{Code, Family, Need, Offer, Parameters};
use crate::hardware::netlist::ModuleCost;
use crate::math::bits_for;
use crate::support::error::{refusal, require_range};
use crate::support::table::Table;
use crate::support::text::counted;

pub const FAMILIES: &[Family] = &[Family::of::<Alm>()];

const MAX_CELLS: usize = 2048;
const MAX_LEVELS: usize = 256;
const MAX_ERRORS: usize = 64;

#[derive(Args, Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct Alm {
    /// Cells in a word, check cells included, 1 to 2048
    #[arg(long, value_name = "N")]
    pub cells: usize,

    /// Levels of a cell, 3 to 256
    #[arg(long, value_name = "Q")]
    pub levels: usize,

    /// The most levels by which an error moves a cell, 1 to Q - 2
    #[arg(long, value_name = "L")]
    pub magnitude: usize,

    /// Upward errors to correct, 1 to 64; 0 with --symmetric
    #[arg(long, value_name = "T")]
    pub correct: usize,

    /// Keep data and checks in separate cells
    #[arg(long)]
    #[serde(default)]
    pub systematic: bool,

    /// Further errors to correct, in either direction, 0 to 64
    #[arg(long, value_name = "T2")]
    pub symmetric: Option<usize>,

    /// The code on the remainders; it decides the codewords [default: the one that stores the
    /// most bits, and of those the first]
    #[arg(long, value_enum, value_name = "FAMILY")]
    pub inner: Option<InnerFamily>,

    /// What the levels are reduced by, above L; it decides the codewords [default: the least
    /// that the inner code has]
    #[arg(long, value_name = "M")]
    pub modulus: Option<usize>,
}

impl Parameters for Alm {
    const FAMILY: &str = "alm";
    const ABOUT: &str = "limited-magnitude flash-cell code";
    const GUARANTEE: &str = "corrects T cells too high by up to L levels";
    const EXAMPLE: &str = "--cells 16 --levels 12 --magnitude 2 --correct 2";
    const TINY_DESIGNS: &[&str] = &[
        "--cells 4 --levels 6 --magnitude 2 --correct 1",
        "--cells 7 --levels 4 --magnitude 1 --correct 1",
    ];
    const TEST_RANGES: &str = "\
        --cells 1..14, --levels 2..17, --magnitude 1..3, --correct 0..3, ?--systematic, \
        ?--symmetric 0..2, ?--inner hsiao|hamming|bch|repetition, ?--modulus 2..5";

    fn candidates(_need: &Need) -> Offer {
        Err("corrects small shifts of flash levels, not flipped bits")
    }

    fn report_tables(code: &dyn Code, _modules: &[ModuleCost]) -> Vec<Table> {
        code.downcast()
            .map_or(Vec::new(), |code| vec![report::capacity(code), report::inner_codes(code)])
    }

    fn build(&self) -> Result<Box<dyn Code>> {
        Ok(Box::new(self.code()?))
    }
}

impl Alm {
    /// How many of the errors may be downward.
    fn either_way(&self) -> usize {
        self.symmetric.unwrap_or(0)
    }

    fn errors(&self) -> usize {
        self.correct + self.either_way()
    }

    fn cell_bits(&self) -> usize {
        bits_for(self.levels as u64 - 1)
    }

    fn code(&self) -> Result<CellCode> {
        self.check()?;
        let families = InnerFamily::value_variants().iter();
        let (mut fits, misfits): (Vec<_>, Vec<_>) = families
            .map(|&family| self.around(family).map_err(|misfit| (family, misfit)))
            .partition_result();
        let alternatives = fits.iter().map(CellCode::summary).collect_vec();
        let chosen = match self.inner {
            None => fits.iter().position_min_by_key(|code| Reverse(code.data_bits())),
            Some(family) => fits.iter().position(|code| code.inner.family == family),
        };
        match chosen {
            Some(chosen) => Ok(CellCode { alternatives, ..fits.remove(chosen) }),
            None => Err(self.explain(&misfits, &fits)),
        }
    }

    fn check(&self) -> Result<()> {
        let (levels, magnitude) = (self.levels, self.magnitude);
        require_range("--cells", self.cells, 1..=MAX_CELLS)?;
        require_range("--levels", levels, 3..=MAX_LEVELS)?;
        require_range("--symmetric", self.either_way(), 0..=MAX_ERRORS)?;
        require_range("--correct", self.correct, usize::from(self.either_way() == 0)..=MAX_ERRORS)?;
        if self.systematic && self.either_way() > 0 {
            return Err(refusal(
                "no construction is both systematic and proof against downward errors",
                "drop --systematic, or drop --symmetric if errors only go up",
            ));
        }
        let (most, reason) = match self.either_way() {
            0 => (levels - 2, "a level must hold more than the remainder that is protected"),
            _ => (levels / 2 - 1, "--symmetric needs 2(L + 1) levels"),
        };
        if magnitude > most {
            let least =
                if self.either_way() == 0 { magnitude } else { magnitude.saturating_mul(2) };
            let remedies = [
                (most > 0).then(|| format!("use --magnitude {most}")),
                (least <= MAX_LEVELS - 2).then(|| format!("use --levels {}", least + 2)),
                Some("protect whole cells with `gen rs`".into()),
            ];
            return Err(refusal(
                format!("--magnitude {magnitude} is too large for {levels} levels: {reason}"),
                remedies.into_iter().flatten().join(", or "),
            ));
        }
        require_range("--magnitude", magnitude, 1..=most)?;
        let range = magnitude + 1..=self.largest_modulus();
        self.modulus.map_or(Ok(()), |modulus| require_range("--modulus", modulus, range))
    }

    fn largest_modulus(&self) -> usize {
        if self.either_way() == 0 { self.levels } else { self.levels / 2 }
    }

    fn modulus_for(&self, family: InnerFamily) -> Result<usize, Misfit> {
        let least = self.magnitude + 1;
        let field = FIELD_ORDERS.into_iter().find(|&order| order >= least);
        match self.modulus.or(field.filter(|_| family != InnerFamily::Repetition)).unwrap_or(least)
        {
            modulus if modulus <= self.largest_modulus() => Ok(modulus),
            modulus => {
                let levels = if self.either_way() == 0 { modulus } else { 2 * modulus };
                Err(Misfit::Limit(format!("over GF({modulus}) it needs {levels} levels")))
            }
        }
    }

    /// The construction that the options ask for, around an inner code of this family.
    fn around(&self, family: InnerFamily) -> Result<CellCode, Misfit> {
        let (modulus, levels) = (self.modulus_for(family)?, self.levels);
        let is_gray = self.systematic && modulus == 2;
        let per_check_cell = if is_gray { levels.ilog2() as usize } else { 1 };
        // Modulo M, a downward error looks like a large upward one.
        let magnitude = if self.either_way() == 0 { self.magnitude } else { modulus - 1 };
        let request = InnerRequest {
            modulus,
            magnitude,
            corrects: self.errors(),
            cells: self.cells,
            per_check_cell,
        };
        let inner = Inner::new(family, &request)?;
        let format = match self.either_way() {
            0 if is_gray => CellFormat::Gray { bits: per_check_cell },
            0 if self.systematic => {
                let fits = |&digits: &u32| 2 * modulus.pow(digits) - modulus <= levels;
                CellFormat::Grouped { digits: (1..).take_while(fits).count() }
            }
            0 => CellFormat::Plain,
            corrects => {
                let bits = (levels / modulus).ilog2() as usize;
                CellFormat::Symmetric {
                    bits,
                    upper: Inner::best_binary(bits * self.cells, corrects)?,
                }
            }
        };
        Ok(CellCode::new(self.clone(), inner, format))
    }

    /// Why the inner code that was asked for, or every one, does not fit, and what is nearest.
    fn explain(&self, misfits: &[(InnerFamily, Misfit)], fits: &[CellCode]) -> anyhow::Error {
        let wanted = misfits.iter().filter(|(family, _)| self.inner.is_none_or(|f| f == *family));
        let cells = wanted.clone().filter_map(|(_, misfit)| misfit.least_cells()).min();
        let task = format!("{} of magnitude {}", counted(self.errors(), "error"), self.magnitude);
        let others = fits.iter().map(|code| format!("--inner {}", code.inner.family.name()));
        let mut remedies = others.collect_vec();
        let cause = match (cells, self.inner) {
            (Some(cells), _) => {
                remedies.insert(0, format!("--cells {cells} or more"));
                format!("--cells {} is too few to correct {task}", self.cells)
            }
            (None, forced) => {
                let subject =
                    forced.map_or("no inner code corrects", |_| "the inner code cannot correct");
                let reasons = wanted.map(|(family, misfit)| format!("{}: {misfit}", family.name()));
                let reasons = reasons.format("; ");
                format!("{subject} {task} in {} ({reasons})", counted(self.cells, "cell"))
            }
        };
        if remedies.is_empty() {
            remedies = self.nearest();
        }
        refusal(cause, format!("use {}", remedies.join(", or ")))
    }

    /// For each parameter that is enough by itself, its nearest value at which a code fits.
    fn nearest(&self) -> Vec<String> {
        let fits = |near: &Alm| {
            let families = InnerFamily::value_variants();
            near.check().is_ok() && families.iter().any(|&family| near.around(family).is_ok())
        };
        let lower = |flag: &str, value: usize, set: fn(&mut Alm, usize)| {
            let found = (1..value).rev().find(|&lower| {
                let mut near = self.clone();
                set(&mut near, lower);
                fits(&near)
            });
            found.map(|lower| format!("{flag} {lower}"))
        };
        let remedies = [
            lower("--correct", self.correct, |near, value| near.correct = value),
            lower("--symmetric", self.either_way(), |near, value| near.symmetric = Some(value)),
            lower("--magnitude", self.magnitude, |near, value| near.magnitude = value),
            self.modulus.map(|_| "the default --modulus".into()),
            Some("several words of fewer cells".into()),
        ];
        remedies.into_iter().flatten().collect()
    }
}

#[cfg(test)]
mod tests;
