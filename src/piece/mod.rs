//! Bending, repeating and extruding straight models.

mod slice;

pub(crate) use slice::{even_planes, slice};
