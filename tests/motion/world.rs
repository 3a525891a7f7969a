//! The marble and its camera on real terrain, judged by the height function.

use glam::DVec3;
use yonder::motion::{FollowCamera, FollowSettings, Marble, MarbleInput, MarbleSettings};
use yonder::{Terrain, World};

#[test]
fn the_camera_sees_a_marble_that_races_over_the_hills() {
    let world = World::builder().seed(3).terrain(Terrain::hills()).build().unwrap();
    let clearance = |at: DVec3| at.y - world.ground(at.x, at.z).unwrap().height;
    for (far, speed) in [(0.0, 20.0), (5e3, 150.0), (-9.9e8, 1000.0)] {
        let start = [far, world.ground(far, far).unwrap().height + 1.0, far];
        let mut marble = Marble::new(start, MarbleSettings::default()).unwrap();
        marble.set_velocity([speed, 0.0, 0.0]).unwrap();
        let mut camera = FollowCamera::new(0.0, FollowSettings::default()).unwrap();
        for frame in 0..1800 {
            let mut input = MarbleInput::steering([0.2, 1.0], camera.heading());
            (input.jump, input.dive) = (frame % 200 == 0, frame % 90 > 30);
            marble.advance(&world, input, 1.0 / 60.0).unwrap();
            // The player drags the camera round, and as low as it will go.
            camera.orbit(0.03, if frame % 600 < 300 { -0.02 } else { 0.02 }).unwrap();
            let target = DVec3::from(marble.drawn_position());
            camera.update(&world, target, marble.velocity(), 1.0 / 60.0).unwrap();
            assert!(clearance(marble.position().into()) > 0.499, "frame {frame}: {marble:?}");
            for share in 1..=20 {
                let on_line = target.lerp(camera.eye().into(), f64::from(share) / 20.0);
                assert!(clearance(on_line) > 0.0, "frame {frame} at {speed} m/s: {camera:?}");
            }
        }
    }
}
