//! Flattens a glTF scene: every node's primitives, moved into place and merged by material.

use std::collections::BTreeMap;
use std::path::Path;

use glam::{DMat3, DMat4, DQuat, DVec2, DVec3, Mat4, Vec3};
use gltf::json::mesh::{Mode, Primitive, Semantic};
use gltf::json::validation::Checked;
use gltf::json::{Index, Node};

use super::gltf_data::{Gltf, size};
use super::gltf_material::{Look, Looks};
use super::repair::{faceted, mend_normals, unit_tangent};
use super::{MAX_TRIANGLES, MAX_VERTICES};
use crate::error::Result;
use crate::files::input::{check_limit, fault};
use crate::mesh::{Mesh, Model};

const MAX_NODE_DEPTH: usize = 256;
const MAX_PRIMITIVES: usize = 1_000_000;

pub(super) fn read(path: &Path, bytes: &[u8]) -> Result<Model> {
    let gltf = Gltf::parse(path, bytes)?;
    let placed = placed_primitives(&gltf)?;
    check_size(&gltf, &placed)?;
    let mut looks = Looks::default();
    let mut meshes = BTreeMap::<_, Mesh>::new();
    for (primitive, transform) in placed {
        let look = looks.get(&gltf, primitive.material)?;
        if let Some(part) = decode(&gltf, primitive, &look, transform)? {
            let mesh = meshes.entry(primitive.material.map(|index| index.value()));
            let mesh = mesh.or_default();
            mesh.material = Some(look.material);
            mesh.append(&part);
        }
    }
    for mesh in meshes.values_mut() {
        for (tangent, &normal) in mesh.tangents.iter_mut().zip(&mesh.normals) {
            *tangent = unit_tangent(*tangent, normal);
        }
    }
    Ok(meshes.into_values().collect())
}

/// The primitives of the default scene, or of the first, or with no scene all that there are.
fn placed_primitives<'a>(gltf: &'a Gltf) -> Result<Vec<(&'a Primitive, DMat4)>> {
    let root = &gltf.root;
    if root.nodes.is_empty() {
        let all = root.meshes.iter().flat_map(|mesh| &mesh.primitives);
        return Ok(all.map(|primitive| (primitive, DMat4::IDENTITY)).collect());
    }
    let scene = root.scene.map(|index| gltf.get(index)).transpose()?;
    let tops = match scene.or(root.scenes.first()) {
        Some(scene) => scene.nodes.clone(),
        None => {
            let mut tops: Vec<_> = (0..root.nodes.len() as u32).map(Some).collect();
            for child in root.nodes.iter().flat_map(|node| &node.children).flatten() {
                tops.get_mut(child.value()).and_then(Option::take);
            }
            tops.into_iter().flatten().map(Index::new).collect()
        }
    };
    let mut stack: Vec<_> = tops.iter().rev().map(|&i| (i, DMat4::IDENTITY, 1)).collect();
    let mut seen = vec![false; root.nodes.len()];
    let mut placed = Vec::new();
    while let Some((index, parent, depth)) = stack.pop() {
        let node = gltf.get(index)?;
        check_limit(depth, MAX_NODE_DEPTH, "levels of nodes")?;
        if std::mem::replace(&mut seen[index.value()], true) {
            return Err(fault(format_args!(
                "node {index} has two parents, or is its own ancestor"
            )));
        }
        let transform = parent * local_transform(node);
        if let Some(mesh) = node.mesh {
            let primitives = gltf.get(mesh)?.primitives.iter();
            placed.extend(primitives.map(|primitive| (primitive, transform)));
            check_limit(placed.len(), MAX_PRIMITIVES, "placed primitives")?;
        }
        let children = node.children.iter().flatten().rev();
        stack.extend(children.map(|&child| (child, transform, depth + 1)));
    }
    Ok(placed)
}

fn local_transform(node: &Node) -> DMat4 {
    if let Some(matrix) = &node.matrix {
        return Mat4::from_cols_array(matrix).as_dmat4();
    }
    let rotation = node.rotation.unwrap_or_default().0.map(f64::from);
    DMat4::from_scale_rotation_translation(
        Vec3::from(node.scale.unwrap_or([1.0; 3])).into(),
        DQuat::from_array(rotation).normalize(),
        Vec3::from(node.translation.unwrap_or_default()).into(),
    )
}

/// Holds the counts that the file states against the limits, before anything is decoded.
fn check_size(gltf: &Gltf, placed: &[(&Primitive, DMat4)]) -> Result<()> {
    let (mut vertices, mut triangles) = (0usize, 0usize);
    for (primitive, _) in placed {
        let count =
            |index| gltf.get(index).map(|accessor: &gltf::json::Accessor| size(accessor.count));
        let mut most = 0;
        for &index in primitive.attributes.values() {
            most = most.max(count(index)?);
        }
        let corners = primitive.indices.map_or(Ok(most), count)?;
        let is_list = primitive.mode == Checked::Valid(Mode::Triangles);
        vertices = vertices.saturating_add(most);
        triangles = triangles.saturating_add(if is_list { corners / 3 } else { corners });
    }
    check_limit(triangles, MAX_TRIANGLES, "triangles")?;
    check_limit(vertices, MAX_VERTICES, "vertices")
}

/// One primitive in the model's frame, or `None` if it is points or lines.
fn decode(gltf: &Gltf, primitive: &Primitive, look: &Look, to: DMat4) -> Result<Option<Mesh>> {
    let attribute = |semantic| primitive.attributes.get(&Checked::Valid(semantic)).copied();
    fn values<const N: usize>(
        gltf: &Gltf,
        index: Option<Index<gltf::json::Accessor>>,
    ) -> Result<Vec<[f32; N]>> {
        index.map_or(Ok(Vec::new()), |index| gltf.floats(index))
    }
    let (
        Checked::Valid(mode @ (Mode::Triangles | Mode::TriangleStrip | Mode::TriangleFan)),
        Some(_),
    ) = (primitive.mode, attribute(Semantic::Positions))
    else {
        return Ok(None);
    };
    let mut mesh = Mesh {
        positions: values(gltf, attribute(Semantic::Positions))?,
        normals: values(gltf, attribute(Semantic::Normals))?,
        uvs: values(gltf, attribute(Semantic::TexCoords(look.uv_set)))?,
        colors: values(gltf, attribute(Semantic::Colors(0)))?,
        tangents: values(gltf, attribute(Semantic::Tangents))?,
        ..Mesh::default()
    };
    let count = mesh.positions.len();
    let lengths = [mesh.normals.len(), mesh.uvs.len(), mesh.colors.len(), mesh.tangents.len()];
    if lengths.iter().any(|&length| length != 0 && length != count) {
        return Err(fault("has a primitive whose attributes differ in length"));
    }
    let corners = match primitive.indices {
        Some(index) => gltf.indices(index)?,
        None => (0..count as u32).collect(),
    };
    if let Some(index) = corners.iter().find(|&&index| index as usize >= count) {
        return Err(fault(format_args!("names vertex {index} of only {count}")));
    }
    let mirrored = to.determinant() < 0.0;
    let facing = |[a, b, c]: [u32; 3], flip: bool| {
        if flip == mirrored { [a, b, c] } else { [a, c, b] }
    };
    let runs = corners.windows(3);
    mesh.indices = match mode {
        Mode::TriangleStrip => {
            runs.enumerate().map(|(i, run)| facing([run[0], run[1], run[2]], i % 2 == 1)).collect()
        }
        Mode::TriangleFan => runs.map(|run| facing([corners[0], run[1], run[2]], false)).collect(),
        _ => corners.as_chunks().0.iter().map(|&t| facing(t, false)).collect(),
    };
    transform(&mut mesh, to, mirrored);
    for uv in &mut mesh.uvs {
        let moved = look.uv_transform.transform_point2(DVec2::from(uv.map(f64::from)));
        *uv = moved.as_vec2().into();
    }
    if mesh.normals.is_empty() {
        return Ok(Some(faceted(&mesh)));
    }
    mend_normals(&mut mesh);
    Ok(Some(mesh))
}

fn transform(mesh: &mut Mesh, to: DMat4, mirrored: bool) {
    let linear = DMat3::from_mat4(to);
    let sign = if mirrored { -1.0 } else { 1.0 };
    // The cofactors: the inverse transpose but for scale, and sound for a flattened node too.
    let (x, y, z) = (linear.x_axis, linear.y_axis, linear.z_axis);
    let for_normals = DMat3::from_cols(y.cross(z), z.cross(x), x.cross(y)) * sign;
    let wide = |vector: [f32; 3]| DVec3::from(vector.map(f64::from));
    for position in &mut mesh.positions {
        *position = to.transform_point3(wide(*position)).as_vec3().into();
    }
    for normal in &mut mesh.normals {
        let turned = (for_normals * wide(*normal)).normalize_or_zero();
        *normal = turned.as_vec3().into();
    }
    for tangent in &mut mesh.tangents {
        let [x, y, z, w] = *tangent;
        let turned = (linear * wide([x, y, z])).as_vec3();
        *tangent = turned.extend(w * sign as f32).into();
    }
}
