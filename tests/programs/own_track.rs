//! A circuit through points of one's own: laps counted from contacts, and its meshes.

use std::f64::consts::{PI, TAU};

use yonder::mesh::Material;
use yonder::motion::{Marble, MarbleInput, MarbleSettings};
use yonder::path::{Node, Path, PathBuilder, Variant};
use yonder::piece::{LaySettings, Profile, Theme};
use yonder::track::Track;
use yonder::{Part, Rect, Result, StreamSettings, Streamer, Terrain, Viewer, World};

use crate::{Scene, along, assert_near, distance, dot, placed};

const RADIUS: f64 = 65.0;
const WIDTH: f64 = 10.0;
const DECK: f64 = 2.0;

/// Twenty points of a circle around the origin, turning left from (0, 65), where it heads east.
fn ring(height: f64) -> PathBuilder {
    let quarter = [[0.0, 65.0], [25.0, 60.0], [39.0, 52.0], [52.0, 39.0], [60.0, 25.0]];
    let turned = |turns| quarter.map(|point| (0..turns).fold(point, |[x, z], _| [z, -x]));
    let nodes = (0..4).flat_map(turned).map(|[x, z]| Node::new([x, height, z]));
    Path::through(nodes).closed(true).width(WIDTH)
}

fn from_axis([x, _, z]: [f64; 3]) -> f64 {
    (x * x + z * z).sqrt()
}

/// Drives until the contacts add up to a lap, and gives the metres that the marble really went.
fn drive_a_lap(world: &World) -> Result<f64> {
    let road = world.track(0).unwrap();
    let (start, lap) = (road.at(0.0)?, road.length().unwrap());
    let mut marble = Marble::new(along(start.point, start.up, 0.5), MarbleSettings::default())?;
    let (mut station, mut progress, mut odometer) = (0.0, 0.0, 0.0);
    for _ in 0..1000 {
        let from = marble.position();
        let [x, _, z] = along(road.at(station + 3.0)?.point, from, -1.0);
        marble.set_velocity([x, 0.0, z].map(|part| part * 60.0 / from_axis([x, 0.0, z])))?;
        marble.step(world, MarbleInput::default())?;
        odometer += distance(from, marble.position());

        let Some(contact) = marble.ground() else { continue };
        assert_eq!(contact.part, Part::Track);
        let place = contact.track.unwrap();
        assert_eq!(place.index, 0);
        progress += (place.station - station + lap / 2.0).rem_euclid(lap) - lap / 2.0;
        station = place.station;
        if progress >= lap {
            assert_near(distance(contact.point, start.point), 0.0, 1.0);
            return Ok(odometer);
        }
    }
    panic!("the marble got only {progress} m round");
}

fn make_meshes(path: &Path) -> Result<()> {
    let mut settings = LaySettings::default();
    settings.tolerance = 0.02;
    let model = Theme::neon().piece(Variant::WallLess).lay(path, &settings)?;
    model.validate()?;
    let [low, high] = model.bounds().unwrap();
    assert_near(f64::from(high[0] - low[0]), 2.0 * RADIUS + WIDTH, 4.0);

    // By the divergence theorem, a closed slab that faces outward has the volume of its ring.
    let slab = Profile::closed([[-5.0, 0.0], [5.0, 0.0], [5.0, -0.5], [-5.0, -0.5]])
        .material(Material::colored("slab", [0.5; 3]))
        .extrude(path, &settings)?;
    let cone = |triangle: [u32; 3]| {
        let [a, b, c] = triangle.map(|at| slab.positions[at as usize].map(f64::from));
        dot(a, [(1, 2), (2, 0), (0, 1)].map(|(i, j)| b[i] * c[j] - b[j] * c[i])) / 6.0
    };
    assert_near(slab.indices.triangles().map(cone).sum(), PI * (4900.0 - 3600.0) * 0.5, 10.0);
    Ok(())
}

#[test]
fn a_circuit_of_points_counts_laps_and_makes_meshes() -> Result<()> {
    let track = Track::along(ring(DECK)).theme(Theme::asphalt());
    let mut world = World::builder().terrain(Terrain::flat(0.0)).track(track).build()?;
    let road = world.track(0).unwrap();
    let (path, lap) = (road.path().unwrap(), road.length().unwrap());
    assert!(path.is_closed() && path.warnings().is_empty());
    assert_near(lap, TAU * RADIUS, 1.0);
    assert_near(path.node_station(5).unwrap(), lap / 4.0, 0.01);
    assert_near(road.station_near([0.0, -80.0])?, lap / 2.0, 0.5);

    // A quarter of the way round, 2 m toward the inside, which is the left.
    let contact = world.nearest([RADIUS - 2.0, DECK + 0.5, 0.0], 1.0)?.unwrap();
    let place = contact.track.unwrap();
    assert_near(contact.distance, 0.5, 0.002);
    assert_near(place.station, lap / 4.0, 0.1);
    assert_near(place.offset, 2.0, 0.01);
    let wall = world.ray([RADIUS, DECK + 0.4, 0.0], [1.0, 0.0, 0.0], 20.0)?.unwrap();
    assert_near(wall.distance, WIDTH / 2.0, 0.5);

    assert_near(drive_a_lap(&world)?, TAU * RADIUS, 3.0);
    make_meshes(path)?;

    // What a physics engine is given, and what is streamed, lie on the ring too.
    let on_ring = |point| assert_near(from_axis(point), RADIUS, WIDTH);
    let triangles = world.triangles(Rect::around([RADIUS, 0.0], 8.0))?;
    assert!(!triangles.indices.is_empty());
    triangles.positions.iter().for_each(|&vertex| on_ring(placed(triangles.origin, vertex)));

    let bare = World::builder().track(Track::along(ring(DECK)).pillars(false)).build()?;
    let mut streamer = Streamer::new(&bare, StreamSettings::default())?;
    let mut scene = Scene::default();
    scene.catch_up(&mut streamer, &[Viewer::at([RADIUS, DECK, 0.0])])?;
    let mut quarters = [[false; 2]; 2];
    for chunk in scene.chunks(Part::Track) {
        for &vertex in chunk.meshes().iter().flat_map(|mesh| &mesh.positions) {
            let point = placed(chunk.origin, vertex);
            on_ring(point);
            quarters[usize::from(point[0] > 0.0)][usize::from(point[2] > 0.0)] = true;
        }
    }
    assert_eq!(quarters, [[true; 2]; 2]);

    // A second ring overhead has contacts of its own.
    let upper = world.add_track(Track::along(ring(30.0)).pillars(false))?;
    let hit = world.ray([RADIUS, 31.0, 0.0], [0.0, -1.0, 0.0], 50.0)?.unwrap();
    assert_eq!(hit.track.map(|place| place.index), Some(upper));
    world.remove_track(upper)?;
    assert_eq!(world.nearest([RADIUS, 30.5, 0.0], 5.0)?, None);
    Ok(())
}
