//! Puts the vertices of a straight piece onto one cross-section of a path.
//!
//! Tangents go through the Jacobian of that deformation and normals through its cofactors, so
//! both follow bend, twist and taper.

use std::sync::Arc;

use glam::{DMat3, DVec3};

use super::widen::{Fit, Lateral, Widening};
use crate::error::{Error, Result};
use crate::mesh::{Material, Mesh, Model};
use crate::parallel::in_waves;
use crate::path::{Motion, Place, Ring, Span};

/// A piece wider than its path is squeezed, so as to get no nearer than this to a turn's centre.
const FOLD: f64 = 0.98;
/// The most vertices laid in one go: about 1.5 GB.
const MAX_VERTICES: f64 = 3e7;

/// Vertices from which a model is worth laying on several threads.
const BULK_VERTICES: f64 = 5e4;

pub(super) struct Placer {
    ring: Ring,
    motion: Motion,
    fit: Fit,
    axes: DMat3,
}

/// A placed vertex, and how space is deformed around it.
pub(super) struct Placed {
    pub position: DVec3,
    /// Where a metre along the straight piece goes, in `axes`.
    along: DVec3,
    axes: DMat3,
}

impl Placer {
    /// `reach` is the greatest X of the piece, and positions are relative to `origin`.
    pub fn new(
        spans: &[Span],
        place: Place,
        widening: &Widening,
        reach: f64,
        origin: DVec3,
    ) -> Self {
        let mut ring = spans[place.span].ring(place.t);
        ring.point -= origin;
        let (motion, mut fit) = (Motion::of(&ring), widening.fit(ring.half_width));
        let fold = (ring.left_rate.dot(motion.forward) * fit.x(&widening.lateral(reach))).abs();
        if fold > FOLD {
            fit.scale *= FOLD / fold;
        }
        Self { axes: DMat3::from_cols(ring.left, ring.up, motion.forward), ring, motion, fit }
    }

    /// `stretch` is the metres of path that a metre of the piece covers.
    #[inline]
    pub fn place(&self, lateral: &Lateral, y: f64, stretch: f64) -> Placed {
        let (ring, x) = (&self.ring, self.fit.x(lateral));
        let mut along = self.motion.at(x, y);
        along.x += ring.half_width_rate * self.fit.rate(lateral, ring.half_width);
        // Something tall inside a tight loop would otherwise be lit inside out.
        along.z = along.z.max(1.0 - FOLD);
        Placed {
            position: ring.point + ring.left * x + ring.up * y,
            along: along * stretch,
            axes: self.axes,
        }
    }

    pub fn forward(&self) -> DVec3 {
        self.motion.forward
    }
}

impl Placed {
    /// Not of unit length.
    #[inline]
    pub fn normal(&self, normal: DVec3) -> DVec3 {
        let along = self.along;
        let tilt = normal.z - along.x * normal.x - along.y * normal.y;
        self.axes * (normal * along.z).with_z(tilt)
    }

    /// Not of unit length.
    #[inline]
    pub fn tangent(&self, tangent: DVec3) -> DVec3 {
        self.axes * (tangent.with_z(0.0) + self.along * tangent.z)
    }
}

/// Refuses a mesh that would not fit in memory, before it is built.
pub(super) fn check_vertices(estimate: f64) -> Result<()> {
    if estimate <= MAX_VERTICES {
        return Ok(());
    }
    Err(Error::invalid(
        "tolerance",
        format_args!(
            "and the piece need about {estimate:.0} vertices on this path, over the limit of \
             {MAX_VERTICES}; raise it, or use a longer or simpler piece"
        ),
    ))
}

/// What a mesh must share with another to take its triangles.
#[derive(Clone, Copy)]
pub(crate) struct Look<'a> {
    pub material: &'a Option<Arc<Material>>,
    /// Whether it has UVs, colours and tangents.
    pub attributes: [bool; 3],
}

impl<'a> Look<'a> {
    pub fn of(mesh: &'a Mesh) -> Self {
        Self {
            material: &mesh.material,
            attributes: [mesh.uvs.len(), mesh.colors.len(), mesh.tangents.len()].map(|len| len > 0),
        }
    }

    pub fn textured(material: &'a Option<Arc<Material>>) -> Self {
        Self { material, attributes: [true, false, false] }
    }
}

/// Somewhere to lay pieces: a model or a chunk.
pub(crate) trait Canvas {
    fn meshes(&mut self) -> &mut [Mesh];

    fn add(&mut self) -> &mut Mesh;

    /// The mesh to add to for this look, so that there is one draw call for each.
    fn mesh_for(&mut self, look: Look) -> &mut Mesh {
        let address = |look: Look| (look.material.as_ref().map(Arc::as_ptr), look.attributes);
        match self.meshes().iter().position(|mesh| address(Look::of(mesh)) == address(look)) {
            Some(index) => &mut self.meshes()[index],
            None => {
                let mesh = self.add();
                mesh.material = look.material.clone();
                mesh
            }
        }
    }

    /// Lays each of `parts` in turn, which have about so many `vertices` in all.
    fn lay_parts<P: Sync>(
        &mut self,
        parts: &[P],
        _vertices: f64,
        lay: impl Fn(&P, &mut Self) + Sync,
    ) {
        parts.iter().for_each(|part| lay(part, self));
    }
}

impl Canvas for Model {
    fn meshes(&mut self) -> &mut [Mesh] {
        &mut self.meshes
    }

    fn add(&mut self) -> &mut Mesh {
        self.meshes.push_mut(Mesh::default())
    }

    /// A whole track is bulk work, where a chunk is one worker's.
    fn lay_parts<P: Sync>(
        &mut self,
        parts: &[P],
        vertices: f64,
        lay: impl Fn(&P, &mut Self) + Sync,
    ) {
        if vertices < BULK_VERTICES {
            return parts.iter().for_each(|part| lay(part, self));
        }
        let apart = |part: &P| {
            let mut model = Self::default();
            lay(part, &mut model);
            model.meshes
        };
        for part in in_waves(parts, apart).flatten() {
            match self.mesh_for(Look::of(&part)) {
                mesh if mesh.positions.is_empty() => *mesh = part,
                mesh => mesh.append(&part),
            }
        }
    }
}
