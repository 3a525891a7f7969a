//! Rapier on Yonder's grids and triangles, against Yonder's queries and against mechanics.

use rapier3d::prelude::*;
use yonder::track::Track;
use yonder::{Part, Terrain, World};
use yonder_rapier::{Result, physics_around, to_local, to_world};

/// Stations of the endless track, which runs east.
const PLACES: [f64; 4] = [0.0, -3000.0, 1e9, -1e9];

fn hills_with_track() -> Result<World> {
    let terrain = Terrain::hills().without_scatter();
    Ok(World::builder().seed(7).terrain(terrain).track(Track::endless()).build()?)
}

#[test]
fn rays_hit_the_same_surface_near_the_origin_and_far_from_it() -> Result {
    let world = hills_with_track()?;
    for station in PLACES {
        let origin = world.track(0).unwrap().at(station)?.point;
        let mut physics = physics_around(&world, origin, 100.0)?;
        physics.step(); // builds the tree that queries use
        let mut gaps = [Vec::new(), Vec::new()];
        for index in 0..2500 {
            // Uneven steps, since Rapier can miss a ray that runs exactly through a cell's corner.
            let [x, z] = [index % 50, index / 50].map(|step| step as f32 * 1.613 - 40.1);
            let [east, south] = [index % 7, index % 5].map(|step| step as f32 * 0.93 - 2.37);
            let direction = Vector::new(east, -25.0, 0.87 * south).normalize();
            let ray = Ray::new(Vector::new(x, 0.0, z) - 150.0 * direction, direction);
            let (_, theirs) = physics
                .cast_ray(&ray, 1000.0, true, QueryFilter::default())
                .expect("Rapier missed");
            let direction_f64 = direction.to_array().map(f64::from);
            let ours = world
                .ray(to_world(ray.origin, origin), direction_f64, 1000.0)?
                .expect("Yonder missed");
            let normal = Vector::from(ours.normal.map(|part| part as f32));
            assert!(normal.dot(direction) < 0.01, "{ray:?} went through, to {ours:?}");
            let gap = (ray.point_at(theirs) - to_local(ours.point, origin)).dot(normal).abs();
            gaps[usize::from(ours.part == Part::Track)].push(gap);
        }
        for (part, mut gaps) in ["terrain", "track"].into_iter().zip(gaps) {
            assert!(gaps.len() > 200, "only {} rays hit the {part}", gaps.len());
            gaps.sort_by(f32::total_cmp);
            // The rest hit lamps, which are solid only as triangles; pillars, which are drawn with
            // flat sides; or the rim of a cutting, which the grid rounds off.
            let gap = gaps[gaps.len() * 97 / 100];
            assert!(gap < 0.02, "{part} at {station}: 3% of hits are over {gap} m apart");
        }
    }
    Ok(())
}

#[test]
fn a_box_comes_to_rest_on_the_track() -> Result {
    let world = hills_with_track()?;
    for station in PLACES {
        let origin = world.track(0).unwrap().at(station)?.point;
        let mut physics = physics_around(&world, origin, 20.0)?;
        let shape = ColliderBuilder::cuboid(0.5, 0.5, 0.5).friction(1.0);
        let (handle, _) = physics.insert(RigidBodyBuilder::dynamic().translation(Vector::Y), shape);
        (0..240).for_each(|_| physics.step());
        let earlier = physics.bodies[handle].translation();
        (0..60).for_each(|_| physics.step());
        let body = &physics.bodies[handle];
        let contact = world.nearest(to_world(body.translation(), origin), 2.0)?.expect("it fell");
        let creep = body.translation().distance(earlier);
        assert!(creep < 0.005, "at {station} it still moves {creep} m in a second");
        assert_eq!(contact.part, Part::Track);
        assert!((contact.distance - 0.5).abs() < 0.01, "at {station}: {contact:?}");
    }
    Ok(())
}

#[test]
fn a_ball_rolls_down_a_slope_at_five_sevenths_of_the_pull() -> Result {
    for east in [0.0, -1e9] {
        // Unequal along X and Z, so that swapping them would show.
        let slope = Terrain::from_fn(move |x, z| 0.1 * (x - east) - 0.2 * z);
        let mut physics =
            physics_around(&World::builder().terrain(slope).build()?, [east, 0.0, 0.0], 20.0)?;
        let normal = Vector::new(-0.1, 1.0, 0.2).normalize();
        let body = RigidBodyBuilder::dynamic().translation(0.5 * normal);
        let (handle, _) = physics.insert(body, ColliderBuilder::ball(0.5));
        (0..180).for_each(|_| physics.step());
        let expected = physics.gravity.reject_from(normal) * 5.0 / 7.0 * 3.0;
        let velocity = physics.bodies[handle].linvel();
        assert!(
            velocity.distance(expected) < 0.02 * expected.length(),
            "{velocity}, not {expected}"
        );
    }
    Ok(())
}
