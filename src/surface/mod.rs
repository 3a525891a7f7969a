//! Height and parametric functions, their bounds and tessellation, and earthworks.

mod ball;
pub(crate) mod earthwork;
mod enclosure;
mod height;
mod parametric;
mod parametric_grid;
mod parametric_mesh;
mod place_filter;
mod place_index;
mod polygon;
mod rect;
mod rect_tree;
mod sample_grid;

pub(crate) use ball::{Ball, RuledOut};
pub(crate) use earthwork::Earthwork;
pub(crate) use enclosure::{Cell, Enclosure, HAIR, Seam, Smoothstep, eigenvalues};
pub(crate) use height::{Enclosed, HeightField, Sample, grid_point};
pub use parametric::Parametric;
pub(crate) use parametric::{FUNCTION, rounding};
pub(crate) use parametric_grid::Grid;
pub(crate) use place_filter::PlaceFilter;
pub(crate) use place_index::{MAX_PLACED, Numbers, PlaceIndex};
pub(crate) use polygon::{Line, Polygon};
pub use rect::Rect;
pub(crate) use rect_tree::RectTree;
pub(crate) use sample_grid::SampleGrid;
