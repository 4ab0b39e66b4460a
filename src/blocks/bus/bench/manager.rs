//! A manager for each bus. It stalls every channel at random, and checks the handshake's rules.

use std::collections::VecDeque;

use anyhow::{Result, bail, ensure};

use crate::blocks::Bus;
use crate::blocks::bench::Board;
use crate::hardware::netlist::port_name;

pub const FIXED: u8 = 0;
pub const INCR: u8 = 1;
pub const WRAP: u8 = 2;

/// A burst, with what must come back. Only AXI4 has more than one beat, or minds `id` and `size`.
#[derive(Clone)]
pub struct Transfer {
    pub is_write: bool,
    pub id: u64,
    pub size: u8,
    pub burst: u8,
    pub beats: Vec<Beat>,
}

#[derive(Clone, Copy)]
pub struct Beat {
    pub address: u64,
    /// What is written, or what must be read. `None` for a read of what is undefined.
    pub data: Option<u32>,
    pub strobe: u8,
    pub fails: bool,
}

/// Writes are at index 1 of each pair, and reads at index 0.
pub struct Manager<'a> {
    pub board: Board<'a>,
    bus: Bus,
    /// In how many of four cycles a channel is willing.
    pub eagerness: u8,
    pub beats_done: u64,
    /// The cycles for which the bus may do nothing.
    patience: usize,
    unsent: [VecDeque<Transfer>; 2],
    unsent_data: VecDeque<(Beat, bool)>,
    unanswered: [VecDeque<Transfer>; 2],
    /// The beats of the oldest read that have come.
    beats_read: usize,
    /// Whether a response was offered and not taken.
    is_held: [bool; 2],
    idle: usize,
}

fn axi(channel: &str, field: &str) -> &'static str {
    port_name(port_name("s_axi_", channel), field)
}

impl<'a> Manager<'a> {
    pub fn new(board: Board<'a>, bus: Bus, patience: usize) -> Self {
        Self {
            board,
            bus,
            eagerness: 4,
            beats_done: 0,
            patience,
            unsent: Default::default(),
            unsent_data: VecDeque::new(),
            unanswered: Default::default(),
            beats_read: 0,
            is_held: [false; 2],
            idle: 0,
        }
    }

    pub fn send(&mut self, transfer: Transfer) {
        // APB makes its transfers one after another, so one list holds both kinds.
        let kind = usize::from(transfer.is_write && self.bus != Bus::Apb);
        if kind == 1 {
            let last = transfer.beats.len() - 1;
            self.unsent_data
                .extend(transfer.beats.iter().enumerate().map(|(at, &beat)| (beat, at == last)));
        }
        self.unsent[kind].push_back(transfer);
    }

    pub fn under_way(&self) -> impl Iterator<Item = &Transfer> {
        self.unsent.iter().chain(&self.unanswered).flatten()
    }

    pub async fn reset(&mut self) -> Result<()> {
        (self.unsent, self.unsent_data, self.unanswered) = Default::default();
        (self.beats_read, self.is_held, self.idle) = (0, [false; 2], 0);
        let requests: &[&str] = match self.bus {
            Bus::Apb => &["s_apb_psel", "s_apb_penable"],
            _ => &["s_axi_awvalid", "s_axi_wvalid", "s_axi_arvalid"],
        };
        requests.iter().for_each(|port| self.board.pins.set_number(port, false));
        self.board.reset().await
    }

    /// Makes the one write that has been sent, and waits up to `most_cycles` for its response.
    pub async fn complete_slowly(&mut self, most_cycles: usize) -> Result<()> {
        let pins = self.board.pins.clone();
        if self.bus == Bus::Apb {
            self.cycle().await?;
            pins.set_number("s_apb_penable", true);
            self.board.pause_until("s_apb_pready", most_cycles).await?;
            return self.observe_apb();
        }
        while !self.unsent[1].is_empty() || !self.unsent_data.is_empty() {
            self.cycle().await?;
        }
        pins.set_number("s_axi_bready", true);
        self.board.pause_until("s_axi_bvalid", most_cycles).await?;
        self.observe_response(1)
    }

    pub async fn drain(&mut self) -> Result<()> {
        while self.under_way().next().is_some() {
            self.cycle().await?;
        }
        Ok(())
    }

    pub async fn cycle(&mut self) -> Result<()> {
        let is_busy = self.under_way().next().is_some();
        self.idle += usize::from(is_busy);
        ensure!(self.idle < self.patience, "a transfer was never completed");
        if self.bus == Bus::Apb {
            self.drive_apb();
            self.board.cycle().await?;
            return self.observe_apb();
        }
        self.drive_axi();
        self.board.cycle().await?;
        // A response in this cycle can only belong to what was taken before it.
        self.observe_response(0)?;
        self.observe_response(1)?;
        let pins = &self.board.pins;
        let is_taken = |channel| -> Result<bool> {
            let is_taken =
                pins.is_set(axi(channel, "valid")) && pins.is_high(axi(channel, "ready"))?;
            if is_taken {
                pins.set_number(axi(channel, "valid"), false);
            }
            Ok(is_taken)
        };
        for (kind, channel) in ["ar", "aw"].into_iter().enumerate() {
            if is_taken(channel)? {
                self.unanswered[kind].extend(self.unsent[kind].pop_front());
            }
        }
        if is_taken("w")? {
            (_, self.idle) = (self.unsent_data.pop_front(), 0);
        }
        Ok(())
    }

    fn drive_axi(&mut self) {
        let Board { pins, rng, .. } = &mut self.board;
        let mut offer = |channel: &str, fields: &[&str], values: Option<Vec<u64>>| {
            // What is offered stays until it is taken.
            if pins.is_set(axi(channel, "valid")) {
                return;
            }
            let values = values.filter(|_| rng.u8(..4) < self.eagerness);
            pins.set_number(axi(channel, "valid"), values.is_some());
            for (at, port) in fields.iter().map(|field| axi(channel, field)).enumerate() {
                match &values {
                    _ if !pins.has(port) => {}
                    Some(values) => pins.set_number(port, values[at]),
                    None => pins.scramble(port, rng),
                }
            }
        };
        for (channel, unsent) in ["ar", "aw"].into_iter().zip(&self.unsent) {
            let values = unsent.front().map(|Transfer { id, size, burst, beats, .. }| {
                vec![beats[0].address, *id, beats.len() as u64 - 1, (*size).into(), (*burst).into()]
            });
            offer(channel, &["addr", "id", "len", "size", "burst"], values);
        }
        let values = self.unsent_data.front().map(|&(beat, is_last)| {
            vec![beat.data.unwrap_or(0).into(), beat.strobe.into(), is_last.into()]
        });
        offer("w", &["data", "strb", "last"], values);
        for channel in ["r", "b"] {
            pins.set_number(axi(channel, "ready"), rng.u8(..4) < self.eagerness);
        }
    }

    fn observe_response(&mut self, kind: usize) -> Result<()> {
        let (pins, channel) = (&self.board.pins, ["r", "b"][kind]);
        let valid = axi(channel, "valid");
        if !pins.is_high(valid)? {
            ensure!(!self.is_held[kind], "{valid} fell before its response was taken");
            return Ok(());
        }
        let Some(transfer) = self.unanswered[kind].front() else {
            bail!("{valid} is high with no transfer to answer")
        };
        let beats = if transfer.is_write {
            &transfer.beats[..]
        } else {
            &transfer.beats[self.beats_read..][..1]
        };
        let is_last = transfer.is_write || self.beats_read + 1 == transfer.beats.len();
        let occasion = format!("for the {} of {:#x}", ["read", "write"][kind], beats[0].address);
        let later_beats: usize = self.unanswered[1]
            .iter()
            .skip(1)
            .chain(&self.unsent[1])
            .map(|later| later.beats.len())
            .sum();
        ensure!(
            kind == 0 || self.unsent_data.len() <= later_beats,
            "{valid} came before the write's data"
        );
        pins.expect_number(
            axi(channel, "resp"),
            2 * u64::from(beats.iter().any(|beat| beat.fails)),
            &occasion,
        )?;
        let expected = [
            ("id", Some(transfer.id)),
            ("last", Some(is_last.into())),
            ("data", beats[0].data.map(u64::from)),
        ];
        for (field, value) in
            expected.into_iter().filter(|(field, _)| pins.has(axi(channel, field)))
        {
            value.map_or(Ok(()), |value| {
                pins.expect_number(axi(channel, field), value, &occasion)
            })?;
        }
        self.is_held[kind] = !pins.is_set(axi(channel, "ready"));
        if !self.is_held[kind] {
            (self.beats_done, self.idle) = (self.beats_done + beats.len() as u64, 0);
            if kind == 0 {
                self.beats_read = if is_last { 0 } else { self.beats_read + 1 };
            }
            self.unanswered[kind].pop_front_if(|_| is_last);
        }
        Ok(())
    }

    fn drive_apb(&mut self) {
        let Board { pins, rng, .. } = &mut self.board;
        let is_under_way = !self.unanswered[0].is_empty();
        pins.set_number("s_apb_penable", is_under_way);
        if is_under_way {
            return;
        }
        let next = self.unsent[0].pop_front_if(|_| rng.u8(..4) < self.eagerness);
        pins.set_number("s_apb_psel", next.is_some());
        for port in ["s_apb_paddr", "s_apb_pwrite", "s_apb_pwdata", "s_apb_pstrb"] {
            pins.scramble(port, rng);
        }
        if let Some(transfer) = next {
            let beat = transfer.beats[0];
            pins.set_number("s_apb_paddr", beat.address);
            pins.set_number("s_apb_pwrite", transfer.is_write);
            pins.set_number("s_apb_pstrb", if transfer.is_write { beat.strobe } else { 0 });
            if transfer.is_write {
                pins.set_number("s_apb_pwdata", beat.data.unwrap_or(0));
            }
            self.unanswered[0].push_back(transfer);
        }
    }

    fn observe_apb(&mut self) -> Result<()> {
        let pins = &self.board.pins;
        if !pins.is_set("s_apb_penable") || !pins.is_high("s_apb_pready")? {
            return Ok(());
        }
        let Some(Transfer { is_write, beats, .. }) = self.unanswered[0].pop_front() else {
            return Ok(());
        };
        let occasion = format!(
            "for the {} of {:#x}",
            if is_write { "write" } else { "read" },
            beats[0].address
        );
        pins.expect_number("s_apb_pslverr", beats[0].fails, &occasion)?;
        let data = beats[0].data.filter(|_| !is_write);
        data.map_or(Ok(()), |data| pins.expect_number("s_apb_prdata", data, &occasion))?;
        (self.beats_done, self.idle) = (self.beats_done + 1, 0);
        Ok(())
    }
}
