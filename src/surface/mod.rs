//! Height and parametric functions, and their tessellation.

mod height;
mod parametric;
mod parametric_grid;
mod parametric_mesh;
mod rect;
mod sample_grid;

pub(crate) use height::{Bounds, Earthwork, HeightField, Sample, grid_point};
pub use parametric::Parametric;
pub(crate) use parametric::{FUNCTION, rounding};
pub(crate) use parametric_grid::Grid;
pub use rect::Rect;
pub(crate) use sample_grid::SampleGrid;
