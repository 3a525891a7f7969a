//! What a track is to be, before it meets the land.

use std::f64::consts::PI;
use std::sync::Arc;

use crate::error::{Error, ErrorKind, Result, catch_panic, check_point, check_range};
use crate::path::PathBuilder;
use crate::piece::Theme;
use crate::surface::HeightField;

/// The description of a track, for `WorldBuilder::track` and `World::add_track`.
#[derive(Debug, Clone)]
#[must_use]
pub struct Track {
    pub(super) course: Course,
    pub(super) theme: Theme,
    pub(super) follow_ground: bool,
    pub(super) earthworks: bool,
    pub(super) pillars: bool,
}

#[derive(Debug, Clone)]
pub(super) enum Course {
    Authored(PathBuilder),
    Endless(EndlessSettings),
}

/// The limits of an endless track. The defaults suit 100 m/s.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct EndlessSettings {
    /// Where station 0 is on the map, as `[x, z]`. From there it winds east, and west for
    /// negative stations.
    pub start: [f64; 2],
    /// Mixed with the world's seed, to tell two endless tracks apart.
    pub seed: u64,
    /// Metres between the walls, 2 to half the radius; 16 by default.
    pub width: f64,
    /// The tightest turn on the map in metres, 30 to 600; 200 by default. Every other length
    /// scales with it. Too low for the speed: whatever drives it flies off the crests.
    pub radius: f64,
    /// The steepest rise per metre on the map, 0.01 to 0.3; 0.12 by default. Too low: deep
    /// cuttings and tall bridges.
    pub max_grade: f64,
    /// The bank of the tightest turns, 0 to 45° in radians; 30° by default.
    pub bank_limit: f64,
}

impl Default for EndlessSettings {
    fn default() -> Self {
        Self {
            start: [0.0; 2],
            seed: 0,
            width: 16.0,
            radius: 200.0,
            max_grade: 0.12,
            bank_limit: PI / 6.0,
        }
    }
}

impl EndlessSettings {
    pub(super) fn check(&self) -> Result<()> {
        check_point("start", self.start)?;
        check_range("radius", self.radius, 30.0..=600.0)?;
        check_range("width", self.width, 2.0..=self.radius / 2.0)?;
        check_range("max_grade", self.max_grade, 0.01..=0.3)?;
        check_range("bank_limit", self.bank_limit, 0.0..=PI / 4.0)?;
        Ok(())
    }
}

impl Track {
    /// A track that follows the land for ever in both directions.
    pub fn endless() -> Self {
        Self::endless_with(EndlessSettings::default())
    }

    /// An endless track with limits of your own.
    pub fn endless_with(settings: EndlessSettings) -> Self {
        Self::new(Course::Endless(settings))
    }

    /// A track along a path, open or closed.
    pub fn along(path: PathBuilder) -> Self {
        Self::new(Course::Authored(path))
    }

    fn new(course: Course) -> Self {
        Self {
            course,
            theme: Theme::default(),
            follow_ground: false,
            earthworks: true,
            pillars: true,
        }
    }

    /// The pieces that it is made of; [`Theme::asphalt`] by default.
    pub fn theme(self, theme: Theme) -> Self {
        Self { theme, ..self }
    }

    /// Whether the height of each node is measured from the ground or water under it; by default
    /// it is absolute. An endless track always follows the ground.
    pub fn follow_ground(self, follow_ground: bool) -> Self {
        Self { follow_ground, ..self }
    }

    /// Whether it makes cuttings and embankments, as by default. Without, hills bury it.
    pub fn earthworks(self, earthworks: bool) -> Self {
        Self { earthworks, ..self }
    }

    /// Whether it stands on pillars where it is above the ground, as by default.
    pub fn pillars(self, pillars: bool) -> Self {
        Self { pillars, ..self }
    }
}

/// What a track is built on.
#[derive(Clone)]
pub(crate) struct Land {
    pub seed: u64,
    pub ground: Arc<dyn HeightField>,
    pub water: Option<f64>,
    /// Changes with the seed and the ground.
    pub revision: u64,
}

impl Land {
    pub(super) fn height(&self, x: f64, z: f64) -> Result<f64> {
        let height = catch_panic("the terrain function", || Ok(self.ground.sample(x, z).height))?;
        if check_point("height", [height]).is_ok() {
            return Ok(height);
        }
        let message = format!("the terrain function gave a height of {height} at ({x}, {z})");
        Err(Error::new(ErrorKind::Source, message))
    }
}
