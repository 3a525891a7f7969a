use glam::{DVec3, Vec3};
use yonder::mesh::Instance;
use yonder::stream::{ChunkData, ChunkSource};
use yonder::terrain::Scatter;
use yonder::{Part, Terrain};

use crate::{build, key_at, world_of};

fn instances(data: &ChunkData) -> Vec<(DVec3, Instance)> {
    let place =
        |each: &Instance| (DVec3::from(data.origin) + Vec3::from(each.position).as_dvec3(), *each);
    data.props().iter().flat_map(|props| &props.instances).map(place).collect()
}

fn land(scatter: Scatter) -> yonder::World {
    world_of(Terrain::hills().without_scatter().water(40.0).scatter(scatter))
}

#[test]
fn scatter_stands_on_dry_ground_of_its_slope_and_height() {
    let world = land(
        Scatter::trees()
            .density(100.0)
            .clumps(0.0)
            .slopes(0.1, 0.3)
            .heights(-50.0, 150.0)
            .visible_distance(3000.0),
    );
    let chunks = (0..60).map(|step| build(&world, key_at(7, 1e9 - f64::from(step) * 700.0, 0.0)));
    let standing: Vec<_> = chunks.flat_map(|data| instances(&data)).collect();
    assert!(standing.len() > 300, "{}", standing.len());
    for (at, _) in standing {
        let ground = world.ground(at.x, at.z).unwrap();
        assert!((ground.height - at.y).abs() < 1e-3 && (40.0..150.0).contains(&at.y));
        assert!((0.099..0.301).contains(&libm::acos(ground.normal[1])));
    }
}

#[test]
fn density_is_per_hectare() {
    let world = world_of(
        Terrain::flat(0.0)
            .scatter(Scatter::trees().density(200.0).clumps(0.0).visible_distance(2000.0)),
    );
    let count: usize = (0..100)
        .map(|step| instances(&build(&world, key_at(5, f64::from(step) * 64.0, 0.0))).len())
        .sum();
    assert!((count as f64 / (200.0 * 100.0 * 0.4096) - 1.0).abs() < 0.03, "{count}");
}

#[test]
fn a_parent_has_all_of_its_children_that_have_not_yet_faded() {
    let world = world_of(Terrain::hills());
    let [mut kept, mut left_out] = [0, 0];
    for (level, step) in (5..11).flat_map(|level| (0..12).map(move |step| (level, f64::from(step))))
    {
        let key = key_at(level, step * 1100.0, -900.0);
        let (coarse, split) = (instances(&build(&world, key)), world.plan(key).split_distance);
        let mut children = Vec::new();
        world.children(key, &mut children);
        let fine: Vec<_> =
            children.into_iter().flat_map(|child| instances(&build(&world, child))).collect();
        let is_in = |all: &[(DVec3, Instance)], (at, one): &(DVec3, Instance)| {
            all.iter().any(|(place, other)| {
                place.distance(*at) < 1e-3 && Instance { position: one.position, ..*other } == *one
            })
        };
        assert!(coarse.iter().all(|one| is_in(&fine, one)));
        for one in fine.iter().filter(|one| !is_in(&coarse, one)) {
            assert!(f64::from(one.1.fade_distance) <= split * 1.0001, "it would pop at {split} m");
            left_out += 1;
        }
        kept += coarse.len();
    }
    assert!(kept > 100 && left_out > 100);
}

#[test]
fn solid_scatter_is_found_where_it_is_drawn() {
    let trees = || Scatter::trees().density(30.0).clumps(0.0);
    let [solid, ghostly] =
        [true, false].map(|is_solid| world_of(Terrain::flat(5.0).scatter(trees().solid(is_solid))));
    let standing = instances(&build(&solid, key_at(6, -1e9, 1e9)));
    assert!(standing.len() > 20);
    for (foot, _) in standing {
        let beside = foot + DVec3::new(-1.2, 2.0, 0.0);
        let near = solid.nearest(beside, 1.5).unwrap().unwrap();
        let ray = solid.ray(beside, DVec3::X, 2.0).unwrap().unwrap();
        let sweep = solid.sweep(beside, DVec3::X, 0.25, 2.0).unwrap().unwrap();
        assert!([near, ray, sweep].iter().all(|contact| contact.part == Part::Prop));
        assert!((0.3..1.1).contains(&near.distance) && (ray.distance - near.distance).abs() < 1e-3);
        assert!((sweep.distance + 0.25 - near.distance).abs() < 1e-3);
        assert_eq!(ghostly.nearest(beside, 1.5).unwrap(), None);
    }
}

#[test]
fn the_triangles_of_solid_scatter_lie_on_what_collision_finds_and_face_out() {
    let world = world_of(Terrain::flat(0.0).scatter(Scatter::trees().clumps(0.0)));
    let soup = world.triangles(yonder::Rect::around([1e9, 0.0], 60.0)).unwrap();
    let corner =
        |at: u32| DVec3::from(soup.origin) + Vec3::from(soup.positions[at as usize]).as_dvec3();
    let in_the_air: Vec<_> = soup
        .indices
        .iter()
        .map(|corners| corners.map(corner))
        .filter(|[a, ..]| a.y > 1.0)
        .collect();
    assert!(in_the_air.len() > 500);
    for [a, b, c] in in_the_air {
        let contact = world.nearest((a + b + c) / 3.0, 0.02).unwrap().unwrap();
        assert!((b - a).cross(c - a).normalize().dot(contact.normal.into()) > 0.9);
    }
}
