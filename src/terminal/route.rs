//! Winds one floor from an anchor to the next.
//!
//! Each step picks a piece, finds by bisection the range of angles that keeps it inside and leaves
//! its successors a way on, and draws from that range. The last two pieces are a biarc, which meets
//! the anchor exactly. A floor always makes headway along the hall, so it cannot meet itself.

use super::dice::{Dice, Topic};
use super::kit::WALL_MARGIN;
use super::layout::Layout;
use super::pose::{Placed, Pose};
use super::stretch::Deck;
use super::wave::Spot;

/// The most radians between a floor and the hall's direction at a join.
const MAX_SLANT: f64 = 0.85;
/// Metres: the turn with which the following pieces can be counted on to straighten out.
const ESCAPE_RADIUS: f64 = 28.0;
/// Metres between the places at which a piece's edges are checked.
const CHECK_STEP: f64 = 4.0;
/// Stations from the anchor within which the biarc is tried, and which must be left for it.
const CLOSING: [f64; 2] = [56.0, 24.0];
/// Metres sideways per station that a floor can be counted on to make toward its anchor.
const DRIFT: f64 = 0.55;
/// The shares of its own length that a furnished piece, and the link, may be drawn out to.
pub(super) const FURNISHED_STRETCH: [f64; 2] = [0.95, 1.3];
const LINK_STRETCH: [f64; 2] = [0.4, 2.2];
const ATTEMPTS: usize = 24;
const PICKS: usize = 4;
const BISECTIONS: usize = 6;

/// The pieces of floor `level` in stretch `index`, starting with `from` and leading to `to`.
pub(super) fn route(
    layout: &Layout,
    index: i64,
    level: usize,
    from: &Deck,
    to: &Deck,
) -> Vec<Deck> {
    let dice = Dice::new(layout.seed, [Topic::LowerFloor, Topic::UpperFloor][level], index);
    let goal = to.placed.start;
    let mut router = Router { layout, dice, goal, goal_spot: layout.wave.locate(goal.at) };
    (0..ATTEMPTS).find_map(|_| router.wander(from)).unwrap_or_else(|| router.direct(from))
}

/// A kind of floor piece, by weight.
pub(super) fn pick_kind(layout: &Layout, dice: &mut Dice) -> usize {
    let floors = &layout.kit.floors;
    let mut left = dice.below(floors.iter().map(|kind| kind.weight).sum());
    let is_picked = |weight: usize| left.checked_sub(weight).map(|rest| left = rest).is_none();
    floors.iter().map(|kind| kind.weight).position(is_picked).unwrap_or(0)
}

/// Whether a piece is inside the hall, and bent no tighter than its kind may be.
pub(super) fn fits(layout: &Layout, kind: usize, placed: &Placed) -> bool {
    placed.bend.radius().abs() >= layout.kit.floors[kind].tightest_radius * (1.0 - 1e-9)
        && [1.0, -1.0].iter().all(|&side| overstep(layout, kind, placed, side) <= 0.0)
}

/// Metres by which a piece's edge passes the limit on one side of the hall.
fn overstep(layout: &Layout, kind: usize, placed: &Placed, side: f64) -> f64 {
    let outline = &layout.kit.floors[kind].outline;
    let steps = (placed.arc_length() / CHECK_STEP).ceil();
    let step = outline.length / steps;
    let offsets = (1..=steps as u32).map(|at| f64::from(at) * step).map(|z| {
        // As wide as it is anywhere nearby, since it bulges between the checks.
        let half = [z - step, z, z + step]
            .map(|z| outline.half_width_at(z))
            .into_iter()
            .fold(0.0, f64::max);
        side * layout.wave.locate(placed.point([side * half, 0.0, z])).offset
    });
    offsets.fold(f64::MIN, f64::max) + WALL_MARGIN - layout.kit.hall.room
}

struct Router<'a> {
    layout: &'a Layout,
    dice: Dice,
    goal: Pose,
    goal_spot: Spot,
}

impl Router<'_> {
    fn wander(&mut self, from: &Deck) -> Option<Vec<Deck>> {
        let mut decks = vec![from.clone()];
        loop {
            let Deck { kind: before, placed, .. } = decks[decks.len() - 1];
            let left = self.goal_spot.station - self.layout.wave.locate(placed.end.at).station;
            if left < CLOSING[0]
                && let Some(last_two) = self.close(placed.end, before)
            {
                decks.extend(last_two);
                return Some(decks);
            }
            decks.push((0..PICKS).find_map(|_| self.step(placed.end, before, left))?);
        }
    }

    /// One piece of another kind than the one `before`, with `left` stations to go.
    fn step(&mut self, start: Pose, before: usize, left: f64) -> Option<Deck> {
        let layout = self.layout;
        let kind = pick_kind(layout, &mut self.dice);
        let (length, radius) =
            (layout.kit.floors[kind].outline.length, layout.kit.floors[kind].tightest_radius);
        if (kind == before && layout.kit.floors.len() > 2) || left - length < CLOSING[1] {
            return None;
        }
        let bent = |angle: f64| Placed::arc(start, length, angle, length);
        let sharpest = (length / radius).min(2.0 * MAX_SLANT);
        let [most, least] = [1.0, -1.0].map(|side| {
            let is_safe = |turn: f64| self.leaves_a_way_on(kind, &bent(side * turn), side);
            if is_safe(sharpest) {
                return side * sharpest;
            }
            let halve = |[safe, far]: [f64; 2], _| match safe.midpoint(far) {
                middle if is_safe(middle) => [middle, far],
                middle => [safe, middle],
            };
            side * (0..BISECTIONS).fold([-sharpest, sharpest], halve)[0]
        });
        let placed = bent(self.dice.between(least, most));
        let is_sound = least <= most
            && [1.0, -1.0].iter().all(|&side| self.leaves_a_way_on(kind, &placed, side));
        is_sound.then(|| Deck::new(layout, kind, placed))
    }

    /// Whether a piece, and what has to follow it, keep clear of one side of the hall.
    fn leaves_a_way_on(&self, kind: usize, placed: &Placed, side: f64) -> bool {
        let layout = self.layout;
        let (spot, slant) = self.bearing(&placed.end);
        // Where it will be once it has turned to run along the hall.
        let settled = spot.offset + slant.signum() * ESCAPE_RADIUS * (1.0 - libm::cos(slant));
        let left = self.goal_spot.station - spot.station - ESCAPE_RADIUS * slant.abs() / 2.0;
        let room = layout.kit.hall.room - WALL_MARGIN - layout.kit.floors[0].outline.half_width;
        side * slant <= MAX_SLANT
            && side * settled <= room
            && side * (settled - self.goal_spot.offset)
                <= 2.0 + DRIFT * (left - CLOSING[1]).max(0.0)
            && overstep(layout, kind, placed, side) <= 0.0
    }

    /// Where a join is in the hall, and the left turn from the hall's direction to its own.
    fn bearing(&self, pose: &Pose) -> (Spot, f64) {
        let spot = self.layout.wave.locate(pose.at);
        (spot, self.layout.wave.pose(spot.station).turn_to(pose))
    }

    fn close(&mut self, start: Pose, before: usize) -> Option<[Deck; 2]> {
        let first = self.reach(start, start.joint(&self.goal), before)?;
        let joint = first.placed.end;
        let second = self.reach(joint, self.goal.at, first.kind)?;
        (self.bearing(&joint).1.abs() <= MAX_SLANT).then_some([first, second])
    }

    /// A piece that is drawn out to end at `end`.
    fn reach(&mut self, start: Pose, end: glam::DVec3, before: usize) -> Option<Deck> {
        let (layout, (angle, arc)) = (self.layout, start.arc_to(end));
        let picks = (0..2 * PICKS).map(|_| pick_kind(layout, &mut self.dice));
        let picks = picks.filter(|&kind| kind != before).map(|kind| (kind, FURNISHED_STRETCH));
        picks.chain([(0, LINK_STRETCH)]).find_map(|(kind, [shortest, longest])| {
            let length = layout.kit.floors[kind].outline.length;
            let placed = (shortest..=longest)
                .contains(&(arc / length))
                .then(|| Placed::arc(start, length, angle, arc))?;
            fits(layout, kind, &placed).then(|| Deck::new(layout, kind, placed))
        })
    }

    /// Links along one smooth swerve, which stays between the two anchors and so inside. It is for
    /// a hall so cramped that every attempt to wander has failed.
    fn direct(&self, from: &Deck) -> Vec<Deck> {
        const BIARCS: u32 = 4;
        let (layout, end) = (self.layout, self.goal_spot);
        let start = layout.wave.locate(from.placed.end.at);
        let point = |share: f64| {
            let offset =
                start.offset + (end.offset - start.offset) * share * share * (3.0 - 2.0 * share);
            let hall = layout.wave.pose(start.station + (end.station - start.station) * share);
            hall.point([offset, 0.0, 0.0]).with_y(self.goal.at.y)
        };
        let waypoints = (1..BIARCS).map(|at| f64::from(at) / f64::from(BIARCS)).map(|share| {
            let along = point(share + 0.01) - point(share - 0.01);
            Pose::facing(point(share), libm::atan2(along.x, along.z))
        });
        let (mut decks, mut pose) = (vec![from.clone()], from.placed.end);
        for goal in waypoints.chain([self.goal]) {
            for end in [pose.joint(&goal), goal.at] {
                let (angle, arc) = pose.arc_to(end);
                let placed = Placed::arc(pose, layout.kit.floors[0].outline.length, angle, arc);
                decks.push(Deck::new(layout, 0, placed));
                pose = placed.end;
            }
        }
        decks
    }
}
