//! How long each chunk takes from being called for to being shown, worked out from the viewers'
//! places and the chunks' split distances, without asking the streamer what it wants.

use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;
use yonder::stream::{ChunkKey, ChunkSource};
use yonder::{Rect, World};

use super::audit::{Audit, is_within, roots};
use super::watcher::Watcher;

#[derive(Clone, Copy)]
struct Call {
    /// When it began to wait; `None` once it is shown.
    since: Option<Instant>,
    /// The last update that called for it.
    seen: Instant,
    /// Until it is loaded, nobody knows whether its children are called for too.
    is_loaded: bool,
}

#[derive(Default)]
pub struct Latency {
    calls: FxHashMap<ChunkKey, Call>,
    /// The children of each chunk on the way down.
    keys: Vec<ChunkKey>,
    /// The waits that have ended, for the caller to take.
    pub waits: Vec<Duration>,
    /// Whether anything still waits, and whether any of that is in front of the first viewer.
    pub is_waiting: bool,
    pub is_waiting_in_view: bool,
}

/// One frame, as it is after its update.
pub struct Moment<'a> {
    pub world: &'a World,
    pub audit: &'a Audit,
    pub watchers: &'a [Watcher],
    /// When the update began.
    pub time: Instant,
}

impl Latency {
    pub fn observe(&mut self, moment: &Moment<'_>) {
        (self.is_waiting, self.is_waiting_in_view) = (false, false);
        for root in roots(moment.world, moment.watchers) {
            let plan = moment.world.plan(root);
            if is_within(moment.watchers, &plan.footprint, plan.visible_distance) {
                let is_served = moment.audit.covers(moment.world, root);
                if !is_served {
                    self.wait(moment, &plan.footprint);
                }
                self.call(moment, root, is_served, moment.time);
            }
        }
        // A chunk that the viewer passed before it came has waited too.
        let passed = self.calls.extract_if(|_, call| call.seen != moment.time);
        self.waits.extend(passed.filter_map(|(_, call)| Some(moment.time - call.since?)));
    }

    fn wait(&mut self, moment: &Moment<'_>, area: &Rect) {
        self.is_waiting = true;
        self.is_waiting_in_view |= moment.watchers[0].faces(area);
    }

    /// `is_served`: it is shown, or its descendants are. If the call is new, it dates from `since`.
    fn call(&mut self, moment: &Moment<'_>, key: ChunkKey, is_served: bool, since: Instant) {
        let (now, held) = (moment.time, moment.audit.newest(key));
        let new = Call { since: Some(since), seen: now, is_loaded: false };
        let call = self.calls.entry(key).or_insert(new);
        let Call { since, is_loaded: was_loaded, .. } = *call;
        self.waits.extend(since.filter(|_| is_served).map(|since| now - since));
        let still = (!is_served).then_some(since.unwrap_or(now));
        *call = Call { since: still, seen: now, is_loaded: held.is_some() };

        let Some(held) = held else { return };
        let splits =
            |watcher: &Watcher| watcher.splits(&held.footprint, held.heights, held.split_distance);
        if moment.watchers.iter().any(splits) {
            let (first, is_shown) = (self.keys.len(), moment.audit.is_shown(key));
            moment.world.children(key, &mut self.keys);
            if is_shown && self.keys.len() > first {
                self.wait(moment, &held.footprint);
            }
            // Children that have only now come to light have waited as long as their parent.
            let since = since.filter(|_| !was_loaded).unwrap_or(now);
            for index in first..self.keys.len() {
                self.call(moment, self.keys[index], is_served && !is_shown, since);
            }
            self.keys.truncate(first);
        }
    }
}
