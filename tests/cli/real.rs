//! Real circuits and kits through the commands, and the results through Khronos's validator.

use std::process::Command;

use serde_json::json;

use crate::shell::{Shell, finish, number, vector};

const KENNEY: &str = "@pieces/kenney/track-straight.glb";

/// Prints each error in the files that it is given, and then how many it read.
const VALIDATE: &str = "
    const files = process.argv.slice(1);
    const check = async file => {
        const bytes = new Uint8Array(require('fs').readFileSync(file));
        const { issues } = await require('gltf-validator').validateBytes(bytes, { maxIssues: 0 });
        issues.messages.filter(issue => issue.severity == 0).slice(0, 5).forEach(issue => console.log(file, issue));
    };
    Promise.all(files.map(check)).then(() => console.log(files.length));";

#[test]
#[ignore = "needs the real files in YONDER_DATA"]
fn real_circuits_become_worlds_of_their_known_lengths_with_a_clear_deck() {
    let shell = Shell::new();
    for (name, length) in [
        ("Spa.csv", 7000.0),
        ("Suzuka.csv", 5803.0),
        ("LVMS_2d_centerline_banking.csv", 2472.0),
        ("mount_panorama_bounds_3d.csv", 6250.0),
        ("mc-1929.geojson", 3324.0),
    ] {
        let report =
            shell.run(&format!("track @tracks/{name} --piece {KENNEY} --json --out a.toml")).json();
        assert!(
            report["closed"] == true && (number(&report["length"]) / length - 1.0).abs() < 0.005,
            "{name}: {report}"
        );
        let stations: String = (0..200)
            .map(|step| json!({ "along": length * f64::from(step) / 200.0 }).to_string() + "\n")
            .collect();
        let above = |frame: &serde_json::Value| {
            let point = vector(&frame["point"]) + 0.5 * vector(&frame["up"]);
            json!({ "nearest": point.to_array(), "reach": 1 }).to_string() + "\n"
        };
        for contact in shell
            .probe("a.toml", shell.probe("a.toml", stations).iter().map(above).collect::<String>())
        {
            assert!(
                contact["part"] == "track" && (number(&contact["distance"]) - 0.5).abs() < 0.01,
                "{name}: {contact}"
            );
        }
    }
}

#[test]
#[ignore = "needs the real files in YONDER_DATA, and node with gltf-validator on NODE_PATH"]
fn every_kind_of_glb_passes_the_khronos_validator() {
    let shell = Shell::new();
    let calls = [
        "export marble --radius 60 --at 1e9,-1e9".into(),
        "export track --radius 40".into(),
        "export terminal --radius 40".into(),
        "track @tracks/Suzuka.csv".into(),
        "track @tracks/mount_panorama_bounds_3d.csv --theme neon".into(),
        format!("track @tracks/Spa.csv --piece {KENNEY}"),
        "track @tracks/mc-1929.geojson --piece @pieces/kaykit/road_straight.obj --scale 5".into(),
        format!("bend {KENNEY} --angle -180"),
        "bend @pieces/kaykit/road_straight.gltf --angle 90".into(),
        "bend @gltf/BoxInterleaved.glb --angle 45".into(),
        "bend @gltf/OrientationTest.glb --angle 30".into(),
        "bend @gltf/TriangleWithoutIndices.gltf --angle 90 --axis x".into(),
        "bend @gltf/SimpleSparseAccessor.gltf --angle 90 --axis x".to_owned(),
    ];
    let mut node = Command::new("node");
    node.args(["-e", VALIDATE]);
    for (index, words) in calls.iter().enumerate() {
        shell.run(&format!("{words} --out {index}.glb"));
        node.arg(shell.path(&format!("{index}.glb")));
    }
    let report = finish(&mut node);
    assert_eq!(report.output.trim(), calls.len().to_string(), "{}", report.remarks);
}
