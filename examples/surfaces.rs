//! Meshes four parametric surfaces, drops a ray on each, and writes them side by side as a model.
//!
//! `cargo run --example surfaces [FILE]`; the file is `surfaces.glb` by default.

use std::f64::consts::{PI, TAU};

use libm::{cos, sin};
use yonder::collide::ParametricCollider;
use yonder::files::write_model;
use yonder::mesh::{Material, Model};
use yonder::noise::Fractal;
use yonder::surface::Parametric;
use yonder::{Collider, Result};

/// Metres from one surface to the next.
const SPACING: f64 = 12.0;

fn main() -> Result<()> {
    let sphere = |around: f64, up: f64| {
        [4.0 * cos(up) * sin(around), 4.0 + 4.0 * sin(up), 4.0 * cos(up) * cos(around)]
    };
    let cone = |around: f64, y: f64| {
        let radius = (8.0 - y) / 2.0;
        [radius * sin(around), y, radius * cos(around)]
    };
    let waves = |z: f64, x: f64| [x, sin(x) * cos(z), z];
    let noise = Fractal::new(7, 8.0, 3)?;
    // A NaN would come back from `mesh` as an error that names the place.
    let patch = move |z, x| [x, noise.sample([x, z]).map_or(f64::NAN, |noise| noise.value), z];

    let surfaces = [
        ("sphere", [0.8, 0.1, 0.1], Parametric::new(sphere, 0.0..=TAU, -PI / 2.0..=PI / 2.0)),
        (
            "cone",
            [0.9, 0.6, 0.1],
            Parametric::new(cone, 0.0..=TAU, 0.0..=8.0).steps(12, 4).flat_shading(true),
        ),
        ("waves", [0.1, 0.3, 0.8], Parametric::new(waves, -5.0..=5.0, -5.0..=5.0)),
        ("noise", [0.2, 0.5, 0.1], Parametric::new(patch, -5.0..=5.0, -5.0..=5.0).uv_density(0.5)),
    ];
    let mut model = Model::default();
    for (slot, (name, color, surface)) in (0..).zip(surfaces) {
        let surface = surface.material(Material::colored(name, color));
        // Vertices are relative to an origin, which sets the meshes in a row.
        let mesh = surface.mesh([-SPACING * f64::from(slot), 0.0, 0.0])?;
        // Collision asks the function, so it finds the round cone and not its twelve faces.
        if let Some(hit) =
            ParametricCollider::new(&surface)?.ray([1.0, 20.0, 1.0], [0.0, -1.0, 0.0], 40.0)?
        {
            println!(
                "{name}: {} triangles; y = {:.4} at x = z = 1",
                mesh.triangle_count(),
                hit.point[1]
            );
        }
        model.meshes.push(mesh);
    }
    let path = std::env::args().nth(1).unwrap_or("surfaces.glb".into());
    write_model(&path, &model)?;
    println!("wrote {path}");
    Ok(())
}
