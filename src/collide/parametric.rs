//! The nearest point of a parametric surface, by branch and bound over its cells. In each cell that
//! could hold it, Newton's method with a line search descends on the squared distance.

use std::sync::Arc;

use glam::{DMat2, DVec2, DVec3};

use super::parametric_tree::{Patch, Tree};
use super::{Collider, Contact, Part, check_nearest};
use crate::error::{Result, catch_panic};
use crate::surface::{FUNCTION, Grid, Parametric, rounding};

/// A coarse mesh of a round surface is a matter of taste, but its cells are too curved to search.
const FEWEST_STEPS: u32 = 32;
/// More cells than this, 150 MB of boxes and samples, are searched in larger steps.
const MOST_CELLS: u32 = 512 * 1024;
/// Metres. A step shorter than this ends the descent, a hundred times inside the 1 mm promised.
const CONVERGED: f64 = 1e-5;
const MAX_ITERATIONS: usize = 40;
const MAX_HALVINGS: usize = 12;
/// Where in a cell a descent may start. Not on its border, which may be a pole, with no gradient.
const STARTS: [f64; 3] = [0.1, 0.5, 0.9];
/// The cosine within which the way to a point is the normal. Past it, the point is off an edge.
const ABOVE: f64 = 0.9999;

/// A [`Parametric`] surface made solid. Cheap to clone.
///
/// Queries ask the function and allocate nothing. They find the global nearest point to 1 mm, if
/// the surface is smooth and has no bump narrower than a step. Distances are negative behind the
/// surface, but not beyond an open edge.
#[derive(Debug, Clone)]
pub struct ParametricCollider {
    surface: Parametric,
    tree: Arc<Tree>,
    /// For `u` and `v`, at the start and the end: whether the surface stops there.
    open_edges: [[bool; 2]; 2],
}

/// A point of the surface, and its distance from the one asked about.
#[derive(Clone, Copy)]
struct Foot {
    place: DVec2,
    point: DVec3,
    distance: f64,
}

struct Search<'a> {
    collider: &'a ParametricCollider,
    target: DVec3,
    /// Metres within which two distances are equal.
    tie: f64,
    reach: f64,
    /// With its normal.
    best: Option<(Foot, DVec3)>,
}

impl ParametricCollider {
    /// Samples the surface once, to bound it.
    pub fn new(surface: &Parametric) -> Result<Self> {
        surface.check()?;
        let mut surface = surface.clone();
        let mut steps = surface.steps.map(|steps| steps.max(FEWEST_STEPS));
        while steps[0] * steps[1] > MOST_CELLS {
            let longer = usize::from(steps[1] > steps[0]);
            steps[longer] = steps[longer].div_ceil(2);
        }
        surface.steps = steps;
        let grid = catch_panic(FUNCTION, || Grid::new(&surface, 2))?;
        Ok(Self {
            surface,
            tree: Arc::new(Tree::new(&grid)),
            open_edges: [0, 1].map(|axis| grid.poles[axis].map(|pole| !pole && !grid.seams[axis])),
        })
    }

    fn is_on_open_edge(&self, place: DVec2) -> bool {
        let last = self.surface.last_place();
        (0..2).any(|axis| {
            let [start, end] = self.open_edges[axis];
            (start && place[axis] == 0.0) || (end && place[axis] == last[axis])
        })
    }
}

impl Collider for ParametricCollider {
    fn nearest(&self, point: [f64; 3], reach: f64) -> Result<Option<Contact>> {
        let target = check_nearest(point, reach)?;
        let mut search = Search {
            collider: self,
            target,
            tie: 4.0 * rounding(target) + 1e-12,
            reach,
            best: None,
        };
        catch_panic(FUNCTION, || search.visit(self.tree.root))?;
        let found = search.best.filter(|(foot, _)| foot.distance <= reach);
        Ok(found.map(|(foot, mut normal)| {
            let offset = target - foot.point;
            let height = offset.dot(normal);
            let mut side = if height < 0.0 { -1.0 } else { 1.0 };
            if foot.distance > 10.0 * CONVERGED && height.abs() < ABOVE * foot.distance {
                if self.is_on_open_edge(foot.place) {
                    side = 1.0;
                }
                normal = offset * (side / foot.distance);
            }
            Contact::new(foot.point, normal, side * foot.distance, Part::Other)
        }))
    }
}

impl Search<'_> {
    fn visit(&mut self, patch: Patch) -> Result<()> {
        let Some(halves) = patch.halves() else {
            let foot = self.descend(patch.corner())?;
            return self.offer(foot);
        };
        let mut halves = halves.map(|half| (self.collider.tree.distance(&half, self.target), half));
        if halves[1].0 < halves[0].0 {
            halves.reverse();
        }
        for (distance, half) in halves {
            if distance <= self.reach + self.tie {
                self.visit(half)?;
            }
        }
        Ok(())
    }

    fn offer(&mut self, foot: Foot) -> Result<()> {
        if foot.distance > self.reach + self.tie {
            return Ok(());
        }
        let normal = self.collider.surface.normal(foot.place, foot.point)?;
        // Many cells meet at a tip. The one that faces the target most squarely knows its side.
        let facing =
            |foot: Foot, normal| (self.target - foot.point).normalize_or_zero().dot(normal).abs();
        if self.best.is_none_or(|(best, best_normal)| {
            foot.distance < best.distance - self.tie
                || facing(foot, normal) > facing(best, best_normal)
        }) {
            self.best = Some((foot, normal));
        }
        self.reach = self.reach.min(foot.distance);
        Ok(())
    }

    fn foot(&self, place: DVec2) -> Result<Foot> {
        let point = self.collider.surface.point(place)?;
        Ok(Foot { place, point, distance: point.distance(self.target) })
    }

    /// The nearest point of one cell.
    fn descend(&self, corner: DVec2) -> Result<Foot> {
        let mut foot = Foot { place: corner, point: DVec3::ZERO, distance: f64::INFINITY };
        for start in STARTS.iter().flat_map(|&u| STARTS.map(|v| DVec2::new(u, v))) {
            let other = self.foot(corner + start)?;
            foot = if other.distance < foot.distance { other } else { foot };
        }
        for _ in 0..MAX_ITERATIONS {
            let from = foot.point;
            let mut has_moved = false;
            for step in self.steps(&foot, corner)?.into_iter().flatten() {
                if let Some(better) = self.line_search(&foot, step, corner)? {
                    foot = better;
                    has_moved = foot.point.distance(from) > CONVERGED;
                }
                if has_moved {
                    break;
                }
            }
            if !has_moved {
                break;
            }
        }
        Ok(foot)
    }

    /// Steps to try in turn: Newton's, then each parameter alone, which also slides along a border.
    fn steps(&self, foot: &Foot, corner: DVec2) -> Result<[Option<DVec2>; 3]> {
        let d = self.collider.surface.derivatives(foot.place, foot.point)?;
        let offset = foot.point - self.target;
        let gradient = DVec2::new(d.du.dot(offset), d.dv.dot(offset));
        let diagonal =
            DVec2::new(d.du.dot(d.du) + d.duu.dot(offset), d.dv.dot(d.dv) + d.dvv.dot(offset));
        let mixed = d.du.dot(d.dv) + d.duv.dot(offset);
        let [u, v] = [0, 1].map(|axis| {
            let border = corner[axis] + if gradient[axis] > 0.0 { 0.0 } else { 1.0 };
            // Where the distance curves downward, the best of it is at the border.
            let length = (gradient[axis].abs() / diagonal[axis].max(0.0)).min(1.0);
            let is_free = foot.place[axis] != border && gradient[axis] != 0.0;
            is_free.then(|| DVec2::AXES[axis] * -length.copysign(gradient[axis]))
        });
        let hessian = DMat2::from_cols_array(&[diagonal.x, mixed, mixed, diagonal.y]);
        let both = u.zip(v).map(|(u, v)| {
            let is_bowl = diagonal.x > 0.0 && hessian.determinant() > 0.0;
            let newton =
                is_bowl.then(|| hessian.inverse() * -gradient).filter(|step| step.is_finite());
            let step = newton.unwrap_or((u + v) / (u + v).abs().max_element());
            step / step.abs().max_element().max(1.0)
        });
        Ok([both.filter(|step| step.is_finite()), u, v])
    }

    /// Halves the step until it leads no farther from the target, within the cell.
    fn line_search(&self, from: &Foot, mut step: DVec2, corner: DVec2) -> Result<Option<Foot>> {
        for _ in 0..MAX_HALVINGS {
            let foot = self.foot((from.place + step).clamp(corner, corner + 1.0))?;
            // Near the minimum the gain is less than the rounding, and the gradient knows better.
            if foot.distance <= from.distance + self.tie / 2.0 {
                return Ok(Some(foot));
            }
            step /= 2.0;
        }
        Ok(None)
    }
}
