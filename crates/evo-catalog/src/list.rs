use evo_bat::Bat;
use evo_core::RandomSearch;
use evo_fea::Fea;
use evo_gea::Gea;
use evo_pso::Pso;

use crate::Entry;

/// The one list of all algorithms. Being listed puts one, with its presets, under the
/// conformance suite.
pub fn entries() -> Vec<Entry> {
    vec![
        Entry::new("random", "uniform random search, the baseline", RandomSearch::default(), []),
        Entry::new(
            "gea",
            "Guiding Evolutionary Algorithm (Cao et al. 2016)",
            Gea::default(),
            [("cao", Gea::cao()), ("cao-fitted", Gea::cao_fitted())],
        ),
        Entry::new(
            "pso",
            "particle swarm optimization",
            Pso::default(),
            [("cao", Pso::cao()), ("gao", Pso::gao()), ("saxena", Pso::saxena())],
        ),
        Entry::new(
            "bat",
            "bat algorithm",
            Bat::default(),
            [("cao", Bat::cao()), ("cao-fitted", Bat::cao_fitted())],
        ),
        Entry::new(
            "fea",
            "fast evolutionary algorithm, reconstructed from its abstract",
            Fea::default(),
            [("cao", Fea::cao())],
        ),
    ]
}
