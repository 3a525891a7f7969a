//! Collision against everything in a world.

use super::World;
use super::structure::Structure;
use crate::collide::{Cast, Collider, Contact, check_nearest};
use crate::error::{Result, catch_panic, check_point};
use crate::surface::Rect;
use crate::terrain::{Ground, HeightGrid};

/// What a panic during a query is blamed on: nothing else in a world is the user's code.
pub(super) const CULPRIT: &str = "the terrain function";

impl World {
    /// The terrain at a place on the map, with its edits and earthworks.
    #[inline]
    pub fn ground(&self, x: f64, z: f64) -> Result<Ground> {
        check_point("point", [x, z])?;
        catch_panic(CULPRIT, || self.landscape()?.ground(x, z))
    }

    /// The terrain's heights every `step` metres (0.001 to 10⁶), from the lowest corner of `area`
    /// until it is covered, for a physics engine's height field. Up to 8,192 samples a side.
    pub fn height_grid(&self, area: Rect, step: f64) -> Result<HeightGrid> {
        catch_panic(CULPRIT, || self.landscape()?.height_grid(area, step))
    }

    /// The nearest point of any surface, to 1 mm, if one is within `reach` (0 to 10⁶ m).
    /// Like every query it needs no chunk, and allocates only on a new stretch of the terminal.
    ///
    /// A point that is buried deeper than `reach` gives `None` too; [`ground`](Self::ground) tells.
    #[inline]
    pub fn nearest(&self, point: impl Into<[f64; 3]>, reach: f64) -> Result<Option<Contact>> {
        Collider::nearest(self, point.into(), reach)
    }

    /// The first point of any surface along a ray, as in [`Collider::ray`].
    #[inline]
    pub fn ray(
        &self,
        origin: impl Into<[f64; 3]>,
        direction: impl Into<[f64; 3]>,
        reach: f64,
    ) -> Result<Option<Contact>> {
        self.sweep(origin, direction, 0.0, reach)
    }

    /// The first point that a moving sphere touches, as in [`Collider::sweep`].
    #[inline]
    pub fn sweep(
        &self,
        origin: impl Into<[f64; 3]>,
        direction: impl Into<[f64; 3]>,
        radius: f64,
        reach: f64,
    ) -> Result<Option<Contact>> {
        Collider::sweep(self, origin.into(), direction.into(), radius, reach)
    }

    /// Asks each structure, within what is left of `reach`, and gives the best answer.
    #[inline]
    fn ask_structures(
        &self,
        reach: f64,
        ask: impl Fn(&dyn Structure, f64) -> Result<Option<Contact>>,
    ) -> Result<Option<Contact>> {
        let mut best = None;
        for (at, placed) in self.structures.iter().enumerate() {
            let Some(mut contact) = ask(&*placed.structure, shortened(reach, best))? else {
                continue;
            };
            if let Some(place) = &mut contact.track {
                let kinds = self.structures[..at].iter().map(|other| other.as_any().type_id());
                place.index = kinds.filter(|&kind| kind == placed.as_any().type_id()).count();
            }
            best = nearer(best, Some(contact));
        }
        Ok(best)
    }
}

#[inline]
fn shortened(reach: f64, best: Option<Contact>) -> f64 {
    best.map_or(reach, |best| best.distance.abs().min(reach))
}

/// On a tie the first wins, so that a deck that lies on the ground is what is touched.
#[inline]
fn nearer(first: Option<Contact>, second: Option<Contact>) -> Option<Contact> {
    match (first, second) {
        (Some(first), Some(second)) if second.distance.abs() < first.distance.abs() => Some(second),
        _ => first.or(second),
    }
}

impl Collider for World {
    fn nearest(&self, point: [f64; 3], reach: f64) -> Result<Option<Contact>> {
        let checked = check_nearest(point, reach)?;
        catch_panic(CULPRIT, || {
            let best = self.ask_structures(reach, |each, reach| each.nearest(point, reach))?;
            let Some(landscape) = &self.landscape else { return Ok(best) };
            Ok(nearer(best, landscape.nearest(checked, shortened(reach, best))?))
        })
    }

    fn sweep(
        &self,
        origin: [f64; 3],
        direction: [f64; 3],
        radius: f64,
        reach: f64,
    ) -> Result<Option<Contact>> {
        let cast = Cast::new(origin, direction, radius, reach)?;
        catch_panic(CULPRIT, || {
            // The ground is quick to cast at, and usually ends the cast.
            let ground = self.landscape.as_ref().map_or(Ok(None), |land| land.cast(&cast))?;
            let best = self.ask_structures(shortened(reach, ground), |each, reach| {
                if radius == 0.0 {
                    each.ray(origin, direction, reach)
                } else {
                    each.sweep(origin, direction, radius, reach)
                }
            })?;
            Ok(nearer(best, ground))
        })
    }
}
