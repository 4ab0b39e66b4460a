//! What a user's code can do, and the refusals of what it cannot.

use anyhow::Result;
use itertools::Itertools;

use super::distance::Distance;
use super::positions::Positions;
use crate::codes::families::classic::bounded::estimated_gates;
use crate::codes::families::classic::systematic::Systematic;
use crate::support::error::refusal;

/// The limit on the textbook form of a decoder for two errors or more.
const MAX_GATES: u128 = 1_000_000;

pub struct Ability<'a> {
    code: &'a Systematic,
    pub distance: Distance,
    /// Columns of the user's matrix that sum to zero, as few as were found.
    colliding: Vec<usize>,
    /// The most errors that the code corrects with a decoder within the limit.
    pub most_built: usize,
}

impl<'a> Ability<'a> {
    pub fn new(code: &'a Systematic, positions: &Positions) -> Self {
        let distance = Distance::of(code);
        let colliding = positions.scatter(&distance.lightest).ones().collect();
        let fits = |&errors: &usize| errors == 1 || estimated_gates(code, errors) <= MAX_GATES;
        let most_built = (1..=distance.most_corrected()).take_while(fits).count();
        Self { code, distance, colliding, most_built }
    }

    pub fn require_correction(&self, errors: usize) -> Result<()> {
        if errors <= self.most_built {
            return Ok(());
        }
        let (distance, most) = (&self.distance, self.most_built);
        let cause = if errors >= self.colliding.len().div_ceil(2) {
            format!("--correct {errors} is impossible: {}", self.collision())
        } else if errors > distance.most_corrected() {
            format!(
                "--correct {errors} needs a distance of {}, and the search is too long to show it",
                2 * errors + 1
            )
        } else {
            let gates = estimated_gates(self.code, errors);
            format!("--correct {errors} takes about {gates} gates, and the limit is {MAX_GATES}")
        };
        let remedy = match most {
            0 => "make all columns differ, or only detect errors with --correct 0".into(),
            _ => format!(
                "the distance is {distance}: use --correct {most} or less, or a code from `gen bch`"
            ),
        };
        Err(refusal(cause, remedy))
    }

    pub fn require_fast_flags(&self, errors: usize) -> Result<()> {
        if errors != 1 {
            let cause = format!("--flags fast is for SEC-DED, and --correct is {errors}");
            return Err(refusal(cause, "leave out --flags, or use --correct 1"));
        }
        if self.distance.at_least < 4 {
            let cause = format!("--flags fast must flag 2 errors, but {}", self.collision());
            return Err(refusal(cause, "leave out --flags, or add an overall parity bit"));
        }
        Ok(())
    }

    fn collision(&self) -> String {
        let listed = |columns: &[usize]| match columns {
            [only] => format!("column {only}"),
            _ => format!("columns {}", columns.iter().join(" + ")),
        };
        match self.colliding.split_at(self.colliding.len().div_ceil(2)) {
            ([first], [second]) => format!("columns {first} and {second} are equal"),
            (some, rest) => format!("{} give the same syndrome as {}", listed(some), listed(rest)),
        }
    }

    /// The other values of `--correct` that are worth knowing of.
    pub fn note(&self, errors: usize) -> Option<String> {
        let distance = &self.distance;
        if errors < self.most_built {
            Some(format!("this matrix also allows up to --correct {}", self.most_built))
        } else if errors < distance.most_corrected() {
            let most = distance.most_corrected();
            Some(format!("this matrix could correct {most} errors, but that decoder is too large"))
        } else {
            None
        }
    }
}
