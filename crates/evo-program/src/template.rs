//! The command, with a place for each `{variable}`.

use std::collections::HashMap;

use crate::Error;
use crate::document::Node;
use crate::formula::{canonical, is_name};

#[derive(Debug)]
enum Piece {
    Text(String),
    Variable(usize),
}

#[derive(Debug)]
pub(crate) struct Template {
    program: String,
    arguments: Vec<Vec<Piece>>,
}

/// `x` with all its digits. It has no exponent if it can do without, because argument parsers
/// such as Python's take -1e-7 for an option.
pub(super) fn written(x: f64) -> String {
    if x == 0.0 || (1e-30..1e16).contains(&x.abs()) { x.to_string() } else { format!("{x:e}") }
}

impl Template {
    /// `words` is not empty.
    pub(crate) fn new(words: &[Node], names: &[String], persistent: bool) -> Result<Self, Error> {
        let indices: HashMap<String, usize> =
            names.iter().map(|name| canonical(name)).zip(0..).collect();
        let pieces = |node: &Node| {
            let pieces = split(node, names, &indices)?;
            match persistent && pieces.len() > 1 {
                true => Err(node.error("a persistent program is started once, so it gets the variables on its standard input only")),
                false => Ok(pieces),
            }
        };
        Ok(Self {
            program: words[0].text()?.into(),
            arguments: words[1..].iter().map(pieces).collect::<Result<_, _>>()?,
        })
    }

    pub(super) fn program(&self) -> &str {
        &self.program
    }

    pub(super) fn fixed_words(&self) -> impl Iterator<Item = &str> {
        let fixed = self.arguments.iter().filter_map(|pieces| {
            if let [Piece::Text(text)] = &pieces[..] { Some(text) } else { None }
        });
        [&self.program].into_iter().chain(fixed).map(String::as_str)
    }

    pub(super) fn arguments(&self, x: &[f64]) -> impl Iterator<Item = String> {
        let fill = |piece: &Piece| match piece {
            Piece::Text(text) => text.clone(),
            Piece::Variable(index) => written(x[*index]),
        };
        self.arguments.iter().map(move |pieces| pieces.iter().map(fill).collect())
    }
}

/// Braces around anything but a name stay as they are, and so do `${name}` and, less one pair,
/// `{{name}}`.
fn split(
    node: &Node,
    names: &[String],
    indices: &HashMap<String, usize>,
) -> Result<Vec<Piece>, Error> {
    let word = node.text()?;
    let (mut pieces, mut text, mut done) = (Vec::new(), String::new(), 0);
    for (open, _) in word.match_indices('{') {
        let inside = &word[open + 1..];
        let name = &inside[..inside.find(['{', '}']).unwrap_or(inside.len())];
        let (before, close) = (&word[done.min(open)..open], open + name.len() + 2);
        if !(is_name(name) && inside[name.len()..].starts_with('}')) || before.ends_with('$') {
            continue;
        }
        if before.ends_with('{') && word[close..].starts_with('}') {
            text.extend([before, name]);
        } else {
            let unknown = || {
                let hint = evo_catalog::suggest(name, names.iter().map(String::as_str));
                node.error_within(open + 1, &format!("unknown variable `{name}`; {hint} (for braces that stay, write {{{{{name}}}}})"))
            };
            let index = *indices.get(&canonical(name)).ok_or_else(unknown)?;
            pieces
                .extend([Piece::Text(std::mem::take(&mut text) + before), Piece::Variable(index)]);
        }
        done = close;
    }
    pieces.push(Piece::Text(text + &word[done..]));
    Ok(pieces)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::document::Document;

    #[test]
    fn only_names_in_single_braces_are_filled() {
        let text = r#"c = ["sim", "--at={x},{n}", "{{x}} ${HOME} {a b} {", '{"k": {x}}']"#;
        let read =
            |top: Node| Template::new(&top.entries()?[0].items(), &["x".into(), "n".into()], false);
        let template = Document::new(text.into(), "t".as_ref()).parse(read).unwrap();
        let filled: Vec<String> = template.arguments(&[-1e-7, 3.0]).collect();
        assert_eq!(filled, ["--at=-0.0000001,3", "{x} ${HOME} {a b} {", r#"{"k": -0.0000001}"#]);
    }
}
