//! A world as one chunk source: the terrain in layer 0, and each structure in a layer of its own.

use super::World;
use crate::error::{Error, Result};
use crate::stream::{ChunkData, ChunkKey, ChunkPlan, ChunkSource, Surroundings};
use crate::surface::Rect;

impl World {
    fn layer(&self, layer: u32) -> Option<&dyn ChunkSource> {
        if layer == 0 {
            return Some(self.landscape.as_ref()?);
        }
        Some(&*self.structures.iter().find(|placed| placed.layer == layer)?.structure)
    }
}

/// Puts the keys that `list` adds in `layer`.
fn list_in(layer: u32, keys: &mut Vec<ChunkKey>, list: impl FnOnce(&mut Vec<ChunkKey>)) {
    let first = keys.len();
    list(keys);
    keys[first..].iter_mut().for_each(|key| key.layer = layer);
}

impl ChunkSource for World {
    fn roots(&self, surroundings: &Surroundings, keys: &mut Vec<ChunkKey>) {
        if let Some(landscape) = &self.landscape {
            landscape.roots(surroundings, keys);
        }
        for placed in self.structures.iter() {
            list_in(placed.layer, keys, |keys| placed.structure.roots(surroundings, keys));
        }
    }

    fn children(&self, key: ChunkKey, keys: &mut Vec<ChunkKey>) {
        if let Some(source) = self.layer(key.layer) {
            list_in(key.layer, keys, |keys| source.children(key.in_layer(0), keys));
        }
    }

    fn plan(&self, key: ChunkKey) -> ChunkPlan {
        let Some(source) = self.layer(key.layer) else {
            return ChunkPlan::new(Rect::around([0.0; 2], 0.0), 0);
        };
        source.plan(key.in_layer(0))
    }

    fn build(&self, key: ChunkKey, data: &mut ChunkData) -> Result<()> {
        let missing = || Error::invalid("key", format_args!("is {key}, which the world lacks"));
        self.layer(key.layer).ok_or_else(missing)?.build(key.in_layer(0), data)
    }
}
