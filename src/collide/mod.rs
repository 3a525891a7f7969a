//! Nearest points, rays and sphere sweeps against functions, with no mesh.

mod advance;
mod collider;
mod contact;
mod height;
mod parametric;
mod parametric_tree;

pub(crate) use advance::{Advancing, GRAZE, STRIDE, advance, advance_with};
pub use collider::Collider;
pub(crate) use collider::{Cast, check_nearest};
pub use contact::{Contact, Part, TrackPlace};
#[cfg(test)]
pub(crate) use height::EVALUATIONS;
pub(crate) use height::{cast_on_height, checked, nearest_on_height, not_finite};
pub use parametric::ParametricCollider;
