//! c_model
