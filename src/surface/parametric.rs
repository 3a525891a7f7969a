//! A surface given as `f(u, v)`, with derivatives by central differences.

use std::fmt;
use std::ops::RangeInclusive;
use std::sync::Arc;

use glam::{DVec2, DVec3};

use crate::error::{Error, ErrorKind, Result, WORLD_LIMIT, check_range};
use crate::mesh::Material;

/// Whom a panic is blamed on.
pub(crate) const FUNCTION: &str = "the surface function";
const MAX_CELLS: u64 = 2048 * 2048;
/// Cells from a pole at which its normal is sampled.
const POLE_OFFSET: f64 = 1.0 / 8.0;
/// A cell whose area is less than this part of its longer side squared has no normal of its own.
const SLIVER: f64 = 1e-3;

/// A surface `f(u, v) -> [x, y, z]` over two ranges, to mesh or to collide with.
///
/// Its front is the side from which `u` runs right and `v` up. The function is called only within
/// the ranges. Edges that meet, or shrink to a pole, are found and joined.
///
/// ```
/// use yonder::surface::Parametric;
///
/// let waves = Parametric::new(|z, x| [x, x.sin() * z.cos(), z], -5.0..=5.0, -5.0..=5.0);
/// let mesh = waves.steps(40, 40).uv_density(0.5).mesh([0.0; 3])?;
/// assert_eq!(mesh.triangle_count(), 2 * 40 * 40);
/// # Ok::<(), yonder::Error>(())
/// ```
#[derive(Clone)]
pub struct Parametric {
    function: Arc<dyn Fn(f64, f64) -> DVec3 + Send + Sync>,
    start: DVec2,
    end: DVec2,
    pub(crate) steps: [u32; 2],
    pub(super) flat: bool,
    pub(super) flipped: bool,
    pub(super) uv_density: f64,
    pub(super) material: Option<Arc<Material>>,
}

/// First and second derivatives at a place, per cell of the grid.
pub(crate) struct Derivatives {
    pub du: DVec3,
    pub dv: DVec3,
    pub duu: DVec3,
    pub duv: DVec3,
    pub dvv: DVec3,
}

impl Parametric {
    /// A smooth-shaded surface with 64 steps along each range. A range may run backward.
    pub fn new<P: Into<[f64; 3]>>(
        function: impl Fn(f64, f64) -> P + Send + Sync + 'static,
        u: RangeInclusive<f64>,
        v: RangeInclusive<f64>,
    ) -> Self {
        Self {
            function: Arc::new(move |u, v| DVec3::from(function(u, v).into())),
            start: DVec2::new(*u.start(), *v.start()),
            end: DVec2::new(*u.end(), *v.end()),
            steps: [64; 2],
            flat: false,
            flipped: false,
            uv_density: 1.0,
            material: None,
        }
    }

    /// How many steps each range is cut into: at least 1, and no more cells than 2048 × 2048.
    /// Too few: the mesh is angular, and collision misses bumps narrower than a step.
    #[must_use]
    pub fn steps(mut self, u: u32, v: u32) -> Self {
        self.steps = [u, v];
        self
    }

    /// Whether each triangle has its own normal, instead of the function's.
    #[must_use]
    pub fn flat_shading(mut self, flat: bool) -> Self {
        self.flat = flat;
        self
    }

    /// Whether front and back change places. Set it if the surface is inside out.
    #[must_use]
    pub fn flipped(mut self, flipped: bool) -> Self {
        self.flipped = flipped;
        self
    }

    /// Repeats of the texture per metre, 10⁻⁶ to 10⁶; 1 by default. Around a seam it is rounded to
    /// a whole number of repeats. Too high: the texture shimmers.
    #[must_use]
    pub fn uv_density(mut self, repeats_per_metre: f64) -> Self {
        self.uv_density = repeats_per_metre;
        self
    }

    /// The material of the mesh.
    #[must_use]
    pub fn material(mut self, material: impl Into<Arc<Material>>) -> Self {
        self.material = Some(material.into());
        self
    }

    pub(crate) fn check(&self) -> Result<()> {
        for (axis, name) in ["u", "v"].into_iter().enumerate() {
            let (start, end) = (self.start[axis], self.end[axis]);
            if !(end - start).is_normal() {
                let problem =
                    format_args!("is {start}..={end}; its ends must be finite, and differ");
                return Err(Error::invalid(name, problem));
            }
        }
        let [u, v] = self.steps;
        if !(1..=MAX_CELLS).contains(&(u64::from(u) * u64::from(v))) {
            let problem = format_args!("is {u} × {v}; that must be from 1 to {MAX_CELLS} cells");
            return Err(Error::invalid("steps", problem));
        }
        check_range("uv_density", self.uv_density, 1e-6..=1e6).map(drop)
    }

    /// The place of the far corner. Places are counted in cells from the start of both ranges.
    pub(crate) fn last_place(&self) -> DVec2 {
        DVec2::from(self.steps.map(f64::from))
    }

    pub(crate) fn point(&self, place: DVec2) -> Result<DVec3> {
        let fraction = place / self.last_place();
        let inside = self.start + (self.end - self.start) * fraction;
        let inside = inside.clamp(self.start.min(self.end), self.start.max(self.end));
        let DVec2 { x: u, y: v } = DVec2::select(fraction.cmpge(DVec2::ONE), self.end, inside);
        let point = (self.function)(u, v);
        if point.abs().cmple(DVec3::splat(WORLD_LIMIT)).all() {
            return Ok(point);
        }
        Err(Error::new(
            ErrorKind::Source,
            format!(
                "{FUNCTION} gave {point} at u = {u}, v = {v}; it must be within ±{WORLD_LIMIT:e} m"
            ),
        ))
    }

    /// The derivatives at `place`, where the surface is at `point`.
    pub(crate) fn derivatives(&self, place: DVec2, point: DVec3) -> Result<Derivatives> {
        // Far from the origin, rounding would swamp the differences over a short step.
        let step = if rounding(point) > 1e-10 { 1.0 / 16.0 } else { 1.0 / 256.0 };
        // At a border the samples are centred a step inside, and the result is carried back out.
        let center = place.clamp(DVec2::splat(step), self.last_place() - step);
        let middle = if center == place { point } else { self.point(center)? };
        let pair = |u: f64, v: f64| {
            let offset = DVec2::new(u, v) * step;
            let ahead = self.point(center + offset)? - middle;
            let behind = self.point(center - offset)? - middle;
            Result::<_>::Ok(((ahead - behind) / (2.0 * step), (ahead + behind) / (step * step)))
        };
        let ((du, duu), (dv, dvv)) = (pair(1.0, 0.0)?, pair(0.0, 1.0)?);
        let duv = (pair(1.0, 1.0)?.1 - duu - dvv) / 2.0;
        let back = place - center;
        Ok(Derivatives {
            du: du + duu * back.x + duv * back.y,
            dv: dv + duv * back.x + dvv * back.y,
            duu,
            duv,
            dvv,
        })
    }

    /// The unit normal on the front. At a pole it is the limit along the line that leads there.
    pub(crate) fn normal(&self, place: DVec2, point: DVec3) -> Result<DVec3> {
        let Derivatives { du, dv, .. } = self.derivatives(place, point)?;
        let mut normal = du.cross(dv);
        let longer = du.length().max(dv.length());
        if normal.length() <= longer * (SLIVER * longer + 64.0 * rounding(point)) {
            let inward = (self.last_place() / 2.0 - place).signum() * POLE_OFFSET;
            let nearby = |place: DVec2| {
                let Derivatives { du, dv, .. } = self.derivatives(place, self.point(place)?)?;
                Result::<_>::Ok(du.cross(dv).normalize_or_zero())
            };
            normal = 2.0 * nearby(place + inward)? - nearby(place + 2.0 * inward)?;
        }
        Ok(if self.flipped { -normal } else { normal }.normalize_or(DVec3::Y))
    }
}

/// Metres by which rounding may have moved a computed point.
pub(crate) fn rounding(point: DVec3) -> f64 {
    2.0 * f64::EPSILON * (point.abs().max_element() + 1.0)
}

impl fmt::Debug for Parametric {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Parametric")
            .field("u", &(self.start.x..=self.end.x))
            .field("v", &(self.start.y..=self.end.y))
            .field("steps", &self.steps)
            .finish_non_exhaustive()
    }
}
