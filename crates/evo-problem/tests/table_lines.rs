//! Every line of a table is a header, a row, or left out for a reason that a warning gives.
#![allow(clippy::unwrap_used)]

use evo_problem::ProblemFile;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

#[derive(Debug)]
struct Read {
    rows: Vec<(f64, f64)>,
    left_out: usize,
    warnings: String,
}

fn read(table: &str) -> Result<Read, String> {
    let text = "fit = { data = 't.csv', observed = 'y', model = 'a * x' }\nvariables.a = [0, 9]";
    let stored = serde_json::json!({ "path": "p.toml", "text": text, "files": { "t.csv": { "text": table } } });
    let file = ProblemFile::from_json(&stored, ".".as_ref()).map_err(|error| error.to_string())?;
    let data = file.data().unwrap();
    let inputs = data.inputs.first().map_or(&[][..], |input| &input.1);
    let rows = inputs.iter().copied().zip(data.observed.iter().copied()).collect();
    Ok(Read { rows, left_out: data.left_out, warnings: file.warnings().join("\n") })
}

#[test]
fn each_line_is_accounted_for() {
    // Each table has the rows (1, 2) and (3, 8).
    for (table, left_out, warning) in [
        ("x,y\n1,2\nx,y\n3,8\n", 0, "line 3 (`x,y`), the header is repeated"),
        ("\u{feff}x,y\n1,2\n\u{feff}\"y\",x\n8,3\n", 0, "repeated"),
        (
            "Day 1\nx,y\ns,V\n1,2\nDay 2\nRun,7\n\nn,Y,X\n,V,s\nb,8,3\n",
            0,
            "line 5 (`Day 2`), line 6",
        ),
        ("# x y\n1 2\n# y x\n8 3\n", 0, "repeated"),
        ("# x y\n1 2\n# now y lags x a lot\n3 8\n", 0, ""),
        ("# x y\n1 2\n# x z\n3 8\n", 0, "line 3 (`# x z`), a comment may be the header"),
        ("We plot y against x\nx y\n1 2\n3 8\n", 0, ""),
        ("5,6\n7,8\nx,y\n1,2\n3,8\n", 2, "above the header, in line 1 (`5,6`), line 2"),
        ("x;y\n5;6\nx,y\n1,2\n3,8\n", 1, "above the header, in line 2"),
        ("n,x,y\na,1,2\nb,3,8\nTotal,4,10\nMean,2,5\nSD,1.4,4.2\n", 3, "summary, in line 4"),
        ("x,y\n1,2\n3,8\nSum:,10\n", 1, "summary, in line 4"),
        ("n,x,y\na,1,2\nmax load,3,8\n", 0, "is fitted as a reading"),
        ("x,y\n1,2\n#5,6\n####,7\n3,8\n", 2, "`#`, in line 3"),
        ("n,x,y\n\"#1\",1,2\n\"#2\",3,8\n\"# a, b\",,\n", 0, ""),
        ("\"x\n(s)\",\"y\n(V)\",n\n1,2,\"warm\nlid on, 2 turns\"\n3,8,5\" pipe\n", 0, ""),
        ("x,y,n\n1,2,\"a\n5,6,b\"\n3,8,\n", 0, "line 2 (`1,2,\"a 5,6,b\"`), a quoted cell"),
        ("x,y\nOVER,OVER\n1,2\n3,8\n", 0, "line 2 (`OVER,OVER`), the row below the header"),
        ("x,y\nms,[V]\n1,2\n3,8\n", 0, ""),
        ("X,Y\n1,2\n3,8\n", 0, "`Y` is taken for `y`"),
        ("X,x,y\n9,1,2\n9,3,8\n", 0, ""),
        ("x;y;t\n1,000;2,000;20,5\n3,000;8,000;21\n", 0, ""),
        ("x;y\n1.000;2\n3;8\n", 0, "if it separates thousands"),
    ] {
        let read = read(table).unwrap();
        assert_eq!(
            (&read.rows[..], read.left_out),
            (&[(1.0, 2.0), (3.0, 8.0)][..], left_out),
            "{table}"
        );
        let is_told =
            read.warnings.contains(warning) && read.warnings.is_empty() == warning.is_empty();
        assert!(is_told, "{table}\n{}", read.warnings);
    }
}

#[test]
fn sums_without_a_label_are_fitted_with_a_warning() {
    let read = read("x,y\n1,2\n3,8\n5,1\n9,11\n").unwrap();
    assert!(read.rows.len() == 4 && read.warnings.contains("line 5"), "{read:?}");
}

#[test]
fn what_cannot_be_right_is_refused() {
    for (table, expected) in [
        ("x,y (V)\n1,2\nx,y (mV)\n3,8000\n", "t.csv:3:2: in line 3, column 2 (`y (mV)`), the unit"),
        ("x,y\ns,V\n1,2\nx,y\nms,V\n3,8\n", "t.csv:5:1"),
        ("x,y\n1,2\nx,z\n3,8\n", "t.csv:3:1"),
        ("x,y\n1,2x,y\n3,8\n", "t.csv:2:3"),
        ("x,y\n1,\"2\"5\n", "t.csv:2:2"),
        ("x;y;t\n1;950;20,5\n2;1.250;21\n", "the `.` in `1.250`"),
        ("x,y,n\n1,2,\"a\nb\"\n3,*,\n", "t.csv:4:2"),
    ] {
        let message = read(table).unwrap_err();
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn long_repetitive_files_are_read_in_one_pass() {
    for piece in ["\"", "(", "\"a\n", "x,y\n", "x y (", "\n", "# x\n", ",", "1 "] {
        let text = piece.repeat(30_000);
        assert!(read(&format!("x y {text}")).is_err() && read(&format!("x,y\n{text}")).is_err());
    }
}

/// A valid table: its lines as cells, its delimiter, and the rows that it holds.
#[derive(Debug, Clone)]
struct Valid {
    lines: Vec<Vec<String>>,
    delimiter: &'static str,
    rows: Vec<(f64, f64)>,
}

impl Valid {
    fn text(&self) -> String {
        self.lines.iter().map(|cells| cells.join(self.delimiter) + "\n").collect()
    }
}

fn valid() -> impl Strategy<Value = Valid> {
    let dialects = vec![
        (",", "."),
        (";", ","),
        (";", "."),
        ("\t", ","),
        ("\t", "."),
        ("|", "."),
        (" ", "."),
        (" ", ","),
    ];
    let columns = prop::sample::subsequence(vec!["name", "t", "note"], 0..=3)
        .prop_map(|others| [others, vec!["x", "y"]].concat())
        .prop_shuffle();
    let number = (-99_999..99_999, 0..3_u8).prop_map(|(digits, form): (i32, u8)| match form {
        0 => digits.to_string(),
        1 => format!("{:.2}", f64::from(digits) / 100.0),
        _ => format!("{:.4e}", f64::from(digits) / 1e7),
    });
    let rows = prop::collection::vec([number.clone(), number.clone(), number], 3..7);
    (prop::sample::select(dialects), columns, rows).prop_map(
        |((delimiter, mark), columns, rows)| {
            let cell = |[x, y, t]: &[String; 3], column: &str| match column {
                "x" => x.replace('.', mark),
                "y" => y.replace('.', mark),
                "t" => t.replace('.', mark),
                "note" if delimiter != " " => String::new(),
                _ => "probe".into(),
            };
            let header = columns.iter().map(|name| name.to_string()).collect();
            let body =
                rows.iter().map(|row| columns.iter().map(|column| cell(row, column)).collect());
            Valid {
                lines: [header].into_iter().chain(body).collect(),
                delimiter,
                rows: rows
                    .iter()
                    .map(|[x, y, _]| (x.parse().unwrap(), y.parse().unwrap()))
                    .collect(),
            }
        },
    )
}

/// Replacements for a cell, where `@` is its text and `_` the delimiter. No reader can detect
/// damage that leaves a valid number in a well-formed row, such as a lost digit, so that is not
/// tested.
const DAMAGE: [&str; 30] = [
    "", "*****", "####", "#", "#REF!", "ERR", "inf", "nan", "1e999", "-", "1.#INF", "@e", "@e-",
    "@x", "@%", "<@", "#@", "--@", "@..", "\"@", "@\"", "\"@\"7", "_@", "@_", "@_7", "\n@", "@\n",
    "Total", "(@)", "@\u{1}",
];

fn damaged(mut table: Valid, kind: usize, [line, place, other]: [usize; 3]) -> String {
    let (line, other) = (line % table.lines.len(), other % table.lines.len());
    let (place, header) = (place % table.lines[0].len(), table.lines[0].clone());
    let cells = &mut table.lines[line];
    match kind.checked_sub(DAMAGE.len()) {
        None => {
            cells[place] = DAMAGE[kind].replace('_', table.delimiter).replace('@', &cells[place])
        }
        Some(0) => _ = cells.remove(place),
        Some(1) => {
            let joined = cells.remove(place.max(1));
            cells[place.max(1) - 1] += &joined;
        }
        // Keep at least one cell, because a line that is lost entirely leaves no trace.
        Some(2) => cells.truncate(place.max(1 + usize::from(cells[0].is_empty()))),
        Some(3) => cells.fill("*****".into()),
        Some(4) => {
            cells[place].insert(0, '"');
            table.lines[other][place].push('"');
        }
        Some(5) => table.lines.insert(line + 1, header),
        Some(6) => table.lines.swap(0, line),
        _ => {
            let next = table.lines.remove(line.max(1));
            let joined = next.join(table.delimiter);
            *table.lines[line.max(1) - 1].last_mut().unwrap() += &joined;
        }
    }
    table.text()
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 1500, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_valid_table_is_read_without_a_warning(table in valid()) {
        let read = read(&table.text()).unwrap();
        prop_assert_eq!((read.rows, read.left_out, &read.warnings[..]), (table.rows, 0, ""));
    }

    #[test]
    fn damage_never_gives_other_numbers_silently(table in valid(), kind in 0..DAMAGE.len() + 8, places in [0..60_usize, 0..60, 0..60]) {
        let text = damaged(table.clone(), kind, places);
        if let Ok(read) = read(&text) {
            prop_assert!(read.rows == table.rows || read.warnings.contains("line "), "{}\n{:?}", text, read);
        }
    }

    #[test]
    fn no_text_panics(text in "(x,y\n|x y\n|y\n)?[xyXé#%\"(,;|\t \n\n\r1.e−\u{feff}-]{0,40}") {
        if let Ok(read) = read(&text) {
            prop_assert!(read.rows.iter().all(|(x, y)| x.is_finite() && y.is_finite()));
        }
    }
}
