//! A sphere swept against a height function: in long steps while it clears every surface that the
//! bounds allow, and by nearest points from then on.

use glam::{DVec2, DVec3, Vec3Swizzles};

use super::nearest::nearest_or_doubt;
use super::{enclose, parabola_root, resolution, sample};
use crate::collide::advance::{Advancing, advance_with};
use crate::collide::{Cast, Contact};
use crate::error::Result;
use crate::surface::{Cell, Enclosed, Polygon, Sample};

struct Sweep<'a, F> {
    field: &'a mut F,
    cast: &'a Cast,
    /// Metres that the sphere had come before `cast` begins.
    start: f64,
    /// Metres that the next cell is to cover.
    length: f64,
    doubt: f64,
}

pub(super) fn sweep(field: &mut impl Enclosed, cast: &Cast, start: f64) -> Result<Option<Contact>> {
    advance_with(
        cast,
        stride(cast),
        &mut Sweep { field, cast, start, length: cast.reach, doubt: 0.0 },
    )
}

/// Metres beyond the sphere that a nearest-point query looks.
#[inline]
fn stride(cast: &Cast) -> f64 {
    0.5 + cast.radius / 2.0
}

impl<F: Enclosed> Sweep<'_, F> {
    /// How far the sphere stays on its `side` of a surface that leaves the tangent plane of
    /// `ground` toward it with at most this `curvature`.
    #[inline]
    fn by_curvature(&self, center: DVec3, side: f64, ground: Sample, curvature: f64) -> f64 {
        let Cast { radius, direction, .. } = *self.cast;
        let (pace, curvature) = (direction.xz().length(), curvature.max(0.0));
        let margin = side * (center.y - ground.height)
            - radius * (1.0 + ground.gradient.length_squared()).sqrt()
            - curvature * radius * radius / 2.0;
        let closing =
            side * (ground.gradient.dot(direction.xz()) - direction.y) + curvature * radius * pace;
        if margin > 0.0 { parabola_root(margin, closing, curvature * pace * pace) } else { 0.0 }
    }

    /// How far the sphere is clear of the enclosure under the next `self.length` of its way.
    fn by_enclosure(&mut self, center: DVec3, side: f64, travelled: f64) -> Result<f64> {
        let Cast { radius, direction, .. } = *self.cast;
        let (way, run) = (direction.xz().normalize_or(DVec2::X), direction.xz() * self.length);
        let (front, left) = (way * radius, way.perp() * radius);
        let outline =
            Polygon::new([-front - left, run + front - left, run + front + left, left - front]);
        let spacing = resolution(self.start + travelled).max(radius / 2.0);
        let cell = Cell::new(center.xz(), outline, side, spacing);
        let ground = enclose(self.field, &cell)?;
        let over = side * center.y - ground.range.toward(side) - radius;
        let by_range = if over > 0.0 { parabola_root(over, -side * direction.y, 0.0) } else { 0.0 };
        let curvature = 2.0 * ground.bend.toward(side);
        Ok(self
            .by_curvature(center, side, ground.sample(), curvature)
            .max(by_range)
            .min(self.length))
    }
}

impl<F: Enclosed> Advancing for Sweep<'_, F> {
    #[inline]
    fn free(&mut self, center: DVec3, travelled: f64) -> Result<f64> {
        let (ground, radius) = (sample(self.field, center.xz())?, self.cast.radius);
        let (side, height) =
            ((center.y - ground.height).signum(), (center.y - ground.height).abs());
        let least = 0.1 * radius + 0.01;
        if let Some(bounds) = self.field.bounds() {
            let by_slope = height / (1.0 + bounds.slope * bounds.slope).sqrt() - radius;
            let step = self
                .by_curvature(center, side, ground, bounds.curvature.toward(side))
                .max(by_slope);
            return Ok(if step > least { step } else { 0.0 });
        }
        // Looking past where the tangent plane stops it would only loosen the enclosure.
        let (to_plane, left) =
            (self.by_curvature(center, side, ground, 0.0), self.cast.reach - travelled + least);
        self.length = self.length.max(stride(self.cast)).min(to_plane).min(left);
        while self.length >= least {
            let (step, length) = (self.by_enclosure(center, side, travelled)?, self.length);
            self.length = if step == length { 3.0 * step } else { (2.0 * step).max(length / 4.0) };
            if step >= least && step > length / 16.0 {
                return Ok(step);
            }
            if self.length < stride(self.cast) / 2.0 {
                break;
            }
        }
        Ok(0.0)
    }

    #[inline]
    fn nearest(&mut self, center: DVec3, reach: f64) -> Result<Option<Contact>> {
        let below = sample(self.field, center.xz())?;
        self.doubt = 0.0;
        nearest_or_doubt(
            self.field,
            center,
            below,
            reach,
            Some((self.cast.radius, &mut self.doubt)),
        )
    }

    #[inline]
    fn doubt(&self) -> f64 {
        self.doubt
    }
}
