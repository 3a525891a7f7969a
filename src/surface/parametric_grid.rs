//! A parametric surface sampled on a grid, with the seams and poles of its borders found and closed.

use glam::{DVec2, DVec3};

use super::parametric::{Parametric, rounding};
use crate::error::Result;

/// Points nearer than this part of the surface's size are one. It allows for a π in `f32`.
const WELD: f64 = 1e-6;

pub(crate) struct Grid {
    /// `u` runs fastest.
    pub points: Vec<DVec3>,
    /// The number of points along `u` and `v`.
    pub counts: [usize; 2],
    /// For `u` and `v`: whether the surface is the same at both ends of the range.
    pub seams: [bool; 2],
    /// For `u` and `v`, at the start and the end: whether that border is a single point.
    pub poles: [[bool; 2]; 2],
    per_cell: f64,
}

impl Grid {
    /// Samples the surface `per_cell` times along each step.
    pub fn new(surface: &Parametric, per_cell: u32) -> Result<Self> {
        let mut grid = Self {
            points: Vec::new(),
            counts: surface.steps.map(|steps| (steps * per_cell + 1) as usize),
            seams: [false; 2],
            poles: [[false; 2]; 2],
            per_cell: per_cell.into(),
        };
        let points =
            (0..grid.counts[0] * grid.counts[1]).map(|index| surface.point(grid.place(index)));
        grid.points = points.collect::<Result<_>>()?;
        let first = grid.points[0];
        let size = grid.points.iter().map(|point| point.distance(first)).fold(0.0, f64::max);
        let tolerance = WELD * size + 2.0 * rounding(first);
        for axis in 0..2 {
            let [start, end] = grid.borders(axis);
            grid.seams[axis] = grid.weld(end.zip(start), tolerance);
        }
        for axis in 0..2 {
            grid.poles[axis] = grid.borders(axis).map(|border| {
                let first = border.clone().next().unwrap_or_default();
                grid.weld(border.map(move |index| (index, first)), tolerance)
            });
        }
        Ok(grid)
    }

    /// Where a point lies, in cells.
    pub fn place(&self, index: usize) -> DVec2 {
        DVec2::new((index % self.counts[0]) as f64, (index / self.counts[0]) as f64) / self.per_cell
    }

    /// How far apart in `points` two neighbours along an axis are.
    pub fn stride(&self, axis: usize) -> usize {
        [1, self.counts[0]][axis]
    }

    /// The points at one position along an axis, across the other.
    pub fn line(
        &self,
        axis: usize,
        position: usize,
    ) -> impl Iterator<Item = usize> + Clone + use<> {
        let (first, stride) = (position * self.stride(axis), self.stride(1 - axis));
        (0..self.counts[1 - axis]).map(move |step| first + step * stride)
    }

    /// The points at the start and at the end of an axis.
    pub fn borders(&self, axis: usize) -> [impl Iterator<Item = usize> + Clone + use<>; 2] {
        [0, self.counts[axis] - 1].map(|position| self.line(axis, position))
    }

    /// If every pair is as good as one point, gives the first of each the bits of the second.
    fn weld(
        &mut self,
        pairs: impl Iterator<Item = (usize, usize)> + Clone,
        tolerance: f64,
    ) -> bool {
        let meet = pairs.clone().all(|(a, b)| self.points[a].distance(self.points[b]) <= tolerance);
        if meet {
            pairs.for_each(|(a, b)| self.points[a] = self.points[b]);
        }
        meet
    }
}
