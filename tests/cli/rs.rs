//! The rs family.
