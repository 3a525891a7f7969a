//! The vectorised 2D kernel on its own, outside any terrain.

use super::kernel::RISE;
use super::{Noise, Octaves, Shape, Stack};
use crate::error::{Result, check_point, check_range};

/// Octaves of 2D simplex noise, each half as wide and half as high as the last.
///
/// The first spans ±1 at most, and the sum ±2. A grid and a point give the same bits at the same place.
///
/// ```
/// use yonder::noise::{Fractal, NoiseGrid};
///
/// let moisture = Fractal::new(7, 300.0, 8)?;
/// let mut grid = NoiseGrid::default();
/// moisture.fill([0.0, 0.0], 2.0, [64, 64], &mut grid)?;
/// assert_eq!(f64::from(grid.values[1]), moisture.sample([2.0, 0.0])?.value);
/// # Ok::<(), yonder::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Fractal(Stack);

/// Noise on a grid, row by row with X fastest. Reuse one to allocate nothing.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct NoiseGrid {
    /// The values.
    pub values: Vec<f32>,
    /// Their derivatives along X.
    pub along_x: Vec<f32>,
    /// Their derivatives along Z.
    pub along_z: Vec<f32>,
}

impl Fractal {
    /// Noise with crests about `wavelength` apart (0.01 to 10⁶), and 1 to 24 octaves.
    pub fn new(seed: u64, wavelength: f64, octaves: u32) -> Result<Self> {
        let layer =
            Octaves { count: octaves, gain: 0.5, ..Octaves::new(Shape::Fractal, wavelength, RISE) };
        Stack::new(seed, &[layer]).map(Self)
    }

    /// The noise at `[x, z]`.
    pub fn sample(&self, point: impl Into<[f64; 2]>) -> Result<Noise<2>> {
        let [x, z] = check_point("point", point.into())?;
        let [value, along_x, along_z] = self.0.sample(x, z).map(f64::from);
        Ok(Noise { value, gradient: [along_x, along_z] })
    }

    /// Fills `grid` with `[columns, rows]` samples, up to 8,192 each way, `step` apart from `corner` on.
    pub fn fill(
        &self,
        corner: impl Into<[f64; 2]>,
        step: f64,
        size: [usize; 2],
        grid: &mut NoiseGrid,
    ) -> Result<()> {
        let corner = check_grid(corner.into(), step, size)?;
        let out = [&mut grid.values, &mut grid.along_x, &mut grid.along_z].map(|values| {
            values.resize(size[0] * size[1], 0.0);
            &mut values[..]
        });
        self.0.grid(corner, step, size, out);
        Ok(())
    }
}

/// Passes `corner` through if the whole grid lies in the world and is of a sane size.
pub(crate) fn check_grid(
    corner: [f64; 2],
    step: f64,
    [columns, rows]: [usize; 2],
) -> Result<[f64; 2]> {
    check_range("columns", columns, 1..=8192)?;
    check_range("rows", rows, 1..=8192)?;
    check_range("step", step, 1e-6..=1e6)?;
    check_point("corner", corner)?;
    check_point(
        "far corner",
        [corner[0] + step * (columns - 1) as f64, corner[1] + step * (rows - 1) as f64],
    )?;
    Ok(corner)
}
