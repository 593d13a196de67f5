//! `fitconform dot run`.

use super::backends;
use super::hub::Hub;
use super::sensors::{Sensors, micros};
use super::server::Server;
use crate::check::report::Reach;
use crate::commands::policy::PolicyArgs;
use crate::commands::presentation::{Presentation, Report};
use crate::commands::run::{catch_interrupts, seconds};
use crate::files::output;
use crate::terminal::{complain, inform};
use crate::{Checker, Format, Verdict};
use anyhow::{Context, Result, bail, ensure};
use fitconform_core::{Action, Role};
use fitconform_dot::sim::{Fault, Simulation};
use fitconform_runner::child::{self, Group};
use std::ffi::OsString;
use std::io::{self, BufWriter, Seek, Write};
use std::path::PathBuf;
use std::process::{Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

/// How long the loop may go without a look at the client.
const TICK: Duration = Duration::from_millis(20);
/// How long the last requests of a client that has ended may take to arrive.
const LAST_WORDS: Duration = Duration::from_millis(500);

/// Start a real client against simulated sensors, and judge what it does
///
/// Python clients get a backend for bleak, and Node.js clients one for noble. They need no change.
/// What the client prints goes to stderr.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  fitconform dot run -- python client.py
  fitconform dot run --time-limit 10 --sensors 3 --trace session.jsonl -- node client.js
  fitconform dot run --name 'Movella DOT' --fault loss,disconnect -- python client.py")]
pub(super) struct Args {
    /// Stop the client after this many seconds, and judge what it has done
    #[arg(long, alias = "timeout", value_name = "SECONDS", default_value = "60", value_parser = seconds)]
    time_limit: Duration,
    /// Save the trace, as JSON Lines
    #[arg(long, value_name = "FILE")]
    trace: Option<PathBuf>,
    /// The client's program, and its arguments
    #[arg(last = true, required = true, value_name = "CLIENT")]
    client: Vec<OsString>,
    #[command(flatten)]
    sensors: Sensors,
    #[command(flatten)]
    policy: PolicyArgs,
    #[command(flatten)]
    presentation: Presentation,
}

impl Args {
    pub(super) fn execute(self) -> Result<Verdict> {
        let mut policy = self.policy.resolve()?;
        for path in self.trace.as_deref().into_iter().chain(self.presentation.file()) {
            output::refuse_overwriting(path, &self.client)?;
            output::refuse_overwriting(path, &self.sensors.replay)?;
        }
        self.presentation.refuse_unsafe_output()?;
        let trace_file = self.trace.as_deref();
        ensure!(
            !trace_file.zip(self.presentation.file()).is_some_and(|(a, b)| output::are_same(a, b)),
            "--trace and --output are the same file"
        );
        ensure!(
            trace_file.is_none_or(|path| !output::is_stdout(path)),
            "--trace needs a file, since the report takes stdout"
        );
        let is_mtu_forced = self.sensors.faults.contains(&Fault::SmallMtu);
        if is_mtu_forced {
            inform(
                "dot.link.mtu is not judged, since --fault small-mtu leaves the client no choice",
            );
            policy = policy.with(Action::Allow, "dot.link.mtu");
        }
        let simulation = Simulation::new(self.sensors.options()?)?;
        let server = Server::start().context("cannot listen on the loopback interface")?;
        let trace = tempfile::tempfile().context("cannot make a temporary file for the trace")?;
        let mut hub = Hub::new(simulation, server.token.clone(), BufWriter::new(trace));
        let status = self.supervise(&server, &mut hub)?;

        let mut trace = hub.trace.into_inner()?;
        if let Some(path) = trace_file {
            trace.rewind()?;
            output::write_with(path, |out| Ok(io::copy(&mut trace, out)?))?;
        }
        let ending = match status {
            Some(status) => format!("the client ended with {status}"),
            None if child::interrupted() => "the client was interrupted".to_owned(),
            None => format!("the client was stopped at the time limit of {:?}", self.time_limit),
        };
        if !hub.was_greeted {
            bail!("{ending}, and never used bleak, noble or the backend protocol");
        } else if !hub.was_connected {
            bail!(
                "{ending}, and never connected to a sensor; does it look for the name that --name gives?"
            );
        }
        trace.rewind()?;
        let name = trace_file.map_or("the session".into(), |path| path.to_string_lossy());
        let checker = Checker::new().format(Format::Dot).policy(policy).coverage(true);
        let mut report = checker.check_file(&name, trace);
        report.clauses.retain_mut(|clause| {
            let is_found = report
                .files
                .iter()
                .flat_map(|file| &file.findings)
                .any(|found| found.clause == clause.info.id);
            let is_excused = is_mtu_forced && clause.info.id == "dot.link.mtu";
            clause.tally.take_if(|_| clause.info.role != Role::Host || is_excused);
            is_found || clause.tally.is_some()
        });
        if report.coverage().all(|(_, tally)| tally.outcome == Reach::Unexercised) {
            bail!("{ending}, and connected but did nothing that can be judged");
        }
        self.presentation.show(&Report::Check(&report))?;
        let has_failed = status.is_some_and(|status| !status.success());
        if has_failed {
            complain(ending)
        } else if status.is_none() {
            inform(ending)
        }
        Ok(report.verdict().max(Verdict::of(!has_failed)))
    }

    /// Serves the client in real time until it ends, with that status, or has to be stopped.
    fn supervise(&self, server: &Server, hub: &mut Hub<impl Write>) -> Result<Option<ExitStatus>> {
        catch_interrupts()?;
        let (program, arguments) = self.client.split_first().context("there is no client")?;
        let mut command = Command::new(program);
        command.args(arguments).stdin(Stdio::piped()).stdout(io::stderr());
        command
            .env("FITCONFORM_DOT", server.address.to_string())
            .env("FITCONFORM_DOT_TOKEN", &server.token);
        let _backends = backends::install(&mut command)?;
        let mut client =
            Group::spawn(command).with_context(|| format!("cannot start {}", program.display()))?;
        // A process group of its own may not read the terminal.
        if let (Some(mut stdin), ..) = client.pipes() {
            std::thread::spawn(move || io::copy(&mut io::stdin(), &mut stdin));
        }
        let (start, mut ended) = (Instant::now(), None::<(ExitStatus, Instant)>);
        while start.elapsed() < self.time_limit && !child::interrupted() {
            let due = hub.due().map(|due| {
                Duration::from_micros(due.unsigned_abs()).saturating_sub(start.elapsed())
            });
            let news = server.news.recv_timeout(due.map_or(TICK, |due| due.min(TICK))).ok();
            hub.advance(micros(start.elapsed()))?;
            if let Some((number, news)) = news {
                hub.hear(number, news)?;
            }
            ended = ended.or_else(|| Some((client.status()?, Instant::now())));
            if ended.is_some_and(|(_, time)| !hub.has_backends() || time.elapsed() > LAST_WORDS) {
                break;
            }
        }
        Ok(ended.map(|(status, _)| status))
    }
}
