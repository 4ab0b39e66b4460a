//! `syndrome_o` holds the checks, and the ways to decide a sum that the encoder's proof shares.

use itertools::Itertools;

use super::bounds::Adders;
use super::modular::TermGroup;
use super::{LevelCode, rules};
use crate::codes::claims::{Check, Data, Role, Term};
use crate::math::Bits;
use crate::prove::DECODER;
use crate::prove::graph::{Graph, Lit, Word};
use crate::prove::property::{Cases, Property};
use crate::prove::query::{Query, Witness};
use crate::prove::solve::{Answer, Effort, decide_arithmetic};
use crate::prove::words::number;

impl LevelCode<'_> {
    pub(super) fn syndrome(&self) -> Property<'_> {
        Property::new(DECODER, "syndrome", "syndrome_o holds the stated checks", move |_| {
            let checks = self.syndrome_checks().collect_vec();
            let mut cases = vec![Cases::new(checks.len(), move |case, effort| {
                let (check, offset) = checks[case];
                self.decide_syndrome(check, offset, effort)
            })];
            if !self.claims.copies.is_empty() {
                let mut query = Query::new();
                let (cells, decoded) = self.decode_anything(&mut query);
                let differ = !rules::copies_agree(&mut query, &self.claims, &cells);
                let violation = query.xor(differ, decoded.syndrome[decoded.syndrome.len() - 1]);
                cases.push(Cases::whole(query, violation));
            }
            Ok(cases)
        })
    }

    /// The checks in `syndrome_o`, each with its lowest bit there.
    pub(super) fn syndrome_checks(&self) -> impl Iterator<Item = (&Check, usize)> {
        self.claims.checks.iter().filter_map(|check| match check.role {
            Role::Syndrome(offset) => Some((check, offset)),
            Role::Spare | Role::Later => None,
        })
    }

    /// Whether `syndrome_o` can differ from this check at `offset`.
    pub(super) fn decide_syndrome(
        &self,
        check: &Check,
        offset: usize,
        effort: Effort,
    ) -> Answer<Witness> {
        let proof = &self.syndrome_proofs[offset];
        if let Some(&methods) = proof.get() {
            return Answer::Never(methods);
        }
        let by_forms = self.prove_by_forms(check, offset, effort);
        let answer = by_forms.unwrap_or_else(|| self.syndrome_differs(check, offset, effort));
        if let Answer::Never(methods) = answer {
            proof.get_or_init(|| methods);
        }
        answer
    }

    fn syndrome_differs(&self, check: &Check, offset: usize, effort: Effort) -> Answer<Witness> {
        let mut query = Query::new();
        let (cells, decoded) = self.decode_anything(&mut query);
        let found = field(&decoded.syndrome, check, offset);
        sum_differs(query, check, &cells, found, effort)
    }

    /// The answer of [`Self::decide_syndrome`] by modular forms, or `None` if they give none. The
    /// port must be congruent to the check, and below the modulus.
    fn prove_by_forms(
        &self,
        check: &Check,
        offset: usize,
        effort: Effort,
    ) -> Option<Answer<Witness>> {
        if check.modulus == 2 {
            return Some(self.syndrome_differs(check, offset, effort));
        }
        let (module, width) = (self.summing[DECODER], self.levels.field_bits);
        let has_tables = matches!(self.claims.data, Data::Packed(_));
        let adders = self
            .decoder_adders
            .get_or_init(|| Adders::new(module, |bit| if has_tables { bit / width } else { bit }));
        let (value, less) =
            (field(module.output("syndrome_o"), check, offset), Term::Times(check.modulus - 1));
        let terms = check
            .terms
            .iter()
            .map(|(cell, term)| (&module.input("code_i")[cell * width..][..width], term));
        let parts =
            terms.chain([(value, &less)]).map(|term| TermGroup { terms: vec![term], sources: &[] });
        let Answer::Never(methods) = congruence(adders, check, &parts.collect_vec(), effort)?
        else {
            return None;
        };
        let is_reduced = |graph: &mut Graph, value: &[Lit]| graph.at_most(value, check.modulus - 1);
        Some(refute(adders, value, &[], effort, &is_reduced).after(methods))
    }
}

/// The bits of `syndrome` that hold the check.
pub fn field<'a>(syndrome: &'a [Lit], check: &Check, offset: usize) -> &'a [Lit] {
    &syndrome[offset..][..number(check.modulus - 1).len()]
}

/// A proof by modular forms. Sums modulo 2 are left to linear forms.
pub fn congruence(
    adders: &Adders,
    check: &Check,
    parts: &[TermGroup],
    effort: Effort,
) -> Option<Answer<Witness>> {
    (check.modulus > 2)
        .then(|| adders.prove_congruence(parts, check.modulus, effort).map(Answer::Never))?
}

/// Whether the check of `cells` can differ from `expected`, put to the solver as plain logic.
pub fn sum_differs(
    mut query: Query,
    check: &Check,
    cells: &[Word],
    expected: &[Lit],
    effort: Effort,
) -> Answer<Witness> {
    let value = rules::check_value(&mut query, check, cells);
    let differences = query.xor_words(&value, expected);
    let differences = differences.iter().map(|&bit| query.without_repeats(bit)).collect_vec();
    let violation = query.any(&differences);
    decide_arithmetic(&query, violation, effort).map(|found| query.witness(&found))
}

/// Inputs on which `claim` does not hold of these signals of the module.
pub fn refute(
    adders: &Adders,
    signals: &[Lit],
    sources: &[Lit],
    effort: Effort,
    claim: &dyn Fn(&mut Graph, &[Lit]) -> Lit,
) -> Answer<Witness> {
    let module = adders.module;
    let inputs = |found: Bits| {
        module.inputs.iter().map(|port| module.graph.evaluate(port, &found)).collect()
    };
    let answer = adders.find(signals, sources, &|graph, values| !claim(graph, values), effort);
    answer.map(|found| Witness::Inputs(vec![inputs(found)]))
}
