//! Small convex polygons on the map, kept on the stack.

use glam::DVec2;

use crate::interval::Interval;

const MAX_CORNERS: usize = 7;

/// The points `p` at which `normal · p = offset`.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Line {
    pub normal: DVec2,
    pub offset: f64,
}

/// Its corners run from +X toward +Z. Two of them make a segment.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Polygon {
    corners: [DVec2; MAX_CORNERS],
    count: usize,
    /// Whether it is as [`Self::rectangle`] makes it, as most are.
    is_rectangle: bool,
}

impl Polygon {
    const EMPTY: Self = Self { corners: [DVec2::ZERO; MAX_CORNERS], count: 0, is_rectangle: false };

    #[inline(always)]
    pub fn new<const N: usize>(corners: [DVec2; N]) -> Self {
        let mut all = Self { count: N, ..Self::EMPTY };
        all.corners[..N].copy_from_slice(&corners);
        all
    }

    #[inline(always)]
    pub fn rectangle([min, max]: [DVec2; 2]) -> Self {
        let corners = [min, DVec2::new(max.x, min.y), max, DVec2::new(min.x, max.y)];
        Self { is_rectangle: true, ..Self::new(corners) }
    }

    #[inline(always)]
    pub fn corners(&self) -> &[DVec2] {
        &self.corners[..self.count.min(MAX_CORNERS)]
    }

    /// Each corner with the one before it.
    #[inline]
    pub fn edges(&self) -> impl Iterator<Item = [DVec2; 2]> {
        let mut last = self.corners[self.count - 1];
        self.corners().iter().map(move |&corner| [std::mem::replace(&mut last, corner), corner])
    }

    #[inline(always)]
    pub fn shifted(&self, by: DVec2) -> Self {
        let mut shifted = *self;
        shifted.corners.iter_mut().for_each(|corner| *corner += by);
        shifted
    }

    /// The lowest and the highest corner of the rectangle around it.
    #[inline(always)]
    pub fn bounds(&self) -> [DVec2; 2] {
        if self.is_rectangle {
            return [self.corners[0], self.corners[2]];
        }
        let first = [self.corners[0]; 2];
        self.corners().iter().fold(first, |[min, max], &at| [min.min(at), max.max(at)])
    }

    /// The mean of its corners.
    #[inline(always)]
    pub fn center(&self) -> DVec2 {
        if self.is_rectangle {
            return self.corners[0].midpoint(self.corners[2]);
        }
        self.corners().iter().sum::<DVec2>() / self.count as f64
    }

    /// The squared distance from the origin to its farthest corner.
    #[inline(always)]
    pub fn farthest_squared(&self) -> f64 {
        if self.is_rectangle {
            return (-self.corners[0]).max(self.corners[2]).length_squared();
        }
        self.corners().iter().map(|corner| corner.length_squared()).fold(0.0, f64::max)
    }

    /// The values of `way · p` in it.
    #[inline(always)]
    pub fn span(&self, way: DVec2) -> Interval {
        if self.is_rectangle {
            let (first, third) = (self.corners[0] * way, self.corners[2] * way);
            return Interval::new(first.min(third).element_sum(), first.max(third).element_sum());
        }
        self.corners().iter().fold(Interval::EMPTY, |span, corner| span.including(corner.dot(way)))
    }

    /// Its point that is nearest to `point`.
    #[inline(always)]
    pub fn nearest(&self, point: DVec2) -> DVec2 {
        if self.is_rectangle {
            return point.max(self.corners[0]).min(self.corners[2]);
        }
        self.nearest_on_edges(point)
    }

    fn nearest_on_edges(&self, point: DVec2) -> DVec2 {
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

    /// Its point `p` at which `curve·|p|² + 2·slope · p` is least.
    #[inline(always)]
    pub fn lowest(&self, curve: f64, slope: DVec2) -> DVec2 {
        if curve > 1e-9 {
            return self.nearest(slope * (-1.0 / curve));
        }
        let costs = |at: DVec2| at * (at * curve + 2.0 * slope);
        if self.is_rectangle {
            let [min, max] = self.bounds();
            return DVec2::select(costs(min).cmplt(costs(max)), min, max);
        }
        self.corners().iter().fold(self.corners[0], |best, &corner| {
            if costs(corner).element_sum() < costs(best).element_sum() { corner } else { best }
        })
    }

    /// The parts on each side of its middle along X or Z, whichever it is longer along.
    #[inline(always)]
    pub fn halves(&self) -> [Self; 2] {
        let [min, max] = self.bounds();
        let (middle, is_wide) = (min.midpoint(max), max.x - min.x > max.y - min.y);
        if !self.is_rectangle {
            let normal = if is_wide { DVec2::X } else { DVec2::Y };
            return self.split(Line { normal, offset: normal.dot(middle) });
        }
        let cut = |at: DVec2| if is_wide { at.with_x(middle.x) } else { at.with_y(middle.y) };
        [Self::rectangle([min, cut(max)]), Self::rectangle([cut(min), max])]
    }

    /// The parts behind and before a line that crosses it. One with too many corners is first
    /// replaced by the rectangle around it.
    pub fn split(&self, line: Line) -> [Self; 2] {
        if self.count == MAX_CORNERS {
            return Self::rectangle(self.bounds()).split(line);
        }
        let mut parts = [Self::EMPTY; 2];
        for [from, to] in self.edges() {
            let [start, end] = [from, to].map(|corner| corner.dot(line.normal) - line.offset);
            if (start < 0.0) != (end < 0.0) {
                let crossing = from.lerp(to, start / (start - end));
                parts.iter_mut().for_each(|part| part.push(crossing));
            }
            parts[usize::from(end >= 0.0)].push(to);
        }
        parts
    }

    /// Only rounding can overfill a part, with a corner that it as good as has.
    #[inline(always)]
    fn push(&mut self, corner: DVec2) {
        if let Some(free) = self.corners.get_mut(self.count) {
            (*free, self.count) = (corner, self.count + 1);
        }
    }
}
