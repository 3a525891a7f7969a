//! Collision against everything in a world.

use glam::{DVec3, Vec3Swizzles};

use super::World;
use crate::collide::{Cast, Collider, Contact, check_nearest};
use crate::error::{Result, catch_panic, check_point};
use crate::surface::{Numbers, Rect};
use crate::terrain::{Ground, HeightGrid};

/// What a panic during a query is blamed on: nothing else in a world is the user's code.
pub(super) const CULPRIT: &str = "the terrain function";

/// Metres of reach beyond which it pays to ask the height of the ground before the structures.
const NEAR: f64 = 32.0;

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

    /// Whether a point is in the ground, or there is none to tell by.
    pub(super) fn is_buried(&self, point: DVec3) -> bool {
        let ground = self.landscape.as_ref().and_then(|land| land.ground(point.x, point.z).ok());
        ground.is_none_or(|ground| point.y < ground.height)
    }

    /// Asks some of the structures, within what is left of `reach`, and gives the best answer.
    #[inline]
    fn ask_structures(
        &self,
        numbers: Numbers,
        from: DVec3,
        reach: f64,
        ask: impl Fn(&dyn Collider, f64) -> Result<Option<Contact>>,
    ) -> Result<Option<Contact>> {
        let mut best = None;
        for placed in numbers.map(|number| &self.structures[number]) {
            let collider = placed.structure.collider(from, &|| self.is_buried(from));
            let Some(mut contact) = ask(collider, shortened(reach, best))? else {
                continue;
            };
            if let Some(place) = &mut contact.track {
                place.index = placed.number;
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
            let around =
                |reach| self.earthworks.index().overlapping(&Rect::around(checked.xz(), reach));
            let (mut near, mut within) = (around(reach), reach);
            if let Some(landscape) =
                self.landscape.as_ref().filter(|_| reach > NEAR && !near.is_empty())
            {
                within =
                    reach.min((checked.y - landscape.ground(checked.x, checked.z)?.height).abs());
                near = around(within);
            }
            // A deck is quicker to find than the ground under it, and then spares that search.
            let best = self
                .ask_structures(near, checked, within, |each, reach| each.nearest(point, reach))?;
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
            let cast = Cast { reach: shortened(reach, ground), ..cast };
            let index = self.earthworks.index();
            let near = index.overlapping_where(&cast.area(0.0), |rect| cast.passes(rect));
            let best = self.ask_structures(near, cast.origin, cast.reach, |each, reach| {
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
