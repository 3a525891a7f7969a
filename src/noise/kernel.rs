//! One octave of 2D simplex noise on a vector of lanes.
//!
//! A lattice coordinate is `a·x + b·z`. Each product is formed in `f64` and split into a whole
//! cell, which wraps in 32 bits, and a fixed-point remainder. So the remainder is as exact at 10⁹ m
//! as at the origin, a grid can share the splits along its rows and columns, and a point gets the
//! same bits as a grid. Multiply-adds round once at every level: a processor that cannot fuse them
//! has them emulated exactly.
//!
//! Within a cell the axes are `p`, along its short diagonal, and `q`, across it, in units of half an
//! edge. The corners are at (−1, 0), (1, 0) and (0, ±√3).

use fearless_simd::prelude::*;

use super::width::Width;

/// The greatest value that [`Site::octave`] can give.
pub(super) const PEAK: f64 = 35.713;
/// The greatest slope of `octave / PEAK`, per unit.
pub(super) const SLOPE: f64 = 2.32;
/// The greatest second derivative of `octave / PEAK`, per unit.
pub(super) const CURVATURE: f64 = 6.82;
/// The mean distance along a line from one rise through zero to the next, in units.
pub(super) const WAVELENGTH: f64 = 3.5;
/// The mean rise of `octave / PEAK` from the trough to the crest of such a wave.
pub(super) const RISE: f64 = 1.1;
pub(super) const ROOT_3: f32 = 1.732_050_8;

/// The bits of a remainder. The rest leave room to add a few up before carrying.
pub(super) const REST_BITS: u32 = 28;
pub(super) const CELL: i32 = 1 << REST_BITS;
/// Adding 1.5 × 2^(mantissa bits) rounds to a whole number and leaves it in the low bits.
const ROUND_64: f64 = 6_755_399_441_055_744.0;
const ROUND_32: f32 = 12_582_912.0;

/// A lattice coordinate, or one term of it.
#[derive(Clone, Copy)]
pub(super) struct Split<I> {
    pub cell: I,
    pub rest: I,
}

impl<I: std::ops::Add<Output = I>> Split<I> {
    #[inline(always)]
    pub fn plus(self, other: Self) -> Self {
        Self { cell: self.cell + other.cell, rest: self.rest + other.rest }
    }
}

/// Splits two vectors of `f64` into one of cells and remainders.
#[inline(always)]
pub(super) fn split<S: Simd, W: Width<S>>(first: W::Doubles, second: W::Doubles) -> Split<W::Ints> {
    const ROUND_BOTH: f64 = ROUND_64 + ROUND_64 / CELL as f64;
    let wholes = [first + ROUND_64, second + ROUND_64];
    let rests = [first - (wholes[0] - ROUND_BOTH), second - (wholes[1] - ROUND_BOTH)];
    Split { cell: W::low_words(wholes[0], wholes[1]), rest: W::low_words(rests[0], rests[1]) }
}

/// Splits a warp's shift, which is within ±2²² cells.
#[inline(always)]
pub(super) fn split_shift<S: Simd, W: Width<S>>(cells: W::Floats) -> Split<W::Ints> {
    let whole = cells + ROUND_32;
    // Adding 1.5 to a remainder within ±½ leaves it in the 23 bits of the mantissa.
    let rest = (cells - (whole - ROUND_32) + 1.5).bitcast::<W::Ints>() - 1.5_f32.to_bits() as i32;
    Split {
        cell: whole.bitcast::<W::Ints>() - ROUND_32.to_bits() as i32,
        rest: rest << (REST_BITS - 23),
    }
}

/// Where each lane lies in its cell, and the hashes of the corners around it.
#[derive(Clone, Copy)]
pub(super) struct Site<S: Simd, W: Width<S>> {
    pub place: Place<S, W>,
    /// Of the corners at p = −1, at p = 1, and to the side.
    pub hashes: [W::Ints; 3],
}

/// Where each lane lies in its cell.
#[derive(Clone, Copy)]
pub(super) struct Place<S: Simd, W: Width<S>> {
    p: W::Floats,
    q: W::Floats,
    /// For each corner, 3 − distance², or next to nothing where that is less.
    fades: [W::Floats; 3],
}

#[inline(always)]
fn fused<S: Simd, F: SimdFloat<S>>(a: F, b: F, c: F) -> F {
    a.mul_add_precise(b, c)
}

#[inline(always)]
fn dot<S: Simd, F: SimdFloat<S>>(a: [F; 3], b: [F; 3]) -> F {
    fused(a[2], b[2], fused(a[1], b[1], a[0] * b[0]))
}

impl<S: Simd, W: Width<S>> Place<S, W> {
    /// From `u + v` and `u − v`, where those are remainders within the cell.
    #[inline(always)]
    pub fn new(simd: S, [sum, difference]: [W::Ints; 2]) -> Self {
        const UNIT: f32 = 1.0 / CELL as f32;
        let (unit, minus_one) = (W::Floats::splat(simd, UNIT), W::Floats::splat(simd, -1.0));
        let p = fused(W::Floats::float_from(sum), unit, minus_one);
        let q = W::Floats::float_from(difference) * (UNIT * ROOT_3);
        let room = fused(-p, p, fused(-q, q, W::Floats::splat(simd, 2.0)));
        let twice_p = p + p;
        let fades = [
            Self::positive(simd, room - twice_p),
            Self::positive(simd, room + twice_p),
            Self::positive(simd, fused(q + q, Self::side_q(q), room - 2.0)),
        ];
        Self { p, q, fades }
    }

    #[inline(always)]
    fn positive(simd: S, fade: W::Floats) -> W::Floats {
        // Not 0, which has no exponent to add to. Floats that are positive sort as their bits do.
        fade.bitcast::<W::Ints>().max(W::Ints::splat(simd, 1e-6_f32.to_bits() as i32)).bitcast()
    }

    /// The `q` of the corner to the side.
    #[inline(always)]
    fn side_q(q: W::Floats) -> W::Floats {
        (q.bitcast::<W::Ints>() & i32::MIN | ROOT_3.to_bits() as i32).bitcast()
    }
}

impl<S: Simd, W: Width<S>> Site<S, W> {
    #[inline(always)]
    pub fn new(simd: S, [u, v]: [Split<W::Ints>; 2]) -> Self {
        const U_PRIME: i32 = 0x9E37_79B1_u32 as i32;
        const V_PRIME: i32 = 0x85EB_CA77_u32 as i32;
        const MIX: i32 = 0x2C1B_3C6D;
        let (u_rest, v_rest) = (u.rest & (CELL - 1), v.rest & (CELL - 1));
        let u0 = (u.cell + (u.rest >> REST_BITS)) * U_PRIME;
        let v0 = (v.cell + (v.rest >> REST_BITS)) * V_PRIME;
        let (u1, v1) = (u0 + U_PRIME, v0 + V_PRIME);
        let side = v_rest.simd_gt(u_rest).select(u0 ^ v1, u1 ^ v0);
        Self {
            place: Place::new(simd, [u_rest + v_rest, u_rest - v_rest]),
            hashes: [(u0 ^ v0) * MIX, (u1 ^ v1) * MIX, side * MIX],
        }
    }

    /// The value and its derivatives along `p` and `q`: the sum of a random ramp from each corner,
    /// faded by (3 − distance²)³.
    #[inline(always)]
    pub fn octave(&self, simd: S) -> [W::Floats; 3] {
        let Self { place: Place { p, q, fades }, hashes } = *self;
        let side_q = Place::<S, W>::side_q(q);
        let near = Corner::<S, W>::new(hashes[0], fades[0], p + 1.0, q);
        let far = Corner::<S, W>::new(hashes[1], fades[1], p - 1.0, q);
        let side = Corner::<S, W>::new(hashes[2], fades[2], p, q - side_q);

        let pull = near.pull + far.pull + side.pull;
        let pull_p = fused(pull, p, near.pull - far.pull);
        let pull_q = fused(pull, q, -side.pull * side_q);
        let six = W::Floats::splat(simd, -6.0);
        [
            dot(fades, [near.pull, far.pull, side.pull]),
            fused(pull_p, six, dot(fades, [near.slope_p, far.slope_p, side.slope_p])),
            fused(pull_q, six, dot(fades, [near.slope_q, far.slope_q, side.slope_q])),
        ]
    }
}

/// One corner's ramp and its slopes, each times the square of the fade.
struct Corner<S: Simd, W: Width<S>> {
    pull: W::Floats,
    slope_p: W::Floats,
    slope_q: W::Floats,
}

impl<S: Simd, W: Width<S>> Corner<S, W> {
    /// The slope is one of (±1, ±2) and (±2, ±1). All are equally steep, which keeps the bounds
    /// close to the usual case, and multiplying by one is an addition to a float's bits.
    #[inline(always)]
    fn new(hash: W::Ints, fade: W::Floats, p: W::Floats, q: W::Floats) -> Self {
        const SIGN_AND_DOUBLE: i32 = i32::MIN | 1 << 23;
        /// Turns the doubling over, and mixes one more bit of the hash into the sign.
        const OTHER_AXIS: i32 = 1 << 30 | 1 << 23;
        let square: W::Ints = (fade * fade).bitcast();
        let slope_p: W::Floats = (square + (hash & SIGN_AND_DOUBLE)).bitcast();
        let slope_q: W::Floats = (square + ((hash + OTHER_AXIS) & SIGN_AND_DOUBLE)).bitcast();
        Self { pull: fused(slope_p, p, slope_q * q), slope_p, slope_q }
    }
}

/// `|value|` with its crease rounded off where `|value · sharpness| < 1`, and its derivative.
/// `half_width` is `0.5 / sharpness`.
#[inline(always)]
pub(super) fn fold<S: Simd, F: SimdFloat<S, Element = f32>>(
    simd: S,
    value: F,
    sharpness: F,
    half_width: F,
) -> [F; 2] {
    let sign = (value * sharpness).max(F::splat(simd, -1.0)).min(F::splat(simd, 1.0));
    [sign * fused(-sign, half_width, value), sign]
}

/// Weighs an octave and turns its derivatives to X and Z.
#[inline(always)]
pub(super) fn weigh<S: Simd, F: SimdFloat<S>>(
    [value, along_p, along_q]: [F; 3],
    weight: F,
    [cos, sin]: [F; 2],
) -> [F; 3] {
    [value * weight, fused(along_p, cos, -along_q * sin), fused(along_p, sin, along_q * cos)]
}
