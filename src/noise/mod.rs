//! Seeded simplex noise with exact gradients.
//!
//! [`simplex`] works in any dimension. [`Fractal`] is the vectorised 2D kernel that terrain uses.

mod fractal;
mod hash;
mod kernel;
mod simd;
mod simplex;
mod stack;
mod stack_bounds;
mod stack_grid;
mod stack_lanes;
mod stack_point;
mod width;

pub(crate) use fractal::check_grid;
pub use fractal::{Fractal, NoiseGrid};
pub(crate) use hash::{hash, hash_cell, unit};
pub use simd::{SimdLevel, simd_level};
pub(crate) use simd::{dispatch, vector_level};
pub use simplex::{Noise, simplex};
pub(crate) use stack::{Mask, Octaves, Shape, Stack, Warp};
pub(crate) use stack_bounds::Bounds;
pub(crate) use stack_lanes::{BATCH, BULK};
