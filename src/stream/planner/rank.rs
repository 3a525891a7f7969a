//! The order in which chunks are built and handed over.

use super::Planner;
use super::jobs::Request;
use super::tree::{Change, NodeId};
use crate::stream::viewer::Gaze;
use crate::surface::Rect;

/// Why a chunk is wanted, most urgent first.
#[derive(Clone, Copy)]
enum Reason {
    Root,
    Edit,
    Faced,
    Behind,
    Ahead,
}

/// Lowest first: by reason, then by distance, then by depth in the tree.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Rank(u64);

impl Rank {
    const REASON_SHIFT: u32 = 40;

    fn new(reason: Reason, farness: f64, depth: u8) -> Self {
        let farness = u64::from((farness as f32).abs().to_bits());
        Self((reason as u64) << Self::REASON_SHIFT | farness << 8 | u64::from(depth))
    }

    /// For the children of a chunk. They go together, by how far it is for its split distance.
    pub fn of_children(
        gazes: &[Gaze],
        area: &Rect,
        split: f64,
        is_called: bool,
        depth: u8,
    ) -> Self {
        let of_viewer = |gaze: &Gaze| {
            let (away, reach) = (area.distance(gaze.at), gaze.lod.full_reach(split));
            let reason = match is_called {
                true if away <= reach.min(gaze.range) && gaze.faces(area) => Reason::Faced,
                true => Reason::Behind,
                false => Reason::Ahead,
            };
            Self::new(reason, away / (reach * gaze.priority), depth)
        };
        gazes.iter().map(of_viewer).min().unwrap_or_default()
    }

    /// Whether it is for more than the way ahead.
    pub fn is_urgent(self) -> bool {
        self.0 >> Self::REASON_SHIFT < Reason::Ahead as u64
    }
}

impl Planner {
    /// Drops void requests, and sorts the rest so that the most urgent is last.
    pub(super) fn rank(&self, requests: &mut Vec<Request>) {
        requests.retain(|request| self.is_current(request.ticket));
        requests.iter_mut().for_each(|request| request.rank = self.rank_of(request.ticket.node));
        requests.sort_unstable_by_key(|request| {
            std::cmp::Reverse((request.rank, request.ticket.serial))
        });
    }

    pub(super) fn rank_of(&self, id: NodeId) -> Rank {
        let node = &self.tree[id];
        match node.parent.map(|parent| &self.tree[parent]) {
            None => {
                let distances = self.gazes.iter().map(|gaze| node.plan.footprint.distance(gaze.at));
                Rank::new(Reason::Root, distances.fold(f64::MAX, f64::min), 0)
            }
            Some(_) if node.change == Change::Awaited => Rank::new(Reason::Edit, 0.0, node.depth),
            Some(parent) => {
                let (area, split) = (&parent.plan.footprint, parent.split_distance);
                Rank::of_children(&self.gazes, area, split, parent.is_called(), node.depth)
            }
        }
    }
}
