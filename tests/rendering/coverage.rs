//! Looking down at the ground, no pixel shows the magenta behind it.

use yonder::render::{Quality, View};
use yonder::{Event, StreamSettings, Terrain, Viewer};

use crate::studio::{DOWN, Studio, magenta_pixels, world_of};

const SIZE: [u32; 2] = [320, 240];

fn studio(settings: StreamSettings) -> Studio {
    Studio::new(world_of(Terrain::hills().without_scatter()), settings, Quality::Low)
}

fn holes(studio: &mut Studio, eye: [f64; 3], forward: [f64; 3]) -> usize {
    let mut frame = studio.frame(eye, forward, SIZE);
    frame.view = View::Coverage;
    magenta_pixels(&studio.picture(&frame))
}

#[test]
#[ignore = "needs OpenGL through EGL"]
fn settled_ground_has_no_hole_from_any_height_or_place() {
    let mut studio = studio(StreamSettings::default());
    let places =
        [[0.0; 2], [-16_384.0, 8192.0], [731.5, -4410.2], [-3e6, -7e7], [9.999e8, -9.999e8]];
    for place in places {
        studio.settle(studio.above(place, 2.0));
        for height in [2.0, 29.0, 31.0, 400.0, 6000.0] {
            for forward in [DOWN, [0.6, -1.0, 0.3], [-0.2, -1.0, -0.6]] {
                let eye = studio.above(place, height);
                assert_eq!(holes(&mut studio, eye, forward), 0, "from {eye:?} along {forward:?}");
            }
        }
    }
}

#[test]
#[ignore = "needs OpenGL through EGL"]
fn ground_that_is_still_streaming_has_no_hole() {
    let mut settings = StreamSettings::default();
    // A few chunks an update, so that detail lags far behind the viewer.
    settings.load_budget = 200_000;
    let mut studio = studio(settings);
    studio.settle(studio.above([0.0; 2], 2.0));
    let mut unfinished = 0;
    for step in 0..90 {
        let along = f64::from(step) * 40.0;
        let eye = studio.above([-along, 0.7 * along], [5.0, 150.0, 2500.0][step as usize % 3]);
        let events = studio.update(Viewer::at(eye));
        studio.apply(&events);
        unfinished += usize::from(!studio.streamer.is_ready(eye, 1000.0));
        assert_eq!(holes(&mut studio, eye, [0.2, -1.0, 0.4]), 0, "step {step}, from {eye:?}");
    }
    assert!(unfinished > 60, "only {unfinished} frames were drawn in mid-stream");
}

#[test]
#[ignore = "needs OpenGL through EGL"]
fn a_missing_chunk_and_a_back_face_show_as_magenta() {
    let mut studio = Studio::new(world_of(Terrain::flat(0.0)), <_>::default(), Quality::Low);
    let eye = [1.0, 50.0, 1.0];
    let events = studio.settled_events(eye);
    studio.apply(&events);
    assert_eq!(holes(&mut studio, eye, DOWN), 0);
    assert_eq!(holes(&mut studio, [16.0, -1.0, 16.0], [0.0, 1.0, 0.0]), 320 * 240);

    let underfoot = events.iter().filter_map(|event| match event {
        Event::Load(chunk) if chunk.footprint().min == [0.0; 2] => Some(Event::Hide(chunk.id())),
        _ => None,
    });
    studio.apply(&underfoot.collect::<Vec<_>>());
    assert!(holes(&mut studio, eye, DOWN) > 1000);
}
