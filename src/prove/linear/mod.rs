//! The properties of the codes that are linear over GF(2), and of XOR networks.

mod distance;
mod erasures;
mod errors;
mod functions;
mod reading;
mod strict;
mod suspects;
mod sweep;
mod wrappers;

use std::collections::BTreeSet;
use std::sync::OnceLock;

pub use functions::network;

use super::graph::{Lit, Word};
use super::property::Property;
use super::query::{Decoded, Query};
use super::verilog::Module;
use super::words::{constant, resized};
use super::{DECODER, ENCODER};
use crate::codes::claims::{Claims, LinearClaims};
use crate::codes::{AddressFold, Code, Codec, Guarantee, Shape};
use crate::math::{Affine, Bits};

/// A linear code on disk. Of an interleaved one, the errors' properties see the first lane alone.
pub struct Linear<'a> {
    modules: &'a [Module],
    guarantee: &'a Guarantee,
    address: Option<&'a AddressFold>,
    lane_count: usize,
    /// The rest is of one lane.
    code: &'a dyn Code,
    shape: Shape,
    claims: LinearClaims<'a>,
    stated: OnceLock<Affine>,
    suspects: OnceLock<Vec<Bits>>,
    lost_masks: OnceLock<BTreeSet<Vec<usize>>>,
}

impl<'a> Linear<'a> {
    /// `None` for a code over levels.
    pub fn new(codec: &'a Codec, guarantee: &'a Guarantee, modules: &'a [Module]) -> Option<Self> {
        let (code, lane_count, claims) = Claims::of_lane(&*codec.code)?;
        let (address, shape) = (codec.address.as_ref(), code.shape());
        Some(Self {
            modules,
            guarantee,
            address,
            lane_count,
            code,
            shape,
            claims,
            stated: OnceLock::new(),
            suspects: OnceLock::new(),
            lost_masks: OnceLock::new(),
        })
    }

    pub fn properties(&self) -> Vec<Property<'_>> {
        let all = [
            Some(self.encoder()),
            Some(self.clean()),
            Some(self.syndrome()),
            self.lanes(),
            self.address(),
            self.stuck_words(),
            self.corrects(),
            self.erasures(),
            self.too_many_erasures(),
            self.odd_errors(),
            self.strict(),
            self.never_wrong(),
            self.detects(),
            self.update(),
        ];
        all.into_iter().flatten().collect()
    }

    /// The encoder as the model has it.
    fn stated(&self) -> &Affine {
        self.stated.get_or_init(|| Affine::of(self.shape.data_bits, |data| self.code.encode(data)))
    }

    fn position_bits(&self) -> usize {
        self.code.unit_bits()
    }

    fn position_count(&self) -> usize {
        self.shape.code_bits / self.position_bits()
    }

    /// Any data, and its codeword.
    fn any_codeword(&self, query: &mut Query) -> (Word, Word) {
        let data = query.fresh(self.shape.data_bits);
        let word = self.stated().apply(query, &data);
        (data, word)
    }

    /// XORed onto any codeword this gives any word, and it alone should matter to the decoder.
    fn any_change_of_checks(&self, query: &mut Query) -> Word {
        let mut change = resized(&[], self.shape.code_bits);
        self.stated().check_bits().into_iter().for_each(|bit| change[bit] = query.fresh(1)[0]);
        change
    }

    fn nothing_erased(&self) -> Word {
        resized(&[], self.shape.erasure_bits)
    }

    /// The whole decoder. An empty `address` is 0.
    fn decode_all_lanes(
        &self,
        query: &mut Query,
        word: Word,
        erased: &[Lit],
        address: &[Lit],
    ) -> Decoded {
        let mut inputs = vec![word];
        inputs.extend((!erased.is_empty()).then(|| erased.to_vec()));
        inputs.extend(self.address.map(|fold| resized(address, fold.address_bits())));
        query.apply(&self.modules[DECODER], inputs).into()
    }

    /// The first lane at address 0, with a clean word in each other lane.
    fn decode(&self, query: &mut Query, word: &[Lit], erased: &[Lit]) -> Decoded {
        let mut lanes = vec![constant(&self.stated().offset); self.lane_count];
        lanes[0] = word.to_vec();
        let all = self.decode_all_lanes(query, woven(&lanes), erased, &[]);
        Decoded {
            data: self.lane(&all.data, 0),
            syndrome: self.lane(&all.syndrome, 0),
            repaired: all.repaired.as_ref().map(|word| self.lane(word, 0)),
            ..all
        }
    }

    fn lane(&self, word: &[Lit], lane: usize) -> Word {
        word[lane..].iter().copied().step_by(self.lane_count).collect()
    }

    /// The first lane of a word of all lanes.
    fn first_lane(&self, word: &Bits) -> Bits {
        Bits::from_fn(self.shape.code_bits, |bit| word.get(bit * self.lane_count))
    }

    /// What `address` XORs onto the word of all lanes.
    fn address_mask(&self, query: &mut Query, address: &[Lit]) -> Word {
        let map = self.address.map(|fold| Affine::of(address.len(), |address| fold.mask(address)));
        map.map_or_else(Word::new, |map| map.apply(query, address))
    }

    /// Any data and address, and what the encoder makes of them.
    fn encode_anything(&self, query: &mut Query) -> (Word, Word, Word) {
        let data = query.fresh(self.shape.data_bits * self.lane_count);
        let address = query.fresh(self.address.map_or(0, AddressFold::address_bits));
        let inputs = [&data, &address].into_iter().filter(|port| !port.is_empty()).cloned();
        let word = query.apply(&self.modules[ENCODER], inputs.collect()).remove(0);
        (data, address, word)
    }
}

fn woven(lanes: &[Word]) -> Word {
    (0..lanes[0].len()).flat_map(|bit| lanes.iter().map(move |lane| lane[bit])).collect()
}
