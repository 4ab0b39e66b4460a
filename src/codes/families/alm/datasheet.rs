//! The guarantee and the layout, in words.

use super::code::{CellCode, CellFormat};
use super::inner::Inner;
use super::packing::Group;
use crate::codes::claims::FailedData;
use crate::codes::{Datasheet, ErrorUnit, Guarantee};
use crate::support::text::counted;

pub fn guarantee(code: &CellCode) -> Guarantee {
    let (spec, corrects) = (&code.spec, code.spec.errors());
    let detects = code.upper().map_or(code.inner.code.guarantee().detects, |_| corrects);
    let (cells, amount) = (counted(corrects, "cell"), counted(spec.magnitude, "level"));
    let claim = match spec.either_way() {
        0 if detects > corrects => {
            format!("{cells} too high by up to {amount}, and never passes wrong data for {detects}")
        }
        0 => format!("{cells} too high by up to {amount}"),
        down => format!("{cells} off by up to {amount}, of which {down} may be too low"),
    };
    let statement = format!(
        "Corrects any {claim}. A level of {} or more is flagged, and so is a repair that leaves \
         the range or gives no codeword.",
        spec.levels
    );
    Guarantee { corrects, detects, erasures: 0, unit: ErrorUnit::Level, strict: true, statement }
}

pub fn datasheet(code: &CellCode) -> Datasheet {
    let (spec, inner, modulus) = (&code.spec, &code.inner, code.inner.modulus);
    let (n, q, width, k) = (spec.cells, spec.levels, spec.cell_bits(), code.data_cells());
    let data_cells = format!("For j < {k}, digit j is the level of cell j.");
    let (kind, cells) = match &code.format {
        CellFormat::Plain => (
            "",
            format!(
                "{data_cells} Each later cell is {modulus} times a digit, plus a check symbol."
            ),
        ),
        CellFormat::Gray { bits } => (
            "systematic ",
            format!(
                "{data_cells} Each later cell has {} as its Gray code.",
                counted(*bits, "check bit")
            ),
        ),
        CellFormat::Grouped { digits } => (
            "systematic ",
            format!(
                "{data_cells} Each later cell holds up to {}.",
                counted(*digits, "check symbol")
            ),
        ),
        CellFormat::Symmetric { bits, upper } => (
            "two-way ",
            format!(
                "Cell j is {modulus} times an upper part, plus symbol j. The parts' {bits}-bit \
                 Gray \
                 codes, side by side, are a word of {}. The digits are the data symbols, and then \
                 that word's data bits.",
                described(upper)
            ),
        ),
    };
    let runs = code.digit_runs().into_iter().filter(|&(radix, count)| radix > 1 && count > 0);
    let runs = runs.map(|(radix, count)| {
        let group = Group::all(radix, count).next().filter(|group| group.odd_radix() > 1);
        let packing =
            group.map(|group| format!(" ({} bits to a group of {})", group.bits(), group.digits));
        format!("{} below {radix}{}", counted(count, "digit"), packing.unwrap_or_default())
    });
    let layout = vec![
        format!("Cell j is bits [{width}*j +: {width}], and holds its level in binary."),
        format!("From bit 0, the data is {}.", runs.collect::<Vec<_>>().join(", and then ")),
        cells,
        format!("The levels modulo {modulus} are protected by {}.", described(inner)),
    ];
    let upper = code.upper().map_or("", |_| ", and above it that of the upper code");
    Datasheet {
        name: format!("alm_{n}x{q}_{}", code.data_bits()),
        title: format!(
            "{kind}limited-magnitude code for {} in {n} cells of {q} levels",
            counted(code.data_bits(), "bit")
        ),
        layout,
        syndrome: format!("the syndrome of the inner code{upper}"),
        data_on_failure: FailedData::unproved(
            "the data of the levels after whatever repair was made",
        ),
        notes: Vec::new(),
    }
}

fn described(inner: &Inner) -> String {
    let title = inner.code.datasheet().title;
    match inner.length - inner.used_symbols() {
        0 => format!("the {title}"),
        spare => format!("the {title}, followed by {} of 0", counted(spare, "symbol")),
    }
}
