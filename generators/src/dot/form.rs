//! The two forms in which a trace is saved.

use fitconform_dot::Event;
use fitconform_dot::trace::{BtsnoopWriter, SECOND, to_lines};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Form {
    Lines,
    Btsnoop,
}

impl Form {
    pub(super) fn of(input: &[u8]) -> Self {
        if input.trim_ascii_start().starts_with(b"{") { Self::Lines } else { Self::Btsnoop }
    }

    pub(super) fn write(self, events: &[Event]) -> Vec<u8> {
        let capture = || {
            let mut writer = BtsnoopWriter::new(Vec::new(), 1_700_000_000 * SECOND)?;
            events
                .iter()
                .try_for_each(|event| writer.write(event).map(drop))
                .map(|()| writer.finish())
        };
        // Lines hold any number of sensors, which a capture does not.
        (self == Self::Btsnoop)
            .then(capture)
            .and_then(Result::ok)
            .unwrap_or_else(|| to_lines(events))
    }
}
