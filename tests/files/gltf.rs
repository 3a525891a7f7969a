//! Reading glTF models.

use std::net::TcpListener;

use base64::Engine;
use glam::{Vec2, Vec3};
use serde_json::{Value, json};
use yonder::files::read_model;
use yonder::mesh::Model;

use crate::samples::{Folder, assert_says, faces, warns_of};

/// A unit square facing +Z, as a strip. Its X and Y serve as texture coordinates.
pub fn square() -> Value {
    let corners = [0f32, 0., 0., 1., 0., 0., 0., 1., 0., 1., 1., 0.].map(f32::to_le_bytes);
    let data = base64::engine::general_purpose::STANDARD.encode(corners.as_flattened());
    json!({
        "asset": { "version": "2.0" },
        "scenes": [{ "nodes": [0] }],
        "nodes": [{ "mesh": 0 }],
        "meshes": [{ "primitives": [{ "attributes": { "POSITION": 0, "TEXCOORD_0": 1 }, "mode": 5, "material": 0 }] }],
        "materials": [{ "name": "plain" }],
        "accessors": [
            { "bufferView": 0, "componentType": 5126, "count": 4, "type": "VEC3" },
            { "bufferView": 0, "componentType": 5126, "count": 4, "type": "VEC2" },
        ],
        "bufferViews": [{ "buffer": 0, "byteLength": 48, "byteStride": 12 }],
        "buffers": [{ "byteLength": 48, "uri": format!("data:application/octet-stream;base64,{data}") }],
    })
}

fn read_changed(change: impl FnOnce(&mut Value)) -> yonder::Result<Model> {
    let mut root = square();
    change(&mut root);
    read_model(Folder::new().file("model.gltf", root.to_string()))
}

fn add_texture(root: &mut Value, uri: &str, transform: Value) {
    root["images"] = json!([{ "uri": uri }]);
    root["textures"] = json!([{ "source": 0 }]);
    let texture = json!({ "index": 0, "extensions": { "KHR_texture_transform": transform } });
    root["materials"][0]["pbrMetallicRoughness"] = json!({ "baseColorTexture": texture });
}

#[test]
fn nested_and_mirrored_nodes_keep_their_fronts() {
    let model = read_changed(|root| {
        root["nodes"] = json!([
            { "translation": [10, 0, 0], "children": [1, 2] },
            { "mesh": 0 },
            { "mesh": 0, "scale": [-2, 1, 1] },
        ]);
    })
    .unwrap();
    assert_eq!(model.bounds(), Some([[8.0, 0.0, 0.0], [11.0, 1.0, 0.0]]));
    assert_eq!(faces(&model), [0.5, 0.5, 1.0, 1.0].map(|area| (Vec3::Z * area, Vec3::Z)));
}

#[test]
fn the_texture_transform_is_baked_in_and_a_lost_image_is_a_warning() {
    // The extension's own example: the lower left quarter of the image, turned a quarter.
    let transform =
        json!({ "offset": [0, 1], "rotation": std::f32::consts::FRAC_PI_2, "scale": [0.5, 0.5] });
    assert!(warns_of("lost image.png", || {
        let model = read_changed(|root| add_texture(root, "lost%20image.png", transform)).unwrap();
        let mesh = &model.meshes[0];
        for (&[u, v, _], &uv) in mesh.positions.iter().zip(&mesh.uvs) {
            assert!(Vec2::new(v / 2.0, 1.0 - u / 2.0).abs_diff_eq(uv.into(), 1e-6));
        }
    }));
}

#[test]
fn a_url_is_never_fetched() {
    let server = TcpListener::bind("127.0.0.1:0").unwrap();
    server.set_nonblocking(true).unwrap();
    let url = format!("http://{}/data", server.local_addr().unwrap());
    assert_says(read_changed(|root| root["buffers"][0]["uri"] = json!(url)), &["network address"]);
    assert!(warns_of(&url, || drop(
        read_changed(|root| add_texture(root, &url, json!({}))).unwrap()
    )));
    assert!(server.accept().is_err());
}

#[test]
fn impossible_structure_is_refused_by_name() {
    let chain = (0..300).map(|node| json!({ "children": [node + 1] }));
    for (place, value, cause) in [
        ("/nodes", json!([{ "mesh": 0, "children": [0] }]), "its own ancestor"),
        ("/nodes", chain.collect(), "256 levels"),
        ("/nodes/0/mesh", json!(7), "mesh 7"),
        ("/accessors/0/count", json!(5), "past the end"),
        ("/accessors/0/count", json!(u64::MAX), "10000000 triangles"),
        ("/accessors/1/count", json!(3), "differ in length"),
        ("/accessors/0/type", json!("SCALAR"), "components"),
        ("/bufferViews/0/byteLength", json!(u64::MAX), "outside its buffer"),
        ("/buffers/0/byteLength", json!(49), "cut short"),
        ("/asset/version", json!("1.0"), "2.0"),
    ] {
        assert_says(
            read_changed(|root| *root.pointer_mut(place).unwrap() = value),
            &["model.gltf", cause],
        );
    }
    let draco = "KHR_draco_mesh_compression";
    assert_says(read_changed(|root| root["extensionsRequired"] = json!([draco])), &[draco]);
    let text = serde_json::to_string_pretty(&square()).unwrap();
    let start: Vec<_> = text.lines().take(9).collect();
    assert_says(
        read_model(Folder::new().file("cut.gltf", start.join("\n"))),
        &["cut.gltf", "line 9"],
    );
}

#[test]
fn millions_of_nodes_are_refused_before_they_are_parsed() {
    let text = format!(r#"{{"nodes":[{}{{}}]}}"#, "{},".repeat(4_000_000));
    assert_says(
        read_model(Folder::new().file("a.gltf", text)),
        &["more than 4000000 JSON objects"],
    );
}
