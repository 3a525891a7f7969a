//! Gives knots a left and an up: level for roads, or rotation-minimising by double reflection
//! (Wang, Jüttler, Zheng and Liu, 2008).

use glam::DVec3;

use super::Knot;
use super::knot::lengths;
use crate::error::{Error, Result};

/// The sine of the steepest pitch, 80°, at which "level" still has a steady meaning.
const STEEPEST: f64 = 0.985;

/// How a path decides which way is up, before it is banked.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Framing {
    /// `Upright`, unless the path is somewhere steeper than 80°.
    #[default]
    Auto,
    /// Level from side to side, as a road is. A pitch over 80° is an error.
    Upright,
    /// Starts level and then rolls as little as it can, for loops and corkscrews. A closed path
    /// spreads the roll that it needs to meet itself evenly over its length.
    Free,
}

/// Sets every knot's `left`, unbanked. Returns whether the frames are upright.
pub(super) fn orient(knots: &mut [Knot], closed: bool, framing: Framing) -> Result<bool> {
    let steep = knots.iter().find(|knot| knot.forward.y.abs() > STEEPEST);
    if let (Some(knot), Framing::Upright) = (steep, framing) {
        let node = knot.node;
        return Err(Error::invalid(
            "framing",
            format_args!("is upright, but the path is steeper than 80° after node {node}"),
        ));
    }
    let level = |knot: &Knot| DVec3::Y.cross(knot.forward).normalize_or(DVec3::X);
    if steep.is_none() && framing != Framing::Free {
        knots.iter_mut().for_each(|knot| knot.left = level(knot));
        return Ok(true);
    }
    knots[0].left = level(&knots[0]);
    for index in 1..knots.len() {
        knots[index].left = carry(&knots[index - 1], &knots[index]);
    }
    if closed {
        let (first, last) = (knots[0], knots[knots.len() - 1]);
        let up = last.forward.cross(last.left);
        let gap = libm::atan2(first.left.dot(up), first.left.dot(last.left));
        let lengths = lengths(knots);
        let (total, mut station) = (lengths.iter().sum::<f64>(), 0.0);
        for (knot, length) in knots[1..].iter_mut().zip(lengths) {
            station += length;
            knot.roll(gap * station / total);
        }
    }
    Ok(false)
}

/// The `left` of `start`, moved to `end` without rolling.
pub(super) fn carry(start: &Knot, end: &Knot) -> DVec3 {
    let chord = (end.point - start.point).normalize_or(start.forward);
    let second_mirror = (end.forward - start.forward.reflect(chord)).normalize_or_zero();
    let left = start.left.reflect(chord).reflect(second_mirror);
    (left.reject_from_normalized(end.forward)).normalize_or(end.forward.any_orthonormal_vector())
}

impl Knot {
    /// Raises the left edge by `angle`.
    pub(crate) fn roll(&mut self, angle: f64) {
        if angle != 0.0 {
            let (sin, cos) = libm::sincos(angle);
            self.left = self.left * cos + self.forward.cross(self.left) * sin;
        }
    }
}
