//! A rectangle on the map.

use glam::DVec2;

use crate::error::{Error, Result, check_point};

/// A rectangle on the map, in metres. Points on the map are `[x, z]`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Rect {
    /// The corner with the lowest X and Z.
    pub min: [f64; 2],
    /// The corner with the highest X and Z.
    pub max: [f64; 2],
}

impl Rect {
    /// The rectangle between two opposite corners.
    #[inline]
    pub fn new(corner: impl Into<[f64; 2]>, opposite: impl Into<[f64; 2]>) -> Self {
        let (a, b) = (corner.into(), opposite.into());
        let ordered = |axis: usize| {
            if b[axis] < a[axis] { (b[axis], a[axis]) } else { (a[axis], b[axis]) }
        };
        let (x, z) = (ordered(0), ordered(1));
        Self { min: [x.0, z.0], max: [x.1, z.1] }
    }

    /// The square that reaches `half_size` from `center` on each side.
    #[inline]
    pub fn around(center: impl Into<[f64; 2]>, half_size: f64) -> Self {
        let center = center.into();
        Self { min: center, max: center }.grown(half_size)
    }

    /// The middle.
    #[inline]
    pub fn center(&self) -> [f64; 2] {
        [0, 1].map(|axis| (self.min[axis] + self.max[axis]) / 2.0)
    }

    /// The extent along X and Z.
    #[inline]
    pub fn size(&self) -> [f64; 2] {
        [0, 1].map(|axis| self.max[axis] - self.min[axis])
    }

    /// The distance from `point` to the rectangle; 0 inside it.
    #[inline]
    pub fn distance(&self, point: impl Into<[f64; 2]>) -> f64 {
        let point = point.into();
        let [x, z] = [0, 1]
            .map(|axis| (self.min[axis] - point[axis]).max(point[axis] - self.max[axis]).max(0.0));
        (x * x + z * z).sqrt()
    }

    /// Whether the two overlap or touch.
    #[inline]
    pub fn intersects(&self, other: &Self) -> bool {
        (0..2).all(|axis| self.min[axis] <= other.max[axis] && other.min[axis] <= self.max[axis])
    }

    #[inline]
    pub(crate) fn contains(&self, other: &Self) -> bool {
        (0..2).all(|axis| self.min[axis] <= other.min[axis] && other.max[axis] <= self.max[axis])
    }

    /// Passes it through if it lies in the world and is not inside out.
    pub(crate) fn checked(self, setting: &str) -> Result<Self> {
        let (min, max) = (check_point(setting, self.min)?, check_point(setting, self.max)?);
        if min[0] > max[0] || min[1] > max[1] {
            return Err(Error::invalid(setting, format_args!("is {self:?}; swap its corners")));
        }
        Ok(self)
    }

    /// The least that holds `points`, of which there is at least one.
    #[inline]
    pub(crate) fn holding(points: &[[f64; 2]]) -> Self {
        let alone = |point| Self { min: point, max: point };
        points.iter().fold(alone(points[0]), |all, &point| all.union(&alone(point)))
    }

    #[inline]
    pub(crate) fn grown(&self, margin: f64) -> Self {
        Self { min: self.min.map(|low| low - margin), max: self.max.map(|high| high + margin) }
    }

    #[inline]
    pub(crate) fn shifted(&self, by: DVec2) -> Self {
        Self { min: (DVec2::from(self.min) + by).into(), max: (DVec2::from(self.max) + by).into() }
    }

    #[inline]
    pub(crate) fn union(&self, other: &Self) -> Self {
        Self {
            min: [0, 1].map(|axis| self.min[axis].min(other.min[axis])),
            max: [0, 1].map(|axis| self.max[axis].max(other.max[axis])),
        }
    }
}
