//! A ground from a closure, streamed and collided, against its closed form.

use yonder::motion::{FollowCamera, FollowSettings, Marble, MarbleInput, MarbleSettings};
use yonder::{Collider, ErrorKind, Part, Rect, Result};
use yonder::{StreamSettings, Streamer, Terrain, Viewer, World};

use crate::{Scene, along, assert_near, distance, dot, placed};

/// The valley's floor runs along Z at this X, far beyond what an `f32` can place.
const MIDDLE: f64 = 1e8;

/// A parabolic valley that levels off at 50 m, with a slope of 1 at 50 m from the middle.
fn valley(x: f64, _z: f64) -> f64 {
    let out = (x - MIDDLE).abs().min(100.0);
    if out < 50.0 { out * out / 100.0 } else { 50.0 - (100.0 - out) * (100.0 - out) / 100.0 }
}

/// 25 m out, the ground is 6.25 m high and its slope is a half.
fn collide(ground: &dyn Collider) -> Result<()> {
    let foot = [MIDDLE + 25.0, 6.25, -3.0];
    let normal = [-1.0, 2.0, 0.0].map(|part| part / 5_f64.sqrt());
    for metres in [2.0, -1.0] {
        let contact = ground.nearest(along(foot, normal, metres), 5.0)?.unwrap();
        assert_near(contact.distance, metres, 0.001);
        assert_near(distance(contact.point, foot), 0.0, 0.01);
        assert_near(dot(contact.normal, normal), 1.0, 1e-4);
        assert_eq!((contact.part, contact.track), (Part::Terrain, None));
    }
    assert_eq!(ground.nearest(along(foot, normal, 2.0), 1.9)?, None);

    let hit = ground.ray([MIDDLE, 4.0, 0.0], [-3.0, 0.0, 0.0], 100.0)?.unwrap();
    assert_near(hit.distance, 20.0, 0.005);
    assert_eq!(ground.ray([MIDDLE, 4.0, 0.0], [0.0, 0.0, 1.0], 100.0)?, None);
    let touch = ground.sweep(along(foot, normal, 8.0), normal.map(|part| -part), 1.5, 20.0)?;
    assert_near(touch.unwrap().distance, 6.5, 0.005);
    Ok(())
}

fn stream(world: &World) -> Result<()> {
    let mut settings = StreamSettings::default();
    settings.workers = 0;
    let mut streamer = Streamer::new(world, settings)?;
    streamer.set_view_distance(80.0)?;
    let mut scene = Scene::default();
    for z in [0.3, -50_000.3] {
        scene.catch_up(&mut streamer, &[Viewer::at([MIDDLE, 2.0, z])])?;
        for x in [-30.1, -0.1, 12.7].map(|out| MIDDLE + out) {
            assert_near(scene.drawn_height(x, z), valley(x, z), 0.1);
        }
    }
    for chunk in scene.chunks(Part::Terrain) {
        let (mesh, [low, high]) = (&chunk.meshes()[0], chunk.bounds());
        mesh.validate()?;
        assert_eq!(mesh.morphs.len(), mesh.positions.len());
        for &vertex in &mesh.positions {
            assert!((0..3).all(|axis| (low[axis]..=high[axis]).contains(&vertex[axis])));
            let [x, y, z] = placed(chunk.origin, vertex);
            assert!(y < valley(x, z) + 0.01, "a vertex is on the ground, or in a skirt under it");
        }
    }
    Ok(())
}

/// With nothing to slow it, a marble reaches the bottom at √(2 g h).
fn roll(world: &World) -> Result<()> {
    let mut settings = MarbleSettings::default();
    (settings.friction, settings.rolling_resistance, settings.drag) = (0.0, 0.0, 0.0);
    (settings.radius, settings.gravity) = (0.5, 20.0);
    let mut marble = Marble::new([MIDDLE - 20.0, 4.54, 0.0], settings)?;
    let mut camera = FollowCamera::new(0.0, FollowSettings::default())?;
    let mut top_speed = 0_f64;
    for _ in 0..180 {
        marble.advance(world, MarbleInput::default(), 1.0 / 60.0)?;
        camera.update(world, marble.drawn_position(), marble.velocity(), 1.0 / 60.0)?;
        top_speed = top_speed.max(distance(marble.velocity(), [0.0; 3]));
        let [x, y, z] = camera.eye();
        assert!(y > valley(x, z), "the camera is under the ground");
    }
    assert_near(top_speed, (2.0 * 20.0 * 4.04_f64).sqrt(), 0.2);
    Ok(())
}

#[test]
fn a_closure_is_streamed_and_collided_as_its_formula_says() -> Result<()> {
    let world = World::builder().terrain(Terrain::from_fn(valley)).build()?;
    collide(&world)?;
    stream(&world)?;
    roll(&world)?;

    let grid = world.height_grid(Rect::around([MIDDLE, 0.0], 10.0), 0.5)?;
    assert_eq!((grid.columns, grid.rows), (41, 41));
    assert_eq!([grid.get(0, 20), grid.get(20, 0), grid.get(41, 0)], [Some(1.0), Some(0.0), None]);

    let refusal = world.nearest([MIDDLE, 0.0, 0.0], f64::NAN).unwrap_err();
    assert_eq!((refusal.kind(), refusal.setting()), (ErrorKind::Invalid, Some("reach")));
    let half = World::builder().terrain(Terrain::from_fn(|x, _| (x + 1e6).sqrt())).build()?;
    assert_eq!(half.ground(0.0, 0.0)?.height, 1000.0);
    assert_eq!(half.ground(-2e6, 0.0).unwrap_err().kind(), ErrorKind::Source);
    Ok(())
}
