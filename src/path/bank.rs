//! Banks each turn so that a vehicle at a given speed is pressed straight into the road.

use super::Knot;
use super::knot::lengths;

/// Metres per second squared.
const GRAVITY: f64 = 9.81;
/// Spans looked at on each side. It bounds the work on very dense paths.
const MAX_SPANS: usize = 512;

/// Metres on each side over which curvature is averaged: a second of travel, and enough that the
/// edges of the road do not rise much faster than its middle.
pub(super) fn smoothing(speed: f64, half_width: f64) -> f64 {
    speed.max(8.0 * half_width)
}

/// Adds the bank for `speed` to knots whose frames are not yet banked, up to `limit` in all.
pub(super) fn auto_bank(knots: &mut [Knot], closed: bool, speed: f64, limit: f64) {
    let lengths = lengths(knots);
    let turns: Vec<f64> = (knots.windows(2))
        .map(|pair| (pair[1].forward - pair[0].forward).dot(pair[0].left + pair[1].left) / 2.0)
        .collect();
    // The limit comes before the smoothing, or a hairpin would reach it with a kink.
    let ideals: Vec<f64> = (turns.iter().zip(&lengths))
        .map(|(turn, length)| {
            -libm::atan(speed * speed * turn / (length * GRAVITY)).clamp(-limit, limit)
        })
        .collect();
    let count = lengths.len();
    for (index, knot) in knots.iter_mut().enumerate() {
        let window = smoothing(speed, knot.half_width);
        let (mut sum, mut total) = (0.0, 0.0);
        for ahead in [false, true] {
            let open = if ahead { count - index } else { index };
            let mut distance = 0.0;
            for step in 0..MAX_SPANS.min(if closed { count } else { open }) {
                let span = if ahead { index + step } else { index + count - 1 - step } % count;
                let near = share_within(distance / window);
                distance += lengths[span];
                let weight = share_within(distance / window) - near;
                (sum, total) = (sum + weight * ideals[span], total + weight);
                if distance >= window {
                    break;
                }
            }
        }
        let most = limit.max(knot.bank.abs());
        knot.bank = (knot.bank + sum / total).clamp(-most, most);
    }
}

/// The integral of the kernel `(1 - u²)²` from 0 to `u`.
fn share_within(u: f64) -> f64 {
    let u = u.min(1.0);
    u * (1.0 - u * u * (2.0 / 3.0 - u * u / 5.0))
}
