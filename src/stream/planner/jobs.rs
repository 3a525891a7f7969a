//! A chunk from its request to its build's result: admitting, cancelling and retrying.

use std::cmp::Ordering;
use std::sync::Arc;

use super::rank::Rank;
use super::tree::{Change, NodeId, Work};
use super::{CULPRIT, Planner};
use crate::error::{Error, Result, catch_panic};
use crate::stream::spares::Spares;
use crate::stream::{Chunk, ChunkKey, ChunkSource};
use crate::surface::Rect;

const MAX_ATTEMPTS: u8 = 3;

/// Names one request. It is void once its node has gone or asked again.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Ticket {
    pub node: NodeId,
    pub serial: u64,
}

/// A request that waits for a budget.
#[derive(Clone, Copy)]
pub(super) struct Request {
    pub ticket: Ticket,
    pub bytes: usize,
    pub rank: Rank,
}

/// Who wants a job done.
#[derive(Debug, Clone, Copy)]
pub(super) enum Cause {
    /// The planner, which holds the job's bytes for it.
    Request(Ticket),
    /// A worker.
    Prefetch,
}

/// A chunk to build. The greatest is the most urgent.
#[derive(Debug, Clone, Copy)]
pub(in crate::stream) struct Job {
    pub key: ChunkKey,
    pub bytes: usize,
    pub(super) footprint: Rect,
    pub(super) revision: u64,
    /// Whether the planner has no children for it.
    pub(super) is_leaf: bool,
    /// Its parent's split distance, where a build raised that.
    pub(super) parent_split: Option<f32>,
    pub(super) planned_split: f64,
    pub(super) cause: Cause,
    pub(super) rank: Rank,
    pub(super) depth: u8,
    pub(super) is_compact: bool,
}

/// A job's chunk, measured by the worker that has it in its cache.
pub(in crate::stream) struct Built {
    chunk: Chunk,
    bytes: usize,
    pub(super) split_distance: f32,
    pub(super) heights: [f32; 2],
}

impl Job {
    pub fn is_urgent(&self) -> bool {
        self.rank.is_urgent()
    }

    pub fn is_prefetch(&self) -> bool {
        matches!(self.cause, Cause::Prefetch)
    }

    pub fn build(&self, source: &dyn ChunkSource, spares: &Arc<Spares>) -> Result<Built> {
        let mut parcel = spares.take(self.key, self.bytes);
        parcel.data.set_compact(self.is_compact);
        catch_panic(CULPRIT, || source.build(self.key, &mut parcel.data))?;
        parcel.bounds = parcel.data.finish()?;
        (parcel.footprint, parcel.revision) =
            ([self.footprint.min, self.footprint.max], self.revision);
        let mut chunk = Chunk::new(parcel);
        chunk.fit_morph(self.parent_split);
        Ok(Built {
            bytes: chunk.bytes(),
            split_distance: chunk.split_distance(),
            heights: chunk.heights().map(|height| height as f32),
            chunk,
        })
    }
}

impl Ord for Job {
    fn cmp(&self, other: &Self) -> Ordering {
        other.rank.cmp(&self.rank).then_with(|| other.key.cmp(&self.key))
    }
}

impl PartialOrd for Job {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Job {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Job {}

impl Planner {
    /// Asks for a node's chunk, in place of any earlier request.
    pub(super) fn request(&mut self, id: NodeId) {
        let node = &self.tree[id];
        let is_awaited = node.change == Change::Awaited || node.is_changed() && self.is_enlisting();
        self.withdraw(id);
        self.set_awaited(id, is_awaited);
        self.last_serial += 1;
        self.stats.pending += 1;
        let node = &mut self.tree[id];
        (node.work, node.serial) = (Work::Needed, self.last_serial);
        let ticket = Ticket { node: id, serial: node.serial };
        self.needed.push(Request { ticket, bytes: node.plan.bytes, rank: Rank::default() });
        self.recharge(id);
    }

    /// Ends a node's request, and gives its chunk if it was built.
    pub(super) fn conclude(&mut self, id: NodeId) -> Option<Chunk> {
        self.set_awaited(id, false);
        let node = &mut self.tree[id];
        self.stats.pending -= usize::from(std::mem::take(&mut node.serial) != 0);
        match std::mem::take(&mut node.work) {
            Work::Built(chunk, _) => Some(chunk),
            _ => None,
        }
    }

    /// Ends a node's request, and wastes whatever came of it.
    pub(super) fn withdraw(&mut self, id: NodeId) {
        if let Some(chunk) = self.conclude(id) {
            self.memory.held -= chunk.bytes();
            self.stats.wasted += 1;
        }
    }

    /// Brings the jobs that have not begun up to date, given the prefetches that have, and the
    /// results of all other jobs. Gives the bytes that the workers may prefetch next.
    pub fn order(&mut self, queue: &mut Vec<Job>, prefetching: &[Job]) -> usize {
        queue.retain_mut(|job| match job.cause {
            Cause::Request(ticket) if self.is_current(ticket) => {
                job.rank = self.rank_of(ticket.node);
                true
            }
            Cause::Request(_) => {
                self.memory.held -= job.bytes;
                self.stats.cancelled += 1;
                false
            }
            // If it is wanted, there is a request for it by now.
            Cause::Prefetch => false,
        });
        self.prefetchable.retain(|key, _| prefetching.iter().any(|job| job.key == *key));
        let in_flight = prefetching.iter().map(|job| job.bytes).sum();
        self.admit(queue, prefetching, self.settings.memory_budget.saturating_sub(in_flight));
        // A result that came after the swap may have dropped chunks that were shown.
        self.present_all();
        self.memory.queued = queue.iter().map(|job| job.bytes).sum();
        self.memory.allowance(&self.settings).saturating_sub(in_flight)
    }

    /// Makes jobs of the most urgent requests, until `room` bytes are held.
    fn admit(&mut self, queue: &mut Vec<Job>, prefetching: &[Job], room: usize) {
        let mut needed = std::mem::take(&mut self.needed);
        needed.retain(|request| matches!(self.tree[request.ticket.node].work, Work::Needed));
        self.rank(&mut needed);
        needed.reverse();
        let (budget, mut is_full) = (self.settings.memory_budget, false);
        needed.retain(|&Request { ticket, bytes, rank }| {
            if is_full || prefetching.iter().any(|job| self.request_of(job) == Some(ticket)) {
                return true;
            }
            let is_leaf = self.tree.links(ticket.node).first_child.is_none();
            let parent_split = self.parent_split(ticket.node);
            let node = &mut self.tree[ticket.node];
            let key = node.key;
            if bytes > budget {
                let problem = format_args!("is {budget} bytes, but this chunk has {bytes}");
                self.fail(Some(key), Error::invalid("memory_budget", problem));
                self.give_up(ticket.node);
                return false;
            }
            is_full = bytes > room.saturating_sub(self.memory.held);
            if !is_full {
                self.memory.held += bytes;
                node.work = Work::Ordered;
                queue.push(Job {
                    key,
                    bytes,
                    footprint: node.plan.footprint,
                    revision: node.plan.revision,
                    is_leaf,
                    parent_split,
                    planned_split: node.plan.split_distance,
                    cause: Cause::Request(ticket),
                    rank,
                    depth: node.depth,
                    is_compact: self.settings.compact,
                });
            }
            is_full
        });
        self.needed = needed;
    }

    /// The split distance of a node's parent, where its build raised that.
    pub(super) fn parent_split(&self, id: NodeId) -> Option<f32> {
        let parent = &self.tree[self.tree[id].parent?];
        parent.built_split.filter(|_| parent.split_distance > parent.plan.split_distance)
    }

    /// Takes the result of a job that had left the queue.
    pub fn finish(&mut self, job: &Job, result: Result<Built>) {
        self.memory.held -= if job.is_prefetch() { 0 } else { job.bytes };
        self.stats.built += u64::from(result.is_ok());
        let Some(ticket) = self.request_of(job) else {
            self.stats.wasted += u64::from(result.is_ok());
            return;
        };
        let id = ticket.node;
        match result {
            Ok(Built { chunk, bytes, split_distance, heights }) => {
                self.tree[id].plan.bytes = bytes;
                if bytes > self.settings.memory_budget.saturating_sub(self.memory.held) {
                    // It was larger than planned. Now that its size is known, it can wait for room.
                    self.stats.wasted += 1;
                    self.request(id);
                } else {
                    self.memory.held += bytes;
                    self.tree[id].work = Work::Built(chunk, job.parent_split);
                    self.built.push(Request { ticket, bytes, rank: job.rank });
                    self.recharge(id);
                }
                self.survey(id, split_distance, heights);
                if job.is_leaf {
                    self.expect_prefetch(id);
                }
            }
            Err(error) => {
                self.stats.failed += 1;
                self.fail(Some(job.key), error);
                self.tree[id].failures += 1;
                if self.tree[id].failures < MAX_ATTEMPTS {
                    self.request(id);
                } else {
                    self.give_up(id);
                }
            }
        }
    }

    fn give_up(&mut self, id: NodeId) {
        self.withdraw(id);
        let node = &mut self.tree[id];
        node.work = Work::GivenUp;
        node.plan.bytes = node.loaded.map_or(0, |loaded| loaded.bytes);
        // Its children may fare better, as far as the plan calls for them.
        node.set_built_split(node.built_split.or(Some(0.0)));
        self.set_due(id, f64::NEG_INFINITY);
        self.recharge(id);
        self.mark_dirty(id);
    }
}
