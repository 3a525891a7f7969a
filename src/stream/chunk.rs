//! A built chunk on its way to the host, and back again as spare memory.

use std::fmt;
use std::ops::Deref;
use std::sync::Weak;

use super::spares::Spares;
use super::{ChunkData, ChunkKey, ChunkPlan};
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
    pub id: u64,
    pub key: ChunkKey,
    pub footprint: [[f64; 2]; 2],
    pub revision: u64,
    pub bounds: [[f32; 3]; 2],
    pub data: ChunkData,
    pub home: Weak<Spares>,
}

/// A chunk to upload, which derefs to its [`ChunkData`]. Keep it, or drop it and its memory is
/// used for a later one.
pub struct Chunk(
    /// `None` only during `drop`.
    Option<Box<Parcel>>,
);

impl Chunk {
    pub(super) fn new(parcel: Box<Parcel>) -> Self {
        Self(Some(parcel))
    }

    /// Gives it what the planner knows.
    pub(super) fn labelled(mut self, id: ChunkId, plan: &ChunkPlan) -> Self {
        if let Some(parcel) = &mut self.0 {
            (parcel.id, parcel.revision) = (id.0, plan.revision);
            parcel.footprint = [plan.footprint.min, plan.footprint.max];
        }
        self
    }

    fn parcel(&self) -> &Parcel {
        self.0.as_ref().expect("a chunk has its parcel until it is dropped")
    }

    /// What later events call it.
    pub fn id(&self) -> ChunkId {
        ChunkId(self.parcel().id)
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

    /// The [`ChunkPlan::revision`] that it was built at.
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
        self.bounds().map(|corner| self.origin[1] + f64::from(corner[1]))
    }

    /// Takes the contents, for an engine that wants to own the arrays. Their memory is not reused.
    pub fn into_data(mut self) -> ChunkData {
        self.0.take().map(|parcel| parcel.data).unwrap_or_default()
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
        if let Some(parcel) = self.0.take()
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
