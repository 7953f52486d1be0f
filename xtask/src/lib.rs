//! Runs the Rust examples of the manual as doctests.

#[cfg(doctest)]
#[doc = include_str!("../../README.md")]
mod readme {}

#[cfg(doctest)]
#[doc = include_str!("../../docs/rust.md")]
mod rust {}

#[cfg(doctest)]
#[doc = include_str!("../../docs/compare.md")]
mod compare {}

#[cfg(doctest)]
#[doc = include_str!("../../docs/objectives.md")]
mod objectives {}

#[cfg(doctest)]
#[doc = include_str!("../../docs/fits.md")]
mod fits {}
