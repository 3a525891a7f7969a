//! The track editor, worked with the mouse and the keys in a real window.

use glam::DVec3;
use yonder::files::{TrackEntry, WorldFile};
use yonder::path::Variant;

use crate::command::Folder;
use crate::desktop::Desktop;

const WORLD: &str = r#"version = 1

[terrain]
height = 0

[[track]]  # the first straight
nodes = [
    [0, 1, 0],
    [0, 1, 100],  # the one to drag
    [0, 1, 200],
    [0, 1, 300],
]

[[track]]
nodes = [[400, 1, 0], [400, 1, 100]]
"#;

/// The editor on `world`. It opens with the node nearest the player in the middle of the window.
fn open(folder: &Folder, world: &str) -> Desktop {
    let mut desktop = Desktop::open(folder, &format!("play {world} --size 780x440"));
    desktop.key("e");
    await_title(&mut desktop, "(editing)");
    desktop
}

fn await_title(desktop: &mut Desktop, ending: &str) {
    desktop.wait_until(ending, |desktop| desktop.title().ends_with(ending));
}

fn drag_from_middle(desktop: &Desktop, [right, down]: [i32; 2]) {
    let window = &desktop.window;
    let to = |x: i32, y: i32| format!("mousemove --window {window} {} {}", 390 + x, 220 + y);
    let (start, halfway, end) = (to(0, 0), to(right / 2, down / 2), to(right, down));
    desktop.xdotool(&format!("{start} mousedown 1 {halfway} sleep 0.5 {end} mouseup 1"));
}

fn save(desktop: &mut Desktop) {
    desktop.key("ctrl+s");
    desktop.remark("Saved");
}

fn tracks(folder: &Folder, name: &str) -> Vec<TrackEntry> {
    WorldFile::read(folder.0.path().join(name)).unwrap().tracks().to_vec()
}

fn text(folder: &Folder, name: &str) -> String {
    std::fs::read_to_string(folder.0.path().join(name)).unwrap()
}

#[test]
#[ignore = "needs Xvfb, openbox and xdotool"]
fn a_dragged_node_is_where_it_was_dropped_after_saving_and_reopening() {
    let folder = Folder::new();
    folder.write("mine.toml", WORLD);
    let mut desktop = open(&folder, "mine.toml --along 90");
    drag_from_middle(&desktop, [60, 0]);
    await_title(&mut desktop, "(unsaved)");
    save(&mut desktop);
    desktop.key("Escape");
    desktop.finish();

    // The camera is 260 m away and faces +Z, so its right is -X; 440 pixels span 60°.
    let expected = DVec3::new(-260.0 * 60.0 * 2.0 / 3_f64.sqrt() / 440.0, 1.0, 100.0);
    let nodes = &tracks(&folder, "mine.toml")[0].nodes;
    assert!(expected.distance(nodes[1].position.into()) < 1.0, "{nodes:?}");
    let (before, after) = (WORLD.lines(), text(&folder, "mine.toml"));
    let changed: Vec<_> = before.zip(after.lines()).filter(|(old, new)| old != new).collect();
    assert!(matches!(changed[..], [(_, line)] if line.ends_with("# the one to drag")), "{after}");

    let mut desktop = open(&folder, "mine.toml --along 90");
    desktop.key("Return");
    desktop.wait_until("the marble on the moved node", |desktop| {
        !desktop.title().contains("editing") && desktop.position().distance(expected) < 3.0
    });
    desktop.key("Escape");
    desktop.finish();
}

#[test]
#[ignore = "needs Xvfb, openbox and xdotool"]
fn every_kind_of_edit_is_saved_and_can_be_undone_and_redone() {
    let folder = Folder::new();
    folder.write("mine.toml", WORLD);
    let mut desktop = open(&folder, "mine.toml --along 90");
    let keys = "equal equal period v Prior t i x i o n";
    desktop.key(keys);
    save(&mut desktop);
    let (edited, all) = (text(&folder, "mine.toml"), tracks(&folder, "mine.toml"));
    let (track, node) = (&all[0], all[0].nodes[1]);
    assert_eq!((all.len(), track.nodes.len(), track.closed, &*track.theme), (3, 5, true, "neon"));
    assert_eq!((node.width, node.variant, node.position[1]), (Some(14.0), Variant::WallLess, 2.0));
    assert!((node.bank.to_degrees() - 5.0).abs() < 1e-9);
    assert!((track.nodes[3].position[2] - 250.0).abs() < 1.0, "{edited}");

    for (key, expected) in [("ctrl+z ", WORLD), ("ctrl+y ", &edited)] {
        desktop.key(&key.repeat(keys.split(' ').count()));
        save(&mut desktop);
        assert_eq!(text(&folder, "mine.toml"), expected);
    }
    let middle = all[2].nodes.iter().map(|node| DVec3::from(node.position)).sum::<DVec3>() / 8.0;
    desktop.key("Return");
    desktop.wait_until("the marble on the new track", |desktop| {
        (desktop.position().x - middle.x - 140.0).abs() < 8.0
    });
    desktop.key("Escape");
    desktop.finish();
}

#[test]
#[ignore = "needs Xvfb, openbox and xdotool"]
fn quitting_with_unsaved_work_asks_and_nothing_is_overwritten_unasked() {
    let folder = Folder::new();
    folder.write("mine.toml", WORLD);
    let mut desktop = open(&folder, "mine.toml");
    desktop.key("Prior");
    await_title(&mut desktop, "(unsaved)");
    desktop.key("alt+F4");
    await_title(&mut desktop, "(asking)");
    desktop.key("c");
    await_title(&mut desktop, "(unsaved)");

    let theirs = format!("{WORLD}# changed in a text editor\n");
    folder.write("mine.toml", &theirs);
    desktop.remark("The unsaved edits stay");
    for (key, answer) in [("ctrl+s", "Escape"), ("Escape", "d")] {
        await_title(&mut desktop, "(unsaved)");
        desktop.key(key);
        await_title(&mut desktop, "(asking)");
        desktop.key(answer);
    }
    desktop.finish();
    assert_eq!(text(&folder, "mine.toml"), theirs);
}

#[test]
#[ignore = "needs Xvfb, openbox and xdotool"]
fn a_track_drawn_in_a_preset_is_saved_as_a_new_world_on_the_way_out() {
    let folder = Folder::new();
    let mut desktop = open(&folder, "marble");
    desktop.key("n");
    await_title(&mut desktop, "(unsaved)");
    desktop.key("Escape");
    await_title(&mut desktop, "(asking)");
    desktop.key("Return");
    desktop.finish();
    let world = WorldFile::read(folder.0.path().join("world.toml")).unwrap().build().unwrap();
    assert!((700.0..740.0).contains(&world.track(0).unwrap().length().unwrap()));
}
