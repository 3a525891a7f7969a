//! The surfaces that a sphere touches: finding several with a query that names only the nearest,
//! and holding the sphere against them by sequential impulses (projected Gauss-Seidel).

use glam::DVec3;

use super::MarbleSettings;
use crate::collide::{Collider, Contact};
use crate::error::Result;

/// A surface nearer than this many radii counts as touched, so that rolling contact is unbroken.
const MARGIN: f64 = 0.02;
/// Metres of overlap left alone: well under the promised millimetre, well over rounding at 10⁹ m.
const SLOP: f64 = 1e-4;
/// Normals with a larger cosine than this (11°) belong to the same surface.
const SAME_SURFACE: f64 = 0.98;
/// A collider's normal is steadier than the direction to its point, and is used where the two
/// agree this well. At an edge they do not.
const NORMAL_AGREES: f64 = 0.9999;
/// Slower impacts than this, in m/s, do not bounce, which lets the bouncing end.
const BOUNCE_SPEED: f64 = 1.0;
/// Three surfaces fix a sphere; the fourth is for a corner on its way out.
const MAX_TOUCHES: usize = 4;
/// Pushes out of one surface into another before the sphere counts as stuck.
const MAX_PUSHES: usize = 12;
/// Enough for a wedge of 10°. One surface takes two or three.
const MAX_SWEEPS: usize = 400;
/// A sweep that changes less than this, in m or m/s, is the last.
const CONVERGED: f64 = 1e-8;
/// A solid ball's moment of inertia over mass × radius².
const INERTIA: f64 = 0.4;

/// One surface, as a plane.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Touch {
    pub contact: Contact,
    /// From the surface toward the centre, whichever side that is on.
    pub normal: DVec3,
    /// Metres of air between them; negative if they overlap.
    pub gap: f64,
    /// Whether it pushed in the last step. Only a new impact bounces.
    pressed: bool,
}

impl Touch {
    fn new(contact: Contact, from: DVec3, radius: f64) -> Self {
        let stated = DVec3::from(contact.normal) * contact.distance.signum();
        let direct = (from - DVec3::from(contact.point)).normalize_or(stated);
        let agrees = stated.dot(direct) > NORMAL_AGREES;
        Self {
            contact,
            normal: if agrees { stated } else { direct },
            gap: contact.distance.abs() - radius,
            pressed: false,
        }
    }

    fn is_like(&self, other: &Self) -> bool {
        self.normal.dot(other.normal) > SAME_SURFACE
    }
}

/// Everything that a sphere touches in one place.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(super) struct Touches([Option<Touch>; MAX_TOUCHES]);

impl Touches {
    /// How far from the centre to look for surfaces.
    pub fn reach(radius: f64) -> f64 {
        radius * (1.0 + MARGIN)
    }

    pub fn iter(&self) -> impl Iterator<Item = &Touch> {
        self.0.iter().flatten()
    }

    /// Moves a sphere at `center` out of everything that it overlaps, and finds what it then
    /// touches, given that it touched `self` just before. `None` if there is no room for it.
    pub fn follow(
        &self,
        collider: &(impl Collider + ?Sized),
        mut center: DVec3,
        radius: f64,
    ) -> Result<Option<(DVec3, Self)>> {
        let start = center;
        let mut found = Self::default();
        for _ in 0..MAX_PUSHES {
            let Some(contact) = collider.nearest(center.into(), Self::reach(radius))? else {
                return Ok(Some((center, Self::default())));
            };
            let nearest = Touch::new(contact, center, radius);
            found.insert(nearest);
            if nearest.gap >= -SLOP {
                found.recover(self, collider, center, radius)?;
                return Ok(Some((center, found)));
            }
            center += found.separate();
            // A longer push could carry the centre through a thin wall.
            if center.distance(start) > radius / 2.0 {
                break;
            }
        }
        Ok(None)
    }

    /// The nearest surface hides the others, so look again toward each one touched `before`.
    fn recover(
        &mut self,
        before: &Self,
        collider: &(impl Collider + ?Sized),
        center: DVec3,
        radius: f64,
    ) -> Result<()> {
        for old in before.iter() {
            if !self.iter().any(|touch| touch.is_like(old)) {
                let probe = center - old.normal * (radius / 2.0);
                if let Some(contact) = collider.nearest(probe.into(), radius * 0.6)? {
                    let mut touch = Touch::new(contact, probe, radius);
                    touch.gap += (center - probe).dot(touch.normal);
                    if touch.is_like(old) && !self.iter().any(|known| known.is_like(&touch)) {
                        self.insert(touch);
                    }
                }
            }
        }
        for slot in &mut self.0 {
            slot.take_if(|touch| touch.gap > radius * MARGIN);
            if let Some(touch) = slot {
                touch.pressed = before.iter().any(|old| old.pressed && old.is_like(touch));
            }
        }
        Ok(())
    }

    /// Replaces the same surface, or else fills a free slot, or else evicts the farthest.
    fn insert(&mut self, touch: Touch) {
        let claim = |slot: &Option<Touch>| match slot {
            Some(known) if known.is_like(&touch) => f64::INFINITY,
            Some(known) => known.gap,
            None => f64::MAX,
        };
        let slots = self.0.iter_mut();
        if let Some(slot) = slots.max_by(|a, b| claim(a).total_cmp(&claim(b))) {
            *slot = Some(touch);
        }
    }

    /// The move that clears every plane. The gaps are updated as if it were made.
    fn separate(&mut self) -> DVec3 {
        let mut shift = DVec3::ZERO;
        for _ in 0..MAX_SWEEPS {
            let mut deepest = 0.0_f64;
            for touch in self.iter() {
                let depth = (-touch.gap - shift.dot(touch.normal)).max(0.0);
                shift += touch.normal * depth;
                deepest = deepest.max(depth);
            }
            if deepest < CONVERGED {
                break;
            }
        }
        for touch in self.0.iter_mut().flatten() {
            touch.gap += shift.dot(touch.normal);
        }
        shift
    }

    /// Applies support, bounce, friction and rolling resistance for the next `seconds`.
    /// `rim` is the angular velocity times the radius.
    pub fn resist(
        &mut self,
        velocity: &mut DVec3,
        rim: &mut DVec3,
        settings: &MarbleSettings,
        seconds: f64,
    ) {
        let mut holds = self
            .0
            .map(|slot| slot.map(|touch| Hold::new(&touch, *velocity, settings.bounce, seconds)));
        for _ in 0..MAX_SWEEPS {
            let changes = holds.iter_mut().flatten();
            let change: f64 = changes.map(|hold| hold.apply(velocity, rim, settings)).sum();
            if change < CONVERGED {
                break;
            }
        }
        for (touch, hold) in self.0.iter_mut().flatten().zip(holds.iter().flatten()) {
            touch.pressed = hold.support > 0.0;
        }
    }
}

/// The impulses that one surface has given so far in this step, per unit of mass.
struct Hold {
    normal: DVec3,
    /// The lowest speed along the normal that the surface allows.
    floor: f64,
    support: f64,
    friction: DVec3,
    rolling: DVec3,
}

impl Hold {
    fn new(touch: &Touch, velocity: DVec3, bounce: f64, seconds: f64) -> Self {
        let closing = -velocity.dot(touch.normal);
        let to_touch = (touch.gap - SLOP).max(0.0) / seconds;
        let bounces = bounce > 0.0 && !touch.pressed && closing > BOUNCE_SPEED.max(to_touch);
        Self {
            normal: touch.normal,
            floor: if bounces { bounce * closing } else { -to_touch },
            support: 0.0,
            friction: DVec3::ZERO,
            rolling: DVec3::ZERO,
        }
    }

    /// Corrects each impulse in turn, and says by how much in all.
    fn apply(&mut self, velocity: &mut DVec3, rim: &mut DVec3, settings: &MarbleSettings) -> f64 {
        let normal = self.normal;
        let push = (self.floor - velocity.dot(normal)).max(-self.support);
        self.support += push;
        *velocity += normal * push;

        let limit = settings.rolling_resistance * self.support;
        let brake = add_within(&mut self.rolling, -*rim * INERTIA, limit);
        *rim += brake / INERTIA;

        let slip = velocity.reject_from_normalized(normal) + normal.cross(*rim);
        let limit = settings.friction * self.support;
        let rub = add_within(&mut self.friction, -slip / (1.0 + 1.0 / INERTIA), limit);
        *velocity += rub;
        *rim += rub.cross(normal) / INERTIA;
        push.abs() + (brake.abs() + rub.abs()).element_sum()
    }
}

/// Adds as much of `wanted` to `total` as keeps it within `limit`, and returns that much.
fn add_within(total: &mut DVec3, wanted: DVec3, limit: f64) -> DVec3 {
    let before = *total;
    *total = (before + wanted).clamp_length_max(limit);
    *total - before
}
