//! The autopilot for open land: it keeps a course, and bends it around water, cliffs and trees.

use glam::DVec3;
use yonder::motion::Marble;
use yonder::{Part, Result, WORLD_LIMIT, World};

use super::{Controls, along, heading_of, turn_between};

/// Steps between two looks ahead.
const STEPS_PER_LOOK: u32 = 10;
/// The turns considered, in radians.
const TURNS: [f64; 9] = [0.0, 0.2, -0.2, 0.45, -0.45, 0.8, -0.8, 1.3, -1.3];
/// Seconds of travel to the points of the ground that judge a heading.
const LOOK_SECONDS: [f64; 3] = [1.0, 2.5, 5.0];
/// Seconds in which a small error in velocity is made good.
const RESPONSE: f64 = 0.05;

pub struct Rambler {
    speed: f64,
    /// The heading that it keeps in the long run, so that it never circles.
    course: f64,
    heading: f64,
    steps: u32,
}

impl Rambler {
    /// Gives the marble the power to hold `speed`.
    pub fn new(marble: &mut Marble, course: f64, speed: f64) -> Result<Self> {
        let mut settings = marble.settings();
        settings.drive = settings.drive.max(1.5 * speed);
        settings.drag = settings.drag.min(0.25 * settings.drive / (speed * speed));
        settings.air_control = 1.0;
        marble.set_settings(settings)?;
        Ok(Self { speed, course, heading: course, steps: 0 })
    }

    pub fn decide(&mut self, world: &World, marble: &Marble) -> Result<(Controls, f64)> {
        if self.steps == 0 {
            self.look_ahead(world, marble)?;
        }
        self.steps = (self.steps + 1) % STEPS_PER_LOOK;
        let velocity = DVec3::from(marble.velocity());
        let is_flying = marble.ground().is_none();
        let climb = velocity.y.abs().min(0.8 * self.speed);
        let level_speed = (self.speed * self.speed - climb * climb).sqrt();
        let change = along(self.heading) * level_speed - velocity.with_y(0.0);
        let controls = Controls {
            steer: [0.0, change.length() / (marble.settings().drive * RESPONSE)],
            hurry: is_flying,
            ..Controls::default()
        };
        Ok((controls, heading_of(change)))
    }

    fn look_ahead(&mut self, world: &World, marble: &Marble) -> Result<()> {
        let (position, pace) = (DVec3::from(marble.position()), self.speed.clamp(10.0, 150.0));
        let reach = position.abs().max_element() + 10.0 * self.speed.max(pace);
        if reach > WORLD_LIMIT {
            self.course = heading_of(-position);
        }
        let water = world.water_level().unwrap_or(f64::MIN);
        let mut best = (self.heading, f64::MAX);
        for heading in TURNS.map(|turn| self.heading + turn) {
            let (turn, astray) = (heading - self.heading, turn_between(self.course, heading));
            let mut cost = 0.3 * turn * turn + 0.25 * astray * astray;
            for range in LOOK_SECONDS.map(|seconds| seconds * pace) {
                let limit = DVec3::splat(WORLD_LIMIT);
                let at = (position + along(heading) * range).clamp(-limit, limit);
                let height = world.ground(at.x, at.z)?.height;
                let grade = ((height - position.y) / range).max(0.0);
                cost += 3.0 * grade * grade + ((water + 4.0 - height) / 6.0).clamp(0.0, 1.5);
            }
            if cost < best.1 && !is_blocked(world, marble, heading, pace)? {
                best = (heading, cost);
            }
        }
        self.heading = best.0;
        Ok(())
    }
}

/// Whether something other than the ground stands within `range` along `heading`.
fn is_blocked(world: &World, marble: &Marble, heading: f64, range: f64) -> Result<bool> {
    let up = marble.ground().map_or(DVec3::Y, |ground| ground.normal.into());
    let radius = marble.settings().radius;
    let from = DVec3::from(marble.position()) + up * 0.6 * radius;
    let direction = along(heading).reject_from(up);
    let hit = world.sweep(from, direction, 1.3 * radius, range.min(40.0))?;
    Ok(hit.is_some_and(|contact| contact.part != Part::Terrain && contact.distance > 0.0))
}
