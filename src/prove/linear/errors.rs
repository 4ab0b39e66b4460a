//! What the decoder makes of any codeword with errors and erasures that the guarantee covers.

use std::collections::BTreeSet;
use std::ops::{Range, RangeInclusive};

use itertools::Itertools;
use rayon::prelude::*;

use super::Linear;
use super::distance::Columns;
use super::sweep::{MAX_SPREAD_BITS, Pattern, Patterns, Sweep};
use crate::algebra::Bits;
use crate::codes::{Status, counted};
use crate::prove::DECODER;
use crate::prove::graph::{Lit, Variable, Word};
use crate::prove::property::{Cases, Context, Plan, Property};
use crate::prove::query::{Decoded, Query};
use crate::prove::solve::{Answer, Methods};

/// Numbers of erased positions, and of wrong ones beside them.
type Class = (usize, usize);

/// The decoder on any codeword XOR any error, with any positions erased.
struct Reading {
    query: Query,
    errors: Range<Variable>,
    erasures: Range<Variable>,
    erased: Word,
    /// The positions that are not erased and have an error.
    wrong: Word,
    decoded: Decoded,
    /// Whether it gives the data and the codeword, with `corrected_o` as it should be.
    is_right: Lit,
}

impl Linear<'_> {
    fn noun(&self) -> String {
        if self.lane_count > 1 {
            "bit error".into()
        } else {
            format!("{} error", self.guarantee.unit)
        }
    }

    /// "1 bit error", "2 to 4 bit errors".
    fn amount(&self, counts: &RangeInclusive<usize>) -> String {
        let (least, most) = (*counts.start(), counted(*counts.end(), &self.noun()));
        let lane = if self.lane_count > 1 { " in a lane" } else { "" };
        if least == *counts.end() {
            format!("{most}{lane}")
        } else {
            format!("{least} to {most}{lane}")
        }
    }

    /// The erasures that are always recovered.
    fn sure_erasures(&self) -> usize {
        self.guarantee.erasures.min(self.shape.erasure_bits)
    }

    /// More erasures than this are flagged.
    pub(super) fn most_erasures(&self) -> usize {
        self.sure_erasures().max(self.claims.possible_erasures).min(self.shape.erasure_bits)
    }

    /// The most positions that a repair changes beside so many erased ones.
    pub(super) fn reach(&self, erased: usize) -> usize {
        let corrects = self.guarantee.corrects.min(self.position_count());
        match erased {
            0 => corrects.max(self.claims.reach),
            _ if !self.claims.corrects_beside_erasures => 0,
            _ => corrects.min(self.sure_erasures().saturating_sub(erased) / 2),
        }
    }

    /// The positions at which `difference` is not zero, apart from the erased ones.
    pub(super) fn wrong_positions(
        &self,
        query: &mut Query,
        difference: &[Lit],
        erased: &[Lit],
    ) -> Word {
        let positions = difference.chunks(self.position_bits()).enumerate();
        let read = positions.filter(|(position, _)| !self.claims.always_erased.contains(position));
        let is_wrong = read.map(|(position, bits)| {
            let differs = query.any(bits);
            query.and(differs, !erased.get(position).copied().unwrap_or_default())
        });
        is_wrong.collect()
    }

    /// Whether `corrected_o` is right for a success that changes the word by `difference`.
    pub(super) fn reports(
        &self,
        query: &mut Query,
        decoded: &Decoded,
        difference: &[Lit],
        erased: &[Lit],
    ) -> Lit {
        let is_due = query.any(if self.claims.skips_erased { erased } else { difference });
        !query.xor(decoded.corrected, is_due)
    }

    /// Whether the ones of `wrong` are two neighbours, if the code corrects those.
    pub(super) fn is_adjacent_pair(&self, query: &mut Query, wrong: &[Lit]) -> Lit {
        if !self.claims.corrects_adjacent_pairs {
            return Lit::FALSE;
        }
        let pairs = wrong.windows(2).map(|pair| query.all(pair)).collect_vec();
        let (has_pair, are_two) = (query.any(&pairs), query.exactly(wrong, 2)[2]);
        query.and(has_pair, are_two)
    }

    /// With a `suspect`, the data is not free, but such that the word has the suspect's data bits.
    fn reading(&self, has_erasures: bool, suspect: Option<&Bits>) -> Reading {
        let mut query = Query::new();
        let mut data = query.fresh(self.shape.data_bits);
        let errors = data.len()..data.len() + self.shape.code_bits;
        let error = query.fresh(errors.len());
        if let Some(suspect) = suspect {
            let (stated, checks) = (self.stated(), self.stated().check_bits());
            for bit in (0..error.len()).filter(|bit| checks.binary_search(bit).is_err()) {
                data[stated.rows[bit][0]] =
                    error[bit].inverted_if(suspect.get(bit) != stated.offset.get(bit));
            }
        }
        let codeword = self.stated().apply(&mut query, &data);
        let erased =
            if has_erasures { query.fresh(self.shape.erasure_bits) } else { self.nothing_erased() };
        let erasures = errors.end..query.variable_count();

        let word = query.xor_words(&codeword, &error);
        let decoded = self.decode(&mut query, &word, &erased);
        let gives = decoded.gives(&mut query, &data, &codeword);
        let reports = self.reports(&mut query, &decoded, &error, &erased);
        let is_right = query.and(gives, reports);
        let wrong = self.wrong_positions(&mut query, &error, &erased);
        Reading { query, errors, erasures, erased, wrong, decoded, is_right }
    }

    /// The violation is that the errors are of one of the `classes`, and `holds` does not.
    fn sweep(&self, reading: Reading, classes: &[Class], holds: Lit) -> Sweep<'_> {
        let Reading { mut query, errors, erasures, erased, wrong, .. } = reading;
        let most = |count: fn(&Class) -> usize| classes.iter().map(count).max().unwrap_or(0);
        let erased_counts = query.exactly(&erased, most(|class| class.0));
        let wrong_counts = query.exactly(&wrong, most(|class| class.1));
        let is_in = classes.iter().map(|&(f, e)| query.and(erased_counts[f], wrong_counts[e]));
        let is_in = is_in.collect_vec();
        let is_covered = query.any(&is_in);
        let violation = query.and(is_covered, !holds);

        let is_read = |bit: &usize| {
            !self.claims.always_erased.contains(&((bit - errors.start) / self.position_bits()))
        };
        let swept = errors.clone().filter(is_read).chain(errors.end..query.variable_count());
        Sweep {
            swept: Bits::from_ones(query.variable_count(), swept),
            patterns: classes
                .iter()
                .map(|&class| self.patterns(class, &errors, erasures.start))
                .collect(),
            // An erased value reaches the logic that masks it, so there the data does not cancel.
            tries_whole: (!erasures.is_empty()).then_some(false),
            query,
            violation,
        }
    }

    fn patterns(
        &self,
        (erased, wrong): Class,
        errors: &Range<Variable>,
        erasures: Variable,
    ) -> Patterns<'_> {
        let (width, first) = (self.position_bits(), errors.start);
        if width == 1 && erased == 0 && wrong > 0 {
            return Patterns::OfWeight(errors.clone(), wrong);
        }
        let read = (0..self.position_count()).filter(|p| !self.claims.always_erased.contains(p));
        let read = read.collect_vec();
        Patterns::Drawn(Box::new(move |draw| {
            let damaged = draw.subset(read.len(), (erased + wrong).min(read.len()));
            let ones = draw.subset(damaged.len(), erased).into_iter();
            let bits = |&index: &usize| (first + read[index] * width..).take(width);
            Pattern {
                ones: ones.map(|index| erasures + read[damaged[index]]).collect(),
                free: damaged.iter().flat_map(bits).collect(),
            }
        }))
    }

    pub(super) fn clean(&self) -> Property<'_> {
        Property::new(DECODER, "clean", "a clean word gives its data, with no flag", |context| {
            let reading = self.reading(false, None);
            let holds = reading.is_right;
            Sweep { tries_whole: Some(false), ..self.sweep(reading, &[(0, 0)], holds) }
                .plan(context)
        })
    }

    pub(super) fn corrects(&self) -> Option<Property<'_>> {
        let counts = 1..=self.guarantee.corrects.min(self.position_count());
        let pairs =
            if self.claims.corrects_adjacent_pairs { ", and any 2 adjacent ones" } else { "" };
        let statement = format!("it corrects any {}{pairs}", self.amount(&counts));
        (!counts.is_empty()).then(|| {
            Property::new(DECODER, "corrects", statement, move |context| {
                self.suspects_first(context, |suspect| {
                    let mut reading = self.reading(false, suspect);
                    let (errors, holds) = (reading.errors.clone(), reading.is_right);
                    let is_pair = self.is_adjacent_pair(&mut reading.query, &reading.wrong);
                    let classes = counts.clone().map(|wrong| (0, wrong)).collect_vec();
                    let mut sweep = self.sweep(reading, &classes, holds);
                    if self.claims.corrects_adjacent_pairs {
                        let misses_pair = sweep.query.and(is_pair, !holds);
                        sweep.violation = sweep.query.or(sweep.violation, misses_pair);
                        sweep.patterns.push(Patterns::Drawn(Box::new(move |draw| {
                            let low = errors.start + draw.choose(errors.len() - 1);
                            Pattern { ones: vec![low, low + 1], free: Vec::new() }
                        })));
                    }
                    sweep
                })
            })
        })
    }

    pub(super) fn never_wrong(&self) -> Option<Property<'_>> {
        let counts = self.guarantee.corrects.saturating_add(1)..=self.reach(0);
        let statement = format!("it corrects or flags any {}", self.amount(&counts));
        (!counts.is_empty()).then(|| {
            Property::new(DECODER, "never-wrong", statement, move |context| {
                let classes = counts.clone().map(|wrong| (0, wrong)).collect_vec();
                self.beyond_correction(&classes, context, |reading| {
                    reading.query.or(reading.is_right, reading.decoded.uncorrectable)
                })
            })
        })
    }

    pub(super) fn detects(&self) -> Option<Property<'_>> {
        let counts = self.reach(0) + 1..=self.guarantee.detects.min(self.position_count());
        let sure = self.sure_erasures();
        let beside = |erased: usize| {
            let reach = self.reach(erased);
            (reach + 1..=(sure - erased).saturating_sub(reach)).map(move |wrong| (erased, wrong))
        };
        let beside_erasures = (1..=sure).flat_map(beside).collect_vec();
        let mut parts = Vec::new();
        parts.extend((!counts.is_empty()).then(|| format!("any {}", self.amount(&counts))));
        parts.extend(
            (!beside_erasures.is_empty()).then(|| "the covered errors beside erasures".into()),
        );
        let classes = counts.map(|wrong| (0, wrong)).chain(beside_erasures).collect_vec();
        (!classes.is_empty()).then(|| {
            Property::new(
                DECODER,
                "detects",
                format!("it flags {}", parts.join(", and ")),
                move |context| {
                    self.beyond_correction(&classes, context, |reading| {
                        reading.decoded.uncorrectable
                    })
                },
            )
        })
    }

    /// A strict decoder succeeds only with a codeword within reach. So if no two codewords are
    /// near enough to be mistaken, which is quicker to show than to try all values of wide errors,
    /// it gives the right one or raises its flag.
    fn beyond_correction(
        &self,
        classes: &[Class],
        context: &Context,
        holds: fn(&mut Reading) -> Lit,
    ) -> Plan<'_> {
        let sizes = classes.iter().map(|&(erased, wrong)| (erased + wrong, self.reach(erased)));
        let is_wide = sizes.clone().any(|(size, _)| size * self.position_bits() > MAX_SPREAD_BITS);
        let distance = sizes.map(|(size, reach)| size + reach).max().unwrap_or(0);
        let columns = (self.guarantee.strict && is_wide && self.position_bits() > 1)
            .then(|| Columns::new(self.stated(), self.position_bits()))
            .filter(|columns| columns.can_check(distance));
        if let Some(columns) = columns {
            let has_lemma = context.proved.contains(&"strict");
            // All shards must take the same way, or their parts would not make a whole.
            if !has_lemma && !context.shard.is_whole() {
                return Err("it rests on strict".into());
            }
            if has_lemma
                && columns.are_independent(&self.claims.always_erased, distance, context.deadline)
            {
                return Ok(vec![Cases::settled(Answer::Never(Methods::DISTANCE))]);
            }
            context.check_time()?;
        }
        self.suspects_first(context, |suspect| {
            let mut reading = self.reading(classes.iter().any(|class| class.0 > 0), suspect);
            let holds = holds(&mut reading);
            self.sweep(reading, classes, holds)
        })
    }

    pub(super) fn erasures(&self) -> Option<Property<'_>> {
        let (sure, most) = (self.sure_erasures(), self.most_erasures());
        let mut statement = format!("it recovers any {}", counted(sure, "erasure"));
        if self.claims.corrects_beside_erasures {
            statement += ", with the covered errors beside fewer";
        }
        if most > sure {
            statement += &format!(", and of {most} those that the code can; it flags the others");
        }
        (most > 0).then(|| {
            Property::new(DECODER, "erasures", statement, move |context| {
                let classes = (1..=most).flat_map(|f| (0..=self.reach(f)).map(move |e| (f, e)));
                let classes = classes.collect_vec();
                let (lost_masks, mut reading) =
                    (self.lost_masks(context)?, self.reading(true, None));
                let (first, lost) = (reading.erasures.start, reading.query.variable_count());
                let is_lost = reading.query.fresh(1)[0];
                let holds =
                    reading.query.mux(is_lost, reading.decoded.uncorrectable, reading.is_right);
                let mut sweep = self.sweep(reading, &classes, holds);
                let marked =
                    sweep.patterns.drain(..).zip(&classes).map(
                        |(patterns, class)| match patterns {
                            Patterns::Drawn(draw) if class.0 > sure => {
                                Patterns::Drawn(Box::new(move |choices| {
                                    let mut pattern = draw(choices);
                                    let is_lost = lost_masks.contains(
                                        &pattern.ones.iter().map(|one| one - first).collect_vec(),
                                    );
                                    pattern.ones.extend(is_lost.then_some(lost));
                                    pattern
                                }))
                            }
                            certain => certain,
                        },
                    );
                sweep.patterns = marked.collect();
                sweep.plan(context)
            })
        })
    }

    /// The masks that are not too large and yet cannot be recovered, as the model has it.
    pub(super) fn lost_masks(&self, context: &Context) -> Result<&BTreeSet<Vec<usize>>, String> {
        if let Some(known) = self.lost_masks.get() {
            return Ok(known);
        }
        let (positions, word) = (self.shape.erasure_bits, &self.stated().offset);
        let is_lost = |mask: &Vec<usize>| {
            let erased = Bits::from_ones(positions, mask.iter().copied());
            self.code.decode(word, &erased).status == Status::Uncorrectable
        };
        let sizes = self.sure_erasures() + 1..=self.most_erasures();
        let masks = sizes.flat_map(|size| (0..positions).combinations(size));
        let lost = masks
            .take_while(|_| !context.deadline.has_passed())
            .par_bridge()
            .filter(is_lost)
            .collect();
        context.check_time()?;
        Ok(self.lost_masks.get_or_init(|| lost))
    }

    pub(super) fn too_many_erasures(&self) -> Option<Property<'_>> {
        let most = self.most_erasures();
        let statement = format!("it flags more than {}", counted(most, "erasure"));
        (most < self.shape.erasure_bits).then(|| {
            Property::new(DECODER, "too-many-erasures", statement, move |_| {
                let mut query = Query::new();
                let (word, erased) =
                    (query.fresh(self.shape.code_bits), query.fresh(self.shape.erasure_bits));
                let is_flagged = self.decode(&mut query, &word, &erased).uncorrectable;
                let are_too_many = query.at_least(&erased, most + 1)[most + 1];
                let violation = query.and(are_too_many, !is_flagged);
                Ok(vec![Cases::whole(query, violation)])
            })
        })
    }

    pub(super) fn odd_errors(&self) -> Option<Property<'_>> {
        let status = self.claims.odd_errors?;
        let statement = format!("it reports any odd number of bit errors as {}", status.as_str());
        Some(Property::new(DECODER, "odd-errors", statement, move |_| {
            let mut query = Query::new();
            let (_, codeword) = self.any_codeword(&mut query);
            let error = query.fresh(codeword.len());
            let word = query.xor_words(&codeword, &error);
            let decoded = self.decode(&mut query, &word, &self.nothing_erased());
            let flag =
                if status == Status::Corrected { decoded.corrected } else { decoded.uncorrectable };
            let is_odd = query.parity(&error);
            let violation = query.and(is_odd, !flag);
            Ok(vec![Cases::whole(query, violation)])
        }))
    }
}
