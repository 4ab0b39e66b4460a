//! `analyze mttdl`: the mean time to data loss of an array code.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use itertools::{Itertools, iproduct};
use serde_json::json;

use super::numbers::hours;
use crate::cli::Answer;
use crate::cli::output::{Document, Format};
use crate::codes::Code;
use crate::codes::families::array::{self, ArrayCode, Census};
use crate::design::Stored;
use crate::report::analysis::mttdl::{Rates, of_counted_code, of_mds_code, recovered_share};
use crate::support::error::refusal;
use crate::support::table::{Table, float_text, row};
use crate::support::text::counted;

const HOURS_IN_A_YEAR: f64 = 8760.0;

const EXAMPLE: &str = "\
Example:
  parityforge analyze mttdl --prime 11 --mttf-hours 1e5 --mttr-hours 24 --cluster-hours 2000";

/// Give an array code's mean time to data loss, under random and clustered failures
#[derive(Args)]
#[command(after_help = EXAMPLE, allow_negative_numbers = true)]
pub struct Mttdl {
    /// The folder of an rc, evenodd or cyclic-mds design, or its manifest
    #[arg(required_unless_present = "prime")]
    dir: Option<PathBuf>,

    /// In place of a design, the code of `gen rc` with this prime
    #[arg(long, value_name = "P", conflicts_with = "dir")]
    prime: Option<usize>,

    /// With --prime, the data columns [default: 2P]
    #[arg(long, value_name = "K", conflicts_with = "dir")]
    data_columns: Option<usize>,

    /// The mean life of one device, which holds one column
    #[arg(long, value_name = "H", allow_hyphen_values = true)]
    mttf_hours: f64,

    /// The mean time to repair a device; one is repaired at a time
    #[arg(long, value_name = "H", allow_hyphen_values = true)]
    mttr_hours: f64,

    /// The mean time until a device fails beside one that has failed [default: never]
    #[arg(long, value_name = "H", allow_hyphen_values = true)]
    cluster_hours: Option<f64>,

    /// How to print the results
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

impl Mttdl {
    pub(in crate::cli) fn run(self) -> Result<Answer> {
        let life = hours("--mttf-hours", self.mttf_hours)?;
        let repair = 1.0 / hours("--mttr-hours", self.mttr_hours)?;
        let clustering =
            self.cluster_hours.map(|time| hours("--cluster-hours", time)).transpose()?;
        let (design, rc);
        let code = match (&self.dir, self.prime) {
            (Some(dir), _) => {
                design = Stored::open(dir)?;
                array_code(&design)?
            }
            (None, prime) => {
                rc = array::rc(prime.unwrap_or_default(), self.data_columns)?;
                &rc
            }
        };
        let (census, columns) = (&code.census, code.array.column_count());

        let random = Rates { random: columns as f64 / life, clustered: 0.0, repair };
        let mut models = vec![("random", random)];
        models.extend(
            clustering
                .map(|time| ("random and clustered", Rates { clustered: 1.0 / time, ..random })),
        );
        let title = code.datasheet().title;
        let mut introduction = format!(
            "Each of {columns} devices lasts {} hours on average, and a repair takes {}.",
            float_text(life),
            float_text(self.mttr_hours)
        );
        if let Some(time) = clustering {
            introduction += &format!(" Clustered failures add one in {} hours.", float_text(time));
        }
        let document = Document {
            facts: json!({
                "title": title,
                "columns": columns,
                "mttf_hours": life,
                "mttr_hours": self.mttr_hours,
                "cluster_hours": clustering,
            }),
            title: Some(title),
            introduction: Some(introduction),
            tables: [Some(times(census, &models)), shares(census)].into_iter().flatten().collect(),
            ..Document::default()
        };
        document.print(self.format)?;
        Ok(Answer::Positive)
    }
}

fn array_code(design: &Stored) -> Result<&ArrayCode> {
    let name = &design.manifest.name;
    let Some(code) = design.subject.code().and_then(|code| code.downcast::<ArrayCode>()) else {
        let families = array::FAMILIES.iter().map(|family| family.name).join(", ");
        let remedy = format!("name a design of one of {families}, or give --prime for an rc code");
        return Err(refusal(format!("{name} is no array code"), remedy));
    };
    if code.fixed_pattern.is_some() {
        let cause = format!("{name} rebuilds only the columns of its --erased");
        return Err(refusal(cause, "generate it without --erased"));
    }
    Ok(code)
}

/// A code that is not MDS stands between the two MDS codes that bracket it.
fn times(census: &Census, models: &[(&str, Rates)]) -> Table {
    let brackets = [census.always_recovered(), census.redundancy()].map(Some);
    let codes = std::iter::once(None).chain(brackets.into_iter().filter(|_| !census.is_mds()));
    let rows = iproduct!(models, codes).map(|(&(failures, rates), mds)| {
        let (code, time) = match mds {
            None => ("this code".into(), of_counted_code(census, rates)),
            Some(count) => (format!("any {}", counted(count, "column")), of_mds_code(count, rates)),
        };
        row![failures, code, time, time / HOURS_IN_A_YEAR]
    });
    Table::new("mttdl", "Mean time to data loss", &["failures", "code", "hours", "years"], rows)
}

/// The model's input, where it is not all ones.
fn shares(census: &Census) -> Option<Table> {
    let classes = census.classes().filter(|class| class.0 > census.always_recovered());
    let rows = classes.map(|(size, runs)| row![size, runs, recovered_share(census, size, runs)]);
    let columns = ["failed columns", "clusters at most", "share recovered"];
    (!census.is_mds()).then(|| Table::new("recovered", "Counted patterns", &columns, rows))
}
