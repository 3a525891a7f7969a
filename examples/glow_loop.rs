//! A winit and glow loop that draws streamed terrain with a plain shader of its own.
//!
//! `cargo run --example glow_loop [FRAMES [PICTURE.png]]` stops after `FRAMES`, and saves the last.

// SAFETY, for all GL calls: the one context is current from `Game::new` until the game is dropped.
#![allow(unsafe_code)]

use std::collections::HashMap;
use std::time::{Duration, Instant};

use glam::camera::rh::{proj::opengl::perspective, view::look_to_mat4};
use glam::{DVec3, Vec3};
use glow::HasContext;
use glutin::context::{ContextApi, ContextAttributesBuilder, PossiblyCurrentContext, Version};
use glutin::surface::{Surface, SwapInterval, WindowSurface};
use glutin::{config::ConfigTemplateBuilder, display::GetGlDisplay, prelude::*};
use glutin_winit::{DisplayBuilder, GlWindow};
use winit::event_loop::{ActiveEventLoop, EventLoop};
use winit::window::{Window, WindowId};
use winit::{
    application::ApplicationHandler, event::WindowEvent, raw_window_handle::HasWindowHandle,
};
use yonder::{Chunk, ChunkId, Event, StreamSettings, Streamer, Terrain, Viewer, World};

type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;

const VELOCITY: DVec3 = DVec3::new(100.0, 0.0, 0.0);

const VERTEX_SHADER: &str = "#version 330 core
layout(location = 0) in vec3 local_position;
layout(location = 1) in vec3 fine_normal;
layout(location = 2) in float coarse_height;
layout(location = 3) in vec2 coarse_normal_xz;
uniform mat4 view_projection; // of a camera at (0, 0, 0)
uniform vec3 chunk_origin;    // relative to the camera
uniform vec2 morph_range;
out vec3 position, normal;
void main() {
    position = chunk_origin + local_position;
    float morph = smoothstep(morph_range.x, morph_range.y, length(position.xz));
    position.y = chunk_origin.y + mix(local_position.y, coarse_height, morph);
    vec2 xz = coarse_normal_xz;
    normal = mix(fine_normal, vec3(xz.x, sqrt(max(1.0 - dot(xz, xz), 0.0)), xz.y), morph);
    gl_Position = view_projection * vec4(position, 1.0);
}";

const FRAGMENT_SHADER: &str = "#version 330 core
in vec3 position, normal;
out vec4 pixel;
void main() {
    vec3 up = normalize(normal), rock = vec3(0.3, 0.26, 0.22), grass = vec3(0.12, 0.25, 0.05);
    float light = 0.2 + max(dot(up, vec3(0.0, 0.6, 0.8)), 0.0);
    vec3 color = sqrt(light * mix(rock, grass, smoothstep(0.6, 0.85, up.y)));
    pixel = vec4(mix(color, vec3(0.7, 0.8, 0.9), 1.0 - exp(-length(position) / 5000.0)), 1.0);
}";

/// A terrain chunk on the GPU.
struct GpuChunk {
    vertex_array: glow::VertexArray,
    buffers: [glow::Buffer; 3],
    index_count: i32,
    origin: DVec3,
    morph_range: [f32; 2],
    is_shown: bool,
}

/// Draws terrain from stream events.
struct Painter {
    gl: glow::Context,
    program: glow::Program,
    /// All terrain chunks have the same indices.
    indices: Option<glow::Buffer>,
    chunks: HashMap<ChunkId, GpuChunk>,
}

impl Painter {
    fn new(gl: glow::Context) -> Result<Self> {
        unsafe {
            let program = gl.create_program()?;
            for (kind, source) in
                [(glow::VERTEX_SHADER, VERTEX_SHADER), (glow::FRAGMENT_SHADER, FRAGMENT_SHADER)]
            {
                let shader = gl.create_shader(kind)?;
                gl.shader_source(shader, source);
                gl.compile_shader(shader);
                if !gl.get_shader_compile_status(shader) {
                    return Err(gl.get_shader_info_log(shader).into());
                }
                gl.attach_shader(program, shader);
            }
            gl.link_program(program);
            gl.use_program(Some(program));
            gl.enable(glow::DEPTH_TEST);
            gl.enable(glow::CULL_FACE);
            gl.clear_color(0.7, 0.8, 0.9, 1.0);
            Ok(Self { gl, program, indices: None, chunks: HashMap::new() })
        }
    }

    fn apply(&mut self, event: Event) -> Result {
        match event {
            Event::Load(chunk) => self.upload(&chunk)?,
            Event::Show(id) => self.chunks.get_mut(&id).unwrap().is_shown = true,
            Event::Hide(id) => self.chunks.get_mut(&id).unwrap().is_shown = false,
            Event::Unload(id) => unsafe {
                let chunk = self.chunks.remove(&id).unwrap();
                self.gl.delete_vertex_array(chunk.vertex_array);
                chunk.buffers.into_iter().for_each(|buffer| self.gl.delete_buffer(buffer));
            },
            Event::Failed { error, .. } => eprintln!("{error}"),
            _ => {}
        }
        Ok(())
    }

    fn upload(&mut self, chunk: &Chunk) -> Result {
        let (gl, mesh) = (&self.gl, &chunk.meshes()[0]);
        let fill = |target, bytes: &[u8]| unsafe {
            gl.create_buffer().inspect(|&buffer| {
                gl.bind_buffer(target, Some(buffer));
                gl.buffer_data_u8_slice(target, bytes, glow::STATIC_DRAW);
            })
        };
        unsafe {
            let vertex_array = gl.create_vertex_array()?;
            gl.bind_vertex_array(Some(vertex_array));
            let positions = fill(glow::ARRAY_BUFFER, bytemuck::cast_slice(&mesh.positions))?;
            gl.vertex_attrib_pointer_f32(0, 3, glow::FLOAT, false, 0, 0);
            let normals = fill(glow::ARRAY_BUFFER, bytemuck::cast_slice(&mesh.normals))?;
            gl.vertex_attrib_pointer_f32(1, 3, glow::FLOAT, false, 0, 0);
            let morphs = fill(glow::ARRAY_BUFFER, bytemuck::cast_slice(&mesh.morphs))?;
            gl.vertex_attrib_pointer_f32(2, 1, glow::FLOAT, false, 8, 0);
            gl.vertex_attrib_pointer_f32(3, 2, glow::SHORT, true, 8, 4);
            (0..4).for_each(|attribute| gl.enable_vertex_attrib_array(attribute));
            if self.indices.is_none() {
                self.indices = Some(fill(glow::ELEMENT_ARRAY_BUFFER, mesh.indices.as_bytes())?);
            }
            gl.bind_buffer(glow::ELEMENT_ARRAY_BUFFER, self.indices);
            let uploaded = GpuChunk {
                vertex_array,
                buffers: [positions, normals, morphs],
                index_count: mesh.indices.len() as i32,
                origin: chunk.origin.into(),
                // The coarsest chunks have nothing to morph to.
                morph_range: chunk.morph_range().unwrap_or([1e9, 2e9]),
                is_shown: false,
            };
            self.chunks.insert(chunk.id(), uploaded);
        }
        Ok(())
    }

    fn draw(&self, eye: DVec3, morph_scale: f32, [width, height]: [u32; 2]) {
        let projection = perspective(1.0, width as f32 / height.max(1) as f32, 2.0, 16_000.0);
        let camera = projection * look_to_mat4(Vec3::ZERO, Vec3::new(1.0, -0.15, 0.0), Vec3::Y);
        let gl = &self.gl;
        unsafe {
            let [view_projection, chunk_origin, morph_range] =
                ["view_projection", "chunk_origin", "morph_range"]
                    .map(|name| gl.get_uniform_location(self.program, name));
            gl.viewport(0, 0, width as i32, height as i32);
            gl.clear(glow::COLOR_BUFFER_BIT | glow::DEPTH_BUFFER_BIT);
            gl.uniform_matrix_4_f32_slice(view_projection.as_ref(), false, &camera.to_cols_array());
            for chunk in self.chunks.values().filter(|chunk| chunk.is_shown) {
                // Subtract in f64, then round: that keeps the picture steady at any distance.
                let origin = (chunk.origin - eye).as_vec3();
                let [start, end] = chunk.morph_range.map(|distance| distance * morph_scale);
                gl.uniform_3_f32(chunk_origin.as_ref(), origin.x, origin.y, origin.z);
                gl.uniform_2_f32(morph_range.as_ref(), start, end);
                gl.bind_vertex_array(Some(chunk.vertex_array));
                gl.draw_elements(glow::TRIANGLES, chunk.index_count, glow::UNSIGNED_SHORT, 0);
            }
        }
    }

    fn save(&self, path: &str, [width, height]: [u32; 2]) -> Result {
        let mut picture = image::RgbaImage::new(width, height);
        let (pixels, format) = (glow::PixelPackData::Slice(Some(&mut picture)), glow::RGBA);
        let [width, height] = [width as i32, height as i32];
        unsafe { self.gl.read_pixels(0, 0, width, height, format, glow::UNSIGNED_BYTE, pixels) };
        Ok(image::imageops::flip_vertical(&picture).save(path)?)
    }
}

struct Game {
    world: World,
    streamer: Streamer,
    start: Instant,
    painter: Painter,
    surface: Surface<WindowSurface>,
    context: PossiblyCurrentContext,
    window: Window,
}

fn eye_after(world: &World, seconds: f64) -> Result<DVec3> {
    let place = DVec3::new(1e9, 0.0, 0.0) + VELOCITY * seconds;
    Ok(place.with_y(world.ground(place.x, place.z)?.height + 150.0))
}

impl Game {
    fn new(event_loop: &ActiveEventLoop) -> Result<Self> {
        let world = World::builder().seed(7).terrain(Terrain::hills().without_scatter()).build()?;
        let mut streamer = Streamer::new(&world, StreamSettings::default())?;
        streamer.settle(&[Viewer::at(eye_after(&world, 0.0)?)], Duration::from_secs(30))?;

        let (window, config) = DisplayBuilder::new()
            .with_window_attributes(Some(Window::default_attributes().with_title("Yonder in glow")))
            .build(event_loop, ConfigTemplateBuilder::new(), |mut all| all.next().unwrap())?;
        let (window, display) = (window.ok_or("no window")?, config.display());
        let wanted = ContextAttributesBuilder::new()
            .with_context_api(ContextApi::OpenGl(Some(Version::new(3, 3))))
            .build(Some(window.window_handle()?.as_raw()));
        let shape = window.build_surface_attributes(Default::default())?;
        // SAFETY: the window is the game's last field, so it outlives the surface and the context.
        unsafe {
            let surface = display.create_window_surface(&config, &shape)?;
            let context = display.create_context(&config, &wanted)?.make_current(&surface)?;
            _ = surface.set_swap_interval(&context, SwapInterval::Wait(1.try_into()?));
            let gl =
                glow::Context::from_loader_function_cstr(|name| display.get_proc_address(name));
            let (painter, start) = (Painter::new(gl)?, Instant::now());
            Ok(Self { world, streamer, start, painter, surface, context, window })
        }
    }

    fn frame(&mut self, picture: Option<&str>) -> Result {
        let eye = eye_after(&self.world, self.start.elapsed().as_secs_f64())?;
        for event in self.streamer.update(&[Viewer::at(eye).moving(VELOCITY)]) {
            self.painter.apply(event)?;
        }
        let size = self.window.inner_size().into();
        self.painter.draw(eye, self.streamer.morph_scale(), size);
        picture.map_or(Ok(()), |path| self.painter.save(path, size))?;
        self.window.request_redraw();
        Ok(self.surface.swap_buffers(&self.context)?)
    }
}

struct App {
    game: Option<Game>,
    frames_left: u64,
    picture: Option<String>,
}

impl ApplicationHandler for App {
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        self.game = Some(Game::new(event_loop).expect("cannot start"));
    }

    fn window_event(&mut self, event_loop: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let Some(game) = &mut self.game else { return };
        match event {
            WindowEvent::Resized(_) => game.window.resize_surface(&game.surface, &game.context),
            WindowEvent::RedrawRequested if self.frames_left > 0 => {
                self.frames_left -= 1;
                let picture = self.picture.as_deref().filter(|_| self.frames_left == 0);
                game.frame(picture).expect("cannot draw");
            }
            WindowEvent::RedrawRequested | WindowEvent::CloseRequested => {
                self.game = None;
                event_loop.exit();
            }
            _ => {}
        }
    }
}

fn main() -> Result {
    let mut arguments = std::env::args().skip(1);
    let frames_left = arguments.next().map_or(Ok(u64::MAX), |frames| frames.parse())?;
    let mut app = App { game: None, frames_left, picture: arguments.next() };
    Ok(EventLoop::new()?.run_app(&mut app)?)
}
