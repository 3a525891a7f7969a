//! Compact terrain is drawn as ordinary terrain is, by the shader that the manual gives.

use yonder::render::{Quality, View};
use yonder::{StreamSettings, Terrain};

use crate::studio::{Studio, changed_share, magenta_pixels, world_of};

#[test]
fn the_manual_has_the_shader_that_the_renderer_compiles() {
    let shader = include_str!("../../shaders/compact.glsl");
    assert!(include_str!("../../docs/compact-terrain.md").contains(shader));
}

#[test]
#[ignore = "needs OpenGL through EGL"]
fn compact_terrain_looks_the_same_in_under_half_the_buffers() {
    let [plain, compact] = [false, true].map(|is_compact| {
        let mut settings = StreamSettings::default();
        settings.compact = is_compact;
        let mut studio = Studio::new(world_of(Terrain::hills()), settings, Quality::Low);
        let eye = studio.above([-9e8, 700.0], 40.0);
        studio.settle(eye);
        let mut frame = studio.frame(eye, [0.7, -0.3, 0.7], [480, 270]);
        let lit = studio.picture(&frame);
        // From under the ground, all that shows is skirts and the far side of hills.
        (frame.eye[1], frame.view) = (eye[1] - 45.0, View::Coverage);
        (lit, studio.picture(&frame), studio.offscreen.renderer.stats().buffer_bytes)
    });
    let changed = [changed_share(&plain.0, &compact.0), changed_share(&plain.1, &compact.1)];
    assert!(changed[0] < 0.01 && changed[1] < 1e-4, "{changed:?}");
    assert!((5000..120_000).contains(&magenta_pixels(&compact.1)));
    assert!(2 * compact.2 < plain.2, "{} of {} bytes", compact.2, plain.2);
}
