//! Nearest points, rays and sphere sweeps against functions, with no mesh.

mod advance;
mod collider;
mod contact;
mod parametric;
mod parametric_tree;

pub(crate) use advance::advance;
pub use collider::Collider;
pub(crate) use collider::{Cast, check_nearest};
pub use contact::{Contact, Part, TrackPlace};
pub use parametric::ParametricCollider;
