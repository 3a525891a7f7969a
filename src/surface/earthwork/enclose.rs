//! [`reshape`](super::reshape::reshape), enclosed over a cell.
//!
//! Higher ground never makes an earthwork's result lower, so what bounds the ground from one side
//! can stand in for it. Seen from above, a cutting is then bounded by any one of its patches, and
//! only the one that wins at the anchor is enclosed. So is an embankment seen from below.
//!
//! Seen from the other side every patch counts. One that keeps out of a search's ball is ruled out
//! for good, if nothing that comes after it could bring it nearer.

use super::Shaping;
use super::bed::{MOST_FILL, REACH};
use super::bed_enclosure::Pass;
use super::reshape::{Beds, Work, exposed_to};
use crate::interval::{Interval, greater};
use crate::surface::{Ball, Cell, Enclosure, RuledOut};

/// Metres. In a cell of a greater radius, rivals to the patch at the anchor are only estimated.
const FINE: f64 = 12.0;
/// Metres. In a cell of a greater radius, beds are not looked at one by one.
const VAST: f64 = 150.0;

/// The ground once each of `works` has had its turn.
#[inline]
pub(super) fn enclose<'a>(
    works: impl Iterator<Item = Work<'a>> + Clone,
    cell: &Cell,
    mut ground: Enclosure,
) -> Enclosure {
    let count = works.clone().count();
    for (turn, work) in works.clone().enumerate() {
        let is_final = turn + 1 == count && (cell.side > 0.0 || turn == 0);
        let ball = cell.ball.filter(|_| is_final && matches!(work.beds, Beds::Listed(..)));
        let (shaped, is_raised) = match (work.shaping, work.beds) {
            (Shaping::None, _) => continue,
            (Shaping::Band(band), _) => (band.enclose(cell, &ground), true),
            (_, Beds::Of(earthwork)) if cell.radius > VAST => {
                let (levels, before) = (earthwork.levels(&cell.area().grown(REACH)), ground.range);
                let filled = levels.high.min(before.high + MOST_FILL);
                let range = before.hull(Interval::new(levels.low, filled));
                (Enclosure::of_range(range, ground.value), false)
            }
            (Shaping::Beds { solitary: false }, beds) => {
                cut_and_fill(beds, cell, false, ball, &ground)
            }
            (Shaping::Beds { solitary: true }, beds) => side_by_side(beds, cell, &ground),
        };
        let before = std::mem::replace(&mut ground, shaped);
        let mut exposed = exposed_to(works.clone(), turn).filter(|_| is_raised).peekable();
        if cell.radius > VAST && exposed.peek().is_some() {
            ground = Enclosure::of_range(shaped.range.hull(before.range), shaped.value);
            continue;
        }
        for beds in exposed {
            if let Some(cleared) = winner(Pass::Clear(&before), beds, cell, false, None, &shaped) {
                ground = cell.extreme(-1.0, &ground, &cleared);
            }
        }
    }
    ground
}

/// The reshaped ground, and whether any of it may have been raised.
#[inline]
fn cut_and_fill(
    beds: Beds,
    cell: &Cell,
    solitary: bool,
    ball: Option<Ball>,
    ground: &Enclosure,
) -> (Enclosure, bool) {
    let filled = winner(Pass::Fill, beds, cell, solitary, ball, ground);
    let ground = filled.as_ref().unwrap_or(ground);
    (winner(Pass::Cut, beds, cell, solitary, ball, ground).unwrap_or(*ground), filled.is_some())
}

/// The same for solitary beds, each of which has its own part of the cell.
fn side_by_side(beds: Beds, cell: &Cell, ground: &Enclosure) -> (Enclosure, bool) {
    let (mut all, mut is_raised): (Option<Enclosure>, _) = (None, false);
    beds.each(&cell.area().grown(REACH), |bed| {
        if bed.has_part_of(cell) {
            let (own, raises) = cut_and_fill(
                Beds::Listed(std::slice::from_ref(bed), bed.heights()),
                cell,
                true,
                None,
                ground,
            );
            all = Some(all.map_or(own, |all| cell.extreme(cell.side, &all, &own)));
            is_raised |= raises;
        }
    });
    (all.unwrap_or(*ground), is_raised)
}

/// The ground after a pass, or `None` if `ground` can stand for it.
#[inline(always)]
fn winner(
    pass: Pass,
    beds: Beds,
    cell: &Cell,
    solitary: bool,
    ball: Option<Ball>,
    ground: &Enclosure,
) -> Option<Enclosure> {
    let (area, sign) = (cell.area().grown(REACH), pass.sign());
    // A patch lies between the ground and its bed.
    let weakest = -ground.range.toward(-sign);
    if beds.levels().toward(sign) <= weakest {
        return None;
    }
    let ball = ball.filter(|_| sign == cell.side);
    let skipped = if ball.is_some() { cell.ruled_out.get().patches } else { 0 };
    let (mut best, mut leader, mut is_idle) = (ground.value, None, true);
    // The last cell's leader sets a bar that few others need be held against.
    let hint = &cell.ruled_out.get().leader;
    if let Beds::Listed(listed, _) = beds
        && let Some(bed) = listed.get(*hint).filter(|_| skipped >> hint & 1 == 0)
    {
        pass.at_anchor(bed, cell, solitary, ground.sample(), &mut best);
        leader = (best != ground.value).then_some((*hint, *bed));
    }
    beds.each_but(
        &area,
        skipped,
        #[inline(always)]
        |number, bed| {
            let (last, farthest) = (best, bed.heights().toward(sign));
            is_idle &= farthest <= weakest;
            if farthest > sign * best
                && pass.may_beat(bed, cell.anchor, solitary, ground.value, best)
            {
                pass.at_anchor(bed, cell, solitary, ground.sample(), &mut best);
            }
            if best != last {
                leader = Some((number, *bed));
            }
        },
    );
    if let (Beds::Listed(..), Some((leader, _))) = (beds, leader) {
        cell.ruled_out.set(RuledOut { leader, ..cell.ruled_out.get() });
    }
    let seam = cell.seam();
    let own = leader.as_ref().map(|(_, bed)| pass.patch(bed, cell, solitary, ground));
    if sign != cell.side || is_idle {
        return own;
    }
    let is_clear = |patch: &Enclosure| ball.is_some_and(|ball| ball.is_clear_of(cell, patch));
    // The least by which the leader beats the ground anywhere in the cell.
    let lead = own.map_or(0.0, |own| -cell.tightened(own - *ground).range.toward(-sign));
    let (mut all, mut ruled_out) = (None, skipped);
    let mut join = |number: usize, patch: Enclosure, is_ahead: bool, seam| {
        if is_clear(&patch) {
            cell.restore_seam(seam);
            ruled_out |= 1 << number;
        } else if is_ahead {
            all = Some(patch);
        } else {
            all = Some(cell.extreme(sign, all.as_ref().unwrap_or(ground), &patch));
        }
    };
    let first = leader.as_ref().map(|leader| leader.0);
    if let Some((first, own)) = first.zip(own) {
        join(first, own, lead > 0.0, seam);
    }
    let mut estimate = None;
    beds.each_but(&area, skipped, |number, bed| {
        let most = if first == Some(number) { 0.0 } else { pass.most(bed, cell, solitary, ground) };
        if most <= greater(lead, 0.0) {
            return;
        }
        if cell.radius > FINE {
            let farthest = bed.heights().toward(sign).min(ground.range.toward(sign) + most);
            estimate = Some(estimate.map_or(farthest, |other| greater(other, farthest)));
        } else {
            let seam = cell.seam();
            join(number, pass.patch(bed, cell, solitary, ground), false, seam);
        }
    });
    if ball.is_some() {
        cell.ruled_out.set(RuledOut { patches: ruled_out, ..cell.ruled_out.get() });
    }
    let Some(estimate) = estimate else { return all };
    let all = all.unwrap_or(*ground);
    Some(Enclosure::of_range(all.range.including(sign * estimate), all.value))
}
