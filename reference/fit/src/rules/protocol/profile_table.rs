//! What a library owes the part of the profile that it knows. The runner judges these.

use crate::documents::PROTOCOL;
use fitconform_core::clauses;

clauses! {
    MESSAGES = "fit.read.profile-messages", PROTOCOL["5.1", "4.2.1.2"], Must Reader Stated Error,
        text: "A message that a reader knows has the name that the profile gives its number.",
        why: "Under another message's name, its data is taken for something else.",
        fix: "Generate the table of messages from the profile.";
    FIELDS = "fit.read.profile-fields", PROTOCOL["5.1", "4.4"], Must Reader Stated Error,
        text: "A field that a reader knows has the profile's name, type, scale and offset.",
        why: "A slip in one row of the table gives plausible, wrong values in every file.",
        fix: "Generate the table of fields from the profile. A field may be left unknown.";
    SUBFIELDS = "fit.read.profile-subfields", PROTOCOL["5.1", "4.5"], Must Reader Stated Error,
        text: "A subfield that a reader knows has the profile's references, type, scale and offset.",
        why: "With a wrong reference, a distance is read as a time.",
        fix: "Generate subfields from the profile, with every pair of reference field and value.";
    COMPONENTS = "fit.read.profile-components", PROTOCOL["5.1", "4.6"], Must Reader Stated Error,
        text: "A component that a reader knows has the profile's destination, bits, scale and offset.",
        why: "One wrong width also moves every component after it.",
        fix: "Generate components from the profile, and apply the component's scale, not the destination's.";
    VALUES = "fit.read.profile-values", PROTOCOL["5.1"], Must Reader Stated Error,
        text: "A value that a reader names has a name that some version of the profile gives it.",
        why: "Programs branch on the names of sports, events and devices.",
        fix: "Generate the names from the profile, and give a number for a value that has none.";
    WRITTEN = "fit.write.profile-fields", PROTOCOL["5.1", "4.4"], Must Writer Stated Error,
        text: "A field that an encoder knows is stored with the profile's number, scale and offset.",
        why: "The file is well formed, and every reader gets another value.",
        fix: "Generate the table of fields from the profile. A field may be refused as unknown.";
}
