//! Branch and bound over the map, for a point of a height function that is nearer than the best.
//!
//! Anchored at a local minimum, a cell's bound is that minimum's own distance if the ground curves
//! less than the ball that touches there, so most searches end with their first cell. Other cells
//! are split, along a seam if one is to blame.

use glam::{DVec2, DVec3, Vec3Swizzles};

use super::descent::{Descent, Minimum, Probe};
use super::enclose;
use crate::error::{Error, Result};
use crate::interval::greater;
use crate::surface::{Ball, Cell, Enclosed, Line, Polygon, RuledOut};

/// Metres by which a rival minimum must be nearer to be worth finding.
const RIVAL: f64 = 4e-4;
/// About a second; reached only from hundreds of kilometres above rough ground.
const MAX_CELLS: u32 = 4_000_000;
/// Metres: a cell this small is as good as its anchor, however steep it is.
const SMALLEST: f64 = 1e-4;
/// Metres from the border of its cell to an anchor, so that it is clearly on one side of a seam.
const INSET: f64 = 2e-3;
/// Cells after which a sweep makes do with a shorter step, and the share of its gap that it gives up.
const PATIENCE: u32 = 3;
const DOUBT: f64 = 0.4;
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
    /// The radius of a sphere that only needs to know how far it may move.
    sweeping: Option<f64>,
    cells: u32,
}

/// What is known of a cell. Places are relative to the query point.
#[derive(Clone, Copy, Default)]
struct Branch {
    /// A distance that no point of it is nearer than.
    floor: f64,
    seam: Option<Line>,
    ruled_out: RuledOut,
    /// Whether its bound is so loose that its halves are not worth bounding.
    is_far_off: bool,
}

impl<'a, F: Enclosed> Search<'a, F> {
    #[inline(always)]
    pub fn new(
        field: &'a mut F,
        point: DVec3,
        side: f64,
        reach: f64,
        best: Option<Minimum>,
        sweeping: Option<f64>,
    ) -> Self {
        let tolerance = RIVAL + 2.0 * field.grain();
        Self { field, point, side, reach, best, foot: DVec2::ZERO, tolerance, sweeping, cells: 0 }
    }

    #[inline(never)]
    pub fn run(&mut self, below: &Probe) -> Result<Option<Minimum>> {
        let foot = self.best.map_or(below.foot(), |best| best.probe.offset);
        self.foot = foot.xz();
        let radius = self.limit();
        if radius <= 0.0 {
            return Ok(self.best);
        }
        let square = Polygon::rectangle([DVec2::splat(-radius), DVec2::splat(radius)]);
        let root = match self.best.and_then(|best| best.crease) {
            Some(across) => {
                let seam = Some(Line { normal: across, offset: across.dot(self.foot) });
                Branch { seam, ..Branch::default() }
            }
            None => self.bound(&square, RuledOut::default())?,
        };
        if root.floor < self.limit() {
            self.split(&square, &root, 0)?;
        }
        Ok(self.best)
    }

    /// The distance that a rival must beat.
    #[inline]
    fn limit(&self) -> f64 {
        self.least() - self.tolerance - self.doubt()
    }

    #[inline]
    fn least(&self) -> f64 {
        self.best.map_or(self.reach, |best| best.distance.min(self.reach))
    }

    /// Metres by which a rival may be nearer and go unseen, besides the tolerance.
    #[inline]
    pub fn doubt(&self) -> f64 {
        let radius = self.sweeping.filter(|_| self.cells > PATIENCE);
        radius.map_or(0.0, |radius| DOUBT * greater(self.least() - radius, 0.0))
    }

    /// Searches the parts of a cell, the most promising first.
    fn split(&mut self, outline: &Polygon, branch: &Branch, seams: u32) -> Result<()> {
        let is_crossed = |line: &Line| {
            let span = outline.span(line.normal) + -line.offset;
            span.high.min(-span.low) > 1e-6 * line.normal.length()
        };
        let seam = branch.seam.filter(|line| seams < SEAMS_IN_A_ROW && is_crossed(line));
        let parts = match seam {
            Some(seam) => outline.split(seam),
            None => outline.halves(),
        };
        let branches = if branch.is_far_off && seam.is_none() {
            [Branch { is_far_off: false, ..*branch }; 2]
        } else {
            [self.bound(&parts[0], branch.ruled_out)?, self.bound(&parts[1], branch.ruled_out)?]
        };
        let first = usize::from(branches[1].floor < branches[0].floor);
        for at in [first, 1 - first] {
            if branches[at].floor < self.limit() {
                self.split(&parts[at], &branches[at], if seam.is_some() { seams + 1 } else { 0 })?;
            }
        }
        Ok(())
    }

    /// Encloses the ground over `outline`, and descends from its anchor if that is a better point.
    #[inline(always)]
    fn bound(&mut self, outline: &Polygon, ruled_out: RuledOut) -> Result<Branch> {
        let nothing = Branch { floor: f64::INFINITY, ..Branch::default() };
        let [min, max] = outline.bounds();
        let (aside, size) = (min.max(-max).max(DVec2::ZERO).length_squared(), min.distance(max));
        if aside >= self.limit() * self.limit() || self.limit() <= 0.0 {
            return Ok(nothing);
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
        let (anchor, height) = (on_map - self.point.xz(), self.point.y);
        let mut ball = Ball { to_anchor: anchor, height, radius: self.limit(), aside };
        let mut cell = Cell::new(on_map, outline.shifted(-anchor), self.side, self.limit() / 2.0);
        (cell.ball, cell.ruled_out) = (Some(ball), ruled_out.into());
        let ground = enclose(self.field, &cell)?;

        let drop = greater(self.side * (height - ground.value), 0.0);
        let bar = self.limit() + self.tolerance / 2.0;
        if anchor.length_squared() + drop * drop < bar * bar {
            self.descend(anchor, bar)?;
            ball.radius = greater(self.limit(), 0.0);
        }
        let floor = ball.floor(&cell, &ground);
        if floor >= ball.radius * ball.radius || size < SMALLEST {
            return Ok(nothing);
        }
        let seam = cell.seam().filter(|seam| seam.bend * self.limit() > 0.25).map(|seam| Line {
            offset: seam.line.offset + seam.line.normal.dot(anchor),
            ..seam.line
        });
        let sag = ground.bend.toward(self.side) * cell.radius * cell.radius;
        let is_far_off = sag > 2.0 * size && cell.seam().is_none();
        Ok(Branch { floor: floor.sqrt(), is_far_off, seam, ruled_out: cell.ruled_out.get() })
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

#[cold]
fn too_rough(reach: f64) -> Error {
    let problem =
        format_args!("is {reach} m, and the point is too far from ground this rough; shorten it");
    Error::invalid("reach", problem)
}
