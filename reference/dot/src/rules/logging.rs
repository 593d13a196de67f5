//! The trace itself, whose faults are the logger's.

use crate::documents::TRACE;
use fitconform_core::clauses;

clauses! {
    READABLE = "dot.trace.readable", TRACE["1"], Must Writer Stated Error,
        text: "Each line of a trace is one event, and each block of a capture is well formed.",
        why: "Neither side can be judged on what cannot be read. The fault is the logger's.",
        fix: "Write one object a line with t, sensor and op, and with char and hex where the op has them.";
    COMPLETE = "dot.trace.complete", TRACE["1"], Should Writer Stated Warning,
        text: "A trace holds each of its events whole.",
        why: "What a logger cut off cannot be judged, and what the checker knew before the cut is void.",
        fix: "Close the log before copying it. On Android, set the HCI snoop log to Enabled, not to a filtered mode.";
    ORDERED = "dot.trace.ordered", TRACE["1"], Should Writer Stated Note,
        text: "The events of a sensor are in the order of their times, and inside a connection.",
        why: "The checker cannot follow the sensor's state across such a place, and starts anew.",
        fix: "Log each connect event, use a clock that does not jump, and check each session on its own.";
}
