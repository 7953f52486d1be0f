//! Tables, SVG plots and self-contained HTML pages. Text is escaped for each output format, so it
//! is never read as markup or as a spreadsheet formula.
//!
//! ```
//! use evo_report::{Axis, Chart, Curve, Page, Table};
//!
//! let mut table = Table::new(["algorithm", "error"]);
//! table.row(["<b>".into(), 0.000_123_4.into()]);
//! let curve = Curve::line("ours", vec![(1.0, 9.0), (100.0, 0.01)]);
//! let chart = Chart::new("Sphere", Axis::linear("evaluations"), Axis::log("error"), [curve]);
//! let mut page = Page::new("Results");
//! page.table(&table).charts(&[chart])?;
//! assert!(page.to_html()?.contains("&lt;b&gt;"));
//! # Ok::<(), evo_report::Error>(())
//! ```

mod axis;
mod chart;
mod draw;
mod error;
mod latex;
mod number;
mod page;
mod table;

pub use axis::Axis;
pub use chart::{Chart, Curve};
pub use error::Error;
pub use number::{grouped, number};
pub use page::Page;
pub use table::{Cell, Table, Tone, spreadsheet_text};
