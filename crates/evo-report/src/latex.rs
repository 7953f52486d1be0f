//! Escapes characters so that pdfLaTeX accepts them without any package.

/// The names of α to ω. Omicron has no command, so it is a Latin o.
const GREEK: [&str; 25] = [
    "alpha", "beta", "gamma", "delta", "epsilon", "zeta", "eta", "theta", "iota", "kappa",
    "lambda", "mu", "nu", "xi", "o", "pi", "rho", "varsigma", "sigma", "tau", "upsilon", "phi",
    "chi", "psi", "omega",
];
/// For Α to Ω, the Latin capital that looks the same, or a space if there is none.
const LATIN_LOOKALIKES: &str = "AB  EZH IK MN O P  T  X  ";
const SYMBOLS: [(char, &str); 16] = [
    ('≤', r"\leq"),
    ('≥', r"\geq"),
    ('≠', r"\neq"),
    ('≈', r"\approx"),
    ('−', "-"),
    ('∞', r"\infty"),
    ('√', r"\surd"),
    ('∑', r"\sum"),
    ('∂', r"\partial"),
    ('∇', r"\nabla"),
    ('∆', r"\Delta"),
    ('→', r"\rightarrow"),
    ('′', "'"),
    ('ϵ', r"\epsilon"),
    ('ϕ', r"\phi"),
    ('ℓ', r"\ell"),
];
/// The characters of Latin-1 and Latin Extended-A that need another font encoding.
const MISSING: &str = "«»ÐÞðþĄąĐđĘęĦħĮįĸĿŀŉŊŋŦŧŲųſ";

fn formula(c: char) -> Option<String> {
    let command = |name: &str| if name.len() > 1 { format!("\\{name}") } else { name.into() };
    match c {
        'α'..='ω' => Some(command(GREEK[c as usize - 'α' as usize])),
        'Α'..='Ω' => {
            let place = c as usize - 'Α' as usize;
            let (first, rest) = GREEK[place].split_at(1);
            Some(match &LATIN_LOOKALIKES[place..=place] {
                " " => command(&(first.to_uppercase() + rest)),
                letter => format!("\\mathrm{{{letter}}}"),
            })
        }
        '₀'..='₉' => Some(format!("_{}", c as u32 - '₀' as u32)),
        '⁰' | '⁴'..='⁹' => Some(format!("^{}", c as u32 - '⁰' as u32)),
        _ => SYMBOLS.iter().find(|symbol| symbol.0 == c).map(|symbol| symbol.1.into()),
    }
}

/// The LaTeX for `c`, or `None` if it needs no escaping. A character without a glyph is shown as
/// its code point.
pub(crate) fn latex_char(c: char) -> Option<String> {
    let command = match c {
        '&' | '%' | '$' | '#' | '_' | '{' | '}' => return Some(format!("\\{c}")),
        // At the start of a row, these would be read as arguments of the line break before them.
        '[' | '*' => return Some(format!("{{{c}}}")),
        '\\' => "textbackslash",
        '~' => "textasciitilde",
        '^' => "textasciicircum",
        '<' => "textless",
        '>' => "textgreater",
        '|' => "textbar",
        '\0'..='ž' | '–' | '—' | '‘' | '’' | '“' | '”' | '…' if !MISSING.contains(c) =>
        {
            return None;
        }
        _ => {
            return Some(
                formula(c).map_or(format!("{{[}}U+{:04X}]", c as u32), |f| format!("${f}$")),
            );
        }
    };
    Some(format!("\\{command}{{}}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn greek_and_symbols_become_formulas_and_other_scripts_their_numbers() {
        let latex = |text: &str| {
            text.chars().map(|c| latex_char(c).unwrap_or(c.into())).collect::<String>()
        };
        assert_eq!(latex("(μ,λ)-ES é"), r"($\mu$,$\lambda$)-ES é");
        assert_eq!(latex("ΣΑοΩx₂≤"), r"$\Sigma$$\mathrm{A}$$o$$\Omega$x$_2$$\leq$");
        assert_eq!(latex("差þ"), "{[}U+5DEE]{[}U+00FE]");
    }
}
