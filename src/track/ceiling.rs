//! How far down a coarse mesh of the ground is held, so that none of it pokes through a deck.

use std::f64::consts::FRAC_1_SQRT_2;

use glam::DVec2;

use super::Road;
use super::bed::{Bed, DROP, VERGE};
use crate::surface::SampleGrid;

/// Metres above the bed, so that a fine mesh of the bed itself is left alone.
const SLACK: f64 = 0.08;
/// Coarse ground keeps this much farther down, per metre of reach and at most, or a depth buffer
/// could not tell it from the deck.
const SINK: [f64; 2] = [0.02, 4.0];

impl Road {
    /// Lowers each of `ceilings` to its [`ceiling`].
    pub(super) fn hold_under_deck(&self, grid: &SampleGrid, reach: f64, ceilings: &mut [f64]) {
        self.layout.each_bed(&grid.area().grown(reach + VERGE), |bed, _| {
            grid.each(&bed.area(reach), |index, point| {
                if let Some(ceiling) = ceiling(bed, point, reach) {
                    ceilings[index] = ceilings[index].min(ceiling);
                }
            });
        });
    }
}

/// A height under all of a bed's deck that lies over the triangles around a vertex at `point`, if
/// any does. Their diagonals are `reach` long, and run along +X and +Z.
#[inline]
fn ceiling(bed: &Bed, point: DVec2, reach: f64) -> Option<f64> {
    // What lies past the plane at either end is the next bed's.
    let past = |end: usize| (point - bed.ends[end]).dot(bed.ways[end]);
    let beyond = past(1).max(-past(0)).max(0.0);
    if beyond > reach {
        return None;
    }
    let ((share, distance), deck) = (bed.project(point), bed.flat - VERGE / 2.0);
    let toward = bed.ends[0].lerp(bed.ends[1], share) - point;
    // How far the triangles around a vertex reach that way, times the distance.
    let extent = toward.abs().max_element().max(toward.element_sum().abs()) * reach * FRAC_1_SQRT_2;
    if (distance - deck) * distance > extent {
        return None;
    }
    let skew = deck * bed.ways[0].distance(bed.ways[1]) / 2.0;
    let slide = (reach - beyond + skew) / bed.length.max(1e-9);
    let level =
        |share: f64| bed.levels[0] + (bed.levels[1] - bed.levels[0]) * share.clamp(0.0, 1.0);
    let lowest = level(share - slide).min(level(share + slide));
    let skew_allowance =
        (level(share) - level(share - skew / bed.length.max(1e-9))).abs().min(DROP / 4.0);
    Some(lowest + SLACK + skew_allowance - (SINK[0] * reach).min(SINK[1]))
}
