//! Opens out turns that are tighter than the road is wide, so that its inner edge never folds.
//!
//! Around each such turn the path is resampled as a chain. Each round limits the angle between
//! links, which makes the chain drift off, and then takes away the smooth part of that drift.
//! Where that is not enough, as on a loop smaller than its own width, the road narrows.

use std::ops::Range;

use glam::DVec3;

use super::knot::{SAME_PLACE, check_count, lengths};
use super::span::hermite;
use super::{Knot, WarningKind};
use crate::error::{Error, Result};

/// A turn is too tight when the road's edge is this far on the way to its centre.
const TIGHT: f64 = 0.95;
/// The edge never gets farther than this.
const FOLD: f64 = 0.97;
/// The radius that a turn is opened to, in half-widths.
const OPENED: f64 = 1.4;
/// How much of the path may move on each side of a turn, in radii.
const WINDOW: f64 = 8.0;
/// Links of the chain to a radius, so that each turns about as far as a span may.
const LINKS: f64 = 8.0;
/// A window is at least this many times as long as its turns, once they are opened.
const ROOM: f64 = 1.5;
const ROUNDS: usize = 12;
/// Sweeps of the angle limit in a round. A U-turn settles in about half as many.
const SWEEPS: usize = 400;
/// Metres that a narrowed road regains on each side, per metre along it.
const TAPER: f64 = 0.25;

fn curvature(start: &Knot, end: &Knot) -> f64 {
    let length = start.length_to(end);
    if length < SAME_PLACE {
        return f64::INFINITY;
    }
    let [first, last] = start.bends_to(end, length);
    let mean = start.forward.distance(end.forward) / length;
    first.length().max(last.length()).max(mean)
}

/// Eases every tight turn of a road with `margin` metres of wall beyond each edge.
pub(super) fn ease(knots: &mut Vec<Knot>, closed: bool, margin: f64) -> Result<()> {
    let reach = |knot: &Knot| knot.half_width + margin;
    let tightness =
        |pair: &[Knot]| curvature(&pair[0], &pair[1]) * reach(&pair[0]).max(reach(&pair[1]));
    let mut tight: Vec<bool> = knots.windows(2).map(|pair| tightness(pair) > TIGHT).collect();
    if !tight.contains(&true) {
        return Ok(());
    }
    for index in 0..tight.len() {
        if tight[index] {
            knots[index].warning = Some(WarningKind::Eased);
        }
    }
    // A closed path is cut open where it is calmest, and joined again afterwards.
    let cut = if closed { calmest(&tight, &lengths(knots)) } else { 0 };
    let turns = knots[knots.len() - 1].bank - knots[0].bank;
    let last_node = knots[knots.len() - 1].node;
    if cut > 0 {
        rotate(knots, cut, turns, last_node + 1);
        tight.rotate_left(cut);
    }

    let lengths = lengths(knots);
    let mut windows: Vec<(Range<usize>, f64)> = Vec::new();
    for index in (0..tight.len()).filter(|&index| tight[index]) {
        let mut radius = OPENED * reach(&knots[index]).max(reach(&knots[index + 1]));
        let within = |lengths: &mut dyn Iterator<Item = &f64>| {
            let mut left = WINDOW * radius;
            let needed = |length: &&f64| {
                let short = left > 0.0;
                left -= *length;
                short
            };
            lengths.take_while(needed).count()
        };
        let mut start = index - within(&mut lengths[..index].iter().rev());
        let mut end = index + 1 + within(&mut lengths[index + 1..].iter());
        while let Some((last, its_radius)) = windows.pop_if(|(last, _)| last.end >= start) {
            (start, end, radius) =
                (start.min(last.start), end.max(last.end), radius.max(its_radius));
        }
        windows.push((start..end, radius));
    }
    let (mut eased, mut next) = (Vec::with_capacity(knots.len()), 0);
    for (window, radius) in windows {
        eased.extend_from_slice(&knots[next..window.start]);
        let free_ends = [window.start == 0, window.end == lengths.len()].map(|end| end && !closed);
        let old = &knots[window.start..=window.end];
        // A short window has room for only so much turning; narrowing does the rest.
        let turning: f64 =
            old.windows(2).map(|pair| pair[0].forward.distance(pair[1].forward)).sum();
        let room: f64 = lengths[window.clone()].iter().sum();
        let radius = radius.min(room / (ROOM * turning));
        let mut chain = resample(old, &lengths[window.clone()], radius / LINKS, eased.len())?;
        relax(&mut chain, radius, free_ends);
        eased.append(&mut chain);
        next = window.end + 1;
    }
    eased.extend_from_slice(&knots[next..]);
    *knots = eased;
    if cut > 0 {
        let start = knots.partition_point(|knot| knot.node <= last_node);
        rotate(knots, start.min(knots.len() - 1), turns, last_node + 1);
        for knot in knots {
            (knot.bank, knot.node) =
                (knot.bank - turns, knot.node.saturating_sub(last_node + 1).min(last_node));
        }
    }
    Ok(())
}

/// The knot in the middle of the longest run of spans that are not tight.
fn calmest(tight: &[bool], lengths: &[f64]) -> usize {
    let count = tight.len();
    let (mut best, mut start, mut run) = ((0, 0.0), 0, 0.0);
    for index in 0..2 * count {
        if tight[index % count] {
            (start, run) = (index + 1, 0.0);
        } else {
            run += lengths[index % count];
            if run > best.1 {
                best = (start, run);
            }
        }
    }
    let (mut index, mut left) = (best.0, best.1 / 2.0);
    while left > lengths[index % count] / 2.0 {
        left -= lengths[index % count];
        index += 1;
    }
    index % count
}

/// Makes a closed path start at knot `start`. What moves to the end is a lap on in bank and node.
fn rotate(knots: &mut Vec<Knot>, start: usize, lap_bank: f64, lap_nodes: u32) {
    knots.pop();
    knots.extend_from_within(..start);
    let mut end = knots[start];
    end.warning = None;
    knots.push(end);
    let moved = knots.len() - start - 1;
    for knot in &mut knots[moved..] {
        (knot.bank, knot.node) = (knot.bank + lap_bank, knot.node + lap_nodes);
    }
    knots.drain(..start);
}

/// Evenly spaced knots along `old`, with the same two ends.
fn resample(old: &[Knot], lengths: &[f64], spacing: f64, before: usize) -> Result<Vec<Knot>> {
    let total: f64 = lengths.iter().sum();
    let links = (total / spacing).ceil().max(LINKS) as usize;
    check_count(before.saturating_add(links))?;
    let (mut span, mut start) = (0, 0.0);
    let mut chain = vec![old[0]];
    for link in 1..links {
        let (station, mut warning) = (total * link as f64 / links as f64, None);
        while span + 1 < lengths.len() && start + lengths[span] < station {
            (start, span) = (start + lengths[span], span + 1);
            warning = warning.or(old[span].warning);
        }
        let ([from, to], length) = ([&old[span], &old[span + 1]], lengths[span]);
        let t = ((station - start) / length.max(SAME_PLACE)).min(1.0);
        chain.push(Knot {
            point: hermite(&[from.point, to.point, from.forward * length, to.forward * length], t),
            half_width: from.half_width + (to.half_width - from.half_width) * t,
            bank: from.bank + (to.bank - from.bank) * t,
            warning,
            ..*from
        });
    }
    let mut end = old[old.len() - 1];
    end.warning = old[span + 1..].iter().find_map(|knot| knot.warning);
    chain.push(end);
    Ok(chain)
}

fn relax(chain: &mut [Knot], radius: f64, free_ends: [bool; 2]) {
    let (origin, count) = (chain[0].point, chain.len());
    let mut points: Vec<DVec3> = chain.iter().map(|knot| knot.point - origin).collect();
    let ends = [chain[0].forward, chain[count - 1].forward];
    for _ in 0..ROUNDS {
        let mut links: Vec<(DVec3, f64)> =
            (points.windows(2)).map(|pair| (pair[1] - pair[0]).normalize_and_length()).collect();
        // A link across a cusp is short; as long as its neighbours, it has room to turn.
        let mean = links.iter().map(|link| link.1).sum::<f64>() / links.len() as f64;
        links.iter_mut().for_each(|link| link.1 = link.1.max(0.5 * mean));
        for sweep in 0..SWEEPS {
            for (end, link) in [0, count - 2].into_iter().enumerate() {
                if !free_ends[end] {
                    links[link].0 =
                        limited(ends[end], links[link].0, links[link].1 / (2.0 * radius));
                }
            }
            if limit_turns(&mut links, radius, sweep % 2 == 1) {
                break;
            }
        }
        let mut moved = vec![DVec3::ZERO];
        for (direction, length) in links {
            moved.push(moved[moved.len() - 1] + direction * length);
        }
        let drift: Vec<DVec3> = moved.iter().zip(&points).map(|(new, old)| new - old).collect();
        let half_window = ((WINDOW * LINKS / 3.0) as usize).min(count - 1);
        let smooth = blur(&blur(&drift, half_window), half_window);
        points = moved.iter().zip(smooth).map(|(new, drift)| new - drift).collect();
        // Where curvature jumps, the cubics between the knots would overshoot it.
        for (index, rounded) in blur(&blur(&points, 1), 1).into_iter().enumerate() {
            let from_end = index.min(count - 1 - index) as f64;
            points[index] = points[index].lerp(rounded, (from_end / LINKS).min(1.0));
        }
    }
    let link = |index: usize| (points[index + 1] - points[index]).normalize_and_length();
    for index in 1..count - 1 {
        let (before, after) = (link(index - 1), link(index));
        chain[index].point = origin + points[index];
        chain[index].forward = (before.0 * after.1 + after.0 * before.1).normalize_or(after.0);
    }
    for (free, [end, inner, span]) in
        free_ends.into_iter().zip([[0, 1, 0], [count - 1, count - 2, count - 2]])
    {
        if free {
            chain[end].forward = -chain[inner].forward.reflect(link(span).0);
        }
    }
}

/// The direction nearest to `to` that is within about `angle` of `from`.
fn limited(from: DVec3, to: DVec3, angle: f64) -> DVec3 {
    if from.distance(to) <= angle {
        return to;
    }
    (from + across(from, to) * angle).normalize()
}

/// The unit vector square to `from` that leads toward `to`; level, if they are opposite.
fn across(from: DVec3, to: DVec3) -> DVec3 {
    let across = to.reject_from_normalized(from);
    if across.length() > 1e-6 {
        return across.normalize();
    }
    DVec3::Y.cross(from).normalize_or(DVec3::X)
}

/// Turns each pair of links that meet too sharply toward each other. Returns whether none did.
fn limit_turns(links: &mut [(DVec3, f64)], radius: f64, backward: bool) -> bool {
    let mut settled = true;
    for step in 0..links.len() - 1 {
        let index = if backward { links.len() - 2 - step } else { step };
        let ((before, first), (after, second)) = (links[index], links[index + 1]);
        let limit = (first + second) / (2.0 * radius);
        if before.distance_squared(after) > 1.02 * limit * limit {
            let sum = before + after;
            let middle = if sum.length() > 1e-6 { sum.normalize() } else { across(before, after) };
            let spread = (after - before).normalize() * (limit / 2.0);
            links[index].0 = (middle - spread).normalize();
            links[index + 1].0 = (middle + spread).normalize();
            settled = false;
        }
    }
    settled
}

/// A running mean that leaves both ends as they are, by mirroring the values through them.
fn blur(values: &[DVec3], half_window: usize) -> Vec<DVec3> {
    let (last, half) = (values.len() as isize - 1, half_window as isize);
    let at = |index: isize| {
        let end = index.clamp(0, last);
        let mirrored = values[(2 * end - index).clamp(0, last) as usize];
        if end == index { mirrored } else { 2.0 * values[end as usize] - mirrored }
    };
    let mut sum: DVec3 = (-half - 1..half).map(at).sum();
    (0..=last)
        .map(|index| {
            sum += at(index + half) - at(index - half - 1);
            sum / (2 * half + 1) as f64
        })
        .collect()
}

/// Narrows the road wherever it would still fold.
pub(super) fn narrow(knots: &mut [Knot], closed: bool, margin: f64) -> Result<()> {
    let count = knots.len() - 1;
    let mut limits = vec![f64::INFINITY; count + 1];
    for index in 0..count {
        let radius = FOLD / curvature(&knots[index], &knots[index + 1]);
        if radius.is_nan() || radius < SAME_PLACE {
            let node = knots[index].node;
            let problem = format_args!("double back after node {node}, with no room to turn");
            return Err(Error::invalid("nodes", problem));
        }
        let limit = (radius - margin).max(0.1 * radius);
        if limit < knots[index].half_width.max(knots[index + 1].half_width) {
            knots[index].warning = Some(WarningKind::Narrowed);
            (limits[index], limits[index + 1]) = (limits[index].min(limit), limit);
        }
    }
    let allowances: Vec<f64> = lengths(knots).iter().map(|length| TAPER * length).collect();
    for _ in 0..1 + usize::from(closed) {
        for index in 0..count {
            limits[index + 1] = limits[index + 1].min(limits[index] + allowances[index]);
        }
        for index in (0..count).rev() {
            limits[index] = limits[index].min(limits[index + 1] + allowances[index]);
        }
        if closed {
            let both = limits[0].min(limits[count]);
            (limits[0], limits[count]) = (both, both);
        }
    }
    for (knot, limit) in knots.iter_mut().zip(limits) {
        knot.half_width = knot.half_width.min(limit);
    }
    Ok(())
}
