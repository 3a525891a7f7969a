//! A built terminal, and the questions about where things are in it.

use std::fmt;
use std::sync::Arc;

use glam::DVec3;

use super::collide::Undercut;
use super::layout::Layout;
use super::pose::Pose;
use super::stretch::Stretch;
use super::{Terminal, Tour};
use crate::error::{Error, ErrorKind, Result, WORLD_LIMIT, catch_panic, check_point, check_range};
use crate::surface::HeightField;

/// The most stations whose stairs are listed at once.
const MAX_SPAN: f64 = 1e6;
/// The default elevation is the mean of the land at this many places, this many metres apart.
const SURVEY: (i32, f64) = (129, 250.0);
/// The least metres from the water up to the default elevation.
const FREEBOARD: f64 = 3.0;

/// A terminal as built into a world: what `World::terminal` gives. Cheap to clone.
///
/// A station is a distance along the middle of the hall, in metres, of either sign.
///
/// ```
/// use yonder::World;
/// use yonder::terminal::Terminal;
///
/// let world = World::builder().terminal(Terminal::default()).build()?;
/// let building = world.terminal().unwrap();
/// let upstairs = building.floor_at(-1e8, 2)?;
/// assert_eq!(upstairs.point[1], 10.0);
/// assert!(!building.stairs(-1e8, -1e8 + 200.0)?.is_empty());
/// # Ok::<(), yonder::Error>(())
/// ```
#[derive(Clone)]
pub struct Building {
    pub(super) layout: Arc<Layout>,
    pub(super) undercut: Undercut,
}

/// The middle of the hall or of a floor, at one station.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Place {
    /// A point of the surface.
    pub point: [f64; 3],
    /// The unit direction toward higher stations.
    pub forward: [f64; 3],
    /// The surface's unit normal.
    pub up: [f64; 3],
    /// Metres from wall to wall, or from edge to edge.
    pub width: f64,
}

/// A stair between the two floors.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Stair {
    /// The hall's station abreast of its middle.
    pub station: f64,
    /// The middle of the end at the edge of the upper floor.
    pub top: [f64; 3],
    /// The middle of the end at the edge of the lower floor.
    pub bottom: [f64; 3],
}

impl Place {
    fn new(pose: Pose, half_width: f64) -> Self {
        let forward = pose.vector(DVec3::Z).into();
        Self { point: pose.at.into(), forward, up: DVec3::Y.into(), width: 2.0 * half_width }
    }
}

impl Building {
    pub(crate) fn new(
        terminal: &Terminal,
        seed: u64,
        ground: &dyn HeightField,
        water: Option<f64>,
    ) -> Result<Self> {
        terminal.check()?;
        let elevation = match terminal.settings.elevation {
            Some(elevation) => elevation,
            None => mean_height(ground, terminal.settings.start)?
                .max(water.map_or(f64::MIN, |level| level + FREEBOARD)),
        };
        let layout = Arc::new(Layout::new(terminal, seed, elevation)?);
        Ok(Self { undercut: Undercut(layout.clone()), layout })
    }

    /// The middle of the hall, on its ground.
    pub fn hall_at(&self, station: f64) -> Result<Place> {
        let pose = self.layout.wave.pose(self.check_station("station", station)?);
        Ok(Place::new(pose, self.layout.kit.hall.wall[0]))
    }

    /// The middle of the lower (1) or upper (2) `floor`, abreast of the hall's `station`.
    pub fn floor_at(&self, station: f64, floor: u8) -> Result<Place> {
        let level = usize::from(check_range("floor", floor, 1..=2)?) - 1;
        let (pose, half_width) =
            self.layout.floor_at(self.check_station("station", station)?, level);
        Ok(Place::new(pose, half_width))
    }

    /// The stairs between two stations, which may be up to 1,000 km apart, by ascending station.
    pub fn stairs(&self, from: f64, to: f64) -> Result<Vec<Stair>> {
        let (from, to) = (self.check_station("from", from)?, self.check_station("to", to)?);
        check_range("to", to, from - MAX_SPAN..=from + MAX_SPAN)?;
        let stations = from.min(to)..=from.max(to);
        let mut stairs = Vec::new();
        for index in Stretch::index_at(*stations.start()) - 1..=Stretch::index_at(*stations.end()) {
            let stretch = self.layout.stretch(index);
            let within = stretch.flights.iter().filter(|flight| stations.contains(&flight.station));
            stairs.extend(within.map(|flight| {
                let [bottom, top] = flight.ends().map(Into::into);
                Stair { station: flight.station, top, bottom }
            }));
        }
        Ok(stairs)
    }

    /// The station at which the hall's middle is nearest to a point of the map, `[x, z]`.
    pub fn station_near(&self, point: impl Into<[f64; 2]>) -> Result<f64> {
        let [x, z] = check_point("point", point.into())?;
        Ok(self.layout.wave.nearest(DVec3::new(x, 0.0, z)).0)
    }

    /// An autopilot for a walker at `position`.
    pub fn tour(&self, position: impl Into<[f64; 3]>) -> Result<Tour> {
        Ok(Tour::new(self.clone(), check_point("position", position.into())?.into()))
    }

    /// Passes `station` through if the hall is within the world there.
    fn check_station(&self, setting: &str, station: f64) -> Result<f64> {
        let (wave, start) = (&self.layout.wave, self.layout.settings.start[0]);
        let [first, last] = [-WORLD_LIMIT, WORLD_LIMIT]
            .map(|x| ((x - start) / wave.wavelength * wave.period()).trunc());
        check_range(setting, station, first..=last)
    }
}

fn mean_height(ground: &dyn HeightField, [x, z]: [f64; 2]) -> Result<f64> {
    let (count, pitch) = SURVEY;
    let xs = (0..count)
        .map(|at| (x + f64::from(at - count / 2) * pitch).clamp(-WORLD_LIMIT, WORLD_LIMIT));
    let sum = catch_panic("the terrain function", || {
        Ok(xs.map(|x| ground.sample(x, z).height).sum::<f64>())
    })?;
    match sum / f64::from(count) {
        // In quarter metres, which keep the heights of the floors exact.
        mean if mean.abs() <= 1e6 => Ok((4.0 * mean).round() / 4.0),
        mean => Err(Error::new(
            ErrorKind::Source,
            format!(
                "the terrain function has a mean height of {mean} along the terminal; mend it, or set `elevation`"
            ),
        )),
    }
}

impl fmt::Debug for Building {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Building").field("settings", &self.layout.settings).finish_non_exhaustive()
    }
}
