//! The nearest point of a bent prism or triangle.
//!
//! The query point is unbent into the straight model. There the true squared distance is
//! `Δx² + Δy² + s(p)·s(q)·(Δz·sinc(Δθ/2))²`, with `s` the stretch at each point's X. Newton steps
//! descend on it, and each step is a projection onto the straight shape with Z scaled.

use glam::{DVec2, DVec3};

use crate::piece::sinc;

/// Metres within which a point is on a surface, and takes its normal from the face: ten times
/// the rounding at 10⁹ m.
const ROUNDING: f64 = 1e-6;
/// A step shorter than this, in metres, is the last.
const CONVERGED: f64 = 1e-7;
const MAX_STEPS: usize = 12;

/// A query point in a straight model's own space.
#[derive(Debug, Clone, Copy)]
pub(super) struct Probe {
    pub point: DVec3,
    /// Metres of the bent middle line per metre of the straight one.
    pub stretch: f64,
    /// Radians of bend per straight metre.
    pub turn: f64,
    /// The length of a piece that continues in its neighbours. Its prisms along Y join end to end too.
    pub length: Option<f64>,
}

impl Probe {
    pub fn rigid(point: DVec3) -> Self {
        Self { point, stretch: 1.0, turn: 0.0, length: None }
    }

    #[inline]
    pub fn scale(&self, x: f64) -> f64 {
        (self.stretch - x * self.turn).max(0.0)
    }

    /// At most the squared distance to a bent box.
    #[inline]
    pub fn bound(&self, [low, high]: &[DVec3; 2]) -> f64 {
        let gap = (low - self.point).max(self.point - high).max(DVec3::ZERO);
        let angle = gap.z * self.turn;
        let scales = self.scale(self.point.x) * self.scale(low.x).min(self.scale(high.x));
        let along = gap.z * gap.z * scales * (1.0 - angle * angle * (1.0 / 12.0)).max(0.0);
        gap.x * gap.x + gap.y * gap.y + along
    }

    /// The way from the bent `foot` to the bent query point, in the frame of the foot's section.
    #[inline]
    fn offset(&self, foot: DVec3) -> DVec3 {
        let straight = self.point - foot;
        let (angle, arc) = (straight.z * self.turn, straight.z * self.scale(self.point.x));
        if angle == 0.0 {
            return straight.with_z(arc);
        }
        let chord = sinc(angle / 2.0);
        DVec3::new(straight.x + arc * angle / 2.0 * chord * chord, straight.y, arc * sinc(angle))
    }
}

/// The nearest point of a shape.
#[derive(Debug, Clone, Copy)]
pub(super) struct Hit {
    /// In the straight model.
    pub point: DVec3,
    /// In the frame of the point's section.
    pub normal: DVec3,
    /// Negative inside.
    pub distance: f64,
}

/// The direction in which a prism's outline is drawn out.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Axis {
    /// The outline is in `[y, z]`.
    X,
    /// The outline is in `[z, x]`.
    Y,
    /// The outline is in `[x, y]`.
    Z,
}

impl Axis {
    /// The point at `depth` along the axis from a point of the outline.
    #[inline]
    pub fn join(self, at: DVec2, depth: f64) -> DVec3 {
        match self {
            Self::X => DVec3::new(depth, at.x, at.y),
            Self::Y => DVec3::new(at.y, depth, at.x),
            Self::Z => at.extend(depth),
        }
    }

    #[inline]
    pub fn split(self, point: DVec3) -> (DVec2, f64) {
        match self {
            Self::X => (DVec2::new(point.y, point.z), point.x),
            Self::Y => (DVec2::new(point.z, point.x), point.y),
            Self::Z => (point.truncate(), point.z),
        }
    }
}

#[derive(Debug, Clone)]
pub(super) enum Shape {
    /// A solid with a convex, counter-clockwise outline.
    Prism { axis: Axis, outline: Box<[DVec2]>, depth: [f64; 2] },
    /// A sheet, with no inside.
    Triangle([DVec3; 3]),
}

impl Shape {
    pub fn bounds(&self) -> [DVec3; 2] {
        match self {
            Self::Prism { axis, outline, depth } => {
                let low = outline.iter().copied().fold(DVec2::INFINITY, DVec2::min);
                let high = outline.iter().copied().fold(DVec2::NEG_INFINITY, DVec2::max);
                [axis.join(low, depth[0]), axis.join(high, depth[1])]
            }
            Self::Triangle([a, b, c]) => [a.min(*b).min(*c), a.max(*b).max(*c)],
        }
    }

    /// `bounds` are the shape's own.
    pub fn nearest(&self, probe: &Probe, bounds: &[DVec3; 2]) -> Hit {
        let mut foot = probe.point.clamp(bounds[0], bounds[1]);
        let (mut offset, mut scale) = (probe.offset(foot), DVec3::ONE);
        // A prism along Z has the same section everywhere, so its first step is exact.
        let is_exact = probe.turn == 0.0 || matches!(self, Self::Prism { axis: Axis::Z, .. });
        for _ in 0..if is_exact { 1 } else { MAX_STEPS } {
            let own = probe.scale(probe.point.x).max(1e-6);
            scale.z = (own * probe.scale(foot.x)).sqrt().max(1e-6);
            let target = foot + offset.with_z(offset.z / own);
            let next = self.project(target, scale);
            let moved = next.distance_squared(foot);
            (foot, offset) = (next, probe.offset(next));
            if moved < CONVERGED * CONVERGED {
                break;
            }
        }
        let distance = offset.length();
        if distance > ROUNDING {
            return Hit { point: foot, normal: offset / distance, distance };
        }
        self.way_out(foot, scale, probe.length)
    }

    /// The point of the shape nearest to `target`, once space is multiplied by `scale`.
    #[inline]
    fn project(&self, target: DVec3, scale: DVec3) -> DVec3 {
        match self {
            Self::Prism { axis, outline, depth } => {
                let ((at, along), (scale, _)) = (axis.split(target), axis.split(scale));
                let (mut nearest, mut least) = (at, f64::INFINITY);
                for (from, to) in edges(outline) {
                    let (edge, offset) = ((to - from) * scale, (at - from) * scale);
                    if edge.perp_dot(offset) < 0.0 {
                        let share = (offset.dot(edge) / edge.length_squared()).clamp(0.0, 1.0);
                        let square = (offset - edge * share).length_squared();
                        if square < least {
                            (nearest, least) = (from + (to - from) * share, square);
                        }
                    }
                }
                axis.join(nearest, along.clamp(depth[0], depth[1]))
            }
            Self::Triangle(corners) => {
                on_triangle(corners.map(|corner| (corner - target) * scale)) / scale + target
            }
        }
    }

    /// The nearest face, for a point on or in the shape.
    fn way_out(&self, point: DVec3, scale: DVec3, length: Option<f64>) -> Hit {
        let (normal, depth) = match self {
            Self::Triangle([a, b, c]) => {
                (((b - a) * scale).cross((c - a) * scale).normalize_or(DVec3::Y), 0.0)
            }
            Self::Prism { axis, outline, depth } => {
                let ((at, along), (flat, deep)) = (axis.split(point), axis.split(scale));
                let sides = edges(outline).map(|(from, to)| {
                    let outward = -((to - from) * flat).perp().normalize_or_zero();
                    (axis.join(outward, 0.0), outward.dot((from - at) * flat))
                });
                let ends = [(-1.0, along - depth[0]), (1.0, depth[1] - along)]
                    .map(|(sign, depth)| (axis.join(DVec2::ZERO, sign), depth * deep));
                // There is no way out through a join, unless the point is on it and no other face.
                let is_join = |normal: DVec3, depth: f64| {
                    let z = point.z + normal.z * depth / scale.z;
                    let is_end = |length: f64| z.abs().min((z - length).abs()) < ROUNDING;
                    normal.z.abs() > 0.999_999
                        && length.is_some_and(|length| *axis == Axis::Y || is_end(length))
                };
                let cost = |&(normal, depth): &(DVec3, f64)| match is_join(normal, depth) {
                    true if depth > ROUNDING => f64::INFINITY,
                    true => 2.0 * ROUNDING,
                    // On an edge, the top wins.
                    false => depth - ROUNDING * normal.y,
                };
                let faces = sides.chain(ends);
                faces.min_by(|a, b| cost(a).total_cmp(&cost(b))).unwrap_or((DVec3::Y, 0.0))
            }
        };
        Hit { point: point + normal * depth / scale, normal, distance: 0.0 - depth }
    }
}

#[inline]
pub(super) fn edges(outline: &[DVec2]) -> impl Iterator<Item = (DVec2, DVec2)> {
    outline.iter().copied().zip(outline[1..].iter().chain(&outline[..1]).copied())
}

/// The point of a triangle that is nearest to the origin.
fn on_triangle([a, b, c]: [DVec3; 3]) -> DVec3 {
    let normal = (b - a).cross(c - a);
    let (mut nearest, mut least) =
        (normal * (a.dot(normal) / normal.length_squared()), f64::INFINITY);
    for (from, to) in [(a, b), (b, c), (c, a)] {
        if from.cross(to).dot(normal) <= 0.0 {
            let edge = to - from;
            let on_edge = from + edge * (-from.dot(edge) / edge.length_squared()).clamp(0.0, 1.0);
            if on_edge.length_squared() < least {
                (nearest, least) = (on_edge, on_edge.length_squared());
            }
        }
    }
    nearest
}

#[cfg(test)]
mod tests {
    use super::super::pose::{Placed, Pose};
    use super::*;
    use crate::noise::{hash, unit};

    /// The least distance to a bent parallelogram, or its near half, by ever finer grids.
    fn brute_force(placed: &Placed, point: DVec3, [a, b, c]: [DVec3; 3], is_half: bool) -> f64 {
        let distance = |at: DVec2| {
            let across = if is_half { at.y * (1.0 - at.x) } else { at.y };
            placed.point((a + (b - a) * at.x + (c - a) * across).into()).distance(point)
        };
        let best = (0..14).fold(DVec2::splat(0.5), |around, round| {
            let step = 0.05 / f64::from(1 << round);
            let grid =
                (0..441).map(|at| DVec2::new(f64::from(at % 21 - 10), f64::from(at / 21 - 10)));
            let grid = grid.map(|at| (around + at * step).clamp(DVec2::ZERO, DVec2::ONE));
            grid.min_by(|a, b| distance(*a).total_cmp(&distance(*b))).unwrap()
        });
        distance(best)
    }

    #[test]
    fn descent_agrees_with_brute_force_on_bent_shapes() {
        let corners = [[-2.0, 0.0, 1.0], [3.0, 2.0, 19.0], [3.0, -1.0, 4.0]].map(DVec3::from);
        // A thin, slanted wall, as on a tapering railing.
        let wall = [[1.0, 0.0, 2.0], [4.0, 0.0, 12.0], [1.0, 2.0, 2.0]].map(DVec3::from);
        let outline = [[2.0, 1.0], [12.0, 4.0], [12.0, 4.00001], [2.0, 1.00001]].map(DVec2::from);
        let prism = Shape::Prism { axis: Axis::Y, outline: outline.into(), depth: [0.0, 2.0] };
        for case in 0..240 {
            let roll = |word: i64| 2.0 * unit(hash(1, [case, word])) - 1.0;
            let placed = Placed::arc(Pose::facing(DVec3::splat(1e9), roll(0)), 20.0, roll(1), 24.0);
            let point = placed.point([9.0 * roll(2), 4.0 * roll(3), 10.0 + 14.0 * roll(4)]);
            let is_triangle = case % 2 == 0;
            let (shape, face) =
                if is_triangle { (&Shape::Triangle(corners), corners) } else { (&prism, wall) };
            let (probe, bounds) = (placed.unbend(point), shape.bounds());
            let (hit, wanted) =
                (shape.nearest(&probe, &bounds), brute_force(&placed, point, face, is_triangle));
            assert!((hit.distance - wanted).abs() < 1e-4, "{case}: {hit:?} is not at {wanted}");
            assert!(probe.bound(&bounds).sqrt() <= wanted + 1e-6);
        }
    }
}
