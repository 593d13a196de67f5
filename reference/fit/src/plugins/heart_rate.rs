//! Merges a strap's `hr` messages into records (FIT Protocol, §6.2).

use super::{Plugin, first_scaled, scaled};
use crate::known::{hr, record};
use crate::time::Span;
use crate::{BaseType, Message, Number};

/// How long the last beat stands in for missing ones, in seconds.
const CARRY_SECONDS: f64 = 5.0;
/// `event_timestamp` counts 1/1024 s in 32 bits, so it wraps after this many seconds.
const EVENT_CLOCK_SECONDS: f64 = (1u64 << 22) as f64;

/// Gives records the heart rate that a strap stored, usually in a later file of the chain.
///
/// An `hr` message with a timestamp ties the strap's clock to UTC. A record gets the mean of the
/// beats since the record before it, or else the last beat of the five seconds before. That
/// replaces any rate from the wrist. A record with no beat near it is left as it is.
#[derive(Debug, Default)]
pub struct HeartRate {
    anchor: Option<Anchor>,
    beats: Vec<Beat>,
    sorted: bool,
    /// The times that the last record covered: after the start, up to the end.
    window: Option<Span>,
}

/// The same moment on both clocks, in seconds.
#[derive(Debug, Clone, Copy)]
struct Anchor {
    fit_time: f64,
    strap_time: f64,
}

#[derive(Debug, Clone, Copy)]
struct Beat {
    /// In FIT seconds.
    time: f64,
    per_minute: f64,
}

impl Plugin for HeartRate {
    fn observe(&mut self, message: &Message<'_>) {
        if message.num() != hr::NUM {
            return;
        }
        let events = scaled(message, hr::EVENT_TIMESTAMP);
        if let (Some(time), Some(&Some(strap_time))) = (message.timestamp(), events.first()) {
            let fraction = first_scaled(message, hr::FRACTIONAL_TIMESTAMP).unwrap_or(0.0);
            self.anchor = Some(Anchor { fit_time: time as f64 + fraction, strap_time });
        }
        // Beats before the first anchor cannot be placed in time.
        let Some(anchor) = self.anchor else { return };
        let beats = events.into_iter().zip(scaled(message, hr::FILTERED_BPM));
        self.beats.extend(beats.filter_map(|(event, rate)| {
            let time =
                anchor.fit_time + (event? - anchor.strap_time).rem_euclid(EVENT_CLOCK_SECONDS);
            rate.filter(|&rate| rate > 0.0).map(|per_minute| Beat { time, per_minute })
        }));
    }

    fn apply(&mut self, message: &mut Message<'_>) {
        let Some(time) = message.timestamp().filter(|_| message.num() == record::NUM) else {
            return;
        };
        // All beats have been observed by now, so one sort serves every record.
        if !std::mem::replace(&mut self.sorted, true) {
            self.beats.sort_by(|a, b| a.time.total_cmp(&b.time));
        }
        let end = time as f64;
        let start = match self.window {
            Some(previous) if previous.end < end => previous.end,
            // A second record in the same second gets the same beats.
            Some(previous) if previous.end == end => previous.start,
            _ => end - 1.0,
        };
        self.window = Some(Span { start, end });
        if let Some(rate) = self.rate_in(Span { start, end }) {
            // 255 would mean no data.
            let stored = Number::Unsigned(rate.round().min(254.0) as u64);
            message.set(record::HEART_RATE, BaseType::Uint8, [stored]);
        }
    }
}

impl HeartRate {
    fn rate_in(&self, window: Span) -> Option<f64> {
        let so_far = &self.beats[..self.beats.partition_point(|beat| beat.time <= window.end)];
        let beats = &so_far[so_far.partition_point(|beat| beat.time <= window.start)..];
        if beats.is_empty() {
            let recent = so_far.last().filter(|beat| window.end - beat.time <= CARRY_SECONDS);
            return recent.map(|beat| beat.per_minute);
        }
        Some(beats.iter().map(|beat| beat.per_minute).sum::<f64>() / beats.len() as f64)
    }
}
