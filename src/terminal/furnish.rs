//! Places the props of a stretch: along the floors, under them, and on the ground between them.

use std::f64::consts::TAU;

use glam::DVec3;

use super::anchor::Anchor;
use super::dice::{Dice, Topic};
use super::layout::Layout;
use super::models::Item;
use super::models::deck::Use;
use super::models::furniture::TREE_RADIUS;
use super::models::shops::{SHOP, TRADES};
use super::pose::Pose;
use super::route::FURNISHED_STRETCH;
use super::stretch::{Deck, Stretch};

/// Metres from a floor's edge to the back of what stands on it.
const SETBACK: f64 = 0.3;
/// Metres kept clear to each side of a stair's opening.
const LANDING_CLEARING: f64 = 0.7;
/// Metres between columns, about.
const COLUMN_PITCH: f64 = 15.0;
/// Stations between the places tried on the ground, and the least metres between two that are used.
const GROUND_PITCH: f64 = 2.5;
const GROUND_ROOM: f64 = 7.0;
/// Metres of the hall's ground that stay free: along each wall for gates, and beside the middle.
const GATE_LANE: f64 = 6.0;
const MIDDLE_LANE: f64 = 1.2;

/// A placed copy of a shared model.
#[derive(Debug, Clone, Copy)]
pub(super) struct Prop {
    pub item: Item,
    pub pose: Pose,
    /// What its lettering and colours come from: a gate's number, an airline, or random bits.
    pub mark: i64,
}

pub(super) fn furnish(layout: &Layout, stretch: &Stretch, next: &Anchor) -> Vec<Prop> {
    let dice = Dice::new(layout.seed, Topic::Props, stretch.index);
    let mut furnisher = Furnisher { layout, stretch, next, dice, props: Vec::new(), trade: 0 };
    for (level, decks) in stretch.floors.iter().enumerate() {
        decks.iter().for_each(|deck| furnisher.support(deck, level));
    }
    furnisher.fill_ground();
    stretch.floors.iter().flatten().for_each(|deck| furnisher.furnish(deck));
    furnisher.props.sort_by(|a, b| a.pose.at.x.total_cmp(&b.pose.at.x));
    furnisher.props
}

struct Furnisher<'a> {
    layout: &'a Layout,
    stretch: &'a Stretch,
    next: &'a Anchor,
    dice: Dice,
    props: Vec<Prop>,
    /// The last one used, so that no two in a row are alike.
    trade: usize,
}

impl Furnisher<'_> {
    fn add(&mut self, item: Item, pose: Pose, mark: i64) {
        self.props.push(Prop { item, pose, mark });
    }

    fn furnish(&mut self, deck: &Deck) {
        let (kind, bend) = (&self.layout.kit.floors[deck.kind], deck.placed.bend);
        if bend.scale(0.0) < FURNISHED_STRETCH[0] {
            return;
        }
        for side in [1.0, -1.0] {
            let is_mirrored = self.dice.chance(0.5);
            for &(purpose, z) in &kind.places {
                let z = if is_mirrored { bend.length() - z } else { z };
                let half = half_width(purpose);
                let widths = [z - half, z + half].map(|z| kind.outline.half_width_at(z));
                let edge = side * (widths[0].min(widths[1]) - SETBACK);
                let reach = (half + LANDING_CLEARING) / bend.scale(edge).min(bend.scale(0.0));
                let is_on_landing = deck.opening.is_some_and(|opening| {
                    (opening.side == side || purpose == Use::Gantry)
                        && (opening.span[0] - reach..opening.span[1] + reach).contains(&z)
                });
                if is_on_landing || self.dice.chance(0.07) {
                    continue;
                }
                let middle = deck.placed.pose(z);
                match purpose {
                    Use::Gantry if side < 0.0 || self.dice.chance(0.4) => {}
                    Use::Gantry => self.put(purpose, middle),
                    _ => self.put(purpose, middle.moved([edge, 0.0, 0.0]).sideways(-side)),
                }
            }
        }
    }

    fn put(&mut self, purpose: Use, pose: Pose) {
        let mut mark = self.dice.bits() as i64;
        if matches!(purpose, Use::Shop | Use::Stand) {
            self.trade = (self.trade + self.dice.pick(&[1, 1, 2, 3])) % TRADES.len();
        }
        if matches!(purpose, Use::Board | Use::Gantry) {
            let station = self.layout.wave.locate(pose.at).station;
            mark = self.layout.gates.first_from(&self.layout.wave, station);
        }
        let item = match purpose {
            Use::Shop => Item::Shop(self.trade),
            Use::Stand => {
                self.add(Item::Awning, pose, mark);
                Item::Stand(self.trade)
            }
            Use::Bench => Item::Bench,
            Use::Seats => Item::Seats,
            Use::Table => Item::Table,
            Use::Planter => Item::Planter,
            Use::Telescope => Item::Telescope,
            Use::Board => Item::Board,
            Use::Gantry => Item::Gantry,
        };
        self.add(item, pose, mark);
    }

    /// Columns under a piece, wherever they pass through nothing.
    fn support(&mut self, deck: &Deck, level: usize) {
        let count = (deck.placed.arc_length() / COLUMN_PITCH).round().max(1.0);
        for column in 0..count as u32 {
            let top =
                deck.placed.pose(deck.placed.bend.length() * (f64::from(column) + 0.5) / count);
            let foot = top.at.with_y(self.layout.elevation);
            if self.is_free(foot, 0.4) && (level == 0 || self.clearance(foot, 1) > 1.0) {
                self.add(Item::Column(level), Pose { at: foot, ..top }, 0);
            }
        }
    }

    /// Trees where there is open air between the floors, and furniture under them.
    fn fill_ground(&mut self) {
        let (layout, room) = (self.layout, self.layout.kit.hall.room);
        // Between the anchors' stairs, since the floors beyond their pieces are another stretch's.
        let stations =
            self.stretch.flights[0].station + GROUND_ROOM..self.next.flight.station - GROUND_ROOM;
        for place in 0..((stations.end - stations.start) / GROUND_PITCH) as u32 {
            let hall = layout.wave.pose(stations.start + GROUND_PITCH * f64::from(place));
            let pose = hall.moved([self.dice.between(-room, room), 0.0, 0.0]);
            if self.props.iter().any(|other| other.pose.at.distance(pose.at) < GROUND_ROOM)
                || !self.is_free(pose.at, 1.9)
            {
                continue;
            }
            if self.clearance(pose.at, 2) > 1.3 * TREE_RADIUS {
                let item = self.dice.pick(&[Item::GreenTree, Item::GreenTree, Item::BlossomTree]);
                let pose = Pose::facing(pose.at, self.dice.between(0.0, TAU));
                self.add(item, pose, 0);
            } else {
                let purpose =
                    self.dice.pick(&[Use::Table, Use::Table, Use::Seats, Use::Stand, Use::Planter]);
                let pose = if self.dice.chance(0.5) { pose } else { pose.reversed() };
                self.put(purpose, pose);
            }
        }
    }

    /// Whether something of `radius` on the ground leaves its lanes free.
    fn is_free(&self, point: DVec3, radius: f64) -> bool {
        let offset = self.layout.wave.locate(point).offset.abs();
        (MIDDLE_LANE + radius..self.layout.kit.hall.wall[0] - GATE_LANE - radius).contains(&offset)
    }

    /// Metres on the map to the nearest stair, or floor among the lowest `levels`.
    fn clearance(&self, point: DVec3, levels: usize) -> f64 {
        let decks =
            self.stretch.floors[..levels].iter().flatten().chain(&self.next.decks[..levels]);
        let flights = self.stretch.flights.iter().chain([&self.next.flight]);
        let decks = decks.map(|deck| deck.clearance(self.layout, point));
        decks
            .chain(flights.map(|flight| flight.clearance(self.layout, point)))
            .fold(f64::INFINITY, f64::min)
    }
}

/// Half the metres that a thing takes along the floor.
fn half_width(purpose: Use) -> f64 {
    match purpose {
        Use::Shop => SHOP[0] / 2.0,
        Use::Stand | Use::Seats => 1.55,
        Use::Table | Use::Board | Use::Bench => 1.3,
        Use::Planter => 0.65,
        Use::Telescope | Use::Gantry => 0.3,
    }
}
