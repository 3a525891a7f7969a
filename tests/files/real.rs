//! Files made by other people, against the values known for them.

use std::path::PathBuf;

use glam::DVec3;
use yonder::files::{CenterLine, read_model};

use crate::samples::faces;

fn data(name: &str) -> PathBuf {
    PathBuf::from(std::env::var_os("YONDER_DATA").expect("YONDER_DATA names the folder")).join(name)
}

fn range(values: impl Iterator<Item = f64>) -> [f64; 2] {
    values.fold([f64::MAX, f64::MIN], |[low, high], value| [low.min(value), high.max(value)])
}

#[test]
#[ignore = "needs the real files in YONDER_DATA"]
fn circuits_have_their_known_lengths_banking_and_heights() {
    let read = |name: &str, points: Option<usize>, length: f64| {
        let line = CenterLine::read(data("tracks").join(name), None).unwrap();
        assert!(line.closed, "{name}");
        assert!(
            points.is_none_or(|points| points == line.points_read),
            "{name}: {}",
            line.points_read
        );
        assert!((line.length() / length - 1.0).abs() < 0.002, "{name}: {}", line.length());
        line
    };
    read("Spa.csv", Some(1401), 7000.0);
    read("Suzuka.csv", Some(1161), 5803.0);
    read("mc-1929.geojson", Some(160), 3324.0);

    let oval = read("LVMS_2d_centerline_banking.csv", None, 2472.0);
    let banks = range(oval.banks.iter().map(|bank| bank.to_degrees()));
    assert_eq!(banks.map(f64::round), [-20.0, -6.0]);
    let turns = oval.points.windows(3).map(|run| {
        let [a, b, c] = [run[0], run[1], run[2]].map(DVec3::from);
        (b - a).cross(c - b).y
    });
    assert!(turns.sum::<f64>() > 0.0, "it turns left");

    let mountain = read("mount_panorama_bounds_3d.csv", None, 6250.0);
    let [low, high] = range(mountain.points.iter().map(|point| point[1]));
    assert!((high - low - 175.4).abs() < 0.05, "{}", high - low);
    assert_eq!(mountain.points.len(), mountain.points_read - 1);
}

#[test]
#[ignore = "needs the real files in YONDER_DATA"]
fn models_have_their_known_triangles_sizes_and_textures() {
    let kaykit = [[-1.0, 0.0, -1.0], [1.0, 0.1, 1.0]];
    for (name, triangles, bounds) in [
        ("pieces/kenney/track-straight.glb", 106, [[-5.0, 0.0, -5.0], [5.0, 0.75, 5.0]]),
        ("pieces/kaykit/road_straight.obj", 58, kaykit),
        ("pieces/kaykit/road_straight.gltf", 58, kaykit),
        ("gltf/BoxInterleaved.glb", 12, [[-0.5; 3], [0.5; 3]]),
        ("gltf/OrientationTest.glb", 524, [[-5.331; 3], [5.331; 3]]),
        ("gltf/TriangleWithoutIndices.gltf", 1, [[0.0; 3], [1.0, 1.0, 0.0]]),
        ("gltf/SimpleSparseAccessor.gltf", 12, [[0.0; 3], [6.0, 4.0, 0.0]]),
    ] {
        let model = read_model(data(name)).unwrap();
        let rounded = model.bounds().unwrap().map(|corner| corner.map(|c| (c * 1e3).round() / 1e3));
        assert_eq!((model.triangle_count(), rounded), (triangles, bounds), "{name}");
        assert!(faces(&model).iter().all(|(area, normal)| area.dot(*normal) >= 0.0), "{name}");
        let texture = &model.meshes[0].material.as_ref().unwrap().texture;
        assert_eq!(texture.is_some(), name.starts_with("pieces"), "{name}");
    }
}

#[test]
#[ignore = "needs the real files in YONDER_DATA"]
fn one_tile_in_two_formats_has_the_same_texture_coordinates() {
    let [obj, gltf] = ["obj", "gltf"].map(|ending| {
        let model = read_model(data(&format!("pieces/kaykit/road_straight.{ending}"))).unwrap();
        range(model.meshes[0].uvs.iter().map(|uv| uv[1].into()))
    });
    assert!((obj[0] - gltf[0]).abs() < 1e-5 && (obj[1] - gltf[1]).abs() < 1e-5);
}
