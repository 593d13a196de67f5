//! Powering off and power saving.

use super::context::{ALL, RuleContext, seconds};
use crate::codec::Report;
use crate::documents::SPEC;
use crate::layouts::LATE;
use crate::trace::SECOND;
use crate::{Op, Side};
use fitconform_core::{Place, clauses};

clauses! {
    REPORTS = "dot.report.power-off", SPEC["2.3.1"], Must Sensor Stated Warning,
        text: "A sensor that is told to power off reports so before it drops the connection.",
        why: "A host cannot otherwise tell it from a lost link.",
        fix: "Send report type 1 first.";
    GOES_DOWN = "dot.power.goes-down", SPEC["2.2", "2.3.1", "2.3.2"], Must Sensor Stated Warning,
        text: "A sensor falls silent after a command to power off, and after it reports power off or power saving. The checker allows 5 s.",
        why: "The host takes it for gone, and its battery drains.",
        fix: "Drop the connection right after the report.";
    FLAT = "dot.power.flat-battery", SPEC["2.3.1"], Must Sensor Stated Warning,
        text: "A sensor powers off when its battery level is below 2% and it is not charging. The checker allows a minute.",
        why: "A battery that runs out leaves no time for the report, or to close a recording.",
        fix: "Send report type 1, and power off.";
    SAVES_EARLY = "dot.power.saves-early", SPEC["2.2", "2.3.2"], Must Sensor Stated Warning,
        text: "A connected sensor does not save power before its timeout, and never if the timeout is zero.",
        why: "Hosts set the timeout to keep an idle connection.",
        fix: "Use timeout Y while connected.";
    SAVES = "dot.power.saves", SPEC["2.2", "2.3.2"], Should Sensor Stated Note,
        text: "A connected sensor that stays idle for its timeout saves power.",
        why: "Its battery drains otherwise. What keeps a sensor awake is not published: movement may.",
        fix: "Send report type 4 when timeout Y has passed, and drop the connection.";
}

/// How long a sensor may take to shut down.
const SHUTTING_DOWN: i64 = 5 * SECOND;
/// How late power saving may begin.
const SAVING_SLACK: i64 = 10 * SECOND;

/// The reason why a sensor should be gone soon.
#[derive(Debug)]
struct Shutdown {
    time: i64,
    cause: &'static str,
}

#[derive(Debug, Default)]
pub(super) struct Power {
    /// When the connection began, if the trace shows it.
    connected: Option<i64>,
    /// A power-off command whose report has yet to come.
    unreported: Option<Place>,
    shutdown: Option<Shutdown>,
    /// Since when the battery has been too low to run on.
    flat_since: Option<i64>,
}

impl Power {
    pub(super) fn connect(&mut self, cx: &RuleContext<'_>) {
        self.connected = Some(cx.event.time);
    }

    pub(super) fn is_going_down(&self) -> bool {
        self.shutdown.is_some()
    }

    /// The host has told the sensor to power off. `hears` says that it listens to reports.
    pub(super) fn command(&mut self, hears: bool, cx: &RuleContext<'_>) {
        self.unreported = hears.then(|| cx.place(2..3));
        self.begin_shutdown("the command to power off", cx);
    }

    fn begin_shutdown(&mut self, cause: &'static str, cx: &RuleContext<'_>) {
        self.shutdown.get_or_insert(Shutdown { time: cx.event.time, cause });
    }

    /// Follows a value of the battery. A charger may have come at any time before it.
    pub(super) fn battery(&mut self, is_flat: Option<bool>, cx: &mut RuleContext<'_>) {
        let since = self.flat_since.take().unwrap_or(cx.event.time);
        if is_flat != Some(true) {
            return;
        }
        let time = cx.since(since);
        if cx.check(&FLAT, time <= 60 * SECOND, 0..1, || {
            (format!("the sensor is still on after {} below 2%", seconds(time)), "it to power off")
        }) {
            self.flat_since = Some(since);
        }
    }

    pub(super) fn unsubscribe(&mut self) {
        self.unreported = None;
    }

    /// `timeout` is that of an idle connection in microseconds, if it is known.
    pub(super) fn report(
        &mut self,
        report: Option<&Report>,
        timeout: Option<i64>,
        cx: &mut RuleContext<'_>,
    ) {
        // A click or a sleep says nothing of the command. A damaged report may have been the one.
        if matches!(report, None | Some(Report::PowerOff)) && self.unreported.take().is_some() {
            cx.held(&REPORTS);
        }
        match report {
            Some(Report::PowerOff) => self.begin_shutdown("its report of power off", cx),
            Some(Report::PowerSaving) => {
                self.begin_shutdown("its report of power saving", cx);
                if let Some(timeout) = timeout {
                    self.saving(timeout, cx);
                }
            }
            _ => {}
        }
    }

    fn saving(&self, timeout: i64, cx: &mut RuleContext<'_>) {
        if timeout == 0 {
            let message = "the sensor saves power, which is turned off for connections";
            return cx.broke(&SAVES_EARLY, 0..1, message, "no power saving");
        }
        cx.held(&SAVES);
        // Whatever restarts the timer, it cannot have started before the connection did.
        let Some(age) = self.connected.map(|time| cx.since(time)) else { return };
        cx.check(&SAVES_EARLY, age + LATE >= timeout, 0..1, || {
            let message = format!("the sensor saves power {} after connecting", seconds(age));
            (message, format!("it after {} or more", seconds(timeout)))
        });
    }

    /// Judges any event as a sign of life. `idle` is how long nothing has happened before it.
    pub(super) fn alive(
        &mut self,
        idle: Option<i64>,
        timeout: Option<i64>,
        cx: &mut RuleContext<'_>,
    ) {
        // A logger may also record writes that never arrived.
        if !matches!(cx.event.op, Op::Read(..) | Op::Notify(..)) {
            return;
        }
        let is_overdue = |shutdown: &mut Shutdown| cx.since(shutdown.time) > SHUTTING_DOWN;
        if let Some(Shutdown { time, cause }) = self.shutdown.take_if(is_overdue) {
            self.unreported = None;
            let message =
                format!("the sensor is still on {} after {cause}", seconds(cx.since(time)));
            return cx.broke(&GOES_DOWN, ALL, &message, "the end of the connection");
        }
        let (Some(idle), Some(timeout @ 1..)) = (idle, timeout) else { return };
        if idle > timeout + timeout / 10 + SAVING_SLACK {
            let message = format!("the sensor is still awake after an idle {}", seconds(idle));
            cx.broke(&SAVES, ALL, &message, format!("power saving after {}", seconds(timeout)));
        }
    }

    pub(super) fn disconnect(&mut self, by: Option<Side>, cx: &mut RuleContext<'_>) {
        if by != Some(Side::Sensor) {
            return;
        }
        if self.shutdown.is_some() {
            cx.held(&GOES_DOWN);
        }
        if let Some(place) = self.unreported.take() {
            let message = "the sensor powered off without a report";
            cx.broke_earlier(&REPORTS, place, message, "a device report of type 1");
        }
    }
}
