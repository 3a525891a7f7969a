//! The world as a played marble feels it: it skims over lakes, which are dull to cross on the bed.

use glam::DVec3;
use yonder::{Collider, Contact, Part, Result, World};

/// Metres that the marble dips into the water.
const DRAUGHT: f64 = 0.1;

pub struct Afloat<'a> {
    pub world: &'a World,
    /// The height of a floor that is solid from above only.
    floor: Option<f64>,
}

impl<'a> Afloat<'a> {
    pub fn new(world: &'a World) -> Self {
        Self { world, floor: world.water_level().map(|level| level - DRAUGHT) }
    }

    /// The world alone, exactly as `yonder probe` answers for it.
    pub fn drained(world: &'a World) -> Self {
        Self { world, floor: None }
    }

    /// `found`, or the floor if a sphere that moves along the unit `direction` meets that first.
    fn or_floor(
        &self,
        found: Option<Contact>,
        [from, direction]: [DVec3; 2],
        radius: f64,
        reach: f64,
    ) -> Option<Contact> {
        let Some(floor) = self.floor.filter(|floor| from.y > *floor && direction.y < 0.0) else {
            return found;
        };
        let distance = (from.y - floor - radius).max(0.0) / -direction.y;
        if distance > found.map_or(reach, |contact| contact.distance) {
            return found;
        }
        let point = (from + direction * distance).with_y(floor);
        Some(Contact::new(point, DVec3::Y, distance, Part::Other))
    }
}

impl Collider for Afloat<'_> {
    fn nearest(&self, point: [f64; 3], reach: f64) -> Result<Option<Contact>> {
        let found = self.world.nearest(point, reach)?;
        Ok(self.or_floor(found, [point.into(), DVec3::NEG_Y], 0.0, reach))
    }

    fn sweep(
        &self,
        origin: [f64; 3],
        direction: [f64; 3],
        radius: f64,
        reach: f64,
    ) -> Result<Option<Contact>> {
        let found = self.world.sweep(origin, direction, radius, reach)?;
        Ok(self.or_floor(found, [origin.into(), DVec3::from(direction).normalize()], radius, reach))
    }
}
