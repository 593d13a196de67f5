//! Clauses and the documents they come from.

use serde::{Deserialize, Serialize};
use std::fmt;

/// Declares an enum whose lower-case variant names are a public contract in JSON and in text.
macro_rules! vocabulary {
    ($(#[$doc:meta])* $name:ident { $($(#[$variant_doc:meta])* $variant:ident = $word:literal,)* }) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        #[non_exhaustive]
        pub enum $name {
            $($(#[$variant_doc])* #[serde(rename = $word)] $variant,)*
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(match self { $(Self::$variant => $word,)* })
            }
        }
    };
}

vocabulary! {
    /// How strongly the document words an obligation.
    Level {
        /// Required.
        Must = "must",
        /// Recommended.
        Should = "should",
        /// Permitted.
        May = "may",
    }
}

vocabulary! {
    /// Who carries an obligation.
    Role {
        /// Whatever produces the data.
        Writer = "writer",
        /// Whatever consumes the data.
        Reader = "reader",
        /// The device at one end of a connection.
        Sensor = "sensor",
        /// The program that drives a sensor.
        Host = "host",
    }
}

vocabulary! {
    /// Why we believe a clause.
    Basis {
        /// The document says so.
        Stated = "stated",
        /// Real devices and current practice depend on it.
        Observed = "observed",
        /// It follows from the document, which does not say so.
        Inferred = "inferred",
    }
}

vocabulary! {
    /// What the user is told about a breach. Ordered from mildest to gravest.
    Severity {
        /// What healthy devices commonly write, a legacy form, or advice. Hidden unless asked for.
        Note = "note",
        /// A reader or platform is known to get it wrong, or the value is almost surely a mistake.
        Warning = "warning",
        /// Readers fail, misread or lose data, or an essential part is missing.
        Error = "error",
    }
}

/// A specification.
#[derive(Debug)]
#[non_exhaustive]
pub struct Document {
    /// Its title.
    pub title: &'static str,
    /// The revision that the clauses follow.
    pub revision: &'static str,
    /// Its table of contents.
    pub sections: &'static [Section],
}

impl Document {
    /// Describes a specification.
    pub const fn new(
        title: &'static str,
        revision: &'static str,
        sections: &'static [Section],
    ) -> Self {
        Self { title, revision, sections }
    }

    /// The section with this number.
    pub fn section(&self, number: &str) -> Option<&'static Section> {
        self.sections.iter().find(|section| section.number == number)
    }
}

/// One numbered section of a [`Document`].
#[derive(Debug)]
#[non_exhaustive]
pub struct Section {
    /// Such as `3.3.1`.
    pub number: &'static str,
    /// What the section is about.
    pub title: &'static str,
    /// Why neither it nor a subsection has a clause, if that is so.
    pub no_clause: Option<&'static str>,
}

impl Section {
    /// A section that has clauses, itself or in its subsections.
    pub const fn new(number: &'static str, title: &'static str) -> Self {
        Self { number, title, no_clause: None }
    }

    /// A section that has no clause, and why.
    pub const fn without_clause(
        number: &'static str,
        title: &'static str,
        why: &'static str,
    ) -> Self {
        Self { number, title, no_clause: Some(why) }
    }
}

/// One obligation, in our own words. Declare clauses with [`clauses!`](crate::clauses).
#[derive(Debug)]
#[non_exhaustive]
pub struct Clause {
    /// Stable across releases, such as `fit.crc.file`.
    pub id: &'static str,
    /// The specification that it belongs to.
    pub document: &'static Document,
    /// The sections that carry it, the principal one first. Never empty.
    pub sections: &'static [&'static str],
    /// How strongly it is worded.
    pub level: Level,
    /// Who carries it.
    pub role: Role,
    /// Why we believe it.
    pub basis: Basis,
    /// The severity of a breach under the default [`Policy`](crate::Policy).
    pub severity: Severity,
    /// The obligation.
    pub text: &'static str,
    /// What goes wrong without it.
    pub why: &'static str,
    /// How to mend a breach.
    pub fix: &'static str,
    /// Why no bytes can test it, if that is so.
    pub untestable: Option<&'static str>,
    /// Whether a breach is reported only when a [`Policy`](crate::Policy) makes it a warning or an
    /// error. Such a clause forbids something that is normal in most files.
    pub on_request: bool,
}

impl Clause {
    #[doc(hidden)]
    pub const fn declare(
        id: &'static str,
        (document, sections): (&'static Document, &'static [&'static str]),
        (level, role, basis, severity): (Level, Role, Basis, Severity),
        [text, why, fix]: [&'static str; 3],
        untestable: &[&'static str],
    ) -> Self {
        let untestable = untestable.first().copied();
        Self {
            id,
            document,
            sections,
            level,
            role,
            basis,
            severity,
            text,
            why,
            fix,
            untestable,
            on_request: false,
        }
    }

    #[doc(hidden)]
    pub const fn only_on_request(mut self, on_request: bool) -> Self {
        self.on_request = on_request;
        self
    }

    /// The citation: title, revision and sections.
    pub fn source(&self) -> String {
        let Document { title, revision, .. } = self.document;
        format!("{title} {revision}, §{}", self.sections.join(", §"))
    }

    /// The citation of the principal section with its title, for grouping clauses.
    pub fn heading(&self) -> String {
        let Document { title, revision, .. } = self.document;
        let number = self.sections.first().copied().unwrap_or_default();
        let about = self.document.section(number).map_or("", |section| section.title);
        format!("{title} {revision}, §{number} {about}")
    }
}

impl PartialEq for Clause {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}

impl Eq for Clause {}

/// Declares one static per clause, and `CLAUSES`, which lists them.
///
/// ```
/// use fitconform_core::{Document, Section, clauses};
///
/// static SPEC: Document = Document::new("Example", "1", &[Section::new("2", "Greetings")]);
/// clauses! {
///     GREETING = "example.greeting", SPEC["2"], Must Writer Stated Error,
///         text: "A file starts with a greeting.",
///         why: "Readers recognise the format by it.",
///         fix: "Write the greeting first.";
/// }
/// assert_eq!(CLAUSES[0].source(), "Example 1, §2");
/// ```
#[macro_export]
macro_rules! clauses {
    ($(
        $name:ident = $id:literal, $document:ident[$($section:literal),+],
        $level:ident $role:ident $basis:ident $severity:ident,
        text: $text:literal, why: $why:literal, fix: $fix:literal
        $(, untestable: $untestable:literal)?
        $(, on_request: $on_request:literal)?;
    )*) => {
        $(pub(crate) static $name: $crate::Clause = $crate::Clause::declare(
            $id,
            (&$document, &[$($section),+]),
            (
                $crate::Level::$level,
                $crate::Role::$role,
                $crate::Basis::$basis,
                $crate::Severity::$severity,
            ),
            [$text, $why, $fix],
            &[$($untestable)?],
        )$(.only_on_request($on_request))?;)*
        pub(crate) static CLAUSES: &[&$crate::Clause] = &[$(&$name),*];
    };
}
