mod algebra;
mod error;
mod optimize;
mod progress;
