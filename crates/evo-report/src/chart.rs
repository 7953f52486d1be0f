use super::{Axis, draw};
use crate::Error;

/// One plot.
#[derive(Debug, Clone)]
pub struct Chart {
    pub(super) title: String,
    pub(super) x: Axis,
    pub(super) y: Axis,
    pub(super) curves: Vec<Curve>,
}

impl Chart {
    /// A plot of these curves, coloured in their order.
    pub fn new(
        title: impl Into<String>,
        x: Axis,
        y: Axis,
        curves: impl IntoIterator<Item = Curve>,
    ) -> Self {
        Self { title: title.into(), x, y, curves: curves.into_iter().collect() }
    }

    /// A standalone SVG image that scales to its container.
    pub fn to_svg(&self) -> Result<String, Error> {
        draw::svg(self)
    }
}

/// The data of one entry in a plot's legend. Points that are not finite are left out.
#[derive(Debug, Clone)]
pub struct Curve {
    pub(super) label: String,
    pub(super) points: Vec<(f64, f64)>,
    pub(super) band: Vec<(f64, f64, f64)>,
    pub(super) dots: bool,
    pub(super) colour: Option<usize>,
    /// For a curve made of several thin lines, the number of points in each line.
    pub(super) strand: Option<usize>,
}

impl Curve {
    /// A line through the points. An empty label stays out of the legend.
    pub fn line(label: &str, mut points: Vec<(f64, f64)>) -> Self {
        points.retain(|(x, y)| x.is_finite() && y.is_finite());
        Self {
            label: label.into(),
            points,
            band: Vec::new(),
            dots: false,
            colour: None,
            strand: None,
        }
    }

    /// A staircase that holds each value until the next point.
    pub fn steps(label: &str, points: Vec<(f64, f64)>) -> Self {
        let corners = points.windows(2).flat_map(|pair| [pair[0], (pair[1].0, pair[0].1)]);
        Self::line(label, corners.chain(points.last().copied()).collect())
    }

    /// A dot at each point.
    pub fn dots(label: &str, points: Vec<(f64, f64)>) -> Self {
        Self { dots: true, ..Self::line(label, points) }
    }

    /// A thin line for each of `rows`, through its values at x = 0, 1, 2 and so on, as in a
    /// parallel coordinates plot. All rows must have the same length.
    pub fn strands(label: &str, rows: &[Vec<f64>]) -> Self {
        let whole = rows.iter().filter(|row| row.iter().all(|y| y.is_finite()));
        let points = whole.flat_map(|row| row.iter().enumerate().map(|(x, &y)| (x as f64, y)));
        Self {
            strand: rows.first().map(|row| row.len().max(1)),
            ..Self::line(label, points.collect())
        }
    }

    /// Picks the colour with the index `place` in the palette of eight. Index 0 is blue, 1 is red,
    /// 6 is black, and 7 is grey.
    #[must_use]
    pub fn coloured(self, place: usize) -> Self {
        Self { colour: Some(place), ..self }
    }

    /// Drops the points and the part of the band to the left of `x`.
    #[must_use]
    pub fn starting_at(mut self, x: f64) -> Self {
        self.points.retain(|point| point.0 >= x);
        self.band.retain(|edges| edges.0 >= x);
        self
    }

    /// Adds a shaded band. Each item is an x value and the band's two edges at that x.
    #[must_use]
    pub fn with_band(self, mut band: Vec<(f64, f64, f64)>) -> Self {
        band.retain(|(x, a, b)| x.is_finite() && a.is_finite() && b.is_finite());
        Self { band, ..self }
    }
}
