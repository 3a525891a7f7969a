//! A built track, and what a game asks of it.

use std::fmt;
use std::sync::Arc;

use glam::{DVec2, Vec3Swizzles};

use super::bed::Bed;
use super::circuit::Circuit;
use super::description::Course;
use super::endless::Endless;
use super::nearest::Search;
use super::pillar::Pillar;
use super::stretch::Stretch;
use super::{Land, Track};
use crate::collide::{Cast, Collider, Contact, check_nearest};
use crate::error::{Result, check_point};
use crate::noise::hash;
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
    pub(super) layout: Arc<Layout>,
    /// The world's other tracks that may pass under it.
    pub(super) neighbours: Vec<Arc<Layout>>,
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
        let (layout, theme) = (Arc::new(layout), track.theme.clone());
        Ok(Self { layout, neighbours: Vec::new(), theme, earthworks: track.earthworks })
    }

    /// The same track, as if there were no other.
    pub(crate) fn alone(&self) -> Self {
        let (layout, theme) = (self.layout.clone(), self.theme.clone());
        Self { layout, neighbours: Vec::new(), theme, earthworks: self.earthworks }
    }

    /// The same track in a world with `roads`, of which it may be one.
    pub(crate) fn among(self, roads: &[Self]) -> Self {
        let extent = self.layout.extent();
        let is_neighbour = |other: &&Arc<Layout>| {
            !Arc::ptr_eq(other, &self.layout) && other.extent().intersects(&extent)
        };
        let others = roads.iter().map(|road| &road.layout);
        Self { neighbours: others.filter(is_neighbour).cloned().collect(), ..self }
    }

    /// Whether a pillar is built, which it is not in another track's lane.
    pub(super) fn has_room_for(&self, pillar: &Pillar) -> bool {
        let (place, mut is_blocked) = (pillar.top.xz(), false);
        for other in &self.neighbours {
            other.each_bed(&Rect::around(place, pillar.radius), |bed, _| {
                is_blocked |= bed.has_deck_under(pillar.top, pillar.radius);
            });
        }
        !is_blocked
    }

    /// Mixes into `revision` whatever of the other tracks decides on the pillars in `area`.
    pub(super) fn revision_among_neighbours(&self, revision: u64, area: &Rect) -> u64 {
        let near = self.neighbours.iter().filter(|other| other.touches(area));
        near.fold(revision, |state, other| hash(state, [other.bed_revision(area) as i64]))
    }

    /// The middle of the deck at `station`. On an authored track that is arc length, as for
    /// [`Path::at`]. On an endless one it has any sign, and a metre of it is 0.75 to 1.3 m of road.
    pub fn at(&self, station: f64) -> Result<Frame> {
        match &*self.layout {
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
        match &*self.layout {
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
        match &*self.layout {
            Layout::Authored(circuit) => _ = visit(&circuit.stretch()),
            Layout::Endless(endless) => endless.nearby(point, f64::INFINITY, STATION_LEGS, visit),
        }
        Ok(best.0)
    }
}

impl Layout {
    /// A rectangle around all of it.
    pub fn extent(&self) -> Rect {
        match self {
            Self::Authored(circuit) => circuit.stretch().tree.bounds(),
            Self::Endless(endless) => endless.extent(),
        }
    }

    /// Whether the footprint of any span may overlap `area`.
    #[inline]
    pub fn touches(&self, area: &Rect) -> bool {
        match self {
            Self::Authored(circuit) => circuit.stretch().tree.touches(area),
            Self::Endless(endless) => endless.touches(area),
        }
    }

    /// Calls `visit` with each stretch that may overlap `area`.
    #[inline]
    pub fn each_stretch(&self, area: &Rect, mut visit: impl FnMut(&Stretch)) {
        match self {
            Self::Authored(circuit) => visit(&circuit.stretch()),
            Self::Endless(endless) => endless.each_stretch(area, visit),
        }
    }

    /// Calls `visit` with each bed whose span's footprint overlaps `area`, and if it is solitary.
    #[inline]
    pub fn each_bed(&self, area: &Rect, mut visit: impl FnMut(&Bed, bool)) {
        self.each_stretch(area, |stretch| {
            stretch.overlapping(area, |index| visit(&stretch.beds[index], stretch.solitary));
        });
    }

    /// A number that changes with the beds whose spans' footprints overlap `area`.
    pub fn bed_revision(&self, area: &Rect) -> u64 {
        match self {
            Self::Authored(circuit) => {
                hash(circuit.bed_revision(area), [circuit.stretch().levels.low as i64])
            }
            Self::Endless(endless) => endless.revision,
        }
    }
}

impl Collider for Road {
    fn nearest(&self, point: [f64; 3], reach: f64) -> Result<Option<Contact>> {
        let point = check_nearest(point, reach)?;
        let mut search = Search::new(self, point, reach);
        match &*self.layout {
            Layout::Authored(circuit) => circuit.search(&mut search),
            Layout::Endless(endless) => endless.nearby(point.xz(), reach, QUERY_LEGS, |leg| {
                search.search(leg);
                search.reach
            }),
        }
        Ok(search.best)
    }

    fn sweep(
        &self,
        origin: [f64; 3],
        direction: [f64; 3],
        radius: f64,
        reach: f64,
    ) -> Result<Option<Contact>> {
        self.cast(Cast::new(origin, direction, radius, reach)?)
    }
}

impl fmt::Debug for Road {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Road").field("path", &self.path()).finish_non_exhaustive()
    }
}
