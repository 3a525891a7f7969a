//! From a file's raw points to a centre line: which way is up, and whether it is a loop.

use glam::DVec3;

use super::{CenterLine, UpAxis};
use crate::error::Result;
use crate::files::input::fault;

/// Metres within which two points are the same one: files round their numbers.
const REPEAT: f64 = 1e-3;
/// The steepest mean grade at which an axis is believed to be up. Mountain roads reach 0.12.
const STEEPEST_MEAN_GRADE: f64 = 0.3;
/// Where both axes look too steep, how many times gentler one must be to be believed.
const CLEARLY_GENTLER: f64 = 3.0;
/// The last point of a loop is about one step short of its first; this many of the longest step.
const LOOP_GAP_IN_STEPS: f64 = 1.5;
/// And this much of its length, which lets a hexagon close but not three sides of a square.
const LOOP_GAP_IN_LENGTHS: f64 = 0.21;
/// The cosine of the sharpest turn into or out of that gap. The open end of a U is sharper.
const LOOP_GAP_ALIGNMENT: f64 = 0.3;

/// What a reader found, in the file's own frame. Each list is empty, or as long as `points`.
#[derive(Default)]
pub(super) struct Survey {
    pub points: Vec<DVec3>,
    /// Metres from each point to the left edge and to the right one.
    pub sides: Vec<[f64; 2]>,
    pub banks: Vec<f64>,
    /// From the right edge to the left one.
    pub across: Vec<DVec3>,
    /// Set where the format or the header settles it.
    pub up: Option<UpAxis>,
    /// Set where the file says.
    pub closed: Option<bool>,
    pub choices: Vec<String>,
}

impl Survey {
    pub fn into_center_line(mut self, up: Option<UpAxis>) -> Result<CenterLine> {
        let points_read = self.points.len();
        let mut kept: Vec<usize> = (0..points_read).collect();
        let same = |a: usize, b: usize| self.points[a].distance(self.points[b]) < REPEAT;
        kept.dedup_by(|a, b| same(*a, *b));
        if kept.len() < 2 {
            return Err(fault(format_args!(
                "has {} distinct points; a track needs at least two",
                kept.len()
            )));
        }
        let returns = kept.len() > 3 && kept.pop_if(|last| same(*last, 0)).is_some();
        let mut points = pick(&self.points, &kept);
        let up = match self.up.or(up) {
            Some(up) => up,
            None => {
                let up = find_up(&points)?;
                self.choices.push(format!("{up:?} is up, going by the slopes"));
                up
            }
        };
        let upright = |v: DVec3| match up {
            UpAxis::Y => v,
            // Adding zero turns −0 into 0.
            UpAxis::Z => DVec3::new(v.x, v.z, -v.y + 0.0),
        };
        points.iter_mut().for_each(|point| *point = upright(*point));
        let closed = returns || self.closed.unwrap_or_else(|| nearly_closes(&points));
        let (sides, mut banks) = (pick(&self.sides, &kept), pick(&self.banks, &kept));
        let mut widths: Vec<_> = sides.iter().map(|[left, right]| left + right).collect();
        let lefts: Vec<_> = (0..points.len()).map(|i| left_at(&points, i, closed)).collect();
        for (index, [left, right]) in sides.into_iter().enumerate() {
            let (sin, cos) = libm::sincos(banks.get(index).copied().unwrap_or_default());
            points[index] += (lefts[index] * cos + DVec3::Y * sin) * (left - right) / 2.0;
        }
        let across: Vec<_> = pick(&self.across, &kept).into_iter().map(upright).collect();
        // Edges with no header may come in either order.
        let leftward: f64 = across.iter().zip(&lefts).map(|(a, left)| a.dot(*left)).sum();
        for across in across.into_iter().map(|across| across * leftward.signum()) {
            widths.push(across.length());
            banks.push(libm::atan2(across.y, across.with_y(0.0).length()));
        }
        Ok(CenterLine {
            points: points.into_iter().map(Into::into).collect(),
            widths,
            banks,
            closed,
            points_read,
            choices: self.choices,
        })
    }
}

fn pick<T: Copy>(values: &[T], kept: &[usize]) -> Vec<T> {
    kept.iter().filter_map(|&index| values.get(index).copied()).collect()
}

/// The level direction to the left of the line at a point.
fn left_at(points: &[DVec3], index: usize, closed: bool) -> DVec3 {
    let count = points.len();
    let (before, after) = match closed {
        true => ((index + count - 1) % count, (index + 1) % count),
        false => (index.saturating_sub(1), (index + 1).min(count - 1)),
    };
    DVec3::Y.cross(points[after] - points[before]).normalize_or_zero()
}

/// The axis along which the line climbs as a road could.
fn find_up(points: &[DVec3]) -> Result<UpAxis> {
    let [y, z] = [DVec3::Y, DVec3::Z].map(|up| {
        let steps = points.windows(2).map(|pair| pair[1] - pair[0]);
        let climb: f64 = steps.clone().map(|step| step.dot(up).abs()).sum();
        climb / steps.map(|step| step.cross(up).length()).sum::<f64>()
    });
    let (gentler, steeper) = (y.min(z), y.max(z));
    let is_clear = steeper > STEEPEST_MEAN_GRADE
        && (gentler <= STEEPEST_MEAN_GRADE / 2.0 || gentler * CLEARLY_GENTLER <= steeper);
    // A line that is level in Yonder's own frame is taken as it stands.
    if is_clear || y == 0.0 {
        return Ok(if y <= z { UpAxis::Y } else { UpAxis::Z });
    }
    Err(fault(format_args!(
        "does not show which way is up: its mean grade is {:.0}% if Y is, and {:.0}% if Z is; \
         say which with `--up y` or `--up z`, or with `up` in a world file",
        100.0 * y,
        100.0 * z
    )))
}

/// Whether the way from the last point to the first is just one more step along the line.
fn nearly_closes(points: &[DVec3]) -> bool {
    let [first, second, .., penultimate, last] = *points else {
        return false;
    };
    let steps = points.windows(2).map(|pair| pair[0].distance(pair[1]));
    let gap = first - last;
    let in_line = |step: DVec3| step.normalize().dot(gap.normalize()) > LOOP_GAP_ALIGNMENT;
    gap.length() <= LOOP_GAP_IN_STEPS * steps.clone().fold(0.0, f64::max)
        && gap.length() <= LOOP_GAP_IN_LENGTHS * steps.sum::<f64>()
        && in_line(last - penultimate)
        && in_line(second - first)
}
