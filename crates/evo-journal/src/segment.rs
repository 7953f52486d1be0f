use evo_core::{Batch, Error, Run};

/// A run that takes the results of a batch in any order.
pub(crate) struct Segment {
    pub(crate) run: Run,
    /// The current batch, and the number of its first point, from 1.
    points: Batch,
    first: u64,
    /// For each of its points: the value and the constraints, and whether they are in.
    results: Batch,
    told: Vec<bool>,
    missing: usize,
}

impl Segment {
    pub(crate) fn new(run: Run, dimension: usize, constraints: usize) -> Self {
        let (points, results) = (Batch::new(dimension), Batch::new(1 + constraints));
        Self { run, points, first: 1, results, told: Vec::new(), missing: 0 }
    }

    /// Fetches the next batch once the last one is complete.
    pub(crate) fn advance(&mut self) {
        if self.missing > 0 {
            return;
        }
        self.first += self.points.len() as u64;
        self.points.clear();
        self.results.clear();
        for point in self.run.ask().into_iter().flatten() {
            self.points.push(point);
            self.results.add();
        }
        self.missing = self.points.len();
        self.told.clear();
        self.told.resize(self.missing, false);
    }

    pub(crate) fn pending(&self) -> impl Iterator<Item = u64> {
        (self.first..).zip(&self.told).filter(|(_, told)| !**told).map(|(number, _)| number)
    }

    fn place(&self, number: u64) -> Option<usize> {
        let place = usize::try_from(number.checked_sub(self.first)?).ok()?;
        (!*self.told.get(place)?).then_some(place)
    }

    /// Point `number`, if it is pending.
    pub(crate) fn point(&self, number: u64) -> Option<&[f64]> {
        self.place(number).map(|place| &self.points[place])
    }

    pub(crate) fn tell(
        &mut self,
        number: u64,
        value: f64,
        constraints: &[f64],
    ) -> Result<(), Error> {
        let Some(place) = self.place(number) else { return Ok(()) };
        self.results[place][0] = value;
        self.results[place][1..].copy_from_slice(constraints);
        self.told[place] = true;
        self.missing -= 1;
        if self.missing == 0 { self.run.tell(self.results.as_flat(), ()) } else { Ok(()) }
    }
}
