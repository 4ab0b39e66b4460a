//! codes/candidates
