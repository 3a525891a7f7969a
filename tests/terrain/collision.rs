use glam::{DVec2, DVec3};
use yonder::terrain::{Edit, Layer};
use yonder::{ErrorKind, Part, Terrain, World};

use crate::{above, height, random, world_of};

const MILLIMETRE: f64 = 1e-3;

/// The distance to the ground, from a grid over all that could be nearest, refined around its best
/// few places.
fn brute_distance(world: &World, point: DVec3) -> f64 {
    let distance = |at: DVec2| above(world, at.x, at.y, 0.0).distance(point);
    let under = DVec2::new(point.x, point.z);
    let grid = |middle: DVec2, step: f64, half: i32| {
        let offsets = (-half..=half)
            .flat_map(move |z| (-half..=half).map(move |x| DVec2::new(x.into(), z.into())));
        let mut places: Vec<_> =
            offsets.map(|offset| middle + offset * step).map(|at| (distance(at), at)).collect();
        places.sort_by(|a, b| a.0.total_cmp(&b.0));
        places
    };
    let step = distance(under) / 14.0;
    let refined = grid(under, step, 14).into_iter().take(24).step_by(3).map(|start| {
        (0..12).fold(start, |(_, at), round| grid(at, step / f64::from(2 << round), 2)[0]).0
    });
    refined.fold(f64::MAX, f64::min)
}

/// Worlds that are steep, narrow, creased, edited and far out, each with a place and a spread.
fn hard_grounds() -> Vec<(&'static str, World, [f64; 2], f64)> {
    let hills = world_of(Terrain::hills().without_scatter());
    let rough = Terrain::flat(0.0).layer(Layer::ridged(12.0, 9.0).octaves(3).warp(30.0, 2.0));
    let mut edited = hills.clone();
    for edit in [
        Edit::crater([2.0, 1.0], 6.0, 3.0),
        Edit::raise([-3.0, 0.0], 2.0, 2.0),
        Edit::flatten([0.0, -5.0], 5.0, height(&hills, 0.0, -5.0)),
    ] {
        edited.add_edit(edit).unwrap();
    }
    vec![
        ("hills", hills.clone(), [0.0; 2], 5000.0),
        ("far hills", hills, [1e9, -1e9], 5000.0),
        ("rough", world_of(rough), [-1e9, 1e9], 100.0),
        ("edited", edited, [0.0; 2], 8.0),
        ("waves", world_of(Terrain::from_fn(|x, z| libm::sin(x) * libm::cos(z))), [0.0; 2], 20.0),
        ("slot", world_of(Terrain::from_fn(|x, z| 4.0 * (x + 0.2 * z).abs())), [0.0; 2], 1.0),
    ]
}

#[test]
fn nearest_matches_brute_force_above_and_under_hard_ground() {
    let mut random = random();
    for (name, world, [x, z], spread) in hard_grounds() {
        for round in 0..120 {
            let lift = random() * if round % 4 == 0 { 25.0 } else { 2.0 };
            let point = above(&world, x + spread * random(), z + spread * random(), lift);
            let contact = world.nearest(point, 30.0).unwrap().unwrap();
            let [on_x, on_y, on_z] = contact.point;
            let expected = brute_distance(&world, point);
            assert!(
                contact.distance.abs() < expected + MILLIMETRE,
                "{name} at {point}: {contact:?}, not {expected}"
            );
            assert!((height(&world, on_x, on_z) - on_y).abs() < MILLIMETRE, "{name} at {point}");
            assert!(
                (point.distance(contact.point.into()) - contact.distance * lift.signum()).abs()
                    < 1e-6
            );
            let short = contact.distance.abs() - 2.0 * MILLIMETRE;
            assert!(
                short < 0.0 || world.nearest(point, short).unwrap().is_none(),
                "{name} at {point}"
            );
            assert!(
                world.nearest(point, short + 4.0 * MILLIMETRE).unwrap().is_some(),
                "{name} at {point}"
            );
        }
    }
}

#[test]
fn nearest_matches_a_plane_a_dome_and_a_cone() {
    let plane = world_of(Terrain::from_fn(|x, z| 3.0 * x - 2.0 * z));
    let dome = world_of(Terrain::from_fn(|x, z| (400.0 - x * x - z * z).max(0.0).sqrt()));
    let cone = world_of(Terrain::from_fn(|x, z| -2.0 * (x * x + z * z).sqrt()));
    let mut random = random();
    for _ in 0..300 {
        let point = DVec3::new(random(), random(), random()) * 5.0;
        let normal = DVec3::new(-3.0, 1.0, 2.0).normalize();
        let contact = plane.nearest(point, 50.0).unwrap().unwrap();
        assert!(
            DVec3::from(contact.point).distance(point - normal * point.dot(normal)) < MILLIMETRE
        );
        assert!(
            DVec3::from(contact.normal).distance(normal) < 1e-6 && contact.part == Part::Terrain
        );

        let high = point + DVec3::Y * 19.0;
        let contact = dome.nearest(high, 50.0).unwrap().unwrap();
        assert!(
            DVec3::from(contact.point).distance(high.normalize() * 20.0) < MILLIMETRE,
            "{high}"
        );
        assert!((contact.distance - (high.length() - 20.0)).abs() < MILLIMETRE);

        let section = DVec2::new(DVec2::new(point.x, point.z).length(), point.y);
        let down = DVec2::new(1.0, -2.0).normalize();
        let expected =
            section.distance(down * section.dot(down).max(0.0)) * down.perp_dot(section).signum();
        assert!(
            (cone.nearest(point, 50.0).unwrap().unwrap().distance - expected).abs() < MILLIMETRE,
            "{point}"
        );
    }
}

#[test]
fn a_ray_stops_at_its_first_crossing_from_either_side() {
    let mut random = random();
    for (name, world, [x, z], spread) in hard_grounds() {
        for _ in 0..150 {
            let lift = 6.0 * random();
            let origin = above(&world, x + spread * random(), z + spread * random(), lift);
            let direction =
                DVec3::new(random(), 0.3 * random() - 0.1 * lift.signum(), random()).normalize();
            let gap = |along: f64| {
                let at = origin + direction * along;
                (at.y - height(&world, at.x, at.z)) * lift.signum()
            };
            let hit = world.ray(origin, direction * 7.0, 60.0).unwrap();
            let end = hit.map_or(60.0, |hit| hit.distance - MILLIMETRE);
            let is_clear = (0..=1500).all(|step| gap(end * f64::from(step) / 1500.0) > -MILLIMETRE);
            assert!(is_clear, "{name} from {origin} along {direction}");
            if let Some(hit) = hit {
                let crosses = gap(hit.distance + MILLIMETRE) < 0.1 * MILLIMETRE;
                assert!(
                    crosses
                        && (origin + direction * hit.distance).distance(hit.point.into())
                            < MILLIMETRE,
                    "{name} from {origin}"
                );
            }
        }
    }
}

#[test]
fn a_sweep_stops_where_the_sphere_first_touches() {
    let mut random = random();
    for (name, world, [x, z], spread) in hard_grounds() {
        let mut hits = 0;
        for _ in 0..40 {
            let (radius, origin) = (
                0.6 + 0.5 * random(),
                above(&world, x + spread * random(), z + spread * random(), 9.0),
            );
            let direction = DVec3::new(random(), -0.7 + 0.3 * random(), random()).normalize();
            let hit = world.sweep(origin, direction, radius, 40.0).unwrap();
            let end = hit.map_or(40.0, |hit| hit.distance);
            for step in (0..100).filter(|_| end > 0.0) {
                let center = origin + direction * end * f64::from(step) / 100.0;
                assert_eq!(
                    world.nearest(center, radius - MILLIMETRE).unwrap(),
                    None,
                    "{name} from {origin}"
                );
            }
            if hit.is_some() && end > 0.0 {
                let gap = brute_distance(&world, origin + direction * end) - radius;
                assert!(gap.abs() < MILLIMETRE, "{name} from {origin}: {gap}");
                hits += 1;
            }
        }
        assert!(hits > 10, "{name}");
    }
}

#[test]
fn queries_allocate_nothing() {
    let mut worlds = hard_grounds();
    worlds.push(("preset", world_of(Terrain::hills()), [0.0; 2], 500.0));
    let mut random = random();
    let counts = allocation_counter::measure(|| {
        for (_, world, [x, z], spread) in &worlds {
            for _ in 0..30 {
                let point =
                    above(world, x + spread * random(), z + spread * random(), 10.0 * random());
                world.nearest(point, 20.0).unwrap();
                world.ray(point, [1.0, -0.2, 0.3], 100.0).unwrap();
                world.sweep(point, [1.0, -0.2, 0.3], 0.5, 20.0).unwrap();
            }
        }
    });
    assert_eq!(counts.count_total, 0);
}

#[test]
fn bad_queries_and_failing_functions_name_their_cause() {
    let world = world_of(Terrain::hills());
    for (result, setting) in [
        (world.nearest([f64::NAN, 0.0, 0.0], 1.0), "point"),
        (world.nearest([2e9, 0.0, 0.0], 1.0), "point"),
        (world.nearest([0.0; 3], f64::INFINITY), "reach"),
        (world.ray([0.0; 3], [0.0; 3], 1.0), "direction"),
        (world.sweep([0.0; 3], [1.0; 3], -1.0, 1.0), "radius"),
    ] {
        assert_eq!(result.unwrap_err().setting(), Some(setting));
    }
    let broken =
        world_of(Terrain::from_fn(|x, _| if x < -5.0 { panic!("off the map") } else { x.sqrt() }));
    for (x, cause) in [(-9.0, "off the map"), (-2.0, "NaN or infinite at x = -2")] {
        let error = broken.nearest([x, 1.0, 0.0], 1.0).unwrap_err();
        assert!(error.kind() == ErrorKind::Source && error.to_string().contains(cause), "{error}");
    }
    assert_eq!(
        World::builder().build().unwrap().ground(0.0, 0.0).unwrap_err().setting(),
        Some("terrain")
    );
}

#[test]
fn the_longest_and_widest_queries_answer() {
    let world = world_of(Terrain::hills());
    let from_the_sky = world.nearest([0.0, 5000.0, 0.0], 1e6).unwrap().unwrap();
    assert!((4000.0..5000.0 - height(&world, 0.0, 0.0)).contains(&from_the_sky.distance));
    let level = world.ray(above(&world, 0.0, 0.0, 50.0), [1.0, 0.0, 0.2], 1e6).unwrap().unwrap();
    assert!(world.nearest(level.point, 0.01).unwrap().is_some());
    assert_eq!(world.ray([0.0, 3000.0, 0.0], [1.0, 0.1, 0.0], 1e6).unwrap(), None);
    let huge = world.sweep([0.0, 3000.0, 0.0], [0.3, -1.0, 0.0], 500.0, 1e6).unwrap().unwrap();
    let center = DVec3::Y * 3000.0 + DVec3::new(0.3, -1.0, 0.0).normalize() * huge.distance;
    assert!((center.distance(huge.point.into()) - 500.0).abs() < MILLIMETRE);
}
