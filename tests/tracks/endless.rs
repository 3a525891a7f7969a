//! The endless track: its limits, its variety, and that it is a pure function.

use std::f64::consts::PI;

use glam::{DVec2, DVec3, Vec3Swizzles};
use yonder::path::{Frame, Variant};
use yonder::piece::Theme;
use yonder::stream::{ChunkSource, Surroundings};
use yonder::track::{EndlessSettings, Track};
use yonder::{Collider, StreamSettings, Terrain, World};

use crate::geometry::*;

/// Frames `step` stations apart, on each side of `middle`.
fn survey(world: &World, middle: f64, reach: f64, step: f64) -> Vec<Frame> {
    let (road, count) = (world.track(0).unwrap(), (reach / step) as i32);
    (-count..=count).map(|at| road.at(middle + f64::from(at) * step).unwrap()).collect()
}

fn heading(frame: &Frame) -> DVec2 {
    v(frame.forward).xz().normalize()
}

fn tight() -> EndlessSettings {
    let mut settings = EndlessSettings::default();
    (settings.radius, settings.width, settings.max_grade) = (30.0, 15.0, 0.05);
    (settings.bank_limit, settings.start) = (PI / 4.0, [-400.0, 9000.0]);
    settings
}

fn cases() -> impl Iterator<Item = (EndlessSettings, World, f64)> {
    let usual = EndlessSettings::default();
    [(usual, 0.0), (usual, 1e8), (usual, -1.3e9), (tight(), 0.0), (tight(), -1e8)]
        .into_iter()
        .zip(1..)
        .map(|((settings, at), seed)| (settings, on_hills(seed, Track::endless_with(settings)), at))
}

#[test]
fn it_keeps_its_grade_radius_and_bank_and_has_no_kink() {
    for (settings, world, middle) in cases() {
        let step = settings.radius / 100.0;
        for pair in survey(&world, middle, 300.0 * settings.radius, step).windows(2) {
            let (way, at) = (v(pair[1].point) - v(pair[0].point), pair[0].point);
            let (run, turn) = (way.xz().length(), heading(&pair[0]).distance(heading(&pair[1])));
            assert!((0.75..1.3).contains(&(way.length() / step)), "{way} for a step at {at:?}");
            assert!(
                way.y.abs() <= settings.max_grade * run,
                "a grade of {} at {at:?}",
                way.y / run
            );
            assert!(turn * settings.radius <= run, "a radius of {} at {at:?}", run / turn);
            assert!(pair[0].left[1].abs() <= settings.bank_limit.sin() + 1e-3, "bank at {at:?}");
            assert!(v(pair[0].up).distance(v(pair[1].up)) < 0.03, "a twist at {at:?}");
            assert!(way.normalize().distance(v(pair[0].forward)) < 0.01, "a kink at {at:?}");
        }
    }
}

#[test]
fn it_never_comes_near_itself() {
    for (settings, world, middle) in cases() {
        let frames = survey(&world, middle, 500.0 * settings.radius, settings.radius / 4.0);
        let points: Vec<DVec2> = frames.iter().map(|frame| v(frame.point).xz()).collect();
        for (index, point) in points.iter().enumerate() {
            let later = points.iter().skip(index + 12).map(|other| other.distance(*point));
            let gap = later.fold(f64::INFINITY, f64::min);
            assert!(gap > settings.radius, "it passes {gap} m from {point}");
        }
    }
}

#[test]
fn it_has_sweepers_hairpins_chicanes_ramps_and_every_variant() {
    let flat = World::builder().terrain(Terrain::flat(0.0)).track(Track::endless());
    let frames = survey(&flat.build().unwrap(), 1e8, 4e4, 10.0);
    let side = |frame: &Frame| (frame.curvature * 1e4).trunc().clamp(-1.0, 1.0);
    // The angle and the length of each turn and straight.
    let parts: Vec<(f64, f64)> = (frames.chunk_by(|a, b| side(a) == side(b)))
        .map(|part| {
            let turns = part.windows(2).map(|pair| heading(&pair[0]).angle_to(heading(&pair[1])));
            (turns.sum(), 10.0 * part.len() as f64)
        })
        .collect();
    let hairpins = parts.iter().filter(|(angle, _)| angle.abs() > 2.7).count();
    let sweepers = parts.iter().filter(|(a, length)| a.abs() > 0.3 && length / a.abs() > 600.0);
    let chicanes = (parts.windows(3))
        .filter(|three| three[0].0 * three[2].0 < -0.4 && three[1].1 < 60.0)
        .count();
    let ramps = frames.chunk_by(|a, b| (a.point[1] > 12.0) == (b.point[1] > 12.0)).count() / 2;
    let counts = [hairpins, sweepers.count(), chicanes, ramps];
    assert!(counts.iter().all(|&count| count >= 5), "in 80 km: {counts:?}");
    for variant in [Variant::Plain, Variant::WallLess, Variant::Grated] {
        assert!(frames.iter().any(|frame| frame.variant == variant), "no {variant:?}");
    }
}

#[test]
fn any_stretch_is_the_same_however_it_is_reached_and_costs_the_same() {
    use std::sync::Arc;
    use std::sync::atomic::{AtomicUsize, Ordering};
    let calls = Arc::new(AtomicUsize::new(0));
    let world = |seed: u64| {
        let calls = calls.clone();
        let waves = Terrain::from_fn(move |x, z| {
            calls.fetch_add(1, Ordering::Relaxed);
            30.0 * (x / 400.0).sin() * (z / 300.0).cos()
        });
        World::builder().seed(seed).terrain(waves).track(Track::endless()).build().unwrap()
    };
    let (direct, travelled, other) = (world(7), world(7), world(8));
    let [near, far] = [4e3, 1e8].map(|station| {
        calls.store(0, Ordering::Relaxed);
        direct.track(0).unwrap().at(station).unwrap();
        calls.load(Ordering::Relaxed)
    });
    assert!(far > 0 && far < near + near / 4, "{far} samples of the ground, against {near}");

    survey(&travelled, 1e8 - 2e5, 3e5, 3000.0);
    assert_eq!(survey(&direct, 1e8, 5e3, 50.0), survey(&travelled, 1e8, 5e3, 50.0));
    assert_ne!(survey(&direct, 1e3, 0.0, 1.0), survey(&other, 1e3, 0.0, 1.0));
    let (road, twin) = (direct.track(0).unwrap(), travelled.track(0).unwrap());
    for key in keys_near(road, on_map(road.at(1e8).unwrap().point), 100.0) {
        assert!(built(road, key) == built(twin, key), "{key}");
    }
}

#[test]
fn every_level_of_detail_lies_on_the_solid_road_and_within_its_plan() {
    let world = on_hills(2, Track::endless().pillars(false));
    let road = world.track(0).unwrap();
    let keys = keys_near(road, on_map(road.at(1e8).unwrap().point), 1200.0);
    for (level, tolerance) in [(0, 0.011), (1, 0.081), (2, 0.201)] {
        let chunks: Vec<_> = (keys.iter().filter(|key| key.level == level))
            .map(|&key| (road.plan(key), built(road, key)))
            .collect();
        let (planned, actual) = chunks.iter().fold((0, 0), |(planned, actual), (plan, chunk)| {
            (planned + plan.bytes, actual + chunk.bytes())
        });
        assert!(planned > actual / 2 && planned < 2 * actual, "{planned} for {actual} bytes");
        for (plan, chunk) in &chunks {
            for mesh in chunk.meshes() {
                mesh.validate().unwrap();
                let mut points = mesh.positions.iter().map(|&at| v(chunk.origin) + wide(at));
                assert!(points.all(|point| plan.footprint.distance(on_map(point)) == 0.0));
            }
            let decks = solid_triangles(chunk).filter(|&corners| {
                let [a, b, c] = corners;
                facing(corners).normalize().y > 0.7 && a.distance(b).max(b.distance(c)) < 1e3
            });
            for center in decks.map(|corners| corners.iter().sum::<DVec3>() / 3.0) {
                let gap = road.nearest(center.into(), 1.0).unwrap().unwrap().distance;
                // The beams under a grating lie inside the solid deck.
                let grated = road.at(road.station_near(on_map(center)).unwrap()).unwrap().variant;
                assert!(gap.abs() < tolerance || grated == Variant::Grated, "{gap} at {center}");
            }
        }
    }
}

#[test]
fn chunks_of_any_two_levels_meet_with_no_crack() {
    let world = on_hills(4, Track::endless().pillars(false));
    let road = world.track(0).unwrap();
    let keys = keys_near(road, [0.0; 2], 1500.0);
    for level in 0..3 {
        let chunks: Vec<_> =
            keys.iter().filter(|key| key.level == level).map(|&key| built(road, key)).collect();
        let corners: Vec<DVec3> = chunks.iter().flat_map(solid_triangles).flatten().collect();
        // Every border between chunks, at any level, is a cross-section of this level.
        for border in -5..=5 {
            let frame = road.at(200.0 * f64::from(border)).unwrap();
            for edge in [-8.0, 0.0, 8.0].map(|left| beside(&frame, left, 0.0)) {
                let gap = corners.iter().map(|at| at.distance(edge)).fold(f64::INFINITY, f64::min);
                assert!(gap < 1e-3, "level {level} misses border {border} by {gap} m");
            }
        }
    }
}

#[test]
fn the_station_near_a_place_is_that_of_the_nearest_middle() {
    let world = on_hills(6, Track::endless());
    let (road, frames, mut dice) =
        (world.track(0).unwrap(), survey(&world, 1e8, 2e4, 2.0), Dice(6));
    for _ in 0..100 {
        let place = (v(frames[frames.len() / 2].point) + dice.vector(3000.0)).xz();
        let gap = |frame: &Frame| v(frame.point).xz().distance(place);
        let found = gap(&road.at(road.station_near(place).unwrap()).unwrap());
        assert!(found <= frames.iter().map(gap).fold(f64::INFINITY, f64::min) + 1e-3);
    }
}

#[test]
fn bad_settings_and_stations_are_refused_by_name() {
    let changes: [(_, fn(&mut EndlessSettings)); 5] = [
        ("radius", |settings| settings.radius = f64::NAN),
        ("width", |settings| settings.width = 101.0),
        ("max_grade", |settings| settings.max_grade = 0.0),
        ("bank_limit", |settings| settings.bank_limit = 30.0),
        ("start", |settings| settings.start[1] = f64::INFINITY),
    ];
    for (name, change) in changes {
        let mut settings = EndlessSettings::default();
        change(&mut settings);
        let error = World::builder().track(Track::endless_with(settings)).build().unwrap_err();
        assert_eq!(error.setting(), Some(name), "{error}");
    }
    let world = floating(Track::endless());
    for station in [f64::NAN, 2e9, -1e300] {
        assert_eq!(world.track(0).unwrap().at(station).unwrap_err().setting(), Some("station"));
    }
}

#[test]
fn a_whole_view_of_it_takes_a_fifth_of_the_memory_budget_at_most() {
    for theme in [Theme::asphalt(), Theme::neon()] {
        let world = on_hills(7, Track::endless().theme(theme));
        let (road, settings) = (world.track(0).unwrap(), StreamSettings::default());
        let here = on_map(road.at(1e8).unwrap().point);
        let (mut pending, mut bytes) = (Vec::new(), 0);
        road.roots(&Surroundings::new(here, settings.view_distance, 0.0), &mut pending);
        while let Some(key) = pending.pop() {
            bytes += built(road, key).bytes();
            if road.plan(key).footprint.distance(here) < road.plan(key).split_distance {
                road.children(key, &mut pending);
            }
        }
        assert!(bytes < settings.memory_budget / 5, "{bytes} bytes");
    }
}

#[test]
fn none_of_a_million_rays_passes_through_the_deck() {
    let (world, mut dice) = (on_hills(7, Track::endless()), fastrand::Rng::with_seed(1));
    let drawn = (0..1_000_000).map(|step| (f64::from(step) / 50.0, 14.0 * dice.f64() - 7.0));
    for (station, offset) in drawn.chain([(1415.5513732871068, 6.535936070572163)]).rev() {
        let frame = world.track(0).unwrap().at(station).unwrap();
        let from = v(frame.point) + v(frame.left) * offset + v(frame.up) * 0.5;
        let hit = world.ray(from, -v(frame.up), 5.0).unwrap().unwrap();
        assert!((hit.distance - 0.5).abs() < 1e-3, "at {station}, {offset}: {hit:?}");
    }
}
