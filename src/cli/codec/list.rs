//! `decode --list`: the codewords that a Reed-Solomon word may have been.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use itertools::Itertools;
use serde_json::{Value, json};

use super::Words;
use crate::cli::Answer;
use crate::cli::output::{Document, Format};
use crate::codes::Codec;
use crate::design::Stored;
use crate::input::{Reliability, word_of_bytes};
use crate::math::Bits;
use crate::software::image::Addresses;
use crate::software::list_decoding::{Beliefs, ListDecoder, Reach, Symbol, reed_solomon_code};
use crate::support::error::refusal;
use crate::support::table::{Table, row};
use crate::support::text::counted;

/// The answer is one table, and so is held in memory.
const MAX_WORDS: usize = 10_000;

#[derive(Args)]
#[command(next_help_heading = "List decoding")]
pub struct ListOptions {
    /// For a Reed-Solomon design, list the codewords that each word may have been
    #[arg(long)]
    pub list: bool,

    /// List every codeword within T symbol errors, erasures aside
    #[arg(long, value_name = "T", requires = "list")]
    radius: Option<usize>,

    /// Soft input for one word: rows of a symbol's position, a hex value and its probability
    #[arg(long, value_name = "FILE", requires = "list")]
    reliabilities: Option<PathBuf>,

    /// How hard to work on soft input [default: up to 16, as much as is quick]
    #[arg(long, value_name = "M", requires = "reliabilities")]
    multiplicity: Option<usize>,
}

/// A word as it was read, and what inversion and its address added to it.
struct Read {
    address: u128,
    stored: Vec<Symbol>,
    mask: Vec<Symbol>,
}

/// What to look for.
struct Search<'a> {
    decoder: &'a ListDecoder,
    erased: &'a [usize],
    reach: Option<Reach>,
    /// With the multiplicity.
    soft: Option<(Vec<Reliability>, usize)>,
    symbol_bits: usize,
}

impl ListOptions {
    pub(super) fn run(
        &self,
        design: &Stored,
        words: &Words,
        erased: &[usize],
        format: Format,
    ) -> Result<Answer> {
        let (codec, decoder) =
            (design.codec()?, ListDecoder::new(&reed_solomon_code(design)?, erased)?);
        let search = self.search(&decoder, codec, erased)?;
        let words = read_words(words, codec, &decoder)?;
        if search.soft.is_some() && words.len() > 1 {
            let cause =
                format!("--reliabilities describes one word, and there are {}", words.len());
            return Err(refusal(cause, "decode one word at a time"));
        }

        let (mut rows, mut results, mut counts) = (Vec::new(), Vec::new(), Vec::new());
        for word in &words {
            let (candidates, cost) = search.candidates(word);
            let (address, count) = (format!("{:x}", word.address), candidates.len());
            results
                .push(json!({"address": address, "candidates": count, "interpolation_cost": cost}));
            counts.push(count);
            rows.extend(candidates);
        }
        let facts = json!({
            "radius": self.radius,
            "multiplicity": search.reach.map(|reach| reach.multiplicity),
            "soft_multiplicity": search.soft.as_ref().map(|(_, multiplicity)| multiplicity),
            "words": results,
        });
        let mut columns = vec!["address", "data", "errors", "symbols"];
        columns.extend(search.soft.is_some().then_some("log10 likelihood"));
        let table = Table::new("candidates", search.title(), &columns, rows);
        let tables =
            Vec::from_iter((!table.rows.is_empty() || format == Format::Json).then_some(table));
        let conclusion = search.conclusion(&words, &counts);
        Document { tables, conclusion, facts, ..Document::default() }.print(format)?;
        Ok(Answer::positive_if(!counts.contains(&0)))
    }

    fn search<'a>(
        &self,
        decoder: &'a ListDecoder,
        codec: &Codec,
        erased: &'a [usize],
    ) -> Result<Search<'a>> {
        let (shape, dimensions) = (codec.code.shape(), decoder.dimensions());
        if self.radius.is_none() && self.reliabilities.is_none() {
            let most = dimensions.practical_radius();
            let remedy = format!("add --radius, which can be up to {most}, or --reliabilities");
            return Err(refusal("--list does not say how far to look", remedy));
        }
        let soft = |path: &PathBuf| -> Result<_> {
            let rows = Reliability::read(path, shape.symbol_count(), shape.symbol_bits)?;
            Ok((rows, dimensions.soft_multiplicity(self.multiplicity)?))
        };
        Ok(Search {
            decoder,
            erased,
            reach: self.radius.map(|radius| decoder.reach(radius)).transpose()?,
            soft: self.reliabilities.as_ref().map(soft).transpose()?,
            symbol_bits: shape.symbol_bits,
        })
    }
}

fn read_words(words: &Words, codec: &Codec, decoder: &ListDecoder) -> Result<Vec<Read>> {
    let (width, addresses) = (codec.code.shape().code_bits, Addresses::new(codec));
    let inversion = codec.code.inversion().unwrap_or(Bits::zeros(width));
    let (mut source, mut all) = (words.dump(codec, width)?, Vec::new());
    words.check_byte_order(&source, None)?;
    source.for_each(|block| {
        if all.len() + block.word_count() > MAX_WORDS {
            let remedy = "give it only the words that plain `decode` finds uncorrectable";
            return Err(refusal(format!("--list takes at most {MAX_WORDS} words"), remedy));
        }
        let stored = block.words().map(|word| word_of_bytes(width, word)).collect_vec();
        // Folded into zeros, the addresses give their masks.
        block.bytes.fill(0);
        addresses.fold(block)?;
        for ((stored, mask), address) in stored.iter().zip(block.words()).zip(block.address..) {
            let mask = decoder.symbols_of(&(&word_of_bytes(width, mask) ^ &inversion));
            all.push(Read { address, stored: decoder.symbols_of(stored), mask });
        }
        Ok(())
    })?;
    source.require_words()?;
    source.tell_notes(words.file.is_some());
    Ok(all)
}

impl Search<'_> {
    /// The table's rows for one word, the best first, and the sum of its interpolation costs.
    fn candidates(&self, word: &Read) -> (Vec<Vec<Value>>, usize) {
        let decoder = self.decoder;
        let read =
            word.stored.iter().zip(&word.mask).map(|(symbol, mask)| symbol ^ mask).collect_vec();
        let mut lists = Vec::from_iter(self.reach.map(|reach| decoder.within(&read, reach)));
        let beliefs = self.soft.as_ref().map(|(rows, multiplicity)| {
            let unmasked = |row: &Reliability| Reliability {
                value: row.value ^ word.mask[row.symbol],
                ..*row
            };
            let rows = rows.iter().map(unmasked).collect_vec();
            let beliefs = Beliefs::new(&read, &rows, self.erased, self.symbol_bits);
            lists.push(decoder.likely(&beliefs, *multiplicity));
            beliefs
        });

        let judged = |codeword: &Vec<Symbol>| {
            let likelihood = beliefs.as_ref().map(|beliefs| beliefs.log10_likelihood(codeword));
            (likelihood, decoder.errors(&read, codeword), decoder.data_of(codeword).to_hex())
        };
        let mut found =
            lists.iter().flat_map(|list| &list.codewords).unique().map(judged).collect_vec();
        found.sort_by_key(|(_, errors, data)| (errors.len(), data.clone()));
        found.sort_by(|(a, ..), (b, ..)| b.unwrap_or(0.0).total_cmp(&a.unwrap_or(0.0)));
        let rows = found.into_iter().map(|(likelihood, errors, data)| {
            let symbols = (!errors.is_empty()).then(|| errors.iter().join(" "));
            let mut row = row![format!("{:x}", word.address), data, errors.len(), symbols];
            row.extend(likelihood.map(Value::from));
            row
        });
        (rows.collect(), lists.iter().map(|list| list.cost).sum())
    }

    /// Completes "codewords ...".
    fn scope(&self) -> String {
        let hard = self.reach.map(|reach| format!("within {}", counted(reach.radius, "error")));
        let soft = self.soft.as_ref().map(|_| "near the reliabilities".into());
        hard.into_iter().chain(soft).join(" or ")
    }

    fn title(&self) -> String {
        format!("Codewords {}", self.scope())
    }

    /// A line for each word that does not have exactly one candidate.
    fn conclusion(&self, words: &[Read], counts: &[usize]) -> Vec<String> {
        let remark = |(word, &count): (&Read, &usize)| match count {
            0 => Some(format!("Word {:x}: no codeword was found {}.", word.address, self.scope())),
            1 => None,
            _ => Some(format!("Word {:x} is ambiguous: it has {count} candidates.", word.address)),
        };
        words.iter().zip(counts).filter_map(remark).collect()
    }
}
