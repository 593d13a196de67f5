//! The `fitconform` command.

mod check;
mod commands;
mod dot;
mod files;
mod fit;
mod formats;
mod json;
mod render;

use clap::{Parser, Subcommand};
use commands::{
    clauses, completions, convert, decode, encode, explain, export, generate, report, run,
};
use serde::{Deserialize, Serialize};
use std::process::ExitCode;

const EXAMPLES: &str = "\
Examples:
  fitconform check ride.fit                    judge a file
  fitconform check --coverage out/             judge an encoder by the files that it wrote
  fitconform run -- python adapter.py          score a library, clause by clause
  fitconform explain fit.crc.file              read one clause

Exit status: 0 conforms, 1 does not, 2 the job could not be done.";

/// Conformance and fuzzing for FIT, fitness·json and the Xsens DOT BLE protocol.
#[derive(Parser)]
#[command(name = "fitconform", version, after_help = EXAMPLES, max_term_width = 100)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Check(check::Args),
    Run(run::Args),
    Fuzz(commands::fuzz::Args),
    Compare(commands::compare::Args),
    Report(report::Args),
    Decode(decode::Args),
    Encode(encode::Args),
    Dump(fit::text::DumpArgs),
    Assemble(fit::text::AssembleArgs),
    Convert(convert::Args),
    Generate(generate::Args),
    Redact(json::redact::Args),
    Play(json::play::Args),
    Schema(json::schema::Args),
    Dot(dot::Args),
    Clauses(clauses::Args),
    Explain(explain::Args),
    Export(export::Args),
    /// Speak the adapter protocol for fitconform's own implementations
    #[command(after_help = "Example:\n  fitconform run -- fitconform adapter")]
    Adapter,
    Completions(completions::Args),
}

/// What came of an input or a command, from best to worst. Its position is the exit status.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Verdict {
    Conforms,
    Violates,
    Unreadable,
}

impl Verdict {
    fn of(conforms: bool) -> Self {
        if conforms { Self::Conforms } else { Self::Violates }
    }
}

impl Command {
    fn execute(self) -> anyhow::Result<Verdict> {
        match self {
            Self::Check(args) => args.execute(),
            Self::Run(args) => args.execute(),
            Self::Fuzz(args) => args.execute(),
            Self::Compare(args) => args.execute(),
            Self::Report(args) => args.execute(),
            Self::Decode(args) => args.execute(),
            Self::Encode(args) => args.execute(),
            Self::Dump(args) => args.execute(),
            Self::Assemble(args) => args.execute(),
            Self::Convert(args) => args.execute(),
            Self::Generate(args) => args.execute(),
            Self::Redact(args) => args.execute(),
            Self::Play(args) => args.execute(),
            Self::Schema(args) => args.execute(),
            Self::Dot(args) => args.execute(),
            Self::Clauses(args) => args.execute(),
            Self::Explain(args) => args.execute(),
            Self::Export(args) => args.execute(),
            Self::Adapter => run::serve_reference(),
            Self::Completions(args) => args.execute(),
        }
    }
}

fn main() -> ExitCode {
    let verdict = match Cli::parse().command.execute() {
        Ok(verdict) => verdict,
        Err(error) if files::output::is_closed_pipe(&error) => Verdict::Conforms,
        Err(error) => {
            render::terminal::complain(format_args!("{error:#}"));
            Verdict::Unreadable
        }
    };
    ExitCode::from(verdict as u8)
}
