//! A terrain chunk's mesh in 12 bytes a vertex.
//!
//! X and Z follow from a vertex's number. Heights are exact, so neighbours meet as ordinary meshes
//! do. A normal never points down, so it is stored as a point on the upper half of an octahedron,
//! turned by 45° to fill the square.

use glam::Vec3;

use super::grid::{self, SIDE, VERTICES, surface_vertex};
use super::{Indices, Mesh, Morph};

/// What a packed normal's two numbers are at the horizon.
pub(crate) const HORIZON: f32 = 127.0;

/// The ground of a terrain chunk, in 12 bytes a vertex where a [`Mesh`] takes 32.
/// `docs/compact-terrain.md` has the shader.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct CompactMesh {
    pub(crate) cell: f32,
    pub(crate) vertices: Vec<CompactVertex>,
}

/// A vertex of a [`CompactMesh`].
#[derive(Debug, Clone, Copy, Default, PartialEq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct CompactVertex {
    /// Y in metres, relative to the chunk's origin.
    pub height: f32,
    /// The same on the next coarser level of detail.
    pub morph_height: f32,
    /// `[u, v]`, each from −127 to 127. The normal points along
    /// `[(u + v) / 2, 127 − max(|u|, |v|), (u − v) / 2]`, to 0.6°.
    pub normal: [i8; 2],
    /// The same on the next coarser level of detail.
    pub morph_normal: [i8; 2],
}

impl CompactMesh {
    /// Metres between neighbouring vertices.
    pub fn cell(&self) -> f32 {
        self.cell
    }

    /// 33 rows of 33 with X fastest, and then 33 for the hem of each skirt: north, south, west, east.
    pub fn vertices(&self) -> &[CompactVertex] {
        &self.vertices
    }

    /// The triangles, which are those of every terrain chunk, compact or not.
    pub fn indices(&self) -> &Indices {
        grid::indices()
    }

    /// The bytes to upload, not counting the indices.
    pub fn bytes(&self) -> usize {
        size_of_val(&self.vertices[..])
    }

    /// The ordinary mesh. Only its normals differ from one that was never compact.
    pub fn to_mesh(&self) -> Mesh {
        let mut mesh = Mesh::default();
        self.expand_into(&mut mesh);
        mesh
    }

    /// Overwrites `mesh` with [`to_mesh`](Self::to_mesh), in the memory that it has.
    pub fn expand_into(&self, mesh: &mut Mesh) {
        mesh.clear();
        let vertices = self.vertices.iter();
        mesh.positions.extend(vertices.clone().enumerate().map(|(number, vertex)| {
            let at = surface_vertex(number);
            [(at % SIDE) as f32 * self.cell, vertex.height, (at / SIDE) as f32 * self.cell]
        }));
        mesh.normals.extend(vertices.clone().map(|vertex| unpack(vertex.normal).to_array()));
        mesh.morphs.extend(vertices.map(|vertex| {
            let normal = (unpack(vertex.morph_normal) * f32::from(i16::MAX)).round();
            Morph { height: vertex.morph_height, normal_xz: [normal.x as i16, normal.z as i16] }
        }));
        if self.vertices.len() == VERTICES {
            grid::share_indices(&mut mesh.indices);
        }
    }

    pub(crate) fn capacity_bytes(&self) -> usize {
        self.vertices.capacity() * size_of::<CompactVertex>()
    }
}

fn unpack(normal: [i8; 2]) -> Vec3 {
    let [u, v] = normal.map(f32::from);
    Vec3::new((u + v) / 2.0, HORIZON - u.abs().max(v.abs()), (u - v) / 2.0).normalize()
}
