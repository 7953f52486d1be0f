use std::sync::Arc;

use evo_core::{Algorithm, Optimizer, Setup};
use serde::{Serialize, de::DeserializeOwned};
use serde_json::{Map, Value};

use crate::Error;

/// The key that picks a preset in place of the defaults.
const PRESET: &str = "preset";

type Build = fn(&Map<String, Value>) -> Result<Arc<dyn Algorithm>, Error>;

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
        let build =
            |fields: &Map<String, Value>| match serde_path_to_error::deserialize::<_, A>(fields) {
                Ok(algorithm) => Ok(Arc::new(algorithm) as Arc<dyn Algorithm>),
                Err(error) => Err(Error::Value {
                    name: error.path().to_string(),
                    reason: error.inner().to_string(),
                }),
            };
        Self { name, summary, defaults: fields(defaults), presets, build }
    }

    /// Its short, lower-case name.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// What it is, in a line.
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

    /// The algorithm with these parameters changed. The key `preset` picks what they change.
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
        Ok(Configured { name: self.name, algorithm: (self.build)(&parameters)?, parameters })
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
    algorithm: Arc<dyn Algorithm>,
}

impl Configured {
    /// Its name and all its parameters, to be stored.
    pub fn to_json(&self) -> Value {
        serde_json::json!({ "name": self.name, "parameters": self.parameters })
    }

    /// The algorithm that [`to_json`](Self::to_json) stored.
    pub fn from_json(stored: &Value) -> Result<Self, Error> {
        let parameters = stored["parameters"].as_object().cloned().unwrap_or_default();
        crate::find(stored["name"].as_str().unwrap_or_default())?.configure(parameters)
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
        self.algorithm.start(setup)
    }
}

impl std::fmt::Debug for Configured {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} {}", self.name, Value::from(self.parameters.clone()))
    }
}
