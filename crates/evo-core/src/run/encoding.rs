use crate::{Batch, Domain, Problem, Setup, vector};

/// Turns the points of an algorithm into points of the problem.
pub(super) struct Encoding {
    domain: Domain,
    /// The variable behind each coordinate.
    free: Vec<usize>,
    /// A point that holds the fixed values.
    template: Vec<f64>,
    /// The problem's points; `None` when they are the algorithm's own.
    decoded: Option<Batch>,
    /// Until the first batch: the start in the domain, and the exact values that the user gave.
    start: Option<(Vec<f64>, Vec<Option<f64>>)>,
}

impl Encoding {
    pub(super) fn new(problem: &Problem, setup: &Setup) -> Self {
        let variables = &problem.variables;
        let is_free = |&i: &usize| variables[i].range().0 < variables[i].range().1;
        let free: Vec<usize> = (0..variables.len()).filter(is_free).collect();
        let plain = free.len() == variables.len() && variables.iter().all(|v| !v.integer && !v.log);
        let given = || variables.iter().map(|variable| variable.start).collect();
        Self {
            domain: setup.domain.clone(),
            free,
            template: variables.iter().map(|variable| variable.range().0).collect(),
            decoded: (!plain).then(|| Batch::new(variables.len())),
            start: setup.start.clone().map(|start| (start, given())),
        }
    }

    /// Clamps a batch that is not empty to the box, puts the start first, and decodes it.
    #[inline(always)]
    pub(super) fn prepare(&mut self, batch: &mut Batch) {
        // Most points are inside. Left unwritten, they reach the objective sooner.
        if !self.domain.surrounds(batch) {
            self.clamp(batch);
        }
        if self.start.is_some() || self.decoded.is_some() {
            self.decode(batch);
        }
    }

    fn clamp(&self, batch: &mut Batch) {
        vector::dispatch(
            #[inline(always)]
            || {
                for index in 0..batch.len() {
                    self.domain.clamp(&mut batch[index]);
                }
            },
        );
    }

    fn decode(&mut self, batch: &mut Batch) {
        let (start, given) = self.start.take().unzip();
        if let Some(start) = start {
            batch[0].copy_from_slice(&start);
        }
        let Some(decoded) = &mut self.decoded else { return };
        decoded.clear();
        for point in batch.iter() {
            let x = decoded.push(&self.template);
            for (j, (&variable, &coordinate)) in self.free.iter().zip(point).enumerate() {
                x[variable] = self.domain.value(j, coordinate);
            }
        }
        for (x, given) in decoded[0].iter_mut().zip(given.unwrap_or_default()) {
            *x = given.unwrap_or(*x);
        }
    }

    /// The problem's points for the batch that was last prepared.
    #[inline(always)]
    pub(super) fn points<'a>(&'a self, batch: &'a Batch) -> &'a Batch {
        self.decoded.as_ref().unwrap_or(batch)
    }
}
