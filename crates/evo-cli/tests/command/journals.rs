//! No run is lost.

use super::*;

const PROBLEM: &str = "minimize = 'abs(x - 0.3) + abs(value)'\nsubject_to = ['-x <= 0']\n[variables]\nx = [-1, 1]\nvalue = { range = [-3, 3], integer = true }";

fn without_journal(mut result: Value) -> Value {
    result["journal"].take();
    result
}

#[test]
fn a_run_killed_at_twenty_moments_ends_like_an_unbroken_one() {
    const BUDGET: usize = 60;
    let mut rng = evo_core::Rng::new(1);
    for workers in [1, 4] {
        // Each call is logged with the id of the evo process that made it.
        let folder = simulator(&format!("echo $PPID >> calls\n{BOWL}"), "");
        let options = format!("--budget {BUDGET} --workers {workers} --seed 5 --json");
        let unbroken =
            without_journal(folder.evo(&format!("run p.toml {options} --no-journal")).json());
        for moment in 0..20 {
            let (journal, lines) = (format!("{moment}.jsonl"), 1 + rng.index(BUDGET));
            let mut child = folder.start(&format!("run p.toml {options} --journal {journal}"));
            wait_until(|| folder.read(&journal).matches('\n').count() >= lines);
            std::thread::sleep(Duration::from_micros(rng.index(2000) as u64));
            child.kill().unwrap();
            child.wait().unwrap();

            let recorded = folder.read(&journal).matches('\n').count() - 1;
            fs::write(folder.path("calls"), "").unwrap();
            let resume = folder.start(&format!("resume {journal} --json"));
            let id = resume.id().to_string();
            assert_eq!(
                without_journal(Ran::from(resume.wait_with_output().unwrap()).json()),
                unbroken
            );
            assert_eq!(
                folder.read("calls").lines().filter(|line| *line == id).count(),
                BUDGET - recorded
            );
        }
    }
}

#[test]
fn a_journal_is_never_overwritten_and_needs_nothing_else() {
    let folder = Folder::with(&[("p.toml", PROBLEM)]);
    let first = folder.evo("run p.toml --budget 30 --journal j --seed 1 --json").json();
    let written = folder.read("j");
    folder.evo("run p.toml --journal j").refused("exists already");
    fs::remove_file(folder.path("p.toml")).unwrap();
    assert_eq!(folder.evo("resume j --json").json(), first);
    folder.evo("resume j --budget 29").refused("at least the 30 evaluations");
    assert_eq!(folder.read("j"), written);

    let more = folder.evo("resume j --budget 500 --json --report r.html").json();
    assert!(
        more["evaluations"] == 500
            && more["value"].as_f64() <= first["value"].as_f64()
            && folder.read("j").starts_with(&written)
    );
    let table = folder.evo("export j").out;
    assert!(
        table.starts_with("evaluation,x,value,value (evo),violation,status,'-x <= 0,error\n1,"),
        "{table}"
    );
    assert_eq!(table.lines().count(), 501);
}

#[test]
fn a_second_writer_is_refused_and_a_reader_is_not() {
    let folder = simulator("read line; echo started > mark; read line", "persistent = true");
    let mut first = folder.start("run p.toml --journal j");
    wait_until(|| folder.path("mark").exists());
    folder.evo("resume j").refused("in use by another run");
    assert_eq!(folder.evo("export j").code, 0);
    first.kill().unwrap();
    first.wait().unwrap();
}

#[test]
fn a_full_disk_stops_the_run_with_the_best_point_printed() {
    let folder = Folder::with(&[("p.toml", PROBLEM)]);
    let limited = "ulimit -f 8; exec \"$0\" run p.toml --budget 900 --seed 1 --journal j --json";
    let ran = Ran::from(
        Command::new("sh")
            .args(["-c", limited, env!("CARGO_BIN_EXE_evo")])
            .current_dir(&folder.0)
            .output()
            .unwrap(),
    );
    assert!(
        ran.code == 1 && ran.err.contains("cannot write to j") && ran.json()["value"].is_number(),
        "{}",
        ran.err
    );
    let unbroken = folder.evo("run p.toml --budget 900 --seed 1 --json").json();
    assert_eq!(without_journal(folder.evo("resume j --json").json()), unbroken);
}

#[test]
fn the_version_1_fixture_exports_and_resumes() {
    let folder = Folder::with(&[("j", include_str!("../../../evo-journal/tests/version-1.jsonl"))]);
    assert_eq!(folder.evo("export j").out.lines().count(), 13);
    assert_eq!(folder.evo("resume j --budget 40 --json").json()["evaluations"], 40);
}
