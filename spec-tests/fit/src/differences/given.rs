//! A native field as a library gives it, and whether it has the reference's value.

use crate::compare::{Form, agree, same_name, semicircles};
use crate::decoding::Entry;
use fitconform_fit::profile::{FieldInfo, MessageInfo, Reading};
use fitconform_fit::{BaseType, Field, Message, Value};
use serde_json::Value as Json;

/// An entry of the library's, matched with the profile.
#[derive(Clone, Copy)]
pub(super) struct Given<'m> {
    pub(super) num: u8,
    /// The field or subfield that the library names, if the profile has that name for the number.
    pub(super) reading: Option<&'static Reading>,
    /// Whether it has a name that the profile does not, so that it may mean something else.
    pub(super) is_renamed: bool,
    pub(super) value: &'m Json,
}

impl<'m> Given<'m> {
    /// `None` for a developer field, and for one that neither its number nor its name identifies.
    pub(super) fn new(
        entry: &Entry<'m>,
        info: Option<&'static MessageInfo>,
        message: &Message<'_>,
    ) -> Option<Self> {
        if entry.is_developer {
            return None;
        }
        let value = entry.value;
        let is_named = |reading: &Reading| entry.name.is_some_and(|n| same_name(n, reading.name()));
        let Some(num) = entry.num else {
            let (field, reading) = info?.readings().find(|(_, reading)| is_named(reading))?;
            // In a map by names, a developer's `Power` may stand beside the native `power`.
            let mut described = message.developer_fields().filter_map(|field| field.description());
            let is_developer = described.any(|it| it.name.as_deref() == entry.name);
            if is_developer && message.field(field.num()).is_none() {
                return None;
            }
            return Some(Self {
                num: field.num(),
                reading: Some(reading),
                is_renamed: false,
                value,
            });
        };
        let num = u8::try_from(num).ok()?;
        let field = info.and_then(|info| info.field(num));
        let reading = field.and_then(|field| field.readings().find(|reading| is_named(reading)));
        // Libraries call the fields that they lack `unknown_7` or the like.
        let has_real_name = entry.name.is_some_and(|name| !name.to_lowercase().contains("unknown"));
        Some(Self { num, reading, is_renamed: reading.is_none() && has_real_name, value })
    }

    /// Whether it is the field's stored value, under the reading that the library names.
    /// `stored` says that the library applies no scale.
    pub(super) fn is_right(&self, field: &Field<'_, 'static>, stored: bool) -> bool {
        let (ours, base) = (stored_elements(field), field.base_type());
        let agrees = |reading: Option<&Reading>, value: &Json| {
            let Some(theirs) = Form { reading, base, stored }.elements(value) else { return false };
            // No profile says whether text after a terminator is a leftover, or a second string.
            let is_unknown_text = base == BaseType::String && field.info().is_none();
            let length = if is_unknown_text { theirs.len().min(1) } else { theirs.len() };
            agree(&as_floats_if_scaled(&ours, reading, stored), &theirs[..length], base)
        };
        let Some(reading) = self.reading else {
            // Without a name of ours, the value may be as stored or under any reading.
            let mut readings = field.info().into_iter().flat_map(FieldInfo::readings);
            return agrees(None, self.value) || readings.any(|it| agrees(Some(it), self.value));
        };
        let other_form = || match (reading.units(), reading.type_name()) {
            ("semicircles", _) if !stored => semicircles(self.value),
            (_, "localtime_into_day") => seconds_into_day(self.value),
            _ => None,
        };
        agrees(Some(reading), self.value)
            || other_form().is_some_and(|it| agrees(Some(reading), &it))
    }

    /// Whether it names the value in a way that our profile does not. Names change.
    pub(super) fn has_unknown_name(&self, field: &Field<'_, '_>) -> bool {
        let Some(reading) = self.reading else { return false };
        // A library without subfields may still use the names of one of them.
        let mut readings = field.info().into_iter().flat_map(FieldInfo::readings);
        let has_names = readings.any(|reading| reading.named_values().next().is_some());
        let form = Form { reading: Some(reading), base: field.base_type(), stored: false };
        has_names
            && !reading.type_name().ends_with("date_time")
            && self.items().iter().any(Json::is_string)
            && form.elements(self.value).is_none()
    }

    /// Whether it is in a form of the library's own, such as an object with a key for each bit.
    pub(super) fn has_own_form(&self) -> bool {
        self.items().iter().any(Json::is_object)
    }

    fn items(&self) -> &[Json] {
        self.value.as_array().map_or(std::slice::from_ref(self.value), Vec::as_slice)
    }
}

/// The field's elements as [`Form::elements`] gives them: without trailing invalid ones.
pub(super) fn stored_elements(field: &Field<'_, '_>) -> Vec<Value> {
    let mut elements = field.stored().items().to_vec();
    while elements.pop_if(|last| *last == Value::Invalid).is_some() {}
    elements
}

/// A scaled value may be rounded in any way that keeps its stored value.
fn as_floats_if_scaled(elements: &[Value], reading: Option<&Reading>, stored: bool) -> Vec<Value> {
    let is_scaled = !stored && reading.is_some_and(|reading| reading.scale() != 1.0);
    let convert = |element: &Value| match element.as_f64() {
        Some(number) if is_scaled => Value::Float(number),
        _ => element.clone(),
    };
    elements.iter().map(convert).collect()
}

/// A time of day such as `22:00:00`, as it is stored.
fn seconds_into_day(time: &Json) -> Option<Json> {
    let parts = time.as_str()?.split(':').map(|part| part.parse().ok());
    let [hours, minutes, seconds] = parts.collect::<Option<Vec<f64>>>()?[..] else { return None };
    Some(((hours * 60.0 + minutes) * 60.0 + seconds).round().into())
}
