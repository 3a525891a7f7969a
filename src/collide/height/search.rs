//! Branch and bound over the map, for a point of a height function that is nearer than the best.
//!
//! Over a cell the ground is under a paraboloid, and the Lagrangian dual bounds the distance to
//! that in closed form. Anchored at a local minimum, the bound is that minimum's own distance if
//! the paraboloid curves less than the ball that touches there, so most searches end with their
//! first cell. Other cells are split, along a seam if one is to blame.

use arrayvec::ArrayVec;
use glam::{DVec2, DVec3, Vec3Swizzles};

use super::descent::{Descent, Minimum, Probe};
use super::enclose;
use crate::error::{Error, Result};
use crate::interval::{Interval, greater};
use crate::surface::{Cell, Enclosed, Enclosure, Line, Polygon};

/// Metres by which a rival minimum must be nearer to be worth finding.
const RIVAL: f64 = 4e-4;
/// About a second; reached only from hundreds of kilometres above rough ground.
const MAX_CELLS: u32 = 4_000_000;
/// Metres: a cell this small is as good as its anchor, however steep it is.
const SMALLEST: f64 = 1e-4;
/// Metres from the border of its cell to an anchor, so that it is clearly on one side of a seam.
const INSET: f64 = 2e-3;
/// Seams are curved, so following them alone would shave off slivers for ever.
const SEAMS_IN_A_ROW: u32 = 3;

pub(super) struct Search<'a, F> {
    field: &'a mut F,
    point: DVec3,
    /// 1 above the ground, −1 under it.
    side: f64,
    reach: f64,
    best: Option<Minimum>,
    /// Where on the map the minimum is, or is expected, from the query point.
    foot: DVec2,
    tolerance: f64,
    cells: u32,
}

/// A cell that may hold a better point. Places are relative to the query point.
struct Branch {
    outline: Polygon,
    /// A distance that no point of it is nearer than.
    floor: f64,
    seam: Option<Line>,
}

impl<'a, F: Enclosed> Search<'a, F> {
    #[inline(always)]
    pub fn new(
        field: &'a mut F,
        point: DVec3,
        side: f64,
        reach: f64,
        best: Option<Minimum>,
    ) -> Self {
        let tolerance = RIVAL + 2.0 * field.grain();
        Self { field, point, side, reach, best, foot: DVec2::ZERO, tolerance, cells: 0 }
    }

    #[inline(never)]
    pub fn run(mut self, below: &Probe) -> Result<Option<Minimum>> {
        let foot = self.best.map_or(below.foot(), |best| best.probe.offset);
        self.foot = foot.xz();
        let radius = self.limit();
        if radius <= 0.0 {
            return Ok(self.best);
        }
        let square = Polygon::rectangle([DVec2::splat(-radius), DVec2::splat(radius)]);
        let mut root = Branch { outline: square, floor: 0.0, seam: None };
        match self.best.and_then(|best| best.crease) {
            Some(across) => {
                root.seam = Some(Line { normal: across, offset: across.dot(self.foot) })
            }
            None => match self.bound(root.outline)? {
                Some(branch) => root = branch,
                None => return Ok(self.best),
            },
        }
        self.split(&root, 0)?;
        Ok(self.best)
    }

    /// The distance that a rival must beat.
    #[inline]
    fn limit(&self) -> f64 {
        self.best.map_or(self.reach, |best| best.distance.min(self.reach)) - self.tolerance
    }

    /// Searches the parts of a branch, the most promising first.
    fn split(&mut self, branch: &Branch, seams: u32) -> Result<()> {
        let is_crossed = |line: &Line| {
            let span = branch.outline.span(line.normal) + -line.offset;
            span.high.min(-span.low) > 1e-6 * line.normal.length()
        };
        let seam = branch.seam.filter(|line| seams < SEAMS_IN_A_ROW && is_crossed(line));
        let mut parts: ArrayVec<Branch, 2> = ArrayVec::new();
        for outline in branch.outline.split(seam.unwrap_or_else(|| branch.outline.halving())) {
            parts.extend(self.bound(outline)?);
        }
        if let [first, second] = &mut parts[..]
            && second.floor < first.floor
        {
            std::mem::swap(first, second);
        }
        for part in &parts {
            if part.floor < self.limit() {
                self.split(part, if seam.is_some() { seams + 1 } else { 0 })?;
            }
        }
        Ok(())
    }

    /// Encloses the ground over `outline`, descends from its anchor if that is a better point, and
    /// gives it back if it may still hold one.
    #[inline(always)]
    fn bound(&mut self, outline: Polygon) -> Result<Option<Branch>> {
        let [min, max] = outline.bounds();
        let (aside, size) = (min.max(-max).max(DVec2::ZERO).length_squared(), min.distance(max));
        if aside >= self.limit() * self.limit() || self.limit() <= 0.0 {
            return Ok(None);
        }
        self.cells += 1;
        if self.cells > MAX_CELLS {
            return Err(too_rough(self.reach));
        }
        let (center, near) = (outline.center(), outline.nearest(self.foot));
        let anchor = if near.distance_squared(self.foot) < size * size / 64.0 {
            let is_inside = near == self.foot && self.cells == 1;
            if is_inside { near } else { near.move_towards(center, INSET.min(size / 16.0)) }
        } else {
            center
        };
        let on_map = self.point.xz() + anchor;
        let (anchor, mut around) = (on_map - self.point.xz(), outline.clone());
        around.shift(-anchor);
        let cell = Cell::new(on_map, around, self.side, self.limit() / 2.0);
        let ground = (enclose(self.field, &cell)? + -self.point.y) * self.side;

        let drop = greater(-ground.value, 0.0);
        let bar = self.limit() + self.tolerance / 2.0;
        if anchor.length_squared() + drop * drop < bar * bar {
            self.descend(anchor, bar)?;
        }
        let (top, enough) = (greater(-ground.range.high, 0.0), self.limit() * self.limit());
        let mut floor = aside + top * top;
        if floor < enough {
            floor = greater(floor, dual_bound(&cell, anchor, &ground, enough));
        }
        if floor >= enough || size < SMALLEST {
            return Ok(None);
        }
        let seam = cell.seam().filter(|seam| seam.bend * self.limit() > 0.25).map(|seam| Line {
            offset: seam.line.offset + seam.line.normal.dot(anchor),
            ..seam.line
        });
        Ok(Some(Branch { outline, floor: floor.sqrt(), seam }))
    }

    /// Takes the minimum that a place leads to, if the ground there really is nearer than `bar`.
    #[inline(never)]
    fn descend(&mut self, on_map: DVec2, bar: f64) -> Result<()> {
        let descent = Descent::new(self.field, self.point, self.side);
        let start = descent.probe(on_map)?;
        if on_map.extend(greater(-self.side * start.offset.y, 0.0)).length() < bar {
            let found = descent.starting_at(start)?;
            (self.best, self.foot) = (Some(found), found.probe.offset.xz());
            self.cells += 10;
        }
        Ok(())
    }
}

/// A squared distance from the origin that nothing under `ground` is nearer than, where the cell
/// is anchored at `anchor`. It stops trying for more at `enough`.
///
/// For any `drop`, the square of the depth `y` of a point is at least `2·drop·y − drop²`. That
/// leaves a quadratic in the place, with the same curvature each way, to minimise over the cell.
#[inline(always)]
fn dual_bound(cell: &Cell, anchor: DVec2, ground: &Enclosure, enough: f64) -> f64 {
    let Enclosure { value, gradient, bend: Interval { high: bend, .. }, .. } = *ground;
    let (mut drop, mut best) = (greater(-value, 0.0), 0.0);
    let mut bracket = Interval::new(0.0, enough.sqrt());
    for _ in 0..4 {
        drop = bracket.nearest(drop);
        let (curve, slope) = (1.0 - 2.0 * drop * bend, anchor - gradient * drop);
        let cost = |at: DVec2| curve * at.length_squared() + 2.0 * slope.dot(at);
        let (mut place, mut stiffness) = (DVec2::ZERO, 1.0);
        if curve > 1e-9 {
            let free = slope * (-1.0 / curve);
            place = cell.outline.nearest(free);
            if place == free {
                stiffness += (gradient + place * (2.0 * bend)).length_squared() / curve;
            }
        } else {
            for &corner in cell.outline.corners() {
                place = if cost(corner) < cost(place) { corner } else { place };
            }
        }
        best = greater(best, anchor.length_squared() - drop * (drop + 2.0 * value) + cost(place));
        // The bound is concave in `drop`, and greatest where that is the depth of `place`.
        let depth = -value - gradient.dot(place) - bend * place.length_squared();
        let reachable = best + 2.0 * (depth - drop).abs() * bracket.width();
        if best >= enough || reachable < enough {
            break;
        }
        *(if depth > drop { &mut bracket.low } else { &mut bracket.high }) = drop;
        drop += (depth - drop) / stiffness;
        if drop <= bracket.low || drop >= bracket.high {
            drop = bracket.low.midpoint(bracket.high);
        }
    }
    best
}

#[cold]
fn too_rough(reach: f64) -> Error {
    let problem =
        format_args!("is {reach} m, and the point is too far from ground this rough; shorten it");
    Error::invalid("reach", problem)
}
