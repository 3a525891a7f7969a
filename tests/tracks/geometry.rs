//! Plain geometry to judge by, and the courses that several tests share.

use std::f64::consts::TAU;

use glam::{DVec3, Vec3};
use yonder::mesh::Mesh;
use yonder::path::{Frame, Node, Path, PathBuilder, Section, Variant};
use yonder::stream::{ChunkData, ChunkKey, ChunkSource, Surroundings};
use yonder::track::Track;
use yonder::{Terrain, World};

/// Seeded numbers.
pub struct Dice(pub u64);

impl Dice {
    pub fn roll(&mut self, low: f64, high: f64) -> f64 {
        self.0 =
            self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        low + (high - low) * (self.0 >> 11) as f64 / (1u64 << 53) as f64
    }

    pub fn vector(&mut self, size: f64) -> DVec3 {
        DVec3::from([0; 3].map(|_| self.roll(-size, size)))
    }
}

pub fn v(array: [f64; 3]) -> DVec3 {
    array.into()
}

pub fn wide(array: [f32; 3]) -> DVec3 {
    Vec3::from(array).as_dvec3()
}

pub fn triangles(mesh: &Mesh) -> impl Iterator<Item = [DVec3; 3]> {
    (mesh.indices.triangles())
        .map(|triangle| triangle.map(|index| wide(mesh.positions[index as usize])))
}

/// Twice the area, along the front.
pub fn facing([a, b, c]: [DVec3; 3]) -> DVec3 {
    (b - a).cross(c - a)
}

/// The volume inside a closed mesh.
pub fn volume(mesh: &Mesh) -> f64 {
    triangles(mesh).map(|[a, b, c]| a.dot(b.cross(c)) / 6.0).sum()
}

pub fn segment_distance(point: DVec3, a: DVec3, b: DVec3) -> f64 {
    let share = ((point - a).dot(b - a) / (b - a).length_squared().max(1e-30)).clamp(0.0, 1.0);
    point.distance(a.lerp(b, share))
}

pub fn triangle_distance(point: DVec3, corners: [DVec3; 3]) -> f64 {
    let normal = facing(corners).normalize_or_zero();
    let sides = [0, 1, 2].map(|side| (corners[side], corners[(side + 1) % 3]));
    if sides.iter().all(|&(a, b)| (b - a).cross(point - a).dot(normal) > 0.0) {
        return (point - corners[0]).dot(normal).abs();
    }
    sides.iter().map(|&(a, b)| segment_distance(point, a, b)).fold(f64::INFINITY, f64::min)
}

/// `count + 1` stations from end to end.
pub fn stations(path: &Path, count: usize) -> impl Iterator<Item = f64> {
    (0..=count).map(move |step| path.length() * step as f64 / count as f64)
}

pub fn circle(radius: f64, count: usize) -> impl Iterator<Item = [f64; 3]> {
    (0..count).map(move |step| {
        let (sin, cos) = (TAU * step as f64 / count as f64).sin_cos();
        [radius * cos, 0.0, -radius * sin]
    })
}

/// A figure of eight whose branches cross `gap` metres apart, with banks and changing widths.
pub fn figure_of_eight(gap: f64) -> Vec<Node> {
    let node = |step: usize| {
        let angle = TAU * (step as f64 + 0.5) / 16.0;
        let position =
            [120.0 * angle.sin(), 5.0 + gap / 2.0 * angle.cos(), 50.0 * (2.0 * angle).sin()];
        let variant =
            [Variant::Plain, Variant::WallLess, Variant::Plain, Variant::Grated][step / 2 % 4];
        Node::new(position)
            .width(12.0 + 3.0 * (3.0 * angle).sin())
            .bank(0.3 * angle.sin().powi(3))
            .variant(variant)
    };
    (0..16).map(node).collect()
}

/// Up a ramp, round a tight hairpin and back beside itself.
pub fn hairpin() -> PathBuilder {
    let sections = [
        Section::ramp(60.0, 6.0),
        Section::curve(9.0, TAU / 2.0).bank(-0.3),
        Section::ramp(60.0, 3.0).width(8.0),
    ];
    Path::sections([0.0, 2.0, 0.0], 0.0, sections)
}

/// A run-up, a vertical loop that steps sideways, and a run-out.
pub fn vertical_loop() -> PathBuilder {
    let around = (0..=12).map(|step| {
        let (sin, cos) = (TAU * f64::from(step) / 12.0).sin_cos();
        [1.25 * f64::from(step), 21.0 - 20.0 * cos, 20.0 * sin]
    });
    Path::through([[0.0, 1.0, -25.0]].into_iter().chain(around).chain([[15.0, 1.0, 25.0]]))
        .width(8.0)
}

/// Triangles in runs with a ball around each, so that brute force can skip the distant ones.
pub struct Soup(Vec<(DVec3, f64, Vec<[DVec3; 3]>)>);

impl Soup {
    pub fn new(all: impl IntoIterator<Item = [DVec3; 3]>) -> Self {
        let all: Vec<[DVec3; 3]> = all.into_iter().collect();
        let run = |run: &[[DVec3; 3]]| {
            let corners = run.as_flattened();
            let center = corners.iter().sum::<DVec3>() / corners.len() as f64;
            let radius = corners.iter().map(|at| at.distance(center)).fold(0.0, f64::max);
            (center, radius, run.to_vec())
        };
        Self(all.chunks(64).map(run).collect())
    }

    /// The distance to the nearest triangle, or `reach` if that is less.
    pub fn distance(&self, point: DVec3, reach: f64) -> f64 {
        self.0.iter().fold(reach, |least, (center, radius, run)| {
            let near = point.distance(*center) - radius < least;
            let run = run.iter().take_while(|_| near);
            run.map(|&corners| triangle_distance(point, corners)).fold(least, f64::min)
        })
    }
}

/// The solid triangles of a chunk, in the world: lamps and the like are only for show.
pub fn solid_triangles(chunk: &ChunkData) -> impl Iterator<Item = [DVec3; 3]> {
    let meshes = chunk.meshes().iter().filter(|mesh| is_solid(mesh));
    meshes.flat_map(triangles).map(|corners| corners.map(|corner| corner + v(chunk.origin)))
}

pub fn is_solid(mesh: &Mesh) -> bool {
    mesh.material.as_ref().is_none_or(|material| !["steel", "lamp"].contains(&&*material.name))
}

/// The chunks of every level whose footprints are within `radius` of a point on the map.
pub fn keys_near(source: &impl ChunkSource, center: [f64; 2], radius: f64) -> Vec<ChunkKey> {
    let (mut pending, mut keys) = (Vec::new(), Vec::new());
    source.roots(&Surroundings::new(center, radius, 0.0), &mut pending);
    while let Some(key) = pending.pop() {
        let plan = source.plan(key);
        if plan.footprint.distance(center) <= radius {
            keys.push(key);
            if plan.split_distance > 0.0 {
                source.children(key, &mut pending);
            }
        }
    }
    keys.sort();
    keys
}

pub fn built(source: &impl ChunkSource, key: ChunkKey) -> ChunkData {
    let mut chunk = ChunkData::default();
    source.build(key, &mut chunk).unwrap();
    chunk
}

/// A world of one track and no ground.
pub fn floating(track: Track) -> World {
    World::builder().track(track.pillars(false)).build().unwrap()
}

pub fn on_hills(seed: u64, track: Track) -> World {
    let hills = Terrain::hills().without_scatter();
    World::builder().seed(seed).terrain(hills).track(track).build().unwrap()
}

/// A point `left` metres to the left of a frame and `up` metres above it.
pub fn beside(frame: &Frame, left: f64, up: f64) -> DVec3 {
    v(frame.point) + v(frame.left) * left + v(frame.up) * up
}

pub fn on_map(point: impl Into<[f64; 3]>) -> [f64; 2] {
    let [x, _, z] = point.into();
    [x, z]
}
