//! Someone that the world is streamed around.

use std::f64::consts::{FRAC_PI_2, TAU};

use glam::{DVec2, DVec3};

use super::LodScale;
use super::settings::{MAX_VIEW, StreamSettings};
use crate::error::{Error, Result, check_point, check_range};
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
        let [x, y, z] = check_point("position", self.position)?;
        let [east, up, south] = check_point("velocity", self.velocity)?;
        let range = self.range.unwrap_or(settings.view_distance);
        let velocity = DVec3::new(east, if self.has_true_height { up } else { 0.0 }, south);
        let ahead = (velocity * settings.look_ahead).clamp_length_max(MAX_AHEAD);
        let detail = check_range("detail", self.detail.unwrap_or(1.0), 0.01..=8.0)?;
        let full = LodScale::new(settings.detail * detail, self.has_true_height.then_some(y));
        Ok(Gaze {
            at: DVec2::new(x, z),
            ahead: DVec2::new(ahead.x, ahead.z),
            climb: ahead.y,
            ahead_length: ahead.length(),
            range: check_range("range", range, 1.0..=MAX_VIEW)?,
            lod: full,
            share: 1.0,
            priority: check_range("priority", self.priority.unwrap_or(1.0), 1e-3..=1e3)?,
            is_far_first: self.has_true_height || self.detail.or(self.priority).is_some(),
            wedge: self.facing.map_or(Ok(None), |(way, angle)| Wedge::under_cone(way, angle))?,
        })
    }
}

/// The part of the map that a cone of view lies over, from its tip.
#[derive(Debug, Clone, Copy)]
struct Wedge {
    /// The normals of its two sides, pointing in.
    sides: [DVec2; 2],
    forward: DVec2,
}

impl Wedge {
    /// `None` if it is the whole map.
    fn under_cone(direction: [f64; 3], field_of_view: f64) -> Result<Option<Self>> {
        let half = check_range("field_of_view", field_of_view, 0.0..=TAU)? / 2.0;
        let Some(way) = DVec3::from(direction).try_normalize() else {
            let problem = format_args!("is {direction:?}; it must be finite and not zero");
            return Err(Error::invalid("direction", problem));
        };
        let on_map = DVec2::new(way.x, way.z);
        // A cone that holds the vertical lies over everything.
        let sin = libm::sin(half) / on_map.length();
        if half >= FRAC_PI_2 || sin >= 1.0 || sin.is_nan() {
            return Ok(None);
        }
        let (forward, cos) = (on_map.normalize(), (1.0 - sin * sin).sqrt());
        let sides = [cos, -cos].map(|cos| forward * sin + forward.perp() * cos);
        Ok(Some(Self { sides, forward }))
    }
}

/// A checked viewer.
#[derive(Debug, Clone, Copy)]
pub(super) struct Gaze {
    pub at: DVec2,
    /// From `at` to where it is expected to go, on the map and upward.
    ahead: DVec2,
    climb: f64,
    pub ahead_length: f64,
    pub range: f64,
    pub lod: LodScale,
    /// The share of its detail that memory has room for, which also shrinks its room for moving.
    pub share: f64,
    pub priority: f64,
    is_far_first: bool,
    wedge: Option<Wedge>,
}

impl Gaze {
    /// `turn` is its place in the list, from 0 to 1.
    pub fn squeeze(&mut self, share: f64, turn: f64) {
        let turn = self.is_far_first.then_some(turn);
        (self.share, self.lod) = (share.min(1.0), self.lod.squeezed(share, turn));
    }

    pub fn is_near_at_stake(&self) -> bool {
        self.is_far_first && LodScale::is_near_at_stake(self.share)
    }

    /// The distance to `area`, which spans `heights`.
    #[inline]
    pub fn distance(&self, area: &Rect, heights: [f64; 2]) -> f64 {
        straight(area, self.at, self.lod.gap(heights))
    }

    /// The same from the nearest point on `share` of the way ahead, or a bit more.
    pub fn distance_ahead(&self, area: &Rect, heights: [f64; 2], share: f64) -> f64 {
        let way = self.ahead * share;
        let per_square = 1.0 / way.length_squared().max(1e-12);
        let toward = |target: DVec2| {
            self.at + way * ((target - self.at).dot(way) * per_square).clamp(0.0, 1.0)
        };
        let abreast = toward(area.center().into());
        let climb = self.climb * share;
        let gap = self.lod.gap([heights[0] - climb.max(0.0), heights[1] - climb.min(0.0)]);
        straight(area, toward(abreast.max(area.min.into()).min(area.max.into())), gap)
    }

    /// Whether any of `area` may be in its picture.
    #[inline]
    pub fn faces(&self, area: &Rect) -> bool {
        let (offset, half) = (DVec2::from(area.center()) - self.at, DVec2::from(area.size()) / 2.0);
        let reaches = |normal: DVec2| offset.dot(normal) + half.dot(normal.abs()) >= 0.0;
        self.wedge.is_none_or(|Wedge { sides, forward }| {
            reaches(sides[0]) && reaches(sides[1]) && reaches(forward)
        })
    }

    /// The most by which any distance that decides on a chunk differs between the two; `None` if
    /// they scale distances differently.
    pub fn change_from(&self, earlier: &Self) -> Option<f64> {
        let rise = self.lod.rise_from(&earlier.lod)?;
        let moved = (self.at - earlier.at).extend(rise).length()
            + (self.ahead - earlier.ahead).extend(self.climb - earlier.climb).length()
            + 2.0 * (self.range - earlier.range).abs();
        ((self.priority, self.is_far_first) == (earlier.priority, earlier.is_far_first))
            .then_some(moved)
    }
}

/// The distance to `area` from `gap` metres over `point`.
#[inline]
fn straight(area: &Rect, point: DVec2, gap: f64) -> f64 {
    let outside = (DVec2::from(area.min) - point).max(point - DVec2::from(area.max));
    outside.max(DVec2::ZERO).extend(gap).length()
}
