//! A solid ramp: the top of a profile, with upright walls down to the ground and no underside.

use glam::{DVec2, DVec3};

use super::profile::Sweep;
use super::ribbon::{add_polygon, add_vertex};
use super::{LaySettings, Profile};
use crate::error::{Error, ErrorKind, Result, catch_panic};
use crate::mesh::Mesh;
use crate::path::{Cursor, Path, Place};

/// Metres between the places at which the ground is looked at.
const GROUND_STEP: f64 = 2.0;

/// The top and the foot of the right and the left wall at one place.
type Walls = [[DVec3; 2]; 2];

impl Profile {
    /// Extrudes the top of the profile, and carries its sides straight down to the height
    /// `ground(x, z)`. There are no faces underneath, and no wall where the top is underground.
    pub fn extrude_solid(
        &self,
        path: &Path,
        settings: &LaySettings,
        ground: impl Fn(f64, f64) -> f64,
    ) -> Result<Mesh> {
        let top = top_line(self.checked_corners()?, self.closed)?;
        let sweep = self.sweep(&top, path, settings)?;
        super::placer::check_vertices(path.length() / GROUND_STEP * 2.0 * top.len() as f64)?;
        let walls = |place: Place| {
            let placer = sweep.placer(place);
            let [right, left] = [top[0], top[top.len() - 1]].map(|corner| {
                let edge = placer.place(&sweep.widening.lateral(corner.x), corner.y, 1.0).position;
                let DVec3 { x, z, .. } = edge + sweep.origin;
                let height = catch_panic("the ground function", || Ok(ground(x, z)))?;
                if !(height as f32).is_finite() {
                    let message = format!("the ground function gave {height} at ({x}, {z})");
                    return Err(Error::new(ErrorKind::Source, message));
                }
                Ok([edge, edge.with_y(edge.y.min(height - sweep.origin.y))])
            });
            Ok([right?, left?])
        };
        let rings = follow_ground(&sweep, path, settings.tolerance, walls)?;

        let (ribbon, mut mesh) = (self.ribbon(&top, false), Mesh::default());
        let placers =
            rings.iter().map(|(place, _)| (sweep.placer(*place), place.distance * sweep.v_rate));
        ribbon.sweep(&sweep.widening, placers, &mut mesh);
        for side in 0..2 {
            add_wall(&mut mesh, &sweep, &rings, side, ribbon.uv_length);
        }
        if self.caps && !path.is_closed() {
            for (sign, (place, [right, left])) in [(-1.0, rings[0]), (1.0, rings[rings.len() - 1])]
            {
                let placer = sweep.placer(place);
                let forward = placer.forward().with_y(0.0).normalize_or(DVec3::Z);
                let across = DVec3::Y.cross(forward);
                let corners: Vec<(DVec3, DVec2)> = (top.iter())
                    .map(|at| placer.place(&sweep.widening.lateral(at.x), at.y, 1.0).position)
                    .chain([left[1], right[1]])
                    .map(|at| (at, DVec2::new((at - right[0]).dot(across), at.y)))
                    .collect();
                add_polygon(&mut mesh, &corners, forward * sign, ribbon.uv_length);
            }
        }
        Ok(self.finish(mesh))
    }
}

/// The corners from the right side over the top to the left side.
fn top_line(mut corners: Vec<DVec2>, closed: bool) -> Result<Vec<DVec2>> {
    let outermost = |corners: &[DVec2], side: f64| {
        let key = |at: usize| (corners[at].x * side, corners[at].y);
        (0..corners.len()).fold(0, |best, at| if key(at) > key(best) { at } else { best })
    };
    if closed {
        let right = outermost(&corners, -1.0);
        corners.rotate_left(right);
    } else if outermost(&corners, -1.0) > outermost(&corners, 1.0) {
        corners.reverse();
    }
    let (right, left) = (outermost(&corners, -1.0), outermost(&corners, 1.0));
    if right >= left {
        return Err(Error::invalid("corners", "have no width, so there is no top to a solid"));
    }
    Ok(corners[right..=left].to_vec())
}

/// The sweep's own places, and more wherever the ground between them is not straight.
fn follow_ground(
    sweep: &Sweep,
    path: &Path,
    tolerance: f64,
    walls: impl Fn(Place) -> Result<Walls>,
) -> Result<Vec<(Place, Walls)>> {
    let mut cursor = Cursor::new(path.spans());
    let mut rings = vec![(sweep.places[0], walls(sweep.places[0])?)];
    for &end in &sweep.places[1..] {
        let ((start, near), far, kept) = (rings[rings.len() - 1], walls(end)?, rings.len());
        let (length, mut straight) = (end.distance - start.distance, true);
        let steps = (length / GROUND_STEP).ceil();
        for step in 1..steps as usize {
            let share = step as f64 / steps;
            let place = cursor.advance(start.distance + length * share);
            let here = walls(place)?;
            straight &= (0..2).all(|side| {
                (near[side][1].lerp(far[side][1], share).y - here[side][1].y).abs() <= tolerance
            });
            rings.push((place, here));
        }
        if straight {
            rings.truncate(kept);
        }
        rings.push((end, far));
    }
    Ok(rings)
}

fn add_wall(mesh: &mut Mesh, sweep: &Sweep, rings: &[(Place, Walls)], side: usize, uv_length: f64) {
    let has_height = |ring: usize| rings[ring].1[side][0].y > rings[ring].1[side][1].y;
    let top = |ring: usize| rings[ring.min(rings.len() - 1)].1[side][0];
    for (index, (place, walls)) in rings.iter().enumerate() {
        let along = (top(index) - top(index.saturating_sub(1))).normalize_or_zero()
            + (top(index + 1) - top(index)).normalize_or_zero();
        let outward = DVec3::Y.cross(along) * (2.0 * side as f64 - 1.0);
        let far = mesh.positions.len() as u32;
        for position in walls[side] {
            let uv = [(top(index).y - position.y) / uv_length, place.distance * sweep.v_rate];
            add_vertex(mesh, position, outward, uv.map(|value| value as f32));
        }
        if index == 0 {
            continue;
        }
        let halves = [(index, [far - 2, far, far + 1]), (index - 1, [far - 2, far + 1, far - 1])];
        for (ring, [a, b, c]) in halves {
            if has_height(ring) {
                mesh.indices.push(if side == 1 { [a, b, c] } else { [a, c, b] });
            }
        }
    }
}
