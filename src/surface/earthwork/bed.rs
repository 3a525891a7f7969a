//! The ground that one short length of deck wants under it.
//!
//! The bed is level across, just under the lower edge of the deck. Ground a little below it is
//! filled up to it, ground far below is left for a bridge, and ground above is cut down. Both fade
//! out sideways. Where beds overlap, the highest fill is made and then the deepest cut, so no
//! branch is ever buried by another.

use glam::{DVec2, DVec3, Vec3Swizzles};

use crate::interval::Interval;
use crate::surface::{Rect, Sample};

/// Metres from the lower edge of the deck down to the bed: more than a coarse deck sags.
pub(crate) const DROP: f64 = 0.35;
/// Metres of level ground beyond the walls.
pub(crate) const VERGE: f64 = 1.5;
/// Metres over which a cutting and an embankment fade out.
pub(super) const CUT_WIDTH: f64 = 36.0;
pub(super) const FILL_WIDTH: f64 = 16.0;
/// Metres from a deck's footprint within which it may reshape the ground.
pub(crate) const REACH: f64 = VERGE + CUT_WIDTH;
/// Gaps up to the first of these, in metres, are filled; from the second, they are bridged.
pub(super) const FILL_GAPS: [f64; 2] = [4.0, 14.0];
/// The most that is filled between those.
pub(super) const MOST_FILL: f64 = 5.5;
/// Metres above the bed that another structure's earth may reach under the deck. Beyond the walls it
/// may rise at a grade that few embankments have, and after some metres is left alone.
pub(crate) const SPILL: f64 = 0.2;
pub(super) const SPILL_GRADE: f64 = 1.0;
pub(super) const SPILL_WIDTH: f64 = 8.0;
/// A bed fades this many times as fast past its ends, where the next one takes over.
pub(super) const END_FADE: f64 = 2.0;
/// Past its ends a bed gives way by this much more than its grade, so that it never wins there.
const END_GRADE: f64 = 0.15;
/// Inside a tight turn the planes at a bed's ends meet; they count as at least this far apart,
/// as a share of its length.
const LEAST_DEPTH: f64 = 0.25;

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Bed {
    pub ends: [DVec2; 2],
    /// Unit directions at the ends; zero for a disc.
    pub ways: [DVec2; 2],
    pub levels: [f64; 2],
    pub length: f64,
    /// Metres from the middle within which it applies in full.
    pub flat: f64,
    /// Whether another bed goes on from each end.
    pub(super) continued: [bool; 2],
    /// The grade at which it gives way past such an end.
    pub(super) give: f64,
}

/// A value and its gradient on the map, as `(d/dx, d/dz, value)`.
type Field = DVec3;

/// A bed as seen from one point.
pub(crate) struct Influence {
    /// Metres past the flat part; negative within it.
    outside: Field,
    level: Field,
    /// Metres past a continued end.
    beyond: Field,
    give: f64,
}

impl Bed {
    pub fn new(
        ends: [DVec2; 2],
        ways: [DVec2; 2],
        levels: [f64; 2],
        flat: f64,
        continued: [bool; 2],
    ) -> Self {
        let length = ends[0].distance(ends[1]);
        let give = (levels[1] - levels[0]).abs() / length.max(1e-9) + END_GRADE;
        Self { ends, ways, levels, length, flat, continued, give }
    }

    /// The least metres that the planes at its ends count as apart.
    #[inline(always)]
    pub(super) fn least_depth(&self) -> f64 {
        LEAST_DEPTH * self.length + 1e-9
    }

    /// Holds its levels, however they are rounded.
    #[inline(always)]
    pub(super) fn heights(&self) -> Interval {
        Interval::between(self.levels[0], self.levels[1]) + Interval::within(1e-9)
    }

    /// Whether it may reshape anything within `radius` of `point`.
    #[inline]
    pub(super) fn may_reach(&self, point: DVec2, radius: f64, solitary: bool) -> bool {
        let [ahead, past] = [0, 1].map(|end| (point - self.ends[end]).dot(self.ways[end]));
        let most = radius + if solitary { 0.0 } else { CUT_WIDTH / END_FADE };
        !(self.continued[0] && -ahead > most || self.continued[1] && past > most)
            && self.is_near(point, CUT_WIDTH + radius)
    }

    /// A rectangle around everything within `reach` of its flat part.
    pub fn area(&self, reach: f64) -> Rect {
        Rect::new(self.ends[0], self.ends[1]).grown(self.flat + reach)
    }

    /// A rectangle around all that it can reshape.
    pub(super) fn reshaped_area(&self, solitary: bool) -> Rect {
        if !solitary {
            return self.area(CUT_WIDTH);
        }
        let across = |end: usize| {
            let side = self.ways[end].perp() * (self.flat + CUT_WIDTH);
            Rect::new(self.ends[end] - side, self.ends[end] + side)
        };
        // The outer boundary bulges between its corners, by much less than this.
        across(0).union(&across(1)).grown(1.0)
    }

    /// `None` where it has none. A solitary bed has none past its ends.
    #[inline(always)]
    pub fn influence(&self, point: DVec2, solitary: bool) -> Option<Influence> {
        let [ahead, past] = [0, 1].map(|end| (point - self.ends[end]).dot(self.ways[end]));
        let mut beyond = Field::ZERO;
        if ahead < 0.0 || past >= 0.0 {
            if self.continued[0] && -ahead > 0.0 {
                beyond = -self.ways[0].extend(ahead);
            }
            if self.continued[1] && past > beyond.z {
                beyond = self.ways[1].extend(past);
            }
            if solitary || END_FADE * beyond.z >= CUT_WIDTH {
                return None;
            }
        }
        let least = self.least_depth();
        let depth = if ahead - past > least {
            (self.ways[0] - self.ways[1]).extend(ahead - past)
        } else {
            Field::Z * least
        };
        let scale = 1.0 / depth.z;
        let share = ahead * scale;
        let (share, share_gradient) = if (0.0..=1.0).contains(&share) {
            (share, (self.ways[0] - depth.xy() * share) * scale)
        } else {
            (share.clamp(0.0, 1.0), DVec2::ZERO)
        };
        let chord = self.ends[1] - self.ends[0];
        let away = point - self.ends[0] - chord * share;
        let distance = away.length();
        if distance >= self.flat + CUT_WIDTH {
            return None;
        }
        let outward = (away - share_gradient * away.dot(chord)) / distance.max(1e-9);
        let rise = self.levels[1] - self.levels[0];
        Some(Influence {
            outside: outward.extend(distance - self.flat),
            level: (share_gradient * rise).extend(self.levels[0] + rise * share),
            beyond,
            give: self.give,
        })
    }

    /// How far along its chord `point` is, from 0 to 1, and how far from it.
    #[inline]
    pub fn project(&self, point: DVec2) -> (f64, f64) {
        let (chord, from_start) = (self.ends[1] - self.ends[0], point - self.ends[0]);
        let share = (from_start.dot(chord) / (self.length * self.length + 1e-18)).clamp(0.0, 1.0);
        (share, from_start.distance(chord * share))
    }

    /// Whether its deck passes lower than `point`, within `radius` of it on the map.
    pub fn has_deck_under(&self, point: DVec3, radius: f64) -> bool {
        let (share, distance) = self.project(point.xz());
        let level = self.levels[0] + (self.levels[1] - self.levels[0]) * share;
        distance <= self.flat - VERGE + radius && level + DROP < point.y
    }

    /// Whether the flat part is within `reach` of `point`.
    pub fn is_near(&self, point: DVec2, reach: f64) -> bool {
        self.project(point).1 <= self.flat + reach
    }
}

#[inline(always)]
fn field(sample: Sample) -> Field {
    sample.gradient.extend(sample.height)
}

#[inline(always)]
fn sample(field: Field) -> Sample {
    Sample { height: field.z, gradient: field.xy() }
}

#[inline(always)]
fn product(a: Field, b: Field) -> Field {
    (a.xy() * b.z + b.xy() * a.z).extend(a.z * b.z)
}

/// A smoothstep from 1 where `distance` is 0, down to 0 where it is `width`.
#[inline(always)]
fn fade(distance: Field, width: f64) -> Field {
    let u = (distance.z / width).clamp(0.0, 1.0);
    (distance.xy() * (-6.0 / width * u * (1.0 - u))).extend(1.0 - u * u * (3.0 - 2.0 * u))
}

impl Influence {
    #[inline(always)]
    fn weight(&self, outside: Field, width: f64) -> Field {
        let outside = if outside.z > 0.0 { outside } else { Field::ZERO };
        fade(outside + END_FADE * self.beyond, width)
    }

    /// Raises `highest` to this bed's embankment on the natural `ground`.
    #[inline(always)]
    pub fn fill(&self, ground: Sample, highest: &mut Sample) {
        let [full, none] = FILL_GAPS;
        let gap = self.level - self.give * self.beyond - field(ground);
        if gap.z > 0.0 && gap.z < none {
            let fill = product(gap, fade(gap - Field::Z * full, none - full));
            let filled = field(ground) + product(fill, self.weight(self.outside, FILL_WIDTH));
            if filled.z > highest.height {
                *highest = sample(filled);
            }
        }
    }

    /// Lowers `lowest` to this bed's cutting in the `filled` ground.
    #[inline(always)]
    pub fn cut(&self, filled: Sample, lowest: &mut Sample) {
        let depth = field(filled) - self.level - self.give * self.beyond;
        if depth.z > 0.0 {
            let cut = field(filled) - product(depth, self.weight(self.outside, CUT_WIDTH));
            if cut.z < lowest.height {
                *lowest = sample(cut);
            }
        }
    }

    /// Lowers `lowest` to take off the deck what another structure has added to the ground, which
    /// it has `raised` from the height `before`.
    #[inline]
    pub(super) fn clear(&self, before: Sample, raised: Sample, lowest: &mut Sample) {
        let outside = self.outside + Field::Z * VERGE;
        let rise = if outside.z > 0.0 { outside * SPILL_GRADE } else { Field::ZERO };
        let level = self.level + self.give * self.beyond + Field::Z * SPILL + rise;
        let depth = field(raised) - if before.height > level.z { field(before) } else { level };
        if depth.z > 0.0 {
            let weight = self.weight(outside, SPILL_WIDTH);
            let cleared = field(raised) - product(depth, weight);
            if cleared.z < lowest.height {
                *lowest = sample(cleared);
            }
        }
    }
}
