//! What Cao, Xu and Goodman claim.

use super::order::{Order, Problems};
use super::{BA, BA_FITTED, CROSSOVER_ONLY, FEA, GEA, GEA_FITTED, PSO};
use crate::replicate::claim::Question::{
    AgainstPublished, EqualBudgets, OurRuns, OwnNumbers, Shifted,
};
use crate::replicate::claim::{Bound, Claim, Test};
use crate::replicate::duel::{Duel, Measure};
use crate::replicate::experiment::{Cells, PAPER, Variant};
use crate::replicate::published::{MEDIAN, SD};

const ALL: Problems = Problems(&["f1", "f2", "f3", "f4", "f5", "f6"], &[10, 20, 30]);
const HARD: Problems = Problems(&["f4", "f5", "f6"], &[20, 30]);
const MULTIMODAL: &[&str] = &["f3", "f5", "f6"];
const SUBJECTS: [Variant; 2] = [GEA, GEA_FITTED];
const RIVALS: [Variant; 3] = [FEA, PSO, BA];
/// Our readings of the rivals that are close to the published tables.
const CLOSE_RIVALS: [Variant; 2] = [PSO, BA_FITTED];

pub(super) fn all() -> Vec<Claim> {
    [on_the_whole(), on_operators(), in_ten_dimensions(), in_more_dimensions()]
        .into_iter()
        .flatten()
        .collect()
}

/// Both readings of GEA against each reading of a `rival`.
fn duels(rival: Variant, measure: Measure) -> impl Iterator<Item = Duel> {
    let readings = [rival].into_iter().chain((rival == BA).then_some(BA_FITTED));
    readings.flat_map(move |reading| {
        SUBJECTS.map(|subject| {
            let mut questions = vec![OurRuns, Shifted];
            // All readings of a rival share its published rows. A published SD of 20 skewed runs is
            // too uncertain to compare ours with.
            let has_rows = reading == rival && measure != Measure::Spread;
            questions.extend(has_rows.then_some(AgainstPublished));
            // GEA as printed already has the same budget as its rivals.
            questions.extend((subject == GEA_FITTED).then_some(EqualBudgets));
            Duel::new(subject, reading, measure).asking(&questions)
        })
    })
}

/// The tests of a claim that GEA beats all three rivals.
fn gea_leads(
    order: fn(&[Variant], &[Variant], Problems) -> Order,
    problems: Problems,
) -> Vec<Test> {
    let runs = SUBJECTS.map(|subject| order(&[subject], &CLOSE_RIVALS, problems).in_runs());
    [order(&[GEA], &RIVALS, problems).in_tables(MEDIAN)].into_iter().chain(runs).collect()
}

fn on_the_whole() -> Vec<Claim> {
    let mut claims = vec![
        Claim::new("abstract", "GEA outperforms FEA, PSO and BA.")
            .tests(gea_leads(Order::overall, ALL)),
    ];
    for rival in RIVALS {
        let (name, tables) = (rival.name(), || Order::overall(&[GEA], &[rival], ALL));
        claims.extend([
            Claim::new("section 4.3.3", format!("GEA is as accurate as {name}, or more so."))
                .tests([tables().in_tables(MEDIAN)])
                .tests(duels(rival, Measure::Error).map(Duel::or_similar)),
            Claim::new("section 5", format!("GEA is more stable than {name}."))
                .tests([tables().in_tables(SD)])
                .tests(duels(rival, Measure::Spread)),
        ]);
    }
    claims.extend([PSO, BA].map(|rival| {
        Claim::new("section 4.3.3", format!("GEA converges as quickly as {}.", rival.name()))
            .tests(duels(rival, Measure::Rate).map(Duel::or_similar))
    }));
    claims.push(
        Claim::new("section 5", "GEA gets very close to the optimum of most problems.").untestable(
            "the paper does not say how close: its medians are within 0.1 on 10 of the 18 \
             problems, and within 1e-8 on 7",
        ),
    );
    claims
}

fn on_operators() -> Vec<Claim> {
    let duel = |subject, rival, measure| Duel::new(subject, rival, measure).asking(&[OurRuns]);
    let helps = |functions| [duel(GEA, CROSSOVER_ONLY, Measure::Error).on(functions)];
    vec![
        Claim::new("section 3.2", "Mutation keeps GEA from being trapped in local optima.")
            .tests(helps(MULTIMODAL)),
        Claim::new("sections 3.3 and 4.3.1", "Local search helps GEA to close in on an optimum.")
            .tests(helps(&["f1", "f2", "f4"])),
        Claim::new("section 4.3.3", "Mutation slows convergence.").tests([duel(
            CROSSOVER_ONLY,
            GEA,
            Measure::Rate,
        )]),
    ]
}

fn in_ten_dimensions() -> Vec<Claim> {
    let claim = |text| Claim::new("section 4.3.1", text);
    let on = |functions| Problems(functions, &[10]);
    let order = |leaders: &[Variant], others: &[Variant], functions| {
        Order::everywhere(leaders, others, on(functions))
    };
    let against_pso = |measure, functions| {
        SUBJECTS.map(|subject| {
            let duel = Duel::new(subject, PSO, measure).on(functions).in_dimensions(&[10]);
            duel.asking(&[OwnNumbers, OurRuns])
        })
    };
    vec![
        claim("In 10-D, BA is the most accurate on the sphere.")
            .tests([order(&[BA], &[GEA, FEA, PSO], &["f1"]).in_tables(MEDIAN)])
            .tests([BA, BA_FITTED].map(|bats| order(&[bats], &[GEA, PSO], &["f1"]).in_runs())),
        claim("In 10-D, FEA is the least accurate on the sphere.").tests([
            order(&[GEA, PSO, BA], &[FEA], &["f1"]).in_tables(MEDIAN),
            order(&[GEA, PSO, BA_FITTED], &[FEA], &["f1"]).in_runs(),
        ]),
        claim("In 10-D, GEA is the most accurate on Schwefel 2.22.")
            .tests(gea_leads(Order::everywhere, on(&["f2"]))),
        claim("In 10-D, GEA is the most stable on Schwefel 2.22.")
            .tests([order(&[GEA], &RIVALS, &["f2"]).in_tables(SD)])
            .tests(against_pso(Measure::Spread, &["f2"]).map(|duel| duel.asking(&[OurRuns]))),
        claim("In 10-D, GEA converges the fastest on Schwefel 2.22.")
            .tests(against_pso(Measure::Rate, &["f2"])),
        claim("In 10-D, GEA and PSO do about equally well on Griewank, Rastrigin and Ackley.")
            .tests(against_pso(Measure::Error, MULTIMODAL).map(Duel::alike)),
        claim("In 10-D, GEA is more stable than PSO on Rosenbrock.")
            .tests(against_pso(Measure::Spread, &["f4"])),
        claim("In 10-D, GEA and PSO beat FEA and BA on Rosenbrock and Rastrigin.")
            .tests([order(&[GEA, PSO], &[FEA, BA], &["f4", "f5"]).in_tables(MEDIAN)])
            .tests(
                SUBJECTS
                    .map(|subject| order(&[subject, PSO], &[BA_FITTED], &["f4", "f5"]).in_runs()),
            ),
        claim("In 10-D, FEA converges the fastest on Rastrigin.").tests([order(
            &[FEA],
            &[GEA, PSO, BA_FITTED],
            &["f5"],
        )
        .early_in_runs()]),
    ]
}

fn in_more_dimensions() -> Vec<Claim> {
    let claim = |text| Claim::new("section 4.3.2", text);
    let rerun = [GEA, PSO, BA_FITTED];
    vec![
        claim("More dimensions make GEA, PSO and BA less accurate on Schwefel 2.22.").tests([
            Order::by_dimension(&[GEA, PSO, BA], "f2", [10, 30]).in_tables(MEDIAN),
            Order::by_dimension(&rerun, "f2", [10, 30]).in_runs(),
        ]),
        claim("More dimensions make Griewank easier for all four algorithms.").tests([
            Order::by_dimension(&[GEA, FEA, PSO, BA], "f3", [30, 10]).in_tables(MEDIAN),
            Order::by_dimension(&rerun, "f3", [30, 10]).in_runs(),
        ]),
        claim("In 20-D and 30-D, GEA is the best on Griewank.")
            .tests(gea_leads(Order::everywhere, Problems(&["f3"], &[20, 30]))),
        claim("In 20-D and 30-D, GEA is the best on Rosenbrock, Rastrigin and Ackley.")
            .tests(gea_leads(Order::everywhere, HARD)),
        claim("In 20-D and 30-D, no algorithm finds the optimum of those three functions.")
            .tests([unsolved_in_tables(), unsolved_in_runs(rerun)]),
    ]
}

fn is_hard(function: &str, dimension: usize) -> bool {
    HARD.0.contains(&function) && HARD.1.contains(&dimension)
}

/// The paper judges an algorithm by its median run.
fn unsolved_in_tables() -> Test {
    Test::tables(|rows| {
        let hard = rows.iter().filter(|row| is_hard(&row.function, row.dimension));
        let least = hard.map(|row| row.figures()[MEDIAN]).fold(f64::INFINITY, f64::min);
        (least > 1e-8, format!("the least median error is {least}"))
    })
}

fn unsolved_in_runs(readings: [Variant; 3]) -> Test {
    let successes = move |cells: &Cells| {
        let mut cells = cells.study(PAPER);
        cells.retain(|it| readings.contains(&it.who()) && is_hard(it.function(), it.dimension()));
        let solved = cells.iter().map(|cell| {
            let errors = cell.sample.errors().into_iter();
            errors.map(|error| f64::from(error <= cell.sample.task.tolerance())).collect()
        });
        Ok(solved.collect())
    };
    let share = |groups: &[Vec<f64>]| {
        groups.iter().flatten().sum::<f64>() / groups.iter().flatten().count() as f64
    };
    let (label, name) =
        (readings.map(Variant::title).join(" and "), "the share of runs that succeed");
    Test::figure(OurRuns, label, name, Bound::Below(0.5), successes, share)
}
