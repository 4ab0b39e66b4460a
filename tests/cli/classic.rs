//! The classic family.
