//! Height functions.

use glam::{DVec2, DVec3};

use super::{Cell, Enclosure, Rect};
use crate::noise::{BATCH, Bounds};

/// A height and its derivatives along X and Z.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Sample {
    pub height: f64,
    pub gradient: DVec2,
}

impl Sample {
    #[inline]
    pub fn normal(&self) -> DVec3 {
        DVec3::new(-self.gradient.x, 1.0, -self.gradient.y).normalize()
    }

    /// Mixes in `other` by the height of `share`, from 0 to 1.
    #[inline]
    pub fn blended(self, other: Self, share: Self) -> Self {
        let rest = 1.0 - share.height;
        Self {
            height: self.height * rest + other.height * share.height,
            gradient: self.gradient * rest
                + other.gradient * share.height
                + share.gradient * (other.height - self.height),
        }
    }

    #[inline]
    pub fn is_finite(&self) -> bool {
        (self.height + self.gradient.x + self.gradient.y).is_finite()
    }
}

/// A surface `y = f(x, z)`.
pub(crate) trait HeightField: Send + Sync {
    /// The height and exact gradient. A user's function may make this panic or give NaN.
    fn sample(&self, x: f64, z: f64) -> Sample;

    /// The heights alone at several points.
    fn heights(&self, xs: &[f64; BATCH], zs: &[f64; BATCH]) -> [f64; BATCH] {
        std::array::from_fn(|lane| self.sample(xs[lane], zs[lane]).height)
    }
}

/// A height function as one query sees it, which can be bounded as well as sampled.
pub(crate) trait Enclosed {
    /// As [`HeightField::sample`].
    fn sample(&self, x: f64, z: f64) -> Sample;

    /// Encloses a function that is never farther from the cell's `side` than this one, and that is
    /// this one at the anchor once the cell is small and has no seam.
    fn enclose(&mut self, cell: &Cell) -> Enclosure;

    /// Says that the next samples and cells are likely to lie in `area`.
    fn focus(&mut self, _area: &Rect) {}

    /// Bounds that hold everywhere, if it is plain noise. Then `heights` is quick too.
    fn bounds(&self) -> Option<&Bounds>;

    /// As [`HeightField::heights`].
    fn heights(&self, xs: &[f64; BATCH], zs: &[f64; BATCH]) -> [f64; BATCH] {
        std::array::from_fn(|lane| self.sample(xs[lane], zs[lane]).height)
    }

    /// Metres by which rounding may roughen it.
    fn grain(&self) -> f64;
}

/// Where sample `index` of a square grid lies.
#[inline]
pub(crate) fn grid_point(corner: [f64; 2], step: f64, side: usize, index: usize) -> [f64; 2] {
    [corner[0] + (index % side) as f64 * step, corner[1] + (index / side) as f64 * step]
}
