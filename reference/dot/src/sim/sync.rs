//! Synchronization in a simulated sensor.

use super::Fault;
use super::clock::Clock;
use super::hardware::Hardware;
use crate::Address;
use crate::codec::{Notification, result};
use crate::trace::SECOND;

const SYNCING: i64 = 12 * SECOND;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Sync {
    #[default]
    Unsynced,
    Syncing {
        root: Address,
        due: i64,
    },
    Synced {
        root: Address,
    },
}

impl Sync {
    pub(super) fn root(self) -> Option<Address> {
        match self {
            Self::Unsynced => None,
            Self::Syncing { root, .. } | Self::Synced { root } => Some(root),
        }
    }

    pub(super) fn due(self) -> Option<i64> {
        if let Self::Syncing { due, .. } = self { Some(due) } else { None }
    }

    /// Returns the result so far.
    pub(super) fn start(&mut self, root: Address, now: i64) -> u8 {
        if let Self::Synced { .. } = std::mem::take(self) {
            return result::START_TIMING;
        }
        *self = Self::Syncing { root, due: now + SYNCING };
        result::UNSYNCED
    }

    pub(super) fn stop(&mut self) -> Notification {
        let was_unsynced = std::mem::take(self) == Self::Unsynced;
        let result = if was_unsynced { result::STOP_FAILED } else { result::SUCCESS };
        Notification::StopSyncResult { result }
    }

    pub(super) fn status(self) -> Notification {
        let is_synced = matches!(self, Self::Synced { .. });
        Notification::SyncStatus {
            status: if is_synced { result::SYNCED } else { result::UNSYNCED },
        }
    }

    /// Ends the listening, and returns the result. `heard` is the root's clock, if it is sending.
    pub(super) fn finish(&mut self, heard: Option<Clock>, hardware: &mut Hardware) -> u8 {
        use result::*;
        let root = std::mem::take(self).root();
        let Some((root, clock)) = root.zip(heard).filter(|_| hardware.radio.link.is_none()) else {
            return TOO_FEW_SAMPLES;
        };
        if hardware.rng.take_fault(Fault::FailedSync) {
            return [TOO_FEW_SAMPLES, SKEW_TOO_LARGE, START_TIMING][hardware.rng.below(3) as usize];
        }
        (*self, hardware.clock, hardware.is_clock_shared) = (Self::Synced { root }, clock, true);
        SUCCESS
    }
}
