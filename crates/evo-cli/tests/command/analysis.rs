//! `evo analyze`.

use super::*;

/// The optimum is at (1.5, 0.5), where the first constraint has the multiplier 1.
const CORNERED: &str = "minimize = '(x - 2)^2 + (y - 1)^2'\nsubject_to = ['x + y <= 2', 'y <= 0.55', 'x >= 0']\n\
    [variables]\nx = [-3, 4]\ny = [-3, 4]";

fn solved(problem: &str, arguments: &str) -> Folder {
    let folder = Folder::with(&[("p.toml", problem)]);
    assert_eq!(folder.evo(&format!("run p.toml --journal j.jsonl {arguments}")).code, 0);
    folder
}

#[test]
fn slopes_and_costs_are_those_of_calculus() {
    let folder = solved(CORNERED, "--budget 300 --seed 1");
    let found = folder.evo("analyze j.jsonl --json").json();
    assert!(near(&found["slopes"]["x"], -1.0, 1e-4) && near(&found["slopes"]["y"], -1.0, 1e-4));
    assert!(near(&found["constraints"][0]["cost"], 1.0, 1e-4), "{found}");
    assert!(found["constraints"][1]["cost"].is_null() && found["yield"].is_null());

    let early = solved(
        &CORNERED.replace(
            "x = [-3, 4]\ny = [-3, 4]",
            "x = { range = [-3, 4], start = 3 }\ny = { range = [-3, 4], start = -1 }",
        ),
        "--budget 1",
    );
    assert!(early.evo("analyze j.jsonl").out.contains("not yet optimal"));
}

#[test]
fn the_interval_covers_a_yield_that_is_known_in_closed_form() {
    // Of the square, half is below the diagonal, and a triangle of 1/32 of it has too large a y.
    let (exact, mut covered) = (0.5 - 1.0 / 32.0, 0);
    for seed in 1..=20 {
        let folder =
            solved(CORNERED, &format!("--algorithm quasi-newton --budget 150 --seed {seed}"));
        let found = folder
            .evo("analyze j.jsonl --tolerance x=0.1 --tolerance y=20% --budget 2000 --json")
            .json();
        let [low, high] = [0, 1].map(|end| found["yield_interval"][end].as_f64().unwrap());
        covered += usize::from(low <= exact && exact <= high);
        assert!(high - low < 0.05 && found["evaluations"] == 2000);
        let limit = &found["constraints"][1];
        assert!(
            near(&limit["worst_slack"], -0.05, 1e-3)
                && near(&limit["variance_shares"]["y"], 1.0, 0.01)
        );
        assert!(near(&limit["variance_shares"]["x"], 0.0, 0.03));
    }
    assert!(covered >= 17, "{covered}");
}

#[test]
fn an_interrupted_analysis_loses_nothing_and_leaves_the_run_alone() {
    let folder = simulator(&format!("echo >> calls; test -e slow && sleep 0.05; {BOWL}"), "");
    folder.evo("run p.toml --budget 30 --seed 1 --journal j.jsonl");
    let (journal, calls) = (folder.read("j.jsonl"), || folder.read("calls").len());
    fs::write(folder.path("slow"), "").unwrap();
    let command = "analyze j.jsonl --tolerance x=0.9 --budget 60 --json --report j.html";
    let child = folder.start(command);
    wait_until(|| calls() > 40);
    Command::new("kill").args(["-INT", &child.id().to_string()]).status().unwrap();
    let first = Ran::from(child.wait_with_output().unwrap());
    assert!(
        first.code == 130 && first.err.starts_with("The analysis takes 60 evaluations"),
        "{}",
        first.err
    );
    fs::remove_file(folder.path("slow")).unwrap();
    let second = folder.evo(command);
    assert!(second.json()["yield"] == 1.0 && (90..=91).contains(&calls()), "{}", second.err);
    assert_eq!(folder.evo(command).json()["evaluations"], 0);
    assert!(
        folder.read("j.jsonl") == journal
            && folder.read("j.html").contains("Within the tolerances")
    );
    assert!(!second.err.contains("warning"));
    fs::write(folder.path("sim.sh"), "echo 7").unwrap();
    let changed = folder.evo("analyze j.jsonl --json");
    assert!(changed.err.contains("now gives other results") && changed.json()["value"] == 7.0);
    folder.evo("resume j.analysis-1.jsonl").refused("repeat `evo analyze`");
}

#[test]
fn a_listed_value_is_varied_off_its_list_and_few_digits_are_admitted() {
    let problem = "minimize = 'value'\nsubject_to = ['r <= 22']\n[variables]\nr = { values = [10, 22, 47] }\nx = [0, 1]\n\
        [program]\ncommand = ['sh', 'sim.sh', '{r}', '{x}']";
    let script =
        r#"echo $1 >> seen; awk -v r=$1 -v x=$2 'BEGIN { printf "%.2f\n", 3.3 * x - r / 7 }'"#;
    let folder = Folder::with(&[("p.toml", problem), ("sim.sh", script)]);
    folder.evo("run p.toml --budget 40 --seed 1 --journal j.jsonl");
    let found = folder.evo("analyze j.jsonl --tolerance r=5% --budget 80 --json").json();
    assert!(near(&found["yield"], 0.5, 0.2) && near(&found["slopes"]["x"], 3.3, 0.4), "{found}");
    assert!(
        folder.read("seen").contains("21.") && found["remarks"].to_string().contains("few digits")
    );
}

#[test]
fn bad_tolerances_are_refused() {
    let folder = solved(
        "minimize = 'x + n'\n[variables]\nx = [0, 1]\nn = { range = [0, 3], integer = true }",
        "--budget 100 --seed 1",
    );
    for (tolerance, cause) in
        [("z=1", "not a variable"), ("x=-1", "above 0"), ("x=1%", "percentage"), ("n=1", "integer")]
    {
        folder.evo(&format!("analyze j.jsonl --tolerance {tolerance}")).refused(cause);
    }
    folder.evo("analyze j.jsonl --budget 2").refused("--budget must be from 4");
}

#[test]
fn a_slice_shows_both_neighbours_of_a_listed_value() {
    let problem = "minimize = 'abs(c - 47)'\nvariables.c = { values = [10, 22, 47, 100] }";
    let found = solved(problem, "--seed 1").evo("analyze j.jsonl --json").json();
    let slice = found["slices"]["c"].to_string();
    assert!(slice.contains("22") && slice.contains("100"), "{found}");
}
