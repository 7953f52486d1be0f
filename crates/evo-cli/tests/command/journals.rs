//! No run is lost.

use super::*;

const PROBLEM: &str = "minimize = 'abs(x - 0.3) + abs(value)'\nsubject_to = ['-x <= 0']\n[variables]\nx = [-1, 1]\nvalue = { range = [-3, 3], integer = true }";

fn without_journal(mut result: Value) -> Value {
    result["journal"].take();
    result["busy"].take();
    result
}

#[test]
fn a_run_killed_at_twenty_moments_ends_like_an_unbroken_one() {
    const BUDGET: usize = 40;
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
    let unbroken = without_journal(folder.evo("run p.toml --budget 900 --seed 1 --json").json());
    assert_eq!(without_journal(folder.evo("resume j --json").json()), unbroken);
}

#[test]
fn the_version_1_fixture_exports_and_resumes() {
    let folder = Folder::with(&[("j", include_str!("../../../evo-journal/tests/version-1.jsonl"))]);
    assert_eq!(folder.evo("export j").out.lines().count(), 13);
    assert_eq!(folder.evo("resume j --budget 40 --json").json()["evaluations"], 40);
}

/// The journal and its table are those that commit 17b2c39 wrote.
#[test]
fn a_released_journal_exports_the_same_rows_and_resumes_whole_or_cut() {
    let (journal, table) =
        (include_str!("../version-1/vessel.jsonl"), include_str!("../version-1/vessel.csv"));
    for length in [journal.len(), journal.len() * 2 / 3] {
        let (folder, kept) =
            (Folder::with(&[("j", &journal[..length])]), journal[..length].matches('\n').count());
        let rows: String = table.split_inclusive('\n').take(kept).collect();
        assert_eq!(folder.evo("export j").out, rows);
        assert_eq!(folder.evo("resume j --json").json()["evaluations"], 30);
        assert!(near(
            &folder.evo("resume j --budget 9000 --json").json()["value"],
            6059.714335,
            1e-4
        ));
        assert_eq!(
            (folder.evo("export j").out.lines().count(), folder.evo("report j").code),
            (9001, 0)
        );
    }
}

#[test]
fn a_copied_folder_runs_its_own_program_and_a_changed_file_is_noticed() {
    let first = simulator(&format!("echo >> calls\n{BOWL}"), "");
    first.evo("run p.toml --budget 5");
    let files = ["p.toml", "sim.sh", "p.1.jsonl"]
        .map(|name| (name, first.read(name).replace("x = [-1, 1]\ny", "x = [-2, 1]\ny")));
    let copy = Folder::with(&files.each_ref().map(|(name, text)| (*name, &text[..])));
    let ran = copy.evo("resume p.1.jsonl --budget 8");
    assert_eq!([&first, &copy].map(|folder| folder.read("calls").len()), [5, 3]);
    assert!(ran.err.contains("has changed") && ran.err.contains("--from"), "{}", ran.err);
}

#[test]
fn earlier_outputs_are_scored_by_the_new_formulas() {
    let folder = simulator("echo >> calls; echo \"value = $1\"; echo \"mass = $2\"", "");
    folder.evo("run p.toml --budget 30 --algorithm random --seed 1");
    let table = folder.evo("export p.1.jsonl").out;
    let heaviest = table
        .lines()
        .skip(1)
        .map(|row| row.split(',').nth(2).unwrap().parse().unwrap())
        .fold(-1.0, f64::max);
    fs::write(
        folder.path("q.toml"),
        folder.read("p.toml").replace("minimize = 'value'", "maximize = '2 * mass'"),
    )
    .unwrap();
    let result = folder
        .evo("run q.toml --from p.1.jsonl --budget 1 --algorithm random --seed 2 --json")
        .json();
    assert!(
        result["known"] == 30
            && result["value"] == 2.0 * heaviest
            && folder.read("calls").len() == 31,
        "{result}"
    );
}

#[test]
fn an_outage_fails_the_run_and_a_resume_goes_on() {
    let script = format!(
        "echo >> calls; [ ! -e back ] && [ $(wc -c < calls) -gt 20 ] && echo 'no licence' && exit 1\n{BOWL}"
    );
    let folder = simulator(&script, "");
    let ran = folder.evo("run p.toml --budget 60 --workers 2 --async --json");
    assert!(
        ran.code == 1 && ran.json()["stop"] == "outage" && ran.err.contains("no licence"),
        "{}",
        ran.out
    );
    fs::write(folder.path("back"), "").unwrap();
    let result = folder.evo("resume p.1.jsonl --retry-failed --json").json();
    assert!(
        result["evaluations"] == 60
            && result["failures"] == 0
            && result["busy"].as_f64() > Some(0.0),
        "{result}"
    );
    folder.evo("run p.toml --async --algorithm pso").refused("batches");
}

#[test]
fn a_resume_may_lift_the_stall_limit() {
    let folder = Folder::with(&[("p.toml", PROBLEM)]);
    let first = folder.evo("run p.toml --budget 300 --stall 5 --seed 1 --journal j --json").json();
    let more = folder.evo("resume j --stall 1000 --json").json();
    assert!(first["stop"] == "stalled" && more["evaluations"] == 300, "{more}");
}

#[test]
fn a_run_that_mixes_two_programs_shows_no_result_and_is_not_resumed_in_silence() {
    let folder = simulator("cat answer", "");
    fs::write(folder.path("answer"), "1").unwrap();
    folder.evo("run p.toml --budget 10 --seed 1 --journal j");
    fs::write(folder.path("answer"), "2").unwrap();
    let changed = folder.evo("resume j --budget 200");
    assert!(changed.code == 1 && changed.err.contains("was 1, and then 2"), "{}", changed.err);
    assert!(!changed.out.contains("noisy") && !changed.out.contains("evo resume"));
    for command in ["resume j", "report j"] {
        assert!(folder.evo(command).err.contains("mix two versions"), "{command}");
    }
}
