//! The follow camera among shapes with known distances.

use std::f64::consts::FRAC_PI_2;

use glam::{DVec3, dvec3};
use yonder::motion::{FollowCamera, FollowSettings};

use crate::shapes::{FLOOR, Shape, Shapes};

const FRAME: f64 = 1.0 / 60.0;
const TARGET: DVec3 = dvec3(0.0, 0.5, 0.0);

fn camera() -> FollowCamera {
    FollowCamera::new(0.0, FollowSettings::default()).unwrap()
}

fn follow(camera: &mut FollowCamera, velocity: DVec3, frames: u32) -> DVec3 {
    let floor = Shapes(vec![FLOOR]);
    for _ in 0..frames {
        camera.update(&floor, TARGET, velocity, FRAME).unwrap();
    }
    DVec3::from(camera.eye()) - TARGET
}

#[test]
fn swings_behind_the_direction_of_travel_and_pulls_back_with_speed() {
    let mut camera = camera();
    let resting = follow(&mut camera, DVec3::ZERO, 1);
    assert!((resting.length() - FollowSettings::default().distance).abs() < 1e-9);
    let racing = follow(&mut camera, DVec3::X * 80.0, 400);
    assert!((camera.heading() - FRAC_PI_2).abs() < 1e-3);
    assert!(racing.x < 0.0 && racing.length() > resting.length() + 2.0);
    assert!(racing.normalize().dot(camera.forward().into()) < -0.999_999);
}

#[test]
fn stays_put_while_reversing_and_just_after_an_orbit() {
    let mut camera = camera();
    follow(&mut camera, DVec3::NEG_Z * 10.0, 200);
    assert!(camera.heading().abs() < 1e-6);
    camera.orbit(1.0, 0.0).unwrap();
    follow(&mut camera, DVec3::Z * 50.0, 60);
    assert!((camera.heading() + 1.0).abs() < 1e-6);
}

#[test]
fn orbit_stops_at_the_pitch_limit() {
    let mut camera = camera();
    camera.orbit(0.0, 50.0).unwrap();
    let pitch = libm::asin(follow(&mut camera, DVec3::ZERO, 1).normalize().y);
    assert!((pitch - FollowSettings::default().pitch_limit).abs() < 1e-9);
    let error = camera.orbit(f64::NAN, 0.0).unwrap_err();
    assert_eq!(error.setting(), Some("right"));
}

#[test]
fn is_never_in_the_ground_or_behind_a_hill() {
    let hill = |x, z| Shape::Ball(dvec3(x, 0.0, z), 2.5);
    let shapes = Shapes(vec![FLOOR, hill(0.0, -3.5), hill(4.0, 1.0)]);
    let mut camera = camera();
    for frame in 0..1000 {
        let nod = 0.05 * libm::sin(f64::from(frame) / 23.0 + 3.0);
        camera.orbit(0.04, nod).unwrap();
        camera.update(&shapes, TARGET, [0.0; 3], FRAME).unwrap();
        for share in 0..=50 {
            let on_line = TARGET.lerp(camera.eye().into(), f64::from(share) / 50.0);
            assert!(shapes.distance(on_line) > FollowSettings::default().clearance - 1e-3);
        }
    }
}

#[test]
fn rises_over_a_slope_rather_than_closing_in() {
    let slope = Shape::HalfSpace(DVec3::ZERO, dvec3(0.0, 0.8, 0.6));
    let (target, mut camera) = (dvec3(0.0, 0.4, 0.3), camera());
    let shapes = Shapes(vec![slope]);
    camera.update(&shapes, target, [0.0; 3], FRAME).unwrap();
    assert!(target.distance(camera.eye().into()) > FollowSettings::default().distance - 1e-6);
}
