//! A small quadtree to stream, and a host that knows only the events.

use std::collections::{BTreeMap, BTreeSet};

use crate::error::Result;
use crate::noise::hash;
use crate::stream::viewer::Gaze;
use crate::stream::{
    ChunkData, ChunkId, ChunkKey, ChunkPlan, ChunkSource, Event, StreamSettings, Surroundings,
};
use crate::surface::Rect;

const VERTICES: usize = 20;
pub const BYTES: usize = VERTICES * 12;

/// Squares from 256 m down to 16 m, and to 8 m at a mark that deepens.
#[derive(Clone, Default)]
pub struct Squares {
    pub marks: Vec<([f64; 2], bool)>,
    /// Whether its plans promise half the true bytes.
    pub understated: bool,
    /// Whether only a build tells its split distances.
    pub is_surveyed: bool,
}

fn size(level: u8) -> f64 {
    f64::from(8 << level)
}

fn root_of(key: ChunkKey) -> ChunkKey {
    let up = Squares::TOP - key.level;
    ChunkKey::new(Squares::TOP, key.x >> up, key.z >> up)
}

impl Squares {
    pub const TOP: u8 = 5;

    fn full_plan(&self, key: ChunkKey) -> ChunkPlan {
        let size = size(key.level);
        let square = Rect::around([key.x, key.z].map(|at| (at as f64 + 0.5) * size), size / 2.0);
        let mut plan = ChunkPlan::new(square, BYTES >> u8::from(self.understated));
        let mut splits = key.level > 1;
        for (index, &(place, deepens)) in (0..).zip(&self.marks) {
            if square.distance(place) == 0.0 {
                let [x, z] = place.map(|metres| metres.to_bits() as i64);
                plan.revision = hash(plan.revision, [index, x, z, deepens.into()]) >> 34;
                splits |= deepens && key.level == 1;
            }
        }
        plan.split_distance = if splits { 1.5 * size } else { 0.0 };
        plan
    }
}

impl ChunkSource for Squares {
    fn roots(&self, surroundings: &Surroundings, keys: &mut Vec<ChunkKey>) {
        let area = surroundings.area(f64::INFINITY);
        let range = |axis: usize| {
            let index = |metres: f64| (metres / size(Self::TOP)).floor() as i64;
            index(area.min[axis])..=index(area.max[axis])
        };
        keys.extend(range(1).flat_map(|z| range(0).map(move |x| ChunkKey::new(Self::TOP, x, z))));
    }

    fn children(&self, key: ChunkKey, keys: &mut Vec<ChunkKey>) {
        let child = |at: i64| ChunkKey::new(key.level - 1, 2 * key.x + at % 2, 2 * key.z + at / 2);
        keys.extend((0..4).map(child));
    }

    fn plan(&self, key: ChunkKey) -> ChunkPlan {
        let plan = self.full_plan(key);
        if self.is_surveyed { ChunkPlan { split_distance: 0.0, ..plan } } else { plan }
    }

    fn build(&self, key: ChunkKey, data: &mut ChunkData) -> Result<()> {
        data.origin[1] = self.plan(key).revision as f64;
        data.set_split_distance(self.full_plan(key).split_distance as f32);
        data.add_mesh().positions.resize(VERTICES, [0.0; 3]);
        data.vouch([[0.0; 3]; 2]);
        Ok(())
    }
}

#[derive(Default)]
pub struct Host {
    /// Each with its revision.
    loaded: BTreeMap<ChunkId, (ChunkKey, u64)>,
    shown: BTreeMap<ChunkKey, u64>,
    shown_ids: BTreeSet<ChunkId>,
    last_ids: BTreeSet<ChunkId>,
    covered: BTreeSet<ChunkKey>,
    /// The sources that the picture may yet be of, oldest first.
    versions: Vec<Squares>,
}

impl Host {
    pub fn new(source: &Squares) -> Self {
        Self { versions: vec![source.clone()], ..Self::default() }
    }

    pub fn learn(&mut self, source: &Squares) {
        self.versions.push(source.clone());
    }

    pub fn counts(&self) -> [usize; 2] {
        [self.shown_ids.len(), self.loaded.len()]
    }

    /// Gives the numbers of loads and of unloads.
    fn obey(&mut self, events: impl Iterator<Item = Event>) -> [usize; 2] {
        let [mut loads, mut unloads] = [0, 0];
        for event in events {
            match event {
                Event::Load(chunk) => {
                    assert!(self.last_ids.insert(chunk.id()), "an id was used twice");
                    self.loaded.insert(chunk.id(), (chunk.key(), chunk.origin[1] as u64));
                    loads += 1;
                }
                Event::Show(id) => {
                    assert!(self.loaded.contains_key(&id) && self.shown_ids.insert(id))
                }
                Event::Hide(id) => assert!(self.shown_ids.remove(&id)),
                Event::Unload(id) => {
                    assert!(self.loaded.remove(&id).is_some() && !self.shown_ids.contains(&id));
                    unloads += 1;
                }
                Event::Failed { error, .. } => {
                    assert!(error.to_string().contains("bad luck"), "{error}")
                }
            }
        }
        self.shown = self.shown_ids.iter().map(|id| self.loaded[id]).collect();
        assert_eq!(self.shown.len(), self.shown_ids.len(), "one key is shown twice");
        [loads, unloads]
    }

    pub fn apply_reload(&mut self, events: impl Iterator<Item = Event>) {
        self.obey(events);
        assert_eq!(self.counts(), [0, 0]);
        self.covered.clear();
    }

    pub fn apply(
        &mut self,
        events: impl Iterator<Item = Event>,
        settings: &StreamSettings,
        gazes: &[Gaze],
    ) {
        let [loads, unloads] = self.obey(events);
        assert!(loads <= (settings.load_budget / BYTES).max(1));
        assert!(unloads <= settings.unload_budget.max(1));
        assert!(self.loaded.len() * BYTES <= settings.memory_budget);

        let mut areas = BTreeMap::new();
        for &key in self.shown.keys() {
            for up in 1..=Squares::TOP - key.level {
                let ancestor = ChunkKey::new(key.level + up, key.x >> up, key.z >> up);
                assert!(!self.shown.contains_key(&ancestor), "{key} overlaps {ancestor}");
            }
            *areas.entry(root_of(key)).or_insert(0) += 1 << (2 * key.level);
        }
        assert!(areas.values().all(|&area| area == 1 << (2 * Squares::TOP)), "a root has a hole");
        for root in self.covered.iter().filter(|root| !areas.contains_key(root)) {
            let square = self.versions[0].plan(*root).footprint;
            let is_seen = gazes.iter().any(|gaze| square.distance(gaze.at) <= gaze.range);
            assert!(!is_seen, "{root} went while it was in view");
        }
        self.covered = areas.into_keys().collect();

        // Roots that come into view are of the newest source at once; those that were in view wait.
        let fits = |source: &Squares| {
            let mut below_roots = self.shown.iter().filter(|(key, _)| key.level < Squares::TOP);
            below_roots.all(|(&key, &revision)| source.plan(key).revision == revision)
        };
        let oldest = self.versions.iter().position(fits).expect("the picture is stale or mixed");
        self.versions.drain(..oldest);
    }

    pub fn versions_behind(&self) -> usize {
        self.versions.len() - 1
    }

    pub fn check_is_newest(&self) {
        let newest = self.versions.last().unwrap();
        assert!(self.loaded.values().all(|&(key, revision)| newest.plan(key).revision == revision));
    }

    /// Checks that all in view is covered, and that nothing is shown nearer than it should be.
    pub fn check_detail(&self, gazes: &[Gaze], detail: f64) {
        let source = self.versions.last().unwrap();
        for gaze in gazes {
            let mut roots = Vec::new();
            source.roots(&Surroundings::new(gaze.at, gaze.range, 0.0), &mut roots);
            roots.retain(|&root| source.plan(root).footprint.distance(gaze.at) < gaze.range);
            assert!(roots.iter().all(|root| self.covered.contains(root)));
            for plan in self.shown.keys().map(|&key| source.full_plan(key)) {
                let nearest = (plan.split_distance * detail).min(gaze.range);
                assert!(plan.footprint.distance(gaze.at) >= nearest, "{plan:?} is too coarse");
            }
        }
    }
}
