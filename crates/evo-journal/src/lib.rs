//! Makes an optimization run survive a crash. Each evaluation is appended to a file, the *journal*,
//! as it finishes. To resume, the algorithm is started again and is given the recorded results, so
//! none of its state has to be stored.
//!
//! The `evo` command and the Python package also use [`JournaledRun`]. It handles retries, outages
//! and asynchronous workers, but it leaves threads and processes to its caller.
//!
//! ```
//! use evo_journal::{Header, Journal, JournaledRun, Options, Problem, RandomSearch};
//!
//! # let folder = tempfile::tempdir()?;
//! let path = std::path::Path::new("run.jsonl");
//! # let path = &folder.path().join(path);
//! let algorithm = RandomSearch::default();
//! let header = Header::new(Problem::new([(-1.0, 1.0)]), Options::new(100));
//! let first = JournaledRun::create(path, header, &algorithm)?.solve(|x, _| x[0].abs())?;
//!
//! // Later, with a larger budget. Only 50 more evaluations are made.
//! let more = Journal::open(path)?.resume(&algorithm, Some(150))?.solve(|x, _| x[0].abs())?;
//! assert!(more.evaluations == 150 && more.value <= first.value);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod blank_rows;
mod doubts;
mod drift;
mod entry;
mod error;
mod format;
mod ledger;
mod lock;
mod pace;
mod reader;
mod run;
mod segment;
mod settings;
mod watch;
mod writer;

pub use entry::{Entry, Output};
pub use error::Error;
#[doc(no_inline)]
pub use evo_core::{Options, Problem, RandomSearch, Solution, Status, Stop, Variable};
pub use format::Header;
pub use pace::Progress;
pub use reader::Reader;
pub use run::{Journal, JournaledRun};
pub use settings::Settings;
pub use watch::FAILURES_TO_GIVE_UP;
