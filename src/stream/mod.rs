//! Scheduling, building and swapping the chunks of any source.

mod data;
mod source;

pub use data::ChunkData;
pub use source::{ChunkKey, ChunkPlan, ChunkSource, Surroundings};
