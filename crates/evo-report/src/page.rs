use minijinja::{Environment, value::Serde};
use serde::Serialize;

use super::{Cell, Chart, Table};
use crate::Error;

/// One self-contained HTML page, built from the top down.
#[derive(Debug, Clone, Serialize)]
pub struct Page {
    title: String,
    blocks: Vec<Block>,
}

#[derive(Debug, Clone, Serialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
enum Block {
    Section {
        text: String,
    },
    Heading {
        text: String,
    },
    Paragraph {
        text: String,
    },
    List {
        items: Vec<String>,
    },
    Table {
        header: Vec<String>,
        numeric: Vec<bool>,
        rows: Vec<Vec<Cell>>,
        folded_as: Option<String>,
    },
    Charts {
        images: Vec<String>,
    },
    Contents,
}

impl Page {
    /// An empty page.
    pub fn new(title: impl Into<String>) -> Self {
        Self { title: title.into(), blocks: Vec::new() }
    }

    fn add(&mut self, block: Block) -> &mut Self {
        self.blocks.push(block);
        self
    }

    /// Opens a section.
    pub fn section(&mut self, title: impl Into<String>) -> &mut Self {
        self.add(Block::Section { text: title.into() })
    }

    /// Adds a heading within a section.
    pub fn heading(&mut self, title: impl Into<String>) -> &mut Self {
        self.add(Block::Heading { text: title.into() })
    }

    /// Adds a paragraph.
    pub fn text(&mut self, text: impl Into<String>) -> &mut Self {
        self.add(Block::Paragraph { text: text.into() })
    }

    /// Adds a bulleted list.
    pub fn list(&mut self, items: impl IntoIterator<Item: Into<String>>) -> &mut Self {
        self.add(Block::List { items: items.into_iter().map(Into::into).collect() })
    }

    /// Adds a link to each section.
    pub fn contents(&mut self) -> &mut Self {
        self.add(Block::Contents)
    }

    /// Adds a table.
    pub fn table(&mut self, table: &Table) -> &mut Self {
        self.add_table(table, None)
    }

    /// Adds a table that opens on a click at its `summary`.
    pub fn folded_table(&mut self, summary: impl Into<String>, table: &Table) -> &mut Self {
        self.add_table(table, Some(summary.into()))
    }

    fn add_table(&mut self, table: &Table, folded_as: Option<String>) -> &mut Self {
        let (header, rows) = (table.header.clone(), table.rows.clone());
        self.add(Block::Table { header, numeric: table.numeric_columns(), rows, folded_as })
    }

    /// Adds plots, side by side as far as they fit.
    pub fn charts(&mut self, charts: &[Chart]) -> Result<&mut Self, Error> {
        let images = charts.iter().map(Chart::to_svg).collect::<Result<_, _>>()?;
        Ok(self.add(Block::Charts { images }))
    }

    /// The page, which loads nothing and runs no script.
    pub fn to_html(&self) -> Result<String, Error> {
        // The name's ending turns escaping on.
        Environment::new()
            .render_named_str("page.html", include_str!("page.html"), Serde(self))
            .map_err(Error::render)
    }
}
