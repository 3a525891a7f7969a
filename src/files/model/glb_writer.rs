//! Writes binary glTF 2.0, with the textures inside and the meshes of props shared.

use std::io;

use glam::{DVec3, Vec3};
use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use super::repair::unit_tangent;
use super::scene::{Object, Scene};
use crate::files::picture::encode_png;
use crate::mesh::{Material, Mesh, Transparency};

/// Metres out to which an `f32` holds a vertex to a millimetre. Farther objects are placed by
/// their node instead.
const NEAR_ORIGIN: f64 = 16_384.0;

const VERTEX_DATA: u32 = 34_962;
const INDEX_DATA: u32 = 34_963;
const UNSIGNED_SHORT: u32 = 5123;
const UNSIGNED_INT: u32 = 5125;
const FLOAT: u32 = 5126;

#[derive(Default)]
struct Writer {
    binary: Vec<u8>,
    views: Vec<Value>,
    accessors: Vec<Value>,
    meshes: Vec<Value>,
    shared_geometry: FxHashMap<*const Mesh, Value>,
    shared_meshes: FxHashMap<Vec<(*const Mesh, usize)>, usize>,
    shared_indices: FxHashMap<u64, usize>,
}

pub(super) fn write(scene: &Scene, file: impl io::Write) -> io::Result<()> {
    let mut writer = Writer::default();
    let nodes: Vec<_> = scene.objects.iter().map(|object| writer.node(scene, object)).collect();
    let mut images = Vec::new();
    for texture in &scene.textures {
        let view = writer.view(&encode_png(texture)?, None);
        images.push(json!({ "bufferView": view, "mimeType": "image/png" }));
    }
    let materials = scene.materials.iter().map(|material| describe(scene, material));
    let mut root = json!({
        "asset": { "version": "2.0", "generator": "Yonder" },
        "scene": 0,
        "scenes": [{ "nodes": Vec::from_iter(0..nodes.len()) }],
        "buffers": [{ "byteLength": writer.binary.len() }],
    });
    root["nodes"] = nodes.into();
    root["meshes"] = writer.meshes.into();
    root["materials"] = materials.collect();
    root["accessors"] = writer.accessors.into();
    root["bufferViews"] = writer.views.into();
    // glTF forbids empty lists.
    if !images.is_empty() {
        root["textures"] = (0..images.len()).map(|image| json!({ "source": image })).collect();
        root["images"] = images.into();
    }
    let json = serde_json::to_vec(&root)?;
    let padded = json.len().next_multiple_of(4) + writer.binary.len().next_multiple_of(4);
    let length = u32::try_from(28 + padded)
        .map_err(|_| io::Error::other("a GLB file cannot hold more than 4 GiB"))?;
    let glb = gltf::Glb {
        header: gltf::binary::Header { magic: *b"glTF", version: 2, length },
        json: json.into(),
        bin: Some(writer.binary.into()),
    };
    glb.to_writer(file).map_err(io::Error::other)
}

fn describe(scene: &Scene, material: &Material) -> Value {
    let mut entry = json!({
        "name": material.name,
        "pbrMetallicRoughness": {
            "baseColorFactor": material.color,
            "metallicFactor": material.metallic,
            "roughnessFactor": material.roughness,
        },
        "emissiveFactor": material.emissive,
        "doubleSided": material.double_sided,
        "alphaMode": match material.transparency {
            Transparency::Opaque => "OPAQUE",
            Transparency::Cutout => "MASK",
            Transparency::Blend => "BLEND",
        },
    });
    if let Some(index) = scene.texture_slot(material) {
        entry["pbrMetallicRoughness"]["baseColorTexture"] = json!({ "index": index });
        if material.emissive != [0.0; 3] {
            entry["emissiveTexture"] = json!({ "index": index });
        }
    }
    entry
}

impl Writer {
    fn node(&mut self, scene: &Scene, object: &Object) -> Value {
        let mut node = json!({ "name": object.part.name() });
        let mut shift = object.position;
        if object.instance.is_some() || shift.abs().max_element() > NEAR_ORIGIN {
            node["translation"] = json!(std::mem::take(&mut shift).to_array());
        }
        let Some((rotation, scale)) = object.instance else {
            node["mesh"] = self.mesh(scene, object, shift).into();
            return node;
        };
        node["rotation"] = json!(rotation.to_array());
        node["scale"] = json!([scale, scale, scale]);
        let key =
            object.meshes.iter().map(|&(mesh, material)| (std::ptr::from_ref(mesh), material));
        let key: Vec<_> = key.collect();
        let known = self.shared_meshes.get(&key).copied();
        let mesh = known.unwrap_or_else(|| self.mesh(scene, object, shift));
        self.shared_meshes.insert(key, mesh);
        node["mesh"] = mesh.into();
        node
    }

    fn mesh(&mut self, scene: &Scene, object: &Object, shift: DVec3) -> usize {
        let mut primitives = Vec::new();
        for &(mesh, material) in &object.meshes {
            let key = std::ptr::from_ref(mesh);
            let textured = scene.materials[material].texture.is_some();
            let known = self.shared_geometry.get(&key).cloned();
            let mut primitive = known.unwrap_or_else(|| self.geometry(mesh, shift, textured));
            if object.instance.is_some() {
                self.shared_geometry.insert(key, primitive.clone());
            }
            primitive["material"] = material.into();
            primitives.push(primitive);
        }
        self.meshes.push(json!({ "primitives": primitives }));
        self.meshes.len() - 1
    }

    fn geometry(&mut self, mesh: &Mesh, shift: DVec3, textured: bool) -> Value {
        let moved = |&position: &[f32; 3]| (Vec3::from(position).as_dvec3() + shift).as_vec3();
        let positions = self.attribute(mesh.positions.iter().map(|p| moved(p).to_array()));
        // Rounding keeps order, so the moved box is exactly the box of the moved positions.
        let [low, high] = mesh.bounds().unwrap_or_default().map(|corner| moved(&corner).to_array());
        self.accessors[positions]["min"] = json!(low);
        self.accessors[positions]["max"] = json!(high);
        let unit = |&normal: &[f32; 3]| Vec3::from(normal).normalize_or(Vec3::Y).to_array();
        let normals = self.attribute(mesh.normals.iter().map(unit));
        let mut attributes = json!({ "POSITION": positions, "NORMAL": normals });
        if textured || !mesh.uvs.is_empty() {
            let uvs =
                (0..mesh.positions.len()).map(|i| mesh.uvs.get(i).copied().unwrap_or_default());
            attributes["TEXCOORD_0"] = self.attribute(uvs).into();
        }
        if !mesh.colors.is_empty() {
            let colors = mesh.colors.iter().map(|color| color.map(|c| c.clamp(0.0, 1.0)));
            attributes["COLOR_0"] = self.attribute(colors).into();
        }
        if !mesh.tangents.is_empty() {
            let tangents = mesh.tangents.iter().zip(&mesh.normals);
            attributes["TANGENT"] =
                self.attribute(tangents.map(|(&t, &n)| unit_tangent(t, n))).into();
        }
        json!({ "attributes": attributes, "indices": self.indices(mesh) })
    }

    fn indices(&mut self, mesh: &Mesh) -> usize {
        let id = mesh.indices.shared_id();
        if let Some(&accessor) = id.and_then(|id| self.shared_indices.get(&id)) {
            return accessor;
        }
        let (kind, width) = match mesh.indices.as_u16() {
            Some(_) => (UNSIGNED_SHORT, 2),
            None => (UNSIGNED_INT, 4),
        };
        let bytes = mesh.indices.iter().flat_map(|i| i.to_le_bytes().into_iter().take(width));
        let view = self.view(&bytes.collect::<Vec<_>>(), Some(INDEX_DATA));
        let accessor = self.accessor(view, kind, mesh.indices.len(), "SCALAR");
        self.shared_indices.extend(id.map(|id| (id, accessor)));
        accessor
    }

    fn attribute<const N: usize>(
        &mut self,
        values: impl ExactSizeIterator<Item = [f32; N]>,
    ) -> usize {
        let count = values.len();
        let bytes: Vec<_> = values.flatten().flat_map(f32::to_le_bytes).collect();
        let view = self.view(&bytes, Some(VERTEX_DATA));
        self.accessor(view, FLOAT, count, &format!("VEC{N}"))
    }

    fn accessor(&mut self, view: usize, kind: u32, count: usize, shape: &str) -> usize {
        self.accessors.push(
            json!({ "bufferView": view, "componentType": kind, "count": count, "type": shape }),
        );
        self.accessors.len() - 1
    }

    fn view(&mut self, bytes: &[u8], target: Option<u32>) -> usize {
        let offset = self.binary.len().next_multiple_of(4);
        self.binary.resize(offset, 0);
        self.binary.extend_from_slice(bytes);
        let mut view = json!({ "buffer": 0, "byteOffset": offset, "byteLength": bytes.len() });
        if let Some(target) = target {
            view["target"] = target.into();
        }
        self.views.push(view);
        self.views.len() - 1
    }
}
