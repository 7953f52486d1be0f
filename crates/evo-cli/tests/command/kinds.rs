//! Choices, fits and fronts: in the summary, the tables and the report.

use super::*;

#[test]
fn a_choice_shows_as_its_name_and_stays_text() {
    let problem = "minimize = 'abs(r - 2) + part.cost + plate'\n[variables]\nr.values = [1, 2.2, 4.7]\nplate = { range = [0.5, 1], step = 0.25 }\n\
        part.choices = { '=<script>1</script>' = { cost = 1 }, dear = { cost = 2 } }";
    let folder = Folder::with(&[("p.toml", problem)]);
    let result = folder.evo("run p.toml --journal j --json").json();
    assert_eq!(
        result["variables"],
        json!({ "r": 2.2, "plate": 0.5, "part": "=<script>1</script>" })
    );
    assert!(result["stop"] == "converged" && result["certain"] == true);
    assert!(folder.evo("export j").out.contains(",2.2,0.5,'=<script>1</script>,"));
    assert_eq!(folder.evo("report j --out r.html").code, 0);
    let page = folder.read("r.html");
    assert!(
        page.contains("=&lt;script&gt;1") && !page.contains("<script>") && !page.contains("src=")
    );
}

#[test]
fn a_fit_has_standard_errors_and_notices_changed_data() {
    let problem = "fit = { data = 't.csv', observed = 'y', model = 'a + b * t' }\nvariables = { a = [-99, 99], b = [-99, 99] }";
    let folder =
        Folder::with(&[("p.toml", problem), ("t.csv", "t;y\n0;1\n1;3,1\n2;4,9\n3;7\n4;\n")]);
    let result = folder.evo("run p.toml --budget 50 --journal j --report r.html --json").json();
    // By hand: the sum of squares is 0.018, and that of the times about their mean 5.
    assert!(
        near(&result["variables"]["b"], 1.98, 1e-6)
            && near(&result["standard_errors"]["b"], 0.0018_f64.sqrt(), 1e-6),
        "{result}"
    );
    assert!(near(&result["rms"], 0.0045_f64.sqrt(), 1e-9) && result["left_out"] == 1);
    assert!(folder.read("r.html").contains("esiduals"));
    fs::write(folder.path("t.csv"), "t;y\n0;1\n1;9\n2;4,9\n3;7\n").unwrap();
    let ran = folder.evo("resume j --json");
    assert!(
        ran.err.contains("t.csv has changed") && ran.json()["value"] == result["value"],
        "{}",
        ran.err
    );
}

#[test]
fn a_front_is_shown_written_and_resumed() {
    let folder = Folder::with(&[(
        "p.toml",
        "maximize = 'sqrt(x) - y'\nminimize = 'x'\nvariables = { x = [0, 1], y = [0, 1] }",
    )]);
    let whole = folder
        .evo("run p.toml --budget 400 --seed 1 --journal j --front f.csv --report r.html --json")
        .json();
    let front = whole["front"].as_array().unwrap();
    assert!(
        front.len() > 100
            && front.iter().all(|point| point["values"][0] == point["variables"]["x"])
    );
    assert_eq!(folder.read("f.csv").lines().count(), 1 + front.len());
    fs::write(
        folder.path("cut"),
        folder.read("j").split_inclusive('\n').take(170).collect::<String>(),
    )
    .unwrap();
    assert_eq!(folder.evo("resume cut --json").json()["front"], whole["front"]);
    let shown = folder.evo("resume j").out;
    assert!(shown.contains("knee") && shown.lines().count() < 25, "{shown}");
    folder.evo("run p.toml --target 1").refused("target");
    folder.evo("run p.toml --algorithm cmaes").refused("several objectives");
}

#[test]
fn a_study_compares_fronts_by_hypervolume() {
    let study = "budget = 520\nruns = 8\nalgorithms = ['auto', 'random']\n[[problems]]\nfunctions = ['zdt1']\ndimensions = [4]\n[[problems]]\nfile = 'p.toml'\n";
    let problem = "minimize = ['x', '1 - x + y']\nvariables = { x = [0, 1], y = [0, 1] }";
    let folder = Folder::with(&[
        ("s.toml", &format!("{study}reference = [1, 1]")),
        ("bare.toml", study),
        ("p.toml", problem),
    ]);
    let ran = folder.evo("compare s.toml");
    assert!(
        ran.out.contains("relay is better on 2")
            && ran.out.contains("hypervolume")
            && ran.out.contains("0.49"),
        "{}{}",
        ran.out,
        ran.err
    );
    folder.evo("compare bare.toml").refused("needs `reference`");
}

#[test]
fn a_heading_with_its_unit_is_not_taken_for_a_function() {
    let problem =
        "fit = { data = 'd.csv', observed = 'signal (V)', model = 'a' }\nvariables.a = [0, 9]";
    let folder = Folder::with(&[("p.toml", problem), ("d.csv", "signal (V)\n1\n2\n")]);
    folder.evo("check p.toml").refused("write the column as `signal`");
}
