//! Range checks for parameters. Each returns an error that names the parameter, and rejects NaN.

use std::{fmt::Debug, ops::RangeInclusive};

use crate::Error;

/// A population holds at most this many coordinates (512 MB).
const MAX_COORDINATES: usize = 1 << 26;
const MAX_MEMBERS: usize = 1_000_000;

fn require(holds: bool, name: &str, value: impl Debug, allowed: &str) -> Result<(), Error> {
    if holds { Ok(()) } else { Err(Error::parameter(name, value, allowed)) }
}

/// Checks that `value` lies in `range`.
pub fn within<T>(name: &str, value: T, range: RangeInclusive<T>) -> Result<(), Error>
where
    T: PartialOrd + Debug,
{
    let allowed = format!("from {:?} to {:?}", range.start(), range.end());
    require(range.contains(&value), name, value, &allowed)
}

/// Checks that `value` is at least `least`.
pub fn at_least<T: Ord + Debug>(name: &str, value: T, least: T) -> Result<(), Error> {
    require(value >= least, name, value, &format!("at least {least:?}"))
}

/// Checks that `value` is between 0 and 1, inclusive.
pub fn fraction(name: &str, value: f64) -> Result<(), Error> {
    within(name, value, 0.0..=1.0)
}

/// Checks that `value` is finite.
pub fn finite(name: &str, value: f64) -> Result<(), Error> {
    require(value.is_finite(), name, value, "a finite number")
}

/// Checks that `value` is finite and above 0.
pub fn positive(name: &str, value: f64) -> Result<(), Error> {
    require(value.is_finite() && value > 0.0, name, value, "a finite number above 0")
}

/// Checks that `value` is finite and not negative.
pub fn non_negative(name: &str, value: f64) -> Result<(), Error> {
    require(value.is_finite() && value >= 0.0, name, value, "a finite number, 0 or more")
}

/// Checks that `size` is at least `least`, and that this many points of `dimension` coordinates fit
/// in memory.
pub fn population(name: &str, size: usize, least: usize, dimension: usize) -> Result<(), Error> {
    within(name, size, least..=MAX_MEMBERS.min(MAX_COORDINATES / dimension.max(1)))
}
