use super::simulator::{Response, Session};
use super::*;
use crate::codes::{Decoded, Expect, Status, Trial};
use crate::design::build_all;
use crate::design::spec::Spec;
use crate::hardware::netlist::Batch;
use crate::hardware::top_module::{Case, TopModule, Vector};
use crate::math::Bits;

fn run(change: impl FnOnce(&mut Vec<TopModule>)) -> Outcome {
    let spec = Spec::from_arguments(["hsiao", "--data-bits", "8"]).unwrap();
    let subject = spec.subject().unwrap();
    let mut modules = subject.modules();
    change(&mut modules);
    let netlists = build_all(&modules, spec.options.settings).unwrap();
    let budget = |module: usize| Budget::exactly(100, &modules[module].interface);
    Campaign::new("demo", &modules, budget, 5).run(&mut Builtin(&netlists)).unwrap()
}

#[test]
fn a_right_circuit_passes_every_planned_vector() {
    let outcome = run(|_| {});
    assert!(outcome.mismatch.is_none());
    assert_eq!(outcome.vectors, (2 + 8 + 100) + (100 + 13 + 78 + 3 * 100));
}

/// Notes every word that a module is given.
struct Witness<'a>(Builtin<'a>, Vec<(usize, String)>);

struct Watched<'a> {
    session: Box<dyn Session + 'a>,
    words: &'a mut Vec<(usize, String)>,
    module: usize,
}

impl Simulator for Witness<'_> {
    fn open(&mut self, module: usize) -> Box<dyn Session + '_> {
        Box::new(Watched { session: self.0.open(module), words: &mut self.1, module })
    }
}

impl Session for Watched<'_> {
    fn lanes(&self) -> usize {
        self.session.lanes()
    }

    fn run(&mut self, lanes: &[Batch]) -> anyhow::Result<Vec<Response>> {
        let responses = self.session.run(lanes)?;
        // A pipeline is given a word again after a reset, so there the words that come out count.
        let is_clocked = self.lanes() > 1;
        for (lane, response) in lanes.iter().zip(&responses) {
            let batch = if is_clocked { &response.values } else { lane };
            let is_word =
                |&index: &usize| !is_clocked || lane.count() > 1 && batch.vector(index).get(0);
            let words =
                (0..batch.count()).filter(is_word).map(|index| batch.vector(index).to_hex());
            self.words.extend(words.map(|word| (self.module, word)));
        }
        Ok(responses)
    }
}

#[test]
fn the_shards_together_apply_each_vector_of_the_whole_exactly_once() {
    for stages in ["0", "2"] {
        let spec =
            Spec::from_arguments(["hsiao", "--data-bits", "32", "--pipeline", stages]).unwrap();
        let subject = spec.subject().unwrap();
        let modules = spec.modules(&subject);
        let netlists = build_all(&modules, spec.options.settings).unwrap();
        // More vectors than one batch holds.
        let budget = |module: usize| Budget::exactly(9000, &modules[module].interface);
        let applied = |count: u32| {
            let mut witness = Witness(Builtin(&netlists), Vec::new());
            for number in 1..=count {
                let shard = format!("{number}/{count}").parse().unwrap();
                let campaign = Campaign::new("demo", &modules, budget, 5).shard(shard);
                assert_eq!(campaign.run(&mut witness).unwrap().vectors, campaign.vectors());
            }
            witness.1.sort();
            witness.1
        };
        let whole = applied(1);
        assert!(whole.len() > 9000 && whole == applied(3) && whole == applied(50));
    }
}

#[test]
fn a_wrong_circuit_is_caught() {
    let outcome = run(|modules| {
        modules[0].circuit =
            Box::new(|b, inputs| Ok([("code_o", b.resize(inputs["data_i"], 13))].into()))
    });
    insta::assert_snapshot!(outcome.mismatch.unwrap());
}

#[test]
fn a_model_that_breaks_the_guarantee_is_caught_although_the_circuit_equals_it() {
    let outcome = run(|modules| {
        let clean = modules[1].cases.remove(0);
        let vector = move |draw: &mut _| Vector {
            broken_promise: Some("be flagged"),
            ..(clean.vector)(draw)
        };
        modules[1].cases = vec![Case::new("clean words", vector)];
    });
    assert_eq!(
        outcome.mismatch.unwrap().problem,
        "the guarantee is broken: this word should be flagged"
    );
}

#[test]
fn each_expectation_refuses_what_it_should() {
    let word = |value| Bits::from_u64(4, value);
    let trial = Trial { word: word(3), erased: Bits::zeros(0), clean_word: word(1), data: word(1) };
    let outcomes = [
        (1, Status::Ok),
        (1, Status::Corrected),
        (2, Status::Corrected),
        (1, Status::Uncorrectable),
    ];
    let accepted = |expect: Expect| {
        outcomes.map(|(value, status)| {
            let decoded =
                Decoded { data: word(value), repaired: word(value), syndrome: word(0), status };
            expect.broken_by(&trial, &decoded).is_none()
        })
    };
    assert_eq!(accepted(Expect::Clean), [true, false, false, false]);
    assert_eq!(accepted(Expect::Corrected), [false, true, false, false]);
    assert_eq!(accepted(Expect::Recovered), [true, true, false, false]);
    assert_eq!(accepted(Expect::Flagged), [false, false, false, true]);
    assert_eq!(accepted(Expect::NeverWrong), [true, true, false, true]);
}
