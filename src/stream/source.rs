//! What the streamer asks of the thing it streams.

use std::fmt;

use super::ChunkData;
use crate::error::Result;
use crate::surface::Rect;

/// A world, as a forest of chunks. The children of a chunk together show what it shows, in more
/// detail.
///
/// Every answer must depend on the arguments alone. [`build`](Self::build) runs on the workers. The
/// rest runs inside `update` and on the workers too, so keep it quick. A streamer keeps a clone of its source: derive
/// `Clone`, or put it in an `Arc`.
pub trait ChunkSource: Send + Sync + 'static {
    /// Adds the coarsest chunks that overlap [`Surroundings::area`] to `keys`. Extra ones do no harm.
    fn roots(&self, surroundings: &Surroundings, keys: &mut Vec<ChunkKey>);

    /// Adds the chunks that replace `key` to `keys`. Their footprints lie within its own.
    /// By default there are none: one level of detail.
    fn children(&self, key: ChunkKey, keys: &mut Vec<ChunkKey>) {
        let _ = (key, keys);
    }

    /// What is known about a chunk without building it.
    fn plan(&self, key: ChunkKey) -> ChunkPlan;

    /// Builds a chunk into `data`, which is empty but has the memory of an earlier chunk.
    fn build(&self, key: ChunkKey, data: &mut ChunkData) -> Result<()>;
}

impl<T: ChunkSource + ?Sized> ChunkSource for std::sync::Arc<T> {
    fn roots(&self, surroundings: &Surroundings, keys: &mut Vec<ChunkKey>) {
        T::roots(self, surroundings, keys);
    }

    fn children(&self, key: ChunkKey, keys: &mut Vec<ChunkKey>) {
        T::children(self, key, keys);
    }

    fn plan(&self, key: ChunkKey) -> ChunkPlan {
        T::plan(self, key)
    }

    fn build(&self, key: ChunkKey, data: &mut ChunkData) -> Result<()> {
        T::build(self, key, data)
    }
}

/// Names a chunk within its source, which gives the fields their meaning.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub struct ChunkKey {
    /// In a `World`, 0 is the terrain, and the terminal and each track have a number of their own.
    pub layer: u32,
    /// Level of detail: higher is coarser.
    pub level: u8,
    /// Index along X, or along a track or hall.
    pub x: i64,
    /// Index along Z.
    pub z: i64,
}

impl ChunkKey {
    /// A key in layer 0.
    pub fn new(level: u8, x: i64, z: i64) -> Self {
        Self { layer: 0, level, x, z }
    }

    /// The same key in another layer.
    #[must_use]
    pub fn in_layer(self, layer: u32) -> Self {
        Self { layer, ..self }
    }
}

impl fmt::Display for ChunkKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "chunk ({}, {}) of level {} in layer {}", self.x, self.z, self.level, self.layer)
    }
}

/// What a source knows about a chunk without building it.
///
/// Distances are measured on the map, from a viewer to the footprint. Height plays a part only for
/// a viewer with [`true_height`](super::Viewer::true_height).
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
// Keeps the first two fields together, for the planner's cache.
#[repr(C)]
pub struct ChunkPlan {
    /// A rectangle that holds the whole chunk.
    pub footprint: Rect,
    /// Metres within which its children replace it; 0, the default, if it has none. A build may
    /// raise it, with [`ChunkData::set_split_distance`].
    pub split_distance: f64,
    /// About how many bytes it will have. Too low: the memory budget costs rebuilds.
    pub bytes: usize,
    /// For a root, metres beyond which it is not worth showing, whatever the view distance.
    /// Infinite by default.
    pub visible_distance: f64,
    /// A number that changes whenever this chunk or one below it does. `Streamer::set_source`
    /// rebuilds just the chunks whose revision differs.
    pub revision: u64,
    /// How many of `bytes` its compact form saves.
    pub(crate) compact_saving: u32,
}

impl ChunkPlan {
    /// A chunk with no children, at revision 0.
    pub fn new(footprint: Rect, bytes: usize) -> Self {
        Self {
            footprint,
            bytes,
            split_distance: 0.0,
            visible_distance: f64::INFINITY,
            revision: 0,
            compact_saving: 0,
        }
    }
}

/// The part of the map that one viewer needs roots for.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Surroundings {
    center: [f64; 2],
    range: f64,
    margin: f64,
}

impl Surroundings {
    /// A chunk that is in view stays until it is at most this many times as far as the distance that
    /// brought it in, so that a viewer on a border causes no thrash.
    pub(crate) const KEEP: f64 = 1.125;

    /// The surroundings of a viewer who sees `range` metres, and may move `margin` metres before
    /// the source is asked again.
    pub fn new(center: impl Into<[f64; 2]>, range: f64, margin: f64) -> Self {
        Self { center: center.into(), range, margin }
    }

    /// The area to list, for roots with this [`ChunkPlan::visible_distance`].
    pub fn area(&self, visible_distance: f64) -> Rect {
        Rect::around(self.center, self.range.min(visible_distance) * Self::KEEP + self.margin)
    }
}
