//! The `version` key, and through it the kind of a file.

use super::{Judge, keys};
use crate::Kind;
use crate::documents::SPEC;
use crate::kind::{REVISION, URL};
use crate::shape::Versioned;
use crate::syntax::{JsonType, Node};
use fitconform_core::clauses;
use fitconform_core::text::{shorten, suggestion};

clauses! {
    REQUIRED = "json.version.required", SPEC["File Format"], Must Writer Stated Error,
        text: "The top object has a version. An object inside it may go without.",
        why: "It is how a reader tells the format, its revision and the kind of file.",
        fix: "Start the object with the version URL of its kind.";
    FIRST = "json.version.first", SPEC["File Format"], Must Writer Stated Warning,
        text: "The version is the first key of the top object.",
        why: "A reader can then tell a file by its first bytes.",
        fix: "Write keys in the order that they were set, not sorted or hashed.";
    IS_URL = "json.version.url", SPEC["Workout", "Guide", "Route", "Profile"], Must Writer Stated Error,
        text: "A version is the URL https://fitnessjson.org/version/ with a revision, then #workout, #guide, #route or #profile.",
        why: "Readers compare it with the URLs that they know.",
        fix: "Write the URL in full, with its fragment.";
    KIND = "json.version.kind", SPEC["Workout", "Guide", "Route", "Profile"], Must Writer Stated Error,
        text: "The fragment of a version names the kind of object that it is in.",
        why: "A reader would take the object for something else.",
        fix: "Correct the fragment.";
    IS_CURRENT = "json.version.revision", SPEC["File Format"], Should Writer Inferred Warning,
        text: "A version names revision 1.0.0-alpha.4.",
        why: "Other revisions differ, and these clauses may not apply to them.",
        fix: "Bring the file up to this revision, and then name it.";
}

/// The revision and the fragment, if the value is a version URL.
fn split(version: Node<'_>) -> Option<(String, String)> {
    let text = version.text()?;
    let rest = text.strip_prefix(URL)?;
    let (revision, fragment) = rest.split_once('#').unwrap_or((rest, ""));
    let plain = |byte: u8| byte.is_ascii_alphanumeric() || b".+-".contains(&byte);
    (!revision.is_empty() && revision.bytes().all(plain))
        .then(|| (revision.into(), fragment.into()))
}

fn named(fragment: &str) -> Option<Kind> {
    Kind::named(if fragment == "gudie" { "guide" } else { fragment })
}

/// Decides what a file is. [`object`] judges the version's value later.
pub(super) fn root(root: Node<'_>, judge: &mut Judge<'_>) -> Option<Kind> {
    let version = root.get("version");
    let fragment = version.and_then(|version| named(version.text()?.rsplit_once('#')?.1));
    let kind = (fragment.filter(|kind| kind.is_hinted(root)))
        .or_else(|| Kind::proven(root))
        .or(fragment)
        .or_else(|| Kind::ALL.into_iter().find(|kind| kind.is_hinted(root)));
    judge.check_each(&REQUIRED, "", keys::opening(root), version.is_some(), || {
        let message = match kind {
            Some(kind) => format!("the {kind} has no `version`"),
            None => "there is no `version`, nor a key that tells the kind of file".into(),
        };
        (message, expected(kind))
    });
    let mut names = root.members().map(|(key, _)| key).enumerate();
    if let Some((index, key)) = version.and(names.find(|(_, key)| key.is("version"))) {
        judge.check(&FIRST, key, index == 0, || {
            (format!("`version` is key number {}", index + 1), "`version` before all other keys")
        });
    }
    if kind.is_none() {
        version.inspect(|version| value(*version, None, true, judge));
    }
    kind
}

/// Judges the version of an object, if it has one.
pub(super) fn object(object: Node<'_>, versioned: Versioned, judge: &mut Judge<'_>) {
    let kind = match versioned {
        Versioned::No => return,
        Versioned::Any => None,
        Versioned::As(kind) => Some(kind),
    };
    if let Some(version) = object.get("version") {
        value(version, kind, kind.is_some(), judge);
    }
}

fn value(version: Node<'_>, kind: Option<Kind>, needs_fragment: bool, judge: &mut Judge<'_>) {
    if version.json_type() == JsonType::Broken {
        return;
    }
    let Some((revision, fragment)) = split(version) else {
        return judge.check(&IS_URL, version, false, || {
            (format!("the version is {}, not the format's URL", version.describe()), expected(kind))
        });
    };
    judge.check(&IS_CURRENT, version, revision == REVISION, || {
        let revision = shorten(&revision, 40);
        (format!("the revision is {revision}; it was judged as {REVISION}"), expected(kind))
    });
    if !needs_fragment {
        return;
    }
    let declared = named(&fragment);
    judge.check(&IS_URL, version, declared.is_some(), || {
        let hint = suggestion(&fragment, Kind::ALL.map(Kind::name));
        let message = match &*shorten(&fragment, 40) {
            "" => "the version has no fragment to name the kind".into(),
            fragment => format!("`#{fragment}` is not a kind of file{hint}"),
        };
        (message, expected(kind))
    });
    if let Some((declared, kind)) = declared.zip(kind) {
        judge.check(&KIND, version, declared == kind, || {
            (format!("the version says {declared}, but this is a {kind}"), expected(Some(kind)))
        });
        if declared == Kind::Guide {
            keys::spelling(version, &fragment, "guide", judge);
        }
    }
}

fn expected(kind: Option<Kind>) -> String {
    match kind {
        Some(kind) => format!("\"version\": \"{}\"", kind.version()),
        None => format!("\"{URL}{REVISION}\" with #workout, #guide, #route or #profile"),
    }
}
