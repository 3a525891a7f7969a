//! The fixed places at which both floors run side by side, with a stair between them.
//!
//! An anchor comes from its index alone. That gives random access, since a stretch needs only the
//! anchors at its two ends, and it bounds the way to the next stair.

use super::dice::{Dice, Topic};
use super::kit::WALL_MARGIN;
use super::layout::Layout;
use super::pose::Placed;
use super::route::{fits, pick_kind};
use super::stairs::{Flight, Landing};
use super::stretch::{Deck, STRETCH};

/// The stations, from the start of its stretch, between which an anchor lies.
const EARLIEST_ANCHOR: f64 = 40.0;
pub(super) const LATEST_ANCHOR: f64 = 56.0;
/// The most metres by which an anchor is off the hall's middle.
const MAX_OFFSET: f64 = 10.0;
const ATTEMPTS: usize = 6;

pub(super) struct Anchor {
    /// The lower floor's piece, then the upper's.
    pub decks: [Deck; 2],
    pub flight: Flight,
}

impl Anchor {
    pub fn new(layout: &Layout, index: i64) -> Self {
        let mut dice = Dice::new(layout.seed, Topic::Anchor, index);
        let station = index as f64 * STRETCH + dice.between(EARLIEST_ANCHOR, LATEST_ANCHOR);
        let side = upper_side(layout.seed, index);
        for _ in 0..ATTEMPTS {
            let kinds = [(); 2].map(|()| pick_kind(layout, &mut dice));
            let (stair, shift) = (dice.below(layout.kit.stairs.len()), dice.between(-1.0, 1.0));
            let anchor = Self::arrange(layout, station, side, kinds, stair, shift);
            let has_room = |deck: &Deck| {
                let landings = Landing::range(layout, deck, stair);
                landings[0] <= landings[1] && fits(layout, deck.kind, &deck.placed)
            };
            if anchor.decks.iter().all(has_room) {
                return anchor;
            }
        }
        // The kit has checked that there is always room for this one.
        Self::arrange(layout, station, side, [0; 2], 0, 0.0)
    }

    /// Two pieces that bend with the hall. `shift` is the share of the spare room to move them by.
    fn arrange(
        layout: &Layout,
        station: f64,
        side: f64,
        kinds: [usize; 2],
        stair: usize,
        shift: f64,
    ) -> Self {
        let outlines = kinds.map(|kind| &layout.kit.floors[kind].outline);
        let run = layout.kit.stairs[stair].length;
        let [lower, upper] = outlines.map(|outline| outline.half_width + outline.widest());
        let spare = layout.kit.hall.room - 2.0 * WALL_MARGIN - (lower + run + upper) / 2.0;
        let middle = shift * spare.clamp(0.0, MAX_OFFSET) + (lower - upper) / 2.0;
        let mut decks = [0, 1].map(|level| {
            let (outline, wave) = (outlines[level], &layout.wave);
            let offset = side * (middle + [-1.0, 1.0][level] * (run / 2.0 + outline.half_width));
            let half = outline.length / 2.0;
            let curvature =
                wave.pose(station - half).turn_to(&wave.pose(station + half)) / outline.length;
            let angle = outline.length * curvature / (1.0 - curvature * offset);
            let center = wave.pose(station).moved([offset, layout.floor_height(level), 0.0]);
            let start = Placed::arc(center.reversed(), half, -angle / 2.0, half).end.reversed();
            Deck::new(
                layout,
                kinds[level],
                Placed::arc(start, outline.length, angle, outline.length),
            )
        });
        let landings = [0, 1]
            .map(|level| Landing { side: [side, -side][level], z: outlines[level].length / 2.0 });
        let flight = Flight::new(layout, stair, [&decks[0], &decks[1]], landings);
        for (deck, landing) in decks.iter_mut().zip(landings) {
            deck.opening = Some(landing.opening(layout, deck, stair));
        }
        Self { decks, flight }
    }
}

/// 1 if the upper floor is on the left at an anchor, and −1 if it is on the right. They change
/// sides, and so cross, in three stretches out of every four.
fn upper_side(seed: u64, index: i64) -> f64 {
    let (group, within) = (index.div_euclid(4), index.rem_euclid(4));
    let unchanged = Dice::new(seed, Topic::Sides, group).below(3) as i64;
    let changes = 3 * group + within - i64::from(unchanged < within);
    if (changes ^ seed as i64) & 1 == 0 { 1.0 } else { -1.0 }
}
