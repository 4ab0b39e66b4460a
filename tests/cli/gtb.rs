//! The gtb family.
