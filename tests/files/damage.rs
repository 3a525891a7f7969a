//! Every reader, fed seeded truncations and mutations of a good file.

use std::path::Path;

use proptest::prelude::*;
use proptest::sample::{Index, select};
use yonder::files::{
    CenterLine, HeightmapSettings, WorldFile, read_heightmap, read_model, write_model,
};

use crate::samples::{Folder, png, seeded, tile};

/// Spliced in where a digit was, since a random byte rarely makes a number that is merely wrong.
const AWKWARD: [&str; 14] = [
    "0",
    "-1",
    "7",
    "65536",
    "4294967295",
    "18446744073709551615",
    "1e38",
    "1e308",
    "1e-320",
    "nan",
    "inf",
    "\"\"",
    "[]",
    "é",
];

/// Damage gives an error that names the file, or a result that `read` finds sound. With `sealed`,
/// the format shows where it ends, so that every truncation is an error.
fn withstands(path: &Path, sealed: bool, cases: u32, read: impl Fn(&Path) -> yonder::Result<()>) {
    let good = std::fs::read(path).unwrap();
    read(path).unwrap();
    let refuses = |bytes: &[u8]| {
        std::fs::write(path, bytes).unwrap();
        let error = read(path).err();
        let name = path.file_name().unwrap().to_str().unwrap();
        error.inspect(|error| assert!(error.to_string().contains(name), "{error}")).is_some()
    };
    let digits: Vec<_> = (0..good.len()).filter(|&i| good[i].is_ascii_digit() || i == 0).collect();
    let damage = (any::<Index>(), any::<u8>(), select(digits), select(&AWKWARD));
    let outcome = seeded(cases).run(&damage, |(place, byte, digit, word)| {
        let place = place.index(good.len());
        prop_assert!(refuses(&good[..place]) || !sealed, "cut at {place}");
        refuses(&[&good[..place], &[byte], &good[place + 1..]].concat());
        refuses(&[&good[..digit], &[b'0' + byte % 10], &good[digit + 1..]].concat());
        refuses(&[&good[..digit], word.as_bytes(), &good[digit + 1..]].concat());
        Ok(())
    });
    outcome.unwrap();
    std::fs::write(path, good).unwrap();
}

#[test]
fn model_readers_withstand_damage() {
    let folder = Folder::new();
    let read = |path: &Path| read_model(path).map(|model| model.validate().unwrap());
    for (name, sealed) in [("a.glb", true), ("a.obj", false)] {
        write_model(folder.path(name), &tile()).unwrap();
        withstands(&folder.path(name), sealed, 500, read);
    }
    withstands(&folder.file("a.gltf", crate::gltf::square().to_string()), true, 500, read);
    for part in ["a.mtl", "a-texture0.png"] {
        withstands(&folder.path(part), false, 200, |_| {
            assert_eq!(read_model(folder.path("a.obj")).unwrap().triangle_count(), 3);
            Ok(())
        });
    }
}

#[test]
fn center_line_readers_withstand_damage() {
    let folder = Folder::new();
    for (name, text) in [
        (
            "a.csv",
            "# x_m,y_m,w_tr_right_m,w_tr_left_m,banking_rad\n0,0,5,6,0.1\n9.5,1,5,6,0\n20,-4,5,6,0\n",
        ),
        ("b.csv", "Title\n0;0;0;0;8;0\n\"9,5\";1;0;9,5;9;0\n20;40;1;12;40;1\n"),
        ("c.csv", "lat\tlon\n43.7\t7.4\n43.701\t7.402\n"),
        ("a.obj", "v 0 0 0\nv 9 0 0\nv 9 1 9\nv 0 0 9\nl 1 2\nl 4 3\nl 2 3\n"),
        (
            "a.geojson",
            r#"{"type":"Feature","geometry":{"type":"Polygon","coordinates":[[[7.4,43.7],[7.41,43.7,9],[7.4,43.71]]]}}"#,
        ),
    ] {
        withstands(&folder.file(name, text), name == "a.geojson", 400, |path| {
            let line = CenterLine::read(path, None)?;
            let values = [line.points.as_flattened(), &line.widths, &line.banks].concat();
            assert!(line.points.len() >= 2 && values.iter().all(|value| value.is_finite()));
            Ok(())
        });
    }
}

#[test]
fn heightmap_readers_withstand_damage() {
    let folder = Folder::new();
    let image = image::ImageBuffer::from_fn(9, 9, |x, y| image::Luma([(x * y * 999) as u16]));
    let mut settings = HeightmapSettings::default();
    settings.spacing = Some([5.0; 2]);
    for (name, bytes) in
        [("a.png", png(image)), ("a.r16", b"12".repeat(81)), ("a.hgt", b"12".repeat(81))]
    {
        withstands(&folder.file(name, bytes), false, 300, |path| {
            read_heightmap(path, &settings).map(drop)
        });
    }
}

#[test]
fn world_files_withstand_damage() {
    let folder = Folder::new();
    let mut packed = crate::world_saving::with_files(&folder);
    packed.pack().unwrap();
    let presets = WorldFile::PRESETS.iter().map(|name| WorldFile::preset(name).unwrap());
    let fixture = WorldFile::read(crate::golden::fixture("authored.toml")).unwrap();
    for file in presets.chain([packed, fixture]) {
        // Without comments, nearly all damage falls on a key or a value.
        let lines: Vec<_> = file.text().lines().filter_map(|line| line.split('#').next()).collect();
        withstands(&folder.file("b.toml", lines.join("\n")), false, 80, |path| {
            let world = WorldFile::read(path)?.build()?;
            assert!(world.ground(3.0, 4.0).unwrap().height.is_finite());
            Ok(())
        });
    }
}
