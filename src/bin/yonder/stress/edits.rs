//! The `edit` scenario: a crater beside the viewer in every frame, timed until it is shown.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use glam::DVec2;
use yonder::stream::ChunkSource;
use yonder::terrain::Edit;
use yonder::{Result, World};

use super::audit::Audit;

/// Metres from the viewer, along each axis, within which craters fall.
const SPREAD: f64 = 60.0;

/// The edits that are not shown yet, oldest first, each with its world and its time.
#[derive(Default)]
pub struct Edits(VecDeque<(DVec2, World, Instant)>);

impl Edits {
    pub fn make(
        &mut self,
        world: &mut World,
        near: DVec2,
        random: &mut fastrand::Rng,
    ) -> Result<()> {
        let place = near + (DVec2::new(random.f64(), random.f64()) * 2.0 - 1.0) * SPREAD;
        let radius = 4.0 + 8.0 * random.f64();
        world.add_edit(Edit::crater(place, radius, radius / 6.0))?;
        self.0.push_back((place, world.clone(), Instant::now()));
        Ok(())
    }

    /// The wait of the oldest edit, if the ground shown there is now of its world or a later one.
    pub fn next_shown(&mut self, audit: &Audit) -> Option<Duration> {
        let (key, revision) = audit.ground_at(self.0.front()?.0)?;
        let is_shown = self.0.iter().any(|(_, world, _)| world.plan(key).revision == revision);
        self.0.pop_front_if(|_| is_shown).map(|(.., made)| made.elapsed())
    }

    /// How long the edits that are still not shown have waited.
    pub fn waits(&self) -> impl Iterator<Item = Duration> {
        self.0.iter().map(|(.., made)| made.elapsed())
    }
}
