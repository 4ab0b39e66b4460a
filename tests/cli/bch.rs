//! The bch family.
