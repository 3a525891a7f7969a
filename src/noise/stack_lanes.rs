//! A stack at many points, with the points across the lanes.
//!
//! One octave is a chain of some seventy cycles, too long for a processor to overlap with the next.
//! So each step runs over several vectors before the next step does.

use fearless_simd::{f32x16, f64x8, i32x16, prelude::*};

use super::dispatch;
use super::kernel::{Site, Split, fold, split, split_shift, weigh};
use super::stack::{BLOCK, Layer, Slot, Stack, add, masked, sharpen, unwarp};
use super::width::Sixteen;

/// Points per call of [`Stack::samples`].
pub(crate) const BATCH: usize = BLOCK;
/// The most points per call of [`Stack::sample_all`].
pub(crate) const BULK: usize = 4 * BLOCK;

/// For each of `N` vectors of points, a value and its derivatives along X and Z.
type Sums<S, const N: usize> = [[f32x16<S>; 3]; N];

/// What passes from one step to the next, for up to `N` vectors of points.
pub(super) struct Stages<S: Simd, const N: usize> {
    sites: [Site<S, Sixteen>; N],
    /// One octave, before it is folded and weighed.
    raws: Sums<S, N>,
    /// Of one layer, as [`slots_of`] lists them. Each is left at zero once it has been read.
    parts: [Sums<S, N>; 4],
    total: Sums<S, N>,
}

impl<S: Simd, const N: usize> Stages<S, N> {
    #[inline(always)]
    pub fn new(simd: S) -> Self {
        let (zero, sums) = (i32x16::splat(simd, 0), [[f32x16::splat(simd, 0.0); 3]; N]);
        let origin = Site::new(simd, [Split { cell: zero, rest: zero }; 2]);
        Self { sites: [origin; N], raws: sums, parts: [sums; 4], total: sums }
    }
}

/// Where some vectors of points lie on a slot's lattice.
pub(super) trait Lattice<S: Simd> {
    fn coordinates(
        &self,
        simd: S,
        vector: usize,
        index: usize,
        slot: &Slot,
    ) -> [Split<i32x16<S>>; 2];

    /// Writes a slot's octave for each vector, if these points have a quicker way than the usual.
    #[inline(always)]
    fn shortcut(
        &self,
        _: S,
        _index: usize,
        _room: &mut [Site<S, Sixteen>],
        _raws: &mut [[f32x16<S>; 3]],
    ) -> bool {
        false
    }
}

/// Vectors of points anywhere: their X, and their Z.
struct Scattered<'a>([&'a [[f64; BLOCK]]; 2]);

impl<S: Simd> Lattice<S> for Scattered<'_> {
    #[inline(always)]
    fn coordinates(&self, simd: S, vector: usize, _: usize, slot: &Slot) -> [Split<i32x16<S>>; 2] {
        let [xu, xv] = terms_of::<S>(slot, 0, halves(simd, &self.0[0][vector]));
        let [zu, zv] = terms_of::<S>(slot, 1, halves(simd, &self.0[1][vector]));
        [xu.plus(zu), xv.plus(zv)]
    }
}

/// The terms of `u` and `v` that come from X (axis 0, which carries the slot's offset) or Z.
#[inline(always)]
pub(super) fn terms_of<S: Simd>(
    slot: &Slot,
    axis: usize,
    [low, high]: [f64x8<S>; 2],
) -> [Split<i32x16<S>>; 2] {
    let (per_u, per_v) = (slot.to_lattice[2 * axis], slot.to_lattice[2 * axis + 1]);
    let u = split::<S, Sixteen>(low * per_u, high * per_u);
    let v = split::<S, Sixteen>(low * per_v, high * per_v);
    if axis == 1 {
        return [u, v];
    }
    [
        Split { cell: u.cell + slot.first_cell[0], rest: u.rest + slot.phase[0] },
        Split { cell: v.cell + slot.first_cell[1], rest: v.rest + slot.phase[1] },
    ]
}

#[inline(always)]
pub(super) fn halves<S: Simd>(simd: S, values: &[f64; BLOCK]) -> [f64x8<S>; 2] {
    [f64x8::from_slice(simd, &values[..BLOCK / 2]), f64x8::from_slice(simd, &values[BLOCK / 2..])]
}

impl Stack {
    /// The heights and their derivatives along X and Z at points anywhere.
    pub fn samples(&self, xs: &[f64; BATCH], zs: &[f64; BATCH]) -> [[f32; BATCH]; 3] {
        dispatch!(self.level, simd => self.batch_with(simd, xs, zs))
    }

    #[inline(always)]
    fn batch_with<S: Simd>(
        &self,
        simd: S,
        xs: &[f64; BATCH],
        zs: &[f64; BATCH],
    ) -> [[f32; BATCH]; 3] {
        let mut stages = Stages::<S, 1>::new(simd);
        let points = Scattered([std::slice::from_ref(xs), std::slice::from_ref(zs)]);
        let [heights, along_x, along_z] = self.lanes(simd, &points, 1, &mut stages)[0];
        [heights.into(), along_x.into(), along_z.into()]
    }

    /// The same for up to [`BULK`] places. It answers later, but takes less time for each.
    pub fn sample_all(&self, places: &[[f64; 2]]) -> [[f32; BULK]; 3] {
        let (mut xs, mut zs, mut out) = ([0.0; BULK], [0.0; BULK], [[0.0; BULK]; 3]);
        for ((x, z), place) in xs.iter_mut().zip(&mut zs).zip(places) {
            [*x, *z] = *place;
        }
        let points = Scattered([xs.as_chunks().0, zs.as_chunks().0]);
        dispatch!(self.level, simd => {
            let mut stages = Stages::<_, { BULK / BLOCK }>::new(simd);
            let sums = self.lanes(simd, &points, places.len().div_ceil(BLOCK), &mut stages);
            for (first, sum) in (0..).step_by(BLOCK).zip(sums) {
                for (part, out) in sum.iter().zip(&mut out) {
                    part.store_slice(&mut out[first..][..BLOCK]);
                }
            }
        });
        out
    }

    /// The sum of the layers at the first `count` vectors of `points`.
    #[inline(always)]
    pub(super) fn lanes<'a, S: Simd, const N: usize>(
        &self,
        simd: S,
        points: &impl Lattice<S>,
        count: usize,
        Stages { sites, raws, parts, total }: &'a mut Stages<S, N>,
    ) -> &'a [[f32x16<S>; 3]] {
        let (zero, count) = (f32x16::splat(simd, 0.0), count.min(N));
        let (sites, raws) = (&mut sites[..count], &mut raws[..count]);
        *total = [[zero; 3]; N];
        for layer in &self.layers {
            // One loop for all four parts, since each copy of the kernel takes seconds to compile.
            for (part, slots) in slots_of(layer).into_iter().enumerate() {
                for index in slots {
                    let slot = &self.slots[index];
                    let is_warped = part == 3 && layer.warp.is_some();
                    if is_warped || !points.shortcut(simd, index, sites, raws) {
                        if is_warped {
                            for (vector, site) in sites.iter_mut().enumerate() {
                                let shift = [parts[0][vector][0], parts[1][vector][0]];
                                let at = points.coordinates(simd, vector, index, slot);
                                *site = Site::new(simd, shifted::<S>(at, slot, shift));
                            }
                        } else {
                            for (vector, site) in sites.iter_mut().enumerate() {
                                *site =
                                    Site::new(simd, points.coordinates(simd, vector, index, slot));
                            }
                        }
                        for (raw, site) in raws.iter_mut().zip(&*sites) {
                            *raw = site.octave(simd);
                        }
                    }
                    add_octave(simd, raws, slot, &mut parts[part]);
                }
            }
            for vector in 0..count {
                let mut take = |part: usize| std::mem::replace(&mut parts[part][vector], [zero; 3]);
                let mut sum = take(3);
                if let Some(peak) = layer.peak {
                    sum = sharpen(sum, peak);
                }
                if layer.warp.is_some() {
                    sum = unwarp(sum, [take(0), take(1)]);
                }
                if let Some((_, offset)) = layer.mask {
                    let (mask, one) = (take(2), f32x16::splat(simd, 1.0));
                    sum = masked(sum, mask, (mask[0] + offset).max(zero).min(one));
                }
                total[vector] = add(total[vector], sum);
            }
        }
        &total[..count]
    }
}

/// The slots of a layer's shift along X, its shift along Z, its mask and its octaves.
#[inline(always)]
fn slots_of(layer: &Layer) -> [std::ops::Range<usize>; 4] {
    let single = |slot: Option<usize>| slot.map_or(0..0, |at| at..at + 1);
    let (shift_z, mask) = (layer.warp.map(|at| at + 1), layer.mask.map(|(at, _)| at));
    [single(layer.warp), single(shift_z), single(mask), layer.octaves.clone()]
}

/// The coordinates of points that a warp has moved by `[x, z]`.
#[inline(always)]
fn shifted<S: Simd>(
    [u, v]: [Split<i32x16<S>>; 2],
    slot: &Slot,
    [x, z]: [f32x16<S>; 2],
) -> [Split<i32x16<S>>; 2] {
    let [u_per_x, v_per_x, u_per_z, v_per_z] = slot.shift_to_lattice;
    [
        u.plus(split_shift::<S, Sixteen>(x * u_per_x + z * u_per_z)),
        v.plus(split_shift::<S, Sixteen>(x * v_per_x + z * v_per_z)),
    ]
}

/// Adds a slot's octave at each of `sites`, folded and weighed, to its sum.
#[inline(always)]
fn add_octave<S: Simd>(simd: S, raws: &[[f32x16<S>; 3]], slot: &Slot, sums: &mut [[f32x16<S>; 3]]) {
    let splat = |value| f32x16::splat(simd, value);
    let (sharpness, half_width) = (splat(slot.sharpness), splat(slot.half_width));
    let (weight, turn) = (splat(slot.weight), [splat(slot.turn[0]), splat(slot.turn[1])]);
    if slot.sharpness > 0.0 {
        for (raw, sum) in raws.iter().zip(sums) {
            let [folded, sign] = fold(simd, raw[0], sharpness, half_width);
            *sum = add(*sum, weigh([folded, raw[1] * sign, raw[2] * sign], weight, turn));
        }
    } else {
        for (raw, sum) in raws.iter().zip(sums) {
            *sum = add(*sum, weigh(*raw, weight, turn));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::simd::available;
    use super::super::{Mask, Octaves, Shape, Warp, hash, unit};
    use super::*;

    fn stacks() -> Vec<Stack> {
        let plain = Octaves::new(Shape::Fractal, 300.0, 50.0);
        let warp = Some(Warp { wavelength: 500.0, distance: 60.0 });
        let mask = Some(Mask { wavelength: 900.0, coverage: 0.5 });
        let ridged = Octaves { count: 7, ..Octaves::new(Shape::Ridged, 2000.0, 400.0) };
        let billow = Octaves { mask, ..Octaves::new(Shape::Billow, 80.0, -5.0) };
        let layers = [
            vec![],
            vec![plain],
            vec![ridged, billow],
            vec![Octaves { warp, mask, ..ridged }, plain, Octaves { warp, ..billow }],
        ];
        layers.iter().map(|layers| Stack::new(u64::MAX - 3, layers).unwrap()).collect()
    }

    #[test]
    fn grids_batches_and_points_give_the_same_bits_at_every_level() {
        for reference in stacks() {
            for (name, level) in available() {
                let stack = Stack { level, ..reference.clone() };
                for (corner, step, [columns, rows]) in [
                    ([-40.0, 3.0], 2.5, [33, 33]),
                    ([1e9, -1e9], 17.3, [21, 5]),
                    ([0.1, 0.2], 900.0, [3, 18]),
                    ([-1e9, 77.7], 7.0, [47, 48]),
                    ([5e8, 3e8], 31.0, [100, 1]),
                    ([-1e9, -1e9], 1e6, [1, 200]),
                ] {
                    let mut out = [(); 3].map(|()| vec![f32::NAN; columns * rows]);
                    stack.grid(
                        corner,
                        step,
                        [columns, rows],
                        out.each_mut().map(|out| &mut out[..]),
                    );
                    for index in 0..columns * rows {
                        let (x, z) = (
                            corner[0] + (index % columns) as f64 * step,
                            corner[1] + (index / columns) as f64 * step,
                        );
                        let expected = reference.sample(x, z).map(f32::to_bits);
                        assert_eq!(
                            out.each_ref().map(|out| out[index].to_bits()),
                            expected,
                            "{name} grid at {x}, {z}"
                        );
                        assert_eq!(stack.sample(x, z).map(f32::to_bits), expected, "{name} point");
                        assert_eq!(
                            stack.samples(&[x; BATCH], &[z; BATCH]).map(|lanes| lanes[9].to_bits()),
                            expected,
                            "{name} batch"
                        );
                        let bulk = stack.sample_all(&[[x, z]; 40]);
                        assert_eq!(bulk.map(|lanes| lanes[39].to_bits()), expected, "{name} bulk");
                    }
                }
            }
        }
    }

    #[test]
    fn gradients_match_differences_and_stay_within_the_bounds() {
        for stack in stacks() {
            let bounds = stack.bounds();
            for index in 0..20_000 {
                let [x, z, angle] =
                    [0, 1, 2].map(|axis| (unit(hash(5, [index, axis])) - 0.5) * 2e9);
                let ((sin, cos), step) = (libm::sincos(angle), 0.05);
                let at = |along: f64| stack.sample(x + along * cos, z + along * sin).map(f64::from);
                let slope = |[_, along_x, along_z]: [f64; 3]| along_x * cos + along_z * sin;
                let (back, here, on) = (at(-step), at(0.0), at(step));
                assert!(
                    ((on[0] - back[0]) / (2.0 * step) - slope(here)).abs() < 0.01,
                    "at {x}, {z}"
                );
                assert!((bounds.range.low..=bounds.range.high).contains(&here[0]));
                assert!(slope(here).abs() <= bounds.slope);
                let curvature = (slope(on) - slope(back)) / (2.0 * step);
                assert!((bounds.curvature.low..=bounds.curvature.high).contains(&curvature));
            }
        }
    }
}
