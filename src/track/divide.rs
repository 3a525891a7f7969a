//! Cuts an authored track into chunks, by where its nodes are and not by how they are numbered.
//!
//! Each node is ranked by a hash of its place, and a chunk starts at any node that outranks those
//! around it. So moving, inserting or deleting a node changes only the chunks near it.

use std::ops::Range;

use glam::Vec3Swizzles;
use rustc_hash::FxHashMap;

use crate::noise::hash;
use crate::path::Path;

/// Metres: the shortest chunk, unless the whole track is shorter. It is no round number, so that
/// rounding never decides for evenly spaced nodes.
const SHORTEST: f64 = 47.123;
const LONGEST: f64 = 256.123;
/// Metres across the squares whose nodes rank alike, so that a nudge seldom renames a chunk.
const SQUARE: f64 = 16.0;

/// The hash of the place where a run of chunks starts, and a count of the chunks named after it.
pub(super) type Name = (i64, i64);

/// The spans of each chunk, in order.
pub(super) fn divide(path: &Path) -> Vec<(Name, Range<usize>)> {
    let (spans, stations, nodes) = (path.spans(), path.span_stations(), path.span_nodes());
    let rank = |span: usize| {
        let square = (spans[span].point[0].xz() / SQUARE).floor().as_i64vec2();
        (hash(0, square.into()) >> 1) as i64
    };
    let has_room = |span: usize| stations[span].min(path.length() - stations[span]) >= SHORTEST;
    let candidates: Vec<(i64, usize)> = (1..spans.len())
        .filter(|&span| nodes[span] != nodes[span - 1] && has_room(span))
        .map(|span| (rank(span), span))
        .collect();
    let mut starts = vec![(rank(0), 0)];
    for (index, own) in candidates.iter().enumerate() {
        let is_near =
            |other: &&(i64, usize)| (stations[other.1] - stations[own.1]).abs() < SHORTEST;
        let before = candidates[..index].iter().rev().take_while(is_near);
        let after = candidates[index + 1..].iter().take_while(is_near);
        if before.chain(after).all(|other| own < other) {
            starts.push(*own);
        }
    }

    let (mut parts, mut counts) = (Vec::new(), FxHashMap::<i64, i64>::default());
    let ends = starts[1..].iter().map(|&(_, span)| span).chain([spans.len()]);
    for (&(place, start), end) in starts.iter().zip(ends) {
        let pieces = ((stations[end] - stations[start]) / LONGEST).ceil() as usize;
        let border = |piece: usize| start + (end - start) * piece / pieces;
        let count = counts.entry(place).or_default();
        for piece in 0..pieces {
            parts.push(((place, *count), border(piece)..border(piece + 1)));
            *count += 1;
        }
    }
    parts
}
