//! A window with an OpenGL 3.3 context.

// Loading a driver and calling into it cannot be checked by the compiler.
#![allow(unsafe_code)]

use std::error::Error;
use std::num::NonZeroU32;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;

use glutin::config::{Config, ConfigTemplateBuilder};
use glutin::context::{ContextApi, ContextAttributesBuilder, PossiblyCurrentContext, Version};
use glutin::display::GetGlDisplay;
use glutin::prelude::*;
use glutin::surface::{Surface, SwapInterval, WindowSurface};
use glutin_winit::{DisplayBuilder, GlWindow};
use winit::dpi::LogicalSize;
use winit::event_loop::ActiveEventLoop;
use winit::raw_window_handle::HasWindowHandle;
use winit::window::{CursorGrabMode, Fullscreen, Window};
use yonder::render::{RenderSettings, Renderer};

use super::NoWindow;
use crate::failure::{Failure, Outcome};

/// Fields are dropped in order, and the window has to go last.
pub struct Display {
    pub gl: Arc<glow::Context>,
    surface: Surface<WindowSurface>,
    context: PossiblyCurrentContext,
    pub window: Window,
}

impl Display {
    pub fn open(event_loop: &ActiveEventLoop, size: [u32; 2]) -> Result<Self, NoWindow> {
        Self::try_open(event_loop, size).map_err(|cause| {
            NoWindow(format!(
                "the display offers no OpenGL 3.3 ({cause}); on Debian or Ubuntu, install libgl1 \
                 and libgl1-mesa-dri"
            ))
        })
    }

    fn try_open(
        event_loop: &ActiveEventLoop,
        [width, height]: [u32; 2],
    ) -> Result<Self, Box<dyn Error>> {
        let attributes = Window::default_attributes()
            .with_title("Yonder")
            .with_inner_size(LogicalSize::new(width, height));
        // The renderer has depth and samples of its own, so the plainest configuration is best.
        let template =
            ConfigTemplateBuilder::new().with_alpha_size(0).with_depth_size(0).with_stencil_size(0);
        let plainest = |configs: Box<dyn Iterator<Item = Config> + '_>| {
            let best = configs.min_by_key(|config| (config.num_samples(), config.alpha_size()));
            // glutin gives the picker no other way to say that there is none.
            best.unwrap_or_else(|| panic::resume_unwind(Box::new(())))
        };
        let builder = DisplayBuilder::new().with_window_attributes(Some(attributes));
        let built =
            panic::catch_unwind(AssertUnwindSafe(|| builder.build(event_loop, template, plainest)));
        let (window, config) = built.map_err(|_| "no usable pixel format")??;
        let window = window.ok_or("no window was made")?;
        let attributes = ContextAttributesBuilder::new()
            .with_context_api(ContextApi::OpenGl(Some(Version::new(3, 3))))
            .build(Some(window.window_handle()?.as_raw()));
        let (display, shape) = (config.display(), window.build_surface_attributes(<_>::default())?);
        // SAFETY: the window outlives the surface and the context, which is current when loading.
        let (surface, context, gl) = unsafe {
            let surface = display.create_window_surface(&config, &shape)?;
            let context = display.create_context(&config, &attributes)?.make_current(&surface)?;
            let gl =
                glow::Context::from_loader_function_cstr(|name| display.get_proc_address(name));
            (surface, context, Arc::new(gl))
        };
        // Without vertical sync the demo still runs, only faster than it need.
        let _ = surface.set_swap_interval(&context, SwapInterval::Wait(NonZeroU32::MIN));
        Ok(Self { gl, surface, context, window })
    }

    /// A renderer, which has to be dropped before `self`.
    pub fn renderer(&self, settings: RenderSettings) -> yonder::Result<Renderer> {
        // SAFETY: the one context of this process is current for as long as `self` lives.
        unsafe { Renderer::new(self.gl.clone(), settings) }
    }

    /// In pixels.
    pub fn size(&self) -> [u32; 2] {
        self.window.inner_size().into()
    }

    pub fn fit_surface(&self) {
        self.window.resize_surface(&self.surface, &self.context);
    }

    pub fn show_frame(&self) -> Outcome {
        self.window.pre_present_notify();
        let swapped = self.surface.swap_buffers(&self.context);
        swapped.map_err(|cause| Failure::failed(format_args!("cannot show the frame: {cause}")))
    }

    pub fn toggle_full_screen(&self) {
        let is_windowed = self.window.fullscreen().is_none();
        self.window.set_fullscreen(is_windowed.then_some(Fullscreen::Borderless(None)));
    }

    /// Hides the pointer and keeps it in the window, or lets it go.
    pub fn capture_mouse(&self, capture: bool) {
        let modes: &[_] = match capture {
            true => &[CursorGrabMode::Locked, CursorGrabMode::Confined],
            false => &[CursorGrabMode::None],
        };
        // Each platform has only one of the two ways. With neither, looking works all the same.
        let _ = modes.iter().find(|mode| self.window.set_cursor_grab(**mode).is_ok());
        self.window.set_cursor_visible(!capture);
    }
}

/// Why there is no event loop, without winit's source locations.
pub fn explain(error: &winit::error::EventLoopError) -> String {
    let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    if cfg!(unix) && !is_set("DISPLAY") && !is_set("WAYLAND_DISPLAY") {
        return "there is no display (neither DISPLAY nor WAYLAND_DISPLAY is set)".into();
    }
    let text = error.to_string();
    let cause = text.split_once(": ").map_or(&*text, |(_, cause)| cause);
    format!("the display cannot be opened ({cause})")
}
