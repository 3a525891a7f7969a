//! Scheduling, building and swapping the chunks of any source.
//!
//! A [`Streamer`] turns [`Viewer`]s into [`Event`]s. A `World` is a [`ChunkSource`], and so can a
//! type of yours be.

mod chunk;
mod data;
mod event;
mod lod;
mod planner;
mod pool;
mod queue;
mod settings;
mod source;
mod spares;
mod streamer;
mod viewer;

pub use chunk::{Chunk, ChunkId};
pub use data::ChunkData;
pub use event::{Event, Events, StreamStats};
pub use lod::LodScale;
pub use settings::StreamSettings;
pub use source::{ChunkKey, ChunkPlan, ChunkSource, Surroundings};
pub use streamer::Streamer;
pub use viewer::Viewer;
