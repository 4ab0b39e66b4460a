//! Integer arithmetic in circuits, for the codes over levels.
