//! The bed that one span of track asks for.

use glam::{DVec2, Vec3Swizzles};

use crate::interval::Interval;
use crate::path::Span;
pub(super) use crate::surface::earthwork::{Bed, DROP, REACH, VERGE};

/// The sine of the pitch from which a span has no useful direction on the map.
const UPRIGHT: f64 = 0.9;

/// The lower edge of the deck at the two ends of a span, and how far it dips below the line between.
pub(super) fn low_edge(span: &Span, margin: f64) -> ([f64; 2], f64) {
    let at = |t: f64| {
        let ring = span.ring(t);
        // On a slope, banking also moves the lower edge uphill, to where the bed is higher.
        let level = ring.point_rate.xz().length_squared().clamp(1.0 - UPRIGHT * UPRIGHT, 1.0);
        ring.point.y - ring.left.y.abs() * (ring.half_width + margin) / level
    };
    let ends = [at(0.0), at(1.0)];
    let dip = |t: f64| ends[0] + (ends[1] - ends[0]) * t - at(t);
    (ends, [0.25, 0.5, 0.75].map(dip).into_iter().fold(0.0, f64::max))
}

/// `edge` is the height of the deck's lower edge at each end, or lower. `reach` is the metres from
/// the middle to the outside of the walls, and `stray` how far the span leaves its chord.
pub(super) fn bed_under(
    span: &Span,
    edge: [f64; 2],
    (reach, stray): (f64, f64),
    continued: [bool; 2],
) -> Bed {
    let ends = [span.point[0].xz(), span.point[1].xz()];
    let (levels, flat) = (edge.map(|height| height - DROP), reach + stray + VERGE);
    if [2, 3].iter().any(|&at| span.point[at].y.abs() > UPRIGHT * span.length) {
        let (middle, level) = (ends[0].midpoint(ends[1]), levels[0].min(levels[1]));
        let flat = flat + ends[0].distance(ends[1]) / 2.0;
        return Bed::new([middle; 2], [DVec2::ZERO; 2], [level; 2], flat, continued);
    }
    let ways = [2, 3].map(|at| span.point[at].xz().normalize_or_zero());
    Bed::new(ends, ways, levels, flat, continued)
}

/// The range of the levels of `beds`.
pub(super) fn levels_of(beds: &[Bed]) -> Interval {
    // Skirts hang down to the lowest, so that is kept from changing with every edit.
    const STEP: f64 = 16.0;
    let all = beds.iter().flat_map(|bed| bed.levels).fold(Interval::EMPTY, Interval::including);
    all.including((all.low / STEP).floor() * STEP)
}
