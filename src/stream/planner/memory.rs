//! The memory budget. Jobs start only when their bytes fit, and the viewers' split distances are
//! squeezed, by their priorities, until everything that is wanted fits.

use super::Planner;
use super::tree::{Node, NodeId};
use crate::error::{Error, Result};
use crate::stream::viewer::Gaze;
use crate::stream::{LodScale, StreamSettings};

/// Detail grows back while the wanted bytes are under this share of what fits.
const CALM: f64 = 0.8;
/// The same while it is near detail that is missing.
const EAGER: f64 = 0.92;
/// Metres after which a shortage says nothing about what would fit now.
const SHORTAGE_REACH: f64 = 500.0;
const LEAST_SQUEEZE: f64 = 1e-9;
/// The factors between which one pass squeezes.
const STEPS: [f64; 2] = [0.5, 0.95];
/// The boldest while near detail goes. What is given up in excess does not soon grow back.
const DELICATE: f64 = 0.9;

pub(super) struct Memory {
    /// What the active nodes will hold once they are loaded.
    pub wanted: usize,
    /// Loaded, built, and promised to jobs.
    pub held: usize,
    /// The part of `held` that is promised to jobs in the queue.
    pub queued: usize,
    /// From 1 down to 0: the share of its detail that the viewer of least priority has.
    pub squeeze: f64,
    /// The same for priority 1, which may exceed 1.
    share: f64,
    /// The wanted bytes and the odometer after the last squeeze. Growing back at once would thrash.
    shortage: Option<(usize, f64)>,
    /// Whether detail has grown back since the viewers were new.
    has_grown: bool,
    has_refused: bool,
    is_hopeless: bool,
}

impl Default for Memory {
    fn default() -> Self {
        let (shortage, has_grown, has_refused, is_hopeless) = Default::default();
        Self {
            wanted: 0,
            held: 0,
            queued: 0,
            squeeze: 1.0,
            share: 1.0,
            shortage,
            has_grown,
            has_refused,
            is_hopeless,
        }
    }
}

/// What may be wanted. The rest is for chunks on their way out.
fn limit(settings: &StreamSettings) -> usize {
    settings.memory_budget / 16 * 15
}

impl Memory {
    /// The bytes that the workers may prefetch.
    pub fn allowance(&self, settings: &StreamSettings) -> usize {
        let free = settings.memory_budget.saturating_sub(self.held);
        free.min(limit(settings).saturating_sub(self.wanted))
    }

    /// Stops a pass from planning far more than could ever fit.
    pub fn may_grow(&mut self, settings: &StreamSettings) -> bool {
        let may = self.wanted / 2 <= limit(settings);
        self.has_refused |= !may;
        may
    }

    pub fn forget_shortage(&mut self) {
        (self.shortage, self.has_grown) = (None, false);
    }
}

impl Planner {
    /// Gives each viewer its share of the squeeze.
    pub(super) fn share_memory(&mut self) {
        let least = self.gazes.iter().map(|gaze| gaze.priority).fold(1.0, f64::min);
        self.memory.share = self.memory.squeeze / least;
        let count = self.gazes.len() as f64;
        for (index, gaze) in self.gazes.iter_mut().enumerate() {
            gaze.squeeze(self.memory.share * gaze.priority, index as f64 / count);
        }
    }

    fn set_squeeze(&mut self, squeeze: f64) {
        (self.memory.squeeze, self.is_all_due) = (squeeze, true);
        self.share_memory();
    }

    /// Takes back detail that was given up, if there is room for it now.
    pub(super) fn grow(&mut self) {
        if let Some(growth) = self.growth() {
            self.memory.has_grown = true;
            self.set_squeeze((self.memory.squeeze * growth).clamp(LEAST_SQUEEZE, 1.0));
        }
    }

    /// Decides on what is due, at the most detail that fits.
    pub(super) fn want(&mut self) {
        let (limit, before) = (limit(&self.settings), self.memory.squeeze);
        let (mut step, mut last_wanted, mut delicate_steps) = (STEPS[1], usize::MAX, 0);
        loop {
            self.visit_roots();
            let Memory { wanted, squeeze, .. } = self.memory;
            let has_refused = std::mem::take(&mut self.memory.has_refused);
            if wanted > limit && squeeze > 0.0 {
                // Far detail frees ever less, so a step that did little is followed by a bolder one.
                let did_little = last_wanted.saturating_sub(wanted) < (wanted - limit) / 2;
                step = if did_little { step * step } else { STEPS[1] };
                last_wanted = wanted;
                let is_delicate = self.gazes.iter().any(Gaze::is_near_at_stake);
                let boldest = if is_delicate { DELICATE } else { STEPS[0] };
                // The bytes go with the square of the distances, at most.
                let squeeze =
                    squeeze * (limit as f64 / wanted as f64).sqrt().min(step).max(boldest);
                self.set_squeeze(if squeeze < LEAST_SQUEEZE { 0.0 } else { squeeze });
                // Small steps are many, and each decides on every chunk. The next update goes on.
                delicate_steps += u32::from(is_delicate);
                if delicate_steps == 2 {
                    break;
                }
            } else if has_refused && squeeze > 0.0 {
                self.is_all_due = true;
            } else {
                break;
            }
        }
        // Plans overstate, so a view that is mostly unbuilt gets one chance to grow back.
        let has_grown = self.memory.has_grown;
        if self.memory.squeeze < before && (has_grown || self.is_mostly_built()) {
            self.memory.shortage = Some((self.memory.wanted, self.odometer));
        }

        let outcome = self.check_memory();
        if let (Err(error), false) = (&outcome, self.memory.is_hopeless) {
            self.fail(None, error.clone());
        }
        self.memory.is_hopeless = outcome.is_err();
    }

    /// Fails if not even the roots fit.
    pub fn check_memory(&self) -> Result<()> {
        let (wanted, budget) = (self.memory.wanted, self.settings.memory_budget);
        if wanted <= budget || self.memory.squeeze > 0.0 || self.is_revising() {
            return Ok(());
        }
        let problem = format_args!(
            "is {budget} bytes, but the coarsest chunks in view need {wanted}; raise it, or shorten \
             the view distance"
        );
        Err(Error::invalid("memory_budget", problem))
    }

    /// The factor by which squeezed detail can grow back now, if it can.
    pub(super) fn growth(&self) -> Option<f64> {
        let Memory { wanted, squeeze, shortage, .. } = self.memory;
        let recent = shortage.filter(|(_, odometer)| self.odometer - odometer < SHORTAGE_REACH);
        let fits = recent.map_or(usize::MAX, |(bytes, _)| bytes).min(limit(&self.settings));
        // What is not built yet may call for much more.
        if squeeze == 1.0 || !self.is_mostly_built() {
            return None;
        }
        let is_delicate = self.gazes.iter().any(Gaze::is_near_at_stake);
        let headroom = if is_delicate { EAGER } else { CALM } * fits as f64 / wanted.max(1) as f64;
        (headroom > 1.0).then(|| headroom.sqrt().clamp(1.03, 2.0))
    }

    fn is_mostly_built(&self) -> bool {
        self.stats.pending * 8 <= self.stats.loaded
    }

    /// Brings a node's share of the wanted bytes up to date.
    pub(super) fn recharge(&mut self, id: NodeId) {
        let node = &mut self.tree[id];
        let is_replacing = node.serial != 0 || node.successor.is_some();
        let old = node.loaded.filter(|_| is_replacing).map_or(0, |loaded| loaded.bytes);
        // Counting the node itself bounds a source of endless empty chunks.
        let charge =
            if node.is_active() { node.plan.bytes.max(size_of::<Node>()) + old } else { 0 };
        self.memory.wanted = self.memory.wanted - node.charge + charge;
        node.charge = charge;
    }

    /// What multiplies the source's split distances for a viewer with no scale of its own.
    pub fn scale(&self) -> f64 {
        self.settings.detail * self.memory.share.min(1.0)
    }

    pub fn lod(&self, viewer: usize) -> LodScale {
        let plain = LodScale::new(self.settings.detail, None).squeezed(self.memory.share, None);
        self.gazes.get(viewer).map_or(plain, |gaze| gaze.lod)
    }

    /// Updates the figures, once `keep_spares` has fitted spare buffers into the room it is given.
    pub fn count_bytes(&mut self, keep_spares: impl FnOnce(usize) -> usize) {
        let in_use = self.memory.held - self.memory.queued;
        self.stats.bytes = in_use + keep_spares(self.settings.memory_budget.saturating_sub(in_use));
        self.stats.peak_bytes = self.stats.peak_bytes.max(self.stats.bytes);
        self.stats.wanted_bytes = self.memory.wanted;
    }
}
