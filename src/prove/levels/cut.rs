//! Cuts the decoder at its syndrome, whose value after an error is known without the data.

use itertools::Itertools;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::{Checks, LevelCode, lemma, sums};
use crate::codes::claims::Role;
use crate::math::Bits;
use crate::prove::SYNDROME_PORT;
use crate::prove::graph::{Cut, Lit, Node};
use crate::prove::solve::{Answer, Echelon, Effort};
use crate::prove::words::{number, resized};
use crate::support::tool::Deadline;

/// A node of the decoder, and the bits of `syndrome_o` whose nodes it is the XOR of.
pub type Combination = (usize, Vec<usize>);

impl LevelCode<'_> {
    /// Whether the syndrome is proved. Every shard works this out for itself.
    pub(super) fn can_cut(&self, deadline: Deadline) -> bool {
        lemma(&self.has_proved_syndrome, deadline, || {
            self.syndrome_checks().collect_vec().par_iter().all(|&(check, offset)| {
                let answer = self.show_syndrome(check, offset, Effort::until(deadline));
                answer.as_ref().is_some_and(Answer::is_never)
            })
        })
    }

    /// The decoder's signals that are constants when the checks have these values.
    pub(super) fn cut_at(&self, values: &Checks) -> Cut {
        let (syndrome, mut cut) = (&self.decoder.outputs[SYNDROME_PORT], Cut::default());
        for (check, &value) in self.claims.checks.iter().zip(values) {
            let Role::Syndrome(offset) = check.role else { continue };
            let signals = sums::field(syndrome, check, offset);
            for (signal, bit) in signals.iter().zip(resized(&number(value), signals.len())) {
                cut.insert(signal.node(), bit.inverted_if(signal.is_inverted()));
            }
        }
        let is_one = |bit: &&usize| cut[&syndrome[**bit].node()] == Lit::TRUE;
        let value = |(node, bits): &Combination| {
            (*node, (bits.iter().filter(is_one).count() % 2 == 1).into())
        };
        let combinations = self.combinations.get_or_init(|| self.find_combinations());
        cut.extend(combinations.iter().map(value).collect_vec());
        cut
    }

    /// An optimised XOR network may take a sum of some checks straight from the word.
    fn find_combinations(&self) -> Vec<Combination> {
        let (graph, syndrome) = (&self.decoder.graph, &self.decoder.outputs[SYNDROME_PORT]);
        let binary =
            self.syndrome_checks().filter(|(check, _)| check.modulus == 2).map(|check| check.1);
        let bits = binary.filter(|&bit| syndrome[bit].value().is_none()).collect_vec();
        let is_term = |node: usize| !matches!(graph.nodes()[node], Node::Xor(..));
        let cone = graph.cone_until(&bits.iter().map(|&bit| syndrome[bit]).collect_vec(), is_term);
        let terms = cone.ones().filter(|&node| is_term(node)).collect_vec();

        // After the terms, a form has a column for each bit of the syndrome.
        let unit = |column| Bits::from_ones(terms.len() + syndrome.len(), [column]);
        let mut forms: FxHashMap<usize, Bits> =
            terms.iter().copied().zip((0..).map(unit)).collect();
        for (index, node) in graph.nodes().iter().enumerate() {
            if let Node::Xor(a, b) = node
                && let (Some(a), Some(b)) = (forms.get(&a.node()), forms.get(&b.node()))
            {
                forms.insert(index, a ^ b);
            }
        }
        let mut echelon = Echelon::default();
        for bit in bits {
            echelon.insert(&forms[&syndrome[bit].node()] ^ &unit(terms.len() + bit));
        }
        let combination = |(node, form)| {
            let bits = echelon
                .reduce(form)
                .ones()
                .map(|column| column.checked_sub(terms.len()))
                .collect::<Option<_>>();
            Some((node, bits?))
        };
        forms.into_iter().filter_map(combination).collect()
    }
}
