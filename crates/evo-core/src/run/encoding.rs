use crate::{Batch, Domain, Problem, Setup, Variable, vector};

/// Converts between an algorithm's coordinates and the values of the problem's variables.
pub(super) struct Encoding {
    domain: Domain,
    /// The variable behind each coordinate.
    free: Vec<usize>,
    /// A point that holds the fixed values.
    template: Vec<f64>,
    /// The decoded points of the last batch, or `None` if the problem needs no decoding.
    decoded: Option<Batch>,
    /// The starting point in domain coordinates, until the first batch has used it.
    start: Option<Vec<f64>>,
    /// For each starting value on a log scale: the variable's index, the value after a round trip
    /// through the logarithm, and the exact value that the user gave.
    exact: Vec<(usize, f64, f64)>,
    /// The variables that have a rounding, with their indices.
    rounded: Vec<(usize, Variable)>,
}

impl Encoding {
    pub(super) fn new(problem: &Problem, setup: &Setup) -> Self {
        let variables = &problem.variables;
        let is_free = |&i: &usize| variables[i].range().0 < variables[i].range().1;
        let free: Vec<usize> = (0..variables.len()).filter(is_free).collect();
        let is_plain =
            |v: &Variable| !v.integer && !v.log && v.levels.is_none() && v.rounding.is_none();
        let plain = free.len() == variables.len() && variables.iter().all(is_plain);
        let exact = |(j, &i): (usize, &usize)| {
            let given = variables[i].start.filter(|_| variables[i].log)?;
            Some((i, setup.domain.value(j, setup.domain.coordinate(j, given)), given))
        };
        Self {
            domain: setup.domain.clone(),
            exact: free.iter().enumerate().filter_map(exact).collect(),
            rounded: free
                .iter()
                .filter(|&&i| variables[i].rounding.is_some())
                .map(|&i| (i, variables[i].clone()))
                .collect(),
            free,
            template: variables.iter().map(|variable| variable.range().0).collect(),
            decoded: (!plain).then(|| Batch::new(variables.len())),
            start: setup.start.clone(),
        }
    }

    /// Clamps a non-empty batch to the box and decodes it. The starting point, if any, replaces the
    /// first point of the run.
    #[inline(always)]
    pub(super) fn prepare(&mut self, batch: &mut Batch) {
        // Most points are inside the box, and it is faster to test them than to rewrite them.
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
        if let Some(start) = self.start.take() {
            batch[0].copy_from_slice(&start);
        }
        let Some(mut decoded) = self.decoded.take() else { return };
        decoded.clear();
        batch.iter().for_each(|point| self.fill(decoded.push(&self.template), point));
        self.decoded = Some(decoded);
    }

    /// Converts domain coordinates to the values of the variables.
    pub(super) fn decoded(&self, point: &[f64]) -> Vec<f64> {
        let mut x = self.template.clone();
        self.fill(&mut x, point);
        x
    }

    /// Converts the values of the variables to domain coordinates.
    pub(super) fn encoded(&self, x: &[f64]) -> Vec<f64> {
        self.free.iter().enumerate().map(|(j, &i)| self.domain.coordinate(j, x[i])).collect()
    }

    fn fill(&self, x: &mut [f64], point: &[f64]) {
        for (j, (&variable, &coordinate)) in self.free.iter().zip(point).enumerate() {
            x[variable] = self.domain.value(j, coordinate);
        }
        for &(variable, rounded, given) in &self.exact {
            x[variable] = if x[variable] == rounded { given } else { x[variable] };
        }
        for (place, variable) in &self.rounded {
            x[*place] = variable.rounded(x[*place]);
        }
    }

    /// The problem's points for the batch that was last prepared.
    #[inline(always)]
    pub(super) fn points<'a>(&'a self, batch: &'a Batch) -> &'a Batch {
        self.decoded.as_ref().unwrap_or(batch)
    }
}
