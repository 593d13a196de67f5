//! Developer data.

use super::content::check_string;
use crate::developer::Descriptions;
use crate::documents::PROTOCOL;
use crate::known::{developer_data_id as id, field_description as description};
use crate::rules::view::missing;
use crate::wire::{Definition, FieldDef, Header, LOCAL_TYPES, Record};
use crate::{BaseType, Description, Number, Profile};
use fitconform_core::text::count;
use fitconform_core::{Breach, Findings, clauses};
use std::collections::BTreeSet;

clauses! {
    VERSION = "fit.developer.protocol-version", PROTOCOL["4.2.1.5"], Must Writer Observed Warning,
        text: "A file with developer fields declares protocol version 2.",
        why: "A version 1 reader accepts the header and then misreads the definition.",
        fix: "Write 0x20 in the second byte of the header.";
    ID_FIRST = "fit.developer.id-first", PROTOCOL["4.2.1.5"], Must Writer Stated Error,
        text: "A developer_data_id comes before the field descriptions that use its index.",
        why: "Readers fail on a description whose developer is unknown, or drop its data.",
        fix: "Write a developer_data_id with this developer_data_index first.";
    ID_INDEX = "fit.developer.id-index", PROTOCOL["4.2.1.5"], Must Writer Stated Warning,
        text: "A developer_data_id has a developer_data_index.",
        why: "No description can refer to it otherwise, and some readers fail on it.",
        fix: "Number the developers from 0.";
    APPLICATION_ID = "fit.developer.application-id", PROTOCOL["4.2.1.5"], Should Writer Stated Note,
        text: "A developer_data_id has an application_id of 16 bytes.",
        why: "It is what tells one developer's fields from another's across files.",
        fix: "Make a UUID for your application once, and always write it.";
    DESCRIPTION_FIELDS = "fit.developer.description-fields", PROTOCOL["4.2.1.5"], Must Writer Stated Error,
        text: "A field_description has a developer data index, a field number and a base type that exists.",
        why: "Without them its data cannot be found or read.",
        fix: "Write developer_data_index, field_definition_number and fit_base_type_id.";
    NAME = "fit.developer.field-name", PROTOCOL["4.2.1.5"], Should Writer Stated Note,
        text: "A field_description has a name.",
        why: "Many readers key developer data by name.",
        fix: "Write field_name.";
    DESCRIBED = "fit.developer.described", PROTOCOL["4.2.1.5"], Must Writer Stated Error,
        text: "A developer field's description comes before its first data.",
        why: "Its type is unknown until then, so readers fail or drop the value.",
        fix: "Write the field_description earlier. It may come after the definition.";
    SIZE_MULTIPLE = "fit.developer.size-multiple", PROTOCOL["4.2.1.5"], Must Writer Stated Error,
        text: "A developer field's size is a multiple of the size of its described base type.",
        why: "Readers fail on it or misread the value.",
        fix: "Make the size in the definition agree with fit_base_type_id.";
    NATIVE_UNITS = "fit.developer.native-units", PROTOCOL["4.2.1.5"], Must Writer Stated Note,
        text: "A developer field that stands in for a native field keeps that field's units.",
        why: "Platforms use it in place of the native value without converting it. Many watch apps do this.",
        fix: "Convert to the profile's units, or leave out native_field_num.";
    NATIVE_UNSCALED = "fit.developer.native-unscaled", PROTOCOL["4.2.1.5"], Must Writer Stated Warning,
        text: "A developer field that stands in for a native field has no scale or offset.",
        why: "Readers use the value as it is stored.",
        fix: "Store the plain value, as a float if it has a fraction.";
    NATIVE_PRECISION = "fit.developer.native-precision", PROTOCOL["4.2.1.5"], Must Writer Stated Note,
        text: "A developer field that stands in for a native field with a fraction is a float.",
        why: "It has no scale, so an integer loses the fraction that the native field keeps.",
        fix: "Describe it as float32.";
}

/// Units are free text, so only these well-known spellings are compared. Each row is one unit.
const UNITS: [&[&str]; 13] = [
    &["m/s", "mps"],
    &["km/h", "kph", "kmh"],
    &["mph", "mi/h"],
    &["min/km"],
    &["min/mi"],
    &["m", "meter", "meters", "metre", "metres"],
    &["km", "kilometers", "kilometres"],
    &["mi", "miles"],
    &["ft", "feet"],
    &["cm", "centimeters", "centimetres"],
    &["mm", "millimeters", "millimetres"],
    &["c", "°c", "celsius"],
    &["f", "°f", "fahrenheit"],
];

fn unit(spelling: &str) -> Option<usize> {
    let spelling = spelling.trim().to_lowercase();
    UNITS.iter().position(|spellings| spellings.contains(&spelling.as_str()))
}

pub(crate) struct Developer<'p> {
    profile: &'p Profile,
    /// The header, if its version is below 2.
    old_version: Option<Header>,
    indexes: BTreeSet<u64>,
    descriptions: Descriptions,
    /// For each local type, whether its records need no further look until a description comes.
    settled: [bool; LOCAL_TYPES],
}

impl<'p> Developer<'p> {
    pub(crate) fn new(profile: &'p Profile, header: &Header) -> Self {
        let old_version = (header.protocol() >> 4 == 1).then(|| header.clone());
        Self {
            profile,
            old_version,
            indexes: BTreeSet::new(),
            descriptions: Descriptions::default(),
            settled: [false; LOCAL_TYPES],
        }
    }

    fn id(&mut self, record: &Record<'_>, out: &mut Findings) {
        self.indexes.extend(record.uint(id::DEVELOPER_DATA_INDEX).filter(|&index| index <= 255));
        let index = id::DEVELOPER_DATA_INDEX;
        out.check(&ID_INDEX, record.has(index), || missing(record, &[index]));
        let size = record.definition.field(id::APPLICATION_ID).map(|field| field.size);
        out.check(&APPLICATION_ID, size == Some(16) && record.has(id::APPLICATION_ID), || {
            let message = "developer_data_id has no application_id of 16 bytes";
            Breach::new(
                record.field_place(id::APPLICATION_ID),
                message,
                "16 bytes that identify the application",
            )
        });
    }

    fn description(&mut self, record: &Record<'_>, out: &mut Findings) {
        self.descriptions.read(record);
        self.settled = [false; LOCAL_TYPES];
        for num in [
            description::DEVELOPER_DATA_INDEX,
            description::FIELD_DEFINITION_NUMBER,
            description::FIT_BASE_TYPE_ID,
        ] {
            let usable = record.uint(num).is_some_and(|value| {
                num != description::FIT_BASE_TYPE_ID || BaseType::from_code(value as u8).is_some()
            });
            out.check_each(&DESCRIPTION_FIELDS, num.into(), usable, || {
                let message = format!(
                    "{} is missing or invalid",
                    self.profile.field_label(description::NUM, num)
                );
                Breach::new(record.field_place(num), message, "a valid value")
            });
        }
        if let Some(index) = record.uint(description::DEVELOPER_DATA_INDEX) {
            out.check(&ID_FIRST, self.indexes.contains(&index), || {
                let message = format!("a field_description uses developer data index {index} before any developer_data_id has it");
                Breach::new(record.field_place(description::DEVELOPER_DATA_INDEX), message, "an earlier developer_data_id")
            });
        }
        out.check(&NAME, record.has(description::FIELD_NAME), || {
            Breach::new(
                record.field_place(description::FIELD_NAME),
                "a field_description has no field_name",
                "a name",
            )
        });
        if record.has(description::NATIVE_FIELD_NUM) {
            for (num, name, neutral) in
                [(description::SCALE, "scale", 1.0), (description::OFFSET, "offset", 0.0)]
            {
                // Writers that zero their structures leave a scale of 0, which also means none.
                let value = Number::as_f64(record.number(num))
                    .filter(|&value| value != neutral && value != 0.0);
                out.check(&NATIVE_UNSCALED, value.is_none(), || {
                    let message = format!(
                        "a developer field that stands in for a native field has {name} {}",
                        value.unwrap_or_default()
                    );
                    Breach::new(record.field_place(num), message, format!("no {name}"))
                });
            }
        }
    }

    /// Returns whether later records under the same definition would get the same answer.
    fn field(&self, record: &Record<'_>, field: &FieldDef, out: &mut Findings) -> bool {
        let subject = u32::from(field.code) << 8 | u32::from(field.num);
        let name = || format!("developer field {}.{}", field.code, field.num);
        let described = self.descriptions.get(field.code, field.num);
        out.check_each(&DESCRIBED, subject, described.is_some(), || {
            Breach::new(
                record.value_place(field),
                format!("{} has data but no description", name()),
                "an earlier field_description",
            )
        });
        let Some(described) = described else { return false };
        let Some(base) = described.base_type else { return true };
        out.check_each(&SIZE_MULTIPLE, subject, usize::from(field.size) % base.size() == 0, || {
            let message =
                format!("{} is a {base} with a size of {}", name(), count(field.size, "byte"));
            Breach::new(
                record.definition.field_place(field),
                message,
                format!("a size that is a multiple of {}", base.size()),
            )
        });
        self.units(record, field, described, subject, out);
        self.precision(record, field, described, subject, out);
        if base == BaseType::String {
            check_string(record, field, name, out);
        }
        base != BaseType::String
    }

    fn precision(
        &self,
        record: &Record<'_>,
        field: &FieldDef,
        described: &Description,
        subject: u32,
        out: &mut Findings,
    ) {
        let native = described.native_field.and_then(|num| self.profile.field(record.num(), num));
        let Some(native) = native.filter(|native| native.main().scale() > 1.0) else { return };
        let Some(base) = described.base_type else { return };
        out.check_each(&NATIVE_PRECISION, subject, base.is_float(), || {
            let native = self.profile.field_label(record.num(), native.num());
            let found = format!(
                "developer field {}.{} stands in for {native}, but as a {base} it has no fraction",
                field.code, field.num
            );
            Breach::new(record.value_place(field), found, "a float32")
        });
    }

    fn units(
        &self,
        record: &Record<'_>,
        field: &FieldDef,
        described: &Description,
        subject: u32,
        out: &mut Findings,
    ) {
        let native = described.native_field.and_then(|num| self.profile.field(record.num(), num));
        let Some((native, units)) = native.zip(described.units.as_deref()) else { return };
        let wanted = native.main().units();
        let same = units.eq_ignore_ascii_case(wanted);
        let Some(agree) =
            unit(units).zip(unit(wanted)).map(|(a, b)| a == b).or(same.then_some(true))
        else {
            return;
        };
        out.check_each(&NATIVE_UNITS, subject, agree, || {
            let native = self.profile.field_label(record.num(), native.num());
            let message = format!(
                "developer field {}.{} stands in for {native}, but is in {units}",
                field.code, field.num
            );
            Breach::new(record.value_place(field), message, format!("a value in {wanted}"))
        });
    }
}

impl Developer<'_> {
    pub(crate) fn prepare(&mut self, definition: &Definition, out: &mut Findings) {
        self.settled[definition.local()] = false;
        if definition.header().has_developer_fields() {
            out.check(&VERSION, self.old_version.is_none(), || {
                let message =
                    "the file has developer fields, but its header declares protocol version 1";
                Breach::new(
                    self.old_version.as_ref().map(|header| header.place(1..2)).unwrap_or_default(),
                    message,
                    "20, for version 2.0",
                )
            });
        }
    }

    /// Whether more records of this local type would get the same answers, until a description comes.
    pub(crate) fn is_done_with(&self, local: usize) -> bool {
        self.settled[local]
    }

    #[inline]
    pub(crate) fn record(&mut self, record: &Record<'_>, out: &mut Findings) {
        if !self.settled[record.local()] {
            self.look_at(record, out);
        }
    }

    #[inline(never)]
    fn look_at(&mut self, record: &Record<'_>, out: &mut Findings) {
        let is_plain = !matches!(record.num(), id::NUM | description::NUM);
        let fields = record.definition.developer.iter();
        self.settled[record.local()] =
            fields.fold(is_plain, |settled, field| self.field(record, field, out) & settled);
        match record.num() {
            id::NUM => self.id(record, out),
            description::NUM => self.description(record, out),
            _ => {}
        }
    }
}
