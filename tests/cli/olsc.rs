//! The olsc family.
