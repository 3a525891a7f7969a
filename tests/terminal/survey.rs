//! Gathers the finest chunks of a length of terminal, and measures their triangles.

use std::ops::Range;

use glam::{DVec2, DVec3, Vec3, Vec3Swizzles};
use rustc_hash::FxHashMap;
use yonder::mesh::Model;
use yonder::stream::{ChunkData, ChunkKey, ChunkSource, Surroundings};
use yonder::surface::Rect;
use yonder::terminal::{Building, Terminal, TerminalSettings};
use yonder::{Part, World};

pub type Triangle = [DVec3; 3];

/// A world with nothing but a terminal, whose ground is at height 0.
pub fn world(terminal: Terminal, seed: u64) -> World {
    World::builder().seed(seed).terminal(terminal).build().unwrap()
}

pub fn building(terminal: Terminal, seed: u64) -> Building {
    world(terminal, seed).terminal().unwrap().clone()
}

pub fn with(change: impl FnOnce(&mut TerminalSettings)) -> Terminal {
    let mut settings = TerminalSettings::default();
    change(&mut settings);
    Terminal::new(settings)
}

pub fn stations(range: Range<f64>, step: f64) -> impl Iterator<Item = f64> {
    (0..=((range.end - range.start) / step) as u32)
        .map(move |at| range.start + step * f64::from(at))
}

/// The middle of a floor, the unit vector to its left, and its half width.
pub fn floor(building: &Building, station: f64, number: u8) -> (DVec3, DVec3, f64) {
    let place = building.floor_at(station, number).unwrap();
    (place.point.into(), DVec3::Y.cross(place.forward.into()), place.width / 2.0)
}

/// Numbers from −1 to 1 that fill a cube evenly.
pub fn scattered(index: u32) -> DVec3 {
    (DVec3::new(0.819_172_513, 0.671_043_607, 0.549_700_478) * f64::from(index + 1)).fract() * 2.0
        - 1.0
}

/// The keys of the finest chunks that reach between two stations.
pub fn finest_keys(building: &Building, range: Range<f64>) -> Vec<ChunkKey> {
    let [from, to] =
        [range.start, range.end].map(|station| building.hall_at(station).unwrap().point);
    let area = Rect::new([from[0] - 70.0, from[2] - 900.0], [to[0] + 70.0, to[2] + 900.0]);
    let (mut open, mut finest) = (Vec::new(), Vec::new());
    for x in stations(area.min[0]..area.max[0] + 500.0, 500.0) {
        building.roots(&Surroundings::new([x, from[2]], 1000.0, 0.0), &mut open);
    }
    open.sort();
    open.dedup();
    while let Some(key) = open.pop() {
        match building.plan(key) {
            plan if !plan.footprint.intersects(&area) => {}
            plan if plan.split_distance > 0.0 => building.children(key, &mut open),
            _ => finest.push(key),
        }
    }
    finest
}

pub fn build(building: &Building, key: ChunkKey) -> ChunkData {
    let mut data = ChunkData::default();
    building.build(key, &mut data).unwrap();
    data
}

/// A chunk's own triangles, in the world.
pub fn triangles(chunk: &ChunkData) -> impl Iterator<Item = Triangle> {
    chunk.meshes().iter().flat_map(|mesh| {
        let corner = |at: u32| {
            DVec3::from(chunk.origin) + Vec3::from(mesh.positions[at as usize]).as_dvec3()
        };
        mesh.indices.triangles().map(move |corners| corners.map(corner))
    })
}

/// Each prop's model, and a function from its vertices to the world.
pub fn props(chunk: &ChunkData) -> impl Iterator<Item = (&Model, impl Fn([f32; 3]) -> DVec3)> {
    chunk.props().iter().flat_map(|props| {
        props.instances.iter().map(|instance| {
            let turn = glam::Quat::from_array(instance.rotation).as_dquat();
            let at = DVec3::from(chunk.origin) + Vec3::from(instance.position).as_dvec3();
            (&*props.model, move |vertex| at + turn * Vec3::from(vertex).as_dvec3())
        })
    })
}

/// Level triangles that face up, at one height, by the squares of the map that they reach into.
#[derive(Default)]
pub struct Surface {
    triangles: Vec<[DVec2; 3]>,
    squares: FxHashMap<[i64; 2], Vec<usize>>,
}

impl Surface {
    pub fn new(chunks: &[ChunkData], part: Part, height: f64) -> Self {
        let mut surface = Self::default();
        for chunk in chunks.iter().filter(|chunk| chunk.part == part) {
            let (origin, level) =
                (DVec3::from(chunk.origin).xz(), (height - chunk.origin[1]) as f32);
            for mesh in chunk.meshes() {
                mesh.indices.triangles().for_each(|[a, b, c]| {
                    let at = |index: u32| Vec3::from(mesh.positions[index as usize]);
                    let is_level = |index: u32| (at(index).y - level).abs() < 1e-3;
                    if is_level(a) && is_level(b) && is_level(c) {
                        surface.add([a, c, b].map(|index| origin + at(index).xz().as_dvec2()));
                    }
                });
            }
        }
        surface
    }

    fn add(&mut self, corners: [DVec2; 3]) {
        if (corners[1] - corners[0]).perp_dot(corners[2] - corners[0]) > 0.0 {
            for square in squares(&corners) {
                self.squares.entry(square).or_default().push(self.triangles.len());
            }
            self.triangles.push(corners);
        }
    }

    pub fn corners(&self) -> impl Iterator<Item = DVec2> {
        self.triangles.iter().map(|corners| corners[0])
    }

    /// The metres of triangle along a line: its length, unless there is a gap or an overlap.
    pub fn cover(&self, from: DVec2, to: DVec2) -> f64 {
        let mut near: Vec<_> =
            squares(&[from, to]).filter_map(|at| self.squares.get(&at)).flatten().collect();
        near.sort_unstable();
        near.dedup();
        let share = |&index: &usize| {
            let corners = self.triangles[index];
            let (mut enter, mut leave) = (0.0_f64, 1.0_f64);
            for (a, b) in [0, 1, 2].map(|side| (corners[side], corners[(side + 1) % 3])) {
                let [start, end] = [from, to].map(|point| (b - a).perp_dot(point - a));
                match (start < 0.0, end < 0.0) {
                    (true, true) => return 0.0,
                    (true, false) => enter = enter.max(start / (start - end)),
                    (false, true) => leave = leave.min(start / (start - end)),
                    (false, false) => {}
                }
            }
            (leave - enter).max(0.0)
        };
        near.into_iter().map(share).sum::<f64>() * from.distance(to)
    }

    pub fn is_under(&self, point: DVec2) -> bool {
        self.cover(point, point + DVec2::new(0.006, 0.008)) > 0.005
    }
}

fn squares(points: &[DVec2]) -> impl Iterator<Item = [i64; 2]> + use<> {
    let ends = [DVec2::min, DVec2::max].map(|pick| points.iter().copied().reduce(pick).unwrap());
    let [low, high] = ends.map(|end| (end / 4.0).floor().as_i64vec2());
    (low.x..=high.x).flat_map(move |x| (low.y..=high.y).map(move |z| [x, z]))
}
