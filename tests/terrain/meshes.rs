use std::time::Duration;

use glam::{DVec3, Vec3};
use yonder::stream::{Chunk, ChunkData, ChunkKey};
use yonder::terrain::Edit;
use yonder::{Event, StreamSettings, Streamer, Terrain, Viewer, World};

use crate::{build, height, key_at, world_of};

const SIDE: usize = 33;
/// Metres of error per metre of distance: two pixels of 1,080 over 60°.
const TWO_PIXELS: f64 = 2.0 * 1.1547 / 1080.0;

pub fn shown_chunks(world: &World, [x, z]: [f64; 2]) -> Vec<Chunk> {
    let (mut streamer, viewers) =
        (Streamer::new(world, StreamSettings::default()).unwrap(), [Viewer::at([x, 0.0, z])]);
    streamer.settle(&viewers, Duration::from_secs(120)).unwrap();
    let (mut chunks, mut shown) = (Vec::new(), std::collections::BTreeSet::new());
    for event in streamer.update(&viewers) {
        match event {
            Event::Load(chunk) => chunks.push(chunk),
            Event::Show(id) => _ = shown.insert(id),
            Event::Hide(id) => _ = shown.remove(&id),
            other => panic!("{other:?}"),
        }
    }
    chunks.retain(|chunk| shown.contains(&chunk.id()));
    chunks
}

fn vertex(data: &ChunkData, index: usize) -> DVec3 {
    DVec3::from(data.origin) + Vec3::from(data.meshes()[0].positions[index]).as_dvec3()
}

/// A vertex as a shader that morphs draws it.
fn morphed(data: &ChunkData, index: usize, [x, z]: [f64; 2]) -> DVec3 {
    let (own, target) =
        (vertex(data, index), f64::from(data.meshes()[0].morphs[index].height) + data.origin[1]);
    let [start, end] = data.morph_range().map_or([1e30, 2e30], |range| range.map(f64::from));
    let share = ((own.distance(DVec3::new(x, own.y, z)) - start) / (end - start)).clamp(0.0, 1.0);
    own.with_y(own.y + share * (target - own.y))
}

#[test]
fn the_mesh_is_within_a_centimetre_nearby_and_two_pixels_beyond() {
    let hills = world_of(Terrain::hills().without_scatter());
    let mut cratered = hills.clone();
    cratered.add_edit(Edit::crater([5.0, 5.0], 8.0, 2.0)).unwrap();
    let waves = world_of(Terrain::from_fn(|x, z| 6.0 * libm::sin(x / 30.0) * libm::cos(z / 40.0)));
    for (world, place) in [
        (&hills, [1500.0, 1400.0]),
        (&hills, [-1e9, 1e9]),
        (&cratered, [0.0; 2]),
        (&waves, [-70.0, 3.0]),
    ] {
        for chunk in shown_chunks(world, place) {
            let ground = chunk.meshes()[0].indices.triangles().take(2 * 32 * 32).step_by(5);
            for [a, b, c] in
                ground.map(|corners| corners.map(|at| morphed(&chunk, at as usize, place)))
            {
                assert!((b - a).cross(c - a).y > 0.0);
                for point in [(a + b) / 2.0, (a + c) / 2.0] {
                    let distance = point.distance(DVec3::new(place[0], point.y, place[1]));
                    let allowed = if distance <= 20.0 { 0.01 } else { distance * TWO_PIXELS };
                    let error = (point.y - height(world, point.x, point.z)).abs();
                    assert!(
                        error <= allowed || distance > 16_000.0,
                        "{error} m off at {distance} m in {}",
                        chunk.key()
                    );
                }
            }
        }
    }
}

#[test]
fn neighbours_share_their_edge_and_their_indices() {
    let world = world_of(Terrain::hills());
    for (level, x, z) in [(4, -1.0, -1.0), (7, 1e9, 1e9), (13, -1e9, 5.0)] {
        let key = key_at(level, x, z);
        let [here, east, south] = [[0, 0], [1, 0], [0, 1]]
            .map(|[x, z]| build(&world, ChunkKey::new(level, key.x + x, key.z + z)));
        for step in 0..SIDE {
            for (other, own, theirs) in
                [(&east, step * SIDE + 32, step * SIDE), (&south, 32 * SIDE + step, step)]
            {
                assert_eq!(vertex(&here, own), vertex(other, theirs));
                let [a, b] = [&here, other].map(|data| &data.meshes()[0]);
                assert_eq!((a.normals[own], a.morphs[own]), (b.normals[theirs], b.morphs[theirs]));
            }
        }
        let at = vertex(&here, 500);
        let ground = world.ground(at.x, at.z).unwrap();
        assert_eq!(at.y, ground.height);
        assert!(
            Vec3::from(here.meshes()[0].normals[500]).as_dvec3().distance(ground.normal.into())
                < 1e-6
        );
        let shared = here.meshes()[0].indices.shared_id();
        assert!(shared.is_some() && shared == east.meshes()[0].indices.shared_id());
    }
}

/// The height of a chunk's triangles at a place on the map.
fn mesh_height(data: &ChunkData, at: DVec3) -> f64 {
    let cell = vertex(data, 1).x - vertex(data, 0).x;
    let (across, down) = ((at.x - data.origin[0]) / cell, (at.z - data.origin[2]) / cell);
    let (column, row) = ((across as usize).min(31), (down as usize).min(31));
    let corner = |x: usize, z: usize| vertex(data, (row + z) * SIDE + column + x).y;
    let (u, v) = (across - column as f64, down - row as f64);
    let side = if u > v { corner(1, 0) } else { corner(0, 1) };
    corner(0, 0) * (1.0 - u.max(v)) + side * (u - v).abs() + corner(1, 1) * u.min(v)
}

#[test]
fn morph_targets_lie_on_the_parent_and_skirts_reach_under_any_neighbour() {
    let world = world_of(Terrain::hills());
    for (level, x, z) in [(4, 1.0, 1.0), (5, 1024.0, -2048.0), (9, -1e9, 4096.0)] {
        let child = build(&world, key_at(level, x, z));
        let parent = build(&world, key_at(level + 1, x, z));
        for index in 0..SIDE * SIDE {
            let target = f64::from(child.meshes()[0].morphs[index].height) + child.origin[1];
            assert!((target - mesh_height(&parent, vertex(&child, index))).abs() < 1e-3);
        }
        // The north skirt, against every chunk that could lie across that edge.
        let edge = child.origin[2];
        for coarser in (level..=13).filter(|&coarser| edge % f64::from(2 << coarser) == 0.0) {
            let neighbour = build(&world, key_at(coarser, x, edge - 1.0));
            for hem in (0..SIDE).map(|step| vertex(&child, SIDE * SIDE + step)) {
                assert!(hem.z == edge && hem.y < mesh_height(&neighbour, hem));
            }
        }
    }
}

#[test]
fn ten_times_the_view_takes_under_twice_the_chunks() {
    let world = world_of(Terrain::hills());
    let [near, far] = [16_000.0, 160_000.0].map(|range| {
        let mut ample = StreamSettings::default();
        ample.memory_budget = 1 << 30;
        let mut streamer = Streamer::new(&world, ample).unwrap();
        streamer
            .settle(&[Viewer::at([300.0, 0.0, 700.0]).range(range)], Duration::from_secs(120))
            .unwrap();
        assert_eq!(streamer.morph_scale(), 1.0);
        streamer.stats().shown
    });
    assert!(near < far && far < 2 * near, "{near} and {far}");
}

#[test]
fn a_height_grid_covers_its_area_with_the_function() {
    let world = world_of(Terrain::hills());
    let grid =
        world.height_grid(yonder::Rect::new([1e9, -50.0], [1e9 + 37.0, -40.5]), 2.0).unwrap();
    assert_eq!((grid.columns, grid.rows, grid.area.max), (20, 6, [1e9 + 38.0, -40.0]));
    assert_eq!(grid.get(19, 3), Some(height(&world, 1e9 + 38.0, -44.0) as f32));
    assert_eq!(grid.get(20, 0), None);
    assert!(world.height_grid(yonder::Rect::around([0.0; 2], 1e6), 0.01).is_err());
}
