//! Version 1 files give the same worlds for ever, and the documented and shipped ones all load.

use std::path::{Path, PathBuf};

use yonder::files::{WorldFile, write_model};

use crate::record::{check, record};
use crate::samples::{Folder, png, tile};

fn in_project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

pub fn fixture(name: &str) -> PathBuf {
    in_project("tests/files/version1").join(name)
}

fn world_files(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<_> =
        std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|ending| ending == "toml"));
    paths.sort();
    paths
}

#[test]
fn version_1_files_keep_their_worlds() {
    let lines = world_files(&fixture("")).into_iter().map(|path| {
        let world = WorldFile::read(&path).unwrap().build().unwrap();
        record(path.file_name().unwrap().to_str().unwrap(), &world, [0.0; 2])
    });
    check(&lines.collect::<String>(), &fixture("values.txt"));
}

#[test]
fn every_example_world_builds_and_its_tracks_need_no_easing() {
    let paths = world_files(&in_project("examples/worlds"));
    assert!(paths.len() >= 4);
    for path in paths {
        let world = WorldFile::read(&path).unwrap().build().unwrap();
        for track in world.tracks().filter_map(|road| road.path()) {
            assert_eq!(track.warnings(), [], "{}", path.display());
        }
    }
}

#[test]
fn every_example_in_the_reference_builds() {
    let folder = Folder::new();
    folder.file("N46E007.hgt", vec![1; 2 * 1201 * 1201]);
    folder.file("island.png", png(image::GrayImage::new(9, 9)));
    folder.file("circuit.csv", "0,0\n90,0\n150,40\n");
    for name in ["cactus.glb", "road.glb", "bridge.obj"] {
        write_model(folder.path(name), &tile()).unwrap();
    }
    let reference = std::fs::read_to_string(in_project("docs/world-files.md")).unwrap();
    let examples: Vec<_> =
        reference.split("```toml").skip(1).filter_map(|rest| rest.split("```").next()).collect();
    assert!(examples.len() >= 10);
    for example in examples {
        let version = if example.contains("version = 1") { "" } else { "version = 1" };
        let file = WorldFile::read(folder.file("a.toml", [version, example].concat()));
        file.and_then(|file| file.build()).unwrap_or_else(|error| panic!("{error}\n{example}"));
    }
}
