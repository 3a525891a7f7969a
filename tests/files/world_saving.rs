//! Changing, packing and saving world files.

use proptest::prelude::*;
use proptest::sample::Index;
use yonder::files::{TrackEntry, WorldFile, write_model};
use yonder::path::{Node, Variant};
use yonder::terrain::Edit;

use crate::samples::{Folder, assert_says, encodings, png, seeded, tile};
use crate::worlds::{fingerprint, parse};

const ROWS: &str = "# Mine
version = 1

[[track]] # the oval
width = 10.0   # wide enough
nodes = [ # clockwise
    [0, 0, 0], # start
    # The fast bit:
    { position = [1e2, 0, 0], bank = 1_0 }, # kink
    [100, 0, 100], # hairpin
    [0,0,100] # last
]

[[edit]] # pond
kind = 'lower'
center = [0, 0]
radius = 20.0 # metres
depth = 2
# The end.
";

/// The same nodes in the other ways that TOML can write them.
const OTHER_FORMS: [&str; 3] = [
    "version = 1 # one\ntrack = [{ nodes = [[0, 0, 0], [100, 0, 0], [0, 0, 100]] }] # two\n",
    "version = 1\n[Track] # one\nNodes = [ [0, 0, 0] # two\n , {Position=[100, 0, 0], # three\n Width=5}, [0, 0, 100] ]\n",
    "version = 1\n[[track]]\n# one\n[[track.nodes]]\nposition = [0, 0, 0] # two\n[[edit]]\nkind = 'raise'\ncenter = [0, 0]\nradius = 5
height = 1\n[[track.nodes]] # three\nposition = [100, 0, 0]\n[[track.nodes]]\nposition = [0, 0, 100]\n[[track]]\nendless = true\n",
];

fn changed(text: &str, change: impl FnOnce(&mut TrackEntry)) -> String {
    let mut file = WorldFile::parse(text).unwrap();
    let mut entry = file.tracks()[0].clone();
    change(&mut entry);
    file.set_track(0, &entry).unwrap();
    file.text().into()
}

#[test]
fn only_what_changed_is_rewritten() {
    assert_eq!(changed(ROWS, |_| {}), ROWS);
    let moved = changed(ROWS, |entry| entry.nodes[2].position[1] = 2.5);
    assert_eq!(moved, ROWS.replace("[100, 0, 100]", "[100, 2.5, 100]"));
    let widened = changed(ROWS, |entry| (entry.width, entry.nodes[1].width) = (11.0, Some(14.0)));
    assert_eq!(widened, ROWS.replace("10.0", "11").replace("1_0 }", "1_0, width = 14 }"));
    let banked = changed(ROWS, |entry| entry.nodes[0].bank = 12.3f64.to_radians());
    assert_eq!(banked, ROWS.replace("[0, 0, 0]", "{ position = [0, 0, 0], bank = 12.3 }"));
    let inserted = changed(ROWS, |entry| entry.nodes.insert(1, Node::new([50.0, 0.0, 0.0])));
    assert_eq!(inserted, ROWS.replace("# start\n", "# start\n    [50, 0, 0],\n"));
}

#[test]
fn a_comment_follows_its_node_and_outlives_it() {
    let text = changed(ROWS, |entry| {
        entry.nodes.remove(1);
        entry.nodes[1].position[0] = 105.0;
    });
    assert!(text.contains("[0, 0, 0], # start\n    [105, 0, 100], # hairpin\n"), "{text}");
    assert!(text.ends_with("removed:\n# The fast bit:\n# kink\n"), "{text}");
}

#[test]
fn any_changes_to_nodes_read_back_with_every_comment() {
    let step = (0..5, any::<Index>(), -500.0..500.0);
    let steps = prop::collection::vec(prop::collection::vec(step, 1..4), 1..4);
    let outcome = seeded(150).run(&steps, |saves| {
        for text in OTHER_FORMS.into_iter().chain([ROWS]) {
            let mut file = WorldFile::parse(text).unwrap();
            let (mut entry, count) = (file.tracks()[0].clone(), file.tracks().len());
            for steps in &saves {
                for &(kind, at, value) in steps {
                    let (nodes, at) = (&mut entry.nodes, at);
                    let index = at.index(nodes.len());
                    match kind {
                        0 => nodes.insert(at.index(nodes.len() + 1), Node::new([value, 1.0, 0.1])),
                        1 if nodes.len() > 1 => _ = nodes.remove(index),
                        2 => nodes[index].position[2] = value,
                        3 => nodes.swap(0, index),
                        _ => {
                            nodes[index] =
                                nodes[index].width(value.abs() + 1.0).variant(Variant::Grated)
                        }
                    }
                    entry.closed ^= kind == 2;
                }
                file.set_track(0, &entry).unwrap();
                prop_assert_eq!(&file.tracks()[0].nodes, &entry.nodes, "{}", file.text());
                prop_assert_eq!(
                    (file.tracks()[0].closed, file.tracks().len()),
                    (entry.closed, count)
                );
            }
            for comment in text.lines().filter_map(|line| Some(&line[line.find('#')?..])) {
                prop_assert_eq!(file.text().matches(comment).count(), 1, "{}", file.text());
            }
        }
        Ok(())
    });
    outcome.unwrap();
}

#[test]
fn edits_are_saved_exactly_and_can_be_removed() {
    let edits = [
        Edit::lower([0.0, 0.0], 20.0, 2.0),
        Edit::crater([0.1 + 0.2, -1e9], 1.0 / 3.0, 7.0),
        Edit::flatten([5.0, 5.0], 30.0, -4.5),
        Edit::raise([-5.0, 5.0], 30.0, 1e-7),
    ];
    let saved = |file: &WorldFile| -> Vec<Edit> {
        let world = WorldFile::parse(file.text()).unwrap().build().unwrap();
        world.edits().into_iter().map(|(_, edit)| edit).collect()
    };
    let marble = WorldFile::preset("marble").unwrap();
    for text in OTHER_FORMS.into_iter().chain([ROWS, marble.text()]) {
        let mut file = WorldFile::parse(text).unwrap();
        for list in [&edits[..], &edits[2..], &[edits[3], edits[0], edits[2]], &[]] {
            file.set_edits(list.iter().copied()).unwrap();
            assert_eq!(saved(&file), list, "{}", file.text());
        }
    }
    let mut file = marble.clone();
    file.set_edits(edits).unwrap();
    assert!(file.text().starts_with(marble.text()), "{}", file.text());
    assert_says(file.set_edits([Edit::raise([0.0; 2], f64::NAN, 1.0)]), &["`radius`"]);
    assert_eq!(saved(&file), edits);
}

#[test]
fn tracks_are_added_removed_and_turned_into_nodes() {
    let folder = Folder::new();
    folder.file("a.csv", "x,y,width\n0,0,5\n90,0,6\n99,90,7\n0,99,8\n0,0,5\n");
    let nodes = [[0.0, 1.0, 0.0], [90.0, 1.0, 0.0], [50.0, 1.0, 70.0]].map(Node::new);
    for course in [
        "points = 'a.csv'",
        "endless = true\nradius = 99",
        "closed = true\nease = 9\nsections = [{ length = 50 }]",
    ] {
        let path = folder
            .file("a.toml", format!("version = 1\nstart.along = 3\n[[track]]\n{course} # why\n"));
        let mut file = WorldFile::read(path).unwrap();
        let mut entry = file.tracks()[0].clone();
        entry.theme = "neon".into();
        file.set_track(0, &entry).unwrap();
        assert!(file.text().contains(course));
        entry.nodes = nodes.into();
        file.set_track(0, &entry).unwrap();
        let mut live = parse("").unwrap().build().unwrap();
        live.add_track(entry.track().unwrap()).unwrap();
        assert_eq!(fingerprint(&file.build().unwrap()), fingerprint(&live), "{}", file.text());

        file.set_track(1, &TrackEntry::new(nodes.into_iter().take(2))).unwrap();
        file.remove_track(0).unwrap();
        assert_eq!(file.build().unwrap().track(0).unwrap().length().map(f64::round), Some(90.0));
        file.remove_track(0).unwrap();
        assert!(file.tracks().is_empty() && file.text().contains("# why"));
        assert_says(file.remove_track(0), &["`index`"]);
    }
}

#[test]
fn a_save_keeps_the_encoding_and_the_line_ends() {
    let folder = Folder::new();
    let [before, after] =
        [3, 4].map(|seed| encodings(&format!("version = 1\nseed = {seed} # Müller\n")));
    for (before, after) in before.into_iter().zip(after) {
        let path = folder.file("a.toml", before);
        let mut file = WorldFile::read(&path).unwrap();
        file.set_seed(4).unwrap();
        file.save(&path).unwrap();
        assert_eq!(std::fs::read(path).unwrap(), after);
    }
    assert_eq!(folder.names(), ["a.toml"]);
}

#[test]
fn any_seed_can_be_saved() {
    let mut file = parse("[terrain]").unwrap();
    for seed in [0, i64::MAX as u64, u64::MAX] {
        file.set_seed(seed).unwrap();
        assert_eq!(file.build().unwrap().seed(), seed);
    }
}

/// A world that names a heightmap, a centre line, and a model with a texture of its own.
pub fn with_files(folder: &Folder) -> WorldFile {
    folder.file("land/a.png", png(image::GrayImage::from_fn(9, 7, |x, y| [(x * y) as u8].into())));
    folder.file("a.csv", "0,0\n90,0\n150,40\n");
    write_model(folder.path("land/tile.obj"), &tile()).unwrap();
    let text = "version = 1 # mine\n[[elevation]]\nfile = 'land/a.png'\n[[scatter]]\nmodel = 'land/tile.obj'
[[track]]\npoints = 'a.csv'\npiece = 'land/tile.obj'\n";
    WorldFile::read(folder.file("a.toml", text)).unwrap()
}

#[test]
fn a_world_saved_in_another_folder_still_finds_its_files() {
    let folder = Folder::new();
    let mut file = with_files(&folder);
    let expected = fingerprint(&file.build().unwrap());
    let path = folder.file("deep/er/b.toml", "");
    file.save(&path).unwrap();
    assert!(file.text().contains("\"../../land/a.png\""), "{}", file.text());
    assert_eq!(fingerprint(&WorldFile::read(&path).unwrap().build().unwrap()), expected);
    assert_says(file.save(folder.path("gone/c.toml")), &["c.toml"]);
    assert_eq!(file.path(), Some(&*path));
}

#[test]
fn a_packed_world_needs_no_other_file() {
    let (mine, friends) = (Folder::new(), Folder::new());
    let mut file = with_files(&mine);
    let expected = fingerprint(&file.build().unwrap());
    assert_eq!((file.pack().unwrap(), file.pack().unwrap()), (3, 0));
    file.save(friends.path("gift.toml")).unwrap();
    drop(mine);
    let gift = WorldFile::read(friends.path("gift.toml")).unwrap();
    assert_eq!(fingerprint(&gift.build().unwrap()), expected);
    assert!(gift.text().lines().all(|line| line.len() < 130), "{}", gift.text());
}
