//! Tracks in a world, authored or endless: streamed, solid, and cut into the land.
//!
//! ```
//! use yonder::track::Track;
//! use yonder::{Collider, Terrain, World};
//!
//! let world = World::builder().terrain(Terrain::hills()).track(Track::endless()).build()?;
//! let frame = world.track(0).unwrap().at(1e8)?;
//! let contact = world.nearest(frame.point, 1.0)?.unwrap();
//! assert!((contact.track.unwrap().station - 1e8).abs() < 0.01);
//! # Ok::<(), yonder::Error>(())
//! ```

mod bed;
mod cast;
mod ceiling;
mod chunks;
mod circuit;
mod description;
mod divide;
mod earthwork;
mod endless;
mod grid;
mod heights;
mod leg;
mod nearest;
mod pillar;
mod road;
mod shape;
mod stretch;

pub(crate) use description::Land;
pub use description::{EndlessSettings, Track};
pub use road::Road;
