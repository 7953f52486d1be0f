//! Draws charts as SVG. The viewer renders the text, so no font is needed here.

use std::collections::BTreeSet;

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::axis::Scale;
use super::{Chart, Curve};
use crate::Error;

// The image is drawn at twice its displayed size, because plotters rounds to whole units.
const WIDTH: i32 = 800;
const LEFT: i32 = 140;
const RIGHT: i32 = 760;
const TOP: i32 = 64;
const BOTTOM: i32 = 480;
const LEGEND: i32 = 590;
const LEGEND_ROW: i32 = 36;
const FONT: i32 = 30;
/// A generous mean width of a character.
const CHARACTER: i32 = 14;

/// Okabe and Ito's colours, which people with colour blindness can tell apart.
const COLOURS: [RGBColor; 8] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(30, 30, 30),
    RGBColor(140, 140, 140),
];
const INK: RGBColor = RGBColor(40, 44, 52);
const GRID: RGBColor = RGBColor(228, 230, 234);

type Point = (i32, i32);

pub(super) fn svg(chart: &Chart) -> Result<String, Error> {
    let points = || chart.curves.iter().flat_map(|curve| &curve.points);
    let edges = chart.curves.iter().flat_map(|curve| &curve.band).flat_map(|&(_, a, b)| [a, b]);
    let x = chart.x.fit(points().map(|point| point.0));
    let y = chart.y.fit(points().map(|point| point.1).chain(edges));
    let legend = lay_out_legend(&chart.curves);
    let height = legend.iter().flatten().map(|at| at.1 + LEGEND_ROW).max().unwrap_or(LEGEND - 20);
    let mut svg = String::new();
    {
        let area =
            SVGBackend::with_string(&mut svg, (WIDTH as u32, height as u32)).into_drawing_area();
        area.fill(&WHITE).map_err(Error::render)?;
        let canvas = Canvas { area, x, y };
        canvas.frame(chart)?;
        for (index, curve) in chart.curves.iter().enumerate() {
            canvas.band(curve, curve.colour.unwrap_or(index))?;
        }
        // The first curve is the subject of the plot, so it goes on top.
        for (index, curve) in chart.curves.iter().enumerate().rev() {
            canvas.curve(curve, curve.colour.unwrap_or(index), legend[index])?;
        }
        canvas.area.present().map_err(Error::render)?;
    }
    let natural = format!("width=\"{}\" height=\"{}\" role=\"img\"", WIDTH / 2, height / 2);
    Ok(svg.replacen(&format!("width=\"{WIDTH}\" height=\"{height}\""), &natural, 1))
}

/// The position of each labelled curve's legend entry, in rows under the plot.
fn lay_out_legend(curves: &[Curve]) -> Vec<Option<Point>> {
    let mut next = (24, LEGEND);
    let mut place = |curve: &Curve| {
        let width = 70 + CHARACTER * curve.label.chars().count().min(100) as i32;
        if next.0 > 24 && next.0 + width > WIDTH {
            next = (24, next.1 + LEGEND_ROW);
        }
        next.0 += width;
        (next.0 - width, next.1)
    };
    curves.iter().map(|curve| (!curve.label.is_empty()).then(|| place(curve))).collect()
}

struct Canvas<'a> {
    area: DrawingArea<SVGBackend<'a>, Shift>,
    x: Scale,
    y: Scale,
}

fn pixel(scale: &Scale, place: f64, from: i32, to: i32) -> i32 {
    let share = (place - scale.range.start) / (scale.range.end - scale.range.start);
    from + (share * f64::from(to - from)).round() as i32
}

impl Canvas<'_> {
    fn at(&self, (x, y): (f64, f64)) -> Point {
        (pixel(&self.x, self.x.place(x), LEFT, RIGHT), pixel(&self.y, self.y.place(y), BOTTOM, TOP))
    }

    fn text(&self, text: &str, at: Point, anchor: HPos, font: FontDesc) -> Result<(), Error> {
        // XML has no way to hold most control characters.
        let text =
            text.replace(|c: char| c.is_control() || c == '\u{fffe}' || c == '\u{ffff}', " ");
        let style = font.color(&INK).pos(Pos::new(anchor, VPos::Center));
        self.area.draw_text(&text, &style, at).map_err(Error::render)
    }

    fn path(&self, points: impl Into<Vec<Point>>, style: ShapeStyle) -> Result<(), Error> {
        self.area.draw(&PathElement::new(points, style)).map_err(Error::render)
    }

    fn frame(&self, chart: &Chart) -> Result<(), Error> {
        for &tick in &self.x.ticks {
            let x = pixel(&self.x, tick, LEFT, RIGHT);
            self.path([(x, TOP), (x, BOTTOM)], GRID.stroke_width(2))?;
            self.text(&self.x.label(tick), (x, BOTTOM + 26), HPos::Center, font())?;
        }
        for &tick in &self.y.ticks {
            let y = pixel(&self.y, tick, BOTTOM, TOP);
            self.path([(LEFT, y), (RIGHT, y)], GRID.stroke_width(2))?;
            self.text(&self.y.label(tick), (LEFT - 10, y), HPos::Right, font())?;
        }
        self.path([(LEFT, TOP), (LEFT, BOTTOM), (RIGHT, BOTTOM)], INK.stroke_width(2))?;
        let fitting = (1750.0 / chart.title.chars().count().max(1) as f64).clamp(18.0, 33.0);
        self.text(
            &chart.title,
            (WIDTH / 2, 26),
            HPos::Center,
            font().resize(fitting).style(FontStyle::Bold),
        )?;
        self.text(&chart.x.label, ((LEFT + RIGHT) / 2, BOTTOM + 64), HPos::Center, font())?;
        let upright = font().transform(FontTransform::Rotate270);
        self.text(&chart.y.label, (20, (TOP + BOTTOM) / 2), HPos::Center, upright)
    }

    fn band(&self, curve: &Curve, index: usize) -> Result<(), Error> {
        if curve.band.is_empty() {
            return Ok(());
        }
        let there = curve.band.iter().map(|&(x, edge, _)| self.at((x, edge)));
        let back = curve.band.iter().rev().map(|&(x, _, edge)| self.at((x, edge)));
        let shade = COLOURS[index % COLOURS.len()].mix(0.13);
        self.area.draw(&Polygon::new(corners(there.chain(back)), shade)).map_err(Error::render)
    }

    fn curve(&self, curve: &Curve, index: usize, legend: Option<Point>) -> Result<(), Error> {
        let colour = COLOURS[index % COLOURS.len()];
        // Once the colours repeat, thinner lines tell the curves apart.
        let stroke =
            colour.stroke_width(4_usize.saturating_sub(2 * (index / COLOURS.len())).max(1) as u32);
        let points = curve.points.iter().map(|&point| self.at(point));
        let dot = |at, radius, opacity| {
            self.area
                .draw(&Circle::new(at, radius, colour.mix(opacity).filled()))
                .map_err(Error::render)
        };
        if curve.dots || curve.points.len() == 1 {
            let (radius, opacity) = match curve.points.len() {
                ..20 => (7, 1.0),
                20..150 => (5, 0.85),
                _ => (3, 0.5),
            };
            points
                .collect::<BTreeSet<_>>()
                .into_iter()
                .try_for_each(|at| dot(at, radius, opacity))?;
        } else if let Some(length) = curve.strand {
            let thin = if curve.points.len() > length {
                colour.mix(0.35).stroke_width(2)
            } else {
                colour.stroke_width(6)
            };
            points
                .collect::<Vec<_>>()
                .chunks(length)
                .try_for_each(|strand| self.path(strand, thin))?;
        } else {
            self.path(corners(points), stroke)?;
        }
        let Some((x, y)) = legend else { return Ok(()) };
        if curve.dots {
            dot((x + 20, y), 7, 1.0)?
        } else {
            self.path([(x, y), (x + 34, y)], stroke)?
        }
        self.text(&curve.label, (x + 42, y), HPos::Left, font())
    }
}

fn font() -> FontDesc<'static> {
    ("sans-serif", FONT).into_font()
}

/// The points of a path, without the redundant ones inside a horizontal segment.
fn corners(points: impl Iterator<Item = Point>) -> Vec<Point> {
    let mut kept: Vec<Point> = Vec::new();
    for point in points {
        if matches!(kept[..], [.., a, b] if a.1 == b.1 && b.1 == point.1 && (b.0 - a.0) * (point.0 - b.0) >= 0)
        {
            kept.pop();
        }
        kept.push(point);
    }
    kept
}
