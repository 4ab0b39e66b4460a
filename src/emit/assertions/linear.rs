//! The checker's part for a code that is linear over GF(2).

use anyhow::{Context, Result};
use askama::Template;
use itertools::Itertools;

use super::{Properties, Stimulus, count_bits};
use crate::codes::claims::{Claims, DataOnFailure, LinearClaims, data_places};
use crate::codes::{AddressFold, Codec, Guarantee, Shape, Status};
use crate::math::{Affine, Bits};

#[derive(Template)]
#[template(path = "checker_linear.sv", escape = "none")]
struct View<'a> {
    /// The template has two parts, which go before and after the instances.
    is_definitions: bool,
    shape: Shape,
    lane: Shape,
    lanes: usize,
    position_bits: usize,
    guarantee: &'a Guarantee,
    claims: &'a LinearClaims<'a>,
    has_repaired: bool,
    address_bits: usize,
    codeword: &'a [String],
    address_mask: &'a [String],
    /// In how many positions `data_o` may differ from what was read when the decoder fails, if the
    /// checker asserts that.
    changes_on_failure: Option<usize>,
    data_part: &'a [String],
}

impl View<'_> {
    fn positions(&self) -> usize {
        self.lane.code_bits / self.position_bits
    }

    fn count_bits(&self) -> usize {
        count_bits(self.positions())
    }

    /// The flag that any odd number of errors raises.
    fn odd_flag(&self) -> Option<&'static str> {
        let status = self.claims.odd_errors.filter(|_| self.lanes == 1)?;
        Some(if status == Status::Corrected { "dec_corrected_o" } else { "dec_uncorrectable_o" })
    }

    /// What `corrected_o` must be after a success that changes the word by `difference`.
    fn report(&self, difference: &str) -> String {
        match (self.claims.skips_erased, self.shape.erasure_bits) {
            (false, _) => format!("({difference} != '0)"),
            (true, 0) => "1'b0".into(),
            (true, _) => "(dec_erased != '0)".into(),
        }
    }
}

pub fn properties(codec: &Codec) -> Result<Properties> {
    let (lane, lanes, claims) = Claims::of_lane(&*codec.code).context("the code is not linear")?;
    let (shape, address_bits) =
        (codec.code.shape(), codec.address.as_ref().map_or(0, AddressFold::address_bits));
    let mask =
        codec.address.as_ref().map(|fold| Affine::of(address_bits, |address| fold.mask(address)));
    let encoder = Affine::of(lane.shape().data_bits, |data| lane.encode(data));
    let changes_on_failure = match DataOnFailure::of(lane) {
        Some(DataOnFailure::AsRead { changes }) if lanes == 1 => Some(changes),
        _ => None,
    };
    // A code that holds no copy of its data promises nothing of data_o on a failure.
    let data_bits = changes_on_failure.map(|_| data_places(lane, &encoder)).unwrap_or_default();
    let view = View {
        changes_on_failure,
        data_part: &assignments("data_part", "word", &keeping(&data_bits, encoder.rows.len())),
        is_definitions: true,
        shape,
        lane: lane.shape(),
        lanes,
        position_bits: lane.unit_bits(),
        guarantee: &lane.guarantee(),
        claims: &claims,
        has_repaired: codec.corrected_code,
        address_bits,
        codeword: &assignments("lane_codeword", "data", &encoder),
        address_mask: &mask.map_or(Vec::new(), |mask| assignments("address_mask", "addr", &mask)),
    };

    let stimuli = [
        Stimulus { name: "data", width: shape.data_bits, meaning: "the data that is stored" },
        Stimulus {
            name: "error",
            width: shape.code_bits,
            meaning: "what is XORed onto its codeword",
        },
        Stimulus {
            name: "erased",
            width: shape.erasure_bits,
            meaning: "the positions that are known to be bad",
        },
        Stimulus { name: "addr", width: address_bits, meaning: "where the word is written" },
        Stimulus {
            name: "slip",
            width: address_bits,
            meaning: "the address bits that are wrong when it is read",
        },
    ];
    let folded = if address_bits > 0 { " ^ address_mask(addr_i)" } else { "" };
    let read = format!("codeword(data_i){folded} ^ error_i");
    let inputs = [[].into(), [("code_i", read), ("addr_i", "addr_i ^ slip_i".into())].into()];
    Ok(Properties {
        stimuli: stimuli.into_iter().filter(|stimulus| stimulus.width > 0).collect(),
        definitions: view.render()?,
        inputs,
        assertions: View { is_definitions: false, ..view }.render()?,
    })
}

/// The map that keeps these bits of a word, and clears the others.
fn keeping(places: &[usize], width: usize) -> Affine {
    let mut rows = vec![Vec::new(); width];
    places.iter().for_each(|&place| rows[place].push(place));
    Affine { input_bits: width, rows, offset: Bits::zeros(width) }
}

/// Statements that set `result` to the map of `argument`. Copied bits are taken together.
fn assignments(result: &str, argument: &str, map: &Affine) -> Vec<String> {
    let copy_shift = |output: usize| match map.rows[output][..] {
        [input] if !map.offset.get(output) => Some(output.wrapping_sub(input)),
        _ => None,
    };
    let outputs = (0..map.rows.len()).collect_vec();
    let runs = outputs.chunk_by(|&a, &b| copy_shift(a).is_some() && copy_shift(a) == copy_shift(b));
    let statement = |run: &[usize]| {
        let (first, row) = (run[0], &map.rows[run[0]]);
        let inverse = if map.offset.get(first) { "~" } else { "" };
        match (copy_shift(first), run.len()) {
            (Some(_), width) => {
                Some(format!("{result}[{first} +: {width}] = {argument}[{} +: {width}];", row[0]))
            }
            _ if row.is_empty() => {
                map.offset.get(first).then(|| format!("{result}[{first}] = 1'b1;"))
            }
            _ => {
                let terms = row.iter().map(|input| format!("{argument}[{input}]")).join(", ");
                Some(format!("{result}[{first}] = {inverse}^{{{terms}}};"))
            }
        }
    };
    runs.filter_map(statement).collect()
}
