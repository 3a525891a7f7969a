//! The offscreen pictures that a frame is built from.

use glow::HasContext;

use super::object::{self, Gl, Owned};
use crate::error::Result;

/// Linear light needs more than eight bits.
const COLOR: u32 = glow::RGBA16F;
const DEPTH: u32 = glow::DEPTH_COMPONENT24;
const SAMPLES: i32 = 4;

/// A framebuffer whose contents can be sampled.
pub(super) struct Picture {
    pub framebuffer: Owned<glow::Framebuffer>,
    pub color: Owned<glow::Texture>,
    pub depth: Option<Owned<glow::Texture>>,
    pub size: [u32; 2],
}

impl Picture {
    fn new(gl: &Gl, size: [u32; 2], format: u32, has_depth: bool) -> Result<Self> {
        let framebuffer = object::framebuffer(gl)?;
        let attach = |attachment, format: u32, layout, filter| -> Result<_> {
            const TARGET: u32 = glow::TEXTURE_2D;
            let texture = object::texture(gl, TARGET, filter)?;
            let ([width, height], format) = (size.map(|side| side as i32), format as i32);
            let empty = glow::PixelUnpackData::Slice(None);
            unsafe {
                gl.tex_image_2d(TARGET, 0, format, width, height, 0, layout, glow::FLOAT, empty);
                gl.framebuffer_texture_2d(glow::FRAMEBUFFER, attachment, TARGET, Some(*texture), 0);
            }
            Ok(texture)
        };
        let color = attach(glow::COLOR_ATTACHMENT0, format, glow::RGBA, glow::LINEAR)?;
        let depth = || attach(glow::DEPTH_ATTACHMENT, DEPTH, glow::DEPTH_COMPONENT, glow::NEAREST);
        let depth = has_depth.then(depth).transpose()?;
        check_complete(gl)?;
        Ok(Self { framebuffer, color, depth, size })
    }
}

/// What only the high quality needs.
pub(super) struct FineTargets {
    pub multisampled: Owned<glow::Framebuffer>,
    _samples: [Owned<glow::Renderbuffer>; 2],
    pub reflection: Picture,
    pub occlusion: Picture,
}

impl FineTargets {
    fn new(gl: &Gl, size: [u32; 2]) -> Result<Self> {
        let multisampled = object::framebuffer(gl)?;
        let attach = |attachment, format| -> Result<_> {
            const TARGET: u32 = glow::RENDERBUFFER;
            let create = |gl: &glow::Context| unsafe { gl.create_renderbuffer() };
            let buffer = Owned::new(gl, create, glow::Context::delete_renderbuffer)?;
            let [width, height] = size.map(|side| side as i32);
            unsafe {
                gl.bind_renderbuffer(TARGET, Some(*buffer));
                gl.renderbuffer_storage_multisample(TARGET, SAMPLES, format, width, height);
                gl.framebuffer_renderbuffer(glow::FRAMEBUFFER, attachment, TARGET, Some(*buffer));
            }
            Ok(buffer)
        };
        let samples =
            [attach(glow::COLOR_ATTACHMENT0, COLOR)?, attach(glow::DEPTH_ATTACHMENT, DEPTH)?];
        check_complete(gl)?;
        Ok(Self {
            multisampled,
            _samples: samples,
            reflection: Picture::new(gl, size.map(|side| side.div_ceil(2)), COLOR, true)?,
            occlusion: Picture::new(gl, size, glow::R8, false)?,
        })
    }
}

pub(super) struct Targets {
    pub scene: Picture,
    pub fine: Option<FineTargets>,
}

impl Targets {
    pub fn new(gl: &Gl, size: [u32; 2], fine: bool) -> Result<Self> {
        object::check_size(gl, size)?;
        Ok(Self {
            scene: Picture::new(gl, size, COLOR, true)?,
            fine: fine.then(|| FineTargets::new(gl, size)).transpose()?,
        })
    }
}

pub(super) fn check_complete(gl: &Gl) -> Result<()> {
    match unsafe { gl.check_framebuffer_status(glow::FRAMEBUFFER) } {
        glow::FRAMEBUFFER_COMPLETE => Ok(()),
        status => Err(object::refused(format_args!(
            "cannot draw to a picture of this size and kind (status {status:#x}); \
             try a smaller one, or the low quality"
        ))),
    }
}
