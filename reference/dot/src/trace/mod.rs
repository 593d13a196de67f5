//! Traces: what passed between a host and its sensors.
//!
//! [`Reader`] takes JSON Lines, btsnoop, pcap and pcapng. [`write_line`] writes JSON Lines, and
//! [`BtsnoopWriter`] a capture that Wireshark opens.
//!
//! ```
//! use fitconform_dot::trace::{Item, Reader};
//! use fitconform_dot::{Characteristic, Op};
//!
//! let line = br#"{"t":0.25,"sensor":"D4:22:CD:00:00:01","op":"write","char":"2001","hex":"010116"}"#;
//! let Some(Item::Event(event, _)) = Reader::new(&line[..])?.next_item()? else { panic!() };
//! assert_eq!(event.op, Op::Write(Characteristic::MEASUREMENT, vec![1, 1, 22]));
//! # Ok::<(), std::io::Error>(())
//! ```

mod att;
mod btsnoop;
mod container;
mod event;
mod handles;
mod hci;
mod item;
mod lines;

pub use btsnoop::BtsnoopWriter;
pub use event::{Event, Op, SECOND, SensorId, Side};
pub use item::{Damage, Item, Origin};
pub use lines::{parse_edited_line, parse_line, write_line};

pub(crate) use item::{entry, invalid};
pub(crate) use lines::write_fields;

use fitconform_core::limits::SNIFF_BYTES;
use fitconform_core::sniff;
use std::io::{self, BufReader, Chain, Cursor, Read};

type Source<R> = Chain<Cursor<Vec<u8>>, R>;

enum Form<R: Read> {
    Lines(lines::Lines<BufReader<Source<R>>>),
    Capture(Box<hci::Capture<Source<R>>>),
}

/// Reads the events of a trace in any of its forms, in one pass and bounded memory.
pub struct Reader<R: Read>(Form<R>);

impl<R: Read> Reader<R> {
    /// Tells the form of `source` from its first bytes.
    ///
    /// # Errors
    ///
    /// If `source` fails, or is neither JSON Lines nor an HCI capture.
    pub fn new(mut source: R) -> io::Result<Self> {
        let mut start = Vec::new();
        source.by_ref().take(SNIFF_BYTES as u64).read_to_end(&mut start)?;
        let kind = container::Kind::of(&start);
        if kind.is_none() && !lines::may_start(&start) {
            return Err(invalid(not_a_trace(&start)));
        }
        let source = Cursor::new(start).chain(source);
        Ok(Self(match kind {
            Some(kind) => Form::Capture(Box::new(hci::Capture::new(kind, source)?)),
            None => Form::Lines(lines::Lines::new(BufReader::with_capacity(1 << 16, source))),
        }))
    }

    /// The next event or damage, or `None` at the end.
    ///
    /// # Errors
    ///
    /// If the source fails, or one of the [`limits`](crate::limits) is passed.
    pub fn next_item(&mut self) -> io::Result<Option<Item>> {
        match &mut self.0 {
            Form::Lines(lines) => lines.next(),
            Form::Capture(capture) => capture.next(),
        }
    }

    /// The microseconds from 1970 to time zero of a capture, once an item has been read.
    pub fn epoch(&self) -> Option<i64> {
        match &self.0 {
            Form::Lines(_) => None,
            Form::Capture(capture) => capture.epoch(),
        }
    }
}

/// Every event of a trace.
///
/// # Errors
///
/// Where a [`Reader`] fails, and at the first [`Damage`].
pub fn read_all(source: impl Read) -> io::Result<Vec<Event>> {
    let (mut reader, mut events) = (Reader::new(source)?, Vec::new());
    while let Some(item) = reader.next_item()? {
        match item {
            Item::Event(event, _) => events.push(event),
            Item::Damage(damage) => return Err(invalid(damage.to_string())),
        }
    }
    Ok(events)
}

/// `events` as JSON Lines.
pub fn to_lines<'a>(events: impl IntoIterator<Item = &'a Event>) -> Vec<u8> {
    let mut out = Vec::new();
    events.into_iter().for_each(|event| write_line(event, &mut out));
    out
}

/// Whether the first bytes of an input are those of a trace or a capture.
pub fn recognise(start: &[u8]) -> bool {
    container::Kind::of(start).is_some() || lines::recognise(start)
}

fn not_a_trace(start: &[u8]) -> String {
    if start.starts_with(b"\xff\xfe") || start.starts_with(b"\xfe\xff") {
        return "the trace is in UTF-16; save it as UTF-8".to_owned();
    }
    let is = sniff::describe(start).unwrap_or("neither JSON Lines, btsnoop, pcap nor pcapng");
    format!("this is not a DOT trace: it is {is}")
}
