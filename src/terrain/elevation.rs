//! Measured heights, joined by Catmull-Rom splines and faded into the land around them.

use std::fmt;
use std::sync::Arc;

use glam::{DVec2, DVec4};

use super::Layer;
use super::elevation_bounds::{Pyramid, Samples};
use crate::error::{Error, Result, check_point, check_range};
use crate::noise::{Bounds, Stack, hash};
use crate::surface::{Cell, Enclosure, Rect, Sample, Smoothstep};

/// 16,384², and one more each way for heightmaps of 2ⁿ + 1.
const MAX_SIDE: usize = 16_385;
const MAX_HEIGHT: f32 = 1e6;

/// A grid of measured heights. The ground passes through every one of them, and outside the grid
/// it fades into the terrain's layers.
#[derive(Clone, PartialEq)]
#[must_use]
pub struct Elevation {
    grid: Arc<Grid>,
    center: [f64; 2],
    blend: Option<f64>,
    detail: Vec<Layer>,
}

#[derive(PartialEq)]
struct Grid {
    samples: Samples,
    pyramid: Pyramid,
    fingerprint: u64,
}

impl Elevation {
    /// Takes `columns` × `rows` heights in metres (2 to 16,385 each way), the north row (−Z) first
    /// and west (−X) first in each. NaN marks a void, which is filled from around it. `spacing` is
    /// the metres between columns and between rows, 0.01 to 10⁵.
    pub fn new(
        columns: usize,
        rows: usize,
        mut heights: Vec<f32>,
        spacing: [f64; 2],
    ) -> Result<Self> {
        let size = [
            check_range("columns", columns, 2..=MAX_SIDE)?,
            check_range("rows", rows, 2..=MAX_SIDE)?,
        ];
        for metres in spacing {
            check_range("spacing", metres, 0.01..=1e5)?;
        }
        if heights.len() != columns * rows {
            return Err(Error::invalid(
                "heights",
                format_args!("has {} entries for a {columns} × {rows} grid", heights.len()),
            ));
        }
        if let Some(height) = heights.iter().find(|height| height.abs() > MAX_HEIGHT) {
            return Err(Error::invalid(
                "heights",
                format_args!("holds {height}; each must be within ±{MAX_HEIGHT:e} m"),
            ));
        }
        if heights.iter().all(|height| height.is_nan()) {
            return Err(Error::invalid("heights", "holds nothing but voids"));
        }
        fill_voids(&mut heights, size);
        let numbers = heights.iter().map(|&height| f64::from(height)).chain(spacing);
        let fingerprint = super::fingerprint(columns as u64, numbers);
        let samples = Samples { size, spacing, heights };
        Ok(Self {
            grid: Arc::new(Grid { pyramid: Pyramid::new(&samples), samples, fingerprint }),
            center: [0.0; 2],
            blend: None,
            detail: Vec::new(),
        })
    }

    /// Where on the map the middle of the grid lies; the origin by default.
    pub fn center(self, center: impl Into<[f64; 2]>) -> Self {
        Self { center: center.into(), ..self }
    }

    /// Metres outside the grid over which it fades into the layers, 1 to 10⁶. By default a quarter
    /// of its shorter side, up to 4 km. Too low: it stands on a cliff.
    pub fn blend(self, metres: f64) -> Self {
        Self { blend: Some(metres), ..self }
    }

    /// Adds noise on top, for detail finer than the grid.
    pub fn detail(mut self, layer: Layer) -> Self {
        self.detail.push(layer);
        self
    }

    /// The part of the map that the grid covers.
    pub fn area(&self) -> Rect {
        let Samples { size, spacing, .. } = self.grid.samples;
        let half = |axis: usize| (size[axis] - 1) as f64 * spacing[axis] / 2.0;
        Rect::new(
            [0, 1].map(|axis| self.center[axis] - half(axis)),
            [0, 1].map(|axis| self.center[axis] + half(axis)),
        )
    }

    pub(super) fn fingerprint(&self, seed: u64) -> u64 {
        let placed = super::fingerprint(
            hash(seed, [self.grid.fingerprint as i64]),
            self.center.into_iter().chain(self.blend),
        );
        self.detail.iter().fold(placed, |state, layer| layer.fingerprint(state))
    }

    pub(super) fn seeded(&self, seed: u64) -> Result<Patch> {
        check_point("center", self.center)?;
        let area = self.area();
        let blend =
            self.blend.unwrap_or((area.size()[0].min(area.size()[1]) / 4.0).clamp(1.0, 4000.0));
        let detail =
            Stack::new(seed, &self.detail.iter().map(|layer| layer.0).collect::<Vec<_>>())?;
        Ok(Patch {
            grid: self.grid.clone(),
            area,
            blend: check_range("blend", blend, 1.0..=1e6)?,
            detail_bounds: detail.bounds(),
            detail,
        })
    }
}

impl fmt::Debug for Elevation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Elevation")
            .field("size", &self.grid.samples.size)
            .field("area", &self.area())
            .finish_non_exhaustive()
    }
}

/// An elevation in a built world.
pub(super) struct Patch {
    grid: Arc<Grid>,
    pub area: Rect,
    blend: f64,
    detail: Stack,
    pub detail_bounds: Bounds,
}

impl Patch {
    pub fn touches(&self, area: &Rect) -> bool {
        self.area.grown(self.blend).intersects(area)
    }

    /// The ground with this patch laid over what is `under` it.
    pub fn cover(&self, x: f64, z: f64, under: Sample) -> Sample {
        let [(share_x, rate_x), (share_z, rate_z)] = [(0, x), (1, z)].map(|(axis, at)| {
            let outside = (at - at.clamp(self.area.min[axis], self.area.max[axis])) / self.blend;
            let fade = outside.abs().min(1.0);
            (
                1.0 - fade * fade * (3.0 - 2.0 * fade),
                -6.0 * fade * (1.0 - fade) * outside.signum() / self.blend,
            )
        });
        let share = share_x * share_z;
        if share == 0.0 {
            return under;
        }
        under.blended(
            self.own(x, z),
            Sample { height: share, gradient: DVec2::new(rate_x * share_z, share_x * rate_z) },
        )
    }

    /// The spline and its detail, wherever they are laid.
    #[inline]
    pub fn own(&self, x: f64, z: f64) -> Sample {
        let mut own = self.grid.samples.sample([x - self.area.min[0], z - self.area.min[1]]);
        let [height, along_x, along_z] = self.detail.sample(x, z).map(f64::from);
        own.height += height;
        own.gradient += DVec2::new(along_x, along_z);
        own
    }

    /// [`Self::own`] over a cell, with the rectangle around it.
    #[inline]
    pub fn enclose_own(&self, cell: &Cell, area: &Rect) -> Enclosure {
        // Over a cell, a curvature that is this small against its radius costs a search nothing.
        let (gentle, Grid { samples, pyramid, .. }) = (0.1 / cell.radius, &*self.grid);
        let part = area.shifted(-DVec2::from(self.area.min));
        let (spline, detail) = (pyramid.extremes(samples, &part, gentle), self.detail_bounds);
        let at = self.own(cell.anchor.x, cell.anchor.y);
        cell.smooth(at, spline.curvature + detail.curvature, spline.range + detail.range)
    }

    /// [`Self::cover`] over a cell, with the rectangle around it.
    pub fn enclose(&self, cell: &Cell, area: &Rect, under: &Enclosure) -> Enclosure {
        let [across, down] = [0, 1].map(|axis| {
            let (at, way) = (cell.anchor[axis], DVec2::AXES[axis] / self.blend);
            let [before, after] =
                [(self.area.min[axis] - at, -way), (at - self.area.max[axis], way)].map(
                    |(metres, way)| cell.step::<Smoothstep>(&cell.linear(metres / self.blend, way)),
                );
            -Enclosure::either(before, after) + 1.0
        });
        cell.blend(under, &self.enclose_own(cell, area), &cell.product(&across, &down))
    }
}

impl Samples {
    /// The spline at metres from the north-west corner. Beyond the edges the grid is mirrored,
    /// which carries its character outward without a crease or streaks.
    fn sample(&self, offset: [f64; 2]) -> Sample {
        let [(columns, across, across_rate), (rows, down, down_rate)] = [0, 1].map(|axis| {
            let at = offset[axis] / self.spacing[axis];
            let cell = super::scatter_field::cell_index(at);
            let t = at - cell as f64;
            let (cubic, square) =
                (DVec4::new(-0.5, 1.5, -1.5, 0.5), DVec4::new(1.0, -2.5, 2.0, -0.5));
            let linear = DVec4::new(-0.5, 0.0, 0.5, 0.0);
            let weights = ((cubic * t + square) * t + linear) * t + DVec4::Y;
            let rates = ((cubic * (3.0 * t) + square * 2.0) * t + linear) / self.spacing[axis];
            ([0, 1, 2, 3].map(|step| self.mirrored(axis, cell - 1 + step)), weights, rates)
        });
        let rows = rows.map(|row| {
            DVec4::from(columns.map(|column| f64::from(self.heights[row * self.size[0] + column])))
        });
        let along = |weights: DVec4| DVec4::from(rows.map(|row| row.dot(weights)));
        let heights = along(across);
        Sample {
            height: heights.dot(down),
            gradient: DVec2::new(along(across_rate).dot(down), heights.dot(down_rate)),
        }
    }
}

/// Fills voids by pull and push: average into a grid of half the size, fill that, and interpolate back.
fn fill_voids(heights: &mut [f32], [columns, rows]: [usize; 2]) {
    if !heights.iter().any(|height| height.is_nan()) {
        return;
    }
    let half = [columns.div_ceil(2), rows.div_ceil(2)];
    let mut coarse = Vec::with_capacity(half[0] * half[1]);
    for row in (0..rows).step_by(2) {
        for column in (0..columns).step_by(2) {
            let block = (row..rows.min(row + 2))
                .flat_map(|row| &heights[row * columns..][column..columns.min(column + 2)]);
            let (sum, count) = block
                .filter(|height| !height.is_nan())
                .fold((0.0, 0.0), |(sum, count), height| (sum + height, count + 1.0));
            coarse.push(sum / count);
        }
    }
    fill_voids(&mut coarse, half);
    let neighbours = |index: usize, axis: usize| {
        let other = if index.is_multiple_of(2) {
            (index / 2).saturating_sub(1)
        } else {
            (index / 2 + 1).min(half[axis] - 1)
        };
        [(index / 2, 0.75), (other, 0.25)]
    };
    for (index, height) in heights.iter_mut().enumerate().filter(|(_, height)| height.is_nan()) {
        let along = |row: usize| {
            neighbours(index % columns, 0)
                .map(|(column, share)| share * coarse[row * half[0] + column])
                .iter()
                .sum::<f32>()
        };
        *height =
            neighbours(index / columns, 1).map(|(row, share)| share * along(row)).iter().sum();
    }
}
