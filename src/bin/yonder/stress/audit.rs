//! Holes, overlaps and the order of events, judged from the events and the world alone.

use glam::DVec2;
use rustc_hash::{FxHashMap, FxHashSet};
use yonder::stream::{ChunkId, ChunkKey, ChunkSource, Surroundings};
use yonder::{Event, Rect, World};

use super::accuracy::Probes;
use super::watcher::Watcher;

/// Shown chunks are looked for this many metres beyond what the source lists as in view.
const SEARCH_MARGIN: f64 = 200.0;

pub struct Held {
    key: ChunkKey,
    bytes: usize,
    revision: u64,
    pub footprint: Rect,
    pub heights: [f64; 2],
    pub split_distance: f32,
    /// If it is of the ground.
    probes: Option<Box<Probes>>,
    is_shown: bool,
    was_shown: bool,
}

/// What the host has.
#[derive(Default)]
pub struct Audit {
    held: FxHashMap<ChunkId, Held>,
    /// The chunks of each key, oldest first.
    copies: FxHashMap<ChunkKey, Vec<ChunkId>>,
    /// The roots that were covered at the last inspection, in order.
    covered: Vec<ChunkKey>,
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
    /// Whether some hole was covered in the last frame, so that it is not merely late.
    pub has_lost_ground: bool,
    pub has_overlap: bool,
}

impl Audit {
    pub fn record(&mut self, world: &World, event: &Event) {
        let is_in_order = match event {
            Event::Load(chunk) => {
                let (key, bytes, revision) = (chunk.key(), chunk.bytes(), chunk.revision());
                self.bytes += bytes;
                self.rebuilds +=
                    u64::from(self.history.as_mut().is_some_and(|all| !all.insert(key)));
                let held = Held {
                    key,
                    bytes,
                    revision,
                    footprint: chunk.footprint(),
                    heights: chunk.heights(),
                    split_distance: chunk
                        .split_distance()
                        .max(world.plan(key).split_distance as f32),
                    probes: Probes::of(chunk),
                    is_shown: false,
                    was_shown: false,
                };
                self.copies.entry(key).or_default().push(chunk.id());
                self.held.insert(chunk.id(), held).is_none()
            }
            Event::Show(id) => self.set_shown(*id, true),
            Event::Hide(id) => self.set_shown(*id, false),
            Event::Unload(id) => self.unload(*id).is_some_and(|held| !held.is_shown),
            _ => true,
        };
        self.disorders += u64::from(!is_in_order);
    }

    fn unload(&mut self, id: ChunkId) -> Option<Held> {
        let held = self.held.remove(&id)?;
        self.bytes -= held.bytes;
        let copies = self.copies.get_mut(&held.key)?;
        copies.retain(|copy| *copy != id);
        if copies.is_empty() {
            self.copies.remove(&held.key);
        }
        Some(held)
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

    pub fn newest(&self, key: ChunkKey) -> Option<&Held> {
        self.held.get(self.copies.get(&key)?.last()?)
    }

    pub fn shown_ground(&self) -> impl Iterator<Item = &Probes> {
        self.held.values().filter(|held| held.is_shown).filter_map(|held| held.probes.as_deref())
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
        let holds = |held: &&Held| held.probes.is_some() && held.footprint.distance(place) == 0.0;
        let held = self.held.values().filter(|held| held.is_shown).find(holds)?;
        Some((held.key, held.revision))
    }

    /// A root in view has a hole unless it or all its children are covered. A shown chunk that the
    /// search for those never meets lies under another.
    pub fn inspect(&mut self, world: &World, watchers: &[Watcher]) -> Picture {
        let (mut has_hole, mut has_lost_ground, mut met) = (false, false, 0);
        let (was_covered, mut keys) = (std::mem::take(&mut self.covered), Vec::new());
        for root in roots(world, watchers) {
            let plan = world.plan(root);
            if self.is_covered(world, root, &mut met, &mut keys) {
                self.covered.push(root);
            } else if is_within(watchers, &plan.footprint, plan.visible_distance) {
                has_hole = true;
                has_lost_ground |= was_covered.binary_search(&root).is_ok();
            }
        }
        let has_overlap = met != self.shown.values().sum::<usize>();
        Picture { has_hole, has_lost_ground, has_overlap }
    }

    pub fn covers(&self, world: &World, key: ChunkKey) -> bool {
        self.is_covered(world, key, &mut 0, &mut Vec::new())
    }

    /// `keys` holds the children of each chunk on the way down.
    fn is_covered(
        &self,
        world: &World,
        key: ChunkKey,
        met: &mut usize,
        keys: &mut Vec<ChunkKey>,
    ) -> bool {
        if self.is_shown(key) {
            *met += 1;
            return true;
        }
        let first = keys.len();
        world.children(key, keys);
        let mut children = first..keys.len();
        let is_covered =
            !children.is_empty() && children.all(|at| self.is_covered(world, keys[at], met, keys));
        keys.truncate(first);
        is_covered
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
pub fn is_within(watchers: &[Watcher], area: &Rect, distance: f64) -> bool {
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
        let watchers = [Watcher::at_rest(DVec2::splat(5.0), 100.0)];
        let viewers = watchers.map(|watcher| watcher.viewer(false));
        let (mut streamer, mut audit) =
            (Streamer::new(&world, StreamSettings::default()).unwrap(), Audit::default());
        streamer.settle(&viewers, Duration::from_secs(120)).unwrap();
        streamer.update(&viewers).for_each(|event| audit.record(&world, &event));
        let find =
            |is_shown| *audit.held.iter().find(|(_, held)| held.is_shown == is_shown).unwrap().0;
        let (shown, hidden) = (find(true), find(false));
        let mut after = |event| {
            audit.record(&world, &event);
            let Picture { has_hole, has_lost_ground, has_overlap } =
                audit.inspect(&world, &watchers);
            ([has_hole, has_lost_ground], has_overlap, audit.disorders)
        };
        assert_eq!(after(Event::Show(hidden)), ([false; 2], true, 0));
        assert_eq!(after(Event::Hide(hidden)), ([false; 2], false, 0));
        assert_eq!(after(Event::Hide(shown)).0, [true, true]);
        let (holes, _, disorders) = after(Event::Hide(shown));
        assert_eq!((holes, disorders), ([true, false], 1));
    }
}
