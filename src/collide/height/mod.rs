//! Nearest points, rays and sphere sweeps against a height function.

mod descent;
mod nearest;
mod ray;
mod search;
mod sweep;

use glam::DVec2;
pub(crate) use nearest::nearest_on_height;

use super::{Cast, Contact};
use crate::error::{Error, ErrorKind, Result};
use crate::interval::Interval;
use crate::surface::{Cell, Enclosed, Enclosure, Sample};

#[cfg(test)]
thread_local! {
    /// How many samples and enclosures this thread's queries have taken.
    pub(crate) static EVALUATIONS: std::cell::Cell<u64> = const { std::cell::Cell::new(0) };
}

/// Refuses what a user's function must not return.
#[inline(always)]
pub(crate) fn checked(sample: Sample, x: f64, z: f64) -> Result<Sample> {
    #[cfg(test)]
    EVALUATIONS.set(EVALUATIONS.get() + 1);
    if sample.is_finite() { Ok(sample) } else { Err(not_finite(x, z)) }
}

#[cold]
pub(crate) fn not_finite(x: f64, z: f64) -> Error {
    Error::new(
        ErrorKind::Source,
        format!("the terrain function is NaN or infinite at x = {x}, z = {z}"),
    )
}

#[inline(always)]
fn sample(field: &impl Enclosed, at: DVec2) -> Result<Sample> {
    checked(field.sample(at.x, at.y), at.x, at.y)
}

#[inline(always)]
fn enclose(field: &mut impl Enclosed, cell: &Cell) -> Result<Enclosure> {
    let enclosure = field.enclose(cell);
    checked(enclosure.sample(), cell.anchor.x, cell.anchor.y).map(|_| enclosure)
}

/// The first touch of a ray or sphere on `field`, from `start` metres along the cast.
#[inline]
pub(crate) fn cast_on_height(
    field: &mut impl Enclosed,
    cast: &Cast,
    start: f64,
) -> Result<Option<Contact>> {
    let mut stretch = Interval::new(start, cast.reach);
    if let Some(bounds) = field.bounds() {
        // The margin starts the cast clearly on one side of flat ground.
        let heights = bounds.range + Interval::within(cast.radius + 0.01);
        let level = Cast::passage(cast.origin.y, cast.direction.y, heights);
        stretch = Interval::new(level.low.max(start), level.high.min(cast.reach));
        if stretch.width() < 0.0 {
            return Ok(None);
        }
    }
    let clipped = Cast { origin: cast.at(stretch.low), reach: stretch.width(), ..*cast };
    let contact = if cast.radius > 0.0 {
        sweep::sweep(field, &clipped, stretch.low)?
    } else {
        ray::ray(field, &clipped, stretch.low)?
    };
    Ok(contact.map(|contact| Contact { distance: contact.distance + stretch.low, ..contact }))
}

/// The positive root of `gap − closing·t − curvature·t²/2`, for a curvature that is not negative.
#[inline]
fn parabola_root(gap: f64, closing: f64, curvature: f64) -> f64 {
    let root = (closing * closing + 2.0 * curvature * gap).sqrt();
    if closing >= 0.0 { 2.0 * gap / (closing + root) } else { (root - closing) / curvature }
}

/// Metres: the narrowest ridge of a user's function that a cast is sure to notice, so far along.
#[inline]
fn resolution(distance: f64) -> f64 {
    0.25 + distance / 100.0
}
