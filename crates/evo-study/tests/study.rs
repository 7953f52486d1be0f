//! Studies and audits, with algorithms made for the test.
#![allow(clippy::unwrap_used)]

use std::path::Path;

use evo_core::{
    Algorithm, Batch, Error, Optimizer, Outcomes, Problem, RandomSearch, Setup, parts::script,
};
use evo_de::De;
use evo_functions::{sphere, suites};
use evo_study::{Audit, Budget, Study, Task};

/// The same algorithm on other seeds.
#[derive(Debug)]
struct Reseeded<A>(A);

impl<A: Algorithm> Algorithm for Reseeded<A> {
    fn start(&self, mut setup: Setup) -> Result<Box<dyn Optimizer>, Error> {
        self.0.start(setup.fork())
    }
}

#[test]
fn an_algorithm_differs_from_itself_no_more_often_than_the_level_allows() {
    const STUDIES: u64 = 300;
    let (mut across, mut on_some_problem) = (0, 0);
    for first in (0..STUDIES).map(|study| 100 * study) {
        let study = Study::new(Budget::Fixed(10), first..first + 12)
            .algorithm("twin", Reseeded(RandomSearch::default()));
        let conclusion = &study
            .functions([2, 3].into_iter().flat_map(suites::cao))
            .threads(1)
            .run(&|_| ())
            .unwrap()
            .conclusion()[0];
        across += u64::from(conclusion.contains("significantly better"));
        on_some_problem += u64::from(
            conclusion.contains("Problem by problem")
                && !conclusion.contains("better on 0, worse on 0"),
        );
    }
    // 5% is 15, and 23 is two standard deviations more.
    assert!(
        (1..=23).contains(&across) && (1..=23).contains(&on_some_problem),
        "{across} and {on_some_problem}"
    );
}

#[test]
fn only_a_run_that_is_the_same_is_reused() {
    let folder = tempfile::tempdir().unwrap();
    let reused = |budget, de: De, task: Task| {
        let study = Study::new(Budget::Fixed(budget), 1..=3).algorithm("de", de).tasks([task]);
        study.stored_in(folder.path()).run(&|_| ()).unwrap().reused()
    };
    let (plain, own) = (
        || Task::from(sphere(2)),
        |k: f64| Task::new("own", Problem::new([(0.0, 1.0)]), move |x, _| k * x[0]),
    );
    assert_eq!(reused(50, De::default(), plain()), 0);
    assert_eq!(reused(50, De::default(), plain().with_label("renamed")), 6);
    assert_eq!(reused(50, De::shade(), plain()), 3);
    assert_eq!(reused(51, De::default(), plain()), 0);
    for task in [
        plain().shifted(),
        plain().rotated(),
        plain().with_tolerance(1.0),
        sphere(3).into(),
        own(1.0),
        own(2.0),
        own(2.0).with_version("2"),
    ] {
        assert_eq!([task.clone(), task].map(|task| reused(50, De::default(), task)), [0, 6]);
    }
}

#[test]
fn two_objectives_with_the_same_version_do_not_share_runs() {
    let folder = tempfile::tempdir().unwrap();
    let constant = |label, value: f64| {
        Task::new(label, Problem::new([(0.0, 1.0)]), move |_, _| value).with_version("1")
    };
    let reused = || {
        let study = Study::new(Budget::Fixed(5), 1..=3).algorithm("de", De::default());
        let study = study.tasks([constant("one", 1.0), constant("two", 2.0)]);
        study.threads(1).stored_in(folder.path()).run(&|_| ()).unwrap().reused()
    };
    assert_eq!([reused(), reused()], [0, 12]);
}

/// Steps along the diagonal, deterministically. Its `Debug` output hides the stride.
struct Walk(f64);

impl std::fmt::Debug for Walk {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Walk")
    }
}

impl Algorithm for Walk {
    fn start(&self, setup: Setup) -> Result<Box<dyn Optimizer>, Error> {
        let (stride, n) = (self.0, setup.domain.dimension());
        Ok(script(n, async move |mut evaluator| {
            for step in 0..4 {
                evaluator.evaluate_one(&vec![stride * f64::from(step); n]).await;
            }
        }))
    }
}

/// Never rewrite this fixture: every release has to read it.
#[test]
fn version_1_opens_whole_and_changed_code_is_noticed() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("runs")).unwrap();
    for entry in Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("tests/version-1/runs")
        .read_dir()
        .unwrap()
        .flatten()
    {
        std::fs::copy(entry.path(), folder.path().join("runs").join(entry.file_name())).unwrap();
    }
    let run = |stride| {
        let task = Task::new("slope", Problem::new([(0.0, 1.0)]), |x, _| -x[0]);
        let study = Study::new(Budget::Fixed(9), [1]).algorithm("walk", Walk(stride)).tasks([task]);
        study.stored_in(folder.path()).run(&|_| ()).unwrap()
    };
    let results = run(0.25);
    let record = &results.samples().next().unwrap()[0].records[0];
    assert_eq!(
        (results.reused(), &record.trace[..]),
        (1, &[(1, 0.0), (2, -0.25), (3, -0.5), (4, -0.75)][..])
    );
    // Only random search is found this time.
    assert_eq!(run(0.125).reused(), 1);
}

/// DE whose every point is drawn toward the centre of the box.
struct Leaning;

struct Drawn(Box<dyn Optimizer>, Setup);

impl Algorithm for Leaning {
    fn start(&self, setup: Setup) -> Result<Box<dyn Optimizer>, Error> {
        Ok(Box::new(Drawn(De::default().start(setup.clone())?, setup)))
    }
}

impl Optimizer for Drawn {
    fn ask(&mut self, batch: &mut Batch, progress: f64) {
        self.0.ask(batch, progress);
        let centre = (self.1.domain.lower()[0] + self.1.domain.upper()[0]) / 2.0;
        batch.as_flat_mut().iter_mut().for_each(|x| *x += 0.2 * (centre - *x));
    }

    fn tell(&mut self, batch: &Batch, outcomes: &Outcomes) {
        self.0.tell(batch, outcomes);
    }
}

#[test]
fn the_audit_flags_a_lean_to_the_centre_and_passes_random_search() {
    let leaning = Audit::of(Leaning, 2).unwrap();
    assert!(
        leaning.biased
            && leaning.centre_bias
            && leaning.structural_finding().starts_with("toward the centre"),
        "{leaning:?}"
    );
    let fair = Audit::of(RandomSearch::default(), 2).unwrap();
    assert!(!fair.biased && fair.error_ratio < 2.0, "{fair:?}");
}

#[test]
fn fronts_are_compared_by_their_hypervolume_and_stored() {
    let folder = tempfile::tempdir().unwrap();
    let run = |reference: f64| {
        let problem = Problem::new([(0.0, 1.0); 4]).objectives(1, 1);
        let line = |x: &[f64], values: &mut [f64], _: &mut [f64]| {
            values.copy_from_slice(&[x[0], x[0] - x[1..].iter().sum::<f64>()])
        };
        let study = Study::new(Budget::Fixed(3000), 1..=8)
            .front_algorithm("nsga2", evo_pareto::Nsga2::default());
        study
            .tasks([Task::front("line", problem, vec![1.0, reference], line)])
            .stored_in(folder.path())
            .run(&|_| ())
            .unwrap()
    };
    let results = run(0.0);
    let volume = results.samples().next().unwrap()[0].figures()[1];
    assert!((0.49..0.5).contains(&volume), "{volume}");
    assert!(results.conclusion()[0].starts_with("nsga2 is significantly better than random"));
    assert_eq!((run(0.0).reused(), run(-1.0).reused()), (16, 0));
}

#[test]
fn the_report_keeps_its_released_paths() {
    use evo_study::report::{self, Axis, Cell, Chart, Curve, Page, Table, Tone};

    let _: Option<(Cell, Page, Table, Tone)> = None;
    let chart = Chart::new(
        "",
        Axis::linear("x"),
        Axis::linear("y"),
        [Curve::line("", vec![(0.0, 1.0), (1.0, 2.0)])],
    );
    let drawn: Result<String, evo_study::Error> = chart.to_svg();
    assert!(drawn.unwrap().contains("<svg"));
    assert_eq!([report::grouped(1000), report::spreadsheet_text("=1")], ["1,000", "'=1"]);
    assert!(report::number(0.5, 2).starts_with("0.5"));
}
