//! Models in and out: glTF, GLB and OBJ.

mod glb_writer;
mod gltf_data;
mod gltf_material;
mod gltf_scene;
mod obj_material;
mod obj_mesh;
mod obj_syntax;
mod obj_writer;
mod repair;
mod scene;

use std::path::Path;

use super::input::{MIB, extension, fault, in_file, read_bytes};
use super::output::Staged;
use super::text::decode;
use crate::error::Result;
use crate::mesh::Model;
use crate::stream::ChunkData;
pub(super) use obj_syntax::Obj;
use scene::Scene;

/// The largest model file, and the most that a glTF file's buffers may hold together.
const MAX_BYTES: u64 = 512 * MIB;
/// The most triangles in a model, counting each copy that a node places.
pub(super) const MAX_TRIANGLES: usize = 10_000_000;
/// The most vertices in a model, counted the same way.
const MAX_VERTICES: usize = 20_000_000;

/// Reads a `.glb`, `.gltf` or `.obj` file, with its colour textures, as one mesh per material.
///
/// Node transforms are applied, and missing normals are made. A missing texture or `.mtl` is a
/// warning through the `log` crate. The limits are 512 MiB and ten million triangles.
pub fn read_model(path: impl AsRef<Path>) -> Result<Model> {
    let path = path.as_ref();
    in_file(path, || {
        let bytes = read_bytes(path, MAX_BYTES)?;
        checked(match extension(path).as_str() {
            "glb" | "gltf" => gltf_scene::read(path, &bytes)?,
            "obj" => obj_mesh::build(path, &Obj::parse(&decode(&bytes)?.0)?)?,
            _ => return Err(fault("is not a model: it must end in .glb, .gltf or .obj")),
        })
    })
}

/// Reads what [`encode_glb`] made of the model at `path`.
pub(super) fn decode_glb(path: &Path, bytes: &[u8]) -> Result<Model> {
    in_file(path, || checked(gltf_scene::read(path, bytes)?))
}

pub(super) fn encode_glb(model: &Model) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    glb_writer::write(&Scene::of_model(model), &mut bytes).map_err(fault)?;
    Ok(bytes)
}

fn checked(mut model: Model) -> Result<Model> {
    model.meshes.retain(|mesh| !mesh.indices.is_empty());
    if model.meshes.is_empty() {
        return Err(fault("has no triangles; if it should, the file may be cut short"));
    }
    model.validate().map_err(fault)?;
    Ok(model)
}

/// Writes a `.glb` or `.obj` file, whole or not at all.
///
/// A GLB holds its textures. An OBJ has a `.mtl` and PNG files beside it, named after it.
pub fn write_model(path: impl AsRef<Path>, model: &Model) -> Result<()> {
    write(path.as_ref(), &Scene::of_model(model))
}

/// Writes chunks and their props as [`write_model`] does, with `origin` moved to (0, 0, 0).
pub fn write_chunks<'a>(
    path: impl AsRef<Path>,
    chunks: impl IntoIterator<Item = &'a ChunkData>,
    origin: impl Into<[f64; 3]>,
) -> Result<()> {
    let origin = crate::error::check_point("origin", origin.into())?;
    write(path.as_ref(), &Scene::of_chunks(chunks, origin.into()))
}

fn write(path: &Path, scene: &Scene) -> Result<()> {
    in_file(path, || scene.validate())?;
    match extension(path).as_str() {
        "glb" => Staged::new(path, |file| glb_writer::write(scene, file))?.commit(),
        "obj" => obj_writer::write(path, scene),
        _ => Err(fault("must end in .glb or .obj").context(path.display())),
    }
}
