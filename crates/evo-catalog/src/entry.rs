use std::sync::Arc;

use evo_core::{Algorithm, FrontAlgorithm, Optimizer, Setup, Solver};
use serde::{Serialize, de::DeserializeOwned};
use serde_json::{Map, Value};

use crate::Error;

/// The key that picks a preset in place of the defaults.
const PRESET: &str = "preset";
/// The key that marks a stored algorithm as multi-objective. It is only written if a
/// single-objective algorithm has the same name.
const SEVERAL: &str = "several_objectives";

type Build = fn(&Map<String, Value>) -> Result<Solver, Error>;

/// One algorithm of the catalog.
pub struct Entry {
    name: &'static str,
    summary: &'static str,
    defaults: Map<String, Value>,
    presets: Vec<(&'static str, Map<String, Value>)>,
    build: Build,
}

fn fields(parameters: impl Serialize) -> Map<String, Value> {
    match serde_json::to_value(parameters) {
        Ok(Value::Object(fields)) => fields,
        _ => Map::new(),
    }
}

fn parsed<A: DeserializeOwned>(fields: &Map<String, Value>) -> Result<A, Error> {
    serde_path_to_error::deserialize(fields).map_err(|error| Error::Value {
        name: error.path().to_string(),
        reason: error.inner().to_string(),
    })
}

impl Entry {
    pub(crate) fn new<A, const N: usize>(
        name: &'static str,
        summary: &'static str,
        defaults: A,
        presets: [(&'static str, A); N],
    ) -> Self
    where
        A: Algorithm + Serialize + DeserializeOwned + 'static,
    {
        let presets = presets.into_iter().map(|(name, preset)| (name, fields(preset))).collect();
        let build: Build = |fields| Ok(Solver::One(Arc::new(parsed::<A>(fields)?)));
        Self { name, summary, defaults: fields(defaults), presets, build }
    }

    pub(crate) fn for_several<A>(name: &'static str, summary: &'static str, defaults: A) -> Self
    where
        A: FrontAlgorithm + Serialize + DeserializeOwned + 'static,
    {
        let build: Build = |fields| Ok(Solver::Several(Arc::new(parsed::<A>(fields)?)));
        Self { name, summary, defaults: fields(defaults), presets: Vec::new(), build }
    }

    /// The algorithm's short, lower-case name.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// A one-line description.
    pub fn summary(&self) -> &'static str {
        self.summary
    }

    /// Each parameter with its default.
    pub fn defaults(&self) -> &Map<String, Value> {
        &self.defaults
    }

    /// The names of its presets.
    pub fn presets(&self) -> impl Iterator<Item = &'static str> {
        self.presets.iter().map(|(name, _)| *name)
    }

    /// The algorithm with these parameters changed from their defaults. If the key `preset` is
    /// given, the changes apply to that preset instead.
    ///
    /// Names and types are checked here. Ranges are checked when a run starts.
    pub fn configure(
        &self,
        changes: impl IntoIterator<Item = (String, Value)>,
    ) -> Result<Configured, Error> {
        let mut changes: Map<String, Value> = changes.into_iter().collect();
        let mut parameters = match changes.shift_remove(PRESET) {
            Some(preset) => {
                self.preset(&preset.as_str().map_or_else(|| preset.to_string(), String::from))?
            }
            None => self.defaults.clone(),
        };
        for (name, value) in changes {
            let known = || {
                self.defaults
                    .keys()
                    .map(String::as_str)
                    .chain(self.presets().take(1).map(|_| PRESET))
            };
            *parameters
                .get_mut(&name)
                .ok_or_else(|| Error::unknown("parameter", &name, known()))? = value;
        }
        Ok(Configured { name: self.name, solver: (self.build)(&parameters)?, parameters })
    }

    fn preset(&self, name: &str) -> Result<Map<String, Value>, Error> {
        let preset = self.presets.iter().find(|(known, _)| *known == name);
        Ok(preset.ok_or_else(|| Error::unknown("preset", name, self.presets()))?.1.clone())
    }
}

/// An algorithm of the catalog with all its parameters set.
#[derive(Clone)]
pub struct Configured {
    name: &'static str,
    parameters: Map<String, Value>,
    solver: Solver,
}

impl Configured {
    /// The name and all parameters as JSON, for storage.
    pub fn to_json(&self) -> Value {
        let mut stored = serde_json::json!({ "name": self.name, "parameters": self.parameters });
        let is_ambiguous = || crate::entries().iter().any(|entry| entry.name == self.name);
        if matches!(self.solver, Solver::Several(_)) && is_ambiguous() {
            stored[SEVERAL] = true.into();
        }
        stored
    }

    /// Restores an algorithm from the output of [`to_json`](Self::to_json).
    pub fn from_json(stored: &Value) -> Result<Self, Error> {
        let parameters = stored["parameters"].as_object().cloned().unwrap_or_default();
        let name = stored["name"].as_str().unwrap_or_default();
        let entry =
            if stored[SEVERAL] == true { crate::find_several(name) } else { crate::find(name) };
        entry?.configure(parameters)
    }

    /// The algorithm itself, for one objective or for several.
    pub fn solver(&self) -> &Solver {
        &self.solver
    }

    /// The name of its entry.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// Every parameter, changed or not.
    pub fn parameters(&self) -> &Map<String, Value> {
        &self.parameters
    }
}

impl Algorithm for Configured {
    fn start(&self, setup: Setup) -> Result<Box<dyn Optimizer>, evo_core::Error> {
        match &self.solver {
            Solver::One(algorithm) => algorithm.start(setup),
            Solver::Several(_) => Err(evo_core::Error::parameter(
                "the algorithm",
                self.name,
                "one for a single objective",
            )),
        }
    }

    fn needs_budget(&self) -> bool {
        !matches!(&self.solver, Solver::One(algorithm) if !algorithm.needs_budget())
    }

    fn tests_for_noise(&self) -> bool {
        matches!(&self.solver, Solver::One(algorithm) if algorithm.tests_for_noise())
    }
}

impl std::fmt::Debug for Configured {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} {}", self.name, Value::from(self.parameters.clone()))
    }
}
