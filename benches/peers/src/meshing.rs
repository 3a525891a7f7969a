//! `noise_grid`, `chunk` and `chunk_quick`: making the ground.

use std::hint::black_box;

use glam::Vec3;
use noise::{MultiFractal, NoiseFn};
use yonder::noise::{Fractal, NoiseGrid, simd_level};
use yonder::stream::{ChunkData, ChunkKey, ChunkSource};
use yonder::{Event, StreamSettings, Streamer, Terrain, Viewer, World};

use crate::quick::{self, OCTAVES, SIDE};
use crate::{Outcome, Race};

const GRID: usize = 64;
const GRIDS: usize = 4;

pub fn run(race: &mut Race) -> Outcome {
    noise_grid(race)?;
    if race.wants("chunk") {
        chunk(race, "chunk", Terrain::hills().without_scatter())?;
        chunk(race, "chunk_with_scatter", Terrain::hills())?;
        chunk_quick(race)?;
    }
    Ok(())
}

fn noise_grid(race: &mut Race) -> Outcome {
    let (fractal, mut grid) = (Fractal::new(7, 300.0, OCTAVES as u32)?, NoiseGrid::default());
    let ours = || {
        (0..GRIDS).try_for_each(|index| {
            fractal.fill([(index * GRID) as f64, 0.0], 1.0, [GRID; 2], black_box(&mut grid))
        })
    };
    // The peer is given its coordinates ready-made.
    let xs: Vec<f32> = (0..GRID * GRID).map(|index| (index % GRID) as f32).collect();
    let zs: Vec<f32> = (0..GRID * GRID).map(|index| (index / GRID) as f32).collect();
    let (level, mut values) = (simd_level()?, vec![0.0; GRID * GRID]);
    let theirs = || (0..GRIDS).for_each(|_| quick::noise(level, &xs, &zs, black_box(&mut values)));
    race.run("noise_grid", "quick-noise 0.3 batch simplex, value only", GRIDS, ours, theirs);
    Ok(())
}

/// The keys of every 61st chunk of a whole view, so that all levels have their true share.
pub fn keys_in_view(world: &World) -> Outcome<Vec<ChunkKey>> {
    let (mut streamer, viewers) =
        (Streamer::new(world, StreamSettings::default())?, [Viewer::at([300.0, 0.0, 700.0])]);
    streamer.settle(&viewers, std::time::Duration::from_secs(60))?;
    let loads = streamer.update(&viewers).filter_map(|event| match event {
        Event::Load(chunk) => Some(chunk.key()),
        _ => None,
    });
    let mut keys: Vec<_> = loads.collect();
    keys.sort();
    Ok(keys.into_iter().step_by(61).collect())
}

pub fn build_all(world: &World, keys: &[ChunkKey], data: &mut ChunkData) {
    for &key in keys {
        data.clear();
        world.build(key, black_box(data)).expect("the preset builds");
    }
}

fn chunk(race: &mut Race, name: &str, terrain: Terrain) -> Outcome {
    let world = World::builder().seed(7).terrain(terrain).build()?;
    let (keys, mut data) = (keys_in_view(&world)?, ChunkData::default());
    let squares: Vec<_> = keys.iter().map(|&key| world.plan(key).footprint).collect();
    let fbm = noise::Fbm::<noise::Simplex>::new(7).set_octaves(OCTAVES).set_frequency(1.0 / 2200.0);
    let (mut positions, mut normals) = ([Vec3::ZERO; SIDE * SIDE], [Vec3::ZERO; SIDE * SIDE]);
    let theirs = || {
        for square in &squares {
            let step = square.size()[0] / (SIDE - 1) as f64;
            for (index, position) in positions.iter_mut().enumerate() {
                let (x, z) = ((index % SIDE) as f64 * step, (index / SIDE) as f64 * step);
                let height = 300.0 * fbm.get([square.min[0] + x, square.min[1] + z]);
                *position = Vec3::new(x as f32, height as f32, z as f32);
            }
            average_normals(&positions, black_box(&mut normals));
        }
    };
    let peer = "noise 0.9 Fbm<Simplex> with averaged triangle normals";
    race.run(name, peer, keys.len(), || build_all(&world, &keys, &mut data), theirs);
    Ok(())
}

fn chunk_quick(race: &mut Race) -> Outcome {
    let world = World::builder().seed(7).terrain(Terrain::hills().without_scatter()).build()?;
    let (keys, mut data) = (keys_in_view(&world)?, ChunkData::default());
    let squares = keys.iter().map(|&key| world.plan(key).footprint);
    let chunks: Vec<_> =
        squares.map(|square| quick::Square::new(square.min, square.size()[0])).collect();
    let (level, mut ground) = (simd_level()?, quick::Ground::new());
    race.run(
        "chunk_quick",
        "quick-noise 0.3 batch simplex with normals from the grid",
        keys.len(),
        || build_all(&world, &keys, &mut data),
        || chunks.iter().for_each(|square| black_box(&mut ground).fill(level, square)),
    );
    Ok(())
}

fn average_normals(positions: &[Vec3], normals: &mut [Vec3]) {
    normals.fill(Vec3::ZERO);
    for triangle in grid_triangles(SIDE) {
        let [a, b, c] = triangle.map(|corner| positions[corner]);
        let normal = (b - a).cross(c - a);
        triangle.into_iter().for_each(|corner| normals[corner] += normal);
    }
    normals.iter_mut().for_each(|normal| *normal = normal.normalize());
}

/// The triangles of a square grid with `side` vertices a side, X fastest.
pub fn grid_triangles(side: usize) -> impl Iterator<Item = [usize; 3]> {
    let corners = (0..side - 1).flat_map(move |row| row * side..(row + 1) * side - 1);
    corners.flat_map(move |at| [[at, at + side, at + side + 1], [at, at + side + 1, at + 1]])
}
