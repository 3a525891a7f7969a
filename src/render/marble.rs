//! The marble's model: a glossy ball with swirls, so that spin about any axis shows.

use std::f32::consts::{PI, TAU};
use std::sync::Arc;

use glam::Vec3;

use crate::error::Result;
use crate::mesh::{Material, Mesh, SharedModel, Texture};

const RINGS: u32 = 24;
const SEGMENTS: u32 = 48;
const IMAGE_SIZE: [u32; 2] = [512, 256];
/// The sRGB colours of the swirls, each with the share of the pattern at which it ends.
const BANDS: [(f32, [u8; 4]); 5] = [
    (0.42, [226, 58, 34, 255]),
    (0.52, [250, 244, 230, 255]),
    (0.80, [18, 70, 170, 255]),
    (0.90, [250, 244, 230, 255]),
    (1.00, [255, 178, 30, 255]),
];

/// A ball of radius 1.
pub(super) fn model() -> Result<SharedModel> {
    let mut mesh = Mesh::default();
    for ring in 0..=RINGS {
        for segment in 0..=SEGMENTS {
            let uv = [segment as f32 / SEGMENTS as f32, ring as f32 / RINGS as f32];
            mesh.positions.push(direction(uv).into());
            mesh.uvs.push(uv);
            if ring < RINGS && segment < SEGMENTS {
                let corner = ring * (SEGMENTS + 1) + segment;
                let below = corner + SEGMENTS + 1;
                mesh.indices.extend([[corner, below, below + 1], [corner, below + 1, corner + 1]]);
            }
        }
    }
    mesh.normals.clone_from(&mesh.positions);
    let [width, height] = IMAGE_SIZE;
    let uv =
        |index| [(index % width) as f32 / width as f32, (index / width) as f32 / height as f32];
    let pixels = (0..width * height).map(|index| swirl(direction(uv(index))));
    mesh.material = Some(Arc::new(Material {
        texture: Some(Texture::new(width, height, pixels.collect())?),
        roughness: 0.16,
        // Enough to find it in shade.
        emissive: [0.05; 3],
        ..Material::colored("marble", [0.8; 3])
    }));
    Ok(SharedModel::new(mesh))
}

fn direction([u, v]: [f32; 2]) -> Vec3 {
    let ((sin, cos), (across, up)) = (libm::sincosf(u * TAU), libm::sincosf(v * PI));
    Vec3::new(sin * across, up, cos * across)
}

fn swirl(point: Vec3) -> [u8; 4] {
    let twisted = libm::atan2f(point.y, point.z) + 1.9 * point.x + 0.3 * libm::sinf(4.0 * point.y);
    let share = (twisted / PI).rem_euclid(1.0);
    BANDS.iter().find(|band| share <= band.0).unwrap_or(&BANDS[0]).1
}
