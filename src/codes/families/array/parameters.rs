//! The three families' flags, and the refusals of those that give no code.

use anyhow::{Error, Result};
use clap::Args;
use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::code::{ArrayCode, Construction};
use super::cyclic::{Cyclic, Positions};
use super::monomials::{MAX_PRIME, MAX_REDUNDANCY};
use super::slopes::Slopes;
use super::tables;
use crate::codes::{Code, Need, Offer, Parameters};
use crate::hardware::netlist::ModuleCost;
use crate::math::is_prime;
use crate::support::error::{refusal, require_range};
use crate::support::table::Table;

const MAX_CODE_BITS: usize = 1 << 16;

#[derive(Args, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct Rc {
    /// A prime up to 61; a column has P - 1 elements. 3, 5, 7 and 31 recover fewer patterns
    #[arg(long, value_name = "P")]
    prime: usize,

    /// Data columns, 1 to 2P [default: 2P]
    #[arg(long, value_name = "K")]
    data_columns: Option<usize>,

    #[command(flatten)]
    #[serde(flatten)]
    common: Common,
}

#[derive(Args, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct Evenodd {
    /// A prime up to 61; a column has P - 1 elements
    #[arg(long, value_name = "P")]
    prime: usize,

    /// Parity columns: 2, 3 or 4
    #[arg(long, value_name = "R")]
    redundancy: usize,

    /// Data columns, 1 to P [default: P]
    #[arg(long, value_name = "K")]
    data_columns: Option<usize>,

    #[command(flatten)]
    #[serde(flatten)]
    common: Common,
}

#[derive(Args, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct CyclicMds {
    /// A prime up to 61; the array has P - 1 columns of (P - 1) / R elements
    #[arg(long, value_name = "P")]
    prime: usize,

    /// Columns that can be recovered: 2, 3 or 4. It must divide P - 1
    #[arg(long, value_name = "R")]
    redundancy: usize,

    /// The code with 2(P - 1) columns of P - 1 elements, for redundancy 2
    #[arg(long)]
    #[serde(default)]
    quasi_cyclic: bool,

    #[command(flatten)]
    #[serde(flatten)]
    common: Common,
}

#[derive(Args, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
struct Common {
    /// Bits in each element of the array
    #[arg(long, value_name = "B", default_value_t = 8)]
    symbol_bits: usize,

    /// Build an XOR network that rebuilds just these columns, such as 1,4, and has no erased_i
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    erased: Option<Vec<usize>>,
}

const ONLY_ERASURES: &str = "repairs only erasures, whose places are known";

/// The code of `gen rc`, with one bit in an element.
pub fn rc(prime: usize, data_columns: Option<usize>) -> Result<ArrayCode> {
    Rc { prime, data_columns, common: Common { symbol_bits: 1, erased: None } }.code()
}

impl Parameters for Rc {
    const FAMILY: &str = "rc";
    const ABOUT: &str = "array code for clustered failures";
    const GUARANTEE: &str = "recovers any 3 erased columns, most sets of 4";
    const EXAMPLE: &str = "--prime 11 --data-columns 8 --symbol-bits 2";
    const TINY_DESIGNS: &[&str] = &["--prime 3 --data-columns 1 --symbol-bits 1"];
    const TEST_RANGES: &str =
        "--prime 3|4|5|7, --symbol-bits 1..3, ?--data-columns 0..8, ?--erased 0|1,4|0,2,3|2,2";

    fn candidates(_need: &Need) -> Offer {
        Err(ONLY_ERASURES)
    }

    fn report_tables(code: &dyn Code, modules: &[ModuleCost]) -> Vec<Table> {
        tables::all(code, modules)
    }

    fn build(&self) -> Result<Box<dyn Code>> {
        Ok(Box::new(self.code()?))
    }
}

impl Rc {
    fn code(&self) -> Result<ArrayCode> {
        require_prime(self.prime, |_| true)?;
        let columns = data_columns(self.data_columns, self.prime, 2)?;
        self.common.finish(self.common.code(Construction::Rc(Slopes::rc(self.prime, columns)))?)
    }
}

impl Parameters for Evenodd {
    const FAMILY: &str = "evenodd";
    const ABOUT: &str = "EVENODD array code";
    const GUARANTEE: &str = "recovers any 2, 3 or 4 erased columns";
    const EXAMPLE: &str = "--prime 5 --redundancy 4 --symbol-bits 2";
    const TINY_DESIGNS: &[&str] = &["--prime 3 --redundancy 2 --symbol-bits 1"];
    const TEST_RANGES: &str = "\
        --prime 2|3|5|7, --redundancy 2..4, --symbol-bits 1..3, ?--data-columns 0..6, \
        ?--erased 0|1,4|0,2,3|9";

    fn candidates(_need: &Need) -> Offer {
        Err(ONLY_ERASURES)
    }

    fn report_tables(code: &dyn Code, modules: &[ModuleCost]) -> Vec<Table> {
        tables::all(code, modules)
    }

    fn build(&self) -> Result<Box<dyn Code>> {
        Ok(Box::new(self.code()?))
    }
}

impl Evenodd {
    fn code(&self) -> Result<ArrayCode> {
        let Self { prime, redundancy, .. } = *self;
        require_range("--redundancy", redundancy, 2..=MAX_REDUNDANCY)?;
        let construct = |prime, k| Construction::Evenodd(Slopes::evenodd(prime, redundancy, k));
        let is_mds = |prime, columns| construct(prime, columns).census().is_mds();
        let works = |prime| is_mds(prime, prime);
        require_prime(prime, works)?;

        let columns = data_columns(self.data_columns, prime, 1)?;
        let code = self.common.code(construct(prime, columns))?;
        require_mds(&code, || {
            let most = (1..columns).take_while(|&columns| is_mds(prime, columns)).count();
            format!("give --data-columns {most} or fewer, or {}", choose_a_prime(works))
        })?;
        self.common.finish(code)
    }
}

impl Parameters for CyclicMds {
    const FAMILY: &str = "cyclic-mds";
    const ABOUT: &str = "cyclic lowest-density array code";
    const GUARANTEE: &str = "recovers 2 to 4 columns; the cheapest updates";
    const EXAMPLE: &str = "--prime 13 --redundancy 3 --symbol-bits 2";
    const TINY_DESIGNS: &[&str] = &["--prime 5 --redundancy 2 --symbol-bits 1"];
    const TEST_RANGES: &str = "\
        --prime 3|5|7|11|13, --redundancy 2|2|3|4, --symbol-bits 1..2, ?--quasi-cyclic, \
        ?--erased 0|1,3|0,2,3";

    fn candidates(_need: &Need) -> Offer {
        Err(ONLY_ERASURES)
    }

    fn report_tables(code: &dyn Code, modules: &[ModuleCost]) -> Vec<Table> {
        tables::all(code, modules)
    }

    fn build(&self) -> Result<Box<dyn Code>> {
        Ok(Box::new(self.code()?))
    }
}

impl CyclicMds {
    fn code(&self) -> Result<ArrayCode> {
        let Self { prime, redundancy, .. } = *self;
        require_range("--redundancy", redundancy, 2..=MAX_REDUNDANCY)?;
        if self.quasi_cyclic && redundancy != 2 {
            let cause = format!("there is no quasi-cyclic code with redundancy {redundancy}");
            return Err(refusal(cause, "give --redundancy 2, or drop --quasi-cyclic"));
        }
        let works = |prime| self.construct(prime).is_some_and(|code| code.census().is_mds());
        require_prime(prime, works)?;

        let construction = self.construct(prime).ok_or_else(|| {
            let cause = format!(
                "--prime {prime} gives no array with redundancy {redundancy}: P - 1 must be a \
                 multiple of {redundancy}, and at least {}",
                2 * redundancy
            );
            refusal(cause, choose_a_prime(works))
        })?;
        let code = self.common.code(construction)?;
        require_mds(&code, || choose_a_prime(works))?;
        self.common.finish(code)
    }

    /// `None` unless each column has a whole number of elements, and data among them.
    fn construct(&self, prime: usize) -> Option<Construction> {
        let (positions, redundancy) = (Positions::new(prime), self.redundancy);
        if self.quasi_cyclic {
            return Some(Construction::QuasiCyclic(positions));
        }
        let fits = (prime - 1).is_multiple_of(redundancy) && prime > 2 * redundancy;
        fits.then_some(Construction::Cyclic(Cyclic { positions, redundancy }))
    }
}

impl Common {
    fn code(&self, construction: Construction) -> Result<ArrayCode> {
        let code = ArrayCode::new(construction, self.symbol_bits);
        let widest = MAX_CODE_BITS / code.array.checks_of.len();
        require_range("--symbol-bits", self.symbol_bits, 1..=widest)?;
        Ok(code)
    }

    /// `code`, with its decoder fixed to the pattern of `--erased` if there is one.
    fn finish(&self, code: ArrayCode) -> Result<ArrayCode> {
        let columns = self.erased.iter().flatten().copied().sorted().collect_vec();
        for &column in &columns {
            require_range("--erased", column, 0..=code.array.column_count() - 1)?;
        }
        if let Some(column) = columns.iter().duplicates().next() {
            let cause = format!("--erased names column {column} twice");
            return Err(refusal(cause, "name each column once"));
        }
        if !code.array.recovers(&columns) {
            return Err(unrecoverable(&code, &columns));
        }
        let fixed_pattern = (!columns.is_empty()).then_some(columns);
        Ok(ArrayCode { fixed_pattern, ..code })
    }
}

fn unrecoverable(code: &ArrayCode, columns: &[usize]) -> Error {
    let (always, redundancy) = (code.census.always_recovered(), code.array.redundancy());
    let reason = match columns.len() > redundancy {
        true => format!("the redundancy is only {redundancy}"),
        false => "two codewords differ in these columns alone".into(),
    };
    let mut kept = Vec::new();
    for &column in columns {
        kept.push(column);
        if !code.array.recovers(&kept) {
            kept.pop();
        }
    }
    let (given, kept) = (columns.iter().join(","), kept.iter().join(","));
    refusal(
        format!("--erased {given} cannot be recovered: {reason}"),
        format!("any {always} columns can be recovered, and of these, --erased {kept} can"),
    )
}

fn require_prime(prime: usize, works: impl Fn(usize) -> bool) -> Result<()> {
    let problem = match prime {
        _ if prime > MAX_PRIME => "is too large",
        _ if !is_prime(prime as u32) => "is not a prime",
        2 => "is too small",
        _ => return Ok(()),
    };
    Err(refusal(format!("--prime {prime} {problem}"), choose_a_prime(works)))
}

fn choose_a_prime(works: impl Fn(usize) -> bool) -> String {
    let mut primes = (3..=MAX_PRIME).filter(|&prime| is_prime(prime as u32) && works(prime));
    format!("choose --prime from {}", primes.join(", "))
}

fn require_mds(code: &ArrayCode, remedy: impl FnOnce() -> String) -> Result<()> {
    let Some(columns) = &code.census.first_failure else { return Ok(()) };
    let cause = format!(
        "--prime {} with --redundancy {} is not MDS: columns {} cannot be recovered",
        code.construction.prime(),
        code.array.redundancy(),
        columns.iter().join(", ")
    );
    Err(refusal(cause, remedy()))
}

/// The value of `--data-columns`, for a family that has room for `multiple` times the prime.
fn data_columns(given: Option<usize>, prime: usize, multiple: usize) -> Result<usize> {
    let most = multiple * prime;
    let columns = given.unwrap_or(most);
    if columns <= most {
        return require_range("--data-columns", columns, 1..=most).map(|()| columns);
    }
    let larger = (columns.div_ceil(multiple)..=MAX_PRIME).find(|&prime| is_prime(prime as u32));
    let other =
        larger.map(|prime| format!(", or a --prime of {prime} or more")).unwrap_or_default();
    Err(refusal(
        format!("--data-columns {columns} is too many for --prime {prime}"),
        format!("give at most {most} data columns{other}"),
    ))
}
