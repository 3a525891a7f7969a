//! A triangle mesh, one array per attribute.

use std::sync::Arc;

use super::{Indices, Material};
use crate::error::{Error, Result};

/// Triangles of one material. Each optional attribute is empty, or has one entry per position.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Mesh {
    /// Metres, relative to the chunk's or model's origin.
    pub positions: Vec<[f32; 3]>,
    /// Unit normals, one per position.
    pub normals: Vec<[f32; 3]>,
    /// Optional texture coordinates; (0, 0) is the image's top left, as in glTF.
    pub uvs: Vec<[f32; 2]>,
    /// Optional linear RGBA, multiplied with the material's colour.
    pub colors: Vec<[f32; 4]>,
    /// Optional unit tangents; the bitangent is `w * cross(normal, tangent)`.
    pub tangents: Vec<[f32; 4]>,
    /// Optional morph targets, which terrain has.
    pub morphs: Vec<Morph>,
    /// The triangles.
    pub indices: Indices,
    /// How it looks. Terrain has none: the host shades it by slope and height.
    pub material: Option<Arc<Material>>,
}

/// Where a terrain vertex lies on the next coarser level of detail.
#[derive(Debug, Clone, Copy, Default, PartialEq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Morph {
    /// The position's Y there; X and Z do not move.
    pub height: f32,
    /// X and Z of the normal there, times 32,767. Its Y is positive.
    pub normal_xz: [i16; 2],
}

impl Mesh {
    /// The number of triangles.
    pub fn triangle_count(&self) -> usize {
        self.indices.len() / 3
    }

    /// The lowest and highest corner of a box around the positions, or `None` if there are none.
    pub fn bounds(&self) -> Option<[[f32; 3]; 2]> {
        super::model::bounds_of(self.positions.iter().copied())
    }

    /// The bytes to upload, not counting shared indices or the material.
    pub fn bytes(&self) -> usize {
        self.attribute_sizes().iter().map(|(len, _, size)| len * size).sum::<usize>()
            + self.indices.own_bytes()
    }

    /// Empties the mesh and keeps the memory.
    pub fn clear(&mut self) {
        self.positions.clear();
        self.normals.clear();
        self.morphs.clear();
        self.clear_extras();
    }

    /// Empties all but the arrays that terrain has.
    pub(crate) fn clear_extras(&mut self) {
        self.uvs.clear();
        self.colors.clear();
        self.tangents.clear();
        self.indices.clear();
        self.material = None;
    }

    /// Checks that the attributes agree in length, are finite, and cover every index.
    pub fn validate(&self) -> Result<()> {
        let count = self.positions.len();
        let names = ["positions", "normals", "uvs", "colors", "tangents", "morphs"];
        for (name, (len, ..)) in names.into_iter().zip(self.attribute_sizes()) {
            if len != count && (len != 0 || name == "normals") {
                return Err(Error::invalid(
                    name,
                    format_args!("has {len} entries for {count} positions"),
                ));
            }
        }
        let values = [
            self.positions.as_flattened(),
            self.normals.as_flattened(),
            self.uvs.as_flattened(),
            self.colors.as_flattened(),
            self.tangents.as_flattened(),
        ];
        for (name, values) in names.into_iter().zip(values) {
            // No early exit, so that the loop vectorises.
            if !values.iter().fold(true, |finite, value| finite & value.is_finite()) {
                return Err(Error::invalid(name, "holds NaN or an infinite value"));
            }
        }
        if !self.morphs.iter().fold(true, |finite, morph| finite & morph.height.is_finite()) {
            return Err(Error::invalid("morphs", "holds NaN or an infinite value"));
        }
        match self.indices.iter().max() {
            Some(index) if index as usize >= count => {
                Err(Error::invalid("indices", format_args!("names vertex {index} of only {count}")))
            }
            _ => Ok(()),
        }
    }

    /// Adds `part`. An attribute that only one of them has gets a neutral value in the other.
    pub(crate) fn append(&mut self, part: &Self) {
        fn join<T: Copy>(all: &mut Vec<T>, more: &[T], [before, after]: [usize; 2], neutral: T) {
            if !(all.is_empty() && more.is_empty()) {
                all.resize(before, neutral);
                all.extend_from_slice(more);
                all.resize(after, neutral);
            }
        }
        let first = self.positions.len();
        let counts = [first, first + part.positions.len()];
        self.positions.extend_from_slice(&part.positions);
        self.normals.extend_from_slice(&part.normals);
        join(&mut self.uvs, &part.uvs, counts, [0.0; 2]);
        join(&mut self.colors, &part.colors, counts, [1.0; 4]);
        join(&mut self.tangents, &part.tangents, counts, [0.0; 4]);
        let triangles = part.indices.triangles();
        self.indices.extend(triangles.map(|triangle| triangle.map(|index| index + first as u32)));
    }

    pub(crate) fn shrink(&mut self) {
        self.positions.shrink_to_fit();
        self.normals.shrink_to_fit();
        self.uvs.shrink_to_fit();
        self.colors.shrink_to_fit();
        self.tangents.shrink_to_fit();
        self.indices.shrink();
    }

    pub(crate) fn capacity_bytes(&self) -> usize {
        self.attribute_sizes().iter().map(|(_, capacity, size)| capacity * size).sum::<usize>()
            + self.indices.capacity_bytes()
    }

    /// Length, capacity and entry size of each attribute.
    fn attribute_sizes(&self) -> [(usize, usize, usize); 6] {
        fn sizes<T>(values: &Vec<T>) -> (usize, usize, usize) {
            (values.len(), values.capacity(), size_of::<T>())
        }
        [
            sizes(&self.positions),
            sizes(&self.normals),
            sizes(&self.uvs),
            sizes(&self.colors),
            sizes(&self.tangents),
            sizes(&self.morphs),
        ]
    }
}
