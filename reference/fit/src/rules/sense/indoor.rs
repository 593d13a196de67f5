//! The sports that are done without satellites.

use crate::known::session;
use crate::wire::Record;

/// Values of `sub_sport` with no satellites: treadmill, spin, indoor cycling, indoor rowing,
/// elliptical, indoor walking and indoor running.
const INDOOR: [u64; 7] = [1, 5, 6, 14, 15, 27, 45];

/// Whether a session is one whose distance the device only guesses, and the user may correct.
pub(crate) fn is_indoor(session: &Record<'_>) -> bool {
    session.uint(session::SUB_SPORT).is_some_and(|sub_sport| INDOOR.contains(&sub_sport))
}
