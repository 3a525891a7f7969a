//! Turns frames of any length into steps of one length.

use crate::error::{Result, check_range};

/// Seconds in one physics step.
pub const STEP: f64 = 1.0 / 120.0;

/// The most seconds that one frame simulates, so that a stall is not followed by a longer one.
const LONGEST_FRAME: f64 = 0.25;

/// The time that frames have supplied and steps have not yet used.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Clock {
    steps_owed: f64,
}

impl Clock {
    /// Adds a frame, and says how many steps are now due.
    pub fn steps_after(&mut self, seconds: f64) -> Result<u32> {
        check_range("seconds", seconds, 0.0..=f64::MAX)?;
        let owed = self.steps_owed + seconds.min(LONGEST_FRAME) / STEP;
        self.steps_owed = owed.fract();
        Ok(owed as u32)
    }

    /// Where to draw between the last two steps, from 0 to 1.
    pub fn blend(&self) -> f64 {
        self.steps_owed
    }
}
