//! Generates error-correcting hardware: Verilog encoders and decoders, with their testbenches.
//!
//! The library takes the same arguments as `parityforge gen`:
//!
//! ```
//! let design = parityforge::generate(["hsiao", "--data-bits", "32"])?;
//! assert_eq!(design.name(), "hsiao_39_32");
//!
//! let folder = tempfile::tempdir()?;
//! design.write_to(&folder)?;
//! assert!(folder.path().join("hsiao_39_32_dec.v").is_file());
//! # anyhow::Ok(())
//! ```

mod algebra;
mod analysis;
#[doc(hidden)]
pub mod benchmark;
mod cli;
mod codes;
mod compare;
mod datasheet;
mod design;
mod draw;
mod emit;
mod error;
mod evidence;
mod firmware;
mod identifier;
mod image;
mod input;
mod linear_map;
mod list_decoding;
mod netlist;
mod optimize;
mod plot;
mod progress;
mod prove;
mod ram;
mod report;
mod shard;
mod spec;
mod synth;
mod table;
mod tool;
mod unit;
mod verify;

#[doc(hidden)]
pub use cli::run_command_line;
pub use design::Design;

/// Builds, optimises and checks the design that `parityforge gen ARGUMENTS` would write.
///
/// # Errors
///
/// Fails, with the cause, on arguments that describe no design.
pub fn generate(arguments: impl IntoIterator<Item: AsRef<str>>) -> anyhow::Result<Design> {
    Design::generate(&spec::Spec::from_arguments(arguments)?)
}
