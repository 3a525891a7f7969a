//! The tracks of a world.

use std::sync::Arc;

use glam::DVec3;

use super::structure::{Placed, Structure};
use super::{World, WorldBuilder};
use crate::collide::Collider;
use crate::error::{Error, Result};
use crate::track::{Road, Track};

impl WorldBuilder {
    /// Adds a track. A world may hold up to 255; they are numbered from 0, in this order.
    pub fn track(self, track: Track) -> Self {
        self.structure(move |site| Road::new(&track, site))
    }
}

impl World {
    /// One of its tracks, as built.
    pub fn track(&self, index: usize) -> Option<&Road> {
        self.tracks().nth(index)
    }

    /// All of its tracks, in order.
    pub fn tracks(&self) -> impl Iterator<Item = &Road> {
        self.structures()
    }

    /// Adds a track after the others, and gives its index. Collision has it at once.
    pub fn add_track(&mut self, track: Track) -> Result<usize> {
        self.add_structures(vec![Arc::new(Road::new(&track, self.site())?)])?;
        Ok(self.tracks().count() - 1)
    }

    /// Puts another track in the place of one. A streamer rebuilds only the chunks that differ.
    pub fn replace_track(&mut self, index: usize, track: Track) -> Result<()> {
        let is_done = self.replace_structure(index, Road::new(&track, self.site())?);
        is_done.then_some(()).ok_or_else(|| self.no_track(index))
    }

    /// Removes a track and its earthworks. The later ones move down by one.
    pub fn remove_track(&mut self, index: usize) -> Result<()> {
        self.remove_structure::<Road>(index).then_some(()).ok_or_else(|| self.no_track(index))
    }

    fn no_track(&self, index: usize) -> Error {
        let count = self.tracks().count();
        Error::invalid(
            "index",
            format_args!("is {index}; it must be under {count}, the number of tracks"),
        )
    }
}

impl Structure for Road {
    fn collider(&self, _: DVec3, _: &dyn Fn() -> bool) -> &dyn Collider {
        self
    }
}

/// Tells each track of the others, so that it keeps its pillars out of their lanes.
pub(super) fn introduce_tracks(structures: &mut [Placed]) {
    let road = |placed: &Placed| placed.as_any().downcast_ref::<Road>().map(Road::alone);
    let roads: Vec<Road> = structures.iter().filter_map(road).collect();
    for placed in structures {
        if let Some(own) = road(placed) {
            placed.structure = Arc::new(own.among(&roads));
        }
    }
}
