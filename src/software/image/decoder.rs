//! Blocks of stored words to blocks of data, with what happened to each word.
//!
//! For a linear code, tables split a word into its data bits and its residue: the difference
//! between its other bits and those that the data would give. The model repairs all words with one
//! residue alike, so it is asked once for each. It alone decodes the words that are lost.

use anyhow::Result;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::affine::{ByteTables, Deferred};
use super::{Addresses, Block, Summary, xor_into};
use crate::codes::{Code, Codec, Generator, Status};
use crate::input::{bytes_of, word_of_bytes};
use crate::math::Bits;

/// Roughly the memory for remembered repairs, and what one takes beside its words.
const MAX_REMEMBERED_BYTES: usize = 4 << 20;
const REPAIR_OVERHEAD: usize = 200;

pub struct Decoder<'a> {
    model: Model<'a>,
    addresses: Addresses<'a>,
    tables: Deferred<Tables>,
    data: Block,
    statuses: Vec<Status>,
    pub summary: Summary,
}

struct Model<'a> {
    code: &'a dyn Code,
    erased: Bits,
}

/// What the model does to a word.
struct Repair {
    status: Status,
    /// The bits of the word that it changes.
    flipped: Vec<usize>,
}

pub(super) struct Tables {
    /// From a word to the bytes of its data, and then those of its residue.
    split: ByteTables,
    split_bytes: usize,
    halves: Vec<u8>,
    /// For a residue, the repair and what it adds to the data.
    repairs: FxHashMap<Box<[u8]>, (Repair, Vec<u8>)>,
}

impl<'a> Decoder<'a> {
    pub fn new(codec: &'a Codec, erased: Bits) -> Self {
        let code = &*codec.code;
        Self {
            model: Model { code, erased },
            addresses: Addresses::new(codec),
            tables: Deferred::new(code),
            data: Block::new(code.shape().read_data_bits),
            statuses: Vec::new(),
            summary: Summary::new(code.shape().read_bits),
        }
    }

    /// Returns the data, and the status of each word. `words` loses its folded addresses.
    pub fn decode(&mut self, words: &mut Block) -> Result<(&Block, &[Status])> {
        self.addresses.fold(words)?;
        let Self { model, data, statuses, summary, .. } = self;
        let (count, size) = (words.word_count(), data.word_bytes());
        data.restart_at(words);
        data.bytes.resize(count * size, 0);
        statuses.clear();
        statuses.resize(count, Status::Ok);
        summary.words += count as u64;
        let mut record = |index: usize, repair: &Repair| {
            statuses[index] = repair.status;
            summary.record(words.address + index as u128, repair.status, &repair.flipped);
        };

        let pairs = words.words().zip(data.bytes.chunks_exact_mut(size)).enumerate();
        let Some(tables) = self.tables.get(count, || Tables::new(model.code, &model.erased)) else {
            pairs.for_each(|(index, (word, data))| record(index, &model.decode(word, data)));
            return Ok((data, statuses));
        };
        tables.split.apply(&words.bytes, &mut tables.halves);
        let most_repairs = MAX_REMEMBERED_BYTES / (tables.split_bytes + REPAIR_OVERHEAD);
        for ((index, (word, data)), halves) in pairs.zip(tables.halves.chunks(tables.split_bytes)) {
            let (as_read, residue) = halves.split_at(size);
            data.copy_from_slice(as_read);
            if residue.iter().all(|&byte| byte == 0) {
                continue;
            }
            if let Some((repair, change)) = tables.repairs.get(residue) {
                xor_into(data, change);
                record(index, repair);
                continue;
            }
            let repair = model.decode(word, data);
            record(index, &repair);
            if repair.status != Status::Uncorrectable && tables.repairs.len() < most_repairs {
                let change = data.iter().zip(as_read).map(|(new, old)| new ^ old).collect();
                tables.repairs.insert(residue.into(), (repair, change));
            }
        }
        Ok((data, statuses))
    }
}

impl Model<'_> {
    fn decode(&self, word: &[u8], data: &mut [u8]) -> Repair {
        let word = word_of_bytes(self.code.shape().read_bits, word);
        let decoded = self.code.decode(&word, &self.erased);
        data.iter_mut().zip(bytes_of(&decoded.data)).for_each(|(place, byte)| *place = byte);
        let flipped = match decoded.status {
            Status::Corrected => (&word ^ &decoded.repaired).ones().collect(),
            _ => Vec::new(),
        };
        Repair { status: decoded.status, flipped }
    }
}

impl Tables {
    /// `None` unless the code is linear and systematic, and its codewords pass with these erasures.
    pub(super) fn new(code: &dyn Code, erased: &Bits) -> Option<Self> {
        let Generator { offset, matrix } = Generator::of(code, 1)?;
        let rows = matrix.rows();
        if code.decode(&offset, erased).status != Status::Ok {
            return None;
        }
        let mut sharers = vec![0; offset.width()];
        rows.iter().flat_map(Bits::ones).for_each(|bit| sharers[bit] += 1);
        let home = |row: &Bits| row.ones().find(|&bit| sharers[bit] == 1);
        let homes: Vec<usize> = rows.iter().map(home).collect::<Option<_>>()?;
        let is_home = Bits::from_ones(offset.width(), homes.iter().copied());
        let others = (0..offset.width()).filter(|&bit| !is_home.get(bit)).collect_vec();

        let residue_start = rows.len().next_multiple_of(8);
        let width = residue_start + others.len();
        let mut columns = vec![Bits::zeros(width); offset.width()];
        for (place, &bit) in (residue_start..).zip(&others) {
            columns[bit].set(place, true);
        }
        for (data_bit, (row, &home)) in rows.iter().zip(&homes).enumerate() {
            let checks = others.iter().positions(|&bit| row.get(bit)).map(|at| residue_start + at);
            columns[home] = Bits::from_ones(width, checks.chain([data_bit]));
        }
        let constant = offset.ones().fold(Bits::zeros(width), |sum, bit| &sum ^ &columns[bit]);
        Some(Self {
            split: ByteTables::new(&columns, &constant)?,
            split_bytes: width.div_ceil(8),
            halves: Vec::new(),
            repairs: FxHashMap::default(),
        })
    }
}
