//! Whole outputs, read as an evaluation reads them.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::*;
use crate::stream::Stream;

/// A rule for the output `y`, from settings such as `after=Forces; column=2; all`.
fn rule(settings: &str) -> Rule {
    let mut rule = Rule { name: "y".into(), ..Rule::default() };
    for setting in settings.split("; ").filter(|it| !it.is_empty()) {
        let (key, value) = setting.split_once('=').unwrap_or((setting, ""));
        match key {
            "after" => rule.after = Some(value.into()),
            "column" => rule.column = value.parse().ok(),
            "heading" => rule.heading = Some(value.into()),
            "row" => rule.row = Some(value.parse().map_or(Row::Label(value.into()), Row::Number)),
            "pattern" => rule.pattern = Some(Pattern::new(value).unwrap()),
            "spice" => rule.suffix = Some(Suffix::Spice),
            "all" => rule.all = true,
            _ => panic!("{key}"),
        }
    }
    rule
}

fn reading(bytes: &[u8], settings: &str) -> Reading {
    let rules = [rule(settings)];
    let (mut scanner, mut stream) = (Scanner::new(&[], &rules), Stream::default());
    stream.push(bytes, |line| scanner.take(line));
    stream.flush(|line| scanner.take(line));
    Reading::new(&rules, Path::new(""), scanner, None)
}

fn warnings(reading: &Reading, usual: &mut HashMap<String, Context>) -> Vec<String> {
    reading.warnings(["y".into()].iter(), usual)
}

/// The numbers read for `y`, followed by a question mark if there is a warning, or else "fails".
fn outcome(text: &str, settings: &str) -> String {
    let reading = reading(text.as_bytes(), settings);
    let numbers = match reading.get("y") {
        Some(Value::Number(number)) if number.is_finite() => vec![*number],
        Some(Value::List(list)) if list.iter().all(|it| it.is_finite()) => list.clone(),
        _ => return "fails".into(),
    };
    let mark = if warnings(&reading, &mut HashMap::new()).is_empty() { "" } else { "?" };
    numbers.iter().map(f64::to_string).collect::<Vec<_>>().join(" ") + mark
}

#[track_caller]
fn check(cases: &[(&str, &str, &str)]) {
    let wrong: Vec<_> = (cases.iter())
        .map(|&(text, settings, expected)| (text, settings, expected, outcome(text, settings)))
        .filter(|case| case.2 != case.3)
        .map(|case| format!("{case:?}"))
        .collect();
    assert!(wrong.is_empty(), "text, rule, expected, read:\n{}", wrong.join("\n"));
}

#[test]
fn pairs_are_read_wherever_they_stand() {
    let log = b"at TEMP = 27\r\n\xff\x1b[1mgain\x1b[0m = 1.6e0 at= 1e4\r\nloss [dB] =2D0\xb0 at= 2\r\n\r\na=1, b=2 c=3\r\ndone";
    let reading = reading(log, "");
    let expected = [("gain", 1.6), ("loss", 2.0), ("a", 1.0), ("b", 2.0), ("c", 3.0)];
    assert_eq!(reading.outputs, expected.map(|(name, x)| (name.to_string(), Value::Number(x))));
    assert_eq!(reading.origins()[2], ("a".into(), "standard output, line 5".into()));
}

#[test]
fn the_last_pair_wins_unless_a_word_qualifies_it() {
    check(&[
        ("y = 5\nstep = 2 y = 1", "", "1"),
        ("y = 5\nfinal y = 1", "", "5?"),
        ("first y = 5\ny = 1", "", "1"),
        ("max y = 5\nmin y = 1", "", "1?"),
        ("y = 5\nshear-y = 8\nv(y) = 4\ny <= 6\ny == 7", "", "5"),
        ("at Y = 27", "", "27"),
        ("y = 1\ny = 1,5", "", "fails"),
        ("y = 1\ny = -nan(ind)", "", "fails"),
        ("y = 1\n{\"y\": 2}", "", "2"),
        ("y = 1\n{\"y\": 2,345}", "", "fails"),
        ("y = 900.0m", "", "900?"),
        ("y = 900.0m", "spice", "0.9"),
        ("{\"y\": \"4.7k\"}", "spice", "4700"),
    ]);
}

#[test]
fn a_text_announces_a_number_or_a_list() {
    let log =
        "v(a)  = 1.0 V\nv(ab) = 7\nv(a) = 2D0\nTotal drag:\n\n 3.5 N\nsubtotal 9\ncurve: 1 2 3";
    check(&[
        (log, "after=v(a) =", "2"),
        (log, "after=v(a) =; all", "1 2"),
        (log, "after=Total drag:", "3.5"),
        (log, "after=curve; all", "1 2 3"),
        (log, "after=total", "fails"),
        ("drag 1\ndrag *****", "after=drag", "fails"),
        ("drag:\n3 errors were found", "after=drag", "3?"),
        ("drag.....: .5", "after=drag", "0.5"),
        ("drag 1\ndrag", "after=drag", "fails"),
        ("curve: 1 **** 3", "after=curve; all", "fails"),
        ("curve:\n1.5 V\n2.5 V\nend\n7", "after=curve; all", "1.5 2.5"),
        ("curve:\n1.5\n****\n2.5", "after=curve; all", "fails"),
        ("x: 1.5,2.5,3.5", "after=x", "1.5"),
        ("Total: 1,234,567.50", "after=Total:", "1234567.5"),
        ("Total: 1,23,456.50", "after=Total:", "fails"),
        ("Total: 1 234 567", "after=Total:", "fails"),
    ]);
}

#[test]
fn a_pattern_reads_all_of_its_group() {
    let (exact, loose) = (r"pattern=CL\s*=\s*(\S+)", r"pattern=CL = ([\d.]+)");
    check(&[
        ("CL = 1 CL=2,\nCD = 3", exact, "2"),
        ("CL = 1 CL=2,\nCL = 3", &format!("{exact}; all"), "1 2 3"),
        ("CL = 1\nwing\nCL = 2\nCL = 3", &format!("{exact}; after=wing"), "2"),
        ("wing\nCL = 1\nwing", &format!("{exact}; after=wing"), "fails"),
        ("CL = 1\nCL = ****", exact, "fails"),
        ("CL = 1.5 (ok)", loose, "1.5"),
        ("CL = 1\nCL = NaN", loose, "fails"),
        ("CL = 1\nCL = -2", loose, "fails"),
        ("CL = 1.5e-3", loose, "fails"),
        ("CL = 1,500", loose, "fails"),
        ("-2.5 dB", r"pattern=([\d.]+) dB", "fails"),
    ]);
    assert!(["CL", "(", r"a\n(b)"].iter().all(|text| Pattern::new(text).is_err()));
}

#[test]
fn a_row_is_found_whatever_it_holds() {
    let forces = "forces for step 1\nnode fx fy\n 1 0.5 -2\n 2 0.7 -3\n\nend\n 9 9 9";
    check(&[
        (forces, "after=forces; column=3; all", "-2 -3"),
        (forces, "after=forces; column=2", "0.5"),
        (forces, "after=forces; column=2; row=-1", "0.7"),
        (forces, "after=forces; column=2; row=3", "fails"),
        (forces, "column=2; all", "0.5 0.7 9"),
        ("a b\n0.1 0.2\n****** ******", "column=2", "fails"),
        ("a b\n0.1 0.2\n*****", "column=2", "fails"),
        ("a b\n0.1 0.2\n1.#QNAN -1.#IND", "column=2", "fails"),
        ("a b\n0.1 0.2\nN/A N/A", "column=2", "fails"),
        ("a b\n0.1 0.2\n-- --", "column=2", "fails"),
        ("a,b\n0.1,0.2\n,", "column=2", "fails"),
        ("a b\n0.1 0.2\n\na b", "column=2", "fails"),
        ("a b\n0.1 0.2\nSolver gave up", "column=2", "0.2?"),
        ("a b\n0.1 0.2\nSolver is done", "column=2; row=-1", "0.2"),
        ("a b\n0.1 0.2\n\nElapsed 3.5\n*** END ***", "column=2", "0.2"),
        ("a b\n*******\n0.1 0.2", "after=a b; column=2", "fails"),
        ("Forces\n******\n0.1 0.2", "after=Forces; column=2", "0.2"),
        ("** Forces **\n0.1 0.2", "after=Forces; column=2", "0.2"),
        ("i v\n---\n0 1\n\u{c}\ni v\n---\n1 2", "after=i v; heading=v; row=-1", "2"),
        ("Sweep\ni v\n---\n0 1\n\u{c}\ni v\n---\n1 2", "after=Sweep; column=2; all", "1 2"),
        ("Sweep\n0 1\nno luck here\n1 2", "after=Sweep; column=2; all", "1?"),
        ("a b\n0 1\nWARNING: a bond is long\n1 2", "after=a b; column=2; all", "1 2"),
        ("a b\n0 1\nERROR: atoms were lost", "column=2; row=-1", "fails"),
        ("1 1 Reynolds number fixed\n\nalpha CL\n----- --", "column=2", "fails"),
        ("a b\n0 1\n.. ...\n9 2", "column=2; all", "fails"),
        ("f =\n\n 1.0e+03 *\n\n 1.2 2.5", "after=f =; column=2; row=-1", "fails"),
        ("R\n1 5.5\n2 6.5\n3 7.5 Tank", "after=R; column=2; all", "5.5 6.5 7.5"),
        ("1,5;2,5", "column=2; all", "fails"),
        ("1 2 3\n4 5", "all", "1 2 3 4 5"),
    ]);
}

#[test]
fn rows_may_have_names() {
    let nodes =
        "Node results\n  J1  150.0  32.5\n  J2  140.0  28.1\n\nTimings\n  1  20  999\n J3 1 2";
    check(&[
        (nodes, "after=Node results; column=3", "32.5?"),
        (nodes, "after=Node results; column=3; row=J2", "28.1"),
        (nodes, "after=Node results; column=3; row=2", "28.1"),
        (nodes, "after=Node results; column=3; row=J3", "fails"),
        (nodes, "after=J1; column=2", "32.5"),
        (nodes, "column=3; row=J2", "28.1"),
        ("R\nJ1 150.0 ERR\nJ2 140.0 28.1", "after=R; column=3", "fails"),
        ("R\nJ1 pipe 150.0\nJ2 pipe 140.0", "after=R; column=3", "150"),
        ("J1 pipe 1.0 2.0\nJ2 pipe 3.0 4.0", "after=J1; column=3", "fails"),
        ("R\nStep 1\nnode ux\n1 0.5", "after=R; column=2", "0.5?"),
        ("R\nTime = 0.1\nnode ux uy\n1 0.5 0.7", "after=R; column=3", "0.7"),
        ("R\nhz 100 200\n1 0.5 0.7", "after=R; column=3", "0.7?"),
        ("R\n1 0.5\n2 0.7\nTotal 1.2", "after=R; column=2; row=Total", "1.2"),
    ]);
}

#[test]
fn no_other_table_or_heading_stands_in() {
    let rule = "after=Nodes; column=2";
    check(&[
        ("Nodes\n id head\n\nTimings\n 1 999", rule, "fails"),
        ("Nodes\n id head\n-----\n\nTimings\n step sec\n 1 999", rule, "fails"),
        ("Nodes\n(none)\n\nTimings\n step sec\n 1 999", rule, "999?"),
        ("Nodes\n\nTimings\n 1 999", rule, "999?"),
        ("Nodes\n\n id head\n\n 1 32.5", rule, "32.5"),
        ("Nodes\n 1 32.5\nNodes\n", rule, "fails"),
        ("Nodes\n id head\n\nTimings\n 1 999", "after=Nodes; heading=head", "fails"),
        ("id head\n\nTimings\n 1 999", "heading=head", "fails"),
        ("Forces at 0.1 s\n 25 50", "after=Forces at; column=1", "0.1?"),
        ("Forces at 0.1 s\n 25 50", "after=Forces at; column=1; row=1", "25"),
        ("90.0 180.0 -27.5 3\n90.0 270.0 -9.5 4", "after=90.0 180.0; column=1", "-27.5"),
    ]);
}

#[test]
fn a_column_may_be_named_and_never_shifts() {
    let padded = "   t     Cl     Cd\n 1.0   0.50   0.25\n 2.0          0.35";
    check(&[
        ("t,Cd,Cl\n1,0.2,0.9\n2,0.3,0.8", "heading=Cd", "0.3"),
        ("# Time \tCd [-]\tCl\n1\t0.2\t0.9\n2\t0.3\t0.8", "heading=cd; all", "0.2 0.3"),
        ("Time (s)  Total drag  Lift\n s  N  N\n1 0.2 0.9", "heading=Total drag", "0.2"),
        ("| id | Cd |\n|----|----|\n| a | 0.2 |\n| b | 0.3 |", "heading=Cd; row=a", "0.2"),
        ("t Cd\n1 0.2\n\nCd t\n0.3 2", "heading=Cd", "0.3"),
        ("t Cd\n1 0.2\n\nstep sec\n1 999", "heading=Cd", "0.2"),
        ("t Cd\n1 0.2\nstep sec\n1 999", "heading=Cd", "0.2?"),
        (
            "Energy Mean Drift\nBond 1.5 2.5\nAngle 3.5 4.5\nKinetic En. 5.5 6.5",
            "heading=Mean; row=Kinetic En.",
            "5.5",
        ),
        ("Cd Cd\n1 2", "heading=Cd", "fails"),
        ("Cl Cd\n1 2 3", "heading=Cd", "fails"),
        (padded, "column=2", "fails"),
        (padded, "column=3", "0.35"),
        (padded, "heading=Cd", "0.35"),
        ("t,a,b\n1,,3", "column=2", "fails"),
        ("t;a;b\n1;;3", "column=3", "3"),
        ("t\ta\tb\n1\t\t3", "column=2", "fails"),
        ("1\t\t2\n3\t\t4", "column=2", "4"),
        ("t a b\n1 2 3\n4 6", "column=2", "fails"),
        ("t a\n1 2,5", "column=2", "fails"),
        ("******** 1.0 2.0", "column=2", "fails"),
    ]);
}

#[test]
fn a_change_between_evaluations_is_a_warning() {
    for (first, second, settings, expected) in [
        ("y = 1.2 V", "y = 900 mV", "", "changes its unit"),
        ("R\nid head\n1 2", "R\nstep sec\n1 9", "after=R; column=2", "another table"),
    ] {
        let mut usual = HashMap::new();
        let mut read = |text: &str| warnings(&reading(text.as_bytes(), settings), &mut usual);
        assert!(read(first).is_empty() && read(first).is_empty());
        assert!(read(second)[0].contains(expected));
    }
}

#[test]
fn a_bare_number_serves_only_if_it_is_all_that_a_file_holds() {
    let folder = tempfile::tempdir().unwrap();
    for (text, names, expected) in [
        ("12.5\n", &["y"][..], Some(12.5)),
        ("# mass\ny\n12.5\n", &["y"], Some(12.5)),
        ("z = 80\ny = 2\n0\n", &["y", "z"], Some(2.0)),
        ("12.5\n", &["y", "z"], None),
        ("12.5\n80\n", &["y"], None),
        ("z = 80\nerror code\n0\n", &["y"], None),
    ] {
        std::fs::write(folder.path().join("out"), text).unwrap();
        let rule =
            |name: &&str| Rule { name: name.to_string(), file: Some("out".into()), ..rule("") };
        let rules: Vec<Rule> = names.iter().map(rule).collect();
        let mut printed = Scanner::new(&["y".into()], []);
        printed.take("y = 7");
        let reading = Reading::new(&rules, folder.path(), printed, None);
        assert_eq!(reading.get("y").cloned(), expected.map(Value::Number), "{text}");
    }
}

#[test]
fn gfortran_s_rows_are_read_as_fortran_reads_them() {
    let (mut cells, mut read) = (0, 0);
    for case in include_str!("../../tests/gfortran_cases.txt").lines() {
        let [_, row, numbers] = case.split('|').collect::<Vec<_>>()[..] else { panic!("{case}") };
        let numbers: Vec<Option<f64>> =
            numbers.split_whitespace().map(|it| it.parse().ok()).collect();
        let is_apart = row.split_whitespace().count() == 3;
        for (place, number) in numbers.iter().enumerate() {
            let expected =
                number.filter(|it| it.is_finite()).map_or("fails".into(), |it| it.to_string());
            let found = outcome(row, &format!("column={}", place + 1));
            // Fields that have run together may be refused, but never misread.
            let is_excused = found == "fails" && (!is_apart || row.contains('*'));
            assert!(found == expected || is_excused, "{case}: {found}");
            if let Some(field) = row.split_whitespace().nth(place).filter(|_| is_apart) {
                assert_eq!(outcome(&format!("y = 1\ny ={field}"), ""), expected, "{case}");
            }
            (cells, read) = (cells + 1, read + usize::from(found == expected));
        }
    }
    assert!(cells == 960 && read > 850, "{read} of {cells}");
}

/// Replacements for a cell, where `#` is its original text. No reader can detect damage that leaves
/// a valid number, such as a lost digit, so that is not tested.
const DAMAGE: [&str; 24] = [
    "",
    "*",
    "*******",
    "NaN",
    "-nan(ind)",
    "1.#QNAN",
    "-1.#IND",
    "Infinity",
    "N/A",
    "ERR",
    "---",
    "?",
    "oops",
    "#E",
    "#e+",
    "#+2.0j",
    "#k",
    "#m",
    "#****",
    "#.5",
    "# 7.5",
    "(#)",
    "<#",
    "#:30",
];

/// A table of `cells` under a title and headings, followed by another table.
fn printed(cells: &[Vec<String>], style: usize) -> String {
    let line = |cells: &Vec<String>| match style {
        0 => cells.iter().map(|cell| format!("{cell:>14}")).collect(),
        _ => cells.join([" ", ",", "; ", "\t", " | "][style - 1]),
    };
    let headings = vec!["id".into(), "a".into(), "b".into(), "c".into()];
    let lines: Vec<String> = [headings].iter().chain(cells).map(line).collect();
    format!("Results\n{}\n", lines.join("\n"))
}

proptest! {
    #![proptest_config(Config { cases: 3000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_damaged_table_never_gives_another_number(
        numbers in prop::collection::vec(prop::array::uniform3(-999.0..999.0_f64), 2..5),
        (style, has_names, has_sequel, choice) in (0..6_usize, any::<bool>(), any::<bool>(), 0..8_usize),
        (row, column, damage) in (0..4_usize, 0..5_usize, 0..DAMAGE.len()),
    ) {
        let label = |row: usize| format!("{}{}", if has_names { "J" } else { "10" }, row + 1);
        let cells = |(row, numbers): (usize, &[f64; 3])| {
            [label(row)].into_iter().chain(numbers.map(|x| format!("{x:.3}"))).collect()
        };
        let mut cells: Vec<Vec<String>> = numbers.iter().enumerate().map(cells).collect();
        let last = cells.len() - 1;
        let (settings, rows) = [
            ("after=Results; column=3", 0..=0),
            ("after=Results; heading=b", 0..=0),
            ("after=Results; column=3; row=2", 1..=1),
            ("after=Results; column=3; all", 0..=last),
            ("heading=b; all", 0..=last),
            ("heading=b", last..=last),
            ("column=3", last..=last),
            (if has_names { "after=Results; column=3; row=J2" } else { "column=3; row=2" }, 1..=1),
        ][choice].clone();
        let sequel = if has_sequel && choice < 6 { "\nTimings\n1 2 3 4\n" } else { "" };
        let read = |cells: &[Vec<String>]| {
            let text = printed(cells, style) + sequel;
            (outcome(&text, settings), text)
        };
        let right: Vec<String> = rows.map(|row| cells[row][2].parse::<f64>().unwrap().to_string()).collect();
        let (right, (found, text)) = (right.join(" "), read(&cells));
        let may_warn = has_names && !sequel.is_empty();
        prop_assert!(found == right || (may_warn && found == format!("{right}?")), "{text}{settings}: {found}");

        // Column 4 stands for the whole line.
        let hit = if column == 4 { 0..4 } else { column..column + 1 };
        for cell in &mut cells[row.min(last)][hit] {
            *cell = if DAMAGE[damage].contains(".#") { DAMAGE[damage].into() } else { DAMAGE[damage].replace('#', cell) };
        }
        // A line that is now blank or a border leaves no trace.
        prop_assume!(column < 4 || !["", "---"].contains(&DAMAGE[damage]));
        let (found, text) = read(&cells);
        prop_assert!(found == right || found == "fails" || found.ends_with('?'), "{text}{settings}: {found}");
    }

    #[test]
    fn a_damaged_pair_never_gives_another_number(
        x in -999.0..999.0_f64,
        damage in 0..DAMAGE.len(),
        (label, settings) in prop::sample::select(vec![
            ("y = ", ""),
            ("step = 2 y=", ""),
            ("Total drag: ", "after=Total drag"),
            ("drag\n", "after=drag"),
            ("CL = ", r"pattern=CL =\s*(\S*)"),
        ]),
    ) {
        let cell = format!("{x:.3}");
        let right = cell.parse::<f64>().unwrap().to_string();
        prop_assert_eq!(&outcome(&format!("{label}1.5\n{label}{cell}"), settings), &right);
        let cell = if DAMAGE[damage].contains(".#") { DAMAGE[damage].into() } else { DAMAGE[damage].replace('#', &cell) };
        let found = outcome(&format!("{label}1.5\n{label}{cell}"), settings);
        prop_assert!(found == right || found == "fails" || found.ends_with('?'), "{cell}: {found}");
    }
}

/// Each of these would take many minutes if the work grew with the square of the length.
#[test]
fn long_lines_are_not_read_again_and_again() {
    let (word, many) = ("b".repeat(1_000_000), |text: &str| text.repeat(20_000));
    let stars = "*".repeat(30) + "\n";
    for (text, settings, expected) in [
        (format!("{}{word}", many("y=")), "", "fails".into()),
        (format!("{}{}", many("y=a "), "\t".repeat(1_000_000)), "", "fails".into()),
        (many("1") + &"0".repeat(1_000_000), "pattern=(1)", "fails".into()),
        (format!("a {word}\n{}", many("1 2\n")), "heading=a; all", many("1 ")),
        (format!("a b {word}\n{}", many("1 2\n")), "column=1; all", many("1 ")),
        (format!("a {word}\n{}", many("1 2\nnote 3 of it\n")), "heading=a", "fails".into()),
        (format!("T {word}\n1 2\n{}", many(&stars)), "after=T; column=1; row=1", "1".into()),
    ] {
        assert!(outcome(&text, settings) == expected.trim_end(), "{settings}");
    }
}
