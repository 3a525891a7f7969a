//! The player in each kind of world: rolling over land, racing on a track, walking the terminal.

mod afloat;
mod autopilot;
mod body;
mod lookout;
mod player;
mod racer;
mod rambler;
mod start;

pub use body::Controls;
pub use player::Player;

use glam::DVec3;

use crate::world_args::Start;

/// The heading of a direction: radians from +Z toward +X.
fn heading_of(direction: DVec3) -> f64 {
    libm::atan2(direction.x, direction.z)
}

/// The level unit vector along a heading.
fn along(heading: f64) -> DVec3 {
    let (sin, cos) = libm::sincos(heading);
    DVec3::new(sin, 0.0, cos)
}

/// The shortest turn from one heading to another.
fn turn_between(from: f64, to: f64) -> f64 {
    libm::remainder(to - from, std::f64::consts::TAU)
}
