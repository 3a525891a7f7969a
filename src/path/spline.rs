//! From nodes to knots: a Bézier curve between each pair, halved until its parts are gentle.
//!
//! Missing handles follow the circle through a node and its neighbours where the spacing is even,
//! and the centripetal Catmull-Rom spline, which neither loops nor overshoots, where it is not.

use glam::DVec3;

use super::Knot;
use super::knot::{SAME_PLACE, check_count, monotone_slope, spans_beside};
use super::node::Control;
use super::span::hermite;
use crate::error::Result;

/// Radians that one span may turn or roll. Its cubic frame is then orthonormal to about 10⁻⁵.
const MAX_TURN: f64 = 0.12;
/// Metres by which a span may leave the curve that it stands for.
const FIT: f64 = 5e-4;
/// Radians between two handles from which a node is a corner.
const CORNER: f64 = 1e-4;
/// The sine of a pitch, 60°, that no road has: such nodes belong to a loop.
const LOOPING: f64 = 0.866;

struct Chord {
    direction: DVec3,
    length: f64,
}

/// Knots no more than `longest` metres apart. A corner gives two knots in one place.
pub(super) fn knots(controls: &[Control], closed: bool, longest: f64) -> Result<Vec<Knot>> {
    let chords: Vec<Chord> = (controls.windows(2))
        .map(|pair| {
            let (direction, length) = (pair[1].point - pair[0].point).normalize_and_length();
            Chord { direction, length }
        })
        .collect();
    let handles: Vec<[DVec3; 2]> = (controls.iter().enumerate())
        .map(|(index, at)| (at.handles).unwrap_or_else(|| smooth_handles(&chords, index, closed)))
        .collect();
    // The ends and end slopes of an attribute between two nodes.
    let profile = |index: usize, of: fn(&Control) -> f64| {
        let slope = |at: usize| {
            let beside = spans_beside(at, chords.len(), closed);
            let rise = |span: usize| of(&controls[span + 1]) - of(&controls[span]);
            let lengths = beside.map(|span| chords[span].length);
            let slopes = [0, 1].map(|side| rise(beside[side]) / lengths[side]);
            monotone_slope(slopes, lengths) * chords[index].length
        };
        let ends = [of(&controls[index]), of(&controls[index + 1])];
        [ends[0], ends[1], slope(index), slope(index + 1)]
    };

    let mut knots: Vec<Knot> = Vec::with_capacity(2 * controls.len());
    for (index, pair) in controls.windows(2).enumerate() {
        let chord = pair[1].point - pair[0].point;
        let roll = (pair[1].bank - pair[0].bank).abs();
        let curve = Curve {
            origin: pair[0].point,
            points: [DVec3::ZERO, handles[index][1], chord + handles[index + 1][0], chord],
            longest: longest.min(chords[index].length * MAX_TURN / (2.0 * roll)),
            shortest: (1e-3 * pair[0].half_width).max(10.0 * SAME_PLACE),
        };
        let mut start = curve.knot(0.0);
        if let Some(last) = knots.pop_if(|last| last.forward.distance(start.forward) < CORNER) {
            start.forward = last.forward;
        }
        let first = knots.len();
        knots.push(start);
        let end = Knot { point: pair[1].point, ..curve.knot(1.0) };
        curve.divide([0.0, 1.0], end, &mut knots)?;

        let added = &mut knots[first..];
        let total: f64 = added.windows(2).map(|at| at[0].length_to(&at[1])).sum();
        let (width, bank) = (profile(index, |at| at.half_width), profile(index, |at| at.bank));
        let mut station = 0.0;
        for at in 0..added.len() {
            if at > 0 {
                station += added[at - 1].length_to(&added[at]);
            }
            let knot = &mut added[at];
            knot.half_width = hermite(&width, station / total);
            knot.bank = hermite(&bank, station / total);
            (knot.variant, knot.node) = (pair[0].variant, pair[0].node);
        }
    }
    if closed {
        let (first, last) = (knots[0], knots[knots.len() - 1]);
        knots.pop_if(|last| last.forward.distance(first.forward) < CORNER);
        knots.push(Knot { forward: first.forward, ..last });
    }
    Ok(knots)
}

/// 1 where two chords are of much the same length, falling to 0 where one is five times the other.
fn evenness(a: &Chord, b: &Chord) -> f64 {
    ((5.0 - a.length.max(b.length) / a.length.min(b.length)) / 2.5).clamp(0.0, 1.0)
}

fn direction_between(before: &Chord, after: &Chord) -> DVec3 {
    let parabola = after.length / (before.length + after.length);
    let weight = 0.5 + (parabola - 0.5) * evenness(before, after);
    let mut direction = after.direction.lerp(before.direction, weight);
    if direction.length() < 1e-6 {
        // Straight back the way it came: turn about.
        return DVec3::Y.cross(before.direction).normalize_or(DVec3::X);
    }
    direction = direction.normalize();
    let grades = [before.direction.y, after.direction.y];
    if grades.iter().all(|grade| grade.abs() < LOOPING) {
        // A level stretch must not dip before a ramp.
        direction.y = monotone_slope(grades, [before.length, after.length]);
    }
    direction.normalize_or(after.direction)
}

fn smooth_handles(chords: &[Chord], index: usize, closed: bool) -> [DVec3; 2] {
    let count = chords.len();
    let [before, after] = spans_beside(index, count, closed).map(|span| &chords[span]);
    let direction = if closed || (index > 0 && index < count) {
        direction_between(before, after)
    } else if count == 1 {
        after.direction
    } else {
        // An end mirrors the next node's direction, as an arc would, if the path there is gentle.
        let inner = if index == 0 { 0 } else { count - 2 };
        let (a, b) = (&chords[inner], &chords[inner + 1]);
        let mirrored = -direction_between(a, b).reflect(after.direction);
        let gentle = (2.0 * a.direction.dot(b.direction) + 1.0).clamp(0.0, 1.0);
        let mut direction = after.direction.lerp(mirrored, evenness(a, b) * gentle);
        if after.direction.y * direction.y <= 0.0 {
            direction.y = 0.0;
        }
        direction.normalize_or(after.direction)
    };
    let reach = |own: &Chord, other: &Chord| {
        let centripetal = 2.0 / (1.0 + (own.length / other.length).sqrt());
        let share = centripetal.min(1.0) + (1.0 - centripetal.min(1.0)) * evenness(own, other);
        let arc = 2.0 / (1.0 + direction.dot(own.direction).max(0.5));
        own.length / 3.0 * share * arc
    };
    [-direction * reach(before, after), direction * reach(after, before)]
}

struct Curve {
    origin: DVec3,
    points: [DVec3; 4],
    longest: f64,
    /// Halving stops here, which only a cusp reaches. Easing then takes it out.
    shortest: f64,
}

impl Curve {
    fn knot(&self, t: f64) -> Knot {
        let [a, b, c, d] = self.points;
        let (ab, bc, cd) = (a.lerp(b, t), b.lerp(c, t), c.lerp(d, t));
        let (near, far) = (ab.lerp(bc, t), bc.lerp(cd, t));
        // A handle of no length leaves the direction to the next control point.
        let forward = [far - near, cd - ab, d - a].into_iter().find(|way| way.length() > 1e-9);
        Knot {
            point: self.origin + near.lerp(far, t),
            forward: forward.map_or(DVec3::Z, DVec3::normalize),
            ..Knot::default()
        }
    }

    /// Adds the knots after the last one, which is at `from`, up to `end` at `to`.
    fn divide(&self, [from, to]: [f64; 2], end: Knot, knots: &mut Vec<Knot>) -> Result<()> {
        let (start, half) = (knots[knots.len() - 1], (from + to) / 2.0);
        let middle = self.knot(half);
        let length = start.point.distance(middle.point) + middle.point.distance(end.point);
        let turn = start.forward.distance(middle.forward) + middle.forward.distance(end.forward);
        let fits = || {
            let (chord, arc) = (end.point - start.point, start.length_to(&end));
            let span = [DVec3::ZERO, chord, start.forward * arc, end.forward * arc];
            [middle, self.knot(0.75 * from + 0.25 * to)].iter().all(|knot| {
                let point = knot.point - start.point;
                let error = point - hermite(&span, point.dot(chord) / chord.length_squared());
                error.reject_from_normalized(knot.forward).length() <= FIT
            })
        };
        if length < self.shortest || (length <= self.longest && turn <= MAX_TURN && fits()) {
            knots.push(end);
            return check_count(knots.len());
        }
        self.divide([from, half], middle, knots)?;
        self.divide([half, to], end, knots)
    }
}
