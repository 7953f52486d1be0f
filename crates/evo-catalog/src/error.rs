/// Why an algorithm could not be found or configured.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// No algorithm, preset or parameter has this name.
    #[error("unknown {kind} `{name}`; {hint}")]
    Unknown {
        /// The kind of thing that was looked for, such as `preset`.
        kind: &'static str,
        /// The name that was given.
        name: String,
        /// A suggestion of a similar name, or a list of the known names.
        hint: String,
    },
    /// A parameter's value has the wrong type.
    #[error("parameter `{name}`: {reason}")]
    Value {
        /// The parameter.
        name: String,
        /// What is wrong.
        reason: String,
    },
}

impl Error {
    pub(crate) fn unknown<'a>(
        kind: &'static str,
        name: &str,
        known: impl Iterator<Item = &'a str>,
    ) -> Self {
        Self::Unknown { kind, name: name.into(), hint: suggest(name, known) }
    }
}

/// The end of a message about an unknown `name`: the nearest known name, or else a list of them.
pub fn suggest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    const LONGEST_COMPARED: usize = 100;
    const MAX_LISTED: usize = 40;
    let known: Vec<&str> = known.into_iter().collect();
    let folded =
        |name: &str| name.chars().take(LONGEST_COMPARED).collect::<String>().to_lowercase();
    let given = folded(name);
    let distance = |other: &str| match folded(other) {
        other if given.len() >= 3 && other.starts_with(&given) => usize::from(other != given),
        other => strsim::osa_distance(&given, &other),
    };
    let nearest = known.iter().map(|other| (distance(other), other)).min_by_key(|pair| pair.0);
    match nearest {
        Some((distance, near)) if distance <= (given.chars().count() + 1) / 3 => {
            format!("did you mean `{near}`?")
        }
        None => "there is none".into(),
        _ if known.len() > MAX_LISTED => {
            format!("expected one of {}, ...", known[..MAX_LISTED].join(", "))
        }
        _ => format!("expected one of {}", known.join(", ")),
    }
}
