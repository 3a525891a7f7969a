//! Tracks that pass over or beside each other, themselves, or the terminal.

use std::f64::consts::TAU;
use std::sync::Arc;

use glam::{DVec3, Vec3Swizzles};
use yonder::path::{Path, WarningKind};
use yonder::terminal::{Terminal, TerminalSettings};
use yonder::track::Track;
use yonder::{Collider, Part, Terrain, World};

use crate::geometry::*;

fn straight(middle: DVec3, way: DVec3) -> Track {
    Track::along(Path::through([-150.0, 150.0].map(|end| (middle + way * end).to_array())))
}

fn in_both_orders([first, second]: [Track; 2]) -> [World; 2] {
    let flat = || World::builder().terrain(Terrain::flat(0.0));
    [flat().track(first.clone()).track(second.clone()), flat().track(second).track(first)]
        .map(|builder| builder.build().unwrap())
}

/// Points of the lane of track `index`, every half metre of `stations`, and the way up from each.
fn lane(world: &World, index: usize, stations: [f64; 2]) -> Vec<[DVec3; 2]> {
    let count = (2.0 * (stations[1] - stations[0])) as u32;
    let across = |step: u32| {
        let frame = world.track(index).unwrap().at(stations[0] + f64::from(step) / 2.0).unwrap();
        let point = |share: f64| v(frame.point) + v(frame.left) * (share * frame.width);
        [-0.45, -0.3, -0.15, 0.0, 0.15, 0.3, 0.45].map(|share| [point(share), v(frame.up)])
    };
    (0..count).flat_map(across).collect()
}

/// Neither earth nor a pillar is on the lane, or within 3 m over it.
fn assert_clear(world: &World, index: usize) {
    for [point, _] in lane(world, index, [5.0, 295.0]) {
        let earth = world.ground(point.x, point.z).unwrap().height - point.y;
        assert!(earth < 0.0, "{earth} m of earth on track {index} at {point}");
        let from = point + DVec3::Y * 3.0;
        let hit = world.ray(from, [0.0, -1.0, 0.0], 5.0).unwrap().unwrap();
        let near = world.nearest(point + DVec3::Y * 0.4, 1.0).unwrap().unwrap();
        let is_free = (hit.distance - 3.0).abs() < 1e-3 && near.distance > 0.399;
        assert!(is_free && hit.part == Part::Track, "track {index} at {point}: {hit:?}, {near:?}");
    }
}

#[test]
fn no_earthwork_buries_another_track_in_either_order() {
    let low = straight(DVec3::Y * 0.5, DVec3::Z);
    let others = [
        straight(DVec3::Y * 7.0, DVec3::X),
        straight(DVec3::Y * 7.0, DVec3::new(0.5, 0.0, 0.8).normalize()),
        straight(DVec3::new(16.0, 1.5, 0.0), DVec3::Z),
        straight(DVec3::new(16.0, 4.5, 0.0), DVec3::Z),
    ];
    for other in others {
        for low in [low.clone(), low.clone().earthworks(false)] {
            for world in in_both_orders([low, other.clone()]) {
                (0..2).for_each(|index| assert_clear(&world, index));
            }
        }
    }
}

#[test]
fn no_pillar_stands_in_another_lane() {
    let low = straight(DVec3::Y * 0.5, DVec3::Z);
    for world in in_both_orders([low.clone(), straight(DVec3::new(4.0, 20.0, 0.0), DVec3::Z)]) {
        (0..2).for_each(|index| assert_clear(&world, index));
        let along = |x: f64| world.sweep([x, 10.0, -140.0], [0.0, 0.0, 1.0], 2.0, 280.0).unwrap();
        assert!(along(-1.8).is_none() && along(9.8).is_some(), "only the outer pillars are left");
    }
    for shift in 0..8 {
        let high = straight(DVec3::new(5.0 * f64::from(shift), 20.0, 0.0), DVec3::X);
        for world in in_both_orders([low.clone(), high]) {
            (0..2).for_each(|index| assert_clear(&world, index));
        }
    }
}

#[test]
fn a_track_and_the_terminal_heap_no_earth_on_each_other() {
    let world = |elevation: f64, track: Track| {
        let mut settings = TerminalSettings::default();
        settings.elevation = Some(elevation);
        let flat = World::builder().terrain(Terrain::flat(0.0));
        flat.terminal(Terminal::new(settings)).track(track).build().unwrap()
    };
    let viaduct = world(0.0, straight(DVec3::Y * 6.0, DVec3::Z));
    for step in -100..100 {
        let from = [9.0, 1.0, f64::from(step)];
        let hit = viaduct.ray(from, [0.0, -1.0, 0.0], 3.0).unwrap();
        let earth = viaduct.ground(from[0], from[2]).unwrap().height;
        assert!(earth <= 0.0 && hit.is_some(), "{earth} m of earth at {from:?}");
    }
    for aside in [150.0, 250.0, 350.0, 450.0] {
        let world = world(12.0, straight(DVec3::new(0.0, 0.5, aside), DVec3::X));
        for [point, _] in lane(&world, 0, [5.0, 295.0]) {
            assert!(world.ground(point.x, point.z).unwrap().height < point.y, "buried at {point}");
        }
    }
}

#[test]
fn the_terminal_is_solid_from_a_cutting_under_it() {
    let flat = World::builder().terrain(Terrain::flat(0.0)).terminal(Terminal::default());
    let world = flat.track(straight(DVec3::Y * -20.0, DVec3::Z)).build().unwrap();
    let mut undersides = Vec::new();
    for z in -90..90 {
        let from = DVec3::new(0.0, -6.0, f64::from(z));
        let ray = world.ray(from, DVec3::Y, 10.0).unwrap().unwrap();
        let ball = world.sweep(from, DVec3::Y, 0.5, 10.0).unwrap().unwrap();
        let near = world.nearest(from, 10.0).unwrap().unwrap();
        assert!(ray.part == Part::Hall && ray.normal[1] < -0.99, "{ray:?}");
        assert!(near.distance > 0.0 && near.distance < ray.distance + 1e-3, "{near:?}");
        assert!(ball.distance < ray.distance - 0.499 && ball.distance > near.distance - 0.501);
        undersides.push(ray.distance);
    }
    let spread = undersides.iter().fold(0.0, |most, at| f64::max(most, (at - undersides[0]).abs()));
    assert!(spread > 0.5, "the hall's slab is thicker than the paving");
}

#[test]
fn an_embankment_that_buries_nothing_is_left_alone() {
    let high = straight(DVec3::new(28.0, 5.0, 0.0), DVec3::Z);
    let low = straight(DVec3::Y * 2.0, DVec3::Z);
    let [both, _] = in_both_orders([low.clone(), high.clone()]);
    let banked = Arc::new(World::builder().terrain(Terrain::flat(0.0)).track(low).build().unwrap());
    let under = Terrain::from_fn(move |x, z| banked.ground(x, z).unwrap().height);
    let alone = World::builder().terrain(under).track(high).build().unwrap();
    for x in (0..60).map(|step| f64::from(step) / 2.0) {
        let [found, expected] = [&both, &alone].map(|world| world.ground(x, -30.0).unwrap().height);
        assert!((found - expected).abs() < 1e-9, "{found} at {x}, not {expected}");
    }
}

#[test]
fn a_level_crossing_has_no_step() {
    let (mut crossings, mut faults) = (0, Vec::new());
    for seed in 0..240 {
        let ([across, down], width) = match seed / 2 % 4 {
            0 => ([100.0, 25.0], 14.0),
            1 => ([200.0, 60.0], 8.0),
            2 => ([120.0, 70.0], 12.0),
            _ => ([100.0, 60.0], 20.0),
        };
        let point = |step: u32| {
            let angle = TAU * (f64::from(step) + 0.5) / 12.0;
            [across * angle.sin(), 1.0, down * (2.0 * angle).sin()]
        };
        let path = Path::through((0..12).map(point)).closed(true).width(width);
        let path = if seed % 2 == 0 { path } else { path.auto_bank(30.0) };
        let world = on_hills(seed, Track::along(path).follow_ground(true).pillars(false));
        let road = world.track(0).unwrap();
        let warnings = road.path().unwrap().warnings();
        let is_level = warnings.iter().any(|warning| warning.kind == WarningKind::Crossing);
        crossings += u32::from(is_level);
        // An overpass only has to keep out of the deck under it.
        let room = if is_level { 3.0 } else { 0.25 };
        let points = lane(&world, 0, [0.0, road.length().unwrap()]);
        let fault = points.into_iter().filter(|[point, _]| point.xz().length() < 40.0).find_map(
            |[point, up]| {
                let hit = road.ray((point + up * room).into(), (-up).into(), 5.0).unwrap();
                hit.is_none_or(|hit| (hit.distance - room).abs() > 0.05).then_some((
                    seed,
                    is_level,
                    point,
                    up,
                    hit.map(|hit| hit.distance),
                ))
            },
        );
        faults.extend(fault);
    }
    assert!(faults.is_empty() && crossings >= 20, "{crossings} level crossings: {faults:.2?}");
}
