//! A swap of levels of detail cannot be seen.

use glam::DVec2;
use rustc_hash::FxHashMap;
use yonder::render::Quality;
use yonder::{Event, StreamSettings, Terrain};

use crate::studio::{Studio, changed_share, world_of};

const SIZE: [u32; 2] = [400, 225];
/// Metres that a frame covers at 100 m/s.
const STRIDE: f64 = 100.0 / 60.0;
const COURSE: DVec2 = DVec2::new(0.6, 0.8);
/// The share of pixels that a swap may change.
const LIMIT: f64 = 0.001;

/// Flies over dry hills until a chunk of each level has split straight ahead, and gives the share
/// of pixels that each of those swaps changed. Only they are drawn, since drawing is slow.
fn flight(levels: &[u8], height: f64, morphs: bool) -> Vec<f64> {
    let world = world_of(Terrain::hills().water(-1e4));
    let mut studio = Studio::new(world, StreamSettings::default(), Quality::High);
    let (mut chunks, mut waiting, mut shares) = (FxHashMap::default(), levels.to_vec(), Vec::new());
    for step in 0..6000 {
        let place = COURSE * f64::from(step) * STRIDE;
        let eye = studio.above(place.into(), height);
        let events = studio.settled_events(eye);
        let still_waiting = waiting.len();
        for event in &events {
            match event {
                Event::Load(chunk) => {
                    _ = chunks.insert(chunk.id(), (chunk.key(), chunk.footprint()))
                }
                Event::Hide(id) if step > 0 => {
                    let (key, area) = chunks[id];
                    let middle = DVec2::from(area.min).midpoint(area.max.into());
                    let is_ahead = (middle - place).normalize().dot(COURSE) > 0.85;
                    waiting.retain(|level| !is_ahead || *level != key.level);
                }
                _ => {}
            }
        }
        let mut frame = studio.frame(eye, [COURSE.x, -0.25, COURSE.y], SIZE);
        if !morphs {
            frame.morph_scale = 1e3;
        }
        let without = (waiting.len() < still_waiting).then(|| studio.picture(&frame));
        studio.apply(&events);
        if let Some(without) = without {
            let share = changed_share(&without, &studio.picture(&frame));
            println!("frame {step}: {:.4}% changed; levels {waiting:?} to come", 100.0 * share);
            shares.push(share);
        }
        if waiting.is_empty() {
            return shares;
        }
    }
    panic!("levels {waiting:?} never split");
}

#[test]
#[ignore = "needs OpenGL through EGL"]
fn a_swap_changes_under_a_thousandth_of_the_pixels() {
    // Chunks of 128 m show from fairly low down, and those of 512 m and 1 km from over the hills.
    let shares = [flight(&[6], 60.0, true), flight(&[8, 9], 150.0, true)].concat();
    assert!(shares.iter().all(|share| *share < LIMIT), "{shares:?}");
}

#[test]
#[ignore = "needs OpenGL through EGL"]
fn without_morphing_and_fading_a_swap_does_show() {
    let shares = flight(&[8], 150.0, false);
    assert!(shares.iter().any(|share| *share > LIMIT), "{shares:?}");
}
