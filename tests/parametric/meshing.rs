//! Meshes of parametric surfaces.

use std::collections::BTreeMap;
use std::f64::consts::PI;

use glam::{DVec3, Vec3};
use libm::{cos, sin};
use yonder::ErrorKind;
use yonder::mesh::Mesh;
use yonder::surface::Parametric;

use crate::{FAR, cone, sphere, wave};

fn corners(mesh: &Mesh) -> impl Iterator<Item = [Vec3; 3]> {
    mesh.indices.triangles().map(|triangle| triangle.map(|i| mesh.positions[i as usize].into()))
}

fn volume(mesh: &Mesh) -> f64 {
    corners(mesh).map(|[a, b, c]| f64::from(a.dot(b.cross(c))) / 6.0).sum()
}

#[test]
fn a_sphere_is_watertight_with_radial_normals_near_and_far() {
    for center in [DVec3::ZERO, FAR] {
        let mesh = sphere(center, 2.0).mesh(center).unwrap();
        mesh.validate().unwrap();
        assert_eq!(mesh.triangle_count(), 2 * 48 * 24 - 2 * 48);
        let mut edges = BTreeMap::new();
        for [a, b, c] in
            corners(&mesh).map(|triangle| triangle.map(|p| p.to_array().map(f32::to_bits)))
        {
            for edge in [(a, b), (b, c), (c, a)] {
                *edges.entry(edge).or_insert(0) += 1;
            }
        }
        assert!(edges.iter().all(|(&(a, b), &uses)| uses == 1 && edges.contains_key(&(b, a))));
        let mut normal_at = BTreeMap::new();
        for (position, normal) in mesh.positions.iter().zip(&mesh.normals) {
            assert!(
                (Vec3::from(*position) / 2.0).distance((*normal).into()) < 1e-3,
                "{normal:?} at {position:?}"
            );
            assert_eq!(*normal_at.entry(position.map(f32::to_bits)).or_insert(normal), normal);
        }
        assert!((volume(&mesh) / (32.0 / 3.0 * PI) - 1.0).abs() < 0.01);
    }
}

#[test]
fn flipping_turns_the_winding_and_the_normals_together() {
    let mesh = sphere(DVec3::ZERO, 2.0).flipped(true).mesh([0.0; 3]).unwrap();
    assert!(volume(&mesh) < -33.0);
    let mut pairs = mesh.positions.iter().zip(&mesh.normals);
    assert!(pairs.all(|(&position, &normal)| Vec3::from(position).dot(normal.into()) < -1.99));
}

#[test]
fn a_cones_tip_keeps_the_normal_of_each_side() {
    let mesh = cone(DVec3::ZERO).mesh([0.0; 3]).unwrap();
    assert_eq!(mesh.triangle_count(), 2 * 32 * 4 - 32);
    assert!(mesh.normals.iter().all(|normal| (normal[1] - 0.1f32.sqrt()).abs() < 1e-3));
}

#[test]
fn smooth_normals_are_the_functions_and_flat_ones_the_triangles() {
    let waves = Parametric::new(wave, -3.0..=3.0, -3.0..=3.0).steps(12, 12);
    let smooth = waves.mesh([0.0; 3]).unwrap();
    for (position, &normal) in smooth.positions.iter().zip(&smooth.normals) {
        let [x, _, z] = position.map(f64::from);
        let exact = DVec3::new(-cos(x) * cos(z), 1.0, sin(x) * sin(z)).normalize();
        assert!(exact.as_vec3().distance(normal.into()) < 1e-4);
    }
    let flat = waves.flat_shading(true).mesh([0.0; 3]).unwrap();
    assert!(corners(&flat).eq(corners(&smooth)));
    for ([a, b, c], triangle) in corners(&flat).zip(flat.indices.triangles()) {
        let face = (b - a).cross(c - a).normalize();
        assert!(triangle.iter().all(|&i| face.distance(flat.normals[i as usize].into()) < 1e-5));
    }
}

#[test]
fn texture_coordinates_follow_metres_and_meet_at_a_seam() {
    let stretched = Parametric::new(|u, v| [8.0 * u * u, 4.0 * v, 0.0], 0.0..=1.0, 0.0..=1.0);
    let mesh = stretched.steps(5, 3).uv_density(0.5).mesh([0.0; 3]).unwrap();
    for ([x, y, _], [u, v]) in mesh.positions.iter().zip(&mesh.uvs) {
        assert!((u - x / 2.0).abs() < 1e-5 && (v - (4.0 - y) / 2.0).abs() < 1e-5);
    }
    let ball = sphere(DVec3::ZERO, 2.0).mesh([0.0; 3]).unwrap();
    assert_eq!((ball.uvs[0][0], ball.uvs[48][0]), (0.0, 8.0));
}

#[test]
fn the_function_is_never_called_outside_its_ranges() {
    let dome = Parametric::new(
        |u: f64, v: f64| [u, (u - 0.1).sqrt() + (0.7 - v).sqrt(), v],
        0.1..=0.3,
        0.7..=0.1,
    );
    dome.steps(7, 3).mesh([0.0; 3]).unwrap().validate().unwrap();
}

#[test]
fn bad_settings_and_bad_functions_are_errors() {
    let good = || Parametric::new(wave, 0.0..=1.0, 0.0..=1.0);
    for (surface, setting) in [
        (good().steps(0, 4), "steps"),
        (good().steps(u32::MAX, u32::MAX), "steps"),
        (good().uv_density(f64::NAN), "uv_density"),
        (Parametric::new(wave, 1.0..=1.0, 0.0..=1.0), "u"),
        (Parametric::new(wave, 0.0..=1.0, 0.0..=f64::INFINITY), "v"),
    ] {
        assert_eq!(surface.mesh([0.0; 3]).unwrap_err().setting(), Some(setting));
    }
    let nan = Parametric::new(|u: f64, v| [u.sqrt(), v, 0.0], -1.0..=1.0, 0.0..=1.0);
    assert!(nan.mesh([0.0; 3]).unwrap_err().to_string().contains("u = -1"));
    let panics = Parametric::new(|_, _| -> [f64; 3] { panic!("no surface") }, 0.0..=1.0, 0.0..=1.0);
    let error = panics.mesh([0.0; 3]).unwrap_err();
    assert!(error.kind() == ErrorKind::Source && error.to_string().contains("no surface"));
}
