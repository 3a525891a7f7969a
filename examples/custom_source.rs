//! Streams something that is not a `World`: an endless field of spires, in two levels of detail.

use std::f32::consts::TAU;
use std::time::Duration;

use glam::Vec3;
use yonder::stream::{ChunkData, ChunkKey, ChunkPlan, ChunkSource, Surroundings};
use yonder::{Event, Rect, StreamSettings, Streamer, Viewer};

/// Metres along a side of the square that one spire stands in.
const PLOT: f64 = 64.0;
/// The number of sides of a spire at each level: 0 is fine, 1 is coarse.
const SIDES: [u32; 2] = [48, 6];

#[derive(Clone)]
struct Spires;

fn plot(key: ChunkKey) -> Rect {
    Rect::around([key.x, key.z].map(|index| index as f64 * PLOT), PLOT / 2.0)
}

impl ChunkSource for Spires {
    fn roots(&self, surroundings: &Surroundings, keys: &mut Vec<ChunkKey>) {
        let area = surroundings.area(f64::INFINITY);
        let along = |axis: usize| {
            (area.min[axis] / PLOT).round() as i64..=(area.max[axis] / PLOT).round() as i64
        };
        keys.extend(along(1).flat_map(|z| along(0).map(move |x| ChunkKey::new(1, x, z))));
    }

    // A quadtree would list four children. One with the same footprint does as well.
    fn children(&self, key: ChunkKey, keys: &mut Vec<ChunkKey>) {
        if key.level == 1 {
            keys.push(ChunkKey::new(0, key.x, key.z));
        }
    }

    fn plan(&self, key: ChunkKey) -> ChunkPlan {
        // A side is two vertices of 24 bytes and three indices of 2.
        let mut plan = ChunkPlan::new(plot(key), 54 * SIDES[usize::from(key.level)] as usize);
        if key.level == 1 {
            plan.split_distance = 200.0;
        }
        plan
    }

    // This runs on the workers. An error, a panic or a NaN here becomes `Event::Failed`.
    fn build(&self, key: ChunkKey, data: &mut ChunkData) -> yonder::Result<()> {
        let [x, z] = plot(key).center();
        data.origin = [x, 0.0, z];
        let (radius, height) = (12.0, 30.0 + 8.0 * (key.x * 3 + key.z * 5).rem_euclid(7) as f32);
        let sides = SIDES[usize::from(key.level)];
        let mesh = data.add_mesh();
        for side in 0..sides {
            let (sin, cos) = libm::sincosf(TAU * side as f32 / sides as f32);
            let normal = Vec3::new(sin * height, radius, cos * height).normalize();
            mesh.positions.extend([[sin * radius, 0.0, cos * radius], [0.0, height, 0.0]]);
            mesh.normals.extend([normal.to_array(); 2]);
            mesh.indices.push([2 * side, 2 * ((side + 1) % sides), 2 * side + 1]);
        }
        Ok(())
    }
}

fn main() -> yonder::Result<()> {
    let mut settings = StreamSettings::default();
    settings.view_distance = 1000.0;
    let mut streamer = Streamer::new(&Spires, settings)?;

    for x in [0.0, 100.0, -1e9] {
        let viewers = [Viewer::at([x, 2.0, 0.0])];
        streamer.settle(&viewers, Duration::from_secs(30))?;
        let (mut loads, mut unloads) = ([0; 2], 0);
        for event in streamer.update(&viewers) {
            match event {
                Event::Load(chunk) => loads[usize::from(chunk.key().level)] += 1,
                Event::Unload(_) => unloads += 1,
                Event::Failed { error, .. } => return Err(error),
                _ => {}
            }
        }
        let [fine, coarse] = loads;
        println!("at x = {x}: loaded {fine} fine and {coarse} coarse spires, unloaded {unloads}");
    }
    Ok(())
}
