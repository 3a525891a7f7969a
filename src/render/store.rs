//! The loaded chunks, and the models and textures that they share.

use std::rc::Rc;
use std::sync::Arc;

use glam::{DVec3, Vec3};
use rustc_hash::FxHashMap;

use super::buffers::{BufferPool, Geometry};
use super::object::{self, Gl, Owned};
use crate::collide::Part;
use crate::error::Result;
use crate::mesh::{Instance, Material, Mesh, SharedModel, Texture};
use crate::stream::{Chunk, ChunkId};

/// Unloads between two searches for models and textures that nothing uses any more.
const SWEEP_INTERVAL: u32 = 512;
/// Signs and road markings are mostly seen at a slant.
const ANISOTROPY: f32 = 8.0;

/// A mesh, and what it looks like.
pub(super) struct Surface {
    pub geometry: Geometry,
    pub material: Arc<Material>,
    pub image: Option<Rc<Owned<glow::Texture>>>,
}

pub(super) struct StoredModel {
    pub id: u64,
    pub radius: f32,
    pub surfaces: Vec<Surface>,
}

/// The copies of one model in a chunk.
pub(super) struct Copies {
    pub model: Rc<StoredModel>,
    pub instances: Vec<Instance>,
    /// The largest fade distance and scale among them, to skip them all at once.
    pub fade_distance: f32,
    pub scale: f32,
}

pub(super) struct StoredChunk {
    pub origin: DVec3,
    pub center: Vec3,
    pub half_size: Vec3,
    pub heights: [f64; 2],
    pub level: u8,
    pub morph_range: [f32; 2],
    /// Meshes that are shaded as terrain.
    pub ground: Vec<Geometry>,
    pub surfaces: Vec<Surface>,
    pub copies: Vec<Copies>,
}

pub(super) struct Store {
    gl: Gl,
    pub pool: BufferPool,
    pub shown: FxHashMap<ChunkId, StoredChunk>,
    hidden: FxHashMap<ChunkId, StoredChunk>,
    models: FxHashMap<u64, Rc<StoredModel>>,
    images: FxHashMap<u64, Rc<Owned<glow::Texture>>>,
    plain: Arc<Material>,
    unloads: u32,
}

impl Store {
    pub fn new(gl: &Gl) -> Self {
        Self {
            gl: gl.clone(),
            pool: BufferPool::new(gl),
            shown: FxHashMap::default(),
            hidden: FxHashMap::default(),
            models: FxHashMap::default(),
            images: FxHashMap::default(),
            plain: Arc::new(Material::colored("", [0.5; 3])),
            unloads: 0,
        }
    }

    pub fn load(&mut self, chunk: &Chunk) -> Result<()> {
        let [low, high] = chunk.bounds().map(Vec3::from);
        let mut stored = StoredChunk {
            origin: chunk.origin.into(),
            center: (low + high) / 2.0,
            half_size: (high - low) / 2.0,
            heights: chunk.heights(),
            level: chunk.key().level,
            morph_range: chunk.morph_range().unwrap_or_default(),
            ground: Vec::new(),
            surfaces: Vec::new(),
            copies: Vec::new(),
        };
        // What did upload is kept even after an error, so that its buffers return to the pool.
        let outcome = self.fill(&mut stored, chunk);
        self.unload(chunk.id());
        self.hidden.insert(chunk.id(), stored);
        outcome
    }

    pub fn show(&mut self, id: ChunkId) {
        self.shown.extend(self.hidden.remove_entry(&id));
    }

    pub fn hide(&mut self, id: ChunkId) {
        self.hidden.extend(self.shown.remove_entry(&id));
    }

    pub fn unload(&mut self, id: ChunkId) {
        self.hide(id);
        let Some(chunk) = self.hidden.remove(&id) else {
            return;
        };
        let surfaces = chunk.surfaces.into_iter().map(|surface| surface.geometry);
        for geometry in surfaces.chain(chunk.ground) {
            self.pool.give_back(geometry);
        }
        self.unloads = (self.unloads + 1) % SWEEP_INTERVAL;
        if self.unloads == 0 {
            self.sweep();
        }
    }

    pub fn clear(&mut self) {
        let ids: Vec<_> = self.shown.keys().chain(self.hidden.keys()).copied().collect();
        ids.into_iter().for_each(|id| self.unload(id));
        self.sweep();
    }

    pub fn model(&mut self, model: &SharedModel) -> Result<Rc<StoredModel>> {
        if let Some(stored) = self.models.get(&model.id()) {
            return Ok(stored.clone());
        }
        // The streamer checks a chunk's own meshes, but not those it shares.
        model.validate()?;
        let surfaces = model.meshes.iter().map(|mesh| self.surface(mesh));
        let stored = Rc::new(StoredModel {
            id: model.id(),
            radius: model.radius(),
            surfaces: surfaces.collect::<Result<_>>()?,
        });
        self.models.insert(model.id(), stored.clone());
        Ok(stored)
    }

    fn fill(&mut self, stored: &mut StoredChunk, chunk: &Chunk) -> Result<()> {
        if let Some(mesh) = chunk.compact_mesh() {
            stored.ground.push(self.pool.upload_compact(mesh)?);
        }
        for mesh in chunk.meshes() {
            let is_ground = chunk.part == Part::Terrain || !mesh.morphs.is_empty();
            if is_ground && mesh.material.is_none() {
                stored.ground.push(self.pool.upload(mesh)?);
            } else {
                stored.surfaces.push(self.surface(mesh)?);
            }
        }
        for props in chunk.props() {
            let largest =
                |of: fn(&Instance) -> f32| props.instances.iter().map(of).fold(0.0, f32::max);
            stored.copies.push(Copies {
                model: self.model(&props.model)?,
                instances: props.instances.clone(),
                fade_distance: largest(|instance| instance.fade_distance),
                scale: largest(|instance| instance.scale.abs()),
            });
        }
        Ok(())
    }

    fn surface(&mut self, mesh: &Mesh) -> Result<Surface> {
        let material = mesh.material.as_ref().unwrap_or(&self.plain).clone();
        let image = material.texture.as_ref().map(|texture| self.image(texture));
        Ok(Surface { image: image.transpose()?, geometry: self.pool.upload(mesh)?, material })
    }

    fn image(&mut self, texture: &Texture) -> Result<Rc<Owned<glow::Texture>>> {
        if let Some(image) = self.images.get(&texture.id()) {
            return Ok(image.clone());
        }
        let (size, pixels) = (texture.size(), texture.pixels());
        let image = Rc::new(object::image(&self.gl, glow::SRGB8_ALPHA8, size, pixels, ANISOTROPY)?);
        self.images.insert(texture.id(), image.clone());
        Ok(image)
    }

    fn sweep(&mut self) {
        let unused = self.models.extract_if(|_, model| Rc::strong_count(model) == 1);
        for model in unused.filter_map(|(_, model)| Rc::into_inner(model)) {
            for surface in model.surfaces {
                self.pool.give_back(surface.geometry);
            }
        }
        self.images.retain(|_, image| Rc::strong_count(image) > 1);
    }
}
