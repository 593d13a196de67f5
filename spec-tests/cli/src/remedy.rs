//! From a verdict to a remedy: a file mended, or cut down to its fault.

use crate::mangling::{self, Mangling};
use fitconform_fit::repair::{self, Change, Options, RepairError, Repaired};

/// Mends a FIT file so that [`check`](crate::check) finds no error in it. A mangling in transfer is
/// undone first; the rest is [`fit::repair`](crate::fit::repair).
///
/// ```
/// use fitconform::fit::{Profile, repair::Options, text};
///
/// let file = text::assemble("header\n message file_id type=device\n end", Profile::builtin())?;
/// let download = [b"HTTP/1.1 200 OK\r\n\r\n", &file[..]].concat();
/// assert_eq!(fitconform::repair(&download, &Options::default())?.bytes, file);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// If the result would still have an error, or `options` name a clause that cannot be mended.
pub fn repair(bytes: &[u8], options: &Options) -> Result<Repaired, RepairError> {
    let Some(diagnosis) = mangling::diagnose(bytes) else { return repair::repair(bytes, options) };
    let Some(original) = &diagnosis.mended else {
        // Lost line ends spoil a few records, and the rest can be found. Nothing else leaves any.
        return match diagnosis.mangling {
            Mangling::LineEnds => repair::repair(bytes, options),
            _ => Err(RepairError::NothingToSave(Some(diagnosis.message))),
        };
    };
    let mut repaired = repair::repair(original, options)?;
    let has_offsets = repaired.changes.iter().any(|change| change.offset.is_some());
    let offsets =
        if has_offsets { "; the offsets below are in the file as it was before" } else { "" };
    repaired.changes.insert(0, Change::new(format!("undid this: {}{offsets}", diagnosis.message)));
    Ok(repaired)
}

/// A sentence to add to a clause's advice, if `repair` mends its breaches.
pub(crate) fn offer(clause: &str) -> Option<String> {
    if repair::mends_by_default(clause) {
        return Some(OFFER.to_owned());
    }
    let is_on_request = repair::ON_REQUEST.contains(&clause);
    is_on_request.then(|| format!("`fitconform repair --fix {clause}` can mend this."))
}

pub(crate) const OFFER: &str = "`fitconform repair` can mend this.";

/// The smallest file found, by dropping parts of `bytes`, for which `shows_fault` is still true.
/// It should be true of `bytes`, which are returned if nothing smaller will do.
///
/// ```
/// use fitconform::generators::{Dice, Generator, fit::Fit};
///
/// let ride = Fit.broken("fit-activity", "fit.crc.file", &mut Dice::seeded(7))?;
/// let small = fitconform::reduce(&ride, fitconform::Format::Fit, |file| {
///     fitconform::check(file).is_ok_and(|it| it.findings().any(|it| it.clause == "fit.crc.file"))
/// });
/// assert!(small.len() < 100);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[cfg(feature = "generators")]
pub fn reduce(
    bytes: &[u8],
    format: crate::Format,
    mut shows_fault: impl FnMut(&[u8]) -> bool,
) -> Vec<u8> {
    // Only a file that was seen to show the fault is returned, whatever the shrinker ends on.
    let mut smallest = bytes.to_vec();
    format.generator().shrink(bytes, &mut |candidate| {
        let shows = shows_fault(candidate);
        if shows && candidate.len() <= smallest.len() {
            smallest = candidate.to_vec();
        }
        shows
    });
    smallest
}
