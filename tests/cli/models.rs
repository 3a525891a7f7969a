//! `yonder export`, `bend` and `track`.

use glam::{DVec3, Vec3Swizzles};
use serde_json::json;

use crate::shell::{Shell, assert_near, number, vector};

/// 4 m wide, from Z = −5 to 5.
const PLANK: &str = "v -2 0 -5\nv -2 0 5\nv 2 0 5\nv 2 0 -5\nf 1 2 3 4\n";

#[test]
fn exported_ground_covers_the_radius_once_and_lies_on_the_function() {
    let shell = Shell::new();
    let at = DVec3::new(-9e8, 0.0, 123_456.5);
    for name in ["a.glb", "a.obj"] {
        shell.run(&format!(
            "export marble --seed 4 --at {},{} --radius 60 --only terrain --out {name}",
            at.x, at.z
        ));
        let triangles = shell.triangles(name);
        for index in 0..40 {
            let place = glam::DVec2::from_angle(2.4 * f64::from(index + 1))
                * (0.1 + 1.5 * f64::from(index));
            let covers = |[a, b, c]: &&[DVec3; 3]| {
                [(a, b), (b, c), (c, a)]
                    .iter()
                    .all(|(from, to)| (to.xz() - from.xz()).perp_dot(place - from.xz()) < 0.0)
            };
            assert_eq!(triangles.iter().filter(covers).count(), 1, "{name} at {place}");
        }
        let is_ground =
            |[a, b, c]: &&[DVec3; 3]| a.xz().length() < 15.0 && (b - a).cross(c - a).y > 1e-4;
        let near: Vec<_> =
            triangles.iter().filter(is_ground).map(|[a, b, c]| (a + b + c) / 3.0 + at).collect();
        let questions: String = near
            .iter()
            .map(|point| json!({ "height": [point.x, point.z] }).to_string() + "\n")
            .collect();
        assert!(near.len() > 100);
        for (point, answer) in near.iter().zip(shell.probe("marble --seed 4", questions)) {
            assert!((number(&answer["height"]) - point.y).abs() < 0.01, "{name} at {point}");
        }
    }
}

#[test]
fn export_is_centred_on_the_station_and_writes_the_same_bytes_each_time() {
    let shell = Shell::new();
    for preset in ["track", "terminal"] {
        let export =
            |flags: &str| shell.run(&format!("export {preset} --along -1e7 --radius 40 {flags}"));
        export("--out a.glb");
        export("--out b.glb");
        assert!(shell.read("a.glb") == shell.read("b.glb"));
        export(&format!("--only {preset} --out c.glb"));
        assert!(shell.read("c.glb").len() < shell.read("a.glb").len());
        let height = vector(&shell.probe(preset, r#"{"along":-1e7}"#)[0]["point"]).y;
        let ([low, high], middle) = (shell.bounds("c.glb"), DVec3::Y * height);
        assert!(
            low.cmplt(middle + 0.1).all()
                && high.cmpgt(middle).all()
                && (high - low).length() < 3000.0,
            "{low} to {high}"
        );
    }
}

#[test]
fn the_start_in_a_file_gives_way_to_a_flag() {
    let shell = Shell::new();
    shell.write("a.toml", "version = 1\nstart.at = [5000, -70]");
    assert!(shell.run("export a.toml --radius 5 --out a.glb").remarks.contains("from 5000,-70"));
    assert!(
        shell.run("export a.toml --radius 5 --out a.glb --at -5,3").remarks.contains("from -5,3")
    );
}

#[test]
fn bend_puts_corners_where_the_formula_does() {
    let shell = Shell::new();
    shell.write("z.obj", PLANK);
    shell.write("x.obj", "v -5 0 2\nv 5 0 2\nv 5 0 -2\nv -5 0 -2\nf 1 2 3 4\n");
    let (chord, arc) = (50f64.sqrt(), 20.0 / std::f64::consts::PI);
    for (words, low, high) in [
        ("z.obj --angle 90", -2.0, [chord, 0.0, chord + 2.0]),
        ("x.obj --angle 90 --axis x", -2.0, [chord, 0.0, chord + 2.0]),
        ("z.obj --angle -90 --keep arc", -arc, [2.0, 0.0, arc + 2.0]),
        ("z.obj --angle 0", -2.0, [2.0, 0.0, 10.0]),
    ] {
        shell.run(&format!("bend {words} --out b.glb"));
        assert_near(shell.bounds("b.glb")[0], [low, 0.0, 0.0]);
        assert_near(shell.bounds("b.glb")[1], high);
    }
}

#[test]
fn track_keeps_coordinates_and_reports_what_it_wrote() {
    let shell = Shell::new();
    shell.write("plank.obj", PLANK);
    shell.write("a.csv", "east;north\n10;20\n10;20\n10;220,5\n");
    for (flags, half) in [("", 2.0), (" --width 9", 4.5), (" --scale 3", 6.0)] {
        let report =
            shell.run(&format!("track a.csv --piece plank.obj --json --out a.obj{flags}")).json();
        assert!((number(&report["length"]) - 200.5).abs() < 1e-6);
        assert_eq!((&report["closed"], &report["points"]), (&json!(false), &json!(3)));
        assert_eq!(report["triangles"], shell.triangles("a.obj").len());
        assert_near(shell.bounds("a.obj")[0], [10.0 - half, 0.0, -220.5]);
        assert_near(shell.bounds("a.obj")[1], [10.0 + half, 0.0, -20.0]);
    }
}

#[test]
fn track_in_map_coordinates_keeps_its_millimetres() {
    let shell = Shell::new();
    shell.write("plank.obj", PLANK);
    shell.write("a.csv", "500000.123,5400000.456\n500000.123,5400010.456\n");
    shell.run("track a.csv --piece plank.obj --out a.obj");
    let text = String::from_utf8(shell.read("a.obj")).unwrap();
    let first = text.lines().find_map(|line| line.strip_prefix("v ")).unwrap();
    let first: Vec<f64> = first.split(' ').map(|word| word.parse().unwrap()).collect();
    assert_near(DVec3::from_slice(&first), [500_002.123, 0.0, -5_400_000.456]);
}

#[test]
fn track_writes_a_world_that_needs_no_centre_line() {
    let shell = Shell::new();
    let row = |step: u32| {
        let (sin, cos) = libm::sincos(f64::from(step * 5).to_radians());
        format!("{},{},40,11,-8\n", 100.0 * cos, 100.0 * sin)
    };
    shell.write(
        "ring.csv",
        "x,y,z,width,bank_deg\n".to_owned() + &(0..72).map(row).collect::<String>(),
    );
    shell.write("plank.obj", PLANK);
    std::fs::create_dir(shell.path("worlds")).unwrap();
    let run = shell.run("track ring.csv --piece plank.obj --json --out worlds/ring.toml");
    assert!(run.remarks.contains("closed") && run.remarks.contains("Z is up"), "{run:?}");
    assert!((number(&run.json()["length"]) - 628.32).abs() < 0.1);
    assert_eq!(
        shell.run("track ring.csv --closed false --json --out a.glb").json()["closed"],
        false
    );
    std::fs::remove_file(shell.path("ring.csv")).unwrap();
    let start = &shell.probe("worlds/ring.toml", r#"{"along":0}"#)[0];
    let (sin, cos) = libm::sincos(8f64.to_radians());
    assert_near(vector(&start["point"]), [100.0, 40.0, 0.0]);
    assert_near(vector(&start["up"]), [-sin, cos, 0.0]);
    assert_eq!(start["width"], 11.0);
}
