//! Proved bounds of a function over a small convex cell of the map, and their arithmetic.
//!
//! An [`Enclosure`] is a first-order Taylor model whose remainder is a multiple of the squared
//! distance from the cell's anchor. So it is exact at the anchor, and one that is anchored at a
//! local minimum can prove that minimum global. A crease at a distance `s` from the anchor fits in
//! too, as a bend of a quarter of its change of slope over `s`. Where that is too much, the cell
//! notes the crease as a seam, along which a search can split it.

use std::ops::{Add, Mul, Neg, Sub};

use glam::DVec2;

use super::{Ball, Line, Polygon, Rect, RuledOut, Sample};
use crate::interval::{Interval, greater, lesser};

/// Stands for no bound at all. It is finite, so that zero times it is zero.
const UNBOUNDED: f64 = 1e12;
/// Metres by which a crease may reach into a cell and count as its border.
pub(crate) const HAIR: f64 = 1e-7;

/// At an offset `d` from the anchor, a function lies within `range`, and within `bend · |d|²` of
/// its tangent plane at the anchor.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Enclosure {
    pub value: f64,
    pub gradient: DVec2,
    pub bend: Interval,
    pub range: Interval,
}

/// A line along which a function changes its formula, relative to a cell's anchor.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Seam {
    pub line: Line,
    /// The bend that it adds, per metre.
    pub bend: f64,
}

/// A convex part of the map, over which functions are enclosed.
pub(crate) struct Cell {
    /// A point in it.
    pub anchor: DVec2,
    /// Relative to the anchor.
    pub outline: Polygon,
    /// Metres from the anchor to its farthest corner.
    pub radius: f64,
    /// 1 if the ground is seen from above, and −1 if from below.
    pub side: f64,
    /// Metres between samples, for a function that can only be sampled.
    pub resolution: f64,
    /// If there is one, patches that keep out of it may be left out of the ground.
    pub ball: Option<Ball>,
    pub ruled_out: std::cell::Cell<RuledOut>,
    seam: std::cell::Cell<Option<Seam>>,
}

impl Enclosure {
    #[inline(always)]
    pub const fn constant(value: f64) -> Self {
        Self { value, gradient: DVec2::ZERO, bend: Interval::ZERO, range: Interval::point(value) }
    }

    /// For a function of which only the range is known, and roughly the value at the anchor.
    #[inline]
    pub fn of_range(range: Interval, value: f64) -> Self {
        Self { range, bend: Interval::within(UNBOUNDED), ..Self::constant(range.nearest(value)) }
    }

    /// For a function of which nothing is known but the value at the anchor.
    pub fn unknown(value: f64) -> Self {
        Self { value, ..Self::of_range(Interval::within(UNBOUNDED) + value, value) }
    }

    /// The sum of two functions that are never negative, nor both positive at one place.
    #[inline]
    pub fn either(a: Self, b: Self) -> Self {
        let range = Interval::new(a.range.low + b.range.low, greater(a.range.high, b.range.high));
        Self { range, ..a + b }
    }

    /// The function at the anchor.
    #[inline(always)]
    pub fn sample(&self) -> Sample {
        Sample { height: self.value, gradient: self.gradient }
    }

    #[inline(always)]
    pub fn is_constant(&self) -> bool {
        self.range.low == self.range.high
    }
}

impl Add for Enclosure {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self {
            value: self.value + other.value,
            gradient: self.gradient + other.gradient,
            bend: self.bend + other.bend,
            range: self.range + other.range,
        }
    }
}

impl Add<f64> for Enclosure {
    type Output = Self;

    #[inline(always)]
    fn add(self, shift: f64) -> Self {
        Self { value: self.value + shift, range: self.range + shift, ..self }
    }
}

impl Mul<f64> for Enclosure {
    type Output = Self;

    #[inline(always)]
    fn mul(self, factor: f64) -> Self {
        Self {
            value: self.value * factor,
            gradient: self.gradient * factor,
            bend: self.bend * factor,
            range: self.range * factor,
        }
    }
}

impl Neg for Enclosure {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self { value: -self.value, gradient: -self.gradient, bend: -self.bend, range: -self.range }
    }
}

impl Sub for Enclosure {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

/// The values of `(a · d)(b · d)` for a unit `d`.
#[inline(always)]
fn cross_term(a: DVec2, b: DVec2) -> Interval {
    (Interval::within((a.length_squared() * b.length_squared()).sqrt()) + a.dot(b)) * 0.5
}

/// The eigenvalues of a symmetric matrix.
#[inline(always)]
pub(crate) fn eigenvalues(xx: f64, zz: f64, xz: f64) -> Interval {
    Interval::within(DVec2::new((xx - zz) / 2.0, xz).length()) + (xx + zz) / 2.0
}

impl Cell {
    /// `outline` is relative to `anchor`, and holds it.
    #[inline(always)]
    pub fn new(anchor: DVec2, outline: Polygon, side: f64, resolution: f64) -> Self {
        let radius = greater(outline.farthest_squared().sqrt(), HAIR);
        let (ruled_out, seam) = Default::default();
        Self { anchor, outline, radius, side, resolution, ball: None, ruled_out, seam }
    }

    /// The rectangle around it.
    #[inline]
    pub fn area(&self) -> Rect {
        let [min, max] = self.outline.bounds().map(|corner| (self.anchor + corner).into());
        Rect { min, max }
    }

    /// The seam that has cost the enclosures over it the most.
    #[inline]
    pub fn seam(&self) -> Option<Seam> {
        self.seam.get()
    }

    #[inline]
    pub fn note_seam(&self, seam: Seam) {
        if self.seam.get().is_none_or(|worst| seam.bend > worst.bend) {
            self.seam.set(Some(seam));
        }
    }

    /// Forgets the seams of a function that has turned out not to matter.
    #[inline]
    pub fn restore_seam(&self, earlier: Option<Seam>) {
        self.seam.set(earlier);
    }

    /// The values of a linear function.
    #[inline(always)]
    pub fn span(&self, value: f64, gradient: DVec2) -> Interval {
        self.outline.span(gradient) + value
    }

    #[inline(always)]
    pub fn linear(&self, value: f64, gradient: DVec2) -> Enclosure {
        Enclosure { value, gradient, bend: Interval::ZERO, range: self.span(value, gradient) }
    }

    /// A smooth function, from its value at the anchor and bounds that hold in all of the cell.
    #[inline(always)]
    pub fn smooth(&self, at: Sample, curvature: Interval, range: Interval) -> Enclosure {
        let bend = curvature * 0.5;
        self.tightened(Enclosure { value: at.height, gradient: at.gradient, bend, range })
    }

    /// Narrows the range to what the tangent plane and the bend allow.
    #[inline(always)]
    pub fn tightened(&self, f: Enclosure) -> Enclosure {
        let bend = f.bend.clamp(Interval::within(UNBOUNDED));
        let sag = bend.including(0.0) * (self.radius * self.radius);
        Enclosure { bend, range: (self.span(f.value, f.gradient) + sag).clamp(f.range), ..f }
    }

    #[inline]
    pub fn product(&self, a: &Enclosure, b: &Enclosure) -> Enclosure {
        if a.is_constant() {
            return *b * a.value;
        }
        if b.is_constant() {
            return *a * b.value;
        }
        self.tightened(Enclosure {
            value: a.value * b.value,
            gradient: a.gradient * b.value + b.gradient * a.value,
            bend: a.bend * b.range
                + b.bend * self.span(a.value, a.gradient)
                + cross_term(a.gradient, b.gradient),
            range: a.range * b.range,
        })
    }

    /// `a / b`, for a `b` that is positive and at least `a`, which is not negative.
    #[inline]
    pub fn share(&self, a: &Enclosure, b: &Enclosure) -> Enclosure {
        let value = a.value / b.value;
        let gradient = (a.gradient - b.gradient * value) / b.value;
        let inverse = Interval::new(1.0 / b.range.high, 1.0 / b.range.low);
        let bend = a.bend - b.bend * self.span(value, gradient) - cross_term(gradient, b.gradient);
        let range = (a.range * inverse).clamp(Interval::UNIT);
        self.tightened(Enclosure { value, gradient, bend: bend * inverse, range })
    }

    /// As [`Sample::blended`].
    #[inline]
    pub fn blend(&self, from: &Enclosure, to: &Enclosure, share: &Enclosure) -> Enclosure {
        if share.is_constant() {
            return *from * (1.0 - share.value) + *to * share.value;
        }
        let at = from.sample().blended(to.sample(), share.sample());
        let apart = to.gradient - from.gradient;
        let mix = |share: f64| from.range * (1.0 - share) + to.range * share;
        let bend = |share: f64| from.bend * (1.0 - share) + to.bend * share;
        self.tightened(Enclosure {
            value: at.height,
            gradient: at.gradient,
            bend: bend(share.range.low).hull(bend(share.range.high))
                + share.bend * self.span(to.value - from.value, apart)
                + cross_term(apart, share.gradient),
            range: mix(share.range.low).hull(mix(share.range.high)),
        })
    }

    /// The greater of two functions.
    #[inline]
    pub fn max(&self, a: &Enclosure, b: &Enclosure) -> Enclosure {
        let (mut top, mut rival) = if a.value >= b.value { (a, b) } else { (b, a) };
        if rival.range.high <= top.range.low + HAIR {
            return *top;
        }
        let (lead, mut across) = (top.value - rival.value, rival.gradient - top.gradient);
        let mut gain = self.outline.span(across);
        if lead - gain.low <= HAIR {
            // They tie at the anchor, which is on the border.
            (top, rival, across, gain) = (rival, top, -across, -gain);
        }
        let kink = if gain.high <= lead + HAIR {
            lesser(gain.high - lead, 0.0) / (self.radius * self.radius)
        } else {
            let worst = greater(lesser(gain.high, 2.0 * lead), 2.0 * HAIR);
            let bend = (worst - lead) * across.length_squared() / (worst * worst);
            self.note_seam(Seam { line: Line { normal: across, offset: lead }, bend });
            bend
        };
        Enclosure {
            bend: Interval::new(top.bend.low, greater(top.bend.high, rival.bend.high + kink)),
            range: Interval::new(
                greater(a.range.low, b.range.low),
                greater(a.range.high, b.range.high),
            ),
            ..*top
        }
    }

    /// The greater of two functions for a positive `side`, and the lesser for a negative one.
    #[inline]
    pub fn extreme(&self, side: f64, a: &Enclosure, b: &Enclosure) -> Enclosure {
        if side > 0.0 { self.max(a, b) } else { -self.max(&-*a, &-*b) }
    }

    /// An S-curve of `x`, which is 0 up to 0 and 1 from 1.
    #[inline]
    pub fn step<S: Step>(&self, x: &Enclosure) -> Enclosure {
        let inside = x.range.clamp(Interval::UNIT);
        if inside.width() == 0.0 {
            return Enclosure::constant(S::value(inside.low));
        }
        // The tangent plane's own values carry the curve's bend, and the rest of `x` its slope.
        let flat = self.span(x.value, x.gradient);
        let (along, every) = (flat.clamp(Interval::UNIT), flat.hull(x.range).clamp(Interval::UNIT));
        let rates = Interval::new(
            lesser(S::rate(every.low), S::rate(every.high)),
            S::rate(every.nearest(0.5)),
        );
        let [low, high] = [along.low, along.high].map(S::curvature);
        let curvature = Interval::between(low, high)
            .including(0.0)
            .including(S::curvature(along.nearest(S::SHARPEST)))
            .including(S::curvature(along.nearest(1.0 - S::SHARPEST)));
        let at = Interval::UNIT.nearest(x.value);
        Enclosure {
            value: S::value(at),
            gradient: x.gradient * S::rate(at),
            bend: x.bend * rates + curvature * (x.gradient.length_squared() / 2.0),
            range: Interval::new(S::value(inside.low), S::value(inside.high)),
        }
    }

    /// A smoothstep from 1 where `distance` is 0, down to 0 where it is `width`.
    #[inline]
    pub fn fade(&self, distance: &Enclosure, width: f64) -> Enclosure {
        self.step::<Smoothstep>(&(*distance * (-1.0 / width) + 1.0))
    }
}

/// A curve from 0 to 1 that starts and ends level, and is steepest in the middle.
pub(crate) trait Step {
    /// Where it curves up the most.
    const SHARPEST: f64;

    fn value(t: f64) -> f64;
    fn rate(t: f64) -> f64;
    fn curvature(t: f64) -> f64;
}

/// The cubic step.
pub(crate) struct Smoothstep;

impl Step for Smoothstep {
    const SHARPEST: f64 = 0.0;

    #[inline(always)]
    fn value(t: f64) -> f64 {
        t * t * (3.0 - 2.0 * t)
    }

    #[inline(always)]
    fn rate(t: f64) -> f64 {
        6.0 * t * (1.0 - t)
    }

    #[inline(always)]
    fn curvature(t: f64) -> f64 {
        6.0 - 12.0 * t
    }
}

/// Perlin's quintic step.
pub(crate) struct Smootherstep;

impl Step for Smootherstep {
    const SHARPEST: f64 = 0.211_324_865_405_187;

    #[inline(always)]
    fn value(t: f64) -> f64 {
        t * t * t * (10.0 + t * (6.0 * t - 15.0))
    }

    #[inline(always)]
    fn rate(t: f64) -> f64 {
        let bell = t * (1.0 - t);
        30.0 * bell * bell
    }

    #[inline(always)]
    fn curvature(t: f64) -> f64 {
        60.0 * t * (1.0 - t) * (1.0 - 2.0 * t)
    }
}
