//! The built-in trees, rocks and grass: few triangles each, coloured at their vertices.

use std::f32::consts::TAU;
use std::sync::{Arc, LazyLock};

use glam::Vec3;

use crate::mesh::{Material, Mesh, SharedModel};
use crate::noise::{hash, unit};

const BARK: Vec3 = Vec3::new(0.13, 0.08, 0.045);

pub(super) fn trees() -> Vec<SharedModel> {
    static TREES: LazyLock<[SharedModel; 5]> = LazyLock::new(|| {
        [
            pine(1, 11.0, 2.9, Vec3::new(0.05, 0.15, 0.045)),
            pine(2, 13.5, 2.7, Vec3::new(0.035, 0.125, 0.06)),
            pine(7, 9.0, 2.7, Vec3::new(0.09, 0.19, 0.04)),
            broadleaf(3, Vec3::new(0.16, 0.29, 0.035)),
            broadleaf(8, Vec3::new(0.55, 0.3, 0.03)),
        ]
    });
    // A model is as common as it is often in the list.
    [0, 0, 0, 1, 1, 1, 2, 2, 3, 3, 3, 4].map(|kind| TREES[kind].clone()).into()
}

pub(super) fn rocks() -> Vec<SharedModel> {
    static ROCKS: LazyLock<[SharedModel; 2]> = LazyLock::new(|| [rock(4), rock(5)]);
    ROCKS.to_vec()
}

pub(super) fn grass() -> Vec<SharedModel> {
    static GRASS: LazyLock<[SharedModel; 3]> = LazyLock::new(|| {
        [tuft(6, None), tuft(9, Some(Vec3::splat(0.85))), tuft(10, Some(Vec3::new(0.9, 0.6, 0.03)))]
    });
    [0, 0, 0, 0, 0, 0, 1, 2].map(|kind| GRASS[kind].clone()).into()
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

    /// A triangle whose two faces share upward normals, so that it is lit like the ground under it.
    fn leaf(&mut self, corners: [(Vec3, Vec3); 3]) {
        let [a, b, c] = corners.map(|(position, color)| self.vertex(position, Vec3::Y, color));
        self.0.indices.extend([[a, b, c], [b, a, c]]);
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

fn pine(seed: u64, height: f32, width: f32, needles: Vec3) -> SharedModel {
    const TIERS: usize = 6;
    const BOUGHS: usize = 12;
    let mut sketch = Sketch::default();
    sketch.trunk(0.9 * height);
    for tier in 0..TIERS {
        let up = tier as f32 / TIERS as f32;
        let (hem, radius) = (height * (0.14 + 0.8 * up), width * (1.0 - 0.92 * up));
        let top = (hem + 0.3 * height).min(height);
        // Dark toward the trunk and the ground, where the boughs shade each other.
        let lit = needles * (0.75 + 0.6 * up);
        let tip = sketch.vertex(Vec3::Y * top, Vec3::Y, lit * (0.25 + up * up));
        let ring: [u32; BOUGHS] = std::array::from_fn(|bough| {
            let turns = bough as f32 + tier as f32 + 0.3 * wobble(seed, bough, tier + TIERS);
            let out = around(turns / BOUGHS as f32);
            let length = if bough % 2 == 0 { 1.0 } else { 0.58 } + 0.16 * wobble(seed, tier, bough);
            let position = out * radius * length + Vec3::Y * (hem + (1.0 - length) * 0.7 * radius);
            sketch.vertex(position, out + Vec3::Y * 0.6, lit * length * length.sqrt())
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

fn broadleaf(seed: u64, leaves: Vec3) -> SharedModel {
    const CROWNS: usize = 9;
    let (corners, faces) = icosahedron();
    let mut sketch = Sketch::default();
    sketch.trunk(7.5);
    for crown in 0..CROWNS {
        let up = crown as f32 / (CROWNS - 1) as f32;
        let center = around(0.382 * crown as f32) * 2.1 * (1.05 - up * up).sqrt()
            + Vec3::Y * (3.7 + 3.4 * up);
        let radius = 1.7 + 0.25 * wobble(seed, crown, 12);
        let vertices: [u32; 12] = std::array::from_fn(|index| {
            let jitter = Vec3::from([0, 1, 2].map(|axis| wobble(seed + axis, crown, index)));
            let position =
                center + (corners[index] + 0.2 * jitter) * radius * Vec3::new(1.0, 0.8, 1.0);
            // Normals that lean away from the whole tree light it as one mass.
            let normal = corners[index] + (position - Vec3::Y * 4.0).normalize();
            let light = 0.55 + 0.35 * up + 0.3 * corners[index].y + 0.12 * jitter.x;
            sketch.vertex(position, normal, leaves * light)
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
                        Vec3::new(0.22, 0.215, 0.21) * (0.75 + 0.3 * corner.y),
                    )
                });
                sketch.0.indices.push(vertices);
            }
        }
    }
    sketch.finish("rock", false)
}

/// A patch of blades about a metre wide, a few of which may end in flowers.
fn tuft(seed: u64, petals: Option<Vec3>) -> SharedModel {
    const BLADES: usize = 44;
    const FLOWER_EVERY: usize = 11;
    let (root, tip) = (Vec3::new(0.085, 0.17, 0.022), Vec3::new(0.22, 0.33, 0.045));
    let mut sketch = Sketch::default();
    for blade in 0..BLADES {
        let [turn, lean, length, shade] = [0, 1, 2, 3].map(|draw| wobble(seed, blade, draw));
        let outward = (blade as f32 + 0.5) / BLADES as f32;
        let foot = around(0.382 * blade as f32) * 0.62 * outward.sqrt() - Vec3::Y * 0.02;
        let side = around(turn) * 0.021;
        let end = foot + around(lean) * 0.09 + Vec3::Y * (0.27 - 0.09 * outward + 0.08 * length);
        sketch.leaf([(foot - side, root), (foot + side, root), (end, tip * (1.0 + 0.25 * shade))]);
        if let Some(petals) = petals.filter(|_| blade % FLOWER_EVERY == 0) {
            let tilt = glam::DQuat::from_scaled_axis((around(lean) * 0.8).as_dvec3());
            for first in [0.0, 0.5] {
                let corner = |third: f32| tilt * around(first + third / 3.0).as_dvec3() * 0.035;
                sketch.leaf([0.0, 1.0, 2.0].map(|third| (end + corner(third).as_vec3(), petals)));
            }
        }
    }
    sketch.finish("grass", false)
}
