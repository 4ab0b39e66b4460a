//! Finds words on which the decoder depends on the data, so that they are tried before all others.
//!
//! A sound decoder treats all words with the same syndrome alike. A fault that waits for one word
//! does not, so the data no longer cancels, and each pattern of errors needs the solver. With the
//! word known, the patterns can be simulated again. This only finds counterexamples sooner: the
//! cases for any data always follow.

use super::LinearCode;
use super::sweep::Sweep;
use crate::math::Bits;
use crate::prove::property::{Context, Plan};
use crate::prove::query::{Query, Witness};
use crate::prove::solve::{Answer, Effort};
use crate::prove::words::constant;

impl LinearCode<'_> {
    /// The cases of `sweep` for each suspect word, and then for any data.
    pub(super) fn suspects_first<'a>(
        &self,
        context: &Context,
        sweep: impl Fn(Option<&Bits>) -> Sweep<'a>,
    ) -> Plan<'a> {
        if self.suspects.get().is_none() {
            let found = self.find_suspects(Effort::until(context.deadline).brief());
            context.check_time()?;
            self.suspects.get_or_init(|| found);
        }
        let suspects = self.suspects.get().into_iter().flatten().map(Some);
        let plans: Vec<_> = suspects
            .chain([None])
            .map(|suspect| sweep(suspect).plan(context))
            .collect::<Result<_, _>>()?;
        Ok(plans.into_iter().flatten().collect())
    }

    /// Two words that differ by a codeword and are not decoded alike, if there are any.
    fn find_suspects(&self, effort: Effort) -> Vec<Bits> {
        let mut query = Query::new();
        let (data, codeword) = self.any_codeword(&mut query);
        let change = self.any_change_of_checks(&mut query);
        let word = query.xor_words(&codeword, &change);
        let of_no_data = query.xor_words(&constant(&self.model_encoder().offset), &change);
        let [decoded, mut shifted] =
            [word, of_no_data].map(|word| self.decode(&mut query, &word, &[]));

        let shift = query.xor_words(&codeword, &constant(&self.model_encoder().offset));
        shifted.data = query.xor_words(&shifted.data, &data);
        shifted.repaired = shifted.repaired.map(|word| query.xor_words(&word, &shift));
        shifted.syndrome = decoded.syndrome.clone();
        let differs = decoded.differs_from(&mut query, &shifted, false);
        match query.ask(differs, effort) {
            Answer::When(Witness::Inputs(uses)) => {
                uses.iter().map(|ports| self.first_lane(&ports[0])).collect()
            }
            _ => Vec::new(),
        }
    }
}
