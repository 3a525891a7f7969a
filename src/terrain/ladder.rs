//! The levels of detail, and the distance at which each gives way to the next.
//!
//! A chunk is split wherever its own error would show, and never so late that a child would have
//! begun to morph when its own children replace it. Its plan states the least such distance, that
//! of a plane, and its build the true one.

use std::f64::consts::FRAC_1_SQRT_2;

use super::natural::Natural;
use super::scatter_field::ScatterField;
use super::survey::Roughness;
use crate::error::catch_panic;
use crate::noise::{BATCH, hash, hash_cell, unit};
use crate::stream::ChunkKey;
use crate::surface::{HeightField, Rect};

/// Cells along a chunk's side.
pub(super) const CELLS: usize = 32;
/// The level of the coarsest chunks. Level 0 is 2 m wide, and each is twice the last.
pub(super) const ROOT_LEVEL: u8 = 13;
pub(super) const ROOT_SIZE: f64 = chunk_size(ROOT_LEVEL);
const LEVELS: usize = ROOT_LEVEL as usize + 1;
/// Even a plane is split down to this level, of 1 m cells, for the sake of what stands on it.
const COARSEST_LEAF: u8 = 4;

/// Within `NEAR` metres of a viewer, the mesh is within `NEAR_ERROR` metres of the function.
const NEAR: f64 = 20.0;
const NEAR_ERROR: f64 = 0.01;
/// Beyond that, the error per metre of distance: two pixels of 1,080, over 60°.
const FAR_ERROR: f64 = 2.0 * 1.154_7 / 1080.0;
/// A survey may miss a chunk's very worst spot; this covers it.
const CAUTION: f64 = 1.02;
/// The same where edits and earthworks leave creases.
const LOCAL_CAUTION: f64 = 1.06;
/// The same for the samples that stand for a whole level, in skirts.
const SKIRT_CAUTION: f64 = 2.6;
/// A chunk morphs over this last share of the distance at which its parent replaces it.
const MORPH_SHARE: f64 = 0.1;
/// The farthest split, in chunk widths. Rougher ground shows more error instead of taking
/// thousands of chunks per level.
const MAX_SPLIT: f64 = 10.0;
/// The same where the ground is rough only in spots and along lines.
const MAX_LOCAL_SPLIT: f64 = 100.0;
/// Metres out to which the error is held. Beyond, splits are at most five widths off, so that ten times
/// the view takes under twice the chunks.
const HORIZON: f64 = 16_384.0;
/// The farthest split that scatter calls for, in chunk widths.
const MAX_SCATTER_SPLIT: f64 = 3.0;

pub(super) const fn chunk_size(level: u8) -> f64 {
    (2u32 << level) as f64
}

pub(super) fn footprint(key: ChunkKey) -> Rect {
    let size = chunk_size(key.level);
    let min = [key.x as f64 * size, key.z as f64 * size];
    Rect { min, max: min.map(|low| low + size) }
}

/// The coarsest level whose heights a chunk across the grid line `line` of `level` may morph to.
pub(super) fn coarsest_across(level: u8, line: i64) -> u8 {
    (u32::from(level) + line.trailing_zeros() + 1).min(u32::from(ROOT_LEVEL)) as u8
}

pub(super) struct Ladder {
    /// The worst error of each level, anywhere on the natural ground.
    errors: [f64; LEVELS],
    least_splits: [f64; LEVELS],
}

/// The least split distance of a chunk of `level` whose children split at `finer`, or not at all.
fn nested(level: u8, finer: f64) -> f64 {
    // No corner of a child may have begun to morph when its nearest one is within `finer`.
    let unmorphed = if finer > 0.0 { finer + chunk_size(level) * FRAC_1_SQRT_2 } else { NEAR };
    unmorphed / (1.0 - MORPH_SHARE)
}

impl Ladder {
    pub fn new(ground: &Natural, scatter: &[ScatterField]) -> Self {
        let (mut errors, mut least_splits) = ([0.0_f64; LEVELS], [0.0; LEVELS]);
        let (mut error, mut split) = (0.0_f64, 0.0);
        for level in 0..=ROOT_LEVEL {
            // A function that fails here fails again in a chunk, where it is reported.
            let measured = catch_panic("the terrain function", || Ok(worst_error(ground, level)));
            error = error.max(measured.unwrap_or(0.0));
            if level > COARSEST_LEAF {
                let size = chunk_size(level);
                let crowded = scatter.iter().filter_map(|field| field.crowds(size));
                let within_reach = crowded.filter(|&until| until <= MAX_SCATTER_SPLIT * size);
                split = within_reach.fold(nested(level, split), f64::max);
            }
            (errors[usize::from(level)], least_splits[usize::from(level)]) = (error, split);
        }
        Self { errors, least_splits }
    }

    /// The distance within which any chunk of `level` gives way to its children; 0 if one may have
    /// none.
    pub fn least_split(&self, level: u8) -> f64 {
        self.least_splits[usize::from(level)]
    }

    /// The same for one chunk, with room for the splits that its descendants are likely to need.
    pub fn split_distance(&self, level: u8, roughness: Roughness) -> f64 {
        let Roughness { error, decay, first_decay, is_local } = roughness;
        let [widths, caution] =
            if is_local { [MAX_LOCAL_SPLIT, LOCAL_CAUTION] } else { [MAX_SPLIT, CAUTION] };
        let mut errors = [caution * error; LEVELS];
        for finer in (1..usize::from(level)).rev() {
            let kept = if finer + 1 == usize::from(level) { first_decay } else { decay };
            errors[finer] = errors[finer + 1] * kept;
        }
        let mut split = 0.0;
        for (level, &error) in (1..=level).zip(&errors[1..]) {
            if level > COARSEST_LEAF || error > NEAR_ERROR {
                let size = chunk_size(level);
                let farthest = HORIZON.clamp(MAX_SPLIT / 2.0 * size, widths * size);
                let shows = (error / FAR_ERROR).min(farthest);
                split = nested(level, split).max(shows).max(self.least_split(level));
            }
        }
        split
    }

    /// Under a parent that splits at the least distance.
    pub fn morph_range(&self, level: u8) -> Option<[f32; 2]> {
        let end = self.least_splits.get(usize::from(level) + 1)?.max(nested(level, 0.0));
        Some([end * (1.0 - MORPH_SHARE), end].map(|distance| distance as f32))
    }

    /// How deep the skirt must hang on the grid line `line` of `level`.
    ///
    /// Whatever lies across a line is no coarser than the line's own alignment, so only a few
    /// skirts are deep, and yet each covers any neighbour in any state of streaming or morphing.
    pub fn skirt_depth(&self, level: u8, line: i64) -> f32 {
        let coarsest = coarsest_across(level, line);
        // The cell's width allows for edits and embankments, which were not measured.
        (SKIRT_CAUTION * self.errors[usize::from(coarsest)] + chunk_size(coarsest) / CELLS as f64)
            as f32
    }
}

/// The largest gap between the ground and the middle of an edge, over many cells of `level`.
fn worst_error(ground: &Natural, level: u8) -> f64 {
    let cell = chunk_size(level) / CELLS as f64;
    // A user's function may be slow, or be meant for the neighbourhood of the origin alone.
    let (batches, spread) = if ground.function.is_some() { (48, 1000.0) } else { (512, 1e7) };
    let areas = std::iter::once(Rect::around([0.0; 2], spread))
        .chain(ground.patches.iter().map(|patch| patch.area));
    let mut worst: f64 = 0.0;
    for area in areas {
        for batch in 0..batches {
            let middles = [0, 1].map(|axis| {
                let key = hash(u64::from(level), [axis as i64]);
                let random = |lane| unit(hash_cell(key, batch, lane as i64));
                std::array::from_fn::<_, BATCH, _>(|lane| {
                    area.min[axis] + area.size()[axis] * random(lane)
                })
            });
            // Diagonals are the longest edges; the others matter on ground that is rough one way only.
            let way = match batch % 8 {
                0 => [0.5, 0.0],
                1 => [0.0, 0.5],
                _ => [0.5, 0.5],
            };
            let [back, middle, on] = [-cell, 0.0, cell].map(|step| {
                ground.heights(
                    &middles[0].map(|x| x + step * way[0]),
                    &middles[1].map(|z| z + step * way[1]),
                )
            });
            let gaps = (0..BATCH).map(|lane| ((back[lane] + on[lane]) / 2.0 - middle[lane]).abs());
            worst = gaps.filter(|gap| gap.is_finite()).fold(worst, f64::max);
        }
    }
    worst
}
