//! What a spec resolves to: a code with its options applied, or a bare linear map.

use anyhow::Result;

use super::Memory;
use crate::algebra::BitMatrix;
use crate::codes::{Code, Interleaved, decoder_unit, encoder_unit};
use crate::linear_map::LinearMap;
use crate::unit::Unit;

pub enum Subject {
    Code { code: Box<dyn Code>, corrected_code: bool },
    Map(LinearMap),
}

impl Subject {
    pub(super) fn of_code(mut code: Box<dyn Code>, memory: &Memory) -> Result<Self> {
        let corrected_code = memory.corrected_code;
        if let Some(lanes) = memory.interleave.filter(|&lanes| lanes != 1) {
            code = Box::new(Interleaved::new(code, lanes, corrected_code)?);
        }
        Ok(Subject::Code { code, corrected_code })
    }

    pub fn code(&self) -> Option<&dyn Code> {
        match self {
            Subject::Code { code, .. } => Some(&**code),
            Subject::Map(_) => None,
        }
    }

    pub fn default_name(&self) -> String {
        match self {
            Subject::Code { code, .. } => code.datasheet().name,
            Subject::Map(map) => {
                format!("xor_{}x{}", map.matrix.0.row_count(), map.matrix.0.column_count())
            }
        }
    }

    pub fn title(&self) -> String {
        match self {
            Subject::Code { code, .. } => code.datasheet().title,
            Subject::Map(map) => map.title(),
        }
    }

    /// What goes into the design folder's matrix file.
    pub fn matrix(&self) -> Option<&BitMatrix> {
        match self {
            Subject::Code { code, .. } => code.check_matrix(),
            Subject::Map(map) => Some(&map.matrix.0),
        }
    }

    /// The top-level modules.
    pub fn units(&self) -> Vec<Unit<'_>> {
        match self {
            Subject::Code { code, corrected_code } => {
                let pair = [encoder_unit(&**code), decoder_unit(&**code, *corrected_code)];
                pair.into_iter().chain(code.extra_units()).collect()
            }
            Subject::Map(map) => vec![map.unit()],
        }
    }
}
