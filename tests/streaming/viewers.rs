//! What a viewer can opt in to: its height, its direction, its own detail and its priority.

use std::time::Duration;

use glam::{DVec3, Vec3Swizzles};
use yonder::stream::ChunkSource;
use yonder::terminal::Terminal;
use yonder::{StreamSettings, Streamer, Terrain, Viewer, World};

use crate::picture::{Eye, worst_error};
use crate::{Host, PATIENCE, hills, settings};

fn above(world: &World, [x, z]: [f64; 2], metres: f64) -> DVec3 {
    DVec3::new(x, world.ground(x, z).unwrap().height + metres, z)
}

fn compact() -> StreamSettings {
    let mut settings = StreamSettings::default();
    settings.compact = true;
    settings
}

fn view(world: &World, settings: StreamSettings, viewers: &[Viewer]) -> (Streamer, Host) {
    let (mut streamer, mut host) = (Streamer::new(world, settings).unwrap(), Host::default());
    host.settle(&mut streamer, viewers);
    (streamer, host)
}

#[test]
fn from_high_up_fewer_chunks_give_the_same_two_pixels() {
    let world = hills();
    let shown = [2.0, 150.0, 3000.0].map(|height| {
        let at = above(&world, [300.0, 700.0], height);
        let (streamer, host) = view(&world, compact(), &[Viewer::at(at).true_height()]);
        let eye = Eye { at, lod: streamer.lod(0), has_true_height: true };
        let (share, spot) = worst_error(&world, &host, &eye, 16_000.0);
        assert!(share <= 1.0, "from {height} m: {spot}");
        host.shown.len()
    });
    let [low, high] = [0.0, 3000.0]
        .map(|y| view(&world, compact(), &[Viewer::at([300.0, y, 700.0])]).0.stats().shown);
    assert!(low == high && shown[0] <= low && shown[2] < low * 4 / 5, "{shown:?}, {low}");
}

#[test]
fn what_a_viewer_faces_comes_first_and_turning_round_shows_no_hole() {
    let (world, mut slow) = (hills(), StreamSettings::default());
    (slow.workers, slow.build_budget) = (0, Duration::ZERO);
    let (mut streamer, mut host) = (Streamer::new(&world, slow).unwrap(), Host::default());
    let facing = |east: f64| [Viewer::at([300.5, 0.0, 700.5]).facing([east, 0.0, 0.0], 1.5)];
    while streamer.view_progress(0) < 1.0 {
        host.apply(streamer.update(&facing(1.0)));
    }
    let levels = |host: &Host, east: f64| {
        [10.0_f64, 300.0, 3000.0, 15_000.0]
            .map(|out| host.level_at([300.5 + east * out, 700.5 + (out / 2.0).min(200.0)]).unwrap())
    };
    let (ahead, behind, built) = (levels(&host, 1.0), levels(&host, -1.0), streamer.stats().built);
    host.apply(streamer.update(&facing(-1.0)));
    assert!(streamer.view_progress(0) < 1.0 && levels(&host, 1.0) == ahead);

    host.settle(&mut streamer, &facing(-1.0));
    let all = host.loaded.len();
    assert!(levels(&host, 1.0) == ahead && levels(&host, -1.0) < behind);
    assert!(2 * built < all as u64 && streamer.stats().built == all as u64, "{built} of {all}");
}

#[test]
fn a_viewer_has_a_detail_of_its_own() {
    let places = [[300.0, 0.0, 700.0], [1e6, 0.0, 0.0]];
    let viewers = [Viewer::at(places[0]), Viewer::at(places[1]).detail(0.5)];
    let (streamer, both) = view(&hills(), settings(2), &viewers);
    let mut halved = settings(2);
    halved.detail = 0.5;
    let apart = [(settings(2), places[0]), (halved, places[1])]
        .map(|(settings, place)| view(&hills(), settings, &[Viewer::at(place)]).1);
    let expected: std::collections::BTreeSet<_> =
        apart.iter().flat_map(|host| host.shown().into_keys()).collect();
    assert!(both.shown().into_keys().eq(expected));
    assert_eq!(
        [0, 1].map(|viewer| streamer.lod(viewer).map_distance(100.0, [0.0; 2])),
        [100.0, 50.0]
    );
}

#[test]
fn short_memory_is_shared_by_priority() {
    let mut short = compact();
    short.memory_budget = 12 << 20;
    let viewers = [Viewer::at([0.0; 3]).priority(1.0), Viewer::at([1e6, 0.0, 0.0]).priority(3.0)];
    let (streamer, host) = view(&hills(), short, &viewers);
    let [low, high] = [0, 1].map(|viewer| streamer.lod(viewer).far_detail());
    assert!(low < 0.5 && (high / low - 3.0).abs() < 1e-9, "{low} and {high}");
    let near_first = host.shown().values().filter(|chunk| chunk.origin[0] < 5e5).count();
    assert!(near_first * 5 < host.shown.len() * 2, "{near_first} of {}", host.shown.len());
}

#[test]
fn a_hundred_viewers_give_up_far_detail_and_keep_a_centimetre_underfoot() {
    let world = hills();
    let places: Vec<_> = (0..100)
        .map(|index| {
            above(&world, [index % 10, index / 10].map(|at| f64::from(at) * 51_234.5), 1.7)
        })
        .collect();
    let viewers: Vec<_> =
        places.iter().map(|&at| Viewer::at(at).range(300.0).true_height()).collect();
    let (streamer, host) = view(&world, compact(), &viewers);
    assert!(streamer.stats().coarsened > 100 && streamer.stats().peak_bytes <= 128 << 20);
    for (index, &at) in places.iter().enumerate() {
        let eye = Eye { at, lod: streamer.lod(index), has_true_height: true };
        assert!(eye.lod.far_detail() < 1.0 && eye.lod.full_detail_distance() >= 14.0);
        let (share, spot) = worst_error(&world, &host, &eye, 0.9 * eye.lod.full_detail_distance());
        assert!(share <= 1.0, "viewer {index}: {spot}");
    }
}

#[test]
fn each_of_a_crowd_in_the_terminal_sees_its_surroundings_whole() {
    let world = World::builder().terrain(Terrain::hills()).terminal(Terminal::default());
    let world = world.build().unwrap();
    let hall = |index: u32| world.terminal().unwrap().hall_at(120.0 * f64::from(index)).unwrap();
    let places: Vec<_> =
        (0..64).map(|index| DVec3::from(hall(index).point) + DVec3::Y * 7.0).collect();
    let ranges = [16_000.0, 250.0, 1000.0, 500.0].into_iter().cycle();
    let viewers: Vec<_> = places
        .iter()
        .zip(ranges)
        .map(|(&at, range)| Viewer::at(at).range(range).true_height())
        .collect();
    let host = view(&world, compact(), &viewers).1;
    for (key, chunk) in host.shown().into_iter().filter(|(key, _)| key.layer != 0) {
        let is_near = places.iter().any(|at| chunk.footprint().distance(at.xz()) < 20.0);
        assert!(!is_near || world.plan(key).split_distance == 0.0, "{key} is coarse");
    }
}

#[test]
fn a_crowd_that_cannot_all_fit_still_spends_the_budget() {
    let world = World::builder().terrain(Terrain::hills()).terminal(Terminal::default());
    let (world, mut short) = (world.build().unwrap(), compact());
    short.memory_budget = 48 << 20;
    let floor = |index: u32| world.terminal().unwrap().floor_at(2000.0 * f64::from(index), 1);
    let viewers: Vec<_> = (0..24)
        .map(|index| DVec3::from(floor(index).unwrap().point) + DVec3::Y * 1.7)
        .map(|at| Viewer::at(at).range(300.0).true_height())
        .collect();
    let (streamer, _) = view(&world, short, &viewers);
    let [first, last] = [0, 23].map(|viewer| streamer.lod(viewer).full_detail_distance());
    let wanted = streamer.stats().wanted_bytes;
    assert!(first >= 4.0 && last == 0.0 && wanted > 24 << 20, "{first} m, {last} m, {wanted}");
}

#[test]
fn bad_opt_ins_are_refused_by_name() {
    let (mut streamer, viewer) =
        (Streamer::new(&hills(), settings(0)).unwrap(), Viewer::at([0.0; 3]));
    for (bad, setting) in [
        (viewer.facing([0.0; 3], 1.0), "direction"),
        (viewer.facing([1.0; 3], f64::NAN), "field_of_view"),
        (viewer.detail(0.0), "detail"),
        (viewer.priority(f64::INFINITY), "priority"),
    ] {
        assert_eq!(streamer.settle(&[bad], PATIENCE).unwrap_err().setting(), Some(setting));
    }
}
