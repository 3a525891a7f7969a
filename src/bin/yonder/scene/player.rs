//! A body, whoever steers it, and the record of where it has been.

use glam::DVec3;
use yonder::motion::STEP;
use yonder::{Part, Result, World};

use super::afloat::Afloat;
use super::autopilot::Autopilot;
use super::body::{Body, Controls, Handling};
use super::{Start, turn_between};
use crate::stage::Viewpoint;

/// How quickly, per second, the view follows a touring walker's turns, and widens with speed.
const VIEW_RATE: f64 = 3.0;

pub struct Player {
    body: Body,
    autopilot: Option<Autopilot>,
    /// Where to go back to. It keeps up with a player on a track or in the terminal.
    restart: Start,
    /// Which of the world's tracks that means.
    track: usize,
    widening: f64,
    seconds: f64,
    metres: f64,
    top_speed: f64,
}

impl Player {
    pub fn new(world: &World, start: Start) -> Result<Self> {
        Self::on(world, 0, start)
    }

    /// The same, with a start on a track meaning that one and not the first.
    pub fn on(world: &World, track: usize, start: Start) -> Result<Self> {
        let (point, up, heading) = start.footing(world, track)?;
        let mut body = match start {
            Start::Terminal(_) => Body::walker(point, heading)?,
            _ => Body::marble(point, up, heading, handling(start))?,
        };
        body.follow(world, 0.0)?;
        Ok(Self {
            body,
            autopilot: None,
            restart: start,
            track,
            widening: 0.0,
            seconds: 0.0,
            metres: 0.0,
            top_speed: 0.0,
        })
    }

    /// Plays one frame. Steering takes over from the autopilot.
    pub fn advance(&mut self, world: &World, controls: Controls, seconds: f64) -> Result<()> {
        if controls.steer != [0.0; 2] {
            self.stop_autopilot()?;
        }
        self.body.look(controls.look)?;
        // An autopilot decides before every step, however long the frame.
        let slices = (seconds / STEP).ceil().max(1.0);
        for _ in 0..slices as u32 {
            self.move_body(&Afloat::new(world), controls, seconds / slices)?;
        }
        self.widening += (self.body.widening() - self.widening) * (VIEW_RATE * seconds).min(1.0);
        self.body.follow(world, seconds)
    }

    /// Runs one physics step, in which water holds nothing up, and leaves the camera behind.
    pub fn step_autopilot(&mut self, world: &World) -> Result<()> {
        self.move_body(&Afloat::drained(world), Controls::default(), STEP)
    }

    /// Puts the camera where it would come to rest.
    pub fn settle_camera(&mut self, world: &World) -> Result<()> {
        (0..8).try_for_each(|_| self.body.follow(world, 1.0))
    }

    /// With a `speed`, it starts at that speed. Without, it cruises at one that suits the place.
    pub fn start_autopilot(&mut self, world: &World, speed: Option<f64>) -> Result<()> {
        self.autopilot =
            Some(Autopilot::take_over(world, &mut self.body, (self.track, self.restart), speed)?);
        Ok(())
    }

    pub fn stop_autopilot(&mut self) -> Result<()> {
        match (self.autopilot.take(), &mut self.body) {
            (Some(_), Body::Rolling(marble, _)) => {
                marble.set_settings(handling(self.restart).marble())
            }
            _ => Ok(()),
        }
    }

    pub fn is_on_autopilot(&self) -> bool {
        self.autopilot.is_some()
    }

    pub fn is_walking(&self) -> bool {
        matches!(self.body, Body::Walking { .. })
    }

    /// Turns the walker into the marble, or back, on the spot.
    pub fn change_body(&mut self, world: &World) -> Result<()> {
        let feet = self.position() - DVec3::Y * self.radius();
        let heading = self.body.heading();
        self.body = match self.body {
            Body::Rolling(..) => Body::walker(feet, heading)?,
            Body::Walking { .. } => Body::marble(feet, DVec3::Y, heading, handling(self.restart))?,
        };
        self.autopilot = None;
        self.body.follow(world, 0.0)
    }

    /// Goes back to the track, the terminal's lower floor, or the start.
    pub fn restart(&mut self, world: &World) -> Result<()> {
        let here = [self.position().x, self.position().z];
        let start = match (self.restart, world.track(self.track), world.terminal()) {
            (Start::Track(station), Some(road), _) => {
                Start::Track(road.length().map_or(station, |length| station.min(length)))
            }
            (Start::Terminal(_), _, Some(building)) => {
                Start::Terminal(building.station_near(here)?)
            }
            (Start::Land(place), ..) => Start::Land(place),
            _ => Start::Land(Some(here)),
        };
        self.take_place(Self::on(world, self.track, start)?);
        Ok(())
    }

    /// Goes to where `fresh` stands, and keeps its own record.
    pub fn take_place(&mut self, fresh: Self) {
        (self.body, self.autopilot) = (fresh.body, None);
        (self.track, self.restart) = (fresh.track, fresh.restart);
    }

    /// Carries on in a world that has changed: in the same place if that is still in the open.
    pub fn enter(&mut self, world: &World) -> Result<()> {
        self.stop_autopilot()?;
        let at = self.position();
        if let Start::Land(_) = self.restart {
            if at.y < world.ground(at.x, at.z)?.height {
                self.body = Self::new(world, Start::Land(Some([at.x, at.z])))?.body;
            }
            return Ok(());
        }
        match world.nearest(at, 2.0 * self.radius())? {
            Some(contact) if contact.part != Part::Terrain && contact.distance > 0.0 => Ok(()),
            _ => self.restart(world),
        }
    }

    /// The centre of the marble, or of the walker's lowest sphere.
    pub fn position(&self) -> DVec3 {
        self.body.sphere().0
    }

    pub fn velocity(&self) -> DVec3 {
        self.body.sphere().1
    }

    pub fn radius(&self) -> f64 {
        self.body.sphere().2
    }

    /// Seconds played.
    pub fn seconds(&self) -> f64 {
        self.seconds
    }

    pub fn viewpoint(&self) -> Viewpoint {
        let mut viewpoint = self.body.viewpoint();
        viewpoint.field_of_view += self.widening;
        viewpoint
    }

    pub fn summary(&self) -> String {
        let Self { metres, seconds, top_speed, .. } = self;
        let verb = if self.is_walking() { "Walked" } else { "Rolled" };
        let DVec3 { x, y, z } = self.position();
        format!(
            "{verb} {metres:.1} m in {seconds:.1} s, at up to {top_speed:.1} m/s, \
             and ended at {x:.1},{y:.1},{z:.1}."
        )
    }

    fn move_body(&mut self, world: &Afloat, controls: Controls, seconds: f64) -> Result<()> {
        let (controls, heading) = match &mut self.autopilot {
            Some(autopilot) => autopilot.decide(world.world, &self.body)?,
            None => (controls, self.body.heading()),
        };
        let before = self.position();
        self.body.advance(world, controls, heading, seconds)?;
        match (&mut self.body, &mut self.restart) {
            (Body::Walking { heading: view, .. }, _) => {
                *view += turn_between(*view, heading) * VIEW_RATE * seconds;
            }
            (Body::Rolling(marble, _), Start::Track(station)) => {
                let place = marble.ground().and_then(|contact| contact.track);
                if let Some(place) = place.filter(|place| place.index == self.track) {
                    *station = place.station;
                }
            }
            _ => {}
        }
        self.seconds += seconds;
        self.metres += before.distance(self.position());
        self.top_speed = self.top_speed.max(self.velocity().length());
        Ok(())
    }
}

fn handling(start: Start) -> Handling {
    match start {
        Start::Land(_) => Handling::Land,
        Start::Track(_) => Handling::Track,
        Start::Terminal(_) => Handling::Indoors,
    }
}
