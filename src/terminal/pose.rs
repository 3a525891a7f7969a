//! Level frames, and bent pieces placed by them. On the map a vector is `[x, z]`.

use glam::{DVec2, DVec3, Vec3Swizzles};

use super::shape::Probe;
use crate::piece::{Bend, sinc};

/// A level frame: local +Z is `forward`, and local +X is to its left.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Pose {
    pub at: DVec3,
    pub forward: DVec2,
}

impl Pose {
    pub const ORIGIN: Self = Self { at: DVec3::ZERO, forward: DVec2::Y };

    /// A frame that faces `heading` radians from +Z toward +X.
    pub fn facing(at: DVec3, heading: f64) -> Self {
        Self { at, forward: libm::sincos(heading).into() }
    }

    #[inline]
    pub fn left(&self) -> DVec2 {
        -self.forward.perp()
    }

    pub fn heading(&self) -> f64 {
        libm::atan2(self.forward.x, self.forward.y)
    }

    /// The left turn from this frame to `other`, in radians.
    pub fn turn_to(&self, other: &Self) -> f64 {
        libm::atan2(other.forward.dot(self.left()), other.forward.dot(self.forward))
    }

    #[inline]
    pub fn vector(&self, local: DVec3) -> DVec3 {
        let level = self.left() * local.x + self.forward * local.z;
        DVec3::new(level.x, local.y, level.y)
    }

    #[inline]
    pub fn point(&self, local: impl Into<DVec3>) -> DVec3 {
        self.at + self.vector(local.into())
    }

    #[inline]
    pub fn local(&self, point: DVec3) -> DVec3 {
        let offset = point - self.at;
        DVec3::new(offset.xz().dot(self.left()), offset.y, offset.xz().dot(self.forward))
    }

    /// The same frame, moved along its own axes.
    #[inline]
    pub fn moved(&self, local: impl Into<DVec3>) -> Self {
        Self { at: self.point(local), ..*self }
    }

    /// The same frame, moved along the world's axes.
    #[inline]
    pub fn shifted(&self, shift: DVec3) -> Self {
        Self { at: self.at + shift, ..*self }
    }

    /// Turned to face its left (`side` 1) or its right (−1).
    pub fn sideways(&self, side: f64) -> Self {
        Self { forward: self.left() * side, ..*self }
    }

    pub fn reversed(&self) -> Self {
        Self { forward: -self.forward, ..*self }
    }

    /// The angle and length of the arc that leaves along this frame and ends at `point`.
    pub fn arc_to(&self, point: DVec3) -> (f64, f64) {
        let local = self.local(point);
        let half = libm::atan2(local.x, local.z);
        (2.0 * half, local.xz().length() / sinc(half))
    }

    /// Where two arcs with equal tangents meet on the way from this frame to `goal`: a biarc.
    pub fn joint(&self, goal: &Self) -> DVec3 {
        let (chord, sum) = ((goal.at - self.at).xz(), self.forward + goal.forward);
        let (along, spread) = (chord.dot(sum), 4.0 - sum.length_squared());
        let square = chord.length_squared();
        let tangent = square / (along + (along * along + spread * square).sqrt());
        self.point([0.0, 0.0, tangent]).midpoint(goal.point([0.0, 0.0, -tangent]))
    }
}

/// A straight piece, bent and put in its place.
#[derive(Debug, Clone, Copy)]
pub(super) struct Placed {
    pub start: Pose,
    pub bend: Bend,
    pub middle: Pose,
    pub end: Pose,
}

impl Placed {
    fn new(start: Pose, bend: Bend) -> Self {
        let placed = Self { start, bend, middle: start, end: start };
        let end = placed.pose(bend.length());
        let end = Pose { forward: end.forward.normalize(), ..end };
        Self { middle: placed.pose(bend.length() / 2.0), end, ..placed }
    }

    /// A piece that keeps its chord.
    pub fn chord(start: Pose, length: f64, angle: f64) -> Self {
        Self::arc(start, length, angle, length / sinc(angle / 2.0))
    }

    /// A piece whose middle line is drawn out to `arc_length`.
    pub fn arc(start: Pose, length: f64, angle: f64, arc_length: f64) -> Self {
        Self::new(start, Bend::stretched(length, angle, arc_length))
    }

    /// A piece that is not bent.
    pub fn rigid(start: Pose) -> Self {
        Self::chord(start, 1.0, 0.0)
    }

    pub fn shifted(&self, shift: DVec3) -> Self {
        let [start, middle, end] =
            [self.start, self.middle, self.end].map(|pose| pose.shifted(shift));
        Self { start, middle, end, ..*self }
    }

    /// The frame on the middle line at the straight piece's `z`.
    #[inline]
    pub fn pose(&self, z: f64) -> Pose {
        let (at, forward) = self.bend.middle(z);
        let forward = self.start.left() * forward.x + self.start.forward * forward.y;
        Pose { at: self.start.point([at.x, 0.0, at.y]), forward }
    }

    /// At most the distance from `point` to whatever lies between the two ends.
    #[inline]
    pub fn beyond_ends(&self, point: DVec3) -> f64 {
        (-self.start.local(point).z).max(self.end.local(point).z).max(0.0)
    }

    #[inline]
    pub fn point(&self, [x, y, z]: [f64; 3]) -> DVec3 {
        self.pose(z).point([x, y, 0.0])
    }

    /// The length of the bent middle line.
    pub fn arc_length(&self) -> f64 {
        self.bend.length() * self.bend.scale(0.0)
    }

    /// The point of the straight piece that bends to `point`.
    #[inline]
    pub fn unbend(&self, point: DVec3) -> Probe {
        let DVec3 { x, y, z } = self.middle.local(point);
        let (length, stretch) = (self.bend.length(), self.bend.scale(0.0));
        let turn = self.bend.angle() / length;
        let curvature = turn / stretch;
        // In units of the bend's radius, so that a straight piece is no special case.
        let from_axis = DVec2::new(1.0 - curvature * x, curvature * z);
        let left = (2.0 * x - curvature * (x * x + z * z)) / (1.0 + from_axis.length());
        let along = if turn.abs() < 1e-14 {
            z / stretch
        } else {
            libm::atan2(from_axis.y, from_axis.x) / turn
        };
        Probe {
            point: DVec3::new(left, y, length / 2.0 + along),
            stretch,
            turn,
            length: Some(length),
        }
    }
}
