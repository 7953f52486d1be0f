use crate::{Rounding, math};

/// Squares of coordinates, and sums of them, stay finite below this.
const LARGEST_BOUND: f64 = 1e150;
/// Half-way points between integers are exact below this.
const LARGEST_INTEGER: f64 = 1e15;
/// The last step may overshoot the upper bound by this fraction of a step, because of rounding:
/// 0.1 + 0.2 is slightly more than 0.3.
const STEP_ROUNDING: f64 = 1e-9;

/// One variable of a [`Problem`](crate::Problem). A pair `(lower, upper)` converts into a real one.
///
/// ```
/// use evo_core::Variable;
///
/// let rate = Variable::real(1e-6, 1.0).log().start(1e-3).named("rate");
/// let teeth = Variable::integer(12.0, 60.0);
/// let resistor = Variable::values([1000.0, 1500.0, 2200.0]);
/// let plate = Variable::real(0.5, 4.0).step(0.0625);
/// let shape = Variable::choices(["round", "square"]);
/// assert!(rate.log && teeth.integer && resistor.admits(1500.0) && plate.admits(0.625));
/// assert_eq!(shape.choice(1.0), Some("square"));
/// ```
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Variable {
    /// The name that appears in error messages.
    pub name: Option<String>,
    /// The lower bound.
    pub lower: f64,
    /// The upper bound. If both bounds are equal, the variable is fixed.
    pub upper: f64,
    /// Whether the variable takes only integer values.
    pub integer: bool,
    /// Whether the variable is searched on a logarithmic scale.
    pub log: bool,
    /// The starting value, which is used in the first evaluation.
    pub start: Option<f64>,
    /// The allowed values, if the variable is restricted to a list or a grid.
    pub levels: Option<Levels>,
    /// How a real variable without levels is rounded before the objective receives it. The
    /// algorithm still searches a continuous range, and results report the rounded value.
    pub rounding: Option<Rounding>,
}

impl Variable {
    /// A real variable. Its bounds may reach ±1e150.
    pub fn real(lower: f64, upper: f64) -> Self {
        Self {
            name: None,
            lower,
            upper,
            integer: false,
            log: false,
            start: None,
            levels: None,
            rounding: None,
        }
    }

    /// An integer variable. Its bounds are inclusive, and may reach ±1e15.
    pub fn integer(lower: f64, upper: f64) -> Self {
        Self { integer: true, ..Self::real(lower, upper) }
    }

    /// A variable that has this value in every evaluation.
    pub fn fixed(value: f64) -> Self {
        Self::real(value, value)
    }

    /// A variable that takes one of these numbers, such as a standard size.
    pub fn values(values: impl IntoIterator<Item = f64>) -> Self {
        let mut values: Vec<f64> = values.into_iter().collect();
        values.sort_by(f64::total_cmp);
        let [lower, upper] = [values.first(), values.last()].map(|end| *end.unwrap_or(&0.0));
        Self { levels: Some(Levels::Values(values)), ..Self::real(lower, upper) }
    }

    /// A categorical variable that takes one of these names. The objective receives the index of
    /// the name, from 0. A starting value is also given as an index.
    pub fn choices(names: impl IntoIterator<Item: Into<String>>) -> Self {
        let names: Vec<String> = names.into_iter().map(Into::into).collect();
        let last = names.len().saturating_sub(1) as f64;
        Self { levels: Some(Levels::Choices(names)), ..Self::integer(0.0, last) }
    }

    /// Restricts the variable to the values `lower`, `lower + step`, `lower + 2 * step`, and so on.
    #[must_use]
    pub fn step(self, step: f64) -> Self {
        Self { levels: Some(Levels::Step(step)), ..self }
    }

    /// Searches on a logarithmic scale, so that every order of magnitude gets the same attention.
    #[must_use]
    pub fn log(self) -> Self {
        Self { log: true, ..self }
    }

    /// Sets the starting value, which is used in the first evaluation. Variables without one start
    /// at a random value.
    #[must_use]
    pub fn start(self, value: f64) -> Self {
        Self { start: Some(value), ..self }
    }

    /// Sets the name that appears in error messages.
    #[must_use]
    pub fn named(self, name: impl Into<String>) -> Self {
        Self { name: Some(name.into()), ..self }
    }

    /// The smallest and the largest value that the variable can take.
    pub fn range(&self) -> (f64, f64) {
        match self.last_index() {
            Some(last) => (self.value_at(0.0), self.value_at(last)),
            // Adding zero turns -0 into 0.
            None if self.integer => (self.lower.ceil() + 0.0, self.upper.floor() + 0.0),
            None => (self.lower, self.upper),
        }
    }

    /// Whether the variable can take `value`.
    pub fn admits(&self, value: f64) -> bool {
        let (least, greatest) = self.range();
        let is_level = self.levels.is_none() || self.value_at(self.index_of(value)) == value;
        (least..=greatest).contains(&value) && is_level && (!self.integer || value.fract() == 0.0)
    }

    /// The allowed value that is nearest to `value`.
    pub fn nearest(&self, value: f64) -> f64 {
        let (least, greatest) = self.range();
        let value = crate::vector::clamp(value, least, greatest);
        let Some(last) = self.last_index() else {
            return if self.integer { value.round() } else { self.rounded(value) };
        };
        let place = self.index_of(value).round().min(last);
        let [below, above] = [(place - 1.0).max(0.0), place].map(|place| self.value_at(place));
        if (value - below).abs() < (above - value).abs() { below } else { above }
    }

    /// Applies the variable's [`rounding`](Self::rounding) to `value`. Near a bound it rounds
    /// inward if necessary. If no rounded number lies within the bounds, `value` is returned
    /// unchanged.
    pub fn rounded(&self, value: f64) -> f64 {
        let is_continuous = !self.integer && self.levels.is_none();
        let Some(rounding) = self.rounding.filter(|_| is_continuous) else { return value };
        let (nearest, bounds) = (rounding.round(value), self.lower..=self.upper);
        if bounds.contains(&nearest) {
            return nearest;
        }
        let inward = rounding.round(nearest + rounding.resolution(value).copysign(value - nearest));
        if bounds.contains(&inward) { inward } else { value }
    }

    /// The name that `value` stands for, if the variable is categorical.
    pub fn choice(&self, value: f64) -> Option<&str> {
        let Some(Levels::Choices(names)) = &self.levels else { return None };
        names.get(value as usize).map(String::as_str)
    }

    /// The index of the last level, if the variable has levels.
    pub(crate) fn last_index(&self) -> Option<f64> {
        Some(match self.levels.as_ref()? {
            Levels::Values(values) => values.len().saturating_sub(1) as f64,
            Levels::Step(step) => ((self.upper - self.lower) / step + STEP_ROUNDING).floor(),
            Levels::Choices(names) => names.len().saturating_sub(1) as f64,
        })
    }

    /// The value of the level at `place`.
    pub(crate) fn value_at(&self, place: f64) -> f64 {
        match &self.levels {
            Some(Levels::Values(values)) => *values.get(place as usize).unwrap_or(&self.upper),
            Some(Levels::Step(step)) => stepped(self.lower, *step, place).min(self.upper),
            _ => place,
        }
    }

    /// The index of the level that has `value`.
    pub(crate) fn index_of(&self, value: f64) -> f64 {
        match &self.levels {
            Some(Levels::Values(values)) => values.partition_point(|&other| other < value) as f64,
            Some(Levels::Step(step)) => ((value - self.lower) / step).round(),
            _ => value,
        }
    }

    pub(crate) fn fault(&self) -> Option<String> {
        if let Some(fault) = self.levels.as_ref().and_then(Levels::fault) {
            return Some(fault);
        }
        let Self { lower, upper, .. } = *self;
        let bounds = || format!("the bounds [{lower:?}, {upper:?}]");
        let largest = if self.integer { LARGEST_INTEGER } else { LARGEST_BOUND };
        let can_overflow = lower < upper && (self.integer || !self.log);
        if !(lower.is_finite() && upper.is_finite()) {
            return Some(format!("{} must be finite", bounds()));
        }
        if lower > upper {
            return Some(format!("{} are reversed", bounds()));
        }
        if can_overflow && lower.abs().max(upper.abs()) > largest {
            return Some(format!("{} must lie within ±{largest:e}", bounds()));
        }
        if self.range().0 > self.range().1 {
            return Some(format!("{} hold no integer", bounds()));
        }
        if self.log && lower <= 0.0 {
            return Some(format!("{} must be positive on a log scale", bounds()));
        }
        if self.last_index().is_some_and(|last| last > LARGEST_INTEGER) {
            return Some(format!("its step is too fine for {}", bounds()));
        }
        let is_whole = |place| self.value_at(place).fract() == 0.0;
        if self.integer
            && matches!(self.levels, Some(Levels::Step(_)))
            && !(is_whole(0.0) && is_whole(1.0))
        {
            return Some(
                "it is an integer, so its lower bound and its step must be integers".into(),
            );
        }
        let start = self.start?;
        if self.levels.is_some() && !self.admits(start) {
            return Some(format!("the start {start:?} is not one of its values"));
        }
        if !(lower..=upper).contains(&start) {
            return Some(format!("the start {start:?} is outside {}", bounds()));
        }
        (self.integer && start.fract() != 0.0).then(|| format!("the start {start:?} is not whole"))
    }
}

impl From<(f64, f64)> for Variable {
    fn from((lower, upper): (f64, f64)) -> Self {
        Self::real(lower, upper)
    }
}

/// The allowed values of a discrete variable.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Levels {
    /// These numbers, in increasing order.
    Values(Vec<f64>),
    /// The lower bound plus any number of steps of this size.
    Step(f64),
    /// These names, which have no order. The objective receives the index of a name, from 0.
    Choices(Vec<String>),
}

impl Levels {
    fn fault(&self) -> Option<String> {
        match self {
            Self::Values(values) if values.is_empty() => Some("its list is empty".into()),
            Self::Choices(names) if names.is_empty() => Some("its list is empty".into()),
            Self::Values(values) => {
                if let Some(value) = values.iter().find(|value| !value.is_finite()) {
                    return Some(format!("its value {value} must be finite"));
                }
                let pair = values.windows(2).find(|pair| pair[0] >= pair[1])?;
                Some(match pair[0] == pair[1] {
                    true => format!("its value {} is repeated", pair[0]),
                    false => "its values must be in increasing order".into(),
                })
            }
            Self::Step(step) => (!(*step > 0.0 && step.is_finite()))
                .then(|| format!("its step {step:?} must be above 0")),
            Self::Choices(names) => {
                let mut seen = std::collections::HashSet::new();
                let name = names.iter().find(|&name| !seen.insert(name))?;
                Some(format!("its choice {name:?} is repeated"))
            }
        }
    }
}

/// `first + count × step`, rounded to as many decimals as `first` and `step` have. This gives 0.3
/// instead of 0.30000000000000004.
fn stepped(first: f64, step: f64, count: f64) -> f64 {
    let value = first + count * step;
    let is_whole = |x: f64| (x - x.round()).abs() <= 4.0 * f64::EPSILON * x.abs();
    let mut scales = (0..=22).map(|decimals| math::powi(10.0, decimals));
    match scales.find(|scale| is_whole(first * scale) && is_whole(step * scale)) {
        Some(scale) if (value * scale).abs() < LARGEST_INTEGER => {
            (value * scale).round() / scale + 0.0
        }
        _ => value,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn steps_have_the_decimals_that_were_written() {
        let variable = Variable::real(-0.1, 0.75).step(0.1);
        let values: Vec<f64> = (0..9).map(|place| variable.value_at(place.into())).collect();
        assert_eq!(values, [-0.1, 0.0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7]);
        assert_eq!(
            (variable.range(), Variable::real(0.1, 0.3).step(0.1).range().1),
            ((-0.1, 0.7), 0.3)
        );
        assert!(variable.admits(0.3) && !variable.admits(0.35) && !variable.admits(0.8));
    }

    #[test]
    fn a_bad_list_names_its_fault() {
        for (variable, cause) in [
            (Variable::values([]), "empty"),
            (Variable::choices([""; 0]), "empty"),
            (Variable::values([2.0, 1.0, 2.0]), "2 is repeated"),
            (Variable::choices(["a", "b", "a"]), "\"a\" is repeated"),
            (Variable::values([1.0, f64::NAN]), "finite"),
            (Variable::values([1.0, 3.0]).start(2.0), "not one of its values"),
            (Variable::real(0.0, 1.0).step(0.25).start(0.3), "not one of its values"),
            (Variable::real(0.0, 1.0).step(0.0), "above 0"),
            (Variable::real(0.0, 1.0).step(1e-20), "too fine"),
        ] {
            assert!(variable.fault().unwrap().contains(cause), "{cause}");
        }
    }
}
