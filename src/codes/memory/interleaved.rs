//! `--interleave W`: W copies of a binary code side by side, which makes W-bit symbols of it.

use std::sync::Arc;

use anyhow::Result;

use crate::codes::claims::{Claims, FailedData};
use crate::codes::{Code, Datasheet, Decoded, DecoderNets, ErrorUnit, Guarantee, Shape, Status};
use crate::codes::{ErrorClass, Trial, decoder_module, encoder_module};
use crate::hardware::netlist::{Builder, ByPort, Net};
use crate::hardware::top_module::TopModule;
use crate::math::Bits;
use crate::math::sampling::Draw;
use crate::support::error::{refusal, require_range};
use crate::support::text::counted;

const MAX_LANES: usize = 128;
const MAX_CODE_BITS: usize = 1 << 16;

/// Bit j of lane w is bit `j * lanes + w` of every port.
pub struct Interleaved {
    lane: Box<dyn Code>,
    lanes: usize,
    /// Whether the lanes' decoders need a port for the repaired word.
    corrected_code: bool,
}

impl Interleaved {
    pub fn new(lane: Box<dyn Code>, lanes: usize, corrected_code: bool) -> Result<Self> {
        Self::check(&*lane, lanes)?;
        Ok(Self { lane, lanes, corrected_code })
    }

    pub fn check(lane: &dyn Code, lanes: usize) -> Result<()> {
        let shape = lane.shape();
        if lane.guarantee().unit != ErrorUnit::Bit
            || shape.symbol_bits > 1
            || shape.erasure_bits > 0
        {
            let cause = format!("the {} is no code over single bits", lane.datasheet().title);
            let remedy = "drop --interleave, or use it with a binary code such as hsiao or bch";
            return Err(refusal(cause, remedy));
        }
        require_range("--interleave", lanes, 1..=MAX_LANES.min(MAX_CODE_BITS / shape.code_bits))
    }

    fn merge<'a>(&self, lanes: impl Iterator<Item = &'a Bits>) -> Bits {
        let lanes: Vec<&Bits> = lanes.collect();
        Bits::from_fn(lanes[0].width() * self.lanes, |bit| {
            lanes[bit % self.lanes].get(bit / self.lanes)
        })
    }

    /// The lane's own `class`, drawn afresh for each lane.
    fn in_every_lane<'a>(&'a self, class: ErrorClass<'a>) -> ErrorClass<'a> {
        let label = format!("{} in every lane", class.label);
        ErrorClass::new(label, class.expect, move |draw, trial| {
            draw.only_sample();
            let damaged = |lane| {
                let word = trial.word.lane(lane, self.lanes);
                let (erased, data) = (Bits::zeros(0), trial.data.lane(lane, self.lanes));
                let mut own = Trial { clean_word: word.clone(), word, erased, data };
                (class.inject)(&mut Draw::sample(draw.rng.fork()), &mut own);
                own
            };
            let lanes: Vec<Trial> = (0..self.lanes).map(damaged).collect();
            trial.word = self.merge(lanes.iter().map(|lane| &lane.word));
            trial.clean_word = self.merge(lanes.iter().map(|lane| &lane.clean_word));
            trial.data = self.merge(lanes.iter().map(|lane| &lane.data));
        })
    }

    /// An instance of `module` for each lane of `input`, which goes to `port`. Returns each lane's
    /// outputs.
    fn instantiate(
        &self,
        b: &Builder,
        mut module: TopModule,
        port: &str,
        input: Net,
    ) -> Result<Vec<ByPort<Net>>> {
        b.stage("lanes", format!("lane w takes bit w of every {}-bit symbol.", self.lanes));
        module.interface.suffix.insert_str(0, "lane_");
        let (netlist, bits) = (Arc::new(module.build_combinational(b.settings())?), b.bits(input));
        let instance = |lane: usize| {
            let own: Vec<Net> = bits[lane..].iter().copied().step_by(self.lanes).collect();
            b.instance(&format!("lane{lane}"), &netlist, &[(port, b.concat(&own))])
        };
        Ok((0..self.lanes).map(instance).collect())
    }
}

/// The lanes' output `port`, interleaved.
fn weave(b: &Builder, lanes: &[ByPort<Net>], port: &str) -> Net {
    let symbol = |bit| lanes.iter().map(move |outputs| b.bit(outputs[port], bit));
    b.concat(&(0..lanes[0][port].width()).flat_map(symbol).collect::<Vec<_>>())
}

impl Code for Interleaved {
    fn shape(&self) -> Shape {
        let (lane, lanes) = (self.lane.shape(), self.lanes);
        let shape = Shape::new(lane.data_bits * lanes, lane.code_bits * lanes, lanes);
        Shape { syndrome_bits: lane.syndrome_bits * lanes, ..shape }
    }

    fn guarantee(&self) -> Guarantee {
        let lane = self.lane.guarantee();
        let beyond = match lane.detects > lane.corrects {
            true => format!(", and corrects or flags any {}", lane.detects),
            false => String::new(),
        };
        let statement = format!(
            "Each of the {} lanes is decoded alone. In each lane: {} A wrong symbol is at most one \
             error in each lane, so the whole corrects any {}{beyond}.",
            self.lanes,
            lane.statement,
            counted(lane.corrects, "wrong symbol"),
        );
        Guarantee { unit: ErrorUnit::Symbol, statement, ..lane }
    }

    fn claims(&self) -> Claims<'_> {
        Claims::Lanes { lane: &*self.lane, count: self.lanes }
    }

    fn datasheet(&self) -> Datasheet {
        let (lane, lanes) = (self.lane.datasheet(), self.lanes);
        let weave = format!("Bit j of lane w is bit {lanes}*j + w of each port. Within a lane:");
        Datasheet {
            name: format!("{}_x{lanes}", lane.name),
            title: format!("{lanes}-way interleaved {}", lane.title),
            layout: std::iter::once(weave).chain(lane.layout).collect(),
            syndrome: format!("in each lane, {}", lane.syndrome),
            data_on_failure: FailedData {
                phrase: format!("a lane that failed has {}", lane.data_on_failure.phrase),
                ..lane.data_on_failure
            },
            notes: lane.notes,
        }
    }

    fn inversion(&self) -> Option<Bits> {
        let mask = self.lane.inversion()?;
        Some(self.merge(std::iter::repeat_n(&mask, self.lanes)))
    }

    fn encode(&self, data: &Bits) -> Bits {
        let encode = |lane| self.lane.encode(&data.lane(lane, self.lanes));
        self.merge((0..self.lanes).map(encode).collect::<Vec<_>>().iter())
    }

    fn decode(&self, word: &Bits, erased: &Bits) -> Decoded {
        let decode = |lane| self.lane.decode(&word.lane(lane, self.lanes), erased);
        let lanes: Vec<Decoded> = (0..self.lanes).map(decode).collect();
        let occurs = |status: &Status| lanes.iter().any(|lane| lane.status == *status);
        Decoded {
            data: self.merge(lanes.iter().map(|lane| &lane.data)),
            repaired: self.merge(lanes.iter().map(|lane| &lane.repaired)),
            syndrome: self.merge(lanes.iter().map(|lane| &lane.syndrome)),
            status: [Status::Uncorrectable, Status::Corrected]
                .into_iter()
                .find(occurs)
                .unwrap_or(Status::Ok),
        }
    }

    fn build_encoder(&self, b: &Builder, data: Net) -> Result<Net> {
        Ok(weave(b, &self.instantiate(b, encoder_module(&*self.lane), "data_i", data)?, "code_o"))
    }

    fn build_decoder(&self, b: &Builder, word: Net, _erased: Option<Net>) -> Result<DecoderNets> {
        let lanes =
            self.instantiate(b, decoder_module(&*self.lane, self.corrected_code), "code_i", word)?;
        let (data, syndrome) = (weave(b, &lanes, "data_o"), weave(b, &lanes, "syndrome_o"));
        let repaired = if self.corrected_code { weave(b, &lanes, "code_o") } else { word };

        b.stage("flags", "one lane that fails makes the word uncorrectable.");
        let any = |port: &str| b.or_all(&lanes.iter().map(|lane| lane[port]).collect::<Vec<_>>());
        let uncorrectable = b.name("any_uncorrectable", any("uncorrectable_o"));
        let corrected = b.and(any("corrected_o"), b.not(uncorrectable));
        Ok(DecoderNets { data, repaired, syndrome, corrected, uncorrectable })
    }

    fn error_classes(&self) -> Vec<ErrorClass<'_>> {
        let mut classes = ErrorClass::for_symbol_errors(self);
        classes.extend(self.lane.error_classes().into_iter().map(|c| self.in_every_lane(c)));
        classes
    }
}
