//! Processes and temporary files that never outlive the program.
//!
//! They go when dropped, and on SIGINT, SIGTERM or SIGHUP before the program exits. After any
//! other death, such as SIGKILL, a sentry removes them.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{self, Child, Command};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::{fs, io, thread};

use super::limit::TICK;

const EXIT_INTERRUPTED: i32 = 130;

struct Live {
    groups: Vec<u32>,
    paths: Vec<PathBuf>,
}

static LIVE: Mutex<Live> = Mutex::new(Live { groups: Vec::new(), paths: Vec::new() });

fn live() -> MutexGuard<'static, Live> {
    LIVE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Runs `write` to its end even if a signal arrives. It must not run a tool.
pub fn uninterrupted<T>(write: impl FnOnce() -> T) -> T {
    let _held = live();
    write()
}

pub fn clean_up_on_signals() {
    let exit = || {
        // The lock is never released, so no other thread starts a tool or reports one's death.
        let live = live();
        live.groups.iter().for_each(|&group| system::kill_group(group));
        live.paths.iter().for_each(|path| remove(path));
        process::exit(EXIT_INTERRUPTED)
    };
    // A handler would undo `nohup`, so there the sentries do the work.
    if !ignores_hangups() {
        // This fails only where a handler is set already, and that one is then in charge.
        ctrlc::set_handler(exit).ok();
    }
}

fn ignores_hangups() -> bool {
    let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    mask.and_then(|mask| u128::from_str_radix(mask.trim(), 16).ok()).is_some_and(|m| m & 1 == 1)
}

/// A tool that was just killed may still complete one last file.
fn remove(path: &Path) {
    for _ in 0..10 {
        if fs::remove_file(path).or_else(|_| fs::remove_dir_all(path)).is_ok() || !path.exists() {
            return;
        }
        thread::sleep(TICK);
    }
}

/// A shell that leads a process group of its own, and runs a script if this program dies.
struct Sentry(Option<Child>);

impl Sentry {
    /// `argument` reaches the script as `$1`, and never as code.
    fn post(script: &'static str, argument: &OsStr) -> Self {
        Self(system::start_sentry(script, argument))
    }

    fn group(&self) -> Option<u32> {
        self.0.as_ref().map(Child::id)
    }
}

impl Drop for Sentry {
    fn drop(&mut self) {
        if let Some(shell) = &mut self.0 {
            shell.kill().and_then(|()| shell.wait()).ok();
        }
    }
}

/// A file or folder that is removed unless it has been renamed.
pub struct Temporary {
    pub path: PathBuf,
    _sentry: Sentry,
}

impl Temporary {
    /// `create` makes the file or folder, and returns its path.
    pub fn new(create: impl FnOnce() -> io::Result<PathBuf>) -> io::Result<Self> {
        let mut live = live();
        let path = create()?;
        live.paths.push(path.clone());
        Ok(Self { _sentry: Sentry::post(r#"sleep 1; rm -rf -- "$1""#, path.as_os_str()), path })
    }
}

impl Drop for Temporary {
    fn drop(&mut self) {
        let mut live = live();
        remove(&self.path);
        live.paths.retain(|path| *path != self.path);
    }
}

/// A running program, with all the programs that it starts.
pub struct Process {
    pub child: Child,
    /// The group's number cannot pass to another until its leader, the sentry, is dropped.
    sentry: Sentry,
}

impl Process {
    pub fn start(command: &mut Command) -> io::Result<Self> {
        let mut live = live();
        let sentry = Sentry::post("kill -s KILL 0", OsStr::new(""));
        if let Some(group) = sentry.group() {
            system::join_group(command, group);
        }
        let child = command.spawn()?;
        live.groups.extend(sentry.group());
        Ok(Self { child, sentry })
    }

    pub fn stop(&mut self) {
        self.sentry.group().into_iter().for_each(system::kill_group);
        self.child.kill().and_then(|()| self.child.wait()).ok();
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.stop();
        live().groups.retain(|&group| Some(group) != self.sentry.group());
    }
}

#[cfg(unix)]
mod system {
    use std::ffi::OsStr;
    use std::os::unix::process::CommandExt;
    use std::process::{Child, Command, Stdio};

    use rustix::process::{Pid, Signal, kill_process_group};

    /// Nothing is ever written to the shell's input, which closes when this program ends.
    pub fn start_sentry(script: &str, argument: &OsStr) -> Option<Child> {
        let mut shell = Command::new("/bin/sh");
        shell.args(["-c", &format!("read -r _; {script}"), "sentry"]).arg(argument);
        shell.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null());
        shell.process_group(0).spawn().ok()
    }

    pub fn join_group(command: &mut Command, group: u32) {
        command.process_group(group.cast_signed());
    }

    pub fn kill_group(group: u32) {
        if let Some(group) = Pid::from_raw(group.cast_signed()) {
            kill_process_group(group, Signal::KILL).ok();
        }
    }
}

/// Without process groups, only the tool itself is stopped.
#[cfg(not(unix))]
mod system {
    use std::ffi::OsStr;
    use std::process::{Child, Command};

    pub fn start_sentry(_script: &str, _argument: &OsStr) -> Option<Child> {
        None
    }

    pub fn join_group(_command: &mut Command, _group: u32) {}

    pub fn kill_group(_group: u32) {}
}
