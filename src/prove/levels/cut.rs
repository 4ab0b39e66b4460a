//! Cuts the decoder at its syndrome, whose value after an error is known without the data.

use itertools::Itertools;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::{CheckValues, LevelCode, is_cut, lemma, sums};
use crate::codes::claims::Role;
use crate::math::Bits;
use crate::prove::circuit::Ports;
use crate::prove::graph::{Cut, Lit, Node, Word};
use crate::prove::query::{DecoderOutputs, Query, Witness};
use crate::prove::solve::{
    Answer, Echelon, Effort, Methods, decide, decide_arithmetic, merge_local,
};
use crate::prove::words::{number, resized};
use crate::support::tool::Deadline;

/// A node of the decoder that is the XOR of some bits of `syndrome_o`, and those bits.
pub type Combination = (usize, Vec<usize>);

/// Real words on which a violation is tried, before SAT has to find one.
const SAMPLED_WORDS: usize = 64;

/// Cells whose checks in `syndrome_o` are known to have these values, `when` a condition holds.
#[derive(Clone)]
pub struct KnownSyndrome {
    pub cells: Vec<Word>,
    pub values: CheckValues,
    pub when: Lit,
}

impl KnownSyndrome {
    pub fn new(cells: &[Word], values: &CheckValues) -> Self {
        Self { cells: cells.to_vec(), values: values.clone(), when: Lit::TRUE }
    }
}

impl LevelCode<'_> {
    /// Whether the syndrome is proved. Every shard works this out for itself.
    pub(super) fn can_cut(&self, deadline: Deadline) -> bool {
        lemma(&self.has_proved_syndrome, deadline, || {
            self.syndrome_checks().collect_vec().par_iter().all(|&(check, offset)| {
                self.decide_syndrome(check, offset, Effort::until(deadline)).is_never()
            })
        })
    }

    /// The decoder's outputs. With `can_cut` it is copied in without its adders.
    pub(super) fn decode_known(
        &self,
        query: &mut Query,
        known: &KnownSyndrome,
        erased: &[Lit],
        can_cut: bool,
    ) -> DecoderOutputs {
        let cut = if can_cut { self.cut_at(&known.values) } else { Cut::default() };
        self.decode(query, &known.cells, erased, &cut)
    }

    /// Whether `violation` can happen when the first of `known` has its syndrome. The syndromes of
    /// the others must follow from that. The cells of the first are the query's first variables.
    ///
    /// The condition is hard for any solver, so weaker ones are tried before it. What cannot
    /// happen under a weaker condition cannot happen at all.
    pub(super) fn ask_of_real_words(
        &self,
        mut query: Query,
        violation: Lit,
        known: &[KnownSyndrome],
        can_cut: bool,
        effort: Effort,
    ) -> Answer<Witness> {
        // Linear forms would regroup the XORs, so each cell's own logic is merged before them.
        let proof = |query: &Query, violation, effort| {
            let (graph, violation) = can_cut.then(|| merge_local(query, violation))?;
            let Answer::Never(methods) = decide(&graph, violation, effort) else { return None };
            Some(Answer::Never(methods | Methods::MODULAR))
        };
        // No condition at all is enough for a decoder that reads the sums only through the cut.
        if let Some(proved) = proof(&query, violation, effort) {
            return proved;
        }

        let is_real = self.checks_are(&mut query, &known[0].cells, &known[0].values, is_cut);
        let real_violation = query.and(violation, is_real);
        let mut rng = fastrand::Rng::with_seed(0);
        let mut samples = (0..SAMPLED_WORDS).map(|_| {
            Bits::from_ones(query.variable_count(), self.code.random_clean_word(&mut rng).0.ones())
        });
        if let Some(word) = samples.find(|word| query.evaluate(&[real_violation], word).get(0)) {
            return Answer::When(query.witness(&word));
        }

        // A synthesised decoder also reads signals from just before `syndrome_o`. That its own
        // `syndrome_o` has the known value ties those to the cut, a few gates away.
        let mut facts =
            known.iter().map(|own| self.own_syndrome_agrees(&mut query, own)).collect_vec();
        facts.push(violation);
        let tied_violation = query.all(&facts);
        proof(&query, tied_violation, effort.brief()).unwrap_or_else(|| {
            let (graph, violation) = merge_local(&query, real_violation);
            decide_arithmetic(&graph, violation, effort).map(|found| query.witness(&found))
        })
    }

    /// Whether the decoder's own adders give the signals of the cut their known values.
    fn own_syndrome_agrees(&self, query: &mut Query, known: &KnownSyndrome) -> Lit {
        let cut = self.cut_at(&known.values).into_iter().sorted();
        let (signals, values): (Word, Word) = cut.map(|(node, bit)| (Lit::of(node), bit)).unzip();
        let inputs =
            self.decoder.connect(&Ports::new([("code_i", &known.cells.concat())])).concat();
        let own = query.copy(&self.decoder.graph, &signals, &Cut::default(), |_, bit| inputs[bit]);
        let agrees = query.equal(&own, &values);
        query.or(!known.when, agrees)
    }

    /// The decoder's signals that are constants when the checks have these values.
    fn cut_at(&self, values: &CheckValues) -> Cut {
        let (syndrome, mut cut) = (self.decoder.output("syndrome_o"), Cut::default());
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

    /// An optimised XOR network may compute the XOR of some checks straight from the word, and not
    /// from `syndrome_o`. Such a node is as well known as the syndrome, and must be cut too.
    ///
    /// Each XOR node is written as a form over the terms that enter the network. Elimination by the
    /// forms of the syndrome's bits leaves no term of just the nodes that are such XORs, and
    /// records which bits it took.
    fn find_combinations(&self) -> Vec<Combination> {
        let (graph, syndrome) = (&self.decoder.graph, self.decoder.output("syndrome_o"));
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
