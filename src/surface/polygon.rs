//! Small convex polygons on the map, kept on the stack.

use arrayvec::ArrayVec;
use glam::DVec2;

use crate::interval::Interval;

const MAX_CORNERS: usize = 8;

/// The points `p` at which `normal · p = offset`.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Line {
    pub normal: DVec2,
    pub offset: f64,
}

/// Its corners run from +X toward +Z. Two of them make a segment.
#[derive(Debug, Clone)]
pub(crate) struct Polygon(ArrayVec<DVec2, MAX_CORNERS>);

impl Polygon {
    #[inline]
    pub fn new<const N: usize>(corners: [DVec2; N]) -> Self {
        let mut all = ArrayVec::new();
        corners.into_iter().for_each(|corner| all.push(corner));
        Self(all)
    }

    #[inline]
    pub fn rectangle([min, max]: [DVec2; 2]) -> Self {
        Self::new([min, DVec2::new(max.x, min.y), max, DVec2::new(min.x, max.y)])
    }

    #[inline]
    pub fn corners(&self) -> &[DVec2] {
        &self.0
    }

    /// Each corner with the one before it.
    #[inline]
    pub fn edges(&self) -> impl Iterator<Item = [DVec2; 2]> {
        let mut last = self.0[self.0.len() - 1];
        self.0.iter().map(move |&corner| [std::mem::replace(&mut last, corner), corner])
    }

    #[inline]
    pub fn shift(&mut self, by: DVec2) {
        self.0.iter_mut().for_each(|corner| *corner += by);
    }

    /// The lowest and the highest corner of the rectangle around it.
    #[inline]
    pub fn bounds(&self) -> [DVec2; 2] {
        self.0.iter().fold([self.0[0]; 2], |[min, max], &at| [min.min(at), max.max(at)])
    }

    /// The mean of its corners.
    #[inline]
    pub fn center(&self) -> DVec2 {
        self.0.iter().sum::<DVec2>() / self.0.len() as f64
    }

    /// The values of `way · p` in it.
    #[inline(always)]
    pub fn span(&self, way: DVec2) -> Interval {
        self.0.iter().fold(Interval::EMPTY, |span, corner| span.including(corner.dot(way)))
    }

    /// Its point that is nearest to `point`.
    #[inline]
    pub fn nearest(&self, point: DVec2) -> DVec2 {
        let (mut best, mut least) = (point, f64::INFINITY);
        for [from, to] in self.edges() {
            let (edge, away) = (to - from, point - from);
            if edge.perp_dot(away) < 0.0 {
                let on_edge =
                    from + edge * Interval::UNIT.nearest(away.dot(edge) / edge.length_squared());
                if on_edge.distance_squared(point) < least {
                    (best, least) = (on_edge, on_edge.distance_squared(point));
                }
            }
        }
        best
    }

    /// A line through its middle, across X or Z, whichever it is longer along.
    #[inline]
    pub fn halving(&self) -> Line {
        let [min, max] = self.bounds();
        let normal = if max.x - min.x > max.y - min.y { DVec2::X } else { DVec2::Y };
        Line { normal, offset: normal.dot(min.midpoint(max)) }
    }

    /// The parts behind and before a line that crosses it. One with too many corners is first
    /// replaced by the rectangle around it.
    #[inline]
    pub fn split(&self, line: Line) -> [Self; 2] {
        if self.0.is_full() {
            return Self::rectangle(self.bounds()).split(line);
        }
        let mut parts = [ArrayVec::new(), ArrayVec::new()];
        for [from, to] in self.edges() {
            let [start, end] = [from, to].map(|corner| corner.dot(line.normal) - line.offset);
            // Only rounding can overfill a part, with a corner that it as good as has.
            if (start < 0.0) != (end < 0.0) {
                let crossing = from.lerp(to, start / (start - end));
                parts.iter_mut().for_each(|part| _ = part.try_push(crossing));
            }
            _ = parts[usize::from(end >= 0.0)].try_push(to);
        }
        parts.map(Self)
    }
}
