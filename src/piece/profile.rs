//! A 2D profile, and its extrusion along a path.

use std::f64::consts::PI;
use std::sync::Arc;

use glam::DVec2;

use super::LaySettings;
use super::placer::{Placer, check_vertices};
use super::ribbon::Ribbon;
use super::template::SIZES;
use super::widen::Widening;
use crate::error::{Error, Result, check_range};
use crate::mesh::{Material, Mesh};
use crate::path::{Fineness, Path, Place};

const MAX_CORNERS: usize = 10_000;

/// A cross-section to extrude. Its corners are `[x, y]`: metres to the left of the path, and up.
///
/// ```
/// use yonder::path::Path;
/// use yonder::piece::{LaySettings, Profile};
///
/// let path = Path::through([[0.0, 0.0, 0.0], [0.0, 0.0, 50.0]]).build()?;
/// let slab = Profile::closed([[-2.0, 0.0], [2.0, 0.0], [2.0, -0.5], [-2.0, -0.5]]);
/// let mesh = slab.extrude(&path, &LaySettings::default())?;
/// assert_eq!(mesh.triangle_count(), 12);
/// # Ok::<(), yonder::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[must_use]
pub struct Profile {
    corners: Vec<[f64; 2]>,
    pub(super) closed: bool,
    crease_angle: f64,
    welded: bool,
    pub(super) caps: bool,
    uv_length: f64,
    pub(super) wall_distance: Option<f64>,
    material: Option<Arc<Material>>,
}

impl Profile {
    /// A loop of 3 to 10,000 corners in either order, convex or not: the outline of a solid.
    pub fn closed(corners: impl IntoIterator<Item = impl Into<[f64; 2]>>) -> Self {
        Self { closed: true, ..Self::open(corners) }
    }

    /// A line of 2 to 10,000 corners: a sheet. Where it runs toward +X, its front faces up.
    pub fn open(corners: impl IntoIterator<Item = impl Into<[f64; 2]>>) -> Self {
        Self {
            corners: corners.into_iter().take(MAX_CORNERS + 1).map(Into::into).collect(),
            closed: false,
            crease_angle: PI / 6.0,
            welded: true,
            caps: true,
            uv_length: 1.0,
            wall_distance: None,
            material: None,
        }
    }

    /// Corners that turn by more than this are sharp, 0 to π radians; 30° by default. Too high:
    /// a box is shaded like a tube.
    pub fn crease_angle(self, crease_angle: f64) -> Self {
        Self { crease_angle, ..self }
    }

    /// Whether faces share their vertices wherever normals and UVs allow, as by default. If not,
    /// each triangle has three of its own and is shaded flat.
    pub fn welded(self, welded: bool) -> Self {
        Self { welded, ..self }
    }

    /// Whether a solid is closed at the ends of an open path, as by default.
    pub fn caps(self, caps: bool) -> Self {
        Self { caps, ..self }
    }

    /// Metres to one unit of U, around the profile, and of V, along the path: 0.001 to 10,000;
    /// 1 by default. A closed path stretches V a little, to end on a whole number.
    pub fn uv_length(self, uv_length: f64) -> Self {
        Self { uv_length, ..self }
    }

    /// Makes it follow the path's width, by moving the corners that lie at least this many metres
    /// from its middle. By default it keeps its own width.
    pub fn wall_distance(mut self, wall_distance: f64) -> Self {
        self.wall_distance = Some(wall_distance);
        self
    }

    /// How it looks.
    pub fn material(mut self, material: impl Into<Arc<Material>>) -> Self {
        self.material = Some(material.into());
        self
    }

    /// Sweeps it along `path`: two triangles for each edge, between each two of
    /// [`Path::stations`], and then the caps. A profile wider than the path may need more stations.
    pub fn extrude(&self, path: &Path, settings: &LaySettings) -> Result<Mesh> {
        let corners = self.checked_corners()?;
        let sweep = self.sweep(&corners, path, settings)?;
        let (ribbon, mut mesh) = (self.ribbon(&corners, self.closed), Mesh::default());
        let placers =
            sweep.places.iter().map(|&place| (sweep.placer(place), place.distance * sweep.v_rate));
        ribbon.sweep(&sweep.widening, placers, &mut mesh);
        if self.caps && !path.is_closed() {
            for (far, place) in
                [(false, sweep.places[0]), (true, sweep.places[sweep.places.len() - 1])]
            {
                ribbon.add_cap(&sweep.widening, &sweep.placer(place), far, &mut mesh);
            }
        }
        Ok(self.finish(mesh))
    }

    /// Without repeats, and clockwise if closed, so that every edge faces out.
    pub(super) fn checked_corners(&self) -> Result<Vec<DVec2>> {
        check_range("crease_angle", self.crease_angle, 0.0..=PI)?;
        check_range("uv_length", self.uv_length, SIZES)?;
        check_range("corners", self.corners.len(), 0..=MAX_CORNERS)?;
        for &coordinate in self.corners.as_flattened() {
            check_range("corners", coordinate, -SIZES.end()..=*SIZES.end())?;
        }
        let mut corners: Vec<DVec2> = self.corners.iter().map(|&at| at.into()).collect();
        let repeats = |a: &DVec2, b: &DVec2| a.distance(*b) < 1e-9;
        corners.dedup_by(|a, b| repeats(a, b));
        if self.closed && corners.len() > 1 && repeats(&corners[0], &corners[corners.len() - 1]) {
            corners.pop();
        }
        let (count, least) = (corners.len(), 2 + usize::from(self.closed));
        if count < least {
            let problem = format_args!("has {count} distinct points; it needs at least {least}");
            return Err(Error::invalid("corners", problem));
        }
        let area: f64 = (0..count).map(|at| corners[at].perp_dot(corners[(at + 1) % count])).sum();
        if self.closed && area > 0.0 {
            corners.reverse();
        }
        Ok(corners)
    }

    pub(super) fn ribbon(&self, corners: &[DVec2], closed: bool) -> Ribbon {
        let mut line = vec![(corners[0], 0.0)];
        for &corner in corners[1..].iter().chain(closed.then_some(&corners[0])) {
            let (last, u) = line[line.len() - 1];
            line.push((corner, u + corner.distance(last) / self.uv_length));
        }
        let mut ribbon = Ribbon {
            cap: if closed && self.caps { corners.to_vec() } else { Vec::new() },
            uv_length: self.uv_length,
            material: self.material.clone(),
            ..Ribbon::default()
        };
        ribbon.add_line(&line, self.crease_angle);
        ribbon
    }

    pub(super) fn sweep<'a>(
        &self,
        corners: &[DVec2],
        path: &'a Path,
        settings: &LaySettings,
    ) -> Result<Sweep<'a>> {
        let origin = settings.check()?;
        let reach = corners.iter().map(|at| at.x.abs()).fold(0.0, f64::max);
        let wall = self.wall_distance.map(|wall| check_range("wall_distance", wall, 0.0..=reach));
        let fineness = Fineness {
            least_half_width: corners.iter().map(|at| at.length()).fold(0.0, f64::max),
            ..Fineness::new(settings.tolerance)
        };
        let per_ring = corners.len() * if self.welded { 2 } else { 6 };
        check_vertices(fineness.count(path.spans()) * per_ring as f64)?;
        let repeats = path.length() / self.uv_length;
        Ok(Sweep {
            path,
            places: fineness.places(path.spans()),
            widening: Widening {
                half_width: reach,
                wall: wall.transpose()?.unwrap_or(f64::INFINITY),
                elastic: false,
            },
            origin,
            v_rate: if path.is_closed() { repeats.round().max(1.0) } else { repeats }
                / path.length(),
        })
    }

    pub(super) fn finish(&self, welded: Mesh) -> Mesh {
        let mut mesh = if self.welded { welded } else { faceted(&welded) };
        mesh.material = self.material.clone();
        mesh
    }
}

/// Where a profile's cross-sections go.
pub(super) struct Sweep<'a> {
    path: &'a Path,
    pub places: Vec<Place>,
    pub widening: Widening,
    pub origin: glam::DVec3,
    /// V per metre.
    pub v_rate: f64,
}

impl Sweep<'_> {
    pub fn placer(&self, place: Place) -> Placer {
        let widening = &self.widening;
        Placer::new(self.path.spans(), place, widening, widening.half_width, self.origin)
    }
}

fn faceted(welded: &Mesh) -> Mesh {
    let mut mesh = Mesh::default();
    for triangle in welded.indices.triangles() {
        let corners = triangle.map(|index| index as usize);
        let [a, b, c] = corners.map(|index| glam::Vec3::from(welded.positions[index]));
        let normal = (b - a).cross(c - a).normalize_or(welded.normals[corners[0]].into());
        let first = mesh.positions.len() as u32;
        mesh.positions.extend([a, b, c].map(|at| at.to_array()));
        mesh.normals.extend([normal.to_array(); 3]);
        mesh.uvs.extend(corners.map(|index| welded.uvs[index]));
        mesh.indices.push([first, first + 1, first + 2]);
    }
    mesh
}
