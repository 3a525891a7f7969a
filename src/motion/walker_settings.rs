//! The build and gait of a walker.

use crate::error::{Result, check_range};

/// The highest speed on the ground, in m/s.
const MAX_PACE: f64 = 200.0;

/// How a [`Walker`](super::Walker) is built and moves.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct WalkerSettings {
    /// Metres, 0.05 to 10. Too high: it sticks in doorways. 0.3 by default.
    pub radius: f64,
    /// Metres from the feet to the top of the head, 2 to 16 times the radius. 1.8 by default.
    pub height: f64,
    /// Metres from the feet to the eye, up to the height. 1.66 by default.
    pub eye_height: f64,
    /// The highest step that it takes in its stride, up to half the height, in metres.
    /// Too high: it walks over benches and railings. 0.35 by default.
    pub step_height: f64,
    /// The steepest ground that it stands on, 0 to 1.4 radians. It slides down anything steeper.
    /// 50° by default.
    pub max_slope: f64,
    /// The m/s of full stick, 0 to 200. 2.6 by default.
    pub walk_speed: f64,
    /// The same when running. 6.5 by default.
    pub run_speed: f64,
    /// How quickly it takes up the speed asked for, 0.1 to 1,000 per second. Too low: like ice.
    /// 14 by default.
    pub response: f64,
    /// The share of `response` left in the air, 0 to 1. 0.15 by default.
    pub air_control: f64,
    /// The m/s at which a jump leaves the ground, 0 to 100. Too high: it clears railings.
    /// 3.6 by default.
    pub jump_speed: f64,
    /// Downward m/s², 0 to 1,000. 14 by default.
    pub gravity: f64,
}

impl Default for WalkerSettings {
    fn default() -> Self {
        Self {
            radius: 0.3,
            height: 1.8,
            eye_height: 1.66,
            step_height: 0.35,
            max_slope: 50_f64.to_radians(),
            walk_speed: 2.6,
            run_speed: 6.5,
            response: 14.0,
            air_control: 0.15,
            jump_speed: 3.6,
            gravity: 14.0,
        }
    }
}

impl WalkerSettings {
    pub(super) fn checked(self) -> Result<Self> {
        check_range("radius", self.radius, 0.05..=10.0)?;
        check_range("height", self.height, 2.0 * self.radius..=16.0 * self.radius)?;
        check_range("eye_height", self.eye_height, 0.0..=self.height)?;
        check_range("step_height", self.step_height, 0.0..=self.height / 2.0)?;
        check_range("max_slope", self.max_slope, 0.0..=1.4)?;
        check_range("walk_speed", self.walk_speed, 0.0..=MAX_PACE)?;
        check_range("run_speed", self.run_speed, 0.0..=MAX_PACE)?;
        check_range("response", self.response, 0.1..=1e3)?;
        check_range("air_control", self.air_control, 0.0..=1.0)?;
        check_range("jump_speed", self.jump_speed, 0.0..=100.0)?;
        check_range("gravity", self.gravity, 0.0..=1e3)?;
        Ok(self)
    }
}
