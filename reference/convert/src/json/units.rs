//! How FIT counts time, and the rounding after a change of unit.

/// The FIT epoch in UNIX seconds.
pub(super) const EPOCH: i64 = 631_065_600;

/// Smaller FIT timestamps count from when the device was switched on.
pub(super) const FIRST_DATE: i64 = 0x1000_0000;

/// `number` to so many decimals, which drops the noise of a change of unit.
pub(super) fn rounded(number: f64, decimals: i32) -> f64 {
    (number * 10f64.powi(decimals)).round() / 10f64.powi(decimals)
}
