//! One sensor's samples as a FIT activity with accelerometer, gyroscope and magnetometer messages.

use super::events::invalid;
use super::options::Options;
use super::samples::{self, Row};
use crate::{Converted, LossKind, Report};
use fitconform_dot::codec::{Sample, elapsed};
use fitconform_dot::trace::SECOND;
use fitconform_dot::{GRAVITY, SensorId};
use fitconform_fit::{Draft, Profile, Value, WriteError, Writer};
use std::io::{self, Read};

/// The seconds from 1970 to FIT's time zero.
const FIT_EPOCH: i64 = 631_065_600;
/// FIT takes an earlier time for seconds since power-on.
const FIT_TIMES: std::ops::Range<i64> = 0x1000_0000..u32::MAX as i64 - 1;
/// The samples of one message, which then stays within 255 bytes.
const BATCH: usize = 15;
/// The samples that are held in memory: 18 hours at 60 Hz.
const MOST_SAMPLES: usize = 4_000_000;
/// The vendor's manual gives one arbitrary unit as about 40 µT.
const GAUSS_PER_UNIT: f64 = 0.4;
/// How far a sensor's clock may stray from the host's before it counts as another clock.
const STRAY: i64 = 5 * SECOND;

/// Samples with their microseconds since 1970.
#[derive(Default)]
struct Recording {
    sensor: Option<SensorId>,
    epoch: Option<i64>,
    samples: Vec<(i64, Sample)>,
    /// The file of the last sample, or `None` if it was streamed, and its packet number.
    last: Option<(Option<u8>, u32)>,
    /// The shortest step of the timestamps.
    period: Option<i64>,
}

impl Recording {
    fn add(&mut self, row: Row, options: &Options, report: &mut Report) -> io::Result<()> {
        let Row { event, sample, export, epoch } = row;
        if *self.sensor.get_or_insert_with(|| event.sensor.clone()) != event.sensor {
            report.dropped("sample", "it is another sensor's; choose one with --sensor");
            return Ok(());
        }
        if self.samples.len() == MOST_SAMPLES {
            return Err(invalid(format!(
                "the sensor has more than the limit of {MOST_SAMPLES} samples"
            )));
        }
        let timestamp =
            sample.timestamp.ok_or_else(|| invalid("the export has no timestamps; select id 0"))?;
        let recorded = export.and_then(|export| export.utc).map(|utc| i64::from(utc) * SECOND);
        let start = recorded.unwrap_or_else(|| {
            event.time.saturating_add(
                *self.epoch.get_or_insert_with(|| options.epoch(&event, epoch, report)),
            )
        });
        let source = export.map(|export| (export.file, export.number));
        // The sensor's clock is finer than the host's, so it is followed for as long as the samples
        // belong together. After a restart or in another file, the time is taken afresh.
        let goes_on = |step: i64, time: i64| match (self.last, source) {
            (None, None) => time.saturating_add(step).abs_diff(start) <= STRAY.unsigned_abs(),
            (Some((old_file, old)), Some((file, number))) => old_file == file && old < number,
            _ => false,
        };
        let step = self.samples.last().and_then(|(time, last)| {
            let step = i64::from(elapsed(last.timestamp?, timestamp));
            (step > 0 && goes_on(step, *time)).then_some((*time, step))
        });
        self.period = self.period.into_iter().chain(step.map(|(_, step)| step)).min();
        self.samples.push((step.map_or(start, |(time, step)| time.saturating_add(step)), sample));
        self.last = source;
        Ok(())
    }
}

/// Makes a FIT activity of one sensor's streamed and exported samples.
///
/// # Errors
///
/// If reading fails, the trace is malformed, or its samples have no inertial or magnetic data.
pub fn to_fit(source: impl Read, options: &Options) -> io::Result<Converted<Vec<u8>>> {
    let mut recording = Recording::default();
    let mut report =
        samples::each(source, options, &mut |row, report| recording.add(row, options, report))?;
    let Recording { mut samples, period, sensor, .. } = recording;
    samples.sort_by_key(|&(time, _)| time);
    let [start, end] = [samples.first(), samples.last()]
        .map(|edge| edge.map_or(0, |&(time, _)| fit_seconds(time)));
    if !FIT_TIMES.contains(&start) || !FIT_TIMES.contains(&end) {
        return Err(invalid(
            "the samples are not all from 1999 to 2125, which is what FIT can date",
        ));
    }
    let seconds = period.map(|period| period as f64 / SECOND as f64);

    let address = sensor.and_then(|sensor| sensor.address()).map_or([0; 6], |address| address.0);
    // The first three bytes of an address are the vendor's, and 0 is no serial number.
    let serial = u32::from_be_bytes([0, address[3], address[4], address[5]]).max(1);
    let (output, written) =
        activity(&samples, seconds, serial, (start, end + 1)).map_err(io::Error::other)?;
    if written == 0 {
        return Err(invalid(
            "the samples have no acceleration, angular velocity or magnetic field, nor anything to work them out from; mode 20 has all three",
        ));
    }
    report_losses(&samples, seconds, &mut report);
    Ok(Converted { output, report })
}

fn fit_seconds(micros: i64) -> i64 {
    micros.div_euclid(SECOND) - FIT_EPOCH
}

fn report_losses(samples: &[(i64, Sample)], seconds: Option<f64>, report: &mut Report) {
    use LossKind::{Assumed, Changed, Dropped};
    let mut add = |kind, subject, reason, applies: &dyn Fn(&Sample) -> bool| {
        report.add(
            kind,
            subject,
            reason,
            samples.iter().filter(|(_, sample)| applies(sample)).count() as u64,
        );
    };
    add(Changed, "timestamp", "FIT has whole milliseconds", &|_| true);
    add(
        Changed,
        "acceleration",
        "it is worked out from dv, or from the free acceleration and the orientation",
        &|sample| sample.acceleration.is_none() && sample.sensed_acceleration(seconds).is_some(),
    );
    add(Changed, "angular_velocity", "it is worked out from dq", &|sample| {
        sample.angular_velocity.is_none() && sample.sensed_rate(seconds).is_some()
    });
    add(Assumed, "magnetic_field", "one unit is taken for 0.4 gauss", &|sample| {
        sample.magnetic_field.is_some()
    });
    let nowhere = "FIT's sensor messages have no field for it";
    add(Dropped, "orientation", nowhere, &|sample| {
        sample.quaternion.is_some() || sample.euler.is_some()
    });
    add(Dropped, "status", nowhere, &|sample| sample.status.is_some());
    add(Dropped, "opaque bytes", "their layout is not known", &|sample| !sample.opaque.is_empty());
    add(Dropped, "quantity", "it is not a finite number", &|sample| {
        quantities(sample, seconds).iter().flatten().any(|vector| !is_finite(vector))
    });
}

/// In g, degrees a second and gauss.
fn quantities(sample: &Sample, seconds: Option<f64>) -> [Option<[f64; 3]>; 3] {
    [
        sample.sensed_acceleration(seconds).map(|vector| vector.map(|part| part / GRAVITY)),
        sample.sensed_rate(seconds),
        sample.magnetic_field.map(|field| field.map(|part| f64::from(part) * GAUSS_PER_UNIT)),
    ]
}

fn is_finite(vector: &[f64; 3]) -> bool {
    vector.iter().all(|&part| (part as f32).is_finite())
}

/// The messages for samples of the same second.
fn readings(batch: &[(i64, Sample)], seconds: Option<f64>) -> impl Iterator<Item = Draft> {
    let kinds =
        [("accelerometer_data", "accel"), ("gyroscope_data", "gyro"), ("magnetometer_data", "mag")];
    let rows: Vec<_> =
        batch.iter().map(|(time, sample)| (*time, quantities(sample, seconds))).collect();
    kinds.into_iter().enumerate().filter_map(move |(kind, (message, field))| {
        let own: Vec<_> = rows
            .iter()
            .filter_map(|(time, all)| Some((*time, all[kind].filter(is_finite)?)))
            .collect();
        let millis = |time: i64| time.rem_euclid(SECOND) / 1000;
        let &(first, _) = own.first()?;
        let offsets = own.iter().map(|&(time, _)| Value::from(millis(time) - millis(first)));
        let draft = Draft::named(message)
            .set("timestamp", fit_seconds(first))
            .set("timestamp_ms", millis(first))
            .set("sample_time_offset", Value::List(offsets.collect()));
        Some(["x", "y", "z"].iter().enumerate().fold(draft, |draft, (axis, name)| {
            let parts = own.iter().map(|(_, vector)| Value::Float(vector[axis]));
            draft.set(format!("calibrated_{field}_{name}"), Value::List(parts.collect()))
        }))
    })
}

/// The file, and the number of sensor messages in it.
fn activity(
    samples: &[(i64, Sample)],
    seconds: Option<f64>,
    serial: u32,
    (start, end): (i64, i64),
) -> Result<(Vec<u8>, usize), WriteError> {
    let at = |message, time: i64| Draft::named(message).set("timestamp", time);
    let event = |message, time, event: &str, kind: &str| {
        at(message, time).set("event", event).set("event_type", kind)
    };
    let device = |draft: Draft| {
        draft.set("manufacturer", "development").set("product", 0).set("serial_number", serial)
    };
    // A trace of several recordings can span longer than FIT's durations hold.
    let duration = (end - start).min(i64::from(u32::MAX - 1) / 1000);
    let summary = |message| {
        event(message, end, message, "stop")
            .set("message_index", 0)
            .set("start_time", start)
            .set("total_elapsed_time", duration)
            .set("total_timer_time", duration)
    };
    let (mut writer, mut written) = (Writer::new(Profile::builtin()), 0);
    writer.write(
        &device(Draft::named("file_id").set("type", "activity")).set("time_created", start),
    )?;
    writer.write(&device(at("device_info", start).set("device_index", 0)))?;
    writer.write(&event("event", start, "timer", "start"))?;
    for second in samples.chunk_by(|a, b| fit_seconds(a.0) == fit_seconds(b.0)) {
        writer.write(&at("record", fit_seconds(second[0].0)))?;
        for draft in second.chunks(BATCH).flat_map(|batch| readings(batch, seconds)) {
            writer.write(&draft)?;
            written += 1;
        }
    }
    writer.write(&event("event", end, "timer", "stop_all"))?;
    writer.write(&summary("lap"))?;
    writer.write(
        &summary("session").set("sport", "generic").set("first_lap_index", 0).set("num_laps", 1),
    )?;
    let activity = event("activity", end, "activity", "stop").set("type", "manual");
    writer.write(
        &activity
            .set("local_timestamp", end)
            .set("total_timer_time", duration)
            .set("num_sessions", 1),
    )?;
    Ok((writer.finish()?, written))
}
