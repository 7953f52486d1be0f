use serde::{Deserialize, Serialize};

/// How well the data determine each parameter of a fit.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Precision {
    /// The standard error of each variable, from the Jacobian and the scatter of the residuals, as
    /// in SciPy's `curve_fit`. A variable has none if it is not real, sits on a bound, or is not
    /// determined by the data.
    pub standard_errors: Vec<Option<f64>>,
    /// Sentences that say why a real variable has no standard error, and give other caveats.
    pub remarks: Vec<String>,
    /// The covariance matrix, with a row for each variable. An entry is missing unless both
    /// variables have a standard error. Beyond 1,000 variables the matrix is empty.
    #[serde(default)]
    pub covariance: Vec<Vec<Option<f64>>>,
    /// The sum of the squares of the residuals, without any robust loss. It is a true chi-square
    /// only if each residual is divided by its standard deviation.
    #[serde(default)]
    pub chi_square: f64,
    /// The number of residuals minus the number of independently fitted parameters.
    #[serde(default)]
    pub degrees_of_freedom: usize,
    /// Whether the slopes show that a clearly better fit lies nearby, so the search ended too soon.
    #[serde(default)]
    pub is_unconverged: bool,
}

impl Precision {
    /// The chi-square per degree of freedom, or `None` if there are no degrees of freedom. It is
    /// near 1 if the model and the standard deviations are right.
    pub fn reduced_chi_square(&self) -> Option<f64> {
        (self.degrees_of_freedom > 0).then(|| self.chi_square / self.degrees_of_freedom as f64)
    }

    /// The correlation coefficients, laid out as the covariance is.
    pub fn correlations(&self) -> Vec<Vec<Option<f64>>> {
        let errors = &self.standard_errors;
        let entry = |i: usize, j: usize| {
            let value = self.covariance[i][j]? / errors[i]? / errors[j]?;
            value.is_finite().then_some(if i == j { 1.0 } else { value.clamp(-1.0, 1.0) })
        };
        let size = self.covariance.len().min(errors.len());
        (0..size)
            .map(|i| (0..size.min(self.covariance[i].len())).map(|j| entry(i, j)).collect())
            .collect()
    }
}
