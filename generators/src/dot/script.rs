//! What any host might do: right, wrong or senseless.

use super::session;
use crate::Dice;
use fitconform_dot::codec::{Command, DeviceControl, Mode, RATES, UNTIMED, seal};
use fitconform_dot::gatt::ATTRIBUTES;
use fitconform_dot::sim::{Action, Fault, Options, SimError, Simulation};
use fitconform_dot::trace::SECOND;
use fitconform_dot::{Address, Characteristic, Event};

/// Sensors, and what a host with no regard for the clauses does to them.
///
/// ```
/// use fitconform_generators::{Dice, dot::Script};
///
/// let events = Script::any(&mut Dice::seeded(1)).events()?;
/// assert!(events.is_sorted_by_key(|event| event.time));
/// # Ok::<(), fitconform_dot::sim::SimError>(())
/// ```
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Script {
    /// The sensors.
    pub options: Options,
    /// The microseconds to wait, the index of a sensor, and what to do to it then.
    pub steps: Vec<(i64, usize, Action)>,
}

impl Script {
    /// Up to about 200 steps, most of them well formed, in any order.
    pub fn any(dice: &mut Dice) -> Self {
        let mut options = session::options(Fault::ALL, dice);
        options.battery = *dice.pick(&[90, 2, 100]);
        let mut steps: Vec<_> = (0..options.sensors)
            .flat_map(|sensor| connection().map(move |action| (0, sensor, action)))
            .collect();
        for _ in 0..dice.range(1..=80) {
            let sensor = dice.index(options.sensors);
            for action in actions(dice) {
                // Mostly faster than any reply, and now and then long enough for a synchronization.
                let wait = match dice.up_to(31) {
                    0..8 => 0,
                    8..27 => dice.range(1..=100) * 1000,
                    27..31 => dice.range(1..=3) * SECOND,
                    _ => 14 * SECOND,
                };
                steps.push((wait, sensor, action));
            }
        }
        Self { options, steps }
    }

    /// The trace. A step that Bluetooth refuses is passed over.
    ///
    /// # Errors
    ///
    /// If the options are impossible.
    pub fn events(&self) -> Result<Vec<Event>, SimError> {
        let mut simulation = Simulation::new(self.options.clone())?;
        for (wait, sensor, action) in &self.steps {
            simulation.advance(simulation.now().saturating_add(*wait));
            let _ = simulation.act(*sensor, action.clone());
        }
        Ok(simulation.drain().collect())
    }
}

fn connection() -> impl Iterator<Item = Action> {
    let notifying = ATTRIBUTES.iter().filter(|attribute| attribute.notifies());
    [Action::Connect, Action::Mtu(247)]
        .into_iter()
        .chain(notifying.map(|each| Action::Subscribe(each.characteristic)))
}

fn actions(dice: &mut Dice) -> Vec<Action> {
    let any = dice.pick(ATTRIBUTES).characteristic;
    // What to write where, and where its result is read.
    let (which, mut bytes, result) = match dice.up_to(23) {
        0..10 => (
            Characteristic::COMMAND,
            command(dice).encode().unwrap_or_default(),
            Characteristic::ACK,
        ),
        10..13 => {
            let bytes = vec![1, dice.up_to(1) as u8, dice.pick(Mode::ALL).0];
            (Characteristic::MEASUREMENT, bytes, Characteristic::MEASUREMENT)
        }
        13..15 => (
            Characteristic::CONTROL,
            control(dice).encode().unwrap_or_default(),
            Characteristic::CONTROL,
        ),
        15 => (
            Characteristic::HEADING,
            vec![*dice.pick(&[1, 7, 8]), 0],
            Characteristic::HEADING_RESULT,
        ),
        16 => (any, (0..dice.up_to(200)).map(|_| dice.byte()).collect(), any),
        17 => return [Action::Disconnect].into_iter().chain(connection()).collect(),
        18 => return vec![Action::Scan, Action::Connect, Action::Mtu(dice.range(0..=300) as u16)],
        19 => return vec![Action::Unsubscribe(any)],
        20 => return vec![Action::Subscribe(any)],
        21 => return vec![Action::Read(any)],
        22 => return vec![Action::Press(*dice.pick(&[100, 1500, 2500, 3500]))],
        _ => return vec![Action::Plug(dice.one_in(2))],
    };
    if dice.one_in(8) {
        spoil(&mut bytes, dice);
    }
    let read = (!dice.one_in(3)).then_some(Action::Read(result));
    [Action::Write(which, bytes)].into_iter().chain(read).collect()
}

fn spoil(bytes: &mut Vec<u8>, dice: &mut Dice) {
    match (dice.up_to(3), dice.index(bytes.len())) {
        (0, _) => bytes.resize(dice.index(170), dice.up_to(1) as u8),
        (kind, index) => {
            bytes.iter_mut().skip(index).take(1).for_each(|byte| *byte = dice.byte());
            if kind > 1 {
                seal(bytes);
            }
        }
    }
}

fn control(dice: &mut Dice) -> DeviceControl {
    let mut control = DeviceControl::factory();
    control.visit = dice.byte() & 0x3f;
    control.power = *dice.pick(&[0, 2, 0, 2, 0, 2, 0, 1]);
    control.connected_timeout = *dice.pick(&[[30, 0], [0, 0], [0, 10]]);
    control.tag = "Left upper arm 1"[..dice.index(17)].to_owned();
    (control.output_rate, control.filter_profile) = (*dice.pick(&RATES), dice.up_to(1) as u8);
    control
}

fn command(dice: &mut Dice) -> Command {
    let (utc, file) = (1_700_000_000, *dice.pick(&[1, 1, 2, 0]));
    match dice.up_to(16) {
        0 => Command::GetState {},
        1 => Command::EraseFlash { utc },
        2 | 3 => Command::StartRecording { utc, seconds: *dice.pick(&[1, UNTIMED, 2, 0, 6000]) },
        4 => Command::StopRecording {},
        5 => Command::RequestRecordingTime {},
        6 => Command::RequestFlashInfo {},
        7 => Command::RequestFileInfo { file },
        8 | 9 => Command::RequestFileData { file },
        10 => Command::StopExportData {},
        11 => {
            let mut selection = session::selection(dice);
            if dice.one_in(4) {
                dice.shuffle(&mut selection);
            }
            Command::SelectExportData { selection }
        }
        12 | 13 => Command::Retransmission { number: dice.up_to(20) as u32 },
        14 => Command::StartSync { root: Address([0xd4, 0x22, 0xcd, 0, 0, file]) },
        15 => Command::StopSync {},
        _ => Command::GetSyncStatus {},
    }
}
