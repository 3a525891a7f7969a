//! An OpenGL context with no window or display, on an EGL device.

// Loading a driver and calling into it cannot be checked by the compiler.
#![allow(unsafe_code)]

use std::sync::Arc;

use glow::HasContext;
use yonder::render::{Frame, RenderSettings, Renderer};
use yonder::{Error, ErrorKind, Result};

/// A renderer on a context of its own, which is current on this thread. Make one at a time.
pub struct Offscreen {
    // Declared first, so that it is dropped while the context lives.
    pub renderer: Renderer,
    pub gl: Arc<glow::Context>,
    _context: Context,
}

impl Offscreen {
    pub fn new(settings: RenderSettings) -> Result<Self> {
        let (context, gl) = open().map_err(|cause| {
            let message = format!(
                "cannot draw without a window: {cause}. It needs OpenGL 3.3 through EGL; on Debian \
                 or Ubuntu, install libegl1, libegl-mesa0 and libgl1-mesa-dri"
            );
            Error::new(ErrorKind::Graphics, message)
        })?;
        let gl = Arc::new(gl);
        // SAFETY: the context is current, and outlives the renderer.
        let renderer = unsafe { Renderer::new(gl.clone(), settings) }?;
        Ok(Self { renderer, gl, _context: context })
    }

    /// Draws a frame and reads it back.
    pub fn picture(&mut self, frame: &Frame) -> Result<image::RgbImage> {
        const STORAGE: u32 = glow::RENDERBUFFER;
        let gl = &self.gl;
        let refused = |cause| Error::new(ErrorKind::Graphics, format!("OpenGL: {cause}"));
        let [width, height] = frame.size.map(|side| side as i32);
        let mut picture = image::RgbImage::new(frame.size[0], frame.size[1]);
        // SAFETY: the context is current, and `picture` holds exactly the tightly packed pixels.
        unsafe {
            let framebuffer = gl.create_framebuffer().map_err(refused)?;
            let storage = gl.create_renderbuffer().map_err(refused)?;
            gl.bind_renderbuffer(STORAGE, Some(storage));
            gl.renderbuffer_storage(STORAGE, glow::RGBA8, width, height);
            gl.bind_framebuffer(glow::FRAMEBUFFER, Some(framebuffer));
            let color = glow::COLOR_ATTACHMENT0;
            gl.framebuffer_renderbuffer(glow::FRAMEBUFFER, color, STORAGE, Some(storage));
            let drawn = self.renderer.draw(frame, Some(framebuffer));
            let pixels = glow::PixelPackData::Slice(Some(&mut picture));
            gl.pixel_store_i32(glow::PACK_ALIGNMENT, 1);
            gl.read_pixels(0, 0, width, height, glow::RGB, glow::UNSIGNED_BYTE, pixels);
            gl.delete_framebuffer(framebuffer);
            gl.delete_renderbuffer(storage);
            drawn?;
            match gl.get_error() {
                glow::NO_ERROR => {}
                glow::OUT_OF_MEMORY => {
                    return Err(refused("out of memory; try a smaller size".into()));
                }
                code => return Err(refused(format!("error {code:#x} while drawing"))),
            }
        }
        image::imageops::flip_vertical_in_place(&mut picture);
        Ok(picture)
    }
}

#[cfg(not(target_vendor = "apple"))]
type Context = glutin::api::egl::context::PossiblyCurrentContext;

/// A current context on the first device that can give one.
#[cfg(not(target_vendor = "apple"))]
fn open() -> Result<(Context, glow::Context), String> {
    use glutin::api::egl::{device::Device, display::Display};
    use glutin::config::{Api, ConfigSurfaceTypes, ConfigTemplateBuilder};
    use glutin::context::{ContextApi, ContextAttributesBuilder, Version};
    use glutin::error::ErrorKind::BadConfig;
    use glutin::prelude::*;

    let open_on = |device: Device| -> glutin::error::Result<_> {
        let template = ConfigTemplateBuilder::new()
            .with_api(Api::OPENGL)
            .with_surface_type(ConfigSurfaceTypes::empty());
        let attributes = ContextAttributesBuilder::new()
            .with_context_api(ContextApi::OpenGl(Some(Version::new(3, 3))));
        // SAFETY: no native handle is involved, and the functions are loaded for a current context.
        unsafe {
            let display = Display::with_device(&device, None)?;
            let config = display.find_configs(template.build())?.next().ok_or(BadConfig)?;
            let context = display.create_context(&config, &attributes.build(None))?;
            let context = context.make_current_surfaceless()?;
            let load = |name: &_| display.get_proc_address(name);
            Ok((context, glow::Context::from_loader_function_cstr(load)))
        }
    };
    let mut cause = String::from("EGL lists no device");
    for device in Device::query_devices().map_err(|error| format!("no EGL ({error})"))? {
        match open_on(device) {
            Ok(opened) => return Ok(opened),
            Err(error) => cause = error.to_string(),
        }
    }
    Err(cause)
}

#[cfg(target_vendor = "apple")]
type Context = ();

#[cfg(target_vendor = "apple")]
fn open() -> Result<(Context, glow::Context), String> {
    Err("macOS has no EGL".into())
}
