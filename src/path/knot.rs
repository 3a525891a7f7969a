//! A path while it is being shaped: poses close enough together to interpolate.
//!
//! A closed path repeats its first knot at the end.

use glam::DVec3;

use super::{Variant, WarningKind};
use crate::error::{Error, Result};

/// The most nodes, and the most spans, in one path: about 400 MB.
pub(super) const MAX_KNOTS: usize = 1_000_000;
/// Metres under which two knots are the two sides of a corner.
pub(super) const SAME_PLACE: f64 = 1e-6;

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Knot {
    pub point: DVec3,
    pub forward: DVec3,
    /// Includes the bank once the frames are finished.
    pub left: DVec3,
    pub half_width: f64,
    pub bank: f64,
    pub variant: Variant,
    /// The last node at or before it.
    pub node: u32,
    pub warning: Option<WarningKind>,
}

impl Knot {
    /// The arc length to `next`, by the series for a cubic that turns little.
    pub fn length_to(&self, next: &Self) -> f64 {
        let chord = next.point - self.point;
        let along = chord.normalize_or(self.forward);
        let (start, end) = (self.forward - along, next.forward - along);
        let bulge = 2.0 * (start.length_squared() + end.length_squared()) - start.dot(end);
        chord.length() * (1.0 + bulge / 30.0)
    }

    /// The curvature vectors at both ends of the way to `next`, which is `length` long.
    pub fn bends_to(&self, next: &Self, length: f64) -> [DVec3; 2] {
        let chord = (next.point - self.point) * (6.0 / length);
        [
            (chord - 2.0 * next.forward).reject_from_normalized(self.forward) / length,
            (2.0 * self.forward - chord).reject_from_normalized(next.forward) / length,
        ]
    }
}

/// The spans before and after knot `index`, of `spans` in all. An open end has one, twice.
pub(super) fn spans_beside(index: usize, spans: usize, closed: bool) -> [usize; 2] {
    if closed {
        [(index + spans - 1) % spans, index % spans]
    } else {
        [index.saturating_sub(1), index.min(spans - 1)]
    }
}

/// The slope between two intervals at which a cubic overshoots in neither.
pub(super) fn monotone_slope(slopes: [f64; 2], lengths: [f64; 2]) -> f64 {
    if slopes[0] * slopes[1] <= 0.0 {
        return 0.0;
    }
    let parabola = (slopes[0] * lengths[1] + slopes[1] * lengths[0]) / (lengths[0] + lengths[1]);
    let limit = 2.0 * slopes[0].abs().min(slopes[1].abs());
    parabola.clamp(-limit, limit)
}

pub(super) fn lengths(knots: &[Knot]) -> Vec<f64> {
    let pairs = knots.windows(2);
    pairs.map(|pair| pair[0].length_to(&pair[1])).collect()
}

pub(super) fn check_count(count: usize) -> Result<()> {
    if count <= MAX_KNOTS {
        return Ok(());
    }
    Err(Error::invalid(
        "nodes",
        format_args!("make a path of over {MAX_KNOTS} spans; split it into several"),
    ))
}
