//! The dpe family.
