//! The array family.
