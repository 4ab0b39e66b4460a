//! `analyze list-bounds`: what decoding beyond half the distance costs and risks.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use serde_json::{Value, json};

use crate::cli::Answer;
use crate::cli::output::{Document, Format};
use crate::design::Stored;
use crate::software::list_decoding::{BlockCode, reed_solomon_code};
use crate::support::error::{refusal, require_range};
use crate::support::table::{Table, row};

const MAX_LENGTH: usize = 65_537;
const MAX_DISTANCE: usize = 257;

/// The length, distance, radius and alphabet of the decoders in Table 5.2 of Cassuto's thesis.
const SAMPLES: [(usize, usize, usize, u32); 4] =
    [(31, 17, 9, 32), (31, 17, 10, 32), (255, 33, 17, 256), (18, 17, 13, 19)];

const EXAMPLES: &str = "\
Examples:
  parityforge analyze list-bounds --length 31 --distance 17 --alphabet 32 --radius 9
  parityforge analyze list-bounds rtl_out/rs_31_15_b5_t8

With no code, it shows the sample decoders of Cassuto's thesis.";

/// Bound a list decoder's list size, its miscorrections and its work
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct ListBounds {
    /// The folder of a Reed-Solomon design, instead of the three numbers below
    #[arg(group = "code", conflicts_with_all = ["distance", "alphabet"])]
    dir: Option<PathBuf>,

    /// Symbols in a codeword
    #[arg(long, value_name = "N", group = "code", requires_all = ["distance", "alphabet"])]
    length: Option<usize>,

    /// The code's minimum distance; n - k + 1 for Reed-Solomon
    #[arg(long, value_name = "D", requires = "length")]
    distance: Option<usize>,

    /// Values that a symbol can have
    #[arg(long, value_name = "Q", requires = "length")]
    alphabet: Option<u32>,

    /// The decoding radius [default: each one's list size, and the rest for the largest]
    #[arg(long, value_name = "T", requires = "code")]
    radius: Option<usize>,

    /// How to print the bounds
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

impl ListBounds {
    pub(in crate::cli) fn run(self) -> Result<Answer> {
        let document = match self.code()? {
            Some(code) => self.bounds_of(code)?,
            None => {
                let sample = |(length, distance, radius, alphabet)| {
                    (BlockCode { length, distance, alphabet }, radius)
                };
                Document {
                    title: Some("The sample decoders of Cassuto's thesis".into()),
                    tables: vec![list_sizes(SAMPLES.map(sample))],
                    conclusion: vec![
                        "For your own code, name a design or give --length, --distance and --alphabet.".into(),
                    ],
                    ..Document::default()
                }
            }
        };
        document.print(self.format)?;
        Ok(Answer::Positive)
    }

    fn code(&self) -> Result<Option<BlockCode>> {
        if let Some(dir) = &self.dir {
            let code = reed_solomon_code(&Stored::open(dir)?)?;
            let (length, alphabet) = (code.locators.len(), code.field.order());
            return Ok(Some(BlockCode {
                length,
                distance: length - code.data_symbols + 1,
                alphabet,
            }));
        }
        let (Some(length), Some(distance), Some(alphabet)) =
            (self.length, self.distance, self.alphabet)
        else {
            return Ok(None);
        };
        require_range("--length", length, 2..=MAX_LENGTH)?;
        require_range("--distance", distance, 2..=length.min(MAX_DISTANCE))?;
        require_range("--alphabet", alphabet as usize, 2..=u32::MAX as usize)?;
        Ok(Some(BlockCode { length, distance, alphabet }))
    }

    fn bounds_of(&self, code: BlockCode) -> Result<Document> {
        let BlockCode { length, distance, alphabet } = code;
        let (unique, largest) = (code.unique_radius(), code.dimensions().largest_radius());
        let radius = self.radius.unwrap_or(largest);
        if radius > largest {
            return Err(refusal(
                format!(
                    "--radius {radius} is past the Guruswami-Sudan bound, which is {largest} for this code"
                ),
                format!("use --radius {largest} or less"),
            ));
        }
        let radii = self.radius.unwrap_or(unique)..=radius;
        let mut document = Document {
            title: Some(format!(
                "A code of length {length} and distance {distance} over {alphabet} values"
            )),
            introduction: Some(format!(
                "Decoding is unique up to the radius {unique}, and the Guruswami-Sudan bound is {largest}."
            )),
            tables: vec![list_sizes(radii.map(|radius| (code, radius)))],
            conclusion: Vec::new(),
            facts: json!({"radius": radius, "unique_radius": unique, "largest_radius": largest}),
        };
        if !code.can_be_reed_solomon() {
            let remark =
                "No Reed-Solomon code has these parameters, so only the list size is bounded.";
            document.conclusion.push(remark.into());
            return Ok(document);
        }
        document.tables.push(miscorrections(code, radius));
        let (dimensions, practical) = (code.dimensions(), code.dimensions().practical_radius());
        if radius <= practical {
            document.tables.push(interpolation_costs(code, radius));
        } else {
            document.conclusion.push(format!(
                "The radius {radius} needs the multiplicity {}; `decode --list` stops at {practical}.",
                dimensions.multiplicity(radius)
            ));
        }
        document.facts["practical_radius"] = practical.into();
        Ok(document)
    }
}

fn list_sizes(decoders: impl IntoIterator<Item = (BlockCode, usize)>) -> Table {
    let columns = [
        "length",
        "distance",
        "radius",
        "alphabet",
        "list size",
        "any alphabet",
        "Johnson",
        "crossover",
    ];
    let rows = decoders.into_iter().map(|(code, radius)| {
        let (BlockCode { length, distance, alphabet }, size) = (code, code.list_size(radius));
        row![
            length,
            distance,
            radius,
            alphabet,
            size.best(),
            size.any_alphabet,
            size.johnson,
            size.crossover
        ]
    });
    Table::new("list_sizes", "The most codewords in a list", &columns, rows)
}

/// From the fewest errors that can mislead, until the chance no longer changes much.
fn miscorrections(code: BlockCode, radius: usize) -> Table {
    let fewest = code.distance - radius;
    let rows = (fewest..=code.length.min(code.distance + radius)).map(|errors| {
        let chance = code.miscorrection(radius, errors);
        row![errors, chance.unique, chance.at_least, chance.at_most]
    });
    let title = format!("The chance of a wrong codeword within the radius {radius}");
    Table::new("miscorrection", title, &["errors", "unique decoding", "at least", "at most"], rows)
}

fn interpolation_costs(code: BlockCode, radius: usize) -> Table {
    let dimensions = code.dimensions();
    let multiplicity = dimensions.multiplicity(radius);
    let row = |errors: usize| -> Vec<Value> {
        let bounds = dimensions.cost_bounds(multiplicity, errors);
        row![errors, multiplicity, bounds.worst_case, bounds.closed_form, bounds.best]
    };
    let columns = ["errors", "multiplicity", "worst case", "closed form", "at most"];
    let title = "Coefficients of the interpolation polynomial";
    Table::new("interpolation_costs", title, &columns, (0..=radius).map(row))
}
