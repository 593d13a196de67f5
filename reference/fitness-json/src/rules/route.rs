//! Routes.

use super::{Judge, keys};
use crate::documents::SPEC;
use crate::shape::Bound;
use crate::syntax::{JsonType, Node};
use fitconform_core::clauses;
use fitconform_core::text::count;

clauses! {
    NOT_EMPTY = "json.route.not-empty", SPEC["Route"], Should Writer Inferred Warning,
        text: "A route has a path or a point of interest.",
        why: "There is nothing to put on a map otherwise.",
        fix: "Add one, or leave the route out.";
    PATH_REQUIRED = "json.path.required", SPEC["Path"], Must Writer Stated Error,
        text: "A path has waypoints.",
        why: "They are the path.",
        fix: "Write them as an array of locations.";
    LINE = "json.path.two-waypoints", SPEC["Path"], Should Writer Inferred Warning,
        text: "A path has at least two waypoints.",
        why: "Fewer draw no line.",
        fix: "Write a single place as a point of interest.";
    POI_REQUIRED = "json.poi.required", SPEC["POI"], Must Writer Stated Error,
        text: "A point of interest has a coordinate.",
        why: "It cannot be put on a map otherwise.",
        fix: "Write its location under coordinate.";
}

pub(crate) fn rules(route: &Bound<'_>, judge: &mut Judge<'_>) {
    let is_empty =
        ["paths", "pois"].iter().all(|name| route.get(name).is_none_or(Node::is_empty_array));
    judge.check_each(&NOT_EMPTY, "", keys::opening(route.node), !is_empty, || {
        ("the route is empty", "`paths` or `pois`")
    });
}

pub(crate) fn path(path: &Bound<'_>, judge: &mut Judge<'_>) {
    if let Some(waypoints) =
        path.get("waypoints").filter(|list| list.json_type() == JsonType::Array)
    {
        let number = waypoints.items().take(2).count();
        judge.check(&LINE, waypoints, number == 2, || {
            (format!("the path has {}", count(number, "waypoint")), "two or more")
        });
    }
}
