//! Draws a straight model and records its solid shapes at the same time, so that the two agree.

use std::f64::consts::TAU;
use std::sync::Arc;

use glam::{DVec2, DVec3, Vec3};

use super::paint::Paint;
use crate::mesh::{Mesh, Model};
use crate::stream::ChunkData;
use crate::terminal::pose::{Placed, Pose};
use crate::terminal::shape::{Axis, Shape, edges};
use crate::terminal::solid::Solid;

/// A straight model, cut finely enough to bend, and what is solid in it.
#[derive(Debug, Clone)]
pub struct Template {
    pub model: Model,
    pub solid: Solid,
}

/// A model in the making.
pub struct Sketch {
    meshes: [Mesh; Paint::MATERIALS],
    imported: Vec<Mesh>,
    shapes: Vec<Shape>,
    /// The most metres between cross-sections of what runs along Z.
    pub step: f64,
    /// Whether to make meshes.
    pub draws: bool,
    /// Whether to record shapes.
    pub is_solid: bool,
    rungs: Vec<[DVec3; 2]>,
}

impl Sketch {
    pub fn new(step: f64) -> Self {
        let (meshes, imported, shapes, rungs) = Default::default();
        Self { meshes, imported, shapes, step, draws: true, is_solid: true, rungs }
    }

    /// A sketch for the eye alone.
    pub fn picture(step: f64) -> Self {
        Self { is_solid: false, ..Self::new(step) }
    }

    /// Draws details too small or too flat to bump into.
    pub fn trim(&mut self, draw: impl FnOnce(&mut Self)) {
        let is_solid = std::mem::replace(&mut self.is_solid, false);
        draw(self);
        self.is_solid = is_solid;
    }

    /// Records shapes for what is drawn in another way.
    pub fn unseen(&mut self, record: impl FnOnce(&mut Self)) {
        let draws = std::mem::replace(&mut self.draws, false);
        record(self);
        self.draws = draws;
    }

    /// Adds vertices, each a position and a normal, and gives their mesh and the first's number.
    #[inline]
    fn vertices(
        &mut self,
        paint: Paint,
        all: impl Iterator<Item = [DVec3; 2]>,
    ) -> (&mut Mesh, u32) {
        let mesh = &mut self.meshes[paint.slot()];
        mesh.material.get_or_insert_with(|| paint.material());
        let first = mesh.positions.len() as u32;
        for [position, normal] in all {
            mesh.positions.push(position.as_vec3().into());
            mesh.normals.push(normal.normalize_or(DVec3::Y).as_vec3().into());
            mesh.uvs.push(paint.uv(position.x, position.z));
        }
        mesh.colors.resize(mesh.positions.len(), [1.0; 4]);
        (mesh, first)
    }

    /// A flat convex face, counter-clockwise from the front. It is not solid.
    pub fn face(&mut self, paint: Paint, corners: &[DVec3]) {
        if self.draws {
            let normal = (corners[1] - corners[0]).cross(corners[2] - corners[0]);
            let (mesh, first) = self.vertices(paint, corners.iter().map(|&at| [at, normal]));
            mesh.indices
                .extend((2..corners.len() as u32).map(|at| [first, first + at - 1, first + at]));
        }
    }

    /// A smooth band through `rungs`, facing up if it runs along +Z with each rung toward +X.
    /// It is not solid.
    pub fn strip(&mut self, paint: Paint, rungs: impl IntoIterator<Item = [DVec3; 2]>) {
        if !self.draws {
            return;
        }
        let mut all = std::mem::take(&mut self.rungs);
        all.clear();
        all.extend(rungs);
        let last = all.len() - 1;
        let vertices = (0..=last).flat_map(|at| {
            let (before, after) = (all[at.saturating_sub(1)], all[last.min(at + 1)]);
            let along = after[0] + after[1] - before[0] - before[1];
            let normal = along.cross(all[at][1] - all[at][0]);
            all[at].map(|position| [position, normal])
        });
        let (mesh, first) = self.vertices(paint, vertices);
        for near in (0..last as u32).map(|rung| first + 2 * rung) {
            mesh.indices.extend([[near, near + 2, near + 3], [near, near + 3, near + 1]]);
        }
        self.rungs = all;
    }

    /// Values from `from` to `to`, at most one step apart.
    pub fn sections(&self, [from, to]: [f64; 2]) -> impl Iterator<Item = f64> + use<> {
        let count = ((to - from) / self.step - 1e-9).ceil().max(1.0);
        (0..=count as u32).map(move |at| from + (to - from) * (f64::from(at) / count))
    }

    /// A line in `[x, y]` drawn out along Z, facing up if it runs toward +X. It is not solid.
    pub fn sheet(&mut self, paint: Paint, line: [DVec2; 2], span: [f64; 2]) {
        self.strip(paint, self.sections(span).map(|z| line.map(|at| at.extend(z))));
    }

    /// A convex outline, in either order, drawn out along an axis.
    pub fn prism(
        &mut self,
        paint: Paint,
        axis: Axis,
        outline: &[impl Into<DVec2> + Copy],
        depth: [f64; 2],
    ) {
        if !self.draws && !self.is_solid {
            return;
        }
        let mut outline: Box<[DVec2]> = outline.iter().map(|&at| at.into()).collect();
        if edges(&outline).map(|(from, to)| from.perp_dot(to)).sum::<f64>() < 0.0 {
            outline.reverse();
        }
        let depth = [depth[0].min(depth[1]), depth[0].max(depth[1])];
        if self.draws {
            for (from, to) in edges(&outline) {
                match axis {
                    Axis::Z => self.sheet(paint, [to, from], depth),
                    _ => self
                        .strip(paint, depth.map(|along| [to, from].map(|at| axis.join(at, along)))),
                }
            }
            let end = |along: f64| outline.iter().map(move |&at| axis.join(at, along));
            self.face(paint, &end(depth[0]).rev().collect::<Vec<_>>());
            self.face(paint, &end(depth[1]).collect::<Vec<_>>());
        }
        if self.is_solid {
            self.shapes.push(Shape::Prism { axis, outline, depth });
        }
    }

    /// The box over a range on each axis.
    pub fn block(&mut self, paint: Paint, x: [f64; 2], y: [f64; 2], z: [f64; 2]) {
        self.prism(paint, Axis::Z, &[[x[0], y[0]], [x[1], y[0]], [x[1], y[1]], [x[0], y[1]]], z);
    }

    /// A box that stands on `foot`, with its width, height and depth.
    pub fn stand(&mut self, paint: Paint, [x, y, z]: [f64; 3], [width, height, depth]: [f64; 3]) {
        self.block(paint, around(x, width), [y, y + height], around(z, depth));
    }

    /// A slab along a line of an outline.
    pub fn beam(
        &mut self,
        paint: Paint,
        axis: Axis,
        line: [[f64; 2]; 2],
        thickness: f64,
        depth: [f64; 2],
    ) {
        let [from, to] = line.map(DVec2::from);
        let side = (to - from).perp().normalize() * (thickness / 2.0);
        self.prism(paint, axis, &[from - side, to - side, to + side, from + side], depth);
    }

    /// A smooth skin over rings around an axis, each a centre and a radius, in ascending order.
    pub fn tube(&mut self, paint: Paint, axis: Axis, sides: u32, rings: &[([f64; 3], f64)]) {
        let spoke = |side: u32| {
            let (sin, cos) = libm::sincos(TAU * f64::from(side % sides) / f64::from(sides));
            axis.join(DVec2::new(cos, sin), 0.0)
        };
        let point = |ring: usize, spoke: DVec3| DVec3::from(rings[ring].0) + spoke * rings[ring].1;
        let vertices = (0..rings.len()).flat_map(|ring| {
            (0..sides).map(spoke).map(move |spoke| {
                let here = point(ring, spoke);
                let along = [ring.saturating_sub(1), (rings.len() - 1).min(ring + 1)]
                    .map(|other| (point(other, spoke) - here).normalize_or_zero());
                [here, axis.join(DVec2::ZERO, 1.0).cross(spoke).cross(along[1] - along[0])]
            })
        });
        let (mesh, first) = self.vertices(paint, vertices);
        let mut triangles = Vec::new();
        for (ring, side) in
            (0..rings.len() - 1).flat_map(|ring| (0..sides).map(move |side| (ring, side)))
        {
            let [a, b] = [side, (side + 1) % sides].map(|side| first + ring as u32 * sides + side);
            triangles.extend((rings[ring].1 > 0.0).then_some([a, b, b + sides]));
            triangles.extend((rings[ring + 1].1 > 0.0).then_some([a, b + sides, a + sides]));
        }
        mesh.indices.extend(triangles.iter().copied());
        if self.is_solid {
            let positions = &self.meshes[paint.slot()].positions;
            let corner = |at: u32| Vec3::from(positions[at as usize]).as_dvec3();
            self.shapes
                .extend(triangles.iter().map(|corners| Shape::Triangle(corners.map(corner))));
        }
    }

    /// A [`tube`](Self::tube) around the upright through `foot`, by radius and height over it.
    pub fn lathe(&mut self, paint: Paint, [x, y, z]: [f64; 3], sides: u32, profile: &[[f64; 2]]) {
        let rings: Vec<_> = profile.iter().map(|&[radius, up]| ([x, y + up, z], radius)).collect();
        self.tube(paint, Axis::Y, sides, &rings);
    }

    /// An upright, solid cylinder on `foot`.
    pub fn drum(&mut self, paint: Paint, foot: [f64; 3], radius: f64, height: f64) {
        let sides = if radius < 0.2 { 6 } else { 14 };
        self.trim(|sketch| sketch.lathe(paint, foot, sides, &[[radius, 0.0], [radius, height]]));
        let rim: Vec<DVec3> = (0..sides)
            .map(|side| Pose::facing(foot.into(), TAU * f64::from(side) / f64::from(sides)))
            .map(|spoke| spoke.point([0.0, height, radius]))
            .collect();
        self.face(paint, &rim);
        let outline: Vec<DVec2> = rim.iter().map(|&at| Axis::Y.split(at).0).collect();
        self.unseen(|sketch| sketch.prism(paint, Axis::Y, &outline, [foot[1], foot[1] + height]));
    }

    /// A ball, squashed to `height`, that rests on `foot`.
    pub fn ball(&mut self, paint: Paint, foot: [f64; 3], radius: f64, height: f64) {
        let profile = [[0.0, 0.0], [0.72, 0.14], [1.0, 0.5], [0.72, 0.86], [0.0, 1.0]];
        let sides = if radius < 0.3 { 5 } else { 8 };
        self.lathe(paint, foot, sides, &profile.map(|[out, up]| [out * radius, up * height]));
    }

    /// Multiplies in the light, from 0 to 1, that reaches each position and normal so far.
    pub fn bake(&mut self, light: impl Fn(Vec3, Vec3) -> f32) {
        for mesh in &mut self.meshes {
            let vertices = mesh.positions.iter().zip(&mesh.normals);
            for (color, (&position, &normal)) in mesh.colors.iter_mut().zip(vertices) {
                let light = light(position.into(), normal.into()).clamp(0.0, 1.0);
                color[..3].iter_mut().for_each(|channel| *channel *= light);
            }
        }
    }

    /// Adds meshes and shapes that were made elsewhere.
    pub fn add_model(&mut self, meshes: Vec<Mesh>, shapes: Vec<Shape>) {
        self.imported.extend(meshes);
        self.shapes.extend(shapes);
    }

    pub fn finish(self) -> Template {
        let meshes =
            self.meshes.into_iter().chain(self.imported).filter(|mesh| !mesh.indices.is_empty());
        Template { model: meshes.collect(), solid: Solid::new(self.shapes) }
    }

    /// Moves what has been drawn into a chunk.
    pub fn flush(&mut self, placed: &Placed, data: &mut ChunkData) {
        for mesh in &mut self.meshes {
            add_bent(mesh, placed, data);
            mesh.clear();
        }
    }
}

impl Template {
    /// Adds a bent copy to a chunk.
    pub fn place(&self, placed: &Placed, data: &mut ChunkData) {
        self.model.meshes.iter().for_each(|mesh| add_bent(mesh, placed, data));
    }
}

/// The range of `size` around `middle`.
pub fn around(middle: f64, size: f64) -> [f64; 2] {
    [middle - size / 2.0, middle + size / 2.0]
}

/// Appends a bent copy of `mesh` to the chunk's mesh of the same kind.
fn add_bent(mesh: &Mesh, placed: &Placed, data: &mut ChunkData) {
    if mesh.indices.is_empty() {
        return;
    }
    let kind = |mesh: &Mesh| {
        let attributes =
            [mesh.uvs.len(), mesh.colors.len(), mesh.tangents.len()].map(|len| len > 0);
        (mesh.material.as_ref().map(Arc::as_ptr), attributes)
    };
    let has_room =
        |open: &Mesh| open.positions.len() + mesh.positions.len() < usize::from(u16::MAX);
    let start = placed.start.at - DVec3::from(data.origin);
    let out = match data.meshes().iter().position(|open| kind(open) == kind(mesh) && has_room(open))
    {
        Some(index) => &mut data.meshes_mut()[index],
        None => data.add_mesh(),
    };
    let first = out.positions.len();
    out.material.clone_from(&mesh.material);
    out.positions.extend_from_slice(&mesh.positions);
    out.normals.extend_from_slice(&mesh.normals);
    out.uvs.extend_from_slice(&mesh.uvs);
    out.colors.extend_from_slice(&mesh.colors);
    out.tangents.extend_from_slice(&mesh.tangents);
    out.indices.extend(mesh.indices.triangles().map(|corners| corners.map(|at| at + first as u32)));
    placed.bend.move_vertices(out, first, start, placed.start.forward);
}
