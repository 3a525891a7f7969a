//! The ground over a region as a grid of heights, for physics engines and maps.

use super::Landscape;
use crate::collide::not_finite;
use crate::error::{Error, Result, check_range};
use crate::noise::check_grid;
use crate::surface::{HeightField, Rect};

const MAX_SIDE: f64 = 8192.0;

/// The terrain's heights on a regular grid.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct HeightGrid {
    /// From the first sample to the last.
    pub area: Rect,
    /// Samples along X.
    pub columns: usize,
    /// Samples along Z.
    pub rows: usize,
    /// World Y, row by row from the lowest Z, with X fastest.
    pub heights: Vec<f32>,
}

impl HeightGrid {
    /// The height at a sample, or `None` outside the grid.
    pub fn get(&self, column: usize, row: usize) -> Option<f32> {
        (column < self.columns && row < self.rows)
            .then(|| self.heights.get(row * self.columns + column).copied())?
    }
}

impl Landscape {
    pub fn height_grid(&self, area: Rect, step: f64) -> Result<HeightGrid> {
        check_range("step", step, 1e-3..=1e6)?;
        let cells = area.checked("area")?.size().map(|size| (size / step).ceil().max(1.0));
        if cells[0].max(cells[1]) >= MAX_SIDE {
            let problem = format_args!("is {step} m, which gives over {MAX_SIDE} samples a side");
            return Err(Error::invalid("step", problem));
        }
        let [columns, rows] = cells.map(|cells| cells as usize + 1);
        let corner = check_grid(area.min, step, [columns, rows])?;
        let area = Rect::new(
            corner,
            [corner[0] + step * (columns - 1) as f64, corner[1] + step * (rows - 1) as f64],
        );
        let mut heights = Vec::with_capacity(columns * rows);
        let view = self.view(&area);
        for z in (0..rows).map(|row| corner[1] + row as f64 * step) {
            for first in (0..columns).step_by(crate::noise::BATCH) {
                let xs = std::array::from_fn(|lane| {
                    corner[0] + (first + lane).min(columns - 1) as f64 * step
                });
                for (height, x) in view
                    .heights(&xs, &[z; crate::noise::BATCH])
                    .into_iter()
                    .zip(xs)
                    .take(columns - first)
                {
                    heights.push(
                        Some(height as f32)
                            .filter(|height| height.is_finite())
                            .ok_or_else(|| not_finite(x, z))?,
                    );
                }
            }
        }
        Ok(HeightGrid { area, columns, rows, heights })
    }
}
