//! Whether the numbers of a sample can be a sensor's.
//!
//! The checker reports those that cannot. The decoder goes by them to tell two layouts apart.

use crate::codec::{Quantity, Sample};

/// Twice the accelerometer's 16 g, in m/s².
const MOST_ACCELERATION: f32 = 320.0;
/// Twice the gyroscope's range, in degrees a second.
const MOST_RATE: f32 = 4000.0;

/// What finite numbers of a quantity also have to be.
#[derive(Clone, Copy)]
pub(crate) enum Bound {
    UnitNorm,
    Angle,
    Acceleration,
    Rate,
}

impl Bound {
    pub(crate) fn of(quantity: Quantity) -> Option<Self> {
        match quantity {
            Quantity::Quaternion | Quantity::Dq => Some(Self::UnitNorm),
            Quantity::Euler => Some(Self::Angle),
            Quantity::Acceleration | Quantity::FreeAcceleration => Some(Self::Acceleration),
            Quantity::AngularVelocity => Some(Self::Rate),
            _ => None,
        }
    }

    pub(crate) fn holds(self, floats: &[f32]) -> bool {
        let within = |most: f32| floats.iter().all(|part| part.abs() <= most);
        match self {
            Self::UnitNorm => (libm::sqrtf(floats.iter().map(|x| x * x).sum()) - 1.0).abs() <= 0.01,
            Self::Angle => within(360.0),
            Self::Acceleration => within(MOST_ACCELERATION),
            Self::Rate => within(MOST_RATE),
        }
    }
}

pub(crate) fn is_plausible(sample: &Sample) -> bool {
    let exported = Quantity::EXPORTS.iter().map(|&(_, quantity)| quantity);
    exported.chain([Quantity::FreeAcceleration]).all(|quantity| {
        let Some(floats) = floats(sample, quantity) else { return true };
        is_finite(floats) && Bound::of(quantity).is_none_or(|bound| bound.holds(floats))
    })
}

pub(crate) fn is_finite(floats: &[f32]) -> bool {
    floats.iter().all(|x| x.is_finite())
}

/// The numbers of a quantity, if the sample has it and it is sent as floats.
pub(crate) fn floats(sample: &Sample, quantity: Quantity) -> Option<&[f32]> {
    Some(match quantity {
        Quantity::Quaternion => sample.quaternion.as_ref()?,
        Quantity::Dq => sample.dq.as_ref()?,
        Quantity::Euler => sample.euler.as_ref()?,
        Quantity::FreeAcceleration => sample.free_acceleration.as_ref()?,
        Quantity::Dv => sample.dv.as_ref()?,
        Quantity::Acceleration => sample.acceleration.as_ref()?,
        Quantity::AngularVelocity => sample.angular_velocity.as_ref()?,
        _ => return None,
    })
}
