//! The levels of detail, and the distance at which each gives way to the next.
//!
//! How far a level's triangles stray from the function is measured on random cells. A level is
//! split wherever that error would show, and never so late that neighbours cannot morph together.

use super::natural::Natural;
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
const COARSEST_LEAF: usize = 4;

/// Within `NEAR` metres of a viewer, the mesh is within `NEAR_ERROR` metres of the function.
const NEAR: f64 = 20.0;
pub(super) const NEAR_ERROR: f64 = 0.01;
/// Beyond that, the error per metre of distance: two pixels of 1,080, over 60°.
const FAR_ERROR: f64 = 2.0 * 1.154_7 / 1080.0;
/// Samples miss the very worst cell; this covers it.
const CAUTION: f64 = 1.3;
/// A chunk morphs over this last share of the distance at which its parent replaces it.
const MORPH_SHARE: f64 = 0.2;
/// The farthest split, in chunk widths. Rougher ground shows more error instead of taking
/// thousands of chunks per level.
const MAX_SPLIT: f64 = 10.0;
/// Metres out to which the error is held. Beyond, splits are at most half as far, so that ten times
/// the view takes under twice the chunks.
const HORIZON: f64 = 16_384.0;

pub(super) const fn chunk_size(level: u8) -> f64 {
    (2u32 << level) as f64
}

pub(super) fn footprint(key: ChunkKey) -> Rect {
    let size = chunk_size(key.level);
    let min = [key.x as f64 * size, key.z as f64 * size];
    Rect { min, max: min.map(|low| low + size) }
}

pub(super) struct Ladder {
    /// The level that natural ground is split down to. Finer ones appear only on sharp edits.
    pub leaf: u8,
    errors: [f64; LEVELS],
    splits: [f64; LEVELS],
}

impl Ladder {
    pub fn measure(ground: &Natural) -> Self {
        let mut errors = [0.0; LEVELS];
        let mut finer: f64 = 0.0;
        for (level, error) in (0..).zip(&mut errors) {
            // A function that fails here fails again in a chunk, where it is reported.
            let measured = catch_panic("the terrain function", || Ok(worst_error(ground, level)))
                .unwrap_or(0.0);
            finer = finer.max(CAUTION * measured);
            *error = finer;
        }
        let leaf = (0..=COARSEST_LEAF).rfind(|&level| errors[level] <= NEAR_ERROR).unwrap_or(0);
        let mut splits = [0.0_f64; LEVELS];
        for level in 1..LEVELS {
            let size = chunk_size(level as u8);
            let least = if level <= leaf + 1 { splits[level - 1].max(NEAR) } else { 0.0 };
            // Where a child meets one of its own children, it must not have begun to morph.
            let finer = if level > leaf + 1 { splits[level - 1] } else { 0.0 };
            let nested = (finer + size / std::f64::consts::SQRT_2).max(least) / (1.0 - MORPH_SHARE);
            let farthest = HORIZON.clamp(MAX_SPLIT / 2.0 * size, MAX_SPLIT * size);
            splits[level] = nested.max((errors[level] / FAR_ERROR).min(farthest));
        }
        Self { leaf: leaf as u8, errors, splits }
    }

    /// The distance within which a chunk of `level` gives way to its children, if it has any.
    pub fn split_distance(&self, level: u8) -> f64 {
        self.splits[usize::from(level)]
    }

    /// The nearest that a chunk of `level` is sure to be replaced at.
    pub fn nearest_shown(&self, level: u8) -> f64 {
        if level > self.leaf { self.split_distance(level) } else { 0.0 }
    }

    pub fn morph_range(&self, level: u8) -> Option<[f32; 2]> {
        let end = *self.splits.get(usize::from(level) + 1)?;
        Some([end * (1.0 - MORPH_SHARE), end].map(|distance| distance as f32))
    }

    /// How deep the skirt must hang on the grid line `line` of `level`.
    ///
    /// Whatever lies across a line is no coarser than the line's own alignment, so only a few
    /// skirts are deep, and yet each covers any neighbour in any state of streaming or morphing.
    pub fn skirt_depth(&self, level: u8, line: i64) -> f32 {
        let coarsest =
            (u32::from(level) + line.trailing_zeros() + 1).min(u32::from(ROOT_LEVEL)) as u8;
        // The cell's width allows for edits and earthworks, which were not measured.
        (2.0 * self.errors[usize::from(coarsest)] + chunk_size(coarsest) / CELLS as f64) as f32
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
