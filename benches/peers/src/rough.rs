//! `nearest`, `ray` and `sweep` on hard ground, against a mesh of it that is true to 1 cm.

use std::path::PathBuf;

use glam::{DVec3, Vec3Swizzles};
use parry3d::math::{Pose, Vector};
use parry3d::query::{PointQuery, Ray, ShapeCastOptions, cast_shapes};
use parry3d::shape::{Ball, HeightField, Shape, TriMesh};
use yonder::files::{HeightmapSettings, read_heightmap};
use yonder::{Contact, Rect, World};

use crate::collision::{check_agreement, ground_mesh, vector};
use crate::places::{STEPS, Walk, circuit, hills};
use crate::race::{random, time_each};
use crate::{Outcome, Race};

const NEAREST_REACH: f64 = 2.0;
const CAST_REACH: f64 = 50.0;
const RADIUS: f64 = 0.5;
/// Metres within which the mesh follows 99% of the ground.
const TOLERANCE: f64 = 0.01;

/// The ground around a walk and all that stands on it, as parry has them.
struct Meshed {
    middle: DVec3,
    step: f64,
    /// The ground and the structures.
    whole: TriMesh,
    field: HeightField,
    structures: Option<TriMesh>,
}

/// The widest cells that are true to the ground in `area`, in steps of a fifth.
fn cell_width(world: &World, area: Rect) -> Outcome<f64> {
    let (mut step, mut random) = (8.0, random());
    loop {
        let mut strays = 0;
        for _ in 0..5000 {
            let [x, z] = [0, 1].map(|axis| area.min[axis] + area.size()[axis] * random());
            let (one, other) = (random(), random());
            let (east, south) =
                if one + other > 1.0 { (1.0 - one, 1.0 - other) } else { (one, other) };
            let at = |east: f64, south: f64| world.ground(x + east * step, z + south * step);
            let drawn = at(0.0, 0.0)?.height * (1.0 - east - south)
                + at(1.0, 0.0)?.height * east
                + at(0.0, 1.0)?.height * south;
            let ground = at(east, south)?;
            strays += u32::from((drawn - ground.height).abs() * ground.normal[1] > TOLERANCE);
        }
        if strays <= 50 {
            return Ok(step);
        }
        step *= 0.8;
    }
}

impl Meshed {
    fn new(walk: &Walk) -> Outcome<Self> {
        let places = walk.steps.iter().map(|step| step.xz());
        let (low, high) = places.fold((walk.steps[0].xz(), walk.steps[0].xz()), |ends, place| {
            (ends.0.min(place), ends.1.max(place))
        });
        let half = (high - low).max_element() / 2.0 + CAST_REACH + RADIUS;
        let (center, world) = (low.midpoint(high), &walk.world);
        let step = cell_width(world, Rect::new(low.to_array(), high.to_array()))?;
        let area = Rect::around(center.to_array(), (half / step).ceil() * step);
        let (mut corners, mut triangles, field) = ground_mesh(world, area, step)?;

        let soup = world.triangles(area)?;
        let standing: Vec<_> = soup.positions.into_iter().map(Vector::from_array).collect();
        let first = corners.len() as u32;
        triangles.extend(soup.indices.iter().map(|triangle| triangle.map(|at| first + at)));
        corners.extend(&standing);
        Ok(Self {
            middle: soup.origin.into(),
            step,
            whole: TriMesh::new(corners, triangles)?,
            field,
            structures: TriMesh::new(standing, soup.indices).ok(),
        })
    }

    fn nearest(&self, point: DVec3) -> Option<f64> {
        let point = vector(point - self.middle);
        let found =
            self.whole.project_local_point_with_max_dist(point, false, NEAREST_REACH as f32);
        found.map(|found| found.point.distance(point).into())
    }

    /// Against one mesh of everything, or else a height field and a mesh of the structures.
    fn cast(&self, [origin, way]: [DVec3; 2], radius: f64, is_whole: bool) -> Option<f64> {
        let (origin, way) = (vector(origin - self.middle), vector(way));
        let against = |shape: &dyn Shape, reach: Option<f32>| {
            let reach = reach.unwrap_or(CAST_REACH as f32);
            if radius == 0.0 {
                let hit = shape.cast_local_ray_and_get_normal(&Ray::new(origin, way), reach, false);
                return hit.map(|hit| hit.time_of_impact);
            }
            let (pose, ball) = (Pose::from_translation(origin), Ball::new(radius as f32));
            let options = ShapeCastOptions::with_max_time_of_impact(reach);
            let hit = cast_shapes(&Pose::IDENTITY, Vector::ZERO, shape, &pose, way, &ball, options);
            hit.expect("a pair that parry has").map(|hit| hit.time_of_impact)
        };
        if is_whole {
            return against(&self.whole, None).map(f64::from);
        }
        let ground = against(&self.field, None);
        self.structures.as_ref().and_then(|mesh| against(mesh, ground)).or(ground).map(f64::from)
    }
}

fn distance(answer: yonder::Result<Option<Contact>>) -> Option<f64> {
    answer.expect("a valid query").map(|contact| contact.distance.abs())
}

fn walk(place: &str) -> Outcome<Option<Walk>> {
    Ok(Some(match place {
        "hills" => Walk::around(hills().build()?, Default::default(), 60.0)?,
        "road" => Walk::beside(circuit(), 300.0)?,
        "edits" => Walk::craters(100.0)?,
        "ridged" => Walk::ridged()?,
        "terminal" => Walk::terminal()?,
        _ => {
            let Some(data) = std::env::var_os("YONDER_DATA") else { return Ok(None) };
            let path = PathBuf::from(data).join("elevation/N44W072.hgt");
            let tile = read_heightmap(path, &HeightmapSettings::default())?;
            // The slopes of Mount Washington.
            Walk::elevation(tile, [16_476.0, 25_465.0].into())?
        }
    }))
}

pub fn run(race: &mut Race) -> Outcome {
    for place in ["hills", "road", "edits", "ridged", "srtm", "terminal"] {
        let wanted = if race.wants(&format!("{place}_")) { walk(place)? } else { None };
        let Some(walk) = wanted else { continue };
        let (world, meshed) = (&walk.world, Meshed::new(&walk)?);
        let peer = |shape: &str| format!("parry3d 0.31 {shape}, {:.2} m cells", meshed.step);
        // The terminal's solids are simpler than what is drawn of its seats, rails and signs.
        let share = if place == "terminal" { 0.15 } else { 0.02 };

        let name = format!("{place}_nearest");
        if race.wants(&name) {
            let points = walk.points(if place == "terminal" { 0.0 } else { -2.0 }, 2.0);
            let ours = |at: usize| distance(world.nearest(points[at], NEAREST_REACH));
            let theirs = |at: usize| meshed.nearest(points[at]);
            check_agreement(&name, (0..STEPS).map(|at| [ours(at), theirs(at)]), share)?;
            race.record(&name, &peer("TriMesh"), time_each(STEPS, ours, theirs));
        }
        let casts = walk.casts(1.7);
        for (name, radius) in [(format!("{place}_ray"), 0.0), (format!("{place}_sweep"), RADIUS)] {
            if !race.wants(&name) {
                continue;
            }
            let ours =
                |at: usize| distance(world.sweep(casts[at][0], casts[at][1], radius, CAST_REACH));
            let heat = |is_whole: bool| -> Outcome<_> {
                let theirs = |at: usize| meshed.cast(casts[at], radius, is_whole);
                check_agreement(&name, (0..STEPS).map(|at| [ours(at), theirs(at)]), share)?;
                Ok(time_each(STEPS, ours, theirs))
            };
            // A ball is slower against a height field, and on wide cells stops in the wrong place.
            let (mut shapes, [own, mut best]) = ("TriMesh", heat(true)?);
            if radius == 0.0 {
                let [_, field] = heat(false)?;
                (best.median, best.p99) = (best.median.min(field.median), best.p99.min(field.p99));
                shapes = "TriMesh or HeightField, whichever is faster";
            }
            race.record(&name, &peer(shapes), [own, best]);
        }
    }
    Ok(())
}
