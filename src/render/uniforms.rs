//! The uniform block of `shaders/pass.glsl`.

use glam::{DVec3, Vec3};

use super::lens::Camera;
use super::shadows::{CASCADES, Cascades, MAP_SIZE};
use super::{Frame, RenderSettings, grain};

/// The uniform buffer binding point.
pub(super) const BINDING: u32 = 0;
/// The height of the water in a world that has none.
const NO_WATER: f32 = -1e10;
/// Seconds after which the shaders' clock wraps, long before `f32` gets coarse. Ripples move a whole
/// number of tiles in it.
const TIME_PERIOD: f64 = 1000.0;

/// In std140 layout: every `vec4` boundary is filled.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub(super) struct PassUniforms {
    pub view_projection: [f32; 16],
    pub inverse_lens: [f32; 16],
    to_sunlight: [f32; 16],
    cascades: [[f32; 4]; CASCADES],
    grain_frames: [[f32; 4]; grain::LAYERS],
    grain_origins: [[f32; 4]; grain::LAYERS],
    marble: [f32; 4],
    sun: [f32; 3],
    eye_height: f32,
    pub viewer: [f32; 2],
    view_distance: f32,
    pub water_height: f32,
    pixel_size: [f32; 2],
    time: f32,
    snow_line: f32,
    shadow_texel: f32,
    pub mirrored: f32,
    pub has_reflection: f32,
    pixel_angle: f32,
}

impl PassUniforms {
    pub fn new(
        frame: &Frame,
        settings: &RenderSettings,
        camera: &Camera,
        cascades: &Cascades,
        size: [u32; 2],
    ) -> Self {
        let eye = DVec3::from(frame.eye);
        let from_eye = |point: [f64; 3]| -> Vec3 { (DVec3::from(point) - eye).as_vec3() };
        let layers = grain::layers(eye, frame.time);
        let viewer = from_eye(frame.viewer);
        Self {
            view_projection: [0.0; 16],
            inverse_lens: camera.inverse().to_cols_array(),
            to_sunlight: cascades.to_sunlight.to_cols_array(),
            cascades: cascades.boxes.map(Into::into),
            grain_frames: layers.map(|layer| layer.0),
            grain_origins: layers.map(|layer| layer.1),
            marble: frame
                .marble
                .map_or([0.0; 4], |ball| from_eye(ball.position).extend(ball.radius as f32).into()),
            sun: settings.sun.map(|axis| axis as f32),
            eye_height: eye.y as f32,
            viewer: [viewer.x, viewer.z],
            view_distance: frame.view_distance as f32,
            water_height: (frame.water_level).map_or(NO_WATER, |level| (level - eye.y) as f32),
            pixel_size: size.map(|side| 1.0 / side as f32),
            time: frame.time.rem_euclid(TIME_PERIOD) as f32,
            snow_line: settings.snow_line as f32,
            shadow_texel: 1.0 / MAP_SIZE as f32,
            mirrored: 0.0,
            has_reflection: 0.0,
            pixel_angle: camera.pixel_angle,
        }
    }
}
