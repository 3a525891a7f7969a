//! What the player is: a marble with a camera behind it, or a walker seen from within.

use glam::DVec3;
use yonder::motion::{
    FollowCamera, FollowSettings, Marble, MarbleInput, MarbleSettings, Walker, WalkerInput,
    WalkerSettings,
};
use yonder::{Result, World};

use super::afloat::Afloat;
use super::along;
use crate::stage::Viewpoint;

/// Radians that a walker may look up or down.
const PITCH_LIMIT: f64 = 1.5;
/// Metres: indoors the marble has to fit wherever the walker does.
const INDOOR_RADIUS: f64 = 0.3;
/// The view widens by up to this many degrees with speed, and by half of it at this many m/s.
const WIDENING: (f64, f64) = (16.0, 70.0);

/// What the player asks for in one frame.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Controls {
    /// Right and forward, each -1 to 1.
    pub steer: [f64; 2],
    /// Radians to turn the view, right and down.
    pub look: [f64; 2],
    pub jump: bool,
    /// Dive, or run.
    pub hurry: bool,
}

/// The kinds of marble.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Handling {
    Land,
    Track,
    Indoors,
}

impl Handling {
    pub fn marble(self) -> MarbleSettings {
        let mut settings = MarbleSettings::default();
        match self {
            Self::Land => settings.downforce = 0.002,
            Self::Track => {
                (settings.drive, settings.turn_rate, settings.downforce) = (30.0, 1.3, 0.015);
                (settings.bounce, settings.friction) = (0.1, 0.3);
                settings.rolling_resistance = 0.02;
            }
            Self::Indoors => {
                (settings.radius, settings.drive, settings.drag) = (INDOOR_RADIUS, 10.0, 0.02);
                (settings.jump_speed, settings.turn_rate) = (4.5, 1.5);
            }
        }
        settings
    }

    fn camera(self) -> FollowSettings {
        let mut settings = FollowSettings::default();
        match self {
            Self::Land => (settings.pitch, settings.distance) = (0.25, 6.5),
            Self::Track => {
                (settings.pitch, settings.distance, settings.swing_rate) = (0.33, 8.0, 7.0);
            }
            Self::Indoors => {
                (settings.distance, settings.pull_back, settings.clearance) = (2.8, 2.0, 0.15);
            }
        }
        settings
    }
}

pub enum Body {
    Rolling(Box<Marble>, FollowCamera),
    Walking { walker: Box<Walker>, heading: f64, pitch: f64 },
}

impl Body {
    /// A marble on `point` of a surface whose normal is `up`.
    pub fn marble(point: DVec3, up: DVec3, heading: f64, handling: Handling) -> Result<Self> {
        let settings = handling.marble();
        let marble = Marble::new(point + up * settings.radius, settings)?;
        Ok(Self::Rolling(marble.into(), FollowCamera::new(heading, handling.camera())?))
    }

    pub fn walker(feet: DVec3, heading: f64) -> Result<Self> {
        let walker = Walker::new(feet, WalkerSettings::default())?.into();
        Ok(Self::Walking { walker, heading, pitch: 0.0 })
    }

    /// The centre of the marble or of the walker's lowest sphere, its velocity and its radius.
    pub fn sphere(&self) -> (DVec3, DVec3, f64) {
        let (position, velocity, radius) = match self {
            Self::Rolling(marble, _) => {
                (marble.position(), marble.velocity(), marble.settings().radius)
            }
            Self::Walking { walker, .. } => {
                (walker.center(), walker.velocity(), walker.settings().radius)
            }
        };
        (position.into(), velocity.into(), radius)
    }

    pub fn heading(&self) -> f64 {
        match self {
            Self::Rolling(_, camera) => camera.heading(),
            Self::Walking { heading, .. } => *heading,
        }
    }

    /// Moves for `seconds`, steering as seen along `heading`.
    pub fn advance(
        &mut self,
        world: &Afloat,
        controls: Controls,
        heading: f64,
        seconds: f64,
    ) -> Result<()> {
        match self {
            Self::Rolling(marble, _) => {
                let mut input = MarbleInput::steering(controls.steer, heading);
                (input.jump, input.dive) = (controls.jump, controls.hurry);
                marble.advance(world, input, seconds)
            }
            Self::Walking { walker, .. } => {
                let mut input = WalkerInput::steering(controls.steer, heading);
                (input.jump, input.run) = (controls.jump, controls.hurry);
                walker.advance(world.world, input, seconds)
            }
        }
    }

    pub fn look(&mut self, [right, down]: [f64; 2]) -> Result<()> {
        match self {
            Self::Rolling(_, camera) => camera.orbit(right, down)?,
            Self::Walking { heading, pitch, .. } => {
                *heading -= right;
                *pitch = (*pitch - down).clamp(-PITCH_LIMIT, PITCH_LIMIT);
            }
        }
        Ok(())
    }

    /// Brings the camera along after a frame of `seconds`.
    pub fn follow(&mut self, world: &World, seconds: f64) -> Result<()> {
        match self {
            Self::Rolling(marble, camera) => camera.update(
                &Afloat::new(world),
                marble.drawn_position(),
                marble.velocity(),
                seconds,
            ),
            Self::Walking { .. } => Ok(()),
        }
    }

    pub fn viewpoint(&self) -> Viewpoint {
        let mut viewpoint = match self {
            Self::Rolling(marble, camera) => {
                // Aimed a little over the marble, to show more of the way ahead than of the ground.
                let forward = DVec3::from(camera.forward()) + DVec3::Y * 0.17;
                let marble = Some(marble.as_ref().into());
                Viewpoint { marble, ..Viewpoint::new(camera.eye().into(), forward) }
            }
            Self::Walking { walker, heading, pitch } => {
                let (rise, run) = libm::sincos(*pitch);
                Viewpoint::new(walker.drawn_eye().into(), along(*heading) * run + DVec3::Y * rise)
            }
        };
        viewpoint.velocity = self.sphere().1;
        viewpoint
    }

    /// Radians by which the view should widen, to give a feel of the speed.
    pub fn widening(&self) -> f64 {
        let speed = self.sphere().1.length();
        (WIDENING.0 * speed / (speed + WIDENING.1)).to_radians()
    }
}
