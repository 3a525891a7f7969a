//! A stack at one point, with its slots across the lanes.

use fearless_simd::{dispatch, prelude::*};

use super::kernel::{Split, fold, octave};
use super::stack::{BLOCK, Block, MAX_SLOTS, Stack, add, masked, sharpen, unwarp, weigh};

impl Stack {
    /// The sum of the layers and its derivatives along X and Z.
    #[inline]
    pub fn sample(&self, x: f64, z: f64) -> [f32; 3] {
        // Most stacks are small and unwarped, and skip the clearing of the large arrays.
        if self.slots.len() <= BLOCK && self.warp_slots == 0 {
            dispatch!(self.level, simd => self.sample_with::<_, BLOCK, false>(simd, x, z))
        } else {
            dispatch!(self.level, simd => self.sample_with::<_, MAX_SLOTS, true>(simd, x, z))
        }
    }

    #[inline(always)]
    fn sample_with<S: Simd, const SLOTS: usize, const WARPS: bool>(
        &self,
        simd: S,
        x: f64,
        z: f64,
    ) -> [f32; 3] {
        let mut values = [[0.0; SLOTS]; 3];
        let mut shifts = [[0.0; SLOTS]; 2];
        if WARPS {
            self.fill(simd, [x, z], self.warp_slots, None, &mut values);
            for layer in &self.layers {
                if let Some(warp) = layer.warp {
                    shifts[0][layer.octaves.clone()].fill(values[0][warp]);
                    shifts[1][layer.octaves.clone()].fill(values[0][warp + 1]);
                }
            }
        }
        self.fill(simd, [x, z], self.slots.len(), WARPS.then_some(&shifts), &mut values);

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
    fn fill<S: Simd, const SLOTS: usize>(
        &self,
        simd: S,
        point: [f64; 2],
        count: usize,
        shifts: Option<&[[f32; SLOTS]; 2]>,
        values: &mut [[f32; SLOTS]; 3],
    ) {
        let width = S::f32s::LEN;
        for vector in 0..SLOTS / width {
            let first = vector * width;
            if first >= count {
                break;
            }
            let shift = match shifts {
                Some([x, z]) => Some([load(simd, x, first), load(simd, z, first)]),
                None => None,
            };
            let slots = block_lanes(simd, &self.blocks[first / BLOCK], first % BLOCK, point, shift);
            for (values, lanes) in values.iter_mut().zip(slots) {
                lanes.store_slice(&mut values[first..first + width]);
            }
        }
    }
}

#[inline(always)]
fn load<S: Simd, V: SimdBase<S>>(simd: S, values: &[V::Element], first: usize) -> V {
    V::from_slice(simd, &values[first..first + V::LEN])
}

/// One vector of the slots of a block, from `lane` on.
#[inline(always)]
fn block_lanes<S: Simd>(
    simd: S,
    block: &Block,
    lane: usize,
    point: [f64; 2],
    shift: Option<[S::f32s; 2]>,
) -> [S::f32s; 3] {
    let u = coordinate(simd, block, lane, 0, point, shift);
    let v = coordinate(simd, block, lane, 1, point, shift);
    let [value, along_p, along_q] = octave(simd, u, v);

    let sharpness: S::f32s = load(simd, &block.sharpness, lane);
    let [folded, sign] = fold(simd, value, sharpness, load(simd, &block.half_width, lane));
    let folds = sharpness.simd_gt(S::f32s::splat(simd, 0.0));
    let shaped = [
        folds.select(folded, value),
        folds.select(along_p * sign, along_p),
        folds.select(along_q * sign, along_q),
    ];
    weigh(
        shaped,
        load(simd, &block.weight, lane),
        [load(simd, &block.turn[0], lane), load(simd, &block.turn[1], lane)],
    )
}

/// The lattice coordinate `u` (axis 0) or `v` (axis 1).
#[inline(always)]
fn coordinate<S: Simd>(
    simd: S,
    block: &Block,
    lane: usize,
    axis: usize,
    [x, z]: [f64; 2],
    shift: Option<[S::f32s; 2]>,
) -> Split<S> {
    let from_x = term(simd, &block.to_lattice[axis], lane, x);
    let from_x = from_x
        .shifted(load(simd, &block.first_cell[axis], lane), load(simd, &block.phase[axis], lane));
    let mut sum = from_x.plus(term(simd, &block.to_lattice[2 + axis], lane, z));
    if let Some([shift_x, shift_z]) = shift {
        let per_x: S::f32s = load(simd, &block.shift_to_lattice[axis], lane);
        let per_z: S::f32s = load(simd, &block.shift_to_lattice[2 + axis], lane);
        sum.rest += shift_x * per_x + shift_z * per_z;
    }
    sum
}

#[inline(always)]
fn term<S: Simd>(simd: S, factors: &[f64; BLOCK], lane: usize, coordinate: f64) -> Split<S> {
    let (low, high): (S::f64s, S::f64s) =
        (load(simd, factors, lane), load(simd, factors, lane + S::f64s::LEN));
    Split::new(low * coordinate, high * coordinate)
}
