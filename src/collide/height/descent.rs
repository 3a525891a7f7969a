//! Descent to a local minimum of the distance from a point to a height function.
//!
//! It is Gauss-Newton: each step goes to the foot of the point on the tangent plane, with a line
//! search. On a crease those steps only hop from side to side, so there it takes a tangent plane
//! from each side and goes to the foot on the line where they meet.

use glam::{DMat2, DVec2, DVec3, Vec3Swizzles};

use super::sample;
use crate::error::Result;
use crate::surface::{Enclosed, Sample};

/// Metres that the answer may lie from the true minimum along the surface.
const CONVERGED: f64 = 1e-4;
/// A descent that takes longer is near a centre of curvature, where the distance hardly changes.
const MAX_STEPS: u32 = 24;

/// A point of the surface, as seen from the query point.
#[derive(Debug, Clone, Copy)]
pub(super) struct Probe {
    /// From the query point to the surface point.
    pub offset: DVec3,
    pub gradient: DVec2,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Minimum {
    pub probe: Probe,
    pub distance: f64,
    /// Whether the way to the query point is the normal there, which it is not on a crease.
    pub smooth: bool,
    /// On a crease that it has followed, the way across it.
    pub crease: Option<DVec2>,
}

pub(super) struct Descent<'a, F> {
    field: &'a F,
    point: DVec3,
    /// 1 above the ground, −1 under it.
    side: f64,
    grain: f64,
}

impl Probe {
    #[inline(always)]
    pub fn new(point: DVec3, on_map: DVec2, sample: Sample) -> Self {
        let offset = DVec3::new(on_map.x, sample.height - point.y, on_map.y);
        Self { offset, gradient: sample.gradient }
    }

    /// The height of the tangent plane over the query point.
    #[inline(always)]
    fn plane_height(&self) -> f64 {
        self.offset.y - self.gradient.dot(self.offset.xz())
    }

    /// The foot of the query point on the tangent plane.
    #[inline(always)]
    pub fn foot(&self) -> DVec3 {
        DVec3::new(-self.gradient.x, 1.0, -self.gradient.y)
            * (self.plane_height() / (1.0 + self.gradient.length_squared()))
    }

    #[inline(always)]
    fn nearer(self, other: Self) -> Self {
        if other.offset.length_squared() < self.offset.length_squared() { other } else { self }
    }

    /// The minimum at `offset`, which is as good as on the surface.
    #[inline(always)]
    fn minimum_at(self, offset: DVec3, smooth: bool) -> Minimum {
        Minimum { probe: Self { offset, ..self }, distance: offset.length(), smooth, crease: None }
    }

    /// The foot of the query point on the line where two tangent planes meet, if that line is a
    /// ridge and the point is over it rather than over either plane.
    fn foot_on_ridge(&self, other: &Self, side: f64) -> Option<DVec3> {
        let normals = [self, other].map(|at| DVec3::new(-at.gradient.x, 1.0, -at.gradient.y));
        let ([a, b], [a_height, b_height]) = (normals, [self, other].map(Self::plane_height));
        let determinant = a.cross(b).length_squared();
        let shares = [
            (a_height * b.length_squared() - b_height * a.dot(b)) / determinant,
            (b_height * a.length_squared() - a_height * a.dot(b)) / determinant,
        ];
        let is_between = shares.iter().all(|share| share * side < 0.0 && share.is_finite());
        is_between.then(|| a * shares[0] + b * shares[1])
    }
}

impl<'a, F: Enclosed> Descent<'a, F> {
    #[inline(always)]
    pub fn new(field: &'a F, point: DVec3, side: f64) -> Self {
        Self { field, point, side, grain: field.grain().max(CONVERGED) }
    }

    #[inline(always)]
    pub fn probe(&self, on_map: DVec2) -> Result<Probe> {
        Ok(Probe::new(self.point, on_map, sample(self.field, self.point.xz() + on_map)?))
    }

    /// Takes plain steps for as long as each is far shorter than the last, as they nearly always
    /// are, and otherwise goes on with care.
    #[inline(always)]
    pub fn from(&self, mut here: Probe) -> Result<Minimum> {
        // Lengths are squared, to keep roots off the path from one sample to the next.
        const SHRINK: f64 = 0.2 * 0.2;
        let mut last = f64::INFINITY;
        let mut before = None;
        for _ in 0..8 {
            let foot = here.foot();
            let step = (foot - here.offset).length_squared();
            // The next step would be at most a fifth of this one.
            let has_shrunk = before.is_some() && step <= SHRINK * last;
            if has_shrunk && self.is_settled(step, SHRINK / 4.0) || step <= self.grain * self.grain
            {
                return Ok(here.minimum_at(foot, true));
            }
            if before.is_some() && !has_shrunk {
                break;
            }
            (before, last) = (Some(here), step);
            here = self.probe(foot.xz())?;
        }
        self.carefully(before.unwrap_or(here), here)
    }

    /// Whether the foot after a step of this squared length is the minimum, if the squared length
    /// of the next is `ratio` times as much, and is on the surface although it is not sampled.
    #[inline(always)]
    fn is_settled(&self, step: f64, ratio: f64) -> bool {
        let is_on_surface = match self.field.bounds() {
            Some(bounds) => bounds.curvature.magnitude() * step <= CONVERGED,
            None => step <= 9.0 * CONVERGED * CONVERGED,
        };
        step * ratio <= CONVERGED * CONVERGED && is_on_surface
    }

    /// Walks downhill from two probes, with Broyden's update for the curvature that Gauss-Newton
    /// ignores.
    #[inline(never)]
    fn carefully(&self, mut here: Probe, mut next: Probe) -> Result<Minimum> {
        let pull = |at: &Probe| (at.foot() - at.offset).xz();
        let (mut stretch, mut trust, mut hops) = (DMat2::IDENTITY, f64::INFINITY, 0);
        for _ in 0..MAX_STEPS {
            let (moved, eased) = ((next.offset - here.offset).xz(), pull(&here) - pull(&next));
            if pull(&here).dot(pull(&next)) < -0.1 * pull(&here).length_squared() {
                hops += 1;
                if hops >= 2
                    && let Some(found) = self.along_ridge(here, next)?
                {
                    return Ok(found);
                }
            }
            let (expected, row) = (stretch * eased, stretch.transpose() * moved);
            if moved.dot(expected) > 0.02 * moved.length_squared() {
                let column = (moved - expected) / moved.dot(expected);
                stretch += DMat2::from_cols(column * row.x, column * row.y);
            } else {
                stretch = DMat2::IDENTITY * 3.0;
            }
            let squared = here.offset.length_squared();
            let slack = 0.2 * self.grain * (squared.sqrt() + self.grain);
            let is_better = next.offset.length_squared() <= squared + slack;
            if is_better {
                (here, trust) = (next, 4.0 * moved.length().max(trust.min(1e9) / 4.0));
            } else {
                trust = 0.5 * moved.length();
            }

            let (foot, mut way) = (here.foot(), stretch * pull(&here));
            let step = (foot - here.offset).length_squared();
            let rest = (way - pull(&here)).length_squared().max(0.01 * step);
            if self.is_settled(step, rest / step) || step <= self.grain * self.grain / 4.0 {
                return Ok(here.minimum_at(foot, true));
            }
            if way.dot(pull(&here)) <= 0.1 * way.length() * pull(&here).length() {
                (stretch, way) = (DMat2::IDENTITY, pull(&here));
            }
            if trust * trust * (1.0 + here.gradient.length_squared()) < CONVERGED * CONVERGED {
                break;
            }
            next = self.probe(here.offset.xz() + way.clamp_length_max(trust))?;
        }
        let is_normal = here.foot().distance(here.offset) <= 10.0 * self.grain;
        Ok(here.minimum_at(here.offset, is_normal))
    }

    /// The minimum on a crease that runs between two probes, if there is one.
    #[cold]
    fn along_ridge(&self, mut one: Probe, mut other: Probe) -> Result<Option<Minimum>> {
        let (start, mut last) = (one.nearer(other), one.offset.midpoint(other.offset));
        let (mut width, sharpness) =
            (one.offset.distance(other.offset), one.gradient.distance(other.gradient));
        for _ in 0..10 {
            let Some(foot) = one.foot_on_ridge(&other, self.side) else { break };
            let (across, moved) = (one.gradient - other.gradient, foot.distance(last));
            if across.length() < 0.1 * sharpness {
                break;
            }
            if moved.max(width) <= 4.0 * self.grain {
                let is_better = foot.length() <= start.offset.length() + self.grain;
                let found = Minimum { crease: Some(across), ..one.minimum_at(foot, false) };
                return Ok(is_better.then_some(found));
            }
            // The planes were this far apart, so the crease is expected a little way from theirs.
            width = (0.05 * width.max(moved)).max(self.grain);
            let aside = across.normalize() * (self.side * width);
            (one, other) = (self.probe(foot.xz() - aside)?, self.probe(foot.xz() + aside)?);
            last = foot;
        }
        Ok(None)
    }

    /// The minimum that a place on the map leads to.
    pub fn starting_at(&self, start: Probe) -> Result<Minimum> {
        let mut start = start.minimum_at(start.offset, false);
        if start.probe.offset.y * self.side > 0.0 {
            // The ground rises past the query point's level on the way there, perhaps as a sheer
            // wall, and is nearer where it does.
            let mut clear = DVec2::ZERO;
            while clear.distance(start.probe.offset.xz()) > CONVERGED / 4.0 {
                let middle = self.probe(clear.midpoint(start.probe.offset.xz()))?;
                if middle.offset.y * self.side > 0.0 {
                    start.probe = middle;
                } else {
                    clear = middle.offset.xz();
                }
            }
            start = start.probe.minimum_at(start.probe.offset.with_y(0.0), false);
        }
        let found = self.carefully(start.probe, self.probe(start.probe.foot().xz())?)?;
        Ok(if found.distance <= start.distance + self.grain { found } else { start })
    }
}
