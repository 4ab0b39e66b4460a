//! `--assertions`: a SystemVerilog checker of the guarantee.

use anyhow::Result;

use super::Header;
use crate::codes::Codec;
use crate::unit::Unit;

/// The text of NAME_checker.sv. `units` start with the encoder and the decoder.
pub fn render_assertions(_header: &Header, _codec: &Codec, _units: &[Unit]) -> Result<String> {
    Ok(String::new())
}
