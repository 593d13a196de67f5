//! Resolves a draft against the profile, into the message that a reader will see.

use super::draft::{DraftDeveloperField, DraftField, Key};
use super::{Draft, WriteError, WriteErrorKind, storing};
use crate::developer::Descriptions;
use crate::expand::Expander;
use crate::message::{DeveloperSlot, Slot};
use crate::profile::{FieldInfo, MessageInfo, Reading};
use crate::{BaseType, Message, Profile, Value};
use fitconform_core::text::{shorten, suggestion};

/// A field of a draft, found in the profile.
struct Found<'d, 'p> {
    num: u8,
    info: Option<&'p FieldInfo>,
    /// The reading that its name chose, if it went by name.
    reading: Option<&'p Reading>,
    draft: &'d DraftField,
}

/// The expanded message, and the running totals after it.
pub(super) fn resolve<'p>(
    draft: &Draft,
    profile: &'p Profile,
    descriptions: &Descriptions,
    expander: &Expander,
) -> Result<(Message<'p>, Expander), WriteError> {
    let mut written = Message::default();
    match &draft.message {
        Key::Num(num) => written.reset(*num, profile.message(*num)),
        Key::Name(name) => {
            let info = profile.message_named(name).ok_or_else(|| {
                let hint = suggestion(name, profile.messages().iter().map(MessageInfo::name));
                WriteError::new(
                    WriteErrorKind::Unknown,
                    shorten(name, 60),
                    format!("the profile has no such message{hint}"),
                )
            })?;
            written.reset(info.num(), Some(info));
        }
    }
    for field in &draft.developer {
        add_developer_field(&mut written, field, descriptions)?;
    }
    let mut fields: Vec<Found<'_, 'p>> = Vec::new();
    for field in &draft.fields {
        let found = find(field, &written, profile)?;
        if fields.iter().any(|earlier| earlier.num == found.num) {
            let place = profile.field_label(written.num, found.num);
            return Err(WriteError::new(
                WriteErrorKind::Conflict,
                place,
                "the field is given twice",
            ));
        }
        fields.push(found);
    }

    // Start without the fields that might come from expansion, and put back those that do not.
    let mut omitted: Vec<bool> =
        fields.iter().map(|field| may_be_expanded(field, &fields)).collect();
    loop {
        let mut message = written.clone();
        for (field, _) in fields.iter().zip(&omitted).filter(|(_, omitted)| !**omitted) {
            add_field(&mut message, field, profile)?;
        }
        // Each try starts from the totals before this message.
        let mut expander = expander.clone();
        expander.expand(&mut message);
        // Containers go first, since putting one back may supply another omitted field.
        let lacking =
            (0..fields.len()).filter(|&at| omitted[at] && !is_reproduced(&fields[at], &message));
        match lacking.max_by_key(|&at| fields[at].info.is_some_and(FieldInfo::may_expand)) {
            Some(at) => omitted[at] = false,
            None => {
                fields.iter().try_for_each(|field| check_subfield(field, &message, profile))?;
                return Ok((message, expander));
            }
        }
    }
}

fn find<'d, 'p>(
    draft: &'d DraftField,
    message: &Message<'p>,
    profile: &Profile,
) -> Result<Found<'d, 'p>, WriteError> {
    let unknown = |name: &str, detail: String| {
        let place = format!("{}.{}", profile.message_label(message.num), shorten(name, 60));
        WriteError::new(WriteErrorKind::Unknown, place, detail)
    };
    match &draft.key {
        Key::Num(u8::MAX) => Err(unknown("255", "255 is not a valid field number".into())),
        Key::Num(num) => Ok(Found {
            num: *num,
            info: message.info.and_then(|info| info.field(*num)),
            reading: None,
            draft,
        }),
        Key::Name(name) => {
            let (info, reading) =
                message.info.and_then(|info| info.field_named(name)).ok_or_else(|| {
                    let names = message
                        .info
                        .into_iter()
                        .flat_map(MessageInfo::readings)
                        .map(|(_, reading)| reading.name());
                    unknown(
                        name,
                        format!("the profile has no such field{}", suggestion(name, names)),
                    )
                })?;
            Ok(Found { num: info.num(), info: Some(info), reading: Some(reading), draft })
        }
    }
}

fn may_be_expanded(field: &Found<'_, '_>, fields: &[Found<'_, '_>]) -> bool {
    let readings = fields.iter().filter_map(|other| other.info).flat_map(FieldInfo::readings);
    field.reading.is_some()
        && readings.flat_map(Reading::components).any(|component| component.field == field.num)
}

/// Whether reading `message` gives the value that the draft has for `field`.
fn is_reproduced(field: &Found<'_, '_>, message: &Message<'_>) -> bool {
    let (Some(reading), Some(expanded)) = (field.reading, message.field(field.num)) else {
        return false;
    };
    let Ok(wanted) = reading.store(&field.draft.value) else { return false };
    let same = |(wanted, got): (&Value, &crate::Number)| match (wanted.as_f64(), got.as_f64()) {
        // Scaling there and back leaves a tiny error.
        (Some(wanted), Some(got)) => (wanted - got).abs() < 1e-3,
        (wanted, got) => wanted == got,
    };
    wanted.items().len() == expanded.numbers().len()
        && wanted.items().iter().zip(expanded.numbers()).all(same)
}

fn add_field<'p>(
    message: &mut Message<'p>,
    field: &Found<'_, 'p>,
    profile: &Profile,
) -> Result<(), WriteError> {
    let DraftField { value, base, .. } = field.draft;
    let base =
        base.or(field.info.map(FieldInfo::base_type)).unwrap_or_else(|| storing::infer(value));
    let reading = field.reading.filter(|_| field.info.is_some_and(|info| info.can_read(base)));
    let content = storing::content(value, base, reading, &mut message.store)
        .map_err(|refusal| refusal.at(profile.field_label(message.num, field.num)))?;
    message.slots.push(Slot::new(field.num, base, field.info, content));
    Ok(())
}

/// A value given for one subfield would be misread if the message selects another.
fn check_subfield(
    field: &Found<'_, '_>,
    message: &Message<'_>,
    profile: &Profile,
) -> Result<(), WriteError> {
    let Some((given, info)) = field.reading.zip(field.info) else { return Ok(()) };
    let Some(&(reference, value)) = given.references().first() else { return Ok(()) };
    let selected = info.select(|num| message.uint(num));
    if std::ptr::eq(selected, given) {
        return Ok(());
    }
    let name = profile.field(message.num, reference).and_then(|info| info.main().name_of(value));
    let detail = format!(
        "this would be read as {}; it needs {} to be, for one, {}",
        selected.name(),
        profile.field_label(message.num, reference),
        name.map_or_else(|| value.to_string(), str::to_owned),
    );
    let place = format!("{}.{}", profile.message_label(message.num), given.name());
    Err(WriteError::new(WriteErrorKind::Conflict, place, detail))
}

fn add_developer_field(
    message: &mut Message<'_>,
    field: &DraftDeveloperField,
    descriptions: &Descriptions,
) -> Result<(), WriteError> {
    let DraftDeveloperField { index, num, ref value, base } = *field;
    let place = || format!("developer field {index}.{num}");
    let described = descriptions.get(index, num).and_then(|description| description.base_type);
    let base = match (base, described) {
        // A decoder gives a badly described field as bytes, and those must go back as they came.
        (Some(BaseType::Byte), _) => BaseType::Byte,
        (Some(given), Some(described)) if given != described => {
            let detail = format!("it is described as {described}, not {given}");
            return Err(WriteError::new(WriteErrorKind::Conflict, place(), detail));
        }
        (_, Some(described)) => described,
        (_, None) => {
            let detail = "no field_description before it gives its base type";
            return Err(WriteError::new(WriteErrorKind::Unknown, place(), detail));
        }
    };
    let content = storing::content(value, base, None, &mut message.store)
        .map_err(|refusal| refusal.at(place()))?;
    message.developer.push(DeveloperSlot { index, num, base, position: 0, content });
    Ok(())
}
