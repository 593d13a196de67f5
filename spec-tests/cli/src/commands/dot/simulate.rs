//! `fitconform dot simulate`.

use super::sensors::{Sensors, choice, micros};
use super::values::{mode, write_safely};
use crate::Verdict;
use crate::commands::run::seconds;
use crate::files::output;
use crate::terminal::inform;
use anyhow::{Context, Result};
use fitconform_dot::codec::Mode;
use fitconform_dot::sim::{Flow, Motion, Plan, Simulation};
use fitconform_dot::trace::write_line;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::time::Duration;

/// Write the trace of a careful host and simulated sensors
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  fitconform dot simulate -o trace.jsonl
  fitconform dot simulate sync --sensors 3 --mode 22 --fault loss | fitconform check -
  fitconform dot simulate export --select 0,1,6 | fitconform decode -
  fitconform dot simulate --replay thigh.csv --replay pelvis.csv -o walk.jsonl")]
pub(super) struct Args {
    /// What the host does
    #[arg(default_value = "stream", value_parser = choice!(Flow))]
    flow: Flow,
    /// How long it streams or records [default: 5, or the length of --replay]
    #[arg(long, value_parser = seconds)]
    seconds: Option<Duration>,
    /// The payload mode of a stream: 1 to 7, or 16 to 26
    #[arg(long, value_name = "N", default_value = "2", value_parser = mode)]
    mode: Mode,
    /// The output rate: 1, 4, 10, 12, 15, 20, 30, 60, or 120 to record [default: 60, or that of --replay]
    #[arg(long, value_name = "HZ")]
    rate: Option<u16>,
    /// The ids of the quantities to export [default: the sensor's 0,4,7,8]
    #[arg(long, value_name = "IDS", value_delimiter = ',')]
    select: Vec<u8>,
    /// Where to write the trace, as JSON Lines
    #[arg(short, long, value_name = "OUT", default_value = "-")]
    output: PathBuf,
    #[command(flatten)]
    sensors: Sensors,
}

impl Args {
    pub(super) fn execute(self) -> Result<Verdict> {
        output::refuse_overwriting(&self.output, &self.sensors.replay)?;
        let mut options = self.sensors.options()?;
        for text in &self.sensors.addresses {
            options.addresses.push(text.parse().with_context(|| format!("--address {text}"))?);
        }
        let replays = options.motions.iter().filter_map(|motion| match motion {
            Motion::Replay(replay) => Some((replay.duration(), replay.rate())),
            _ => None,
        });
        let mut plan = Plan::new(self.flow);
        let (duration, rate) = replays.min().unwrap_or((plan.duration, plan.rate));
        (plan.duration, plan.rate) =
            (self.seconds.map_or(duration, micros), self.rate.unwrap_or(rate));
        (plan.mode, plan.selection) = (self.mode, self.select);
        let mut simulation = Simulation::new(options)?;
        let has_ended = output::write_with(&self.output, |out| {
            let (mut line, mut written) = (Vec::new(), Ok(()));
            let has_ended = plan.play(&mut simulation, |event| {
                line.clear();
                write_line(&event, &mut line);
                written = write_safely(out, &line);
                if written.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
            })?;
            Ok(written.map(|()| has_ended)?)
        })?;
        if !has_ended {
            inform(
                "the flow ended early, because a sensor powered off or fell asleep; see --charging",
            );
        }
        Ok(Verdict::Conforms)
    }
}
