//! Draws what lies within one lens. Props are culled and faded one by one, and gathered across
//! chunks, so that each model costs one draw call however many chunks place it.

use std::ops::Range;

use glam::{DQuat, DVec3, Vec2, Vec3, Vec3Swizzles};
use glow::HasContext;
use rustc_hash::FxHashMap;

use super::lens::Lens;
use super::object::{self, Gl, Owned};
use super::programs::{Programs, Shader, Uniform, Unit};
use super::store::{Copies, StoredChunk, StoredModel, Surface};
use super::uniforms::{BINDING, PassUniforms};
use super::{Frame, RenderStats, View};
use crate::error::Result;
use crate::mesh::{Instance, Transparency};

/// A prop shrinks to nothing over this last share of its fade distance.
const FADE_SHARE: f32 = 0.25;
/// The colours of successive levels of detail.
const LEVEL_COLORS: [[f32; 4]; 6] = [
    [0.55, 0.05, 0.04, 0.8],
    [0.55, 0.36, 0.02, 0.8],
    [0.06, 0.40, 0.05, 0.8],
    [0.02, 0.34, 0.45, 0.8],
    [0.06, 0.08, 0.55, 0.8],
    [0.40, 0.06, 0.45, 0.8],
];

/// What the passes of one frame share.
#[derive(Clone)]
pub(super) struct Scene<'a> {
    pub frame: &'a Frame,
    pub programs: &'a Programs,
    /// The shown chunks, nearest first, with their origins relative to the eye.
    pub chunks: Vec<(Vec3, &'a StoredChunk)>,
    pub marble: &'a StoredModel,
}

/// What a pass is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Pass {
    Shadow,
    Coverage,
    Opaque,
    Glass,
}

impl Pass {
    fn draws(self, surface: &Surface) -> bool {
        let is_glass = surface.material.transparency == Transparency::Blend;
        self == Self::Coverage || is_glass == (self == Self::Glass)
    }

    fn is_lit(self) -> bool {
        matches!(self, Self::Opaque | Self::Glass)
    }
}

/// Copies of some meshes, as a range of the instance buffer.
struct Batch<'a> {
    surfaces: &'a [Surface],
    copies: Range<usize>,
    overlay: [f32; 4],
}

pub(super) struct Painter {
    gl: Gl,
    uniform_buffer: Owned<glow::Buffer>,
    instance_buffer: Owned<glow::Buffer>,
    no_vertices: Owned<glow::VertexArray>,
    white: Owned<glow::Texture>,
    instances: Vec<Instance>,
    pub stats: RenderStats,
}

impl Painter {
    pub fn new(gl: &Gl) -> Result<Self> {
        Ok(Self {
            gl: gl.clone(),
            uniform_buffer: object::buffer(gl)?,
            instance_buffer: object::buffer(gl)?,
            no_vertices: object::vertex_array(gl)?,
            white: object::image(gl, glow::RGBA8, [1, 1], &[[255; 4]], 1.0)?,
            instances: Vec::new(),
            stats: RenderStats::default(),
        })
    }

    pub fn set_uniforms(&self, uniforms: &PassUniforms) {
        let (target, bytes) = (glow::UNIFORM_BUFFER, bytemuck::bytes_of(uniforms));
        unsafe {
            self.gl.bind_buffer_base(target, BINDING, Some(*self.uniform_buffer));
            self.gl.buffer_data_u8_slice(target, bytes, glow::STREAM_DRAW);
        }
    }

    /// Runs the current program on every pixel.
    pub fn fill(&mut self) {
        self.stats.draw_calls += 1;
        unsafe {
            self.gl.disable(glow::CULL_FACE);
            self.gl.bind_vertex_array(Some(*self.no_vertices));
            self.gl.draw_arrays(glow::TRIANGLES, 0, 3);
        }
    }

    pub fn paint(&mut self, scene: &Scene, pass: Pass, lens: &Lens, mut uniforms: PassUniforms) {
        uniforms.view_projection = lens.view_projection.to_cols_array();
        self.set_uniforms(&uniforms);
        let lowest = if uniforms.mirrored > 0.0 { uniforms.water_height } else { f32::MIN };
        let within = scene.chunks.iter().copied().filter(|(origin, chunk)| {
            let center = origin + chunk.center;
            lens.holds_box(center, chunk.half_size) && center.y + chunk.half_size.y > lowest
        });
        let chunks: Vec<_> = within.collect();
        let mut batches = self.gather(scene, pass, lens, &chunks, uniforms.viewer.into());
        if pass == Pass::Glass {
            batches.reverse();
        }
        // Models first: they hide ground, which is dearer to shade, more often than it hides them.
        self.paint_batches(scene, pass, &batches);
        if pass != Pass::Glass {
            self.paint_ground(scene, pass, &chunks);
        }
    }

    fn paint_ground(&mut self, scene: &Scene, pass: Pass, chunks: &[(Vec3, &StoredChunk)]) {
        self.cull_back_faces(pass != Pass::Shadow);
        for compact in [false, true] {
            let program = scene.programs.start(Shader::Terrain { lit: pass.is_lit(), compact });
            for (origin, chunk) in chunks {
                for geometry in chunk.ground.iter().filter(|mesh| mesh.cell.is_some() == compact) {
                    let range = if geometry.has_morphs { morph(scene, chunk) } else { [0.0; 2] };
                    program.set(Uniform::MorphRange, &range);
                    program.set(Uniform::Cell, &[geometry.cell.unwrap_or_default()]);
                    program.set(Uniform::ChunkOrigin, &origin.to_array());
                    program.set(Uniform::Overlay, &overlay(scene, chunk));
                    geometry.draw(&self.gl);
                    self.stats.draw_calls += 1;
                    self.stats.triangles += geometry.triangles();
                }
            }
        }
    }

    /// Fills `self.instances` with everything but the ground, and says which meshes they place.
    fn gather<'a>(
        &mut self,
        scene: &Scene<'a>,
        pass: Pass,
        lens: &Lens,
        chunks: &[(Vec3, &'a StoredChunk)],
        viewer: Vec2,
    ) -> Vec<Batch<'a>> {
        let instances = &mut self.instances;
        instances.clear();
        let mut batches = Vec::new();
        let mut batch = |surfaces, copies: Range<usize>, overlay| {
            batches.extend((!copies.is_empty()).then_some(Batch { surfaces, copies, overlay }));
        };
        let is_drawn = |surfaces: &[Surface]| surfaces.iter().any(|surface| pass.draws(surface));
        // The marble's shadow is worked out exactly in the shaders.
        if let (Some(ball), Pass::Opaque | Pass::Coverage) = (scene.frame.marble, pass) {
            let place = DVec3::from(ball.position) - DVec3::from(scene.frame.eye);
            let mut instance = Instance::new(place.as_vec3(), 0.0);
            instance.rotation = DQuat::from_array(ball.rotation).as_quat().into();
            instance.scale = ball.radius as f32;
            instances.push(instance);
            batch(&scene.marble.surfaces[..], 0..1, [0.0; 4]);
        }
        let mut by_model: Vec<Vec<(Vec3, &Copies)>> = Vec::new();
        let mut model_slots = FxHashMap::default();
        let lod = scene.frame.lod_scale();
        for &(origin, chunk) in chunks {
            if is_drawn(&chunk.surfaces) {
                instances.push(Instance::new(origin, 0.0));
                batch(&chunk.surfaces, instances.len() - 1..instances.len(), overlay(scene, chunk));
            }
            let outside = |from: Vec2| {
                let off = ((origin + chunk.center).xz() - from).abs() - chunk.half_size.xz();
                off.max(Vec2::ZERO).length()
            };
            for copies in &chunk.copies {
                if outside(viewer) < lod.map_distance(copies.fade_distance, chunk.heights)
                    && lens.resolves(copies.model.radius * copies.scale, outside(Vec2::ZERO))
                    && is_drawn(&copies.model.surfaces)
                {
                    let slot = *model_slots.entry(copies.model.id).or_insert(by_model.len());
                    by_model.resize_with(by_model.len().max(slot + 1), Vec::new);
                    by_model[slot].push((origin, copies));
                }
            }
        }
        for groups in by_model {
            let (start, model) = (instances.len(), &groups[0].1.model);
            for (origin, copies) in groups {
                instances.extend(copies.instances.iter().filter_map(|instance| {
                    let place = origin + Vec3::from(instance.position);
                    let height = scene.frame.eye[1] + f64::from(place.y);
                    let fade = lod.map_distance(instance.fade_distance, [height; 2]);
                    let gone = place.xz().distance(viewer) / fade.max(f32::MIN_POSITIVE);
                    let left = ((1.0 - gone) / FADE_SHARE).clamp(0.0, 1.0);
                    let scale = instance.scale * left * (2.0 - left);
                    let radius = model.radius * scale.abs();
                    let is_seen =
                        lens.resolves(radius, place.length()) && lens.holds_sphere(place, radius);
                    is_seen.then_some(Instance { position: place.into(), scale, ..*instance })
                }));
            }
            batch(&model.surfaces, start..instances.len(), [0.0; 4]);
        }
        batches
    }

    fn paint_batches(&mut self, scene: &Scene, pass: Pass, batches: &[Batch]) {
        let bytes = bytemuck::cast_slice(&self.instances);
        unsafe {
            self.gl.bind_buffer(glow::ARRAY_BUFFER, Some(*self.instance_buffer));
            self.gl.buffer_data_u8_slice(glow::ARRAY_BUFFER, bytes, glow::STREAM_DRAW);
        }
        for cutout in [false, true] {
            let program = scene.programs.start(Shader::Model { lit: pass.is_lit(), cutout });
            for batch in batches {
                program.set(Uniform::Overlay, &batch.overlay);
                for surface in batch.surfaces.iter().filter(|surface| pass.draws(surface)) {
                    let material = &surface.material;
                    if cutout != (material.transparency == Transparency::Cutout) {
                        continue;
                    }
                    let blends = f32::from(pass == Pass::Glass);
                    program.set(Uniform::MaterialColor, &material.color);
                    program.set(Uniform::Emissive, &material.emissive);
                    program.set(Uniform::Finish, &[material.roughness, material.metallic, blends]);
                    let image = surface.image.as_deref().unwrap_or(&self.white);
                    Unit::Color.bind(&self.gl, Some(**image));
                    // A roof with no top face still keeps the sun out.
                    self.cull_back_faces(!material.double_sided && pass != Pass::Shadow);
                    surface.geometry.draw_copies(&self.gl, batch.copies.clone());
                    self.stats.draw_calls += 1;
                    self.stats.triangles += surface.geometry.triangles() * batch.copies.len();
                }
            }
        }
    }

    fn cull_back_faces(&self, cull: bool) {
        unsafe {
            if cull {
                self.gl.enable(glow::CULL_FACE);
            } else {
                self.gl.disable(glow::CULL_FACE);
            }
        }
    }
}

/// Metres from the viewer at which a chunk's morph starts, and 1 / the metres that it takes.
fn morph(scene: &Scene, chunk: &StoredChunk) -> [f32; 2] {
    let ([near, far], lod) = (chunk.morph_range, scene.frame.lod_scale());
    let [start, end] = chunk.morph_range.map(|at| lod.map_distance(at, chunk.heights));
    if start < end && end.is_finite() {
        [start, 1.0 / (end - start)]
    } else if near < far && end <= 0.0 && scene.frame.lod.is_some() {
        // Short memory has dropped this level, so it is on its way out: wholly its parent.
        [-1.0, 1.0]
    } else {
        [0.0; 2]
    }
}

fn overlay(scene: &Scene, chunk: &StoredChunk) -> [f32; 4] {
    match scene.frame.view {
        View::Lod => LEVEL_COLORS[usize::from(chunk.level) % LEVEL_COLORS.len()],
        _ => [0.0; 4],
    }
}
