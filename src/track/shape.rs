//! The plan of one leg of an endless track: sweepers, chicanes and hairpins from one gate to the next.
//!
//! Turns are drawn at random, and the straights between them are then stretched as little as will
//! reach the gate. A plan that leaves its slab of the map or comes near itself is drawn again, so
//! no two legs can meet. Lengths here are in units of the tightest radius.

use std::f64::consts::PI;

use glam::{DMat2, DVec2};

use crate::noise::{hash, unit};

/// Spans to a leg.
pub(super) const SPANS: usize = 128;
/// From one gate to the next, eastward.
pub(super) const ADVANCE: f64 = 12.0;
/// From one lane of gates to the next, southward.
pub(super) const LANE: f64 = 2.0;
/// The longest leg.
pub(super) const LONGEST: f64 = 20.0;
/// No two parts of the track are nearer than this, unless they follow each other.
pub(super) const CLEARANCE: f64 = 1.2;
/// Curvature and bank build up over this length. At the speed that a radius suits, a faster roll
/// would throw things off the edges.
const RAMP: f64 = 1.0;
/// The straight on each side of a gate: enough spans that legs join with no twist.
const GATE: f64 = 0.5;
/// The tightest turn drawn. The cubic through it is a little tighter.
const TIGHTEST: f64 = 1.04;
/// Draws with the same kinds of feature before they change. Otherwise the kinds that fit most
/// easily would crowd out the rest.
const PATIENCE: i64 = 200;

/// A knot of a plan.
#[derive(Debug, Clone, Copy)]
pub(super) struct Waypoint {
    pub point: DVec2,
    pub way: DVec2,
    /// As a share of the limit; positive raises the left edge.
    pub bank: f64,
}

pub(super) struct Shape {
    pub waypoints: Vec<Waypoint>,
    /// From each waypoint to the next.
    pub run: f64,
}

/// A turn, and the straight before it.
#[derive(Clone, Copy)]
struct Turn {
    straight: f64,
    /// Whether the straight may be stretched.
    elastic: bool,
    /// From +X toward +Z, which is to the right.
    heading: f64,
    angle: f64,
    /// The length that it would have with no ramps.
    arc: f64,
}

impl Turn {
    fn length(&self) -> f64 {
        if self.angle == 0.0 { 0.0 } else { self.arc + RAMP }
    }

    /// The heading and the share of its full curvature, `distance` into the turn.
    fn at(&self, distance: f64) -> (f64, f64) {
        let ramp = |distance: f64| {
            let u = (distance / RAMP).clamp(0.0, 1.0);
            let integral = RAMP * u * u * u * (1.0 - u / 2.0) + (distance - RAMP).max(0.0);
            DVec2::new(integral, u * u * (3.0 - 2.0 * u))
        };
        let [integral, share] = (ramp(distance) - ramp(distance - self.arc)).into();
        (self.heading + self.angle * integral / self.arc, share)
    }
}

fn way(heading: f64) -> DVec2 {
    let (sin, cos) = libm::sincos(heading);
    DVec2::new(cos, sin)
}

/// The way from `start` over `length`, by Simpson's rule.
fn travel(heading: impl Fn(f64) -> f64, start: f64, length: f64) -> DVec2 {
    let at = |share: f64| way(heading(start + length * share));
    (at(0.0) + 4.0 * at(0.5) + at(1.0)) * (length / 6.0)
}

struct Dice {
    seed: u64,
    rolls: i64,
}

impl Dice {
    fn roll(&mut self, low: f64, high: f64) -> f64 {
        self.rolls += 1;
        low + (high - low) * unit(hash(self.seed, [self.rolls]))
    }
}

impl Shape {
    /// A plan that ends `lanes` lanes south of its start.
    pub fn draw(seed: u64, lanes: i64) -> Self {
        let (goal, mut dice) = (DVec2::new(ADVANCE, LANE * lanes as f64), Dice { seed, rolls: 0 });
        let mut attempt = 0;
        loop {
            let mut turns = draw_turns(hash(seed, [-1, attempt / PATIENCE]), &mut dice);
            if let Some(shape) = stretch_to(&mut turns, goal).and_then(|()| trace(&turns, goal)) {
                return shape;
            }
            attempt += 1;
        }
    }
}

/// Two features, chosen by the bits of `kinds`, and the turn back to the east.
fn draw_turns(kinds: u64, dice: &mut Dice) -> Vec<Turn> {
    let (mut turns, mut heading): (Vec<Turn>, f64) = (Vec::new(), 0.0);
    let mut turn = |straight: Option<f64>, from: &mut f64, to: f64, radius: f64| {
        let angle = to - *from;
        turns.push(Turn {
            straight: straight.unwrap_or(0.0),
            elastic: straight.is_some(),
            heading: std::mem::replace(from, to),
            angle,
            arc: (angle.abs() * radius).max(RAMP),
        });
    };
    for kind in [kinds % 5, (kinds >> 8) % 5] {
        let straight = Some(dice.roll(0.2, 2.0));
        let side = if heading == 0.0 { dice.roll(-1.0, 1.0).signum() } else { -heading.signum() };
        let (from, heading) = (heading, &mut heading);
        match kind {
            // A long sweeper.
            0 => turn(straight, heading, side * dice.roll(0.4, 1.0), dice.roll(2.2, 4.5)),
            // A sharp corner.
            1 => turn(straight, heading, side * dice.roll(0.7, 1.4), dice.roll(TIGHTEST, 1.6)),
            // A chicane: out, and straight back.
            2 => {
                turn(straight, heading, from + side * dice.roll(0.7, 1.1), TIGHTEST);
                turn(None, heading, from - side * dice.roll(0.0, 0.7), TIGHTEST);
            }
            // A hairpin, with the corner that leads up to it.
            _ => {
                let side = if from == 0.0 { side } else { -side };
                let entry = side * dice.roll(1.3, 1.8);
                turn(straight, heading, entry, dice.roll(TIGHTEST, 1.6));
                turn(
                    Some(dice.roll(0.0, 1.5)),
                    heading,
                    entry - side * PI * dice.roll(0.92, 1.04),
                    TIGHTEST,
                );
            }
        }
    }
    turn(Some(dice.roll(0.2, 2.0)), &mut heading, 0.0, dice.roll(1.2, 3.0));
    turn(Some(dice.roll(0.0, 1.0)), &mut heading, 0.0, 1.0);
    turns
}

/// Changes the straights by the least that makes the turns end at `goal`.
fn stretch_to(turns: &mut [Turn], goal: DVec2) -> Option<()> {
    const STEPS: usize = 6;
    let (mut miss, mut spread) = (goal - DVec2::X * 2.0 * GATE, DMat2::ZERO);
    for turn in &*turns {
        let (way, step) = (way(turn.heading), turn.length() / STEPS as f64);
        miss -= way * turn.straight;
        miss -= (0..STEPS)
            .map(|at| travel(|along| turn.at(along).0, step * at as f64, step))
            .sum::<DVec2>();
        if turn.elastic {
            spread += DMat2::from_cols(way * way.x, way * way.y);
        }
    }
    let pull = (spread.determinant() > 0.01).then(|| spread.inverse() * miss)?;
    for turn in turns.iter_mut().filter(|turn| turn.elastic) {
        turn.straight += pull.dot(way(turn.heading));
    }
    turns.iter().all(|turn| turn.straight >= 0.0).then_some(())?;
    turns[0].straight += GATE;
    turns[turns.len() - 1].straight += GATE;
    Some(())
}

fn trace(turns: &[Turn], goal: DVec2) -> Option<Shape> {
    let length: f64 = turns.iter().map(|turn| turn.straight + turn.length()).sum();
    let run = (length <= LONGEST).then_some(length / SPANS as f64)?;
    // The heading and the bank at any distance from the start.
    let at = |mut distance: f64| {
        for turn in turns {
            distance -= turn.straight;
            if distance < turn.length() {
                let (heading, share) = turn.at(distance);
                return (
                    heading,
                    share * turn.angle.signum() * (turn.angle.abs() / turn.arc).sqrt(),
                );
            }
            distance -= turn.length();
        }
        (0.0, 0.0)
    };
    let mut point = DVec2::ZERO;
    let mut waypoints: Vec<Waypoint> = (0..=SPANS)
        .map(|index| {
            let distance = run * index as f64;
            if index > 0 {
                point += travel(|along| at(along).0, distance - run, run);
            }
            let (heading, bank) = at(distance);
            Waypoint { point, way: way(heading), bank }
        })
        .collect();
    // What the two integrations disagree by is spread out, away from the gates.
    for (index, waypoint) in waypoints.iter_mut().enumerate() {
        let u = ((index as f64 - 2.0) / (SPANS - 4) as f64).clamp(0.0, 1.0);
        waypoint.point += (goal - point) * (u * u * (3.0 - 2.0 * u));
    }
    waypoints[SPANS].point = goal;

    let apart = (2.0 / run) as usize;
    let clear = waypoints.iter().enumerate().all(|(index, Waypoint { point, .. })| {
        let near_gate = run * index.min(SPANS - index) as f64 <= CLEARANCE;
        let in_slab = near_gate || (point.x - ADVANCE / 2.0).abs() <= (ADVANCE - CLEARANCE) / 2.0;
        let far = |other: &Waypoint| other.point.distance_squared(*point) >= CLEARANCE * CLEARANCE;
        in_slab && waypoints.iter().skip(index + apart).all(far)
    });
    clear.then_some(Shape { waypoints, run })
}
