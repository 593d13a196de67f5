//! Headers, sizes, CRCs and chains.

use crate::documents::PROTOCOL;
use crate::wire::{Crc, End, Header};
use crate::{Damage, DamageKind};
use fitconform_core::{Breach, Findings, clauses};

clauses! {
    SIGNATURE = "fit.header.signature", PROTOCOL["3.3.1"], Must Writer Stated Error,
        text: "A file starts with a header that has the ASCII characters .FIT at bytes 8 to 11.",
        why: "It is how readers recognise the format.",
        fix: "If this is another format or a failed download, convert it or fetch it again. An encoder writes the header first, in binary mode.";
    HEADER_SIZE = "fit.header.size", PROTOCOL["3.3.1"], Must Writer Stated Error,
        text: "The first byte is the length of the header, which is at least 12.",
        why: "Readers find the first record by it.",
        fix: "Write 14, and a header of 14 bytes.";
    LEGACY = "fit.header.legacy", PROTOCOL["3.3.1"], Should Writer Stated Note,
        text: "The header has 14 bytes or more; the 12-byte form is legacy.",
        why: "The short form has no CRC to protect the data size.",
        fix: "Write a 14-byte header.";
    PROTOCOL_VERSION = "fit.header.protocol-version", PROTOCOL["3.3.1"], Should Writer Inferred Warning,
        text: "The protocol version has major version 1 or 2 in its high four bits.",
        why: "No other version exists, and readers may refuse one that they do not know.",
        fix: "Write 0x20 for version 2.0, or 0x10 for 1.0.";
    DATA_SIZE = "fit.header.data-size", PROTOCOL["3.3.1"], Must Writer Stated Error,
        text: "The header's data size is the length of the records, without the header or the file CRC.",
        why: "Readers stop where it says, so they lose records or take the CRC for one.",
        fix: "After the last record, go back and write the size, then compute both CRCs. `decode --recover` reads such a file.";
    HEADER_CRC = "fit.crc.header", PROTOCOL["3.3.1"], Must Writer Stated Error,
        text: "Bytes 12 and 13 of the header are the CRC of bytes 0 to 11, or zero.",
        why: "Readers refuse the file before its first record.",
        fix: "Compute it again after the data size is filled in, and store it little-endian.";
    FILE_CRC = "fit.crc.file", PROTOCOL["3.3.2"], Must Writer Stated Error,
        text: "The last two bytes of a file are the CRC of what precedes them, little-endian.",
        why: "Readers take a mismatch for corruption and refuse the file.",
        fix: "Compute CRC-16/ARC over the finished header and all records, after any edit.";
    CRC_COVERS_HEADER = "fit.crc.covers-header", PROTOCOL["3.3.2"], Must Writer Observed Error,
        text: "The file CRC covers the header as well as the records.",
        why: "Leaving the header out gives the same sum only while the header has a CRC of its own.",
        fix: "Start the sum at the first byte of the header.";
    COMPLETE = "fit.file.complete", PROTOCOL["3.3", "4.8"], Must Writer Stated Error,
        text: "A file has a whole header, as many bytes of records as the header declares, and a CRC.",
        why: "A truncated file has lost data, and most readers refuse all of it.",
        fix: "Flush and close the file after its CRC, or transfer it again. `decode` prints the messages before the cut.";
    WITHIN_DATA = "fit.record.within-data", PROTOCOL["3.3.3"], Must Writer Stated Error,
        text: "The data section is made of whole records.",
        why: "A reader runs into the CRC while it reads the last record.",
        fix: "Write every field that the definition lists, and count only whole records in the data size.";
    TRAILING = "fit.chain.trailing-bytes", PROTOCOL["3.3.4"], Must Writer Stated Error,
        text: "Whatever follows a file's CRC is another complete FIT file.",
        why: "Readers take it for the next file of a chain, and fail on its header.",
        fix: "Cut the file after its CRC, or mend the next file's header. Truncate a file when you overwrite it.";
    DEFINED = "fit.record.defined", PROTOCOL["4.2", "4.8.2"], Must Writer Stated Error,
        text: "A data record comes after a definition of its local message type, in the same file.",
        why: "Without a definition its length is unknown, so nothing after it can be read.",
        fix: "Write the definition first. If you did, an earlier record is longer or shorter than its own definition says.";
}

pub(crate) fn header(header: &Header, out: &mut Findings) {
    out.exercise(&SIGNATURE);
    out.exercise(&HEADER_SIZE);
    if header.offset > 0 {
        out.exercise(&TRAILING);
    }
    if header.stored_crc().is_some() {
        out.exercise(&HEADER_CRC);
    }
    let size = header.bytes.len();
    out.check(&LEGACY, size >= Header::SIZE.into(), || {
        Breach::new(header.place(0..1), format!("the header has {size} bytes"), "14")
    });
    let version = header.protocol();
    out.check(&PROTOCOL_VERSION, matches!(version >> 4, 1 | 2), || {
        let message = format!(
            "the protocol version {version:#04x} means {}.{}",
            version >> 4,
            version & 0x0F
        );
        Breach::new(header.place(1..2), message, "0x20 or 0x10")
    });
}

pub(crate) fn end(header: &Header, end: &End, out: &mut Findings) {
    if let Some(declared) = end.wrong_size {
        let actual = end.place.offset - header.end();
        let at_least = if end.whole { "" } else { "at least " };
        let message = format!(
            "the header declares a data size of {declared} bytes, but the records take {at_least}{actual}"
        );
        out.breach(&DATA_SIZE, || {
            Breach::new(header.place(Header::DATA_SIZE_AT), message, actual.to_string())
        });
    }
    let Some(Crc { stored, computed }) = end.crc else { return };
    for clause in [&DATA_SIZE, &FILE_CRC, &COMPLETE, &WITHIN_DATA, &TRAILING] {
        out.exercise(clause);
    }
    // After a header with a true CRC the sum is zero, and the two ways of summing agree.
    if stored == computed && crate::wire::crc(&header.bytes) != 0 {
        out.exercise(&CRC_COVERS_HEADER);
    }
}

pub(crate) fn damage(Damage { kind, place }: Damage, out: &mut Findings) {
    let sum = |crc: u16| {
        format!(
            "{} ({crc:#06x}, low byte first)",
            crc.to_le_bytes().map(|byte| format!("{byte:02x}")).join(" ")
        )
    };
    let (clause, expected) = match kind {
        DamageKind::NotFit(_) => {
            (&SIGNATURE, "a FIT header, with .FIT at bytes 8 to 11".to_owned())
        }
        DamageKind::HeaderSize(_) => (&HEADER_SIZE, "12 or more".to_owned()),
        DamageKind::HeaderCrc { computed, .. } => (&HEADER_CRC, sum(computed)),
        // The true size is known only at the end, which reports it.
        DamageKind::DataSize(_) => return,
        DamageKind::Truncated(_) => (&COMPLETE, "the rest of the file, and its CRC".to_owned()),
        DamageKind::Overrun(_) => (&WITHIN_DATA, "a record that ends before the CRC".to_owned()),
        DamageKind::UndefinedLocalType(local) => {
            (&DEFINED, format!("a definition of local type {local} before this"))
        }
        DamageKind::FileCrc { computed, omits_header: true, .. } => {
            (&CRC_COVERS_HEADER, sum(computed))
        }
        DamageKind::FileCrc { computed, .. } => (&FILE_CRC, sum(computed)),
        DamageKind::TrailingBytes(_) => {
            (&TRAILING, "the end of the input, or a header with .FIT".to_owned())
        }
    };
    out.breach(clause, || Breach::new(place, kind.to_string(), expected));
}
