//! An endless-world runtime: terrain, tracks and an airport terminal, meshed on worker threads and
//! swapped around the player with no seam.
//!
//! A [`World`] is a pure function of its description and its seed. A [`Streamer`] turns it into
//! chunks to draw, and collision asks the function itself, so it needs no chunk.
//!
//! ```
#![doc = include_str!("../examples/headless.rs")]
//! ```
//!
//! | to | see |
//! |---|---|
//! | shape the ground, and edit it live | [`Terrain`], [`terrain`] |
//! | lay a road, or bend your own models | [`track`], [`path`], [`piece`] |
//! | add the terminal | [`terminal`] |
//! | stream chunks, or a source of your own | [`Streamer`], [`stream`], [`mesh`] |
//! | ask what is where | [`World::nearest`], [`World::ray`], [`World::sweep`], [`collide`] |
//! | roll, walk and follow | [`motion`] |
//! | use the noise, or mesh any `f(u, v)` | [`noise`](mod@noise), [`surface`] |
//! | read and write world files, models and centre lines | `files`, with the `files` feature |
//! | draw with OpenGL 3.3 | `render`, with the `gl` feature |
//!
//! The default feature, `demo`, brings both of those and the `yonder` command. With
//! `default-features = false` there is no window, GL, file or command-line dependency.
//!
//! Units are metres, seconds and radians. Y is up, and on the map east is +X and north is −Z.
//! Positions are `[f64; 3]`, or anything that converts to that, out to ±10⁹ m.

pub mod collide;
mod error;
#[cfg(feature = "files")]
pub mod files;
mod interval;
pub mod mesh;
pub mod motion;
pub mod noise;
mod parallel;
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

/// Has `cargo test` compile and run the Rust in the manual.
#[cfg(all(doctest, feature = "demo"))]
mod manual {
    #[doc = include_str!("../docs/compact-terrain.md")]
    mod compact_terrain {}
    #[doc = include_str!("../docs/demo.md")]
    mod demo {}
    #[doc = include_str!("../docs/embedding.md")]
    mod embedding {}
    #[doc = include_str!("../docs/terminal.md")]
    mod terminal {}
    #[doc = include_str!("../docs/tracks.md")]
    mod tracks {}
    #[doc = include_str!("../docs/world-files.md")]
    mod world_files {}
}
