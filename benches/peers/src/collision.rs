//! `nearest` and `ray`: asking the function, against asking a mesh of it.

use std::f64::consts::TAU;
use std::hint::black_box;

use glam::DVec3;
use parry3d::math::Vector;
use parry3d::query::{PointQuery, Ray, RayCast};
use parry3d::shape::{HeightField, TriMesh};
use parry3d::utils::Array2;

use yonder::{Rect, Terrain, World};

use crate::meshing::grid_triangles;
use crate::race::random;
use crate::{Outcome, Race};

/// The middles of the patches of ground, on plains and on mountains.
const PLACES: [[f64; 2]; 4] = [[0.0, 0.0], [1500.0, 0.0], [0.0, 1500.0], [1500.0, 1500.0]];
/// Metres from a patch's middle to its edge. Its cells are 1 m wide.
const HALF: f64 = 128.0;
const QUERIES: usize = 2048;
const NEAREST_REACH: f64 = 2.0;
const RAY_REACH: f64 = 100.0;

struct Patch {
    middle: DVec3,
    mesh: TriMesh,
    field: HeightField,
    points: Vec<DVec3>,
    rays: Vec<[DVec3; 2]>,
}

pub fn vector(value: DVec3) -> Vector {
    Vector::from_array(value.as_vec3().into())
}

/// The ground in a square, around its middle: as corners and triangles, and as a height field.
pub fn ground_mesh(
    world: &World,
    square: Rect,
    step: f64,
) -> Outcome<(Vec<Vector>, Vec<[u32; 3]>, HeightField)> {
    // A little short, so that rounding adds no row.
    let grid = world.height_grid(Rect::new(square.min, square.max.map(|end| end - 1e-6)), step)?;
    let (side, width) = (grid.columns, square.size()[0]);
    let corner = |(at, &height): (usize, &f32)| {
        let [x, z] = [at % side, at / side].map(|line| line as f64 * step - width / 2.0);
        vector(DVec3::new(x, height.into(), z))
    };
    let corners = grid.heights.iter().enumerate().map(corner).collect();
    let triangles = grid_triangles(side).map(|triangle| triangle.map(|at| at as u32)).collect();
    let z_fastest = (0..side * side).map(|at| grid.heights[at % side * side + at / side]);
    let heights = Array2::new(side, side, z_fastest.collect());
    Ok((corners, triangles, HeightField::new(heights, vector(DVec3::new(width, 1.0, width)))))
}

impl Patch {
    fn new(world: &World, [x, z]: [f64; 2], random: &mut impl FnMut() -> f64) -> Outcome<Self> {
        let (corners, triangles, field) = ground_mesh(world, Rect::around([x, z], HALF), 1.0)?;
        let (mut points, mut rays) = (Vec::new(), Vec::new());
        let above = |spread: f64, [east, south]: [f64; 2], height: f64| -> Outcome<DVec3> {
            let (x, z) = (x + spread * (2.0 * east - 1.0), z + spread * (2.0 * south - 1.0));
            Ok(DVec3::new(x, world.ground(x, z)?.height + height, z))
        };
        for step in 0..QUERIES {
            // In order along a circle, 25 cm apart, so that the peer finds its tree in the cache.
            let (sin, cos) = (TAU * step as f64 / QUERIES as f64).sin_cos();
            points.push(above(80.0, [cos, sin].map(|x| x / 2.0 + 0.5), 4.0 * random() - 2.0)?);
            let (heading, dip) = (TAU * random(), (2.0 + 13.0 * random()).to_radians());
            let direction = DVec3::new(heading.cos(), -dip.tan(), heading.sin()).normalize();
            rays.push([above(HALF - RAY_REACH, [random(), random()], 6.0)?, direction]);
        }
        let middle = DVec3::new(x, 0.0, z);
        Ok(Self { middle, mesh: TriMesh::new(corners, triangles)?, field, points, rays })
    }

    fn nearest(&self, point: DVec3) -> Option<f64> {
        let point = vector(point - self.middle);
        let found = self.mesh.project_local_point_with_max_dist(point, false, NEAREST_REACH as f32);
        found.map(|found| found.point.distance(point).into())
    }

    fn ray(&self, [origin, direction]: [DVec3; 2]) -> Option<f64> {
        let ray = Ray::new(vector(origin - self.middle), vector(direction));
        let hit = self.field.cast_local_ray_and_get_normal(&ray, RAY_REACH as f32, false);
        hit.map(|hit| hit.time_of_impact.into())
    }
}

pub fn run(race: &mut Race) -> Outcome {
    if !race.wants("nearest") && !race.wants("ray") {
        return Ok(());
    }
    let world = |terrain| World::builder().seed(7).terrain(terrain).build();
    let (bare, whole) = (world(Terrain::hills().without_scatter())?, world(Terrain::hills())?);
    let mut random = random();
    let patches = PLACES.map(|place| Patch::new(&bare, place, &mut random));
    let patches = patches.into_iter().collect::<Outcome<Vec<_>>>()?;
    let points =
        || patches.iter().flat_map(|patch| patch.points.iter().map(move |&at| (patch, at)));
    let rays = || patches.iter().flat_map(|patch| patch.rays.iter().map(move |&ray| (patch, ray)));
    let nearest = |world: &World, point| {
        let found = black_box(world.nearest(point, NEAREST_REACH)).expect("a valid query");
        found.map(|found| found.distance.abs())
    };
    let ray = |world: &World, [origin, direction]: [DVec3; 2]| {
        let hit = black_box(world.ray(origin, direction, RAY_REACH)).expect("a valid query");
        hit.map(|hit| hit.distance)
    };
    check_agreement(
        "nearest",
        points().map(|(patch, at)| [nearest(&bare, at), patch.nearest(at)]),
        0.01,
    )?;
    check_agreement("ray", rays().map(|(patch, cast)| [ray(&bare, cast), patch.ray(cast)]), 0.01)?;

    let count = PLACES.len() * QUERIES;
    for (suffix, world) in [("", &bare), ("_with_scatter", &whole)] {
        race.run(
            &format!("nearest{suffix}"),
            "parry3d 0.31 TriMesh, 1 m cells",
            count,
            || points().filter_map(|(_, at)| nearest(world, at)).sum::<f64>(),
            || points().filter_map(|(patch, at)| patch.nearest(at)).sum::<f64>(),
        );
        race.run(
            &format!("ray{suffix}"),
            "parry3d 0.31 HeightField, 1 m cells",
            count,
            || rays().filter_map(|(_, cast)| ray(world, cast)).sum::<f64>(),
            || rays().filter_map(|(patch, cast)| patch.ray(cast)).sum::<f64>(),
        );
    }
    Ok(())
}

/// Fails unless both sides answer the same question, but for a `share` of them: a grazing ray may
/// differ on a mesh.
pub fn check_agreement(
    name: &str,
    answers: impl Iterator<Item = [Option<f64>; 2]>,
    share: f64,
) -> Outcome {
    let distances: Vec<_> = answers.map(|both| both.map(|found| found.unwrap_or(-1.0))).collect();
    let differing = distances.iter().filter(|[ours, theirs]| (ours - theirs).abs() > 0.25).count();
    if differing as f64 > share * distances.len() as f64 {
        let count = distances.len();
        return Err(format!("{name}: the two sides disagree on {differing} of {count}").into());
    }
    Ok(())
}
