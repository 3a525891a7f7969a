//! A built track, and what a game asks of it.

use std::fmt;

use glam::{DVec2, Vec3Swizzles};

use super::circuit::Circuit;
use super::description::Course;
use super::endless::Endless;
use super::nearest::Search;
use super::stretch::Stretch;
use super::{Land, Track};
use crate::collide::{Collider, Contact, check_nearest};
use crate::error::{Result, check_point};
use crate::path::{Frame, Path};
use crate::piece::Theme;
use crate::surface::Rect;

/// Legs looked at each way for the nearest station. It matters only from hundreds of km away.
const STATION_LEGS: i64 = 8;
/// More legs than the longest reach of a query can cross.
const QUERY_LEGS: i64 = 4096;

/// A track in a world, from `World::track`. As a [`Collider`] it is that track alone: its deck,
/// walls and pillars.
pub struct Road {
    pub(super) layout: Layout,
    pub(super) theme: Theme,
    pub(super) earthworks: bool,
}

pub(super) enum Layout {
    Authored(Circuit),
    Endless(Endless),
}

impl Road {
    pub(crate) fn new(track: &Track, land: &Land) -> Result<Self> {
        let layout = match &track.course {
            Course::Authored(path) => Layout::Authored(Circuit::new(path, track, land)?),
            Course::Endless(settings) => Layout::Endless(Endless::new(*settings, track, land)?),
        };
        Ok(Self { layout, theme: track.theme.clone(), earthworks: track.earthworks })
    }

    /// The middle of the deck at `station`. On an authored track that is arc length, as for
    /// [`Path::at`]. On an endless one it has any sign, and a metre of it is 0.75 to 1.3 m of road.
    pub fn at(&self, station: f64) -> Result<Frame> {
        match &self.layout {
            Layout::Authored(circuit) => circuit.path.at(station),
            Layout::Endless(endless) => endless.at(station),
        }
    }

    /// Metres from end to end or once around; `None` if it is endless.
    pub fn length(&self) -> Option<f64> {
        self.path().map(Path::length)
    }

    /// The path of an authored track, which knows its warnings and the stations of its nodes.
    pub fn path(&self) -> Option<&Path> {
        match &self.layout {
            Layout::Authored(circuit) => Some(&circuit.path),
            Layout::Endless(_) => None,
        }
    }

    /// The station whose middle is nearest to `[x, z]` on the map. At an overpass that is either
    /// branch; [`Collider::nearest`] tells them apart.
    pub fn station_near(&self, point: impl Into<[f64; 2]>) -> Result<f64> {
        let point = DVec2::from(check_point("point", point.into())?);
        let mut best = (0.0, f64::INFINITY);
        let mut visit = |stretch: &Stretch| {
            best = stretch.station_near(point, best.1).unwrap_or(best);
            best.1
        };
        match &self.layout {
            Layout::Authored(circuit) => _ = visit(&circuit.stretch()),
            Layout::Endless(endless) => endless.nearby(point, f64::INFINITY, STATION_LEGS, visit),
        }
        Ok(best.0)
    }

    /// Calls `visit` with each stretch that may overlap `area`.
    #[inline]
    pub(super) fn each_stretch(&self, area: &Rect, mut visit: impl FnMut(&Stretch)) {
        match &self.layout {
            Layout::Authored(circuit) => visit(&circuit.stretch()),
            Layout::Endless(endless) => endless.each_stretch(area, visit),
        }
    }
}

impl Collider for Road {
    fn nearest(&self, point: [f64; 3], reach: f64) -> Result<Option<Contact>> {
        let point = check_nearest(point, reach)?;
        let mut search = Search::new(&self.theme, point, reach);
        match &self.layout {
            Layout::Authored(circuit) => circuit.search(&mut search),
            Layout::Endless(endless) => endless.nearby(point.xz(), reach, QUERY_LEGS, |leg| {
                search.search(leg);
                search.reach
            }),
        }
        Ok(search.best)
    }
}

impl fmt::Debug for Road {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Road").field("path", &self.path()).finish_non_exhaustive()
    }
}
