//! How long each chunk takes from being called for to being shown, worked out from the viewers'
//! places and the world's split distances, without asking the streamer what it wants.

use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;
use yonder::World;
use yonder::stream::{ChunkKey, ChunkSource};

use super::audit::{Audit, is_within, roots};
use super::scenario::Watcher;

/// Metres. While memory is short, the streamer drops split distances under this.
const LEAST_SPLIT: f64 = 4.0;

/// When each chunk that is called for began to wait; `None` once it is shown.
type Calls = FxHashMap<ChunkKey, Option<Instant>>;

#[derive(Default)]
pub struct Latency {
    calls: Calls,
    earlier_calls: Calls,
}

/// One frame, as it is after its update.
pub struct Moment<'a> {
    pub world: &'a World,
    pub audit: &'a Audit,
    pub watchers: &'a [Watcher],
    pub detail: f64,
    /// When the update began.
    pub time: Instant,
}

impl Latency {
    /// Adds the waits that ended in this frame to `waits`, and says whether any goes on.
    pub fn observe(&mut self, moment: &Moment<'_>, waits: &mut Vec<Duration>) -> bool {
        std::mem::swap(&mut self.calls, &mut self.earlier_calls);
        for root in roots(moment.world, moment.watchers) {
            let plan = moment.world.plan(root);
            if is_within(moment.watchers, &plan.footprint, plan.visible_distance) {
                self.call(moment, root, moment.audit.covers(moment.world, root), waits);
            }
        }
        // A chunk that the viewer passed before it came has waited too.
        let passed = self.earlier_calls.drain().filter_map(|(_, since)| since);
        waits.extend(passed.map(|since| moment.time - since));
        self.calls.values().any(Option::is_some)
    }

    /// `is_served`: it is shown, or its descendants are.
    fn call(
        &mut self,
        moment: &Moment<'_>,
        key: ChunkKey,
        is_served: bool,
        waits: &mut Vec<Duration>,
    ) {
        let since = self.earlier_calls.remove(&key).unwrap_or(Some(moment.time));
        if is_served {
            waits.extend(since.map(|since| moment.time - since));
        }
        self.calls.insert(key, (!is_served).then_some(since.unwrap_or(moment.time)));

        let plan = moment.world.plan(key);
        let split = plan.split_distance * moment.detail;
        let is_dropped = moment.detail < 1.0 && split < LEAST_SPLIT;
        if !is_dropped && is_within(moment.watchers, &plan.footprint, split) {
            let mut children = Vec::new();
            moment.world.children(key, &mut children);
            let is_open = is_served && !moment.audit.is_shown(key);
            children.into_iter().for_each(|child| self.call(moment, child, is_open, waits));
        }
    }
}
