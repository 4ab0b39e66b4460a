//! Which proofs rest on other properties, and whether those hold.
//!
//! Some proofs assume another property of the same module: that of `detects` may assume `strict`,
//! and all of a pipelined module assume `pipeline`. The cases of such a property can all hold in a
//! broken design, so it is proved only when its premises are.

use super::property::{Outcome, Property};

/// The premises of a property that a run has not proved in full.
#[derive(Default)]
pub struct OpenPremises {
    pub names: Vec<&'static str>,
    /// Whether all that they lack is the cases of other shards.
    pub hold_in_this_shard: bool,
}

/// Those of the property at `index`, with the premises of its premises. A premise that the design
/// does not have, such as `lanes` without `--interleave`, is no condition.
pub fn open_premises(properties: &[Property], outcomes: &[Outcome], index: usize) -> OpenPremises {
    let (mut reached, mut visited) = (vec![index], 0);
    while let Some(&next) = reached.get(visited) {
        for (other, property) in properties.iter().enumerate() {
            let is_premise = property.module == properties[index].module
                && outcomes[next].premises.contains(&property.name);
            if is_premise && !reached.contains(&other) {
                reached.push(other);
            }
        }
        visited += 1;
    }
    let open = reached[1..].iter().filter(|&&premise| !outcomes[premise].is_proved_in_full());
    OpenPremises {
        names: open.clone().map(|&premise| properties[premise].name).collect(),
        hold_in_this_shard: open.into_iter().all(|&premise| outcomes[premise].is_proved()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_premise_of_a_premise_counts_and_one_of_another_module_does_not() {
        let property = |module, name| Property::new(module, name, "", |_| Ok(Vec::new()));
        let properties = [property(1, "a"), property(1, "b"), property(1, "c"), property(0, "b")];
        let outcome = |premises: &[&'static str], own_cases, proved_cases| Outcome {
            premises: premises.to_vec(),
            all_cases: 2,
            own_cases,
            proved_cases,
            ..Outcome::default()
        };
        for (own, proved, names, holds) in
            [(2, 2, &[][..], true), (1, 1, &["c"], true), (2, 1, &["c"], false)]
        {
            let outcomes = [
                outcome(&["b", "absent"], 2, 2),
                outcome(&["c", "a"], 2, 2),
                outcome(&[], own, proved),
                outcome(&[], 2, 0),
            ];
            let open = open_premises(&properties, &outcomes, 0);
            assert_eq!((&open.names[..], open.hold_in_this_shard), (names, holds));
        }
    }
}
