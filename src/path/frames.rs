//! Gives knots a left and an up: level for roads, or rotation-minimising by double reflection
//! (Wang, Jüttler, Zheng and Liu, 2008).

use glam::DVec3;

use super::Knot;
use super::knot::lengths;
use crate::error::{Error, Result};

/// The sine of the steepest pitch, 80°, at which "level" still has a steady meaning.
const STEEPEST: f64 = 0.985;
/// The sine of the pitch under which a loop has not begun, or is over.
const LEVEL: f64 = 0.2;

/// How a path decides which way is up, before it is banked.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Framing {
    /// `Upright`, but `Free` through each loop or other pitch over 80°, which it leaves level.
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
    let upright = steep.is_none() && framing != Framing::Free;
    for knot in &mut *knots {
        knot.left = DVec3::Y.cross(knot.forward).normalize_or(DVec3::X);
    }
    if framing == Framing::Free {
        carry_through(knots, closed, |_, _| false);
        return Ok(false);
    }
    let is_level = |knot: &Knot| knot.forward.y.abs() < LEVEL;
    let mut done = 0;
    while let Some(steep) = (done + 1..knots.len()).find(|&at| knots[at].forward.y.abs() > STEEPEST)
    {
        let start = (done..steep).rfind(|&at| is_level(&knots[at])).unwrap_or(done);
        let landed = |at: usize, knot: &Knot| {
            start + at > steep && is_level(knot) && knot.forward.cross(knot.left).y > 0.0
        };
        done = start + carry_through(&mut knots[start..], closed, landed);
    }
    Ok(upright)
}

/// Carries the first knot's frame along until one has `landed`, or to the end, and returns how far.
/// On landing, or at the end of a closed path, the frame that was there is met by rolling evenly.
fn carry_through(knots: &mut [Knot], closed: bool, landed: impl Fn(usize, &Knot) -> bool) -> usize {
    let last = knots.len() - 1;
    for end in 1..=last {
        let goal = knots[end].left;
        knots[end].left = carry(&knots[end - 1], &knots[end]);
        if landed(end, &knots[end]) || (closed && end == last) {
            let Knot { forward, left, .. } = knots[end];
            let gap = libm::atan2(goal.dot(forward.cross(left)), goal.dot(left));
            let lengths = lengths(&knots[..=end]);
            let (total, mut station) = (lengths.iter().sum::<f64>(), 0.0);
            for (knot, length) in knots[1..].iter_mut().zip(lengths) {
                station += length;
                knot.roll(gap * station / total);
            }
            return end;
        }
    }
    last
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
