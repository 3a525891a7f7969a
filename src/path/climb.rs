//! Limits how steeply each edge of a road climbs.
//!
//! The two edges form a ladder: its rails limit the grade, and its rungs the bank. The heights
//! become the mean of the highest and the lowest that keep both limits and touch the ones asked
//! for. The inner edge of a turn is shorter, so it is held back more, and the road banks.

use glam::DVec3;

use super::knot::{monotone_slope, spans_beside};
use super::{Knot, WarningKind};

/// The share of the limit allowed between knots. The curve through them is a little steeper.
const HEADROOM: f64 = 0.95;
/// Passes of smoothing that round off the corners where the limit sets in.
const ROUNDING: usize = 6;
/// Metres of change that count as none.
const UNMOVED: f64 = 1e-6;

/// Holds both edges of upright, unbanked knots to `grade`, banking them by at most `bank_limit`.
pub(super) fn limit_climb(knots: &mut [Knot], closed: bool, grade: f64, bank_limit: f64) {
    let flat = |vector: DVec3| vector.with_y(0.0);
    let level = |knot: &Knot| flat(knot.forward).length();
    let asked: Vec<[f64; 2]> = (knots.iter())
        .map(|knot| {
            let lift = knot.half_width * libm::sin(knot.bank) * level(knot);
            [knot.point.y + lift, knot.point.y - lift]
        })
        .collect();
    let steepest = |knot: &Knot| bank_limit.max(knot.bank.abs());
    let ladder = Ladder {
        closed,
        rungs: (knots.iter())
            .map(|knot| 2.0 * knot.half_width * libm::sin(steepest(knot)) * level(knot))
            .collect(),
        rails: (knots.windows(2))
            .map(|pair| {
                // Banking draws an edge toward the middle, which shortens the outer one.
                let run = |side: f64| {
                    let edge =
                        |knot: &Knot| flat(knot.point + knot.left * (side * knot.half_width));
                    edge(&pair[0]).distance(edge(&pair[1]))
                };
                let drawn_in = libm::cos(steepest(&pair[0]));
                [1.0, -1.0].map(|side| HEADROOM * grade * run(side).min(run(side * drawn_in)))
            })
            .collect(),
    };
    let mut wanted = asked.clone();
    if !closed {
        // An open path keeps its start: nothing may lie outside the cone that opens from there.
        let mut start = vec![[f64::INFINITY; 2]; knots.len()];
        start[0] = asked[0];
        let top = ladder.below(start.clone());
        start[0] = asked[0].map(|height| -height);
        let bottom = ladder.below(start);
        for ((heights, top), bottom) in wanted.iter_mut().zip(top).zip(bottom) {
            *heights = [0, 1].map(|side| heights[side].min(top[side]).max(-bottom[side]));
        }
    }
    let high = ladder.below(wanted.iter().map(|both| both.map(|height| -height)).collect());
    let mut heights: Vec<[f64; 2]> = (ladder.below(wanted).iter().zip(high))
        .map(|(low, high)| [0, 1].map(|side| (low[side] - high[side]) / 2.0))
        .collect();
    let moved = |heights: &[[f64; 2]], index: usize| {
        (0..2).any(|side| (heights[index][side] - asked[index][side]).abs() > UNMOVED)
    };
    let count = ladder.rails.len();
    let near_move = |heights: &[[f64; 2]], index: usize| {
        let [before, after] = spans_beside(index, count, closed);
        [before, index, after + 1].iter().any(|&at| moved(heights, at))
    };
    for _ in 0..ROUNDING {
        let old = heights.clone();
        for index in (0..=count).filter(|&index| closed || (index > 0 && index < count)) {
            let [before, after] = spans_beside(index, count, closed);
            for side in (0..2).filter(|_| near_move(&old, index)) {
                let (near, far) = (ladder.rails[before][side], ladder.rails[after][side]);
                let between =
                    (old[before][side] * far + old[after + 1][side] * near) / (near + far);
                heights[index][side] = (old[index][side] + between) / 2.0;
            }
        }
    }

    let changed: Vec<usize> = (0..=count).filter(|&index| near_move(&heights, index)).collect();
    for &index in &changed {
        knots[index].point.y = (heights[index][0] + heights[index][1]) / 2.0;
    }
    for index in changed {
        let chords = spans_beside(index, count, closed)
            .map(|span| knots[span + 1].point - knots[span].point);
        let runs = chords.map(|chord| flat(chord).length());
        let slope = monotone_slope([0, 1].map(|side| chords[side].y / runs[side]), runs);
        let knot = &mut knots[index];
        knot.forward = flat(knot.forward).normalize().with_y(slope).normalize();
        let [left, right] = heights[index];
        let (sin, most) = ((left - right) / (2.0 * knot.half_width * level(knot)), steepest(knot));
        knot.bank = libm::asin(sin.clamp(-1.0, 1.0)).clamp(-most, most);
        knot.warning = knot.warning.or(Some(WarningKind::Flattened));
    }
}

struct Ladder {
    closed: bool,
    /// Metres by which the two edges may differ at each knot.
    rungs: Vec<f64>,
    /// Metres that each edge may rise or fall over each span.
    rails: Vec<[f64; 2]>,
}

impl Ladder {
    /// The highest heights that keep the limits and exceed none of those given.
    fn below(&self, mut heights: Vec<[f64; 2]>) -> Vec<[f64; 2]> {
        let count = self.rails.len();
        let mut pass = |from: usize, to: usize, rise: [f64; 2]| {
            let [left, right] =
                [0, 1].map(|side| heights[to][side].min(heights[from][side] + rise[side]));
            heights[to] = [left.min(right + self.rungs[to]), right.min(left + self.rungs[to])];
        };
        for _ in 0..2 {
            (0..count).for_each(|span| pass(span, span + 1, self.rails[span]));
            if self.closed {
                pass(count, 0, [0.0; 2]);
            }
        }
        for _ in 0..2 {
            (0..count).rev().for_each(|span| pass(span + 1, span, self.rails[span]));
            if self.closed {
                pass(0, count, [0.0; 2]);
            }
        }
        heights
    }
}
