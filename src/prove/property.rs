//! A property, split into numbered cases, and the search through them on all cores.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, OnceLock};
use std::time::Duration;

use fastrand::Rng;
use rayon::prelude::*;

use super::graph::Lit;
use super::query::{Query, Witness};
use super::solve::{Answer, Effort, Methods};
use crate::math::sampling::Draw;
use crate::support::progress::Progress;
use crate::support::shard::Shard;
use crate::support::tool::Deadline;

/// No run could get through more, and sums of such counts do not overflow.
const MAX_CASES: u64 = 1 << 54;
/// What the other threads get to finish their cases once one has a counterexample. Nearly all cases
/// take far less, so that the same counterexample is reported in every run.
const GRACE: Duration = Duration::from_secs(1);

pub struct Property<'a> {
    /// An index into the design's modules.
    pub module: usize,
    /// Kept for good, as a key in JSON.
    pub name: &'static str,
    pub statement: String,
    /// The properties of the same module that every proof of this one assumes.
    premises: Vec<&'static str>,
    plan: Box<dyn Fn(&Context) -> Plan<'a> + 'a>,
}

pub struct Context<'a> {
    pub deadline: Deadline,
    pub shard: Shard,
    /// The properties of which this shard has proved its part.
    pub proved: &'a [&'static str],
}

impl Context<'_> {
    /// Fails once the time is up. All shards must split a property into the same cases, so a plan
    /// must not be used if the clock has cut short a step that chooses it.
    pub fn check_time(&self) -> Result<(), String> {
        if self.deadline.has_passed() {
            Err("no case was reached in the time".into())
        } else {
            Ok(())
        }
    }
}

/// The cases, or why there is no way to decide the property.
pub type Plan<'a> = Result<Vec<Cases<'a>>, String>;

type Attempt<'a> = Box<dyn Fn(Range<u64>, Effort) -> Answer<Witness> + Sync + 'a>;

/// A numbered run of cases of one kind. A property holds if every case of its plan does.
pub struct Cases<'a> {
    count: u64,
    /// So many are tried together, by one thread of one shard.
    batch: u64,
    attempt: Attempt<'a>,
    /// A property that these cases assume.
    premise: Option<&'static str>,
}

impl<'a> Cases<'a> {
    pub fn in_batches(
        count: u64,
        batch: u64,
        attempt: impl Fn(Range<u64>, Effort) -> Answer<Witness> + Sync + 'a,
    ) -> Self {
        Self { count, batch, attempt: Box::new(attempt), premise: None }
    }

    pub fn new(
        count: usize,
        attempt: impl Fn(usize, Effort) -> Answer<Witness> + Sync + 'a,
    ) -> Self {
        Self::in_batches(count as u64, 1, move |cases, effort| {
            attempt(cases.start as usize, effort)
        })
    }

    /// One case: that `violation` never happens.
    pub fn whole(query: Query, violation: Lit) -> Self {
        Self::new(1, move |_, effort| query.ask(violation, effort))
    }

    /// A case for each of `violations`.
    pub fn each(query: Query, violations: Vec<Lit>) -> Self {
        Self::new(violations.len(), move |case, effort| query.ask(violations[case], effort))
    }

    pub fn assuming(self, premise: &'static str) -> Self {
        Self { premise: Some(premise), ..self }
    }

    /// One case, whose answer is known already.
    pub fn settled(answer: Answer<Witness>) -> Self {
        let answer = Mutex::new(Some(answer));
        Self::new(1, move |_, _| {
            answer.lock().ok().and_then(|mut own| own.take()).unwrap_or(Answer::Unknown)
        })
    }
}

/// The number of patterns that `draw` gives, if that is few enough to number.
pub fn pattern_count<T>(draw: impl FnOnce(&mut Draw) -> T) -> Result<u64, String> {
    countable(Draw::count(draw))
}

pub fn countable(count: Option<u128>) -> Result<u64, String> {
    let count = count.filter(|&count| count <= MAX_CASES.into());
    count.map(|count| count as u64).ok_or_else(|| "there are too many cases to try".into())
}

/// The pattern with this number, of all that `draw` can give.
pub fn pattern<T>(index: u64, draw: impl FnOnce(&mut Draw) -> T) -> T {
    draw(&mut Draw::walk(index.into(), Rng::with_seed(0)))
}

/// What a shard found of a property.
#[derive(Default)]
pub struct Outcome {
    /// The cases of all shards, those of this one, and those of them that hold.
    pub all_cases: u64,
    pub own_cases: u64,
    pub proved_cases: u64,
    pub methods: Methods,
    pub witness: Option<Witness>,
    /// Why it is not proved, if that is not just a lack of time.
    pub obstacle: Option<String>,
    /// The properties that its cases assume.
    pub premises: Vec<&'static str>,
}

impl Outcome {
    /// Whether this shard's cases hold.
    pub fn is_proved(&self) -> bool {
        self.obstacle.is_none() && self.proved_cases == self.own_cases
    }

    pub fn is_proved_in_full(&self) -> bool {
        self.is_proved() && self.own_cases == self.all_cases
    }
}

impl<'a> Property<'a> {
    pub fn new(
        module: usize,
        name: &'static str,
        statement: impl Into<String>,
        plan: impl Fn(&Context) -> Plan<'a> + 'a,
    ) -> Self {
        Self {
            module,
            name,
            statement: statement.into(),
            premises: Vec::new(),
            plan: Box::new(plan),
        }
    }

    pub fn assuming(mut self, premises: &[&'static str]) -> Self {
        self.premises.extend(premises);
        self
    }

    /// Tries this shard's cases. The batches are dealt out to the shards in rotation. Each property
    /// starts with another shard, by `first_turn`, so that those with one case do not all go to the
    /// first.
    pub fn search(&self, context: &Context, first_turn: u64) -> Outcome {
        let plan = match (self.plan)(context) {
            Ok(plan) => plan,
            Err(obstacle) => return Outcome { obstacle: Some(obstacle), ..Outcome::default() },
        };
        let (mut outcome, mut turn, mut shares) = (Outcome::default(), first_turn, Vec::new());
        outcome.premises.clone_from(&self.premises);
        for cases in &plan {
            outcome.premises.extend(cases.premise);
            let share = Share::new(cases, context.shard, turn);
            turn += cases.count.div_ceil(cases.batch);
            outcome.all_cases += cases.count;
            outcome.own_cases += share.case_count();
            shares.push(share);
        }
        let progress = Progress::new(self.name, outcome.own_cases);
        let outcome = Mutex::new(outcome);
        shares.iter().all(|share| share.search(context.deadline, &outcome, &progress));
        outcome.into_inner().expect("a panic ends the search")
    }
}

/// One shard's batches: the first, and every so many after it.
struct Share<'a> {
    cases: &'a Cases<'a>,
    first: u64,
    step: u64,
}

impl<'a> Share<'a> {
    fn new(cases: &'a Cases<'a>, shard: Shard, turn: u64) -> Self {
        let step = u64::from(shard.count());
        Self { cases, first: (u64::from(shard.number()) - 1 + step - turn % step) % step, step }
    }

    fn batch(&self, index: u64) -> Option<Range<u64>> {
        let Cases { count, batch, .. } = *self.cases;
        let start = (self.first + index * self.step) * batch;
        (start < count).then(|| start..count.min(start + batch))
    }

    fn case_count(&self) -> u64 {
        let batches = self.cases.count.div_ceil(self.cases.batch).saturating_sub(self.first);
        let whole = batches.div_ceil(self.step).saturating_sub(1);
        whole * self.cases.batch + self.batch(whole).map_or(0, |last| last.end - last.start)
    }

    /// Whether all hold. Of several witnesses it keeps the first, as a single thread would.
    fn search(&self, deadline: Deadline, outcome: &Mutex<Outcome>, progress: &Progress) -> bool {
        let (next, first_failure) = (AtomicU64::new(0), AtomicU64::new(u64::MAX));
        let recall = OnceLock::new();
        let effort = Effort::until(deadline).recalled_by(&recall);
        let work = |_| loop {
            let index = next.fetch_add(1, Ordering::Relaxed);
            let batch = self.batch(index).filter(|_| index < first_failure.load(Ordering::Relaxed));
            let size = batch.as_ref().map(|batch| batch.end - batch.start)?;
            let answer = match effort.is_over() {
                true => Answer::Unknown,
                false => (self.cases.attempt)(batch?, effort),
            };
            if let Answer::Never(methods) = answer {
                let mut outcome = outcome.lock().ok()?;
                outcome.proved_cases += size;
                outcome.methods = outcome.methods | methods;
                progress.advance(size);
                continue;
            }
            first_failure.fetch_min(index, Ordering::Relaxed);
            let Answer::When(witness) = answer else { return None };
            recall.get_or_init(|| Deadline::after(GRACE));
            return Some((index, witness));
        };
        let witnesses = (0..rayon::current_num_threads()).into_par_iter().filter_map(work);
        if let (Some((_, witness)), Ok(mut outcome)) =
            (witnesses.min_by_key(|x| x.0), outcome.lock())
        {
            outcome.witness = Some(witness);
        }
        first_failure.into_inner() == u64::MAX
    }
}
