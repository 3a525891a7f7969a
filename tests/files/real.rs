//! Files made by other people, against the values known for them.

use std::path::PathBuf;

use glam::DVec3;
use yonder::files::{CenterLine, HeightmapSettings, read_heightmap, read_model};
use yonder::motion::{Marble, MarbleInput, MarbleSettings};
use yonder::surface::Rect;
use yonder::terrain::Layer;
use yonder::{Terrain, World};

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

/// The SRTM tile among the `marble` preset's hills, and the part of the map that it covers.
fn srtm_world(detail: Option<Layer>) -> (World, Rect) {
    let tile =
        read_heightmap(data("elevation/N00E010.hgt"), &HeightmapSettings::default()).unwrap();
    let area = tile.area();
    let terrain = Terrain::hills()
        .without_scatter()
        .elevation(detail.into_iter().fold(tile, |tile, layer| tile.detail(layer)));
    (World::builder().terrain(terrain).build().unwrap(), area)
}

#[test]
#[ignore = "needs the real files in YONDER_DATA"]
fn srtm_tile_has_its_known_heights_with_north_toward_minus_z() {
    let (world, Rect { min, max }) = srtm_world(None);
    let height = |x: f64, z: f64| world.ground(x, z).unwrap().height;
    for (x, z, known) in
        [(min[0], min[1], 57.0), (max[0], min[1], 505.0), (min[0], max[1], 33.0), (0.0, 0.0, 651.0)]
    {
        assert!((height(x, z) - known).abs() < 1e-6, "{} at {x},{z}", height(x, z));
    }
    assert!((max[1] - min[1] - 111_195.0).abs() < 1.0);
    let at =
        |axis: usize, index: u32| min[axis] + (max[axis] - min[axis]) * f64::from(index) / 1200.0;
    let all = (0..1201 * 1201).map(|index| height(at(0, index % 1201), at(1, index / 1201)));
    assert_eq!(range(all).map(f64::round), [1.0, 1005.0]);
}

#[test]
#[ignore = "needs the real files in YONDER_DATA"]
fn srtm_tile_meets_the_land_with_no_step_and_a_true_normal() {
    let (world, area) = srtm_world(Some(Layer::fractal(60.0, 3.0)));
    let height = |at: DVec3| world.ground(at.x, at.z).unwrap().height;
    for outward in [DVec3::X, DVec3::NEG_X, DVec3::Z, DVec3::NEG_Z, DVec3::X + DVec3::Z] {
        let border = outward * DVec3::new(area.max[0], 0.0, area.max[1]);
        // The differences abut, so a step of a millimetre anywhere would show in one of them.
        for tenths in -5000..45_000 {
            let at = border + outward * f64::from(tenths) / 10.0;
            let rise = (height(at + outward * 0.05) - height(at - outward * 0.05)) / 0.1;
            let normal = DVec3::from(world.ground(at.x, at.z).unwrap().normal);
            assert!((rise + normal.dot(outward) / normal.y).abs() < 0.01, "{rise} at {at}");
        }
    }
}

#[test]
#[ignore = "needs the real files in YONDER_DATA"]
fn marble_rolls_off_each_edge_of_the_srtm_tile() {
    let (world, area) = srtm_world(None);
    for outward in [DVec3::X, DVec3::NEG_X, DVec3::Z, DVec3::NEG_Z] {
        let border = outward * DVec3::new(area.max[0], 0.0, area.max[1]);
        let start = border - outward * 100.0;
        let start = start.with_y(world.ground(start.x, start.z).unwrap().height + 0.6);
        let mut marble = Marble::new(start, MarbleSettings::default()).unwrap();
        let input = MarbleInput::steering([0.0, 1.0], libm::atan2(outward.x, outward.z));
        let is_out = (0..100_000).any(|_| {
            let before = DVec3::from(marble.velocity());
            marble.step(&world, input).unwrap();
            let gap = world
                .nearest(marble.position(), 1.0)
                .unwrap()
                .map_or(1.0, |contact| contact.distance);
            assert!(gap > 0.499, "sunk at {:?}", marble.position());
            let past = (DVec3::from(marble.position()) - border).dot(outward);
            let lost = (before - DVec3::from(marble.velocity())).dot(outward);
            assert!(
                past.abs() > 5.0 || lost < 0.1 * before.length(),
                "a bump at {:?}",
                marble.position()
            );
            past > 4200.0
        });
        assert!(is_out, "stuck at {:?}", marble.position());
    }
}

#[test]
#[ignore = "needs the real files in YONDER_DATA"]
fn collision_on_the_srtm_tile_agrees_with_brute_force() {
    let (world, _) = srtm_world(None);
    let surface = |x: f64, z: f64| DVec3::new(x, world.ground(x, z).unwrap().height, z);
    for index in 0..60 {
        let place = surface(997.3 * f64::from(index), -811.7 * f64::from(index));
        let point = place + DVec3::Y * f64::from(index % 7 * 3 + 1);
        let reach = point.y - place.y;
        let offset = |step: i32| reach * f64::from(step - 100) / 100.0;
        let grid = (0..201 * 201)
            .map(|cell| surface(point.x + offset(cell % 201), point.z + offset(cell / 201)));
        let least = range(grid.map(|at| at.distance(point)))[0];
        let found = world.nearest(point, 30.0).unwrap().unwrap().distance;
        assert!(
            (least - 0.005..least + 0.001).contains(&found),
            "{found} against {least} at {point}"
        );

        let direction = DVec3::new(-1.0, -0.2, 0.3).normalize();
        let hit = world.ray(point, direction, 5000.0).unwrap().unwrap();
        let clearance = |metres: f64| {
            let at = point + direction * metres;
            at.y - surface(at.x, at.z).y
        };
        assert!(clearance(hit.distance).abs() < 0.001);
        assert!((0..hit.distance as u32).all(|metres| clearance(metres.into()) > -0.001));
    }
}
