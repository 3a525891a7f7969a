//! Cascaded shadow maps. Each cascade keeps its size and moves by whole texels of the world, so
//! that shadows do not crawl as the camera moves or turns.

use glam::{DVec3, Mat4, Vec3, Vec4};
use glow::HasContext;

use super::lens::{Lens, basis};
use super::object::{self, Gl, Owned};
use crate::error::Result;

/// Half the width of each cascade, in metres.
const HALF_WIDTHS: [f64; CASCADES] = [22.0, 100.0, 560.0, 4200.0];
pub(super) const CASCADES: usize = 4;
/// Texels along a side.
pub(super) const MAP_SIZE: i32 = 2048;
/// How far ahead of the eye a cascade is centred, in half widths.
const LEAD: f64 = 0.55;

/// Where the cascades lie in one frame.
pub(super) struct Cascades {
    pub sun: Vec3,
    /// From eye-relative space to a frame whose Z points at the sun.
    pub to_sunlight: Mat4,
    /// The centre of each cube in that frame, and its half width.
    pub boxes: [Vec4; CASCADES],
}

impl Cascades {
    pub fn new(eye: DVec3, forward: DVec3, sun: DVec3) -> Self {
        let turn = basis(sun);
        let boxes = HALF_WIDTHS.map(|half_width| {
            let texel = 2.0 * half_width / f64::from(MAP_SIZE);
            let center = turn * (eye + forward * half_width * LEAD);
            let snapped = (center / texel).round() * texel - turn * eye;
            snapped.extend(half_width).as_vec4()
        });
        let to_sunlight = Mat4::from_mat3(turn.as_mat3());
        Self { sun: sun.as_vec3(), to_sunlight, boxes }
    }

    pub fn lens(&self, cascade: usize) -> Lens {
        let cube = self.boxes[cascade];
        let fit = Mat4::from_scale(Vec3::new(1.0, 1.0, -1.0) / cube.w)
            * Mat4::from_translation(-cube.truncate());
        let texel = 2.0 * cube.w / MAP_SIZE as f32;
        Lens::new(fit * self.to_sunlight, (1.5 * texel, 0.0)).open_ended()
    }
}

pub(super) struct ShadowMaps {
    pub texture: Owned<glow::Texture>,
    pub layers: Vec<Owned<glow::Framebuffer>>,
}

impl ShadowMaps {
    pub fn new(gl: &Gl) -> Result<Self> {
        const TARGET: u32 = glow::TEXTURE_2D_ARRAY;
        let texture = object::texture(gl, TARGET, glow::LINEAR)?;
        let (format, layout) = (glow::DEPTH_COMPONENT16 as i32, glow::DEPTH_COMPONENT);
        let (size, count, kind) = (MAP_SIZE, CASCADES as i32, glow::UNSIGNED_SHORT);
        let empty = glow::PixelUnpackData::Slice(None);
        unsafe {
            gl.tex_image_3d(TARGET, 0, format, size, size, count, 0, layout, kind, empty);
            let compare = glow::COMPARE_REF_TO_TEXTURE as i32;
            gl.tex_parameter_i32(TARGET, glow::TEXTURE_COMPARE_MODE, compare);
        }
        let layer = |layer| {
            let framebuffer = object::framebuffer(gl)?;
            let (target, depth) = (glow::FRAMEBUFFER, glow::DEPTH_ATTACHMENT);
            unsafe {
                gl.framebuffer_texture_layer(target, depth, Some(*texture), 0, layer);
                gl.draw_buffer(glow::NONE);
                gl.read_buffer(glow::NONE);
            }
            super::targets::check_complete(gl).map(|()| framebuffer)
        };
        let layers = (0..count).map(layer).collect::<Result<_>>()?;
        Ok(Self { texture, layers })
    }
}
