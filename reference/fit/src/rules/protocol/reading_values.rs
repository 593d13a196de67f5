//! What a reader owes the values in a record. The runner judges these.

use crate::documents::{FILE_TYPES, PROTOCOL};
use fitconform_core::clauses;

clauses! {
    BIG_ENDIAN = "fit.read.big-endian", PROTOCOL["4.2.1.1", "5.1"], Must Reader Stated Error,
        text: "A reader follows each definition's byte order, for the message number and for every element.",
        why: "Some devices and the Java tools write big-endian files.",
        fix: "Swap each element by itself, and leave the elements of an array in order.";
    UNSIGNED = "fit.read.unsigned", PROTOCOL["4.2.1.4"], Must Reader Stated Error,
        text: "Unsigned base types keep their full range.",
        why: "Read as signed, large values turn negative.",
        fix: "Read them into an unsigned or wider type.";
    SIGNED = "fit.read.signed", PROTOCOL["4.2.1.4"], Must Reader Stated Error,
        text: "Signed base types are in two's complement.",
        why: "Read as unsigned, -5 °C becomes 251 °C.",
        fix: "Extend the sign, for one-byte fields too.";
    FLOAT = "fit.read.float", PROTOCOL["4.2.1.4"], Must Reader Stated Error,
        text: "float32 and float64 are IEEE 754 numbers.",
        why: "Sensor data and most developer fields use them.",
        fix: "Reinterpret the bits; do not convert them as an integer.";
    WIDE = "fit.read.64-bit", PROTOCOL["4.2.1.4"], Must Reader Stated Error,
        text: "The 64-bit integer types are read exactly.",
        why: "Identifiers above 2^53 change when they pass through a float.",
        fix: "Use a 64-bit or arbitrary-precision integer.";
    INVALID = "fit.read.invalid", PROTOCOL["4.2.1.4"], Must Reader Stated Error,
        text: "A base type's invalid value means no data, and no other value does.",
        why: "Otherwise a lost strap reads as 255 bpm, or a true zero is dropped.",
        fix: "Compare with the invalid value of the field's own base type, before scaling.";
    BYTES = "fit.read.bytes", PROTOCOL["4.2.1.4"], Must Reader Stated Error,
        text: "A byte field is invalid only if all its bytes are 0xFF.",
        why: "Identifiers and packed data contain 0xFF.",
        fix: "Judge the field as a whole.";
    ARRAY = "fit.read.array", PROTOCOL["4.2.1.4"], Must Reader Stated Error,
        text: "A field whose size is a multiple of its base type's is an array.",
        why: "Beat intervals and times in zones are arrays.",
        fix: "Read size / element size elements, and scale each.";
    SURPRISE_ARRAY = "fit.read.array-for-scalar", PROTOCOL["4.2.1.4"], Must Reader Stated Error,
        text: "A reader keeps its place after an array in a field for which the profile has one value.",
        why: "The definition decides a field's size, not the profile.",
        fix: "Advance by the declared size.";
    STRING = "fit.read.string", PROTOCOL["4.2.1.4"], Must Reader Stated Error,
        text: "A string is UTF-8, and ends at its first zero.",
        why: "Names have accents, and devices leave old text after the terminator.",
        fix: "Cut at the first zero, then decode as UTF-8.";
    UNTERMINATED = "fit.read.string-unterminated", PROTOCOL["4.2.1.4"], Should Reader Observed Warning,
        text: "A string with no terminator ends with its field.",
        why: "Real encoders size the field to the text.",
        fix: "Take the whole field when it has no zero.";
    BAD_UTF8 = "fit.read.string-not-utf8", PROTOCOL["4.2.1.4"], Should Reader Observed Warning,
        text: "A string that is not UTF-8 does not cost the rest of the file.",
        why: "Devices cut names in the middle of a character.",
        fix: "Replace the bad bytes, or drop that one field.";
    DECLARED_TYPE = "fit.read.declared-type", PROTOCOL["4.2.1.4"], Should Reader Observed Warning,
        text: "A field is read by the base type in its definition, also when the profile has another.",
        why: "Real files differ from the profile in this.",
        fix: "Take the type and its invalid value from the definition.";
    DEVELOPER_FLAG = "fit.read.developer-flag", PROTOCOL["4.2.1.5", "4.1.1"], Must Reader Stated Error,
        text: "A reader allows for developer fields in definitions and records, whether or not it decodes them.",
        why: "Any watch with an add-on data field writes them.",
        fix: "When bit 5 is set, read the extra list and add its sizes to the record's length.";
    DEVELOPER_VALUE = "fit.read.developer-value", PROTOCOL["4.2.1.5"], Must Reader Stated Error,
        text: "A developer field is read by the description that has its developer index and field number.",
        why: "Two developers may use the same field number for different types.",
        fix: "Key descriptions by both numbers.";
    DEVELOPER_LATE = "fit.read.developer-late-description", PROTOCOL["4.2.1.5"], Must Reader Stated Error,
        text: "A description may come after the definition that uses it, if it comes before the data.",
        why: "Some devices write all definitions first.",
        fix: "Look the description up when the data arrives.";
    DEVELOPER_SPARSE = "fit.read.developer-sparse", PROTOCOL["4.2.1.5"], Should Reader Observed Warning,
        text: "A reader accepts developer messages without an application id, a name or units.",
        why: "Bike computers leave them out.",
        fix: "Require only the index, the field number and the base type.";
    DEVELOPER_APART = "fit.read.developer-numbers", PROTOCOL["4.2.1.5"], Must Reader Stated Error,
        text: "A developer field does not replace the native field that has the same number.",
        why: "Developer field 3 is not the heart rate.",
        fix: "Keep developer fields in a collection of their own.";
    DEVELOPER_UNSCALED = "fit.read.developer-unscaled", PROTOCOL["4.2.1.5"], Must Reader Stated Error,
        text: "The scale and offset of a native field are not applied to a developer field that stands in for it.",
        why: "The developer field already holds the plain value.",
        fix: "Pass it on as it is stored.";
    SCALE = "fit.read.scale", PROTOCOL["4.4"], Must Reader Stated Error,
        text: "A stored value is divided by the field's scale, keeping the fraction.",
        why: "Distances are stored in centimetres and speeds in millimetres per second.",
        fix: "Divide in floating point.";
    OFFSET = "fit.read.offset", PROTOCOL["4.4"], Must Reader Stated Error,
        text: "The offset is subtracted after the division by the scale.",
        why: "In the other order, altitudes are 400 m out.",
        fix: "Use stored / scale - offset.";
    SUBFIELD = "fit.read.subfield", PROTOCOL["4.5"], Must Reader Stated Error,
        text: "A dynamic field is read as the subfield that its reference field selects, or else as itself.",
        why: "The same bytes are a voltage in one event and a gear in the next.",
        fix: "Try the subfields in the profile's order, and take the first that matches.";
    SUBFIELD_SCALE = "fit.read.subfield-scale", PROTOCOL["4.5"], Must Reader Stated Error,
        text: "A subfield is read with its own scale, not that of its main field.",
        why: "With the main field's scale, step counts are halved and durations are in milliseconds.",
        fix: "Take the scale, offset and type from the subfield.";
    SUBFIELD_ORDER = "fit.read.subfield-order", PROTOCOL["4.5"], Should Reader Observed Warning,
        text: "A reference field selects a subfield also when it comes later in the record.",
        why: "Devices write the four-byte data field of an event before the one-byte event field.",
        fix: "Read the whole record before you choose subfields.";
    COMPONENTS = "fit.read.components", PROTOCOL["4.6"], Must Reader Stated Error,
        text: "A containing field is expanded into its destination fields, from the low bits up.",
        why: "Gears, scores and enhanced speed exist only as components in many files.",
        fix: "Shift out each component's bits in the profile's order, and apply the component's scale.";
    COMPONENT_BITS = "fit.read.component-bits", PROTOCOL["4.6"], Must Reader Stated Error,
        text: "Components may cross the bytes of an array, and need not be a multiple of 8 bits.",
        why: "Packed speed and distance take 12 bits each.",
        fix: "Treat the array as one little-endian string of bits.";
    COMPONENT_SHORT = "fit.read.component-short", PROTOCOL["4.6"], Must Reader Stated Error,
        text: "Expansion stops without error when the containing field runs out of bits.",
        why: "Heart rate straps write fewer beats than the profile has components.",
        fix: "Expand only the components whose bits are all there.";
    COMPONENT_NESTED = "fit.read.component-nested", PROTOCOL["4.6", "4.5"], Must Reader Stated Error,
        text: "A destination field that has components, itself or in its active subfield, is expanded in turn.",
        why: "Packed speed becomes speed, and that becomes enhanced speed.",
        fix: "Expand recursively.";
    COMPONENT_INVALID = "fit.read.component-invalid", PROTOCOL["4.6"], Should Reader Observed Warning,
        text: "An invalid containing field is not expanded, and does not feed a running total.",
        why: "Devices define packed fields that they never fill, which would read as 41 m/s.",
        fix: "Test for the invalid value before expanding.";
    ACCUMULATE = "fit.read.accumulate", PROTOCOL["4.6"], Should Reader Observed Warning,
        text: "An accumulated component adds its step, modulo its bits, to a running total.",
        why: "Packed distance wraps every 256 m.",
        fix: "Keep a total for each destination field, and add (new - last) mod 2^bits.";
    ACCUMULATE_SEED = "fit.read.accumulate-seed", PROTOCOL["4.6"], Should Reader Observed Warning,
        text: "A full value of the destination field restarts its running total.",
        why: "Heart rate straps send the full beat time once, and only its low 12 bits afterwards.",
        fix: "Set the total from the full value, converted to the component's scale.";
    SYSTEM_TIME = "fit.read.system-time", PROTOCOL["4.7.2"], Should Reader Observed Warning,
        text: "A reader that turns times into dates does so from 0x10000000 up, and not below.",
        why: "A smaller time counts from power-on, and as a date it falls between 1989 and 1998.",
        fix: "Leave a date_time below 0x10000000 as a number of seconds.";
    SUBFIELD_FIRST = "fit.read.subfield-first", PROTOCOL["4.5"], Should Reader Inferred Warning,
        text: "Where two subfields match, the first in the profile is taken.",
        why: "A workout step can match by its duration type and by its target type, and readers should agree.",
        fix: "Keep the profile's order of subfields, and stop at the first match.";
    SUBFIELD_PACKED = "fit.read.subfield-packed", PROTOCOL["4.5", "4.6"], Should Reader Observed Warning,
        text: "A reference field selects a subfield also when it comes from a component.",
        why: "Watches pack the activity type of a monitoring message, and without it steps read as half as many cycles.",
        fix: "Expand components before you choose subfields.";
    UNLISTED = "fit.read.unknown-values", PROTOCOL["4.2.1.4"], Should Reader Inferred Warning,
        text: "A reader that passes on a field that it does not know reads it by its declared base type.",
        why: "Undocumented fields hold data that users look for.",
        fix: "Use the definition's base type and byte order, with no scale, or drop the field.";
    WORKOUT_OFFSETS = "fit.read.workout-offsets", FILE_TYPES["8.1.3"], Must Reader Stated Error,
        text: "A reader keeps absolute heart rate and power targets apart from relative ones.",
        why: "With the offset of 100 or 1000 stripped, 250 W cannot be told from 250% of threshold.",
        fix: "Pass the stored number on, offset included.";
    SUMMARY_FIRST = "fit.read.summary-first", FILE_TYPES["9.1.1"], Must Reader Stated Error,
        text: "A reader gives all records and summaries of an activity whose summaries come first.",
        why: "Current watches write them first.",
        fix: "Read to the end of the file, and match records to laps by time.";
    DISTANCE_RESET = "fit.read.distance-reset", FILE_TYPES["9.1.2"], Must Reader Stated Error,
        text: "A distance of zero at a session boundary is a reset, not a rollover.",
        why: "Older multisport devices start each session at zero.",
        fix: "Never add a wrap to the full distance field.";
}
