//! What stands on the terrain: what the world needs of it, and how it is added and removed.

use std::any::Any;
use std::sync::Arc;

use super::World;
use super::tracks::introduce_tracks;
use crate::collide::Collider;
use crate::error::{Result, check_range};
use crate::stream::ChunkSource;
use crate::surface::Earthwork;
use crate::track::Land;

/// Every query asks each one, so many more would be slow.
const MAX_STRUCTURES: usize = 256;

/// A built track or terminal. Its keys may use any layer: the world overwrites that field.
pub(crate) trait Structure: ChunkSource + Collider + Earthwork + Any {}

#[derive(Clone)]
pub(super) struct Placed {
    /// The layer of its chunks, which it keeps when others come and go.
    pub layer: u32,
    pub structure: Arc<dyn Structure>,
}

impl Placed {
    pub fn as_any(&self) -> &dyn Any {
        &*self.structure
    }
}

impl World {
    pub(super) fn site(&self) -> &Land {
        &self.site
    }

    /// The structures of one kind, in the order in which they were added.
    pub(super) fn structures<T: Structure>(&self) -> impl Iterator<Item = &T> {
        self.structures.iter().filter_map(|placed| placed.as_any().downcast_ref())
    }

    pub(super) fn add_structure(&mut self, structure: impl Structure) -> Result<()> {
        check_range("tracks", self.structures.len() + 1, 0..=MAX_STRUCTURES)?;
        self.last_layer = self.last_layer.checked_add(1).unwrap_or(1);
        let placed = Placed { layer: self.last_layer, structure: Arc::new(structure) };
        self.change_structures(|structures| structures.push(placed));
        Ok(())
    }

    /// Replaces the `index`th of its kind, and says whether there was one.
    pub(super) fn replace_structure<T: Structure>(&mut self, index: usize, structure: T) -> bool {
        let Some(at) = self.position_of::<T>(index) else { return false };
        self.change_structures(|structures| structures[at].structure = Arc::new(structure));
        true
    }

    /// Removes the `index`th of its kind, and says whether there was one.
    pub(super) fn remove_structure<T: Structure>(&mut self, index: usize) -> bool {
        let Some(at) = self.position_of::<T>(index) else { return false };
        self.change_structures(|structures| _ = structures.remove(at));
        true
    }

    fn position_of<T: Structure>(&self, index: usize) -> Option<usize> {
        (0..self.structures.len()).filter(|&at| self.structures[at].as_any().is::<T>()).nth(index)
    }

    fn change_structures(&mut self, change: impl FnOnce(&mut Vec<Placed>)) {
        let mut structures = self.structures.to_vec();
        change(&mut structures);
        introduce_tracks(&mut structures);
        if let Some(landscape) = &mut self.landscape {
            let earthwork = |placed: &Placed| placed.structure.clone() as Arc<dyn Earthwork>;
            landscape.earthworks = structures.iter().map(earthwork).collect();
        }
        self.structures = structures.into();
    }
}
