//! A sweep made of nearest-point queries, by conservative advancement: move by the free distance
//! and ask again. Near the surface, aim for the tangent plane, so that a glancing hit is exact too.

use glam::DVec3;

use super::{Cast, Contact};
use crate::error::{Error, Result, WORLD_LIMIT};

/// Metres within which a sphere counts as touching.
const TOUCH: f64 = 2e-5;
/// Metres by which a passing sphere may graze a surface unnoticed.
const GRAZE: f64 = 5e-4;
/// Nearest-point queries get dearer with their reach, so open space is crossed in strides.
const STRIDE: f64 = 32.0;
/// Enough to slide a ray along a wall for a kilometre, one millimetre from it.
const MAX_STEPS: u32 = 2_000_000;

/// Moves the sphere of `cast` until `nearest(point, reach)` says that it touches.
pub(crate) fn advance(
    cast: &Cast,
    mut nearest: impl FnMut(DVec3, f64) -> Result<Option<Contact>>,
) -> Result<Option<Contact>> {
    let mut travelled = 0.0;
    let mut side = 0.0;
    for _ in 0..MAX_STEPS {
        let center = cast.at(travelled);
        if center.abs().max_element() > WORLD_LIMIT {
            return Ok(None);
        }
        let look = STRIDE.min(cast.reach - travelled + TOUCH);
        let step = match nearest(center, look + cast.radius)? {
            None => look,
            Some(contact) => {
                let distance = contact.distance.abs();
                let gap = distance - cast.radius;
                // A change of side at no distance is a ray that has just gone through.
                let crossed = side * contact.distance < 0.0 && distance <= GRAZE;
                if gap <= TOUCH || crossed {
                    return Ok(Some(Contact {
                        distance: travelled,
                        ..contact
                    }));
                }
                side = contact.distance;
                let closing = (DVec3::from(contact.point) - center).dot(cast.direction) / distance;
                let to_plane = if closing > 0.0 {
                    gap / closing
                } else {
                    f64::INFINITY
                };
                to_plane.clamp(gap, gap + GRAZE)
            }
        };
        travelled += step;
        if travelled > cast.reach {
            return Ok(None);
        }
    }
    let problem = format_args!(
        "is {} m, too far to skim along a surface; shorten it",
        cast.reach
    );
    Err(Error::invalid("reach", problem))
}
