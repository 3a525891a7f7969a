//! Draws stream events with OpenGL 3.3, through [`glow`].

// Every GL call is unsafe because it needs a current context and live objects. `Renderer::new` makes
// the caller promise the first; `object::Owned` keeps the second.
#![allow(unsafe_code)]

mod buffers;
mod frame;
mod grain;
mod lens;
mod marble;
mod object;
mod painter;
mod passes;
mod programs;
mod renderer;
mod settings;
mod shadows;
mod store;
mod targets;
mod uniforms;

pub use frame::{Ball, Frame, View};
pub use glow;
pub use renderer::{RenderStats, Renderer};
pub use settings::{Quality, RenderSettings};
