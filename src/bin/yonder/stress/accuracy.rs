//! How far the drawn ground is from the solid ground, in pixels, judged from the shown vertices.

use glam::{DVec2, DVec3, Vec3Swizzles};
use yonder::stream::LodScale;
use yonder::{Chunk, Part, Result, World};

use super::watcher::{FIELD_OF_VIEW, Watcher};

/// Pixels from the top of the picture to its bottom.
const HEIGHT: f64 = 1080.0;
/// Cells of each chunk that are looked at, one in each frame.
const PROBES: usize = 8;
/// Vertices along the side of a chunk.
const SIDE: usize = 33;

/// A few cells of a terrain chunk, drawn by lot, as the ends of their diagonals. The middle of a
/// diagonal is the farthest that a mesh gets from its vertices.
pub struct Probes {
    origin: DVec3,
    heights: [f64; 2],
    morph_range: Option<[f32; 2]>,
    /// X, Y, Z and the morph target.
    diagonals: [[[f32; 4]; 2]; PROBES],
}

impl Probes {
    pub fn of(chunk: &Chunk) -> Option<Box<Self>> {
        let vertex = |at: usize| match chunk.compact_mesh() {
            Some(mesh) => {
                let [x, z] = [at % SIDE, at / SIDE].map(|steps| steps as f32 * mesh.cell());
                [x, mesh.vertices()[at].height, z, mesh.vertices()[at].morph_height]
            }
            None => {
                let mesh = &chunk.meshes()[0];
                let [x, y, z] = mesh.positions[at];
                [x, y, z, mesh.morphs[at].height]
            }
        };
        let mut random = fastrand::Rng::with_seed(chunk.id().into());
        let diagonal = |_| {
            let at = random.usize(..SIDE - 1) * SIDE + random.usize(..SIDE - 1);
            [vertex(at), vertex(at + SIDE + 1)]
        };
        (chunk.part == Part::Terrain).then(|| {
            Box::new(Self {
                origin: chunk.origin.into(),
                heights: chunk.heights(),
                morph_range: chunk.morph_range(),
                diagonals: std::array::from_fn(diagonal),
            })
        })
    }

    /// Where the middle of a diagonal is drawn for a viewer at `place`.
    fn drawn(&self, turn: usize, place: DVec2, lod: &LodScale) -> DVec3 {
        let range =
            self.morph_range.map(|range| range.map(|at| lod.map_distance(at, self.heights)));
        let [one, other] = self.diagonals[turn % PROBES].map(|vertex| {
            let [x, y, z, target] = vertex.map(f64::from);
            let distance = (self.origin.xz() + DVec2::new(x, z)).distance(place) as f32;
            let morph = range.map_or(0.0, |[start, end]| {
                if distance >= end { 1.0 } else { (distance - start).max(0.0) / (end - start) }
            });
            DVec3::new(x, y + (target - y) * f64::from(morph), z)
        });
        self.origin + one.midpoint(other)
    }
}

/// The greatest error, in pixels, at one probe of each of the `shown` chunks. It is the gap in
/// height as if seen from the side, and ground that a structure covers is left out.
pub fn worst_error<'a>(
    world: &World,
    shown: impl Iterator<Item = &'a Probes>,
    watcher: &Watcher,
    turn: usize,
) -> Result<f64> {
    let pixels_per_slope = HEIGHT / 2.0 / libm::tan(FIELD_OF_VIEW / 2.0);
    let mut worst = 0.0;
    for drawn in shown.map(|probes| probes.drawn(turn, watcher.at, &watcher.lod)) {
        let distance = drawn.distance(watcher.eye());
        if distance > watcher.range {
            continue;
        }
        let height = world.ground(drawn.x, drawn.z)?.height;
        let error = (drawn.y - height).abs() / distance.max(1.0) * pixels_per_slope;
        if error > worst {
            let above = world.ray(drawn.with_y(height + 0.01), DVec3::Y, 100.0)?;
            if above.is_none_or(|contact| matches!(contact.part, Part::Terrain | Part::Prop)) {
                worst = error;
            }
        }
    }
    Ok(worst)
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use yonder::{Event, StreamSettings, Streamer, Terrain};

    use super::*;

    #[test]
    fn ground_a_metre_off_is_as_many_pixels_as_its_distance_makes_it() {
        let flat = |height| World::builder().terrain(Terrain::flat(height)).build().unwrap();
        // From this high up, every probe is about equally far.
        let watcher = Watcher { height: 935.3, ..Watcher::at_rest(DVec2::ZERO, 2000.0) };
        for is_compact in [false, true] {
            let mut settings = StreamSettings::default();
            settings.compact = is_compact;
            let (mut streamer, viewers) =
                (Streamer::new(&flat(0.0), settings).unwrap(), [watcher.viewer(false)]);
            streamer.settle(&viewers, Duration::from_secs(120)).unwrap();
            let probes_of =
                |event| if let Event::Load(chunk) = event { Probes::of(&chunk) } else { None };
            let probes: Vec<_> = streamer.update(&viewers).filter_map(probes_of).collect();
            let error = |height| {
                worst_error(&flat(height), probes.iter().map(AsRef::as_ref), &watcher, 3).unwrap()
            };
            assert_eq!(error(0.0), 0.0);
            assert!((error(-1.0) - 1.0).abs() < 0.01, "{}", error(-1.0));
        }
    }
}
