//! What changes from frame to frame.

use glam::DVec3;

use crate::error::{Error, Result, check_point, check_range};
use crate::stream::LodScale;

/// One picture to draw.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Frame {
    /// Where the camera is.
    pub eye: [f64; 3],
    /// Where it looks, of any length. Looking straight down puts north at the top.
    pub forward: [f64; 3],
    /// Width and height in pixels. With either at 0, as when minimised, nothing is drawn.
    pub size: [u32; 2],
    /// The vertical field of view in radians, 0.01 to 3; 60° by default.
    pub field_of_view: f64,
    /// The position that the streamer was given; the eye by default. Any other makes swaps pop.
    pub viewer: [f64; 3],
    /// `Streamer::morph_scale`; 1 by default.
    pub morph_scale: f32,
    /// `Streamer::lod` of this viewer, which then counts in place of `morph_scale`. One with a true
    /// height, a detail or a priority needs it.
    pub lod: Option<LodScale>,
    /// The streamer's view distance in metres, by which fog has hidden everything; 16 km by default.
    pub view_distance: f64,
    /// `World::water_level`.
    pub water_level: Option<f64>,
    /// Seconds, which move the clouds and the water.
    pub time: f64,
    /// The marble, if there is one to draw.
    pub marble: Option<Ball>,
    /// What to show.
    pub view: View,
}

/// What a [`Frame`] shows.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum View {
    /// The world as a player sees it.
    #[default]
    Lit,
    /// The same, with a colour for each level of detail.
    Lod,
    /// Front faces in white on pure magenta, to find holes.
    Coverage,
}

/// Where to draw the marble.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Ball {
    /// Its centre.
    pub position: [f64; 3],
    /// A unit quaternion: x, y, z, w.
    pub rotation: [f64; 4],
    /// Metres.
    pub radius: f64,
}

impl From<&crate::motion::Marble> for Ball {
    fn from(marble: &crate::motion::Marble) -> Self {
        Self {
            position: marble.drawn_position(),
            rotation: marble.drawn_rotation(),
            radius: marble.settings().radius,
        }
    }
}

impl Frame {
    /// A lit view from `eye` along `forward`, of a world streamed with the default settings.
    pub fn new(eye: impl Into<[f64; 3]>, forward: impl Into<[f64; 3]>, size: [u32; 2]) -> Self {
        let eye = eye.into();
        Self {
            eye,
            forward: forward.into(),
            size,
            field_of_view: 60_f64.to_radians(),
            viewer: eye,
            morph_scale: 1.0,
            lod: None,
            view_distance: 16_000.0,
            water_level: None,
            time: 0.0,
            marble: None,
            view: View::Lit,
        }
    }

    pub(super) fn lod_scale(&self) -> LodScale {
        self.lod.unwrap_or(LodScale::uniform(self.morph_scale))
    }

    pub(super) fn check(&self) -> Result<()> {
        check_point("eye", self.eye)?;
        check_point("viewer", self.viewer)?;
        if DVec3::from(self.forward).try_normalize().is_none() {
            let problem = format_args!("is {:?}; it must be finite and not zero", self.forward);
            return Err(Error::invalid("forward", problem));
        }
        check_range("field_of_view", self.field_of_view, 0.01..=3.0)?;
        check_range("morph_scale", self.morph_scale, 0.0..=f32::MAX)?;
        check_range("view_distance", self.view_distance, 1e-3..=1e9)?;
        check_range("time", self.time, -1e12..=1e12)?;
        check_point("water_level", [self.water_level.unwrap_or(0.0)])?;
        if let Some(ball) = self.marble {
            check_point("marble", ball.position)?;
            check_point("marble", ball.rotation)?;
            check_range("marble", ball.radius, 0.0..=1e4)?;
        }
        Ok(())
    }
}
