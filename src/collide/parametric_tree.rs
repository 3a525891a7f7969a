//! A tree of oriented boxes around the cells of a parametric surface, to rule most of them out.

use glam::{DMat3, DVec2, DVec3};

use crate::surface::{Grid, rounding};

/// The part of a second difference by which the surface may stray from its samples: an eighth for
/// a parabola, and a half where a crease falls between them.
const STRAY: f64 = 0.5;

/// Cells from `start` up to `end`, along `u` and `v`.
#[derive(Debug, Clone, Copy)]
pub(super) struct Patch {
    /// Its place in the tree, which is stored parent first.
    node: usize,
    start: [usize; 2],
    end: [usize; 2],
}

#[derive(Debug)]
struct Bound {
    center: DVec3,
    to_local: DMat3,
    half_size: DVec3,
}

#[derive(Debug)]
pub(super) struct Tree {
    bounds: Vec<Bound>,
    pub root: Patch,
}

impl Patch {
    /// The place of its first cell.
    pub fn corner(&self) -> DVec2 {
        DVec2::from(self.start.map(|cell| cell as f64))
    }

    /// Its two halves, or `None` for a single cell.
    pub fn halves(&self) -> Option<[Self; 2]> {
        let size = [0, 1].map(|axis| self.end[axis] - self.start[axis]);
        let axis = usize::from(size[1] > size[0]);
        let (mut first, mut second) = (*self, *self);
        first.end[axis] = self.start[axis] + size[axis] / 2;
        second.start[axis] = first.end[axis];
        first.node += 1;
        second.node += 2 * (size[axis] / 2) * size[1 - axis];
        (size[axis] > 1).then_some([first, second])
    }
}

impl Tree {
    /// Takes a grid with two samples to a step.
    pub fn new(grid: &Grid) -> Self {
        let stray = |index: usize| {
            let place = [index % grid.counts[0], index / grid.counts[0]];
            let inner = (0..2).filter(|&axis| (1..grid.counts[axis] - 1).contains(&place[axis]));
            let bends = inner.map(|axis| {
                let [before, after] = [index - grid.stride(axis), index + grid.stride(axis)];
                let from_here = |other: usize| grid.points[other] - grid.points[index];
                (from_here(before) + from_here(after)).length()
            });
            STRAY * bends.sum::<f64>() + 4.0 * rounding(grid.points[index])
        };
        let strays: Vec<_> = (0..grid.points.len()).map(stray).collect();
        let end = grid.counts.map(|count| count / 2);
        let root = Patch { node: 0, start: [0; 2], end };
        let mut bounds = Vec::with_capacity(2 * end[0] * end[1]);
        let mut stack = vec![root];
        while let Some(patch) = stack.pop() {
            bounds.push(Bound::around(&patch, grid, &strays));
            stack.extend(patch.halves().into_iter().flatten().rev());
        }
        Self { bounds, root }
    }

    /// A distance that no part of the patch is nearer than.
    pub fn distance(&self, patch: &Patch, point: DVec3) -> f64 {
        let bound = &self.bounds[patch.node];
        let local = bound.to_local * (point - bound.center);
        (local.abs() - bound.half_size).max(DVec3::ZERO).length()
    }
}

impl Bound {
    fn around(patch: &Patch, grid: &Grid, strays: &[f64]) -> Self {
        let [[u0, v0], [u1, v1]] = [patch.start, patch.end].map(|cell| cell.map(|cell| 2 * cell));
        let at = |u: usize, v: usize| grid.points[v * grid.counts[0] + u];
        let (u, v) = (u0.midpoint(u1), v0.midpoint(v1));
        let (along, across) = (at(u1, v) - at(u0, v), at(u, v1) - at(u, v0));
        // Any frame gives a true bound; one that lies along the patch gives a thin one.
        let x = along.normalize_or(DVec3::X);
        let z = x.cross(across.normalize_or_zero());
        let z = if z.length() > 1e-3 { z.normalize() } else { x.any_orthonormal_vector() };
        let to_world = DMat3::from_cols(x, z.cross(x), z);
        let to_local = to_world.transpose();
        let (mut low, mut high, mut margin) = (DVec3::ZERO, DVec3::ZERO, 0.0f64);
        for index in (v0..=v1).flat_map(|v| (u0..=u1).map(move |u| v * grid.counts[0] + u)) {
            let local = to_local * (grid.points[index] - at(u, v));
            (low, high, margin) = (low.min(local), high.max(local), margin.max(strays[index]));
        }
        Self {
            center: at(u, v) + to_world * low.midpoint(high),
            to_local,
            half_size: (high - low) / 2.0 + margin,
        }
    }
}
