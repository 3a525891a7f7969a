//! The real window, driven by key presses.

use crate::command::Folder;
use crate::desktop::Desktop;

const SMALL: &str = "--size 320x200 --seconds 300";

fn plain(height: u32) -> String {
    format!("version = 1\n[terrain]\nheight = {height}\n")
}

/// Holds a key until the player is `metres` away on the map.
fn travel(desktop: &mut Desktop, key: &str, metres: f64) {
    let start = desktop.position();
    desktop.xdotool(&format!("keydown {key}"));
    desktop
        .wait_until("a move", |desktop| (desktop.position() - start).with_y(0.0).length() > metres);
    desktop.xdotool(&format!("keyup {key}"));
}

#[test]
#[ignore = "needs Xvfb, openbox and xdotool"]
fn keys_move_the_marble_and_escape_exits_cleanly() {
    let folder = Folder::new();
    let mut desktop = Desktop::open(&folder, SMALL);
    let start = desktop.position();
    std::thread::sleep(std::time::Duration::from_secs(2));
    assert_eq!(desktop.position(), start, "it must wait for the player");
    travel(&mut desktop, "w", 20.0);
    desktop.key("r");
    desktop.wait_until("the restart", |desktop| desktop.position() == start);
    desktop.key("l h Escape");
    let [summary, remarks] = desktop.finish();
    assert!(summary.starts_with("Rolled") && !remarks.contains("warning"), "{summary}{remarks}");
    assert!(folder.is_empty());
}

#[test]
#[ignore = "needs Xvfb, openbox and xdotool"]
fn it_survives_resizing_minimising_and_full_screen() {
    let folder = Folder::new();
    folder.write("w.toml", &plain(0));
    let mut desktop = Desktop::open(&folder, &format!("w.toml {SMALL}"));
    let has_size = |size: &'static str| {
        move |desktop: &mut Desktop| desktop.on_window("getwindowgeometry", "").ends_with(size)
    };
    for size in ["1 1", "333 77", "300 200"] {
        desktop.on_window("windowsize --sync", size);
        travel(&mut desktop, "Up", 2.0);
    }
    desktop.on_window("windowminimize --sync", "");
    desktop.on_window("windowactivate --sync", "");
    desktop.key("f");
    desktop.wait_until("full screen", has_size("800x600"));
    desktop.key("f");
    desktop.wait_until("a window again", has_size("300x200"));
    desktop.key("g");
    travel(&mut desktop, "Up", 5.0);
    desktop.key("alt+F4");
    desktop.finish();
}

#[test]
#[ignore = "needs Xvfb, openbox and xdotool"]
fn a_saved_world_is_reloaded_and_a_broken_one_is_not() {
    let folder = Folder::new();
    folder.write("w.toml", &plain(10));
    let mut desktop = Desktop::open(&folder, &format!("play w.toml {SMALL}"));
    let rests_on =
        |height: f64| move |desktop: &mut Desktop| (desktop.position().y - height).abs() <= 1.0;
    desktop.wait_until("the first ground", rests_on(10.0));
    folder.write("w.toml", &plain(900));
    desktop.wait_until("the raised ground", rests_on(900.0));

    folder.write("w.toml", &plain(40).replace("height", "hieght"));
    let remark = desktop.remark("hieght");
    assert!(remark.contains("w.toml") && remark.contains('3'), "{remark}");
    travel(&mut desktop, "w", 3.0);
    assert!(rests_on(900.0)(&mut desktop));

    folder.write("w.toml", &plain(880));
    desktop.wait_until("the mended ground", rests_on(880.0));
    desktop.key("Escape");
    desktop.finish();
}

#[test]
#[ignore = "needs Xvfb, openbox and xdotool"]
fn the_marble_skims_over_deep_water() {
    let folder = Folder::new();
    let island = "[[edit]]\nkind = 'flatten'\ncenter = [0, 0]\nradius = 30\nlevel = 51\n";
    folder.write("w.toml", &format!("{}water = 50\n{island}", plain(0)));
    let mut desktop = Desktop::open(&folder, &format!("w.toml --at 0,0 {SMALL}"));
    travel(&mut desktop, "w", 250.0);
    assert!((desktop.position().y - 50.0).abs() <= 1.0, "{}", desktop.title());
    desktop.key("Escape");
    desktop.finish();
}

#[test]
#[ignore = "needs Xvfb, openbox and xdotool"]
fn the_terminal_starts_on_foot_and_a_key_makes_the_marble() {
    for (keys, verb) in [("Escape", "Walked"), ("m Escape", "Rolled")] {
        let folder = Folder::new();
        let mut desktop = Desktop::open(&folder, &format!("play terminal {SMALL}"));
        travel(&mut desktop, "w", 2.0);
        desktop.key(keys);
        assert!(desktop.finish()[0].starts_with(verb));
    }
}
