//! Random access, what the chunks promise the streamer, and what can be seen of what is loaded.

use std::collections::HashMap;
use std::time::Duration;

use glam::{DVec3, Vec3Swizzles};
use yonder::stream::{ChunkData, ChunkSource, Surroundings};
use yonder::terminal::Terminal;
use yonder::{Event, Part, StreamSettings, Streamer, Viewer};

use crate::survey::{build, building, finest_keys, floor, props, stations, triangles, world};

#[test]
fn a_place_is_the_same_however_it_is_reached() {
    for station in [0.0, -1e8] {
        let (direct, travelled) =
            (building(Terminal::default(), 5), building(Terminal::default(), 5));
        let keys = finest_keys(&direct, station..station + 200.0);
        let chunks: Vec<_> = keys.iter().map(|&key| build(&direct, key)).collect();
        // Farther than anything is remembered.
        assert!(travelled.stairs(station - 500.0, station + 60e3).unwrap().len() > 300);
        for (&key, chunk) in keys.iter().zip(&chunks).rev() {
            assert!(build(&travelled, key) == *chunk, "{key}");
        }
        assert_eq!(travelled.floor_at(station, 2), direct.floor_at(station, 2));
        assert_ne!(
            building(Terminal::default(), 6).floor_at(station, 2),
            direct.floor_at(station, 2)
        );
    }
}

#[test]
fn chunks_keep_to_their_plans_at_every_level() {
    let building = building(Terminal::default(), 2);
    let mut keys = Vec::new();
    building.roots(&Surroundings::new([-7e8, 0.0], 300.0, 0.0), &mut keys);
    let (mut planned, mut built) = (0, 0);
    while let Some(key) = keys.pop() {
        let (plan, chunk, first) = (building.plan(key), build(&building, key), keys.len());
        let placed = props(&chunk).flat_map(|(model, place)| {
            model
                .meshes
                .iter()
                .flat_map(|mesh| &mesh.positions)
                .step_by(7)
                .map(move |&at| place(at))
        });
        for point in triangles(&chunk).flatten().chain(placed) {
            assert!(plan.footprint.distance(point.xz()) < 1e-3, "{key} reaches {point}");
        }
        for mesh in chunk.meshes() {
            assert!(
                mesh.validate().is_ok()
                    && mesh.material.is_some()
                    && mesh.indices.as_u16().is_some()
            );
        }
        (planned, built) = (planned + plan.bytes, built + chunk.bytes());
        building.children(key, &mut keys);
        for area in keys[first..].iter().map(|&child| building.plan(child).footprint) {
            assert_eq!(plan.footprint.distance(area.min) + plan.footprint.distance(area.max), 0.0);
        }
    }
    assert!((built..2 * built).contains(&planned), "{planned} bytes planned, {built} built");
}

/// The range of X of a chunk's own meshes.
fn span(chunk: &ChunkData) -> [f64; 2] {
    triangles(chunk)
        .flatten()
        .fold([f64::MAX, f64::MIN], |[low, high], at| [low.min(at.x), high.max(at.x)])
}

#[test]
fn every_sight_line_indoors_ends_on_something_shown_in_full_detail() {
    let world = world(Terminal::default(), 9);
    let building = world.terminal().unwrap();
    let mut settings = StreamSettings::default();
    (settings.workers, settings.view_distance) = (0, 450.0);
    let mut streamer = Streamer::new(&world, settings).unwrap();
    let (mut loaded, mut shown, mut longest) = (HashMap::new(), HashMap::new(), 0.0_f64);
    for station in stations(5e8..5e8 + 560.0, 20.0) {
        let hall = building.hall_at(station).unwrap();
        let beside = |x: f64| {
            DVec3::from(hall.point) + DVec3::Y.cross(hall.forward.into()) * x + DVec3::Y * 14.0
        };
        for eye in [floor(building, station, 2).0 + DVec3::Y * 1.7, beside(23.0), beside(-23.0)] {
            streamer.settle(&[Viewer::at(eye)], Duration::from_secs(600)).unwrap();
            for event in streamer.update(&[Viewer::at(eye)]) {
                match event {
                    Event::Load(chunk) if chunk.key().level == 0 => {
                        loaded.insert(chunk.id(), (chunk.part, span(&chunk)));
                    }
                    Event::Show(id) => shown.extend(loaded.get(&id).map(|&chunk| (id, chunk))),
                    Event::Hide(id) | Event::Unload(id) => drop(shown.remove(&id)),
                    Event::Failed { error, .. } => panic!("{error}"),
                    _ => {}
                }
            }
            for heading in stations(0.0..std::f64::consts::TAU, 0.04) {
                let hit = world.ray(eye, [heading.sin(), 0.0, heading.cos()], 1e4).unwrap();
                let hit = hit.unwrap_or_else(|| panic!("the horizon shows from {eye}"));
                longest = longest.max(hit.distance);
                for part in [Part::Hall, Part::Floor] {
                    let holds = |(kind, [low, high]): &(Part, [f64; 2])| {
                        *kind == part && (low - 26.0..high + 26.0).contains(&hit.point[0])
                    };
                    assert!(shown.values().any(holds), "no {part:?} at {hit:?}, seen from {eye}");
                }
            }
        }
    }
    assert!((300.0..420.0).contains(&longest), "the longest view is {longest} m");
}

#[test]
fn the_whole_view_is_small_and_stays_so() {
    let world = world(Terminal::default(), 4);
    let mut settings = StreamSettings::default();
    settings.workers = 0;
    let mut streamer = Streamer::new(&world, settings).unwrap();
    let mut sizes = HashMap::new();
    for x in stations(0.0..4000.0, 400.0) {
        let viewers = [Viewer::at([x, 7.0, 0.0])];
        streamer.settle(&viewers, Duration::from_secs(600)).unwrap();
        for _ in 0..20 {
            for event in streamer.update(&viewers) {
                match event {
                    Event::Load(chunk) => sizes.insert(chunk.id(), chunk.bytes()),
                    Event::Unload(id) => sizes.remove(&id),
                    _ => None,
                };
            }
        }
        let bytes: usize = sizes.values().sum();
        assert!((5_000_000..35_000_000).contains(&bytes), "{bytes}, {:?}", streamer.stats());
    }
}

#[test]
fn a_seed_gives_the_terminal_that_it_always_has() {
    let building = building(Terminal::default(), 7);
    let mut hash = 0xcbf2_9ce4_8422_2325_u64;
    for station in [0.0, -1e8] {
        let mut keys = finest_keys(&building, station..station + 300.0);
        keys.sort();
        for chunk in keys.into_iter().map(|key| build(&building, key)) {
            let placed = chunk.props().iter().flat_map(|props| &props.instances);
            let placed =
                placed.flat_map(|copy| copy.position.into_iter().chain(copy.tint)).map(f64::from);
            for value in triangles(&chunk).flat_map(|corners| corners[0].to_array()).chain(placed) {
                hash = (hash ^ value.to_bits()).wrapping_mul(0x100_0000_01b3).rotate_left(29);
            }
        }
    }
    assert_eq!(hash, 0x64af_6a7c_89ef_85d8, "{hash:#x}");
}
