//! The encoder's word holds the data, has allowed levels, and makes every check 0.

use std::sync::Arc;

use itertools::Itertools;

use super::bounds::{Adders, Support};
use super::modular::TermGroup;
use super::sums::{congruence, refute, sum_differs};
use super::{LevelCode, rules};
use crate::codes::claims::{Allowed, Data, DataField};
use crate::prove::ENCODER;
use crate::prove::circuit::Ports;
use crate::prove::graph::{Lit, Node, Word};
use crate::prove::property::{Cases, Property};
use crate::prove::query::{Query, Witness};
use crate::prove::solve::{Answer, Effort};

/// The encoder's adders, and its outputs cell by cell.
struct EncoderSums<'a> {
    adders: Adders<'a>,
    /// The same, with a free variable for each bit of a cell that is just packed data. The checks
    /// must be 0 whatever those cells hold, so their proof need not go through the packing.
    from_cells: Adders<'a>,
    cells: Vec<Word>,
}

impl LevelCode<'_> {
    fn encoder_sums(&self) -> EncoderSums<'_> {
        let module = self.summing[ENCODER];
        let group_of: Vec<usize> = match &self.claims.data {
            Data::Cells(_) => (0..module.input("data_i").len()).collect(),
            Data::Packed(groups) => {
                let widths =
                    groups.iter().map(|fields| fields.iter().map(|field| field.width).sum());
                widths
                    .enumerate()
                    .flat_map(|(group, width)| std::iter::repeat_n(group, width))
                    .collect()
            }
        };
        let width = module.output("code_o").len() / self.claims.allowed.len();
        let cells: Vec<Word> = module.output("code_o").chunks(width).map(<[Lit]>::to_vec).collect();
        let adders = Adders::new(module, |bit| group_of[bit]);

        let (opened, group_of) = self.unpacked.get_or_init(|| {
            let (mut opened, mut group_of) = (module.module.clone(), group_of.clone());
            let first_group = group_of.len();
            let is_packed =
                |(_, cell): &(usize, &Word)| matches!(adders.support_of(cell), Support::Group(_));
            for (group, cell) in cells.iter().enumerate().filter(is_packed) {
                for bit in cell.iter().filter(|bit| bit.value().is_none()) {
                    match opened.graph.nodes()[bit.node()] {
                        Node::Input(variable) => group_of[variable as usize] = first_group + group,
                        _ => {
                            opened.graph.release(bit.node());
                            group_of.push(first_group + group);
                        }
                    }
                }
            }
            let is_whole = |tap: &Lit| matches!(opened.graph.nodes()[tap.node()], Node::Tap(_));
            opened.adders.retain(|adder| adder.sum.iter().all(is_whole));
            (opened, group_of)
        });
        EncoderSums { adders, from_cells: Adders::new(opened, |bit| group_of[bit]), cells }
    }

    pub(super) fn encoder(&self) -> Property<'_> {
        Property::new(ENCODER, "encoder", "the encoder is the stated code", move |_| {
            let (claims, encoder) = (&self.claims, Arc::new(self.encoder_sums()));
            let groups = if let Data::Packed(groups) = &claims.data { groups.len() } else { 1 };
            type Step = for<'a> fn(&LevelCode<'a>, &EncoderSums, usize, Effort) -> Answer<Witness>;
            let steps: [(usize, Step); 4] = [
                (groups, |code, encoder, group, effort| code.holds_data(encoder, group, effort)),
                (claims.allowed.len(), |code, encoder, cell, effort| {
                    code.has_level(encoder, cell, effort)
                }),
                (claims.numerals.len(), |code, encoder, index, effort| {
                    code.has_digits(encoder, index, effort)
                }),
                (claims.checks.len(), |code, encoder, check, effort| {
                    code.meets_check(encoder, check, effort)
                }),
            ];
            let cases = steps.map(|(count, step)| {
                let encoder = encoder.clone();
                Cases::new(count, move |case, effort| step(self, &encoder, case, effort))
            });
            Ok(cases.into())
        })
    }

    /// That the cells give one group of the data back, or where the first cells are the data, all
    /// of it and the copies.
    fn holds_data(&self, encoder: &EncoderSums, group: usize, effort: Effort) -> Answer<Witness> {
        let data = self.summing[ENCODER].input("data_i");
        let groups = match &self.claims.data {
            Data::Packed(groups) => groups,
            Data::Cells(count) => {
                let copies = &self.claims.copies;
                let firsts =
                    copies.iter().flat_map(|&(_, first)| &encoder.cells[first]).chain(data);
                let cells = copies.iter().map(|&(copy, _)| copy).chain(0..*count);
                let signals = firsts
                    .chain(cells.flat_map(|cell| &encoder.cells[cell]))
                    .copied()
                    .collect_vec();
                return refute(&encoder.adders, &signals, &[], effort, &|graph, values| {
                    let (firsts, repeats) = values.split_at(values.len() / 2);
                    graph.equal(firsts, repeats)
                });
            }
        };
        let width =
            |fields: &[Vec<DataField>]| fields.iter().flatten().map(|field| field.width).sum();
        let own = &data[width(&groups[..group])..width(&groups[..=group])];
        let cells =
            groups[group].iter().flat_map(|field| &field.terms).map(|term| term.0).sorted().dedup();
        let cells = cells.collect_vec();
        let signals = own
            .iter()
            .chain(cells.iter().flat_map(|&cell| &encoder.cells[cell]))
            .copied()
            .collect_vec();
        refute(&encoder.adders, &signals, &[], effort, &|graph, values| {
            let (mut data, levels) = values.split_at(own.len());
            let levels = levels.chunks(encoder.cells[0].len()).collect_vec();
            let agree = groups[group].iter().map(|field| {
                let value = rules::field_value(graph, field, |cell| {
                    levels[cells.partition_point(|&c| c < cell)]
                });
                graph.equal(&value, data.split_off(..field.width).unwrap_or_default())
            });
            let agree = agree.collect_vec();
            graph.all(&agree)
        })
    }

    /// That the cell has an allowed level.
    fn has_level(&self, encoder: &EncoderSums, cell: usize, effort: Effort) -> Answer<Witness> {
        match &self.claims.allowed[cell] {
            Allowed::UpTo(_) => Answer::Never(Default::default()),
            listed => {
                refute(&encoder.adders, &encoder.cells[cell], &[], effort, &|graph, level| {
                    rules::is_allowed(graph, listed, level)
                })
            }
        }
    }

    /// The signals of a numeral's digits.
    fn digits(&self, encoder: &EncoderSums, index: usize) -> Word {
        self.claims.numerals[index]
            .digits
            .iter()
            .flat_map(|digit| encoder.cells[digit.0].clone())
            .collect()
    }

    /// The digits that are stored before this numeral's first, and which its sum may thus read.
    fn sources(&self, encoder: &EncoderSums, index: usize) -> Word {
        let numerals = &self.claims.numerals;
        let is_before = |other: &usize| {
            numerals[*other].digits.iter().all(|d| d.0 < numerals[index].digits[0].0)
        };
        (0..index).filter(is_before).flat_map(|other| self.digits(encoder, other)).collect()
    }

    /// That a remainder is written in the digits that the format prescribes, where others would
    /// have the same value.
    fn has_digits(&self, encoder: &EncoderSums, index: usize, effort: Effort) -> Answer<Witness> {
        let (digits, sources) = (self.digits(encoder, index), self.sources(encoder, index));
        refute(&encoder.adders, &digits, &sources, effort, &|graph, values| {
            let digits = values.chunks(encoder.cells[0].len()).collect_vec();
            rules::is_canonical(graph, &self.claims.numerals[index], &digits)
        })
    }

    /// That a check is 0 on every word that the encoder makes.
    fn meets_check(&self, encoder: &EncoderSums, index: usize, effort: Effort) -> Answer<Witness> {
        let (check, numerals) = (&self.claims.checks[index], &self.claims.numerals);
        let sources = (0..numerals.len()).map(|index| self.sources(encoder, index)).collect_vec();
        // Each cell is a part, except that the digits of a numeral are one. Those come last.
        let numeral_of =
            |cell| numerals.iter().position(|numeral| numeral.digits.iter().any(|d| d.0 == cell));
        let part_of =
            |cell: usize| numeral_of(cell).map_or((None, cell), |numeral| (Some(numeral), 0));
        let by_part = check.terms.iter().into_group_map_by(|term| part_of(term.0)).into_iter();
        let parts = by_part.sorted_by_key(|part| part.0).map(|((numeral, _), terms)| TermGroup {
            terms: terms
                .into_iter()
                .map(|(cell, term)| (&encoder.cells[*cell][..], term))
                .collect(),
            sources: numeral.map_or(&[][..], |numeral| &sources[numeral]),
        });
        congruence(&encoder.from_cells, check, &parts.collect_vec(), effort).unwrap_or_else(|| {
            let mut query = Query::new();
            let data = query.fresh(self.code.shape().data_bits);
            let outputs = query.apply(self.summing[ENCODER], &Ports::new([("data_i", &data)]));
            let cells =
                outputs["code_o"].chunks(encoder.cells[0].len()).map(<[Lit]>::to_vec).collect_vec();
            sum_differs(query, check, &cells, &[], effort)
        })
    }
}
