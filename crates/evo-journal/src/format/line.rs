use evo_core::{Levels, Problem, Variable};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::seal::{seal, unseal};
use crate::{Entry, Output};

/// A line after the header.
pub(crate) enum Line {
    /// An evaluation, with its number in its segment, or 0 if the search did not ask for it.
    Evaluation(u64, Entry),
    Segment(Opening),
    /// The failures with these checksums do not count.
    Void(Vec<u32>),
    /// From here on, an asynchronous run has this many points under evaluation at once.
    Width(usize),
}

/// The line that begins a segment.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Opening {
    pub(crate) segment: u64,
    /// The budget of all segments together.
    pub(crate) budget: u64,
    /// The target and the stall limit replace the earlier ones, if they are given.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) target: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) stall: Option<u64>,
    /// Whether it measures the standard errors of a fit, and does not search.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) closing: bool,
}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

/// A float. JSON has no NaN or infinity, so those are `null`, `"inf"` and `"-inf"`.
#[derive(Serialize, Deserialize)]
#[serde(untagged)]
enum Float {
    Finite(f64),
    Other(Option<Infinite>),
}

#[derive(Serialize, Deserialize)]
enum Infinite {
    #[serde(rename = "inf")]
    Above,
    #[serde(rename = "-inf")]
    Below,
}

impl From<f64> for Float {
    fn from(x: f64) -> Self {
        match x {
            f64::INFINITY => Self::Other(Some(Infinite::Above)),
            f64::NEG_INFINITY => Self::Other(Some(Infinite::Below)),
            _ if x.is_nan() => Self::Other(None),
            _ => Self::Finite(x),
        }
    }
}

impl From<Float> for f64 {
    fn from(float: Float) -> Self {
        match float {
            Float::Finite(x) => x,
            Float::Other(Some(Infinite::Above)) => f64::INFINITY,
            Float::Other(Some(Infinite::Below)) => f64::NEG_INFINITY,
            Float::Other(None) => f64::NAN,
        }
    }
}

#[derive(Serialize, Deserialize)]
#[serde(untagged)]
enum Coordinate {
    Number(f64),
    Choice(String),
}

#[derive(Serialize, Deserialize)]
#[serde(untagged)]
enum StoredOutput {
    Number(Float),
    List(Vec<Float>),
}

#[derive(Serialize, Deserialize)]
struct StoredEvaluation {
    n: u64,
    x: Vec<Coordinate>,
    value: Float,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    values: Vec<Float>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    constraints: Vec<Float>,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<String>,
    #[serde(default, skip_serializing_if = "Map::is_empty")]
    outputs: Map<String, Value>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    residuals: Vec<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    seconds: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    ended: Option<f64>,
    #[serde(default, skip_serializing_if = "is_default")]
    retries: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    folder: Option<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    known: bool,
}

#[derive(Serialize, Deserialize)]
struct StoredVoid {
    void: Vec<String>,
}

#[derive(Serialize, Deserialize)]
struct StoredWidth {
    width: usize,
}

fn stored(list: &[f64]) -> Vec<Float> {
    list.iter().copied().map(Float::from).collect()
}

fn restored(list: Vec<Float>) -> Vec<f64> {
    list.into_iter().map(f64::from).collect()
}

/// The checksums that `line` voids; none if it is of another kind, or damaged.
pub(crate) fn voided(line: &[u8]) -> Vec<u32> {
    let void = line.starts_with(b"{\"void\"").then(|| unseal::<StoredVoid>(line).ok()).flatten();
    void.iter()
        .flat_map(|it| &it.void)
        .filter_map(|text| u32::from_str_radix(text, 16).ok())
        .collect()
}

impl Line {
    /// An evaluation's line, without the lists that have more than `longest` numbers.
    pub(crate) fn evaluation(n: u64, entry: &Entry, problem: &Problem, longest: usize) -> Vec<u8> {
        let coordinate = |(variable, &x): (&Variable, &f64)| {
            variable.choice(x).map_or(Coordinate::Number(x), |name| Coordinate::Choice(name.into()))
        };
        let outputs = entry.outputs.iter().filter_map(|(name, output)| {
            let output = match output {
                Output::Number(number) => StoredOutput::Number((*number).into()),
                Output::List(list) if list.len() <= longest => StoredOutput::List(stored(list)),
                Output::List(_) => return None,
            };
            Some((name.to_string(), serde_json::to_value(output).ok()?))
        });
        seal(&StoredEvaluation {
            n,
            x: problem.variables.iter().zip(&entry.x).map(coordinate).collect(),
            value: entry.value.into(),
            values: stored(&entry.values),
            constraints: stored(&entry.constraints),
            error: entry.error.clone(),
            outputs: outputs.collect(),
            residuals: if entry.residuals.len() <= longest {
                entry.residuals.clone()
            } else {
                Vec::new()
            },
            seconds: entry.seconds.map(|seconds| (1e6 * seconds).round() / 1e6),
            ended: entry.ended,
            retries: entry.retries,
            folder: entry.folder.clone(),
            known: entry.is_known,
        })
    }

    pub(crate) fn encode(&self, problem: &Problem) -> Vec<u8> {
        match self {
            Self::Evaluation(n, entry) => Self::evaluation(*n, entry, problem, usize::MAX),
            Self::Segment(opening) => seal(opening),
            Self::Void(checksums) => {
                seal(&StoredVoid { void: checksums.iter().map(|it| format!("{it:08x}")).collect() })
            }
            Self::Width(width) => seal(&StoredWidth { width: *width }),
        }
    }

    pub(crate) fn decode(line: &[u8], problem: &Problem) -> Result<Self, String> {
        match line.split(|&byte| byte == b'"').nth(1) {
            Some(b"segment") => unseal(line).map(Self::Segment),
            Some(b"void") => unseal(line).map(|_: StoredVoid| Self::Void(voided(line))),
            Some(b"width") => unseal(line).map(|StoredWidth { width }| Self::Width(width)),
            _ => {
                let evaluation: StoredEvaluation = unseal(line)?;
                let (n, foreign) =
                    (evaluation.n, "it belongs to another problem than the header's");
                Ok(Self::Evaluation(n, evaluation.restore(problem).ok_or(foreign)?))
            }
        }
    }
}

impl StoredEvaluation {
    fn restore(self, problem: &Problem) -> Option<Entry> {
        let coordinate = |(variable, x): (&Variable, Coordinate)| match (x, &variable.levels) {
            (Coordinate::Choice(name), Some(Levels::Choices(names))) => {
                names.iter().position(|other| *other == name).map(|place| place as f64)
            }
            (Coordinate::Number(x), _) => variable.admits(x).then_some(x),
            _ => None,
        };
        let output = |(name, output): (String, Value)| {
            Some(match serde_json::from_value(output).ok()? {
                StoredOutput::Number(number) => (name.into(), Output::Number(number.into())),
                StoredOutput::List(list) => (name.into(), Output::List(restored(list))),
            })
        };
        let fits = self.x.len() == problem.variables.len()
            && self.constraints.len() == problem.constraints.count()
            && self.values.len()
                == problem.objectives.map_or(0, |them| them.minimized + them.maximized)
            && [0, problem.residuals].contains(&self.residuals.len());
        fits.then_some(Entry {
            warnings: Vec::new(),
            x: problem.variables.iter().zip(self.x).map(coordinate).collect::<Option<_>>()?,
            value: self.value.into(),
            values: restored(self.values),
            constraints: restored(self.constraints),
            residuals: self.residuals,
            error: self.error,
            outputs: self.outputs.into_iter().map(output).collect::<Option<_>>()?,
            seconds: self.seconds,
            ended: self.ended,
            retries: self.retries,
            folder: self.folder,
            is_known: self.known,
        })
    }
}
