//! Three small games, written against the manual with nothing but `yonder` and `std`.
//!
//! Every later release must compile and pass them unchanged. If a change breaks one, it breaks
//! somebody's game too: fix the library, and put new API in a new program.

mod own_terrain;
mod own_track;
mod server;

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use yonder::{Chunk, ChunkId, Event, Part, Result, Streamer, Viewer};

/// Stands in for a renderer: it keeps what is loaded, and knows what is shown.
#[derive(Default)]
struct Scene {
    loaded: BTreeMap<ChunkId, Chunk>,
    shown: BTreeSet<ChunkId>,
}

impl Scene {
    /// Waits as a loading screen does, and applies the events. Gives the number of new chunks.
    fn catch_up(&mut self, streamer: &mut Streamer, viewers: &[Viewer]) -> Result<usize> {
        streamer.settle(viewers, Duration::from_secs(300))?;
        let mut loads = 0;
        for event in streamer.update(viewers) {
            match event {
                Event::Load(chunk) => {
                    loads += 1;
                    assert!(self.loaded.insert(chunk.id(), chunk).is_none());
                }
                Event::Show(id) => assert!(self.loaded.contains_key(&id) && self.shown.insert(id)),
                Event::Hide(id) => assert!(self.shown.remove(&id)),
                Event::Unload(id) => assert!(self.loaded.remove(&id).is_some()),
                Event::Failed { error, .. } => return Err(error),
                _ => {}
            }
        }
        assert_eq!(streamer.stats().shown, self.shown.len());
        Ok(loads)
    }

    fn chunks(&self, part: Part) -> impl Iterator<Item = &Chunk> {
        self.shown.iter().map(|id| &self.loaded[id]).filter(move |chunk| chunk.part == part)
    }

    /// The height at which the ground is drawn, from the one chunk that must cover the place.
    fn drawn_height(&self, x: f64, z: f64) -> f64 {
        let covers = |chunk: &&Chunk| chunk.footprint().distance([x, z]) == 0.0;
        let covering: Vec<_> = self.chunks(Part::Terrain).filter(covers).collect();
        let [chunk] = covering[..] else { panic!("({x}, {z}) is shown by {covering:?}") };
        let mesh = &chunk.meshes()[0];
        let height_in = |triangle: [u32; 3]| {
            let [a, b, c] = triangle.map(|at| placed(chunk.origin, mesh.positions[at as usize]));
            let weights = [(b, c), (c, a), (a, b)]
                .map(|(p, q)| (p[2] - z) * (q[0] - x) - (p[0] - x) * (q[2] - z));
            let area: f64 = weights.iter().sum();
            (area > 1e-9 && weights.iter().all(|&weight| weight >= 0.0))
                .then(|| dot(weights, [a[1], b[1], c[1]]) / area)
        };
        mesh.indices.triangles().find_map(height_in).expect("a triangle faces up there")
    }
}

/// The world position of a vertex.
fn placed(origin: [f64; 3], vertex: [f32; 3]) -> [f64; 3] {
    along(origin, vertex.map(f64::from), 1.0)
}

fn along(from: [f64; 3], direction: [f64; 3], metres: f64) -> [f64; 3] {
    [0, 1, 2].map(|axis| from[axis] + direction[axis] * metres)
}

fn dot(a: [f64; 3], b: [f64; 3]) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

fn distance(a: [f64; 3], b: [f64; 3]) -> f64 {
    let gap = along(a, b, -1.0);
    dot(gap, gap).sqrt()
}

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found} is not {expected} ± {tolerance}");
}
