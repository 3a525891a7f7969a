//! `yonder shot`.

use crate::command::Folder;
use crate::studio::{changed_share, magenta_pixels};

#[test]
fn a_wrong_call_exits_2_names_the_flag_and_writes_nothing() {
    let folder = Folder::new();
    for (flags, named) in [
        ("", "--out"),
        ("--out a.gif", ".png"),
        ("--out a.png --size 0x10", "--size"),
        ("--out a.png --size 100000x100000", "--size"),
        ("--out a.png --eye 1,2,3", "--look"),
        ("--out a.png --eye 1,NaN,3 --look 0,0,0", "--eye"),
        ("--out a.png --eye -1,2,3 --look -1,2,3", "--look"),
        ("--out a.png --view x-ray", "coverage"),
    ] {
        let [_, error] = folder.run(&format!("shot marble {flags}"), 2);
        assert!(error.contains(named), "{flags}: {error}");
    }
    assert!(folder.is_empty());
}

#[test]
#[ignore = "needs OpenGL through EGL"]
fn coverage_is_white_under_the_horizon_and_magenta_over_it() {
    let folder = Folder::new();
    folder.write("plain.toml", "version = 1\n[terrain]\n");
    // 15° down with a 60° view puts the horizon at (1 - tan 15° / tan 30°) / 2 = 26.8% of the height.
    let aim = "--eye -5,10,-3 --look -5,-16.795,97 --size 64x1000 --view coverage";
    folder.run(&format!("shot plain.toml --out a.png {aim}"), 0);
    let picture = folder.picture("a.png");
    assert_eq!(picture.dimensions(), (64, 1000));
    assert!(picture.pixels().all(|pixel| [[255; 3], [255, 0, 255]].contains(&pixel.0)));
    assert!((267..=270).contains(&(magenta_pixels(&picture) / 64)));
    assert_eq!(picture[(0, 999)].0, [255; 3]);
}

#[test]
#[ignore = "needs OpenGL through EGL"]
fn every_preset_is_covered_when_seen_from_above() {
    let folder = Folder::new();
    for preset in ["marble", "track", "terminal"] {
        for place in ["0", "-999000000"] {
            let aim = format!("--eye {place},900,40 --look {place},0,0 --size 320x240");
            folder.run(&format!("shot {preset} --out a.png {aim} --view coverage"), 0);
            assert_eq!(magenta_pixels(&folder.picture("a.png")), 0, "{preset} at {place}");
        }
    }
}

#[test]
#[ignore = "needs OpenGL through EGL"]
fn the_same_call_gives_the_same_picture_and_another_seed_or_view_does_not() {
    let folder = Folder::new();
    let shot = |flags: &str| {
        folder.run(&format!("shot marble --out a.png --size 160x90 --quality low {flags}"), 0);
        folder.picture("a.png")
    };
    let first = shot("--at -50,30");
    assert!(first == shot("--at -50,30"));
    assert!(changed_share(&first, &shot("--at -50,30 --seed 99")) > 0.3);
    assert!(changed_share(&first, &shot("--at -50,30 --view lod")) > 0.3);
}
