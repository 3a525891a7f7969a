//! Reading OBJ models.

use glam::Vec3;
use yonder::files::read_model;

use crate::samples::{Folder, assert_says, encodings, faces, png, warns_of};

const SQUARE: &str = "v 0 0 0\nv 0 0 2\nv 2 0 2\nv 2 0 0\n";

#[test]
fn negative_indices_polygons_and_any_encoding_give_the_same_square() {
    let folder = Folder::new();
    let plain = read_model(folder.file("a.obj", format!("{SQUARE}f 1 2 3 4"))).unwrap();
    assert_eq!(faces(&plain), [(Vec3::Y * 2.0, Vec3::Y); 2]);
    for bytes in encodings(&format!("# Stra\u{DF}e\n{SQUARE}\nf\t-4 -3 \\\n -2 -1 # a quad\n")) {
        assert_eq!(read_model(folder.file("B.OBJ", bytes)).unwrap(), plain);
    }
}

#[test]
fn a_concave_polygon_is_covered_exactly() {
    let ell = "v 2 0 1\nv 2 0 0\nv 0 0 0\nv 0 0 2\nv 1 0 2\nv 1 0 1\nf 1 2 3 4 5 6";
    let faces = faces(&read_model(Folder::new().file("l.obj", ell)).unwrap());
    assert_eq!(faces.iter().map(|face| face.0.y.abs()).sum::<f32>(), 3.0);
    assert!(faces.iter().all(|face| face.0.y >= 0.0));
}

#[test]
fn smoothing_groups_decide_which_missing_normals_are_shared() {
    let folder = Folder::new();
    let roof = |group| format!("v 0 1 0\nv 0 1 1\nv 1 0 0\nv -1 0 0\ns {group}\nf 1 2 3\nf 1 4 2");
    let ridge = |group| faces(&read_model(folder.file("r.obj", roof(group))).unwrap())[0].1;
    assert_eq!(ridge("1"), Vec3::Y);
    assert!(ridge("off").abs_diff_eq(Vec3::new(1.0, 1.0, 0.0).normalize(), 1e-6));
}

#[test]
fn a_texture_is_found_despite_options_spaces_case_and_the_artists_path() {
    let folder = Folder::new();
    folder.file("Old Road.PNG", png(image::RgbImage::from_pixel(3, 2, image::Rgb([9, 8, 7]))));
    folder.file(
        "my kit.mtl",
        "newmtl tar\nKd 0.5 0.25 1\nmap_Kd -s 1 1 1 -clamp on C:\\art\\old road.png\n",
    );
    let text = format!("mtllib my kit.mtl\n{SQUARE}vt 0.5 0.25\nusemtl tar\nf 1/1 2/1 3/1");
    let model = read_model(folder.file("a.obj", text)).unwrap();
    let material = model.meshes[0].material.as_ref().unwrap();
    assert_eq!(material.color, [0.5, 0.25, 1.0, 1.0]);
    assert_eq!(material.texture.as_ref().unwrap().pixels(), [[9, 8, 7, 255]; 6]);
    assert_eq!(model.meshes[0].uvs[0], [0.5, 0.75]);
}

#[test]
fn a_missing_library_or_texture_is_only_a_warning() {
    let folder = Folder::new();
    folder.file("kit.mtl", "newmtl tar\nmap_Kd lost-texture.png");
    for (library, lost) in [("kit.mtl", "lost-texture.png"), ("lost-kit.mtl", "lost-kit.mtl")] {
        let path = folder.file("a.obj", format!("mtllib {library}\n{SQUARE}usemtl tar\nf 1 2 3"));
        assert!(warns_of(lost, || assert_eq!(read_model(path).unwrap().triangle_count(), 1)));
    }
}

#[test]
fn a_fault_is_reported_with_its_file_and_line() {
    let folder = Folder::new();
    for (ending, cause) in [
        ("v 1 NaN 0", "`NaN`"),
        ("v 1 1e99 0", "`1e99`"),
        ("v 1 2", "cut short"),
        ("f 1 2", "cut short"),
        ("f 1 2 9", "vertex 9"),
        ("f 0 1 2", "vertex 0"),
        ("f -5 1 2", "vertex -5"),
        ("f 1/1 2/1 3/1", "texture coordinate 1"),
        (&format!("f{}", " 1".repeat(10_001)), "10000 corners"),
    ] {
        let path = folder.file("bad.obj", format!("{SQUARE}{ending}"));
        assert_says(read_model(path), &["bad.obj", "line 5", cause]);
    }
    assert_says(read_model(folder.file("bad.obj", SQUARE)), &["no triangles"]);
}

#[test]
fn only_regular_files_within_the_limit_are_opened() {
    let folder = Folder::new();
    assert_says(read_model(folder.path("none.obj")), &["none.obj", "cannot be read"]);
    assert_says(read_model(folder.file("empty.obj", "")), &["is empty"]);
    assert_says(read_model(folder.path("")), &["is a folder"]);
    let huge = std::fs::File::create(folder.path("huge.obj")).unwrap();
    huge.set_len(513 << 20).unwrap();
    assert_says(read_model(folder.path("huge.obj")), &["513 MiB", "512 MiB"]);
    #[cfg(unix)]
    {
        let made = std::process::Command::new("mkfifo").arg(folder.path("pipe.obj")).status();
        assert!(made.unwrap().success());
        assert_says(read_model(folder.path("pipe.obj")), &["only regular files"]);
    }
}
