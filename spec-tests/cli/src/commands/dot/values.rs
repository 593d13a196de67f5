//! `decode`, `encode` and `convert` for traces.

use crate::commands::convert::Target;
use crate::files::input::Source;
use anyhow::{Context, Result, anyhow, ensure};
use fitconform_convert::{Report, dot};
use fitconform_core::limits::IN_MEMORY_BYTES;
use fitconform_core::text::is_unprintable;
use fitconform_dot::SensorId;
use fitconform_dot::codec::Mode;
use fitconform_dot::trace;
use std::io::{self, Write};

/// Reads the number of a payload mode.
pub(super) fn mode(text: &str) -> Result<Mode, &'static str> {
    let mode = text.parse().ok().map(Mode).filter(|mode| mode.name().is_some());
    mode.ok_or("expected a payload mode in decimal: 1 to 7, or 16 to 26")
}

/// Writes a line of JSON with the control characters escaped that JSON itself lets through.
pub(crate) fn write_safely(out: &mut dyn Write, line: &[u8]) -> io::Result<()> {
    if line.iter().all(|&byte| byte < 0x7f) {
        return out.write_all(line);
    }
    String::from_utf8_lossy(line).chars().try_for_each(|c| match c != '\n' && is_unprintable(c) {
        true => write!(out, "\\u{:04x}", u32::from(c)),
        false => write!(out, "{c}"),
    })
}

#[derive(clap::Args)]
#[group(id = "dot-decoding")]
#[command(next_help_heading = "DOT")]
pub(crate) struct Decoding {
    /// The payload mode, for a trace that starts after the stream did
    #[arg(long, value_name = "N", value_parser = mode)]
    pub(crate) mode: Option<Mode>,
}

/// The trace whose events have these bytes or values.
pub(crate) fn encode(source: Source) -> Result<Vec<u8>> {
    let (mut out, mut line) = (Vec::new(), Vec::new());
    source.each_line(|_, text| {
        if !text.trim().is_empty() {
            let event = trace::parse_edited_line(text.as_bytes())
                .map_err(|damage| anyhow!(damage.message))?;
            line.clear();
            trace::write_line(&event, &mut line);
            write_safely(&mut out, &line)?;
        }
        ensure!(
            out.len() as u64 <= IN_MEMORY_BYTES,
            "the trace passes the limit of what is held in memory"
        );
        Ok(())
    })?;
    Ok(out)
}

#[derive(clap::Args)]
#[group(id = "dot-conversion")]
#[command(next_help_heading = "From DOT")]
pub(crate) struct Conversion {
    /// Convert only this sensor [default: all, or for FIT the first with samples]
    #[arg(long, value_name = "ADDRESS")]
    sensor: Option<String>,
    /// When the trace began, such as 2024-05-01T09:30:00Z [default: what a capture says]
    #[arg(long, value_name = "TIME")]
    trace_start: Option<jiff::Timestamp>,
    #[command(flatten)]
    decoding: Decoding,
}

impl Conversion {
    pub(crate) fn convert(
        &self,
        source: Source,
        to: Target,
        out: &mut dyn Write,
    ) -> Result<Report> {
        let mut options = dot::Options::default();
        options.sensor = self.sensor.as_deref().map(SensorId::new);
        (options.mode, options.start) =
            (self.decoding.mode, self.trace_start.map(|time| time.as_microsecond()));
        let name = source.name().to_owned();
        let result = match to {
            Target::Csv => dot::to_csv(source, out, &options),
            Target::Btsnoop => dot::to_btsnoop(source, out, &options),
            _ => dot::to_fit(source, &options)
                .and_then(|fit| out.write_all(&fit.output).map(|()| fit.report)),
        };
        result.context(name)
    }
}
