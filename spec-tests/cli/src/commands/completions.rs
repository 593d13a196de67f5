//! `fitconform completions`.

use crate::Verdict;
use crate::cli::Cli;
use crate::files::output;
use clap::CommandFactory;

/// Print a completion script for a shell
#[derive(clap::Args)]
#[command(after_help = "Example:\n  source <(fitconform completions bash)")]
pub(crate) struct Args {
    shell: clap_complete::Shell,
}

impl Args {
    pub(crate) fn execute(self) -> anyhow::Result<Verdict> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Cli::command(), "fitconform", &mut script);
        output::write("-".as_ref(), &script)?;
        Ok(Verdict::Conforms)
    }
}
