//! A GTB code with its parameters fixed, and what it guarantees.

use anyhow::Result;

use super::base::BaseCode;
use super::distance::{Bound, Regeneration, distance};
use super::layout::SymbolMatrices;
use super::locator::{Locator, certain_extra_blocks, least_blocks};
use super::{Gtb, circuit, classes, model};
use crate::codes::claims::{Claims, FailedData, LinearClaims};
use crate::codes::{
    Code, Datasheet, Decoded, DecoderNets, ErrorClass, ErrorUnit, Guarantee, Shape,
};
use crate::hardware::netlist::{Builder, Net};
use crate::math::{BitMatrix, Bits};
use crate::support::text::counted;

pub struct GtbCode {
    pub layout: SymbolMatrices,
    /// `None` for the Hamming construction.
    pub base: Option<BaseCode>,
    pub symbol_bits: usize,
    /// m: the most symbols that the decoder changes.
    pub errors: usize,
    pub locator: Locator,
    pub distance: Bound,
    /// `None` without `--erasures`.
    pub regeneration: Option<Regeneration>,
    /// The independent rows of the check matrix.
    pub full_rank: BitMatrix,
    pub independent_rows: Vec<usize>,
}

impl GtbCode {
    pub fn new(parameters: &Gtb) -> Self {
        let &Gtb { data_symbols, symbol_bits, correct: errors, erasures, .. } = parameters;
        let base = parameters.base();
        let (layout, locator, distance, regeneration);
        if let Some(base) = &base {
            layout = SymbolMatrices::superimposed(base, data_symbols);
            locator = Locator::for_base(base, errors);
            distance = self::distance(&layout.checks, base);
            regeneration = erasures.then(|| Regeneration::of(&layout.checks, base, distance.size));
        } else {
            layout = SymbolMatrices::hamming(data_symbols);
            locator = Locator::ExactMatch;
            // The first data symbol is in two checks.
            distance = Bound { size: 3, is_exact: true };
            regeneration = erasures.then_some(Regeneration::HAMMING);
        }
        let (matrix, independent_rows) = (layout.checks.matrix(), layout.independent_rows());
        let rows = independent_rows.iter().map(|&row| matrix.rows()[row].clone());
        let full_rank = BitMatrix::from_rows(layout.symbols(), rows.collect());
        Self {
            layout,
            base,
            symbol_bits,
            errors,
            locator,
            distance,
            regeneration,
            full_rank,
            independent_rows,
        }
    }

    /// How many of a wrong symbol's checks the other wrong symbols can share.
    pub fn most_shared_checks(&self) -> usize {
        self.base.map_or(0, |base| (self.errors - 1) * base.overlap())
    }

    /// The errors that are always located: each further one can mask `overlap` more checks.
    fn certain_errors(&self) -> usize {
        match (self.base, self.locator) {
            (Some(base), Locator::Votes(needed)) => 1 + (base.blocks - needed) / base.overlap(),
            _ => self.errors,
        }
    }

    /// Success means a codeword within m symbols, which is the wrong one only after d - m errors.
    /// Up to m errors no right symbol is located, and fewer than d wrong ones are no codeword.
    fn detected_errors(&self) -> usize {
        (self.distance.size - 1 - self.errors).max(self.errors)
    }

    fn unit(&self) -> ErrorUnit {
        if self.symbol_bits == 1 { ErrorUnit::Bit } else { ErrorUnit::Symbol }
    }

    fn statement(&self) -> String {
        let (m, certain, detected) = (self.errors, self.certain_errors(), self.detected_errors());
        let corrected = counted(certain, &format!("{} error", self.unit()));
        let beyond = match detected - m {
            0 => String::new(),
            1 => format!("flags any {detected}"),
            _ => format!("flags any {} to {detected}", m + 1),
        };
        let and = if beyond.is_empty() { "" } else { " and " };
        let errors = if certain == m {
            format!("Corrects any {corrected}{and}{beyond}.")
        } else {
            format!(
                "Correction of up to {m} errors is only probable: errors of equal value can mask \
                 each other. What is certain: it corrects any {corrected}{and}{beyond}, and up to \
                 {m} are corrected or flagged."
            )
        };
        let Bound { size, is_exact } = self.distance;
        let bound = if is_exact { "" } else { "at least " };
        let erasures = self.regeneration.map_or(String::new(), |Regeneration { erasures, .. }| {
            format!(
                " With erased_i not 0, it regenerates any {erasures} erased {}s, flags more, and \
                 corrects no other error: those are flagged while erasures and errors together \
                 are at most {erasures}.",
                self.unit(),
            )
        });
        format!(
            "{errors} Success always means a codeword. The distance is {bound}{size}.{erasures}"
        )
    }

    fn matrix_description(&self) -> String {
        let rows = self.layout.checks.rows.len();
        match self.base {
            None => format!("The {rows} checks are the rows of a binary Hamming matrix."),
            Some(BaseCode { order, dimension, blocks }) => format!(
                "The {rows} checks lie in {blocks} blocks, and each symbol is in one check of \
                 each block. They come from a ({blocks},{dimension}) base code of order {order}."
            ),
        }
    }

    fn notes(&self) -> Vec<String> {
        let Some(base) = self.base.filter(|_| self.certain_errors() < self.errors) else {
            return Vec::new();
        };
        vec![format!(
            "with --extra-blocks {}, correction beyond {} is only probable; --extra-blocks {} \
             makes it certain",
            base.blocks - least_blocks(self.errors, base.dimension),
            counted(self.certain_errors(), "error"),
            certain_extra_blocks(self.errors, base.dimension),
        )]
    }
}

impl Code for GtbCode {
    fn shape(&self) -> Shape {
        let (layout, width) = (&self.layout, self.symbol_bits);
        Shape {
            syndrome_bits: layout.checks.rows.len() * width,
            erasure_bits: self.regeneration.map_or(0, |_| layout.symbols()),
            ..Shape::new(layout.data_symbols() * width, layout.symbols() * width, width)
        }
    }

    fn guarantee(&self) -> Guarantee {
        Guarantee {
            corrects: self.certain_errors(),
            detects: self.detected_errors(),
            erasures: self.regeneration.map_or(0, |regeneration| regeneration.erasures),
            unit: self.unit(),
            strict: true,
            statement: self.statement(),
        }
    }

    fn is_bounded_distance(&self) -> bool {
        self.certain_errors() == self.errors
    }

    fn claims(&self) -> Claims<'_> {
        Claims::Linear(LinearClaims { reach: self.errors, ..LinearClaims::default() })
    }

    fn datasheet(&self) -> Datasheet {
        let (n, k, width) = (self.layout.symbols(), self.layout.data_symbols(), self.symbol_bits);
        let kind = if self.base.is_some() { "GTB" } else { "Hamming-based GTB" };
        let symbols = format!(
            "Symbol j is bits [{width}*j +: {width}]. Codeword bits [{}:0] are the data, and \
             [{}:{}] the check symbols.",
            k * width - 1,
            n * width - 1,
            k * width
        );
        Datasheet {
            name: format!("gtb_{n}_{k}_b{width}"),
            title: format!("({n},{k}) {kind} code over {width}-bit symbols"),
            layout: vec![symbols, self.matrix_description()],
            syndrome: "0 for a codeword; symbol i is the XOR of the symbols in check i".into(),
            data_on_failure: FailedData::unproved(
                "data that is not to be used: right symbols may have been changed",
            ),
            notes: self.notes(),
        }
    }

    fn check_matrix(&self) -> Option<&BitMatrix> {
        (self.symbol_bits == 1).then_some(&self.full_rank)
    }

    fn encode(&self, data: &Bits) -> Bits {
        model::encode(self, data)
    }

    fn decode(&self, word: &Bits, erased: &Bits) -> Decoded {
        model::decode(self, word, erased)
    }

    fn build_encoder(&self, b: &Builder, data: Net) -> Result<Net> {
        circuit::encoder(self, b, data)
    }

    fn build_decoder(&self, b: &Builder, word: Net, erased: Option<Net>) -> Result<DecoderNets> {
        circuit::decoder(self, b, word, erased)
    }

    fn error_classes(&self) -> Vec<ErrorClass<'_>> {
        classes::error_classes(self)
    }
}
