//! A ray against a height function.
//!
//! With the curvature bounded, the gap under a ray stays above a parabola, and the ray may move
//! to that parabola's root. Near a hit this is Newton's method. Plain noise has one bound for all
//! places, and far from a hit a batch of samples clears every stretch whose two ends are high
//! enough. Other ground is enclosed over the next stretch of the ray, which grows while that works.

use glam::{DVec2, Vec3Swizzles};

use super::{enclose, parabola_root, resolution, sample};
use crate::collide::advance::too_far;
use crate::collide::{Cast, Contact, Part};
use crate::error::Result;
use crate::noise::{BATCH, Bounds};
use crate::surface::{Cell, Enclosed, Polygon, Rect, Sample};

/// Metres by which a ray may dip under a crest unnoticed; about the noise in `f32` heights.
const GRAZE: f64 = 5e-5;
/// Metres along the ray within which a hit is placed.
const CONVERGED: f64 = 1e-4;
/// Metres that the first cell covers at most.
const LONGEST: f64 = 8.0;
/// A millimetre above rough ground, this is over fifty kilometres.
const MAX_STEPS: u32 = 1_000_000;

/// The ray at one distance along it.
#[derive(Clone, Copy)]
struct Station {
    distance: f64,
    /// Height over the ground, or depth under it if the ray began there.
    gap: f64,
    /// How fast the gap shrinks.
    closing: f64,
    ground: Sample,
}

struct Ray<'a, F> {
    field: &'a mut F,
    cast: &'a Cast,
    /// 1 above the ground, −1 under it.
    side: f64,
    on_map: DVec2,
}

/// `start` is the metres that the ray had come before `cast` begins.
#[inline]
pub(super) fn ray(field: &mut impl Enclosed, cast: &Cast, start: f64) -> Result<Option<Contact>> {
    let bounds = field.bounds().copied();
    let mut ray = Ray { field, cast, side: 1.0, on_map: cast.direction.xz() };
    let mut here = ray.station(0.0)?;
    if here.gap < 0.0 {
        (ray.side, here.gap, here.closing) = (-1.0, -here.gap, -here.closing);
    }
    if here.gap == 0.0 {
        return Ok(ray.hit(&here, 0.0));
    }
    if ray.on_map == DVec2::ZERO {
        return Ok(ray.hit(&here, here.gap).filter(|_| here.closing > 0.0));
    }
    match bounds {
        Some(bounds) => ray.march(here, &bounds),
        None => ray.march_in_cells(here, start),
    }
}

impl<F: Enclosed> Ray<'_, F> {
    #[inline]
    fn station(&self, distance: f64) -> Result<Station> {
        Ok(self.over(distance, sample(self.field, self.cast.at(distance).xz())?))
    }

    #[inline]
    fn over(&self, distance: f64, ground: Sample) -> Station {
        let closing = self.side * (ground.gradient.dot(self.on_map) - self.cast.direction.y);
        let gap = self.side * (self.cast.at(distance).y - ground.height);
        Station { distance, gap, closing, ground }
    }

    #[inline]
    fn hit(&self, near: &Station, distance: f64) -> Option<Contact> {
        let distance = distance.max(0.0);
        (distance <= self.cast.reach).then(|| {
            Contact::new(self.cast.at(distance), near.ground.normal(), distance, Part::Terrain)
        })
    }

    #[inline]
    fn march(&self, mut here: Station, bounds: &Bounds) -> Result<Option<Contact>> {
        let pace_squared = self.on_map.length_squared();
        let curvature = bounds.curvature.toward(self.side).max(0.0) * pace_squared;
        let either_way = bounds.curvature.magnitude() * pace_squared;
        let fastest =
            (bounds.slope * self.on_map.length() - self.side * self.cast.direction.y).max(0.0);
        for _ in 0..MAX_STEPS {
            let to_plane = here.gap / here.closing;
            if here.closing > 0.0
                && to_plane < 0.02
                && either_way * to_plane * to_plane < CONVERGED * here.closing
            {
                return Ok(self.hit(&here, here.distance + to_plane));
            }
            let safe = parabola_root(here.gap + GRAZE, here.closing, curvature)
                .max((here.gap + GRAZE) / fastest);
            let mut distance = here.distance + safe;
            // Where the tangent is several safe steps away, a batch is cheaper than taking them.
            if !(here.closing > 0.0 && to_plane < 2.0 * safe) && distance < self.cast.reach {
                let mut spacing = (here.gap / curvature)
                    .sqrt()
                    .min((self.cast.reach - distance) / (BATCH - 1) as f64);
                if here.closing > 0.0 {
                    spacing = spacing.min(1.5 * to_plane / BATCH as f64);
                }
                distance = self.clear_ahead(distance, spacing, curvature);
            }
            if distance > self.cast.reach && here.distance == self.cast.reach {
                return Ok(None);
            }
            let next = self.station(distance.min(self.cast.reach))?;
            if next.gap <= 0.0 {
                return self.close_in(here.distance, next);
            }
            here = next;
        }
        Err(too_far(self.cast))
    }

    /// How far the ray is clear, given that it is as far as `start`.
    #[inline]
    fn clear_ahead(&self, start: f64, spacing: f64, curvature: f64) -> f64 {
        let (first, step) = (self.cast.at(start), self.cast.direction * spacing);
        let along = |first: f64, step: f64| {
            std::array::from_fn::<_, BATCH, _>(|lane| first + step * lane as f64)
        };
        let heights = self.field.heights(&along(first.x, step.x), &along(first.z, step.z));
        // A dip to the ground between two samples needs one of them within this of it.
        let sag = curvature * spacing * spacing / 8.0;
        let levels = along(first.y, step.y);
        let clear =
            (0..BATCH).take_while(|&lane| self.side * (levels[lane] - heights[lane]) > sag).count();
        start + spacing * clear.saturating_sub(1) as f64
    }

    #[inline(never)]
    fn march_in_cells(&mut self, first: Station, start: f64) -> Result<Option<Contact>> {
        let Cast { reach, direction, .. } = *self.cast;
        let to_plane = parabola_root(first.gap, first.closing, 0.0);
        let (mut distance, mut length) = (0.0, (1.25 * to_plane + CONVERGED).min(LONGEST));
        // Up to here the ray is known to be clear, with no graze.
        let (mut clear, mut focused) = (0.0, 0.0);
        for _ in 0..MAX_STEPS {
            length = length.min(reach - distance).max(CONVERGED);
            let (from, run) = (self.cast.at(distance), self.on_map * length);
            if distance + length > focused {
                focused = distance + 1.5 * length;
                self.field.focus(&Rect::new(from.xz(), self.cast.at(focused).xz()).grown(0.01));
            }
            let outline = Polygon::new([DVec2::ZERO, run]);
            let cell = Cell::new(from.xz(), outline, self.side, resolution(start + distance));
            let ground = enclose(self.field, &cell)?;
            let here = self.over(distance, ground.sample());
            let curvature =
                2.0 * ground.bend.toward(self.side).max(0.0) * self.on_map.length_squared();
            let over = self.side * from.y - ground.range.toward(self.side) + GRAZE;
            let mut safe = 0.0;
            if here.gap > 0.0 {
                clear = distance;
                safe = parabola_root(here.gap + GRAZE, here.closing, curvature);
                if over > 0.0 {
                    safe = safe.max(parabola_root(over, -self.side * direction.y, 0.0));
                }
            }
            // What is that short may be a hit, which only the ground itself can tell.
            if safe < length && safe < 0.02 || length <= CONVERGED {
                let next = self.station((distance + safe.max(CONVERGED).min(length)).min(reach))?;
                if next.gap <= 0.0 {
                    return self.close_in(clear, next);
                }
            }
            let step = if length <= CONVERGED { length } else { safe.min(length) };
            distance += step;
            if distance >= reach {
                let last = self.station(reach)?;
                return if last.gap <= 0.0 { self.close_in(clear, last) } else { Ok(None) };
            }
            let to_seam = cell.seam().map_or(f64::INFINITY, |seam| {
                seam.line.offset / seam.line.normal.dot(self.on_map) - step
            });
            length = if step == length {
                3.0 * length
            } else if to_seam > CONVERGED && to_seam < length - step {
                to_seam.min(0.9 * length)
            } else {
                (2.0 * step).clamp(length / 4.0, length)
            };
        }
        Err(too_far(self.cast))
    }

    /// Finds the crossing between a distance that is clear and one that is not, by Newton's
    /// method, falling back on bisection.
    fn close_in(&self, mut clear: f64, mut through: Station) -> Result<Option<Contact>> {
        let mut last = through;
        for round in 0..64 {
            let newton = last.distance + last.gap / last.closing;
            let is_inside = (clear..=through.distance).contains(&newton);
            if is_inside && (newton - last.distance).abs() < 5.0 * CONVERGED {
                return Ok(self.hit(&last, newton));
            }
            if through.distance - clear < CONVERGED {
                break;
            }
            last = self.station(if is_inside && round < 8 {
                newton
            } else {
                (clear + through.distance) / 2.0
            })?;
            if last.gap > 0.0 {
                clear = last.distance;
            } else {
                through = last;
            }
        }
        Ok(self.hit(&through, through.distance))
    }
}
