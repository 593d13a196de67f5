//! Serves a client in real time, and stops it as Ctrl-C would.

use super::hub::Hub;
use crate::commands::dot::doors::socket::Server;
use crate::commands::dot::sensors::micros;
use anyhow::{Context, Result};
use fitconform_runner::child::Group;
use std::fmt;
use std::io::{self, IsTerminal, Read, Write};
use std::process::{Command, ExitStatus, Stdio};
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::{Duration, Instant};

/// How long the loop may go without a look at the client.
const TICK: Duration = Duration::from_millis(20);
/// How long the last requests of a client that has ended may take to arrive.
const LAST_REQUESTS: Duration = Duration::from_millis(500);
/// How long an interrupted client has to clean up.
const CLEAN_UP: Duration = Duration::from_secs(10);

/// How often the user has pressed Ctrl-C.
static INTERRUPTS: AtomicU32 = AtomicU32::new(0);

/// Why a client was told to stop.
#[derive(Clone, Copy)]
enum Cause {
    User,
    TimeLimit(Duration),
}

/// How a run ended.
pub(super) struct Ending {
    cause: Option<Cause>,
    /// How the client ended, unless it was killed or there was none.
    status: Option<ExitStatus>,
    was_killed: bool,
}

impl Ending {
    pub(super) fn was_stopped(&self) -> bool {
        self.cause.is_some()
    }

    /// Programs answer Ctrl-C with any status, so only one that ended by itself can have failed.
    pub(super) fn has_failed(&self) -> bool {
        !self.was_stopped() && self.status.is_some_and(|status| !status.success())
    }
}

impl fmt::Display for Ending {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // With --web alone, the client is a page that the user opens.
        let who = if self.status.is_some() || self.was_killed { "the client" } else { "the page" };
        match (self.cause, self.status) {
            (Some(Cause::User), _) => write!(f, "{who} was interrupted")?,
            (Some(Cause::TimeLimit(limit)), _) => {
                write!(f, "{who} was stopped at the time limit of {limit:?}")?
            }
            (None, Some(status)) => write!(f, "{who} ended with {status}")?,
            (None, None) => write!(f, "{who} ended")?,
        }
        if self.was_killed {
            write!(f, ", and killed since it did not end on Ctrl-C")?;
        }
        Ok(())
    }
}

/// A client has a process group of its own, so the terminal's Ctrl-C reaches only this process.
pub(super) fn catch_interrupts() -> Result<()> {
    let count = || {
        INTERRUPTS.fetch_add(1, Ordering::Relaxed);
    };
    ctrlc::set_handler(count).context("cannot catch Ctrl-C")
}

pub(super) fn spawn(mut command: Command) -> io::Result<Group> {
    // A process group of its own may not read the terminal, so what is typed is passed on.
    let stdin = if io::stdin().is_terminal() { Stdio::piped() } else { Stdio::inherit() };
    command.stdin(stdin).stdout(io::stderr());
    let mut client = Group::spawn(command)?;
    if let (Some(mut pipe), ..) = client.pipes() {
        // Not `io::copy`: on Linux it splices, which locks the pipe while it waits for a key.
        std::thread::spawn(move || {
            let mut typed = [0; 4096];
            while let Ok(length @ 1..) = io::stdin().read(&mut typed)
                && pipe.write_all(&typed[..length]).is_ok()
            {}
        });
    }
    Ok(client)
}

pub(super) struct Supervisor<'a, W> {
    server: &'a Server,
    hub: &'a mut Hub<W>,
    /// There is none if the user opens a page in a browser.
    client: Option<Group>,
    start: Instant,
    status: Option<ExitStatus>,
}

impl<'a, W: Write> Supervisor<'a, W> {
    pub(super) fn new(server: &'a Server, hub: &'a mut Hub<W>, client: Option<Group>) -> Self {
        Self { server, hub, client, start: Instant::now(), status: None }
    }

    pub(super) fn run(mut self, time_limit: Duration) -> io::Result<Ending> {
        let interrupts = || INTERRUPTS.load(Ordering::Relaxed);
        self.serve(time_limit, |run| run.status.is_some() || interrupts() > 0)?;
        let cause = match self.status {
            Some(_) => None,
            None if interrupts() > 0 => Some(Cause::User),
            None => Some(Cause::TimeLimit(time_limit)),
        };
        self.hub.is_stopping = cause.is_some();
        if cause.is_some() && self.client.as_ref().is_some_and(Group::send_ctrl_c) {
            // A shell or a launcher may end before the program that it started has cleaned up.
            let pressed = interrupts();
            let is_over = |run: &Self| run.status.is_some() && !run.hub.has_connections();
            self.serve(CLEAN_UP, |run| is_over(run) || interrupts() > pressed)?;
        }
        self.serve(LAST_REQUESTS, |run| run.status.is_none() || !run.hub.has_backends())?;
        self.hub.finish()?;
        let was_killed = self.client.is_some() && self.status.is_none();
        // Dropping the client kills whatever is left of it.
        Ok(Ending { cause, status: self.status, was_killed })
    }

    /// Serves the backends for at most `time`.
    fn serve(&mut self, time: Duration, is_done: impl Fn(&Self) -> bool) -> io::Result<()> {
        let since = Instant::now();
        while since.elapsed() < time && !is_done(self) {
            let until = |due: i64| {
                Duration::from_micros(due.unsigned_abs()).saturating_sub(self.start.elapsed())
            };
            let wait = self.hub.due().map_or(TICK, |due| until(due).min(TICK));
            let event = self.server.events.recv_timeout(wait).ok();
            self.hub.advance(micros(self.start.elapsed()))?;
            if let Some((number, event)) = event {
                self.hub.handle(number, event)?;
            }
            self.status = self.status.or_else(|| self.client.as_mut()?.status());
        }
        Ok(())
    }
}
