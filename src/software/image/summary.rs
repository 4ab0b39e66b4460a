//! What a dump held: counts, the first damaged words, and the bits that were wrong most often.

use std::cmp::Reverse;

use itertools::Itertools;

use crate::codes::Status;
use crate::support::table::{Table, row};
use crate::support::text::counted;

const LISTED_WORDS: usize = 16;
const LISTED_BITS: usize = 8;

pub struct Summary {
    pub words: u64,
    pub corrected: u64,
    pub uncorrectable: u64,
    /// The first of each status, with their addresses and the bits that were repaired.
    damaged: Vec<(u128, Status, Vec<usize>)>,
    repairs_by_bit: Vec<u64>,
}

impl Summary {
    pub(super) fn new(width: usize) -> Self {
        let repairs_by_bit = vec![0; width];
        Self { words: 0, corrected: 0, uncorrectable: 0, damaged: Vec::new(), repairs_by_bit }
    }

    pub(super) fn record(&mut self, address: u128, status: Status, flipped: &[usize]) {
        let count = match status {
            Status::Ok => return,
            Status::Corrected => &mut self.corrected,
            Status::Uncorrectable => &mut self.uncorrectable,
        };
        *count += 1;
        if *count <= LISTED_WORDS as u64 {
            self.damaged.push((address, status, flipped.to_vec()));
        }
        flipped.iter().for_each(|&bit| self.repairs_by_bit[bit] += 1);
    }

    pub fn ok(&self) -> u64 {
        self.words - self.corrected - self.uncorrectable
    }

    pub fn tally(&self) -> String {
        let Self { words, corrected, uncorrectable, .. } = self;
        let (words, ok) = (counted(*words as usize, "word"), self.ok());
        format!("{words}: {ok} ok, {corrected} corrected, {uncorrectable} uncorrectable")
    }

    /// Real faults leave most words intact or correctable. A dump that is misread does not.
    pub fn doubt(&self) -> Option<&'static str> {
        (self.words >= 8 && self.ok() < self.words / 4 && self.uncorrectable > self.ok()).then_some(
            "few words are codewords; check the design, --byte-order and --address, and that the \
             memory was written",
        )
    }

    /// `symbol_bits` is the size of a symbol in the word that is read.
    pub fn tables(&self, symbol_bits: usize) -> Vec<Table> {
        let word = |(address, status, flipped): &(u128, Status, Vec<usize>)| {
            let bits = (!flipped.is_empty()).then(|| flipped.iter().join(" "));
            row![format!("{address:x}"), status.as_str(), bits]
        };
        let title = match self.corrected + self.uncorrectable == self.damaged.len() as u64 {
            true => "Damaged words".into(),
            false => format!("Damaged words, the first {LISTED_WORDS} of each status"),
        };
        let repaired = self.repairs_by_bit.iter().enumerate().filter(|&(_, &count)| count > 0);
        let most = repaired.sorted_by_key(|&(_, &count)| Reverse(count)).take(LISTED_BITS);
        let bits = most.map(|(bit, count)| row![bit, bit / symbol_bits, count]);
        vec![
            Table::new(
                "damaged",
                title,
                &["address", "status", "bits"],
                self.damaged.iter().map(word),
            ),
            Table::new("bits", "Bits repaired most often", &["bit", "symbol", "repairs"], bits),
        ]
    }
}
