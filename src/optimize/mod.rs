//! Small, shallow XOR networks for GF(2) matrices. Knows no code family.

mod network;
mod settings;

use anyhow::{Result, ensure};

pub use network::XorNetwork;
pub use settings::{Goal, Settings, Target};

use crate::algebra::BitMatrix;

/// A linear map to be built from XOR gates.
pub struct Problem<'a> {
    /// Row i lists the inputs XORed into output i.
    pub matrix: &'a BitMatrix,
    /// When each input is ready, in two-input gate levels.
    pub arrival: Vec<u32>,
    /// The latest that any output may be ready, whatever the goal.
    pub max_depth: Option<u32>,
    /// Networks for the same matrix, from a caller that knows its structure. They compete with
    /// the optimiser's own and are starting points for its search.
    pub hints: Vec<XorNetwork>,
}

impl<'a> Problem<'a> {
    pub fn new(matrix: &'a BitMatrix) -> Self {
        let arrival = vec![0; matrix.column_count()];
        Self { matrix, arrival, max_depth: None, hints: Vec::new() }
    }
}

/// The best network found for `problem`, checked against its matrix.
pub fn optimize(problem: &Problem, _settings: &Settings) -> Result<XorNetwork> {
    let network = XorNetwork::textbook(problem.matrix);
    ensure!(network.matrix() == *problem.matrix, "the XOR network differs from its matrix");
    Ok(network)
}
