//! Picks the autopilot for a body and a place. Each one steers as a player does, with a stick.

use glam::DVec3;
use yonder::terminal::Tour;
use yonder::{Result, World};

use super::body::{Body, Controls};
use super::racer::Racer;
use super::rambler::Rambler;
use super::{Start, along};

/// Cruising speeds in m/s.
const LAND_SPEED: f64 = 35.0;
const TRACK_SPEED: f64 = 100.0;
const INDOOR_SPEED: f64 = 3.0;
/// The most m/s at which a walker still makes the turns of its tour.
const FASTEST_TOUR: f64 = 20.0;

pub enum Autopilot {
    Ramble(Rambler),
    /// With the index of its track.
    Race(Racer, usize),
    /// Both floors of the terminal by way of its stairs, at a speed.
    Tour(Box<Tour>, f64),
    /// Straight on, for a walker with no terminal to tour.
    Stroll,
}

impl Autopilot {
    /// Tunes `body` for the job and, given a `speed`, launches it.
    pub fn take_over(
        world: &World,
        body: &mut Body,
        (track, place): (usize, Start),
        speed: Option<f64>,
    ) -> Result<Self> {
        let (position, heading) = (body.sphere().0, body.heading());
        let pace = speed.unwrap_or(INDOOR_SPEED).min(FASTEST_TOUR);
        let tour = match (place, world.terminal()) {
            (Start::Terminal(_), Some(building)) => Some(building.tour(position)?),
            _ => None,
        };
        match (body, tour, place, world.track(track)) {
            (Body::Walking { walker, .. }, tour, ..) => {
                let Some(mut tour) = tour else { return Ok(Self::Stroll) };
                let mut settings = walker.settings();
                settings.run_speed = settings.run_speed.max(pace);
                walker.set_settings(settings)?;
                if speed.is_some() {
                    walker.set_velocity(along(tour.heading(position)) * pace)?;
                }
                Ok(Self::Tour(tour.into(), pace))
            }
            (_, Some(tour), ..) => Ok(Self::Tour(tour.into(), pace)),
            (Body::Rolling(marble, _), _, Start::Track(station), Some(road)) => {
                if let Some(speed) = speed {
                    marble.set_velocity(DVec3::from(road.at(station)?.forward) * speed)?;
                }
                Racer::new(marble, station, speed.unwrap_or(TRACK_SPEED))
                    .map(|racer| Self::Race(racer, track))
            }
            (Body::Rolling(marble, _), ..) => {
                if let Some(speed) = speed {
                    let up = world.ground(position.x, position.z)?.normal.into();
                    marble.set_velocity(along(heading).reject_from(up).normalize() * speed)?;
                }
                Rambler::new(marble, heading, speed.unwrap_or(LAND_SPEED)).map(Self::Ramble)
            }
        }
    }

    /// The controls for the next step, and the heading that they are relative to.
    pub fn decide(&mut self, world: &World, body: &Body) -> Result<(Controls, f64)> {
        let (position, velocity, _) = body.sphere();
        let forward = |stick| Controls { steer: [0.0, stick], hurry: true, ..Controls::default() };
        let road = if let Self::Race(_, track) = self { world.track(*track) } else { None };
        match (self, body, road) {
            (Self::Ramble(rambler), Body::Rolling(marble, _), _) => rambler.decide(world, marble),
            (Self::Race(racer, _), Body::Rolling(marble, _), Some(road)) => {
                racer.decide(road, marble)
            }
            (Self::Tour(tour, pace), Body::Walking { walker, .. }, _) => {
                Ok((forward(*pace / walker.settings().run_speed), tour.heading(position)))
            }
            (Self::Tour(tour, pace), Body::Rolling(..), _) => {
                let change = along(tour.heading(position)) * *pace - velocity;
                let controls = Controls { hurry: false, ..forward(change.with_y(0.0).length()) };
                Ok((controls, super::heading_of(change)))
            }
            _ => Ok((forward(1.0), body.heading())),
        }
    }
}
