//! The alm family.
