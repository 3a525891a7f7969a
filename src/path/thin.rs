//! Tidies nodes as real data brings them: repeated, off-centre, or a few centimetres apart.

use glam::DVec3;

use super::knot::{SAME_PLACE, spans_beside};
use super::node::Control;

/// Nodes closer than this share of the half-width are one node, measured twice.
const REPEAT: f64 = 2e-3;
/// Thinning looks at this many nodes at a time, so that a change to one stays in its block.
const BLOCK: usize = 64;
/// Dropped nodes lie within this share of the chord that replaces them. That is a turn of 2°,
/// which the curve then restores.
const FLAT: f64 = 4e-3;
/// Radians by which the bank of a dropped node may differ from what replaces it.
const BANK_ERROR: f64 = 3e-4;

/// Merges each run of repeated nodes. A closed path then ends on a copy of its first.
pub(super) fn merge_repeats(controls: &mut Vec<Control>, closed: bool) {
    let repeats = |a: &Control, b: &Control| {
        let looping = a.handles.is_some_and(|[_, after]| after != DVec3::ZERO)
            && b.handles.is_some_and(|[before, _]| before != DVec3::ZERO);
        let limit = if looping { 0.0 } else { REPEAT * a.half_width };
        a.point.distance(b.point) <= limit.max(SAME_PLACE)
    };
    controls.dedup_by(|later, kept| {
        let repeated = repeats(kept, later);
        if repeated {
            kept.variant = later.variant;
            if let (Some(kept), Some(later)) = (&mut kept.handles, later.handles) {
                kept[1] = later[1];
            }
        }
        repeated
    });
    if !closed || controls.is_empty() {
        return;
    }
    let mut end = controls[0];
    end.node = controls[controls.len() - 1].node + 1;
    while let [first, .., last] = &mut controls[..]
        && repeats(last, first)
    {
        if let (Some(first), Some(last)) = (&mut first.handles, last.handles) {
            first[0] = last[0];
        }
        (end.handles, end.node) = (first.handles, last.node);
        controls.pop();
    }
    // Whole turns of roll are kept, so that a corkscrew need not unwind to meet itself.
    let turns = (controls[controls.len() - 1].bank - end.bank) / std::f64::consts::TAU;
    end.bank += turns.round() * std::f64::consts::TAU;
    controls.push(end);
}

/// Drops nodes that are much closer than the path is wide and say nothing new. Their rounding
/// errors would read as curvature.
pub(super) fn thin(controls: &[Control]) -> Vec<Control> {
    let mut kept = vec![controls[0]];
    for start in (0..controls.len() - 1).step_by(BLOCK) {
        keep(&controls[start..controls.len().min(start + BLOCK + 1)], &mut kept);
    }
    kept
}

/// Adds what is needed of `run`, but for its first node.
fn keep(run: &[Control], kept: &mut Vec<Control>) {
    let (first, last) = (&run[0], &run[run.len() - 1]);
    let chord = last.point - first.point;
    let length = chord.length();
    let implied = |control: &Control| {
        let from_first = control.point - first.point;
        let share = (from_first.dot(chord) / (length * length)).clamp(0.0, 1.0);
        let error = |of: fn(&Control) -> f64| {
            (of(first) + (of(last) - of(first)) * share - of(control)).abs()
        };
        control.handles.is_none()
            && control.variant == first.variant
            && from_first.distance(chord * share) <= FLAT * length
            && error(|at| at.half_width) + error(|at| at.offset) <= FLAT * length
            && error(|at| at.bank) <= BANK_ERROR
    };
    let short = length > SAME_PLACE && length < 0.75 * first.half_width;
    if run.len() == 2 || (short && run[..run.len() - 1].iter().all(implied)) {
        kept.push(*last);
    } else {
        keep(&run[..=run.len() / 2], kept);
        keep(&run[run.len() / 2..], kept);
    }
}

/// Moves each node sideways to the middle of the road.
pub(super) fn recenter(controls: &mut [Control], closed: bool) {
    let chords: Vec<DVec3> = (controls.windows(2))
        .map(|pair| (pair[1].point - pair[0].point).normalize_or_zero())
        .collect();
    for (index, control) in controls.iter_mut().enumerate() {
        if control.offset != 0.0 {
            let [before, after] = spans_beside(index, chords.len(), closed);
            let forward = (chords[before] + chords[after]).normalize_or(chords[after]);
            let left = DVec3::Y.cross(forward).normalize_or(DVec3::X);
            let (sin, cos) = libm::sincos(control.bank);
            control.point += (left * cos + forward.cross(left) * sin) * control.offset;
        }
    }
    if closed {
        controls[controls.len() - 1].point = controls[0].point;
    }
}
