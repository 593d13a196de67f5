//! A FIT course and a route.

use super::error::Error;
use super::options::{Options, creation_date};
use super::record::{location, positioned, semicircles};
use super::sink::{Entry, Sink, ensure_numbered, timestamp};
use super::source::File;
use super::sport;
use super::units::rounded;
use crate::{LossKind, Report};
use fitconform_fitness_json::model::{Environment, Location, Path, Poi, Route};

/// The pace of the virtual partner: 18 km/h.
const METRES_PER_SECOND: f64 = 5.0;

/// The mean radius of the Earth.
const RADIUS_METRES: f64 = 6_371_008.8;

/// The comparisons spent on finding each point's nearest waypoint. Beyond it, waypoints are
/// skipped evenly, which keeps the time linear.
const COMPARISONS: usize = 20_000_000;

pub(super) fn read(file: &File<'_>, report: &mut Report) -> Result<Route, Error> {
    let (mut route, mut waypoints) = (Route::new(), Vec::new());
    file.read(report, |message, report| match message.name() {
        "course" => route.name = message.text("name"),
        "record" => waypoints.extend(location(message, report)),
        "course_point" => route.pois.extend(location(message, report).map(|location| {
            let mut poi = Poi::new(location);
            poi.name = message
                .text("name")
                .or_else(|| message.word("type").filter(|kind| kind != "generic"));
            poi
        })),
        _ => {}
    })?;
    if waypoints.is_empty() {
        return Err(Error::Content("no record of the course has a position".into()));
    }
    route.paths.push(Path::new(waypoints));
    Ok(route)
}

/// The great-circle distance, by the haversine formula.
fn metres(from: &Location, to: &Location) -> f64 {
    let half = |degrees: f64| (degrees.to_radians() / 2.0).sin().powi(2);
    let across = from.latitude.to_radians().cos() * to.latitude.to_radians().cos();
    let chord = half(to.latitude - from.latitude) + across * half(to.longitude - from.longitude);
    2.0 * RADIUS_METRES * chord.sqrt().min(1.0).asin()
}

fn report_unmapped(route: &Route, path: &Path, out: &mut Sink) {
    let others = route.paths.len() as u64 - 1;
    out.report.add(LossKind::Dropped, "path", "a FIT course has one, the first", others);
    out.report.assumed("times and distances", "along the path, at 18 km/h");
    out.lacks("route.description", route.description.is_some());
    out.lacks("route.ref", route.reference.is_some());
    out.lacks("path.name", route.name.is_some() && path.name.is_some());
    out.lacks("path.color", path.color.is_some());
    out.lacks("poi.color", route.pois.iter().filter(|poi| poi.color.is_some()).count());
}

pub(super) fn write(route: &Route, options: &Options, out: &mut Sink) -> Result<(), Error> {
    let Some(path) = route.paths.iter().find(|path| !path.waypoints.is_empty()) else {
        return Err(Error::Content(
            "the route has no waypoints, and a FIT course needs them".into(),
        ));
    };
    let points = &path.waypoints;
    ensure_numbered(route.pois.len(), "course points")?;
    report_unmapped(route, path, out);
    let start = timestamp(creation_date(options, &mut out.report))?;
    // The distance from the start to each waypoint.
    let mut along = vec![0.0];
    for pair in points.windows(2) {
        along.push(along[along.len() - 1] + metres(&pair[0], &pair[1]));
    }
    let time = |index: usize| start + (along[index] / METRES_PER_SECOND) as i64;
    let at = |name, index: usize| {
        Entry::new(name)
            .set("timestamp", time(index))
            .offer("distance", Some(rounded(along[index], 2)))
    };
    let last = points.len() - 1;

    out.file_id("course", start)?;
    let name = out.text("route.name", route.name.as_deref().or(path.name.as_deref()));
    let name = name.unwrap_or_else(|| {
        out.report.assumed("course.name", "the route has none, so it is Route");
        "Route".into()
    });
    let sport =
        options.sport.map(|sport| sport::to_fit(sport, Environment::Outdoor, &mut out.report));
    let (sport, sub_sport) = sport.unzip();
    out.write(
        Entry::new("course").set("name", name).offer("sport", sport).offer("sub_sport", sub_sport),
    )?;
    let (from, to) = (semicircles(&points[0]), semicircles(&points[last]));
    let lap = Entry::new("lap")
        .set("timestamp", time(last))
        .set("start_time", start)
        .set("start_position_lat", from[0])
        .set("start_position_long", from[1])
        .set("end_position_lat", to[0])
        .set("end_position_long", to[1])
        .offer("total_elapsed_time", Some(time(last) - start))
        .offer("total_timer_time", Some(time(last) - start))
        .offer("total_distance", Some(rounded(along[last], 2)));
    out.write(lap)?;
    out.timer(start, "start")?;
    for (index, point) in points.iter().enumerate() {
        out.write(positioned(at("record", index), Some(point)))?;
    }
    out.timer(time(last), "stop_disable_all")?;

    // A course point takes its time and distance from the nearest waypoint.
    let stride = 1 + points.len().saturating_mul(route.pois.len()) / COMPARISONS;
    for (index, poi) in route.pois.iter().enumerate() {
        let candidates = points.iter().enumerate().step_by(stride);
        let gaps = candidates.map(|(index, point)| (index, metres(point, &poi.location)));
        let nearest = gaps.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(index, _)| index);
        let point = positioned(at("course_point", nearest), Some(&poi.location));
        let name = out.text("poi.name", poi.name.as_deref());
        out.write(point.index(index).set("type", "generic").offer("name", name))?;
    }
    Ok(())
}
