//! A swap of levels of detail cannot be seen.

use yonder::render::Quality;
use yonder::{Event, StreamSettings, Terrain};

use crate::studio::{Studio, changed_share, world_of};

const SIZE: [u32; 2] = [400, 225];
/// Metres that a frame covers at 100 m/s.
const STRIDE: f64 = 100.0 / 60.0;
const SWAPS: usize = 8;

/// Flies 12 m over the hills. For frames with a swap, gives the share of pixels that it changed.
fn flight(morphs: bool) -> Vec<f64> {
    let world = world_of(Terrain::hills());
    let mut studio = Studio::new(world, StreamSettings::default(), Quality::High);
    let mut shares = Vec::new();
    for step in 0..1000 {
        let along = f64::from(step) * STRIDE;
        let eye = studio.above([0.6 * along, 0.8 * along], 12.0);
        let events = studio.settled_events(eye);
        let hides = events.iter().filter(|event| matches!(event, Event::Hide(_))).count();
        // Only the busiest frames are worth the drawing.
        if step == 0 || hides < 4 {
            studio.apply(&events);
            continue;
        }
        let mut frame = studio.frame(eye, [0.6, -0.2, 0.8], SIZE);
        if !morphs {
            frame.morph_scale = 1e3;
        }
        let without = studio.picture(&frame);
        studio.apply(&events);
        shares.push(changed_share(&without, &studio.picture(&frame)));
        println!("step {step}, {hides} chunks hidden: {:?}", shares.last());
        if shares.len() == SWAPS || (!morphs && worst(&shares) > 0.001) {
            break;
        }
    }
    shares
}

fn worst(shares: &[f64]) -> f64 {
    shares.iter().copied().fold(0.0, f64::max)
}

#[test]
#[ignore = "needs OpenGL through EGL"]
fn a_swap_changes_under_a_thousandth_of_the_pixels() {
    let shares = flight(true);
    println!("the worst of {SWAPS} swaps changed {:.4}% of the pixels", 100.0 * worst(&shares));
    assert!(shares.len() == SWAPS && worst(&shares) < 0.001, "{shares:?}");
}

#[test]
#[ignore = "needs OpenGL through EGL"]
fn without_morphing_and_fading_the_same_swaps_do_show() {
    let shares = flight(false);
    assert!(worst(&shares) > 0.001, "{shares:?}");
}
