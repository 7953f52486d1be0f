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
        columns: Option<usize>,
    },
    Contents,
    Links {
        items: Vec<(String, String)>,
    },
    Anchor {
        text: String,
    },
    Fold {
        text: String,
    },
    Unfold,
}

/// Makes a link's `target` relative, so that it can neither lead to another site nor run a script.
pub(crate) fn relative(target: String) -> String {
    if target.starts_with('#') { target } else { format!("./{target}") }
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

    /// Adds a table of contents, with a link to each section.
    pub fn contents(&mut self) -> &mut Self {
        self.add(Block::Contents)
    }

    /// Adds a row of links, each with its text and the name of a file beside the page.
    pub fn links(
        &mut self,
        links: impl IntoIterator<Item = (impl Into<String>, String)>,
    ) -> &mut Self {
        let items = links.into_iter().map(|(text, file)| (text.into(), relative(file))).collect();
        self.add(Block::Links { items })
    }

    /// Marks a place that a link can reach as `#name`. Following the link opens any
    /// [folds](Self::fold) around it.
    pub fn anchor(&mut self, name: impl Into<String>) -> &mut Self {
        self.add(Block::Anchor { text: name.into() })
    }

    /// Hides what follows, up to [`unfold`](Self::unfold), until the reader clicks on `summary`.
    pub fn fold(&mut self, summary: impl Into<String>) -> &mut Self {
        self.add(Block::Fold { text: summary.into() })
    }

    /// Ends the innermost [fold](Self::fold).
    pub fn unfold(&mut self) -> &mut Self {
        self.add(Block::Unfold)
    }

    /// Adds a table.
    pub fn table(&mut self, table: &Table) -> &mut Self {
        self.add_table(table, None)
    }

    /// Adds a table that is hidden until the reader clicks on `summary`.
    pub fn folded_table(&mut self, summary: impl Into<String>, table: &Table) -> &mut Self {
        self.add_table(table, Some(summary.into()))
    }

    fn add_table(&mut self, table: &Table, folded_as: Option<String>) -> &mut Self {
        let (header, rows) = (table.header.clone(), table.rows.clone());
        self.add(Block::Table { header, numeric: table.numeric_columns(), rows, folded_as })
    }

    /// Adds plots, side by side as far as they fit.
    pub fn charts(&mut self, charts: &[Chart]) -> Result<&mut Self, Error> {
        self.add_charts(charts, None)
    }

    /// Adds plots row by row, in this number of `columns` on a screen of any width.
    pub fn chart_grid(&mut self, charts: &[Chart], columns: usize) -> Result<&mut Self, Error> {
        self.add_charts(charts, Some(columns))
    }

    fn add_charts(&mut self, charts: &[Chart], columns: Option<usize>) -> Result<&mut Self, Error> {
        let images = charts.iter().map(Chart::to_svg).collect::<Result<_, _>>()?;
        Ok(self.add(Block::Charts { images, columns }))
    }

    /// Renders the page as HTML that loads no other file and runs no script.
    pub fn to_html(&self) -> Result<String, Error> {
        // The `.html` in the template's name turns on escaping.
        Environment::new()
            .render_named_str("page.html", include_str!("page.html"), Serde(self))
            .map_err(Error::render)
    }
}

#[test]
fn a_link_stays_beside_the_page() {
    let mut table = Table::new(["name"]);
    table.row([Cell::from("<b>").linked("javascript:alert(\"1\")")]);
    let html = Page::new("").fold("more").table(&table).unfold().to_html().unwrap();
    assert!(
        html.contains("<a href=\".") && !html.contains("<b>") && !html.contains("(\"1"),
        "{html}"
    );
    assert!(html.contains("<details><summary>more</summary>") && html.contains("</details>"));
}

#[test]
fn a_grid_keeps_its_columns() {
    let html = Page::new("").chart_grid(&[], 4).unwrap().charts(&[]).unwrap().to_html().unwrap();
    assert_eq!(html.matches("grid-template-columns: repeat(4, 1fr)").count(), 1);
    assert_eq!(html.matches("style=\"--least").count(), 1);
}
