//! Reads and evaluates problem files: TOML files that describe formulas or a program to optimize.
//!
//! ```
//! use evo_problem::ProblemFile;
//! use std::sync::atomic::AtomicBool;
//!
//! let text = r#"
//! minimize = "(x - 1)^2 + y"
//! subject_to = ["x + y >= 3"]
//! [variables]
//! x = [0, 5]
//! y = { range = [0, 5], integer = true }
//! "#;
//! let file = ProblemFile::parse(text, "example.toml".as_ref())?;
//! let mut constraints = [0.0];
//! let value = file.evaluate(&[3.0, 2.0], &mut constraints, &AtomicBool::new(false))?;
//! assert_eq!((value, constraints), (6.0, [-2.0]));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub mod document;
mod earlier;
mod error;
mod evaluation;
mod fields;
mod file;
mod fit;
mod folders;
mod formula;
mod importer;
mod notation;
mod outputs;
mod program;
mod schema;
mod source;
mod table;
mod text;
mod variables;

pub use earlier::Earlier;
pub use error::Error;
pub use evo_program::{Failure, Transcript};
pub use file::ProblemFile;
pub use fit::Data;
pub use folders::Folders;
