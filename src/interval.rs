//! Interval arithmetic. Rounding is not directed: it is far below what the bounds are used for.

use std::ops::{Add, Mul, Neg, Sub};

/// The numbers from `low` to `high`.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Interval {
    pub low: f64,
    pub high: f64,
}

/// One instruction, where `f64::min` takes several to pass over a NaN.
#[inline(always)]
pub(crate) fn lesser(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

/// The counterpart of [`lesser`].
#[inline(always)]
pub(crate) fn greater(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

impl Interval {
    pub const ZERO: Self = Self::point(0.0);
    pub const UNIT: Self = Self::new(0.0, 1.0);
    /// Holds nothing, so that a hull can start from it.
    pub const EMPTY: Self = Self::new(f64::INFINITY, f64::NEG_INFINITY);

    #[inline(always)]
    pub const fn new(low: f64, high: f64) -> Self {
        Self { low, high }
    }

    #[inline(always)]
    pub const fn point(value: f64) -> Self {
        Self::new(value, value)
    }

    /// From `-size` to `size`.
    #[inline(always)]
    pub const fn within(size: f64) -> Self {
        Self::new(-size, size)
    }

    /// From one number to another, in either order.
    #[inline(always)]
    pub fn between(a: f64, b: f64) -> Self {
        Self::new(lesser(a, b), greater(a, b))
    }

    #[inline(always)]
    pub fn hull(self, other: Self) -> Self {
        Self::new(lesser(self.low, other.low), greater(self.high, other.high))
    }

    #[inline(always)]
    pub fn including(self, value: f64) -> Self {
        self.hull(Self::point(value))
    }

    /// What both hold. Its width is negative if that is nothing.
    #[inline(always)]
    pub fn overlap(self, other: Self) -> Self {
        Self::new(greater(self.low, other.low), lesser(self.high, other.high))
    }

    /// What is left of it within `limits`; the nearer limit if nothing is.
    #[inline(always)]
    pub fn clamp(self, limits: Self) -> Self {
        Self::new(limits.nearest(self.low), limits.nearest(self.high))
    }

    /// Its number that is nearest to `value`.
    #[inline(always)]
    pub fn nearest(self, value: f64) -> f64 {
        lesser(greater(value, self.low), self.high)
    }

    #[inline(always)]
    pub fn width(self) -> f64 {
        self.high - self.low
    }

    /// The greatest absolute value.
    #[inline(always)]
    pub fn magnitude(self) -> f64 {
        greater(self.high, -self.low)
    }

    /// The high end for a positive `side`, and the low end negated for a negative one.
    #[inline(always)]
    pub fn toward(self, side: f64) -> f64 {
        if side > 0.0 { self.high } else { -self.low }
    }

    /// Wider at each end by a share of its width.
    #[inline(always)]
    pub fn widened(self, share: f64) -> Self {
        self + Self::within(share * self.width())
    }
}

impl Add for Interval {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self::new(self.low + other.low, self.high + other.high)
    }
}

impl Add<f64> for Interval {
    type Output = Self;

    #[inline(always)]
    fn add(self, shift: f64) -> Self {
        self + Self::point(shift)
    }
}

impl Neg for Interval {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self::new(-self.high, -self.low)
    }
}

impl Sub for Interval {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul<f64> for Interval {
    type Output = Self;

    #[inline(always)]
    fn mul(self, factor: f64) -> Self {
        Self::between(self.low * factor, self.high * factor)
    }
}

impl Mul for Interval {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        (self * other.low).hull(self * other.high)
    }
}
