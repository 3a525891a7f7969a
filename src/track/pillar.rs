//! The columns that carry a deck over a dip: where they stand, their mesh, and their distance.

use std::f64::consts::TAU;

use glam::{DVec2, DVec3, Vec3Swizzles};

use crate::mesh::Mesh;
use crate::path::Span;
use crate::piece::Outline;

/// Metres that it goes into the ground, so that coarse or edited terrain leaves it standing.
const FOOTING: f64 = 12.0;
/// Metres of gap under which there is none.
const SHORTEST: f64 = 0.2;
/// Its radius as a share of the half-width, when it is short and when it is tall.
const THICKNESS: [f64; 2] = [0.09, 0.24];
/// Half-widths of gap at which it is thickest, and from which every other pair is left out.
const TALL: f64 = 10.0;
const SPARSE: f64 = 2.0;
/// The cosine of the steepest deck that can rest on one.
const STEEPEST: f64 = 0.5;

#[derive(Debug, Clone, Copy)]
pub(super) struct Pillar {
    /// The middle of its top, which lies against the underside of the deck.
    pub top: DVec3,
    /// The gradient of that underside.
    slant: DVec2,
    pub bottom: f64,
    pub radius: f64,
    /// Metres to the left of the middle of the track.
    pub offset: f64,
}

impl Pillar {
    /// One under each side of the start of `span`, where `ground(point)` leaves room for it.
    /// `number` counts the places for a pair along the track.
    pub fn pair(
        number: usize,
        span: &Span,
        outline: &Outline,
        ground: impl Fn(DVec3) -> Option<f64>,
    ) -> [Option<Self>; 2] {
        let (half_width, up) = (span.half_width[0], span.up[0]);
        let gap = ground(span.point[0]).map_or(0.0, |ground| span.point[0].y - ground) / half_width;
        if gap > SPARSE && number % 2 == 1 {
            return [None; 2];
        }
        let [thin, thick] = THICKNESS;
        let radius = half_width * (thin + (thick - thin) * (gap / TALL).clamp(0.0, 1.0));
        [1.0, -1.0].map(|side| {
            let offset = side * (half_width + outline.margin - 1.4 * radius / up.y.max(STEEPEST));
            // A little lower, so that it never shows through a deck of no thickness.
            let depth = outline.underside(&outline.widening.fit(half_width), offset).min(-0.03);
            let top = span.point[0] + span.left[0] * offset + up * depth;
            let ground =
                ground(top).filter(|ground| up.y >= STEEPEST && top.y - ground > SHORTEST)?;
            Some(Self { top, slant: -up.xz() / up.y, bottom: ground - FOOTING, radius, offset })
        })
    }

    /// The nearest point of its side or its top, the outward normal there, and the signed distance.
    /// The top counts as level, at the lowest point of its rim.
    pub fn nearest(&self, point: DVec3) -> (DVec3, DVec3, f64) {
        let (way, distance) = (point - self.top).with_y(0.0).normalize_and_length();
        let height = point.y.min(self.top.y - self.radius * self.slant.length()).max(self.bottom);
        let across = if height == point.y { self.radius } else { distance.min(self.radius) };
        let nearest = self.top.with_y(height) + way * across;
        if height == point.y {
            return (nearest, way, distance - self.radius);
        }
        let (normal, distance) = (point - nearest).normalize_and_length();
        (nearest, normal, distance)
    }

    pub fn add_to(&self, mesh: &mut Mesh, origin: DVec3, sides: u32) {
        let first = mesh.positions.len() as u32;
        for side in 0..sides {
            let (sin, cos) = libm::sincos(TAU * f64::from(side) / f64::from(sides));
            let way = DVec3::new(sin, 0.0, cos);
            let rim = self.top + (way + DVec3::Y * self.slant.dot(way.xz())) * self.radius;
            for position in [rim, rim.with_y(self.bottom)] {
                mesh.positions.push((position - origin).as_vec3().into());
                mesh.normals.push(way.as_vec3().into());
                mesh.uvs.push([0.0; 2]);
            }
            let [this, next] = [side, (side + 1) % sides].map(|side| first + 2 * side);
            mesh.indices.extend([[this, this + 1, next + 1], [this, next + 1, next]]);
        }
    }
}
