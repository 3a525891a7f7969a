//! Finds where a road crosses itself on the level, and takes the walls down there.

use glam::{DVec3, Vec3Swizzles};

use super::{Knot, Variant, WarningKind};
use crate::surface::{Rect, RectTree};

/// Decks less than this many half-widths apart in height cross on the level.
const HEADROOM: f64 = 0.3;
/// So do decks whose edges come within a wall's height: these metres, or a quarter of the width.
const WALL: f64 = 1.8;
/// The cosine of the steepest deck that another can be laid flush with.
pub(super) const STEEPEST: f64 = 0.25;
/// The most straight pieces that an edge is taken as.
const EDGE_PIECES: usize = 32;
/// The sine of the shallowest crossing that is cleared in full.
const SHALLOWEST: f64 = 0.2;
/// Neighbours looked at for each span. Only a spiral of hundreds of turns has more.
const MAX_NEIGHBOURS: usize = 256;
/// Walls come down this many times as far from a crossing as the decks overlap.
const CLEARANCE: f64 = 1.2;

pub(super) struct Crossing {
    /// Metres from it, along either branch, over which the decks overlap.
    pub overlap: f64,
    pub branches: [Branch; 2],
}

pub(super) struct Branch {
    point: DVec3,
    /// The span that crosses, and how far along it does, from 0 to 1.
    pub span: usize,
    pub share: f64,
    /// What is wall-less.
    pub open: Run,
}

/// Spans in a row, which on a closed path may go on through its start.
#[derive(Clone, Copy, Default)]
pub(super) struct Run {
    first: usize,
    count: usize,
    /// The number of the path's distinct knots.
    period: usize,
}

impl Run {
    pub fn spans(self) -> impl Iterator<Item = usize> {
        self.knots().take(self.count)
    }

    fn holds(self, knot: usize) -> bool {
        (knot + self.period - self.first) % self.period <= self.count
    }

    pub fn knots(self) -> impl Iterator<Item = usize> {
        (self.first..=self.first + self.count).map(move |at| at % self.period)
    }
}

impl Crossing {
    /// The spans of `branch` that come within `margin` of where its walls are down.
    pub fn within(&self, knots: &[Knot], branch: &Branch, closed: bool, margin: f64) -> Run {
        let (count, span) = (knots.len() - 1, branch.span);
        let is_near =
            |at: usize| knots[at].point.distance(branch.point) <= CLEARANCE * self.overlap + margin;
        let before = (1..if closed { count } else { span + 1 })
            .take_while(|step| is_near((span + count - step) % count + 1))
            .count();
        let after = (1..count - if closed { before } else { span })
            .take_while(|step| is_near((span + step) % count))
            .count();
        let period = count + usize::from(!closed);
        Run { first: (span + count - before) % count, count: before + 1 + after, period }
    }

    /// The points of each branch where their edges cross on the map, and the cosine of the steepest
    /// deck there.
    fn corners(&self, knots: &[Knot], closed: bool) -> (Vec<[DVec3; 2]>, f64) {
        let runs =
            self.branches.each_ref().map(|own| self.within(knots, own, closed, self.overlap));
        let [first, second] = [0, 1].map(|at| {
            // Round a tight loop, one branch runs on into the other.
            let own = runs[at].knots().filter(|&knot| !runs[1 - at].holds(knot));
            let own: Vec<_> = own.map(|knot| &knots[knot]).collect();
            let kept = own.iter().step_by(own.len() / EDGE_PIECES + 1).chain(own.last());
            kept.clone().zip(kept.skip(1)).map(|(from, to)| [*from, *to]).collect::<Vec<_>>()
        });
        let (mut corners, mut cosine) = (Vec::new(), 1.0_f64);
        for ends in first.iter().flat_map(|one| second.iter().map(|other| [*one, *other])) {
            for sides in [[-1.0, -1.0], [-1.0, 1.0], [1.0, -1.0], [1.0, 1.0]] {
                let edge = |at: usize| {
                    ends[at].map(|knot| knot.point + knot.left * (sides[at] * knot.half_width))
                };
                if let Some((_, points)) = meeting([edge(0), edge(1)]) {
                    corners.push(points);
                    let ups =
                        ends.as_flattened().iter().map(|knot| knot.forward.cross(knot.left).y);
                    cosine = ups.fold(cosine, f64::min);
                }
            }
        }
        (corners, cosine)
    }
}

/// Makes the spans through each level crossing wall-less, and lists the crossings.
pub(super) fn open_crossings(knots: &mut [Knot], closed: bool) -> Vec<Crossing> {
    let (count, mut crossings) = (knots.len() - 1, Vec::new());
    let chord =
        |knots: &[Knot], span: usize| Rect::new(knots[span].point.xz(), knots[span + 1].point.xz());
    let tree = RectTree::new((0..count).map(|span| chord(knots, span)).collect());
    for span in 0..count {
        let (area, mut seen) = (chord(knots, span), 0);
        let end = if closed && span == 0 { count - 1 } else { count };
        tree.descend(&mut |rect, held| {
            let enter = held.end > span + 2 && held.start < end && rect.intersects(&area);
            if enter && held.len() == 1 {
                seen += 1;
                crossings.extend(cross(knots, [span, held.start], closed));
            }
            enter && held.len() > 1 && seen < MAX_NEIGHBOURS
        });
    }
    crossings
}

/// How far along each of two segments they cross on the map, from 0 to 1, and their points there.
fn meeting(segments: [[DVec3; 2]; 2]) -> Option<([f64; 2], [DVec3; 2])> {
    let chords = segments.map(|[from, to]| to - from);
    let (gap, ways) = ((segments[1][0] - segments[0][0]).xz(), chords.map(|chord| chord.xz()));
    let cross = ways[0].perp_dot(ways[1]);
    let shares = [gap.perp_dot(ways[1]) / cross, gap.perp_dot(ways[0]) / cross];
    let meets = shares.iter().all(|share| (-1e-9..=1.0 + 1e-9).contains(share));
    meets.then(|| (shares, [0, 1].map(|at| segments[at][0] + chords[at] * shares[at])))
}

fn cross(knots: &mut [Knot], spans: [usize; 2], closed: bool) -> Option<Crossing> {
    let segments = spans.map(|span| [knots[span].point, knots[span + 1].point]);
    let (shares, [here, there]) = meeting(segments)?;
    let chords = segments.map(|[from, to]| to - from);
    let ways = chords.map(|chord| chord.xz());
    let sine = ways[0].perp_dot(ways[1]).abs() / (ways[0].length() * ways[1].length());
    // A road that is laid twice over the same ground runs along itself, not across.
    if sine <= SHALLOWEST / 2.0 {
        return None;
    }
    // Up a slope, the angle is narrower than it is on the map.
    let sine = sine.min(chords[0].normalize().cross(chords[1].normalize()).length());
    let half_width = knots[spans[0]].half_width.max(knots[spans[1]].half_width);
    let overlap = half_width * (1.0 + (1.0 - sine * sine).max(0.0).sqrt()) / sine.max(SHALLOWEST);
    let (gap, open) = (here.y - there.y, Run::default());
    let is_level = gap.abs() < HEADROOM * half_width;
    let points = [here, if is_level { here } else { there }];
    let branch = |at: usize| Branch { point: points[at], span: spans[at], share: shares[at], open };
    let mut crossing = Crossing { overlap, branches: [0, 1].map(branch) };
    if gap.abs() > 2.0 * overlap {
        return None;
    }
    let (corners, cosine) = crossing.corners(knots, closed);
    let room = WALL.min(half_width / 2.0) / cosine;
    let is_cramped = |[here, there]: &[DVec3; 2]| (here.y - there.y) * gap.signum() < room;
    if !(is_level || cosine >= STEEPEST && corners.iter().any(is_cramped)) {
        return None;
    }
    // Branches that curve toward each other overlap for longer than straight ones.
    for (corner, middle) in corners.iter().flat_map(|corner| corner.iter().zip(points)) {
        crossing.overlap = crossing.overlap.max(corner.distance(middle) / CLEARANCE * 1.05);
    }
    knots[spans[0]].warning = Some(WarningKind::Crossing);
    for at in 0..2 {
        let open = crossing.within(knots, &crossing.branches[at], closed, 0.0);
        open.spans().for_each(|span| knots[span].variant = Variant::WallLess);
        crossing.branches[at].open = open;
    }
    Some(crossing)
}
