//! The shaders, which are compiled into the library.

use glow::HasContext;
use rustc_hash::FxHashMap;

use super::object::{self, Gl, Owned};
use crate::error::Result;

macro_rules! glsl {
    ($($file:literal),+) => {
        concat!($(include_str!(concat!("../../shaders/", $file))),+)
    };
}

/// What the lit fragment shaders call.
const LIGHTING: &str = glsl!("grain.glsl", "air.glsl", "light.glsl", "water.glsl");

/// The texture unit of each sampler.
#[derive(Clone, Copy)]
pub(super) enum Unit {
    Color,
    Grain,
    Shadows,
    Reflection,
    Depth,
    Occlusion,
}

impl Unit {
    const NAMES: [&str; 6] = [
        "color_image",
        "grain_image",
        "shadow_maps",
        "reflection_image",
        "depth_image",
        "occlusion_image",
    ];

    pub fn bind(self, gl: &Gl, texture: Option<glow::Texture>) {
        let target = match self {
            Self::Shadows => glow::TEXTURE_2D_ARRAY,
            _ => glow::TEXTURE_2D,
        };
        unsafe {
            gl.active_texture(glow::TEXTURE0 + self as u32);
            gl.bind_texture(target, texture);
            gl.active_texture(glow::TEXTURE0);
        }
    }
}

/// The uniforms that change from draw to draw.
#[derive(Clone, Copy)]
pub(super) enum Uniform {
    ChunkOrigin,
    MorphRange,
    Cell,
    Overlay,
    MaterialColor,
    Emissive,
    Finish,
    DepthPlanes,
    Effects,
}

impl Uniform {
    const NAMES: [&str; 9] = [
        "chunk_origin",
        "morph_range",
        "cell",
        "overlay",
        "material_color",
        "emissive",
        "finish",
        "depth_planes",
        "effects",
    ];
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Shader {
    Terrain { lit: bool, compact: bool },
    Model { lit: bool, cutout: bool },
    Sky,
    Occlusion,
    Present,
}

impl Shader {
    /// The vertex shader, what the fragment shader calls, and the fragment shader.
    fn sources(self) -> [&'static str; 3] {
        let terrain = match self {
            Self::Terrain { compact: true, .. } => glsl!("compact.glsl", "terrain.vert"),
            _ => glsl!("mesh.glsl", "terrain.vert"),
        };
        let model = glsl!("model.vert");
        let (screen, plain) = (glsl!("screen.vert"), glsl!("plain.frag"));
        match self {
            Self::Terrain { lit: true, .. } => [terrain, LIGHTING, glsl!("terrain.frag")],
            Self::Terrain { lit: false, .. } => [terrain, "", plain],
            Self::Model { lit: true, .. } => [model, LIGHTING, glsl!("model.frag")],
            Self::Model { lit: false, .. } => [model, "", plain],
            Self::Sky => [screen, LIGHTING, glsl!("sky.frag")],
            Self::Occlusion => [screen, "", glsl!("occlusion.frag")],
            Self::Present => [screen, "", glsl!("present.frag")],
        }
    }
}

pub(super) struct Program {
    gl: Gl,
    name: Owned<glow::Program>,
    uniforms: [Option<glow::UniformLocation>; Uniform::NAMES.len()],
}

impl Program {
    fn link(gl: &Gl, shader: Shader, fine: bool) -> Result<Self> {
        let mut header = String::from("#version 330 core\n");
        if fine {
            header += "#define FINE\n";
        }
        if matches!(shader, Shader::Model { cutout: true, .. }) {
            header += "#define CUTOUT\n";
        }
        header += glsl!("pass.glsl");
        let [vertex, library, fragment] = shader.sources();
        let create = |gl: &glow::Context| unsafe { gl.create_program() };
        let name = Owned::new(gl, create, glow::Context::delete_program)?;
        let failed = |log: String| object::refused(format_args!("{shader:?} shader: {log}"));
        for (stage, parts) in [
            (glow::VERTEX_SHADER, [&header, "", vertex]),
            (glow::FRAGMENT_SHADER, [&header, library, fragment]),
        ] {
            // Some drivers refuse anything but ASCII, even in a comment.
            let source: String = parts.concat().chars().filter(char::is_ascii).collect();
            let create = |gl: &glow::Context| unsafe { gl.create_shader(stage) };
            let stage = Owned::new(gl, create, glow::Context::delete_shader)?;
            unsafe {
                gl.shader_source(*stage, &source);
                gl.compile_shader(*stage);
                if !gl.get_shader_compile_status(*stage) {
                    return Err(failed(gl.get_shader_info_log(*stage)));
                }
                gl.attach_shader(*name, *stage);
            }
        }
        unsafe {
            gl.link_program(*name);
            if !gl.get_program_link_status(*name) {
                return Err(failed(gl.get_program_info_log(*name)));
            }
            gl.use_program(Some(*name));
            for (unit, sampler) in (0..).zip(Unit::NAMES) {
                gl.uniform_1_i32(gl.get_uniform_location(*name, sampler).as_ref(), unit);
            }
            if let Some(block) = gl.get_uniform_block_index(*name, "Pass") {
                gl.uniform_block_binding(*name, block, super::uniforms::BINDING);
            }
            let uniforms = Uniform::NAMES.map(|uniform| gl.get_uniform_location(*name, uniform));
            Ok(Self { gl: gl.clone(), name, uniforms })
        }
    }

    /// Sets a vector of one to four numbers, if this program uses it.
    pub fn set(&self, uniform: Uniform, value: &[f32]) {
        let at = self.uniforms[uniform as usize].as_ref();
        unsafe {
            match value.len() {
                1 => self.gl.uniform_1_f32_slice(at, value),
                2 => self.gl.uniform_2_f32_slice(at, value),
                3 => self.gl.uniform_3_f32_slice(at, value),
                _ => self.gl.uniform_4_f32_slice(at, value),
            }
        }
    }
}

/// Every program of one quality.
pub(super) struct Programs(FxHashMap<Shader, Program>);

impl Programs {
    pub fn new(gl: &Gl, fine: bool) -> Result<Self> {
        let mut shaders = vec![Shader::Sky, Shader::Occlusion, Shader::Present];
        for lit in [false, true] {
            shaders.extend([false, true].map(|compact| Shader::Terrain { lit, compact }));
            shaders.extend([false, true].map(|cutout| Shader::Model { lit, cutout }));
        }
        let link = |shader| Ok((shader, Program::link(gl, shader, fine)?));
        shaders.into_iter().map(link).collect::<Result<_>>().map(Self)
    }

    /// Makes a program current.
    pub fn start(&self, shader: Shader) -> &Program {
        let program = &self.0[&shader];
        unsafe { program.gl.use_program(Some(*program.name)) };
        program
    }
}
