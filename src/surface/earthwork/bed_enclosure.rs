//! [`Bed::influence`] and what is made of it, enclosed over a cell.

use glam::DVec2;

use super::bed::{
    Bed, CUT_WIDTH, END_FADE, FILL_GAPS, FILL_WIDTH, MOST_FILL, SPILL, SPILL_GRADE, SPILL_WIDTH,
    VERGE,
};
use crate::interval::{Interval, greater};
use crate::surface::enclosure::{Smoothstep, Step};
use crate::surface::{Cell, Enclosure, HAIR, Sample};

const ZERO: Enclosure = Enclosure::constant(0.0);

/// One of the things that a bed does to the ground. Each bed offers a patch, which blends the
/// ground toward a level, and the highest or the lowest of the ground and the patches wins.
#[derive(Clone, Copy)]
pub(super) enum Pass<'a> {
    Fill,
    Cut,
    /// Takes off a deck what has been added to the ground that was there before.
    Clear(&'a Enclosure),
}

impl Pass<'_> {
    /// 1 if the highest patch wins, and −1 if the lowest does.
    #[inline(always)]
    pub fn sign(&self) -> f64 {
        if matches!(self, Self::Fill) { 1.0 } else { -1.0 }
    }

    /// How far short of the flat part's edge it starts to fade, and over how many metres.
    #[inline(always)]
    fn fading(&self) -> (f64, f64) {
        match self {
            Self::Fill => (0.0, FILL_WIDTH),
            Self::Cut => (0.0, CUT_WIDTH),
            Self::Clear(_) => (VERGE, SPILL_WIDTH),
        }
    }

    /// Whether the patch of `bed` may beat `best` at a point where the ground has this `height`, by
    /// an estimate that takes no root.
    #[inline(always)]
    pub fn may_beat(
        &self,
        bed: &Bed,
        point: DVec2,
        solitary: bool,
        height: f64,
        best: f64,
    ) -> bool {
        let [ahead, past] = [0, 1].map(|end| (point - bed.ends[end]).dot(bed.ways[end]));
        let past_end = |end: usize, by: f64| if bed.continued[end] && !solitary { by } else { 0.0 };
        let beyond = greater(greater(past_end(0, -ahead), past_end(1, past)), 0.0);
        let (inset, width) = self.fading();
        let aside = (point - bed.ends[0]).perp_dot(bed.ends[1] - bed.ends[0]).abs();
        let outside = greater(aside / (bed.length + 1e-9) - bed.flat + inset, 0.0);
        let weight =
            Smoothstep::value(greater(1.0 - (outside + END_FADE * beyond) * (1.0 / width), 0.0));
        let depth = bed.heights().toward(self.sign()) - self.sign() * height - bed.give * beyond;
        depth * weight > self.sign() * (best - height)
    }

    /// Moves `best` to the height of the patch of `bed` at the cell's anchor, if that wins.
    #[inline(always)]
    pub fn at_anchor(&self, bed: &Bed, cell: &Cell, solitary: bool, at: Sample, best: &mut f64) {
        // A solitary bed is asked only if it has a part of the cell.
        let influence = if solitary {
            Bed { continued: [false; 2], ..*bed }.influence(cell.anchor, false)
        } else {
            bed.influence(cell.anchor, false)
        };
        let mut winner = Sample { height: *best, ..at };
        match (self, influence) {
            (_, None) => {}
            (Self::Fill, Some(influence)) => influence.fill(at, &mut winner),
            (Self::Cut, Some(influence)) => influence.cut(at, &mut winner),
            (Self::Clear(before), Some(influence)) => {
                influence.clear(before.sample(), at, &mut winner)
            }
        }
        *best = winner.height;
    }

    /// The most metres by which the patch of `bed` can beat `ground`, by a quick estimate.
    #[inline]
    pub fn most(&self, bed: &Bed, cell: &Cell, solitary: bool, ground: &Enclosure) -> f64 {
        let levels = bed.heights();
        let mut depth = match self {
            Self::Fill => levels.high - ground.range.low,
            Self::Cut => ground.range.high - levels.low,
            Self::Clear(before) => {
                ground.range.high - greater(levels.low + SPILL, before.range.low)
            }
        };
        if depth <= 0.0 {
            return 0.0;
        }
        let [ahead, past] = bed.planes(cell).map(|plane| plane.range);
        let ends = [(bed.continued[0], -ahead.high), (bed.continued[1], past.low)];
        let beyond = ends.into_iter().filter(|end| end.0 && !solitary);
        let beyond = beyond.fold(0.0, |most, end| greater(most, end.1));
        depth -= bed.give * beyond;
        let (inset, width) = self.fading();
        if let Self::Fill = self {
            let lowest = levels.low - bed.give * width / END_FADE;
            let is_bridge = lowest - ground.range.high >= FILL_GAPS[1];
            depth = if is_bridge { 0.0 } else { depth.min(MOST_FILL) };
        }
        let outside = greater(bed.project(cell.anchor).1 - cell.radius - bed.flat + inset, 0.0);
        greater(depth, 0.0)
            * Smoothstep::value(greater(1.0 - (outside + END_FADE * beyond) / width, 0.0))
    }

    /// The patch of `bed`. A solitary bed's goes on past its ends without giving way.
    pub fn patch(&self, bed: &Bed, cell: &Cell, solitary: bool, ground: &Enclosure) -> Enclosure {
        let [ahead, past] = bed.planes(cell);
        let mut beyond = ZERO;
        for (continued, distance) in bed.continued.into_iter().zip([-ahead, past]) {
            if continued && !solitary {
                beyond = cell.max(&beyond, &distance);
            }
        }
        let (share, depth) = bed.share(cell, &ahead, &past);
        let (inset, width) = self.fading();
        let aside = bed.distance(cell, &share, depth) + (inset - bed.flat);
        let mut outside = aside;
        // The fade is level where it starts, so the flat part's edge is a crease only past an end.
        if beyond.range.high > 0.0 {
            outside = cell.tightened(cell.max(&outside, &ZERO) + beyond * END_FADE);
        }
        let mut weight = cell.fade(&outside, width);
        let mut level = share * (bed.levels[1] - bed.levels[0])
            + bed.levels[0]
            + beyond * (-self.sign() * bed.give);
        match self {
            Self::Fill => {
                let [full, none] = FILL_GAPS;
                let excess = cell.tightened(level - *ground + -full);
                weight = cell.product(&weight, &cell.fade(&excess, none - full));
            }
            Self::Cut => {}
            Self::Clear(before) => {
                let rise = cell.max(&aside, &ZERO) * SPILL_GRADE;
                level = cell.max(&cell.tightened(level + rise + SPILL), before);
            }
        }
        cell.blend(ground, &level, &weight)
    }
}

impl Bed {
    /// Metres ahead of the plane at its start, and past the one at its end.
    #[inline(always)]
    fn planes(&self, cell: &Cell) -> [Enclosure; 2] {
        let plane = |end: usize| {
            cell.linear((cell.anchor - self.ends[end]).dot(self.ways[end]), self.ways[end])
        };
        [plane(0), plane(1)]
    }

    /// Whether more than a border of the cell lies between those planes, and within its reach.
    #[inline]
    pub(super) fn has_part_of(&self, cell: &Cell) -> bool {
        let [ahead, past] = self.planes(cell).map(|plane| plane.range);
        let reaches =
            |plane: Interval| plane.high >= if plane.width() > 10.0 * HAIR { HAIR } else { -HAIR };
        reaches(ahead) && reaches(-past) && self.is_near(cell.anchor, CUT_WIDTH + cell.radius)
    }

    /// How far along it a place is, from 0 to 1, and the least metres over which that changes by 1.
    #[inline(always)]
    fn share(&self, cell: &Cell, ahead: &Enclosure, past: &Enclosure) -> (Enclosure, f64) {
        let least = self.least_depth();
        if ahead.range.high <= HAIR {
            return (ZERO, f64::INFINITY);
        }
        if past.range.low >= -HAIR && ahead.range.low >= least {
            return (Enclosure::constant(1.0), f64::INFINITY);
        }
        let between = cell.linear(ahead.value - past.value, ahead.gradient - past.gradient);
        let mut depth = cell.max(&cell.max(&between, ahead), &Enclosure::constant(least));
        depth.range.low = greater(depth.range.low, least);
        (cell.share(&cell.max(ahead, &ZERO), &depth), depth.range.low)
    }

    /// Metres from the point of the chord at `share`.
    #[inline(always)]
    fn distance(&self, cell: &Cell, share: &Enclosure, depth: f64) -> Enclosure {
        let chord = self.ends[1] - self.ends[0];
        let away = cell.anchor - self.ends[0] - chord * share.value;
        let value = greater(away.length(), 1e-9);
        let (outward, haste) = (away / value, self.length / depth);
        // The most that `away` changes in a metre, as the point on the chord keeps up or races by.
        let [start, end] = self.ways.map(|way| (way * self.length - chord).length_squared());
        let rate = greater(1.0, haste - 1.0) + greater(start, end).sqrt() / depth;
        let along = outward.dot(chord);
        cell.tightened(Enclosure {
            value,
            gradient: outward - share.gradient * along,
            bend: Interval::new(0.0, rate * rate / (2.0 * value)) - share.bend * along,
            range: Interval::new(0.0, value + rate * cell.radius),
        })
    }
}
