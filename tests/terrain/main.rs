//! Noise, terrain and collision with it, against closed forms and brute force.

mod collision;
mod edits;
mod meshes;
mod noise;
mod peaks;
mod scatter;

use glam::DVec3;
use yonder::stream::{ChunkData, ChunkKey, ChunkSource};
use yonder::{Terrain, World};

fn world_of(terrain: Terrain) -> World {
    World::builder().seed(7).terrain(terrain).build().unwrap()
}

/// The same numbers from −1 to 1 in every run.
fn random() -> impl FnMut() -> f64 {
    let mut generator = fastrand::Rng::with_seed(11);
    move || 2.0 * generator.f64() - 1.0
}

fn height(world: &World, x: f64, z: f64) -> f64 {
    world.ground(x, z).unwrap().height
}

fn above(world: &World, x: f64, z: f64, metres: f64) -> DVec3 {
    DVec3::new(x, height(world, x, z) + metres, z)
}

fn build(world: &World, key: ChunkKey) -> ChunkData {
    let mut data = ChunkData::default();
    world.build(key, &mut data).unwrap();
    data
}

/// The terrain chunk of a level that holds a place.
fn key_at(level: u8, x: f64, z: f64) -> ChunkKey {
    let index = |metres: f64| (metres / f64::from(2 << level)).floor() as i64;
    ChunkKey::new(level, index(x), index(z))
}
