//! Turns an OBJ file's polygons into one triangle mesh per material.

use std::path::Path;

use glam::{DVec2, DVec3};
use rustc_hash::FxHashMap;

use super::obj_material::{Library, linear_from_srgb};
use super::obj_syntax::{Corner, Obj};
use super::repair::mend_normals;
use crate::error::Result;
use crate::mesh::{Mesh, Model};

pub(super) fn build(path: &Path, obj: &Obj) -> Result<Model> {
    let mut library = Library::read(path, &obj.libraries);
    let mut meshes: Vec<Mesh> = Vec::new();
    let mut mesh_of_name = FxHashMap::default();
    let mut vertex_of = FxHashMap::default();
    let (mut vertices, mut points, mut triangles) = (Vec::new(), Vec::new(), Vec::new());
    for (number, face) in obj.faces.iter().enumerate() {
        let name = obj.material_names[face.material].as_str();
        let slot = *mesh_of_name.entry(name).or_insert_with(|| {
            meshes.push(Mesh { material: Some(library.material(name)), ..Mesh::default() });
            meshes.len() - 1
        });
        let mesh = &mut meshes[slot];
        vertices.clear();
        points.clear();
        for &corner in &obj.corners[face.corners.clone()] {
            // A corner with no normal is shared only within its smoothing group.
            let sharing = match (corner.normal, face.group) {
                (Some(_), _) => (0, 0),
                (None, 0) => (0, number),
                (None, group) => (group, 0),
            };
            let vertex = vertex_of.entry((slot, corner, sharing));
            vertices.push(*vertex.or_insert_with(|| add_vertex(mesh, obj, corner)));
            points.push(DVec3::from(obj.positions[corner.position as usize]));
        }
        triangulate(&points, &mut triangles);
        mesh.indices.extend(triangles.iter().map(|t| t.map(|corner| vertices[corner])));
    }
    meshes.iter_mut().for_each(mend_normals);
    Ok(Model { meshes })
}

fn add_vertex(mesh: &mut Mesh, obj: &Obj, corner: Corner) -> u32 {
    let place = corner.position as usize;
    mesh.positions.push(obj.positions[place].map(|c| c as f32));
    mesh.normals.push(corner.normal.map_or([0.0; 3], |i| obj.normals[i as usize]));
    if !obj.uvs.is_empty() {
        mesh.uvs.push(corner.uv.map_or([0.0; 2], |i| obj.uvs[i as usize]));
    }
    if !obj.colors.is_empty() {
        let [red, green, blue] = obj.colors.get(place).unwrap_or(&[1.0; 3]).map(linear_from_srgb);
        mesh.colors.push([red, green, blue, 1.0]);
    }
    mesh.positions.len() as u32 - 1
}

/// Cuts a polygon into triangles: a fan where that covers it, and by ear clipping otherwise.
fn triangulate(points: &[DVec3], triangles: &mut Vec<[usize; 3]>) {
    let area = |[a, b, c]: [usize; 3]| (points[b] - points[a]).cross(points[c] - points[a]);
    triangles.clear();
    triangles.extend((2..points.len()).map(|last| [0, last - 1, last]));
    let normal: DVec3 = triangles.iter().map(|&triangle| area(triangle)).sum();
    let faces_forward = |triangle| area(triangle).dot(normal) >= 0.0;
    if triangles.iter().all(|&triangle| faces_forward(triangle)) {
        return;
    }
    let (across, along) = normal.normalize_or(DVec3::Y).any_orthonormal_pair();
    let flat = points.iter().map(|&point| point - points[0]);
    let flat = flat.map(|point| DVec2::new(point.dot(across), point.dot(along)).to_array());
    let mut corners: Vec<usize> = Vec::new();
    earcut::Earcut::new().earcut(flat, &[], &mut corners);
    triangles.clear();
    for &[a, b, c] in corners.as_chunks().0 {
        triangles.push(if faces_forward([a, b, c]) { [a, b, c] } else { [a, c, b] });
    }
}
