//! Bending, repeating and extruding straight models.

mod bend;
mod slice;

pub use bend::{Bend, Keep};
pub(crate) use slice::{even_planes, slice};
