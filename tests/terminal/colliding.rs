//! Collision against the picture.

use glam::DVec3;
use yonder::terminal::{Building, Terminal};
use yonder::{Collider, Part};

use crate::survey::{
    Triangle, build, building, finest_keys, floor, props, scattered, stations, triangles,
};

/// The distance along a ray to a triangle, by Cramer's rule.
fn ray_distance(origin: DVec3, direction: DVec3, [a, b, c]: Triangle) -> Option<f64> {
    let solved = glam::DMat3::from_cols(b - a, c - a, -direction).try_inverse()? * (origin - a);
    (solved.min_element() >= 0.0 && solved.x + solved.y <= 1.0).then_some(solved.z)
}

/// Rays from the floors end where they meet the meshes, but for those that graze something.
pub fn check_rays(building: &Building, station: f64) {
    let center = DVec3::from(building.hall_at(station).unwrap().point);
    let mut picture: Vec<(Triangle, Part)> = Vec::new();
    for key in finest_keys(building, station..station) {
        let chunk = build(building, key);
        picture.extend(triangles(&chunk).map(|corners| (corners, chunk.part)));
        for (model, place) in props(&chunk) {
            let all = model.meshes.iter().flat_map(|mesh| {
                mesh.indices
                    .triangles()
                    .map(|corners| corners.map(|at| place(mesh.positions[at as usize])))
            });
            picture.extend(all.map(|corners| (corners, Part::Prop)));
        }
    }
    picture.retain(|(corners, _)| corners[0].distance(center) < 75.0);
    let (mut agreed, mut parts) = (0, Vec::new());
    for ray in 0..300 {
        let origin = floor(building, station + 20.0 * scattered(7 * ray).x, 1 + ray as u8 % 2).0
            + DVec3::Y * 1.6;
        let direction = (scattered(ray) * DVec3::new(1.0, 0.5, 1.0)).normalize();
        let hits = picture
            .iter()
            .filter_map(|&(corners, part)| Some((ray_distance(origin, direction, corners)?, part)));
        let seen = hits.filter(|hit| hit.0 < 25.0).min_by(|a, b| a.0.total_cmp(&b.0));
        let felt = building.ray(origin.into(), direction.into(), 25.0).unwrap();
        agreed += usize::from(match (seen, felt) {
            (Some((distance, part)), Some(contact)) => {
                parts.extend((part == contact.part && !parts.contains(&part)).then_some(part));
                (distance - contact.distance).abs() * direction.dot(contact.normal.into()).abs()
                    < 0.05
            }
            (seen, felt) => seen.is_none() && felt.is_none(),
        });
    }
    assert!(agreed >= 288 && parts.len() >= 3, "{agreed} of 300 rays agree, on {parts:?}");
}

#[test]
fn rays_end_where_the_picture_does() {
    for (seed, station) in [(1, 40.0), (2, -1.1e9)] {
        check_rays(&building(Terminal::default(), seed), station);
    }
}

#[test]
fn the_nearest_point_is_on_the_surface_and_nothing_is_nearer() {
    let building = building(Terminal::default(), 3);
    for index in 0..1500 {
        let point = DVec3::new(1e9, 12.0, 0.0) + scattered(index) * DVec3::new(300.0, 12.0, 130.0);
        let contact = building.nearest(point.into(), 1e6).unwrap().unwrap();
        let (on, normal) = (DVec3::from(contact.point), DVec3::from(contact.normal));
        assert!(
            (on + normal * contact.distance).distance(point) < 1e-4,
            "{contact:?} from {point}"
        );
        assert!(building.nearest(contact.point, 1.0).unwrap().unwrap().distance < 1e-4);
        if contact.distance > 0.01 {
            let direction = scattered(index + 9000);
            assert_eq!(
                building.ray(point.into(), direction.into(), contact.distance - 1e-3).unwrap(),
                None
            );
        }
    }
    for far in [[0.0, 9e5, 0.0], [5.0, 0.0, -9e5], [0.0, -9e5, 0.0]] {
        let distance = building.nearest(far, 1e6).unwrap().unwrap().distance;
        assert!((distance.abs() - 9e5).abs() < 220.0, "{distance}");
    }
}

/// Casts by nothing but nearest points.
struct Stepping<'a>(&'a Building);

impl Collider for Stepping<'_> {
    fn nearest(&self, point: [f64; 3], reach: f64) -> yonder::Result<Option<yonder::Contact>> {
        self.0.nearest(point, reach)
    }
}

#[test]
fn casts_stop_where_stepping_by_nearest_points_does() {
    let (mut hits, mut parts) = (0, Vec::new());
    for (seed, start) in [(4, 0.0), (5, 1e9)] {
        let building = building(Terminal::default(), seed);
        for index in 0..1500 {
            let hall = building.hall_at(start + index as f64 / 3.0).unwrap();
            let spread = DVec3::new(5.0, 6.0, if index % 8 == 0 { 90.0 } else { 18.0 });
            let from = DVec3::from(hall.point) + DVec3::Y * 6.0 + scattered(index) * spread;
            let way =
                scattered(index + 9000) * DVec3::new(1.0, [0.0, 0.2, 1.0][index as usize % 3], 1.0);
            let radius = [0.0, 0.0, 0.02, 0.4, 2.0][index as usize % 5];
            let [found, expected] = [&building as &dyn Collider, &Stepping(&building)]
                .map(|solid| solid.sweep(from.into(), way.into(), radius, 80.0).unwrap());
            let [to_found, to_expected] =
                [found, expected].map(|hit| hit.map_or(80.0, |hit| hit.distance));
            // Stepping can miss a sheet or a graze, but finds nothing that is not there.
            let closing = expected.map_or(1.0, |hit| way.normalize().dot(hit.normal.into()).abs());
            let is_in_time = (to_found - to_expected) * closing.max(0.1) < 1e-3;
            assert!(is_in_time, "{seed}, {index}: {found:?}, not {expected:?}");
            if let Some(hit) = found.filter(|hit| hit.distance > 0.0) {
                let center = from + way.normalize() * hit.distance;
                let near = building.nearest(center.into(), 5.0).unwrap().unwrap();
                assert!((near.distance.abs() - radius).abs() < 1e-3, "{seed}, {index}: {hit:?}");
                hits += 1;
                parts.extend((!parts.contains(&hit.part)).then_some(hit.part));
            }
        }
    }
    assert!(hits > 1500 && parts.len() >= 4, "{hits} hits on {parts:?}");
}

#[test]
fn joins_leave_no_edge_to_feel() {
    let building = building(Terminal::default(), 8);
    for station in stations(1e9..1e9 + 300.0, 0.013) {
        let hall = DVec3::from(building.hall_at(station).unwrap().point);
        for on in [floor(&building, station, 1).0, hall] {
            for height in [0.3, -0.02] {
                let contact =
                    building.nearest((on + DVec3::Y * height).into(), 0.5).unwrap().unwrap();
                assert!(
                    (contact.distance - height).abs() < 1e-6 && contact.normal[1] > 1.0 - 1e-9,
                    "{contact:?}"
                );
            }
        }
    }
}

#[test]
fn props_are_many_varied_and_solid() {
    let building = building(Terminal::default(), 6);
    let chunks: Vec<_> =
        finest_keys(&building, 0.0..1000.0).into_iter().map(|key| build(&building, key)).collect();
    let mut models: Vec<_> =
        chunks.iter().flat_map(|chunk| chunk.props()).map(|props| props.model.id()).collect();
    models.sort_unstable();
    models.dedup();
    assert!(models.len() > 30 && chunks.iter().flat_map(props).count() > 500, "{}", models.len());
    for (model, place) in chunks.iter().flat_map(props) {
        let vertices = model.meshes.iter().flat_map(|mesh| &mesh.positions);
        let top = place(*vertices.max_by(|a, b| a[1].total_cmp(&b[1])).unwrap());
        assert!(building.nearest(top.into(), 0.1).unwrap().is_some(), "nothing solid at {top}");
    }
}

#[test]
fn queries_of_many_players_far_apart_allocate_nothing_once_they_have_arrived() {
    let building = building(Terminal::default(), 0);
    let players = (0..48).map(|player| floor(&building, 1e9 * scattered(player).x, 1).0 + DVec3::Y);
    let players: Vec<DVec3> = players.collect();
    let ask = || {
        for (index, player) in (0..).zip(&players) {
            building.sweep(player.to_array(), scattered(index).into(), 0.3, 30.0).unwrap();
        }
    };
    ask();
    assert_eq!(allocation_counter::measure(ask).count_total, 0);
}
