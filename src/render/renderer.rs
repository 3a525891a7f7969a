//! The renderer's public face.

use std::rc::Rc;
use std::sync::Arc;

use glam::{DVec3, Vec3};
use glow::HasContext;

use super::lens::Camera;
use super::object::{self, Gl, Owned};
use super::painter::{Painter, Scene};
use super::passes::Passes;
use super::programs::{Programs, Unit};
use super::shadows::{Cascades, ShadowMaps};
use super::store::{Store, StoredChunk, StoredModel};
use super::targets::Targets;
use super::uniforms::PassUniforms;
use super::{Frame, Quality, RenderSettings, View, grain, marble};
use crate::error::Result;
use crate::stream::Event;

/// What the last frame took, over all its passes.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct RenderStats {
    /// Draw calls made.
    pub draw_calls: usize,
    /// Triangles sent.
    pub triangles: usize,
    /// Bytes of mesh buffers on the GPU, in use or waiting for reuse.
    pub buffer_bytes: usize,
}

/// Draws the chunks that a `Streamer` shows, under a sky.
///
/// ```
/// # use yonder::{Streamer, Viewer, render::{Frame, Renderer}};
/// # fn frame(streamer: &mut Streamer, renderer: &mut Renderer) -> yonder::Result<()> {
/// let eye = [0.0, 120.0, 0.0];
/// for event in streamer.update(&[Viewer::at(eye)]) {
///     renderer.apply(&event)?;
/// }
/// let mut frame = Frame::new(eye, [0.0, -0.2, 1.0], [1280, 720]);
/// frame.lod = Some(streamer.lod(0));
/// renderer.draw(&frame, None)?;
/// # Ok(()) }
/// ```
pub struct Renderer {
    gl: Gl,
    settings: RenderSettings,
    store: Store,
    painter: Painter,
    effects: Effects,
    targets: Option<Targets>,
    marble: Rc<StoredModel>,
}

/// What depends on the quality.
struct Effects {
    programs: Programs,
    grain: Owned<glow::Texture>,
    shadows: Option<ShadowMaps>,
}

impl Effects {
    fn new(gl: &Gl, quality: Quality) -> Result<Self> {
        let fine = quality == Quality::High;
        let (size, anisotropy) = ([grain::SIZE as u32; 2], if fine { 8.0 } else { 1.0 });
        Ok(Self {
            programs: Programs::new(gl, fine)?,
            grain: object::image(gl, glow::RGBA8, size, &grain::pixels(), anisotropy)?,
            shadows: fine.then(|| ShadowMaps::new(gl)).transpose()?,
        })
    }
}

impl Renderer {
    /// Compiles the shaders. Fails on anything older than desktop OpenGL 3.3.
    ///
    /// # Safety
    ///
    /// `gl`'s context must be current on this thread now, in every call on the renderer, and when
    /// the renderer is dropped.
    pub unsafe fn new(gl: Arc<glow::Context>, settings: RenderSettings) -> Result<Self> {
        let settings = settings.checked()?;
        let version = gl.version();
        if version.is_embedded || (version.major, version.minor) < (3, 3) {
            let found = unsafe { gl.get_parameter_string(glow::VERSION) };
            let problem = format_args!("version 3.3 is needed, and this driver has {found}");
            return Err(object::refused(problem));
        }
        let mut store = Store::new(&gl);
        Ok(Self {
            settings,
            marble: store.model(&marble::model()?)?,
            store,
            painter: Painter::new(&gl)?,
            effects: Effects::new(&gl, settings.quality)?,
            targets: None,
            gl,
        })
    }

    /// Uploads, shows, hides or frees a chunk. Pass it every event, in order.
    pub fn apply(&mut self, event: &Event) -> Result<()> {
        match event {
            Event::Load(chunk) => {
                self.store.load(chunk).map_err(|error| error.context(chunk.key()))?
            }
            Event::Show(id) => self.store.show(*id),
            Event::Hide(id) => self.store.hide(*id),
            Event::Unload(id) => self.store.unload(*id),
            _ => {}
        }
        Ok(())
    }

    /// Forgets every chunk, to start on another streamer.
    pub fn clear(&mut self) {
        self.store.clear();
    }

    /// Draws a frame into `output`, or into the window for `None`, as sRGB colour with no depth.
    ///
    /// It leaves `output` bound, with depth testing, blending and culling off.
    pub fn draw(&mut self, frame: &Frame, output: Option<glow::Framebuffer>) -> Result<()> {
        frame.check()?;
        if frame.size.contains(&0) {
            return Ok(());
        }
        // Coverage is exact: one sample for each pixel shown.
        let is_lit = frame.view != View::Coverage;
        let scale = if is_lit { self.settings.resolution } else { 1.0 };
        let size = frame.size.map(|side| (f64::from(side) * scale).ceil() as u32);
        let fine = is_lit && self.settings.quality == Quality::High;
        let fits = |old: &Targets| old.scene.size == size && old.fine.is_some() == fine;
        let targets = match self.targets.take().filter(fits) {
            Some(targets) => targets,
            None => Targets::new(&self.gl, size, fine)?,
        };

        let camera = Camera::new(frame, size[1]);
        let cascades = Cascades::new(frame.eye.into(), camera.forward, self.settings.sun.into());
        self.painter.stats = RenderStats::default();
        let mut passes = Passes {
            gl: &self.gl,
            painter: &mut self.painter,
            scene: Scene {
                frame,
                programs: &self.effects.programs,
                chunks: nearest_first(&self.store, frame.eye.into()),
                marble: &self.marble,
            },
            camera,
            uniforms: PassUniforms::new(frame, &self.settings, &camera, &cascades, size),
        };
        passes.begin();
        Unit::Grain.bind(&self.gl, Some(*self.effects.grain));
        if let (Some(fine), Some(maps)) = (&targets.fine, &self.effects.shadows) {
            passes.shadows(maps, &cascades);
            passes.reflection(&fine.reflection);
        }
        passes.scene(&targets);
        passes.present(&targets, output);
        self.targets = Some(targets);
        self.store.pool.end_frame();
        Ok(())
    }

    /// The settings in use.
    pub fn settings(&self) -> RenderSettings {
        self.settings
    }

    /// Changes the settings, and keeps the chunks. A new quality compiles the shaders again.
    pub fn set_settings(&mut self, settings: RenderSettings) -> Result<()> {
        let settings = settings.checked()?;
        if settings.quality != self.settings.quality {
            self.effects = Effects::new(&self.gl, settings.quality)?;
        }
        self.settings = settings;
        Ok(())
    }

    /// Whether the driver draws on the CPU, where only [`Quality::Low`] is quick enough to play.
    pub fn is_software(&self) -> bool {
        object::is_software(&self.gl)
    }

    /// What the last frame took.
    pub fn stats(&self) -> RenderStats {
        RenderStats { buffer_bytes: self.store.pool.bytes, ..self.painter.stats }
    }
}

impl std::fmt::Debug for Renderer {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut fields = f.debug_struct("Renderer");
        fields.field("settings", &self.settings).finish_non_exhaustive()
    }
}

/// The shown chunks and their origins relative to `eye`, in the order that spares the most shading.
fn nearest_first(store: &Store, eye: DVec3) -> Vec<(Vec3, &StoredChunk)> {
    let place = |chunk: &StoredChunk| (chunk.origin - eye).as_vec3();
    let mut chunks: Vec<_> = store.shown.values().map(|chunk| (place(chunk), chunk)).collect();
    // The bits of a positive float sort as it does.
    chunks.sort_by_cached_key(|(origin, chunk)| (origin + chunk.center).length_squared().to_bits());
    chunks
}
