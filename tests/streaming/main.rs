//! The streamer with its real workers, as a host sees it.

mod detail;
mod faults;
mod hosting;
mod picture;
mod stress;
mod viewers;

use std::collections::{BTreeMap, BTreeSet};
use std::time::{Duration, Instant};

use yonder::stream::{Chunk, ChunkId, ChunkKey};
use yonder::{Error, Event, StreamSettings, Streamer, Terrain, Viewer, World};

/// Far longer than anything takes: only a hang reaches it.
const PATIENCE: Duration = Duration::from_secs(120);

#[derive(Default)]
struct Host {
    loaded: BTreeMap<ChunkId, Chunk>,
    shown: BTreeSet<ChunkId>,
    failures: Vec<(Option<ChunkKey>, Error)>,
}

impl Host {
    fn apply(&mut self, events: impl Iterator<Item = Event>) {
        for event in events {
            match event {
                Event::Load(chunk) => assert!(self.loaded.insert(chunk.id(), chunk).is_none()),
                Event::Show(id) => assert!(self.loaded.contains_key(&id) && self.shown.insert(id)),
                Event::Hide(id) => assert!(self.shown.remove(&id)),
                Event::Unload(id) => {
                    assert!(self.loaded.remove(&id).is_some() && !self.shown.contains(&id))
                }
                Event::Failed { key, error, .. } => self.failures.push((key, error)),
                other => panic!("{other:?}"),
            }
        }
    }

    fn settle(&mut self, streamer: &mut Streamer, viewers: &[Viewer]) {
        streamer.settle(viewers, PATIENCE).unwrap();
        self.apply(streamer.update(viewers));
    }

    /// Updates until `is_done`.
    fn run(
        &mut self,
        streamer: &mut Streamer,
        viewers: &[Viewer],
        is_done: impl Fn(&Self, &Streamer) -> bool,
    ) {
        let start = Instant::now();
        while !is_done(self, streamer) {
            assert!(start.elapsed() < PATIENCE, "{streamer:?}");
            self.apply(streamer.update(viewers));
            std::thread::sleep(Duration::from_millis(1));
        }
    }

    fn shown(&self) -> BTreeMap<ChunkKey, &Chunk> {
        self.shown.iter().map(|id| (self.loaded[id].key(), &self.loaded[id])).collect()
    }

    /// The level of the one chunk of ground that is shown at a place.
    fn level_at(&self, place: [f64; 2]) -> Option<u8> {
        let mut shown = self.shown();
        shown.retain(|key, chunk| key.layer == 0 && chunk.footprint().distance(place) == 0.0);
        assert!(shown.len() <= 1);
        shown.keys().next().map(|key| key.level)
    }
}

fn hills() -> World {
    World::builder().seed(7).terrain(Terrain::hills()).build().unwrap()
}

fn settings(workers: usize) -> StreamSettings {
    let mut settings = StreamSettings::default();
    (settings.workers, settings.view_distance) = (workers, 500.0);
    settings
}

fn at([x, z]: [f64; 2]) -> [Viewer; 1] {
    [Viewer::at([x, 0.0, z])]
}

/// Runs one test of this program in a process of its own, with `YONDER_ALONE` set.
fn run_alone(test: &str, variables: &[(&str, &str)]) {
    let mut command = std::process::Command::new(std::env::current_exe().unwrap());
    let output = command
        .args(["--exact", test])
        .env("YONDER_ALONE", "1")
        .envs(variables.iter().copied())
        .output()
        .unwrap();
    let printed = String::from_utf8_lossy(&output.stdout);
    assert!(output.status.success() && printed.contains("1 passed"), "{variables:?}: {printed}");
}
