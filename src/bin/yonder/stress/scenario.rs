//! Where the viewers are in each frame.

use glam::{DVec2, DVec3, Vec3Swizzles};
use yonder::{Result, World};

use super::RATE;
use super::watcher::Watcher;
use crate::world_args::Start;

/// Metres. Over land a viewer follows a circle this wide, so that it meets the grid at every angle.
const TURN_RADIUS: f64 = 20_000.0;
/// Metres to each side of the border in `zigzag`.
const SWING: f64 = 8.0;
/// `zigzag` crosses a multiple of this, which is a border at every level of detail near a viewer.
const BORDER: f64 = 1024.0;
const CROWD: usize = 64;
/// The share of the view distance that the members of a crowd see, in turn.
const CROWD_RANGES: [f64; 4] = [1.0, 1.0 / 64.0, 1.0 / 16.0, 1.0 / 32.0];
const FARTHEST: f64 = 1e9;
/// Metres from the ground, the road or the floor up to an eye.
const EYE_HEIGHT: f64 = 2.0;

#[derive(Debug, Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Scenario {
    /// One viewer at 100 m/s
    Cruise,
    /// One viewer at 1,000 m/s
    Dash,
    /// To and fro across one border
    Zigzag,
    /// Jumps to anywhere within ±10⁹ m, twice a second
    Teleport,
    /// 64 viewers, each with its own range
    Crowd,
    /// A cruise with a quarter of the memory that it wants
    Starve,
    /// A cruise in which 1% of jobs panic and 1% are slow
    Faulty,
    /// An edit in every frame
    Edit,
    /// All the others in a seeded order, with no pause between frames
    Soak,
}

impl Scenario {
    pub fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }

    pub fn speed(self) -> f64 {
        match self {
            Self::Cruise | Self::Starve | Self::Faulty => 100.0,
            Self::Dash => 1000.0,
            Self::Zigzag | Self::Crowd | Self::Edit => 30.0,
            Self::Teleport | Self::Soak => 0.0,
        }
    }
}

pub struct Script {
    world: World,
    pub scenario: Scenario,
    start: Start,
    speed: f64,
    range: f64,
    /// The metres that earlier parts of a soak have covered.
    behind: f64,
    /// The way that a viewer at rest faces.
    heading: DVec2,
    pub random: fastrand::Rng,
}

impl Script {
    pub fn new(world: &World, start: Start, scenario: Scenario, speed: f64, range: f64) -> Self {
        let start = match (scenario, start) {
            (Scenario::Zigzag, Start::Land(place)) => {
                let [x, z] = place.unwrap_or_default();
                Start::Land(Some([(x / BORDER).round() * BORDER, z]))
            }
            _ => start,
        };
        let random = fastrand::Rng::with_seed(world.seed());
        Self {
            world: world.clone(),
            scenario,
            start,
            speed,
            range,
            behind: 0.0,
            heading: DVec2::X,
            random,
        }
    }

    /// Goes on with another scenario, from where this one is after `frames`.
    pub fn change(&mut self, frames: u64, scenario: Scenario, speed: f64) {
        if self.scenario != Scenario::Zigzag {
            self.behind += self.speed * frames as f64 / RATE;
        }
        (self.scenario, self.speed) = (scenario, speed);
    }

    /// The frames after which `zigzag` has been to both ends, both ways.
    pub fn warm_frames(&self) -> f64 {
        (6.0 * SWING / self.speed * RATE).max(8.0)
    }

    pub fn teleport(&mut self) {
        let mut anywhere = || FARTHEST * (2.0 * self.random.f64() - 1.0);
        // A station is not quite a metre, so a course is kept well inside the world.
        self.start = match self.start {
            Start::Terminal(_) => Start::Terminal(anywhere() / 2.0),
            Start::Track(_) if self.world.track(0).is_some_and(|road| road.length().is_none()) => {
                Start::Track(anywhere() / 2.0)
            }
            _ => Start::Land(Some([anywhere(), anywhere()])),
        };
        self.heading = DVec2::from_angle(std::f64::consts::TAU * self.random.f64());
    }

    pub fn watchers(&self, frame: u64) -> Result<Vec<Watcher>> {
        let count = if self.scenario == Scenario::Crowd { CROWD } else { 1 };
        (0..count).map(|index| self.watcher(index, frame as f64 / RATE)).collect()
    }

    fn watcher(&self, index: usize, seconds: f64) -> Result<Watcher> {
        const MOMENT: f64 = 1e-4;
        let at = self.place(index, self.speed * seconds)?;
        let next = self.place(index, self.speed * (seconds + MOMENT))?;
        let range = (self.range * CROWD_RANGES[index % CROWD_RANGES.len()]).max(1.0);
        let velocity = (next - at).xz() / MOMENT;
        let heading = velocity.normalize_or(self.heading);
        Ok(Watcher {
            height: at.y + EYE_HEIGHT,
            velocity,
            heading,
            ..Watcher::at_rest(at.xz(), range)
        })
    }

    /// The point under a viewer after so many metres.
    fn place(&self, index: usize, metres: f64) -> Result<DVec3> {
        let along = self.behind
            + match self.scenario {
                Scenario::Zigzag => to_and_fro(metres + SWING, 2.0 * SWING) - SWING,
                _ => metres + 60.0 * index as f64,
            };
        let way = if index.is_multiple_of(2) { along } else { -along };
        let place = match self.start {
            Start::Land(place) => {
                // The golden angle spreads a crowd evenly.
                let heading = DVec2::from_angle(2.4 * index as f64);
                let turned = DVec2::from_angle(along / TURN_RADIUS);
                let offset = DVec2::new(turned.y, 1.0 - turned.x) * TURN_RADIUS;
                let place = DVec2::from(place.unwrap_or_default()) + heading.rotate(offset);
                Start::Land(Some(place.into()))
            }
            Start::Terminal(station) => Start::Terminal(station + way),
            Start::Track(station) => {
                let path = self.world.track(0).and_then(|road| road.path());
                let open = path.filter(|path| !path.is_closed());
                Start::Track(
                    open.map_or(station + way, |path| to_and_fro(station + way, path.length())),
                )
            }
        };
        Ok(place.surface(&self.world)?.into())
    }
}

/// Folds a distance into a walk up and down from 0 to `length`.
fn to_and_fro(metres: f64, length: f64) -> f64 {
    length - (metres.rem_euclid(2.0 * length) - length).abs()
}
