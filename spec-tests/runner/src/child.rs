//! Child processes that leave nothing behind.

use process_wrap::std::{ChildWrapper, CommandWrap};
use std::io;
use std::process::{ChildStderr, ChildStdin, ChildStdout, Command, ExitStatus};
use std::sync::atomic::{AtomicBool, Ordering};

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// Asks whatever waits for a [`Group`] to give up. Call it from a Ctrl-C handler: a group does
/// not get the terminal's signals.
pub fn interrupt() {
    INTERRUPTED.store(true, Ordering::Relaxed);
}

/// Whether [`interrupt`] was called.
pub fn interrupted() -> bool {
    INTERRUPTED.load(Ordering::Relaxed)
}

/// A child and all that it starts, as a process group or a job. Dropping it kills them all.
#[derive(Debug)]
pub struct Group(Box<dyn ChildWrapper>);

impl Group {
    /// Starts `command`.
    ///
    /// # Errors
    ///
    /// If the program cannot be started.
    pub fn spawn(command: Command) -> io::Result<Self> {
        let mut command = CommandWrap::from(command);
        #[cfg(unix)]
        command.wrap(process_wrap::std::ProcessGroup::leader());
        #[cfg(windows)]
        command.wrap(process_wrap::std::JobObject);
        command.spawn().map(Self)
    }

    /// Takes the child's ends of whichever streams were piped.
    pub fn pipes(&mut self) -> (Option<ChildStdin>, Option<ChildStdout>, Option<ChildStderr>) {
        (self.0.stdin().take(), self.0.stdout().take(), self.0.stderr().take())
    }

    /// Sends the group the signal of Ctrl-C. Returns whether that was possible: on Windows it is not.
    pub fn send_ctrl_c(&self) -> bool {
        #[cfg(unix)]
        {
            const SIGINT: i32 = 2;
            self.0.signal(SIGINT).is_ok()
        }
        #[cfg(not(unix))]
        false
    }

    /// How the child ended, if it has.
    pub fn status(&mut self) -> Option<ExitStatus> {
        self.0.try_wait().ok().flatten()
    }
}

impl Drop for Group {
    fn drop(&mut self) {
        // Either fails only when there is nothing left to kill or to wait for.
        let _ = self.0.start_kill();
        let _ = self.0.wait();
    }
}
