//! A built chunk on its way to the host, and back again as spare memory.

use std::fmt;
use std::ops::Deref;
use std::sync::Weak;

use glam::DVec2;

use super::lod::ANY_HEIGHT;
use super::spares::Spares;
use super::{ChunkData, ChunkKey};
use crate::surface::Rect;

/// Names a loaded chunk. A streamer never uses one twice.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ChunkId(pub(super) u64);

impl From<ChunkId> for u64 {
    fn from(id: ChunkId) -> Self {
        id.0
    }
}

#[derive(Default)]
pub(super) struct Parcel {
    pub key: ChunkKey,
    pub footprint: [[f64; 2]; 2],
    pub revision: u64,
    pub bounds: [[f32; 3]; 2],
    pub data: ChunkData,
    pub home: Weak<Spares>,
}

/// A chunk to upload, which derefs to its [`ChunkData`]. Keep it, or drop it and its memory is
/// used for a later one.
pub struct Chunk {
    /// Kept out of the parcel, which is in a worker's cache when this is set.
    pub(super) id: ChunkId,
    /// `None` only during `drop`.
    parcel: Option<Box<Parcel>>,
}

impl Chunk {
    pub(super) fn new(parcel: Box<Parcel>) -> Self {
        Self { id: ChunkId(0), parcel: Some(parcel) }
    }

    /// Fits its morph to the split distance of its parent, where a build raised that.
    pub(super) fn fit_morph(&mut self, parent_split: Option<f32>) {
        if let Some(parcel) = &mut self.parcel {
            let [min, max] = parcel.footprint.map(DVec2::from);
            parcel.data.fit_morph(parent_split, min.distance(max) as f32);
        }
    }

    fn parcel(&self) -> &Parcel {
        self.parcel.as_ref().expect("a chunk has its parcel until it is dropped")
    }

    /// What later events call it.
    pub fn id(&self) -> ChunkId {
        self.id
    }

    /// What its source calls it. After an edit, two loaded chunks may share a key for a while.
    pub fn key(&self) -> ChunkKey {
        self.parcel().key
    }

    /// The part of the map that it covers.
    pub fn footprint(&self) -> Rect {
        let [min, max] = self.parcel().footprint;
        Rect { min, max }
    }

    /// The [`ChunkPlan::revision`](super::ChunkPlan::revision) that it was built at.
    pub fn revision(&self) -> u64 {
        self.parcel().revision
    }

    /// The lowest and highest corner of a box around its meshes and instances, relative to its
    /// origin, for culling.
    pub fn bounds(&self) -> [[f32; 3]; 2] {
        self.parcel().bounds
    }

    /// The lowest and highest world Y that the streamer takes it to span, for
    /// [`LodScale::map_distance`](super::LodScale::map_distance).
    pub fn heights(&self) -> [f64; 2] {
        // An empty chunk says nothing about where its children are.
        if self.bounds() == [[0.0; 3]; 2] {
            return ANY_HEIGHT;
        }
        self.bounds().map(|corner| self.origin[1] + f64::from(corner[1]))
    }

    /// Takes the contents, for an engine that wants to own the arrays. Their memory is not reused.
    pub fn into_data(mut self) -> ChunkData {
        self.parcel.take().map(|parcel| parcel.data).unwrap_or_default()
    }
}

impl Deref for Chunk {
    type Target = ChunkData;

    fn deref(&self) -> &ChunkData {
        &self.parcel().data
    }
}

impl Drop for Chunk {
    fn drop(&mut self) {
        if let Some(parcel) = self.parcel.take()
            && let Some(spares) = parcel.home.upgrade()
        {
            spares.put(parcel);
        }
    }
}

impl fmt::Debug for Chunk {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Chunk");
        fields.field("id", &self.id()).field("key", &self.key()).field("bytes", &self.bytes());
        fields.finish_non_exhaustive()
    }
}
