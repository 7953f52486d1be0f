//! The entries of `[variables]`.

use evo_core::Variable;
use evo_program::Value;
use evo_program::text::is_name;

use crate::Error;
use crate::document::Node;

const KEYS: [&str; 7] = ["range", "start", "integer", "log", "step", "values", "choices"];

/// A property's name, with its value for each choice.
pub(crate) type Property = (String, Vec<Value>);

pub(crate) fn read(node: &Node) -> Result<(Variable, Vec<Property>), Error> {
    let [range, start, integer, log, step, values, choices] = match node.is_table() {
        true => node.fields(KEYS)?,
        false => [Some(*node), None, None, None, None, None, None],
    };
    let refuse = |kind: &str, keys: &[Option<Node>]| match keys.iter().flatten().next() {
        Some(key) => Err(key.key_error(format!("`{}` does not go with `{kind}`", key.key()))),
        None => Ok(()),
    };
    let (mut variable, properties) = match (choices, values, range) {
        (Some(choices), ..) => refuse("choices", &[values, range, integer, log, step])
            .and_then(|()| read_choices(choices))?,
        (_, Some(values), _) => {
            refuse("values", &[range, integer, step])?;
            if let Some(text) = values.items().iter().find(|item| item.is_text()) {
                return Err(text.error("`values` must be numbers; for names, write `choices`"));
            }
            (
                Variable::values(
                    values.items().iter().map(Node::number).collect::<Result<Vec<_>, _>>()?,
                ),
                Vec::new(),
            )
        }
        (.., Some(range)) => {
            step.map_or(Ok(()), |_| refuse("step", &[log]))?;
            let variable = read_range(range)?;
            (
                if let Some(step) = step { variable.step(step.number()?) } else { variable },
                Vec::new(),
            )
        }
        _ => {
            return Err(node.error(format!(
                "`{}` needs `range = [lower, upper]`, `values` or `choices`",
                node.key()
            )));
        }
    };
    variable.start = start
        .map(|start| if choices.is_some() { place_of(start, &variable) } else { start.number() })
        .transpose()?;
    variable.integer |= integer.map_or(Ok(false), |flag| flag.flag())?;
    variable.log = log.map_or(Ok(false), |flag| flag.flag())?;
    Ok((variable.named(node.key()), properties))
}

fn read_range(range: Node) -> Result<Variable, Error> {
    match range.items()[..] {
        [first, ..] if first.is_text() && first.text()?.parse::<f64>().is_err() => Err(range
            .error(
                "a range is two numbers, [lower, upper]; for a list of names, write { choices = \
                 [...] }",
            )),
        [lower, upper] => Ok(Variable::real(lower.number()?, upper.number()?)),
        [_] => Err(range.error("a range is [lower, upper]; a constant belongs under [define]")),
        _ => Err(range.error(
            "a range is two numbers, [lower, upper], with a point for decimals; for a list of \
             sizes, write { values = [...] }",
        )),
    }
}

fn place_of(start: Node, variable: &Variable) -> Result<f64, Error> {
    let names = || (0_u32..).map_while(|place| variable.choice(place.into()));
    let name = start.text()?;
    let unknown = || {
        start.error(format!(
            "the start `{name}` is not one of the choices; {}",
            evo_catalog::suggest(name, names())
        ))
    };
    names().position(|other| other == name).map(|place| place as f64).ok_or_else(unknown)
}

fn read_choices(choices: Node) -> Result<(Variable, Vec<Property>), Error> {
    if !choices.is_table() {
        if let Some(other) = choices.items().iter().find(|item| !item.is_text()) {
            return Err(
                other.error("`choices` must be names in quotes; for numbers, write `values`")
            );
        }
        return Ok((
            Variable::choices(
                choices.items().iter().map(Node::text).collect::<Result<Vec<_>, _>>()?,
            ),
            Vec::new(),
        ));
    }
    let (entries, mut properties) = (choices.entries()?, Vec::<Property>::new());
    for (place, choice) in entries.iter().enumerate() {
        for node in choice.entries()? {
            if place == 0 {
                properties.push((node.key().into(), Vec::new()));
            }
            let lack = || {
                entries[0].key_error(format!(
                    "`{}` lacks `{}`, which `{}` has",
                    entries[0].key(),
                    node.key(),
                    choice.key()
                ))
            };
            let values =
                &mut properties.iter_mut().find(|it| it.0 == node.key()).ok_or_else(lack)?.1;
            values.push(property(node)?);
            if matches!(values[0], Value::Text(_)) != node.is_text() {
                return Err(node.error(format!(
                    "`{}` must be a number in every choice, or text in every one",
                    node.key()
                )));
            }
        }
        if let Some((name, _)) = properties.iter().find(|(_, values)| values.len() == place) {
            return Err(choice.key_error(format!(
                "`{}` lacks `{name}`, which `{}` has",
                choice.key(),
                entries[0].key()
            )));
        }
    }
    Ok((Variable::choices(entries.iter().map(Node::key)), properties))
}

fn property(node: Node) -> Result<Value, Error> {
    if !is_name(node.key()) {
        return Err(node.key_error(format!("`{}` cannot be the name of a property", node.key())));
    }
    if node.is_text() {
        return Ok(Value::Text(node.text()?.into()));
    }
    let number = Some(node.number()?).filter(|number| number.is_finite());
    number.map(Value::Number).ok_or_else(|| node.error(format!("`{}` must be finite", node.key())))
}
