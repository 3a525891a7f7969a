//! A swap of levels of detail cannot be seen, at any level.

use glam::{DVec2, DVec3};
use rustc_hash::FxHashMap;
use yonder::render::Quality;
use yonder::stream::{ChunkKey, ChunkSource};
use yonder::terrain::Edit;
use yonder::{Chunk, ChunkId, Event, StreamSettings, Terrain, Viewer};

use crate::studio::{PATIENCE, Studio, changed_share, world_of};

const SIZE: [u32; 2] = [400, 225];
/// Metres that a frame covers at 100 m/s.
const STRIDE: f64 = 100.0 / 60.0;
/// The share of pixels that a swap may change.
const LIMIT: f64 = 0.001;
/// All that split. Hills alone stop at 5, so there is a crater at [`PLACE`].
const LEVELS: std::ops::RangeInclusive<u8> = 1..=13;
/// On a hillside, in the woods.
const PLACE: DVec2 = DVec2::new(731.0, -410.0);

struct Flight {
    studio: Studio,
    has_opt_ins: bool,
    chunks: FxHashMap<ChunkId, Chunk>,
}

impl Flight {
    /// The events that complete the view from `eye`.
    fn events(&mut self, eye: DVec3, range: f64) -> Vec<Event> {
        let viewer = Viewer::at(eye).range(range);
        let viewer = if self.has_opt_ins { viewer.true_height() } else { viewer };
        self.studio.streamer.settle(&[viewer], PATIENCE).unwrap();
        self.studio.update(viewer)
    }

    fn apply(&mut self, events: Vec<Event>) {
        self.studio.apply(&events);
        for event in events {
            match event {
                Event::Load(chunk) => _ = self.chunks.insert(chunk.id(), chunk),
                Event::Unload(id) => _ = self.chunks.remove(&id),
                _ => {}
            }
        }
    }

    fn visit(&mut self, eye: DVec3, range: f64) {
        let events = self.events(eye, range);
        self.apply(events);
    }

    fn split_distance(&self, chunk: &Chunk) -> f32 {
        chunk.split_distance().max(self.studio.world.plan(chunk.key()).split_distance as f32)
    }

    /// Of the chunks of `level` near [`PLACE`], the one that splits farthest off.
    fn roughest(&mut self, level: u8) -> (ChunkKey, f32) {
        self.visit(self.studio.above(PLACE.into(), 2.0).into(), 16_000.0);
        let chunks = self.chunks.values().filter(|chunk| chunk.key().level == level);
        let splits = chunks.map(|chunk| (self.split_distance(chunk).to_bits(), chunk.key()));
        splits.max().map(|(bits, key)| (key, f32::from_bits(bits))).unwrap()
    }

    /// Flies at a chunk of `level`, looking at it, and gives the share of pixels that change in the
    /// frame in which it splits: with the morph, and without.
    fn approach(&mut self, level: u8) -> [f64; 2] {
        let (key, split) = self.roughest(level);
        let chunk = self.chunks.values().find(|chunk| chunk.key() == key).unwrap();
        let (area, heights) = (chunk.footprint(), chunk.heights());
        let [x, z] = area.center();
        let target = DVec3::from(self.studio.above([x, z], 0.0));
        let (reach, range) = (f64::from(split), 16_000_f64.max(2.0 * f64::from(split)));
        let eye = |distance: f64| DVec3::new(area.min[0] - distance, heights[1] + reach / 3.0, z);
        self.visit(eye(1.5 * reach + 100.0), range);
        let border = f64::from(self.studio.streamer.lod(0).map_distance(split, heights));
        let [before, after] = [0.5, -0.5].map(|strides| eye(border + strides * STRIDE));
        self.visit(before, range);

        let events = self.events(after, range);
        let splits = |event: &Event| matches!(event, Event::Hide(id) if self.chunks.get(id).is_some_and(|chunk| chunk.key() == key));
        assert!(events.iter().any(splits), "{key} did not split at {border} m");
        let mut morphed = self.studio.frame(after.into(), (target - after).into(), SIZE);
        (morphed.lod, morphed.view_distance) = (Some(self.studio.streamer.lod(0)), range);
        let mut unmorphed = morphed;
        (unmorphed.lod, unmorphed.morph_scale) = (None, 1e3);
        let frames = [morphed, unmorphed];
        let without = frames.map(|frame| self.studio.picture(&frame));
        self.apply(events);
        [0, 1].map(|at| changed_share(&without[at], &self.studio.picture(&frames[at])))
    }
}

#[test]
#[ignore = "needs OpenGL through EGL"]
fn a_swap_changes_under_a_thousandth_of_the_pixels() {
    // Shadows take a software renderer seconds, so they are judged at two levels only.
    let all = Vec::from_iter(LEVELS);
    for (has_opt_ins, quality, levels) in [
        (false, Quality::Low, &all[..]),
        (true, Quality::Low, &all),
        (true, Quality::High, &[5, 7]),
    ] {
        let mut settings = StreamSettings::default();
        (settings.compact, settings.memory_budget) = (has_opt_ins, 1 << 30);
        let mut world = world_of(Terrain::hills().water(-1e4));
        world.add_edit(Edit::crater(PLACE, 3.0, 2.0)).unwrap();
        let studio = Studio::new(world, settings, quality);
        let mut flight = Flight { studio, has_opt_ins, chunks: FxHashMap::default() };
        let shares: Vec<_> = levels.iter().map(|&level| (level, flight.approach(level))).collect();
        println!("opt-ins {has_opt_ins}: {shares:.5?}");
        assert!(shares.iter().all(|(_, [morphed, _])| *morphed < LIMIT), "{shares:?}");
        // The same swaps do show without morphing and fading.
        let shown = shares.iter().filter(|(_, [_, unmorphed])| *unmorphed > LIMIT);
        assert!(shown.count() >= levels.len() / 4, "{shares:?}");
    }
}
