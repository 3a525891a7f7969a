//! Jobs that a worker queues by itself.
//!
//! Only a chunk's build tells whether its children are needed. Were that left to the next update, a
//! teleport would take a frame for each level. So the worker makes the decision that the planner is
//! going to make, and by the time the planner asks for the children they are usually built.

use super::jobs::{Built, Cause, Job, Ticket};
use super::rank::Rank;
use super::tree::{Node, NodeId, Work};
use super::wants::{Gaps, MAX_CHILDREN, MAX_DEPTH};
use super::{CULPRIT, Planner, checked_plan};
use crate::error::{Result, catch_panic, check_range};
use crate::stream::viewer::Gaze;
use crate::stream::{ChunkKey, ChunkSource};

impl Job {
    /// Adds to `jobs` the children that `gazes` need of this job's chunk. The planner meets any
    /// error again, and reports it.
    pub fn prefetch(
        &self,
        built: &Built,
        source: &dyn ChunkSource,
        gazes: &[Gaze],
        keys: &mut Vec<ChunkKey>,
        jobs: &mut Vec<Self>,
    ) -> Result<()> {
        if !self.is_leaf || self.depth == MAX_DEPTH {
            return Ok(());
        }
        let footprint = &self.footprint;
        let split = self.planned_split.max(built.split_distance.into());
        let gaps = Gaps::of_split(gazes, footprint, built.heights, split);
        if gaps.ahead > 0.0 {
            return Ok(());
        }
        keys.clear();
        catch_panic(CULPRIT, || {
            source.children(self.key, keys);
            check_range("children", keys.len(), 0..=MAX_CHILDREN)
        })?;
        let depth = self.depth + 1;
        let rank = Rank::of_children(gazes, footprint, split, gaps.enter <= 0.0, depth);
        for &key in keys.iter() {
            let plan = checked_plan(source, key, self.is_compact)?;
            jobs.push(Self {
                key,
                bytes: plan.bytes.max(size_of::<Node>()),
                footprint: plan.footprint,
                revision: plan.revision,
                parent_split: (split > self.planned_split).then_some(built.split_distance),
                planned_split: plan.split_distance,
                cause: Cause::Prefetch,
                rank,
                depth,
                ..*self
            });
        }
        Ok(())
    }
}

impl Planner {
    /// Notes that the children of a node that was just built may have been prefetched.
    pub(super) fn expect_prefetch(&mut self, id: NodeId) {
        for node in self.tree.children(id) {
            let ticket = Ticket { node, serial: self.tree[node].serial };
            self.prefetchable.insert(self.tree[node].key, ticket);
        }
    }

    /// The request that a job answers, if that still stands.
    pub(super) fn request_of(&self, job: &Job) -> Option<Ticket> {
        let ticket = match job.cause {
            Cause::Request(ticket) => Some(ticket),
            Cause::Prefetch => self.prefetchable.get(&job.key).copied().filter(|ticket| {
                let node = &self.tree[ticket.node];
                matches!(node.work, Work::Needed) && node.plan.revision == job.revision
            }),
        };
        ticket.filter(|&ticket| self.is_current(ticket))
    }
}
