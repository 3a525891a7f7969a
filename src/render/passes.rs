//! The passes of one frame, in order: shadows, reflection, scene, occlusion, presentation.

use glam::Vec3;
use glow::HasContext;

use super::View;
use super::lens::Camera;
use super::object::Gl;
use super::painter::{Painter, Pass, Scene};
use super::programs::{Shader, Uniform, Unit};
use super::shadows::{Cascades, MAP_SIZE, ShadowMaps};
use super::targets::{FineTargets, Picture, Targets};
use super::uniforms::PassUniforms;

/// Opaque slices overlap by this factor, so that rounding opens no crack between them.
const SLICE_OVERLAP: f32 = 1.002;
/// Metres from the eye within which nothing shows in the water's reflection.
const REFLECTION_NEAR: f32 = 1.0;

pub(super) struct Passes<'a> {
    pub gl: &'a Gl,
    pub painter: &'a mut Painter,
    pub scene: Scene<'a>,
    pub camera: Camera,
    pub uniforms: PassUniforms,
}

impl<'a> Passes<'a> {
    /// Sets the state that the passes rely on, whatever the host left behind.
    pub fn begin(&self) {
        let gl = self.gl;
        unsafe {
            for switch in [
                glow::BLEND,
                glow::SCISSOR_TEST,
                glow::STENCIL_TEST,
                glow::FRAMEBUFFER_SRGB,
                glow::PRIMITIVE_RESTART,
            ] {
                gl.disable(switch);
            }
            gl.enable(glow::DEPTH_TEST);
            gl.depth_func(glow::LEQUAL);
            gl.depth_mask(true);
            gl.depth_range_f64(0.0, 1.0);
            gl.color_mask(true, true, true, true);
            gl.front_face(glow::CCW);
            gl.cull_face(glow::BACK);
            gl.blend_equation(glow::FUNC_ADD);
            gl.blend_func(glow::ONE, glow::ONE_MINUS_SRC_ALPHA);
            gl.clear_color(1.0, 0.0, 1.0, 1.0);
            gl.clear_depth_f64(1.0);
        }
    }

    pub fn shadows(&mut self, maps: &ShadowMaps, cascades: &Cascades) {
        let gl = self.gl;
        Unit::Shadows.bind(gl, None);
        unsafe {
            // Casters between the sun and the cube are flattened onto its near face.
            gl.enable(glow::DEPTH_CLAMP);
            gl.enable(glow::POLYGON_OFFSET_FILL);
            gl.polygon_offset(1.5, 2.0);
        }
        let casters = self.casters(cascades.sun);
        for (cascade, layer) in maps.layers.iter().enumerate() {
            self.start(**layer, [MAP_SIZE as u32; 2]);
            let lens = cascades.lens(cascade);
            self.painter.paint(&casters, Pass::Shadow, &lens, self.uniforms);
        }
        unsafe {
            gl.disable(glow::DEPTH_CLAMP);
            gl.disable(glow::POLYGON_OFFSET_FILL);
        }
        Unit::Shadows.bind(gl, Some(*maps.texture));
    }

    /// Draws the world upside down, if any water is in view.
    pub fn reflection(&mut self, picture: &Picture) {
        let (gl, level, far) = (self.gl, self.uniforms.water_height, self.camera.planes[2]);
        let view = self.camera.slice(self.camera.planes[0], far);
        let shows_water = self.scene.chunks.iter().any(|(origin, chunk)| {
            let mut center = origin + chunk.center;
            let is_wet = center.y - chunk.half_size.y < level;
            center.y = level;
            is_wet && view.holds_box(center, chunk.half_size)
        });
        Unit::Reflection.bind(gl, None);
        if level >= 0.0 || !shows_water {
            return;
        }
        let camera = self.camera.mirrored(level);
        let mut uniforms = self.uniforms;
        (uniforms.mirrored, uniforms.inverse_lens) = (1.0, camera.inverse().to_cols_array());
        self.start(*picture.framebuffer, picture.size);
        unsafe {
            gl.enable(glow::CLIP_DISTANCE0);
            gl.front_face(glow::CW);
        }
        let lens = camera.slice(REFLECTION_NEAR, far);
        self.painter.paint(&self.scene, Pass::Opaque, &lens, uniforms);
        unsafe {
            gl.disable(glow::CLIP_DISTANCE0);
            gl.front_face(glow::CCW);
        }
        self.sky();
        Unit::Reflection.bind(gl, Some(*picture.color));
        self.uniforms.has_reflection = 1.0;
    }

    pub fn scene(&mut self, Targets { scene, fine }: &Targets) {
        let gl = self.gl;
        let canvas = fine.as_ref().map_or(*scene.framebuffer, |fine| *fine.multisampled);
        self.start(canvas, scene.size);
        let [near, split, far] = self.camera.planes;
        let is_coverage = self.scene.frame.view == View::Coverage;
        let pass = if is_coverage { Pass::Coverage } else { Pass::Opaque };
        self.slice(pass, [near, split * SLICE_OVERLAP], 0.0);
        self.slice(pass, [split, far], 0.5);
        if !is_coverage {
            self.sky();
            unsafe {
                gl.enable(glow::BLEND);
                gl.depth_mask(false);
            }
            self.slice(Pass::Glass, [split, far], 0.5);
            self.slice(Pass::Glass, [near, split * SLICE_OVERLAP], 0.0);
        }
        unsafe {
            gl.disable(glow::BLEND);
            gl.depth_mask(true);
            gl.disable(glow::DEPTH_TEST);
        }
        if let Some(fine) = fine {
            self.resolve(fine, scene);
        }
    }

    pub fn present(&mut self, targets: &Targets, output: Option<glow::Framebuffer>) {
        let (gl, frame) = (self.gl, self.scene.frame);
        self.aim(output, frame.size);
        Unit::Color.bind(gl, Some(*targets.scene.color));
        Unit::Occlusion.bind(gl, targets.fine.as_ref().map(|fine| *fine.occlusion.color));
        let effects = [targets.fine.is_some(), frame.view != View::Coverage];
        let program = self.scene.programs.start(Shader::Present);
        program.set(Uniform::Effects, &effects.map(f32::from));
        self.painter.fill();
        unsafe {
            gl.bind_vertex_array(None);
            gl.use_program(None);
        }
    }

    /// The scene without the chunks whose shadows fall outside the view.
    fn casters(&self, sun: Vec3) -> Scene<'a> {
        let view = self.camera.slice(self.camera.planes[0], self.camera.planes[2]);
        let mut scene = self.scene.clone();
        let bottoms =
            scene.chunks.iter().map(|(at, chunk)| at.y + chunk.center.y - chunk.half_size.y);
        let lowest = bottoms.fold(f32::MAX, f32::min);
        scene.chunks.retain(|(origin, chunk)| {
            let center = origin + chunk.center;
            let fall = center.y + chunk.half_size.y - lowest;
            view.holds_swept_box(center, chunk.half_size, sun * (-fall / sun.y))
        });
        scene
    }

    /// Averages the samples, and works out the ambient occlusion from their depth.
    fn resolve(&mut self, fine: &FineTargets, scene: &Picture) {
        let gl = self.gl;
        let [width, height] = scene.size.map(|side| side as i32);
        let both = glow::COLOR_BUFFER_BIT | glow::DEPTH_BUFFER_BIT;
        unsafe {
            gl.bind_framebuffer(glow::DRAW_FRAMEBUFFER, Some(*scene.framebuffer));
            gl.blit_framebuffer(0, 0, width, height, 0, 0, width, height, both, glow::NEAREST);
        }
        Unit::Occlusion.bind(gl, None);
        self.aim(Some(*fine.occlusion.framebuffer), scene.size);
        Unit::Depth.bind(gl, scene.depth.as_deref().copied());
        let program = self.scene.programs.start(Shader::Occlusion);
        program.set(Uniform::DepthPlanes, &self.camera.planes);
        self.painter.fill();
    }

    /// Draws what lies between two distances into the half of the depth buffer from `first_depth`.
    fn slice(&mut self, pass: Pass, [near, far]: [f32; 2], first_depth: f64) {
        unsafe { self.gl.depth_range_f64(first_depth, first_depth + 0.5) };
        let lens = self.camera.slice(near, far);
        self.painter.paint(&self.scene, pass, &lens, self.uniforms);
        unsafe { self.gl.depth_range_f64(0.0, 1.0) };
    }

    fn sky(&mut self) {
        self.scene.programs.start(Shader::Sky);
        self.painter.fill();
    }

    fn start(&self, framebuffer: glow::Framebuffer, size: [u32; 2]) {
        self.aim(Some(framebuffer), size);
        unsafe { self.gl.clear(glow::COLOR_BUFFER_BIT | glow::DEPTH_BUFFER_BIT) };
    }

    fn aim(&self, framebuffer: Option<glow::Framebuffer>, [width, height]: [u32; 2]) {
        unsafe {
            self.gl.bind_framebuffer(glow::FRAMEBUFFER, framebuffer);
            self.gl.viewport(0, 0, width as i32, height as i32);
        }
    }
}
