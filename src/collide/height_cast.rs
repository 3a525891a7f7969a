//! Rays and sphere sweeps against a height function.
//!
//! With the curvature bounded, the gap under a ray stays above a parabola, and the ray may move
//! to that parabola's root. Near a hit this is Newton's method. Far from one, a batch of samples
//! along the ray clears every stretch whose two ends are high enough.

use glam::{DVec2, DVec3};

use super::advance::{advance_with, too_far};
use super::height_nearest::{checked_sample, nearest_on_height};
use super::{Cast, Contact, Part};
use crate::error::Result;
use crate::noise::BATCH;
use crate::surface::{Bounds, HeightField, Rect, Sample};

/// Metres by which a ray may dip under a crest unnoticed; about the noise in `f32` heights.
const GRAZE: f64 = 5e-5;
/// Metres along the ray within which a hit is placed.
const CONVERGED: f64 = 1e-4;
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
    field: &'a F,
    cast: &'a Cast,
    /// 1 above the ground, −1 under it.
    side: f64,
    on_map: DVec2,
}

/// The part of the map that a cast passes over.
#[inline]
pub(crate) fn cast_area(cast: &Cast) -> Rect {
    let end = cast.at(cast.reach);
    Rect::new([cast.origin.x, cast.origin.z], [end.x, end.z]).grown(cast.radius)
}

/// The first touch of a ray or sphere on `field`.
#[inline]
pub(crate) fn cast_on_height(field: &impl HeightField, cast: &Cast) -> Result<Option<Contact>> {
    let bounds = field.bounds(&cast_area(cast));
    let Some([enter, leave]) = within_heights(cast, &bounds) else { return Ok(None) };
    let clipped = Cast { origin: cast.at(enter), reach: leave - enter, ..*cast };
    let contact = if cast.radius > 0.0 {
        sweep(field, &clipped, &bounds)?
    } else {
        let on_map = DVec2::new(cast.direction.x, cast.direction.z);
        Ray { field, cast: &clipped, side: 1.0, on_map }.march(&bounds)?
    };
    Ok(contact.map(|contact| Contact { distance: contact.distance + enter, ..contact }))
}

/// The stretch of a cast that is level with any of the ground.
#[inline]
fn within_heights(cast: &Cast, bounds: &Bounds) -> Option<[f64; 2]> {
    // The margin starts the cast clearly on one side of flat ground.
    let margin = cast.radius + 0.01;
    let [low, high] =
        [bounds.lowest - margin, bounds.highest + margin].map(|height| height - cast.origin.y);
    if cast.direction.y == 0.0 {
        return (low <= 0.0 && high >= 0.0).then_some([0.0, cast.reach]);
    }
    let (a, b) = (low / cast.direction.y, high / cast.direction.y);
    let (enter, leave) = (a.min(b).max(0.0), a.max(b).min(cast.reach));
    (enter <= leave).then_some([enter, leave])
}

/// The positive root of `gap − closing·t − curvature·t²/2`.
#[inline]
fn parabola_root(gap: f64, closing: f64, curvature: f64) -> f64 {
    let root = (closing * closing + 2.0 * curvature * gap).sqrt();
    if closing >= 0.0 { 2.0 * gap / (closing + root) } else { (root - closing) / curvature }
}

impl<F: HeightField> Ray<'_, F> {
    #[inline]
    fn station(&self, distance: f64) -> Result<Station> {
        let point = self.cast.at(distance);
        let ground = checked_sample(self.field, point.x, point.z)?;
        let closing = self.side * (ground.gradient.dot(self.on_map) - self.cast.direction.y);
        Ok(Station { distance, gap: self.side * (point.y - ground.height), closing, ground })
    }

    #[inline]
    fn hit(&self, near: &Station, distance: f64) -> Option<Contact> {
        let distance = distance.max(0.0);
        (distance <= self.cast.reach).then(|| {
            Contact::new(self.cast.at(distance), near.ground.normal(), distance, Part::Terrain)
        })
    }

    #[inline]
    fn march(mut self, bounds: &Bounds) -> Result<Option<Contact>> {
        let mut here = self.station(0.0)?;
        if here.gap < 0.0 {
            (self.side, here.gap, here.closing) = (-1.0, -here.gap, -here.closing);
        }
        if here.gap == 0.0 {
            return Ok(self.hit(&here, 0.0));
        }
        if bounds.curvature.is_infinite() {
            return self.feel(here);
        }
        let curvature = bounds.curvature * self.on_map.length_squared();
        let fastest =
            (bounds.slope * self.on_map.length() - self.side * self.cast.direction.y).max(0.0);
        for _ in 0..MAX_STEPS {
            let to_plane = here.gap / here.closing;
            if here.closing > 0.0
                && to_plane < 0.02
                && curvature * to_plane * to_plane < CONVERGED * here.closing
            {
                return Ok(self.hit(&here, here.distance + to_plane));
            }
            let safe = parabola_root(here.gap + GRAZE, here.closing, curvature)
                .max((here.gap + GRAZE) / fastest);
            let mut distance = here.distance + safe;
            // Where the tangent is several safe steps away, a batch is cheaper than taking them.
            if self.field.is_quick_in_batches()
                && !(here.closing > 0.0 && to_plane < 2.0 * safe)
                && distance < self.cast.reach
            {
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
                return self.close_in(here, next);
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

    /// Marches with no bound on the curvature, judging it from each step instead.
    #[inline(never)]
    fn feel(&self, mut here: Station) -> Result<Option<Contact>> {
        let mut step: f64 = 0.05;
        for _ in 0..MAX_STEPS {
            // The cap is the narrowest ridge that is sure to be noticed.
            step = step.min(0.25 + here.distance / 100.0).min(self.cast.reach - here.distance);
            let next = self.station(here.distance + step)?;
            let surprise = (next.gap - here.gap + here.closing * step)
                .abs()
                .max((next.gap - here.gap + next.closing * step).abs());
            let is_resolved = step <= CONVERGED || surprise <= GRAZE;
            if next.gap <= 0.0 && (is_resolved || surprise < 0.1 * (here.gap - next.gap)) {
                return self.close_in(here, next);
            }
            if next.gap <= 0.0 || !(is_resolved || 2.0 * surprise < here.gap.min(next.gap)) {
                step /= 2.0;
            } else if next.distance >= self.cast.reach {
                return Ok(None);
            } else {
                (here, step) = (next, 2.0 * step);
            }
        }
        Err(too_far(self.cast))
    }

    /// Finds the crossing between a station that is clear and one that is not, by Newton's
    /// method, falling back on bisection.
    fn close_in(&self, mut clear: Station, mut through: Station) -> Result<Option<Contact>> {
        let mut last = through;
        for round in 0..64 {
            let newton = last.distance + last.gap / last.closing;
            let is_inside = (clear.distance..=through.distance).contains(&newton);
            if is_inside && (newton - last.distance).abs() < 5.0 * CONVERGED {
                return Ok(self.hit(&last, newton));
            }
            if through.distance - clear.distance < CONVERGED {
                break;
            }
            last = self.station(if is_inside && round < 8 {
                newton
            } else {
                (clear.distance + through.distance) / 2.0
            })?;
            *(if last.gap > 0.0 { &mut clear } else { &mut through }) = last;
        }
        Ok(self.hit(&through, through.distance))
    }
}

fn sweep(field: &impl HeightField, cast: &Cast, bounds: &Bounds) -> Result<Option<Contact>> {
    let (radius, on_map) = (cast.radius, DVec2::new(cast.direction.x, cast.direction.z));
    let pace = on_map.length();
    // While the sphere clears every surface that the bounds allow, one sample is enough.
    let free = |center: DVec3| {
        if bounds.curvature.is_infinite() {
            return Ok(0.0);
        }
        let ground = checked_sample(field, center.x, center.z)?;
        let (side, height) =
            ((center.y - ground.height).signum(), (center.y - ground.height).abs());
        let margin = height
            - radius * (1.0 + ground.gradient.length_squared()).sqrt()
            - bounds.curvature * radius * radius / 2.0;
        let closing = side * (ground.gradient.dot(on_map) - cast.direction.y)
            + bounds.curvature * radius * pace;
        let by_curvature = if margin > 0.0 {
            parabola_root(margin, closing, bounds.curvature * pace * pace)
        } else {
            0.0
        };
        let by_slope = height / (1.0 + bounds.slope * bounds.slope).sqrt() - radius;
        let step = by_curvature.max(by_slope);
        Ok(if step > 0.1 * radius + 0.01 { step } else { 0.0 })
    };
    let stride = if bounds.curvature.is_infinite() { 4.0 } else { 0.5 } + radius / 2.0;
    advance_with(cast, stride, free, |center, reach| nearest_on_height(field, center, reach))
}
