//! Repeats a straight model along spans, a whole number of times.
//!
//! Each tile is sliced as finely as its own stretch of path needs. A vertex between two cuts is
//! interpolated between them, not put on the curve: an edge that ends against the side of another
//! then stays on it, and opens no crack.

use std::sync::OnceLock;

use glam::{DVec3, Vec3};

use super::lay::Run;
use super::placer::{Canvas, Look, Placer, check_vertices};
use super::widen::{Lateral, Widening};
use super::{even_planes, slice};
use crate::error::Result;
use crate::mesh::{Mesh, Model};
use crate::path::{Cursor, Fineness};

/// The numbers of slabs that a tile may be cut into. Each is sliced once and kept.
const SLABS: [usize; 24] = [
    1, 2, 3, 4, 5, 6, 8, 10, 12, 16, 20, 24, 32, 48, 64, 96, 128, 192, 256, 384, 512, 1024, 2048,
    4096,
];
/// A vertex within this share of a slab from a cut lies on it, but for rounding.
const ON_CUT: f64 = 1e-4;

/// Vertices to a batch of tiles, about: enough to outweigh handing it to a thread.
const BATCH_VERTICES: usize = 4096;

/// A model from Z = 0 to `length`, with the sliced copies made so far.
#[derive(Debug, Clone)]
pub(super) struct Tile {
    pub model: Model,
    pub length: f64,
    /// About how many vertices a cut adds.
    cut_vertices: f64,
    sliced: [OnceLock<Vec<Sliced>>; SLABS.len()],
}

#[derive(Debug, Clone)]
struct Sliced {
    mesh: Mesh,
    anchors: Vec<Anchor>,
}

/// Where a vertex lies: across the piece, and `share` of the way from one cut to the next.
#[derive(Debug, Clone)]
struct Anchor {
    lateral: Lateral,
    cut: usize,
    share: f64,
}

impl Tile {
    pub fn new(model: Model, length: f64) -> Self {
        let depths = model.meshes.iter().flat_map(|mesh| {
            mesh.indices.triangles().map(|triangle| {
                let [a, b, c] = triangle.map(|index| mesh.positions[index as usize][2]);
                f64::from(a.max(b).max(c) - a.min(b).min(c))
            })
        });
        Self {
            // A quad is two triangles, and a cut adds three vertices to it.
            cut_vertices: 1.5 * depths.sum::<f64>() / length,
            model,
            length,
            sliced: Default::default(),
        }
    }

    /// About how many vertices `tiles` copies have, cut `cuts` times in all.
    pub fn vertices(&self, tiles: f64, cuts: f64) -> f64 {
        let own: usize = self.model.meshes.iter().map(|mesh| mesh.positions.len()).sum();
        tiles * own as f64 + cuts * self.cut_vertices
    }

    /// Lays tiles of about `stretch` times their own length.
    pub fn lay(
        &self,
        run: &Run,
        (widening, reach): (&Widening, f64),
        fineness: &Fineness,
        stretch: f64,
        canvas: &mut impl Canvas,
    ) -> Result<()> {
        let (spans, length) = (run.spans, run.length());
        let tiles = (length / (self.length * stretch)).round().max(1.0);
        check_vertices(self.vertices(tiles, fineness.count(spans)))?;
        let pitch = length / tiles;
        let (mut ahead, mut cursor) = (Cursor::new(spans), Cursor::new(spans));
        // Each tile, as its meshes and its cuts among `places`.
        let (mut places, mut row) = (vec![cursor.advance(0.0)], Vec::new());
        let (mut first_span, mut vertices) = (0, 0);
        for tile in 0..tiles as usize {
            let start = pitch * tile as f64;
            let last_span = ahead.advance(start + pitch).span;
            let densities = spans[first_span..=last_span].iter().map(|span| fineness.density(span));
            let needed = densities.fold(0.0, f64::max) * pitch;
            let choice = SLABS[..SLABS.len() - 1].partition_point(|&slabs| (slabs as f64) < needed);
            let slabs = SLABS[choice];
            first_span = last_span;

            if self.sliced[choice].get().is_none() {
                check_vertices(self.vertices(1.0, slabs as f64))?;
            }
            let parts = self.sliced[choice].get_or_init(|| self.slice(slabs, widening));
            vertices += parts.iter().map(|part| part.anchors.len()).sum::<usize>();
            check_vertices(vertices as f64)?;

            // The last cut of one tile is the first of the next, so they meet exactly.
            row.push((parts, places.len() - 1..places.len() + slabs));
            places.extend((1..=slabs).map(|cut| {
                let ends = cut == slabs && tile + 1 == tiles as usize;
                let distance = start + pitch * cut as f64 / slabs as f64;
                cursor.advance(if ends { f64::INFINITY } else { distance })
            }));
        }
        let batch = (BATCH_VERTICES * row.len()).div_ceil(vertices.max(1));
        let batches: Vec<_> = row.chunks(batch).collect();
        canvas.lay_parts(&batches, vertices as f64, |batch, canvas| {
            let first = batch[0].1.start;
            let placers: Vec<_> = (places[first..batch[batch.len() - 1].1.end].iter())
                .map(|&place| Placer::new(spans, place, widening, reach, run.origin))
                .collect();
            for (parts, cuts) in *batch {
                for part in *parts {
                    let mesh = canvas.mesh_for(Look::of(&part.mesh));
                    part.place(&placers[cuts.start - first..], pitch / self.length, mesh);
                }
            }
        });
        Ok(())
    }

    fn slice(&self, slabs: usize, widening: &Widening) -> Vec<Sliced> {
        let planes = even_planes(0.0, self.length as f32, slabs);
        let part = |whole: &Mesh| {
            // Slicing this stand-in gives each new vertex its share of the widening of its edge.
            let stand_in = Mesh {
                positions: (whole.positions.iter())
                    .map(|&[x, _, z]| {
                        let lateral = widening.lateral(x.into());
                        [lateral.middle as f32, lateral.side as f32, z]
                    })
                    .collect(),
                normals: whole.normals.clone(),
                indices: whole.indices.clone(),
                ..Mesh::default()
            };
            let (mesh, shares) = (slice(whole, &planes), slice(&stand_in, &planes).positions);
            let anchor = |(&[x, _, z], [middle, side, _]): (&[f32; 3], [f32; 3])| {
                let depth = f64::from(z) / self.length * slabs as f64;
                let cut = ((depth + ON_CUT) as usize).min(slabs);
                let share = depth - cut as f64;
                Anchor {
                    lateral: Lateral { x: x.into(), middle: middle.into(), side: side.into() },
                    cut,
                    share: if share < ON_CUT || cut == slabs { 0.0 } else { share },
                }
            };
            let anchors = mesh.positions.iter().zip(shares).map(anchor).collect();
            Sliced { mesh, anchors }
        };
        self.model.meshes.iter().map(part).collect()
    }
}

impl Sliced {
    fn place(&self, placers: &[Placer], stretch: f64, out: &mut Mesh) {
        let (mesh, first) = (&self.mesh, out.positions.len() as u32);
        for (index, anchor) in self.anchors.iter().enumerate() {
            let (y, normal) =
                (mesh.positions[index][1].into(), Vec3::from(mesh.normals[index]).as_dvec3());
            let tangent = mesh.tangents.get(index);
            let direction = tangent.map(|&[x, y, z, _]| Vec3::new(x, y, z).as_dvec3());
            let on = |cut: usize| {
                let placed = placers[cut].place(&anchor.lateral, y, stretch);
                let tangent = direction.map_or(DVec3::ZERO, |direction| placed.tangent(direction));
                [placed.position, placed.normal(normal), tangent]
            };
            let mut vertex = on(anchor.cut);
            if anchor.share > 0.0 {
                let far = on(anchor.cut + 1);
                vertex = std::array::from_fn(|part| vertex[part].lerp(far[part], anchor.share));
            }
            let [position, normal, direction] = vertex.map(|vector| vector.as_vec3());
            let normal = normal.normalize_or(Vec3::Y);
            out.positions.push(position.into());
            out.normals.push(normal.into());
            if let Some(&[.., handedness]) = tangent {
                let square = direction.reject_from_normalized(normal).try_normalize();
                let [x, y, z] = square.unwrap_or_else(|| normal.any_orthonormal_vector()).into();
                out.tangents.push([x, y, z, handedness]);
            }
        }
        out.uvs.extend_from_slice(&mesh.uvs);
        out.colors.extend_from_slice(&mesh.colors);
        let triangles = mesh.indices.triangles();
        out.indices.extend(triangles.map(|triangle| triangle.map(|index| first + index)));
    }
}
