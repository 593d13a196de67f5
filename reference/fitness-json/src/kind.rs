//! The four kinds of file, and how to tell them from other JSON and from each other.

use crate::model::{guide, profile, route, workout};
use crate::shape::Shape;
use crate::syntax::Node;
use std::fmt;

/// What the `version` URL has before the revision.
pub(crate) const URL: &str = "https://fitnessjson.org/version/";
/// The revision that this crate implements.
pub(crate) const REVISION: &str = "1.0.0-alpha.4";

/// What a file holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// Recorded activities.
    Workout,
    /// Instructions for a workout.
    Guide,
    /// Paths and places.
    Route,
    /// An athlete's measurements.
    Profile,
}

impl Kind {
    /// Every kind.
    pub const ALL: [Self; 4] = [Self::Workout, Self::Guide, Self::Route, Self::Profile];

    /// Its name, which is also the fragment of its `version`.
    pub fn name(self) -> &'static str {
        self.shape().name
    }

    /// The kind with this [`name`](Self::name).
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|kind| kind.name() == name)
    }

    /// The value of `version` in a file of this kind.
    pub fn version(self) -> String {
        format!("{URL}{REVISION}#{self}")
    }

    pub(crate) fn shape(self) -> &'static Shape {
        match self {
            Self::Workout => &workout::WORKOUT,
            Self::Guide => &guide::GUIDE,
            Self::Route => &route::ROUTE,
            Self::Profile => &profile::PROFILE,
        }
    }

    /// The kind that the content of `root` proves it to be, whatever its `version` says.
    pub(crate) fn proven(root: Node<'_>) -> Option<Self> {
        let first_has = |list: &str, key: &str| {
            root.get(list).and_then(|list| list.items().next()?.get(key)).is_some()
        };
        let proofs = [
            (Self::Workout, first_has("activities", "samples")),
            (Self::Guide, first_has("intervals", "blocks")),
            (Self::Route, first_has("paths", "waypoints") || first_has("pois", "coordinate")),
        ];
        proofs.into_iter().find(|(_, proven)| *proven).map(|(kind, _)| kind)
    }

    /// Whether `root` has a key that no other kind has.
    pub(crate) fn is_hinted(self, root: Node<'_>) -> bool {
        self.own_keys().iter().any(|key| root.get(key).is_some())
    }

    fn own_keys(self) -> &'static [&'static str] {
        match self {
            Self::Workout => &["activities"],
            Self::Guide => &["intervals"],
            Self::Route => &["paths", "pois", "poi"],
            Self::Profile => &["hrr", "hrmax", "lthr", "ftp", "rftpw", "vo2max", "weight"],
        }
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// Whether the first bytes of an input, or all of them, look like fitness·json and not other JSON.
///
/// It goes by the `version` URL, or else by keys that only this format uses together, in any text
/// encoding. [`check`](crate::check) takes input that this does not recognise, too.
///
/// ```
/// use fitconform_fitness_json::recognise;
///
/// assert!(recognise(br#"{ "version": "https://fitnessjson.org/version/1.0.0-alpha.4#route""#));
/// assert!(!recognise(br#"{ "version": "1.2.0", "activities": [] }"#));
/// ```
pub fn recognise(start: &[u8]) -> bool {
    // All the pieces of any one row must be there.
    const SIGNS: [&[&str]; 5] = [
        &[r#""version":"https://fitnessjson.org"#],
        &[r#""activities":[{"#, r#""env":""#, r#""sport":""#],
        &[r#""activities":[{"#, r#""samples":[{"#, r#""t":"#],
        &[r#""intervals":[{"#, r#""blocks":[{"#, r#""target_type":""#],
        &[r#""lt":"#, r#""ln":"#, r#""waypoints":[{"#],
    ];
    let text = outline(start);
    // A comment may come first. Our own schemas name all these keys, and are no such file.
    text.starts_with(['{', '/'])
        && !text.contains(r#""$schema":"https://json-schema.org"#)
        && SIGNS.iter().any(|signs| signs.iter().all(|sign| text.contains(sign)))
}

/// Whether an input may be fitness·json that has lost its `version`: JSON with one of the format's
/// principal keys. It suits a file that the user has named, and not a search through a folder.
///
/// ```
/// use fitconform_fitness_json::resembles;
///
/// assert!(resembles(br#"{ "version": "1.2.0", "activities": [] }"#));
/// assert!(!resembles(br#"{ "name": "left-pad", "version": "1.2.0" }"#));
/// ```
pub fn resembles(start: &[u8]) -> bool {
    let text = outline(start).replace('\'', "\"");
    let mut keys = Kind::ALL.iter().flat_map(|kind| kind.own_keys());
    text.starts_with(['{', '[', '/', '#', '`'])
        && (text.contains("fitnessjson.org")
            || keys.any(|key| text.contains(&format!("\"{key}\":"))))
}

/// The visible ASCII of an input. Leaving out zeros reads UTF-16, and backslashes `\/`.
fn outline(start: &[u8]) -> String {
    let kept = start.iter().filter(|byte| byte.is_ascii_graphic() && **byte != b'\\');
    kept.map(|&byte| char::from(byte)).collect()
}
