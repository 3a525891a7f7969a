//! The floors, stairs and props from one anchor to the next: a pure function of seed and index.

use std::ops::Range;

use glam::DVec3;

use super::anchor::{Anchor, LATEST_ANCHOR};
use super::custom;
use super::furnish::{Prop, furnish};
use super::kit::FloorKind;
use super::layout::Layout;
use super::models::deck::STEP;
use super::models::railing::{self, Opening, fence};
use super::models::{Sketch, Template};
use super::pose::{Placed, Pose};
use super::route::route;
use super::solid::Solid;
use super::stairs::{Flight, add_stairs};

/// The mean stations between two anchors.
pub(super) const STRETCH: f64 = 144.0;

/// A floor piece in its place.
#[derive(Debug, Clone)]
pub(super) struct Deck {
    pub kind: usize,
    pub placed: Placed,
    /// The hall's station abreast of its start.
    pub station: f64,
    /// Metres from its middle within which it lies, railings and all.
    pub radius: f64,
    pub opening: Option<Opening>,
    /// What differs from its kind because of the opening.
    opened_fence: Option<Solid>,
    opened_deck: Option<Template>,
}

impl Deck {
    pub fn new(layout: &Layout, kind: usize, placed: Placed) -> Self {
        let station = layout.wave.locate(placed.start.at).station;
        let [low, high] = layout.kit.floors[kind].decks[0].solid.bounds();
        let radius = placed.arc_length() / 2.0 + high.x + high.y.max(-low.y).max(railing::HEIGHT);
        Self { kind, placed, station, radius, opening: None, opened_fence: None, opened_deck: None }
    }

    pub fn template<'a>(&'a self, kind: &'a FloorKind, level: usize) -> &'a Template {
        self.opened_deck.as_ref().unwrap_or(&kind.decks[level])
    }

    pub fn fence<'a>(&'a self, kind: &'a FloorKind) -> &'a Solid {
        self.opened_fence.as_ref().unwrap_or(&kind.fences[0].solid)
    }

    /// Metres on the map from its edge out to `point`; infinite if that is not abreast of it.
    pub fn clearance(&self, layout: &Layout, point: DVec3) -> f64 {
        if self.placed.beyond_ends(point) > 1.0 {
            return f64::INFINITY;
        }
        let straight = self.placed.unbend(point).point;
        straight.x.abs() - layout.kit.floors[self.kind].outline.half_width_at(straight.z)
    }

    fn cut_opening(&mut self, layout: &Layout) {
        let (Some(opening), kind) = (self.opening, &layout.kit.floors[self.kind]) else { return };
        if layout.settings.railings {
            let mut sketch = Sketch::new(STEP);
            sketch.unseen(|sketch| fence(sketch, &kind.outline, Some(opening), 0));
            self.opened_fence = Some(sketch.finish().solid);
        }
        if layout.kit.has_own_floors {
            self.opened_deck = custom::opened(&kind.decks[0], opening, kind.outline.half_width);
        }
    }
}

pub(super) struct Stretch {
    pub index: i64,
    /// The lower floor, then the upper. Each starts with its anchor's piece.
    pub floors: [Vec<Deck>; 2],
    /// By station.
    pub flights: Vec<Flight>,
    /// By X.
    pub props: Vec<Prop>,
}

impl Stretch {
    pub fn new(layout: &Layout, index: i64) -> Self {
        let [from, to] = [index, index + 1].map(|index| Anchor::new(layout, index));
        let mut floors =
            [0, 1].map(|level| route(layout, index, level, &from.decks[level], &to.decks[level]));
        let mut flights = vec![from.flight];
        add_stairs(layout, &mut floors, &mut flights, to.flight.station);
        floors.iter_mut().flatten().for_each(|deck| deck.cut_opening(layout));
        let mut stretch = Self { index, floors, flights, props: Vec::new() };
        stretch.props = furnish(layout, &stretch, &to);
        stretch
    }

    /// The hall pieces that stretch `index` lies within.
    pub fn pieces(layout: &Layout, index: i64) -> Range<i64> {
        let first = index as f64 * STRETCH;
        layout.wave.index_at(first - 8.0)
            ..layout.wave.index_at(first + STRETCH + LATEST_ANCHOR + 8.0) + 1
    }

    /// The stretch that is at `station`, unless the one before it is.
    pub fn index_at(station: f64) -> i64 {
        (station / STRETCH).floor() as i64
    }
}

impl Layout {
    /// The middle of floor `level` abreast of `station`, and its half width there.
    pub fn floor_at(&self, station: f64, level: usize) -> (Pose, f64) {
        let mut stretch = self.stretch(Stretch::index_at(station));
        if station < stretch.floors[level][0].station {
            stretch = self.stretch(stretch.index - 1);
        }
        let decks = &stretch.floors[level];
        let deck = &decks[decks.partition_point(|deck| deck.station <= station).max(1) - 1];
        let (hall, placed) = (self.wave.pose(station), &deck.placed);
        let z = (0..8).fold(placed.bend.length() / 2.0, |z, _| {
            let pose = placed.pose(z);
            let rate = pose.forward.dot(hall.forward).max(0.2) * placed.bend.scale(0.0);
            (z - hall.local(pose.at).z / rate).clamp(0.0, placed.bend.length())
        });
        (placed.pose(z), self.kit.floors[deck.kind].outline.half_width_at(z))
    }
}
