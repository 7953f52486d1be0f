//! What the summary says of a fit. Each figure says whether it is weighted.

use std::collections::HashSet;

use evo_core::vector;
use evo_problem::{Data, ProblemFile};
use evo_report::{grouped, number};
use serde_json::{Value, json};

use super::Summary;
use crate::labels::{counted, cut, shown};

/// Two parameters are strongly correlated from this coefficient on.
const STRONG: f64 = 0.9;
const MOST_PAIRS: usize = 5;

/// How well the best fit matches one data set.
struct Misfit<'a> {
    name: &'a str,
    rows: usize,
    rms: f64,
    /// `None` if the set has no sigmas.
    chi_square: Option<f64>,
}

impl Summary<'_> {
    pub(crate) fn curves(&self) -> &[Data] {
        self.file.map_or(&[], ProblemFile::curves)
    }

    /// The residuals of the best fit, if the journal has kept them.
    pub(crate) fn residuals(&self) -> Option<&[f64]> {
        let count = self.labels.problem.residuals;
        self.run.best().map(|best| &best.residuals[..]).filter(|it| count > 0 && it.len() == count)
    }

    fn is_weighted(&self) -> bool {
        self.curves().iter().any(|curve| curve.is_weighted)
    }

    /// The root mean square of the residuals, in the data's units if the data are at hand.
    pub(super) fn rms(&self) -> Option<f64> {
        let count = Some(self.labels.problem.residuals).filter(|&count| count > 0)?;
        Some(match self.residuals().filter(|_| !self.curves().is_empty()) {
            Some(residuals) => Data::pooled_rms(self.curves(), residuals),
            None => (self.chi_square().unwrap_or(self.best.value) / count as f64).sqrt(),
        })
    }

    fn chi_square(&self) -> Option<f64> {
        self.residuals().map(|residuals| vector::dot(residuals, residuals))
    }

    fn degrees_of_freedom(&self) -> usize {
        let problem = &self.labels.problem;
        let free = problem.variables.iter().filter(|it| it.lower < it.upper).count();
        self.precision
            .as_ref()
            .map_or(problem.residuals.saturating_sub(free), |it| it.degrees_of_freedom)
    }

    pub(crate) fn reduced_chi_square(&self) -> Option<f64> {
        let degrees = Some(self.degrees_of_freedom()).filter(|&degrees| degrees > 0)?;
        Some(self.chi_square()? / degrees as f64)
    }

    pub(super) fn fit_headline(&self, rms: f64) -> String {
        let noun = if self.curves().len() > 1 { "reading" } else { "row" };
        format!(
            "The best fit found misses the {} by {} (root mean square{}). Its {} is {}.",
            counted(self.labels.problem.residuals as u64, noun),
            shown(rms, 4),
            if self.is_weighted() { ", unweighted" } else { "" },
            self.labels.objectives[0],
            shown(self.best.value, 7)
        )
    }

    fn misfits(&self) -> Vec<Misfit<'_>> {
        let Some(residuals) = self.residuals() else { return Vec::new() };
        let sets = self.curves().chunk_by(|a, b| a.data_set == b.data_set);
        sets.map(|curves| {
            let own = &residuals[curves[0].rows.start..curves[curves.len() - 1].rows.end];
            Misfit {
                name: &curves[0].data_set,
                rows: curves.iter().flat_map(|it| &it.lines).collect::<HashSet<_>>().len(),
                rms: Data::pooled_rms(curves, residuals),
                chi_square: curves[0].is_weighted.then(|| vector::dot(own, own)),
            }
        })
        .collect()
    }

    /// A header and a row for each data set, if there are several.
    pub(crate) fn data_set_rows(&self) -> Vec<Vec<String>> {
        let misfits = self.misfits();
        if misfits.len() < 2 || !self.has_point() {
            return Vec::new();
        }
        let row = |it: &Misfit| {
            let chi_square = it.chi_square.map_or(String::new(), |it| shown(it, 4));
            [cut(it.name, 60), grouped(it.rows as u64), shown(it.rms, 4), chi_square]
        };
        let header = ["data set", "rows", "unweighted rms", "chi-square"].map(String::from);
        let columns = if self.is_weighted() { 4 } else { 3 };
        let padded =
            |row: [String; 4]| row[..columns].iter().map(|cell| format!("{cell} ")).collect();
        [header].into_iter().chain(misfits.iter().map(row)).map(padded).collect()
    }

    /// Under a robust loss, the reading that misses most, since it may dominate the plain figures.
    fn outlier_remark(&self) -> Option<String> {
        let residuals = self.residuals().filter(|_| !self.labels.problem.losses.is_empty())?;
        let worst = (0..residuals.len())
            .max_by(|&a, &b| residuals[a].abs().total_cmp(&residuals[b].abs()))?;
        let curve = self.curves().iter().find(|curve| curve.rows.contains(&worst))?;
        let share =
            residuals[worst] * residuals[worst] / self.chi_square().filter(|&sum| sum > 0.0)?;
        Some(format!(
            "The root mean square and chi-square count outliers in full, but the standard errors are robust. The worst reading is {} in line {} of {}, with {:.0}% of chi-square.",
            cut(&curve.label, 60),
            curve.lines[worst - curve.rows.start],
            cut(&curve.data_set, 60),
            100.0 * share
        ))
    }

    /// Sentences on the chi-square, the basis of the standard errors, and strong correlations.
    pub(crate) fn fit_remarks(&self) -> Vec<String> {
        let (mut remarks, problem) = (Vec::new(), &self.labels.problem);
        let reduced = self.reduced_chi_square().filter(|_| self.is_weighted() && self.has_point());
        if let Some((sum, reduced)) = self.chi_square().zip(reduced) {
            remarks.push(format!(
                "Chi-square, which is weighted by sigma, is {} for {} of freedom, so its reduced value is {}.",
                shown(sum, 5),
                counted(self.degrees_of_freedom() as u64, "degree"),
                shown(reduced, 4)
            ));
        }
        remarks.extend(self.outlier_remark());
        let Some(precision) = &self.precision else { return remarks };
        let has_errors = precision.standard_errors.iter().any(Option::is_some);
        if self.is_weighted() && has_errors && problem.losses.is_empty() {
            remarks.push(String::from(match problem.absolute_sigma {
                true => "The standard errors take the sigmas as absolute.",
                false => "The standard errors take the sigmas as relative, and are scaled to the scatter of the residuals.",
            }));
        }
        let mut pairs = Vec::new();
        for (i, row) in precision.correlations().iter().enumerate() {
            let later = row.iter().enumerate().skip(i + 1);
            pairs.extend(later.filter_map(|(j, r)| Some((i, j, r.filter(|r| r.abs() >= STRONG)?))));
        }
        pairs.sort_by(|a, b| b.2.abs().total_cmp(&a.2.abs()));
        let names = &self.labels.variables;
        let words = |&(i, j, r): &(usize, usize, f64)| {
            format!("{} and {} ({})", names[i], names[j], number(r, 4))
        };
        let mut listed: Vec<String> = pairs.iter().take(MOST_PAIRS).map(words).collect();
        if pairs.len() > MOST_PAIRS {
            listed.push(format!("and {}", counted((pairs.len() - MOST_PAIRS) as u64, "more pair")));
        }
        if !listed.is_empty() {
            remarks
                .push(format!("These parameters are strongly correlated: {}.", listed.join(", ")));
        }
        remarks
    }

    /// The JSON fields that only a fit has.
    pub(super) fn fit_json(&self) -> Vec<(&'static str, Value)> {
        let Some(rms) = self.rms() else { return Vec::new() };
        let precision = &self.precision;
        let error = |j: usize| json!(precision.as_ref().and_then(|it| it.standard_errors[j]));
        let errors =
            self.labels.variables.iter().enumerate().map(|(j, name)| (name.clone(), error(j)));
        let set = |it: Misfit| json!({ "name": it.name, "rows": it.rows, "rms": it.rms, "chi_square": it.chi_square });
        let mut fields = vec![
            ("rms", rms.into()),
            ("standard_errors", errors.collect()),
            ("covariance", json!(precision.as_ref().map(|it| &it.covariance))),
            ("correlations", json!(precision.as_ref().map(|it| it.correlations()))),
            ("chi_square", json!(self.chi_square())),
            ("reduced_chi_square", json!(self.reduced_chi_square())),
            ("weighted", self.is_weighted().into()),
            ("data_sets", self.misfits().into_iter().map(set).collect()),
            ("remarks", self.remarks().into()),
        ];
        if !self.curves().is_empty() {
            fields.push((
                "left_out",
                self.curves().iter().map(|it| it.left_out).sum::<usize>().into(),
            ));
        }
        fields
    }
}
