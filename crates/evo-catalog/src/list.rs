use evo_auto::Auto;
use evo_bat::Bat;
use evo_bayes::Bayes;
use evo_cmaes::{Cmaes, SurrogateCmaes};
use evo_core::RandomSearch;
use evo_cuckoo::Cuckoo;
use evo_ddea::Ddea;
use evo_de::De;
use evo_descent::Descent;
use evo_eo::{Irpeo, Peo, PsoEo, TauEo};
use evo_fea::Fea;
use evo_ga::{Ga, Mutation};
use evo_gea::Gea;
use evo_gsa::Gsa;
use evo_local::{CoordinateSearch, LeastSquares, Moves, NelderMead, QuasiNewton, TrustRegion};
use evo_pareto::{Nsga2, Relay};
use evo_pso::Pso;

use crate::Entry;

/// All single-objective algorithms. The conformance suite tests every algorithm and preset that is
/// listed here.
pub fn entries() -> Vec<Entry> {
    let ga_with = |mutation| Ga::default().mutation(mutation);
    vec![
        Entry::new("auto", "the default: a portfolio with nothing to tune", Auto::default(), []),
        Entry::new(
            "bayes",
            "Bayesian optimization, for a few dozen evaluations",
            Bayes::default(),
            [],
        ),
        Entry::new("cmaes", "active CMA-ES with restarts", Cmaes::default(), []),
        Entry::new(
            "surrogate-cmaes",
            "CMA-ES that ranks most of its samples by a model",
            SurrogateCmaes::default(),
            [],
        ),
        Entry::new("de", "classic differential evolution", De::default(), []),
        Entry::new("shade", "differential evolution that learns its F and CR", De::shade(), []),
        Entry::new("l-shade", "SHADE with a shrinking population", De::l_shade(), []),
        Entry::new("jso", "L-SHADE with schedules", De::jso(), []),
        Entry::new("l-srtde", "differential evolution led by its success rate", De::l_srtde(), []),
        Entry::new(
            "quasi-newton",
            "finite-difference BFGS, or SQP under constraints",
            QuasiNewton::default(),
            [],
        ),
        Entry::new(
            "trust-region",
            "quadratic models of the objective and the constraints",
            TrustRegion::default(),
            [],
        ),
        Entry::new(
            "least-squares",
            "Gauss-Newton in a trust region, for fits",
            LeastSquares::default(),
            [],
        ),
        Entry::new("nelder-mead", "the simplex method", NelderMead::default(), []),
        Entry::new(
            "coordinates",
            "a global search along each coordinate alone",
            CoordinateSearch::default(),
            [],
        ),
        Entry::new(
            "moves",
            "a local search over discrete variables, alone and together",
            Moves::default(),
            [],
        ),
        Entry::new("random", "uniform random search, the baseline", RandomSearch::default(), []),
        Entry::new(
            "gea",
            "Guiding Evolutionary Algorithm (Cao et al. 2016)",
            Gea::default(),
            [
                ("cao", Gea::cao()),
                ("cao-printed", Gea::cao()),
                ("cao-fitted", Gea::cao_fitted()),
                ("cao-pseudocode", Gea::cao_pseudocode()),
                ("cao-literal", Gea::cao_literal()),
            ],
        ),
        Entry::new(
            "pso",
            "particle swarm optimization",
            Pso::default(),
            [
                ("cao", Pso::cao()),
                ("cao-fitted", Pso::cao()),
                ("gao", Pso::gao()),
                ("gao-completed", Pso::gao()),
                ("saxena", Pso::saxena()),
                ("saxena-completed", Pso::saxena()),
                ("saxena-bouncing", Pso::saxena_bouncing()),
            ],
        ),
        Entry::new(
            "bat",
            "bat algorithm",
            Bat::default(),
            [
                ("cao", Bat::cao()),
                ("cao-printed", Bat::cao_printed()),
                ("cao-repaired", Bat::cao()),
                ("cao-fitted", Bat::cao_fitted()),
                ("cao-literal", Bat::cao_literal()),
            ],
        ),
        Entry::new(
            "fea",
            "fast evolutionary algorithm, reconstructed from its abstract",
            Fea::default(),
            [("cao", Fea::cao()), ("cao-reconstructed", Fea::cao())],
        ),
        Entry::new(
            "bi-ddea",
            "bidirectional dynamic diversity EA (Gao et al. 2013)",
            Ddea::default(),
            [
                ("gao", Ddea::gao()),
                ("gao-printed", Ddea::gao_printed()),
                ("gao-inheriting", Ddea::gao_inheriting()),
                ("gao-repaired", Ddea::gao_repaired()),
                ("gao-feasible-first", Ddea::gao()),
                ("gao-small-start", Ddea::gao_small_start()),
            ],
        ),
        Entry::new(
            "lp-ddea",
            "dynamic diversity EA with a linear penalty",
            Ddea::default().with_linear_penalty(),
            [
                ("gao", Ddea::gao().with_linear_penalty()),
                ("gao-reconstructed", Ddea::gao_repaired().with_linear_penalty()),
            ],
        ),
        Entry::new(
            "irpeo",
            "population-based extremal optimization (Zeng et al. 2014), fitted",
            Irpeo::default(),
            [
                ("zeng", Irpeo::zeng()),
                ("zeng-repaired", Irpeo::zeng_repaired()),
                ("zeng-printed", Irpeo::zeng_printed()),
                ("zeng-literal", Irpeo::zeng_literal()),
                ("zeng-fitted", Irpeo::zeng_fitted()),
                ("zeng-fitted-power-law", Irpeo::zeng_fitted_power_law()),
            ],
        ),
        Entry::new("tau-eo", "extremal optimization of a single point", TauEo::default(), []),
        Entry::new(
            "peo",
            "extremal optimization with Lévy steps, reconstructed",
            Peo::default(),
            [("zeng", Peo::zeng())],
        ),
        Entry::new(
            "pso-eo",
            "hybrid of PSO and extremal optimization, reconstructed",
            PsoEo::default(),
            [("zeng", PsoEo::zeng())],
        ),
        Entry::new(
            "descent",
            "descent-scale EA (Zhao et al. 2008), with our completion",
            Descent::default(),
            [
                ("zhao", Descent::zhao()),
                ("zhao-reconstructed", Descent::zhao()),
                ("zhao-all-coordinates", Descent::zhao_all_coordinates()),
                ("zhao-literal", Descent::zhao_literal()),
            ],
        ),
        Entry::new(
            "ga",
            "real-coded genetic algorithm",
            Ga::default(),
            [
                ("gao", Ga::gao()),
                ("gao-completed", Ga::gao()),
                ("saxena", Ga::saxena()),
                ("saxena-generational", Ga::saxena_generational()),
                ("saxena-appendix-a", Ga::saxena_appendix_a()),
                ("saxena-appendix-b", Ga::saxena_generational()),
                ("saxena-fitted", Ga::saxena_fitted()),
                ("saxena-fifth-mutated", Ga::saxena()),
                ("saxena-tournament", Ga::saxena_tournament()),
                ("zeng-adm", ga_with(Mutation::AdaptiveDirected)),
                ("zeng-rm", ga_with(Mutation::Random)),
                ("zeng-plm", ga_with(Mutation::Polynomial(20.0))),
                ("zeng-num", ga_with(Mutation::NonUniform(5))),
                ("zeng-mnum", ga_with(Mutation::MultiNonUniform(5))),
                ("zeng-pm", ga_with(Mutation::Power(4.0))),
            ],
        ),
        Entry::new(
            "cuckoo",
            "cuckoo search",
            Cuckoo::default(),
            [
                ("saxena", Cuckoo::saxena()),
                ("saxena-completed", Cuckoo::saxena()),
                ("saxena-two-phase", Cuckoo::saxena_two_phase()),
            ],
        ),
        Entry::new(
            "gsa",
            "gravitational search algorithm",
            Gsa::default(),
            [
                ("saxena", Gsa::saxena()),
                ("saxena-fitted", Gsa::saxena()),
                ("saxena-clamped", Gsa::saxena_clamped()),
            ],
        ),
    ]
}

/// The algorithms for several objectives. The first is the default.
pub fn front_entries() -> Vec<Entry> {
    vec![
        Entry::for_several(
            "relay",
            "several objectives: the default, with nothing to tune",
            Relay::default(),
        ),
        Entry::for_several("nsga2", "several objectives: NSGA-II, the classic", Nsga2::default()),
        Entry::for_several("bayes", "several objectives: Bayesian optimization", Bayes::default()),
    ]
}
