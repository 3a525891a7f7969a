//! Rapier colliders for a region of a Yonder world.
//!
//! Rapier works in `f32`, so everything is relative to an `origin` near the action.

use rapier3d::prelude::*;
use yonder::{Rect, World};

/// An error of Yonder's or of Rapier's.
pub type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;

/// A world position as Rapier sees it.
pub fn to_local(point: [f64; 3], origin: [f64; 3]) -> Vector {
    Vector::from([0, 1, 2].map(|axis| (point[axis] - origin[axis]) as f32))
}

/// A position of Rapier's in the world.
pub fn to_world(point: Vector, origin: [f64; 3]) -> [f64; 3] {
    [0, 1, 2].map(|axis| origin[axis] + f64::from(point[axis]))
}

/// A physics world with the ground and the structures within `reach` metres of `origin`.
pub fn physics_around(world: &World, origin: [f64; 3], reach: f64) -> Result<PhysicsWorld> {
    let area = Rect::around([origin[0], origin[2]], reach);
    let mut physics = PhysicsWorld::new();
    physics.insert_collider(ground(world, area, origin)?, None);
    if let Some(structures) = structures(world, area, origin)? {
        physics.insert_collider(structures, None);
    }
    Ok(physics)
}

/// The terrain, sampled every half metre.
fn ground(world: &World, area: Rect, origin: [f64; 3]) -> Result<ColliderBuilder> {
    let grid = world.height_grid(area, 0.5)?;
    // Rapier stores Z fastest, where Yonder stores X fastest.
    let heights =
        Array2::from_fn(grid.rows, grid.columns, |z, x| grid.heights[z * grid.columns + x]);
    // Its height field is centred, and its scale is the whole extent, not that of a cell.
    let ([x, z], [width, depth]) = (grid.area.center(), grid.area.size());
    let scale = Vector::new(width as f32, 1.0, depth as f32);
    let flags = HeightFieldFlags::FIX_INTERNAL_EDGES; // or balls bump on the seams
    let collider = ColliderBuilder::heightfield_with_flags(heights, scale, flags);
    Ok(collider.translation(to_local([x, 0.0, z], origin)))
}

/// Tracks, the terminal and solid scatter, if `area` has any.
fn structures(world: &World, area: Rect, origin: [f64; 3]) -> Result<Option<ColliderBuilder>> {
    let triangles = world.triangles(area)?;
    if triangles.indices.is_empty() {
        return Ok(None);
    }
    let vertices = triangles.positions.into_iter().map(Vector::from).collect();
    let flags = TriMeshFlags::FIX_INTERNAL_EDGES_TWO_SIDED;
    let collider = ColliderBuilder::trimesh_with_flags(vertices, triangles.indices, flags)?;
    Ok(Some(collider.translation(to_local(triangles.origin, origin))))
}
