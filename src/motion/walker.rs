//! A first-person capsule. Each step is cut into moves shorter than half its radius, so it never
//! passes through a surface, however thin.

use glam::DVec3;

use super::clock::{Clock, STEP};
use super::walker_body::{Body, Stance};
use super::{MarbleInput, WalkerSettings};
use crate::collide::{Collider, Contact};
use crate::error::{Result, check_point, check_range};

/// The longest move between two queries, in radii.
const STRIDE: f64 = 0.4;
/// The highest speed, in m/s. It bounds the work of one step.
const MAX_SPEED: f64 = 300.0;
/// Slower than this, in m/s, a walker that is not steered has stopped.
const REST_SPEED: f64 = 1e-3;
/// The deepest burial that it climbs out of, in metres.
const RESCUE_REACH: f64 = 200.0;
/// How quickly, per second, the eye follows the body up and down steps.
const EYE_RATE: f64 = 12.0;

/// What the player asks of a [`Walker`]. The default stands still.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct WalkerInput {
    /// The stick: right and forward, each -1 to 1. Longer vectors count as length 1.
    pub steer: [f64; 2],
    /// Which way the player looks.
    pub heading: f64,
    /// Jump, if on the ground.
    pub jump: bool,
    /// Go at `run_speed` instead of `walk_speed`.
    pub run: bool,
}

impl WalkerInput {
    /// Walking by the stick `[right, forward]`, as seen along `heading`.
    pub fn steering(steer: impl Into<[f64; 2]>, heading: f64) -> Self {
        Self { steer: steer.into(), heading, ..Self::default() }
    }
}

/// An upright capsule that walks on any [`Collider`]: it climbs steps, follows the ground down
/// them, and slides along walls.
///
/// ```
/// # use yonder::motion::{Walker, WalkerInput, WalkerSettings};
/// # fn frame(world: &impl yonder::Collider) -> yonder::Result<()> {
/// let mut walker = Walker::new([0.0, 5.0, 0.0], WalkerSettings::default())?;
/// walker.advance(world, WalkerInput::steering([0.0, 1.0], 0.0), 1.0 / 60.0)?;
/// let eye = walker.drawn_eye();
/// # Ok(()) }
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Walker {
    settings: WalkerSettings,
    stance: Stance,
    /// Metres by which the eye has yet to follow the body, upward.
    eye_lag: f64,
    /// The eye one step ago.
    previous_eye: DVec3,
    clock: Clock,
    /// A jump asked for in a frame too short for a step.
    jump_waiting: bool,
    /// False until a step has checked that it is in the open.
    placed: bool,
}

impl Walker {
    /// A walker at rest. If its `feet` are under the ground, its first step lifts it out.
    pub fn new(feet: impl Into<[f64; 3]>, settings: WalkerSettings) -> Result<Self> {
        let (feet, settings) =
            (DVec3::from(check_point("feet", feet.into())?), settings.checked()?);
        Ok(Self {
            settings,
            stance: Stance {
                center: feet + DVec3::Y * settings.radius,
                velocity: DVec3::ZERO,
                ground: None,
            },
            eye_lag: 0.0,
            previous_eye: feet + DVec3::Y * settings.eye_height,
            clock: Clock::default(),
            jump_waiting: false,
            placed: false,
        })
    }

    /// Runs the steps that are due after a frame of `seconds`. Time past 0.25 s is dropped.
    pub fn advance(
        &mut self,
        collider: &(impl Collider + ?Sized),
        input: WalkerInput,
        seconds: f64,
    ) -> Result<()> {
        let (steps, jump) = (self.clock.steps_after(seconds)?, input.jump || self.jump_waiting);
        self.jump_waiting = jump && steps == 0;
        (0..steps).try_for_each(|_| self.step(collider, WalkerInput { jump, ..input }))
    }

    /// Runs one step of [`STEP`] seconds. After an error the walker is as it was.
    pub fn step(&mut self, collider: &(impl Collider + ?Sized), input: WalkerInput) -> Result<()> {
        let settings = &self.settings;
        let wish = MarbleInput::steering(input.steer, input.heading).wish()?;
        let mut stance = self.in_the_open(collider)?;
        let control = if stance.ground.is_some() { 1.0 } else { settings.air_control };
        let wanted = wish * if input.run { settings.run_speed } else { settings.walk_speed };
        let change = (wanted - stance.velocity).with_y(0.0);
        let is_stopping = wish == DVec3::ZERO && change.length() < REST_SPEED;
        stance.velocity += change
            * if is_stopping { 1.0 } else { 1.0 - libm::exp(-settings.response * control * STEP) };
        if input.jump && stance.ground.take().is_some() {
            stance.velocity.y = settings.jump_speed;
        }

        let (body, mut eye_lag) = (Body { collider, settings }, self.eye_lag);
        let fastest = (stance.velocity.length() + settings.gravity * STEP).min(MAX_SPEED);
        let moves = (fastest * STEP / (STRIDE * settings.radius)).ceil().max(1.0);
        for _ in 0..moves as u32 {
            if stance.ground.is_none() {
                stance.velocity.y -= settings.gravity * STEP / moves;
                stance.velocity = stance.velocity.clamp_length_max(MAX_SPEED);
            }
            let stopped = Stance { velocity: DVec3::ZERO, ..stance };
            let next = body.moved(&stance, stance.velocity * (STEP / moves))?.unwrap_or(stopped);
            if stance.ground.is_some() && next.ground.is_some() {
                eye_lag += next.center.y - stance.center.y;
            }
            stance = next;
        }
        let most =
            settings.step_height.min(settings.height - settings.eye_height + settings.radius);
        self.previous_eye = self.eye();
        self.eye_lag = (eye_lag * (1.0 - EYE_RATE * STEP)).clamp(-most, most);
        (self.stance, self.placed) = (stance, true);
        Ok(())
    }

    /// The centre of the lowest sphere after the last step.
    pub fn center(&self) -> [f64; 3] {
        self.stance.center.into()
    }

    /// The lowest point.
    pub fn feet(&self) -> [f64; 3] {
        (self.stance.center - DVec3::Y * self.settings.radius).into()
    }

    /// Metres a second. On the ground it is level: steps and slopes are followed, not climbed at speed.
    pub fn velocity(&self) -> [f64; 3] {
        self.stance.velocity.into()
    }

    /// Where to put the camera after [`advance`](Self::advance): between the last two steps, and
    /// gliding over stairs.
    pub fn drawn_eye(&self) -> [f64; 3] {
        (self.previous_eye + (self.eye() - self.previous_eye) * self.clock.blend()).into()
    }

    /// What it is standing on, or `None` in the air.
    pub fn ground(&self) -> Option<Contact> {
        self.stance.ground
    }

    /// The settings in use.
    pub fn settings(&self) -> WalkerSettings {
        self.settings
    }

    /// Changes the settings, and keeps the feet and the motion.
    pub fn set_settings(&mut self, settings: WalkerSettings) -> Result<()> {
        self.stance.center.y += settings.checked()?.radius - self.settings.radius;
        self.settings = settings;
        Ok(())
    }

    /// Puts it at rest on its `feet`.
    pub fn teleport(&mut self, feet: impl Into<[f64; 3]>) -> Result<()> {
        Self::new(feet, self.settings).map(|walker| *self = walker)
    }

    /// Sets the velocity, up to 300 m/s. An upward one takes it off the ground.
    pub fn set_velocity(&mut self, velocity: impl Into<[f64; 3]>) -> Result<()> {
        let velocity = DVec3::from(velocity.into());
        check_range("velocity", velocity.length(), 0.0..=MAX_SPEED)?;
        self.stance.velocity = velocity;
        self.stance.ground.take_if(|_| velocity.y > 0.0);
        Ok(())
    }

    fn eye(&self) -> DVec3 {
        DVec3::from(self.feet()) + DVec3::Y * (self.settings.eye_height - self.eye_lag)
    }

    /// Its stance, moved out of the ground if it was placed in it or an edit has buried it. That
    /// can only be so when it has no ground under it, or is deep in something.
    fn in_the_open(&self, collider: &(impl Collider + ?Sized)) -> Result<Stance> {
        let (mut stance, radius) = (self.stance, self.settings.radius);
        let is_settled = |near: Contact| near.distance > radius / 2.0;
        let near = collider.nearest(stance.center.into(), 1.1 * radius)?;
        if self.placed && near.map_or(stance.ground.is_none(), is_settled) {
            return Ok(stance);
        }
        let found = collider.nearest(stance.center.into(), RESCUE_REACH)?;
        if let Some(contact) = found.filter(|contact| contact.distance < radius / 2.0) {
            stance.center = DVec3::from(contact.point) + DVec3::from(contact.normal) * radius;
            stance.ground = None;
        }
        Ok(stance)
    }
}
