use serde::Serialize;

use super::latex::latex_char;
use super::{grouped, number};
use crate::Error;

/// A table that can be written as HTML, Markdown, LaTeX or CSV.
#[derive(Debug, Clone, PartialEq)]
pub struct Table {
    pub(super) header: Vec<String>,
    pub(super) rows: Vec<Vec<Cell>>,
}

/// One cell. Text, floats and counts convert into it.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Cell {
    text: String,
    /// For a number, its full precision, which is written to CSV.
    exact: Option<String>,
    tone: Tone,
    link: Option<String>,
}

/// How a cell is highlighted.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Tone {
    /// No highlight.
    Plain,
    /// A good result: green and bold in HTML, and bold in LaTeX.
    Good,
    /// A mixed result: yellow in HTML.
    Mixed,
    /// A bad result: red in HTML.
    Bad,
}

impl Cell {
    /// A number, shown to `digits` significant digits.
    pub fn number(x: f64, digits: usize) -> Self {
        let exact = if x.is_nan() { String::new() } else { format!("{x:?}") };
        Self { text: number(x, digits), exact: Some(exact), ..String::new().into() }
    }

    /// The same cell in another tone.
    #[must_use]
    pub fn toned(self, tone: Tone) -> Self {
        Self { tone, ..self }
    }

    /// Makes the cell a link in HTML, to a file beside the page or to an
    /// [anchor](crate::Page::anchor).
    #[must_use]
    pub fn linked(self, target: impl Into<String>) -> Self {
        Self { link: Some(crate::page::relative(target.into())), ..self }
    }
}

impl From<String> for Cell {
    fn from(text: String) -> Self {
        Self { text, exact: None, tone: Tone::Plain, link: None }
    }
}

impl From<&str> for Cell {
    fn from(text: &str) -> Self {
        text.to_string().into()
    }
}

impl From<f64> for Cell {
    fn from(x: f64) -> Self {
        Self::number(x, 3)
    }
}

impl From<u64> for Cell {
    fn from(count: u64) -> Self {
        Self { text: grouped(count), exact: Some(count.to_string()), ..String::new().into() }
    }
}

impl From<usize> for Cell {
    fn from(count: usize) -> Self {
        (count as u64).into()
    }
}

impl Table {
    /// A table with these columns and no rows.
    pub fn new(header: impl IntoIterator<Item: Into<String>>) -> Self {
        Self { header: header.into_iter().map(Into::into).collect(), rows: Vec::new() }
    }

    /// Adds a row, padded or truncated to the number of columns.
    pub fn row(&mut self, cells: impl IntoIterator<Item = Cell>) {
        let padded = cells.into_iter().chain(std::iter::repeat_with(|| "".into()));
        self.rows.push(padded.take(self.header.len()).collect());
    }

    /// Whether there are no rows.
    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    /// For each column, whether it holds numbers, which are right-aligned.
    pub(super) fn numeric_columns(&self) -> Vec<bool> {
        (0..self.header.len()).map(|j| self.rows.iter().any(|row| row[j].exact.is_some())).collect()
    }

    /// The header and then the rows, with each cell written by `write`.
    fn lines(&self, write: impl Fn(&Cell) -> String) -> Vec<Vec<String>> {
        let header: Vec<Cell> = self.header.iter().map(|name| name.as_str().into()).collect();
        [&header]
            .into_iter()
            .chain(&self.rows)
            .map(|row| row.iter().map(&write).collect())
            .collect()
    }

    /// Markdown with aligned columns, which also reads well in a terminal.
    pub fn to_markdown(&self) -> String {
        let mut lines = self.lines(|cell| escape(&cell.text, markdown_char));
        let width = |j: usize| lines.iter().map(|line| line[j].chars().count()).fold(3, usize::max);
        let columns: Vec<(usize, bool)> =
            (0..self.header.len()).map(width).zip(self.numeric_columns()).collect();
        let rule = |&(width, numeric): &(usize, bool)| {
            "-".repeat(width - 1) + if numeric { ":" } else { "-" }
        };
        lines.insert(1, columns.iter().map(rule).collect());
        let pad = |(text, &(width, numeric)): (&String, &(usize, bool))| match numeric {
            true => format!("| {text:>width$} "),
            false => format!("| {text:width$} "),
        };
        lines
            .iter()
            .map(|line| line.iter().zip(&columns).map(pad).collect::<String>() + "|\n")
            .collect()
    }

    /// A LaTeX `tabular` that needs no package.
    pub fn to_latex(&self) -> String {
        let lines = self.lines(|cell| {
            let text = escape(&cell.text, latex_char);
            let text = match text
                .strip_prefix('-')
                .filter(|rest| cell.exact.is_some() && !rest.is_empty())
            {
                Some(magnitude) => format!("$-${magnitude}"),
                None => text,
            };
            if cell.tone == Tone::Good { format!("\\textbf{{{text}}}") } else { text }
        });
        let columns: String =
            self.numeric_columns().iter().map(|&right| if right { 'r' } else { 'l' }).collect();
        let rows: Vec<String> = lines.iter().map(|line| line.join(" & ") + " \\\\\n").collect();
        let (header, body) = (&rows[0], rows[1..].concat());
        format!(
            "\\begin{{tabular}}{{{columns}}}\n\\hline\n{header}\\hline\n{body}\\hline\n\\end{{tabular}}\n"
        )
    }

    /// CSV with every digit of each number.
    pub fn to_csv(&self) -> Result<String, Error> {
        let mut writer = csv::Writer::from_writer(Vec::new());
        for line in
            self.lines(|cell| cell.exact.clone().unwrap_or_else(|| spreadsheet_text(&cell.text)))
        {
            writer.write_record(line).map_err(Error::render)?;
        }
        String::from_utf8(writer.into_inner().map_err(Error::render)?).map_err(Error::render)
    }
}

/// Returns `text`, with an apostrophe in front if a spreadsheet would take it for a formula.
pub fn spreadsheet_text(text: &str) -> String {
    let risky =
        text.starts_with(['\t', '\r']) || text.trim_start().starts_with(['=', '+', '-', '@']);
    if risky { format!("'{text}") } else { text.into() }
}

fn escape(text: &str, special: fn(char) -> Option<String>) -> String {
    let plain = |c: char| if c.is_control() { ' '.into() } else { c.to_string() };
    text.chars().map(|c| special(c).unwrap_or_else(|| plain(c))).collect()
}

fn markdown_char(c: char) -> Option<String> {
    "\\`*_[]<>|&~$".contains(c).then(|| format!("\\{c}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn hostile() -> Table {
        let mut table = Table::new(["name", "x"]);
        table.row(["<b>&_%|\n".into(), Cell::from(-0.125).toned(Tone::Good)]);
        table.row(["=1+1".into(), 12_345_u64.into()]);
        table
    }

    #[test]
    fn csv_keeps_digits_and_disarms_formulas() {
        assert_eq!(hostile().to_csv().unwrap(), "name,x\n\"<b>&_%|\n\",-0.125\n'=1+1,12345\n");
    }

    #[test]
    fn markdown_is_aligned_and_escaped() {
        let expected = r"| name          |      x |
| ------------- | -----: |
| \<b\>\&\_%\|  | -0.125 |
| =1+1          | 12,345 |
";
        assert_eq!(hostile().to_markdown(), expected);
    }

    #[test]
    fn latex_is_escaped() {
        let row = r"\textless{}b\textgreater{}\&\_\%\textbar{}  & \textbf{$-$0.125} \\";
        assert_eq!(hostile().to_latex().lines().nth(4), Some(row));
    }
}
