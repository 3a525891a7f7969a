//! Yonder's own parts, one at a time. `benches/peers` sets them beside other libraries.
#![allow(missing_docs, reason = "criterion's macros make public items")]

use std::hint::black_box;
use std::time::Duration;

use criterion::{Criterion, criterion_group, criterion_main};
use yonder::noise::{Fractal, NoiseGrid, simplex};
use yonder::stream::{ChunkData, ChunkKey, ChunkSource};
use yonder::terrain::Edit;
use yonder::{StreamSettings, Streamer, Terrain, Viewer, World};

fn hills() -> World {
    World::builder().seed(7).terrain(Terrain::hills()).build().unwrap()
}

fn noise(criterion: &mut Criterion) {
    let (fractal, mut grid) = (Fractal::new(7, 300.0, 8).unwrap(), NoiseGrid::default());
    let mut group = criterion.benchmark_group("noise");
    group.bench_function("simplex_3d", |b| b.iter(|| simplex(7, black_box([0.3, 12.0, -4.5]))));
    group.bench_function("point", |b| b.iter(|| fractal.sample(black_box([12.5, 80.0]))));
    group.bench_function("grid", |b| b.iter(|| fractal.fill([0.0; 2], 1.0, [64; 2], &mut grid)));
}

fn chunks(criterion: &mut Criterion) {
    let (world, mut data) = (hills(), ChunkData::default());
    for level in [4, 7, 10] {
        criterion.bench_function(&format!("chunk/level_{level}"), |b| {
            b.iter(|| {
                data.clear();
                world.build(ChunkKey::new(level, 1, 2), &mut data)
            });
        });
    }
}

fn queries(criterion: &mut Criterion) {
    let world = hills();
    for (name, far) in [("origin", 0.0), ("far", 1e9)] {
        let places = (0..256).map(|step| (far + 37.0 * f64::from(step), far));
        let above = |(x, z)| [x, world.ground(x, z).unwrap().height + 1.5, z];
        let points: Vec<_> = places.map(above).collect();
        let mut points = points.iter().copied().cycle();
        let mut next = || points.next().unwrap();
        let mut group = criterion.benchmark_group(name);
        group.bench_function("nearest", |b| b.iter(|| world.nearest(next(), 2.0)));
        group.bench_function("ray", |b| b.iter(|| world.ray(next(), [1.0, -0.1, 0.3], 100.0)));
        group.bench_function("sweep", |b| {
            b.iter(|| world.sweep(next(), [1.0, -0.3, 0.3], 0.5, 10.0))
        });
    }
    criterion.bench_function("add_edit", |b| {
        b.iter(|| world.clone().add_edit(Edit::crater([5.0, 5.0], 10.0, 2.0)));
    });
}

/// An update in which nothing changes should cost the same however much is loaded.
fn updates(criterion: &mut Criterion) {
    for range in [100.0, 16_000.0] {
        let mut streamer = Streamer::new(&hills(), StreamSettings::default()).unwrap();
        let viewers = [Viewer::at([300.0, 0.0, 700.0]).range(range)];
        streamer.settle(&viewers, Duration::from_secs(60)).unwrap();
        let name = format!("update/{}_chunks_at_rest", streamer.stats().loaded);
        criterion.bench_function(&name, |b| b.iter(|| streamer.update(&viewers).count()));
    }
}

criterion_group!(parts, noise, chunks, queries, updates);
criterion_main!(parts);
