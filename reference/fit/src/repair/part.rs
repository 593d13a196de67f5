//! One file of a chain, as a list of messages that can be edited and written back.

use super::{Change, clock};
use crate::known::TIMESTAMP;
use crate::salvage::{self, Found};
use crate::wire::{Definition, Header, LOCAL_TYPES, Record, RecordHeader, crc};
use crate::{BaseType, Draft, Profile, Writer};

pub(super) struct Part {
    header: Vec<u8>,
    pub(super) definitions: Vec<Definition>,
    pub(super) pieces: Vec<Piece>,
    /// Whether any messages were lost.
    pub(super) has_lost: bool,
    pub(super) changes: Vec<Change>,
}

/// A data record, or the place where a definition is written.
pub(super) struct Piece {
    /// A whole data record, or only the header of a definition.
    pub(super) bytes: Vec<u8>,
    /// An index into [`Part::definitions`].
    pub(super) definition: usize,
    /// The time that a compressed header stands for.
    pub(super) compressed_time: Option<u32>,
}

impl Piece {
    fn header(&self) -> RecordHeader {
        RecordHeader(self.bytes[0])
    }

    pub(super) fn is_data(&self) -> bool {
        !self.header().is_definition()
    }
}

impl Part {
    pub(super) fn new(bytes: &[u8], found: &Found) -> Self {
        let mut header = bytes[found.header.clone()].to_vec();
        if header.is_empty() {
            let profile = Profile::builtin().version().unwrap_or(0);
            header = Header::start(Header::LEGACY_SIZE, Header::PROTOCOL_2, profile, 0);
        }
        header[Header::SIGNATURE_AT].copy_from_slice(Header::SIGNATURE);
        let piece = |item: &salvage::Item| Piece {
            bytes: match item.header.is_definition() {
                true => vec![item.header.0],
                false => bytes[item.start..item.end].to_vec(),
            },
            definition: item.definition,
            compressed_time: None,
        };
        let declared_end = salvage::declared_end(bytes, &found.header);
        let is_cut = !found.has_crc && declared_end.is_some_and(|end| end > found.records_end);
        let mut part = Self {
            header,
            definitions: found.definitions.clone(),
            pieces: found.items.iter().map(piece).collect(),
            has_lost: !found.gaps.is_empty() || is_cut,
            changes: Vec::new(),
        };
        clock::resolve_compressed_times(&mut part, found);
        part
    }

    pub(super) fn record<'a>(&'a self, piece: &'a Piece) -> Record<'a> {
        salvage::record(&piece.bytes, &self.definitions[piece.definition])
    }

    /// The data records of one message, each with its index in `pieces`.
    pub(super) fn messages(&self, num: u16) -> impl Iterator<Item = (usize, Record<'_>)> {
        self.data().filter(move |(_, record)| record.num() == num)
    }

    pub(super) fn data(&self) -> impl Iterator<Item = (usize, Record<'_>)> {
        let data = self.pieces.iter().enumerate().filter(|(_, piece)| piece.is_data());
        data.map(|(index, piece)| (index, self.record(piece)))
    }

    /// Puts each draft before the piece with its index. Drafts with one index keep their order.
    pub(super) fn insert(&mut self, mut drafts: Vec<(usize, Draft)>) {
        drafts.sort_by_key(|(index, _)| *index);
        let mut old = std::mem::take(&mut self.pieces).into_iter();
        let mut moved = 0;
        for (index, draft) in drafts {
            self.pieces.extend(old.by_ref().take(index - moved));
            moved = index;
            // A draft that does not fit its fields is left out, and the last check reports that.
            let piece = self.encode(&draft);
            self.pieces.extend(piece);
        }
        self.pieces.extend(old);
    }

    fn encode(&mut self, draft: &Draft) -> Option<Piece> {
        let mut writer = Writer::new(Profile::builtin());
        writer.write(draft).ok()?;
        let file = writer.finish().ok()?;
        let records = &file[Header::SIZE.into()..file.len() - salvage::CRC_LENGTH];
        let (definition, data) = records.split_at(Definition::length(records));
        self.definitions.push(salvage::definition(definition));
        let definition = self.definitions.len() - 1;
        Some(Piece { bytes: data.to_vec(), definition, compressed_time: None })
    }

    /// The file, with its size and CRCs right, and a definition wherever one is needed.
    pub(super) fn bytes(&self) -> Vec<u8> {
        let mut out = self.header.clone();
        let mut in_force = [None; LOCAL_TYPES];
        let mut clock = None;
        for piece in &self.pieces {
            let (local, definition) = (piece.header().local(), &self.definitions[piece.definition]);
            if !piece.is_data() {
                out.push(piece.bytes[0]);
                out.extend(&definition.bytes[1..]);
                in_force[local] = Some(piece.definition);
                continue;
            }
            let read_time = Record::new(0, &piece.bytes, definition, &mut clock).timestamp;
            if let Some(time) = piece.compressed_time.filter(|&time| Some(time) != read_time)
                && write_with_full_time(piece, definition, time, &mut out)
            {
                (clock, in_force[local]) = (Some(time), None);
                continue;
            }
            if in_force[local].replace(piece.definition) != Some(piece.definition) {
                out.push(definition_header(definition, local));
                out.extend(&definition.bytes[1..]);
            }
            out.extend(&piece.bytes);
        }
        self.seal(out)
    }

    fn seal(&self, mut file: Vec<u8>) -> Vec<u8> {
        let data_size = (file.len() - self.header.len()) as u32;
        file[Header::DATA_SIZE_AT].copy_from_slice(&data_size.to_le_bytes());
        // A header CRC of zero means that none was computed, and may stay so.
        if self.header.get(Header::CRC_AT).is_some_and(|stored| stored != [0, 0]) {
            let sum = crc(&file[..Header::CRC_AT.start]);
            file[Header::CRC_AT].copy_from_slice(&sum.to_le_bytes());
        }
        file.extend(crc(&file).to_le_bytes());
        file
    }
}

fn definition_header(definition: &Definition, local: usize) -> u8 {
    RecordHeader::DEFINITION | (definition.bytes[0] & RecordHeader::DEVELOPER) | local as u8
}

/// Writes a record that had a compressed header, under a definition that has a timestamp too.
/// Returns `false` if the definition has no room for one.
fn write_with_full_time(
    piece: &Piece,
    definition: &Definition,
    time: u32,
    out: &mut Vec<u8>,
) -> bool {
    let Some(count) = definition.bytes[Definition::COUNT_AT].checked_add(1) else { return false };
    let local = piece.header().local();
    out.push(definition_header(definition, local));
    out.extend(&definition.bytes[1..Definition::COUNT_AT]);
    out.extend([count, TIMESTAMP, 4, BaseType::Uint32.code()]);
    out.extend(&definition.bytes[Definition::COUNT_AT + 1..]);
    out.push(local as u8);
    definition.order.write(time.into(), 4, out);
    out.extend(&piece.bytes[1..]);
    true
}
