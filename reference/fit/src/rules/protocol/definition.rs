//! Definition messages.

use super::record_header;
use crate::documents::PROTOCOL;
use crate::wire::{Definition, FieldDef};
use crate::{BaseType, Profile};
use fitconform_core::text::count;
use fitconform_core::{Breach, Findings, clauses};

clauses! {
    RESERVED = "fit.definition.reserved", PROTOCOL["4.2.1"], Must Writer Stated Warning,
        text: "The first byte of a definition's content is zero.",
        why: "It is reserved, and a later protocol may give it a meaning.",
        fix: "Write zero after the record header, then the architecture.";
    MESSAGE_SIZE = "fit.definition.message-size", PROTOCOL["4.2.1"], Should Writer Observed Note,
        text: "A data message takes at most 255 bytes.",
        why: "Revision 2.4 dropped this limit, but readers from before it still have it.",
        fix: "If old devices must read the file, shorten strings and arrays or leave out fields.";
    ARCHITECTURE = "fit.definition.architecture", PROTOCOL["4.2.1.1"], Must Writer Stated Error,
        text: "The architecture byte is 0 for little-endian or 1 for big-endian.",
        why: "With any other value, readers refuse the file or guess the byte order.",
        fix: "Write 0 or 1.";
    FIELD_NUMBER = "fit.field.number", PROTOCOL["4.2.1.4"], Must Writer Stated Warning,
        text: "No field has the number 255.",
        why: "It is the invalid field number, so the field's data is lost.",
        fix: "Use the number that the profile gives the field.";
    UNIQUE = "fit.field.unique", PROTOCOL["4.2.1.4"], Should Writer Inferred Warning,
        text: "A definition lists each field number once.",
        why: "Readers differ on which of the values they keep.",
        fix: "List the field once; for several values, make it an array.";
    SIZE_ZERO = "fit.field.size-zero", PROTOCOL["4.2.1.4"], Should Writer Inferred Warning,
        text: "A field, native or developer, takes at least one byte.",
        why: "An empty field holds nothing, and some readers fail on it.",
        fix: "Leave the field out of the definition.";
    SIZE_MULTIPLE = "fit.field.size-multiple", PROTOCOL["4.2.1.4"], Must Writer Stated Error,
        text: "A field's size is a multiple of the size of its base type.",
        why: "Many readers fail on it, or lose their place and misread every later field.",
        fix: "Declare the base type that you really write, or write its full size.";
    BASE_TYPE = "fit.field.base-type", PROTOCOL["4.2.1.4"], Must Writer Stated Warning,
        text: "A field's base type is one of the 17 that the protocol lists.",
        why: "Readers can only skip the field, and some fail on it.",
        fix: "Use a base type from the protocol's table, such as 0x84 for uint16.";
    ENDIAN_BIT = "fit.field.endian-bit", PROTOCOL["4.2.1.4"], Must Writer Stated Warning,
        text: "Bit 7 of a base type is set exactly when the type takes more than one byte.",
        why: "Readers that compare the whole byte do not recognise the type, or do not swap it.",
        fix: "Write the whole base type byte (0x84), not only its number (4).";
    RESERVED_BITS = "fit.field.reserved-bits", PROTOCOL["4.2.1.4"], Should Writer Inferred Warning,
        text: "Bits 5 and 6 of a base type are zero.",
        why: "They are reserved, and readers that compare the whole byte do not recognise the type.",
        fix: "Clear them.";
    NOT_EMPTY = "fit.definition.not-empty", PROTOCOL["4.2.2"], Must Writer Stated Warning,
        text: "A definition lists at least one field.",
        why: "The protocol's shortest definition has one, and some readers fail on none.",
        fix: "Leave out a message that has nothing to say.";
    REPEATED = "fit.definition.repeated", PROTOCOL["4.8.2"], Should Writer Stated Note,
        text: "A local message type is not given again the definition that it already has.",
        why: "It makes the file larger for nothing.",
        fix: "Remember each local type's definition, and write one only when it changes.";
}

const OLD_SIZE_LIMIT: usize = 255;
const ENDIAN: u8 = 0x80;
const RESERVED_IN_BASE_TYPE: u8 = 0x60;

pub(crate) fn check(definition: &Definition, profile: &Profile, out: &mut Findings) {
    let name = || profile.message_label(definition.num);
    out.check(&REPEATED, !definition.repeated, || {
        Breach::new(
            definition.place(),
            format!("{} is defined again, with no change", name()),
            "only the data record",
        )
    });
    if definition.repeated {
        return;
    }
    record_header::reserved_bit(definition.header(), || definition.byte_place(0), out);
    let reserved = definition.bytes[Definition::RESERVED_AT];
    out.check(&RESERVED, reserved == 0, || {
        let message = format!("the reserved byte of the definition of {} is {reserved}", name());
        Breach::new(definition.byte_place(Definition::RESERVED_AT), message, "0")
    });
    let architecture = definition.bytes[Definition::ARCHITECTURE_AT];
    out.check(&ARCHITECTURE, architecture <= 1, || {
        let message = format!("a definition has architecture {architecture}");
        Breach::new(definition.byte_place(Definition::ARCHITECTURE_AT), message, "0 or 1")
    });
    out.check(&NOT_EMPTY, definition.fields.len() + definition.developer.len() > 0, || {
        let message = format!("the definition of {} has no fields", name());
        Breach::new(definition.byte_place(Definition::COUNT_AT), message, "1 or more")
    });
    let size = definition.record_length - 1;
    out.check(&MESSAGE_SIZE, size <= OLD_SIZE_LIMIT, || {
        Breach::new(
            definition.place(),
            format!("{} takes {size} bytes", name()),
            "at most 255 in all",
        )
    });
    // If all fields are plain, the first exercises every clause and the rest need no look.
    let doubtful = if definition.has_plain_fields { 1 } else { usize::MAX };
    for field in definition.fields.iter().take(doubtful) {
        check_field(definition, field, profile, out);
    }
    for position in 0..definition.developer.len() {
        check_developer_field(definition, position, out);
    }
}

/// A developer field's type is in its description, so only its number and size can be wrong here.
fn check_developer_field(definition: &Definition, position: usize, out: &mut Findings) {
    let field = &definition.developer[position];
    // The top bit keeps these apart from the subjects of native fields.
    let subject = 1 << 31 | u32::from(field.code) << 8 | u32::from(field.num);
    let breach = |problem: &str, expected: &str| {
        let found = format!("developer field {}.{} {problem}", field.code, field.num);
        Breach::new(definition.field_place(field), found, expected)
    };
    out.check(&FIELD_NUMBER, field.num != u8::MAX, || {
        breach("is defined", "a number from 0 to 254")
    });
    let is_same = |other: &FieldDef| other.num == field.num && other.code == field.code;
    out.check_each(&UNIQUE, subject, !definition.developer[..position].iter().any(is_same), || {
        breach("is listed twice in a definition", "each field once")
    });
    out.check_each(&SIZE_ZERO, subject, field.size > 0, || {
        breach("has size 0", "a size of 1 or more")
    });
}

fn check_field(definition: &Definition, field: &FieldDef, profile: &Profile, out: &mut Findings) {
    let subject = field.subject(definition);
    let breach = |problem: String, expected: String| {
        let name = profile.field_label(definition.num, field.num);
        Breach::new(definition.field_place(field), format!("{name} {problem}"), expected)
    };
    out.check(&FIELD_NUMBER, field.num != u8::MAX, || {
        breach("is defined".into(), "a number from 0 to 254".into())
    });
    out.check_each(&UNIQUE, subject, definition.is_first(field) || field.num == u8::MAX, || {
        breach("is listed twice in a definition".into(), "each field once".into())
    });
    out.check_each(&SIZE_ZERO, subject, field.size > 0, || {
        breach("has size 0".into(), "a size of 1 or more".into())
    });

    let (code, declared) = (field.code, BaseType::from_code(field.code));
    out.check_each(&BASE_TYPE, subject, declared.is_some(), || {
        breach(
            format!("has base type {code:#04x}, which does not exist"),
            "a base type number from 0 to 16".into(),
        )
    });
    let Some(base) = declared else { return };
    let misspelt = || {
        breach(format!("has base type byte {code:#04x}"), format!("{:02x} for {base}", base.code()))
    };
    out.check(&ENDIAN_BIT, code & ENDIAN == base.code() & ENDIAN, misspelt);
    out.check(&RESERVED_BITS, code & RESERVED_IN_BASE_TYPE == 0, misspelt);
    out.check_each(&SIZE_MULTIPLE, subject, field.base == base, || {
        let problem = format!("is a {base} with a size of {}", count(field.size, "byte"));
        breach(problem, format!("a size that is a multiple of {}", base.size()))
    });
}
