//! Seeded simplex noise with exact gradients.

mod hash;

pub(crate) use hash::{hash, unit};
