//! Nearest points, rays and sweeps against parametric surfaces.

use std::sync::Arc;
use std::sync::atomic::{AtomicU8, Ordering};

use glam::{DVec2, DVec3};
use proptest::prelude::*;
use proptest::test_runner::{RngSeed, TestRunner};
use yonder::collide::ParametricCollider;
use yonder::surface::Parametric;
use yonder::{Collider, Contact, ErrorKind};

use crate::{FAR, cone, sphere, wave};

const MM: f64 = 1e-3;

/// Checks `cases` seeded points in a cube.
fn for_points(cases: u32, half_size: f64, check: impl Fn(DVec3)) {
    let config = ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 0,
        ..ProptestConfig::default()
    };
    let points = proptest::array::uniform3(-half_size..half_size);
    let outcome = TestRunner::new(config).run(&points, |point| {
        check(point.into());
        Ok(())
    });
    outcome.unwrap();
}

fn solid(surface: &Parametric) -> ParametricCollider {
    ParametricCollider::new(surface).unwrap()
}

#[track_caller]
fn assert_at(contact: Option<Contact>, point: DVec3, distance: f64) {
    let contact = contact.expect("a contact");
    assert!(point.distance(contact.point.into()) < MM, "{contact:?} is not at {point}");
    assert!((contact.distance - distance).abs() < MM, "{contact:?} is not {distance} away");
}

#[test]
fn nearest_on_a_skewed_plane_is_the_projection() {
    let (along, across) = (DVec3::new(1.0, 0.3, 0.0), DVec3::new(0.9, 0.5, -0.4));
    let normal = along.cross(across).normalize();
    for origin in [DVec3::ZERO, FAR] {
        let plane = solid(&Parametric::new(
            move |u, v| origin + along * u + across * v,
            -40.0..=40.0,
            -40.0..=40.0,
        ));
        for_points(300, 4.0, |point| {
            let contact = plane.nearest((origin + point).into(), 10.0).unwrap();
            assert_at(contact, origin + point.reject_from(normal), point.dot(normal));
            assert!(normal.distance(contact.unwrap().normal.into()) < MM);
        });
    }
}

#[test]
fn nearest_on_a_sphere_is_radial_inside_outside_and_over_the_poles() {
    for center in [DVec3::ZERO, FAR] {
        let ball = solid(&sphere(center, 2.0));
        let check = |point: DVec3| {
            let contact = ball.nearest((center + point).into(), 10.0).unwrap();
            assert_at(contact, center + point.normalize() * 2.0, point.length() - 2.0);
            assert!(point.normalize().distance(contact.unwrap().normal.into()) < MM, "{contact:?}");
        };
        for_points(400, 3.0, check);
        for_points(100, 1.0, |point| check(point * DVec3::new(0.02, 0.9, 0.02) + DVec3::Y * 2.0));
        [DVec3::Y * 3.0, DVec3::NEG_Y, DVec3::Z * 2.0].into_iter().for_each(check);
        assert!((ball.nearest(center.into(), 3.0).unwrap().unwrap().distance + 2.0).abs() < MM);
        assert_eq!(ball.nearest((center + DVec3::X * 3.0).into(), 0.99).unwrap(), None);
    }
}

#[test]
fn nearest_on_a_cone_is_on_its_side_its_tip_or_its_rim() {
    for base in [DVec3::ZERO, FAR] {
        let spike = solid(&cone(base));
        for_points(600, 2.5, |point| {
            let point = point + DVec3::Y * 2.0;
            let outward = point.with_y(0.0).normalize();
            let (profile, side) = (DVec2::new(point.dot(outward), point.y), DVec2::new(-1.0, 3.0));
            let along = (profile - DVec2::X).dot(side) / side.length_squared();
            let foot = DVec2::X + side * along.clamp(0.0, 1.0);
            let is_inside = along > 0.0 && side.perp_dot(profile - foot) > 0.0 && along < 1.0;
            let mut contact = spike.nearest((base + point).into(), 10.0).unwrap();
            let mut distance = profile.distance(foot) * if is_inside { -1.0 } else { 1.0 };
            // Level with the rim, the sign jumps.
            if along.abs() < 0.02 {
                distance = distance.abs();
                contact.iter_mut().for_each(|contact| contact.distance = contact.distance.abs());
            }
            assert_at(contact, base + outward * foot.x + DVec3::Y * foot.y, distance);
        });
    }
}

#[test]
fn nearest_on_waves_is_the_global_one() {
    let steep = |z: f64, x: f64| wave(z, x) * DVec3::new(1.0, 3.0, 1.0);
    let waves = solid(&Parametric::new(steep, -9.0..=9.0, -9.0..=9.0));
    let grid = (0..361 * 361)
        .map(|i| steep(f64::from(i / 361) / 20.0 - 9.0, f64::from(i % 361) / 20.0 - 9.0));
    let grid: Vec<_> = grid.collect();
    for_points(300, 4.0, |point| {
        let nearer = |a: DVec3, b: DVec3| {
            if a.distance_squared(point) <= b.distance_squared(point) { a } else { b }
        };
        let mut best = grid.iter().copied().reduce(nearer).unwrap();
        for step in [1e-2, 1e-3, 1e-4] {
            let around = (0..41 * 41).map(|i| {
                steep(
                    best.z + f64::from(i / 41 - 20) * step,
                    best.x + f64::from(i % 41 - 20) * step,
                )
            });
            best = around.reduce(nearer).unwrap();
        }
        let contact = waves.nearest(point.into(), 8.0).unwrap().unwrap();
        let found = DVec3::from(contact.point);
        assert!(found.distance(steep(found.z, found.x)) < 1e-9);
        assert!(contact.distance.abs() < best.distance(point) + 1e-6, "{contact:?} misses {best}");
        assert_eq!(contact.distance < 0.0, point.y < steep(point.z, point.x).y);
    });
}

#[test]
fn rays_and_sweeps_meet_a_sphere_where_the_quadratic_says() {
    for center in [DVec3::ZERO, FAR] {
        let ball = solid(&sphere(center, 2.0));
        for (origin, radius) in [
            (DVec3::new(5.0, 4.0, 1.0), 0.0),
            (DVec3::Y * 9.0, 0.5),
            (DVec3::X * 0.7, 0.0),
            (DVec3::Z, 0.4),
        ] {
            for_points(30, 2.5, |toward| {
                let direction = (toward - origin).normalize();
                let side = (origin.length() - 2.0).signum();
                let (middle, shell) = (-origin.dot(direction), 2.0 + side * radius);
                let half_chord_squared =
                    shell * shell - origin.reject_from(direction).length_squared();
                let contact =
                    ball.sweep((center + origin).into(), direction.into(), radius, 50.0).unwrap();
                if half_chord_squared > 0.02 {
                    let distance = middle - side * half_chord_squared.sqrt();
                    assert_at(
                        contact,
                        center + (origin + direction * distance).normalize() * 2.0,
                        distance,
                    );
                } else if half_chord_squared < -0.01 {
                    assert_eq!(contact, None);
                }
            });
        }
    }
}

#[test]
fn queries_allocate_nothing() {
    let ball = solid(&sphere(DVec3::ZERO, 2.0));
    let allocations = allocation_counter::measure(|| {
        assert!(ball.nearest([1.0, 2.0, 3.0], 5.0).unwrap().is_some());
        assert!(ball.ray([0.3, 9.0, 0.1], [0.0, -1.0, 0.0], 20.0).unwrap().is_some());
        assert!(ball.sweep([9.0, 1.0, 0.0], [-1.0, 0.0, 0.0], 0.5, 20.0).unwrap().is_some());
    });
    assert_eq!(allocations.count_total, 0);
}

#[test]
fn a_function_that_fails_during_a_query_is_an_error() {
    let fault = Arc::new(AtomicU8::new(0));
    let switch = fault.clone();
    let fickle = move |u, v| match switch.load(Ordering::Relaxed) {
        0 => wave(u, v),
        1 => DVec3::NAN,
        _ => panic!("gave up"),
    };
    let surface = Parametric::new(fickle, -1.0..=1.0, -1.0..=1.0);
    let collider = solid(&surface);
    for (mode, cause) in [(1, "NaN"), (2, "gave up")] {
        fault.store(mode, Ordering::Relaxed);
        for error in [
            collider.nearest([0.0; 3], 1.0).unwrap_err(),
            collider.ray([0.0, 2.0, 0.0], [0.0, -1.0, 0.0], 5.0).unwrap_err(),
            ParametricCollider::new(&surface).unwrap_err(),
        ] {
            assert!(
                error.kind() == ErrorKind::Source && error.to_string().contains(cause),
                "{error}"
            );
        }
    }
    assert_eq!(collider.nearest([f64::NAN; 3], 1.0).unwrap_err().setting(), Some("point"));
}
