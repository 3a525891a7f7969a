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

struct Call {
    /// When it began to wait; `None` once it is shown.
    since: Option<Instant>,
    /// The last update that called for it.
    seen: Instant,
}

#[derive(Default)]
pub struct Latency {
    calls: FxHashMap<ChunkKey, Call>,
    /// The children of each chunk on the way down.
    keys: Vec<ChunkKey>,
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
        for root in roots(moment.world, moment.watchers) {
            let plan = moment.world.plan(root);
            if is_within(moment.watchers, &plan.footprint, plan.visible_distance) {
                self.call(moment, root, moment.audit.covers(moment.world, root), waits);
            }
        }
        // A chunk that the viewer passed before it came has waited too.
        let passed = self.calls.extract_if(|_, call| call.seen != moment.time);
        waits.extend(passed.filter_map(|(_, call)| Some(moment.time - call.since?)));
        self.calls.values().any(|call| call.since.is_some())
    }

    /// `is_served`: it is shown, or its descendants are.
    fn call(
        &mut self,
        moment: &Moment<'_>,
        key: ChunkKey,
        is_served: bool,
        waits: &mut Vec<Duration>,
    ) {
        let now = moment.time;
        let call = self.calls.entry(key).or_insert(Call { since: Some(now), seen: now });
        if is_served {
            waits.extend(call.since.map(|since| now - since));
        }
        *call = Call { since: (!is_served).then_some(call.since.unwrap_or(now)), seen: now };

        let plan = moment.world.plan(key);
        let split = plan.split_distance * moment.detail;
        let is_dropped = moment.detail < 1.0 && split < LEAST_SPLIT;
        if !is_dropped && is_within(moment.watchers, &plan.footprint, split) {
            let (first, is_open) = (self.keys.len(), is_served && !moment.audit.is_shown(key));
            moment.world.children(key, &mut self.keys);
            for index in first..self.keys.len() {
                self.call(moment, self.keys[index], is_open, waits);
            }
            self.keys.truncate(first);
        }
    }
}
