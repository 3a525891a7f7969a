//! A round change to the ground. Each is a polynomial in the squared distance from its centre, so
//! it is smooth there and at its rim.

use glam::DVec2;

use crate::error::{Result, check_point, check_range};
use crate::surface::{Bounds, Rect, Sample};

/// Where a crater's bowl crosses the old ground, as 1 / (share of the radius)².
const CRATER_RIM: f64 = 4.0;
/// The squared share of its radius within which a flattening is complete.
const FLAT_CORE: f64 = 0.25;

/// A round change to the ground. Edits apply in the order in which they were added.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Edit {
    /// What it does.
    pub kind: EditKind,
    /// Its middle on the map, `[x, z]`.
    pub center: [f64; 2],
    /// Metres, 0.25 to 10⁴. Nothing changes beyond it.
    pub radius: f64,
    /// Metres up or down, 0 to 10⁵; for [`EditKind::Flatten`], the level, within ±10⁶.
    pub height: f64,
}

/// What an [`Edit`] does.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum EditKind {
    /// Adds a mound.
    Raise,
    /// Digs a hollow.
    Lower,
    /// Levels the ground within half the radius, and eases it back over the rest.
    Flatten,
    /// Digs a bowl of half the radius, inside a raised rim.
    Crater,
}

/// Names an edit, to remove it by from the world that got it or from any later clone.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct EditId(pub(super) u64);

impl Edit {
    /// A mound that is `height` metres high.
    pub fn raise(center: impl Into<[f64; 2]>, radius: f64, height: f64) -> Self {
        Self { kind: EditKind::Raise, center: center.into(), radius, height }
    }

    /// A hollow that is `depth` metres deep.
    pub fn lower(center: impl Into<[f64; 2]>, radius: f64, depth: f64) -> Self {
        Self { kind: EditKind::Lower, ..Self::raise(center, radius, depth) }
    }

    /// Level ground at the height `level`.
    pub fn flatten(center: impl Into<[f64; 2]>, radius: f64, level: f64) -> Self {
        Self { kind: EditKind::Flatten, ..Self::raise(center, radius, level) }
    }

    /// A crater that is `depth` metres deep.
    pub fn crater(center: impl Into<[f64; 2]>, radius: f64, depth: f64) -> Self {
        Self { kind: EditKind::Crater, ..Self::raise(center, radius, depth) }
    }

    pub(crate) fn check(&self) -> Result<()> {
        check_point("center", self.center)?;
        check_range("radius", self.radius, 0.25..=1e4)?;
        check_range(
            "height",
            self.height,
            if self.kind == EditKind::Flatten { -1e6..=1e6 } else { 0.0..=1e5 },
        )
        .map(drop)
    }

    #[inline]
    pub(super) fn touches(&self, area: &Rect) -> bool {
        area.distance(self.center) <= self.radius
    }

    #[inline]
    pub(super) fn apply(&self, x: f64, z: f64, ground: Sample) -> Sample {
        let offset = DVec2::new(x, z) - DVec2::from(self.center);
        if offset.length_squared() >= self.radius * self.radius {
            return ground;
        }
        let per_area = 1.0 / (self.radius * self.radius);
        let (out, outward) = (offset.length_squared() * per_area, offset * (2.0 * per_area));
        let rest = 1.0 - out;
        let (mound, mound_rate) = (rest * rest * rest, -3.0 * rest * rest);
        let (shape, rate) = match self.kind {
            EditKind::Raise => (mound, mound_rate),
            EditKind::Lower => (-mound, -mound_rate),
            EditKind::Crater => {
                let bowl = CRATER_RIM * out - 1.0;
                (mound * bowl, mound_rate * bowl + mound * CRATER_RIM)
            }
            EditKind::Flatten => {
                let t = (rest / (1.0 - FLAT_CORE)).min(1.0);
                let share = Sample {
                    height: t * t * (3.0 - 2.0 * t),
                    gradient: outward * (6.0 * t * (t - 1.0) / (1.0 - FLAT_CORE)),
                };
                return ground
                    .blended(Sample { height: self.height, gradient: DVec2::ZERO }, share);
            }
        };
        Sample {
            height: ground.height + self.height * shape,
            gradient: ground.gradient + outward * (self.height * rate),
        }
    }

    /// Bounds of the edited ground, given those of the `ground` before.
    pub(super) fn bounds(&self, ground: Bounds) -> Bounds {
        let [lowest, highest, slope, curvature] = self.extremes();
        let (slope, curvature) = (slope / self.radius, curvature / (self.radius * self.radius));
        if self.kind == EditKind::Flatten {
            return ground.blended(
                &Bounds { lowest: self.height, highest: self.height, ..Bounds::default() },
                slope,
                curvature,
            );
        }
        let [lowest, highest, slope, curvature] =
            [lowest, highest, slope, curvature].map(|unit| unit * self.height);
        ground.plus(&Bounds { lowest, highest, slope, curvature })
    }

    /// The curvature that it is likely to add, which decides how finely it is meshed.
    pub(super) fn likely_curvature(&self) -> f64 {
        let height = if self.kind == EditKind::Flatten { self.radius / 2.0 } else { self.height };
        self.extremes()[3] * height / (self.radius * self.radius)
    }

    /// The range, slope and curvature of the profile, at radius and height 1.
    fn extremes(&self) -> [f64; 4] {
        match self.kind {
            EditKind::Raise => [0.0, 1.0, 1.72, 6.0],
            EditKind::Lower => [-1.0, 0.0, 1.72, 6.0],
            EditKind::Crater => [-1.0, 0.14, 2.6, 14.0],
            EditKind::Flatten => [0.0, 1.0, 3.3, 43.0],
        }
    }
}
