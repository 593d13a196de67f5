//! Where a course's points lie on its track.

use crate::documents::FILE_TYPES;
use crate::known::{course_point as point, record};
use crate::rules::Rule;
use crate::rules::sense::geo::{Offset, Position, PositionSlots};
use crate::rules::sense::ratio::scale_cause;
use crate::rules::view::quantity;
use crate::time;
use crate::wire::{Definition, Kept, LOCAL_TYPES, Record};
use fitconform_core::{Breach, Findings, Place, clauses};

clauses! {
    ON_TRACK = "fit.course.point-on-track", FILE_TYPES["11.2"], Should Writer Observed Warning,
        text: "A course point lies within 250 m of the line that the records draw.",
        why: "Devices announce a point only when the track passes it.",
        fix: "Move the point to the nearest place on the track.";
    ORDER = "fit.course.point-order", FILE_TYPES["11.2"], Should Writer Observed Warning,
        text: "Course points are in the order in which they are passed.",
        why: "Devices wait for one point after the other, so a point out of order hides those behind it.",
        fix: "Sort them by their distance from the start.";
    APART = "fit.course.points-apart", FILE_TYPES["11.2"], Should Writer Observed Warning,
        text: "Course points at different places do not all have the same distance, or the same time.",
        why: "Devices then announce them all at once, or show the wrong distance to the next.",
        fix: "Give each point the distance and the time of the nearest record.";
    DISTANCE = "fit.course.point-distance", FILE_TYPES["11.2"], Should Writer Observed Warning,
        text: "A course point's distance is that of the track where it passes the point.",
        why: "Devices count down to the point by it.",
        fix: "Count from the start of the course, not from the point before, and store metres × 100.";
    TIME = "fit.course.point-time", FILE_TYPES["11.2"], Should Writer Observed Warning,
        text: "A course point's time lies between the times of the first and the last record.",
        why: "The time ties the point to a record.",
        fix: "Give it the time of the nearest record.";
}

// In metres.
const FURTHEST_OFF: f64 = 250.0;
const DISTANCE_SLACK: f64 = 50.0;
const SAME_PLACE: f64 = 50.0;
/// Two programs that measure one track differ by up to this share of it.
const MEASURING_ERROR: f64 = 0.03;
const TIME_SLACK_SECONDS: u64 = 60;
/// A longer track is not compared with its points, so that memory stays bounded.
const MOST_RECORDS: usize = 500_000;
/// Devices take a few hundred points. Later ones than this are not judged.
const MOST_POINTS: usize = 4096;
/// Each point is held against the whole track. Only as many are as this many steps allow.
const MOST_STEPS: usize = 20_000_000;

#[derive(Default)]
pub(super) struct Points {
    slots: [PositionSlots; LOCAL_TYPES],
    track: Vec<TrackPoint>,
    /// The times of the earliest and the latest record.
    times: Option<std::ops::RangeInclusive<u64>>,
    points: Vec<Point>,
}

#[derive(Clone, Copy)]
struct TrackPoint {
    position: Position,
    metres: Option<f64>,
}

struct Point {
    record: Kept,
    position: Option<Position>,
    metres: Option<f64>,
    time: Option<u64>,
}

/// Where one leg of the track comes nearest to a point.
struct Approach {
    metres_off: f64,
    metres_along: Option<f64>,
}

fn metres(record: &Record<'_>, field: u8) -> Option<f64> {
    record.uint(field).map(|stored| stored as f64 / 100.0)
}

impl Rule for Points {
    fn prepare(&mut self, definition: &Definition, _: &mut Findings) -> bool {
        self.slots[definition.local()] = match definition.num {
            record::NUM => {
                PositionSlots::new(definition, record::POSITION_LAT, record::POSITION_LONG)
            }
            point::NUM => PositionSlots::new(definition, point::POSITION_LAT, point::POSITION_LONG),
            _ => return false,
        };
        true
    }

    fn record(&mut self, record: &Record<'_>, _: &mut Findings) {
        let position = self.slots[record.local()].get(record.bytes).filter(|it| it.is_real());
        if record.num() == point::NUM {
            if self.points.len() < MOST_POINTS {
                let (metres, time) =
                    (metres(record, point::DISTANCE), record.uint(point::TIMESTAMP));
                self.points.push(Point { record: record.keep(), position, metres, time });
            }
            return;
        }
        if let Some(time) = record.timestamp.map(u64::from) {
            let (first, last) = self.times.take().unwrap_or(time..=time).into_inner();
            self.times = Some(first.min(time)..=last.max(time));
        }
        if let Some(position) = position.filter(|_| self.track.len() < MOST_RECORDS) {
            self.track.push(TrackPoint { position, metres: metres(record, record::DISTANCE) });
        }
    }

    fn finish(&mut self, _: &Place, out: &mut Findings) {
        self.check_apart(out);
        for pair in self.points.windows(2) {
            check_order(&pair[0], &pair[1], out);
        }
        for point in &self.points {
            self.check_time(point, out);
        }
        if (2..MOST_RECORDS).contains(&self.track.len()) {
            for point in self.points.iter().take(MOST_STEPS / self.track.len()) {
                self.check_place(point, out);
            }
        }
    }
}

fn check_order(before: &Point, point: &Point, out: &mut Findings) {
    let expected = "the points in the order in which they are passed";
    if let (Some(before), Some(own)) = (before.metres, point.metres) {
        return out.check(&ORDER, own >= before, || {
            let (own, before) = (quantity(own, "m"), quantity(before, "m"));
            let found = format!(
                "a course_point at a distance of {own} is out of order, after one at {before}"
            );
            Breach::new(point.record.place(&[point::DISTANCE]), found, expected)
        });
    }
    let (Some(before), Some(own)) = (before.time, point.time) else { return };
    out.check(&ORDER, own >= before, || {
        let found = format!(
            "a course_point is out of order: its time is {} s before the last one's",
            before - own
        );
        Breach::new(point.record.place(&[point::TIMESTAMP]), found, expected)
    });
}

impl Points {
    fn check_apart(&self, out: &mut Findings) {
        let [first, second, ..] = &self.points[..] else { return };
        let is_beside_first = |point: &Point| {
            first.position.zip(point.position).is_some_and(|(a, b)| a.metres_to(b) <= SAME_PLACE)
        };
        if self.points.iter().all(is_beside_first) {
            return;
        }
        let all = if self.points.len() == 2 {
            "both".to_owned()
        } else {
            format!("all {}", self.points.len())
        };
        let expected = "the distance and the time of the nearest record";
        if let Some(metres) = first.metres
            && self.points.iter().all(|point| point.metres == first.metres)
        {
            let found =
                format!("{all} course points have the same distance, {}", quantity(metres, "m"));
            return out.breach(&APART, || {
                Breach::new(second.record.place(&[point::DISTANCE]), found, expected)
            });
        }
        let Some(time) = first.time else { return out.exercise(&APART) };
        out.check(&APART, self.points.iter().any(|point| point.time != first.time), || {
            let found = format!("{all} course points have the same time, {}", time::show(time));
            Breach::new(second.record.place(&[point::TIMESTAMP]), found, expected)
        });
    }

    fn check_time(&self, point: &Point, out: &mut Findings) {
        let (Some(own), Some(times)) = (point.time, &self.times) else { return };
        let off = own.abs_diff(own.clamp(*times.start(), *times.end()));
        out.check(&TIME, off <= TIME_SLACK_SECONDS, || {
            let found = format!(
                "a course_point has the time {}, when the course has no record",
                time::show(own)
            );
            let expected =
                format!("from {} to {}", time::show(*times.start()), time::show(*times.end()));
            Breach::new(point.record.place(&[point::TIMESTAMP]), found, expected)
        });
    }

    /// Of the legs that come within `reach` metres of `position`, and perhaps of some others.
    fn approaches(&self, position: Position, reach: f64) -> impl Iterator<Item = Approach> {
        let (map, band) = (position.map(), position.latitudes_within(reach));
        let meets_band = move |leg: &&[TrackPoint]| {
            let (from, to) = (leg[0].position.lat, leg[1].position.lat);
            from.min(to) <= *band.end() && from.max(to) >= *band.start()
        };
        self.track.windows(2).filter(meets_band).map(move |leg| {
            let (from, to) = (map(leg[0].position), map(leg[1].position));
            let step = Offset { north: to.north - from.north, east: to.east - from.east };
            // The point is at the map's origin. `share` is how far along the leg it is nearest.
            let squared = step.north * step.north + step.east * step.east;
            let share = (-(from.north * step.north + from.east * step.east) / squared.max(1e-9))
                .clamp(0.0, 1.0);
            let nearest = Offset {
                north: from.north + share * step.north,
                east: from.east + share * step.east,
            };
            let metres_along =
                leg[0].metres.zip(leg[1].metres).map(|(from, to)| from + share * (to - from));
            Approach { metres_off: nearest.metres(), metres_along }
        })
    }

    fn check_place(&self, point: &Point, out: &mut Findings) -> Option<()> {
        let position = point.position?;
        let nearest_within = |reach| {
            let approaches = self.approaches(position, reach);
            let nearest = approaches.min_by(|a, b| a.metres_off.total_cmp(&b.metres_off));
            nearest.filter(|nearest| nearest.metres_off <= reach)
        };
        // Nearly every point is on the track, and then few legs need the arithmetic.
        let nearest = nearest_within(SAME_PLACE).or_else(|| nearest_within(f64::INFINITY))?;
        out.check(&ON_TRACK, nearest.metres_off <= FURTHEST_OFF, || {
            let found = format!(
                "a course_point lies {} off the track",
                quantity(nearest.metres_off.round(), "m")
            );
            let place = point.record.place(&[point::POSITION_LAT, point::POSITION_LONG]);
            Breach::new(place, found, "a position on the track")
        });
        if nearest.metres_off > FURTHEST_OFF {
            return None;
        }

        let (own, along) = (point.metres?, nearest.metres_along?);
        // A loop passes one place twice, so any leg near the point may be the one that is meant.
        let is_meant = |approach: Approach| {
            let is_there =
                |along: f64| (along - own).abs() <= DISTANCE_SLACK + along * MEASURING_ERROR;
            approach.metres_off <= nearest.metres_off + SAME_PLACE
                && approach.metres_along.is_some_and(is_there)
        };
        let mut near = self.approaches(position, nearest.metres_off + SAME_PLACE);
        out.check(&DISTANCE, near.any(is_meant), || {
            let cause = scale_cause(own / along, 100.0);
            let (own, along) = (quantity(own, "m"), quantity(along.round(), "m"));
            let found = format!(
                "course_point.distance is {own}, but the track passes that place at {along}{cause}"
            );
            Breach::new(point.record.place(&[point::DISTANCE]), found, along)
        });
        Some(())
    }
}
