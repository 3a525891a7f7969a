//! Heightmaps as ground.

use yonder::files::{HeightmapSettings, read_heightmap};
use yonder::terrain::Elevation;
use yonder::{Terrain, World};

use crate::samples::{Folder, assert_says, png};

fn world_of(elevation: Elevation) -> World {
    World::builder().terrain(Terrain::flat(0.0).elevation(elevation)).build().unwrap()
}

fn settings(spacing: f64, heights: Option<[f64; 2]>, columns: Option<usize>) -> HeightmapSettings {
    let mut settings = HeightmapSettings::default();
    (settings.spacing, settings.heights, settings.columns) = (Some([spacing; 2]), heights, columns);
    settings
}

#[test]
fn every_format_gives_the_same_slope_with_north_at_the_top() {
    let folder = Folder::new();
    // 100 m in the north-west, rising 0.5 m a metre to the east and 2 m a metre to the south.
    let level = |x: u32, y: u32| (x + 4 * y) as u16;
    let samples = || (0..5).flat_map(|y| (0..7).map(move |x| level(x, y)));
    let raw: Vec<_> = samples().flat_map(u16::to_le_bytes).collect();
    let hgt: Vec<_> = samples().flat_map(|level| (100 + level).to_be_bytes()).collect();
    let deep = image::ImageBuffer::from_fn(7, 5, |x, y| image::Luma([level(x, y)]));
    for (name, bytes, range) in [
        (
            "8.png",
            png(image::GrayImage::from_fn(7, 5, |x, y| [level(x, y) as u8].into())),
            Some([100.0, 355.0]),
        ),
        (
            "rgb.PNG",
            png(image::RgbImage::from_fn(7, 5, |x, y| [level(x, y) as u8; 3].into())),
            Some([100.0, 355.0]),
        ),
        ("16.png", png(deep), Some([100.0, 65_635.0])),
        ("a.r16", raw, Some([100.0, 65_635.0])),
        ("a.hgt", hgt, None),
    ] {
        let world = world_of(
            read_heightmap(folder.file(name, bytes), &settings(2.0, range, Some(7))).unwrap(),
        );
        for [x, z] in [[-6.0, -4.0], [6.0, -4.0], [-6.0, 4.0], [0.7, -1.3]] {
            let expected = 100.0 + (x + 6.0) / 2.0 + 2.0 * (z + 4.0);
            assert!(
                (world.ground(x, z).unwrap().height - expected).abs() < 1e-4,
                "{name} at {x},{z}"
            );
        }
        let [x, y, z] = world.ground(0.7, -1.3).unwrap().normal;
        assert!((x / y + 0.5).abs() < 1e-4 && (z / y + 2.0).abs() < 1e-4, "{name}");
    }
}

#[test]
fn voids_and_transparent_pixels_are_filled_from_around_them() {
    let folder = Folder::new();
    let is_void = |x: u32, y: u32| (12..21).contains(&x) && (10..23).contains(&y);
    let metres = |x: u32, y: u32| if is_void(x, y) { i16::MIN } else { 100 + 2 * x as i16 };
    let hgt: Vec<_> =
        (0..33 * 33).flat_map(|index| metres(index % 33, index / 33).to_be_bytes()).collect();
    let image = image::GrayAlphaImage::from_fn(33, 33, |x, y| {
        [metres(x, y) as u8, 255 * u8::from(!is_void(x, y))].into()
    });
    for (name, bytes, range) in [("a.hgt", hgt, None), ("a.png", png(image), Some([0.0, 255.0]))] {
        let world = world_of(
            read_heightmap(folder.file(name, bytes), &settings(10.0, range, None)).unwrap(),
        );
        for x in (-60..60).map(f64::from) {
            let height = world.ground(x, 0.0).unwrap().height;
            assert!((height - (132.0 + x / 5.0)).abs() < 2.0, "{name}: {height} at {x}");
        }
    }
}

#[test]
fn an_srtm_tile_is_as_wide_as_its_latitude_makes_it() {
    let folder = Folder::new();
    let path = folder.file("n59e010.hgt", vec![0; 2 * 1201 * 1201]);
    let [width, depth] = read_heightmap(path, &HeightmapSettings::default()).unwrap().area().size();
    assert!((width / 56_436.0 - 1.0).abs() < 0.001 && (depth / 111_195.0 - 1.0).abs() < 0.001);
}

#[test]
fn a_heightmap_that_cannot_be_one_says_why() {
    let folder = Folder::new();
    let read = |name: &str, bytes: &[u8]| {
        read_heightmap(folder.file(name, bytes), &HeightmapSettings::default())
    };
    assert_says(read("a.r16", &[0; 2 * 12]), &["a.r16", "`columns`"]);
    assert_says(read("N00E000.hgt", &[0; 2 * 100]), &["1201 or 3601"]);
    assert_says(read("N00E000.hgt", &[0x80, 0].repeat(1201 * 1201)), &["nothing but voids"]);
    assert_says(read("a.tif", b"II*"), &[".png, .r16, .raw or .hgt"]);
    let huge = folder.path("huge.r16");
    std::fs::File::create(&huge).unwrap().set_len(1 << 30).unwrap();
    assert_says(read_heightmap(huge, &HeightmapSettings::default()), &["limit"]);
}
