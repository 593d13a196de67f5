//! A host that follows the flows of the specification's figures.

use super::battery::{CHARGE, DRAIN};
use super::host::{Abort, Host, Step};
use super::options::require;
use super::radio::LATENCY;
use super::{Action, Options, SimError, Simulation, named};
use crate::codec::{
    Command, DeviceControl, Heading, MeasurementControl, Mode, Notification, Quantity, RATES,
    UNTIMED, period, result, visit,
};
use crate::limits::SIMULATED_SECONDS;
use crate::trace::SECOND;
use crate::{Characteristic, Event};
use std::ops::ControlFlow;

/// How often a host starts a flow before it gives up on sensors that keep going away.
const ATTEMPTS: usize = 3;
/// How long a host leaves sensors alone after StartSync.
const SYNC_WAIT: i64 = 14 * SECOND;

named! {
    /// What a simulated host does.
    Flow {
        /// Subscribe, start, receive samples and stop (figure 1).
        Stream = "stream",
        /// Reset the heading half way through a stream (figure 2).
        Heading = "heading",
        /// Read the battery, and follow it as it drains and charges (figure 3).
        Battery = "battery",
        /// Start a recording, ask about it and stop it (figure 4).
        Record = "record",
        /// Export every file, after a timed recording if there is none (figure 5).
        Export = "export",
        /// Start an export and stop it (figure 5).
        ExportStop = "export-stop",
        /// Synchronize the sensors, stream, and stop the synchronization (figure 6).
        Sync = "sync",
        /// Read the device info, change the settings, click the button, and power off and on.
        Configure = "configure",
        /// Idle until the sensor saves power, and wake it.
        Sleep = "sleep",
    }
}

/// A [`Flow`] and its settings. The host copes with every [`Fault`](super::Fault) that a host can:
/// it reconnects, waits for the flash, asks for lost packets and synchronizes again.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Plan {
    /// What the host does.
    pub flow: Flow,
    /// How long it streams or records, in microseconds.
    pub duration: i64,
    /// The payload mode of a stream.
    pub mode: Mode,
    /// The output rate in Hz.
    pub rate: u16,
    /// The ids of the quantities to export, or none for the sensor's default.
    pub selection: Vec<u8>,
}

impl Plan {
    /// Five seconds at 60 Hz, in mode 2 or with the default selection.
    pub fn new(flow: Flow) -> Self {
        Self {
            flow,
            duration: 5 * SECOND,
            mode: Mode::EXTENDED_QUATERNION,
            rate: 60,
            selection: Vec::new(),
        }
    }

    /// The whole trace of the plan on new sensors.
    ///
    /// # Errors
    ///
    /// If the options or the plan are impossible.
    pub fn events(&self, options: Options) -> Result<Vec<Event>, SimError> {
        let mut events = Vec::new();
        self.play(&mut Simulation::new(options)?, |event| {
            events.push(event);
            ControlFlow::Continue(())
        })?;
        Ok(events)
    }

    /// Gives each event to `sink` as it happens, until the flow ends or `sink` breaks.
    ///
    /// Returns whether the flow reached its end: sensors may power off before that. Another plan
    /// can follow on the same sensors.
    ///
    /// # Errors
    ///
    /// If the plan is impossible. Nothing has happened then.
    pub fn play(
        &self,
        simulation: &mut Simulation,
        mut sink: impl FnMut(Event) -> ControlFlow<()>,
    ) -> Result<bool, SimError> {
        self.validate()?;
        let host = &mut Host::new(simulation, &mut sink);
        let pause = if self.flow == Flow::Sync { SYNC_WAIT } else { SECOND };
        for _ in 0..ATTEMPTS {
            match host.connect().and_then(|()| self.attempt(host)).and_then(|()| host.disconnect())
            {
                Ok(()) => return Ok(true),
                Err(Abort::Lost) if host.disconnect().and_then(|()| host.wait(pause)).is_ok() => {}
                Err(_) => break,
            }
        }
        Ok(false)
    }

    fn validate(&self) -> Result<(), SimError> {
        let Self { mode, rate, .. } = *self;
        let streams = matches!(self.flow, Flow::Stream | Flow::Heading | Flow::Sync);
        require(mode.name().is_some(), || {
            format!("{mode} is not a payload mode; expected 1 to 7, or 16 to 26")
        })?;
        require(RATES.contains(&rate), || {
            format!("the rate is {rate}; expected one of {RATES:?}")
        })?;
        require(rate != 120 || !streams, || "120 Hz is for recording only".to_owned())?;
        require((1..=SIMULATED_SECONDS * SECOND).contains(&self.duration), || {
            format!("the duration must be above 0 and at most {SIMULATED_SECONDS} seconds")
        })?;
        require(self.selection.is_empty() || Quantity::selection(&self.selection).is_some(), || {
            format!(
                "the selection is {:?}; expected ids 0, 1 and 4 to 12, each once",
                self.selection
            )
        })
    }

    fn attempt(&self, host: &mut Host<'_>) -> Step {
        match self.flow {
            Flow::Stream | Flow::Heading => self.set_rate(host).and_then(|()| self.stream(host)),
            Flow::Battery => battery(host),
            Flow::Record => self.record(host),
            Flow::Export | Flow::ExportStop => self.export(host),
            Flow::Sync => self.sync(host),
            Flow::Configure => configure(host),
            Flow::Sleep => sleep(host),
        }
    }

    fn set_rate(&self, host: &mut Host<'_>) -> Step {
        for sensor in host.sensors() {
            let control =
                DeviceControl::decode(&host.act(sensor, Action::Read(Characteristic::CONTROL))?);
            if control.is_ok_and(|control| control.output_rate != self.rate) {
                host.configure(sensor, visit::RATE, |control| control.output_rate = self.rate)?;
            }
        }
        Ok(())
    }

    /// The time in which the plan's number of samples is taken.
    fn sampling_time(&self) -> i64 {
        let samples = (self.duration * i64::from(self.rate) + SECOND / 2) / SECOND;
        samples.max(1) * i64::from(period(self.rate))
    }

    fn stream(&self, host: &mut Host<'_>) -> Step {
        let write = |control: MeasurementControl| {
            Action::Write(Characteristic::MEASUREMENT, control.encode())
        };
        let carrier = self.mode.characteristic().unwrap_or(Characteristic::MEDIUM);
        host.each(&Action::Subscribe(carrier))?;
        let end = host.now() + self.sampling_time();
        host.each(&write(MeasurementControl::start(self.mode)))?;
        if self.flow == Flow::Heading {
            host.stay(self.sampling_time() / 2)?;
            host.sensors().try_for_each(|sensor| reset_heading(host, sensor))?;
        }
        host.stay(end - host.now())?;
        host.each(&write(MeasurementControl::stop(self.mode)))?;
        host.each(&Action::Unsubscribe(carrier))
    }

    /// Makes each recorder idle and formatted. Gives the number of files on each.
    fn prepare(&self, host: &mut Host<'_>) -> Step<Vec<usize>> {
        host.each(&Action::Subscribe(Characteristic::NOTIFICATION))?;
        let files = host.sensors().map(|sensor| list_files(host, sensor)).collect::<Step<_>>()?;
        self.set_rate(host).map(|()| files)
    }

    fn record(&self, host: &mut Host<'_>) -> Step {
        self.prepare(host)?;
        for sensor in host.sensors() {
            host.command(sensor, &Command::StartRecording { utc: host.utc(), seconds: UNTIMED })?;
        }
        host.stay(self.sampling_time() - LATENCY)?;
        for sensor in host.sensors() {
            if host.command(sensor, &Command::GetState {})? == result::RECORDING {
                host.command(sensor, &Command::RequestRecordingTime {})?;
            }
            stop_recording(host, sensor)?;
        }
        Ok(())
    }

    fn export(&self, host: &mut Host<'_>) -> Step {
        let files = self.prepare(host)?;
        let empty =
            || files.iter().enumerate().filter(|(_, files)| **files == 0).map(|(sensor, _)| sensor);
        let seconds = ((self.duration + SECOND - 1) / SECOND).min(i64::from(UNTIMED) - 1) as u16;
        for sensor in empty() {
            host.command(sensor, &Command::StartRecording { utc: host.utc(), seconds })?;
        }
        for sensor in empty() {
            use Notification::{FlashFull, RecordingStopped};
            host.next(sensor, |message| {
                matches!(message, RecordingStopped {} | FlashFull {}).then_some(())
            })?;
        }
        for (sensor, &files) in files.iter().enumerate() {
            (1..=files.max(1) as u8).try_for_each(|file| self.export_file(host, sensor, file))?;
        }
        Ok(())
    }

    fn export_file(&self, host: &mut Host<'_>, sensor: usize, file: u8) -> Step {
        host.command(sensor, &Command::RequestFileInfo { file })?;
        host.until(sensor, &Notification::ExportFileInfoDone {})?;
        if !self.selection.is_empty() {
            host.command(sensor, &Command::SelectExportData { selection: self.selection.clone() })?;
        }
        host.command(sensor, &Command::RequestFileData { file })?;
        if self.flow == Flow::ExportStop {
            host.command(sensor, &Command::StopExportData {})?;
            return host.until(sensor, &Notification::ExportDataStopped {});
        }
        let mut expected = 0;
        loop {
            match host.next(sensor, Some)? {
                Notification::ExportFileDataDone {} => return Ok(()),
                Notification::ExportFileData { number, .. } if number == expected => expected += 1,
                _ => drop(host.command(sensor, &Command::Retransmission { number: expected })?),
            }
        }
    }

    fn sync(&self, host: &mut Host<'_>) -> Step {
        let listen = Action::Subscribe(Characteristic::NOTIFICATION);
        host.each(&listen)?;
        let mut is_synced = false;
        while !is_synced {
            host.sensors().try_for_each(|sensor| stop_sync(host, sensor))?;
            self.set_rate(host)?;
            for sensor in host.sensors() {
                host.send(sensor, &Command::StartSync { root: host.addresses[0] })?;
                host.act(sensor, Action::Disconnect)?;
            }
            host.wait(SYNC_WAIT)?;
            host.connect()?;
            let results =
                host.sensors().map(|sensor| host.result(sensor)).collect::<Step<Vec<_>>>()?;
            is_synced = results.iter().all(|&outcome| outcome == result::SUCCESS);
            host.each(&listen)?;
        }
        self.stream(host)?;
        host.sensors().try_for_each(|sensor| stop_sync(host, sensor))
    }
}

fn reset_heading(host: &mut Host<'_>, sensor: usize) -> Step {
    let is_reset =
        host.act(sensor, Action::Read(Characteristic::HEADING))? == Heading::RESET.encode();
    for heading in is_reset.then_some(Heading::REVERT).into_iter().chain([Heading::RESET]) {
        host.act(sensor, Action::Write(Characteristic::HEADING, heading.encode()))?;
        host.act(sensor, Action::Read(Characteristic::HEADING_RESULT))?;
    }
    Ok(())
}

fn stop_recording(host: &mut Host<'_>, sensor: usize) -> Step {
    // A message since the last command may be that the recording has ended by itself.
    if host.command(sensor, &Command::GetState {})? == result::RECORDING && !host.has_unread(sensor)
    {
        host.command(sensor, &Command::StopRecording {})?;
        host.until(sensor, &Notification::RecordingStopped {})?;
    }
    Ok(())
}

fn list_files(host: &mut Host<'_>, sensor: usize) -> Step<usize> {
    stop_recording(host, sensor)?;
    while host.command(sensor, &Command::GetState {})? != result::IDLE {
        host.stay(SECOND)?;
    }
    host.command(sensor, &Command::RequestFlashInfo {})?;
    let mut files = 0;
    loop {
        match host.next(sensor, Some)? {
            Notification::ExportFlashInfo { block } => files += block.files(),
            Notification::InvalidFlashFormat {} => {
                host.command(sensor, &Command::EraseFlash { utc: host.utc() })?;
            }
            _ => return Ok(files),
        }
    }
}

fn stop_sync(host: &mut Host<'_>, sensor: usize) -> Step {
    host.send(sensor, &Command::GetSyncStatus {})?;
    if host.next(sensor, Some)? == (Notification::SyncStatus { status: result::SYNCED }) {
        host.send(sensor, &Command::StopSync {})?;
        host.next(sensor, Some)?;
    }
    Ok(())
}

fn battery(host: &mut Host<'_>) -> Step {
    host.each(&Action::Read(Characteristic::BATTERY))?;
    host.each(&Action::Subscribe(Characteristic::BATTERY))?;
    for (is_plugged, time) in [(false, 2 * DRAIN), (true, 2 * CHARGE)] {
        host.each(&Action::Plug(is_plugged))?;
        host.stay(time)?;
    }
    host.each(&Action::Unsubscribe(Characteristic::BATTERY))
}

fn configure(host: &mut Host<'_>) -> Step {
    host.each(&Action::Subscribe(Characteristic::REPORT))?;
    host.each(&Action::Read(Characteristic::INFO))?;
    for sensor in host.sensors() {
        host.configure(sensor, visit::IDENTIFY | visit::TAG, |control| {
            (control.identify, control.tag) = (1, format!("Simulated DOT {:02}", sensor + 1));
        })?;
        host.configure(sensor, visit::PROFILE, |control| control.filter_profile = 1)?;
    }
    host.each(&Action::Press(100))?;
    let off = DeviceControl { visit: visit::POWER, power: 1, ..DeviceControl::default() };
    host.each(&Action::Write(Characteristic::CONTROL, off.encode().unwrap_or_default()))?;
    host.wait(3 * SECOND)?;
    host.each(&Action::Press(2000))?;
    host.connect()?;
    host.each(&Action::Read(Characteristic::CONTROL))?;
    host.each(&Action::Read(Characteristic::MEASUREMENT))
}

fn sleep(host: &mut Host<'_>) -> Step {
    const IDLE_SECONDS: u8 = 20;
    let set_timeout = |host: &mut Host<'_>, connected_timeout| {
        host.sensors().try_for_each(|sensor| {
            host.configure(sensor, visit::TIMEOUTS, |control| {
                control.advertising_timeout = DeviceControl::factory().advertising_timeout;
                control.connected_timeout = connected_timeout;
            })
        })
    };
    host.each(&Action::Subscribe(Characteristic::REPORT))?;
    set_timeout(host, [0, IDLE_SECONDS])?;
    host.wait(i64::from(IDLE_SECONDS + 1) * SECOND)?;
    host.each(&Action::Press(100))?;
    host.connect()?;
    set_timeout(host, DeviceControl::factory().connected_timeout)
}
