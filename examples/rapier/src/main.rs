//! Drops boxes and balls on a track and on the hills beside it, 750,000 km from the origin.

use rapier3d::prelude::*;
use yonder::track::Track;
use yonder::{Terrain, World};
use yonder_rapier::{Result, physics_around, to_local, to_world};

fn main() -> Result {
    let terrain = Terrain::hills().without_scatter();
    let world = World::builder().seed(7).terrain(terrain).track(Track::endless()).build()?;
    let road = world.track(0).ok_or("no track")?;
    let origin = road.at(1e9)?.point;
    let mut physics = physics_around(&world, origin, 100.0)?;

    let shapes =
        [("box", ColliderBuilder::cuboid(0.5, 0.5, 0.5)), ("ball", ColliderBuilder::ball(0.5))];
    let mut bodies = Vec::new();
    for (station, (name, shape)) in [1e9, 1e9 + 10.0].into_iter().zip(shapes) {
        let frame = road.at(station)?;
        for offset in [0.0, -40.0, 40.0] {
            let [x, _, z] = [0, 1, 2].map(|axis| frame.point[axis] + offset * frame.left[axis]);
            let below = world.ray([x, origin[1] + 500.0, z], [0.0, -1.0, 0.0], 1000.0)?;
            let start = to_local(below.ok_or("no ground")?.point, origin) + Vector::Y;
            let body = RigidBodyBuilder::dynamic().translation(start).ccd_enabled(true);
            bodies.push((name, start, physics.insert(body, shape.clone().friction(1.0)).0));
        }
    }

    (0..5 * 60).for_each(|_| physics.step());

    println!("after five seconds:");
    for (name, start, handle) in bodies {
        let body = &physics.bodies[handle];
        let (moved, speed) = (body.translation().distance(start), body.linvel().length());
        let contact =
            world.nearest(to_world(body.translation(), origin), 10.0)?.ok_or("a body is lost")?;
        let (height, part) = (contact.distance, contact.part.name());
        println!(
            "{name:>4}: moved {moved:4.1} m, at {speed:4.1} m/s, centre {height:.3} m off the {part}"
        );
    }
    Ok(())
}
