//! How far one chunk's triangles stray from the ground.
//!
//! Sampling between all vertices would cost more than the chunk. But where the slopes at an edge's
//! ends differ from the edge's own, the ground bulges over it. That picks the likeliest edges, and
//! the ground is sampled at their middles, and then along the worst of them.

use fearless_simd::{Level, i32x16, prelude::*, u32x16};
use glam::DVec2;

use super::EditKind;
use super::landscape::View;
use super::mesher::Samples;
use crate::mesh::grid::{CELLS, SIDE};
use crate::noise::{BATCH, BULK, dispatch};
use crate::surface::{Rect, Sample, SampleGrid};

/// Edges that are sampled: the likeliest of each of so many interleaved sets.
const CANDIDATES: usize = 48;
/// The vertices that have a row after theirs.
const STARTS: usize = CELLS * SIDE;
const _: () = assert!(STARTS.is_multiple_of(CANDIDATES) && CANDIDATES.is_multiple_of(BATCH));
const _: () = assert!(CANDIDATES <= BULK);
/// The columns and rows that the three edges from a vertex span.
const WAYS: [[usize; 2]; 3] = [[1, 0], [0, 1], [1, 1]];
/// An edge is a float, its bulge as a slope, with its vertex and its way in these last bits.
const NAME: i32 = (1 << 13) - 1;
/// Where else the worst edges are sampled, as shares of their length.
const ALONG: [f64; 4] = [0.25, 0.38, 0.62, 0.75];
/// Metres. Cells from this width on cannot follow the walls of a cutting.
const NARROW: f64 = 8.0;
/// The most edits that are looked at for lying between vertices.
const MAX_SMALL_EDITS: usize = 128;

/// For each vertex, all ones unless it is among the last one, or the last two, of its row.
static INNER: [[i32; STARTS]; 2] = {
    let mut inner = [[0; STARTS]; 2];
    let mut index = 0;
    while index < STARTS {
        inner[0][index] = -((index % SIDE < CELLS) as i32);
        inner[1][index] = -((index % SIDE < CELLS - 1) as i32);
        index += 1;
    }
    inner
};

/// How far a chunk's triangles stray from the ground that is open to the sky.
#[derive(Debug, Clone, Copy)]
pub(super) struct Roughness {
    /// The most, in metres.
    pub error: f64,
    /// The share of that which each finer level is likely to keep: a quarter on smooth ground, half
    /// at a crease, and all at a cliff.
    pub decay: f64,
    /// The same for the next level alone.
    pub first_decay: f64,
    /// Whether edits or earthworks are part of it. Those are spots and lines, so that following
    /// them takes few chunks.
    pub is_local: bool,
}

/// A chunk's triangles, and the ground that they stand for.
pub(super) struct Survey<'a> {
    pub samples: &'a Samples,
    pub view: &'a View<'a>,
    pub square: Rect,
    /// The Y that the samples are relative to.
    pub base: f64,
}

impl Survey<'_> {
    /// `held` is the most by which a vertex is held down for the sake of a deck.
    pub fn roughness(&self, level: Level, held: f64) -> Roughness {
        let cell = self.cell() as f32;
        let (edges, coarser) = dispatch!(level, simd => {
            (likeliest_edges(simd, self.samples, cell), coarser_error(self.samples.heights.values()))
        });
        let mut error = held;
        let (mut places, mut found) = ([DVec2::ZERO; CANDIDATES], [0_u64; CANDIDATES]);
        places.iter_mut().zip(edges).for_each(|(place, edge)| *place = on_edge(edge, 0.5));
        for ((found, gap), edge) in found.iter_mut().zip(self.gaps(&places, &mut error)).zip(edges)
        {
            // At a cliff, the middle of an edge may happen to lie on the ground.
            let likely = f32::from_bits(edge) * cell / 8.0;
            *found = u64::from(likely.max(gap).to_bits()) << 32 | u64::from(edge);
        }
        for along in places[..BATCH].chunks_exact_mut(ALONG.len()) {
            let worst = found.iter_mut().max().map_or(0, std::mem::take) as u32;
            along.iter_mut().zip(ALONG).for_each(|(place, share)| *place = on_edge(worst, share));
        }
        self.gaps(&places[..BATCH], &mut error);
        let on_edges = error;
        self.sample_small_edits(&mut error);
        let is_local = self.view.edits.is_some() || self.view.has_earthworks();
        let least_decay = match is_local {
            _ if error > on_edges => 1.0,
            true => 0.5,
            false => 0.25,
        };
        let decay = (error / f64::from(coarser).max(1e-9)).clamp(least_decay, 1.0);
        // A cutting that is too narrow for these cells may be so for the children's too.
        let first_decay = if self.cell() < NARROW { decay } else { decay.max(held / error) };
        Roughness { error, decay, first_decay, is_local }
    }

    fn cell(&self) -> f64 {
        self.square.size()[0] / CELLS as f64
    }

    /// The gaps at places that are given in cells, each of which may raise `error`.
    fn gaps(&self, cells: &[DVec2], error: &mut f64) -> [f32; CANDIDATES] {
        let (mut places, mut samples) = ([[0.0; 2]; CANDIDATES], [Sample::default(); CANDIDATES]);
        let (corner, cell, mut gaps) = (DVec2::from(self.square.min), self.cell(), [0.0; _]);
        places.iter_mut().zip(cells).for_each(|(place, at)| *place = (corner + at * cell).into());
        self.view.sample_all(&places[..cells.len()], &mut samples);
        for (lane, &at) in cells.iter().enumerate() {
            let ([x, z], ground) = (places[lane], samples[lane].height);
            let below = ground - self.base - self.drawn(at);
            // A function that fails between vertices is reported by the chunk that has one there.
            if below.is_finite() && !(below > *error && self.is_covered(x, z, ground)) {
                (*error, gaps[lane]) = (error.max(below.abs()), below.abs() as f32);
            }
        }
        gaps
    }

    /// The height of the triangles at a place that is given in cells.
    #[inline]
    fn drawn(&self, place: DVec2) -> f64 {
        let [column, row] = place.to_array().map(|cells| (cells as u32).min(CELLS as u32 - 1));
        let (across, down) = (place.x - f64::from(column), place.y - f64::from(row));
        let first = row as usize * SIDE + column as usize;
        let corner = |offset: usize| f64::from(self.samples.heights.values()[first + offset]);
        corner(0) * (1.0 - across.max(down))
            + corner(if across > down { 1 } else { SIDE }) * (across - down).abs()
            + corner(SIDE + 1) * across.min(down)
    }

    /// Whether a deck lies right over the `ground`, and hides that it is held down.
    fn is_covered(&self, x: f64, z: f64, ground: f64) -> bool {
        let mut ceiling = [f64::INFINITY];
        self.view.lower_ceilings(
            &SampleGrid { corner: [x, z], step: 1.0, side: 1 },
            0.0,
            &mut ceiling,
        );
        ceiling[0] < ground + 1.0
    }

    /// An edit may lie between the vertices, where no slope tells of it.
    fn sample_small_edits(&self, error: &mut f64) {
        let Some(edits) = self.view.edits else { return };
        let (cell, corner) = (self.cell(), DVec2::from(self.square.min));
        let (mut places, mut count, mut seen) = ([DVec2::ZERO; BATCH], 0, 0);
        edits.any_in(&self.square, |edit| {
            if edit.radius < 2.0 * cell {
                // A flattening changes a slope most at the edge of its level part.
                let offsets = [DVec2::ZERO, DVec2::X, DVec2::Y].map(|way| way * edit.radius / 2.0);
                for offset in &offsets[..if edit.kind == EditKind::Flatten { 3 } else { 1 }] {
                    let place = (DVec2::from(edit.center) + offset - corner) / cell;
                    places[count % BATCH] = place.clamp(DVec2::ZERO, DVec2::splat(CELLS as f64));
                    count += 1;
                    if count % BATCH == 0 {
                        self.gaps(&places, error);
                    }
                }
            }
            seen += 1;
            seen == MAX_SMALL_EDITS
        });
        if count % BATCH != 0 {
            self.gaps(&places[..count % BATCH], error);
        }
    }
}

/// The place `share` of the way along an edge, in cells.
#[inline]
fn on_edge(edge: u32, share: f64) -> DVec2 {
    let (vertex, way) = ((edge & NAME as u32) >> 2, WAYS[(edge as usize & 3).min(2)]);
    let start = DVec2::new((vertex % SIDE as u32).into(), (vertex / SIDE as u32).into());
    start + DVec2::new(way[0] as f64, way[1] as f64) * share
}

#[inline(always)]
fn likeliest_edges<S: Simd>(simd: S, samples: &Samples, cell: f32) -> [u32; CANDIDATES] {
    let Samples { heights, along_x, along_z, .. } = samples;
    let (mut edges, per_cell) = ([0; CANDIDATES], 2.0 / cell);
    for (set, edges) in edges.chunks_exact_mut(BATCH).enumerate() {
        // A positive float sorts as its bits do, and its last bits make room for the edge's name.
        let mut best = i32x16::splat(simd, 0);
        let mut names = i32x16::from_fn(simd, |lane| (set * BATCH + lane) as i32) << 2;
        for first in (set * BATCH..STARTS).step_by(CANDIDATES) {
            let inner = i32x16::from_slice(simd, &INNER[0][first..][..BATCH]);
            let (x, z) = (along_x.lanes(simd, first, 0), along_z.lanes(simd, first, 0));
            let height = heights.lanes(simd, first, 0);
            for (way, [columns, rows]) in WAYS.into_iter().enumerate() {
                let end = (rows * SIDE + columns) as isize;
                let (end_x, end_z) =
                    (along_x.lanes(simd, first, end), along_z.lanes(simd, first, end));
                let [leaving, arriving] = [[x, end_x], [z, end_z], [x + z, end_x + end_z]][way];
                // The cubic through both ends bows by the first, and snakes by the second.
                let rise = heights.lanes(simd, first, end) - height;
                let snake = leaving + arriving - rise * per_cell;
                let bulge = (leaving - arriving).abs() + snake.abs() * 0.4;
                let key = bulge.bitcast::<i32x16<S>>() & !NAME | names | way as i32;
                best = best.max(if columns == 0 { key } else { key & inner });
            }
            names += (CANDIDATES as i32) << 2;
        }
        best.bitcast::<u32x16<S>>().store_slice(edges);
    }
    edges
}

/// The error of diagonals twice as long as the chunk's own.
#[inline(always)]
fn coarser_error(heights: &[f32]) -> f32 {
    const COUNT: usize = STARTS - SIDE - 2;
    let [start, middle, end] = [0, 1, 2].map(|step| &heights[step * (SIDE + 1)..][..COUNT]);
    let bulge = |at: usize| {
        (0.5 * (start[at] + end[at]) - middle[at]).abs().to_bits() as i32 & INNER[1][at]
    };
    f32::from_bits((0..COUNT).fold(0, |most, at| most.max(bulge(at))) as u32)
}
