//! A stack at one point, with its slots across the lanes.

use fearless_simd::prelude::*;

use super::dispatch;
use super::kernel::{Site, Split, fold, split, split_shift, weigh};
use super::stack::{BLOCK, Block, MAX_SLOTS, Stack, add, masked, sharpen, unwarp};
use super::width::{Eight, Native, Width, load};

impl Stack {
    /// The sum of the layers and its derivatives along X and Z.
    #[inline]
    pub fn sample(&self, x: f64, z: f64) -> [f32; 3] {
        // Most stacks are small and unwarped, and skip the clearing of the large arrays.
        if self.slots.len() <= 8 && self.warp_slots == 0 {
            self.sample_few(x, z)
        } else {
            self.sample_many(x, z)
        }
    }

    // Neither is inlined, or every caller would compile the kernel again.
    #[inline(never)]
    fn sample_few(&self, x: f64, z: f64) -> [f32; 3] {
        dispatch!(self.level, simd => self.sample_with::<_, Eight, 8, false>(simd, x, z))
    }

    #[inline(never)]
    fn sample_many(&self, x: f64, z: f64) -> [f32; 3] {
        dispatch!(self.level, simd => self.sample_with::<_, Native, MAX_SLOTS, true>(simd, x, z))
    }

    /// The value of each slot, and its derivatives.
    pub(super) fn slot_values(&self, x: f64, z: f64) -> [[f32; MAX_SLOTS]; 3] {
        dispatch!(self.level, simd => self.slots_with::<_, Native, MAX_SLOTS, true>(simd, x, z))
    }

    #[inline(always)]
    fn slots_with<S: Simd, W: Width<S>, const SLOTS: usize, const WARPS: bool>(
        &self,
        simd: S,
        x: f64,
        z: f64,
    ) -> [[f32; SLOTS]; 3] {
        let mut values = [[0.0; SLOTS]; 3];
        let mut shifts = [[0.0; SLOTS]; 2];
        if WARPS {
            self.fill::<S, W, SLOTS>(simd, [x, z], self.warp_slots, None, &mut values);
            for layer in &self.layers {
                if let Some(warp) = layer.warp {
                    shifts[0][layer.octaves.clone()].fill(values[0][warp]);
                    shifts[1][layer.octaves.clone()].fill(values[0][warp + 1]);
                }
            }
        }
        self.fill::<S, W, SLOTS>(
            simd,
            [x, z],
            self.slots.len(),
            WARPS.then_some(&shifts),
            &mut values,
        );
        values
    }

    #[inline(always)]
    fn sample_with<S: Simd, W: Width<S>, const SLOTS: usize, const WARPS: bool>(
        &self,
        simd: S,
        x: f64,
        z: f64,
    ) -> [f32; 3] {
        let values = self.slots_with::<S, W, SLOTS, WARPS>(simd, x, z);
        let slot = |index: usize| {
            [values[0][index % SLOTS], values[1][index % SLOTS], values[2][index % SLOTS]]
        };
        let mut total = [0.0; 3];
        for layer in &self.layers {
            let mut sum = layer.octaves.clone().fold([0.0; 3], |sum, index| add(sum, slot(index)));
            if let Some(peak) = layer.peak {
                sum = sharpen(sum, peak);
            }
            if WARPS && let Some(warp) = layer.warp {
                sum = unwarp(sum, [slot(warp), slot(warp + 1)]);
            }
            if let Some((mask, offset)) = layer.mask {
                sum = masked(sum, slot(mask), (slot(mask)[0] + offset).clamp(0.0, 1.0));
            }
            total = add(total, sum);
        }
        total
    }

    /// Evaluates the first `count` slots, each at the point plus its own shift.
    #[inline(always)]
    fn fill<S: Simd, W: Width<S>, const SLOTS: usize>(
        &self,
        simd: S,
        point: [f64; 2],
        count: usize,
        shifts: Option<&[[f32; SLOTS]; 2]>,
        values: &mut [[f32; SLOTS]; 3],
    ) {
        let width = W::Floats::LEN;
        for vector in 0..SLOTS / width {
            let first = vector * width;
            if first >= count {
                break;
            }
            let shift = match shifts {
                Some([x, z]) => Some([load(simd, x, first), load(simd, z, first)]),
                None => None,
            };
            let slots =
                block_lanes::<S, W>(simd, &self.blocks[first / BLOCK], first % BLOCK, point, shift);
            for (values, lanes) in values.iter_mut().zip(slots) {
                lanes.store_slice(&mut values[first..first + width]);
            }
        }
    }
}

/// One vector of the slots of a block, from `lane` on.
#[inline(always)]
fn block_lanes<S: Simd, W: Width<S>>(
    simd: S,
    block: &Block,
    lane: usize,
    point: [f64; 2],
    shift: Option<[W::Floats; 2]>,
) -> [W::Floats; 3] {
    let u = coordinate::<S, W>(simd, block, lane, 0, point, shift);
    let v = coordinate::<S, W>(simd, block, lane, 1, point, shift);
    let [value, along_p, along_q] = Site::<S, W>::new(simd, [u, v]).octave(simd);

    let sharpness: W::Floats = load(simd, &block.sharpness, lane);
    let [folded, sign] = fold(simd, value, sharpness, load(simd, &block.half_width, lane));
    let folds = sharpness.simd_gt(W::Floats::splat(simd, 0.0));
    let shaped = [
        folds.select(folded, value),
        folds.select(along_p * sign, along_p),
        folds.select(along_q * sign, along_q),
    ];
    let turn = [load(simd, &block.turn[0], lane), load(simd, &block.turn[1], lane)];
    weigh(shaped, load(simd, &block.weight, lane), turn)
}

/// The lattice coordinate `u` (axis 0) or `v` (axis 1).
#[inline(always)]
fn coordinate<S: Simd, W: Width<S>>(
    simd: S,
    block: &Block,
    lane: usize,
    axis: usize,
    [x, z]: [f64; 2],
    shift: Option<[W::Floats; 2]>,
) -> Split<W::Ints> {
    let start = Split {
        cell: load(simd, &block.first_cell[axis], lane),
        rest: load(simd, &block.phase[axis], lane),
    };
    let sum = start.plus(term::<S, W>(simd, &block.to_lattice[axis], lane, x)).plus(term::<S, W>(
        simd,
        &block.to_lattice[2 + axis],
        lane,
        z,
    ));
    let Some([shift_x, shift_z]) = shift else { return sum };
    let per_x: W::Floats = load(simd, &block.shift_to_lattice[axis], lane);
    let per_z: W::Floats = load(simd, &block.shift_to_lattice[2 + axis], lane);
    sum.plus(split_shift::<S, W>(shift_x * per_x + shift_z * per_z))
}

#[inline(always)]
fn term<S: Simd, W: Width<S>>(
    simd: S,
    factors: &[f64; BLOCK],
    lane: usize,
    coordinate: f64,
) -> Split<W::Ints> {
    let first: W::Doubles = load(simd, factors, lane);
    let second: W::Doubles = load(simd, factors, lane + W::Doubles::LEN);
    split::<S, W>(first * coordinate, second * coordinate)
}
