//! Fits a straight piece to the width of a path by moving only what lies beyond its wall distance.

/// The middle may shrink by this share. Narrower still, the whole piece is squeezed.
const MOST_SHRINK: f64 = 0.9;
/// A vertex at the wall distance belongs to the wall, even once rounded to `f32`.
const ON_WALL: f64 = 1.0 - 1e-6;

/// How a piece changes with the width of the path.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Widening {
    /// The half-width that it fits unchanged.
    pub half_width: f64,
    /// Metres from the middle. Infinite for a piece that keeps its width.
    pub wall: f64,
    /// Whether the middle stretches evenly, instead of staying where it is.
    pub elastic: bool,
}

/// A vertex's X, split by how it responds. It can be interpolated along an edge.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Lateral {
    pub x: f64,
    /// The part of `x` that belongs to the middle, as a share of the wall distance.
    pub middle: f64,
    /// 1 in the left wall, -1 in the right, 0 between.
    pub side: f64,
}

/// A [`Widening`] at one width.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Fit {
    shift: f64,
    middle_shift: f64,
    pub scale: f64,
    /// Whether the middle moves as the width changes.
    stretching: bool,
    rigid: bool,
}

impl Widening {
    pub fn lateral(&self, x: f64) -> Lateral {
        let (middle, side) = if x == 0.0 {
            (0.0, 0.0)
        } else if x.abs() >= self.wall * ON_WALL {
            (0.0, x.signum())
        } else {
            (x / self.wall, 0.0)
        };
        Lateral { x, middle, side }
    }

    #[inline(always)]
    pub fn fit(&self, half_width: f64) -> Fit {
        let rigid = self.wall.is_infinite();
        let wanted = if rigid { 0.0 } else { half_width - self.half_width };
        let shift = wanted.max(-MOST_SHRINK * self.wall);
        let stretching = self.elastic || shift < 0.0;
        Fit {
            shift,
            middle_shift: if stretching { shift } else { 0.0 },
            scale: if shift > wanted { half_width / (self.half_width + shift) } else { 1.0 },
            stretching,
            rigid,
        }
    }
}

impl Fit {
    #[inline(always)]
    pub fn x(&self, at: &Lateral) -> f64 {
        (at.x + at.side * self.shift + at.middle * self.middle_shift) * self.scale
    }

    /// How far the vertex moves for each metre more of half-width.
    #[inline(always)]
    pub fn rate(&self, at: &Lateral, half_width: f64) -> f64 {
        if self.rigid {
            0.0
        } else if self.scale < 1.0 {
            self.x(at) / half_width
        } else if self.stretching {
            at.side + at.middle
        } else {
            at.side
        }
    }
}
