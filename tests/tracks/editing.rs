//! Adding, changing and removing the tracks of a world that is being streamed.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use yonder::path::{Node, Path, Variant};
use yonder::piece::Theme;
use yonder::stream::{ChunkKey, ChunkSource};
use yonder::track::Track;
use yonder::{Event, Part, StreamSettings, Streamer, Terrain, Viewer, World};

use crate::geometry::*;

/// The node that is edited, at about (0, -600).
const NODE: usize = 12;

fn nodes() -> Vec<Node> {
    circle(600.0, 48).map(|[x, _, z]| Node::new([x, 3.0, z])).collect()
}

fn circuit(nodes: &[Node]) -> Track {
    Track::along(Path::through(nodes.to_vec()).closed(true).auto_bank(30.0)).follow_ground(true)
}

fn edits() -> [fn(&mut Vec<Node>); 6] {
    [
        |nodes| nodes[NODE].position[2] -= 25.0,
        |nodes| nodes[NODE].width = Some(20.0),
        |nodes| nodes[NODE].bank = 0.3,
        |nodes| nodes[NODE].variant = Variant::Grated,
        |nodes| nodes.insert(NODE, Node::new([35.0, 5.0, -610.0])),
        |nodes| _ = nodes.remove(NODE),
    ]
}

#[test]
fn an_edit_changes_the_revisions_of_the_chunks_it_changes_and_of_no_distant_ones() {
    let world = on_hills(1, circuit(&nodes()));
    let is_wanted = |key: &ChunkKey| key.layer > 0 || key.level >= 5;
    let before: BTreeSet<_> = keys_near(&world, [0.0; 2], 700.0).into_iter().collect();
    for (number, edit) in edits().into_iter().enumerate() {
        let (mut edited, mut nodes, mut changed) = (world.clone(), nodes(), 0);
        edit(&mut nodes);
        edited.replace_track(0, circuit(&nodes)).unwrap();
        for key in keys_near(&edited, [0.0; 2], 700.0).into_iter().filter(is_wanted) {
            let plan = edited.plan(key);
            let distance = plan.footprint.distance([0.0, -600.0]);
            if !before.contains(&key) || world.plan(key).revision != plan.revision {
                // On the border of a far coarser chunk, a skirt allows for that one's cuttings.
                let lines = [key.x, key.x + 1, key.z, key.z + 1].map(i64::trailing_zeros);
                let coarser = if key.layer == 0 { lines.into_iter().max().unwrap() } else { 0 };
                let size = plan.footprint.size()[0];
                let border = (size * 2_f64.powi(coarser as i32)).min(8192.0);
                let reach = 400.0 + (size / 4.0).max(border / 4.0);
                assert!(distance < reach, "edit {number} touches {key}, {distance} m away");
                changed += usize::from(key.layer > 0);
            } else if distance < 500.0 {
                assert!(built(&world, key) == built(&edited, key), "edit {number} misses {key}");
            }
        }
        assert!(changed > 0, "edit {number} changes nothing");
    }
}

#[test]
fn a_streamer_swaps_the_touched_spans_with_no_gap_and_keeps_the_rest() {
    let mut world = floating(circuit(&nodes()));
    let mut streamer = Streamer::new(&world, StreamSettings::default()).unwrap();
    let (viewers, mut loaded, mut shown) =
        ([Viewer::at([0.0, 9.0, -600.0])], BTreeMap::new(), BTreeSet::new());
    let mut edited = nodes();
    for (round, edit) in [|_: &mut Vec<Node>| ()]
        .map(|nothing| nothing as fn(&mut _))
        .into_iter()
        .chain(edits())
        .enumerate()
    {
        edit(&mut edited);
        world.replace_track(0, circuit(&edited)).unwrap();
        streamer.set_source(&world);
        let mut loads = 0;
        for is_settled in [false, true] {
            if is_settled {
                streamer.settle(&viewers, Duration::from_secs(100)).unwrap();
            }
            for event in streamer.update(&viewers) {
                match event {
                    Event::Load(chunk) => {
                        loaded.insert(chunk.id(), Soup::new(solid_triangles(&chunk)));
                        loads += 1;
                    }
                    Event::Show(id) => assert!(shown.insert(id)),
                    Event::Hide(id) => assert!(shown.remove(&id)),
                    _ => {}
                }
            }
            // Before the swap the old road is there, which is never far from the new one.
            let (path, most) =
                (world.track(0).unwrap().path().unwrap(), if is_settled { 0.1 } else { 30.0 });
            for station in stations(path, 400).filter(|_| round > 0 || is_settled) {
                let point = v(path.at(station).unwrap().point);
                let gap = shown.iter().fold(most, |gap, id| loaded[id].distance(point, gap));
                assert!(gap < most, "nothing is shown at station {station} in round {round}");
            }
        }
        assert!(round == 0 || (1..=14).contains(&loads), "{loads} loads in round {round}");
    }
}

#[test]
fn collision_and_the_ground_follow_at_once_and_other_copies_of_the_world_stay() {
    let line = |x: f64| Track::along(Path::through([[x, 2.0, -50.0], [x, 2.0, 50.0]]));
    let bare = World::builder().terrain(Terrain::flat(0.0)).build().unwrap();
    let under = |world: &World, x: f64| {
        let hit = world.ray([x, 10.0, 0.0], [0.0, -1.0, 0.0], 20.0).unwrap().unwrap();
        assert_eq!(hit.part == Part::Track, world.ground(x, 0.0).unwrap().height > 1.0);
        hit.track.map(|place| place.index)
    };
    let all = |world: &World| [0.0, 100.0, 200.0].map(|x| under(world, x));

    let mut world = bare.clone();
    assert_eq!([0.0, 100.0].map(|x| world.add_track(line(x)).unwrap()), [0, 1]);
    assert_eq!((all(&world), world.tracks().count()), ([Some(0), Some(1), None], 2));
    world.replace_track(0, line(200.0).theme(Theme::neon())).unwrap();
    assert_eq!(all(&world), [None, Some(1), Some(0)]);
    world.remove_track(0).unwrap();
    assert_eq!(all(&world), [None, Some(0), None]);
    assert_eq!(world.nearest([100.0, 2.5, 0.0], 1.0).unwrap().unwrap().track.unwrap().index, 0);
    assert_eq!(all(&bare), [None; 3]);
}

#[test]
fn a_refused_change_leaves_the_world_as_it_was() {
    let mut world = floating(circuit(&nodes()));
    let length = world.track(0).unwrap().length();
    let error = world.replace_track(0, circuit(&nodes()[..1])).unwrap_err();
    assert_eq!(error.setting(), Some("nodes"));
    assert_eq!(world.replace_track(1, Track::endless()).unwrap_err().setting(), Some("index"));
    assert_eq!(world.remove_track(1).unwrap_err().setting(), Some("index"));
    assert_eq!((world.tracks().count(), world.track(0).unwrap().length()), (1, length));
}
