//! A stack at many points, with the points across the lanes: a grid, or a batch along a ray.

use std::cell::RefCell;

use fearless_simd::prelude::*;

use super::dispatch;
use super::kernel::{Site, Split, fold, split, split_shift, weigh};
use super::stack::{BLOCK, Layer, Slot, Stack, add, masked, sharpen, unwarp};
use super::width::{Native, load};

/// Points per call of [`Stack::samples`].
pub(crate) const BATCH: usize = BLOCK;

/// The terms of `u` and `v` that come from one coordinate of [`BLOCK`] points, for one slot.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Terms {
    cells: [[i32; BLOCK]; 2],
    rests: [[i32; BLOCK]; 2],
}

thread_local! {
    /// The terms of a grid's columns and rows, kept so that a grid allocates nothing.
    static TERMS: RefCell<Vec<Terms>> = const { RefCell::new(Vec::new()) };
}

/// Where the points in the lanes lie on a slot's lattice.
trait Lattice<S: Simd> {
    fn coordinates(&self, simd: S, index: usize, slot: &Slot) -> [Split<S::i32s>; 2];
}

/// Points anywhere: X, then Z, each as two vectors.
struct Scattered<S: Simd>([[S::f64s; 2]; 2]);

impl<S: Simd> Lattice<S> for Scattered<S> {
    #[inline(always)]
    fn coordinates(&self, _: S, _: usize, slot: &Slot) -> [Split<S::i32s>; 2] {
        let ([xu, xv], [zu, zv]) =
            (terms_of::<S>(slot, 0, self.0[0]), terms_of::<S>(slot, 1, self.0[1]));
        [xu.plus(zu), xv.plus(zv)]
    }
}

/// Points along a row or column of a grid.
struct Line<'a> {
    along: &'a [Terms],
    first_lane: usize,
    across: &'a [Terms],
    across_lane: usize,
}

impl<S: Simd> Lattice<S> for Line<'_> {
    #[inline(always)]
    fn coordinates(&self, simd: S, index: usize, _: &Slot) -> [Split<S::i32s>; 2] {
        let (along, across) = (&self.along[index], &self.across[index]);
        [self.coordinate(simd, along, across, 0), self.coordinate(simd, along, across, 1)]
    }
}

impl Line<'_> {
    #[inline(always)]
    fn coordinate<S: Simd>(
        &self,
        simd: S,
        along: &Terms,
        across: &Terms,
        axis: usize,
    ) -> Split<S::i32s> {
        // The masks change nothing, and spare the bounds checks.
        let first = self.first_lane & (BLOCK - S::f32s::LEN);
        let lane = self.across_lane % BLOCK;
        Split {
            cell: load::<S, S::i32s>(simd, &along.cells[axis], first) + across.cells[axis][lane],
            rest: load::<S, S::i32s>(simd, &along.rests[axis], first) + across.rests[axis][lane],
        }
    }
}

/// The terms of `u` and `v` that come from X (axis 0, which carries the slot's offset) or Z.
#[inline(always)]
fn terms_of<S: Simd>(slot: &Slot, axis: usize, [low, high]: [S::f64s; 2]) -> [Split<S::i32s>; 2] {
    let (per_u, per_v) = (slot.to_lattice[2 * axis], slot.to_lattice[2 * axis + 1]);
    let u = split::<S, Native>(low * per_u, high * per_u);
    let v = split::<S, Native>(low * per_v, high * per_v);
    if axis == 1 {
        return [u, v];
    }
    [
        Split { cell: u.cell + slot.first_cell[0], rest: u.rest + slot.phase[0] },
        Split { cell: v.cell + slot.first_cell[1], rest: v.rest + slot.phase[1] },
    ]
}

#[inline(always)]
fn halves<S: Simd>(simd: S, values: &[f64]) -> [S::f64s; 2] {
    let half = S::f64s::LEN;
    [S::f64s::from_slice(simd, &values[..half]), S::f64s::from_slice(simd, &values[half..2 * half])]
}

impl Stack {
    /// The heights and their derivatives along X and Z at points anywhere.
    pub fn samples(&self, xs: &[f64; BATCH], zs: &[f64; BATCH]) -> [[f32; BATCH]; 3] {
        dispatch!(self.level, simd => self.batch_with(simd, xs, zs))
    }

    /// Writes the height and its derivatives along X and Z at `corner + step · [column, row]`,
    /// with columns fastest.
    pub fn grid(&self, corner: [f64; 2], step: f64, size: [usize; 2], out: [&mut [f32]; 3]) {
        TERMS.with_borrow_mut(|terms| dispatch!(self.level, simd => self.grid_with(simd, corner, step, size, terms, out)));
    }

    #[inline(always)]
    fn batch_with<S: Simd>(
        &self,
        simd: S,
        xs: &[f64; BATCH],
        zs: &[f64; BATCH],
    ) -> [[f32; BATCH]; 3] {
        let mut out = [[0.0; BATCH]; 3];
        for first in (0..BATCH).step_by(S::f32s::LEN) {
            let points = Scattered::<S>([halves(simd, &xs[first..]), halves(simd, &zs[first..])]);
            for (out, lanes) in out.iter_mut().zip(self.lanes(simd, &points)) {
                lanes.store_slice(&mut out[first..first + S::f32s::LEN]);
            }
        }
        out
    }

    #[inline(always)]
    fn grid_with<S: Simd>(
        &self,
        simd: S,
        corner: [f64; 2],
        step: f64,
        [columns, rows]: [usize; 2],
        terms: &mut Vec<Terms>,
        mut out: [&mut [f32]; 3],
    ) {
        let (width, slots) = (S::f32s::LEN, self.slots.len());
        let needed = (columns.div_ceil(BLOCK) + rows.div_ceil(BLOCK)) * slots;
        terms.resize(needed.max(terms.len()), Terms::default());
        let (column_terms, row_terms) =
            terms[..needed].split_at_mut(columns.div_ceil(BLOCK) * slots);
        self.tabulate(simd, 0, corner[0], step, column_terms);
        self.tabulate(simd, 1, corner[1], step, row_terms);

        // Columns that do not fill a vector, such as the 33rd of a chunk, run down the rows instead.
        let whole = columns - columns % width;
        for line in 0..rows + columns - whole {
            let is_row = line < rows;
            let (along, across, at, length) = match line.checked_sub(rows) {
                None => (&*column_terms, &*row_terms, line, whole),
                Some(extra) => (&*row_terms, &*column_terms, whole + extra, rows),
            };
            for first in (0..length).step_by(width) {
                let lanes = self.lanes(simd, &self.line(along, first, across, at));
                for (out, lanes) in out.iter_mut().zip(lanes) {
                    if is_row {
                        lanes.store_slice(&mut out[at * columns + first..][..width]);
                        continue;
                    }
                    for (row, &value) in (first..rows).zip(lanes.as_slice()) {
                        out[row * columns + at] = value;
                    }
                }
            }
        }
    }

    #[inline(always)]
    fn line<'a>(
        &self,
        along: &'a [Terms],
        first: usize,
        across: &'a [Terms],
        at: usize,
    ) -> Line<'a> {
        let slots = self.slots.len();
        Line {
            along: &along[first / BLOCK * slots..][..slots],
            first_lane: first % BLOCK,
            across: &across[at / BLOCK * slots..][..slots],
            across_lane: at % BLOCK,
        }
    }

    /// Fills `terms` with those of every slot, for one block of columns or rows after another.
    #[inline(always)]
    fn tabulate<S: Simd>(&self, simd: S, axis: usize, start: f64, step: f64, terms: &mut [Terms]) {
        for (block, terms) in terms.chunks_exact_mut(self.slots.len().max(1)).enumerate() {
            let mut coordinates = [0.0; BLOCK];
            for (lane, coordinate) in (0..).zip(&mut coordinates) {
                *coordinate = start + f64::from((block * BLOCK) as i32 + lane) * step;
            }
            for (slot, terms) in self.slots.iter().zip(terms) {
                for first in (0..BLOCK).step_by(S::f32s::LEN) {
                    let lanes = first..first + S::f32s::LEN;
                    for (index, term) in
                        terms_of::<S>(slot, axis, halves(simd, &coordinates[first..]))
                            .into_iter()
                            .enumerate()
                    {
                        term.cell.store_slice(&mut terms.cells[index][lanes.clone()]);
                        term.rest.store_slice(&mut terms.rests[index][lanes.clone()]);
                    }
                }
            }
        }
    }

    /// The sum of the layers and its derivatives.
    #[inline(always)]
    fn lanes<S: Simd>(&self, simd: S, points: &impl Lattice<S>) -> [S::f32s; 3] {
        let zero = S::f32s::splat(simd, 0.0);
        let mut total = [zero; 3];
        for layer in &self.layers {
            let mut sum = [zero; 3];
            if layer.warp.is_some() || layer.mask.is_some() {
                sum = self.warped_or_masked(simd, points, layer);
            } else {
                for index in layer.octaves.clone() {
                    sum = add(sum, self.slot(simd, points, index, None));
                }
                if let Some(peak) = layer.peak {
                    sum = sharpen(sum, peak);
                }
            }
            total = add(total, sum);
        }
        total
    }

    #[inline(always)]
    fn warped_or_masked<S: Simd>(
        &self,
        simd: S,
        points: &impl Lattice<S>,
        layer: &Layer,
    ) -> [S::f32s; 3] {
        let zero = S::f32s::splat(simd, 0.0);
        let single =
            |slot: Option<usize>, later: usize| slot.map_or(0..0, |at| at + later..at + later + 1);
        let mask_slot = layer.mask.map(|(slot, _)| slot);
        let parts = [
            single(layer.warp, 0),
            single(layer.warp, 1),
            single(mask_slot, 0),
            layer.octaves.clone(),
        ];
        // One loop for all four, since each copy of the kernel takes seconds to compile.
        let mut sums = [[zero; 3]; 4];
        for (part, slots) in parts.into_iter().enumerate() {
            let shift = (part == 3 && layer.warp.is_some()).then_some([sums[0][0], sums[1][0]]);
            for index in slots {
                sums[part] = add(sums[part], self.slot(simd, points, index, shift));
            }
        }
        let [shift_x, shift_z, mask, mut sum] = sums;
        if let Some(peak) = layer.peak {
            sum = sharpen(sum, peak);
        }
        if layer.warp.is_some() {
            sum = unwarp(sum, [shift_x, shift_z]);
        }
        if let Some((_, offset)) = layer.mask {
            sum = masked(sum, mask, (mask[0] + offset).max(zero).min(S::f32s::splat(simd, 1.0)));
        }
        sum
    }

    #[inline(always)]
    fn slot<S: Simd>(
        &self,
        simd: S,
        points: &impl Lattice<S>,
        index: usize,
        shift: Option<[S::f32s; 2]>,
    ) -> [S::f32s; 3] {
        let slot = &self.slots[index];
        let [mut u, mut v] = points.coordinates(simd, index, slot);
        if let Some([x, z]) = shift {
            let [u_per_x, v_per_x, u_per_z, v_per_z] = slot.shift_to_lattice;
            u = u.plus(split_shift::<S, Native>(x * u_per_x + z * u_per_z));
            v = v.plus(split_shift::<S, Native>(x * v_per_x + z * v_per_z));
        }
        let mut raw = Site::<S, Native>::new(simd, [u, v]).octave(simd);
        if slot.sharpness > 0.0 {
            let [folded, sign] = fold(
                simd,
                raw[0],
                S::f32s::splat(simd, slot.sharpness),
                S::f32s::splat(simd, slot.half_width),
            );
            raw = [folded, raw[1] * sign, raw[2] * sign];
        }
        weigh(
            raw,
            S::f32s::splat(simd, slot.weight),
            [S::f32s::splat(simd, slot.turn[0]), S::f32s::splat(simd, slot.turn[1])],
        )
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
