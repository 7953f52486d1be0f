//! Tests the statistics against stored answers from SciPy, and checks the false-positive rate.

use evo_core::{Rng, stats::*};

#[derive(Debug, serde::Deserialize)]
struct Case {
    test: String,
    rows: Vec<Vec<Option<f64>>>,
    expected: Vec<f64>,
}

#[test]
fn agrees_with_scipy() {
    for case in serde_json::from_str::<Vec<Case>>(include_str!("scipy_cases.json")).unwrap() {
        let failed = if case.test == "wilcoxon" { f64::INFINITY } else { f64::NAN };
        let rows: Vec<Vec<f64>> =
            case.rows.iter().map(|row| row.iter().map(|x| x.unwrap_or(failed)).collect()).collect();
        let ours = match case.test.as_str() {
            "mann-whitney" => mann_whitney(&rows[0], &rows[1]).map(|test| vec![test.p, test.a12]),
            "wilcoxon" => Some(vec![wilcoxon(&rows[0])]),
            "uniformity" => Some(vec![uniformity(&rows[0])]),
            "friedman" => friedman(&rows).map(|test| [vec![test.p], test.mean_ranks].concat()),
            _ => Summary::of(&rows[0]).map(|s| {
                vec![s.min, s.median, s.mean, s.max, s.sd, quantile(&rows[0], 0.25).unwrap()]
            }),
        };
        let ours = ours.unwrap();
        assert_eq!(ours.len(), case.expected.len());
        for (ours, expected) in ours.iter().zip(&case.expected) {
            assert!((ours - expected).abs() <= 1e-10 * expected.abs(), "{ours} for {case:?}");
        }
    }
}

#[test]
fn holm_matches_a_hand_calculation() {
    assert_eq!(holm(&[0.25, 0.03125, 0.1875, 0.875]), [0.5625, 0.125, 0.5625, 0.875]);
}

#[test]
fn equal_samples_do_not_differ() {
    let test = mann_whitney(&[0, 0, 0], &[0, 0]).unwrap();
    assert_eq!((test.p, test.a12, wilcoxon(&[0; 20])), (1.0, 0.5, 1.0));
    assert_eq!(friedman(&[vec![1, 1, 1]]).unwrap().p, 1.0);
    assert!(mann_whitney(&[], &[1]).is_none() && friedman(&[vec![1, 2], vec![1]]).is_none());
}

#[test]
fn false_alarms_keep_to_the_level() {
    let mut rng = Rng::new(1);
    let differs = |_: &i32| {
        let (first, second) = rng.uniforms(40).split_at(20);
        mann_whitney(first, second).unwrap().p < 0.05
    };
    assert!((65..130).contains(&(0..2_000).filter(differs).count()));
}
