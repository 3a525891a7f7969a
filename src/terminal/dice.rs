//! A short run of seeded choices that belongs to one place, so that no place depends on another.

use crate::noise::{hash, unit};

/// What the choices are for.
#[derive(Clone, Copy)]
pub(super) enum Topic {
    Anchor,
    Sides,
    LowerFloor,
    UpperFloor,
    Props,
    Gate,
    Sign,
}

pub(super) struct Dice {
    key: u64,
    thrown: i64,
}

impl Dice {
    pub fn new(seed: u64, topic: Topic, index: i64) -> Self {
        Self { key: hash(seed, [0x7e61, topic as i64, index]), thrown: 0 }
    }

    pub fn bits(&mut self) -> u64 {
        self.thrown += 1;
        hash(self.key, [self.thrown])
    }

    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * unit(self.bits())
    }

    pub fn chance(&mut self, probability: f64) -> bool {
        unit(self.bits()) < probability
    }

    pub fn below(&mut self, count: usize) -> usize {
        (self.bits() % count as u64) as usize
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }
}
