//! Holes, overlaps and the order of events, judged from the events and the world alone.

use glam::DVec2;
use rustc_hash::{FxHashMap, FxHashSet};
use yonder::stream::{ChunkId, ChunkKey, ChunkSource, Surroundings};
use yonder::{Event, Part, World};

use super::scenario::Watcher;

/// Shown chunks are looked for this many metres beyond what the source lists as in view.
const SEARCH_MARGIN: f64 = 200.0;

struct Held {
    key: ChunkKey,
    bytes: usize,
    revision: u64,
    /// Its square, if it is of the ground.
    ground: Option<yonder::Rect>,
    is_shown: bool,
    was_shown: bool,
}

/// What the host has.
#[derive(Default)]
pub struct Audit {
    held: FxHashMap<ChunkId, Held>,
    /// How many chunks of each key are shown.
    shown: FxHashMap<ChunkKey, usize>,
    /// Every key that was ever loaded, where rebuilds are counted.
    pub history: Option<FxHashSet<ChunkKey>>,
    pub rebuilds: u64,
    pub bytes: usize,
    /// Events that made no sense, such as a `Show` of what is not loaded.
    pub disorders: u64,
}

/// What one frame looks like.
pub struct Picture {
    pub has_hole: bool,
    pub has_overlap: bool,
}

impl Audit {
    pub fn record(&mut self, event: &Event) {
        let is_in_order = match event {
            Event::Load(chunk) => {
                let (key, bytes, revision) = (chunk.key(), chunk.bytes(), chunk.revision());
                let ground = (chunk.part == Part::Terrain).then(|| chunk.footprint());
                self.bytes += bytes;
                self.rebuilds +=
                    u64::from(self.history.as_mut().is_some_and(|all| !all.insert(key)));
                let held = Held { key, bytes, revision, ground, is_shown: false, was_shown: false };
                self.held.insert(chunk.id(), held).is_none()
            }
            Event::Show(id) => self.set_shown(*id, true),
            Event::Hide(id) => self.set_shown(*id, false),
            Event::Unload(id) => {
                let held = self.held.remove(id);
                self.bytes -= held.as_ref().map_or(0, |held| held.bytes);
                held.is_some_and(|held| !held.is_shown)
            }
            _ => true,
        };
        self.disorders += u64::from(!is_in_order);
    }

    fn set_shown(&mut self, id: ChunkId, is_shown: bool) -> bool {
        let Some(held) = self.held.get_mut(&id).filter(|held| held.is_shown != is_shown) else {
            return false;
        };
        (held.is_shown, held.was_shown) = (is_shown, true);
        let copies = self.shown.entry(held.key).or_default();
        *copies = if is_shown { *copies + 1 } else { *copies - 1 };
        if *copies == 0 {
            self.shown.remove(&held.key);
        }
        true
    }

    pub fn is_shown(&self, key: ChunkKey) -> bool {
        self.shown.contains_key(&key)
    }

    pub fn loaded(&self) -> usize {
        self.held.len()
    }

    /// Loaded chunks that have yet to be shown.
    pub fn in_reserve(&self) -> usize {
        self.held.values().filter(|held| !held.was_shown).count()
    }

    /// The key and the revision of the ground that is shown at a place.
    pub fn ground_at(&self, place: DVec2) -> Option<(ChunkKey, u64)> {
        let holds = |held: &&Held| held.ground.is_some_and(|square| square.distance(place) == 0.0);
        let held = self.held.values().filter(|held| held.is_shown).find(holds)?;
        Some((held.key, held.revision))
    }

    /// A root in view has a hole unless it or all its children are covered. A shown chunk that the
    /// search for those never meets lies under another.
    pub fn inspect(&self, world: &World, watchers: &[Watcher]) -> Picture {
        let (mut has_hole, mut met) = (false, 0);
        for root in roots(world, watchers) {
            let plan = world.plan(root);
            let is_needed = is_within(watchers, &plan.footprint, plan.visible_distance);
            has_hole |= !self.is_covered(world, root, &mut met) && is_needed;
        }
        Picture { has_hole, has_overlap: met != self.shown.values().sum::<usize>() }
    }

    pub fn covers(&self, world: &World, key: ChunkKey) -> bool {
        self.is_covered(world, key, &mut 0)
    }

    fn is_covered(&self, world: &World, key: ChunkKey, met: &mut usize) -> bool {
        if self.is_shown(key) {
            *met += 1;
            return true;
        }
        let mut children = Vec::new();
        world.children(key, &mut children);
        !children.is_empty() && children.iter().all(|&child| self.is_covered(world, child, met))
    }
}

/// Every root that could be shown.
pub fn roots(world: &World, watchers: &[Watcher]) -> Vec<ChunkKey> {
    let mut keys = Vec::new();
    for watcher in watchers {
        let margin = SEARCH_MARGIN + watcher.velocity.length().min(5000.0);
        world.roots(&Surroundings::new(watcher.at, watcher.range, margin), &mut keys);
    }
    keys.sort_unstable();
    keys.dedup();
    keys
}

/// Whether any viewer sees `area`, and is nearer to it than `distance`.
pub fn is_within(watchers: &[Watcher], area: &yonder::Rect, distance: f64) -> bool {
    watchers.iter().any(|watcher| area.distance(watcher.at) < distance.min(watcher.range))
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use yonder::{StreamSettings, Streamer, Terrain};

    use super::*;

    #[test]
    fn a_chunk_too_few_is_a_hole_and_one_too_many_an_overlap() {
        let world = World::builder().terrain(Terrain::flat(0.0)).build().unwrap();
        let watchers = [Watcher { at: DVec2::splat(5.0), velocity: DVec2::ZERO, range: 100.0 }];
        let viewers = watchers.map(|watcher| watcher.viewer());
        let (mut streamer, mut audit) =
            (Streamer::new(&world, StreamSettings::default()).unwrap(), Audit::default());
        streamer.settle(&viewers, Duration::from_secs(120)).unwrap();
        streamer.update(&viewers).for_each(|event| audit.record(&event));
        let find =
            |is_shown| *audit.held.iter().find(|(_, held)| held.is_shown == is_shown).unwrap().0;
        let (shown, hidden) = (find(true), find(false));
        let mut after = |event| {
            audit.record(&event);
            let Picture { has_hole, has_overlap } = audit.inspect(&world, &watchers);
            (has_hole, has_overlap, audit.disorders)
        };
        assert_eq!(after(Event::Show(hidden)), (false, true, 0));
        assert_eq!(after(Event::Hide(hidden)), (false, false, 0));
        assert!(after(Event::Hide(shown)).0);
        assert_eq!(after(Event::Hide(shown)).2, 1);
    }
}
