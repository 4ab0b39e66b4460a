//! Shares the time among the properties, so that a hard one does not starve the others.

use std::time::Duration;

use super::property::{Context, Outcome, Property};
use crate::support::shard::Shard;
use crate::support::tool::Deadline;

/// Each property first gets a short turn, in which most are decided and most faults are found.
const FIRST_TURN: Duration = Duration::from_secs(2);

/// An outcome for each property. One that is cut short starts again when there is more time for
/// it. Once any is refuted, none gets a longer turn.
pub fn search_all(properties: &[Property], shard: Shard, deadline: Deadline) -> Vec<Outcome> {
    let mut outcomes: Vec<Option<Outcome>> = properties.iter().map(|_| None).collect();
    // The time that each had, if that was what stopped it.
    let mut had: Vec<Option<Duration>> = vec![Some(Duration::ZERO); properties.len()];
    let mut proved = Vec::new();
    for round in 0.. {
        let open: Vec<usize> =
            (0..properties.len()).filter(|&index| had[index].is_some()).collect();
        let mut has_run = false;
        for (done, &index) in open.iter().enumerate() {
            let share = deadline.time_left() / (open.len() - done) as u32;
            let turn = if round == 0 { share.min(FIRST_TURN) } else { share };
            if round > 0 && had[index].is_some_and(|earlier| turn <= earlier + earlier / 4) {
                continue;
            }
            let context = Context { deadline: Deadline::after(turn), shard, proved: &proved };
            let outcome = properties[index].search(&context, index as u64);
            // What waits for another property is tried again in each round.
            let is_open = !outcome.is_proved() && outcome.witness.is_none();
            let was_stopped = context.deadline.has_passed();
            had[index] = is_open.then_some(if was_stopped { turn } else { Duration::ZERO });
            has_run |= was_stopped || !is_open;
            proved.extend(outcome.is_proved().then_some(properties[index].name));
            outcomes[index] = Some(outcome);
        }
        if !has_run || outcomes.iter().flatten().any(|outcome| outcome.witness.is_some()) {
            break;
        }
    }
    outcomes.into_iter().flatten().collect()
}
