//! A program that answers requests over pipes, and is stopped if it falls silent.

use std::io::{self, BufRead, BufReader, BufWriter, Read, Write};
use std::process::{ChildStdout, Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};
use std::{fs, thread};

use anyhow::{Context, Result};

use super::cleanup::Process;
use super::limit::{Limit, TICK};
use super::program::command_for;
use super::{Workspace, failure, read_log, wait};

/// A program that prints in a loop can leave a log of any length.
const LOG_BYTES: u64 = 1 << 16;

pub struct Dialogue {
    name: &'static str,
    process: Process,
    answers: BufReader<Answers>,
    log: fs::File,
    limit: Limit,
}

struct Answers {
    pipe: ChildStdout,
    has_arrived: Arc<AtomicBool>,
}

impl Read for Answers {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.pipe.read(buffer).inspect(|_| self.has_arrived.store(true, Ordering::Relaxed))
    }
}

impl Dialogue {
    /// Starts the program of `wanted`, or the user's choice for it, with its arguments in
    /// `workspace`. Errors call it `name`.
    pub fn start(workspace: &Workspace, name: &'static str, wanted: Command) -> Result<Self> {
        let mut command = command_for(wanted.get_program());
        command.args(wanted.get_args());
        let log = workspace.new_log()?;
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(log.try_clone()?);
        let mut process =
            workspace.start(command).with_context(|| format!("cannot start {name}"))?;
        let pipe = process.child.stdout.take().context("the simulation has no output")?;
        let answers = BufReader::new(Answers { pipe, has_arrived: Arc::default() });
        let limit = Limit::new(workspace.deadline, workspace.patience);
        Ok(Self { name, process, answers, log, limit })
    }

    /// A request can be more than a pipe holds, so `send` and `receive` run at the same time.
    pub fn exchange<T: Send>(
        &mut self,
        send: impl FnOnce(&mut dyn Write) -> io::Result<()> + Send,
        receive: impl FnOnce(&mut dyn BufRead) -> io::Result<T> + Send,
    ) -> Result<T> {
        let mut requests = self.process.child.stdin.take().context("the simulation has ended")?;
        let has_arrived = self.answers.get_ref().has_arrived.clone();
        let (done, result) = mpsc::channel();
        let mut limit = self.limit;
        let answer = thread::scope(|scope| {
            scope.spawn(|| {
                let mut pipe = BufWriter::new(&mut requests);
                // If this fails the process is gone, which the receiving side reports.
                send(&mut pipe).and_then(|()| pipe.flush()).ok()
            });
            scope.spawn(|| done.send(receive(&mut self.answers)).ok());
            let answer = loop {
                if let Ok(answer) = result.recv_timeout(TICK) {
                    break Ok(answer);
                }
                if let Err(late) = limit.tick(self.name, has_arrived.swap(false, Ordering::Relaxed))
                {
                    break Err(late);
                }
            };
            if !matches!(answer, Ok(Ok(_))) {
                // This closes the pipes, on which both threads end.
                self.process.stop();
            }
            answer
        })?;
        self.process.child.stdin = Some(requests);
        answer.map_err(|error| {
            let log = read_log(&self.log, LOG_BYTES).unwrap_or_default();
            failure(self.name, &format!("{log}\nthe simulation ended early: {error}"))
        })
    }

    /// Closes the program's input, and waits for it to end.
    pub fn finish(mut self) -> Result<()> {
        drop(self.process.child.stdin.take());
        wait(&mut self.process, self.name, self.limit).map(drop)
    }
}
