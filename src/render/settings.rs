//! What stays the same from frame to frame.

use glam::DVec3;

use crate::error::{Result, check_point, check_range};

/// How a [`Renderer`](super::Renderer) draws.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct RenderSettings {
    /// Which effects are on.
    pub quality: Quality,
    /// The direction to the sun, of any length, at least 3° above the horizon.
    /// Too high: the land looks flat.
    pub sun: [f64; 3],
    /// The height, in metres, around which snow starts.
    pub snow_line: f64,
    /// Pixels drawn per pixel shown, along each side: 0.1 to 2. Too low: a blurred picture.
    pub resolution: f64,
}

/// A set of effects.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Quality {
    /// For a software renderer: no shadow but the marble's, no anti-aliasing, plainer ground.
    Low,
    /// Sun shadows, ambient occlusion, reflections in water, and 4 × multisampling.
    #[default]
    High,
}

impl Default for RenderSettings {
    fn default() -> Self {
        Self { quality: Quality::High, sun: [-0.4, 0.43, 0.81], snow_line: 360.0, resolution: 1.0 }
    }
}

impl RenderSettings {
    /// The same settings, with `sun` of unit length.
    pub(super) fn checked(mut self) -> Result<Self> {
        self.sun = DVec3::from(self.sun).normalize().into();
        check_range("sun", libm::asin(self.sun[1]).to_degrees(), 3.0..=90.0)
            .map_err(|error| error.context("degrees above the horizon"))?;
        check_point("snow_line", [self.snow_line])?;
        check_range("resolution", self.resolution, 0.1..=2.0)?;
        Ok(self)
    }
}
