use std::time::Duration;

use glam::{DVec3, Vec3};
use yonder::stream::{ChunkData, ChunkKey};
use yonder::{StreamSettings, Streamer, Terrain, Viewer};

use crate::{build, height, key_at, world_of};

const SIDE: usize = 33;

fn vertex(data: &ChunkData, index: usize) -> DVec3 {
    DVec3::from(data.origin) + Vec3::from(data.meshes()[0].positions[index]).as_dvec3()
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
