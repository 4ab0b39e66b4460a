//! list_decoding
