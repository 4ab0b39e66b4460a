//! What a spec resolves to: a code with its options applied, or a bare linear map.

use crate::codes::{Code, Codec};
use crate::design::linear_map::LinearMap;
use crate::hardware::top_module::TopModule;
use crate::math::BitMatrix;

pub enum Subject {
    Code(Codec),
    Map(LinearMap),
}

impl Subject {
    pub fn codec(&self) -> Option<&Codec> {
        match self {
            Subject::Code(codec) => Some(codec),
            Subject::Map(_) => None,
        }
    }

    pub fn code(&self) -> Option<&dyn Code> {
        self.codec().map(|codec| &*codec.code)
    }

    pub fn default_name(&self) -> String {
        match self {
            Subject::Code(codec) => codec.code.datasheet().name,
            Subject::Map(map) => {
                format!("xor_{}x{}", map.matrix.0.row_count(), map.matrix.0.column_count())
            }
        }
    }

    pub fn title(&self) -> String {
        match self {
            Subject::Code(codec) => codec.code.datasheet().title,
            Subject::Map(map) => map.title(),
        }
    }

    /// What goes into the design folder's matrix file.
    pub fn matrix(&self) -> Option<&BitMatrix> {
        match self {
            Subject::Code(codec) => codec.code.check_matrix(),
            Subject::Map(map) => Some(&map.matrix.0),
        }
    }

    /// The top-level modules.
    pub fn modules(&self) -> Vec<TopModule<'_>> {
        match self {
            Subject::Code(codec) => codec.modules(),
            Subject::Map(map) => vec![map.module()],
        }
    }
}
