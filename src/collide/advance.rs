//! A sweep made of nearest-point queries, by conservative advancement.
//!
//! A query proves a ball around the centre empty. The sphere cannot have touched anything between
//! two centres if the waist where their balls meet is as wide as it is, so it may move by up to
//! √(distance² − radius²), which is far more than the gap when it skims a surface.

use glam::DVec3;

use super::{Cast, Contact};
use crate::error::{Error, Result, WORLD_LIMIT};

/// Metres within which a sphere counts as touching.
const TOUCH: f64 = 2e-5;
/// Metres by which a passing sphere may graze a surface unnoticed.
pub(crate) const GRAZE: f64 = 2e-4;
/// Metres by which a nearest point may be out.
const ACCURACY: f64 = 1e-3;
/// Nearest-point queries get dearer with their reach, so open space is crossed in strides.
pub(crate) const STRIDE: f64 = 32.0;
/// Enough to slide a ray along a wall for a kilometre, one millimetre from it.
const MAX_STEPS: u32 = 2_000_000;

/// What a sphere is moved against.
pub(crate) trait Advancing {
    /// How far the sphere can surely move on from `center`, or 0 to have `nearest` tell.
    fn free(&mut self, _center: DVec3, _travelled: f64) -> Result<f64> {
        Ok(0.0)
    }

    fn nearest(&mut self, center: DVec3, reach: f64) -> Result<Option<Contact>>;

    /// Metres by which something may be nearer than the last answer, or than its reach. It is a
    /// share of the gap.
    fn doubt(&self) -> f64 {
        0.0
    }
}

impl<F: FnMut(DVec3, f64) -> Result<Option<Contact>>> Advancing for F {
    fn nearest(&mut self, center: DVec3, reach: f64) -> Result<Option<Contact>> {
        self(center, reach)
    }
}

/// Moves the sphere of `cast` until `nearest(point, reach)` says that it touches.
pub(crate) fn advance(
    cast: &Cast,
    mut nearest: impl FnMut(DVec3, f64) -> Result<Option<Contact>>,
) -> Result<Option<Contact>> {
    advance_with(cast, STRIDE, &mut nearest)
}

/// Like [`advance`], with each nearest-point query looking `stride` beyond the sphere.
pub(crate) fn advance_with(
    cast: &Cast,
    stride: f64,
    solid: &mut impl Advancing,
) -> Result<Option<Contact>> {
    let waist = (cast.radius - GRAZE).max(0.0);
    // The sphere is known to be clear up to `clear`, and to overlap something at `blocked`.
    let (mut clear, mut blocked) = (0.0, f64::INFINITY);
    // The last signed distance, and how far the sphere had come by then.
    let (mut travelled, mut side, mut last) = (0.0, 0.0, 0.0);
    for _ in 0..MAX_STEPS {
        let center = cast.at(travelled);
        if center.abs().max_element() > WORLD_LIMIT {
            return Ok(None);
        }
        let mut gap = solid.free(center, travelled)?;
        let mut step = gap;
        if gap == 0.0 {
            gap = stride.min(cast.reach - travelled + TOUCH);
            let found = solid.nearest(center, gap + cast.radius)?;
            let doubt = solid.doubt();
            gap -= doubt;
            step = gap;
            if let Some(contact) = found {
                let distance = contact.distance.abs();
                gap = distance - cast.radius;
                if gap < -TOUCH && travelled - clear > TOUCH {
                    (blocked, travelled) = (travelled, (clear + travelled) / 2.0);
                    continue;
                }
                // A change of side at no distance is a ray that has just gone through, by `GRAZE`
                // plus whatever the last answer was out by.
                let has_turned = side * contact.distance < 0.0;
                let crossed = has_turned && distance <= GRAZE + ACCURACY;
                if has_turned
                    && !crossed
                    && let Some(hit) = crossing(cast, solid, side, [last, travelled])?
                {
                    return Ok(Some(hit));
                }
                let closing = (DVec3::from(contact.point) - center).dot(cast.direction) / distance;
                let to_plane = if closing > 0.0 { gap / closing } else { f64::INFINITY };
                if gap <= TOUCH || crossed {
                    let mut rest =
                        if gap > 0.0 && to_plane < 50.0 * TOUCH { to_plane } else { 0.0 };
                    if crossed && closing < -0.1 {
                        rest = distance / closing;
                    }
                    return Ok(Some(Contact {
                        distance: (travelled + rest).clamp(0.0, cast.reach),
                        ..contact
                    }));
                }
                (side, last) = (contact.distance, travelled);
                gap -= doubt;
                let empty = distance - doubt;
                let safe = (empty * empty - waist * waist).sqrt().max(gap + GRAZE);
                step = to_plane.min(safe).min((blocked - travelled) / 2.0).max(gap);
            }
        }
        clear = travelled + gap;
        if clear > cast.reach || travelled == cast.reach {
            return Ok(None);
        }
        travelled = (travelled + step).min(cast.reach);
    }
    Err(too_far(cast))
}

/// Where the sphere touches between two distances whose answers differ in sign, the first being
/// `side`. A step goes that far through only if distances are overstated; more often the sphere
/// has passed the rim of a sheet, and touches nothing.
#[cold]
fn crossing(
    cast: &Cast,
    solid: &mut impl Advancing,
    side: f64,
    [mut before, mut after]: [f64; 2],
) -> Result<Option<Contact>> {
    while after - before > TOUCH {
        let (middle, reach) = (before.midpoint(after), after - before + cast.radius + ACCURACY);
        match solid.nearest(cast.at(middle), reach)? {
            None => return Ok(None),
            Some(near) if after - before <= 2.0 * TOUCH => {
                return Ok(Some(Contact { distance: middle, ..near }));
            }
            Some(near) if near.distance * side > 0.0 => before = middle,
            Some(_) => after = middle,
        }
    }
    Ok(None)
}

/// The error for a cast that ran out of steps.
#[cold]
pub(super) fn too_far(cast: &Cast) -> Error {
    Error::invalid(
        "reach",
        format_args!("is {} m, too far to skim along a surface; shorten it", cast.reach),
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::collide::Part;

    #[test]
    fn a_ray_stops_at_a_slab_whose_distance_is_overstated() {
        for excess in [5e-4, 3e-3, 0.2] {
            let slab = |point: DVec3, _| {
                let (to_top, to_bottom) = (point.y, -1.0 - point.y);
                let distance = to_top.max(to_bottom) + if point.y > 1.0 { excess } else { 0.0 };
                let face = point.with_y(if to_top > to_bottom { 0.0 } else { -1.0 });
                Ok(Some(Contact::new(face, DVec3::Y, distance, Part::Other)))
            };
            let ray = Cast::new([0.0, 3.0, 0.0], [0.0, -1.0, 0.0], 0.0, 10.0).unwrap();
            let hit = advance(&ray, slab).unwrap().unwrap();
            assert!((hit.distance - 3.0).abs() < 2.0 * TOUCH, "{hit:?} with {excess}");
        }
    }

    #[test]
    fn a_ray_passes_the_rim_of_a_sheet() {
        let sheet = |point: DVec3, reach: f64| {
            let near = DVec3::new(point.x.min(0.0), 0.0, point.z);
            let distance = near.distance(point).copysign(point.y);
            Ok((distance.abs() <= reach)
                .then(|| Contact::new(near, DVec3::Y, distance, Part::Other)))
        };
        let ray = Cast::new([0.002, 3.0, 0.0], [0.0, -1.0, 0.0], 0.0, 10.0).unwrap();
        assert_eq!(advance(&ray, sheet).unwrap(), None);
    }
}
