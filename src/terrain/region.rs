//! The ground over a region as a grid of heights, for physics engines and maps.

use super::Landscape;
use crate::collide::not_finite;
use crate::error::{Error, Result, check_range};
use crate::noise::{BATCH, check_grid};
use crate::parallel;
use crate::surface::{HeightField, Rect};

const MAX_SIDE: f64 = 8192.0;
/// Samples to a job, about: enough to outweigh handing it to a thread.
const BAND: usize = 16_384;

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
        let (mut heights, band_rows) = (vec![0.0; columns * rows], BAND.div_ceil(columns));
        let bands = heights.chunks_mut(band_rows * columns).zip((0..).step_by(band_rows));
        let view = self.view(&area);
        let fill = |(band, first_row): (&mut [f32], usize)| {
            let mut rows = band.chunks_mut(columns).zip(first_row..);
            rows.try_for_each(|(out, row)| {
                fill_row(&view, [corner[0], corner[1] + row as f64 * step], step, out)
            })
        };
        parallel::map(bands.collect(), fill).into_iter().collect::<Result<()>>()?;
        Ok(HeightGrid { area, columns, rows, heights })
    }
}

fn fill_row(ground: &impl HeightField, [x, z]: [f64; 2], step: f64, row: &mut [f32]) -> Result<()> {
    for (out, first) in row.chunks_mut(BATCH).zip((0..).step_by(BATCH)) {
        let xs = std::array::from_fn(|lane| x + (first + lane.min(out.len() - 1)) as f64 * step);
        for ((out, height), x) in out.iter_mut().zip(ground.heights(&xs, &[z; BATCH])).zip(xs) {
            *out = height as f32;
            if !out.is_finite() {
                return Err(not_finite(x, z));
            }
        }
    }
    Ok(())
}
