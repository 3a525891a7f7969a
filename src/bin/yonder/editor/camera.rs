//! The editor's free camera, and the mapping between the world and the screen.

use egui::{Pos2, Rect, vec2};
use glam::{DMat3, DVec3};
use yonder::{WORLD_LIMIT, World};

use crate::scene::Controls;
use crate::stage::Viewpoint;

/// Radians below the horizon, and metres, from which it first looks at something.
const FIRST_LOOK: (f64, f64) = (0.8, 260.0);
/// Radians: just short of straight up or down, where left and right lose their meaning.
const STEEPEST: f64 = 1.55;
/// Metres that it keeps above the ground, and the most that it rises.
const ALTITUDES: [f64; 2] = [1.5, 12_000.0];
/// Its speed in m/s is its altitude plus this, so that it crosses the view in about a second.
const LEAST_SPEED: f64 = 12.0;
const HURRY: f64 = 4.0;
/// Seconds of flight for each point that the wheel scrolls.
const WHEEL: f64 = 0.004;

#[derive(Clone, Copy)]
pub struct Camera {
    eye: DVec3,
    heading: f64,
    pitch: f64,
}

impl Camera {
    /// Looks down on `target`, facing the same way on the map as `forward`.
    pub fn over(target: DVec3, forward: DVec3) -> Self {
        let heading = libm::atan2(forward.x, forward.z);
        let camera = Self { eye: target, heading, pitch: -FIRST_LOOK.0 };
        Self { eye: target - camera.forward() * FIRST_LOOK.1, ..camera }
    }

    pub fn forward(&self) -> DVec3 {
        let ((sin, cos), (rise, run)) = (libm::sincos(self.heading), libm::sincos(self.pitch));
        DVec3::new(sin * run, rise, cos * run)
    }

    /// Flies for a frame. `lift` is from -1 to 1, and `scroll` in points.
    pub fn fly(
        &mut self,
        world: &World,
        controls: Controls,
        [lift, scroll]: [f64; 2],
        seconds: f64,
    ) {
        self.heading -= controls.look[0];
        self.pitch = (self.pitch - controls.look[1]).clamp(-STEEPEST, STEEPEST);
        let floor = |at: DVec3| world.ground(at.x, at.z).map_or(0.0, |ground| ground.height);
        let speed = (self.eye.y - floor(self.eye)).abs() + LEAST_SPEED;
        let (right, [sideways, ahead]) = (self.axes().x_axis, controls.steer);
        let way = right * sideways + DVec3::Y.cross(right) * ahead + DVec3::Y * lift;
        let seconds = seconds * if controls.hurry { HURRY } else { 1.0 };
        let eye = self.eye + (way * seconds + self.forward() * scroll * WHEEL) * speed;
        self.eye = eye.clamp(DVec3::splat(-WORLD_LIMIT), DVec3::splat(WORLD_LIMIT));
        let [lowest, highest] = ALTITUDES.map(|altitude| floor(self.eye) + altitude);
        self.eye.y = self.eye.y.clamp(lowest, highest);
    }

    pub fn viewpoint(&self) -> Viewpoint {
        Viewpoint::new(self.eye, self.forward())
    }

    pub fn onto(&self, screen: Rect) -> Projection {
        let spread = libm::tan(self.viewpoint().field_of_view / 2.0);
        let focal_length = f64::from(screen.height()) / 2.0 / spread;
        Projection { eye: self.eye, axes: self.axes(), screen, focal_length }
    }

    /// Right, down and forward.
    fn axes(&self) -> DMat3 {
        let forward = self.forward();
        let right = forward.cross(DVec3::Y).normalize();
        DMat3::from_cols(right, forward.cross(right), forward)
    }
}

/// A camera and the screen that it fills.
pub struct Projection {
    pub eye: DVec3,
    axes: DMat3,
    screen: Rect,
    /// In points.
    focal_length: f64,
}

impl Projection {
    /// Where `point` is drawn, unless it is out of the picture.
    pub fn place(&self, point: DVec3) -> Option<Pos2> {
        let local = self.axes.transpose() * (point - self.eye);
        let [x, y] = (local.truncate() * self.focal_length / local.z).as_vec2().into();
        Some(self.screen.center() + vec2(x, y))
            .filter(|at| local.z > 0.0 && self.screen.contains(*at))
    }

    pub fn forward(&self) -> DVec3 {
        self.axes.z_axis
    }

    /// The unit direction that is seen at `place`.
    pub fn direction(&self, place: Pos2) -> DVec3 {
        let away = place - self.screen.center();
        (self.axes * DVec3::new(away.x.into(), away.y.into(), self.focal_length)).normalize()
    }
}
