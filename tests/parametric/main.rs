//! Parametric surfaces: their meshes and their collider, against closed forms and brute force.

mod colliding;
mod meshing;

use std::f64::consts::{FRAC_PI_2, TAU};

use glam::DVec3;
use libm::{cos, sin};
use yonder::surface::Parametric;

const FAR: DVec3 = DVec3::new(1e9, 0.0, -1e9);

fn sphere(center: DVec3, radius: f64) -> Parametric {
    let point = move |u: f64, v: f64| {
        center + radius * DVec3::new(sin(u) * cos(v), sin(v), cos(u) * cos(v))
    };
    Parametric::new(point, 0.0..=TAU, -FRAC_PI_2..=FRAC_PI_2).steps(48, 24)
}

/// Open at its base, a circle of radius 1 around `base`, with its tip 3 m above that.
fn cone(base: DVec3) -> Parametric {
    let point =
        move |u: f64, v: f64| base + DVec3::new((1.0 - v) * sin(u), 3.0 * v, (1.0 - v) * cos(u));
    Parametric::new(point, 0.0..=TAU, 0.0..=1.0).steps(32, 4)
}

fn wave(z: f64, x: f64) -> DVec3 {
    DVec3::new(x, sin(x) * cos(z), z)
}
