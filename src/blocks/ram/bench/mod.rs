//! The scenarios for the RAM's own ports.

mod driver;

use anyhow::{Result, ensure};

use self::driver::{Driver, Request};
use super::{Ram, Start};
use crate::blocks::WriteBack;
use crate::codes::Status;
use crate::hardware::bench::{Run, Scenario};

pub fn scenarios<'a>(ram: &'a Ram) -> Vec<Scenario<'a>> {
    let mut all = Vec::new();
    // It comes first, since an external simulator keeps the words from one run to the next.
    if !matches!(ram.start, Start::Kept) {
        all.push(Scenario::new("reads of the first contents", move |run| first_contents(ram, run)));
    }
    all.extend([
        Scenario::new("random requests with upsets and resets", move |run| {
            random_traffic(ram, run)
        }),
        Scenario::new("requests at the full rate", move |run| full_rate(ram, run)),
        Scenario::new("errors for the log", move |run| error_log(ram, run)),
    ]);
    if ram.rewrites() {
        all.push(Scenario::new("writes that race a repair", move |run| races(ram, run)));
        all.push(Scenario::new("scrubbing", move |run| scrubbing(ram, run)));
    }
    all
}

async fn first_contents(ram: &Ram<'_>, run: Run) -> Result<u64> {
    let mut driver = Driver::start(ram, run).await?;
    driver.words.is_untouched = true;
    let count = ram.depth.min(driver.board.length);
    for step in 0..count {
        let index = if count == ram.depth { step } else { driver.board.rng.usize(..ram.depth) };
        driver.request(driver.reader(), Request::read(index)).await?;
    }
    driver.request(driver.reader(), Request::read(ram.depth - 1)).await?;
    driver.finish().await
}

async fn random_traffic(ram: &Ram<'_>, run: Run) -> Result<u64> {
    const PHASES: usize = 4;
    let mut driver = Driver::start(ram, run).await?;
    let may_scrub = driver.know_every_word().await?;
    for phase in 0..PHASES {
        let rng = &mut driver.board.rng;
        let (eagerness, interval, writes_back) = (rng.u8(2..=4), rng.u32(1..4), rng.u8(..4) > 0);
        driver.set_write_back(writes_back).await?;
        // After a reset that keeps the words, one that was being written is unknown.
        driver.set_scrubbing(if may_scrub && phase == 1 { interval } else { 0 });
        let goal = driver.answered + (driver.board.length / PHASES) as u64;
        while driver.answered < goal {
            driver.offer_at_random(eagerness);
            driver.cycle().await?;
        }
        if phase == 2 && driver.board.can_reset(ram) {
            driver.reset().await?;
        }
    }
    driver.finish().await
}

async fn full_rate(ram: &Ram<'_>, run: Run) -> Result<u64> {
    let mut driver = Driver::start(ram, run).await?;
    let count = ram.depth.min(driver.board.length / 4 + 1);
    for is_write in [true, false] {
        let side = if is_write { 0 } else { driver.reader() };
        for index in 0..count {
            let request =
                if is_write { driver.write(index, Status::Ok) } else { Request::read(index) };
            let waited = driver.request(side, request).await?;
            ensure!(waited == 0, "a request for a clean word had to wait {waited} cycles");
        }
        driver.drain().await?;
    }
    driver.finish().await
}

/// Each kind of error comes first once, and the log must tell them apart.
async fn error_log(ram: &Ram<'_>, run: Run) -> Result<u64> {
    let mut driver = Driver::start(ram, run).await?;
    let kinds = [Status::Corrected, Status::Uncorrectable];
    for (order, enabled) in [(kinds, 2u8), ([kinds[1], kinds[0]], 1)] {
        let reader = driver.reader();
        driver.clear_log(reader, enabled).await?;
        let first = driver.board.rng.usize(..ram.depth);
        for (index, kind) in [first, (first + 1) % ram.depth].into_iter().zip(order) {
            let write = driver.write(index, kind);
            driver.request(0, write).await?;
            for _ in 0..2 {
                driver.drain().await?;
                driver.request(reader, Request::read(index)).await?;
            }
            driver.drain().await?;
            driver.check_logs()?;
        }
    }
    driver.finish().await
}

/// A write meets the write-back of a read at every distance in cycles, from the other port if
/// there is one. Then a partial write meets a read, and an uncorrectable word.
async fn races(ram: &Ram<'_>, run: Run) -> Result<u64> {
    let mut driver = Driver::start(ram, run).await?;
    let (reader, index) = (driver.reader(), driver.board.rng.usize(..ram.depth));
    for distance in 0..=ram.latency() {
        let damaged = driver.write(index, Status::Corrected);
        driver.request(0, damaged).await?;
        driver.request(reader, Request::read(index)).await?;
        for _ in 0..distance {
            driver.cycle().await?;
        }
        let newer = driver.write(index, Status::Ok);
        driver.request(0, newer).await?;
        driver.drain().await?;
        driver.request(reader, Request::read(index)).await?;
    }
    // Two words of levels need not merge into one.
    for kind in [Status::Corrected, Status::Uncorrectable]
        .into_iter()
        .filter(|_| ram.context.codec.code.is_linear())
    {
        let (damaged, partial) =
            (driver.write(index, kind), driver.write(index, Status::Ok).without_first_byte());
        driver.request(0, damaged).await?;
        driver.request(0, partial).await?;
        driver.request(reader, Request::read(index)).await?;
        driver.drain().await?;
    }
    driver.finish().await
}

async fn scrubbing(ram: &Ram<'_>, run: Run) -> Result<u64> {
    let mut driver = Driver::start(ram, run).await?;
    let is_known = driver.know_every_word().await?;
    // The sweep starts at word 0, so a RAM that is too deep for all of it shows its beginning.
    let reach = if is_known && driver.board.can_sweep(ram) { ram.depth } else { ram.depth.min(16) };
    for index in (0..reach).filter(|_| !is_known) {
        let write = driver.write(index, Status::Ok);
        driver.request(0, write).await?;
    }
    let damaged = [0, driver.board.rng.usize(..reach), reach - 1];
    for index in damaged {
        let write = driver.write(index, Status::Corrected);
        driver.request(0, write).await?;
    }
    driver.drain().await?;

    // Each scrub read is followed by a free cycle, which its write-back may take.
    const INTERVAL: usize = 2;
    let (reader, slack) = (driver.reader(), if is_known { 4 * damaged.len() } else { 0 });
    driver.set_scrubbing(INTERVAL as u32);
    match ram.scrub_wait.filter(|&most| is_known && (most + 4) * reach <= 64 * driver.board.length)
    {
        Some(most) => {
            let busy = (0..reach).find(|index| !damaged.contains(index)).unwrap_or(0);
            for _ in 0..(most + INTERVAL) * (reach + 1) + slack {
                driver.request(reader, Request::read(busy)).await?;
            }
        }
        None => driver.board.pause(INTERVAL * reach + slack - 1).await?,
    }
    driver.set_scrubbing(0);
    driver.drain().await?;
    if ram.write_back != WriteBack::Never {
        let swept = damaged.iter().filter(|&&index| is_known || index < reach / 2);
        swept.for_each(|&index| driver.expect_repaired(index));
    }
    for index in damaged {
        driver.request(reader, Request::read(index)).await?;
    }
    driver.finish().await
}
