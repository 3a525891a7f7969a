//! A third-person camera on a boom. It rises to see over what is in the way, and shortens the boom
//! at once where that is not enough.

use std::f64::consts::{PI, TAU};

use glam::DVec3;

use crate::collide::Collider;
use crate::error::{Result, check_point, check_range};

/// Seconds after the player orbits in which the camera stays where it was put.
const HANDS_OFF: f64 = 1.5;
/// The m/s at which swinging and pulling back are at half strength.
const HALF_SWING_SPEED: f64 = 8.0;
const HALF_PULL_BACK_SPEED: f64 = 40.0;
/// The extra pitches, in radians, tried in turn for a clear view.
const LIFTS: [f64; 6] = [0.0, 0.08, 0.18, 0.32, 0.5, 0.75];
/// How quickly, per second, the boom rises, and sinks or lengthens again.
const RISE_RATE: f64 = 7.0;
const RELAX_RATE: f64 = 1.8;

/// How a [`FollowCamera`] moves.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct FollowSettings {
    /// Metres from a target at rest, 0.1 to 1,000. 5.5 by default.
    pub distance: f64,
    /// Metres added to that at very high speed, 0 to 1,000. 5 by default.
    pub pull_back: f64,
    /// Radians above the target at the start, within `pitch_limit`. 0.28 by default.
    pub pitch: f64,
    /// Radians that it may orbit above or below the target, 0 to 1.55. 1.4 by default.
    pub pitch_limit: f64,
    /// How quickly, per second, it swings behind the direction of travel; 0 (never) to 100.
    /// Too high: steering sideways spins the view. 2 by default.
    pub swing_rate: f64,
    /// Metres kept between the eye and anything solid, 0.001 to 100. Keep it over your near plane,
    /// and under the target's radius, or the boom has no room to start. 0.25 by default.
    pub clearance: f64,
}

impl Default for FollowSettings {
    fn default() -> Self {
        Self {
            distance: 5.5,
            pull_back: 5.0,
            pitch: 0.28,
            pitch_limit: 1.4,
            swing_rate: 2.0,
            clearance: 0.25,
        }
    }
}

/// A camera that follows a target, and always has a clear line to it.
#[derive(Debug, Clone, PartialEq)]
pub struct FollowCamera {
    settings: FollowSettings,
    heading: f64,
    pitch: f64,
    /// Radians added to `pitch` to see over the ground.
    lift: f64,
    /// `None` before the first update, which does not ease.
    length: Option<f64>,
    seconds_since_orbit: f64,
    eye: DVec3,
}

impl FollowCamera {
    /// A camera that looks along `heading`. It has a place after its first [`update`](Self::update).
    pub fn new(heading: f64, settings: FollowSettings) -> Result<Self> {
        check_range("distance", settings.distance, 0.1..=1e3)?;
        check_range("pull_back", settings.pull_back, 0.0..=1e3)?;
        check_range("swing_rate", settings.swing_rate, 0.0..=100.0)?;
        check_range("clearance", settings.clearance, 0.001..=100.0)?;
        let limit = check_range("pitch_limit", settings.pitch_limit, 0.0..=1.55)?;
        Ok(Self {
            settings,
            heading: wrapped(check_range("heading", heading, -1e9..=1e9)?),
            pitch: check_range("pitch", settings.pitch, -limit..=limit)?,
            lift: 0.0,
            length: None,
            seconds_since_orbit: HANDS_OFF,
            eye: DVec3::ZERO,
        })
    }

    /// Turns the view to the `right` and `down`, in radians, as a mouse does.
    pub fn orbit(&mut self, right: f64, down: f64) -> Result<()> {
        check_range("right", right, -1e9..=1e9)?;
        check_range("down", down, -1e9..=1e9)?;
        if right != 0.0 || down != 0.0 {
            let limit = self.settings.pitch_limit;
            self.heading = wrapped(self.heading - right);
            self.pitch = (self.pitch + down).clamp(-limit, limit);
            self.seconds_since_orbit = 0.0;
        }
        Ok(())
    }

    /// Follows `target` through a frame of `seconds`.
    pub fn update(
        &mut self,
        collider: &(impl Collider + ?Sized),
        target: impl Into<[f64; 3]>,
        velocity: impl Into<[f64; 3]>,
        seconds: f64,
    ) -> Result<()> {
        let target = check_point("target", target.into())?;
        let velocity = DVec3::from(velocity.into());
        let speed = check_range("velocity", velocity.length(), 0.0..=1e9)?;
        check_range("seconds", seconds, 0.0..=f64::MAX)?;
        self.swing(velocity, seconds);

        let settings = self.settings;
        let wanted =
            settings.distance + settings.pull_back * speed / (speed + HALF_PULL_BACK_SPEED);
        let room = |boom: DVec3, length: f64| -> Result<f64> {
            let hit = collider.sweep(target, boom.into(), settings.clearance, length)?;
            Ok(hit.map_or(length, |contact| contact.distance))
        };
        let (mut best_lift, mut best_room) = (0.0, 0.0);
        for lift in LIFTS {
            let room = room(self.boom(lift), wanted)?;
            // Under a roof nothing is gained by rising, so a lift has to earn its place.
            if room == wanted || room > best_room * 1.25 {
                (best_lift, best_room) = (lift, room);
            }
            if room == wanted {
                break;
            }
        }
        let rising = best_lift > self.lift;
        let rate = if rising { RISE_RATE } else { RELAX_RATE };
        let (lift, length) = match self.length {
            None => (best_lift, wanted),
            Some(length) => (
                self.lift + (best_lift - self.lift) * eased(rate, seconds),
                length + (wanted - length) * eased(RELAX_RATE, seconds),
            ),
        };
        let length = room(self.boom(lift), length)?;
        (self.lift, self.length) = (lift, Some(length));
        self.eye = DVec3::from(target) + self.boom(lift) * length;
        Ok(())
    }

    /// Where the camera is.
    pub fn eye(&self) -> [f64; 3] {
        self.eye.into()
    }

    /// The unit direction from the eye to the target.
    pub fn forward(&self) -> [f64; 3] {
        (-self.boom(self.lift)).into()
    }

    /// Which way it faces on the map, for [`MarbleInput::heading`](super::MarbleInput::heading).
    pub fn heading(&self) -> f64 {
        self.heading
    }

    fn swing(&mut self, velocity: DVec3, seconds: f64) {
        self.seconds_since_orbit += seconds;
        if self.seconds_since_orbit >= HANDS_OFF {
            let speed = libm::hypot(velocity.x, velocity.z);
            let behind = wrapped(libm::atan2(velocity.x, velocity.z) - self.heading);
            // Rolling straight at the camera is reversing: swinging then would flip the controls.
            let forwardness = (1.0 + libm::cos(behind)).min(1.0);
            let rate = self.settings.swing_rate * forwardness * speed / (speed + HALF_SWING_SPEED);
            self.heading = wrapped(self.heading + behind * eased(rate, seconds));
        }
    }

    /// The unit direction from the target to the eye.
    fn boom(&self, lift: f64) -> DVec3 {
        let (rise, run) = libm::sincos((self.pitch + lift).min(self.settings.pitch_limit));
        let (sin, cos) = libm::sincos(self.heading);
        DVec3::new(-sin * run, rise, -cos * run)
    }
}

/// The share of the way covered in `seconds`, the same whatever the frame rate.
fn eased(rate: f64, seconds: f64) -> f64 {
    1.0 - libm::exp(-rate * seconds)
}

fn wrapped(angle: f64) -> f64 {
    (angle + PI).rem_euclid(TAU) - PI
}
