//! Models of several meshes, and their placed copies.

use std::ops::Deref;
use std::sync::Arc;

use super::Mesh;
use crate::error::Result;

/// Meshes that belong together, one for each material.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Model {
    /// The meshes, all in one frame.
    pub meshes: Vec<Mesh>,
}

impl Model {
    /// The number of triangles in all meshes.
    pub fn triangle_count(&self) -> usize {
        self.meshes.iter().map(Mesh::triangle_count).sum()
    }

    /// The lowest and highest corner of a box around all meshes, or `None` if they are empty.
    pub fn bounds(&self) -> Option<[[f32; 3]; 2]> {
        bounds_of(self.meshes.iter().flat_map(|mesh| mesh.positions.iter().copied()))
    }

    /// Runs [`Mesh::validate`] on every mesh.
    pub fn validate(&self) -> Result<()> {
        self.meshes.iter().try_for_each(Mesh::validate)
    }
}

impl From<Mesh> for Model {
    fn from(mesh: Mesh) -> Self {
        Self { meshes: vec![mesh] }
    }
}

impl FromIterator<Mesh> for Model {
    fn from_iter<T: IntoIterator<Item = Mesh>>(meshes: T) -> Self {
        Self { meshes: meshes.into_iter().collect() }
    }
}

pub(super) fn bounds_of(mut points: impl Iterator<Item = [f32; 3]>) -> Option<[[f32; 3]; 2]> {
    let first = glam::Vec3::from(points.next()?);
    let (low, high) = points
        .fold((first, first), |(low, high), point| (low.min(point.into()), high.max(point.into())));
    Some([low.into(), high.into()])
}

/// A model that many chunks place copies of. Cheap to clone.
#[derive(Debug, Clone)]
pub struct SharedModel {
    id: u64,
    radius: f32,
    model: Arc<Model>,
}

impl SharedModel {
    /// Freezes a model and gives it an id.
    pub fn new(model: impl Into<Model>) -> Self {
        let model = Arc::new(model.into());
        let points = model.meshes.iter().flat_map(|mesh| &mesh.positions);
        let radius = points.map(|&point| glam::Vec3::from(point).length()).fold(0.0, f32::max);
        Self { id: super::unique_id(), radius, model }
    }

    /// Metres from the model's origin to its farthest vertex.
    pub fn radius(&self) -> f32 {
        self.radius
    }

    /// The same for every clone and for no other model: upload once per id.
    pub fn id(&self) -> u64 {
        self.id
    }
}

impl Deref for SharedModel {
    type Target = Model;

    fn deref(&self) -> &Model {
        &self.model
    }
}

impl PartialEq for SharedModel {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id || self.model == other.model
    }
}

/// One placed copy of a model: scaled, then rotated, then moved.
#[derive(Debug, Clone, Copy, PartialEq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Instance {
    /// Metres, relative to the chunk's origin.
    pub position: [f32; 3],
    /// Uniform scale.
    pub scale: f32,
    /// A unit quaternion: x, y, z, w.
    pub rotation: [f32; 4],
    /// Linear RGB, multiplied with the model's colours.
    pub tint: [f32; 3],
    /// Metres on the map, times `Streamer::morph_scale`, by which it should have faded out:
    /// coarser chunks leave it out. `f32::MAX` if it never fades.
    pub fade_distance: f32,
}

impl Instance {
    /// A full-size, untinted copy, turned by `yaw` radians from +Z toward +X.
    pub fn new(position: impl Into<[f32; 3]>, yaw: f32) -> Self {
        let (sin, cos) = libm::sincosf(yaw / 2.0);
        Self {
            position: position.into(),
            scale: 1.0,
            rotation: [0.0, sin, 0.0, cos],
            tint: [1.0; 3],
            fade_distance: f32::MAX,
        }
    }
}

/// All copies of one model in a chunk.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Props {
    /// What to draw.
    pub model: SharedModel,
    /// Where to draw it.
    pub instances: Vec<Instance>,
}
