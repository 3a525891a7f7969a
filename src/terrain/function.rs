//! A user's height function, with its gradient from central differences and its bounds judged from
//! samples.

use std::fmt;
use std::sync::Arc;

use glam::DVec2;

use crate::interval::Interval;
use crate::surface::{Cell, Enclosure, Sample};

/// Metres. A power of two, so that it is exact at 10⁹ m, and wide enough for a function that
/// computes in `f32`.
const STEP: f64 = 1.0 / 256.0;
/// A cell that needs more samples than this along a line is too large to judge.
const MAX_SAMPLES: f64 = 12.0;
/// How much a bend that was seen is inflated before it is trusted as a bound.
const CAUTION: f64 = 3.0;
/// Metres of surprise that are put down to rounding.
const GRAIN: f64 = 3e-5;

#[derive(Clone)]
pub(super) struct Function {
    height: Arc<dyn Fn(f64, f64) -> f64 + Send + Sync>,
    /// Closures cannot be compared, so each counts as different from all others.
    pub id: u64,
}

impl Function {
    pub fn new(height: impl Fn(f64, f64) -> f64 + Send + Sync + 'static) -> Self {
        Self { height: Arc::new(height), id: crate::mesh::unique_id() }
    }

    pub fn height(&self, x: f64, z: f64) -> f64 {
        (self.height)(x, z)
    }

    pub fn sample(&self, x: f64, z: f64) -> Sample {
        let rise = DVec2::new(
            self.height(x + STEP, z) - self.height(x - STEP, z),
            self.height(x, z + STEP) - self.height(x, z - STEP),
        );
        Sample { height: self.height(x, z), gradient: rise / (2.0 * STEP) }
    }

    /// Samples along spokes from the anchor to the outline. They crowd toward the anchor, where a
    /// crease would need the greatest bend.
    pub fn enclose(&self, cell: &Cell) -> Enclosure {
        let at = self.sample(cell.anchor.x, cell.anchor.y);
        let steps = |metres: f64| (metres / cell.resolution) as u32 + 1;
        if cell.radius > MAX_SAMPLES * cell.resolution {
            return Enclosure { gradient: at.gradient, ..Enclosure::unknown(at.height) };
        }
        let (mut bend, mut seen) = (Interval::ZERO, Interval::point(at.height));
        let (mut is_finite, is_segment) = (true, cell.outline.corners().len() == 2);
        let mut look = |offset: DVec2| {
            let height = self.height(cell.anchor.x + offset.x, cell.anchor.y + offset.y);
            let surprise = height - at.height - at.gradient.dot(offset);
            let beyond = surprise - Interval::within(GRAIN).nearest(surprise);
            bend = bend.including(beyond / (offset.length_squared() + 1e-18));
            seen = seen.including(height);
            is_finite &= height.is_finite();
        };
        for [from, to] in cell.outline.edges().filter(|edge| edge[1] != DVec2::ZERO) {
            let spokes = if is_segment { 1 } else { steps(from.distance(to)) };
            for spoke in 0..spokes {
                let end = to.lerp(from, f64::from(spoke) / f64::from(spokes));
                let count = steps(end.length()).max(2);
                (1..=count).for_each(|step| look(end * (f64::from(step) / f64::from(count))));
                if spoke == 0 {
                    [4.0, 16.0].into_iter().for_each(|part| look(end / (part * f64::from(count))));
                }
            }
        }
        if !is_finite {
            // Smaller cells find out whether that place matters.
            return Enclosure { gradient: at.gradient, ..Enclosure::unknown(at.height) };
        }
        let curvature = (bend + Interval::within((CAUTION - 1.0) * bend.magnitude())) * 2.0;
        cell.smooth(at, curvature, seen.widened(1.0))
    }
}

impl PartialEq for Function {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}

impl fmt::Debug for Function {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Function")
    }
}
