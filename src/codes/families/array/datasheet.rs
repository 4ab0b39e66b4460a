//! What an array code's headers and manifest say of it.

use itertools::Itertools;

use super::code::{ArrayCode, Construction};
use super::slopes::Slopes;
use crate::codes::claims::FailedData;
use crate::codes::{Datasheet, ErrorUnit, Guarantee};
use crate::support::text::counted;

pub fn guarantee(code: &ArrayCode) -> Guarantee {
    let (erasures, statement) = match &code.fixed_pattern {
        None => (code.census.always_recovered(), run_time_statement(code)),
        Some(columns) => (0, fixed_statement(code, columns)),
    };
    let detects = code.detected_columns();
    Guarantee { corrects: 0, detects, erasures, unit: ErrorUnit::Column, strict: true, statement }
}

fn run_time_statement(code: &ArrayCode) -> String {
    let (census, always) = (&code.census, code.census.always_recovered());
    let mut sentences = vec![format!("Recovers any {always} erased columns.")];
    for size in always + 1..=code.array.redundancy() {
        let share = |(_, clusters)| {
            let (good, all) = (census.recovered(size, clusters), census.patterns(size, clusters));
            let share = if good == all { format!("all {all}") } else { format!("{good} of {all}") };
            format!("{share} in {}", counted(clusters, "cluster"))
        };
        let shares = census.classes().filter(|class| class.0 == size).map(share).join(", ");
        sentences.push(format!("Of the patterns of {size}, it recovers {shares}."));
    }
    sentences.push(format!(
        "It flags a pattern that it cannot recover, and surviving columns that fit no codeword: \
         wrong columns are always flagged if they and the erased ones are at most {always} in all."
    ));
    sentences.join(" ")
}

fn fixed_statement(code: &ArrayCode, columns: &[usize]) -> String {
    let flagged = match code.detected_columns() {
        _ if columns.len() == code.array.redundancy() => {
            "No redundancy is left, so errors in the other columns are never flagged.".into()
        }
        0 => "Flags surviving columns that fit no codeword.".into(),
        count => format!(
            "Flags surviving columns that fit no codeword, as with any {}.",
            counted(count, "wrong column")
        ),
    };
    let (plural, list) = (if columns.len() == 1 { "" } else { "s" }, columns.iter().join(", "));
    format!("Rebuilds column{plural} {list} from the others. {flagged}")
}

pub fn datasheet(code: &ArrayCode) -> Datasheet {
    let (array, prime, width) = (&code.array, code.construction.prime(), code.symbol_bits);
    let (columns, redundancy) = (array.column_count(), array.redundancy());
    let k = columns - redundancy;
    let (stem, kind) = match &code.construction {
        Construction::Rc(_) => (format!("rc_p{prime}_k{k}"), "RC"),
        Construction::Evenodd(_) => (format!("evenodd_p{prime}_r{redundancy}_k{k}"), "EVENODD"),
        Construction::Cyclic(_) => (format!("cyclic_mds_p{prime}_r{redundancy}"), "cyclic MDS"),
        Construction::QuasiCyclic(_) => (format!("quasi_cyclic_mds_p{prime}"), "quasi-cyclic MDS"),
    };
    let pattern = code.fixed_pattern.as_ref().map(|fixed| format!("_e{}", fixed.iter().join("_")));

    let mut layout = vec![format!(
        "{columns} columns of {height} elements, each of {}. Element i of column j is bits \
         [({height}*j + i)*{width} +: {width}] of the codeword.",
        counted(width, "bit"),
        height = array.height,
    )];
    layout.extend(match &code.construction {
        Construction::Rc(slopes) => rc_layout(slopes),
        Construction::Evenodd(slopes) => evenodd_layout(slopes),
        Construction::Cyclic(cyclic) => cyclic_layout(code, cyclic.positions.root()),
        Construction::QuasiCyclic(positions) => cyclic_layout(code, positions.root()),
    });
    layout.push(match code.fixed_pattern {
        None => "The decoder ignores what erased columns hold, so corrected_o is 1 whenever any \
                 are rebuilt."
            .into(),
        Some(_) => {
            "The decoder never reads the rebuilt columns, and corrected_o is always 0.".into()
        }
    });

    let data_on_failure = match code.fixed_pattern {
        None => "the data as read, with zeros in the erased columns",
        Some(_) => "the surviving data as read, and rebuilt columns that cannot be trusted",
    };
    Datasheet {
        name: format!("{stem}_b{width}{}", pattern.unwrap_or_default()),
        title: format!("({columns},{k}) {kind} array code with p = {prime}"),
        layout,
        syndrome: format!("the checks with erased columns taken as zero: {}", check_order(code)),
        data_on_failure: FailedData::as_read(data_on_failure, 0),
        notes: weak_prime_note(code).into_iter().collect(),
    }
}

/// What the symbols of a word with one symbol for each check are.
pub fn check_order(code: &ArrayCode) -> String {
    match code.construction.slopes() {
        Some(slopes) => format!("columns {}, from the lowest", slopes.parity_names.join(", ")),
        None => "symbol j belongs to the parity element of column j".into(),
    }
}

fn rc_layout(slopes: &Slopes) -> Vec<String> {
    let (prime, r0, q) = (slopes.matrix.prime, slopes.parity_columns[2], slopes.parity_columns[3]);
    let even = if Slopes::rc_even_offset(prime) == 0 { "j" } else { "(j + 1)" };
    vec![
        format!(
            "Column 0 is the parity P and column 1 is R1. Data column d is column d + 2. Column \
             {r0} is R0 and column {q} is Q."
        ),
        format!(
            "{} P sums all data columns. Data column 2j is added to Q times x^{even}, and to R0 \
             times x^(2*{even}). Data column 2j + 1 is added to Q times x^j, and to R1 times x^-j.",
            ring_sentence(prime)
        ),
    ]
}

fn evenodd_layout(slopes: &Slopes) -> Vec<String> {
    vec![
        format!("The data comes first. Column {} + t is the parity Pt.", slopes.parity_columns[0]),
        format!("{} Pt sums x^(t*j) times data column j.", ring_sentence(slopes.matrix.prime)),
    ]
}

fn ring_sentence(prime: usize) -> String {
    format!("A column is a polynomial modulo 1 + x + ... + x^{}, with element i at x^i.", prime - 1)
}

fn cyclic_layout(code: &ArrayCode, root: usize) -> Vec<String> {
    let (array, period) = (&code.array, code.construction.period());
    let mut layout = vec![format!(
        "Element 0 of each column is parity, and the data fills the others in order. The primitive \
         root is {root}."
    )];
    for (column, elements) in array.data_by_column().into_iter().enumerate().take(period) {
        let set = |&element: &usize| format!("{{{}}}", array.checks_of[element].iter().join(","));
        let sets = elements.iter().map(set).join(" ");
        layout
            .push(format!("Column {column}'s data elements are in the parity of columns {sets}."));
    }
    layout.push(format!(
        "Column j + {period} is like column j, with {period} added to those numbers modulo {}.",
        array.column_count()
    ));
    layout
}

fn weak_prime_note(code: &ArrayCode) -> Option<String> {
    let census = &code.census;
    let is_weak =
        census.classes().any(|(size, runs)| runs <= 2 && !census.recovers_all(size, runs));
    (is_weak && code.fixed_pattern.is_none()).then(|| {
        "some patterns of 4 columns in at most 2 clusters cannot be recovered; all can with any \
         --prime from 11 up but 31"
            .into()
    })
}
