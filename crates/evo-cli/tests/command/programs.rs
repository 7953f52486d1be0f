//! The user's program as the objective.

use super::*;

/// Whether any process whose id is in the file `pids` is still running.
fn has_survivors(folder: &Folder) -> bool {
    let is_running = |pid: &str| {
        let state = Command::new("ps").args(["-o", "stat=", "-p", pid]).output().unwrap().stdout;
        !matches!(state.trim_ascii().first(), None | Some(b'Z'))
    };
    folder.read("pids").lines().any(is_running)
}

#[test]
fn hangs_crashes_and_junk_rank_last_and_leave_no_child() {
    let script = format!(
        "case $1 in\n -0.[01]*) setsid sleep 600 & echo $! >> pids; sleep 600 & echo $! >> pids; wait;;\n \
         -0.[2-5]*) echo 0; echo 'mesh is bad' >&2; exit 1;;\n -*) echo 'mesh is bad' >&2; echo junk; exit;;\nesac\n{BOWL}"
    );
    let folder = simulator(&script, "timeout = 2");
    let ran = folder.evo("run p.toml --algorithm random --budget 64 --workers 8 --seed 1 --json");
    let result = ran.json();
    assert!(
        ran.code == 0
            && result["evaluations"] == 64
            && result["variables"]["x"].as_f64() > Some(0.0),
        "{result}"
    );
    assert_eq!(
        (ran.err.matches("warning").count(), ran.err.matches("mesh is bad").count()),
        (1, 1),
        "{}",
        ran.err
    );
    let table = folder.evo("export p.1.jsonl").out;
    assert!(
        ["timeout of 2s", "exit status: 1", "`junk`"].iter().all(|cause| table.contains(cause)),
        "{table}"
    );
    assert!(!folder.read("pids").is_empty());
    wait_until(|| !has_survivors(&folder));
}

#[test]
fn a_missing_or_broken_program_stops_the_run_early() {
    let folder = simulator("echo 'no licence' >&2; exit 3", "");
    let ran = folder.evo("run p.toml --json");
    assert!(
        ran.code == 1
            && ran.err.contains("no licence")
            && ran.err.contains("every one of the first 20"),
        "{}",
        ran.err
    );
    assert_eq!((&ran.json()["status"], &ran.json()["evaluations"]), (&json!("failed"), &json!(20)));
    for (name, cause) in [
        ("nowhere", "does not exist"),
        ("sim.sh", "did you mean `./sim.sh`?"),
        ("./sim.sh", "cannot start"),
    ] {
        fs::write(
            folder.path("q.toml"),
            folder.read("p.toml").replace("'sh'", &format!("'{name}'")),
        )
        .unwrap();
        folder.evo("run q.toml --no-journal").refused(cause);
    }
}

#[test]
fn values_arrive_exactly_and_any_output_is_drained() {
    let script = "cat > input; echo \"$1 $2\" > arguments; yes log | head -c 30000000; head -c 30000000 /dev/zero | tr '\\0' e >&2\n\
                  sleep 600 & echo $! >> pids; printf '1.5D+03\\r\\n\\r\\n'";
    let folder = simulator(script, "");
    let result = folder.evo("run p.toml --budget 1 --json").json();
    let arguments: Vec<f64> =
        folder.read("arguments").split_whitespace().map(|x| x.parse().unwrap()).collect();
    assert_eq!(json!({ "x": arguments[0], "y": arguments[1] }), result["variables"]);
    assert_eq!(serde_json::from_str::<Value>(&folder.read("input")).unwrap(), result["variables"]);
    assert_eq!(result["value"], 1500.0);
    wait_until(|| !has_survivors(&folder));
}

#[test]
fn a_persistent_program_is_kept_and_restarted_after_a_fault() {
    let script = "echo $$ >> pids; n=0; while read line; do n=$((n + 1)); [ $n = 10 ] && exit 1; echo '{\"value\": 2}'; done";
    let folder = simulator(script, "persistent = true");
    let result = folder.evo("run p.toml --budget 25 --json").json();
    assert_eq!(
        (&result["value"], &result["failures"], folder.read("pids").lines().count()),
        (&json!(2.0), &json!(2), 3)
    );
    assert!(!has_survivors(&folder));

    let talkative = simulator("while read line; do printf '1\\n2\\n'; done", "persistent = true")
        .evo("run p.toml");
    assert!(
        talkative.code == 1 && talkative.err.contains("more than one line"),
        "{}",
        talkative.err
    );
}

#[test]
fn ctrl_c_prints_the_best_leaves_no_child_and_resumes() {
    let script = format!(
        "echo >> calls; if [ -e slow ] && [ $(wc -l < calls) -gt 12 ]; then sleep 600 & echo $! >> pids; wait; fi\n{BOWL}"
    );
    let folder = simulator(&script, "");
    fs::write(folder.path("slow"), "").unwrap();
    let child = folder.start("run p.toml --budget 40 --workers 3 --seed 1 --json");
    wait_until(|| !folder.read("pids").is_empty());
    Command::new("kill").args(["-INT", &child.id().to_string()]).status().unwrap();
    let ran = Ran::from(child.wait_with_output().unwrap());
    assert!(
        ran.code == 130 && ran.json()["stop"] == "interrupted" && ran.json()["value"].is_number(),
        "{}",
        ran.out
    );
    wait_until(|| !has_survivors(&folder));
    fs::remove_file(folder.path("slow")).unwrap();
    let (resumed, unbroken) = (
        folder.evo("resume p.1.jsonl --json").json(),
        folder.evo("run p.toml --budget 40 --width 3 --seed 1 --json").json(),
    );
    assert_eq!((&resumed["variables"], &resumed["failures"]), (&unbroken["variables"], &json!(0)));
}

#[test]
fn a_program_gets_a_grace_and_nothing_outlives_a_kill() {
    let folder = simulator("trap 'echo tidied > mark; exit' TERM; sleep 600 & wait", "timeout = 1");
    folder.evo("run p.toml --budget 1");
    assert_eq!(folder.read("mark"), "tidied\n");
    let folder = simulator("sleep 600 & echo $! >> pids; wait", "");
    let mut child = folder.start("run p.toml");
    wait_until(|| !folder.read("pids").is_empty());
    child.kill().unwrap();
    child.wait().unwrap();
    wait_until(|| !cfg!(target_os = "linux") || !has_survivors(&folder));
}
