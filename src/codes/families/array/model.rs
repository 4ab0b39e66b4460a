//! The reference model: sums over the index array, and Gaussian elimination over GF(2).

use super::code::ArrayCode;
use crate::codes::{Decoded, Status};
use crate::math::{BitMatrix, Bits};

impl ArrayCode {
    /// XORs symbol `from` of `source` into each symbol of `target` that `to` lists.
    fn add_symbol(&self, source: &Bits, from: usize, target: &mut Bits, to: &[usize]) {
        let width = self.symbol_bits;
        for offset in (0..width).step_by(64) {
            let size = (width - offset).min(64);
            let value = source.field(from * width + offset, size);
            for place in to.iter().filter(|_| value != 0).map(|symbol| symbol * width + offset) {
                target.set_field(place, size, target.field(place, size) ^ value);
            }
        }
    }

    /// XORs symbol i of `source` into element `elements[i]` of `word`.
    pub(super) fn add_to_elements(&self, source: &Bits, elements: &[usize], word: &mut Bits) {
        for (index, &element) in elements.iter().enumerate() {
            self.add_symbol(source, index, word, &[element]);
        }
    }

    pub(super) fn data_of(&self, word: &Bits) -> Bits {
        let mut data = Bits::zeros(self.array.data.len() * self.symbol_bits);
        for (index, &element) in self.array.data.iter().enumerate() {
            self.add_symbol(word, element, &mut data, &[index]);
        }
        data
    }

    pub(super) fn blank_word(&self) -> Bits {
        Bits::zeros(self.array.checks_of.len() * self.symbol_bits)
    }

    pub(super) fn syndrome(&self, word: &Bits) -> Bits {
        let mut syndrome = Bits::zeros(self.array.check_count() * self.symbol_bits);
        for (element, checks) in self.array.checks_of.iter().enumerate() {
            self.add_symbol(word, element, &mut syndrome, checks);
        }
        syndrome
    }

    pub(super) fn codeword(&self, data: &Bits) -> Bits {
        let mut word = self.blank_word();
        self.add_to_elements(data, &self.array.data, &mut word);
        self.add_to_elements(&self.syndrome(&word), &self.array.parity, &mut word);
        word
    }

    pub(super) fn recover(&self, word: &Bits, erased: &Bits) -> Decoded {
        let columns = self.fixed_pattern.clone().unwrap_or_else(|| erased.ones().collect());
        let blank = Bits::zeros(self.column_bits());
        let mut survivors = word.clone();
        columns.iter().for_each(|column| survivors.set_slice(column * blank.width(), &blank));

        let syndrome = self.syndrome(&survivors);
        let filled = self.fill(&survivors, &syndrome, &self.array.elements_of(&columns));
        let (repaired, status) = match filled {
            Some(word) if self.syndrome(&word).is_zero() => {
                (word, if erased.is_zero() { Status::Ok } else { Status::Corrected })
            }
            Some(word) if self.fixed_pattern.is_some() => (word, Status::Uncorrectable),
            _ => (survivors, Status::Uncorrectable),
        };
        Decoded { data: self.data_of(&repaired), repaired, syndrome, status }
    }

    /// `survivors`, with the `unknown` elements that meet the first checks to determine them.
    fn fill(&self, survivors: &Bits, syndrome: &Bits, unknown: &[usize]) -> Option<Bits> {
        let checks = self.array.determining_checks(unknown)?;
        let (count, width) = (unknown.len(), self.symbol_bits);
        let coefficients = self.array.incidence(unknown).columns();
        let equation = |&check: &usize| {
            Bits::concat([&coefficients[check], &syndrome.slice(check * width, width)])
        };
        let system = BitMatrix::from_rows(count + width, checks.iter().map(equation).collect());
        let mut word = survivors.clone();
        for (row, element) in system.reduced(0..count).0.rows().iter().zip(unknown) {
            word.set_slice(element * width, &row.slice(count, width));
        }
        Some(word)
    }
}
