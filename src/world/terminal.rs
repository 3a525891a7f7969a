//! The terminal of a world.

use glam::DVec3;

use super::structure::Structure;
use super::{World, WorldBuilder};
use crate::collide::Collider;
use crate::terminal::{Building, Terminal};

impl WorldBuilder {
    /// Gives the world a terminal, in place of any given before.
    pub fn terminal(mut self, terminal: Terminal) -> Self {
        self.terminal = Some(terminal);
        self
    }
}

impl World {
    /// Its terminal, as built.
    pub fn terminal(&self) -> Option<&Building> {
        self.structures().next()
    }
}

impl Structure for Building {
    fn collider(&self, point: DVec3, is_buried: &dyn Fn() -> bool) -> &dyn Collider {
        self.collider(point, is_buried)
    }
}
