//! Cuts a mesh at planes across Z, so that it has vertices enough to bend.
//!
//! Each triangle is walked from its lowest corner to its highest, as a rasteriser would. A cut
//! depends only on the two ends of its edge, so neighbouring triangles agree bit for bit.

use glam::Vec3;
use rustc_hash::FxHashMap;

use crate::mesh::{Indices, Mesh};

/// The same surface with no triangle crossing any of `planes`, which are ascending values of Z.
///
/// The original vertices keep their numbers; the new ones lie exactly on their plane, with every
/// attribute interpolated. `mesh` must pass [`Mesh::validate`].
pub(crate) fn slice(mesh: &Mesh, planes: &[f32]) -> Mesh {
    let mut slicer = Slicer {
        out: Mesh { indices: Indices::default(), morphs: Vec::new(), ..mesh.clone() },
        planes,
        cuts: FxHashMap::default(),
    };
    for triangle in mesh.indices.triangles() {
        slicer.add(triangle);
    }
    slicer.out
}

/// The planes that divide `start..end` into `parts` equal slabs.
pub(crate) fn even_planes(start: f32, end: f32, parts: usize) -> Vec<f32> {
    (1..parts).map(|index| start + (end - start) * (index as f32 / parts as f32)).collect()
}

struct Slicer<'a> {
    out: Mesh,
    planes: &'a [f32],
    /// The vertex where an edge, lower end first, meets a plane.
    cuts: FxHashMap<(u32, u32, u32), u32>,
}

impl Slicer<'_> {
    fn z(&self, vertex: u32) -> f32 {
        self.out.positions[vertex as usize][2]
    }

    fn add(&mut self, triangle: [u32; 3]) {
        let depths = triangle.map(|vertex| self.z(vertex));
        let lowest = depths.into_iter().fold(f32::INFINITY, f32::min);
        let highest = depths.into_iter().fold(f32::NEG_INFINITY, f32::max);
        let first = self.planes.partition_point(|&plane| plane <= lowest);
        let last = self.planes.partition_point(|&plane| plane < highest);
        if first >= last {
            return self.out.indices.push(triangle);
        }
        let mut near = lowest;
        for far in self.planes[first..last].iter().copied().chain([highest]) {
            if far > near {
                self.add_slab(triangle, near, far);
            }
            near = far;
        }
    }

    /// Adds the part of a triangle between two planes: a convex polygon of up to five corners.
    fn add_slab(&mut self, triangle: [u32; 3], near: f32, far: f32) {
        let (mut corners, mut count) = ([0; 6], 0);
        for edge in 0..3 {
            let (from, to) = (triangle[edge], triangle[(edge + 1) % 3]);
            let (start, end) = (self.z(from), self.z(to));
            if (near..=far).contains(&start) {
                corners[count] = from;
                count += 1;
            }
            let (ends, order) =
                if start < end { ([from, to], [near, far]) } else { ([to, from], [far, near]) };
            for plane in order {
                if start.min(end) < plane && plane < start.max(end) {
                    corners[count] = self.cut(ends, plane);
                    count += 1;
                }
            }
        }
        for index in 2..count {
            self.out.indices.push([corners[0], corners[index - 1], corners[index]]);
        }
    }

    fn cut(&mut self, [low, high]: [u32; 2], plane: f32) -> u32 {
        let share = (plane - self.z(low)) / (self.z(high) - self.z(low));
        let out = &mut self.out;
        *self
            .cuts
            .entry((low, high, plane.to_bits()))
            .or_insert_with(|| add_between(out, [low as usize, high as usize], share, plane))
    }
}

fn add_between(mesh: &mut Mesh, ends: [usize; 2], share: f32, plane: f32) -> u32 {
    fn blend<const N: usize>(values: &[[f32; N]], [a, b]: [usize; 2], share: f32) -> [f32; N] {
        std::array::from_fn(|axis| values[a][axis] + (values[b][axis] - values[a][axis]) * share)
    }
    let [x, y, _] = blend(&mesh.positions, ends, share);
    mesh.positions.push([x, y, plane]);
    let normal = Vec3::from(blend(&mesh.normals, ends, share));
    let normal = normal.normalize_or(mesh.normals[ends[0]].into());
    mesh.normals.push(normal.into());
    if !mesh.uvs.is_empty() {
        mesh.uvs.push(blend(&mesh.uvs, ends, share));
    }
    if !mesh.colors.is_empty() {
        mesh.colors.push(blend(&mesh.colors, ends, share));
    }
    if !mesh.tangents.is_empty() {
        let [x, y, z, _] = blend(&mesh.tangents, ends, share);
        let [old_x, old_y, old_z, handedness] = mesh.tangents[ends[0]];
        let tangent = Vec3::new(x, y, z).normalize_or(Vec3::new(old_x, old_y, old_z));
        mesh.tangents.push([tangent.x, tangent.y, tangent.z, handedness]);
    }
    mesh.positions.len() as u32 - 1
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn slicing_keeps_area_winding_and_attributes() {
        let positions = vec![[0.0, 0.0, 0.0], [-1.0, 0.0, 4.5], [3.0, 0.0, 10.0], [4.0, 0.0, 2.0]];
        let mesh = Mesh {
            normals: vec![[0.0, 1.0, 0.0]; 4],
            uvs: positions.iter().map(|at| [at[0], at[2] / 2.0]).collect(),
            indices: [[0, 1, 2], [0, 2, 3]].into_iter().collect(),
            positions,
            ..Mesh::default()
        };
        let sliced = slice(&mesh, &even_planes(0.0, 10.0, 5));
        sliced.validate().unwrap();
        let mut area = 0.0;
        for triangle in sliced.indices.triangles() {
            let [a, b, c] = triangle.map(|index| Vec3::from(sliced.positions[index as usize]));
            let facing = (b - a).cross(c - a).y / 2.0;
            assert!(facing > 0.0);
            let slab = ((a.z + b.z + c.z) / 6.0).floor() * 2.0;
            assert!([a, b, c].iter().all(|at| (slab..=slab + 2.0).contains(&at.z)));
            area += facing;
        }
        assert!((area - (11.75 + 17.0)).abs() < 1e-4, "{area}");
        for (at, uv) in sliced.positions.iter().zip(&sliced.uvs) {
            assert!((uv[0] - at[0]).abs() + (uv[1] - at[2] / 2.0).abs() < 1e-5);
        }
    }
}
