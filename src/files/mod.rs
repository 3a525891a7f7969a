//! Reads and writes world files, models, centre lines and heightmaps.
//!
//! Only regular files are read, each kind up to a stated limit, and nothing is ever fetched from a
//! network. Text may be in UTF-8, UTF-16 or a code page. Files are written whole or not at all.
//! Errors name the file and, in text, the line; warnings go to the `log` crate.

mod heightmap;
mod input;
mod line;
mod model;
mod output;
mod picture;
mod text;
mod world;

pub use heightmap::{HeightmapSettings, read_heightmap};
pub use line::{CenterLine, UpAxis};
pub use model::{read_model, write_chunks, write_model};
pub use output::write_whole;
pub use world::{TrackEntry, WorldFile};
