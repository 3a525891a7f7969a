//! The finished form of a path: position, frame and width as cubic Hermite polynomials.
//!
//! A point `(x, y)` of a cross-section lies at `point + x * left + y * up`. Meshes and collision
//! both use that, so they agree; and a span ends on the very bits that the next one starts with.

use std::ops::{Add, Mul};

use glam::DVec3;

use super::knot::{monotone_slope, spans_beside};
use super::{Frame, Knot, Variant};
use crate::surface::Rect;

/// Each array holds the start, the end, and the derivatives there with respect to `t`.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Span {
    pub point: [DVec3; 4],
    pub left: [DVec3; 4],
    pub up: [DVec3; 4],
    pub half_width: [f64; 4],
    /// Metres. The parameter `t` runs from 0 to 1 in proportion.
    pub length: f64,
    /// Its greatest curvature, per metre.
    pub curvature: f64,
    /// Its greatest roll about its own direction, in radians per metre.
    pub twist: f64,
    pub variant: Variant,
}

/// The frame at one place, and its rates of change per metre.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Ring {
    pub point: DVec3,
    pub left: DVec3,
    pub up: DVec3,
    pub half_width: f64,
    pub point_rate: DVec3,
    pub left_rate: DVec3,
    pub up_rate: DVec3,
    pub half_width_rate: f64,
}

#[inline(always)]
fn blend<T: Copy + Add<Output = T> + Mul<f64, Output = T>>(values: &[T; 4], by: [f64; 4]) -> T {
    (values[0] * by[0] + values[1] * by[1]) + (values[2] * by[2] + values[3] * by[3])
}

#[inline(always)]
fn weights(t: f64) -> [f64; 4] {
    let (rest, end) = (1.0 - t, t * t * (3.0 - 2.0 * t));
    [1.0 - end, end, t * rest * rest, -t * t * rest]
}

/// The cubic with these ends and end derivatives, at `t`.
#[inline]
pub(super) fn hermite<T>(values: &[T; 4], t: f64) -> T
where
    T: Copy + Add<Output = T> + Mul<f64, Output = T>,
{
    blend(values, weights(t))
}

/// The second derivative of such a cubic at its start (0) or its end (1).
pub(crate) fn bend_at<T>(values: &[T; 4], end: usize) -> T
where
    T: Copy + Add<Output = T> + Mul<f64, Output = T>,
{
    blend(values, [[-6.0, 6.0, -4.0, -2.0], [6.0, -6.0, 2.0, 4.0]][end])
}

impl Span {
    #[inline(always)]
    pub fn ring(&self, t: f64) -> Ring {
        let (value, rest, scale) = (weights(t), 1.0 - t, 1.0 / self.length);
        let middle = 6.0 * t * rest;
        let rate = [-middle, middle, rest * (1.0 - 3.0 * t), t * (3.0 * t - 2.0)];
        let rate = rate.map(|weight| weight * scale);
        Ring {
            point: blend(&self.point, value),
            left: blend(&self.left, value),
            up: blend(&self.up, value),
            half_width: blend(&self.half_width, value),
            point_rate: blend(&self.point, rate),
            left_rate: blend(&self.left, rate),
            up_rate: blend(&self.up, rate),
            half_width_rate: blend(&self.half_width, rate),
        }
    }

    /// The frame at `t`, made exactly orthonormal.
    pub fn frame(&self, t: f64) -> Frame {
        let ring = self.ring(t);
        let forward = ring.point_rate.normalize();
        let left = ring.left.reject_from_normalized(forward).normalize();
        Frame {
            point: ring.point.into(),
            forward: forward.into(),
            up: forward.cross(left).into(),
            left: left.into(),
            width: 2.0 * ring.half_width,
            curvature: -ring.left_rate.dot(forward),
            variant: self.variant,
        }
    }

    pub fn greatest_half_width(&self) -> f64 {
        self.half_width[0].max(self.half_width[1])
    }

    /// How far its middle may stray from its chord, in metres.
    pub fn sagitta(&self) -> f64 {
        self.curvature * self.length * self.length / 8.0
    }

    /// A rectangle around everything within `reach` of its middle.
    pub fn footprint(&self, reach: f64) -> Rect {
        let [start, end] = [0, 1].map(|at| [self.point[at].x, self.point[at].z]);
        Rect::new(start, end).grown(reach + self.sagitta())
    }
}

/// What changes between two knots, per metre.
#[derive(Clone, Copy)]
struct Change {
    length: f64,
    twist: f64,
    widening: f64,
}

impl Change {
    fn between(start: &Knot, end: &Knot) -> Self {
        let length = start.length_to(end);
        let carried = super::frames::carry(start, end);
        let up = end.forward.cross(carried);
        Self {
            length,
            twist: libm::atan2(end.left.dot(up), end.left.dot(carried)) / length,
            widening: (end.half_width - start.half_width) / length,
        }
    }

    /// The twist and widening at the knot between two spans. Sharing them leaves no crease there.
    fn shared(self, next: Self) -> [f64; 2] {
        let lengths = [self.length, next.length];
        [
            monotone_slope([self.twist, next.twist], lengths),
            monotone_slope([self.widening, next.widening], lengths),
        ]
    }
}

/// The spans between finished knots, in order. Allocates nothing.
pub(crate) fn join(knots: &[Knot], closed: bool) -> impl Iterator<Item = Span> {
    let count = knots.len() - 1;
    let change = |span: usize| Change::between(&knots[span], &knots[span + 1]);
    let mut this = change(0);
    let mut at_start = change(spans_beside(0, count, closed)[0]).shared(this);
    (0..count).map(move |index| {
        let next = change(spans_beside(index + 1, count, closed)[1]);
        let at_end = this.shared(next);
        let span = between([&knots[index], &knots[index + 1]], this, [at_start, at_end]);
        (this, at_start) = (next, at_end);
        span
    })
}

fn between(ends: [&Knot; 2], change: Change, rates: [[f64; 2]; 2]) -> Span {
    let length = change.length;
    let bends = ends[0].bends_to(ends[1], length);
    let [start, end] = rates.map(|[twist, _]| twist);
    let mut span = Span {
        length,
        curvature: bends[0].length().max(bends[1].length()),
        twist: (start.abs().max(end.abs())).max((1.5 * change.twist - (start + end) / 4.0).abs()),
        variant: ends[0].variant,
        ..Span::default()
    };
    for (at, knot) in ends.into_iter().enumerate() {
        let ([twist, widening], up) = (rates[at], knot.forward.cross(knot.left));
        (span.point[at], span.point[at + 2]) = (knot.point, knot.forward * length);
        (span.left[at], span.up[at]) = (knot.left, up);
        span.left[at + 2] = (up * twist - knot.forward * bends[at].dot(knot.left)) * length;
        span.up[at + 2] = (-knot.left * twist - knot.forward * bends[at].dot(up)) * length;
        (span.half_width[at], span.half_width[at + 2]) = (knot.half_width, widening * length);
    }
    span
}

/// How the points of a cross-section move per metre of path, as left, up and forward.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Motion {
    pub forward: DVec3,
    middle: DVec3,
    twist: f64,
    /// What a metre to the left and a metre up add to the forward speed.
    bend: [f64; 2],
}

impl Motion {
    #[inline(always)]
    pub fn of(ring: &Ring) -> Self {
        let (forward, rate) = (ring.left.cross(ring.up), ring.point_rate);
        Self {
            forward,
            middle: DVec3::new(rate.dot(ring.left), rate.dot(ring.up), rate.dot(forward)),
            twist: ring.left_rate.dot(ring.up),
            bend: [ring.left_rate.dot(forward), ring.up_rate.dot(forward)],
        }
    }

    #[inline(always)]
    pub fn at(&self, x: f64, y: f64) -> DVec3 {
        let bent = x * self.bend[0] + y * self.bend[1];
        self.middle + DVec3::new(-y * self.twist, x * self.twist, bent)
    }
}
