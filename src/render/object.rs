//! GL objects that delete themselves.

use std::ops::Deref;
use std::sync::Arc;

use glow::{Context, HasContext};

use crate::error::{Error, ErrorKind, Result};

pub(super) type Gl = Arc<Context>;

/// The name of a GL object, which lives as long as this does.
pub(super) struct Owned<T: Copy> {
    gl: Gl,
    name: T,
    delete: unsafe fn(&Context, T),
}

impl<T: Copy> Owned<T> {
    pub fn new(
        gl: &Gl,
        create: impl FnOnce(&Context) -> Result<T, String>,
        delete: unsafe fn(&Context, T),
    ) -> Result<Self> {
        let name = create(gl).map_err(refused)?;
        let gl = gl.clone();
        Ok(Self { gl, name, delete })
    }
}

impl<T: Copy> Deref for Owned<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.name
    }
}

impl<T: Copy> Drop for Owned<T> {
    fn drop(&mut self) {
        unsafe { (self.delete)(&self.gl, self.name) }
    }
}

pub(super) fn refused(cause: impl std::fmt::Display) -> Error {
    Error::new(ErrorKind::Graphics, format!("OpenGL: {cause}"))
}

pub(super) fn buffer(gl: &Gl) -> Result<Owned<glow::Buffer>> {
    let create = |gl: &Context| unsafe { gl.create_buffer() };
    Owned::new(gl, create, Context::delete_buffer)
}

pub(super) fn vertex_array(gl: &Gl) -> Result<Owned<glow::VertexArray>> {
    let create = |gl: &Context| unsafe { gl.create_vertex_array() };
    Owned::new(gl, create, Context::delete_vertex_array)
}

/// A new framebuffer, left bound.
pub(super) fn framebuffer(gl: &Gl) -> Result<Owned<glow::Framebuffer>> {
    let create = |gl: &Context| unsafe { gl.create_framebuffer() };
    let framebuffer = Owned::new(gl, create, Context::delete_framebuffer)?;
    unsafe { gl.bind_framebuffer(glow::FRAMEBUFFER, Some(*framebuffer)) };
    Ok(framebuffer)
}

/// A new texture without mipmaps that clamps at its edges, left bound to `target`.
pub(super) fn texture(gl: &Gl, target: u32, filter: u32) -> Result<Owned<glow::Texture>> {
    let create = |gl: &Context| unsafe { gl.create_texture() };
    let texture = Owned::new(gl, create, Context::delete_texture)?;
    unsafe { gl.bind_texture(target, Some(*texture)) };
    for (parameter, value) in [
        (glow::TEXTURE_MIN_FILTER, filter),
        (glow::TEXTURE_MAG_FILTER, filter),
        (glow::TEXTURE_WRAP_S, glow::CLAMP_TO_EDGE),
        (glow::TEXTURE_WRAP_T, glow::CLAMP_TO_EDGE),
    ] {
        unsafe { gl.tex_parameter_i32(target, parameter, value as i32) };
    }
    Ok(texture)
}

/// A repeating, mipmapped image of `format`, which stays sharp at a slant up to `anisotropy`.
pub(super) fn image(
    gl: &Gl,
    format: u32,
    [width, height]: [u32; 2],
    pixels: &[[u8; 4]],
    anisotropy: f32,
) -> Result<Owned<glow::Texture>> {
    const TARGET: u32 = glow::TEXTURE_2D;
    assert_eq!(pixels.len(), width as usize * height as usize);
    check_size(gl, [width, height])?;
    let texture = texture(gl, TARGET, glow::LINEAR)?;
    let pixels = glow::PixelUnpackData::Slice(Some(pixels.as_flattened()));
    let (format, width, height) = (format as i32, width as i32, height as i32);
    let (layout, kind) = (glow::RGBA, glow::UNSIGNED_BYTE);
    unsafe {
        // GL reads as much of the slice as the unpack state says, so that must be the plain one.
        gl.bind_buffer(glow::PIXEL_UNPACK_BUFFER, None);
        gl.pixel_store_i32(glow::UNPACK_ALIGNMENT, 4);
        for skip in [glow::UNPACK_ROW_LENGTH, glow::UNPACK_SKIP_ROWS, glow::UNPACK_SKIP_PIXELS] {
            gl.pixel_store_i32(skip, 0);
        }
        gl.tex_image_2d(TARGET, 0, format, width, height, 0, layout, kind, pixels);
        gl.generate_mipmap(TARGET);
        let trilinear = glow::LINEAR_MIPMAP_LINEAR as i32;
        gl.tex_parameter_i32(TARGET, glow::TEXTURE_MIN_FILTER, trilinear);
        gl.tex_parameter_i32(TARGET, glow::TEXTURE_WRAP_S, glow::REPEAT as i32);
        gl.tex_parameter_i32(TARGET, glow::TEXTURE_WRAP_T, glow::REPEAT as i32);
        if is_software(gl) {
            // llvmpipe's anisotropic filter can take minutes over one frame with a horizon in it.
            gl.tex_parameter_f32(TARGET, glow::TEXTURE_LOD_BIAS, -(anisotropy - 1.0).min(1.0));
        } else if (gl.supported_extensions()).contains("GL_EXT_texture_filter_anisotropic") {
            let most = gl.get_parameter_f32(glow::MAX_TEXTURE_MAX_ANISOTROPY);
            gl.tex_parameter_f32(TARGET, glow::TEXTURE_MAX_ANISOTROPY, anisotropy.min(most));
        }
    }
    Ok(texture)
}

pub(super) fn is_software(gl: &Gl) -> bool {
    let name = unsafe { gl.get_parameter_string(glow::RENDERER) }.to_lowercase();
    let marks = ["llvmpipe", "softpipe", "swiftshader", "software", "basic render"];
    marks.iter().any(|mark| name.contains(mark))
}

pub(super) fn check_size(gl: &Gl, [width, height]: [u32; 2]) -> Result<()> {
    let limit = unsafe { gl.get_parameter_i32(glow::MAX_TEXTURE_SIZE) } as u32;
    if width.max(height) > limit {
        return Err(refused(format_args!(
            "a {width} × {height} image is over this driver's limit of {limit} pixels a side"
        )));
    }
    Ok(())
}
