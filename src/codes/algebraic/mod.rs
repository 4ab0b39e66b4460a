//! What BCH and Reed-Solomon codes share.
