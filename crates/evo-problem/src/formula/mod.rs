//! Formulas, compiled for a small stack machine.
//!
//! We have our own parser because errors must point at a column, `-x^2` must mean `-(x^2)`, and the
//! functions must give the same results on every platform.

mod lexer;
mod linker;
mod lists;
mod machine;
mod parser;
mod sheet;

pub(crate) use linker::{Linker, names_in};
pub(crate) use lists::Item;
pub(crate) use sheet::{Code, Sheet, Slot};

/// An error in a formula: its byte offset and its message.
#[derive(Debug, PartialEq)]
struct Fault(usize, String);
