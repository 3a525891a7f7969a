//! Writing GLB and OBJ.

use std::sync::Arc;

use yonder::files::{read_model, write_chunks, write_model};
use yonder::mesh::{Instance, Model, SharedModel};
use yonder::stream::ChunkData;

use crate::samples::{Folder, assert_says, faces, tile};

#[test]
fn a_glb_reads_back_as_the_same_model() {
    let folder = Folder::new();
    write_model(folder.path("tile.glb"), &tile()).unwrap();
    assert_eq!(read_model(folder.path("tile.glb")).unwrap(), tile());
    assert_eq!(folder.names(), ["tile.glb"]);
}

#[test]
fn an_obj_reads_back_with_its_materials_and_texture() {
    let folder = Folder::new();
    write_model(folder.path("my tile.obj"), &tile()).unwrap();
    let model = read_model(folder.path("my tile.obj")).unwrap();
    assert_eq!(faces(&model), faces(&tile()));
    for (read, written) in model.meshes.iter().zip(&tile().meshes) {
        assert_eq!((&read.positions, &read.material), (&written.positions, &written.material));
    }
    assert_eq!(model.meshes[0].uvs, tile().meshes[0].uvs);
    assert!((model.meshes[0].colors[0][1] - 0.4).abs() < 1e-3);
}

#[test]
fn a_name_from_a_file_stays_text_in_an_obj() {
    let folder = Folder::new();
    let mut model = tile();
    for mesh in &mut model.meshes {
        Arc::make_mut(mesh.material.as_mut().unwrap()).name =
            "a\nv 9 9 9\rmtllib ../x.mtl #\\".into();
    }
    write_model(folder.path("out.obj"), &model).unwrap();
    let text = std::fs::read_to_string(folder.path("out.obj")).unwrap();
    let count = |start| text.split(['\n', '\r']).filter(|line| line.starts_with(start)).count();
    assert_eq!((count("v "), count("mtllib")), (7, 1));
    assert_eq!(read_model(folder.path("out.obj")).unwrap().meshes.len(), 2);
}

/// A tile 1000 km out, and two copies of it as props.
pub fn far_chunk() -> ChunkData {
    let mut chunk = ChunkData::default();
    chunk.origin = [1e6 + 10.0, 0.0, 0.0];
    *chunk.add_mesh() = tile().meshes.remove(0);
    let prop = SharedModel::new(tile());
    let mut turned = Instance::new([5.0, 0.0, 0.0], std::f32::consts::FRAC_PI_2);
    (turned.scale, turned.tint) = (2.0, [0.5, 1.0, 3.0]);
    chunk.add_instance(&prop, turned);
    chunk.add_instance(&prop, Instance::new([0.0, -3.0, 0.0], 0.0));
    chunk
}

#[test]
fn chunks_and_props_are_placed_relative_to_the_origin() {
    let folder = Folder::new();
    for path in ["out.glb", "out.obj"].map(|name| folder.path(name)) {
        write_chunks(&path, [&far_chunk()], [1e6, 0.0, 0.0]).unwrap();
        let model = read_model(path).unwrap();
        assert_eq!(model.triangle_count(), 2 + 3 + 3);
        let bounds = model.bounds().unwrap().map(|corner| corner.map(|c| (c * 1e3).round() / 1e3));
        assert_eq!(bounds, [[9.0, -3.0, -2.0], [23.0, 2.0, 4.0]]);
    }
}

#[test]
fn a_failed_write_leaves_the_old_file_and_nothing_else() {
    let folder = Folder::new();
    let path = folder.file("out.obj", "old");
    let mut broken = tile();
    broken.meshes[1].positions[0][0] = f32::NAN;
    assert_says(write_model(&path, &broken), &["out.obj", "NaN"]);
    assert_says(write_model(&path, &Model::default()), &["no triangles"]);
    assert_says(write_model(folder.path("out.stl"), &tile()), &[".glb or .obj"]);
    assert_says(write_model(folder.path("no/out.glb"), &tile()), &["folder does not exist"]);
    std::fs::create_dir(folder.path("out.mtl")).unwrap();
    assert_says(write_model(&path, &tile()), &["out.mtl"]);
    assert_eq!(std::fs::read(path).unwrap(), b"old");
    assert_eq!(folder.names(), ["out.mtl", "out.obj"]);
}

#[cfg(unix)]
#[test]
fn writing_keeps_a_link_and_the_files_permissions() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = Folder::new();
    let real = folder.file("real.glb", "old");
    std::fs::set_permissions(&real, PermissionsExt::from_mode(0o640)).unwrap();
    symlink(&real, folder.path("link.glb")).unwrap();
    write_model(folder.path("link.glb"), &tile()).unwrap();
    assert_eq!(read_model(&real).unwrap(), tile());
    assert_eq!(real.metadata().unwrap().permissions().mode() & 0o777, 0o640);
}
