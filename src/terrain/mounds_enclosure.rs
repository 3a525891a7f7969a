//! A sum of mounds, enclosed over a cell.
//!
//! A mound is a polynomial in `t = 1 − distance² / radius²`, cut off at `t = 0`. Its terms up to
//! the third power of the change in `t` are summed before they are bounded, which lets the
//! curvatures of hundreds of overlapping craters cancel as they really do. What is left of each
//! falls with the square of the cell's size.

use std::f32::consts::SQRT_2;

use fearless_simd::f32x8;
use fearless_simd::prelude::*;
use glam::{DVec2, Vec2};

use super::EditKind;
use super::mounds::{Mounds, Sum};
use crate::interval::Interval;
use crate::surface::{Cell, Enclosure, Sample, eigenvalues};

/// The squared ratio of a cell's radius to a mound's from which the series is no use.
const SMALL: f32 = 0.2;
/// More than `f32` can make of a mound's height, as a share of `cubic·t²`.
const ROUNDING: f32 = 1e-5;

/// [`Mounds`] as seen from a point.
struct Seen<S: Simd> {
    per_area: f32x8<S>,
    cubic: f32x8<S>,
    quartic: f32x8<S>,
    t: f32x8<S>,
    zero: f32x8<S>,
}

/// Sums of a weight times the powers of the offset `o` from each mound's centre.
#[derive(Clone, Copy)]
struct Moments<S: Simd> {
    weight: f32x8<S>,
    first: [f32x8<S>; 2],
    /// Of x², z² and xz.
    second: [f32x8<S>; 3],
}

/// At `d` from the anchor `t` has changed by `Δ = −(2·o · d + |d|²) / radius²`. The weights of the
/// moments are the factors of the powers of that bracket.
pub(super) struct EnclosedSum<S: Simd> {
    at: Sum<S>,
    /// Of the cell: its anchor, the corners of its bounds and its radius.
    anchor: DVec2,
    bounds: [Vec2; 2],
    radius: f32,
    /// Its normal if it is a segment, and otherwise zero.
    across: DVec2,
    range: [f32x8<S>; 2],
    /// The bend that is the same in each direction, at least and at most.
    even: [f32x8<S>; 2],
    squares: Moments<S>,
    cubes: Moments<S>,
    /// The third moments of `cubes`, as the complex numbers |o|²·o and o³.
    third: [[f32x8<S>; 2]; 2],
    /// The second moments of what is left, at least and at most.
    rest: [[f32x8<S>; 3]; 2],
}

#[inline(always)]
fn total<S: Simd>(lanes: f32x8<S>) -> f64 {
    let (low, high) = lanes.split();
    let half = low + high;
    f64::from((half[0] + half[2]) + (half[1] + half[3]))
}

#[inline(always)]
fn vector<S: Simd>([x, z]: [f32x8<S>; 2]) -> DVec2 {
    DVec2::new(total(x), total(z))
}

/// The values of a quadratic form in the directions of a cell; one alone, if it is a segment with the
/// normal `across`.
#[inline(always)]
fn form<S: Simd>([xx, zz, xz]: [f32x8<S>; 3], across: DVec2) -> Interval {
    let [xx, zz, xz] = [total(xx), total(zz), total(xz)];
    if across == DVec2::ZERO {
        return eigenvalues(xx, zz, xz);
    }
    let DVec2 { x, y: z } = across.perp();
    Interval::point(xx * x * x + zz * z * z + 2.0 * xz * x * z)
}

#[inline(always)]
fn add_weighted<S: Simd>(sums: &mut [f32x8<S>; 3], weight: f32x8<S>, values: [f32x8<S>; 3]) {
    sums[0] += weight * values[0];
    sums[1] += weight * values[1];
    sums[2] += weight * values[2];
}

impl<S: Simd> Seen<S> {
    #[inline(always)]
    fn height(&self, t: f32x8<S>) -> f32x8<S> {
        t * t * t * (self.cubic + self.quartic * t)
    }

    /// What is left after the cube of `Δ`, over its square, while `t` is from `least` to `most`.
    #[inline(always)]
    fn rest(&self, least: f32x8<S>, most: f32x8<S>) -> [f32x8<S>; 2] {
        let (zero, is_inside) = (self.zero, self.t.simd_gt(self.zero));
        let change = (self.t - least).max(most - self.t);
        // No quartic factor is positive.
        let quartic = is_inside.select(self.quartic * change * change, zero);
        // Across the rim, the polynomial is taken away or added.
        let across = is_inside.select(least.min(zero), most.max(zero));
        let run = across - self.t;
        let share = across * across * across.abs() / (run * run + 1e-30);
        let ends = [self.cubic, self.cubic + self.quartic * across];
        [share * ends[0].min(ends[1]).min(zero) + quartic, share * ends[0].max(ends[1]).max(zero)]
    }

    /// The bend of mounds that a cell of this `radius` dwarfs, from their greatest curvature, and
    /// from their `range` if the anchor is outside them.
    #[inline(always)]
    fn coarse_bend(&self, range: [f32x8<S>; 2], radius: f32) -> [f32x8<S>; 2] {
        let plain = EditKind::Raise.curvature();
        let crater = EditKind::Crater.curvature() * (1.0 / EditKind::Crater.profile()[0]);
        let (zero, is_plain) = (self.zero, self.quartic.simd_eq(self.zero));
        let outside = ((-self.t + 1.0).sqrt() - 1.0).max(zero) / self.per_area.sqrt();
        let within = (outside * (-1.0 / radius) + 1.0).max(zero);
        let scale = self.cubic * self.per_area * within * within * 0.5;
        let first = is_plain.select(zero + plain.low as f32, zero + crater.low as f32) * scale;
        let second = is_plain.select(zero + plain.high as f32, zero + crater.high as f32) * scale;
        let per_square = (zero + 1.0) / (outside * outside + 1e-20);
        let is_outside = outside.simd_gt(zero);
        let [low, high] = [first.min(second), first.max(second)];
        [
            is_outside.select(low.max(range[0].min(zero) * per_square), low),
            is_outside.select(high.min(range[1].max(zero) * per_square), high),
        ]
    }
}

impl<S: Simd> Moments<S> {
    #[inline(always)]
    fn add(&mut self, weight: f32x8<S>, [x, z]: [f32x8<S>; 2], squares: [f32x8<S>; 3]) {
        self.weight += weight;
        self.first[0] += weight * x;
        self.first[1] += weight * z;
        add_weighted(&mut self.second, weight, squares);
    }
}

impl<S: Simd> EnclosedSum<S> {
    #[inline(always)]
    pub fn new(simd: S, cell: &Cell) -> Self {
        let zero = f32x8::splat(simd, 0.0);
        let moments = Moments { weight: zero, first: [zero; 2], second: [zero; 3] };
        Self {
            at: Sum::new(simd),
            anchor: cell.anchor,
            bounds: cell.outline.bounds().map(|corner| corner.as_vec2()),
            radius: cell.radius as f32,
            across: match cell.outline.corners() {
                [from, to] => (*to - *from).perp().normalize_or_zero(),
                _ => DVec2::ZERO,
            },
            range: [zero; 2],
            even: [zero; 2],
            squares: moments,
            cubes: moments,
            third: [[zero; 2]; 2],
            rest: [[zero; 3]; 2],
        }
    }

    #[inline(always)]
    pub fn add(&mut self, simd: S, mounds: &Mounds) {
        let ([x, z], [per_area, cubic, quartic]) = mounds.narrow(simd, self.anchor);
        let (zero, t) = (f32x8::splat(simd, 0.0), -((x * x + z * z) * per_area) + 1.0);
        let seen = Seen { per_area, cubic, quartic, t, zero };
        let ([min, max], radius, across) = (self.bounds, self.radius, self.across.as_vec2());
        let (near_x, near_z) = ((x + min.x).max(-x - max.x), (z + min.y).max(-z - max.y));
        let (far_x, far_z) = ((-x - min.x).max(x + max.x), (-z - min.y).max(z + max.y));
        let aside = x * across.x + z * across.y;
        // In a vast cell, rounding could hide how near a mound is.
        let blur = 1e-6 * radius;
        let (near_x, near_z) = ((near_x - blur).max(zero), (near_z - blur).max(zero));
        let aside = (aside.abs() - blur).max(zero);
        let most = -((near_x * near_x + near_z * near_z).max(aside * aside) * per_area) + 1.0;
        if most.simd_le(zero).all_true() {
            return;
        }
        let least = -((far_x * far_x + far_z * far_z) * per_area) + 1.0;
        let (outer, inner) = (least.max(zero), most.max(zero));
        let crest = seen.height(outer.max(zero + EditKind::CRATER_CREST as f32).min(inner));
        let margin = inner * inner * cubic.abs() * ROUNDING;
        let (outer, inner) = (seen.height(outer), seen.height(inner));
        let range = [outer.min(inner).min(crest) - margin, outer.max(inner).max(crest) + margin];
        self.at.add(simd, mounds, self.anchor);

        let (t, squared) = (seen.t.max(zero), per_area * per_area);
        let fall = t * t * (cubic * 3.0 + quartic * 4.0 * t) * per_area;
        let mut square = t * (cubic * 3.0 + quartic * 6.0 * t) * squared;
        let cube = (cubic + quartic * 4.0 * t) * squared * -per_area;
        let mut cube = seen.t.simd_gt(zero).select(cube, zero);
        let [low, high] = seen.rest(least, most);
        let (mut rest, squares) = ([low * squared, high * squared], [x * x, z * z, x * z]);
        // An octagon stands in for the distance, which saves a root.
        let distance = x.abs().max(z.abs()) + x.abs().min(z.abs()) * (SQRT_2 - 1.0);
        let beyond = (distance * 4.0 + radius) * radius;
        let mut even = [rest[0] * beyond - fall, rest[1] * beyond - fall];
        let is_small = (per_area * (radius * radius)).simd_gt(zero + SMALL);
        if is_small.any_true() {
            let coarse = seen.coarse_bend(range, radius);
            even = [is_small.select(coarse[0], even[0]), is_small.select(coarse[1], even[1])];
            rest = [is_small.select(zero, rest[0]), is_small.select(zero, rest[1])];
            (square, cube) = (is_small.select(zero, square), is_small.select(zero, cube));
        }
        for side in 0..2 {
            self.range[side] += range[side];
            self.even[side] += even[side];
            add_weighted(&mut self.rest[side], rest[side], squares);
        }
        self.squares.add(square, [x, z], squares);
        self.cubes.add(cube, [x, z], squares);
        let ([xx, zz, _], x, z) = (squares, cube * x, cube * z);
        self.third[0][0] += x * (xx + zz);
        self.third[0][1] += z * (xx + zz);
        self.third[1][0] += x * (xx - zz * 3.0);
        self.third[1][1] += z * (xx * 3.0 - zz);
    }

    #[inline(always)]
    pub fn on(&self, cell: &Cell, ground: Enclosure) -> Enclosure {
        let Self { squares, cubes, across, .. } = *self;
        let area = Interval::new(0.0, cell.radius * cell.radius);
        let linear = vector(squares.first) * 4.0 + vector(self.third[0]) * 6.0;
        let higher = form(cubes.second, across) * 12.0
            + cell.outline.span(vector(cubes.first) * 6.0)
            + area * total(cubes.weight)
            + total(squares.weight);
        let known = cell.outline.span(linear)
            + Interval::within(2.0 * vector(self.third[1]).length() * cell.radius)
            + higher * area;
        let mut ends = [known; 2];
        for (side, end) in ends.iter_mut().enumerate() {
            let ([xx, zz, xz], rest) = (squares.second, self.rest[side]);
            let second = [xx + rest[0], zz + rest[1], xz + rest[2]];
            *end = *end + form(second, across) * 4.0 + total(self.even[side]);
        }
        let Sample { height: value, gradient } = self.at.on(Sample::default());
        let bend = Interval::new(ends[0].low, ends[1].high);
        let range = Interval::new(total(self.range[0]), total(self.range[1]));
        cell.tightened(ground + Enclosure { value, gradient, bend, range })
    }
}
