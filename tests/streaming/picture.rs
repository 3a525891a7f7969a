//! The ground as a shader that morphs draws it, judged against the function.

use glam::{DVec2, DVec3, Vec3Swizzles};
use yonder::stream::{Chunk, LodScale};
use yonder::{Part, World};

use crate::Host;

const CELLS: usize = 32;
/// Metres of error per metre of distance: two pixels of 1,080 over 60°.
const TWO_PIXELS: f64 = 2.0 * 1.1547 / 1080.0;

/// Where a picture is taken from.
#[derive(Clone, Copy)]
pub struct Eye {
    pub at: DVec3,
    pub lod: LodScale,
    pub has_true_height: bool,
}

impl Eye {
    /// For a viewer with no opt-in, at full detail.
    pub fn on_map([x, z]: [f64; 2]) -> Self {
        Self { at: DVec3::new(x, 0.0, z), lod: LodScale::uniform(1.0), has_true_height: false }
    }

    pub fn distance(&self, point: DVec3) -> f64 {
        if self.has_true_height {
            self.at.distance(point)
        } else {
            self.at.xz().distance(point.xz())
        }
    }

    /// The metres of error that are promised at a point.
    pub fn tolerance(&self, point: DVec3) -> f64 {
        let distance = self.distance(point);
        if distance <= 20.0 { 0.01 } else { distance * TWO_PIXELS }
    }
}

/// The vertices of a terrain chunk, morphed.
pub struct Surface(Vec<DVec3>);

impl Surface {
    pub fn of(chunk: &Chunk, eye: &Eye) -> Self {
        let expanded = chunk.compact_mesh().map(|mesh| mesh.to_mesh());
        let mesh = expanded.as_ref().unwrap_or_else(|| &chunk.meshes()[0]);
        let on_map = |distance| f64::from(eye.lod.map_distance(distance, chunk.heights()));
        let [start, end] = chunk.morph_range().map_or([1e30, 2e30], |range| range.map(on_map));
        let vertices = mesh.positions.iter().zip(&mesh.morphs).map(|(position, morph)| {
            let own = DVec3::from(chunk.origin) + DVec3::from(position.map(f64::from));
            let share = ((own.xz().distance(eye.at.xz()) - start) / (end - start)).clamp(0.0, 1.0);
            let rise = f64::from(morph.height - position[1]);
            own + DVec3::Y * rise * share * share * (3.0 - 2.0 * share)
        });
        Self(vertices.take((CELLS + 1) * (CELLS + 1)).collect())
    }

    pub fn vertices(&self) -> &[DVec3] {
        &self.0
    }

    /// The point of its triangles at a place on the map.
    pub fn at(&self, place: DVec2) -> DVec3 {
        let cells = (place - self.0[0].xz()) / (self.0[1].x - self.0[0].x);
        let first = cells.floor().clamp(DVec2::ZERO, DVec2::splat(CELLS as f64 - 1.0));
        let corner = |x, z| self.0[(first.y as usize + z) * (CELLS + 1) + first.x as usize + x];
        let [u, v] = (cells - first).to_array();
        let side = if u > v { corner(1, 0) } else { corner(0, 1) };
        corner(0, 0) * (1.0 - u.max(v)) + side * (u - v).abs() + corner(1, 1) * u.min(v)
    }
}

/// The greatest error of the shown ground that is open to the sky and within `reach` metres, as a
/// share of what is promised, and where that is. It is sampled once in each cell, by turns at a
/// vertex, on each kind of edge and inside a triangle.
pub fn worst_error(world: &World, host: &Host, eye: &Eye, reach: f64) -> (f64, String) {
    const SPOTS: [[f64; 2]; 7] =
        [[0.5, 0.5], [0.5, 0.0], [0.0, 0.0], [0.5, 0.5], [0.0, 0.5], [0.3, 0.3], [0.7, 0.35]];
    let is_open = |ground: DVec3| {
        let roof = world.ray(ground + DVec3::Y * 0.01, DVec3::Y, 1000.0).unwrap();
        roof.is_none_or(|roof| roof.part == Part::Prop)
    };
    let mut worst = (0.0, String::new());
    for (key, chunk) in host.shown() {
        let area = chunk.footprint();
        if key.layer != 0 || area.distance(eye.at.xz()) > reach {
            continue;
        }
        let (surface, cell) = (Surface::of(chunk, eye), area.size()[0] / CELLS as f64);
        for index in 0..CELLS * CELLS {
            let corner = DVec2::new((index % CELLS) as f64, (index / CELLS) as f64);
            let cells = corner + DVec2::from(SPOTS[index % SPOTS.len()]);
            let drawn = surface.at(DVec2::from(area.min) + cells * cell);
            let ground = drawn.with_y(world.ground(drawn.x, drawn.z).unwrap().height);
            let (error, away) = (drawn.y - ground.y, eye.distance(ground));
            let share = error.abs() / eye.tolerance(ground);
            if share > worst.0 && away <= reach && is_open(ground) {
                worst =
                    (share, format!("{error:.4} m off at {away:.1} m, at {ground:.2} in {key}"));
            }
        }
    }
    worst
}
