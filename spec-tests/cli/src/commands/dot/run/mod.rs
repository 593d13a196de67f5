//! `fitconform dot run`.

mod gatt;
mod hub;
mod observed;
mod roster;
mod supervise;

use super::doors::socket::Server;
use super::doors::{Doors, web};
use super::sensors::Sensors;
use crate::check::inspect::Inspector;
use crate::check::report::{CheckReport, Reach};
use crate::commands::policy::PolicyArgs;
use crate::commands::presentation::{Presentation, Report};
use crate::commands::run::seconds;
use crate::files::output;
use crate::terminal::{complain, inform};
use crate::{Checker, Verdict};
use anyhow::{Context, Result, bail, ensure};
use fitconform_core::{Action, Role};
use fitconform_dot::sim::{Fault, Simulation};
use hub::Hub;
use roster::Roster;
use std::ffi::OsString;
use std::fs::File;
use std::io::{self, BufWriter, Seek, Write};
use std::path::PathBuf;
use std::time::Duration;
use supervise::{Ending, Supervisor};

/// Start a real client against simulated sensors, and judge what it does
///
/// The client needs no change. It may use bleak, noble, Web Bluetooth or, on Linux, any library
/// that talks to BlueZ. What it prints goes to stderr.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  fitconform dot run -- python client.py
  fitconform dot run --time-limit 10 --sensors 3 --trace session.jsonl -- node client.js
  fitconform dot run --name 'Movella DOT' --fault loss,disconnect -- ./btleplug-client
  fitconform dot run --web site/ --time-limit 600")]
pub(super) struct Args {
    /// Interrupt the client after this many seconds, as Ctrl-C does, and judge what it has done
    #[arg(long, alias = "timeout", value_name = "SECONDS", default_value = "60", value_parser = seconds)]
    time_limit: Duration,
    /// Save the trace, as JSON Lines
    #[arg(long, value_name = "FILE")]
    trace: Option<PathBuf>,
    /// Serve this folder or page to a browser, with Web Bluetooth backed by the sensors
    #[arg(long, value_name = "PATH")]
    web: Option<PathBuf>,
    /// Leave bleak and noble as they are, so that they go through BlueZ if they can
    #[arg(long)]
    no_patch: bool,
    /// The client's program, and its arguments
    #[arg(last = true, required_unless_present = "web", value_name = "CLIENT")]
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
        // The file of settings counts as an input once it has been read.
        self.refuse_unsafe_outputs()?;
        let is_mtu_forced = self.sensors.faults.contains(&Fault::SmallMtu);
        if is_mtu_forced {
            inform(
                "dot.link.mtu is not judged, since --fault small-mtu leaves the client no choice",
            );
            policy = policy.with(Action::Allow, "dot.link.mtu");
        }
        let server = Server::start().context("cannot listen on the loopback interface")?;
        let mut hub = self.hub(&server)?;
        let (ending, no_bluez) = self.serve(&server, &mut hub)?;

        hub.trace.flush()?;
        let mut trace = hub.trace.get_ref();
        if let Some(path) = &self.trace {
            trace.rewind()?;
            output::write_with(path, |out| Ok(io::copy(&mut trace, out)?))?;
        }
        if !hub.was_greeted {
            let hint =
                no_bluez.map(|why| format!("\nBlueZ was not on offer: {why}")).unwrap_or_default();
            bail!(
                "{ending}, and never used bleak, noble, BlueZ, Web Bluetooth or the backend protocol{hint}"
            );
        }
        ensure!(
            !hub.observed.backends.is_empty(),
            "{ending}, and never connected to a sensor\nif it scans for an address or a name of its own, give that with --address or --name"
        );

        trace.rewind()?;
        let mut checked = fitconform_dot::check(trace)?;
        hub.observed.judge(&mut checked, hub.place());
        let name = self.trace.as_ref().map_or("the session".into(), |path| path.to_string_lossy());
        let summary = summary(&checked, &hub);
        let checker = Checker::new().policy(policy).coverage(true);
        let mut report =
            Inspector::new(&checker).report_on_session(&name, checked.findings, summary);
        keep_the_hosts_clauses(&mut report, is_mtu_forced);
        let is_judged = |id: &str| id != "dot.client.data";
        ensure!(
            report.coverage().any(|(clause, tally)| is_judged(&clause.id) && tally.outcome != Reach::Unexercised),
            "{ending}, and connected but did nothing that can be judged"
        );
        self.presentation.show(&Report::Check(&report))?;
        if ending.has_failed() {
            complain(&ending)
        } else if ending.was_stopped() {
            inform(&ending)
        }
        Ok(report.verdict().max(Verdict::of(!ending.has_failed())))
    }

    fn refuse_unsafe_outputs(&self) -> Result<()> {
        for path in self.trace.as_deref().into_iter().chain(self.presentation.file()) {
            output::refuse_overwriting(path, &self.client)?;
            output::refuse_overwriting(path, &self.sensors.replay)?;
            output::refuse_overwriting(path, self.web.as_slice())?;
        }
        self.presentation.refuse_unsafe_output()?;
        let trace = self.trace.as_deref();
        ensure!(
            !trace.zip(self.presentation.file()).is_some_and(|(a, b)| output::are_same(a, b)),
            "--trace and --output are the same file"
        );
        ensure!(
            trace.is_none_or(|path| !output::is_stdout(path)),
            "--trace needs a file, since the report takes stdout"
        );
        Ok(())
    }

    /// The sensors, under the addresses that the user gives or else the client has.
    fn hub(&self, server: &Server) -> Result<Hub<BufWriter<File>>> {
        let mut simulation = Simulation::new(self.sensors.options()?)?;
        let mut roster = Roster::new(&simulation, self.sensors.count.is_none());
        for (sensor, id) in self.sensors.addresses.iter().enumerate() {
            ensure!(
                roster.find(id).is_none_or(|other| other >= sensor),
                "two sensors have the address {id}"
            );
            ensure!(sensor < roster.len(), "there are more addresses than --sensors");
            roster.assign(sensor, id, &mut simulation)?;
        }
        if self.sensors.addresses.is_empty() {
            for address in roster::addresses_in(&self.client) {
                // This fails only when --sensors gives fewer than the client names.
                let _ = roster.claim(&address.to_string(), &mut simulation);
            }
        }
        let trace = tempfile::tempfile().context("cannot make a temporary file for the trace")?;
        Ok(Hub::new(simulation, roster, server.token.clone(), BufWriter::new(trace)))
    }

    /// Runs the client to its end. Also says why BlueZ was not on offer, if it was not.
    fn serve(
        &self,
        server: &Server,
        hub: &mut Hub<impl Write>,
    ) -> Result<(Ending, Option<String>)> {
        supervise::catch_interrupts()?;
        let pages = self.web.as_deref();
        let web = web::start(server, pages).with_context(|| match pages {
            Some(path) => format!("cannot serve {}", path.display()),
            None => "cannot listen on the loopback interface".to_owned(),
        })?;
        let Some((program, arguments)) = self.client.split_first() else {
            inform(format_args!(
                "open {}\nthe report comes with Ctrl-C, or after {:?}",
                web.page, self.time_limit
            ));
            return Ok((Supervisor::new(server, hub, None).run(self.time_limit)?, None));
        };
        let mut command = fitconform_runner::child::command(program);
        command.args(arguments).env("FITCONFORM_DOT_SCRIPT", web.script);
        if pages.is_some() {
            command.env("FITCONFORM_DOT_PAGE", web.page);
        }
        let doors = Doors::open(&mut command, server, !self.no_patch)?;
        let client = supervise::spawn(command)
            .with_context(|| format!("cannot start {}", program.display()))?;
        let ending = Supervisor::new(server, hub, Some(client)).run(self.time_limit)?;
        Ok((ending, doors.no_bluez))
    }
}

fn summary(checked: &fitconform_dot::Checked, hub: &Hub<impl Write>) -> String {
    let mut summary = format!("{}; {}", checked.summary(), hub.observed.summary());
    if !hub.roster.adopted.is_empty() {
        let ids: Vec<_> = hub.roster.adopted.iter().map(|id| id.as_str()).collect();
        summary += &format!("; simulated under the client's own address: {}", ids.join(", "));
    }
    summary
}

/// The sensors are ours, so their clauses say nothing of the client.
fn keep_the_hosts_clauses(report: &mut CheckReport, is_mtu_forced: bool) {
    let found: Vec<_> = report.findings().map(|finding| finding.clause.clone()).collect();
    report.clauses.retain_mut(|clause| {
        let is_excused = is_mtu_forced && clause.info.id == "dot.link.mtu";
        clause.tally.take_if(|_| clause.info.role != Role::Host || is_excused);
        clause.tally.is_some() || found.contains(&clause.info.id)
    });
}
