//! The solid cross-section of a piece, which collision sweeps along the path.

use glam::{DVec2, Vec3};
use rustc_hash::FxHashMap;

use super::Piece;
use super::widen::{Fit, Lateral, Widening};
use crate::error::{Error, Result};
use crate::mesh::Model;

/// Where a model is cut, as a share of its length: near the middle, but off any likely vertex.
const CUT_AT: f64 = 0.503_7;
/// Metres within which two ends are one corner, and a corner lies on a line.
const WELD: f64 = 2e-4;
/// Each query may look at every edge.
const MAX_EDGES: usize = 4096;

#[derive(Debug, Clone)]
pub(crate) struct Outline {
    /// From the middle outward, so that a search can stop early.
    pub edges: Vec<Edge>,
    pub widening: Widening,
    /// Whether it has an inside. Otherwise it is a thin sheet, solid from both sides.
    closed: bool,
    /// Metres that it reaches past the edge of the path.
    pub margin: f64,
    /// Its lowest and highest Y.
    pub heights: [f64; 2],
}

/// Walking toward +X, its outside is up.
#[derive(Debug, Clone)]
pub(crate) struct Edge {
    pub xs: [Lateral; 2],
    pub ys: [f64; 2],
    /// How near it comes to the middle.
    pub innermost: Lateral,
}

impl Edge {
    #[inline(always)]
    pub fn ends(&self, fit: &Fit) -> [DVec2; 2] {
        [0, 1].map(|end| DVec2::new(fit.x(&self.xs[end]), self.ys[end]))
    }
}

impl Outline {
    /// Also lowers the piece until the middle of its deck is at Y = 0.
    pub(super) fn of(mut piece: Piece) -> Result<(Piece, Self)> {
        if piece.section.is_empty() {
            piece.section = merge(&cut(&piece.tile.model, piece.length() * CUT_AT));
        }
        let count = piece.section.len();
        if count > MAX_EDGES {
            let problem =
                format_args!("has a cross-section of {count} edges; the limit is {MAX_EDGES}");
            return Err(Error::invalid("piece", problem));
        }
        // The lowest, as a tunnel's roof faces up too.
        let decks = piece
            .section
            .iter()
            .filter(|[a, b]| a.x < b.x)
            .filter_map(|&ends| height_at(ends, 0.0));
        match decks.reduce(f64::min) {
            Some(deck) if deck != 0.0 => piece = piece.moved(1.0, -deck),
            Some(_) => {}
            // Sleepers, say, with a gap at the cut: nothing may fall between them.
            None => piece.section.push([-piece.reach, piece.reach].map(|x| DVec2::new(x, 0.0))),
        }

        let mut balance: FxHashMap<[i64; 2], i32> = FxHashMap::default();
        for [start, end] in &piece.section {
            *balance.entry(cell(*start)).or_default() += 1;
            *balance.entry(cell(*end)).or_default() -= 1;
        }
        let widening = piece.widening;
        let edge = |&[a, b]: &[DVec2; 2]| Edge {
            xs: [a.x, b.x].map(|x| widening.lateral(x)),
            ys: [a.y, b.y],
            innermost: widening.lateral(if a.x * b.x > 0.0 {
                a.x.abs().min(b.x.abs())
            } else {
                0.0
            }),
        };
        let mut edges: Vec<Edge> = piece.section.iter().map(edge).collect();
        edges.sort_by(|a, b| {
            (a.innermost.x.total_cmp(&b.innermost.x)).then(b.ys[0].total_cmp(&a.ys[0]))
        });
        let heights = || edges.iter().flat_map(|edge| edge.ys);
        let outline = Self {
            closed: balance.values().all(|&ends| ends == 0),
            margin: piece.reach - widening.half_width,
            heights: [heights().fold(0.0, f64::min), heights().fold(0.0, f64::max)],
            edges,
            widening,
        };
        Ok((piece, outline))
    }

    pub fn is_closed(&self) -> bool {
        self.closed
    }

    /// Whether `point` is inside, by its winding number.
    pub fn contains(&self, fit: &Fit, point: DVec2) -> bool {
        let crossing = |edge: &Edge| {
            let [a, b] = edge.ends(fit);
            let above = height_at([a, b], point.x).is_some_and(|height| height > point.y);
            i32::from(above) * if a.x < b.x { 1 } else { -1 }
        };
        let [low, high] = self.heights;
        self.closed
            && low < point.y
            && point.y < high
            && self.edges.iter().map(crossing).sum::<i32>() > 0
    }

    /// The lowest Y at `x`.
    pub fn underside(&self, fit: &Fit, x: f64) -> f64 {
        let heights = self.edges.iter().filter_map(|edge| height_at(edge.ends(fit), x));
        heights.fold(0.0, f64::min)
    }
}

/// Of two edges that meet at `x`, only one answers.
fn height_at([a, b]: [DVec2; 2], x: f64) -> Option<f64> {
    ((a.x <= x) != (b.x <= x)).then(|| a.y + (b.y - a.y) * (x - a.x) / (b.x - a.x))
}

fn cell(point: DVec2) -> [i64; 2] {
    (point / WELD).round().as_i64vec2().into()
}

/// The edges in which a plane across Z meets the model.
fn cut(model: &Model, z: f64) -> Vec<[DVec2; 2]> {
    let mut edges = Vec::new();
    for mesh in &model.meshes {
        for triangle in mesh.indices.triangles() {
            let corners =
                triangle.map(|index| Vec3::from(mesh.positions[index as usize]).as_dvec3());
            // Seen from its front, a triangle's side that leads away in Z is on the edge's start.
            let meeting = |away: bool| {
                let mut sides = (0..3).map(|side| (corners[side], corners[(side + 1) % 3]));
                let (a, b) = sides.find(|(a, b)| (a.z < z) == away && (b.z < z) != away)?;
                let (near, far) = if away { (a, b) } else { (b, a) };
                Some(near.lerp(far, (z - near.z) / (far.z - near.z)).truncate())
            };
            if let (Some(start), Some(end)) = (meeting(true), meeting(false))
                && cell(start) != cell(end)
            {
                edges.push([start, end]);
            }
        }
    }
    edges
}

/// Joins edges that continue each other in a line.
fn merge(edges: &[[DVec2; 2]]) -> Vec<[DVec2; 2]> {
    let by_end = |end: usize| -> FxHashMap<[i64; 2], usize> {
        edges.iter().enumerate().map(|(index, edge)| (cell(edge[end]), index)).collect()
    };
    let (lookup, mut used, mut merged) =
        ([by_end(0), by_end(1)], vec![false; edges.len()], Vec::new());
    for first in 0..edges.len() {
        if std::mem::replace(&mut used[first], true) {
            continue;
        }
        let mut line = edges[first];
        for end in 0..2 {
            while let Some(&next) = lookup[1 - end].get(&cell(line[end])) {
                let (own, longer) = (line[end] - line[1 - end], edges[next][end] - line[1 - end]);
                let in_line = own.perp_dot(longer).abs() <= WELD / 4.0 * longer.length();
                if used[next] || !in_line || longer.dot(own) <= own.length_squared() {
                    break;
                }
                (used[next], line[end]) = (true, edges[next][end]);
            }
        }
        merged.push(line);
    }
    merged
}
