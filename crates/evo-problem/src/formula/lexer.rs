use evo_program::text::{leading_name, plain};

use super::Fault;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Token<'a> {
    Number(f64),
    Name(&'a str),
    /// One of `+ - * / ^ ( ) [ ] ,`.
    Sign(char),
    Relation(Relation),
    End,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Relation {
    AtMost,
    AtLeast,
    Equal,
}

/// The tokens with their byte offsets, ending with [`Token::End`].
pub(super) fn tokens(text: &str) -> Result<Vec<(usize, Token<'_>)>, Fault> {
    let (mut tokens, mut at) = (Vec::new(), 0);
    while let Some(first) = text[at..].chars().next() {
        let rest = &text[at..];
        let name = leading_name(rest);
        let second = rest.chars().nth(1).map(plain);
        let (one, two) = (first.len_utf8(), rest.chars().take(2).map(char::len_utf8).sum());
        let (token, length) = match (plain(first), second) {
            (blank, _) if blank.is_whitespace() => {
                at += one;
                continue;
            }
            ('0'..='9' | '.', _) if first.is_ascii() => {
                number(rest).ok_or_else(|| Fault(at, "this is not a number".into()))?
            }
            _ if !name.is_empty() => (Token::Name(name), name.len()),
            ('*', Some('*')) => (Token::Sign('^'), two),
            ('×' | '·' | '⋅' | '∗', _) => (Token::Sign('*'), one),
            ('÷' | '∕', _) => (Token::Sign('/'), one),
            (sign @ ('+' | '-' | '*' | '/' | '^' | '(' | ')' | '[' | ']' | ','), _) => {
                (Token::Sign(sign), one)
            }
            (power @ ('²' | '³'), _) if !matches!(second, Some('²' | '³')) => {
                tokens.push((at, Token::Sign('^')));
                (Token::Number(if power == '²' { 2.0 } else { 3.0 }), one)
            }
            ('<', Some('=')) => (Token::Relation(Relation::AtMost), two),
            ('>', Some('=')) => (Token::Relation(Relation::AtLeast), two),
            ('=', Some('=')) => (Token::Relation(Relation::Equal), two),
            ('≤' | '⩽' | '≦', _) => (Token::Relation(Relation::AtMost), one),
            ('≥' | '⩾' | '≧', _) => (Token::Relation(Relation::AtLeast), one),
            ('=', _) => (Token::Relation(Relation::Equal), one),
            (strict @ ('<' | '>'), _) => {
                return Err(Fault(
                    at,
                    format!(
                        "a strict `{strict}` is not supported, because the optimum may lie on the \
                         boundary; write `{strict}=`"
                    ),
                ));
            }
            _ => {
                return Err(Fault(
                    at,
                    format!("`{first}` (U+{:04X}) has no meaning in a formula", first as u32),
                ));
            }
        };
        tokens.push((at, token));
        at += length;
    }
    tokens.push((at, Token::End));
    Ok(tokens)
}

fn number(text: &str) -> Option<(Token<'_>, usize)> {
    let digits = |from: usize| {
        text[from..]
            .find(|c: char| !c.is_ascii_digit() && c != '.')
            .map_or(text.len(), |n| from + n)
    };
    let mut end = digits(0);
    if let Some(exponent) = text[end..].strip_prefix(['e', 'E']) {
        let unsigned = exponent.strip_prefix(|c| matches!(plain(c), '+' | '-')).unwrap_or(exponent);
        if unsigned.starts_with(|c: char| c.is_ascii_digit()) {
            end = digits(text.len() - unsigned.len());
        }
    }
    let value: f64 = text[..end].chars().map(plain).collect::<String>().parse().ok()?;
    value.is_finite().then_some((Token::Number(value), end))
}
