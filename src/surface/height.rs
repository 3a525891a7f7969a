//! Height functions, and the earthworks that reshape them.

use glam::{DVec2, DVec3};

use super::Rect;
use crate::noise::BATCH;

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

/// What a height function stays within over some area. Collision is right only if these hold,
/// and fast only if they are tight.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Bounds {
    pub lowest: f64,
    pub highest: f64,
    /// The greatest length of the gradient.
    pub slope: f64,
    /// The greatest second derivative in any direction, per metre. If it is infinite, as at a
    /// crease, collision judges it from samples.
    pub curvature: f64,
}

impl Bounds {
    /// For a function that nothing is known about.
    pub const UNKNOWN: Self = Self {
        lowest: f64::NEG_INFINITY,
        highest: f64::INFINITY,
        slope: f64::INFINITY,
        curvature: f64::INFINITY,
    };

    /// For the sum of two functions.
    pub fn plus(&self, other: &Self) -> Self {
        Self {
            lowest: self.lowest + other.lowest,
            highest: self.highest + other.highest,
            slope: self.slope + other.slope,
            curvature: self.curvature + other.curvature,
        }
    }

    /// For a function that is one or the other.
    pub fn union(&self, other: &Self) -> Self {
        Self {
            lowest: self.lowest.min(other.lowest),
            highest: self.highest.max(other.highest),
            slope: self.slope.max(other.slope),
            curvature: self.curvature.max(other.curvature),
        }
    }

    /// For [`Sample::blended`], with a share of at most this slope and curvature.
    pub fn blended(&self, other: &Self, slope: f64, curvature: f64) -> Self {
        let either = self.union(other);
        let apart = (self.highest - other.lowest).max(other.highest - self.lowest);
        Self {
            slope: either.slope + slope * apart,
            curvature: either.curvature
                + 2.0 * slope * (self.slope + other.slope)
                + curvature * apart,
            ..either
        }
    }
}

/// A surface `y = f(x, z)`.
pub(crate) trait HeightField: Send + Sync {
    /// The height and exact gradient. A user's function may make this panic or give NaN.
    fn sample(&self, x: f64, z: f64) -> Sample;

    /// Bounds that hold everywhere in `area`.
    fn bounds(&self, area: &Rect) -> Bounds;

    /// Whether `heights` costs far less than as many samples.
    fn is_quick_in_batches(&self) -> bool {
        false
    }

    /// The heights alone at several points.
    fn heights(&self, xs: &[f64; BATCH], zs: &[f64; BATCH]) -> [f64; BATCH] {
        std::array::from_fn(|lane| self.sample(xs[lane], zs[lane]).height)
    }
}

/// A reshaping of the ground under a structure: a track's cuttings, the terminal's apron.
pub(crate) trait Earthwork: Send + Sync {
    /// Whether anything below could matter in `area`. It may say yes too often, but then also for
    /// every area that contains this one. Runs on the game thread for every new chunk and every
    /// query, so it must be quick and allocate nothing.
    fn touches(&self, area: &Rect) -> bool;

    /// A number that changes whenever the earthwork does within `area`, and is the same otherwise
    /// wherever that is cheap to tell. Asked only where it `touches`.
    fn revision(&self, area: &Rect) -> u64;

    /// The reshaped ground, given the natural `ground` there. Continuous, with its exact gradient,
    /// and `ground` itself, bit for bit, away from the structure.
    fn reshape(&self, x: f64, z: f64, ground: Sample) -> Sample;

    /// Bounds of the reshaped ground in `area`, given those of the natural `ground`.
    fn bounds(&self, area: &Rect, ground: Bounds) -> Bounds;

    /// A height that no part of the structure's deck within `reach` of the point lies under, or
    /// `None` if there is no deck that near. The mesher holds coarse vertices down to it, so that
    /// no triangle pokes through.
    fn ceiling(&self, x: f64, z: f64, reach: f64) -> Option<f64>;

    /// Whether something of `radius` standing at the point would be in the structure's way.
    fn occupies(&self, x: f64, z: f64, radius: f64) -> bool;

    /// Reshapes a square grid with `side` samples a side, X fastest, exactly as `reshape` would.
    /// Override it to find the structure once instead of once per sample.
    fn reshape_grid(&self, corner: [f64; 2], step: f64, side: usize, samples: &mut [Sample]) {
        for (index, sample) in samples.iter_mut().enumerate() {
            let [x, z] = grid_point(corner, step, side, index);
            *sample = self.reshape(x, z, *sample);
        }
    }

    /// Lowers each of `ceilings`, laid out as in `reshape_grid`, to its `ceiling`.
    fn ceiling_grid(
        &self,
        corner: [f64; 2],
        step: f64,
        side: usize,
        reach: f64,
        ceilings: &mut [f64],
    ) {
        for (index, lowest) in ceilings.iter_mut().enumerate() {
            let [x, z] = grid_point(corner, step, side, index);
            *lowest = self.ceiling(x, z, reach).map_or(*lowest, |ceiling| ceiling.min(*lowest));
        }
    }
}

/// Where sample `index` of a square grid lies.
#[inline]
pub(crate) fn grid_point(corner: [f64; 2], step: f64, side: usize, index: usize) -> [f64; 2] {
    [corner[0] + (index % side) as f64 * step, corner[1] + (index / side) as f64 * step]
}
