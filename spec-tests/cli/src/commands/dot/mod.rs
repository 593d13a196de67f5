//! The DOT commands, and the DOT side of the commands that serve every format.

mod doors;
mod run;
mod sensors;
mod simulate;
pub(crate) mod values;

use crate::Verdict;

/// Simulate Xsens DOT sensors, and judge real clients against them
#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    Simulate(simulate::Args),
    Run(run::Args),
}

impl Args {
    pub(crate) fn execute(self) -> anyhow::Result<Verdict> {
        match self.command {
            Command::Simulate(args) => args.execute(),
            Command::Run(args) => args.execute(),
        }
    }
}
