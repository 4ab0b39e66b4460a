//! What surrounds a codec in a controller, for any code.

pub mod ram;
