//! Everything about one terminal that does not depend on the place in it.

use std::sync::Arc;

use glam::DVec3;
use parking_lot::Mutex;

use super::apron::Apron;
use super::chunks::SharedHall;
use super::gates::Gates;
use super::kit::Kit;
use super::stretch::Stretch;
use super::wave::Wave;
use super::{Terminal, TerminalSettings};
use crate::error::Result;
use crate::noise::hash;

/// Stretches are remembered, so that a query seldom has to lay one out: on this many shelves, by
/// index so that neighbours never compete, and this many on each.
const SHELVES: usize = 16;
const SHELF_LENGTH: usize = 16;

pub(super) struct Layout {
    pub settings: TerminalSettings,
    pub seed: u64,
    /// The height of the hall's ground.
    pub elevation: f64,
    pub wave: Wave,
    pub kit: Kit,
    pub gates: Gates,
    pub apron: Apron,
    pub shared_hall: SharedHall,
    /// No straight line inside the hall is longer than this, in metres.
    pub longest_view: f64,
    pub revision: u64,
    /// Each shelf has its most recently used first.
    shelves: [Mutex<Vec<Arc<Stretch>>>; SHELVES],
}

impl Layout {
    /// `terminal` must have passed its own check.
    pub fn new(terminal: &Terminal, seed: u64, elevation: f64) -> Result<Self> {
        let settings = terminal.settings;
        let wave =
            Wave::new(&settings, DVec3::new(settings.start[0], elevation, settings.start[1]))?;
        let kit = Kit::new(terminal, wave.chord)?;
        wave.check_bends(kit.hall.wall[1])?;
        let longest_view = wave.longest_view(kit.hall.wall[1])?;
        let apron = Apron::new(&settings, &wave, kit.hall.wall[1], elevation);
        Ok(Self {
            settings,
            seed,
            elevation,
            gates: Gates::new(&wave, &kit.hall),
            shared_hall: SharedHall::new(&wave),
            wave,
            kit,
            apron,
            longest_view,
            revision: hash(terminal.revision(), [seed as i64, elevation.to_bits() as i64]),
            shelves: Default::default(),
        })
    }

    /// The height of floor `level`, 0 or 1, over the hall's ground.
    pub fn floor_height(&self, level: usize) -> f64 {
        [self.settings.lower_height, self.settings.upper_height][level]
    }

    /// A stretch, from memory if it is there. It is the same either way.
    pub fn stretch(&self, index: i64) -> Arc<Stretch> {
        let shelf = &self.shelves[index.rem_euclid(SHELVES as i64) as usize];
        let recall = |shelf: &mut Vec<Arc<Stretch>>| {
            let at = shelf.iter().position(|stretch| stretch.index == index)?;
            shelf[..=at].rotate_right(1);
            Some(shelf[0].clone())
        };
        if let Some(stretch) = recall(&mut shelf.lock()) {
            return stretch;
        }
        // Laid out unlocked, so that the game thread never waits for a worker.
        let stretch = Arc::new(Stretch::new(self, index));
        let mut shelf = shelf.lock();
        recall(&mut shelf).unwrap_or_else(|| {
            shelf.truncate(SHELF_LENGTH - 1);
            shelf.insert(0, stretch.clone());
            stretch
        })
    }
}
