//! `locate`: a plan of pooled tests, and the faulty objects from its results.

use anyhow::Result;
use clap::Args;
use itertools::Itertools;
use serde_json::{Value, json};

use super::Answer;
use super::output::{Document, Format};
use crate::codes::families::gtb::{Diagnosis, TestPlan};
use crate::support::error::{refusal, tell};
use crate::support::table::{Table, row};
use crate::support::text::counted;

const EXAMPLES: &str = "\
Examples:
  parityforge locate --objects 9 --faulty 2
  parityforge locate --objects 9 --faulty 2 --results 000110011
  parityforge locate --objects 9 --faulty 2 --positive 4,5,8,9

Objects and tests count from 1. Give the results with the options that printed their plan.";

/// Print a plan of pooled tests, or find the faulty objects from its results
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Locate {
    /// Objects to test, 1 to 100000
    #[arg(long, value_name = "N")]
    objects: usize,

    /// The most objects that may be faulty, 1 to 10
    #[arg(long, value_name = "M")]
    faulty: usize,

    /// Take it that faulty objects never cancel in a test; from 3 of them, fewer tests then do
    #[arg(long)]
    no_neutralisation: bool,

    /// A digit for each test, the first on the left: 1 for positive, 0 for negative
    #[arg(long, value_name = "DIGITS")]
    results: Option<String>,

    /// The tests that were positive, such as 4,5,8,9
    #[arg(long, value_name = "LIST", value_delimiter = ',', conflicts_with = "results")]
    positive: Option<Vec<usize>>,

    /// How to print the answer
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

impl Locate {
    pub(super) fn run(self) -> Result<Answer> {
        let plan = TestPlan::new(self.objects, self.faulty, !self.no_neutralisation)?;
        let tests = plan.tests().len();
        let positive = match (&self.results, &self.positive) {
            (Some(digits), _) => read_digits(digits, tests)?,
            (None, Some(list)) => read_list(list, tests)?,
            (None, None) => {
                self.plan_document(&plan).print(self.format)?;
                if tests >= self.objects {
                    tell("note: testing each object alone takes no more tests");
                }
                return Ok(Answer::Positive);
            }
        };
        let diagnosis = plan.find(&positive);
        self.diagnosis_document(diagnosis.as_ref()).print(self.format)?;
        Ok(Answer::positive_if(diagnosis.is_some()))
    }

    fn facts(&self) -> Value {
        json!({
            "objects": self.objects,
            "most_faulty": self.faulty,
            "neutralisation": !self.no_neutralisation,
        })
    }

    fn plan_document(&self, plan: &TestPlan) -> Document {
        let objects = |test: &[usize]| match self.format {
            Format::Json => json!(from_one(test)),
            _ => json!(listed(test)),
        };
        let rows = plan.tests().iter().zip(1..).map(|(test, number)| row![number, objects(test)]);
        let condition = match self.no_neutralisation {
            true => "provided that every test with a faulty object is positive",
            false => "even if tests with two or more of them read negative",
        };
        let (tests, all) = (counted(plan.tests().len(), "test"), counted(self.objects, "object"));
        Document {
            title: Some(format!("{tests} for {all}")),
            introduction: Some(format!(
                "The results identify up to {}, {condition}.",
                counted(self.faulty, "faulty object")
            )),
            tables: vec![Table::new("tests", "Test plan", &["test", "objects"], rows)],
            conclusion: vec!["Run this command again with --results or --positive.".into()],
            facts: self.facts(),
        }
    }

    fn diagnosis_document(&self, diagnosis: Option<&Diagnosis>) -> Document {
        let mut facts = self.facts();
        facts["faulty"] = json!(diagnosis.map(|diagnosis| from_one(&diagnosis.faulty)));
        facts["neutralised"] = json!(diagnosis.map(|diagnosis| from_one(&diagnosis.neutralised)));
        let conclusion = match diagnosis {
            Some(Diagnosis { faulty, neutralised }) => vec![
                format!("Faulty objects: {}", listed(faulty)),
                format!("Neutralised tests: {}", listed(neutralised)),
            ],
            None => vec![format!(
                "No set of at most {} gives these results: more are faulty, or a result is wrong.",
                counted(self.faulty, "object")
            )],
        };
        Document { conclusion, facts, ..Document::default() }
    }
}

fn from_one(indices: &[usize]) -> Vec<usize> {
    indices.iter().map(|index| index + 1).collect()
}

fn listed(indices: &[usize]) -> String {
    if indices.is_empty() { "none".into() } else { from_one(indices).iter().join(" ") }
}

fn read_digits(text: &str, tests: usize) -> Result<Vec<bool>> {
    let remedy = format!("give a 0 or a 1 for each of the plan's {}", counted(tests, "test"));
    let digits = text.chars().filter(|&c| !c.is_whitespace() && c != ',' && c != '_').collect_vec();
    match digits.iter().find(|digit| !matches!(digit, '0' | '1')) {
        Some(other) => Err(refusal(format!("--results holds {other:?}"), remedy)),
        None if digits.len() != tests => {
            Err(refusal(format!("--results has {}", counted(digits.len(), "digit")), remedy))
        }
        None => Ok(digits.iter().map(|&digit| digit == '1').collect()),
    }
}

fn read_list(list: &[usize], tests: usize) -> Result<Vec<bool>> {
    match list.iter().find(|test| !(1..=tests).contains(test)) {
        Some(test) => Err(refusal(
            format!("the plan has no test {test}"),
            format!("name tests from 1 to {tests}"),
        )),
        None => Ok((1..=tests).map(|test| list.contains(&test)).collect()),
    }
}
