//! A property, split into numbered cases, and the search through them on all cores.

use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};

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

pub struct Property<'a> {
    /// An index into the design's units.
    pub unit: usize,
    /// Kept for good, as a key in JSON.
    pub name: &'static str,
    pub statement: String,
    plan: Box<dyn Fn(&Context) -> Plan<'a> + 'a>,
}

pub struct Context<'a> {
    pub deadline: Deadline,
    pub shard: Shard,
    /// The properties of which this shard has proved its part.
    pub proved: &'a [&'static str],
}

impl Context<'_> {
    /// A plan that the clock has cut short could differ from that of another shard.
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

type Attempt<'a> = Box<dyn Fn(Range<u64>, Deadline) -> Answer<Witness> + Sync + 'a>;

pub struct Cases<'a> {
    count: u64,
    /// So many are tried together, by one thread of one shard.
    batch: u64,
    attempt: Attempt<'a>,
}

impl<'a> Cases<'a> {
    pub fn in_batches(
        count: u64,
        batch: u64,
        attempt: impl Fn(Range<u64>, Deadline) -> Answer<Witness> + Sync + 'a,
    ) -> Self {
        Self { count, batch, attempt: Box::new(attempt) }
    }

    pub fn new(
        count: usize,
        attempt: impl Fn(usize, Effort) -> Answer<Witness> + Sync + 'a,
    ) -> Self {
        Self::in_batches(count as u64, 1, move |cases, deadline| {
            attempt(cases.start as usize, Effort::until(deadline))
        })
    }

    /// One case: that `violation` never happens.
    pub fn whole(query: Query, violation: Lit) -> Self {
        Self::new(1, move |_, effort| query.ask(violation, effort))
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
    /// Why there were no cases to try.
    pub obstacle: Option<String>,
}

impl Outcome {
    pub fn is_proved(&self) -> bool {
        self.obstacle.is_none() && self.proved_cases == self.own_cases
    }
}

impl<'a> Property<'a> {
    pub fn new(
        unit: usize,
        name: &'static str,
        statement: impl Into<String>,
        plan: impl Fn(&Context) -> Plan<'a> + 'a,
    ) -> Self {
        Self { unit, name, statement: statement.into(), plan: Box::new(plan) }
    }

    /// The batches are dealt out to the shards in turn, starting at turn `first_turn`.
    pub fn search(&self, context: &Context, first_turn: u64) -> Outcome {
        let plan = match (self.plan)(context) {
            Ok(plan) => plan,
            Err(obstacle) => return Outcome { obstacle: Some(obstacle), ..Outcome::default() },
        };
        let (mut outcome, mut turn, mut shares) = (Outcome::default(), first_turn, Vec::new());
        for cases in &plan {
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
        let work = |_| loop {
            let index = next.fetch_add(1, Ordering::Relaxed);
            let batch = self.batch(index).filter(|_| index < first_failure.load(Ordering::Relaxed));
            let size = batch.as_ref().map(|batch| batch.end - batch.start)?;
            let answer = match deadline.has_passed() {
                true => Answer::Unknown,
                false => (self.cases.attempt)(batch?, deadline),
            };
            if let Answer::Never(methods) = answer {
                let mut outcome = outcome.lock().ok()?;
                outcome.proved_cases += size;
                outcome.methods = outcome.methods | methods;
                progress.advance(size);
                continue;
            }
            first_failure.fetch_min(index, Ordering::Relaxed);
            return if let Answer::When(witness) = answer { Some((index, witness)) } else { None };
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
