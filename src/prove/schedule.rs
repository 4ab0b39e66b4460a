//! Shares the time among the properties, so that a hard one does not starve the others.

use std::time::Duration;

use super::property::{Context, Outcome, Property};
use crate::support::shard::Shard;
use crate::support::tool::Deadline;

/// Each property first gets a short turn, in which most are decided and most faults are found.
const FIRST_TURN: Duration = Duration::from_secs(2);

/// An outcome for each property. The first refutation ends the search.
///
/// The properties take turns in rounds. From the second round on, those that are still open share
/// the time that is left equally. A property starts from scratch in each turn, so it gets another
/// only if that is at least a quarter longer than the one that ran out.
pub fn search_all(properties: &[Property], shard: Shard, deadline: Deadline) -> Vec<Outcome> {
    let mut outcomes: Vec<Outcome> = properties.iter().map(|_| Outcome::default()).collect();
    // For each open property, the turn that was too short for it. `None` once it is proved.
    let mut too_short: Vec<Option<Duration>> = vec![Some(Duration::ZERO); properties.len()];
    let mut proved = Vec::new();
    for round in 0.. {
        let open: Vec<usize> =
            (0..properties.len()).filter(|&index| too_short[index].is_some()).collect();
        let mut is_worth_another_round = false;
        for (done, &index) in open.iter().enumerate() {
            let share = deadline.time_left() / (open.len() - done) as u32;
            let turn = if round == 0 { share.min(FIRST_TURN) } else { share };
            if round > 0 && too_short[index].is_some_and(|earlier| turn <= earlier + earlier / 4) {
                continue;
            }
            let context = Context { deadline: Deadline::after(turn), shard, proved: &proved };
            outcomes[index] = properties[index].search(&context, index as u64);
            if outcomes[index].witness.is_some() {
                let reason = format!("left, since {} is refuted", properties[index].name);
                let others = open.iter().filter(|&&other| other != index);
                for &other in others.filter(|&&other| too_short[other].is_some()) {
                    outcomes[other].obstacle = Some(reason.clone());
                }
                return outcomes;
            }
            // One that stopped early waits for another property, and is tried again in each round.
            let (is_proved, ran_out) = (outcomes[index].is_proved(), context.deadline.has_passed());
            too_short[index] = (!is_proved).then_some(if ran_out { turn } else { Duration::ZERO });
            is_worth_another_round |= ran_out || is_proved;
            proved.extend(is_proved.then_some(properties[index].name));
        }
        if !is_worth_another_round {
            break;
        }
    }
    outcomes
}
