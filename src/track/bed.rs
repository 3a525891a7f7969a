//! The ground that one span of track wants under it.
//!
//! The bed is level across, just under the lower edge of the deck. Ground a little below it is
//! filled up to it, ground far below is left for a bridge, and ground above is cut down. Both fade
//! out sideways. Where beds overlap, the highest fill is made and then the deepest cut, so no
//! branch is ever buried by another.

use glam::{DVec2, DVec3, Vec3Swizzles};

use crate::path::Span;
use crate::surface::{Bounds, Rect, Sample};

/// Metres from the lower edge of the deck down to the bed: more than a coarse deck sags.
pub(super) const DROP: f64 = 0.35;
/// Metres of level ground beyond the walls.
pub(super) const VERGE: f64 = 1.5;
/// Metres over which a cutting and an embankment fade out.
const CUT_WIDTH: f64 = 36.0;
const FILL_WIDTH: f64 = 16.0;
/// Metres from a span's footprint within which it may reshape the ground.
pub(super) const REACH: f64 = VERGE + CUT_WIDTH;
/// Gaps up to the first of these, in metres, are filled; from the second, they are bridged.
const FILL_GAPS: [f64; 2] = [4.0, 14.0];
/// The most that is filled between those, and the steepest that the fill changes with the gap.
const MOST_FILL: f64 = 5.5;
const FILL_RATE: f64 = 1.2;
/// A bed fades this many times as fast past its ends, where the next one takes over.
const END_FADE: f64 = 2.0;
/// Past its ends a bed gives way by this much more than its grade, so that it never wins there.
const END_GRADE: f64 = 0.15;
/// Inside a tight turn the planes at a span's ends meet; they count as at least this far apart,
/// as a share of its length.
const LEAST_DEPTH: f64 = 0.25;
/// The sine of the pitch from which a span has no useful direction on the map.
const UPRIGHT: f64 = 0.9;

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Bed {
    ends: [DVec2; 2],
    /// Unit directions at the ends; zero for an upright span, whose bed is a disc.
    pub ways: [DVec2; 2],
    pub levels: [f64; 2],
    pub length: f64,
    /// Metres from the middle within which it applies in full.
    pub flat: f64,
    /// Whether another bed goes on from each end.
    continued: [bool; 2],
    /// The grade at which it gives way past such an end.
    give: f64,
    pub envelope: Envelope,
}

/// What holds for one bed or for several.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Envelope {
    pub levels: [f64; 2],
    /// The greatest gradient of the level.
    pub grade: f64,
    /// The greatest gradient of the distance at which it fades.
    pub spread: f64,
}

/// A value and its gradient on the map, as `(d/dx, d/dz, value)`.
type Field = DVec3;

/// A bed as seen from one point.
pub(super) struct Influence {
    /// Metres past the flat part; negative within it.
    outside: Field,
    level: Field,
    /// Metres past a continued end.
    beyond: Field,
    give: f64,
}

/// The lower edge of the deck at the two ends of a span, and how far it dips below the line between.
pub(super) fn low_edge(span: &Span, margin: f64) -> ([f64; 2], f64) {
    let at = |t: f64| {
        let ring = span.ring(t);
        // On a slope, banking also moves the lower edge uphill, to where the bed is higher.
        let level = ring.point_rate.xz().length_squared().clamp(1.0 - UPRIGHT * UPRIGHT, 1.0);
        ring.point.y - ring.left.y.abs() * (ring.half_width + margin) / level
    };
    let ends = [at(0.0), at(1.0)];
    let dip = |t: f64| ends[0] + (ends[1] - ends[0]) * t - at(t);
    (ends, [0.25, 0.5, 0.75].map(dip).into_iter().fold(0.0, f64::max))
}

impl Bed {
    /// `edge` is the height of the deck's lower edge at each end, or lower. `stray` is how far the
    /// span leaves its chord.
    pub fn new(
        span: &Span,
        edge: [f64; 2],
        (reach, stray): (f64, f64),
        continued: [bool; 2],
        solitary: bool,
    ) -> Self {
        let ends = [span.point[0].xz(), span.point[1].xz()];
        let mut bed = Self {
            ends,
            ways: [2, 3].map(|at| span.point[at].xz().normalize_or_zero()),
            levels: edge.map(|height| height - DROP),
            length: ends[0].distance(ends[1]),
            flat: reach + stray + VERGE,
            continued,
            ..Self::default()
        };
        if [2, 3].iter().any(|&at| span.point[at].y.abs() > UPRIGHT * span.length) {
            bed.ends = [ends[0].midpoint(ends[1]); 2];
            bed.levels = [bed.levels[0].min(bed.levels[1]); 2];
            (bed.flat, bed.length, bed.ways) = (bed.flat + bed.length / 2.0, 0.0, [DVec2::ZERO; 2]);
        }
        let (rise, turn) =
            ((bed.levels[1] - bed.levels[0]).abs(), bed.ways[0].distance(bed.ways[1]));
        let grade = rise / bed.length.max(1e-9);
        // How much faster than at its middle the ground passes under it, on the inside of a turn.
        let depth = 0.99 - turn * (bed.flat + CUT_WIDTH) / bed.length.max(1e-9);
        let haste = (1.0 + turn) / depth.max(LEAST_DEPTH);
        let skew = if depth > LEAST_DEPTH { 2.0 * turn } else { 1.0 };
        bed.give = grade + END_GRADE;
        bed.envelope = Envelope {
            levels: [bed.levels[0].min(bed.levels[1]), bed.levels[0].max(bed.levels[1])],
            grade: grade * haste + if solitary { 0.0 } else { bed.give },
            spread: 1.0 + skew * haste + if solitary { 0.0 } else { END_FADE },
        };
        bed
    }

    /// A rectangle around everything within `reach` of its flat part.
    pub fn area(&self, reach: f64) -> Rect {
        Rect::new(self.ends[0], self.ends[1]).grown(self.flat + reach)
    }

    /// A rectangle around all that it can reshape.
    pub fn reshaped_area(&self, solitary: bool) -> Rect {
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
        let least = LEAST_DEPTH * self.length + 1e-9;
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
    fn weight(&self, width: f64) -> Field {
        let outside = if self.outside.z > 0.0 { self.outside } else { Field::ZERO };
        fade(outside + END_FADE * self.beyond, width)
    }

    /// Raises `highest` to this bed's embankment on the natural `ground`.
    #[inline(always)]
    pub fn fill(&self, ground: Sample, highest: &mut Sample) {
        let [full, none] = FILL_GAPS;
        let gap = self.level - self.give * self.beyond - field(ground);
        if gap.z > 0.0 && gap.z < none {
            let fill = product(gap, fade(gap - Field::Z * full, none - full));
            let filled = field(ground) + product(fill, self.weight(FILL_WIDTH));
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
            let cut = field(filled) - product(depth, self.weight(CUT_WIDTH));
            if cut.z < lowest.height {
                *lowest = sample(cut);
            }
        }
    }

    /// For the ground within `radius` of here, and no higher than `highest` before it is cut: how
    /// high it can be afterwards, and whether it is all on the flat part.
    pub fn limit(
        &self,
        envelope: &Envelope,
        radius: f64,
        highest: f64,
        solitary: bool,
    ) -> (f64, bool) {
        let beyond = if solitary { 0.0 } else { self.beyond.z + radius };
        let outside = (self.outside.z + envelope.spread * radius).max(0.0) + END_FADE * beyond;
        let level = self.level.z + self.give * self.beyond.z + envelope.grade * radius;
        let weight = fade(Field::Z * outside, CUT_WIDTH).z;
        (highest - weight * (highest - level).max(0.0), outside == 0.0)
    }
}

impl Envelope {
    pub fn union(self, other: Self) -> Self {
        Self {
            levels: [self.levels[0].min(other.levels[0]), self.levels[1].max(other.levels[1])],
            grade: self.grade.max(other.grade),
            spread: self.spread.max(other.spread),
        }
    }

    pub fn around(beds: &[Bed]) -> Self {
        beds.iter().fold(beds[0].envelope, |all, bed| all.union(bed.envelope))
    }

    /// Whether it passes so high over `ground` that it leaves it alone.
    pub fn bridges(&self, ground: &Bounds, solitary: bool) -> bool {
        let give = if solitary { 0.0 } else { self.grade * FILL_WIDTH / END_FADE };
        self.levels[0] - give - ground.highest >= FILL_GAPS[1]
    }

    /// The highest that `ground` can be once it is filled.
    pub fn filled(&self, ground: &Bounds) -> f64 {
        (ground.highest + MOST_FILL).min(self.levels[1]).max(ground.highest)
    }

    /// Bounds of `ground` once it is reshaped. On the `flat` part nothing fades.
    pub fn reshape(&self, ground: Bounds, flat: bool) -> Bounds {
        let (highest, gap) = (self.filled(&ground), self.levels[1] - ground.lowest);
        // The steepest part of a smoothstep is half as steep again as its mean.
        let fading = if flat { 0.0 } else { 1.5 * self.spread };
        let mut slope = ground.slope;
        if gap > 0.0 {
            let rate = if gap > FILL_GAPS[0] { FILL_RATE } else { 0.0 };
            slope +=
                rate * slope + FILL_RATE * self.grade + fading * gap.min(MOST_FILL) / FILL_WIDTH;
        }
        Bounds {
            lowest: ground.lowest.min(self.levels[0]),
            highest,
            slope: slope.max(self.grade) + fading * (highest - self.levels[0]).max(0.0) / CUT_WIDTH,
            curvature: f64::INFINITY,
        }
    }
}
