//! The size of a code, without the cost of building its circuits.

use anyhow::{Context, Result};

use crate::design::spec::Spec;

/// The length of the codewords of `gen ARGUMENTS`.
pub fn code_bits(arguments: &str) -> Result<usize> {
    let subject = Spec::from_arguments(arguments.split_whitespace())?.subject()?;
    Ok(subject.code().context("the arguments describe no code")?.shape().code_bits)
}
