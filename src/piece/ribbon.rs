//! A cross-section made ready to sweep: its vertices, the edges between them, and its end cap.

use std::sync::Arc;

use glam::{DVec2, DVec3};

use super::placer::Placer;
use super::widen::Widening;
use crate::mesh::{Material, Mesh};

#[derive(Debug, Clone, Default)]
pub(super) struct Ribbon {
    pub vertices: Vec<Vertex>,
    pub edges: Vec<[u32; 2]>,
    /// The polygon that closes each end; empty for none.
    pub cap: Vec<DVec2>,
    /// Metres to one repeat of the texture.
    pub uv_length: f64,
    pub material: Option<Arc<Material>>,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Vertex {
    pub position: DVec2,
    pub normal: DVec2,
    pub u: f32,
}

impl Ribbon {
    /// Adds a line of corners, each with its U. Walking toward +X, its front faces up. A line
    /// that ends where it starts is a loop. Corners that turn by less than `crease` are smooth.
    pub fn add_line(&mut self, corners: &[(DVec2, f64)], crease: f64) {
        let normals: Vec<DVec2> =
            (corners.windows(2)).map(|pair| (pair[1].0 - pair[0].0).normalize().perp()).collect();
        let (count, looped) = (normals.len(), corners[0].0 == corners[normals.len()].0);
        // The slack keeps a regular polygon whose corners turn by just `crease` from being mixed.
        let least_cos = libm::cos(crease) - 1e-9;
        let shared = |corner: usize| {
            let (before, after) = (normals[(corner + count - 1) % count], normals[corner % count]);
            let inner = looped || (corner > 0 && corner < count);
            (before + after).try_normalize().filter(|_| inner && before.dot(after) >= least_cos)
        };
        for (edge, &flat) in normals.iter().enumerate() {
            let first = if edge > 0 && shared(edge).is_some() { edge + 1 } else { edge };
            self.vertices.extend((first..=edge + 1).map(|corner| Vertex {
                position: corners[corner].0,
                normal: shared(corner).unwrap_or(flat),
                u: corners[corner].1 as f32,
            }));
            let last = self.vertices.len() as u32 - 1;
            self.edges.push([last - 1, last]);
        }
    }

    /// Adds the sides through `rings`, each a placer and its V.
    pub fn sweep(
        &self,
        widening: &Widening,
        rings: impl Iterator<Item = (impl AsRef<Placer>, f64)>,
        mesh: &mut Mesh,
    ) {
        let count = self.vertices.len() as u32;
        for (index, (placer, v)) in rings.enumerate() {
            let far = mesh.positions.len() as u32;
            for vertex in &self.vertices {
                let lateral = widening.lateral(vertex.position.x);
                let placed = placer.as_ref().place(&lateral, vertex.position.y, 1.0);
                let normal = placed.normal(vertex.normal.extend(0.0));
                add_vertex(mesh, placed.position, normal, [vertex.u, v as f32]);
            }
            for &[a, b] in self.edges.iter().filter(|_| index > 0) {
                let near = far - count;
                mesh.indices.push([near + a, far + a, far + b]);
                mesh.indices.push([near + a, far + b, near + b]);
            }
        }
    }

    /// Adds the cap at the start or the `far` end.
    pub fn add_cap(&self, widening: &Widening, placer: &Placer, far: bool, mesh: &mut Mesh) {
        let place = |at: &DVec2| placer.place(&widening.lateral(at.x), at.y, 1.0).position;
        let corners: Vec<(DVec3, DVec2)> = self.cap.iter().map(|at| (place(at), *at)).collect();
        let normal = placer.forward() * if far { 1.0 } else { -1.0 };
        add_polygon(mesh, &corners, normal, self.uv_length);
    }
}

impl AsRef<Placer> for Placer {
    fn as_ref(&self) -> &Placer {
        self
    }
}

#[inline]
pub(super) fn add_vertex(mesh: &mut Mesh, position: DVec3, normal: DVec3, uv: [f32; 2]) {
    mesh.positions.push(position.as_vec3().into());
    mesh.normals.push(normal.normalize_or(DVec3::Y).as_vec3().into());
    mesh.uvs.push(uv);
}

/// Adds a flat polygon, concave or not, that faces `normal`. Each corner comes with its place in
/// the polygon's own plane.
pub(super) fn add_polygon(
    mesh: &mut Mesh,
    corners: &[(DVec3, DVec2)],
    normal: DVec3,
    uv_length: f64,
) {
    let mut indices: Vec<u32> = Vec::new();
    earcut::Earcut::new().earcut(
        corners.iter().map(|(_, flat)| flat.to_array()),
        &[],
        &mut indices,
    );
    if indices.is_empty() {
        return;
    }
    let first = mesh.positions.len() as u32;
    for &(position, flat) in corners {
        add_vertex(
            mesh,
            position,
            normal,
            (flat * DVec2::new(1.0, -1.0) / uv_length).as_vec2().into(),
        );
    }
    for &[a, b, c] in indices.as_chunks::<3>().0 {
        let [p, q, r] = [a, b, c].map(|corner| corners[corner as usize].0);
        let triangle = if (q - p).cross(r - p).dot(normal) > 0.0 { [a, b, c] } else { [a, c, b] };
        mesh.indices.push(triangle.map(|corner| first + corner));
    }
}
