//! The answer to a collision query.

/// A point on a surface that a query found.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Contact {
    /// The point on the surface.
    pub point: [f64; 3],
    /// The unit direction out of the solid there.
    pub normal: [f64; 3],
    /// For `nearest`, metres to `point`, negative under the ground or inside a solid.
    /// For `ray` and `sweep`, metres travelled before the touch.
    pub distance: f64,
    /// What was touched.
    pub part: Part,
    /// Where on a track, if `part` is [`Part::Track`].
    pub track: Option<TrackPlace>,
}

impl Contact {
    /// A contact for a [`Collider`](super::Collider) of your own to return.
    #[inline]
    pub fn new(
        point: impl Into<[f64; 3]>,
        normal: impl Into<[f64; 3]>,
        distance: f64,
        part: Part,
    ) -> Self {
        Self { point: point.into(), normal: normal.into(), distance, part, track: None }
    }
}

/// A place on one of the world's tracks, for lap logic.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct TrackPlace {
    /// Which of the world's tracks; 0 when a `Road` is asked directly.
    pub index: usize,
    /// Metres along it.
    pub station: f64,
    /// Metres to the left of its middle.
    pub offset: f64,
}

/// The kind of thing that a contact or a chunk belongs to.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Part {
    /// The ground.
    Terrain,
    /// A track, its walls or its pillars.
    Track,
    /// The terminal's hall: ground floor, walls and roof.
    Hall,
    /// One of the terminal's shopping floors, or its railings.
    Floor,
    /// A stair between the shopping floors.
    Stairs,
    /// A tree, rock, stand, bench, plane or the like.
    Prop,
    /// A surface or source of your own.
    #[default]
    Other,
}

impl Part {
    /// The name in lower case, as `yonder probe` prints it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Terrain => "terrain",
            Self::Track => "track",
            Self::Hall => "hall",
            Self::Floor => "floor",
            Self::Stairs => "stairs",
            Self::Prop => "prop",
            Self::Other => "other",
        }
    }
}
