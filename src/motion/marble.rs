//! A solid ball with real spin. Each step is cut into moves shorter than half its radius, so its
//! centre never crosses a surface, however thin the surface or fast the ball.

use glam::{DQuat, DVec2, DVec3};

use super::MarbleSettings;
use super::clock::{Clock, STEP};
use super::touch::{Touch, Touches};
use crate::collide::{Collider, Contact};
use crate::error::{Result, check_point, check_range};

/// The longest move between two queries, in radii.
const STRIDE: f64 = 0.4;
/// The highest speed, in m/s. It bounds the work of one step.
const MAX_SPEED: f64 = 10_000.0;
/// Slower than this, in m/s, a supported marble is at rest.
const REST_SPEED: f64 = 1e-5;
/// A surface is ground, to drive on and jump from, if its normal's Y is over this (78°).
const GROUND_NORMAL_Y: f64 = 0.2;
/// Seconds after leaving the ground in which a jump still works; players press late.
const JUMP_GRACE: f64 = 0.12;
/// The deepest burial that it climbs out of, in metres.
const RESCUE_REACH: f64 = 200.0;
/// A surface that is this many metres from where it was has been edited.
const SURFACE_MOVED: f64 = 2e-3;

/// What the player asks of a [`Marble`]. The default lets it roll.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct MarbleInput {
    /// The stick: right and forward, each -1 to 1. Longer vectors count as length 1.
    pub steer: [f64; 2],
    /// Which way forward is: usually [`FollowCamera::heading`](super::FollowCamera::heading).
    pub heading: f64,
    /// Jump, if on the ground.
    pub jump: bool,
    /// Fall harder and land without a bounce, which turns height into speed on a downslope.
    pub dive: bool,
}

impl MarbleInput {
    /// Steering by the stick `[right, forward]`, as seen along `heading`.
    pub fn steering(steer: impl Into<[f64; 2]>, heading: f64) -> Self {
        Self { steer: steer.into(), heading, ..Self::default() }
    }

    /// The stick as a level vector in the world.
    pub(super) fn wish(&self) -> Result<DVec3> {
        for axis in self.steer {
            check_range("steer", axis, -1e9..=1e9)?;
        }
        let (sin, cos) = libm::sincos(check_range("heading", self.heading, -1e9..=1e9)?);
        let [right, forward] = DVec2::from(self.steer).clamp_length_max(1.0).into();
        Ok(DVec3::new(sin, 0.0, cos) * forward + DVec3::new(-cos, 0.0, sin) * right)
    }
}

/// A ball that rolls, bounces and steers on any [`Collider`].
///
/// ```
/// # use yonder::motion::{Marble, MarbleInput, MarbleSettings};
/// # fn frame(world: &impl yonder::Collider) -> yonder::Result<()> {
/// let mut marble = Marble::new([0.0, 50.0, 0.0], MarbleSettings::default())?;
/// marble.advance(world, MarbleInput::steering([0.0, 1.0], 0.0), 1.0 / 60.0)?;
/// let (position, rotation) = (marble.drawn_position(), marble.drawn_rotation());
/// # Ok(()) }
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Marble {
    settings: MarbleSettings,
    position: DVec3,
    rotation: DQuat,
    velocity: DVec3,
    /// Angular velocity times radius.
    rim: DVec3,
    touches: Touches,
    /// The pose one step ago.
    previous: (DVec3, DQuat),
    clock: Clock,
    seconds_off_ground: f64,
    /// A jump asked for in a frame too short for a step.
    jump_waiting: bool,
    /// False until a step has checked that `position` is in the open.
    placed: bool,
}

impl Marble {
    /// A marble at rest, with its centre at `position`. If that is under the ground, its first
    /// step lifts it out.
    pub fn new(position: impl Into<[f64; 3]>, settings: MarbleSettings) -> Result<Self> {
        let position = check_point("position", position.into())?.into();
        Ok(Self {
            settings: settings.checked()?,
            position,
            rotation: DQuat::IDENTITY,
            velocity: DVec3::ZERO,
            rim: DVec3::ZERO,
            touches: Touches::default(),
            previous: (position, DQuat::IDENTITY),
            clock: Clock::default(),
            seconds_off_ground: f64::INFINITY,
            jump_waiting: false,
            placed: false,
        })
    }

    /// Runs the steps that are due after a frame of `seconds`. Time past 0.25 s is dropped.
    pub fn advance(
        &mut self,
        collider: &(impl Collider + ?Sized),
        mut input: MarbleInput,
        seconds: f64,
    ) -> Result<()> {
        let steps = self.clock.steps_after(seconds)?;
        input.jump |= self.jump_waiting;
        self.jump_waiting = input.jump && steps == 0;
        (0..steps).try_for_each(|_| self.step(collider, input))
    }

    /// Runs one step of [`STEP`] seconds. After an error the marble is as it was.
    pub fn step(&mut self, collider: &(impl Collider + ?Sized), input: MarbleInput) -> Result<()> {
        let wish = input.wish()?;
        let mut next = self.clone();
        next.climb_out(collider)?;
        next.previous = (next.position, next.rotation);
        next.steer(wish, input.jump);
        next.roll(collider, input.dive)?;
        *self = next;
        Ok(())
    }

    /// The centre after the last step.
    pub fn position(&self) -> [f64; 3] {
        self.position.into()
    }

    /// Metres a second.
    pub fn velocity(&self) -> [f64; 3] {
        self.velocity.into()
    }

    /// Angular velocity: the axis, times radians a second.
    pub fn spin(&self) -> [f64; 3] {
        (self.rim / self.settings.radius).into()
    }

    /// The centre to draw after [`advance`](Self::advance), between the last two steps.
    pub fn drawn_position(&self) -> [f64; 3] {
        let from = self.previous.0;
        (from + (self.position - from) * self.clock.blend()).into()
    }

    /// The orientation to draw, as a unit quaternion: x, y, z, w.
    pub fn drawn_rotation(&self) -> [f64; 4] {
        let between = self.previous.1.lerp(self.rotation, self.clock.blend());
        between.into()
    }

    /// What it is rolling on, or `None` in the air.
    pub fn ground(&self) -> Option<Contact> {
        self.footing().map(|touch| touch.contact)
    }

    /// The settings in use.
    pub fn settings(&self) -> MarbleSettings {
        self.settings
    }

    /// Changes the settings, and keeps the motion.
    pub fn set_settings(&mut self, settings: MarbleSettings) -> Result<()> {
        self.settings = settings.checked()?;
        Ok(())
    }

    /// Puts it at rest at `position`.
    pub fn teleport(&mut self, position: impl Into<[f64; 3]>) -> Result<()> {
        *self = Self::new(position, self.settings)?;
        Ok(())
    }

    /// Sets the velocity, up to 10,000 m/s, and the spin of rolling at it on level ground.
    pub fn set_velocity(&mut self, velocity: impl Into<[f64; 3]>) -> Result<()> {
        let velocity = DVec3::from(velocity.into());
        check_range("velocity", velocity.length(), 0.0..=MAX_SPEED)?;
        (self.velocity, self.rim) = (velocity, DVec3::Y.cross(velocity));
        Ok(())
    }

    fn footing(&self) -> Option<&Touch> {
        let grounds = self.touches.iter();
        let grounds = grounds.filter(|touch| touch.normal.y > GROUND_NORMAL_Y);
        grounds.max_by(|a, b| a.normal.y.total_cmp(&b.normal.y))
    }

    /// Gets out of the ground after being placed in it, or after an edit has raised it.
    fn climb_out(&mut self, collider: &(impl Collider + ?Sized)) -> Result<()> {
        let radius = self.settings.radius;
        let reach = Touches::reach(radius) + SURFACE_MOVED;
        let gap = |contact: Contact| contact.distance.abs() - radius;
        let now = collider.nearest(self.position.into(), reach)?.map(gap);
        let before = self.touches.iter().map(|touch| touch.gap).reduce(f64::min);
        let unchanged = match (before, now) {
            (Some(before), Some(now)) => (now - before).abs() < SURFACE_MOVED,
            (None, now) => now.is_none_or(|gap| gap > 0.0),
            (Some(_), None) => false,
        };
        if self.placed && unchanged {
            return Ok(());
        }
        let found = collider.nearest(self.position.into(), RESCUE_REACH + radius)?;
        if let Some(contact) = found.filter(|contact| contact.distance < radius) {
            self.position = DVec3::from(contact.point) + DVec3::from(contact.normal) * radius;
        }
        let none = Touches::default();
        let room = none.follow(collider, self.position, radius)?;
        (self.position, self.touches) = room.unwrap_or((self.position, none));
        self.placed = true;
        Ok(())
    }

    fn steer(&mut self, wish: DVec3, jump: bool) {
        let settings = self.settings;
        let ground = self.footing().map(|touch| touch.normal);
        let (up, control) = ground.map_or((DVec3::Y, settings.air_control), |up| (up, 1.0));
        let wish = wish.reject_from_normalized(up).normalize_or_zero() * wish.length();

        let travel = self.velocity.reject_from_normalized(up).normalize_or_zero();
        let leftward = travel.cross(wish).dot(up);
        let turn = DQuat::from_axis_angle(up, leftward * settings.turn_rate * control * STEP);
        let gain = wish * (settings.drive * control * STEP);
        self.velocity = turn * self.velocity + gain;
        self.rim = turn * self.rim + up.cross(gain);

        self.seconds_off_ground = ground.map_or(self.seconds_off_ground + STEP, |_| 0.0);
        if jump && self.seconds_off_ground <= JUMP_GRACE {
            self.velocity += up * (settings.jump_speed - self.velocity.dot(up)).max(0.0);
            self.seconds_off_ground = f64::INFINITY;
        }
    }

    fn roll(&mut self, collider: &(impl Collider + ?Sized), dive: bool) -> Result<()> {
        let mut settings = self.settings;
        if dive {
            settings.gravity *= settings.dive;
            settings.bounce = 0.0;
        }
        let (radius, speed) = (settings.radius, self.velocity.length());
        let down = self.footing().map_or(DVec3::NEG_Y, |touch| -touch.normal);
        let level_speed_squared = self.velocity.reject_from_normalized(down).length_squared();
        let pull =
            DVec3::NEG_Y * settings.gravity + down * settings.downforce * level_speed_squared;
        self.velocity /= 1.0 + settings.drag * speed * STEP;

        let fastest = (speed + pull.length() * STEP).min(MAX_SPEED);
        let moves = (fastest * STEP / (STRIDE * radius)).ceil().max(1.0);
        let seconds = STEP / moves;
        for _ in 0..moves as u32 {
            self.velocity = (self.velocity + pull * seconds).clamp_length_max(MAX_SPEED);
            let supported = self.touches.iter().next().is_some();
            if supported {
                let (velocity, rim) = (&mut self.velocity, &mut self.rim);
                self.touches.resist(velocity, rim, &settings, seconds);
                if self.velocity.length().max(self.rim.length()) < REST_SPEED {
                    (self.velocity, self.rim) = (DVec3::ZERO, DVec3::ZERO);
                    continue;
                }
            }
            // Friction can turn spin into more speed than the moves were counted for.
            let stride = (self.velocity * seconds).clamp_length_max(STRIDE * radius);
            match self.touches.follow(collider, self.position + stride, radius)? {
                Some(room) => (self.position, self.touches) = room,
                // A gap too narrow to enter: the next, shorter move finds its sides.
                None => self.velocity /= 2.0,
            }
        }
        let turned = DQuat::from_scaled_axis(self.rim * (STEP / radius));
        self.rotation = (turned * self.rotation).normalize();
        Ok(())
    }
}
