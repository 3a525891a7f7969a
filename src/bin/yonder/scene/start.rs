//! Where a player begins.

use glam::DVec3;
use yonder::{Result, World};

use super::lookout::{best_view, lookout};
use super::{Start, heading_of};

impl Start {
    /// The point of the surface to stand on, its normal, and the heading to face.
    pub(super) fn footing(self, world: &World, track: usize) -> Result<(DVec3, DVec3, f64)> {
        let (point, up, forward) = match (self, world.track(track), world.terminal()) {
            (Self::Track(station), Some(road), _) => {
                let frame = road.at(station)?;
                (frame.point, frame.up, frame.forward)
            }
            (Self::Terminal(station), _, Some(building)) => {
                let place = building.floor_at(station, 1)?;
                (place.point, place.up, place.forward)
            }
            (start, ..) => {
                let [x, z] = match start {
                    Self::Land(Some(place)) => place,
                    _ => lookout(world)?,
                };
                let ground = world.ground(x, z)?;
                let point = DVec3::new(x, ground.height, z);
                return Ok((point, ground.normal.into(), best_view(world, point)?.heading));
            }
        };
        Ok((point.into(), up.into(), heading_of(forward.into())))
    }
}
