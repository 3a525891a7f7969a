//! The heights of an endless track: as near the land as its grade and its crests allow.
//!
//! Gates are fixed first, by halving: each is as near its own ground as the two that enclose it
//! permit. Between two gates the height is a quadratic B-spline that starts as a gentle S and is
//! pushed toward the ground by bumps of several sizes, each only as far as keeps every limit.

use super::shape::SPANS;

/// Spans to an interval of the spline.
pub(super) const STRIDE: usize = 4;
/// The first two and the last two are the gates, which makes the track level there.
pub(super) const CONTROLS: usize = SPANS / STRIDE + 2;
/// Gates this many legs apart are within reach of each other whatever their heights.
pub(super) const BLOCK: i64 = 256;
/// Half-widths of the bumps, in controls.
const BUMPS: [usize; 5] = [13, 8, 5, 3, 2];
const SWEEPS: usize = 6;
/// How much worse it is to be under the ground than over it: a bridge has a view, a cutting none.
const CUT_PENALTY: f64 = 4.0;

/// The height of gate `gate`: within `step` of the next, and near `wanted(gate)` if it can be.
pub(super) fn gate_height(gate: i64, datum: f64, step: f64, wanted: impl Fn(i64) -> f64) -> f64 {
    let range = step * (BLOCK / 2) as f64;
    let (mut first, mut legs) = (gate.div_euclid(BLOCK) * BLOCK, BLOCK);
    let mut ends =
        [first, first + BLOCK].map(|end| wanted(end).clamp(datum - range, datum + range));
    while first != gate {
        legs /= 2;
        let reach = step * legs as f64;
        let middle = wanted(first + legs)
            .min(ends[0].min(ends[1]) + reach)
            .max(ends[0].max(ends[1]) - reach);
        if gate < first + legs {
            ends[1] = middle;
        } else {
            (ends[0], first) = (middle, first + legs);
        }
    }
    ends[0]
}

/// What the differences between controls must stay within, in metres.
pub(super) struct Limits {
    pub rise: f64,
    pub crest: f64,
    pub sag: f64,
    /// The lowest height.
    pub floor: f64,
}

/// Controls from one gate to the other, near `wanted`.
pub(super) fn fit(gates: [f64; 2], wanted: &[f64; CONTROLS], limits: &Limits) -> [f64; CONTROLS] {
    let mut heights: [f64; CONTROLS] = std::array::from_fn(|index| {
        let u = ((index as f64 - 1.0) / (CONTROLS - 3) as f64).clamp(0.0, 1.0);
        let share = u * u * (3.0 - 2.0 * u);
        gates[0] * (1.0 - share) + gates[1] * share
    });
    for _ in 0..SWEEPS {
        for half in BUMPS {
            for center in (1 + half..CONTROLS - 1 - half).step_by(half / 2) {
                push(&mut heights, wanted, limits, center, half);
            }
        }
    }
    heights
}

fn push(
    heights: &mut [f64; CONTROLS],
    wanted: &[f64; CONTROLS],
    limits: &Limits,
    center: usize,
    half: usize,
) {
    let scale = 1.0 / half as f64;
    let bump = |index: usize| {
        let u = (index.abs_diff(center) as f64 * scale).min(1.0);
        1.0 - u * u * (3.0 - 2.0 * u)
    };
    let (mut pull, mut weight) = (0.0, 0.0);
    for index in center + 1 - half..center + half {
        let miss = wanted[index] - heights[index];
        let cost = bump(index) * if miss > 0.0 { CUT_PENALTY } else { 1.0 };
        (pull, weight) = (pull + cost * miss, weight + cost * bump(index));
    }
    let mut amount = pull / weight;
    // Shortens the push so that `value`, which moves at `rate`, stays from `low` to `high`.
    let mut keep = |value: f64, rate: f64, low: f64, high: f64| {
        let change = rate * amount;
        let allowed = change.clamp((low - value).min(0.0), (high - value).max(0.0));
        if allowed != change {
            amount = allowed / rate;
        }
    };
    for index in center - half..=center + half {
        let [before, here, after] = [index - 1, index, index + 1].map(|at| (heights[at], bump(at)));
        keep(here.0, here.1, limits.floor, f64::INFINITY);
        keep(after.0 - here.0, after.1 - here.1, -limits.rise, limits.rise);
        keep(
            before.0 - 2.0 * here.0 + after.0,
            before.1 - 2.0 * here.1 + after.1,
            -limits.crest,
            limits.sag,
        );
    }
    for (index, height) in
        heights.iter_mut().enumerate().take(center + half).skip(center + 1 - half)
    {
        *height += amount * bump(index);
    }
}

/// The height at a knot, and the rise per span there.
pub(super) fn at_knot(controls: &[f64; CONTROLS], knot: usize) -> (f64, f64) {
    let first = (knot / STRIDE).min(CONTROLS - 3);
    let u = (knot - first * STRIDE) as f64 / STRIDE as f64;
    let (middle, rest) = (controls[first + 1], 1.0 - u);
    let (before, after) = (controls[first] - middle, controls[first + 2] - middle);
    (
        middle + (before * rest * rest + after * u * u) / 2.0,
        (after * u - before * rest) / STRIDE as f64,
    )
}
