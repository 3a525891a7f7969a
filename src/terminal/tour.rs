//! The autopilot: along the middle of one floor to the next stair, over it, and on along the other.

use std::collections::VecDeque;

use glam::{DVec3, Vec3Swizzles};

use super::Building;
use super::stairs::Flight;
use super::stretch::Stretch;
use crate::error::check_point;

/// Metres between waypoints, and within which one counts as reached.
const PITCH: f64 = 1.0;
const REACHED: f64 = 1.3;
/// Metres from its waypoint, on the map and in height, at which it has lost its way.
const LOST: [f64; 2] = [15.0, 2.5];
/// The fewest stations that it walks along a floor before it takes a stair.
const LEAST_WALK: f64 = 8.0;
/// Waypoints planned at once on the hall's ground, from where no stair leads up.
const GROUND_WAYPOINTS: u32 = 40;

/// Steers a walker toward higher stations, changing floors at every stair.
///
/// ```
/// use yonder::motion::{Walker, WalkerInput, WalkerSettings};
/// # let world = yonder::World::builder().terminal(Default::default()).build()?;
/// # let building = world.terminal().unwrap();
///
/// let mut walker = Walker::new(building.floor_at(0.0, 1)?.point, WalkerSettings::default())?;
/// let mut tour = building.tour(walker.center())?;
/// for _ in 0..120 {
///     let heading = tour.heading(walker.center());
///     walker.step(&world, WalkerInput::steering([0.0, 1.0], heading))?;
/// }
/// # Ok::<(), yonder::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Tour {
    building: Building,
    waypoints: VecDeque<DVec3>,
    heading: f64,
}

impl Tour {
    pub(super) fn new(building: Building, position: DVec3) -> Self {
        let mut tour = Self { building, waypoints: VecDeque::new(), heading: 0.0 };
        tour.heading(position);
        tour
    }

    /// The way to walk from `position`, in radians from +Z toward +X. Ask before every step.
    ///
    /// If the walker has been moved, the tour goes on from there. A position that is NaN or outside
    /// the world gets the last heading again.
    pub fn heading(&mut self, position: impl Into<[f64; 3]>) -> f64 {
        let Ok(position) = check_point("position", position.into()).map(DVec3::from) else {
            return self.heading;
        };
        let apart = |waypoint: DVec3| waypoint.xz().distance(position.xz());
        let is_near = |waypoint: &DVec3| {
            apart(*waypoint) < LOST[0] && (waypoint.y - position.y).abs() < LOST[1]
        };
        if !self.waypoints.front().is_some_and(is_near) {
            self.waypoints.clear();
            self.plan_from(position);
        }
        loop {
            if self.waypoints.len() < 2 {
                self.plan_from(*self.waypoints.back().unwrap_or(&position));
            }
            let [this, next] = [0, 1].map(|index| apart(self.waypoints[index]));
            if this > REACHED && this <= next {
                break;
            }
            self.waypoints.pop_front();
        }
        let way = self.waypoints[0] - position;
        self.heading = libm::atan2(way.x, way.z);
        self.heading
    }

    /// Adds waypoints from `point` to the far end of the next stair.
    fn plan_from(&mut self, point: DVec3) {
        let layout = self.building.layout.clone();
        let (station, height) = (layout.wave.nearest(point).0, point.y - layout.elevation);
        let ahead = |step: u32| station + PITCH * f64::from(step);
        if height < layout.floor_height(0) - 1.0 {
            return self
                .waypoints
                .extend((2..GROUND_WAYPOINTS).map(|step| layout.wave.pose(ahead(step)).at));
        }
        let mut flights = (Stretch::index_at(station) - 1..)
            .flat_map(|index| layout.stretch(index).flights.clone());
        let is_on = |flight: &Flight| {
            flight.placed.beyond_ends(point) == 0.0 && flight.clearance(&layout, point) < 0.0
        };
        if let Some(flight) =
            flights.clone().take_while(|flight| flight.station < station + 50.0).find(is_on)
        {
            return self.cross(&flight, 0, flight.placed.unbend(point).point.z);
        }
        let level = usize::from(height > layout.floor_height(1) - 1.0);
        let turning = |flight: &Flight| layout.wave.locate(flight.junctions[level]).station;
        let Some(flight) = flights.find(|flight| turning(flight) > station + LEAST_WALK) else {
            return;
        };
        let end = turning(&flight);
        let stations = (1..).map(ahead).take_while(|&station| station < end - PITCH / 2.0);
        self.waypoints.extend(stations.map(|station| layout.floor_at(station, level).0.at));
        self.walk_straight(flight.junctions[level], flight.ends()[level]);
        self.cross(&flight, level, [0.0, flight.placed.bend.length()][level]);
    }

    /// Adds the way over a stair, from `z` on it, away from floor `level` to the other's middle.
    fn cross(&mut self, flight: &Flight, level: usize, z: f64) {
        let (length, ends) = (flight.placed.bend.length(), flight.ends());
        let goal = [length, 0.0][level];
        let steps = ((goal - z).abs() / PITCH).ceil();
        self.waypoints.extend((0..steps as u32).map(|step| {
            let z = z + (goal - z) * f64::from(step) / steps;
            flight.placed.pose(z).at.with_y(ends[0].lerp(ends[1], z / length).y)
        }));
        self.walk_straight(ends[1 - level], flight.junctions[1 - level]);
        self.waypoints.push_back(flight.junctions[1 - level]);
    }

    /// Adds a line, without its last point.
    fn walk_straight(&mut self, from: DVec3, to: DVec3) {
        let steps = (from.distance(to) / PITCH).ceil();
        self.waypoints.extend((0..steps as u32).map(|step| from.lerp(to, f64::from(step) / steps)));
    }
}
