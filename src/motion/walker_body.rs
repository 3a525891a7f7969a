//! A capsule, as a column of overlapping spheres, and how it gets out of what it has moved into.
//!
//! What the lowest sphere can stand on lifts it straight up, so that it does not creep down slopes
//! and rolls over the edges of steps. Anything else is a wall, and pushes it aside.

use glam::DVec3;

use super::WalkerSettings;
use crate::collide::{Collider, Contact};
use crate::error::Result;

/// Metres of overlap left alone: well over rounding at 10⁹ m.
const SLOP: f64 = 1e-4;
/// In radii: how much thinner the sphere that feels for the ground is, so that it passes walls.
const SKIN: f64 = 0.03;
/// In radii: how far past an edge the top of a step is looked for.
const TOE: f64 = 0.06;
/// Pushes out of one surface into another before there counts as being no room.
const MAX_PUSHES: usize = 12;

pub(super) struct Body<'a, C: ?Sized> {
    pub collider: &'a C,
    pub settings: &'a WalkerSettings,
}

/// Where a capsule is and how it moves.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Stance {
    /// The centre of the lowest sphere.
    pub center: DVec3,
    pub velocity: DVec3,
    pub ground: Option<Contact>,
}

impl<C: Collider + ?Sized> Body<'_, C> {
    /// The stance after a move of under half a radius, or `None` if there is no room there.
    pub fn moved(&self, from: &Stance, stride: DVec3) -> Result<Option<Stance>> {
        let (radius, reach) = (self.settings.radius, self.settings.step_height);
        let footing = from.ground.map(|ground| ground.point[1]);
        let mut stance = Stance { center: from.center + stride, ground: None, ..*from };
        if !self.separate(&mut stance, footing)? {
            return Ok(None);
        }
        if footing.is_none() || stance.ground.is_some() {
            return Ok(Some(stance));
        }
        // It was walking, so it follows the ground down a step or a slope.
        let (skin, down) = (SKIN * radius, DVec3::NEG_Y.into());
        let reach = reach.max(stride.length() * libm::tan(self.settings.max_slope)) + 2.0 * skin;
        if let Some(below) =
            self.collider.sweep(stance.center.into(), down, radius - skin, reach)?
        {
            let mut lowered =
                Stance { center: stance.center - DVec3::Y * below.distance, ..stance };
            if self.separate(&mut lowered, footing)? && lowered.ground.is_some() {
                return Ok(Some(lowered));
            }
        }
        Ok(Some(stance))
    }

    /// Pushes the capsule out of everything, and says whether that worked. `footing` is the height
    /// of what it stood on.
    fn separate(&self, stance: &mut Stance, footing: Option<f64>) -> Result<bool> {
        let (radius, start) = (self.settings.radius, stance.center);
        let mut wall: Option<DVec3> = None;
        for _ in 0..MAX_PUSHES {
            let Some((sphere, contact)) = self.overlap(stance.center)? else {
                return Ok((stance.center - start).with_y(0.0).length() <= radius / 2.0);
            };
            let away = ((sphere - DVec3::from(contact.point)) * contact.distance.signum())
                .normalize_or(contact.normal.into());
            let may_land =
                sphere == stance.center && (footing.is_some() || stance.velocity.y <= 0.0);
            if may_land
                && let Some((lift, ground)) = self.foothold(sphere, contact, away, footing)?
            {
                stance.center.y += lift;
                (stance.velocity.y, stance.ground) = (0.0, Some(ground));
                continue;
            }
            // On foot it is turned aside by a steep face or a low roof, never lifted or pressed down.
            let level = away.with_y(0.0).try_normalize().filter(|_| footing.is_some());
            let mut push = level.unwrap_or(away);
            stance.velocity -= push * stance.velocity.dot(push).min(0.0);
            // In a sharp corner, go along the other wall instead of back into it.
            if let Some(other) = wall.replace(push).filter(|other| other.dot(push) < 0.0) {
                push = push.reject_from_normalized(other).normalize_or(push);
                let crease = other.cross(away).normalize_or_zero();
                stance.velocity = crease * stance.velocity.dot(crease);
            }
            stance.center += push * ((radius - contact.distance) / push.dot(away).max(0.1));
        }
        Ok(false)
    }

    /// The centre of the lowest sphere that overlaps something, and what.
    fn overlap(&self, center: DVec3) -> Result<Option<(DVec3, Contact)>> {
        let WalkerSettings { radius, height, .. } = *self.settings;
        let gaps = ((height - 2.0 * radius) / radius).ceil();
        for sphere in 0..=gaps as u32 {
            let sphere =
                center + DVec3::Y * ((height - 2.0 * radius) * f64::from(sphere) / gaps.max(1.0));
            if let Some(contact) = self.collider.nearest(sphere.into(), radius - SLOP)? {
                return Ok(Some((sphere, contact)));
            }
        }
        Ok(None)
    }

    /// If what the lowest sphere touches can be stood on: the lift that rests it there, and the ground.
    fn foothold(
        &self,
        center: DVec3,
        contact: Contact,
        away: DVec3,
        footing: Option<f64>,
    ) -> Result<Option<(f64, Contact)>> {
        let WalkerSettings { radius, step_height, max_slope, .. } = *self.settings;
        let (level_enough, point) = (libm::cos(max_slope) - 1e-9, DVec3::from(contact.point));
        let highest =
            footing.map_or(point.y + TOE * radius, |footing| footing + step_height + SLOP);
        // Exact for an edge; on a slope it falls a little short, and the next push does the rest.
        let lift_onto = |edge: DVec3| {
            let aside = (center - edge).with_y(0.0).length_squared();
            edge.y + (radius * radius - aside).max(0.0).sqrt() - center.y
        };
        if away.y >= level_enough {
            return Ok(Some((lift_onto(point), contact)));
        }
        if away.y < -SLOP || point.y > highest || (footing.is_none() && away.y < 0.2) {
            return Ok(None);
        }
        // An edge or a riser: look down on what lies just past it.
        let toe =
            (point - away.with_y(0.0).normalize_or_zero() * (TOE * radius)).with_y(highest + SLOP);
        let reach = toe.y - point.y + TOE * radius;
        let Some(top) = self.collider.ray(toe.into(), DVec3::NEG_Y.into(), reach)? else {
            return Ok(None);
        };
        let is_open = || {
            Ok(self
                .collider
                .nearest(toe.into(), 2.0 * TOE * radius)?
                .is_none_or(|near| near.distance > 0.0))
        };
        if top.normal[1] < level_enough || top.point[1] > highest || !is_open()? {
            return Ok(None);
        }
        let edge = point.with_y(top.point[1].max(point.y));
        Ok(Some((lift_onto(edge), Contact { point: edge.into(), normal: top.normal, ..contact })))
    }
}
