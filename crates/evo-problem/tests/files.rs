//! Problem files: what formulas mean, how files may be saved, and what errors say.
#![allow(clippy::unwrap_used)]

use std::sync::atomic::AtomicBool;

use evo_problem::{Error, ProblemFile};
use proptest::prelude::*;

fn parse(text: &str) -> Result<ProblemFile, Error> {
    ProblemFile::parse(text, "p.toml".as_ref())
}

fn at(file: &ProblemFile, x: &[f64]) -> (f64, Vec<f64>) {
    let mut constraints = vec![0.0; file.constraint_labels().len()];
    (file.evaluate(x, &mut constraints, &AtomicBool::new(false)).unwrap(), constraints)
}

fn with_formula(formula: &str) -> String {
    format!("minimize = \"{formula}\"\n[variables]\nx = [0, 9]\nwidth = [0, 9]\n")
}

#[test]
fn formulas_mean_what_they_do_on_paper() {
    for (formula, expected) in [
        ("-x^2", -9.0),
        ("2^3^2", 512.0),
        ("2**-1 * -x", -1.5),
        ("1 - 2 - x", -4.0),
        ("12 / 2 / x", 2.0),
        ("(1 + x) * 2", 8.0),
        ("min(5, x, 4) + max(1, 2)", 5.0),
        ("floor(-1.5) + ceil(.2) + abs(-x)", 2.0),
        ("sqrt(x^2 + 16) + log10(1e3)", 8.0),
        ("ln(exp(2)) + cos(pi) + sin(π / 2)", 2.0),
        ("4 * atan(tan(pi / 4)) - 2 * asin(1) + acos(1) + tanh(0)", 0.0),
        ("x² − 2·x × 1e−1", 8.4),
        ("(-2)^3", -8.0),
    ] {
        let value = at(&parse(&with_formula(formula)).unwrap(), &[3.0, 0.0]).0;
        assert!((value - expected).abs() < 1e-14, "{formula} is {value}");
    }
    assert!(
        at(&parse(&with_formula("max(1, sqrt(-x)) + min(sqrt(-x), 1)")).unwrap(), &[3.0, 0.0])
            .0
            .is_nan()
    );
}

#[test]
fn constraints_chain_and_definitions_come_in_any_order() {
    let text = "maximize = 'b'\nsubject_to = ['x == 1', '2 ≤ a <= 10', 'x >= 5']\n[variables]\nx = [0, 9]\n[define]\nb = 'a * a'\na = 'x + k'\nk = 1";
    let file = parse(text).unwrap();
    assert_eq!(file.constraint_labels(), ["2 ≤ a", "a <= 10", "x >= 5", "x == 1"]);
    assert_eq!(at(&file, &[3.0]), (16.0, vec![-2.0, -6.0, 2.0, 2.0]));
    assert!(file.problem().maximize && file.problem().constraints.equalities == 1);
}

#[test]
fn files_work_as_people_save_them() {
    let text =
        "minimize = “größe – µ”\r\n[variables]\r\ngröße = [–2,\u{a0}2]\r\n\"µ\" = [0, 1]\r\n";
    let utf16 = |order: fn(u16) -> [u8; 2], text: &str| {
        text.encode_utf16().flat_map(order).collect::<Vec<u8>>()
    };
    let marked = format!("\u{feff}{text}");
    let other_forms = text.replacen('ö', "o\u{308}", 1).replacen('µ', "μ", 1).replace('–', "−");
    let windows = encoding_rs::WINDOWS_1252.encode(text).0.into_owned();
    for (bytes, warnings) in [
        (marked.clone().into(), 0),
        (utf16(u16::to_le_bytes, &marked), 0),
        (utf16(u16::to_be_bytes, text), 0),
        (other_forms.into(), 0),
        (windows, 1),
    ] {
        let saved = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&saved, bytes).unwrap();
        let file = ProblemFile::read(saved.path()).unwrap();
        let first = &file.problem().variables[0];
        assert_eq!(
            (first.name.as_deref(), first.lower, at(&file, &[2.0, 0.5]).0),
            (Some("größe"), -2.0, 1.5)
        );
        assert_eq!(file.warnings().len(), warnings);
    }
}

#[test]
fn errors_name_the_place_and_the_near_name() {
    let more = |lines: &str| with_formula("x") + lines;
    for (text, expected) in [
        (with_formula("2 * widht"), "1:17: unknown variable `widht`; did you mean `width`?"),
        (with_formula("sqr(x)"), "1:13: unknown function `sqr`; did you mean `sqrt`?"),
        (with_formula("2x"), "1:14: an operator is missing"),
        (with_formula("1,5 * x"), "1:14: unexpected `,`; write decimals with a point"),
        (with_formula("(x + 1"), "1:13: the bracket that opens here is not closed"),
        (
            with_formula("min([x, width])"),
            "1:17: a formula cannot build a list with `[`; write `min(w, h)`",
        ),
        (with_formula("x +"), "1:16: expected a number"),
        (with_formula("x <= 1"), "1:15: a comparison belongs in `subject_to`"),
        (
            with_formula("x").replace("minimize", "minimise"),
            "1:1: unknown key `minimise`; did you mean `minimize`?",
        ),
        (
            "minimize = '''\nx +\n  y'''\n[variables]\nx = [0, 1]".into(),
            "3:3: unknown variable `y`",
        ),
        ("subject_to = ['x < 1']\n".to_string() + &more(""), "1:18: a strict `<`"),
        (
            more("α = { range = [0, 1], integr = true }"),
            "5:23: unknown key `integr`; did you mean `integer`?",
        ),
        (more("y = [2, 1]"), "5:5: variable y: the bounds [2.0, 1.0] are reversed"),
        (more("y = [0,5, 1]"), "5:5: a range is two numbers"),
        (
            more("y = [1, 2, 5, 10]"),
            "5:5: a range is two numbers, [lower, upper], with a point for decimals; for a list of sizes, write { values",
        ),
        (
            more("y = { choices = ['round', 'square'], start = 'rund' }"),
            "5:46: the start `rund` is not one of the choices; did you mean `round`?",
        ),
        (more("y.choices = { a = { k = 1 }, b = {} }"), "5:30: `b` lacks `k`, which `a` has"),
        (more("subject_to = ['x <= 1']"), "5:1: `subject_to` belongs at the top"),
        (more("my-rate = [0, 1]"), "5:1: `my-rate` cannot be a name"),
        (more("[define]\nx = 1"), "6:1: `x` has a meaning already"),
        (more("[define]\na = 'b'\nb = 'a + 1'"), "6:1: `a` is defined through itself"),
        (more("[program]\ncommand = ['sim']"), "5:2: no formula uses an output"),
        (
            with_formula("cost") + "[program]\ncommand = ['sim', '{widht}']",
            "6:21: unknown variable `widht`; did you mean `width`?",
        ),
        (with_formula("cost") + "[program]\ncommand = 'python3 sim.py'", "6:11: there is no shell"),
        (String::new(), "1:1: the file needs `minimize"),
    ] {
        let message = parse(&text).unwrap_err().to_string();
        assert!(message.starts_with(&format!("p.toml:{expected}")), "{message}");
    }
}

#[test]
fn long_formulas_work_and_deep_ones_are_refused() {
    assert_eq!(
        at(&parse(&with_formula(&["x"; 10_000].join(" + "))).unwrap(), &[3.0, 0.0]).0,
        30_000.0
    );
    let chain: String = (0..20_000).map(|i| format!("d{i} = 'd{} + 1'\n", i + 1)).collect();
    assert_eq!(
        at(
            &parse(&(with_formula("d0") + "[define]\n" + &chain + "d20000 = 0")).unwrap(),
            &[0.0; 2]
        )
        .0,
        20_000.0
    );
    for opening in ["(", "-", "x^", "abs("] {
        let message = parse(&with_formula(&opening.repeat(100_000))).unwrap_err().to_string();
        assert!(message.contains("limit of 200") && message.len() < 400, "{message}");
    }
    assert!(parse(&format!("a = {}", "[".repeat(100_000))).is_err());
    let many: String = (0..10_000).map(|i| format!("v{i} = [0, 1]\n")).collect();
    assert!(
        parse(&(with_formula("x") + &many)).unwrap_err().to_string().contains("10002 variables")
    );
    let large = tempfile::NamedTempFile::new().unwrap();
    large.as_file().set_len(1 << 30).unwrap();
    assert!(ProblemFile::read(large.path()).unwrap_err().to_string().contains("limit of 8 MB"));
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 3000,
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_edit_is_read_or_refused_with_its_place(at_char in 0..150_usize, noise in "[x1e.,()=<^*\\\\\"'“−α²{}#\\[\\] \n\r-]{1,4}") {
        let mut text: Vec<char> = "minimize = \"min(x, 1e-3) + c\"\nsubject_to = ['''x <= 1''']\n[variables]\nx = { range = [0, 1] }\n[program]\ncommand = ['a', \"{x}\"]".chars().collect();
        let place = at_char.min(text.len());
        text.splice(place..place, noise.chars());
        if let Err(error) = parse(&String::from_iter(text)) {
            prop_assert!(error.to_string().starts_with("p.toml:"));
        }
    }
}
