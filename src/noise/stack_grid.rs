//! A stack on a grid. A lattice coordinate is a term from the column plus a term from the row, so
//! each is worked out once for a whole tile.
//!
//! A tile is taken in strips, a vector wide and a few rows deep. Most octaves are far wider than
//! that, so a strip usually lies within one of their triangles, whose corners are then hashed once.

use std::cell::RefCell;
use std::ops::Range;

use fearless_simd::{f32x16, i32x16, prelude::*};

use super::dispatch;
use super::kernel::{CELL, Place, REST_BITS, Site, Split};
use super::stack::{BLOCK, Slot, Stack};
use super::stack_lanes::{Lattice, Stages, halves, terms_of};
use super::width::{Sixteen, load};

/// Points along a tile's side.
const TILE: usize = 32;
/// Rows to a strip.
const DEPTH: usize = 8;
/// The most vectors in a strip: the last tile and the last strip may be half as long again.
const STRIP: usize = 12;
/// Where the rows' terms start, after the columns'.
const ROWS: usize = 64;

/// The terms of `u` and `v` from each column of a tile and then each row, for one slot.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Terms {
    cells: [[i32; 2 * ROWS]; 2],
    rests: [[i32; 2 * ROWS]; 2],
    /// The terms of `u + v` and `u − v` in the unit of a remainder, wrapping.
    diagonals: [[i32; 2 * ROWS]; 2],
    /// For `u`, `v` and `u − v`: the values at a strip's first point that keep all of it within 0 to 1.
    room: [[i32; 2]; 3],
}

thread_local! {
    /// One for each slot, kept so that a grid allocates nothing.
    static TERMS: RefCell<Vec<Terms>> = const { RefCell::new(Vec::new()) };
}

/// Vectors of points, by their places among the [`Terms`]. With `along` a column they lie along
/// one row after another, and with `along` a row they follow each other down one column.
struct Strip<'a> {
    terms: &'a [Terms],
    along: usize,
    across: usize,
}

impl Strip<'_> {
    /// The places of one vector. The masks change nothing, and spare the bounds checks.
    #[inline(always)]
    fn places(&self, vector: usize) -> [usize; 2] {
        let down = vector * usize::from(self.along >= ROWS);
        [
            (self.along + down * BLOCK) & (2 * ROWS - BLOCK),
            (self.across + vector - down) % (2 * ROWS),
        ]
    }
}

#[inline(always)]
fn sum<S: Simd>(simd: S, terms: &[i32; 2 * ROWS], [along, across]: [usize; 2]) -> i32x16<S> {
    load::<S, i32x16<S>>(simd, terms, along) + terms[across]
}

impl<S: Simd> Lattice<S> for Strip<'_> {
    #[inline(always)]
    fn coordinates(&self, simd: S, vector: usize, index: usize, _: &Slot) -> [Split<i32x16<S>>; 2] {
        self.terms[index].coordinates(simd, self.places(vector))
    }

    #[inline(always)]
    fn shortcut(
        &self,
        simd: S,
        index: usize,
        sites: &mut [Site<S, Sixteen>],
        raws: &mut [[f32x16<S>; 3]],
    ) -> bool {
        let (terms, [along, across]) = (&self.terms[index], self.places(0));
        let [u, v] =
            terms.rests.each_ref().map(|rests| (rests[along] + rests[across]) & (CELL - 1));
        let fits = |value: i32, [low, high]: [i32; 2]| (low <= value) & (value < high);
        let [for_u, for_v, for_side] = terms.room;
        if !(fits(u, for_u)
            & fits(v, for_v)
            & fits((u - v) & (CELL - 1), for_side)
            & (along < ROWS))
        {
            return false;
        }
        let first = Site::<S, Sixteen>::new(simd, terms.coordinates(simd, [along, across]));
        let [sums, differences] = &terms.diagonals;
        let start = |terms: &[i32; 2 * ROWS], at_first: i32| {
            at_first.wrapping_sub(terms[along]).wrapping_sub(terms[across])
        };
        let sum = load::<S, i32x16<S>>(simd, sums, along) + start(sums, u + v);
        let difference = load::<S, i32x16<S>>(simd, differences, along) + start(differences, u - v);
        let rows = sums[across..].iter().zip(&differences[across..]);
        for (site, (&more_sum, &more_difference)) in sites.iter_mut().zip(rows) {
            site.place = Place::new(simd, [sum + more_sum, difference + more_difference]);
        }
        for (raw, site) in raws.iter_mut().zip(&*sites) {
            *raw = Site { place: site.place, ..first }.octave(simd);
        }
        true
    }
}

impl Terms {
    #[inline(always)]
    fn coordinates<S: Simd>(&self, simd: S, at: [usize; 2]) -> [Split<i32x16<S>>; 2] {
        let Self { cells, rests, .. } = self;
        [
            Split { cell: sum(simd, &cells[0], at), rest: sum(simd, &rests[0], at) },
            Split { cell: sum(simd, &cells[1], at), rest: sum(simd, &rests[1], at) },
        ]
    }

    /// Sets `room` for strips that reach `size` metres along X and Z from their first point.
    fn measure(&mut self, slot: &Slot, size: [f64; 2]) {
        /// Cells. Rounding moves the finest octave by under a quarter of this at the world's edge.
        const SLACK: f64 = 2e-3;
        let [ux, vx, uz, vz] = slot.to_lattice;
        self.room = [[ux, uz], [vx, vz], [ux - vx, uz - vz]].map(|[per_x, per_z]| {
            let [x, z] = [per_x * size[0], per_z * size[1]];
            let (back, on) = (x.min(0.0) + z.min(0.0), x.max(0.0) + z.max(0.0));
            [SLACK - back, 1.0 - SLACK - on].map(|cells| (cells * f64::from(CELL)) as i32)
        });
    }
}

/// Cuts `0..count` into parts of `size`. The last may be up to half as long again.
fn parts(count: usize, size: usize) -> impl Iterator<Item = Range<usize>> {
    let parts = ((count + size / 2) / size).max(1);
    (0..parts).map(move |at| at * size..if at + 1 < parts { (at + 1) * size } else { count })
}

impl Stack {
    /// Writes the height and its derivatives along X and Z at `corner + step · [column, row]`,
    /// with columns fastest.
    pub fn grid(&self, corner: [f64; 2], step: f64, size: [usize; 2], out: [&mut [f32]; 3]) {
        TERMS.with_borrow_mut(|terms| {
            let blank = [[0; _]; 2];
            let blank =
                || Terms { cells: blank, rests: blank, diagonals: blank, room: [[0; 2]; 3] };
            terms.resize_with(self.slots.len().max(terms.len()), blank);
            dispatch!(self.level, simd => self.grid_with(simd, corner, step, size, terms, out));
        });
    }

    #[inline(always)]
    fn grid_with<S: Simd>(
        &self,
        simd: S,
        corner: [f64; 2],
        step: f64,
        [columns, rows]: [usize; 2],
        terms: &mut [Terms],
        mut out: [&mut [f32]; 3],
    ) {
        let deepest = DEPTH.max(parts(rows, DEPTH).last().map_or(0, |last| last.len()));
        let reach = [BLOCK, deepest].map(|points| (points - 1) as f64 * step);
        self.slots.iter().zip(&mut *terms).for_each(|(slot, terms)| terms.measure(slot, reach));
        let mut stages = Stages::new(simd);
        for down in parts(rows, TILE) {
            self.tabulate(simd, 1, corner[1], step, &down, terms);
            for across in parts(columns, TILE) {
                self.tabulate(simd, 0, corner[0], step, &across, terms);
                let out = out.each_mut().map(|out| &mut out[down.start * columns + across.start..]);
                self.tile(simd, terms, [across.len(), down.len()], &mut stages, columns, out);
            }
        }
    }

    /// Fills in every slot's terms for some columns (axis 0) or rows.
    #[inline(always)]
    fn tabulate<S: Simd>(
        &self,
        simd: S,
        axis: usize,
        start: f64,
        step: f64,
        lines: &Range<usize>,
        terms: &mut [Terms],
    ) {
        for first in lines.clone().step_by(BLOCK) {
            let mut coordinates = [0.0; BLOCK];
            for (lane, coordinate) in (0..).zip(&mut coordinates) {
                *coordinate = start + f64::from(first as i32 + lane) * step;
            }
            let at = (axis * ROWS + first - lines.start) & (2 * ROWS - BLOCK);
            for (slot, terms) in self.slots.iter().zip(&mut *terms) {
                let [u, v] = terms_of::<S>(slot, axis, halves(simd, &coordinates));
                let (whole_u, whole_v) =
                    ((u.cell << REST_BITS) + u.rest, (v.cell << REST_BITS) + v.rest);
                for (tables, values) in [
                    (&mut terms.cells, [u.cell, v.cell]),
                    (&mut terms.rests, [u.rest, v.rest]),
                    (&mut terms.diagonals, [whole_u + whole_v, whole_u - whole_v]),
                ] {
                    values[0].store_slice(&mut tables[0][at..][..BLOCK]);
                    values[1].store_slice(&mut tables[1][at..][..BLOCK]);
                }
            }
        }
    }

    /// Writes one tile into `out`, whose rows are `pitch` apart.
    #[inline(always)]
    fn tile<S: Simd>(
        &self,
        simd: S,
        terms: &[Terms],
        [columns, rows]: [usize; 2],
        stages: &mut Stages<S, STRIP>,
        pitch: usize,
        mut out: [&mut [f32]; 3],
    ) {
        // Columns that do not fill a vector, such as the 33rd of a chunk, run down the rows instead.
        let whole = columns - columns % BLOCK;
        for column in (0..whole).step_by(BLOCK).chain(whole..columns) {
            let is_whole = column < whole;
            for rows in parts(rows, if is_whole { DEPTH } else { rows }) {
                let (along, across, count) = match is_whole {
                    true => (column, ROWS + rows.start, rows.len()),
                    false => (ROWS, column, rows.len().div_ceil(BLOCK)),
                };
                let sums = self.lanes(simd, &Strip { terms, along, across }, count, stages);
                for (part, out) in out.iter_mut().enumerate() {
                    if is_whole {
                        for (row, sum) in rows.clone().zip(sums) {
                            sum[part].store_slice(&mut out[row * pitch + column..][..BLOCK]);
                        }
                    } else {
                        for row in rows.clone() {
                            out[row * pitch + column] =
                                sums[row / BLOCK][part].as_slice()[row % BLOCK];
                        }
                    }
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::{Octaves, Shape, hash, unit};
    use super::*;

    #[test]
    fn strips_near_the_edge_of_a_triangle_keep_the_bits_of_points() {
        for number in 0..3000 {
            let random = |part| unit(hash(9, [number, part]));
            let wavelength = [0.08, 30.0, 1e6][number as usize % 3];
            let layer = Octaves::new(Shape::Fractal, wavelength, 1.0);
            let stack = Stack::new(number as u64, &[layer]).unwrap();
            let (corner, step) =
                ([1, 2].map(|part| 3e9 * (random(part) - 0.5)), wavelength * random(3) / 100.0);
            let [columns, rows] = [4, 5].map(|part| 1 + (50.0 * random(part)) as usize);
            let mut out = [(); 3].map(|()| vec![f32::NAN; columns * rows]);
            stack.grid(corner, step, [columns, rows], out.each_mut().map(|out| &mut out[..]));
            for at in 0..columns * rows {
                let [x, z] = [at % columns, at / columns].map(|steps| steps as f64 * step);
                let point = stack.sample(corner[0] + x, corner[1] + z);
                assert_eq!(out.each_ref().map(|out| out[at]), point, "grid {number}, point {at}");
            }
        }
    }
}
