//! [`reshape`](super::reshape::reshape), enclosed over a cell.
//!
//! Higher ground never makes an earthwork's result lower, so what bounds the ground from one side
//! can stand in for it. Seen from above, a cutting is then bounded by any one of its patches, and
//! only the one that wins at the anchor is enclosed. So is an embankment seen from below.

use super::Shaping;
use super::bed::{Bed, MOST_FILL, REACH};
use super::bed_enclosure::Pass;
use super::reshape::{Beds, Work, exposed_to};
use crate::interval::{Interval, greater};
use crate::surface::{Cell, Enclosure};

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
    for (turn, work) in works.clone().enumerate() {
        let (shaped, is_raised) = match (work.shaping, work.beds) {
            (Shaping::None, _) => continue,
            (Shaping::Band(band), _) => (band.enclose(cell, &ground), true),
            (_, Beds::Of(earthwork)) if cell.radius > VAST => {
                let (levels, before) = (earthwork.levels(&cell.area().grown(REACH)), ground.range);
                let filled = levels.high.min(before.high + MOST_FILL);
                let range = before.hull(Interval::new(levels.low, filled));
                (Enclosure::of_range(range, ground.value), false)
            }
            (Shaping::Beds { solitary: false }, beds) => cut_and_fill(beds, cell, false, &ground),
            (Shaping::Beds { solitary: true }, beds) => side_by_side(beds, cell, &ground),
        };
        let before = std::mem::replace(&mut ground, shaped);
        let mut exposed = exposed_to(works.clone(), turn).filter(|_| is_raised).peekable();
        if cell.radius > VAST && exposed.peek().is_some() {
            ground = Enclosure::of_range(shaped.range.hull(before.range), shaped.value);
            continue;
        }
        for beds in exposed {
            if let Some(cleared) = winner(Pass::Clear(&before), beds, cell, false, &shaped) {
                ground = cell.extreme(-1.0, &ground, &cleared);
            }
        }
    }
    ground
}

/// The reshaped ground, and whether any of it may have been raised.
#[inline]
fn cut_and_fill(beds: Beds, cell: &Cell, solitary: bool, ground: &Enclosure) -> (Enclosure, bool) {
    let filled = winner(Pass::Fill, beds, cell, solitary, ground);
    let ground = filled.as_ref().unwrap_or(ground);
    (winner(Pass::Cut, beds, cell, solitary, ground).unwrap_or(*ground), filled.is_some())
}

/// The same for solitary beds, each of which has its own part of the cell.
fn side_by_side(beds: Beds, cell: &Cell, ground: &Enclosure) -> (Enclosure, bool) {
    let (mut all, mut is_raised): (Option<Enclosure>, _) = (None, false);
    beds.each(&cell.area().grown(REACH), |bed| {
        if bed.has_part_of(cell) {
            let (own, raises) =
                cut_and_fill(Beds::Listed(std::slice::from_ref(bed)), cell, true, ground);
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
    ground: &Enclosure,
) -> Option<Enclosure> {
    let (area, sign) = (cell.area().grown(REACH), pass.sign());
    let (mut best, mut leader, mut count): (_, Option<(usize, Bed)>, _) =
        (ground.sample(), None, 0);
    beds.each(&area, |bed| {
        let last = best.height;
        pass.at_anchor(bed, cell, solitary, ground.sample(), &mut best);
        if best.height != last {
            leader = Some((count, *bed));
        }
        count += 1;
    });
    let own = leader.as_ref().map(|(_, bed)| pass.patch(bed, cell, solitary, ground));
    if sign != cell.side {
        return own;
    }
    // The least by which the leader beats the ground anywhere in the cell.
    let lead = own.map_or(0.0, |own| -cell.tightened(own - *ground).range.toward(-sign));
    let mut all = own.map(|own| if lead > 0.0 { own } else { cell.extreme(sign, &own, ground) });
    let (mut estimate, mut number) = (None, 0);
    beds.each(&area, |bed| {
        let is_leader = leader.as_ref().is_some_and(|leader| leader.0 == number);
        number += 1;
        let most = if is_leader { 0.0 } else { pass.most(bed, cell, solitary, ground) };
        if most <= greater(lead, 0.0) {
            return;
        }
        if cell.radius > FINE {
            let level = Interval::between(bed.levels[0], bed.levels[1]).toward(sign);
            let farthest = level.min(ground.range.toward(sign) + most);
            estimate = Some(estimate.map_or(farthest, |other| greater(other, farthest)));
        } else {
            let rival = pass.patch(bed, cell, solitary, ground);
            all = Some(cell.extreme(sign, all.as_ref().unwrap_or(ground), &rival));
        }
    });
    let Some(estimate) = estimate else { return all };
    let all = all.unwrap_or(*ground);
    Some(Enclosure::of_range(all.range.including(sign * estimate), all.value))
}
