//! The nearest point of a height function: descent to a local minimum of the distance, and then a
//! proof that it is the global one, or a search for a better.

use glam::{DVec2, DVec3, Vec3Swizzles};

use super::descent::{Descent, Probe};
use super::search::Search;
use crate::collide::{Contact, Part};
use crate::error::Result;
use crate::surface::{Enclosed, Rect, Sample};

/// Metres from the surface within which the way to the point is too short to be its normal.
const TOUCHING: f64 = 1e-3;

/// The point of `field` nearest to `point`, if it is within `reach`. `below` is the sample at it.
#[inline(always)]
pub(crate) fn nearest_on_height(
    field: &mut impl Enclosed,
    point: DVec3,
    below: Sample,
    reach: f64,
) -> Result<Option<Contact>> {
    nearest_or_doubt(field, point, below, reach, None)
}

/// The same, but `sweeping` may give a sphere's radius, and gets the metres of [`Search::doubt`].
#[inline(always)]
pub(super) fn nearest_or_doubt(
    field: &mut impl Enclosed,
    point: DVec3,
    below: Sample,
    reach: f64,
    sweeping: Option<(f64, &mut f64)>,
) -> Result<Option<Contact>> {
    let below = Probe::new(point, DVec2::ZERO, below);
    let (gap, side) = (below.offset.y.abs(), if below.offset.y > 0.0 { -1.0 } else { 1.0 });
    let tilt_squared = 1.0 + below.gradient.length_squared();
    let is_in_reach = gap * gap <= reach * reach * tilt_squared;
    let curvature = match field.bounds() {
        Some(bounds) => {
            let curvature = bounds.curvature.toward(side);
            if !is_in_reach {
                let by_curvature = reach * tilt_squared.sqrt() + curvature * reach * reach / 2.0;
                if gap > by_curvature.min(reach * (1.0 + bounds.slope * bounds.slope).sqrt()) {
                    return Ok(None);
                }
            }
            curvature
        }
        None => {
            // The margin is for a foot on the rim, and for a square that is rounded outward.
            let radius = gap.min(2.0 * gap / tilt_squared.sqrt()).min(reach);
            field.focus(&Rect::around(point.xz(), 1.05 * radius + 0.01));
            f64::INFINITY
        }
    };
    let mut best = None;
    if is_in_reach {
        best = Some(Descent::new(field, point, side).from(below)?);
    }
    // Ground that curves less than a ball that touches it enters the ball nowhere.
    let is_global = best.is_some_and(|best| {
        best.smooth && best.distance <= reach && best.distance * curvature < 1.0
    });
    if !is_global {
        if curvature.is_finite() {
            let radius = best.map_or(reach, |best| best.distance.min(reach));
            field.focus(&Rect::around(point.xz(), radius));
        }
        let radius = sweeping.as_ref().map(|sweeping| sweeping.0);
        let mut search = Search::new(field, point, side, reach, best, radius);
        best = search.run(&below)?;
        sweeping.into_iter().for_each(|(_, doubt)| *doubt = search.doubt());
    }
    let Some(best) = best.filter(|best| best.distance <= reach) else { return Ok(None) };
    // On a crease the gradient says nothing about the way out.
    let normal = if best.smooth || best.distance < TOUCHING {
        DVec3::new(-best.probe.gradient.x, 1.0, -best.probe.gradient.y).normalize()
    } else {
        best.probe.offset * (-side / best.distance)
    };
    Ok(Some(Contact::new(point + best.probe.offset, normal, side * best.distance, Part::Terrain)))
}
