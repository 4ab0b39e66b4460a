//! The bits that the code stores, beside the bound and beside codes that ignore the error model.

use std::collections::HashSet;
use std::iter::successors;

use itertools::iproduct;

use super::Alm;
use super::code::CellCode;
use super::model::to_gray;
use crate::support::table::{Table, row};

pub fn capacity(code: &CellCode) -> Table {
    let (spec, whole_bits) = (&code.spec, code.spec.levels.ilog2() as usize);
    let raw = spec.cells as f64 * (spec.levels as f64).log2();
    let entry = |name: String, bits: f64| row![name, bits, bits / spec.cells as f64, raw - bits];
    let bch = |mapping: &str, flips: usize| {
        let corrects = spec.errors() * flips;
        let bits = bch_data_bits(spec.cells * whole_bits, corrects);
        entry(format!("BCH on the cells' {mapping} bits, T = {corrects}"), bits as f64)
    };
    let rows = [
        entry("this code".into(), code.data_bits() as f64),
        entry("sphere-packing bound".into(), raw - log_sphere(spec)),
        bch("Gray", gray_flips(spec, whole_bits)),
        bch("binary", whole_bits),
    ];
    Table::new("capacity", "Bits stored", &["code", "data bits", "bits a cell", "bits lost"], rows)
}

pub fn inner_codes(code: &CellCode) -> Table {
    let rows = code.alternatives.iter().map(|other| {
        row![other.family.name(), other.title, other.data_bits, other.family == code.inner.family]
    });
    Table::new(
        "inner_codes",
        "Inner codes that fit",
        &["inner", "code", "data bits", "chosen"],
        rows,
    )
}

/// log2 of the number of covered errors, when levels wrap around (Theorem 2.6 of the thesis).
pub(super) fn log_sphere(spec: &Alm) -> f64 {
    let log_choose = |n: usize, k: usize| -> f64 {
        (0..k).map(|i| ((n - i) as f64 / (i + 1) as f64).log2()).sum()
    };
    let shapes = iproduct!(0..=spec.errors().min(spec.cells), 0..=spec.either_way());
    let logs = shapes.filter(|(wrong, down)| down <= wrong).map(|(wrong, down)| {
        let sizes = wrong as f64 * (spec.magnitude as f64).log2();
        log_choose(spec.cells, wrong) + log_choose(wrong, down) + sizes
    });
    // The counts themselves can be beyond a float's range.
    logs.reduce(|a, b| a.max(b) + (1.0 + (-(a - b).abs()).exp2()).log2()).unwrap_or_default()
}

/// The most bits of the Gray code that one covered error changes.
fn gray_flips(spec: &Alm, bits: usize) -> usize {
    let steps = iproduct!(0..1 << bits, 1..=spec.magnitude as i64);
    let flips =
        steps.filter(|(level, error)| level + error < spec.levels as i64).map(|(level, error)| {
            to_gray(level, bits).zip(to_gray(level + error, bits)).filter(|(a, b)| a != b).count()
        });
    flips.max().unwrap_or(1)
}

/// The data bits of the narrow-sense binary BCH code, shortened or padded to this length.
pub(super) fn bch_data_bits(length: usize, corrects: usize) -> usize {
    let data_bits = |degree: u32| {
        let period = (1usize << degree) - 1;
        let conjugates =
            |root| successors(Some(root), |root| Some(2 * root % period)).take(degree as usize);
        let roots: HashSet<usize> =
            (1..=2 * corrects).flat_map(|root| conjugates(root % period)).collect();
        length.min(period).saturating_sub(roots.len())
    };
    data_bits(length.ilog2().max(1)).max(data_bits(length.ilog2() + 1))
}
