//! Finds where a road crosses itself on the level, and takes the walls down there.

use glam::{DVec2, Vec3Swizzles};

use super::{Knot, RectTree, Variant, WarningKind};
use crate::surface::Rect;

/// Decks less than this many half-widths apart in height cross on the level.
const HEADROOM: f64 = 0.3;
/// The sine of the shallowest crossing that is cleared in full.
const SHALLOWEST: f64 = 0.2;
/// Neighbours looked at for each span. Only a spiral of hundreds of turns has more.
const MAX_NEIGHBOURS: usize = 256;

/// Makes the spans through each level crossing wall-less.
pub(super) fn open_crossings(knots: &mut [Knot], closed: bool) {
    let count = knots.len() - 1;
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
                cross(knots, [span, held.start], closed);
            }
            enter && held.len() > 1 && seen < MAX_NEIGHBOURS
        });
    }
}

fn cross(knots: &mut [Knot], spans: [usize; 2], closed: bool) {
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
        return;
    }
    knots[spans[0]].warning = Some(WarningKind::Crossing);
    let clear =
        1.2 * half_width * (1.0 + (1.0 - sine * sine).max(0.0).sqrt()) / sine.max(SHALLOWEST);
    let count = knots.len() - 1;
    for span in spans {
        for ahead in [false, true] {
            let open = if ahead { count - span } else { span + 1 };
            for step in 0..if closed { count } else { open } {
                let at = if ahead { span + step } else { span + count - step } % count;
                if step > 0 && knots[at + usize::from(!ahead)].point.distance(here) > clear {
                    break;
                }
                knots[at].variant = Variant::WallLess;
            }
        }
    }
}
