//! `cargo bench -p evo-benches [FILTER]`: each algorithm, test function and sampler, at 30-D.
#![allow(missing_docs, clippy::unwrap_used)]

use std::hint::black_box;

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use evo_core::{Options, Rng};
use evo_functions::suites;

const DIMENSION: usize = 30;

fn algorithms(criterion: &mut Criterion) {
    let (sphere, options) = (evo_functions::sphere(DIMENSION).shifted(1), Options::new(10_000));
    let mut group = criterion.benchmark_group("algorithms");
    for entry in evo_catalog::entries() {
        let algorithm = entry.configure([]).unwrap();
        let run = || sphere.solve(&algorithm, &options).unwrap();
        group.throughput(Throughput::Elements(run().evaluations));
        group.bench_function(entry.name(), |bencher| bencher.iter(run));
    }
}

fn functions(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("functions");
    let rotated = evo_functions::sphere(DIMENSION).rotated(1);
    for function in suites::yao(DIMENSION).into_iter().chain([rotated]) {
        let x: Vec<f64> = function.optimal_point().iter().map(|x| 0.9 * x + 0.01).collect();
        group.bench_function(function.name(), |b| b.iter(|| function.value(black_box(&x))));
    }
}

fn samplers(criterion: &mut Criterion) {
    let (mut group, mut rng) = (criterion.benchmark_group("samplers"), Rng::new(1));
    group.throughput(Throughput::Elements(DIMENSION as u64));
    group.bench_function("uniforms", |bencher| bencher.iter(|| rng.uniforms(DIMENSION)[0]));
    group.bench_function("normals", |bencher| bencher.iter(|| rng.normals(DIMENSION)[0]));
}

criterion_group!(benches, algorithms, functions, samplers);
criterion_main!(benches);
