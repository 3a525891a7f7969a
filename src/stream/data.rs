//! The contents of a chunk, in buffers that pass from one chunk to the next.

use crate::collide::Part;
use crate::error::{Error, Result, WORLD_LIMIT, check_range};
use crate::mesh::{CompactMesh, Instance, Mesh, Props, SharedModel};

/// What a chunk holds: meshes, and placed copies of shared models.
#[derive(Debug, Clone, Default)]
pub struct ChunkData {
    /// The world position that the vertices and instances are relative to.
    pub origin: [f64; 3],
    /// What it is a chunk of.
    pub part: Part,
    meshes: Vec<Mesh>,
    props: Vec<Props>,
    /// Kept for its memory while `has_compact_mesh` is false.
    compact_mesh: CompactMesh,
    has_compact_mesh: bool,
    is_compact: bool,
    morph_range: Option<[f32; 2]>,
    /// What a streamer made of that, from the split distances that builds found.
    fitted_morph_range: Option<[f32; 2]>,
    split_distance: f32,
    spare_meshes: Vec<Mesh>,
    spare_instances: Vec<Vec<Instance>>,
    /// Set by a builder whose output is sound by construction and that knows its own box.
    vouched_bounds: Option<[[f32; 3]; 2]>,
}

impl ChunkData {
    /// The meshes. A terrain chunk has exactly one, unless it is compact.
    pub fn meshes(&self) -> &[Mesh] {
        &self.meshes
    }

    /// The meshes added so far, to go on filling.
    pub fn meshes_mut(&mut self) -> &mut [Mesh] {
        self.vouched_bounds = None;
        &mut self.meshes
    }

    /// The ground of a terrain chunk that was built compact.
    pub fn compact_mesh(&self) -> Option<&CompactMesh> {
        self.has_compact_mesh.then_some(&self.compact_mesh)
    }

    /// Asks for the compact form of whatever is built into it from now on, as a streamer does with
    /// [`StreamSettings::compact`](super::StreamSettings::compact).
    pub fn set_compact(&mut self, is_compact: bool) {
        self.is_compact = is_compact;
    }

    pub(crate) fn is_compact(&self) -> bool {
        self.is_compact
    }

    /// Adds a compact mesh that may still have its old vertices, for a builder that overwrites all.
    pub(crate) fn add_compact_mesh(&mut self) -> &mut CompactMesh {
        self.has_compact_mesh = true;
        &mut self.compact_mesh
    }

    /// Metres within which its children replace it, as its build found; 0 by default. The greater
    /// of this and [`ChunkPlan::split_distance`](super::ChunkPlan::split_distance) counts.
    pub fn split_distance(&self) -> f32 {
        self.split_distance
    }

    /// Sets [`split_distance`](Self::split_distance), for a source that learns how rough a chunk
    /// is only by building it.
    pub fn set_split_distance(&mut self, metres: f32) {
        self.split_distance = metres;
    }

    /// The instances, grouped by model.
    pub fn props(&self) -> &[Props] {
        &self.props
    }

    /// The distances on the map between which vertices move to their morph targets, before
    /// [`Streamer::morph_scale`](super::Streamer::morph_scale) multiplies them. `None`: they stay.
    pub fn morph_range(&self) -> Option<[f32; 2]> {
        self.fitted_morph_range.or(self.morph_range)
    }

    /// Stretches the morph to a `parent_split` that a build raised. And since its children morph to
    /// it as it is unmorphed, puts off the start until none of it can be near enough to split.
    pub(crate) fn fit_morph(&mut self, parent_split: Option<f32>, diagonal: f32) {
        /// The least share of its end that a morph takes.
        const SHORTEST: f32 = 0.02;
        let Some([start, end]) = self.morph_range.filter(|[_, end]| *end > 0.0) else { return };
        let [start, end] = parent_split.map_or([start, end], |split| [start / end * split, split]);
        let unsplit = if self.split_distance > 0.0 { self.split_distance + diagonal } else { 0.0 };
        self.fitted_morph_range = Some([start.max(unsplit.min(end * (1.0 - SHORTEST))), end]);
    }

    /// Sets [`morph_range`](Self::morph_range). It should end at the parent's planned split
    /// distance. If the parent's build raises that, a streamer stretches the range to match.
    pub fn set_morph_range(&mut self, range: Option<[f32; 2]>) {
        (self.morph_range, self.fitted_morph_range) = (range, None);
    }

    /// The bytes to upload, not counting what chunks share.
    pub fn bytes(&self) -> usize {
        let instances = self.props.iter().map(|props| size_of_val(&props.instances[..]));
        let compact = self.compact_mesh().map(CompactMesh::bytes);
        self.meshes.iter().map(Mesh::bytes).chain(compact).chain(instances).sum()
    }

    /// Adds an empty mesh to fill.
    pub fn add_mesh(&mut self) -> &mut Mesh {
        let mesh = self.add_used_mesh();
        mesh.clear();
        mesh
    }

    /// Adds a mesh that may still have its old positions, normals and morphs, for a builder that
    /// overwrites them all and so need not fill them with zeros first.
    pub(crate) fn add_used_mesh(&mut self) -> &mut Mesh {
        self.vouched_bounds = None;
        let index = self.meshes.len();
        self.meshes.push(self.spare_meshes.pop().unwrap_or_default());
        &mut self.meshes[index]
    }

    /// Places a copy of `model`.
    pub fn add_instance(&mut self, model: &SharedModel, instance: Instance) {
        let index = self.props.iter().rposition(|props| props.model.id() == model.id());
        let index = index.unwrap_or_else(|| {
            let instances = self.spare_instances.pop().unwrap_or_default();
            self.props.push(Props { model: model.clone(), instances });
            self.props.len() - 1
        });
        self.props[index].instances.push(instance);
    }

    /// Empties it and keeps the memory.
    pub fn clear(&mut self) {
        (self.origin, self.part, self.morph_range, self.vouched_bounds) = Default::default();
        (self.has_compact_mesh, self.fitted_morph_range, self.split_distance) = Default::default();
        // Reversed, so that the first mesh of the next chunk gets the first mesh's buffers.
        for mut mesh in self.meshes.drain(..).rev() {
            mesh.clear_extras();
            self.spare_meshes.push(mesh);
        }
        for Props { mut instances, .. } in self.props.drain(..).rev() {
            instances.clear();
            self.spare_instances.push(instances);
        }
    }

    /// Spares the meshes added so far the pass that [`Self::finish`] would make over them.
    pub(crate) fn vouch(&mut self, mesh_bounds: [[f32; 3]; 2]) {
        self.vouched_bounds = Some(mesh_bounds);
    }

    /// Checks what a source built, drops its empty meshes, and gives the box around it.
    pub(crate) fn finish(&mut self) -> Result<[[f32; 3]; 2]> {
        use glam::Vec3;
        if !self.origin.iter().all(|coordinate| coordinate.abs() < 2.0 * WORLD_LIMIT) {
            return Err(Error::invalid(
                "origin",
                format_args!("is {:?}, outside the world", self.origin),
            ));
        }
        check_range("split_distance", self.split_distance, 0.0..=f32::INFINITY)?;
        let (mut low, mut high) = (Vec3::INFINITY, Vec3::NEG_INFINITY);
        let mut include = |[min, max]: [Vec3; 2]| (low, high) = (low.min(min), high.max(max));
        if let Some(bounds) = self.vouched_bounds {
            include(bounds.map(Vec3::from));
        } else {
            for mut empty in self.meshes.extract_if(.., |mesh| mesh.indices.is_empty()) {
                empty.clear();
                self.spare_meshes.push(empty);
            }
            for mesh in &self.meshes {
                mesh.validate()?;
                mesh.bounds().into_iter().for_each(|bounds| include(bounds.map(Vec3::from)));
            }
        }
        for props in &self.props {
            for instance in &props.instances {
                let values: [f32; 12] = bytemuck::cast(*instance);
                if !values.iter().all(|value| value.is_finite()) {
                    return Err(Error::invalid("instances", "holds NaN or an infinite value"));
                }
                let (center, radius) =
                    (Vec3::from(instance.position), props.model.radius() * instance.scale.abs());
                include([center - radius, center + radius]);
            }
        }
        Ok(if low.x <= high.x { [low.into(), high.into()] } else { [[0.0; 3]; 2] })
    }

    /// Gives back the memory that its meshes do not use.
    pub(crate) fn shrink(&mut self) {
        self.spare_meshes.clear();
        self.meshes.iter_mut().for_each(Mesh::shrink);
    }

    /// The memory it occupies, used or not.
    pub(crate) fn capacity_bytes(&self) -> usize {
        let meshes = self.meshes.iter().chain(&self.spare_meshes).map(Mesh::capacity_bytes);
        let lists = self.props.iter().map(|props| &props.instances).chain(&self.spare_instances);
        let lists = lists.map(|list| list.capacity() * size_of::<Instance>());
        meshes.chain(lists).sum::<usize>() + self.compact_mesh.capacity_bytes()
    }
}

impl PartialEq for ChunkData {
    fn eq(&self, other: &Self) -> bool {
        (self.origin, self.part, self.morph_range) == (other.origin, other.part, other.morph_range)
            && self.meshes == other.meshes
            && self.compact_mesh() == other.compact_mesh()
            && self.split_distance == other.split_distance
            && self.props == other.props
    }
}
