//! What a marble is made of, and how it handles.

use crate::error::{Result, check_range};

/// How a [`Marble`](super::Marble) rolls and steers.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct MarbleSettings {
    /// Metres, 0.01 to 100. A small marble needs more queries at speed. 0.5 by default.
    pub radius: f64,
    /// Downward m/s², 0 to 1,000. Too low: it floats off every crest. 9.81 by default.
    pub gravity: f64,
    /// The share of its speed that a head-on impact gives back, 0 to 1. Too high: it never lands.
    /// 0.3 by default.
    pub bounce: f64,
    /// Coulomb friction, 0 to 10. Too low: it slides instead of rolling. 0.9 by default.
    pub friction: f64,
    /// The steepest slope, as rise over run, on which it comes to rest; 0 to 1.
    /// Too high: it stops dead when let go. 0.04 by default.
    pub rolling_resistance: f64,
    /// Air resistance in m/s² per (m/s)², 0 to 1. Top speed on the level is about √(drive / drag).
    /// 0.002 by default.
    pub drag: f64,
    /// The m/s² that full steering gives on the ground, 0 to 10,000. Too low: it cannot climb.
    /// 14 by default.
    pub drive: f64,
    /// Radians a second by which full steering turns its path, 0 to 20. At 0 only `drive` turns it,
    /// which feels like ice at speed. 0.9 by default.
    pub turn_rate: f64,
    /// The share of `drive` and `turn_rate` left in the air, 0 to 1. 0.3 by default.
    pub air_control: f64,
    /// The m/s at which a jump leaves the ground, 0 to 1,000. 7 by default.
    pub jump_speed: f64,
    /// How many times stronger gravity is in a dive, 1 to 100. 4 by default.
    pub dive: f64,
    /// Pull toward the ground in m/s² per (m/s)², 0 to 1. It stays on a crest of radius
    /// 1 / `downforce` at any speed. Too high: rolling resistance eats its speed. 0 by default.
    pub downforce: f64,
}

impl Default for MarbleSettings {
    fn default() -> Self {
        Self {
            radius: 0.5,
            gravity: 9.81,
            bounce: 0.3,
            friction: 0.9,
            rolling_resistance: 0.04,
            drag: 0.002,
            drive: 14.0,
            turn_rate: 0.9,
            air_control: 0.3,
            jump_speed: 7.0,
            dive: 4.0,
            downforce: 0.0,
        }
    }
}

impl MarbleSettings {
    pub(super) fn checked(self) -> Result<Self> {
        for (name, value, range) in [
            ("radius", self.radius, 0.01..=100.0),
            ("gravity", self.gravity, 0.0..=1e3),
            ("bounce", self.bounce, 0.0..=1.0),
            ("friction", self.friction, 0.0..=10.0),
            ("rolling_resistance", self.rolling_resistance, 0.0..=1.0),
            ("drag", self.drag, 0.0..=1.0),
            ("drive", self.drive, 0.0..=1e4),
            ("turn_rate", self.turn_rate, 0.0..=20.0),
            ("air_control", self.air_control, 0.0..=1.0),
            ("jump_speed", self.jump_speed, 0.0..=1e3),
            ("dive", self.dive, 1.0..=100.0),
            ("downforce", self.downforce, 0.0..=1.0),
        ] {
            check_range(name, value, range)?;
        }
        Ok(self)
    }
}
