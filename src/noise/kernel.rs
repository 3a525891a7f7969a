//! One octave of 2D simplex noise on a vector of lanes.
//!
//! A lattice coordinate is `a·x + b·z`. Each product is formed in `f64` and split into a whole
//! cell, which wraps in a `u32`, and an `f32` remainder. So the remainder is as exact at 10⁹ m as at
//! the origin, a grid can share the splits along its rows and columns, and a point gets the same
//! bits as a grid. No step uses a fused multiply-add or an approximation.
//!
//! Within a cell the axes are `p`, along its short diagonal, and `q`, across it, in units of half an
//! edge. The corners are at (−1, 0), (1, 0) and (0, ±√3).

use fearless_simd::prelude::*;

/// The greatest value that [`octave`] can give.
pub(super) const PEAK: f64 = 21.8565;
/// The greatest slope of `octave / PEAK`, per unit.
pub(super) const SLOPE: f64 = 2.36;
/// The greatest second derivative of `octave / PEAK`, per unit.
pub(super) const CURVATURE: f64 = 6.71;
/// The mean distance from one crest to the next along a line, in units.
pub(super) const WAVELENGTH: f64 = 3.54;
/// The mean rise of `octave / PEAK` from a trough to the next crest.
pub(super) const RISE: f64 = 0.64;
/// Hashes become slopes by conversion from `i32`, which leaves them this much too large.
pub(super) const HASH_SCALE: f64 = 2_147_483_648.0;
pub(super) const ROOT_3: f32 = 1.732_050_8;

/// Adding 1.5 × 2^(mantissa bits) rounds to a whole number and leaves it in the low bits.
const ROUND_64: f64 = 6_755_399_441_055_744.0;
const ROUND_32: f32 = 12_582_912.0;

/// A lattice coordinate, or one term of it.
#[derive(Clone, Copy)]
pub(super) struct Split<S: Simd> {
    pub cell: S::u32s,
    pub rest: S::f32s,
}

impl<S: Simd> Split<S> {
    /// Splits two vectors of `f64` into one of cells and remainders.
    #[inline(always)]
    pub fn new(low: S::f64s, high: S::f64s) -> Self {
        let (low_whole, high_whole) = (low + ROUND_64, high + ROUND_64);
        Self {
            cell: low_whole.bitcast::<S::u64s>().narrow(high_whole.bitcast()),
            rest: (low - (low_whole - ROUND_64)).narrow(high - (high_whole - ROUND_64)),
        }
    }

    #[inline(always)]
    pub fn shifted(self, cell: S::u32s, rest: S::f32s) -> Self {
        Self { cell: self.cell + cell, rest: self.rest + rest }
    }

    #[inline(always)]
    pub fn plus(self, other: Self) -> Self {
        self.shifted(other.cell, other.rest)
    }

    /// Moves the whole part of the remainder into the cell.
    #[inline(always)]
    fn carried(self) -> Self {
        let whole = self.rest + ROUND_32;
        Self { cell: self.cell + whole.bitcast::<S::u32s>(), rest: self.rest - (whole - ROUND_32) }
    }
}

/// The value and its derivatives along `p` and `q`, all times [`HASH_SCALE`].
#[inline(always)]
pub(super) fn octave<S: Simd>(simd: S, u: Split<S>, v: Split<S>) -> [S::f32s; 3] {
    const U_PRIME: u32 = 0x9E37_79B1;
    const V_PRIME: u32 = 0x85EB_CA77;
    let (u, v) = (u.carried(), v.carried());
    let (u0, v0) = (u.cell * U_PRIME, v.cell * V_PRIME);
    let (u1, v1) = (u0 + U_PRIME, v0 + V_PRIME);

    let p = u.rest + v.rest;
    let q = (u.rest - v.rest) * ROOT_3;
    let upper = u.rest.simd_gt(v.rest);
    let side_q = q - upper.select(S::f32s::splat(simd, ROOT_3), S::f32s::splat(simd, -ROOT_3));
    let three = S::f32s::splat(simd, 3.0);
    let room = three - q * q;

    let near = Corner::new(simd, u0 ^ v0, p + 1.0, q, room);
    let far = Corner::new(simd, u1 ^ v1, p - 1.0, q, room);
    let side =
        Corner::new(simd, upper.select(u1 ^ v0, u0 ^ v1), p, side_q, three - side_q * side_q);

    let pull_p = near.pull * near.p + far.pull * far.p + side.pull * p;
    let pull_q = (near.pull + far.pull) * q + side.pull * side_q;
    [
        near.value + far.value + side.value,
        near.slope_p + far.slope_p + side.slope_p - pull_p * 6.0,
        near.slope_q + far.slope_q + side.slope_q - pull_q * 6.0,
    ]
}

/// One corner's share: a random ramp, faded by (3 − distance²)³.
struct Corner<S: Simd> {
    value: S::f32s,
    slope_p: S::f32s,
    slope_q: S::f32s,
    /// Times −6 and the offset, the part of the gradient that comes from the fade.
    pull: S::f32s,
    p: S::f32s,
}

impl<S: Simd> Corner<S> {
    #[inline(always)]
    fn new(simd: S, key: S::u32s, p: S::f32s, q: S::f32s, room: S::f32s) -> Self {
        let along_p = S::f32s::float_from((key * 0x2C1B_3C6D).bitcast::<S::i32s>());
        let along_q = S::f32s::float_from((key * 0x297A_2D39).bitcast::<S::i32s>());
        let fade = (room - p * p).max(S::f32s::splat(simd, 0.0));
        let square = fade * fade;
        let cube = square * fade;
        let pull = square * (along_p * p + along_q * q);
        Self { value: pull * fade, slope_p: cube * along_p, slope_q: cube * along_q, pull, p }
    }
}

/// `|value|` with its crease rounded off where `|value · sharpness| < 1`, and its derivative.
/// `half_width` is `0.5 / sharpness`.
#[inline(always)]
pub(super) fn fold<S: Simd>(
    simd: S,
    value: S::f32s,
    sharpness: S::f32s,
    half_width: S::f32s,
) -> [S::f32s; 2] {
    let sign = (value * sharpness).max(S::f32s::splat(simd, -1.0)).min(S::f32s::splat(simd, 1.0));
    [sign * (value - sign * half_width), sign]
}
