//! Mounds, eight at a time, and what they add up to at a point.

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, f64x4};
use glam::DVec2;

use super::Edit;
use crate::surface::Sample;

/// The same at every vector level, so that sums round alike.
const LANES: usize = 8;

/// Each is `cubic·t³ + quartic·t⁴`, where `t = 1 − distance² / radius²` is positive. Unused lanes
/// are zero, and add nothing.
#[derive(Clone, Copy, Default)]
pub(super) struct Mounds {
    center: [[f64; LANES]; 2],
    /// 1 / radius², `cubic` and `quartic`.
    factors: [[f64; LANES]; 3],
    count: usize,
}

/// The height and the gradient that mounds add.
pub(super) struct Sum<S: Simd>([f64x4<S>; 3]);

#[inline(always)]
fn narrowed<S: Simd>(simd: S, lanes: &[f64; LANES], origin: f64) -> f32x8<S> {
    let mut narrow = [0.0; LANES];
    for (narrow, wide) in narrow.iter_mut().zip(lanes) {
        *narrow = (wide - origin) as f32;
    }
    f32x8::from_slice(simd, &narrow)
}

impl Mounds {
    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.count == 0
    }

    #[inline(always)]
    pub fn is_full(&self) -> bool {
        self.count == LANES
    }

    #[inline(always)]
    pub fn push(&mut self, edit: &Edit) {
        let (lane, [cubic, quartic]) = (self.count % LANES, edit.kind.profile());
        [self.center[0][lane], self.center[1][lane]] = edit.center;
        self.factors[0][lane] = 1.0 / (edit.radius * edit.radius);
        self.factors[1][lane] = cubic * edit.height;
        self.factors[2][lane] = quartic * edit.height;
        self.count += 1;
    }

    /// The way from each centre to `point`, and the three factors, as precisely as a bound needs.
    #[inline(always)]
    pub fn narrow<S: Simd>(&self, simd: S, point: DVec2) -> ([f32x8<S>; 2], [f32x8<S>; 3]) {
        let ([x, z], [per_area, cubic, quartic]) = (&self.center, &self.factors);
        (
            [-narrowed(simd, x, point.x), -narrowed(simd, z, point.y)],
            [
                narrowed(simd, per_area, 0.0),
                narrowed(simd, cubic, 0.0),
                narrowed(simd, quartic, 0.0),
            ],
        )
    }
}

#[inline(always)]
fn total<S: Simd>(lanes: f64x4<S>) -> f64 {
    (lanes[0] + lanes[2]) + (lanes[1] + lanes[3])
}

impl<S: Simd> Sum<S> {
    #[inline(always)]
    pub fn new(simd: S) -> Self {
        Self([f64x4::splat(simd, 0.0); 3])
    }

    #[inline(always)]
    pub fn add(&mut self, simd: S, mounds: &Mounds, point: DVec2) {
        for half in [0..LANES / 2, LANES / 2..LANES] {
            let x = f64x4::from_slice(simd, &mounds.center[0][half.clone()]) - point.x;
            let z = f64x4::from_slice(simd, &mounds.center[1][half.clone()]) - point.y;
            let per_area = f64x4::from_slice(simd, &mounds.factors[0][half.clone()]);
            let cubic = f64x4::from_slice(simd, &mounds.factors[1][half.clone()]);
            let t =
                (f64x4::splat(simd, 1.0) - (x * x + z * z) * per_area).max(f64x4::splat(simd, 0.0));
            let (square, quartic) = (t * t, f64x4::from_slice(simd, &mounds.factors[2][half]) * t);
            let rate = square * per_area * (cubic * 6.0 + quartic * 8.0);
            self.0[0] += square * t * (cubic + quartic);
            self.0[1] += x * rate;
            self.0[2] += z * rate;
        }
    }

    #[inline(always)]
    pub fn on(&self, ground: Sample) -> Sample {
        let gradient = DVec2::new(total(self.0[1]), total(self.0[2]));
        Sample { height: ground.height + total(self.0[0]), gradient: ground.gradient + gradient }
    }
}
