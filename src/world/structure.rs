//! What stands on the terrain: what the world needs of it, and how it is added and removed.

use std::any::Any;
use std::sync::Arc;

use glam::DVec3;

use super::World;
use super::tracks::introduce_tracks;
use crate::collide::Collider;
use crate::error::{Result, check_range};
use crate::stream::ChunkSource;
use crate::surface::earthwork::Earthworks;
use crate::surface::{Earthwork, MAX_PLACED};
use crate::track::Land;

/// A built track or terminal. Its keys may use any layer: the world overwrites that field.
pub(crate) trait Structure: ChunkSource + Earthwork + Any {
    /// What a query from `point` meets. That may depend on whether it is under the ground.
    fn collider(&self, point: DVec3, is_buried: &dyn Fn() -> bool) -> &dyn Collider;
}

#[derive(Clone)]
pub(super) struct Placed {
    /// The layer of its chunks, which it keeps when others come and go.
    pub layer: u32,
    /// How many of its kind come before it.
    pub number: usize,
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

    /// Adds several at once, so that they are indexed once.
    pub(super) fn add_structures(&mut self, added: Vec<Arc<dyn Structure>>) -> Result<()> {
        check_range("tracks", self.structures.len() + added.len(), 0..=MAX_PLACED)?;
        let mut layer = self.last_layer;
        self.change_structures(|structures| {
            for structure in added {
                layer = layer.checked_add(1).unwrap_or(1);
                structures.push(Placed { layer, number: 0, structure });
            }
        });
        self.last_layer = layer;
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
        for at in 0..structures.len() {
            let kind = structures[at].as_any().type_id();
            let last = structures[..at].iter().rfind(|other| other.as_any().type_id() == kind);
            structures[at].number = last.map_or(0, |other| other.number + 1);
        }
        let earthwork = |placed: &Placed| placed.structure.clone() as Arc<dyn Earthwork>;
        self.earthworks = Arc::new(Earthworks::new(structures.iter().map(earthwork).collect()));
        if let Some(landscape) = &mut self.landscape {
            landscape.earthworks = self.earthworks.clone();
        }
        self.structures = structures.into();
    }
}
