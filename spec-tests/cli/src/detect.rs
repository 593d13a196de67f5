//! The three formats, and how to tell which one an input is.

use crate::mangling;
use fitconform_core::Clause;
use std::fmt;

/// A format that fitconform checks.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Format {
    /// Garmin's FIT.
    Fit,
    /// A trace or an HCI capture of the Xsens DOT BLE protocol.
    Dot,
    /// fitness·json.
    Json,
}

impl Format {
    /// Every format.
    pub const ALL: &[Self] = &[Self::Fit, Self::Dot, Self::Json];

    /// The first segment of its clause ids: `fit`, `dot` or `json`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Fit => "fit",
            Self::Dot => "dot",
            Self::Json => "json",
        }
    }

    /// The format with this [`name`](Self::name), in any letter case.
    pub fn named(name: &str) -> Option<Self> {
        let name = if name == "fitness-json" { "json" } else { name };
        Self::ALL.iter().copied().find(|format| format.name().eq_ignore_ascii_case(name))
    }

    /// Its clauses, for writers and for readers.
    pub fn clauses(self) -> Vec<&'static Clause> {
        match self {
            Self::Fit => fitconform_fit::clauses().collect(),
            Self::Dot => fitconform_dot::clauses().collect(),
            Self::Json => fitconform_fitness_json::clauses().collect(),
        }
    }

    /// Its golden cases and its reference, for [`run`](crate::runner::run).
    #[cfg(feature = "runner")]
    pub fn suite(self) -> &'static dyn fitconform_runner::Format {
        static FIT: std::sync::OnceLock<fitconform_suite_fit::Fit> = std::sync::OnceLock::new();
        match self {
            Self::Fit => FIT.get_or_init(Default::default),
            Self::Dot => &fitconform_suite_dot::Dot,
            Self::Json => &fitconform_suite_json::FitnessJson,
        }
    }

    /// What makes files of it.
    #[cfg(feature = "generators")]
    pub fn generator(self) -> &'static dyn fitconform_generators::Generator {
        match self {
            Self::Fit => &fitconform_generators::fit::Fit,
            Self::Dot => &fitconform_generators::dot::Dot,
            Self::Json => &fitconform_generators::json::FitnessJson,
        }
    }

    /// The format of a file, going by its first kilobyte and then by its name, which may be empty.
    ///
    /// It gives the benefit of the doubt: JSON that has lost its `version` is still fitness·json,
    /// and a FIT file in base64 is still FIT.
    ///
    /// ```
    /// use fitconform::Format;
    ///
    /// assert_eq!(Format::detect("", br#"{"ftp": 250}"#), Some(Format::Json));
    /// assert_eq!(Format::detect("ride.fit", b"<gpx>"), Some(Format::Fit));
    /// assert_eq!(Format::detect("ride.gpx", b"<gpx>"), None);
    /// ```
    pub fn detect(name: &str, start: &[u8]) -> Option<Self> {
        let start = &start[..start.len().min(fitconform_core::limits::SNIFF_BYTES)];
        Self::recognise(name, start).or_else(|| Self::guess(start))
    }

    /// Like [`Self::detect`], but with no guess. It suits a file that was found in a folder.
    pub(crate) fn recognise(name: &str, start: &[u8]) -> Option<Self> {
        Self::by_content(start).or_else(|| Self::by_extension(name))
    }

    pub(crate) fn by_content(start: &[u8]) -> Option<Self> {
        if fitconform_fit::recognise(start) {
            return Some(Self::Fit);
        }
        if is_report(start) {
            return None;
        }
        if fitconform_dot::recognise(start) {
            return Some(Self::Dot);
        }
        fitconform_fitness_json::recognise(start).then_some(Self::Json)
    }

    /// The format that a name claims. `.json` claims none: most such files are something else.
    pub(crate) fn by_extension(name: &str) -> Option<Self> {
        let (_, extension) = name.rsplit_once('.')?;
        match extension.to_ascii_lowercase().as_str() {
            "fit" => Some(Self::Fit),
            "btsnoop" => Some(Self::Dot),
            "fitjson" => Some(Self::Json),
            _ => None,
        }
    }

    fn guess(start: &[u8]) -> Option<Self> {
        if is_report(start) {
            return None;
        }
        if fitconform_fitness_json::resembles(start) {
            return Some(Self::Json);
        }
        mangling::may_hold_fit(start).then_some(Self::Fit)
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// Whether it is one of our own reports. They quote the files that they are about, so the
/// formats' own tests can take them for such files.
pub(crate) fn is_report(start: &[u8]) -> bool {
    // Only visible ASCII is compared, which passes over indentation and the zeros of UTF-16.
    let visible = start.iter().copied().filter(u8::is_ascii_graphic).take(16);
    let visible: Vec<u8> = visible.collect();
    visible.starts_with(br#"{"schema":1,"#) || visible.starts_with(b"##fitconform")
}

#[cfg(all(test, feature = "runner"))]
mod tests {
    use super::Format;

    #[test]
    fn each_format_agrees_with_its_suite() {
        for &format in Format::ALL {
            let suite = format.suite();
            assert_eq!((suite.name(), suite.clauses()), (format.name(), format.clauses()));
            for extension in suite.extensions() {
                assert_eq!(Format::by_extension(&format!("a.{extension}")), Some(format));
            }
        }
    }
}
