//! How an episode sees the box. Bounds that only stand in for none get a focus, and ranges of
//! many decades a [`Warp`].

use evo_core::{Domain, Setup};

/// A focus reaches twice the size of its anchor to each side, and at least this far.
const LEAST_REACH: f64 = 10.0;
/// It also reaches so many times as far as the best point lies.
const MARGIN: f64 = 1.25;
/// Bounds stand in for none if they are so many times wider than the focus about a start.
const AROUND_A_START: f64 = 1e3;
/// Without a start, they do if they reach so far to both sides of 0.
const WITHOUT_A_START: f64 = 1e5;
/// No start is so large. It was drawn at random, since only other variables have one.
const LARGEST_START: f64 = 1e12;

/// For each variable that is as good as unbounded: its index, and the value that it is sought near.
pub(crate) struct Anchors(Vec<(usize, f64)>);

fn reach(anchor: f64) -> f64 {
    LEAST_REACH.max(2.0 * anchor.abs())
}

impl Anchors {
    pub(crate) fn new(Setup { domain, start, .. }: &Setup) -> Self {
        let anchor =
            |j: usize| match start.as_ref().map(|x| x[j]).filter(|x| x.abs() < LARGEST_START) {
                Some(start) => {
                    (domain.span(j) >= AROUND_A_START * 2.0 * reach(start)).then_some((j, start))
                }
                None => (domain.upper()[j].min(-domain.lower()[j]) >= WITHOUT_A_START)
                    .then_some((j, 0.0)),
            };
        Self((0..domain.dimension()).filter_map(anchor).collect())
    }

    /// Focuses `domain` about each anchor, wide enough to hold the `best` point.
    pub(crate) fn focus(&self, domain: &mut Domain, best: Option<&[f64]>) {
        for &(j, anchor) in &self.0 {
            let half = reach(anchor).max(best.map_or(0.0, |x| MARGIN * (x[j] - anchor).abs()));
            domain.focus(j, anchor - half, anchor + half);
        }
    }
}
