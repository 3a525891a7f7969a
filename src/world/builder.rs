//! The description of a world, and its seeding.

use std::fmt;
use std::sync::Arc;

use super::World;
use super::structure::Structure;
use crate::error::{Result, check_range};
use crate::surface::MAX_PLACED;
use crate::terminal::{Building, Terminal};
use crate::terrain::{Edit, Landscape, Terrain};
use crate::track::Land;

/// Builds a structure on a world's ground.
type Addition = Arc<dyn Fn(&Land) -> Result<Arc<dyn Structure>> + Send + Sync>;

/// The description of a [`World`]. Nothing is checked before [`build`](Self::build).
#[derive(Clone, Default)]
#[must_use]
pub struct WorldBuilder {
    seed: u64,
    terrain: Option<Terrain>,
    edits: Vec<Edit>,
    additions: Vec<Addition>,
    pub(super) terminal: Option<Terminal>,
}

impl WorldBuilder {
    /// Picks one of the worlds that the description allows; 0 by default.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// The ground. Without one, tracks and the terminal stand in empty space, as if on a plane at
    /// height 0.
    pub fn terrain(self, terrain: Terrain) -> Self {
        Self { terrain: Some(terrain), ..self }
    }

    /// Adds an edit to the ground.
    pub fn edit(mut self, edit: Edit) -> Self {
        self.edits.push(edit);
        self
    }

    pub(super) fn structure<T: Structure>(
        mut self,
        build: impl Fn(&Land) -> Result<T> + Send + Sync + 'static,
    ) -> Self {
        self.additions.push(Arc::new(move |site| Ok(Arc::new(build(site)?))));
        self
    }

    /// Checks the description and makes the world. No chunk is built yet.
    pub fn build(self) -> Result<World> {
        let has_ground = self.terrain.is_some();
        let landscape = Landscape::new(&self.terrain.unwrap_or(Terrain::flat(0.0)), self.seed)?;
        let (ground, revision) = landscape.natural();
        let mut world = World {
            site: Land { seed: self.seed, ground, water: landscape.water(), revision },
            landscape: has_ground.then_some(landscape),
            structures: Arc::new([]),
            earthworks: Arc::default(),
            last_layer: 0,
        };
        for (number, edit) in (1..).zip(self.edits) {
            world.add_edit(edit).map_err(|error| error.context(format_args!("edit {number}")))?;
        }
        let site = world.site();
        let terminal = self.terminal.iter().map(|terminal| {
            Ok(Arc::new(Building::new(terminal, site.seed, &*site.ground, site.water)?) as _)
        });
        check_range("tracks", terminal.len() + self.additions.len(), 0..=MAX_PLACED)?;
        let structures = terminal.chain(self.additions.iter().map(|build| build(site)));
        world.add_structures(structures.collect::<Result<_>>()?)?;
        Ok(world)
    }
}

impl fmt::Debug for WorldBuilder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("WorldBuilder");
        fields.field("seed", &self.seed).field("terrain", &self.terrain).finish_non_exhaustive()
    }
}
