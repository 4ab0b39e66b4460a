//! The model of the FIFO: a list of words, each with the flags that it must come out with.

use std::collections::VecDeque;

use anyhow::{Result, ensure};

use super::Fifo;
use crate::blocks::bench::{Board, Damage};
use crate::codes::Status;
use crate::hardware::bench::{Run, Scenario};
use crate::math::Bits;

pub fn scenarios<'a>(fifo: &'a Fifo) -> Vec<Scenario<'a>> {
    vec![
        Scenario::new("words with stalls, upsets and a reset", move |run| {
            random_traffic(fifo, run)
        }),
        Scenario::new("filling and emptying", move |run| filling(fifo, run)),
    ]
}

struct Driver<'a> {
    fifo: &'a Fifo<'a>,
    board: Board<'a>,
    offer: Option<(Bits, Damage)>,
    inside: VecDeque<(Bits, Damage)>,
    /// Whether a word was on offer at the output and was not taken.
    is_held: bool,
    /// The cycles since either side passed a word although one could have.
    stuck: usize,
    given: u64,
}

impl<'a> Driver<'a> {
    async fn start(fifo: &'a Fifo<'a>, run: Run) -> Result<Self> {
        let board = Board::new(run, fifo.context, &fifo.sides());
        let inside = VecDeque::new();
        let mut driver =
            Self { fifo, board, offer: None, inside, is_held: false, stuck: 0, given: 0 };
        driver.reset().await.map(|()| driver)
    }

    async fn reset(&mut self) -> Result<()> {
        (self.offer, self.inside, self.is_held) = (None, VecDeque::new(), false);
        self.board.pins.set_number("s_axis_tvalid", false);
        self.board.reset().await?;
        self.board.pause_until("s_axis_tready", 4).await
    }

    /// The source offers a word, and the sink takes one, in so many of four cycles.
    async fn cycle(&mut self, source: u8, sink: u8) -> Result<()> {
        let (pins, [writer, reader]) = (self.board.pins.clone(), self.fifo.sides());
        let Board { code, rng, .. } = &mut self.board;
        if self.offer.is_none() && rng.u8(..4) < source {
            let data = code.random_clean_word(rng).1;
            self.offer = Some((data.clone(), Damage::random(*code, &data, false, rng)));
        }
        pins.set_number("s_axis_tvalid", self.offer.is_some());
        match &self.offer {
            Some((data, damage)) => {
                pins.set("s_axis_tdata", data.clone());
                pins.set("inject_i", damage.error.clone());
            }
            None => ["s_axis_tdata", "inject_i"].iter().for_each(|port| pins.scramble(port, rng)),
        }
        let is_ready = rng.u8(..4) < sink;
        pins.set_number("m_axis_tready", is_ready);
        self.board.cycle().await?;

        let could_move = self.offer.is_some() && self.inside.len() < self.fifo.depth
            || is_ready && !self.inside.is_empty();
        self.stuck += usize::from(could_move);
        ensure!(self.stuck < 64 * self.fifo.latency(), "the FIFO passes no more words");
        if self.check_output()? && self.board.ticked(reader.clock) {
            self.is_held = !is_ready;
            if is_ready {
                self.inside.pop_front();
                (self.given, self.stuck) = (self.given + 1, 0);
            }
        }
        if self.offer.is_some()
            && self.board.ticked(writer.clock)
            && pins.is_high("s_axis_tready")?
        {
            ensure!(self.inside.len() < self.fifo.depth, "a word was taken beyond the depth");
            self.inside.extend(self.offer.take());
            self.stuck = 0;
        }
        Ok(())
    }

    /// Tells whether a word is on offer.
    fn check_output(&self) -> Result<bool> {
        let pins = &self.board.pins;
        let is_valid = pins.is_high("m_axis_tvalid")?;
        ensure!(is_valid || !self.is_held, "m_axis_tvalid fell before its word was taken");
        let (mut status, occasion) = (Status::Ok, format!("at word {} of the stream", self.given));
        if is_valid {
            let Some((data, damage)) = self.inside.front() else {
                anyhow::bail!("a word came out that never went in")
            };
            status = damage.status;
            if status != Status::Uncorrectable {
                pins.expect("m_axis_tdata", data, &occasion)?;
            }
        }
        let flags = [Status::Corrected, Status::Uncorrectable].map(|kind| status == kind);
        pins.expect_number("corrected_o", flags[0], &occasion)?;
        pins.expect_number("uncorrectable_o", flags[1], &occasion)?;
        pins.expect("m_axis_tuser", &Bits::from_fn(2, |bit| flags[bit]), &occasion)?;
        Ok(is_valid)
    }

    async fn finish(mut self) -> Result<u64> {
        while self.offer.is_some() || !self.inside.is_empty() {
            self.cycle(0, 4).await?;
        }
        for _ in 0..self.fifo.latency() {
            self.cycle(0, 4).await?;
        }
        Ok(self.given)
    }
}

async fn random_traffic(fifo: &Fifo<'_>, run: Run) -> Result<u64> {
    const PHASES: usize = 6;
    let mut driver = Driver::start(fifo, run).await?;
    for phase in 0..PHASES {
        let [source, sink] = [(); 2].map(|()| driver.board.rng.u8(1..=4));
        let goal = driver.given + (driver.board.length / PHASES + 1) as u64;
        while driver.given < goal {
            driver.cycle(source, sink).await?;
        }
        if phase == PHASES / 2 {
            driver.reset().await?;
        }
    }
    driver.finish().await
}

/// The FIFO must take as many words as its depth, and with one clock keep up the full rate.
async fn filling(fifo: &Fifo<'_>, run: Run) -> Result<u64> {
    let mut driver = Driver::start(fifo, run).await?;
    let (length, latency) = (driver.board.length, fifo.latency());
    if fifo.clocks == 1 && fifo.depth > latency {
        let count = length / 4 + 1;
        for _ in 0..latency + count {
            driver.cycle(4, 4).await?;
        }
        ensure!(
            driver.given == count as u64,
            "{} words came out where {count} were due",
            driver.given
        );
    }
    while driver.inside.len() < fifo.depth.min(4 * length) {
        driver.cycle(4, 0).await?;
    }
    for _ in 0..2 * latency {
        driver.cycle(4, 0).await?;
    }
    driver.finish().await
}
