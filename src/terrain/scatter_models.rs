//! The built-in trees, rocks and grass: few triangles each, coloured at their vertices.

use std::f32::consts::TAU;
use std::sync::{Arc, LazyLock};

use glam::Vec3;

use crate::mesh::{Material, Mesh, SharedModel};
use crate::noise::{hash, unit};

const BARK: Vec3 = Vec3::new(0.13, 0.08, 0.045);

pub(super) fn trees() -> Vec<SharedModel> {
    static TREES: LazyLock<[SharedModel; 3]> =
        LazyLock::new(|| [pine(1, 10.0, 2.5), pine(2, 12.5, 2.2), broadleaf(3)]);
    TREES.to_vec()
}

pub(super) fn rocks() -> Vec<SharedModel> {
    static ROCKS: LazyLock<[SharedModel; 2]> = LazyLock::new(|| [rock(4), rock(5)]);
    ROCKS.to_vec()
}

pub(super) fn grass() -> Vec<SharedModel> {
    static GRASS: LazyLock<SharedModel> = LazyLock::new(|| tuft(6));
    vec![GRASS.clone()]
}

/// A number from −1 to 1.
fn wobble(seed: u64, a: usize, b: usize) -> f32 {
    (2.0 * unit(hash(seed, [a as i64, b as i64])) - 1.0) as f32
}

fn around(turns: f32) -> Vec3 {
    let (sin, cos) = libm::sincosf(turns * TAU);
    Vec3::new(sin, 0.0, cos)
}

#[derive(Default)]
struct Sketch(Mesh);

impl Sketch {
    fn vertex(&mut self, position: Vec3, normal: Vec3, color: Vec3) -> u32 {
        self.0.positions.push(position.into());
        self.0.normals.push(normal.normalize().into());
        self.0.colors.push([color.x, color.y, color.z, 1.0]);
        self.0.positions.len() as u32 - 1
    }

    /// Joins a ring of vertices to a tip above it.
    fn fan(&mut self, tip: u32, ring: &[u32]) {
        self.0.indices.extend(
            (0..ring.len()).map(|index| [tip, ring[index], ring[(index + 1) % ring.len()]]),
        );
    }

    /// Reaches into the ground, so that it stands on a slope.
    fn trunk(&mut self, height: f32) {
        let tip = self.vertex(Vec3::Y * height, Vec3::Y, BARK);
        let ring = [0.0, 0.2, 0.4, 0.6, 0.8]
            .map(|turns| self.vertex(around(turns) * 0.4 - Vec3::Y, around(turns), BARK));
        self.fan(tip, &ring);
    }

    fn finish(mut self, name: &str, double_sided: bool) -> SharedModel {
        self.0.material = Some(Arc::new(Material {
            roughness: 0.95,
            double_sided,
            ..Material::colored(name, [1.0; 3])
        }));
        SharedModel::new(self.0)
    }
}

fn pine(seed: u64, height: f32, width: f32) -> SharedModel {
    const TIERS: usize = 4;
    const BOUGHS: usize = 8;
    let (shade, needles) = (Vec3::new(0.02, 0.06, 0.03), Vec3::new(0.075, 0.19, 0.06));
    let mut sketch = Sketch::default();
    sketch.trunk(0.9 * height);
    for tier in 0..TIERS {
        let up = tier as f32 / TIERS as f32;
        let (hem, radius) = (height * (0.2 + 0.68 * up), width * (1.0 - 0.78 * up));
        let top = if tier + 1 == TIERS { height } else { hem + 0.38 * height };
        let tip = sketch.vertex(Vec3::Y * top, Vec3::Y, shade.lerp(needles, up * up * 1.6));
        let ring: [u32; BOUGHS] = std::array::from_fn(|bough| {
            let out = around((bough as f32 + 0.5 * tier as f32) / BOUGHS as f32);
            let length = if bough % 2 == 0 { 1.0 } else { 0.74 } + 0.12 * wobble(seed, tier, bough);
            let position = out * radius * length + Vec3::Y * (hem + (1.0 - length) * 1.3);
            sketch.vertex(position, out + Vec3::Y * 0.7, shade.lerp(needles, length))
        });
        sketch.fan(tip, &ring);
    }
    sketch.finish("pine", true)
}

/// The corners and faces of an icosahedron of radius 1.
fn icosahedron() -> ([Vec3; 12], Vec<[usize; 3]>) {
    let corners = std::array::from_fn(|index| match index {
        10 => Vec3::Y,
        11 => Vec3::NEG_Y,
        _ => (around(index as f32 / 10.0) + Vec3::Y * if index % 2 == 0 { 0.5 } else { -0.5 })
            .normalize(),
    });
    let faces = (0..10).step_by(2).flat_map(|first| {
        let [a, b, c, d] = [0, 1, 2, 3].map(|step| (first + step) % 10);
        [[10, a, c], [a, b, c], [b, d, c], [11, d, b]]
    });
    (corners, faces.collect())
}

fn broadleaf(seed: u64) -> SharedModel {
    let (shade, leaves) = (Vec3::new(0.035, 0.09, 0.025), Vec3::new(0.2, 0.33, 0.06));
    let (corners, faces) = icosahedron();
    let mut sketch = Sketch::default();
    sketch.trunk(7.5);
    let crowns = [
        (Vec3::Y * 6.6, 2.5),
        (around(0.0) * 1.7 + Vec3::Y * 4.9, 2.0),
        (around(0.36) * 1.8 + Vec3::Y * 5.3, 1.9),
        (around(0.68) * 1.6 + Vec3::Y * 4.6, 1.8),
    ];
    for (crown, (center, radius)) in crowns.into_iter().enumerate() {
        let vertices: [u32; 12] = std::array::from_fn(|index| {
            let position = center
                + corners[index]
                    * Vec3::new(1.0, 0.85, 1.0)
                    * radius
                    * (1.0 + 0.12 * wobble(seed, crown, index));
            // Normals that lean away from the whole tree light it as one mass.
            let normal = corners[index] + (position - Vec3::Y * 4.5).normalize();
            sketch.vertex(
                position,
                normal,
                shade.lerp(leaves, ((position.y - 3.0) / 5.0).clamp(0.0, 1.0)),
            )
        });
        sketch.0.indices.extend(faces.iter().map(|face| face.map(|index| vertices[index])));
    }
    sketch.finish("broadleaf", false)
}

/// A faceted ball of about radius 1, so that it collides as it looks.
fn rock(seed: u64) -> SharedModel {
    let (corners, faces) = icosahedron();
    let point = |a: usize, b: usize| {
        let jitter = Vec3::from([0, 1, 2].map(|axis| wobble(seed + axis, a.min(b), a.max(b))));
        ((corners[a] + corners[b]).normalize() + jitter * 0.16).normalize()
            * (1.02 + 0.1 * jitter.x)
    };
    let mut sketch = Sketch::default();
    for [a, b, c] in faces {
        let (ab, bc, ca) = (point(a, b), point(b, c), point(c, a));
        for facet in
            [[point(a, a), ab, ca], [ab, point(b, b), bc], [ca, bc, point(c, c)], [ab, bc, ca]]
        {
            if facet.iter().any(|corner| corner.y > -0.6) {
                let normal = (facet[1] - facet[0]).cross(facet[2] - facet[0]);
                let vertices = facet.map(|corner| {
                    sketch.vertex(
                        corner,
                        normal,
                        Vec3::new(0.27, 0.25, 0.235) * (0.75 + 0.3 * corner.y),
                    )
                });
                sketch.0.indices.push(vertices);
            }
        }
    }
    sketch.finish("rock", false)
}

fn tuft(seed: u64) -> SharedModel {
    const BLADES: usize = 7;
    let (root, tip) = (Vec3::new(0.1, 0.2, 0.035), Vec3::new(0.3, 0.42, 0.09));
    let mut sketch = Sketch::default();
    for blade in 0..BLADES {
        let turns = (blade as f32 + 0.4 * wobble(seed, blade, 0)) / BLADES as f32;
        let (out, side) = (around(turns), around(turns + 0.25) * 0.022);
        let foot = out * (0.09 + 0.06 * wobble(seed, blade, 1)) - Vec3::Y * 0.02;
        let end = foot
            + out * (0.1 + 0.06 * wobble(seed, blade, 2))
            + Vec3::Y * (0.3 + 0.09 * wobble(seed, blade, 3));
        // Both faces share upward normals, so that a tuft is lit like the ground it grows from.
        let [left, right, top] = [(foot - side, root), (foot + side, root), (end, tip)]
            .map(|(position, color)| sketch.vertex(position, Vec3::Y, color));
        sketch.0.indices.extend([[left, right, top], [right, left, top]]);
    }
    sketch.finish("grass", false)
}
