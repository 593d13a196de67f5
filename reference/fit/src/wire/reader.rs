//! Splits a stream into headers, definitions, records and CRCs.
//!
//! The reader never gives up while it can tell where the next thing starts. It reports each fault
//! as an event and goes on; whether to stop is its caller's choice.

use super::input::{Input, crc_without_start};
use super::{
    Catalogue, Damage, DamageKind, Definition, Header, LOCAL_TYPES, Record, RecordHeader,
    has_signature,
};

use fitconform_core::{Place, limits::SNIFF_BYTES, sniff};
use std::collections::VecDeque;
use std::io::{self, Read};

const CRC_LENGTH: usize = 2;
/// Enough to see a CRC and the signature of a header after it.
const END_LOOKAHEAD: usize = CRC_LENGTH + Header::LEGACY_SIZE as usize;
/// How far to look past the declared end for more records. Longer than any one record.
const SIZE_LOOKAHEAD: usize = 256 << 10;
/// So many whole records past the declared end are no accident.
const CONVINCING_RECORDS: usize = 3;

/// The next thing in the stream. The rare ones are boxed, so that the others are cheap to move.
#[derive(Debug)]
pub(crate) enum Event<'a> {
    /// Starts a file of the chain.
    Header(&'a Header),
    Definition(&'a Definition),
    Record(Record<'a>),
    Damage(Box<Damage>),
    /// Ends the file that the last header started.
    End(Box<End>),
}

/// How a file of the chain ended.
#[derive(Debug, Clone)]
pub(crate) struct End {
    /// The CRC, or the place where it is missing.
    pub(crate) place: Place,
    /// `None` if the file ends without one.
    pub(crate) crc: Option<Crc>,
    /// Whether every record was read, so that a message which was not seen is really absent.
    pub(crate) whole: bool,
    /// The declared data size, if the records proved it wrong.
    pub(crate) wrong_size: Option<u32>,
}

/// The CRC at the end of a file, and the right one.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Crc {
    pub(crate) stored: u16,
    pub(crate) computed: u16,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum State {
    BeforeHeader,
    /// Reading records up to the declared end.
    Records,
    /// Reading records for as long as there are any, because the declared size is too small.
    PastDeclaredEnd,
    Done,
}

/// An event that does not borrow yet.
enum Step {
    Header,
    Definition(usize),
    Record(RecordHeader),
    Damage(Box<Damage>),
    End(Box<End>),
}

/// What a reader can hand on to the next one, to spare it work. No event depends on it.
#[derive(Default)]
pub(crate) struct Storage {
    buffer: Vec<u8>,
    definitions: Box<[Definition; LOCAL_TYPES]>,
    pub(crate) catalogue: Catalogue,
    queued: VecDeque<Step>,
}

pub(crate) struct Reader<R> {
    input: Input<R>,
    state: State,
    header: Header,
    declared_end: u64,
    wrong_size: Option<u32>,
    definitions: Box<[Definition; LOCAL_TYPES]>,
    catalogue: Catalogue,
    /// The reference for compressed timestamps.
    time: Option<u32>,
    queued: VecDeque<Step>,
}

impl<R: Read> Reader<R> {
    pub(crate) fn new(source: R) -> Self {
        Self::reusing(Storage::default(), source)
    }

    pub(crate) fn reusing(storage: Storage, source: R) -> Self {
        let Storage { buffer, definitions, catalogue, mut queued } = storage;
        queued.clear();
        Self {
            input: Input::new(source, buffer),
            state: State::BeforeHeader,
            header: Header::default(),
            declared_end: 0,
            wrong_size: None,
            definitions,
            catalogue,
            time: None,
            queued,
        }
    }

    pub(crate) fn into_storage(self) -> Storage {
        let Self { input, definitions, catalogue, queued, .. } = self;
        Storage { buffer: input.into_buffer(), definitions, catalogue, queued }
    }

    #[inline]
    pub(crate) fn next(&mut self) -> io::Result<Option<Event<'_>>> {
        if let Some(header) = self.usual_record() {
            return Ok(Some(Event::Record(self.take_record(header))));
        }
        Ok(self.step()?.map(|step| match step {
            Step::Header => Event::Header(&self.header),
            Step::Definition(local) => Event::Definition(&self.definitions[local]),
            Step::Record(header) => Event::Record(self.take_record(header)),
            Step::Damage(damage) => Event::Damage(damage),
            Step::End(end) => Event::End(end),
        }))
    }

    /// Gives `take` the data records that [`Self::next`] would, for as long as nothing else comes.
    /// With each it gives the buffered bytes from the record's start on.
    #[inline]
    pub(crate) fn each_usual_record(&mut self, mut take: impl FnMut(&Record<'_>, &[u8])) {
        let (start, mut time) = (self.input.offset(), self.time);
        let (mut rest, mut offset) = (self.usual_bytes(), start);
        while let Some((bytes, definition)) = self.leading_record(rest) {
            take(&Record::new(offset, bytes, definition, &mut time), rest);
            (rest, offset) = (&rest[bytes.len()..], offset + bytes.len() as u64);
        }
        self.time = time;
        self.input.consume((offset - start) as usize);
    }

    /// The buffered bytes that are well clear of any end, where a record needs no second thought.
    #[inline]
    fn usual_bytes(&self) -> &[u8] {
        if self.state != State::Records || !self.queued.is_empty() {
            return &[];
        }
        let (ahead, room) = (self.input.ahead(), self.declared_end - self.input.offset());
        &ahead[..room.min(ahead.len().saturating_sub(CRC_LENGTH) as u64) as usize]
    }

    /// The data record that `bytes` start with, if they hold all of one.
    #[inline]
    fn leading_record<'b>(&self, bytes: &'b [u8]) -> Option<(&'b [u8], &Definition)> {
        let header = RecordHeader(*bytes.first()?);
        let definition = &self.definitions[header.local()];
        if header.is_definition() || definition.record_length == 0 {
            return None;
        }
        Some((bytes.get(..definition.record_length)?, definition))
    }

    /// The header of the next event, if that is a data record that needs no second thought.
    #[inline(always)]
    pub(crate) fn usual_record(&self) -> Option<RecordHeader> {
        self.leading_record(self.usual_bytes()).map(|(record, _)| RecordHeader(record[0]))
    }

    /// Consumes the record that [`Self::usual_record`] found.
    #[inline(always)]
    pub(crate) fn take_record(&mut self, header: RecordHeader) -> Record<'_> {
        let (definition, offset) = (&self.definitions[header.local()], self.input.offset());
        self.input.consume(definition.record_length);
        Record::new(offset, self.input.behind(definition.record_length), definition, &mut self.time)
    }

    #[inline(never)]
    fn step(&mut self) -> io::Result<Option<Step>> {
        loop {
            if let Some(step) = self.queued.pop_front() {
                return Ok(Some(step));
            }
            match self.state {
                State::BeforeHeader => self.read_header()?,
                State::Records | State::PastDeclaredEnd => self.read_record()?,
                State::Done => return Ok(None),
            }
        }
    }

    fn report(&mut self, kind: DamageKind, place: Place) {
        self.queued.push_back(Step::Damage(Box::new(Damage { kind, place })));
    }

    fn read_header(&mut self) -> io::Result<()> {
        self.state = State::Done;
        let offset = self.input.offset();
        let start = self.input.fill(SNIFF_BYTES)?;
        let size = start.first().copied().unwrap_or(0);
        let signed = has_signature(start);
        // A download that stopped within the header is a truncated file, not a file of another
        // kind.
        let cut_before_signature = start.len() < Header::SIGNATURE_AT.end
            && matches!(size, Header::LEGACY_SIZE | Header::SIZE);
        if !signed && offset > 0 {
            return self.read_trailing_bytes();
        } else if !signed && !cut_before_signature {
            let what = sniff::describe(start);
            self.report(DamageKind::NotFit(what), self.input.place(Header::SIGNATURE_AT.end));
        } else if size < Header::LEGACY_SIZE {
            self.report(DamageKind::HeaderSize(size), self.input.place(1));
        } else if let Some(bytes) = start.get(..size.into()) {
            self.header = Header { offset, bytes: bytes.to_vec() };
            self.start_file();
        } else {
            let missing = usize::from(size) + CRC_LENGTH - start.len();
            self.report(DamageKind::Truncated(missing as u64), self.input.place(size.into()));
        }
        Ok(())
    }

    fn read_trailing_bytes(&mut self) -> io::Result<()> {
        let place = self.input.place(Header::SIGNATURE_AT.end);
        self.input.skip_to(u64::MAX)?;
        match self.input.offset() - place.offset {
            0 => {}
            length => self.report(DamageKind::TrailingBytes(length), place),
        }
        Ok(())
    }

    fn start_file(&mut self) {
        self.input.consume_header(self.header.bytes.len());
        self.declared_end = self.header.end() + u64::from(self.header.data_size());
        self.definitions.iter_mut().for_each(Definition::undefine);
        self.time = None;
        self.state = State::Records;
        self.queued.push_back(Step::Header);
        let computed = self.header.computed_crc();
        if let Some(stored) = self.header.stored_crc().filter(|&crc| crc != 0 && crc != computed) {
            self.report(
                DamageKind::HeaderCrc { stored, computed },
                self.header.place(Header::CRC_AT),
            );
        }
    }

    fn read_record(&mut self) -> io::Result<()> {
        // Where the buffer happens to end must not decide how a record is taken.
        if let Some(&first) = self.input.fill(1)?.first() {
            self.input
                .fill(self.definitions[RecordHeader(first).local()].record_length + CRC_LENGTH)?;
        }
        if let Some(header) = self.usual_record() {
            self.queued.push_back(Step::Record(header));
            return Ok(());
        }
        let is_past_end = self.state == State::PastDeclaredEnd;
        let room = if is_past_end { u64::MAX } else { self.declared_end - self.input.offset() };
        let start = self.input.fill(Definition::MAX_LENGTH)?;
        let at_last_crc = is_last_crc(start);
        let next_file = starts_file(start);
        let first = start.first().map(|&byte| (RecordHeader(byte), Definition::length(start)));

        // At the declared end, a CRC that matches or ends the input settles it. Otherwise the size
        // may be wrong.
        if room == 0 {
            let ends = at_last_crc || self.crc_matches();
            return if !ends && self.goes_on()? { Ok(()) } else { self.read_crc(true) };
        }
        // A right CRC before the declared end shows that the size is too large.
        if at_last_crc && (is_past_end || self.crc_matches()) {
            if !is_past_end {
                self.report_data_size();
            }
            return self.read_crc(true);
        }
        let Some((header, definition_length)) = first.filter(|_| !(is_past_end && next_file))
        else {
            return self.end_early(is_past_end, 0);
        };
        let local = header.local();
        let length = if header.is_definition() {
            definition_length
        } else {
            self.definitions[local].record_length
        };
        // Without a definition nothing says where the next record starts.
        if length == 0 {
            self.report(DamageKind::UndefinedLocalType(local as u8), self.input.place(1));
            return self.skip_records(false);
        }
        // A record that crosses the declared end means a size that is too small, or else a broken
        // record.
        if length as u64 > room {
            if self.goes_on()? {
                return Ok(());
            }
            if (self.input.ahead().len() as u64) >= room {
                self.report(
                    DamageKind::Overrun(length as u64 - room),
                    self.input.place(room as usize),
                );
                return self.skip_records(true);
            }
        }
        let offset = self.input.offset();
        let bytes = self.input.fill(length)?;
        if bytes.len() < length {
            return self.end_early(false, length);
        }
        if header.is_definition() {
            self.definitions[local].read_with(bytes, offset, || self.catalogue.resolve(bytes));
            self.input.consume(length);
            self.queued.push_back(Step::Definition(local));
        } else {
            self.queued.push_back(Step::Record(header));
        }
        Ok(())
    }

    fn report_data_size(&mut self) {
        self.wrong_size = Some(self.header.data_size());
        let kind = DamageKind::DataSize(self.header.data_size());
        self.report(kind, self.header.place(Header::DATA_SIZE_AT));
    }

    /// Reads on past the declared end, if records continue there.
    ///
    /// This tells a size that was never patched from a wrong CRC with junk after it.
    fn goes_on(&mut self) -> io::Result<bool> {
        // This is only a trial, so it follows definitions in a copy and consumes nothing.
        let mut lengths: [usize; LOCAL_TYPES] =
            std::array::from_fn(|i| self.definitions[i].record_length);
        let mut rest = self.input.fill(SIZE_LOOKAHEAD)?;
        let mut scratch = Definition::default();
        let mut records = 0;
        while let Some(&byte) =
            rest.first().filter(|_| records < CONVINCING_RECORDS && !is_last_crc(rest))
        {
            let header = RecordHeader(byte);
            let length = if header.is_definition() {
                Definition::length(rest)
            } else {
                lengths[header.local()]
            };
            let Some((record, after)) = rest.split_at_checked(length).filter(|_| length > 0) else {
                break;
            };
            if header.is_definition() {
                scratch.read(record, 0);
                lengths[header.local()] = scratch.record_length;
            }
            (rest, records) = (after, records + 1);
        }
        // Junk can look like one record. So fewer than three count only with other evidence.
        let never_written = self.header.data_size() == 0;
        let goes_on =
            records >= CONVINCING_RECORDS || (records > 0 && (is_last_crc(rest) || never_written));
        if goes_on {
            self.state = State::PastDeclaredEnd;
            self.report_data_size();
        }
        Ok(goes_on)
    }

    fn stored_crc(&self) -> Option<u16> {
        self.input.ahead().first_chunk().copied().map(u16::from_le_bytes)
    }

    fn crc_matches(&mut self) -> bool {
        self.stored_crc() == Some(self.input.crc())
    }

    /// Gives up on this file's records, and goes to its CRC.
    fn skip_records(&mut self, whole: bool) -> io::Result<()> {
        if self.state == State::PastDeclaredEnd {
            self.end(Place::at(self.input.offset()), None, whole);
            self.state = State::Done;
            return Ok(());
        }
        self.input.skip_to(self.declared_end)?;
        self.read_crc(whole)
    }

    /// Ends a file that has no CRC, where `wanted` more bytes of a record were due.
    fn end_early(&mut self, whole: bool, wanted: usize) -> io::Result<()> {
        let place = self.input.place(wanted);
        // Past the declared end the fault is reported already: the file was never finished.
        if self.state != State::PastDeclaredEnd {
            self.input.skip_to(u64::MAX)?;
            let missing =
                (self.declared_end + CRC_LENGTH as u64).saturating_sub(self.input.offset());
            self.report(DamageKind::Truncated(missing), place.clone());
        }
        self.end(place, None, whole);
        if wanted > 0 {
            self.state = State::Done;
        }
        Ok(())
    }

    fn read_crc(&mut self, whole: bool) -> io::Result<()> {
        self.input.fill(CRC_LENGTH)?;
        let Some(stored) = self.stored_crc() else { return self.end_early(whole, CRC_LENGTH) };
        let computed = self.input.crc();
        let place = self.input.place(CRC_LENGTH);
        // The CRC covers the size, so a wrong size usually spoils it: one fault, one report.
        if stored != computed && self.state != State::PastDeclaredEnd {
            let length = self.input.offset() - self.header.end();
            let omits_header = stored == crc_without_start(computed, &self.header.bytes, length);
            self.report(DamageKind::FileCrc { stored, computed, omits_header }, place.clone());
        }
        self.input.consume(CRC_LENGTH);
        self.end(place, Some(Crc { stored, computed }), whole);
        Ok(())
    }

    fn end(&mut self, place: Place, crc: Option<Crc>, whole: bool) {
        let end = End { place, crc, whole, wrong_size: self.wrong_size.take() };
        self.queued.push_back(Step::End(Box::new(end)));
        self.state = State::BeforeHeader;
    }
}

/// Whether `rest` could be a CRC and then either nothing or another file.
fn is_last_crc(rest: &[u8]) -> bool {
    rest.len() == CRC_LENGTH || (rest.len() >= END_LOOKAHEAD && starts_file(&rest[CRC_LENGTH..]))
}

fn starts_file(bytes: &[u8]) -> bool {
    has_signature(bytes) && bytes[0] >= Header::LEGACY_SIZE
}
