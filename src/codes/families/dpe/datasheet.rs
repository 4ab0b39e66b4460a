//! The guarantee and the layout, in words.

use itertools::Itertools;

use super::Metric;
use super::code::DotProductCode;
use super::scheme::DigitBlock;
use crate::codes::claims::FailedData;
use crate::codes::{Datasheet, ErrorUnit, Guarantee};
use crate::math::bits_for;
use crate::support::text::counted;

pub fn guarantee(code: &DotProductCode) -> Guarantee {
    let (spec, scheme) = (&code.spec, &code.scheme);
    let (t, d) = (spec.correct, spec.detects());
    let (unit, error) = match (spec.metric, spec.max_error.filter(|_| !spec.erasures)) {
        (Metric::L1, _) => {
            (ErrorUnit::Level, "A sum that is off by e counts as |e| errors.".into())
        }
        (_, None) => (ErrorUnit::Column, "An error is a wrong sum, by any amount.".into()),
        (_, Some(most)) => {
            (ErrorUnit::Column, format!("An error is a sum that is off by at most {most}."))
        }
    };
    let mut sentences = vec![match t {
        0 => format!("Never passes wrong data sums after up to {}.", counted(d, "error")),
        _ if d == t => format!("Gives the right data sums after any {}.", counted(t, "error")),
        _ => format!(
            "Gives the right data sums after any {}, and never passes wrong ones after {d}.",
            counted(t, "error")
        ),
    }];
    sentences.push(error);
    if spec.erasures {
        sentences.push(format!(
            "With f erased columns, whatever they read, it corrects e errors if e <= {t} and \
             2e + f <= {}.",
            spec.strength()
        ));
    }
    Guarantee {
        corrects: t,
        detects: d,
        erasures: if spec.erasures { spec.strength() } else { 0 },
        unit,
        strict: [0, scheme.columns].contains(&scheme.repaired),
        statement: sentences.join(" "),
    }
}

pub fn datasheet(code: &DotProductCode) -> Datasheet {
    let (spec, scheme) = (&code.spec, &code.scheme);
    let (k, n, entry, sum) =
        (spec.data_columns, scheme.columns, spec.entry_bits(), spec.sum_bits());
    let mut layout = vec![format!(
        "The encoder makes one row of the matrix: column j is bits [{entry}*j +: {entry}], below \
         {}. The decoder takes the product of {} inputs with the matrix: column j is bits \
         [{sum}*j +: {sum}], at most {}. The data is in {}.",
        spec.levels,
        spec.rows,
        spec.max_sum(),
        columns(0, k),
    )];
    let mut start = k;
    for DigitBlock { sums, places } in &scheme.blocks {
        let count = sums.rows.len() * places.len();
        let content = match (sums.modulus, &places[..]) {
            (2, _) => "a parity".into(),
            (modulus, [_]) => {
                format!("{} modulo {modulus}", counted(sums.rows.len(), "weighted sum"))
            }
            (modulus, _) => format!(
                "{} modulo {modulus}, in digits of weight {}",
                counted(sums.rows.len(), "weighted sum"),
                places.iter().join(", ")
            ),
        };
        layout.push(format!("In {}: {content}.", columns(start, count)));
        start += count;
    }
    if scheme.copies > 1 {
        let original = columns(scheme.repeated.start, scheme.repeated.len());
        let copies = scheme.copies - 1;
        layout.push(format!("In {}: {copies} copies of {original}.", columns(start, n - start)));
    }
    if (1..n).contains(&scheme.repaired) {
        layout.push(format!("The decoder repairs only {}.", columns(0, scheme.repaired)));
    }

    let checks = scheme.checks.iter().map(|sums| {
        let width = counted(bits_for(sums.modulus - 1), "bit");
        format!("{} modulo {} ({width})", counted(sums.rows.len(), "check"), sums.modulus)
    });
    let copies = (scheme.copies > 1).then(|| "a bit for copies that differ".to_owned());
    let ignores_bound = spec.erasures && spec.max_error.is_some();
    let note = "an erased sum may be off by any amount, so --max-error saves no columns";
    Datasheet {
        name: format!("dpe_{n}_{k}"),
        title: format!(
            "({n},{k}) dot-product code ({} scheme, {} levels)",
            scheme.name(),
            spec.levels
        ),
        layout,
        syndrome: format!("0 for a product; from bit 0, {}", checks.chain(copies).join(", ")),
        data_on_failure: FailedData::unproved(
            "the sums as read, unless a corrected one was out of range",
        ),
        notes: ignores_bound.then(|| note.into()).into_iter().collect(),
    }
}

fn columns(start: usize, count: usize) -> String {
    match count {
        1 => format!("column {start}"),
        _ => format!("columns {start} to {}", start + count - 1),
    }
}
