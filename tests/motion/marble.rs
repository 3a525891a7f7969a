//! The marble against mechanics worked out by hand.

use glam::{DQuat, DVec3, dvec3};
use yonder::motion::{Marble, MarbleInput, MarbleSettings, STEP};

use crate::shapes::{FLOOR, Shape, Shapes};

const G: f64 = 9.81;
const RADIUS: f64 = 0.5;
/// The deepest that the marble may ever sink, in metres.
const SINK: f64 = 1e-3;

fn lossless() -> MarbleSettings {
    let mut settings = MarbleSettings::default();
    (settings.drag, settings.rolling_resistance) = (0.0, 0.0);
    settings
}

fn resting_on(shape: Shape, settings: MarbleSettings) -> (Marble, Shapes) {
    let Shape::HalfSpace(on, normal) = shape else { unreachable!("only planes are rested on") };
    let marble = Marble::new(on + normal * RADIUS, settings).unwrap();
    (marble, Shapes(vec![shape]))
}

/// Steps for `seconds`, checks that it never sinks, and returns every position.
fn run(marble: &mut Marble, shapes: &Shapes, input: MarbleInput, seconds: f64) -> Vec<DVec3> {
    let step = |_| {
        marble.step(shapes, input).unwrap();
        let distance = shapes.distance(marble.position());
        assert!(distance > RADIUS - SINK, "sank to {distance}: {marble:?}");
        marble.position().into()
    };
    (0..(seconds / STEP).round() as u32).map(step).collect()
}

fn coast(marble: &mut Marble, shapes: &Shapes, seconds: f64) -> Vec<DVec3> {
    run(marble, shapes, MarbleInput::default(), seconds)
}

fn speed(marble: &Marble) -> f64 {
    DVec3::from(marble.velocity()).length()
}

fn highest(path: &[DVec3]) -> f64 {
    path.iter().map(|at| at.y).fold(f64::MIN, f64::max)
}

#[track_caller]
fn assert_close(got: f64, expected: f64, share: f64) {
    let error = (got / expected - 1.0).abs();
    assert!(error < share, "got {got}, expected {expected}");
}

#[test]
fn rolls_down_an_incline_at_five_sevenths_of_gravity_without_slipping() {
    for degrees in [2.0, 15.0, 45.0_f64] {
        let (mut marble, shapes) = resting_on(Shape::incline(degrees), lossless());
        coast(&mut marble, &shapes, 4.0);
        let expected = 5.0 / 7.0 * G * libm::sin(degrees.to_radians()) * 4.0;
        assert_close(speed(&marble), expected, 1e-4);
        assert_close(-marble.spin()[2] * RADIUS, expected, 1e-4);
    }
}

#[test]
fn slides_down_an_incline_too_steep_for_its_friction() {
    let mut settings = lossless();
    settings.friction = 0.1;
    let (mut marble, shapes) = resting_on(Shape::incline(60.0), settings);
    coast(&mut marble, &shapes, 2.0);
    let expected = G * (0.75_f64.sqrt() - 0.1 * 0.5) * 2.0;
    assert_close(speed(&marble), expected, 1e-4);
}

#[test]
fn comes_to_rest_on_a_gentle_slope_and_stays_bit_for_bit() {
    for far in [0.0, -1e9] {
        let normal = dvec3(0.02, 1.0, 0.0).normalize();
        let slope = Shape::HalfSpace(dvec3(far, 0.0, far), normal);
        let (mut marble, shapes) = resting_on(slope, MarbleSettings::default());
        marble.set_velocity([1.0, 3.0, 0.5]).unwrap();
        coast(&mut marble, &shapes, 20.0);
        let rest = DVec3::from(marble.position());
        assert!(coast(&mut marble, &shapes, 2.0).iter().all(|at| *at == rest));
        assert_eq!((marble.velocity(), marble.spin()), ([0.0; 3], [0.0; 3]));
    }
}

#[test]
fn bounces_to_the_square_of_its_restitution() {
    let mut settings = lossless();
    settings.bounce = 0.6;
    let mut marble = Marble::new([0.0, 10.0 + RADIUS, 0.0], settings).unwrap();
    let shapes = Shapes(vec![FLOOR]);
    coast(&mut marble, &shapes, 1.5);
    let top = highest(&coast(&mut marble, &shapes, 1.5));
    assert_close(top - RADIUS, 3.6, 0.03);
}

#[test]
fn leaves_a_dome_where_the_textbook_says() {
    let shapes = Shapes(vec![Shape::Ball(DVec3::ZERO, 9.5)]);
    let mut settings = lossless();
    settings.friction = 10.0;
    let mut marble = Marble::new([0.05, 10.0, 0.0], settings).unwrap();
    let path = coast(&mut marble, &shapes, 10.0);
    let last_touch = path.iter().rfind(|at| at.length() < 10.0 + SINK).unwrap();
    assert_close(last_touch.y / 10.0, 10.0 / 17.0, 0.06);
}

#[test]
fn keeps_its_energy_across_a_bowl() {
    let shapes = Shapes(vec![Shape::Bowl(DVec3::Y * 20.0, 20.5)]);
    let mut marble = Marble::new([12.0, 4.0, 0.0], lossless()).unwrap();
    coast(&mut marble, &shapes, 3.0);
    assert_close(highest(&coast(&mut marble, &shapes, 4.0)), 4.0, 0.02);
}

#[test]
fn never_passes_a_wall_of_no_thickness_at_a_thousand_metres_a_second() {
    let walls = [DVec3::X, DVec3::NEG_X, DVec3::Z, DVec3::NEG_Z, DVec3::Y];
    let mut room: Vec<_> = walls.map(|out| Shape::Sheet(out * 3.0, out)).into();
    room.push(FLOOR);
    let shapes = Shapes(room);
    for turn in 0..40 {
        let mut settings = lossless();
        settings.bounce = f64::from(turn % 3) / 2.0;
        let mut marble = Marble::new([0.0, 1.0, 0.0], settings).unwrap();
        let (sin, cos) = libm::sincos(f64::from(turn) * std::f64::consts::PI / 20.0);
        let direction = dvec3(sin, f64::from(turn % 5 - 2) * 0.3, cos).normalize();
        marble.set_velocity(direction * 1000.0).unwrap();
        for at in coast(&mut marble, &shapes, 0.5) {
            assert!(at.abs().max_element() < 3.0, "escaped to {at}");
        }
    }
}

#[test]
fn settles_in_a_groove_and_rolls_along_it() {
    for degrees in [30.0, 60.0, 82.0_f64] {
        let shapes = Shapes(vec![Shape::incline(degrees), Shape::incline(-degrees)]);
        let mut marble = Marble::new([0.1, 8.0, 0.0], MarbleSettings::default()).unwrap();
        marble.set_velocity([0.0, -1000.0, 0.0]).unwrap();
        let mut dive = MarbleInput::default();
        dive.dive = true;
        run(&mut marble, &shapes, dive, 40.0);
        let seat = RADIUS / libm::cos(degrees.to_radians());
        assert_close(marble.position()[1], seat, 2e-3);
        assert!(speed(&marble) < 1e-3, "{degrees}°: {marble:?}");
        let forward = MarbleInput::steering([0.0, 1.0], 0.0);
        let path = run(&mut marble, &shapes, forward, 3.0);
        assert!(path[path.len() - 1].z > 1.0, "{degrees}°: {marble:?}");
    }
}

#[test]
fn pushing_into_a_corner_does_not_shake_it() {
    let walls = [DVec3::X, DVec3::Z].map(|out| Shape::HalfSpace(out * 2.0, -out));
    let shapes = Shapes(vec![FLOOR, walls[0], walls[1]]);
    let mut settings = MarbleSettings::default();
    settings.drive = 4.0;
    let mut marble = Marble::new([0.0, RADIUS, 0.3], settings).unwrap();
    let push = MarbleInput::steering([-1.0, 1.0], 0.0);
    run(&mut marble, &shapes, push, 6.0);
    for at in run(&mut marble, &shapes, push, 1.0) {
        assert!(at.distance(dvec3(1.5, RADIUS, 1.5)) < SINK, "{at}");
    }
}

#[test]
fn steering_is_relative_to_the_heading() {
    let east = std::f64::consts::FRAC_PI_2;
    for (steer, heading, expected) in [
        ([0.0, 1.0], 0.0, DVec3::Z),
        ([1.0, 0.0], 0.0, DVec3::NEG_X),
        ([0.0, 5.0], east, DVec3::X),
        ([1.0, 0.0], east, DVec3::Z),
    ] {
        let (mut marble, shapes) = resting_on(FLOOR, lossless());
        let input = MarbleInput::steering(steer, heading);
        run(&mut marble, &shapes, input, 1.0);
        let expected = expected * marble.settings().drive;
        assert!(expected.distance(marble.velocity().into()) < 1e-6);
    }
}

#[test]
fn a_jump_in_a_frame_too_short_for_a_step_still_happens_once() {
    let (mut marble, shapes) = resting_on(FLOOR, lossless());
    let mut jump = MarbleInput::default();
    jump.jump = true;
    marble.advance(&shapes, jump, STEP / 10.0).unwrap();
    marble.advance(&shapes, MarbleInput::default(), STEP).unwrap();
    let top = highest(&run(&mut marble, &shapes, jump, 1.0));
    assert_close(top - RADIUS, 7.0 * 7.0 / (2.0 * G), 0.02);
}

#[test]
fn a_dive_trades_height_for_speed() {
    let (mut marble, shapes) = resting_on(Shape::incline(20.0), lossless());
    let mut dive = MarbleInput::default();
    dive.dive = true;
    let path = run(&mut marble, &shapes, dive, 3.0);
    let drop = path[0].y - path[path.len() - 1].y;
    let expected = (10.0 / 7.0 * G * marble.settings().dive * drop).sqrt();
    assert_close(speed(&marble), expected, 0.01);
}

#[test]
fn downforce_holds_it_on_a_crest() {
    let shapes = Shapes(vec![Shape::Ball(DVec3::NEG_Y * 200.0, 200.0)]);
    let flies = |downforce| {
        let mut settings = lossless();
        settings.downforce = downforce;
        let mut marble = Marble::new([0.0, RADIUS, 0.0], settings).unwrap();
        marble.set_velocity([100.0, 0.0, 0.0]).unwrap();
        coast(&mut marble, &shapes, 1.0);
        marble.ground().is_none()
    };
    assert_eq!((flies(0.003), flies(0.006)), (true, false));
}

#[test]
fn is_drawn_moving_and_turning_evenly_at_any_frame_rate() {
    let (mut marble, shapes) = resting_on(FLOOR, lossless());
    marble.set_velocity([3.0, 0.0, 0.0]).unwrap();
    let mut time = -STEP;
    for frame in [0.011, 0.003, 0.0007, 0.05, 0.0161].repeat(5) {
        marble.advance(&shapes, MarbleInput::default(), frame).unwrap();
        time += frame;
        assert!((marble.drawn_position()[0] - 3.0 * time).abs() < 1e-9);
        let expected = DQuat::from_rotation_z(-3.0 * time / RADIUS);
        assert!(DQuat::from_array(marble.drawn_rotation()).angle_between(expected) < 1e-4);
    }
}

#[test]
fn climbs_out_of_ground_that_it_is_put_in_or_that_rises_over_it() {
    let mut marble = Marble::new([0.0, -30.0, 0.0], MarbleSettings::default()).unwrap();
    for height in [0.0, 0.3, 12.0] {
        let shapes = Shapes(vec![Shape::HalfSpace(DVec3::Y * height, DVec3::Y)]);
        coast(&mut marble, &shapes, 0.5);
        assert_close(marble.position()[1], height + RADIUS, 1e-3);
    }
}

#[test]
fn bad_numbers_are_refused_by_name_and_change_nothing() {
    let (mut marble, shapes) = resting_on(FLOOR, lossless());
    let before = marble.clone();
    let mut flat = lossless();
    flat.radius = 0.0;
    let steering = MarbleInput::steering;
    for (name, result) in [
        ("radius", marble.set_settings(flat)),
        ("position", marble.teleport([f64::NAN, 0.0, 0.0])),
        ("velocity", marble.set_velocity([1e9, 0.0, 0.0])),
        ("steer", marble.step(&shapes, steering([f64::NAN, 0.0], 0.0))),
        ("heading", marble.step(&shapes, steering([0.0; 2], f64::NAN))),
        ("seconds", marble.advance(&shapes, steering([0.0; 2], 0.0), -1.0)),
    ] {
        assert_eq!(result.unwrap_err().setting(), Some(name));
    }
    assert_eq!(marble, before);
}
