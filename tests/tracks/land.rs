//! Where a track meets the land: cuttings, embankments, bridges, and the meshes of the ground.

use glam::{DVec3, Vec3Swizzles};
use yonder::path::{Path, Section};
use yonder::stream::{ChunkData, ChunkKey};
use yonder::track::{EndlessSettings, Track};
use yonder::{ErrorKind, Part, Terrain, World};

use crate::geometry::*;

/// Worlds with a track through hills, and a station on each.
fn cases() -> Vec<(World, f64)> {
    let eight = |gap: f64| Track::along(Path::through(figure_of_eight(gap)).closed(true));
    let mut tight = EndlessSettings::default();
    (tight.radius, tight.width, tight.max_grade) = (30.0, 15.0, 0.3);
    vec![
        (on_hills(1, Track::endless()), 0.0),
        (on_hills(2, Track::endless()), 1e8),
        (on_hills(3, Track::endless_with(tight)), -1e8),
        (on_hills(4, eight(8.0)), 0.0),
        (on_hills(5, eight(0.0).follow_ground(true)), 0.0),
    ]
}

/// A level road along Z at height 0, over ground that rises along it.
fn across_a_slope() -> (World, Terrain) {
    let slope = Terrain::from_fn(|_, z| z / 10.0);
    let track = Track::along(Path::through([[0.0, 0.0, -400.0], [0.0, 0.0, 400.0]]));
    (World::builder().terrain(slope.clone()).track(track).build().unwrap(), slope)
}

#[test]
fn hills_are_cut_dips_are_filled_and_valleys_are_bridged() {
    let (world, _) = across_a_slope();
    let height = |x: f64, z: f64| world.ground(x, z).unwrap().height;
    for z in [-30.0, 0.0, 100.0, 350.0] {
        assert!((-0.5..-0.1).contains(&height(5.0, z)), "{} at {z}", height(5.0, z));
        assert_eq!(height(60.0, z), z / 10.0);
    }
    assert_eq!(height(0.0, -200.0), -20.0);

    // Looking along the underside of the bridge, there is a pillar at least every 50 m.
    for z in [-380.0, -300.0, -220.0] {
        let hit = world.ray([5.8, -10.0, z], [0.0, 0.0, 1.0], 50.0).unwrap().unwrap();
        assert_eq!(hit.part, Part::Track);
        let road = world.track(0).unwrap();
        let chunks: Vec<_> = (keys_near(road, on_map(hit.point), 1.0).into_iter())
            .filter(|key| key.level == 0)
            .map(|key| built(road, key))
            .collect();
        let drawn = Soup::new(chunks.iter().flat_map(solid_triangles));
        let foot = v(hit.point).with_y(hit.point[2] / 10.0);
        assert!(drawn.distance(v(hit.point), 1.0) < 0.02 && drawn.distance(foot, 1.0) < 0.02);
    }
}

#[test]
fn earthworks_and_pillars_can_be_left_out() {
    let (_, slope) = across_a_slope();
    let track = Track::along(Path::through([[0.0, 0.0, -400.0], [0.0, 0.0, 400.0]]));
    let track = track.earthworks(false).pillars(false);
    let world = World::builder().terrain(slope).track(track).build().unwrap();
    assert_eq!(world.ground(0.0, 100.0).unwrap().height, 10.0);
    assert_eq!(world.ray([5.8, -10.0, -380.0], [0.0, 0.0, 1.0], 200.0).unwrap(), None);
}

#[test]
fn the_ground_is_under_the_whole_deck_and_the_endless_deck_is_above_the_water() {
    for (world, middle) in cases() {
        let (road, mut dice) = (world.track(0).unwrap(), Dice(1));
        for _ in 0..20_000 {
            let frame = road.at(middle + dice.roll(-3e4, 3e4)).unwrap();
            let point = beside(&frame, dice.roll(-0.5, 0.5) * frame.width, 0.0);
            let clearance = point.y - world.ground(point.x, point.z).unwrap().height;
            assert!(clearance > 0.1, "{clearance} m over the ground at {point}");
            assert!(road.length().is_some() || point.y > world.water_level().unwrap());
        }
    }
}

#[test]
fn a_steep_banked_road_is_not_buried_at_its_lower_edge() {
    for (rise, bank) in [(40.0, 0.7), (-100.0, 0.5), (150.0, -0.6)] {
        let sections = [Section::ramp(100.0, rise), Section::curve(64.0, 1.5).rise(rise)];
        let path = Path::sections([0.0; 3], 0.0, sections.map(|section| section.bank(bank)));
        let world = World::builder().terrain(Terrain::flat(400.0)).track(Track::along(path));
        let world = world.build().unwrap();
        let path = world.track(0).unwrap().path().unwrap();
        for frame in stations(path, 500).map(|station| path.at(station).unwrap()) {
            for edge in [-6.0, 6.0].map(|left| beside(&frame, left, 0.0)) {
                let clearance = edge.y - world.ground(edge.x, edge.z).unwrap().height;
                assert!(clearance > 0.1, "{clearance} m at {edge}, rising {rise} m");
            }
        }
    }
}

/// The height of a terrain chunk's mesh, as built and as fully morphed.
fn drawn_heights(chunk: &ChunkData, point: DVec3) -> Option<[f64; 2]> {
    let (mesh, point) = (&chunk.meshes()[0], (point - v(chunk.origin)).xz());
    mesh.indices.triangles().find_map(|triangle| {
        let corners = triangle.map(|index| wide(mesh.positions[index as usize]));
        let shares = [1, 2, 0].map(|next| {
            (corners[next].xz() - point).perp_dot(corners[(next + 1) % 3].xz() - point)
        });
        let shares = DVec3::from(shares) / shares.iter().sum::<f64>();
        let morphed = triangle.map(|index| f64::from(mesh.morphs[index as usize].height));
        let heights = [corners.map(|corner| corner.y), morphed];
        (shares.is_finite() && shares.min_element() >= 0.0)
            .then(|| heights.map(|heights| chunk.origin[1] + shares.dot(heights.into())))
    })
}

#[test]
fn skirts_reach_under_any_neighbour_beside_a_deep_cutting() {
    let mut deepest = 0.0_f64;
    for (seed, [x, z]) in
        [(3, [17_920.0, -1184.0]), (3, [15_360.0, -1536.0]), (4, [16_384.0, -366.0])]
    {
        let world = on_hills(seed, Track::endless());
        // The top and the hem of the edge along `x`, from the chunk of `level` to its east or west.
        let edge = |level: u8, is_east: bool, z: f64| {
            let size = f64::from(2 << level);
            let column = (x / size) as i64 - i64::from(!is_east);
            let chunk = built(&world, ChunkKey::new(level, column, (z / size).floor() as i64));
            let (mesh, along) = (&chunk.meshes()[0], (z - chunk.origin[2]) / size * 32.0);
            let height = |first: usize, stride: usize, is_morphed: bool| {
                let at = |row: usize| match is_morphed {
                    true => f64::from(mesh.morphs[first + row * stride].height),
                    false => f64::from(mesh.positions[first + row * stride][1]),
                };
                let row = along as usize;
                chunk.origin[1] + at(row) + (at(row + 1) - at(row)) * along.fract()
            };
            let (top, hem) = if is_east { (0, 33 * 35) } else { (32, 33 * 36) };
            [height(top, 33, false).min(height(top, 33, true)), height(hem, 1, false)]
        };
        let levels = 2..(x as u32).trailing_zeros().min(11) as u8;
        for z in (-12..=12).map(|step| z + 17.3 * f64::from(step)) {
            let [east, west] = [true, false].map(|is_east| {
                levels.clone().map(|level| edge(level, is_east, z)).collect::<Vec<_>>()
            });
            for ([top, hem], [other_top, other_hem]) in
                east.iter().flat_map(|one| west.iter().map(move |other| (*one, *other)))
            {
                assert!(hem <= other_top && other_hem <= top, "seed {seed} at {x}, {z}");
                deepest = deepest.max((top - other_top).abs());
            }
        }
    }
    assert!(deepest > 100.0, "neighbours differ by only {deepest} m");
}

#[test]
fn no_terrain_pokes_through_the_road_at_any_level_of_detail() {
    for (world, middle) in cases() {
        let (road, mut dice, mut checked) = (world.track(0).unwrap(), Dice(2), 0);
        for _ in 0..120 {
            let frame = road.at(middle + dice.roll(-2e4, 2e4)).unwrap();
            let keys = keys_near(&world, on_map(frame.point), 0.0);
            for key in keys.into_iter().filter(|key| key.layer == 0) {
                let chunk = built(&world, key);
                for point in [-0.5, 0.0, 0.5].map(|side| beside(&frame, side * frame.width, 0.0)) {
                    for height in drawn_heights(&chunk, point).into_iter().flatten() {
                        assert!(height < point.y - 0.05, "{key} is at {height} under {point}");
                        checked += 1;
                    }
                }
            }
        }
        assert!(checked > 5000, "only {checked} heights were checked");
    }
}

/// How far the rise from one point to the next differs from what their normals foretell.
fn surprise(world: &World, from: DVec3, way: DVec3) -> f64 {
    let ends = [from, from + way].map(|at| world.ground(at.x, at.z).unwrap());
    let [a, b] = ends.map(|end| -v(end.normal).dot(way) / end.normal[1]);
    (ends[1].height - ends[0].height - (a + b) / 2.0).abs()
}

#[test]
fn earthworks_are_continuous_and_their_normals_are_their_slopes() {
    for (world, middle) in cases() {
        let (road, mut dice) = (world.track(0).unwrap(), Dice(3));
        for _ in 0..40 {
            let start =
                v(road.at(middle + dice.roll(-2e4, 2e4)).unwrap().point) + dice.vector(40.0);
            let way = dice.vector(1.0).with_y(0.0).normalize() * 0.2;
            for from in (-150..150).map(|step| start + way * f64::from(step)) {
                // At a crease it shrinks with the stride. At a step, or with a wrong normal, it stays.
                if surprise(&world, from, way) > 2e-3 {
                    let fine = (0..200).map(|step| from + way * f64::from(step) / 200.0);
                    let worst = fine.map(|from| surprise(&world, from, way / 200.0));
                    let total: f64 = worst.filter(|miss| *miss > 1e-4).sum();
                    assert!(total < 0.02, "a step of {total} m near {from}");
                }
            }
        }
    }
}

#[test]
fn collision_finds_the_nearest_ground_and_first_hit_in_cuttings() {
    for (world, middle) in cases() {
        let (road, mut dice) = (world.track(0).unwrap(), Dice(4));
        let ground = |at: DVec3| at.with_y(world.ground(at.x, at.z).unwrap().height);
        for _ in 0..60 {
            let frame = road.at(middle + dice.roll(-2e4, 2e4)).unwrap();
            let point = ground(beside(&frame, dice.roll(-45.0, 45.0), 0.0)) + DVec3::Y * 2.0;
            let found = world.nearest(point, 3.0).unwrap().unwrap().distance.abs();
            let grid = (-20..=20).flat_map(|x| (-20..=20).map(move |z| [x, 0, z].map(f64::from)));
            let gaps = grid.map(|step| ground(point + v(step) / 10.0).distance(point));
            let least = gaps.fold(f64::INFINITY, f64::min);
            assert!(found < least + 1e-3, "{found} m, but there is ground {least} m from {point}");

            let way = (dice.vector(1.0) * DVec3::new(1.0, 0.1, 1.0)).normalize();
            let hit = world.ray(point, way, 100.0).unwrap();
            let clear = hit.map_or(100.0, |hit| hit.distance);
            for at in (0..400).map(|step| point + way * clear * f64::from(step) / 400.0) {
                assert!(at.y > ground(at).y - 1e-3, "a ray from {point} is buried at {at}");
            }
        }
    }
}

#[test]
fn nothing_grows_on_the_road() {
    let world = World::builder().terrain(Terrain::hills()).track(Track::endless()).build().unwrap();
    let (road, mut seen) = (world.track(0).unwrap(), 0);
    for station in (0..40).map(|step| 300.0 * f64::from(step)) {
        let keys = keys_near(&world, on_map(road.at(station).unwrap().point), 0.0);
        for chunk in keys.into_iter().filter(|key| key.level < 8).map(|key| built(&world, key)) {
            for instance in chunk.props().iter().flat_map(|props| &props.instances) {
                let place = (v(chunk.origin) + wide(instance.position)).xz();
                let frame = road.at(road.station_near(place).unwrap()).unwrap();
                assert!(v(frame.point).xz().distance(place) > frame.width / 2.0, "at {place}");
                seen += 1;
            }
        }
    }
    assert!(seen > 200, "only {seen} plants and rocks are near the road");
}

#[test]
fn a_track_can_take_its_heights_from_the_ground() {
    let nodes = circle(300.0, 12).map(|[x, _, z]| [x, 2.0, z]);
    let track = Track::along(Path::through(nodes).closed(true)).follow_ground(true);
    let on = |terrain| World::builder().terrain(terrain).track(track.clone()).build();
    let world = on(Terrain::from_fn(|x, _| x / 20.0).water(-5.0)).unwrap();
    let path = world.track(0).unwrap().path().unwrap();
    for node in 0..12 {
        let [x, y, _] = path.at(path.node_station(node).unwrap()).unwrap().point;
        assert!((y - 2.0 - (x / 20.0).max(-5.0)).abs() < 1e-6, "node {node} is at {y}");
    }
    assert_eq!(on(Terrain::from_fn(|_, _| f64::NAN)).unwrap_err().kind(), ErrorKind::Source);
}
