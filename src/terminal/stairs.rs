//! Finds stairs that lead from the side of an upper piece down to the side of a lower one.
//!
//! A stair is one arc that meets both edges at right angles. With its top fixed, that leaves one
//! unknown, the place of its foot, which bisection finds. Its length then picks the kind.

use glam::{DVec3, Vec3Swizzles};

use super::kit::WALL_MARGIN;
use super::layout::Layout;
use super::models::railing::{INSET, Opening};
use super::pose::{Placed, Pose};
use super::stretch::Deck;

/// The fewest stations between two stairs.
const SPACING: f64 = 30.0;
/// The shares of its own length that a stair may be drawn out to.
const STRETCH: [f64; 2] = [0.95, 1.3];
/// A stair turns no tighter than this many times its half width.
const TIGHTEST: f64 = 7.0;
/// Metres of railing that stay between an opening and the part of a piece that tapers.
const STUB: f64 = 0.3;
const HAIR: f64 = 0.01;

/// A stair in its place. It starts at the edge of the lower floor.
#[derive(Debug, Clone, Copy)]
pub(super) struct Flight {
    pub kind: usize,
    pub placed: Placed,
    /// The hall's station abreast of its middle.
    pub station: f64,
    /// The middle of the lower and of the upper floor, where it meets them.
    pub junctions: [DVec3; 2],
}

/// Where a stair meets a floor piece.
#[derive(Debug, Clone, Copy)]
pub(super) struct Landing {
    /// 1 on the left, −1 on the right.
    pub side: f64,
    pub z: f64,
}

impl Landing {
    /// The range of Z in which a stair may meet a piece; it is empty if the piece is too short.
    pub fn range(layout: &Layout, deck: &Deck, stair: usize) -> [f64; 2] {
        let (outline, bend) = (&layout.kit.floors[deck.kind].outline, &deck.placed.bend);
        let squeeze = bend.scale(outline.half_width).min(bend.scale(-outline.half_width));
        let margin = outline.taper + STUB + layout.kit.stairs[stair].half_width / squeeze;
        [margin, outline.length - margin]
    }

    /// The frame at the floor's edge that faces away from it.
    fn threshold(&self, layout: &Layout, deck: &Deck) -> Pose {
        let edge = self.side * layout.kit.floors[deck.kind].outline.half_width;
        deck.placed.pose(self.z).moved([edge, 0.0, 0.0]).sideways(self.side)
    }

    pub fn opening(&self, layout: &Layout, deck: &Deck, stair: usize) -> Opening {
        let edge = self.side * layout.kit.floors[deck.kind].outline.half_width;
        let half = (layout.kit.stairs[stair].half_width - INSET) / deck.placed.bend.scale(edge);
        Opening { side: self.side, span: [self.z - half, self.z + half] }
    }
}

impl Flight {
    /// The stair between a landing on the lower of `decks` and one on the upper.
    pub fn new(layout: &Layout, kind: usize, decks: [&Deck; 2], landings: [Landing; 2]) -> Self {
        let [foot, top] = [0, 1].map(|level| landings[level].threshold(layout, decks[level]));
        let (angle, arc) = foot.arc_to(top.at);
        let placed = Placed::arc(foot, layout.kit.stairs[kind].length, angle, arc);
        let junctions = [0, 1].map(|level| decks[level].placed.pose(landings[level].z).at);
        Self { kind, placed, station: layout.wave.locate(placed.middle.at).station, junctions }
    }

    /// The middle of its lower and its upper end, a hair inside the floor, so that each is surely on it.
    pub fn ends(&self) -> [DVec3; 2] {
        let top = self.placed.end.point([0.0, 0.0, HAIR]).with_y(self.junctions[1].y);
        [self.placed.start.point([0.0, 0.0, -HAIR]), top]
    }

    /// Metres on the map from its side out to `point`; infinite if that is far from abreast.
    pub fn clearance(&self, layout: &Layout, point: DVec3) -> f64 {
        match self.placed.beyond_ends(point) > 1.0 {
            true => f64::INFINITY,
            false => {
                self.placed.unbend(point).point.x.abs() - layout.kit.stairs[self.kind].half_width
            }
        }
    }

    /// Whether it is fit to walk, inside the hall, and clear of both floors between its ends.
    fn is_sound(&self, layout: &Layout, floors: &[Vec<Deck>; 2]) -> bool {
        let (kind, bend) = (&layout.kit.stairs[self.kind], &self.placed.bend);
        let steps = kind.length.ceil();
        let is_clear = |step: u32, side: f64| {
            let point = self.placed.point([
                side * kind.half_width,
                0.0,
                kind.length * f64::from(step) / steps,
            ]);
            layout.wave.locate(point).offset.abs() < layout.kit.hall.room - WALL_MARGIN
                && floors.iter().flatten().all(|deck| deck.clearance(layout, point) > 0.5)
        };
        (STRETCH[0]..=STRETCH[1]).contains(&bend.scale(0.0))
            && bend.radius().abs() >= TIGHTEST * kind.half_width
            && (1..steps as u32).all(|step| is_clear(step, 1.0) && is_clear(step, -1.0))
    }
}

/// Adds a stair to each upper piece from which one lands on the lower floor, and opens the railings.
/// `flights` holds the anchor's, and the next anchor is at station `next`.
pub(super) fn add_stairs(
    layout: &Layout,
    floors: &mut [Vec<Deck>; 2],
    flights: &mut Vec<Flight>,
    next: f64,
) {
    for upper in 1..floors[1].len() {
        let stations = flights[flights.len() - 1].station + SPACING..next - SPACING;
        let lowers = (1..floors[0].len()).filter(|&lower| floors[0][lower].opening.is_none());
        let choices =
            lowers.flat_map(|lower| (0..layout.kit.stairs.len()).map(move |kind| (lower, kind)));
        let mut found = choices.filter_map(|(lower, kind)| {
            let decks = [&floors[0][lower], &floors[1][upper]];
            let (flight, landings) = candidates(layout, kind, decks).find(|(flight, _)| {
                stations.contains(&flight.station) && flight.is_sound(layout, floors)
            })?;
            Some((lower, flight, landings))
        });
        let Some((lower, flight, landings)) = found.next() else { continue };
        for (level, index) in [lower, upper].into_iter().enumerate() {
            let deck = &mut floors[level][index];
            deck.opening = Some(landings[level].opening(layout, deck, flight.kind));
        }
        flights.push(flight);
    }
}

/// The stairs of one kind that meet a lower and an upper piece squarely.
fn candidates<'a>(
    layout: &'a Layout,
    kind: usize,
    decks: [&'a Deck; 2],
) -> impl Iterator<Item = (Flight, [Landing; 2])> {
    let [below, above] = decks.map(|deck| Landing::range(layout, deck, kind));
    let [lower, upper] = decks.map(|deck| deck.placed.middle);
    let is_possible =
        below[0] <= below[1] && above[0] <= above[1] && lower.at.distance(upper.at) < 70.0;
    let shares = [0.5, 0.0, 1.0].into_iter().filter(move |_| is_possible);
    shares.filter_map(move |share| {
        let side = decks[1].placed.unbend(lower.at).point.x.signum();
        let head = Landing { side, z: above[0] + (above[1] - above[0]) * share };
        let top = head.threshold(layout, decks[1]).reversed();
        let side = decks[0].placed.unbend(top.at).point.x.signum();
        // An arc makes equal angles with its chord at both ends.
        let is_skewed_left = |z: f64| {
            let foot = Landing { side, z }.threshold(layout, decks[0]);
            (foot.forward + top.forward).perp_dot((top.at - foot.at).xz()) < 0.0
        };
        let first = is_skewed_left(below[0]);
        if first == is_skewed_left(below[1]) {
            return None;
        }
        let halve = |[near, far]: [f64; 2], _| match near.midpoint(far) {
            middle if is_skewed_left(middle) == first => [middle, far],
            middle => [near, middle],
        };
        let landings = [Landing { side, z: (0..26).fold(below, halve)[0] }, head];
        let flight = Flight::new(layout, kind, decks, landings);
        (flight.placed.end.forward.dot(top.forward) > 0.999).then_some((flight, landings))
    })
}
