//! Compares the native fields of the messages of one kind, and names the cause of each difference.

use crate::compare::{Form, agree, same_name, semicircles};
use crate::decoding::{Entry, gathered};
use crate::settled::is_settled;
use fitconform_fit::profile::{FieldInfo, MessageInfo, Reading};
use fitconform_fit::{BaseType, Field, Message, Value};
use fitconform_runner::Hello;
use fitconform_runner::comparison::{Comparison, Difference};
use serde_json::Value as Json;
use std::collections::{BTreeMap, BTreeSet};

/// An entry of the library's, matched with the profile.
struct Given<'m> {
    num: u8,
    /// The field or subfield that the library names, if the profile has that name for the number.
    reading: Option<&'static Reading>,
    /// Whether it has a name that the profile does not, so that it may mean something else.
    is_renamed: bool,
    value: &'m Json,
}

enum Outcome {
    Same,
    Missing,
    /// The library's profile differs from ours here.
    Unknown,
    Open(&'static str),
    Differs(&'static str),
}

/// A field that the library leaves out of some messages.
struct Gap {
    first: Difference,
    count: u64,
    /// Whether every profile has the field, so that no library is too old for it.
    is_settled: bool,
}

pub(super) struct Fields<'a> {
    kind: &'a str,
    info: Option<&'static MessageInfo>,
    hello: &'a Hello,
    /// The fields whose value depends on choices that the protocol leaves to the reader.
    open: BTreeSet<u8>,
    /// A gap is a difference only if the library knows the field, which any message may show.
    gaps: BTreeMap<u8, Gap>,
    known: BTreeSet<u8>,
}

impl<'a> Fields<'a> {
    pub(super) fn new(
        kind: &'a str,
        info: Option<&'static MessageInfo>,
        hello: &'a Hello,
        open: BTreeSet<u8>,
    ) -> Self {
        Self { kind, info, hello, open, gaps: BTreeMap::new(), known: BTreeSet::new() }
    }

    pub(super) fn compare(
        &mut self,
        message: &Message<'static>,
        entries: &[Entry<'_>],
        comparison: &mut Comparison,
    ) {
        let given: Vec<_> = entries.iter().filter_map(|it| self.resolve(it, message)).collect();
        let expands = self.hello.offers("fit.decode.components");
        for field in message.fields().filter(|field| expands || !field.is_expanded()) {
            let own: Vec<_> = given.iter().filter(|given| given.num == field.num()).collect();
            let outcome = self.judge(&field, &own, message);
            if !matches!(outcome, Outcome::Missing) && !field.is_expanded() {
                self.known.insert(field.num());
            }
            self.record(outcome, &field, &own, message.offset(), comparison);
        }
        for extra in given.iter().filter(|given| message.field(given.num).is_none()) {
            self.judge_extra(extra, message.offset(), comparison);
        }
    }

    /// Settles the gaps, now that all messages of the kind have been seen.
    pub(super) fn finish(self, comparison: &mut Comparison) {
        for (num, gap) in self.gaps {
            if gap.is_settled || self.known.contains(&num) {
                (0..gap.count).for_each(|_| comparison.differ(gap.first.clone()));
            } else {
                *comparison.unknown.entry(gap.first.subject).or_default() += gap.count;
            }
        }
    }

    fn resolve<'m>(&self, entry: &Entry<'m>, message: &Message<'_>) -> Option<Given<'m>> {
        if entry.is_developer {
            return None;
        }
        let is_named = |reading: &Reading| entry.name.is_some_and(|n| same_name(n, reading.name()));
        let Some(num) = entry.num else {
            // In a map by names, a developer's `Power` may stand beside the native `power`.
            let developer = message.developer_fields().filter_map(|field| field.description());
            let is_developer = developer.into_iter().any(|it| it.name.as_deref() == entry.name);
            let (info, reading) = self.info?.readings().find(|(_, reading)| is_named(reading))?;
            if is_developer && message.field(info.num()).is_none() {
                return None;
            }
            let (num, value) = (info.num(), entry.value);
            return Some(Given { num, reading: Some(reading), is_renamed: false, value });
        };
        let num = u8::try_from(num).ok()?;
        let info = self.info.and_then(|info| info.field(num));
        let reading = info.and_then(|info| info.readings().find(|reading| is_named(reading)));
        // Libraries call the fields that they lack `unknown_7` or the like.
        let has_real_name = entry.name.is_some_and(|name| !name.to_lowercase().contains("unknown"));
        let is_renamed = reading.is_none() && has_real_name;
        Some(Given { num, reading, is_renamed, value: entry.value })
    }

    fn judge(
        &self,
        field: &Field<'_, 'static>,
        given: &[&Given<'_>],
        message: &Message<'_>,
    ) -> Outcome {
        let outcome = self.judge_plainly(field, given);
        if matches!(outcome, Outcome::Same | Outcome::Unknown) {
            return outcome;
        }
        if self.open.contains(&field.num()) && !is_written_without_rival(field, message) {
            return Outcome::Open("values that depend on how a reader expands components");
        }
        if field.info().is_some() && field.reading().is_none() {
            return Outcome::Open("values of fields whose type or size does not fit the profile");
        }
        if field.text().is_some_and(|text| text.contains(char::REPLACEMENT_CHARACTER)) {
            return Outcome::Open("strings that are not UTF-8");
        }
        outcome
    }

    fn judge_plainly(&self, field: &Field<'_, 'static>, given: &[&Given<'_>]) -> Outcome {
        let Some(first) = given.iter().find(|given| !given.value.is_null()) else {
            return Outcome::Missing;
        };
        // A library may give a field twice, as written and as expanded, or an entry for each element.
        let is_right = given.iter().any(|given| self.is_right(field, given, given.value))
            || given.len() > 1 && {
                let all = gathered(given.iter().map(|given| given.value.clone()).collect());
                self.is_right(field, first, &all)
            };
        if is_right {
            return self.judge_subfield(field, given);
        }
        if first.is_renamed || has_unknown_name(field, first) {
            return Outcome::Unknown;
        }
        Outcome::Differs(self.cause(field, first))
    }

    /// Whether `value` is the field's stored value, under the reading that the library names.
    fn is_right(&self, field: &Field<'_, 'static>, given: &Given<'_>, value: &Json) -> bool {
        let (ours, base) = (stored_elements(field), field.base_type());
        let stored = self.hello.is_stored();
        let agrees = |reading: Option<&Reading>, value: &Json| {
            let Some(theirs) = Form { reading, base, stored }.elements(value) else { return false };
            // No profile says whether text after a terminator is a leftover, or a second string.
            let is_unknown_text = base == BaseType::String && field.info().is_none();
            let length = if is_unknown_text { theirs.len().min(1) } else { theirs.len() };
            agree(&as_floats_if_scaled(&ours, reading, stored), &theirs[..length], base)
        };
        let Some(reading) = given.reading else {
            // Without a name of ours, the value may be as stored or under any reading.
            let mut readings = field.info().into_iter().flat_map(FieldInfo::readings);
            return agrees(None, value) || readings.any(|reading| agrees(Some(reading), value));
        };
        let is_position = reading.units() == "semicircles" && !stored;
        agrees(Some(reading), value)
            || is_position && semicircles(value).is_some_and(|it| agrees(Some(reading), &it))
    }

    /// The stored value is right. Is it under the right name?
    fn judge_subfield(&self, field: &Field<'_, 'static>, given: &[&Given<'_>]) -> Outcome {
        let named: Vec<_> = given.iter().filter_map(|given| given.reading).collect();
        let (Some(ours), Some(info), Some(theirs)) = (field.reading(), field.info(), named.first())
        else {
            return Outcome::Same;
        };
        let is_ours = named.iter().any(|reading| reading.name() == ours.name());
        if is_ours || !self.hello.offers("fit.decode.subfields") {
            return Outcome::Same;
        }
        if theirs.name() != info.name() {
            return Outcome::Differs("the library selects another subfield");
        }
        // An older profile may lack the subfield, or the value that selects it.
        Outcome::Unknown
    }

    fn cause(&self, field: &Field<'_, 'static>, given: &Given<'_>) -> &'static str {
        let (ours, base) = (stored_elements(field), field.base_type());
        if field.is_expanded() {
            return match self.is_running_total(field.num()) {
                true => "a running total from components has another value",
                false => "an expanded component has another value",
            };
        }
        if base == BaseType::String {
            return "a string has other text";
        }
        if field.info().is_some_and(|info| info.base_type().size() != base.size()) {
            return "a field with another base type than the profile's has another value";
        }
        let unscaled = Form { reading: None, base, stored: false }.elements(given.value);
        if unscaled.is_some_and(|theirs| agree(&ours, &theirs, base)) {
            return "a value is not scaled";
        }
        if field.numbers().len() > 1 {
            return match field.numbers().iter().any(|number| number.as_f64().is_none()) {
                true => "an array with invalid elements has other elements",
                false => "an array has other elements",
            };
        }
        match field.reading() {
            Some(reading) if reading.type_name().ends_with("date_time") => "a time differs",
            Some(reading) if reading.scale() != 1.0 => "a scaled value differs",
            Some(reading) if reading.named_values().next().is_some() => "a named value differs",
            _ => "a value differs",
        }
    }

    fn is_running_total(&self, num: u8) -> bool {
        let readings = self.info.into_iter().flat_map(MessageInfo::readings);
        let mut components = readings.flat_map(|(_, reading)| reading.components());
        components.any(|component| component.field == num && component.accumulate)
    }

    fn record(
        &mut self,
        outcome: Outcome,
        field: &Field<'_, 'static>,
        given: &[&Given<'_>],
        offset: u64,
        comparison: &mut Comparison,
    ) {
        let kind = self.kind;
        let subject = || match field.name() {
            Some(name) => format!("{kind}.{name}"),
            None => format!("{kind}.{}", field.num()),
        };
        let is_stored = self.hello.is_stored();
        let difference = |cause: &str, library: String| {
            // In the library's own units, so that the two can be compared by eye.
            let reference = if is_stored { field.stored() } else { field.value() };
            Difference::new(cause, reference, library).of(subject(), Some(offset))
        };
        match outcome {
            Outcome::Same => comparison.compared += 1,
            Outcome::Unknown => *comparison.unknown.entry(subject()).or_default() += 1,
            Outcome::Open(why) => comparison.leave_open(why),
            Outcome::Differs(cause) => comparison.differ(difference(cause, show(field, given))),
            Outcome::Missing => {
                let cause = match field.is_expanded() {
                    true => "a component is not expanded",
                    false => "a value is missing",
                };
                let gap = self.gaps.entry(field.num()).or_insert_with(|| Gap {
                    first: difference(cause, "nothing".to_owned()),
                    count: 0,
                    is_settled: field.info().is_some_and(|info| is_settled(kind, info.name())),
                });
                gap.count += 1;
            }
        }
    }

    /// The library gives a field for which the reference has no data.
    fn judge_extra(&self, extra: &Given<'_>, offset: u64, comparison: &mut Comparison) {
        let info = self.info.and_then(|info| info.field(extra.num));
        let (Some(info), Some(reading)) = (info, extra.reading) else { return };
        let base = info.base_type();
        let form = Form { reading: Some(reading), base, stored: self.hello.is_stored() };
        let elements = form.elements(extra.value);
        if elements.as_ref().is_some_and(Vec::is_empty) {
            return;
        }
        if self.open.contains(&extra.num) {
            return comparison.leave_open("values that depend on how a reader expands components");
        }
        let invalid = [Value::Int(base.invalid().into())];
        let is_invalid = |element: &Value| agree(&invalid, std::slice::from_ref(element), base);
        let cause = match elements.is_some_and(|elements| elements.iter().all(is_invalid)) {
            true => "the invalid value comes out as data",
            false => "the library gives a value where the file has none",
        };
        let subject = format!("{}.{}", self.kind, reading.name());
        comparison.differ(Difference::new(cause, "no data", extra.value).of(subject, Some(offset)));
    }
}

/// Whether the file holds the field, and no component gives it another value. It is then the same
/// whether or not a reader expands components over it.
fn is_written_without_rival(field: &Field<'_, '_>, message: &Message<'_>) -> bool {
    let is_rival = |container: Field<'_, '_>| {
        let readings = container.info().into_iter().flat_map(FieldInfo::readings);
        let mut components = readings.flat_map(Reading::components);
        components.any(|it| it.field == field.num()) && container.value() != field.value()
    };
    !field.is_expanded() && !message.fields().any(is_rival)
}

/// The field's elements as [`Form::elements`] gives them: without trailing invalid ones.
fn stored_elements(field: &Field<'_, '_>) -> Vec<Value> {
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

/// Whether the library names a value in a way that our profile does not. Names change.
fn has_unknown_name(field: &Field<'_, '_>, given: &Given<'_>) -> bool {
    let Some(reading) = given.reading else { return false };
    let base = field.base_type();
    let has_names = reading.named_values().next().is_some();
    let is_text = |value: &Json| value.is_string();
    let has_text =
        is_text(given.value) || given.value.as_array().is_some_and(|it| it.iter().any(is_text));
    let is_unreadable =
        Form { reading: Some(reading), base, stored: false }.elements(given.value).is_none();
    has_names && !reading.type_name().ends_with("date_time") && has_text && is_unreadable
}

/// What the library gives, with its name for the field if that is not ours.
fn show(field: &Field<'_, '_>, given: &[&Given<'_>]) -> String {
    let value = gathered(given.iter().map(|given| given.value.clone()).collect());
    let name = given.first().and_then(|given| given.reading).map(Reading::name);
    match name.filter(|name| Some(*name) != field.name()) {
        Some(name) => format!("{value}, as {name}"),
        None => value.to_string(),
    }
}
