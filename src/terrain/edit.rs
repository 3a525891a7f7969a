//! A round change to the ground. Each is a polynomial in the squared distance from its centre, so
//! it is smooth there and at its rim.

use glam::DVec2;

use crate::error::{Result, check_point, check_range};
use crate::interval::Interval;
use crate::surface::{Rect, Sample};

/// Where a crater's bowl crosses the old ground, as 1 / (share of the radius)².
const CRATER_RIM: f64 = 4.0;
/// The squared share of its radius within which a flattening is complete.
pub(super) const FLAT_CORE: f64 = 0.25;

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

impl EditKind {
    /// The `t` of [`Self::profile`] at which a crater's rim is highest.
    pub(super) const CRATER_CREST: f64 = 9.0 / 16.0;

    /// What it adds at a height of 1, as the factors of `t³` and `t⁴`, where `t` is 1 less the
    /// squared share of the radius.
    #[inline(always)]
    pub(super) fn profile(self) -> [f64; 2] {
        match self {
            Self::Raise => [1.0, 0.0],
            Self::Lower => [-1.0, 0.0],
            Self::Crater => [CRATER_RIM - 1.0, -CRATER_RIM],
            Self::Flatten => [0.0; 2],
        }
    }

    /// The range of that.
    pub(super) fn range(self) -> Interval {
        match self {
            Self::Raise => Interval::UNIT,
            Self::Lower => -Interval::UNIT,
            Self::Crater => Interval::new(-1.0, 0.134),
            Self::Flatten => Interval::ZERO,
        }
    }

    /// Its second derivatives, at a radius of 1.
    #[inline]
    pub(super) fn curvature(self) -> Interval {
        match self {
            Self::Raise => Interval::new(-6.0, 4.8),
            Self::Lower => Interval::new(-4.8, 6.0),
            Self::Crater => Interval::new(-11.1, 14.0),
            Self::Flatten => Interval::ZERO,
        }
    }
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
        let center = DVec2::from(self.center);
        let outside = (DVec2::from(area.min) - center).max(center - DVec2::from(area.max));
        outside.max(DVec2::ZERO).length_squared() <= self.radius * self.radius
    }

    #[inline(always)]
    fn covers(&self, x: f64, z: f64) -> bool {
        DVec2::new(x, z).distance_squared(self.center.into()) < self.radius * self.radius
    }

    #[inline]
    pub(super) fn apply(&self, x: f64, z: f64, ground: Sample) -> Sample {
        if self.covers(x, z) { self.apply_anywhere(x, z, ground) } else { ground }
    }

    /// The same with no branch, for vector lanes: beyond its radius it adds zero.
    #[inline(always)]
    pub(super) fn apply_anywhere(&self, x: f64, z: f64, ground: Sample) -> Sample {
        let offset = DVec2::new(x, z) - DVec2::from(self.center);
        let per_area = 1.0 / (self.radius * self.radius);
        let (out, outward) = (offset.length_squared() * per_area, offset * (2.0 * per_area));
        let rest = if self.covers(x, z) { 1.0 - out } else { 0.0 };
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
}
