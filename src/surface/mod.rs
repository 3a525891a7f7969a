//! Height and parametric functions, and their tessellation.

mod height;
mod rect;

pub(crate) use height::{Bounds, Earthwork, HeightField, Sample, grid_point};
pub use rect::Rect;
