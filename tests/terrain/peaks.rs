//! Collision with what is too narrow or too steep to be found by sampling.

use glam::{DVec2, DVec3, Vec3Swizzles};
use yonder::terrain::{Edit, Elevation};
use yonder::{Terrain, World};

use crate::{above, random, world_of};

const MILLIMETRE: f64 = 1e-3;
const TIP: DVec3 = DVec3::new(0.0, 3.0, 0.0);

fn peak(radius: f64) -> World {
    let mut world = world_of(Terrain::flat(0.0));
    world.add_edit(Edit::raise([0.0, 0.0], radius, TIP.y)).unwrap();
    world
}

/// The distance to a section of the ground from `from` to `to`, as a chain of short segments.
fn distance_to_section(world: &World, [from, to]: [DVec2; 2], point: DVec3) -> f64 {
    const SEGMENTS: u32 = 2000;
    let corner = |step: u32| {
        let place = from.lerp(to, f64::from(step) / f64::from(SEGMENTS));
        above(world, place.x, place.y, 0.0)
    };
    let corners: Vec<_> = (0..=SEGMENTS).map(corner).collect();
    let distances = corners.windows(2).map(|ends| {
        let (way, away) = (ends[1] - ends[0], point - ends[0]);
        away.distance(way * (away.dot(way) / way.length_squared()).clamp(0.0, 1.0))
    });
    distances.fold(f64::MAX, f64::min)
}

#[test]
fn the_tip_of_a_narrow_peak_is_found_from_far_above() {
    let (world, mut random) = (peak(1.0), random());
    let first = DVec3::new(0.256, 8.968, 1.189);
    assert!(world.nearest(first, 100.0).unwrap().unwrap().distance <= 6.091);
    for _ in 0..500 {
        let point = first + DVec3::new(random(), 2.0 * random(), random()) * 3.0;
        // The peak is round, so its nearest point is on the section toward the query.
        let expected = distance_to_section(&world, [DVec2::ZERO, point.xz()], point);
        let found = world.nearest(point, 100.0).unwrap().unwrap().distance;
        assert!((found - expected).abs() < MILLIMETRE, "{found} from {point}, not {expected}");
    }
}

#[test]
fn no_sweep_passes_through_a_needle() {
    let (world, mut random) = (peak(0.3), random());
    for _ in 0..2000 {
        let (way, radius) = (DVec2::from_angle(4.0 * random()), 0.55 + 0.45 * random());
        let aside = DVec2::from_angle(4.0 * random()) * (0.98 * radius * random());
        let (way, left) = (way.extend(0.0).xzy(), way.perp().extend(0.0).xzy());
        let distance = 25.0 + 20.0 * random();
        let origin = TIP + left * aside.x + DVec3::Y * aside.y - way * distance;
        let hit = world.sweep(origin, way, radius, 100.0).unwrap();
        let to_tip = distance - (radius * radius - aside.length_squared()).sqrt();
        let is_in_time = hit.is_some_and(|hit| hit.distance < to_tip + MILLIMETRE);
        assert!(is_in_time, "{hit:?} from {origin} along {way}, radius {radius}");
    }
}

#[test]
fn nearest_is_exact_beside_a_cliff_of_two_samples() {
    let heights = (0..64 * 64).map(|index| if index % 64 < 32 { 0.0 } else { 40.0 }).collect();
    let elevation = Elevation::new(64, 64, heights, [2.0, 2.0]).unwrap();
    let (world, mut random) = (world_of(Terrain::flat(0.0).elevation(elevation)), random());
    for _ in 0..600 {
        let point = DVec3::new(12.0 * random(), 20.0 + 30.0 * random(), 20.0 * random());
        let section = [-12.0, 12.0].map(|x| DVec2::new(x, point.z));
        let expected = distance_to_section(&world, section, point);
        let found = world.nearest(point, 100.0).unwrap().unwrap().distance.abs();
        assert!((found - expected).abs() < MILLIMETRE, "{found} from {point}, not {expected}");
    }
}
