//! Runs the real binary, and the real simulators on what it writes.

mod support;

mod commands;
mod families;
mod folders;
mod memory;
mod pipelines;
mod ram;
mod simulators;
mod xor;

mod alm;
mod array;
mod bch;
mod classic;
mod dpe;
mod gtb;
mod hsiao;
mod olsc;
mod rs;
