//! One leg of an endless track, solved: its plan set on the land. Allocates nothing.

use glam::{DVec2, DVec3, Vec3Swizzles};

use super::bed::{Bed, bed_under, levels_of, low_edge};
use super::endless::{Endless, Placement};
use super::heights::{self, CONTROLS, Limits, STRIDE};
use super::nearest::Guard;
use super::pillar::Pillar;
use super::shape::SPANS;
use super::stretch::{Stretch, beside};
use crate::interval::Interval;
use crate::noise::{hash, unit};
use crate::path::{Knot, Span, Variant, join};
use crate::surface::Sample;

/// The radii of the sharpest crest and sag, in units of the tightest turn. At 100 m/s on the
/// default track, a crest takes away a little over half of the weight.
const CREST: f64 = 9.0;
const SAG: f64 = 4.0;
/// The share of the grade limit that is used; the cubic between knots is a little steeper.
const GRADE_USED: f64 = 0.98;
/// The share of legs with a ramp that is there for its own sake, and its greatest height in
/// units of the tightest turn.
const RAMP_CHANCE: f64 = 0.6;
const RAMP_HEIGHT: f64 = 0.16;
/// Metres above the ground from which a deck is a bridge: it may be grated, and needs its walls.
const BRIDGE: f64 = 6.0;
/// Spans that share a variant.
const BLOCK: usize = 4;

pub(super) struct Leg {
    pub index: i64,
    spans: [Span; SPANS],
    guards: [Guard; SPANS],
    beds: [Bed; SPANS],
    pillars: [[Option<Pillar>; 2]; SPANS],
    levels: Interval,
}

impl Leg {
    pub fn blank() -> Self {
        Self {
            index: i64::MIN,
            spans: [Span::default(); SPANS],
            guards: [Guard::default(); SPANS],
            beds: [Bed::default(); SPANS],
            pillars: [[None; 2]; SPANS],
            levels: Interval::EMPTY,
        }
    }

    pub fn stretch<'a>(&'a self, track: &Endless, placement: &Placement<'a>) -> Stretch<'a> {
        Stretch {
            spans: &self.spans,
            guards: &self.guards,
            beds: &self.beds,
            pillars: &self.pillars,
            tree: placement.tree,
            offset: placement.gates[0],
            levels: self.levels,
            solitary: track.solitary,
        }
    }

    pub fn solve(&mut self, track: &Endless, placement: &Placement) {
        let (theme, margin) = (&track.theme, track.girth.margin);
        let knots = knots(track, placement);
        for (span, joined) in self.spans.iter_mut().zip(join(&knots, false)) {
            *span = joined;
        }
        let edges: [([f64; 2], f64); SPANS] =
            std::array::from_fn(|index| low_edge(&self.spans[index], margin));
        // The track is level at a gate, and both legs must find the same bed there.
        let dip = |knot: usize| {
            if knot.is_multiple_of(SPANS) { 0.0 } else { edges[knot - 1].1.max(edges[knot].1) }
        };
        let station = |knot: usize| {
            (placement.index * SPANS as i64 + knot as i64) as f64 * track.station_step
        };
        for (index, span) in self.spans.iter().enumerate() {
            let edge = [0, 1].map(|end| edges[index].0[end] - dip(index + end));
            let bed = bed_under(span, edge, (span.half_width[0] + margin, track.stray), [true; 2]);
            let ground = |top: DVec3| {
                let mut ground = Sample { height: track.ground(top.xz()), ..Sample::default() };
                if let Some(influence) = bed.influence(top.xz(), false).filter(|_| track.earthworks)
                {
                    influence.fill(ground, &mut ground);
                    influence.cut(ground, &mut ground);
                }
                track.pillars.then_some(ground.height)
            };
            self.pillars[index] = Pillar::pair(index, span, theme.outline(span.variant), ground);
            self.beds[index] = bed;
            let beside = beside(&self.spans, index, [Some(Variant::Plain); 2]);
            self.guards[index] = Guard::new(
                span,
                theme,
                [station(index), station(index + 1)],
                beside,
                &self.pillars[index],
            );
        }
        self.levels = levels_of(&self.beds);
        self.index = placement.index;
    }
}

fn knots(track: &Endless, placement: &Placement) -> [Knot; SPANS + 1] {
    let (settings, waypoints) = (&track.settings, &placement.shape.waypoints);
    let run = placement.shape.run * settings.radius;
    let mut points: [DVec2; SPANS + 1] =
        std::array::from_fn(|knot| placement.gates[0] + waypoints[knot].point * settings.radius);
    points[SPANS] = placement.gates[1];
    let ground = points.map(|point| track.ground(point));
    let roll =
        |what: i64, which: usize| unit(hash(track.seed, [what, placement.index, which as i64]));

    let ramp_height = if roll(0, 0) < RAMP_CHANCE {
        RAMP_HEIGHT * settings.radius * (0.5 + roll(0, 1) / 2.0)
    } else {
        0.0
    };
    let ramp_center = 8.0 + (CONTROLS - 16) as f64 * roll(0, 2);
    let wanted = std::array::from_fn(|control| {
        let under =
            (control * STRIDE).saturating_sub(STRIDE).min(SPANS)..=(control * STRIDE).min(SPANS);
        // A banked deck rests on its lower edge.
        let resting = |knot: usize| ground[knot] + waypoints[knot].bank.abs() * track.bank_lift;
        let mean = under.clone().map(resting).sum::<f64>() / under.count() as f64;
        let ramp = (1.5 - (control as f64 - ramp_center).abs() / 3.0).clamp(0.0, 1.0);
        (mean + Endless::RIDE_HEIGHT).max(track.floor) + ramp * ramp_height
    });
    let interval = run * STRIDE as f64;
    let limits = Limits {
        rise: GRADE_USED * settings.max_grade * interval,
        crest: interval * interval / (CREST * settings.radius),
        sag: interval * interval / (SAG * settings.radius),
        floor: track.floor,
    };
    let gates = [0, 1].map(|end| track.gate_height(placement.index + end));
    let controls = heights::fit(gates, &wanted, &limits);

    let mut knots: [Knot; SPANS + 1] = std::array::from_fn(|index| {
        let ((height, rise), way) = (heights::at_knot(&controls, index), waypoints[index].way);
        let mut knot = Knot {
            point: DVec3::new(points[index].x, height, points[index].y),
            forward: DVec3::new(way.x, rise / run, way.y).normalize(),
            left: DVec3::new(way.y, 0.0, -way.x),
            half_width: settings.width / 2.0,
            ..Knot::default()
        };
        knot.roll(waypoints[index].bank * settings.bank_limit);
        knot
    });
    // The blocks at the gates stay plain, so that a leg need not know its neighbours.
    for start in (BLOCK..SPANS - BLOCK).step_by(BLOCK) {
        let clearances = (start..=start + BLOCK).map(|knot| knots[knot].point.y - ground[knot]);
        let straight =
            waypoints[start - 2..=start + BLOCK + 1].iter().all(|at| at.bank.abs() < 0.05);
        let variant = if clearances.clone().all(|clearance| clearance > BRIDGE)
            && roll(1, start / (2 * BLOCK)) < 0.3
        {
            Variant::Grated
        } else if straight && clearances.clone().all(|clearance| clearance < BRIDGE) {
            Variant::WallLess
        } else {
            Variant::Plain
        };
        knots[start..start + BLOCK].iter_mut().for_each(|knot| knot.variant = variant);
    }
    knots
}
