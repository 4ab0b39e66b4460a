//! The mean time to absorption of a continuous-time Markov chain.

/// State 0 is the start.
pub struct Chain {
    /// From each state to each other.
    pub rates: Vec<Vec<f64>>,
    /// From each state to the absorbing one.
    pub losses: Vec<f64>,
}

impl Chain {
    pub fn new(states: usize) -> Self {
        Self { rates: vec![vec![0.0; states]; states], losses: vec![0.0; states] }
    }

    /// Removes the states one by one, and sends what entered each on to where it would go next.
    /// This never subtracts. Gaussian elimination does, and loses every digit once repairs are ten
    /// thousand times as quick as failures.
    pub fn mean_time_to_loss(mut self) -> f64 {
        // A state's mean time to loss is (its delay + the sum of rate x time over the states that
        // it leads to) / its rate of leaving.
        let mut delays = vec![1.0; self.losses.len()];
        for last in (1..delays.len()).rev() {
            let onward = self.rates[last][..last].to_vec();
            let leaving = onward.iter().sum::<f64>() + self.losses[last];
            for state in 0..last {
                let share = self.rates[state][last] / leaving;
                self.rates[state]
                    .iter_mut()
                    .zip(&onward)
                    .for_each(|(rate, on)| *rate += share * on);
                self.losses[state] += share * self.losses[last];
                delays[state] += share * delays[last];
            }
        }
        delays[0] / self.losses[0]
    }
}
