//! How far a cast is sure to be free in the terminal.
//!
//! In a piece's straight space a short stretch of the cast is a segment, give or take a slack that
//! falls with the square of its length. That is clipped by the planes of each convex shape, and
//! again over a shorter stretch from where it enters, until the slack is gone.

use glam::{DVec2, DVec3, Vec3Swizzles};

use super::broad_phase::Visitor;
use super::layout::Layout;
use super::pose::{Placed, Pose};
use super::shape::{Probe, Shape, edges};
use super::solid::Solid;
use crate::collide::{Cast, Part};
use crate::interval::{Interval, greater, lesser};

/// Metres of a cast that are looked at together.
const STRETCH: f64 = 16.0;
/// Metres that it is stopped short by: more than rounding, and within what counts as a touch.
const MARGIN: f64 = 5e-6;
/// Metres: the least that is worth a step near the axis of a bend.
const SHORTEST: f64 = 0.05;

pub(super) struct Caster<'a> {
    cast: &'a Cast,
    /// The distances along it that are free so far.
    free: Interval,
    /// Metres from the middle of the stretch within which a solid can touch it.
    limit: f64,
}

/// A stretch of the cast in a straight space.
struct Beam {
    distances: Interval,
    from: DVec3,
    /// Per metre of the cast.
    way: DVec3,
    /// How far the true line strays along each axis.
    slack: DVec3,
    /// The half-axes of an ellipsoid that holds the sphere.
    radii: DVec3,
}

/// What is left of a beam.
struct Clip<'a> {
    beam: &'a Beam,
    /// From the beam's start.
    inside: Interval,
    /// The slack of the plane through which it enters.
    slack: f64,
}

impl Beam {
    /// `start` is where it begins. It must keep to half of the way from there to the bend's axis.
    #[inline]
    fn new(cast: &Cast, distances: Interval, start: &Probe, end: DVec3) -> Self {
        let (run, turn) = (distances.width() * cast.direction.xz().length(), start.turn.abs());
        let scale = (start.scale(start.point.x) + start.scale(end.x) - run * turn) / 2.0;
        let (per_scale, inner) = (1.0 / scale, scale - cast.radius * turn);
        let sagitta = run * run * turn * per_scale / 8.0;
        let angle = cast.radius * turn / inner;
        Self {
            distances,
            from: start.point,
            way: (end - start.point) * (1.0 / (distances.width() + 1e-30)),
            slack: DVec3::new(sagitta, 0.0, sagitta * per_scale),
            radii: DVec3::new(1.0, 1.0, (1.0 + angle * angle / 16.0) / inner) * cast.radius,
        }
    }

    #[inline(always)]
    fn within(&self, [low, high]: &[DVec3; 2]) -> Clip<'_> {
        let inside = Interval::new(0.0, self.distances.width());
        let mut clip = Clip { beam: self, inside, slack: self.slack.x };
        let room = self.slack + self.radii + MARGIN;
        for axis in 0..3 {
            let limits = Interval::new(low[axis] - room[axis], high[axis] + room[axis]);
            clip.keep(Cast::passage(self.from[axis], self.way[axis], limits), self.slack[axis]);
        }
        clip
    }

    /// Where it may be in a shape with these `bounds`.
    fn through(&self, shape: &Shape, bounds: &[DVec3; 2]) -> Clip<'_> {
        let mut clip = self.within(bounds);
        match shape {
            Shape::Prism { axis, outline, .. } => {
                for (from, to) in edges(outline) {
                    let outward = -(to - from).perp();
                    if outward.cmpne(DVec2::ZERO).all() {
                        clip.behind(axis.join(outward, 0.0), axis.join(from, 0.0));
                    }
                }
            }
            &Shape::Triangle([a, b, c]) => {
                let normal = (b - a).cross(c - a);
                let rims =
                    [(a, b), (b, c), (c, a)].map(|(from, to)| ((to - from).cross(normal), from));
                for (outward, point) in [(normal, a), (-normal, a)].into_iter().chain(rims) {
                    clip.behind(outward, point);
                }
            }
        }
        clip
    }
}

impl Clip<'_> {
    #[inline(always)]
    fn is_empty(&self) -> bool {
        self.inside.low > self.inside.high
    }

    #[inline(always)]
    fn keep(&mut self, passage: Interval, slack: f64) {
        if passage.low > self.inside.low {
            (self.inside.low, self.slack) = (passage.low, slack);
        }
        self.inside.high = lesser(self.inside.high, passage.high);
    }

    /// Keeps what may be behind a plane through `point`.
    #[inline]
    fn behind(&mut self, outward: DVec3, point: DVec3) {
        let (beam, outward) = (self.beam, outward.normalize_or_zero());
        let slack = outward.abs().dot(beam.slack);
        let room = slack + (outward * beam.radii).length() + MARGIN;
        let limits = Interval::new(f64::NEG_INFINITY, room);
        self.keep(
            Cast::passage(outward.dot(beam.from - point), outward.dot(beam.way), limits),
            slack,
        );
    }
}

impl<'a> Caster<'a> {
    /// How far `cast` can surely go on from `travelled`, and whether it may touch something there.
    pub fn free(layout: &Layout, cast: &'a Cast, travelled: f64, paving: f64) -> (f64, bool) {
        let end = travelled + STRETCH.max(cast.radius).min(cast.reach - travelled + MARGIN);
        let (apron, room) = (&layout.apron, Interval::within(cast.radius + MARGIN));
        let under = Interval::new(apron.top - paving, apron.top) + room;
        let across = Interval::within(apron.half_width) + apron.axis + room;
        let mut caster = Self { cast, free: Interval::new(travelled, end), limit: 0.0 };
        let beside = Cast::passage(cast.origin.z, cast.direction.z, across);
        let paved = caster.passage(under).overlap(beside);
        if paved.width() >= 0.0 {
            caster.free.high = paved.low;
        }
        caster.limit = caster.free.width() / 2.0 + cast.radius + MARGIN;
        layout.visit(cast.at(travelled + caster.free.width() / 2.0), &mut caster);
        (caster.free.width(), caster.free.high < end)
    }

    /// What is still free of the distances at which its centre is at these heights.
    #[inline]
    fn passage(&self, heights: Interval) -> Interval {
        Cast::passage(self.cast.origin.y, self.cast.direction.y, heights).overlap(self.free)
    }

    /// Stops where the cast may touch `solid`, whose origin is at the height `base`.
    #[inline]
    fn stop_at(&mut self, solid: &Solid, base: f64, unbend: impl Fn(DVec3) -> Probe) {
        let (cast, bounds) = (self.cast, solid.bounds());
        let heights = Interval::new(bounds[0].y, bounds[1].y) + base;
        let mut left = self.passage(heights + Interval::within(cast.radius + MARGIN));
        while left.low < lesser(left.high, self.free.high) {
            let start = unbend(cast.at(left.low));
            let gap = start.bound(&bounds).sqrt() - cast.radius;
            if gap > left.width() {
                return;
            }
            let to_axis = start.scale(start.point.x) / (start.turn.abs() + 1e-30);
            let longest = to_axis / 2.0 - cast.radius;
            if longest < greater(gap, SHORTEST) {
                if gap < SHORTEST {
                    self.free.high = left.low;
                }
                left.low += greater(gap - MARGIN, MARGIN);
                continue;
            }
            let distances = Interval::new(left.low, lesser(left.high, left.low + longest));
            let beam = Beam::new(cast, distances, &start, unbend(cast.at(distances.high)).point);
            solid.each_entered(
                &mut self.free.high,
                |&free, bounds| {
                    let clip = beam.within(bounds);
                    !clip.is_empty() && distances.low + clip.inside.low < free
                },
                |free, shape, bounds| {
                    *free = lesser(*free, entry(cast, &beam, &unbend, shape, bounds, *free));
                },
            );
            left.low = distances.high;
        }
    }
}

/// A distance up to which the cast is clear of a shape within `beam`. It stops trying at `enough`.
fn entry(
    cast: &Cast,
    beam: &Beam,
    unbend: &impl Fn(DVec3) -> Probe,
    shape: &Shape,
    bounds: &[DVec3; 2],
    enough: f64,
) -> f64 {
    let clip = beam.through(shape, bounds);
    let (mut left, mut slack) = (clip.inside + beam.distances.low, clip.slack);
    let mut length = beam.distances.width();
    for _ in 0..12 {
        if left.low > lesser(left.high, enough) {
            return f64::INFINITY;
        }
        if slack < MARGIN {
            break;
        }
        length /= 6.0;
        let distances = Interval::new(left.low, lesser(left.low + length, left.high));
        let [start, end] = [distances.low, distances.high].map(|along| unbend(cast.at(along)));
        let shorter = Beam::new(cast, distances, &start, end.point);
        let clip = shorter.through(shape, bounds);
        if !clip.is_empty() {
            (left.low, slack) = (left.low + clip.inside.low, clip.slack);
        } else if distances.high == left.high {
            return f64::INFINITY;
        } else {
            (left.low, length) = (distances.high, 9.0 * length);
        }
    }
    left.low
}

impl Visitor for Caster<'_> {
    #[inline]
    fn limit(&self) -> f64 {
        self.limit
    }

    fn bent(&mut self, placed: &Placed, solids: &[&Solid], _: Part) {
        for solid in solids {
            self.stop_at(solid, placed.start.at.y, |point| placed.unbend(point));
        }
    }

    fn prop(&mut self, pose: Pose, solid: &Solid) {
        self.stop_at(solid, pose.at.y, |point| Probe::rigid(pose.local(point)));
    }
}
