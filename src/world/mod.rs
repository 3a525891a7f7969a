//! Terrain, tracks and terminal as one thing to stream and to query.

mod builder;
mod chunks;
mod queries;
mod structure;
mod terminal;
#[cfg(test)]
mod tests;
mod tracks;
mod triangles;

use std::fmt;
use std::sync::Arc;

pub use builder::WorldBuilder;
use structure::Placed;
pub use triangles::Triangles;

use crate::error::{Error, Result};
use crate::surface::earthwork::Earthworks;
use crate::terrain::{Edit, EditId, Landscape};
use crate::track::Land;

/// A world: a pure function of its description and its seed. Stream it, and ask it what is where.
///
/// It is `Send + Sync` and cheap to clone. Each clone is a snapshot that edits to another leave
/// alone, so after an edit pass it to [`Streamer::set_source`](crate::Streamer::set_source).
///
/// ```
/// use yonder::terrain::Edit;
/// use yonder::{Terrain, World};
///
/// let mut world = World::builder().terrain(Terrain::flat(0.0)).build()?;
/// world.add_edit(Edit::raise([0.0, 0.0], 20.0, 5.0))?;
/// let hit = world.ray([0.0, 30.0, 0.0], [0.0, -1.0, 0.0], 100.0)?.unwrap();
/// assert!((hit.distance - 25.0).abs() < 1e-3);
/// # Ok::<(), yonder::Error>(())
/// ```
#[derive(Clone)]
pub struct World {
    /// The ground before edits and earthworks, which structures are built on.
    site: Land,
    landscape: Option<Landscape>,
    structures: Arc<[Placed]>,
    /// Those of the structures, whose index by place has the same numbers.
    earthworks: Arc<Earthworks>,
    /// The highest layer given to a structure so far.
    last_layer: u32,
}

impl World {
    /// Starts a description: seed 0, and nothing in it, not even ground.
    pub fn builder() -> WorldBuilder {
        WorldBuilder::default()
    }

    /// The seed.
    pub fn seed(&self) -> u64 {
        self.site.seed
    }

    /// The height of the water's surface, if the terrain has water.
    pub fn water_level(&self) -> Option<f64> {
        self.site.water
    }

    /// Changes the ground. Collision has it at once.
    pub fn add_edit(&mut self, edit: Edit) -> Result<EditId> {
        self.landscape.as_mut().ok_or_else(no_terrain)?.add_edit(edit)
    }

    /// Takes an edit back, and says whether it was there.
    pub fn remove_edit(&mut self, id: EditId) -> bool {
        self.landscape.as_mut().is_some_and(|landscape| landscape.remove_edit(id))
    }

    /// The edits, in the order in which they apply.
    pub fn edits(&self) -> Vec<(EditId, Edit)> {
        self.landscape.as_ref().map_or_else(Vec::new, Landscape::edits)
    }

    #[inline]
    fn landscape(&self) -> Result<&Landscape> {
        self.landscape.as_ref().ok_or_else(no_terrain)
    }
}

#[cold]
fn no_terrain() -> Error {
    Error::invalid("terrain", "is not set, so this world has no ground")
}

impl fmt::Debug for World {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("World").field("seed", &self.seed()).finish_non_exhaustive()
    }
}
