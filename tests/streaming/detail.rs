//! Each chunk gets the detail that its own ground needs.

use std::collections::BTreeMap;
use std::f64::consts::FRAC_1_SQRT_2;

use glam::{DVec3, Vec3Swizzles};
use yonder::stream::ChunkKey;
use yonder::terrain::{Edit, Elevation, Layer};
use yonder::track::Track;
use yonder::{StreamSettings, Streamer, Terrain, Viewer, World};

use crate::picture::{Eye, Surface, worst_error};
use crate::{Host, at, hills};

fn world_of(terrain: Terrain) -> World {
    World::builder().seed(7).terrain(terrain).build().unwrap()
}

fn view(world: &World, viewers: &[Viewer]) -> (Streamer, Host) {
    let mut streamer = Streamer::new(world, StreamSettings::default()).unwrap();
    let mut host = Host::default();
    host.settle(&mut streamer, viewers);
    (streamer, host)
}

/// Checks that the default budget holds full detail and that the ground is drawn as promised.
fn assert_accurate(world: &World, place: [f64; 2]) {
    let (streamer, host) = view(world, &at(place));
    let (share, spot) = worst_error(world, &host, &Eye::on_map(place), 16_000.0);
    assert_eq!((streamer.morph_scale(), streamer.stats().coarsened), (1.0, 0));
    assert!(share <= 1.0, "{spot}");
}

fn hills_with_track() -> World {
    World::builder().seed(7).terrain(Terrain::hills()).track(Track::endless()).build().unwrap()
}

/// The place 10 m to the left of a station.
fn beside_track(world: &World, station: f64) -> [f64; 2] {
    let frame = world.track(0).unwrap().at(station).unwrap();
    let left = DVec3::Y.cross(frame.forward.into()).normalize();
    (DVec3::from(frame.point) + 10.0 * left).xz().into()
}

#[test]
fn the_mesh_is_within_a_centimetre_nearby_and_two_pixels_beyond() {
    let mut cratered = hills();
    cratered.add_edit(Edit::crater([5.0, 5.0], 8.0, 2.0)).unwrap();
    cratered.add_edit(Edit::raise([301.0, 77.0], 3.0, 4.0)).unwrap();
    cratered.add_edit(Edit::flatten([-900.0, 500.0], 60.0, 0.0)).unwrap();
    let waves = world_of(Terrain::from_fn(|x, z| 6.0 * libm::sin(x / 30.0) * libm::cos(z / 40.0)));
    assert_accurate(&hills(), [1500.0, 1400.0]);
    assert_accurate(&hills(), [-1e9, 1e9]);
    assert_accurate(&waves, [-70.0, 3.0]);
    assert_accurate(&cratered, [0.0; 2]);
}

#[test]
fn cuttings_and_embankments_are_as_accurate_as_natural_ground() {
    let world = hills_with_track();
    for station in [2500.0, -7300.0, 1e8, 40_500.0] {
        assert_accurate(&world, beside_track(&world, station));
    }
}

#[test]
fn a_closure_that_is_rough_only_far_from_the_origin_is_accurate_there() {
    let world = world_of(Terrain::from_fn(|x, z| {
        let roughness = ((libm::hypot(x, z) - 2000.0) / 500.0).clamp(0.0, 1.0);
        roughness * 1.5 * libm::sin(x / 5.0) * libm::cos(z / 6.0)
    }));
    assert_accurate(&world, [3000.0, 500.0]);
}

#[test]
fn a_cliff_costs_more_only_where_it_is() {
    let heights = (0..257 * 257).map(|index| if index % 257 < 128 { 0.0 } else { 60.0 }).collect();
    let cliff = Elevation::new(257, 257, heights, [4.0, 4.0]).unwrap();
    let world = world_of(Terrain::hills().elevation(cliff));
    // From afar a cliff would need splits of over ten chunk widths, so it is judged from near by.
    let (streamer, host) = view(&world, &at([-30.0, 30.0]));
    let (share, spot) = worst_error(&world, &host, &Eye::on_map([-30.0, 30.0]), 300.0);
    assert!(share <= 1.0 && streamer.morph_scale() == 1.0, "{spot}");
    let [with, without] = [&world, &hills()].map(|world| view(world, &at([9e4; 2])).1);
    assert!(with.shown().keys().eq(without.shown().keys()));
}

#[test]
fn ridged_ground_keeps_full_detail_in_the_default_budget() {
    let ridges = Layer::ridged(2400.0, 400.0).gain(0.5);
    assert_accurate(&world_of(Terrain::flat(0.0).layer(ridges)), [300.0, 700.0]);
}

#[test]
fn two_viewers_far_apart_both_have_full_detail() {
    let (streamer, _) = view(&hills(), &[at([300.0, 700.0])[0], at([1e6, -3e5])[0]]);
    assert_eq!((streamer.morph_scale(), streamer.stats().coarsened), (1.0, 0));
}

/// For each chunk in view, its level and the most that a vertex moves as it replaces its parent, as
/// a share of the error that is promised there.
fn pops(world: &World, place: [f64; 2]) -> Vec<(u8, f64)> {
    let host = view(world, &at(place)).1;
    let loaded: BTreeMap<_, _> = host.loaded.values().map(|chunk| (chunk.key(), chunk)).collect();
    let children = loaded.iter().filter(|(key, _)| key.layer == 0 && key.level < 13);
    let pops = children.map(|(key, child)| {
        let parent = loaded[&ChunkKey::new(key.level + 1, key.x >> 1, key.z >> 1)];
        let (area, swap) = (parent.footprint(), f64::from(child.morph_range().unwrap()[1]));
        assert!(!host.shown.contains(&parent.id()) || area.distance(place) > swap);
        assert!(!host.shown.contains(&child.id()) || area.distance(place) <= swap * 1.126);
        // From off a corner, the parent's far side is as far as it can be.
        let [one, other] = [(area.min, -1.0), (area.max, 1.0)].map(|(corner, way)| {
            let eye = Eye::on_map(corner.map(|at| at + way * swap * FRAC_1_SQRT_2));
            let (coarse, fine) = (Surface::of(parent, &eye), Surface::of(child, &eye));
            let pop = |&at: &DVec3| (coarse.at(at.xz()).y - at.y).abs() / eye.tolerance(at);
            fine.vertices().iter().map(pop).fold(0.0, f64::max)
        });
        (key.level, one.max(other))
    });
    pops.collect()
}

#[test]
fn at_every_level_a_swap_moves_no_vertex_of_natural_ground() {
    let ridges = world_of(Terrain::flat(0.0).layer(Layer::ridged(2400.0, 400.0).gain(0.5)));
    let all = [pops(&hills(), [300.0, 700.0]), pops(&ridges, [-5e5, 900.0])].concat();
    assert_eq!(all.iter().find(|(_, pop)| *pop > 0.01), None);
    assert!((4..13).all(|level| all.iter().any(|(own, _)| *own == level)));
}

#[test]
fn beside_edits_and_cuttings_few_swaps_move_a_vertex_and_none_by_three_pixels() {
    let (track, mut cratered) = (hills_with_track(), hills());
    cratered.add_edit(Edit::crater([5.0, 5.0], 3.0, 2.0)).unwrap();
    cratered.add_edit(Edit::raise([301.0, 77.0], 3.0, 4.0)).unwrap();
    for all in [pops(&cratered, [0.0; 2]), pops(&track, beside_track(&track, 2500.0))] {
        let seen: Vec<_> = all.iter().filter(|(_, pop)| *pop > 0.01).collect();
        assert!(50 * seen.len() < all.len() && seen.iter().all(|(_, pop)| *pop < 1.5), "{seen:?}");
        assert!((1..13).all(|level| all.iter().any(|(own, _)| *own == level)));
    }
}
