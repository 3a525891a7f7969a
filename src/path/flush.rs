//! Lays the branches of each level crossing in one plane, so that neither stands proud.

use glam::{DVec2, DVec3, Vec3Swizzles};

use super::Knot;
use super::crossing::{Branch, Crossing, STEEPEST};
use super::knot::lengths;
use super::span::{Ring, hermite, join};

/// Metres by which decks may leave a common plane and stay as they are.
const FLUSH: f64 = 0.02;
/// Metres: the shortest ramp back to the path. Crossings that are nearer together share a plane.
const RAMP: f64 = 30.0;
/// Metres that a ramp grows by for each metre of lift, and for a grade or a roll of 1.
const RAMP_PER_LIFT: f64 = 25.0;
const RAMP_PER_SLOPE: f64 = 200.0;

/// The mean of the tangent planes of some decks.
#[derive(Clone, Copy, Default)]
struct Plane {
    points: DVec3,
    gradients: DVec2,
    count: f64,
}

/// What is done to one knot.
#[derive(Clone, Copy, Default, PartialEq)]
struct Change {
    lift: f64,
    /// Of the lift, per metre along the path.
    rate: f64,
    roll: f64,
}

impl Plane {
    fn of(ring: &Ring) -> Self {
        Self { points: ring.point, gradients: -ring.up.xz() / ring.up.y, count: 1.0 }
    }

    fn merged(self, other: Self) -> Self {
        let (points, gradients) = (self.points + other.points, self.gradients + other.gradients);
        Self { points, gradients, count: self.count + other.count }
    }

    fn gradient(&self) -> DVec2 {
        self.gradients / self.count
    }

    /// Metres from `point` up to it.
    fn over(&self, point: DVec3) -> f64 {
        let away = point - self.points / self.count;
        self.gradient().dot(away.xz()) - away.y
    }

    fn change_for(&self, knot: &Knot) -> Change {
        let gradient = self.gradient();
        let (lift, rate) =
            (self.over(knot.point), gradient.dot(knot.forward.xz()) - knot.forward.y);
        let mut moved = *knot;
        Change { lift, rate, roll: 0.0 }.apply(&mut moved);
        let left = DVec3::new(-gradient.x, 1.0, -gradient.y).cross(moved.forward);
        Change { lift, rate, roll: roll_to(&moved, left) }
    }
}

impl Change {
    fn apply(&self, knot: &mut Knot) {
        if *self != Self::default() {
            let level = Knot { left: DVec3::Y.cross(knot.forward).normalize_or(DVec3::X), ..*knot };
            let bank = roll_to(&level, knot.left);
            knot.point.y += self.lift;
            knot.forward = (knot.forward + DVec3::Y * self.rate).normalize_or(knot.forward);
            knot.left = level.left;
            knot.roll(bank + self.roll);
        }
    }

    /// Adds what is left of `source` at `along` metres on, where it must be gone within `room`.
    fn add_faded(&mut self, source: &Self, along: f64, room: f64) {
        let Self { lift, rate, roll } = *source;
        let ramp = RAMP + RAMP_PER_LIFT * lift.abs() + RAMP_PER_SLOPE * rate.abs().max(roll.abs());
        let length = ramp.min(room).copysign(along);
        let t = (along / length).min(1.0);
        self.lift += hermite(&[lift, 0.0, rate * length, 0.0], t);
        self.rate += (1.0 - t) * (rate * (1.0 - 3.0 * t) - 6.0 * t * lift / length);
        self.roll += hermite(&[roll, 0.0, 0.0, 0.0], t);
    }
}

/// The angle by which `knot` must roll for its left to point along `left`.
fn roll_to(knot: &Knot, left: DVec3) -> f64 {
    libm::atan2(left.dot(knot.forward.cross(knot.left)), left.dot(knot.left))
}

/// Cross-sections of `branch`, as far each way from the crossing as the decks overlap.
fn rings(knots: &[Knot], branch: &Branch, overlap: f64) -> [Ring; 7] {
    let own: Vec<Knot> = branch.open.knots().map(|at| knots[at]).collect();
    let spans: Vec<_> = join(&own, false).collect();
    let met = branch.open.spans().position(|span| span == branch.span).unwrap_or(0);
    let middle =
        spans[..met].iter().map(|span| span.length).sum::<f64>() + branch.share * spans[met].length;
    std::array::from_fn(|step| {
        let (mut station, mut at) = (middle + overlap * (step as f64 / 3.0 - 1.0), 0);
        while station > spans[at].length && at + 1 < spans.len() {
            (station, at) = (station - spans[at].length, at + 1);
        }
        spans[at].ring((station / spans[at].length).clamp(0.0, 1.0))
    })
}

/// For each crossing, the first of those that it shares a plane with.
fn leaders(knots: &[Knot], crossings: &[Crossing], closed: bool) -> Vec<usize> {
    fn leader(leaders: &mut [usize], mut at: usize) -> usize {
        while leaders[at] != at {
            leaders[at] = leaders[leaders[at]];
            at = leaders[at];
        }
        at
    }
    let mut leaders: Vec<usize> = (0..crossings.len()).collect();
    let mut claims = vec![None; knots.len()];
    for (number, crossing) in crossings.iter().enumerate() {
        for branch in &crossing.branches {
            for knot in crossing.within(knots, branch, closed, RAMP / 2.0).knots() {
                if let Some(other) = claims[knot].replace(number) {
                    let [a, b] = [number, other].map(|at| leader(&mut leaders, at));
                    leaders[a.max(b)] = a.min(b);
                }
            }
        }
    }
    (0..crossings.len()).map(|at| leader(&mut leaders, at)).collect()
}

/// Moves the wall-less knots of each crossing that has a step, and ramps back to the rest.
/// Says whether there was one.
pub(super) fn lay_flush(knots: &mut [Knot], crossings: &[Crossing], closed: bool) -> bool {
    if crossings.is_empty() {
        return false;
    }
    let leaders = leaders(knots, crossings, closed);
    // The plane of each leader, and whether any of its crossings has a step.
    let mut groups = vec![(Plane::default(), false); crossings.len()];
    let mut laid = Vec::new();
    for (crossing, &leader) in crossings.iter().zip(&leaders) {
        let rings = crossing.branches.each_ref().map(|own| rings(knots, own, crossing.overlap));
        let rings = rings.as_flattened();
        let mut open = crossing.branches.iter().flat_map(|branch| branch.open.knots());
        if open.all(|at| knots[at].forward.cross(knots[at].left).y >= STEEPEST) {
            let plane = rings.iter().map(Plane::of).fold(Plane::default(), Plane::merged);
            let has_step = rings.iter().any(|ring| {
                let edges = [-1.0, 1.0].map(|side| ring.left * (side * ring.half_width));
                edges.iter().any(|edge| plane.over(ring.point + edge).abs() > FLUSH)
            });
            groups[leader] = (groups[leader].0.merged(plane), groups[leader].1 || has_step);
            laid.push((crossing, leader));
        }
    }
    let mut pinned = vec![None; knots.len() - usize::from(closed)];
    for (crossing, leader) in laid {
        let (plane, has_step) = groups[leader];
        for at in crossing.branches.iter().flat_map(|branch| branch.open.knots()) {
            pinned[at] =
                Some(if has_step { plane.change_for(&knots[at]) } else { Change::default() });
        }
    }
    let changes = with_ramps(&pinned, &lengths(knots), closed);
    knots.iter_mut().zip(changes.iter().cycle()).for_each(|(knot, change)| change.apply(knot));
    groups.iter().any(|&(_, has_step)| has_step)
}

/// Fades the `pinned` changes out over the knots between them.
fn with_ramps(pinned: &[Option<Change>], lengths: &[f64], closed: bool) -> Vec<Change> {
    let count = pinned.len();
    let mut changes: Vec<Change> = pinned.iter().map(|own| own.unwrap_or_default()).collect();
    for (start, source) in pinned.iter().enumerate() {
        let Some(source) = source else { continue };
        for ahead in [false, true] {
            let (mut free, mut at, mut along, mut room) = (Vec::new(), start, 0.0, f64::INFINITY);
            while closed || at != if ahead { count - 1 } else { 0 } {
                let next = (at + if ahead { 1 } else { count - 1 }) % count;
                (along, at) = (along + if ahead { lengths[at] } else { -lengths[next] }, next);
                if pinned[at].is_some() {
                    room = f64::abs(along);
                    break;
                }
                free.push((at, along));
            }
            free.into_iter().for_each(|(at, along)| changes[at].add_faded(source, along, room));
        }
    }
    changes
}
