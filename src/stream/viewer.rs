//! Someone that the world is streamed around.

use glam::DVec2;

use super::settings::{MAX_VIEW, StreamSettings};
use crate::error::{Result, check_point, check_range};
use crate::surface::Rect;

/// The most metres to load ahead, however fast a viewer moves.
const MAX_AHEAD: f64 = 4000.0;

/// A camera or player that needs the world around it. By default only its place on the map counts.
///
/// One with a [`true_height`](Self::true_height), a [`detail`](Self::detail) or a
/// [`priority`](Self::priority) has a scale of its own: draw its picture with
/// [`Streamer::lod`](super::Streamer::lod) in place of `morph_scale`. When memory is short, it
/// gives up far detail first.
#[derive(Debug, Clone, Copy, PartialEq)]
#[must_use]
pub struct Viewer {
    position: [f64; 3],
    velocity: [f64; 3],
    range: Option<f64>,
    has_true_height: bool,
    /// The direction and the field of view.
    facing: Option<([f64; 3], f64)>,
    detail: Option<f64>,
    priority: Option<f64>,
}

impl Viewer {
    /// A viewer at rest, who sees as far as [`StreamSettings::view_distance`].
    pub fn at(position: impl Into<[f64; 3]>) -> Self {
        Self {
            position: position.into(),
            velocity: [0.0; 3],
            range: None,
            has_true_height: false,
            facing: None,
            detail: None,
            priority: None,
        }
    }

    /// Gives it a velocity in m/s, along which chunks are loaded ahead.
    pub fn moving(self, velocity: impl Into<[f64; 3]>) -> Self {
        Self { velocity: velocity.into(), ..self }
    }

    /// Gives it a view distance of its own, 1 to 10⁶ m.
    pub fn range(self, metres: f64) -> Self {
        Self { range: Some(metres), ..self }
    }

    /// Has its Y count, so that the ground far below it stays coarse.
    pub fn true_height(self) -> Self {
        Self { has_true_height: true, ..self }
    }

    /// Has what it faces built first. The rest follows, so turning round shows no hole.
    /// `field_of_view` is the angle of a cone around `direction` that holds the whole picture,
    /// from corner to corner, 0 to 2π.
    pub fn facing(self, direction: impl Into<[f64; 3]>, field_of_view: f64) -> Self {
        Self { facing: Some((direction.into(), field_of_view)), ..self }
    }

    /// Multiplies [`StreamSettings::detail`] for it alone, 0.01 to 8. A picture of half the height
    /// needs 0.5.
    pub fn detail(self, factor: f64) -> Self {
        Self { detail: Some(factor), ..self }
    }

    /// Its weight among the viewers, 0.001 to 1,000; 1 by default. With twice the priority its
    /// chunks are built as if they were half as far, and it keeps twice the detail when memory is
    /// short.
    pub fn priority(self, weight: f64) -> Self {
        Self { priority: Some(weight), ..self }
    }

    pub(super) fn gaze(&self, settings: &StreamSettings) -> Result<Gaze> {
        let [x, _, z] = check_point("position", self.position)?;
        let [east, _, south] = check_point("velocity", self.velocity)?;
        let range = self.range.unwrap_or(settings.view_distance);
        let ahead = (DVec2::new(east, south) * settings.look_ahead).clamp_length_max(MAX_AHEAD);
        Ok(Gaze {
            at: DVec2::new(x, z),
            ahead,
            ahead_length: ahead.length(),
            range: check_range("range", range, 1.0..=MAX_VIEW)?,
        })
    }
}

/// A checked viewer, on the map.
#[derive(Debug, Clone, Copy)]
pub(super) struct Gaze {
    pub at: DVec2,
    /// From `at` to where it is expected to go.
    ahead: DVec2,
    pub ahead_length: f64,
    pub range: f64,
}

impl Gaze {
    /// The distance to `area` from the nearest point on `share` of the way ahead, or a bit more.
    pub fn distance_ahead(&self, area: &Rect, share: f64) -> f64 {
        let (way, length) = (self.ahead * share, self.ahead_length * share);
        let toward = |target: DVec2| {
            self.at + way * ((target - self.at).dot(way) / (length * length)).clamp(0.0, 1.0)
        };
        let abreast = toward(area.center().into());
        area.distance(toward(abreast.max(area.min.into()).min(area.max.into())))
    }

    /// The most by which any distance that decides on a chunk differs between the two.
    pub fn change_from(&self, earlier: &Self) -> f64 {
        self.at.distance(earlier.at)
            + self.ahead.distance(earlier.ahead)
            + 2.0 * (self.range - earlier.range).abs()
    }
}
