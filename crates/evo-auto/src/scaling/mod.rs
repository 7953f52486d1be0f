//! Rescales the box for a search. A variable whose bounds are so wide that it is effectively
//! unbounded gets a *focus*, a narrower range to search first. A range that spans many decades gets
//! a [`Warp`].

mod warp;

use evo_core::{Domain, Setup};
pub(crate) use warp::Warp;

use crate::round::{Owner, Requests};
use crate::tuning::scaling::{AROUND_A_START, LEAST_REACH, MARGIN, WITHOUT_A_START};

/// A start beyond this did not come from the user. It was drawn at random, because only other
/// variables have a start.
const LARGEST_START: f64 = 1e12;

pub(crate) struct Space {
    pub(crate) setup: Setup,
    pub(crate) anchors: Anchors,
}

impl Space {
    pub(crate) fn new(setup: Setup) -> Self {
        Self { anchors: Anchors::new(&setup), setup }
    }

    /// A copy of the setup, with a focus that is wide enough to hold the `best` point.
    pub(crate) fn focused(&mut self, best: Option<&[f64]>) -> Setup {
        let mut setup = self.setup.fork();
        self.anchors.focus(&mut setup.domain, best);
        setup
    }

    /// Adds `count` random points, drawn in turn from the warped, the focused and the original box.
    pub(crate) fn add_random(
        &mut self,
        count: usize,
        spent: u64,
        best: Option<&[f64]>,
        requests: &mut Requests,
    ) {
        if count == 0 {
            return;
        }
        let Setup { domain: focused, mut rng, .. } = self.focused(best);
        let (warp, first) = (Warp::new(&focused, None), requests.owners.len());
        for index in first..first + count {
            let turn = (spent + index as u64) % 4;
            let domain = if turn == 3 { &self.setup.domain } else { &focused };
            domain.sample(1, &mut requests.points, &mut rng);
            requests.owners.push(Owner::Nobody);
            if turn.is_multiple_of(2) {
                warp.apply(&mut requests.points[index]);
            }
        }
    }
}

/// For each effectively unbounded variable: its index, and the value to search near.
pub(crate) struct Anchors(Vec<(usize, f64)>);

fn reach(anchor: f64) -> f64 {
    LEAST_REACH.max(2.0 * anchor.abs())
}

impl Anchors {
    fn new(Setup { domain, start, .. }: &Setup) -> Self {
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

    /// Focuses `domain` around each anchor, wide enough to hold the `best` point.
    pub(crate) fn focus(&self, domain: &mut Domain, best: Option<&[f64]>) {
        for &(j, anchor) in &self.0 {
            let half = reach(anchor).max(best.map_or(0.0, |x| MARGIN * (x[j] - anchor).abs()));
            domain.focus(j, anchor - half, anchor + half);
        }
    }
}
