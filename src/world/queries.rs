//! Collision against everything in a world.

use glam::Vec3Swizzles;

use super::World;
use super::structure::Structure;
use crate::collide::{Cast, Collider, Contact, check_nearest};
use crate::error::{Result, catch_panic, check_point};
use crate::surface::{Numbers, Rect};
use crate::terrain::{Ground, HeightGrid};

/// What a panic during a query is blamed on: nothing else in a world is the user's code.
pub(super) const CULPRIT: &str = "the terrain function";

/// Metres within which structures are asked for their nearest point before the ground is.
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

    /// Asks some of the structures, within what is left of `reach`, and gives the best answer.
    #[inline]
    fn ask_structures(
        &self,
        numbers: Numbers,
        reach: f64,
        ask: impl Fn(&dyn Structure, f64) -> Result<Option<Contact>>,
    ) -> Result<Option<Contact>> {
        let mut best = None;
        for placed in numbers.map(|number| &self.structures[number]) {
            let Some(mut contact) = ask(&*placed.structure, shortened(reach, best))? else {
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
            let ask = |reach: f64| {
                let near = self.earthworks.index().overlapping(&Rect::around(checked.xz(), reach));
                self.ask_structures(near, reach, |each, reach| each.nearest(point, reach))
            };
            let Some(landscape) = &self.landscape else { return ask(reach) };
            let near = ask(reach.min(NEAR))?;
            let best = nearer(near, landscape.nearest(checked, shortened(reach, near))?);
            let left = shortened(reach, best);
            Ok(if left > NEAR { nearer(ask(left)?, best) } else { best })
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
            let best = self.ask_structures(near, cast.reach, |each, reach| {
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
