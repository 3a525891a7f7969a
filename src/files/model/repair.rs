//! Fills in what model files leave out: normals, and attributes that only some parts have.

use glam::{DVec3, Vec3};

use crate::mesh::Mesh;

/// Twice the triangle's area, along its normal.
pub(super) fn area_vector(corners: [[f32; 3]; 3]) -> DVec3 {
    let [a, b, c] = corners.map(|corner| Vec3::from(corner).as_dvec3());
    (b - a).cross(c - a)
}

/// Scales normals to unit length. One that is zero or NaN takes the mean of its triangles'.
pub(super) fn mend_normals(mesh: &mut Mesh) {
    let unit = |normal: [f32; 3]| Vec3::from(normal).as_dvec3().try_normalize();
    let mut sums = Vec::new();
    if mesh.normals.iter().any(|&normal| unit(normal).is_none()) {
        sums.resize(mesh.positions.len(), DVec3::ZERO);
        for triangle in mesh.indices.triangles() {
            let area = area_vector(triangle.map(|index| mesh.positions[index as usize]));
            triangle.iter().for_each(|&i| sums[i as usize] += area);
        }
    }
    for (index, normal) in mesh.normals.iter_mut().enumerate() {
        let mended = unit(*normal).unwrap_or_else(|| sums[index].normalize_or(DVec3::Y));
        *normal = mended.as_vec3().into();
    }
}

/// A unit tangent with a sign of ±1, whatever was given.
pub(super) fn unit_tangent([x, y, z, w]: [f32; 4], normal: [f32; 3]) -> [f32; 4] {
    let any = || Vec3::from(normal).normalize_or(Vec3::Y).any_orthonormal_vector();
    let tangent = Vec3::new(x, y, z).try_normalize().unwrap_or_else(any);
    tangent.extend(if w < 0.0 { -1.0 } else { 1.0 }).into()
}

/// The same triangles with vertices of their own, and flat normals.
pub(super) fn faceted(mesh: &Mesh) -> Mesh {
    fn spread<T: Copy>(values: &[T], mesh: &Mesh) -> Vec<T> {
        let indices = mesh.indices.iter();
        indices.filter_map(|i| values.get(i as usize).copied()).collect()
    }
    let count = mesh.triangle_count() as u32;
    let mut flat = Mesh {
        positions: spread(&mesh.positions, mesh),
        normals: vec![[0.0; 3]; mesh.indices.len()],
        uvs: spread(&mesh.uvs, mesh),
        colors: spread(&mesh.colors, mesh),
        indices: (0..count).map(|i| [3 * i, 3 * i + 1, 3 * i + 2]).collect(),
        material: mesh.material.clone(),
        ..Mesh::default()
    };
    mend_normals(&mut flat);
    flat
}
