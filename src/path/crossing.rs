//! Finds where a road crosses itself on the level, and takes the walls down there.

use glam::{DVec2, DVec3, Vec3Swizzles};

use super::{Knot, Variant, WarningKind};
use crate::surface::{Rect, RectTree};

/// Decks less than this many half-widths apart in height cross on the level.
const HEADROOM: f64 = 0.3;
/// The sine of the shallowest crossing that is cleared in full.
const SHALLOWEST: f64 = 0.2;
/// Neighbours looked at for each span. Only a spiral of hundreds of turns has more.
const MAX_NEIGHBOURS: usize = 256;
/// Walls come down this many times as far from a crossing as the decks overlap.
const CLEARANCE: f64 = 1.2;

pub(super) struct Crossing {
    point: DVec3,
    /// Metres from it, along either branch, over which the decks overlap.
    pub overlap: f64,
    pub branches: [Branch; 2],
}

pub(super) struct Branch {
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

    pub fn knots(self) -> impl Iterator<Item = usize> {
        (self.first..=self.first + self.count).map(move |at| at % self.period)
    }
}

impl Crossing {
    /// The spans before and after `span` that come within `margin` of where its walls are down.
    pub fn within(&self, knots: &[Knot], span: usize, closed: bool, margin: f64) -> Run {
        let count = knots.len() - 1;
        let is_near =
            |at: usize| knots[at].point.distance(self.point) <= CLEARANCE * self.overlap + margin;
        let before = (1..if closed { count } else { span + 1 })
            .take_while(|step| is_near((span + count - step) % count + 1))
            .count();
        let after = (1..count - if closed { before } else { span })
            .take_while(|step| is_near((span + step) % count))
            .count();
        let period = count + usize::from(!closed);
        Run { first: (span + count - before) % count, count: before + 1 + after, period }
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

fn cross(knots: &mut [Knot], spans: [usize; 2], closed: bool) -> Option<Crossing> {
    let starts = spans.map(|span| knots[span].point);
    let chords = spans.map(|span| knots[span + 1].point - knots[span].point);
    let (gap, ways): (DVec2, _) = ((starts[1] - starts[0]).xz(), chords.map(|chord| chord.xz()));
    let cross = ways[0].perp_dot(ways[1]);
    let shares = [gap.perp_dot(ways[1]) / cross, gap.perp_dot(ways[0]) / cross];
    let half_width = knots[spans[0]].half_width.max(knots[spans[1]].half_width);
    let [here, there] = [0, 1].map(|at| starts[at] + chords[at] * shares[at]);
    let sine = cross.abs() / (ways[0].length() * ways[1].length());
    let meets = shares.iter().all(|share| (-1e-9..=1.0 + 1e-9).contains(share));
    // A road that is laid twice over the same ground runs along itself, not across.
    if !(meets && sine > SHALLOWEST / 2.0 && (here.y - there.y).abs() < HEADROOM * half_width) {
        return None;
    }
    knots[spans[0]].warning = Some(WarningKind::Crossing);
    let overlap = half_width * (1.0 + (1.0 - sine * sine).max(0.0).sqrt()) / sine.max(SHALLOWEST);
    let branch = |at: usize| Branch { span: spans[at], share: shares[at], open: Run::default() };
    let mut crossing = Crossing { point: here, overlap, branches: [0, 1].map(branch) };
    for (at, span) in spans.into_iter().enumerate() {
        let open = crossing.within(knots, span, closed, 0.0);
        open.spans().for_each(|span| knots[span].variant = Variant::WallLess);
        crossing.branches[at].open = open;
    }
    Some(crossing)
}
