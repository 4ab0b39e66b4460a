//! Random runs that crowd onto the watched word, which find most faults sooner than SAT does.

use fastrand::Rng;

use super::System;
use super::simulation::{Cycle, Machine, Start};
use crate::math::Bits;

/// The tries at inputs that keep the assumptions. Later ones change only single bits.
const TRIES: usize = 40;
const FREE_TRIES: usize = 2;

/// What an input is for, which says what values are worth trying.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Reset,
    Flag,
    Address,
    Data,
    Strobes,
    /// Bits to flip in a codeword.
    Errors,
    /// An interval or a length.
    Count,
}

impl Role {
    pub fn of(port: &str, width: usize) -> Self {
        let roles = [
            ("addr", Role::Address),
            ("data", Role::Data),
            ("str", Role::Strobes),
            ("inject", Role::Errors),
        ];
        let role = roles.into_iter().find(|(part, _)| port.contains(part)).map(|(_, role)| role);
        role.unwrap_or(if width == 1 { Role::Flag } else { Role::Count })
    }
}

/// A run of at most `span` cycles that breaks a goal, if this `seed` gives one. `suspect` is a word
/// of data to use often.
pub fn random_run(
    system: &System,
    start: &Start,
    span: usize,
    suspect: Option<&Bits>,
    seed: u64,
) -> Option<Vec<Cycle>> {
    let (rng, mut inputs) = (&mut Rng::with_seed(seed), start.registers.clone());
    let mut watched = Bits::zeros(0);
    if let [address, limits] = &system.choices[..] {
        let last = system.array.as_ref()?.depth as u64 - 1;
        watched = Bits::from_u64(address.len(), [0, last, rng.u64(..=last)][rng.usize(..4).min(2)]);
        system.assign(&mut inputs, address, &watched);
        system.assign(&mut inputs, limits, &Bits::from_u64(2, [0, 1, 3, 3][rng.usize(..4)]));
    }
    // Each run has its own share of ones, or of unusual values, for each input.
    let shares: Vec<f32> = system.inputs.iter().map(|_| [0.1, 0.5, 0.9][rng.usize(..3)]).collect();
    let (mut machine, mut run) = (Machine::new(system, start, &inputs), Vec::new());
    for cycle in 0..span {
        let attempt = |tries| {
            let mut drawn = inputs.clone();
            for ((input, role), &share) in system.inputs.iter().zip(&shares) {
                let (width, is_set) = (input.len(), rng.f32() < share);
                let value = match role {
                    Role::Reset => {
                        (start.skipped + cycle == 0 || share > 0.8 && rng.f32() < 0.05).into()
                    }
                    Role::Flag if tries < FREE_TRIES => is_set.into(),
                    Role::Flag => rng.bool().into(),
                    Role::Errors if is_set && tries < FREE_TRIES => {
                        Bits::from_ones(width, (0..rng.usize(1..=3)).map(|_| rng.usize(..width)))
                    }
                    Role::Errors => Bits::zeros(width),
                    _ if tries >= FREE_TRIES => continue,
                    Role::Address if width == watched.width() && !(is_set && share < 0.8) => {
                        watched.clone()
                    }
                    Role::Address if width == watched.width() && rng.bool() => {
                        &watched ^ &Bits::from_ones(width, [rng.usize(..width)])
                    }
                    Role::Data if suspect.is_some() && rng.f32() < 0.7 => suspect?.clone(),
                    Role::Strobes if !is_set => Bits::all_ones(width),
                    Role::Count => Bits::from_u64(2, if share > 0.4 { rng.u64(..4) } else { 0 }),
                    _ => Bits::random(width, rng),
                };
                system.assign(&mut drawn, input, &value);
            }
            machine.settle(&drawn).map(|values| (drawn, values))
        };
        let (drawn, values) = (0..TRIES).find_map(attempt)?;
        run.push(drawn.clone());
        if system.broken_goal(&values).is_some() {
            return Some(run);
        }
        machine.advance(&values);
        inputs = drawn;
    }
    None
}
