//! Mends mistakes in the values, which is done only on request.

use super::Change;
use super::part::Part;
use crate::known::{TIMESTAMP, record};
use crate::patch::{blank, is_time, overwrite};
use crate::time::{EPOCH, FIRST_DATE};
use crate::wire::{Definition, FieldDef};
use crate::{BaseType, Number, Profile, salvage};
use fitconform_core::text::count;

pub(super) const UNIX_SECONDS: &str = "fit.time.unix-seconds";
pub(super) const DEGREES: &str = "fit.position.degrees";
pub(super) const ZERO_POSITION: &str = "fit.position.zero";
pub(super) const HALF_POSITION: &str = "fit.position.pair";
pub(super) const UNTIMED_RECORD: &str = "fit.activity.record-timestamp";

pub(super) fn mend(part: &mut Part, is_wanted: &dyn Fn(&str) -> bool) {
    if is_wanted(UNIX_SECONDS) {
        let mended = mend_unix_times(part);
        report(part, mended, format!("took 631,065,600 seconds off {}", count(mended, "time")));
    }
    if is_wanted(ZERO_POSITION) {
        let zero = Number::Signed(0);
        let mended = mend_positions(part, |pair| (pair == [zero; 2]).then_some([None; 2]));
        report(part, mended, format!("blanked {} at 0°, 0°", count(mended, "position")));
    }
    if is_wanted(HALF_POSITION) {
        let is_half =
            |[lat, long]: [Number; 2]| (lat == Number::Invalid) != (long == Number::Invalid);
        let mended = mend_positions(part, |pair| is_half(pair).then_some([None; 2]));
        report(part, mended, format!("blanked {}", count(mended, "half position")));
    }
    if is_wanted(DEGREES) {
        let mended = mend_positions(part, from_degrees);
        let positions = count(mended, "position");
        report(part, mended, format!("turned {positions} from whole degrees into semicircles"));
    }
    if is_wanted(UNTIMED_RECORD) {
        let before = part.pieces.len();
        part.pieces.retain(|piece| {
            let definition = &part.definitions[piece.definition];
            let is_record = piece.is_data() && definition.num == record::NUM;
            !is_record
                || piece.compressed_time.is_some()
                || salvage::record(&piece.bytes, definition).has(TIMESTAMP)
        });
        let dropped = before - part.pieces.len();
        report(part, dropped, format!("dropped {} with no time", count(dropped, "record")));
    }
}

/// A fix that found nothing that it could mend is no change.
fn report(part: &mut Part, mended: usize, message: String) {
    part.changes.extend((mended > 0).then(|| Change::new(message)));
}

/// Returns how many times were changed.
fn mend_unix_times(part: &mut Part) -> usize {
    const AHEAD: u64 = EPOCH as u64;
    /// 2035 to 2064 in FIT seconds, which the checker takes for Unix seconds on sight.
    const PLAINLY_UNIX: std::ops::Range<u64> = 1_420_156_800..2_366_928_000;
    const MONTH: u64 = 30 * 86_400;
    let times = |definition: &Definition, bytes: &[u8]| -> Vec<(FieldDef, u64)> {
        let record = salvage::record(bytes, definition);
        let fields = definition.fields.iter().filter(|field| is_time(&record, field));
        fields.filter_map(|field| Some((*field, field.first(bytes).as_u64()?))).collect()
    };
    let all = part.data().flat_map(|(_, record)| times(record.definition, record.bytes));
    // Taken as it will be, or a second repair would start from another time and find more.
    let as_meant = |time: u64| if PLAINLY_UNIX.contains(&time) { time - AHEAD } else { time };
    let earliest =
        all.map(|(_, time)| as_meant(time)).filter(|&time| time >= FIRST_DATE).min().unwrap_or(0);
    let is_unix = |time: u64| {
        // A time that would still look like Unix seconds is some other mistake.
        time.checked_sub(AHEAD).is_some_and(|mended| !PLAINLY_UNIX.contains(&mended))
            && (PLAINLY_UNIX.contains(&time) || time.abs_diff(earliest + AHEAD) <= MONTH)
    };
    let mut mended = 0;
    for piece in part.pieces.iter_mut().filter(|piece| piece.is_data()) {
        let definition = &part.definitions[piece.definition];
        for (field, time) in times(definition, &piece.bytes) {
            if is_unix(time) {
                overwrite(&mut piece.bytes, &field, definition.order, time - AHEAD);
                mended += 1;
            }
        }
        // The epochs are a multiple of 32 seconds apart, so compressed headers stay right.
        if let Some(time) = piece.compressed_time.as_mut().filter(|time| is_unix((**time).into())) {
            *time = time.saturating_sub(AHEAD as u32);
        }
    }
    mended
}

fn from_degrees(pair: [Number; 2]) -> Option<[Option<i32>; 2]> {
    let [Number::Signed(lat @ -90..=90), Number::Signed(long @ -360..=360)] = pair else {
        return None;
    };
    // A longitude past 180° wraps round, as the cast does.
    let semicircles = |degrees: i64| Some(((degrees << 31) / 180) as i32);
    ((lat, long) != (0, 0)).then(|| [semicircles(lat), semicircles(long)])
}

/// Replaces each latitude and longitude for which `mend` has new ones. Returns how many.
fn mend_positions(
    part: &mut Part,
    mend: impl Fn([Number; 2]) -> Option<[Option<i32>; 2]>,
) -> usize {
    let pairs: Vec<_> = part.definitions.iter().map(position_fields).collect();
    let mut mended = 0;
    for piece in part.pieces.iter_mut().filter(|piece| piece.is_data()) {
        let order = part.definitions[piece.definition].order;
        for pair in &pairs[piece.definition] {
            let read = |field: Option<FieldDef>| {
                field.map_or(Number::Invalid, |it| it.first(&piece.bytes))
            };
            let Some(values) = mend(pair.map(read)) else { continue };
            for (field, value) in pair.iter().zip(values) {
                match (field, value) {
                    (Some(field), Some(value)) => {
                        overwrite(&mut piece.bytes, field, order, value as u64)
                    }
                    (Some(field), None) => {
                        blank(&mut piece.bytes[field.range()], field.base, order)
                    }
                    (None, _) => {}
                }
            }
            mended += 1;
        }
    }
    mended
}

/// The latitude and longitude of each position that the message may have.
fn position_fields(definition: &Definition) -> Vec<[Option<FieldDef>; 2]> {
    let Some(message) = Profile::builtin().message(definition.num) else { return Vec::new() };
    let pairs = message.fields().iter().filter_map(|lat| {
        let (long, _) =
            message.field_named(&format!("{}_long", lat.name().strip_suffix("_lat")?))?;
        Some([lat.num(), long.num()].map(|num| definition.field(num).copied()))
    });
    pairs.filter(|pair| pair.iter().flatten().all(|field| field.base == BaseType::Sint32)).collect()
}
