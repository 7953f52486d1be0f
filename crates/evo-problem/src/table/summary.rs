//! Distinguishes a spreadsheet's totals and means from measurements.

/// The labels of summary rows, in lower case.
const LABELS: [&str; 33] = [
    "total",
    "totals",
    "subtotal",
    "sum",
    "sums",
    "mean",
    "means",
    "average",
    "averages",
    "avg",
    "median",
    "min",
    "minimum",
    "max",
    "maximum",
    "std",
    "stdev",
    "stddev",
    "sd",
    "count",
    "summe",
    "gesamt",
    "mittelwert",
    "durchschnitt",
    "somme",
    "moyenne",
    "suma",
    "promedio",
    "totale",
    "totaal",
    "итого",
    "合计",
    "合計",
];

/// Whether a cell such as `Total:` or `Mean of day 1` names a summary.
pub(super) fn is_label(cell: &str) -> bool {
    let mut words = cell.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    let is_listed = |word: &str| {
        word.starts_with(char::is_alphabetic) && LABELS.contains(&&word.to_lowercase()[..])
    };
    cell.len() <= 40 && words.any(is_listed)
}

/// The running sum and count of each column.
#[derive(Clone)]
pub(super) struct Sums(Vec<(f64, usize)>);

impl Sums {
    pub(super) fn new(columns: usize) -> Self {
        Self(vec![(0.0, 0); columns])
    }

    pub(super) fn add(&mut self, numbers: &[(usize, f64)]) {
        for &(column, number) in numbers {
            self.0[column].0 += number;
            self.0[column].1 += 1;
        }
    }

    /// Whether each of `numbers` is the sum or the mean of its column so far, within a relative
    /// `tolerance`. The column must have at least `rows` values.
    pub(super) fn explain(&self, numbers: &[(usize, f64)], rows: usize, tolerance: f64) -> bool {
        numbers.iter().all(|&(column, number)| {
            let (sum, count) = self.0[column];
            let is_near = |exact: f64| (number - exact).abs() <= tolerance * exact.abs();
            count >= rows && (is_near(sum) || is_near(sum / count as f64))
        })
    }
}
