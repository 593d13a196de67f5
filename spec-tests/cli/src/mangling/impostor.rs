//! Other things that end up under a `.fit` name.

use super::{Diagnosis, Mangling, head};
use fitconform_core::limits::SNIFF_BYTES;
use fitconform_core::sniff;
use fitconform_core::text::shorten;

const DOWNLOAD_ADVICE: &str = "The server sent this in place of the file. Sign in or renew the \
    token, check the address, and save a download only if its HTTP status is 200.";
const LFS_ADVICE: &str = "Git kept the real file on its LFS server. Install Git LFS and run \
    `git lfs pull`; in GitHub Actions, check out with `lfs: true`.";
const FORMAT_ADVICE: &str = "A new name does not change a format. Give the file its true \
    extension, or export the activity again as FIT, which sites often call \"original\".";

pub(super) fn diagnose(bytes: &[u8]) -> Option<Diagnosis> {
    let what = sniff::describe(head(bytes, SNIFF_BYTES))?;
    let text = String::from_utf8_lossy(head(bytes, 8 * SNIFF_BYTES));
    let (mangling, advice, detail) = match what {
        "a GPX file" | "a TCX file" => (Mangling::OtherFormat, FORMAT_ADVICE, None),
        "a Git LFS pointer" => (Mangling::LfsPointer, LFS_ADVICE, None),
        "an HTML page" => (Mangling::ErrorPage, DOWNLOAD_ADVICE, element(&text, "title")),
        // Storage services answer in XML, and most other services in JSON.
        "an XML document" if text.contains("<Error>") => {
            (Mangling::ErrorPage, DOWNLOAD_ADVICE, element(&text, "code"))
        }
        "JSON text" if is_error_reply(&text) => {
            (Mangling::ErrorPage, DOWNLOAD_ADVICE, Some(text.trim()))
        }
        _ => return None,
    };
    let mut message = format!("this is not a FIT file: it is {what}");
    if let Some(detail) = detail {
        let words: Vec<_> = detail.split_whitespace().collect();
        message += &format!(" that says `{}`", shorten(&words.join(" "), 80));
    }
    Some(Diagnosis::new(mangling, 0, message, advice))
}

fn is_error_reply(json: &str) -> bool {
    json.len() < SNIFF_BYTES && ["\"error", "\"message\""].iter().any(|key| json.contains(key))
}

/// The text of the first element with this name, which is given in lower case.
fn element<'t>(markup: &'t str, name: &str) -> Option<&'t str> {
    let tag = markup.to_ascii_lowercase().find(&format!("<{name}"))?;
    let (_, content) = markup[tag..].split_once('>')?;
    content.split('<').next().filter(|text| !text.trim().is_empty())
}
