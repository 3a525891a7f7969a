//! A user's height function, with its gradient from central differences.

use std::fmt;
use std::sync::Arc;

use glam::DVec2;

use crate::surface::Sample;

/// Metres. A power of two, so that it is exact at 10⁹ m, and wide enough for a function that
/// computes in `f32`.
const STEP: f64 = 1.0 / 256.0;

#[derive(Clone)]
pub(super) struct Function {
    height: Arc<dyn Fn(f64, f64) -> f64 + Send + Sync>,
    /// Closures cannot be compared, so each counts as different from all others.
    pub id: u64,
}

impl Function {
    pub fn new(height: impl Fn(f64, f64) -> f64 + Send + Sync + 'static) -> Self {
        Self { height: Arc::new(height), id: crate::mesh::unique_id() }
    }

    pub fn height(&self, x: f64, z: f64) -> f64 {
        (self.height)(x, z)
    }

    pub fn sample(&self, x: f64, z: f64) -> Sample {
        let rise = DVec2::new(
            self.height(x + STEP, z) - self.height(x - STEP, z),
            self.height(x, z + STEP) - self.height(x, z - STEP),
        );
        Sample { height: self.height(x, z), gradient: rise / (2.0 * STEP) }
    }
}

impl PartialEq for Function {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}

impl fmt::Debug for Function {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Function")
    }
}
