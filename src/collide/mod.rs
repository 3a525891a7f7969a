//! Nearest points, rays and sphere sweeps against functions, with no mesh.

mod advance;
mod collider;
mod contact;
mod height_cast;
mod height_nearest;
mod parametric;
mod parametric_tree;

pub(crate) use advance::{GRAZE, advance};
pub use collider::Collider;
pub(crate) use collider::{Cast, check_nearest};
pub use contact::{Contact, Part, TrackPlace};
pub(crate) use height_cast::{cast_area, cast_on_height};
pub(crate) use height_nearest::{checked_sample, nearest_on_height, not_finite};
pub use parametric::ParametricCollider;
