//! The bytes of one measurement.

use super::context::{ALL, RuleContext};
use super::link::Link;
use crate::Characteristic;
use crate::codec::{Mode, Quantity, Sample, Status};
use crate::documents::SPEC;
use crate::layouts::Layouts;
use crate::plausible::{Bound, floats, is_finite};
use fitconform_core::clauses;
use std::ops::Range;

clauses! {
    CARRIER = "dot.payload.characteristic", SPEC["3.2", "3.3", "3.4"], Must Sensor Stated Error,
        text: "A payload of up to 20 bytes comes on 2004, one of up to 40 on 2003, and a longer one on 2002.",
        why: "Hosts subscribe only to the one that their mode needs.",
        fix: "Choose the characteristic by the size of the mode, before padding.";
    SIZE = "dot.payload.size", SPEC["3.3", "3.2", "3.4"], Must Sensor Stated Error,
        text: "A payload has all the bytes of its mode, and no more than its characteristic holds.",
        why: "Hosts read each quantity at a fixed offset.",
        fix: "Send every quantity of the mode, padded to 20, 40 or 63 bytes.";
    PADDING = "dot.payload.padding", SPEC["3.3", "3.2", "3.4"], Must Sensor Stated Warning,
        text: "The bytes after a payload's last quantity are zero.",
        why: "Other bytes there suggest that the payload is of another mode.",
        fix: "Clear the buffer before filling it.";
    FINITE = "dot.payload.finite", SPEC["3.5"], Should Sensor Inferred Warning,
        text: "Every float of a sample is a finite number.",
        why: "One NaN spoils every sum and filter after it.",
        fix: "Send little-endian IEEE 754 floats.";
    QUATERNION = "dot.payload.quaternion", SPEC["3.5"], Should Sensor Inferred Warning,
        text: "The quaternion and dq have a norm within 1% of 1.",
        why: "Anything else is no rotation, and suggests another layout or byte order.",
        fix: "Normalize, and send w, x, y and z as little-endian floats.";
    EULER = "dot.payload.euler", SPEC["3.5"], Should Sensor Inferred Warning,
        text: "No Euler angle is beyond a full turn.",
        why: "Such a value suggests another layout or byte order.",
        fix: "Send degrees, as little-endian floats.";
    EULER_RANGE = "dot.payload.euler-range", SPEC["3.5"], Should Sensor Inferred Note,
        text: "The angles about x and z are within 180 degrees of zero, and that about y within 90.",
        why: "The vendor's manual defines them so. Others suggest another order or convention.",
        fix: "Send roll, pitch and yaw, in that order.";
    CLIP_COUNT = "dot.payload.clip-count", SPEC["3.5", "3.5.1"], Should Sensor Inferred Note,
        text: "A clip count is not zero when the status says that its sensor is out of range.",
        why: "Hosts look at either one to find clipped samples.",
        fix: "Count each sample that has a clip flag.";
    RANGE = "dot.payload.range", SPEC["3.5"], Should Sensor Inferred Warning,
        text: "No acceleration or angular velocity is beyond twice the sensor's range of 16 g and 2000°/s.",
        why: "Such a value suggests another layout, unit or byte order.",
        fix: "Send m/s² and degrees a second, as little-endian floats.";
    STATUS = "dot.payload.status", SPEC["3.5.1"], Should Sensor Stated Note,
        text: "The status has no bits above MagIsNew.",
        why: "They have no meaning, and suggest another byte order. The vendor's CSV files have the flags shifted.",
        fix: "Send the ten listed bits as a little-endian uint16.";
}

/// Judges a measurement, and gives its sample if the layout is beyond doubt.
pub(super) fn judge(
    carrier: Characteristic,
    bytes: &[u8],
    layouts: &Layouts,
    link: &Link,
    cx: &mut RuleContext<'_>,
) -> Option<Sample> {
    cx.checked.samples += 1;
    let mode = layouts.mode(cx.event.time, carrier, bytes);
    cx.checked.samples_without_mode += u64::from(mode.is_none());
    if let Some((mode, proper)) = mode.zip(mode.and_then(Mode::characteristic)) {
        if proper != carrier {
            let message = format!("a payload comes on {carrier} in {mode}");
            cx.broke(&CARRIER, ALL, &message, format!("it on {proper}"));
            return None;
        }
        cx.held(&CARRIER);
    }
    // Without the mode, a payload still has to be long enough for some mode of its characteristic.
    let smallest = || {
        let modes = Mode::ALL.iter().filter(|mode| mode.characteristic() == Some(carrier));
        modes.filter_map(|mode| mode.size()).min()
    };
    let needed = mode.and_then(Mode::size).or_else(smallest)?;
    let holds = link.is_cut(needed, cx) || (needed..=carrier.size()).contains(&bytes.len());
    cx.check(&SIZE, holds, ALL, || {
        let what = mode.map_or_else(|| format!("on {carrier}"), |mode| format!("of {mode}"));
        let message = format!("the size of a payload {what} is {}", bytes.len());
        (message, format!("{needed} to {} bytes", carrier.size()))
    });
    // Just after a change of mode, the layout is only a guess.
    let mode = mode.filter(|_| holds && layouts.is_settled(cx.event.time))?;
    let sample = Sample::decode(mode, bytes).ok()?;
    if bytes.len() > needed {
        let is_zero = bytes[needed..].iter().all(|&byte| byte == 0);
        cx.check(&PADDING, is_zero, needed..bytes.len(), || {
            (format!("a payload of {mode} has data after its {needed} bytes"), "zeros")
        });
    }
    values(&sample, mode.quantities()?, 0, cx);
    Some(sample)
}

/// Judges the numbers of a sample whose `quantities` start at `offset` in the event's bytes.
pub(super) fn values(
    sample: &Sample,
    quantities: &[Quantity],
    mut offset: usize,
    cx: &mut RuleContext<'_>,
) {
    for &quantity in quantities {
        let span = offset..offset + quantity.size();
        offset = span.end;
        flags(sample, quantity, span.clone(), cx);
        let Some(floats) = floats(sample, quantity) else { continue };
        let message = || format!("{quantity:?} is {floats:?}");
        if !cx.check(&FINITE, is_finite(floats), span.clone(), || (message(), "finite numbers")) {
            continue;
        }
        let Some(bound) = Bound::of(quantity) else { continue };
        let (clause, expected) = match bound {
            Bound::UnitNorm => (&QUATERNION, "a norm of 1"),
            Bound::Angle => (&EULER, "-360 to 360 degrees"),
            Bound::Acceleration => (&RANGE, "at most 16 g"),
            Bound::Rate => (&RANGE, "at most 2000°/s"),
        };
        if !cx.check(clause, bound.holds(floats), span.clone(), || (message(), expected)) {
            continue;
        }
        if let (Quantity::Euler, &[roll, pitch, yaw]) = (quantity, floats) {
            // Half a degree allows for rounding.
            let holds = roll.abs() <= 180.5 && pitch.abs() <= 90.5 && yaw.abs() <= 180.5;
            cx.check(&EULER_RANGE, holds, span, || (message(), "at most 180, 90 and 180 degrees"));
        }
    }
}

/// Judges the status and the clip counts.
fn flags(sample: &Sample, quantity: Quantity, span: Range<usize>, cx: &mut RuleContext<'_>) {
    let Some(Status { bits }) = sample.status else { return };
    let (count, clip_bits) = match quantity {
        Quantity::ClipCountAcc => (sample.clip_count_acc, 0o07),
        Quantity::ClipCountGyr => (sample.clip_count_gyr, 0o70),
        Quantity::Status => {
            let holds = bits < Status::MAG_IS_NEW << 1;
            cx.check(&STATUS, holds, span, || {
                (format!("the status is {bits:#06x}"), "at most 0x03ff")
            });
            return;
        }
        _ => return,
    };
    // A count without a flag is no fault: it may include earlier samples.
    cx.check(&CLIP_COUNT, bits & clip_bits == 0 || count != Some(0), span, || {
        (format!("{quantity:?} is 0 with the status {bits:#06x}"), "at least 1")
    });
}
