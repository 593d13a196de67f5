//! Child processes that leave nothing behind.

use process_wrap::std::{ChildWrapper, CommandWrap};
use std::ffi::OsStr;
use std::io;
use std::path::{Path, PathBuf};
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

/// Like [`Command::new`], but on Windows it finds a script by its bare name, as the shells do:
/// `npx` is `npx.cmd` there.
pub fn command(program: impl AsRef<OsStr>) -> Command {
    let program = Path::new(&program);
    if !cfg!(windows) {
        return Command::new(program);
    }
    let folders = std::env::var_os("PATH").unwrap_or_default();
    Command::new(candidates(program, &folders).find(|it| it.is_file()).unwrap_or(program.into()))
}

/// The files that Windows would try, in order. Only a bare name is looked for in `folders`.
fn candidates(program: &Path, folders: &OsStr) -> impl Iterator<Item = PathBuf> {
    let places: Vec<_> = match program.components().count() {
        1 => std::env::split_paths(folders).map(|folder| folder.join(program)).collect(),
        _ => vec![program.to_owned()],
    };
    places.into_iter().flat_map(|place| {
        // Added, not set: `python3.12` has no extension.
        [".exe", ".bat", ".cmd"].map(|extension| {
            let mut name = place.clone().into_os_string();
            name.push(extension);
            PathBuf::from(name)
        })
    })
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
        // A job ends only with its last process, so there the child itself is asked.
        let child = if cfg!(windows) { self.0.inner_mut() } else { &mut *self.0 };
        child.try_wait().ok().flatten()
    }
}

impl Drop for Group {
    fn drop(&mut self) {
        // Either fails only when there is nothing left to kill or to wait for.
        let _ = self.0.start_kill();
        let _ = self.0.wait();
    }
}

#[cfg(test)]
mod tests {
    use super::candidates;
    use std::path::{Path, PathBuf};

    #[test]
    fn windows_tries_each_extension_in_each_folder() {
        let folders = std::env::join_paths(["a", "b"]).unwrap();
        let tried = |program| candidates(Path::new(program), &folders).collect::<Vec<_>>();
        assert_eq!(tried("npx")[2..4], ["a/npx.cmd", "b/npx.exe"].map(PathBuf::from));
        assert_eq!(tried("./v1.2"), ["./v1.2.exe", "./v1.2.bat", "./v1.2.cmd"].map(PathBuf::from));
    }
}
