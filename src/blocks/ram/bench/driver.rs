//! The model of the RAM: it offers requests, and knows what each response and the log must be.
//!
//! It applies each request to its words at once, in the order that the RAM's header gives. It has
//! no pipeline, no scrubber and no write-back: only the rule of when a repair may have happened,
//! and when it must have.

use std::collections::VecDeque;

use anyhow::{Result, bail, ensure};

use crate::blocks::bench::{Board, Damage, Stored, Words, merged};
use crate::blocks::ram::{Ram, Side};
use crate::blocks::{Ports, WriteBack};
use crate::codes::Status;
use crate::hardware::bench::Run;
use crate::hardware::netlist::port_name;
use crate::math::Bits;

#[derive(Clone)]
pub struct Request {
    index: usize,
    write: Option<Write>,
}

#[derive(Clone)]
struct Write {
    data: Bits,
    strobe: Bits,
    damage: Damage,
}

impl Request {
    pub fn read(index: usize) -> Self {
        Self { index, write: None }
    }

    pub fn without_first_byte(mut self) -> Self {
        self.write.iter_mut().for_each(|write| write.strobe.set(0, false));
        self
    }

    fn is_partial(&self) -> bool {
        self.write.as_ref().is_some_and(|write| write.strobe.weight() < write.strobe.width())
    }
}

/// A response that is owed.
struct Due {
    request: Request,
    /// Counted in the edges of its side's clock.
    at: u64,
    /// The word that the RAM reads for it, if it reads one.
    read: Option<Stored>,
    /// `None` where a repair may or may not have come first.
    is_corrected: Option<bool>,
}

/// One of the RAM's ports.
struct Requester {
    side: Side,
    offer: Option<Request>,
    waited: usize,
    edges: u64,
    due: VecDeque<Due>,
    /// The errors that its log must have counted: each word's index, and its damage.
    errors: Vec<(usize, Damage)>,
    irq_enable: u8,
}

pub struct Driver<'a> {
    ram: &'a Ram<'a>,
    pub board: Board<'a>,
    pub words: Words<'a>,
    pub answered: u64,
    ports: Vec<Requester>,
    now: u64,
    writes_back: bool,
    is_scrubbing: bool,
    /// Whether the scrubber may have added to the log.
    has_scrubbed: bool,
}

impl<'a> Driver<'a> {
    pub async fn start(ram: &'a Ram<'a>, run: Run) -> Result<Self> {
        let requester = |side| Requester {
            side,
            offer: None,
            waited: 0,
            edges: 0,
            due: VecDeque::new(),
            errors: Vec::new(),
            irq_enable: 0,
        };
        let mut driver = Self {
            ram,
            board: Board::for_ram(run, ram),
            words: Words::new(ram),
            answered: 0,
            ports: ram.sides().into_iter().map(requester).collect(),
            now: 0,
            writes_back: ram.write_back != WriteBack::Never,
            is_scrubbing: false,
            has_scrubbed: false,
        };
        driver.reset().await?;
        driver.set_write_back(true).await?;
        Ok(driver)
    }

    /// Cuts off whatever is under way.
    pub async fn reset(&mut self) -> Result<()> {
        let (ram, pins) = (self.ram, self.board.pins.clone());
        // Of two clocks one may be slow, so what counts there is the responses still owed.
        for due in
            self.ports.iter().flat_map(|port| &port.due).filter(|due| due.request.write.is_some())
        {
            self.words.known.remove(&due.request.index);
        }
        self.words.reset(self.now.saturating_sub(2 * ram.latency() as u64 + 2));
        self.set_scrubbing(0);
        self.has_scrubbed = false;
        for port in &mut self.ports {
            (port.offer, port.due, port.errors) = (None, VecDeque::new(), Vec::new());
            pins.set_number(port.side.name("req_valid_i"), false);
        }
        self.board.reset().await?;
        self.board.skip_filling(ram).await?;
        for clock in Side::clocks(&ram.sides()) {
            self.board.pause_until(port_name(clock, "init_done_o"), ram.depth + 8).await?;
        }
        // The last zeros are still in the encoder.
        self.board.pause(ram.latency()).await?;
        self.board.watch();
        Ok(())
    }

    /// The last port that can read.
    pub fn reader(&self) -> usize {
        self.ports.len() - 1
    }

    /// Writes whatever words are unknown, if that is affordable. Tells whether all are known then.
    pub async fn know_every_word(&mut self) -> Result<bool> {
        if self.words.is_untouched || !self.board.can_watch(self.ram) {
            return Ok(self.words.is_untouched);
        }
        for index in 0..self.ram.depth {
            let write = self.write(index, Status::Ok);
            self.request(0, write).await?;
        }
        self.drain().await.map(|()| true)
    }

    pub fn set_scrubbing(&mut self, interval: u32) {
        if self.ram.rewrites() {
            self.board.pins.set_number("scrub_interval_i", interval);
            self.is_scrubbing = interval > 0;
            self.has_scrubbed |= self.is_scrubbing;
            self.words.known.values_mut().for_each(|word| word.may_be_repaired |= interval > 0);
        }
    }

    pub async fn set_write_back(&mut self, is_on: bool) -> Result<()> {
        if self.ram.write_back == WriteBack::Switched {
            self.drain().await?;
            self.board.pins.set_number("write_back_i", is_on);
            self.writes_back = is_on;
        }
        Ok(())
    }

    pub fn expect_repaired(&mut self, index: usize) {
        self.words.known.entry(index).and_modify(|word| word.repaired_from = Some(0));
    }

    /// A full write of random data, with an error of this kind if the code has one.
    pub fn write(&mut self, index: usize, kind: Status) -> Request {
        let Board { code, rng, .. } = &mut self.board;
        let data = code.random_clean_word(rng).1;
        let damage = (kind != Status::Ok).then(|| Damage::find(*code, &data, kind, true, rng));
        let damage = damage.flatten().unwrap_or_else(|| Damage::none(*code));
        let strobe = Bits::all_ones(self.ram.byte_count());
        Request { index, write: Some(Write { data, strobe, damage }) }
    }

    /// Gives each idle port a new request in `eagerness` of four cycles.
    pub fn offer_at_random(&mut self, eagerness: u8) {
        for number in 0..self.ports.len() {
            if self.ports[number].offer.is_none() && self.board.rng.u8(..4) < eagerness {
                self.ports[number].offer = self.random_request(number);
            }
        }
    }

    fn random_request(&mut self, number: usize) -> Option<Request> {
        let (ram, side, code) = (self.ram, self.ports[number].side, self.board.code);
        let rng = &mut self.board.rng;
        let index = match rng.u8(..16) {
            0 => rng.usize(..ram.depth.next_power_of_two()),
            _ => self.words.pick(rng),
        };
        let is_known = index >= ram.depth || self.words.get(index).is_some();
        let mut request = Request::read(index);
        if side.writes() && (!side.reads() || !is_known || rng.bool()) {
            let data = code.random_clean_word(rng).1;
            let mut write = Write {
                strobe: Bits::all_ones(ram.byte_count()),
                damage: Damage::none(code),
                data,
            };
            // Two words of levels need not merge into one, and their errors depend on the data.
            if ram.rewrites() && is_known && code.is_linear() && rng.u8(..3) == 0 {
                write.strobe = Bits::random(ram.byte_count(), rng);
            }
            write.damage = Damage::random(code, &write.data, true, rng);
            request.write = Some(write);
        } else if !is_known {
            return None;
        }
        // With two clocks, it is the user who must keep the ports apart.
        let other = self.ports.get(number ^ 1).filter(|_| !ram.rewrites());
        let mut busy = other
            .into_iter()
            .flat_map(|port| port.due.iter().map(|due| &due.request).chain(&port.offer));
        let collides =
            busy.any(|its| its.index == index && (its.write.is_some() || request.write.is_some()));
        (!collides).then_some(request)
    }

    /// Returns the edges for which the request had to wait.
    pub async fn request(&mut self, number: usize, request: Request) -> Result<usize> {
        self.ports[number].offer = Some(request);
        let mut waited = 0;
        while self.ports[number].offer.is_some() {
            waited = self.ports[number].waited;
            self.cycle().await?;
        }
        Ok(waited)
    }

    /// Waits for all responses, and then for the repairs that follow them.
    pub async fn drain(&mut self) -> Result<()> {
        while self.ports.iter().any(|port| port.offer.is_some() || !port.due.is_empty()) {
            self.cycle().await?;
        }
        for _ in 0..self.ram.latency() {
            self.cycle().await?;
        }
        Ok(())
    }

    pub async fn finish(mut self) -> Result<u64> {
        self.drain().await?;
        self.check_logs().map(|()| self.answered)
    }

    pub async fn cycle(&mut self) -> Result<()> {
        (0..self.ports.len()).for_each(|number| self.drive(number));
        self.board.cycle().await?;
        let mut taken = Vec::new();
        for number in 0..self.ports.len() {
            if self.board.ticked(self.ports[number].side.clock) {
                self.check_response(number)?;
                taken.extend(self.take_offer(number)?.map(|request| (number, request)));
            }
        }
        // Full writes, reads, partial writes; and within each kind the first port last.
        let rank = |request: &Request| match request.write {
            Some(_) => 2 * u8::from(request.is_partial()),
            None => 1,
        };
        taken.sort_by_key(|(number, request)| (rank(request), std::cmp::Reverse(*number)));
        let mut before_partial_writes = None;
        for (number, request) in taken {
            self.apply(number, request, &mut before_partial_writes);
        }
        self.ports
            .iter_mut()
            .for_each(|port| port.edges += u64::from(self.board.ticked(port.side.clock)));
        self.now += 1;
        Ok(())
    }

    fn drive(&mut self, number: usize) {
        let (Board { pins, rng, .. }, port) = (&mut self.board, &self.ports[number]);
        let (request, name) = (port.offer.as_ref(), |name| port.side.name(name));
        let write = request.and_then(|request| request.write.as_ref());
        pins.set_number(name("req_valid_i"), request.is_some());
        let values = [
            ("req_write_i", request.map(|_| Bits::from(write.is_some()))),
            (
                "req_addr_i",
                request.map(|at| Bits::from_u64(self.ram.address_bits(), at.index as u64)),
            ),
            ("req_data_i", write.map(|write| write.data.clone())),
            ("req_strobe_i", write.map(|write| write.strobe.clone())),
            ("req_inject_i", write.map(|write| write.damage.error.clone())),
        ];
        for (port, value) in values.into_iter().filter(|(port, _)| pins.has(name(port))) {
            match value {
                Some(value) => pins.set(name(port), value),
                None => pins.scramble(name(port), rng),
            }
        }
    }

    fn take_offer(&mut self, number: usize) -> Result<Option<Request>> {
        let port = &mut self.ports[number];
        if port.offer.is_none() || self.board.pins.is_high(port.side.name("req_ready_o"))? {
            port.waited = 0;
            return Ok(port.offer.take());
        }
        port.waited += 1;
        ensure!(port.waited < 16 * self.ram.latency(), "a request was never taken");
        Ok(None)
    }

    /// `shared` is the word that an earlier partial write of this cycle read, with its index.
    fn apply(&mut self, number: usize, request: Request, shared: &mut Option<(usize, Stored)>) {
        let (index, is_partial, latency) =
            (request.index, request.is_partial(), self.ram.latency() as u64);
        let old = self.words.get(index).filter(|_| index < self.ram.depth);
        let mut read = old.clone().filter(|_| request.write.is_none() || is_partial);
        if is_partial {
            let earlier = shared.take().filter(|(at, _)| *at == index);
            read = earlier.map(|(_, word)| word).or(read);
            *shared = read.clone().map(|word| (index, word));
        }
        let is_corrected = match &read {
            Some(word) if word.damage.status != Status::Corrected => Some(false),
            Some(word) if word.repaired_from.is_some_and(|from| from <= self.now) => Some(false),
            Some(word) => {
                (!word.may_be_repaired || self.ram.write_back == WriteBack::Never).then_some(true)
            }
            None => Some(false),
        };

        match (&request.write, old) {
            _ if index >= self.ram.depth || read.as_ref().is_some_and(Stored::is_lost) => {}
            (Some(write), old) => {
                let data = old.map_or(write.data.clone(), |old| {
                    merged(&old.data, &write.data, &write.strobe)
                });
                let word = Stored::new(data, write.damage.clone());
                let word = Stored {
                    may_be_repaired: self.is_scrubbing,
                    written_at: Some(self.now),
                    ..word
                };
                self.words.known.insert(index, word);
            }
            (None, Some(word)) if self.writes_back => {
                let repaired_from = word.repaired_from.or(Some(self.now + latency + 1));
                self.words
                    .known
                    .insert(index, Stored { may_be_repaired: true, repaired_from, ..word });
            }
            (None, _) => {}
        }
        let is_late = is_partial && index < self.ram.depth && self.ram.ports == Ports::SimpleDual;
        let port = &mut self.ports[number];
        let at = port.edges + latency + u64::from(is_late);
        port.due.push_back(Due { request, at, read, is_corrected });
    }

    fn check_response(&mut self, number: usize) -> Result<()> {
        let (pins, port) = (&self.board.pins, &mut self.ports[number]);
        let (side, edges) = (port.side, port.edges);
        let (corrected, failed) = (side.name("rsp_corrected_o"), side.name("rsp_uncorrectable_o"));
        let was_corrected = pins.has(corrected) && pins.is_high(corrected)?;
        let due = port.due.pop_front_if(|due| due.at == edges);
        let Some(Due { request: Request { index, write }, read, is_corrected, .. }) = due else {
            pins.expect_number(side.name("rsp_valid_o"), false, "when no response is due")?;
            ensure!(!was_corrected && !pins.is_high(failed)?, "a flag is high without a response");
            return Ok(());
        };
        let kind = if write.is_some() { "write" } else { "read" };
        let occasion = format!("for a {kind} of word {index}");
        pins.expect_number(side.name("rsp_valid_o"), true, &occasion)?;
        let is_lost = read.as_ref().is_some_and(Stored::is_lost);
        pins.expect_number(failed, is_lost || index >= self.ram.depth, &occasion)?;
        if is_corrected.is_some_and(|expected| expected != was_corrected) {
            bail!("{corrected} is {} {occasion}", u8::from(was_corrected));
        }
        if let Some(word) = read {
            if write.is_none() && !is_lost {
                pins.expect(side.name("rsp_data_o"), &word.data, &occasion)?;
            }
            let logger = if side.reads() { number } else { number + 1 };
            self.ports[logger]
                .errors
                .extend((is_lost || was_corrected).then_some((index, word.damage)));
        }
        self.answered += 1;
        Ok(())
    }

    pub async fn clear_log(&mut self, number: usize, irq_enable: u8) -> Result<()> {
        let (pins, side) = (self.board.pins.clone(), self.ports[number].side);
        pins.set_number(side.name("irq_enable_i"), irq_enable);
        pins.set_number(side.name("clear_i"), true);
        self.board.pause(1).await?;
        pins.set_number(side.name("clear_i"), false);
        (self.ports[number].errors, self.ports[number].irq_enable) = (Vec::new(), irq_enable);
        self.drain().await?;
        self.check_logs()
    }

    /// With nothing under way. Once the scrubber has run, the counts are only lower bounds.
    pub fn check_logs(&self) -> Result<()> {
        const OCCASION: &str = "after the errors that were read";
        let pins = &self.board.pins;
        for port in self.ports.iter().filter(|port| port.side.reads()) {
            let expect =
                |name: &str, value: u64| pins.expect_number(port.side.name(name), value, OCCASION);
            let mut irq = false;
            for (bit, kind) in [Status::Corrected, Status::Uncorrectable].into_iter().enumerate() {
                let own: Vec<_> =
                    port.errors.iter().filter(|error| error.1.status == kind).collect();
                let counter = format!("{}_count_o", kind.as_str());
                let count = pins.number(port.side.name(&counter))?;
                if !self.has_scrubbed || count < own.len() as u64 {
                    expect(&counter, own.len() as u64)?;
                }
                irq |= count > 0 && port.irq_enable >> bit & 1 == 1;
                let address = format!("first_{}_addr_o", kind.as_str());
                let is_logged = !self.has_scrubbed && pins.has(port.side.name(&address));
                own.first()
                    .filter(|_| is_logged)
                    .map_or(Ok(()), |first| expect(&address, first.0 as u64))?;
            }
            expect("irq_o", irq.into())?;
            if self.has_scrubbed {
                continue;
            }
            expect("first_valid_o", (!port.errors.is_empty()).into())?;
            if let Some((index, damage)) = port.errors.first() {
                expect("first_uncorrectable_o", (damage.status == Status::Uncorrectable).into())?;
                expect("first_addr_o", *index as u64)?;
                pins.expect(port.side.name("first_syndrome_o"), &damage.syndrome, OCCASION)?;
            }
        }
        Ok(())
    }
}
