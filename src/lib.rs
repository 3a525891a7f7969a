//! An endless-world runtime.

pub mod collide;
mod error;
#[cfg(feature = "files")]
pub mod files;
pub mod mesh;
pub mod motion;
pub mod noise;
pub mod path;
pub mod piece;
#[cfg(feature = "gl")]
pub mod render;
pub mod stream;
pub mod surface;
pub mod terminal;
pub mod terrain;
pub mod track;
mod world;

pub use collide::{Collider, Contact, Part};
pub use error::{Error, ErrorKind, Result, WORLD_LIMIT};
pub use stream::{Chunk, ChunkId, Event, StreamSettings, Streamer, Viewer};
pub use surface::Rect;
pub use terrain::Terrain;
pub use world::{Triangles, World, WorldBuilder};
