//! Queries against tracks, judged by brute force on fine meshes and by closed forms.

use std::f64::consts::TAU;

use glam::DVec3;
use yonder::motion::{Marble, MarbleInput, MarbleSettings};
use yonder::path::{Node, Path, PathBuilder, Section, Variant};
use yonder::piece::{LaySettings, Piece, Profile, Theme};
use yonder::track::Track;
use yonder::{Part, World};

use crate::geometry::*;

/// Metres: the mesh that is searched by brute force is this near the true surface.
const FINE: f64 = 5e-4;

/// A trough, and a slab for the wall-less stretches.
fn trough() -> Theme {
    let piece = |corners: &[[f64; 2]]| {
        let mirrored = corners.iter().rev().map(|&[x, y]| [-x, y]);
        Piece::extruded(&Profile::closed(corners.iter().copied().chain(mirrored))).unwrap()
    };
    let plain = piece(&[[5.0, 0.0], [5.5, 1.2], [6.0, 1.2], [6.0, -0.6]]);
    let slab = piece(&[[6.0, 0.0], [6.0, -0.6]]);
    Theme::new(plain).unwrap().variant(Variant::WallLess, slab).unwrap()
}

/// Compares the nearest point with that of a mesh, for points up to `spread` from the deck.
fn assert_global(what: &str, path: PathBuilder, theme: Theme, spread: f64, count: usize) {
    let world = floating(Track::along(path).theme(theme.clone()));
    let path = world.track(0).unwrap().path().unwrap();
    let mut settings = LaySettings::default();
    settings.tolerance = FINE;
    let model = theme.lay(path, &settings).unwrap();
    let soup = Soup::new(model.meshes.iter().filter(|mesh| is_solid(mesh)).flat_map(triangles));
    let (mut dice, reach) = (Dice(1), 2.0 * spread);
    for _ in 0..count {
        let frame = path.at(dice.roll(0.0, path.length())).unwrap();
        let point = beside(&frame, dice.roll(-0.5, 0.5) * frame.width, 0.0) + dice.vector(spread);
        let contact = world.nearest(point, reach).unwrap().unwrap();
        // Inside, a mesh also has the faces at which two pieces touch.
        if contact.distance > 0.0 {
            let expected = soup.distance(point, contact.distance + 1.0);
            let miss = contact.distance - expected;
            assert!(miss.abs() < 1e-3 + FINE, "{what}: {miss} m out at {point}: {contact:?}");
        }
        let found = v(contact.point);
        assert!(soup.distance(found, 1.0) < 1e-3 + FINE, "{what}: off it at {point}: {contact:?}");
        let back = found + v(contact.normal) * contact.distance;
        assert!(back.distance(point) < 0.01, "{what}: a wrong normal at {point}: {contact:?}");
    }
}

#[test]
fn the_nearest_point_is_global_at_a_hairpin() {
    assert_global("near", hairpin(), Theme::asphalt(), 2.0, 2000);
    assert_global("far", hairpin(), trough(), 15.0, 2000);
}

#[test]
fn the_nearest_point_is_global_at_crossings_and_overpasses() {
    for gap in [0.0, 3.0, 8.0] {
        let path = Path::through(figure_of_eight(gap)).closed(true);
        assert_global(&format!("a gap of {gap}"), path.clone(), trough(), 3.0, 2000);
        assert_global(&format!("far from a gap of {gap}"), path, trough(), 60.0, 300);
    }
}

#[test]
fn the_nearest_point_is_global_in_a_loop_and_in_eased_corners() {
    assert_global("a loop", vertical_loop(), trough(), 20.0, 1500);
    let zigzag = (0..6).map(|step| [f64::from(step % 2) * 40.0, 0.0, f64::from(step) * 14.0]);
    assert_global("corners", Path::through(zigzag), trough(), 5.0, 1500);
}

#[test]
fn a_template_is_solid_as_it_is_drawn() {
    let model = trough().piece(Variant::Plain).model(12.0).unwrap();
    assert_global("tiles", hairpin(), Theme::new(Piece::new(model).unwrap()).unwrap(), 3.0, 1000);
}

#[test]
fn a_contact_has_the_station_and_offset_of_its_own_branch() {
    let world = floating(Track::along(Path::through(figure_of_eight(4.0)).closed(true)));
    let (path, mut dice) = (world.track(0).unwrap().path().unwrap(), Dice(2));
    for station in stations(path, 4000).skip(1).take(3998) {
        let (frame, offset) = (path.at(station).unwrap(), dice.roll(-3.0, 3.0));
        let contact = world.nearest(beside(&frame, offset, 0.4), 5.0).unwrap().unwrap();
        let place = contact.track.unwrap();
        assert_eq!((contact.part, place.index), (Part::Track, 0));
        assert!((place.station - station).abs() < 0.03, "{place:?} at {station}");
        assert!((place.offset - offset).abs() < 0.002, "{place:?} at {offset}");
    }
}

#[test]
fn distance_is_negative_inside_the_deck_and_the_walls() {
    let world = floating(Track::along(Path::through([[0.0; 3], [0.0, 0.0, 100.0]])));
    for (point, distance, normal) in [
        ([1.0, -0.1, 50.0], -0.1, DVec3::Y),
        ([6.1, 1.0, 50.0], -0.1, DVec3::NEG_X),
        ([5.0, 1.2, 50.0], 1.0, DVec3::NEG_X),
        ([0.0, -1.3, 50.0], 1.0, DVec3::NEG_Y),
        ([0.0, -0.15, 102.0], 2.0, DVec3::Z),
    ] {
        let contact = world.nearest(point, 3.0).unwrap().unwrap();
        assert!((contact.distance - distance).abs() < 1e-6, "{contact:?} from {point:?}");
        assert!(v(contact.normal).distance(normal) < 1e-6, "{contact:?} from {point:?}");
    }
    assert_eq!(world.nearest([0.0, 3.01, 50.0], 3.0).unwrap(), None);
}

#[test]
fn rays_and_sweeps_meet_a_circular_wall_where_the_closed_form_does() {
    let world = floating(Track::along(Path::through(circle(100.0, 64)).closed(true)));
    for radius in [0.0, 0.5] {
        let hit = world.sweep([100.0, 0.8, 0.0], [0.0, 0.0, -1.0], radius, 500.0).unwrap().unwrap();
        let expected = ((106.0 - radius).powi(2) - 100.0 * 100.0_f64).sqrt();
        assert!((hit.distance - expected).abs() < 0.003, "{} for {expected}", hit.distance);
    }
    let down = world.ray([0.0, 900.0, 103.0], [0.0, -1.0, 0.0], 1e4).unwrap().unwrap();
    assert!((down.distance - 900.0).abs() < 1e-3 && down.track.is_some());
    assert_eq!(world.ray([0.0, 900.0, 0.0], [0.0, -1.0, 0.0], 1e4).unwrap(), None);
}

#[test]
fn the_normal_never_jumps_between_spans_pieces_or_legs() {
    let eight = floating(Track::along(Path::through(figure_of_eight(8.0)).closed(true)));
    let endless = on_hills(3, Track::endless());
    for (world, start, metres) in [(&eight, -5.0, 760), (&endless, 1e8 - 3500.0, 7000)] {
        let (road, mut last) = (world.track(0).unwrap(), None);
        for step in 0..metres * 20 {
            let station = start + f64::from(step) / 20.0;
            let point = beside(&road.at(station).unwrap(), 2.5, 0.5);
            let contact = world.nearest(point, 1.0).unwrap().unwrap();
            let turn = last
                .replace(v(contact.normal))
                .map_or(0.0, |last| last.distance(v(contact.normal)));
            assert!(turn < 2e-3, "the normal turns by {turn} at station {station}");
            assert!((contact.distance - 0.5).abs() < 2e-3, "{contact:?} at station {station}");
        }
    }
}

#[test]
fn a_marble_rolls_across_changes_of_piece_without_a_bump() {
    let variants = [Variant::Plain, Variant::WallLess, Variant::Grated];
    let nodes = (0..40).map(|at| Node::new([0.0, 0.0, 7.3 * at as f64]).variant(variants[at % 3]));
    let world = floating(Track::along(Path::through(nodes)));
    let settings = MarbleSettings::default();
    let mut marble = Marble::new([1.0, settings.radius, 2.0], settings).unwrap();
    marble.set_velocity([0.0, 0.0, 60.0]).unwrap();
    for _ in 0..5000 {
        marble.step(&world, MarbleInput::default()).unwrap();
        let [x, y, z] = marble.position();
        assert!((x - 1.0).abs() < 1e-6 && (y - settings.radius).abs() < 1e-3, "at {z}: {x}, {y}");
        if z > 200.0 {
            return;
        }
    }
    panic!("it stopped at {:?}", marble.position());
}

#[test]
fn a_track_at_the_edge_of_the_world_is_as_exact_as_at_the_origin() {
    let sections = [Section::straight(50.0), Section::curve(30.0, TAU / 3.0).bank(-0.4).rise(5.0)];
    let [near, far] = [DVec3::ZERO, DVec3::new(1e9, 0.0, -1e9)].map(|start| {
        let world = floating(Track::along(Path::sections(start, 0.3, sections)));
        move |point: DVec3| world.nearest(start + point, 200.0).unwrap().unwrap().distance
    });
    let mut dice = Dice(4);
    for _ in 0..500 {
        let point = DVec3::new(25.0, 0.0, 45.0) + dice.vector(40.0) * DVec3::new(1.0, 0.1, 1.0);
        assert!((near(point) - far(point)).abs() < 1e-3, "at {point}");
    }
}

#[test]
fn queries_allocate_nothing_even_on_a_stretch_never_seen() {
    let circuit = Track::along(Path::through(figure_of_eight(8.0)).closed(true));
    let worlds: [World; 2] = [on_hills(5, circuit), on_hills(5, Track::endless())];
    let counted = allocation_counter::measure(|| {
        for world in &worlds {
            for station in [0.0, 3e5, -7e7] {
                let above = beside(&world.track(0).unwrap().at(station).unwrap(), 0.0, 2.0);
                assert!(world.nearest(above, 50.0).unwrap().is_some());
                assert!(world.sweep(above, [0.0, -1.0, 0.0], 0.5, 9.0).unwrap().is_some());
            }
        }
    });
    assert_eq!(counted.count_total, 0);
}

#[test]
#[cfg(feature = "files")]
#[ignore = "reads real circuits and kits from YONDER_DATA"]
fn real_circuits_are_solid_as_they_are_drawn_and_are_never_buried() {
    use yonder::files::{CenterLine, read_model};
    let data = std::path::PathBuf::from(std::env::var_os("YONDER_DATA").unwrap());
    for name in [
        "Suzuka.csv",
        "mc-1929.geojson",
        "mount_panorama_bounds_3d.csv",
        "LVMS_2d_centerline_banking.csv",
    ] {
        let line = CenterLine::read(data.join("tracks").join(name), None).unwrap();
        let path = Path::through(line.nodes()).closed(line.closed);
        assert_global(name, path.clone(), trough(), 4.0, 1000);
        let world = on_hills(1, Track::along(path));
        let path = world.track(0).unwrap().path().unwrap();
        for frame in stations(path, 3000).map(|station| path.at(station).unwrap()) {
            for edge in [-0.5, 0.5].map(|side| beside(&frame, side * frame.width, 0.0)) {
                assert!(world.ground(edge.x, edge.z).unwrap().height < edge.y, "{name} at {edge}");
            }
        }
    }
    // The deck of a kit's tile lies on the path, whatever the height that it was modelled at.
    for name in ["kenney/track-straight.glb", "kaykit/road_straight.obj"] {
        let piece = Piece::new(read_model(data.join("pieces").join(name)).unwrap()).unwrap();
        let world = floating(Track::along(hairpin()).theme(Theme::new(piece).unwrap()));
        let path = world.track(0).unwrap().path().unwrap();
        for frame in stations(path, 200).map(|station| path.at(station).unwrap()) {
            let contact = world.nearest(beside(&frame, 0.0, 0.5), 1.0).unwrap().unwrap();
            assert!((contact.distance - 0.5).abs() < 0.005, "{name}: {contact:?}");
        }
    }
}
