//! What every layer needs: errors, progress, tables, shards and other programs.

pub mod error;
pub mod finding;
pub mod progress;
pub mod shard;
pub mod switch;
pub mod table;
pub mod text;
pub mod tool;
