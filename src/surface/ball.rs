//! How near the ground in a cell can come to a point.
//!
//! The ground is under a paraboloid, and the Lagrangian dual bounds the distance to that in closed
//! form: for any `drop`, the square of the depth `y` of a point is at least `2·drop·y − drop²`.
//! That leaves a quadratic in the place, with the same curvature each way, to minimise over the cell.

use glam::DVec2;

use super::{Cell, Enclosure};
use crate::interval::{Interval, greater};

/// The space in which a search looks for ground.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Ball {
    /// From its centre to the anchor of the cell, on the map.
    pub to_anchor: DVec2,
    pub height: f64,
    pub radius: f64,
    /// The squared distance on the map from its centre to the cell, or less.
    pub aside: f64,
}

/// The patches that have been shown to keep out of the ball, in a cell and so in all its parts.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct RuledOut {
    /// Tells apart the lists that `patches` may have a bit for each of.
    pub list: u32,
    pub patches: u128,
    /// The patch that won at the anchor, and is likely to nearby.
    pub leader: usize,
}

impl Ball {
    /// A squared distance from the centre that no `ground` in `cell` is nearer than. It stops trying
    /// for more at the radius.
    #[inline]
    pub fn floor(&self, cell: &Cell, ground: &Enclosure) -> f64 {
        let (enough, anchor) = (self.radius * self.radius, self.to_anchor);
        let top = greater(cell.side * self.height - ground.range.toward(cell.side), 0.0);
        let mut best = self.aside + top * top;
        let (value, gradient) =
            (cell.side * (ground.value - self.height), cell.side * ground.gradient);
        let (bend, mut drop) = (ground.bend.toward(cell.side), greater(-value, 0.0));
        let mut bracket = Interval::new(0.0, self.radius);
        for _ in 0..4 {
            if best >= enough {
                break;
            }
            drop = bracket.nearest(drop);
            let (curve, slope) = (1.0 - 2.0 * drop * bend, anchor - gradient * drop);
            let place = cell.outline.lowest(curve, slope);
            let cost = curve * place.length_squared() + 2.0 * slope.dot(place);
            let bound = anchor.length_squared() - drop * (drop + 2.0 * value) + cost;
            best = greater(best, bound);
            // The bound is concave in `drop`, and greatest where that is the depth of `place`.
            let depth = -value - gradient.dot(place) - bend * place.length_squared();
            *(if depth > drop { &mut bracket.low } else { &mut bracket.high }) = drop;
            if best >= enough || bound + 2.0 * (depth - drop).abs() * bracket.width() < enough {
                break;
            }
            let mut stiffness = 1.0;
            if curve > 1e-9 && (place * curve + slope).length_squared() < 1e-20 {
                stiffness += (gradient + place * (2.0 * bend)).length_squared() / curve;
            }
            drop += (depth - drop) / stiffness;
            if drop <= bracket.low || drop >= bracket.high {
                drop = bracket.low.midpoint(bracket.high);
            }
        }
        best
    }

    /// Whether no `ground` in `cell` enters it.
    #[inline]
    pub fn is_clear_of(&self, cell: &Cell, ground: &Enclosure) -> bool {
        self.floor(cell, ground) >= self.radius * self.radius
    }
}
