//! A chunk from its request to its build's result: ranking, cancelling and retrying.

use super::Planner;
use super::tree::{NodeId, Work};
use crate::error::{Error, Result};
use crate::stream::chunk::Parcel;
use crate::stream::{Chunk, ChunkKey};

const MAX_ATTEMPTS: u8 = 3;
/// A rank's highest bits are its class, of which this is the last.
const AHEAD: u64 = 3;
const CLASS_SHIFT: u32 = 40;

/// Names one request. It is void once its node has gone or asked again.
#[derive(Debug, Clone, Copy)]
pub(super) struct Ticket {
    pub node: NodeId,
    pub serial: u64,
}

/// A chunk to build.
#[derive(Debug, Clone, Copy)]
pub(in crate::stream) struct Job {
    pub key: ChunkKey,
    /// The bytes that are held for it.
    pub bytes: usize,
    pub is_compact: bool,
    pub(super) ticket: Ticket,
    /// Lowest first.
    rank: u64,
}

/// A job's chunk, measured by the worker that has it in its cache.
pub(in crate::stream) struct Built {
    chunk: Chunk,
    bytes: usize,
}

impl Built {
    pub fn new(parcel: Box<Parcel>) -> Self {
        Self { bytes: parcel.data.bytes(), chunk: Chunk::new(parcel) }
    }
}

impl Job {
    /// Whether it is for more than the way ahead.
    pub fn is_urgent(&self) -> bool {
        self.rank >> CLASS_SHIFT < AHEAD
    }
}

impl Planner {
    /// Asks for a node's chunk, in place of any earlier request.
    pub(super) fn request(&mut self, id: NodeId) {
        let is_awaited =
            self.tree[id].is.awaited || self.tree[id].is.changed && self.is_enlisting();
        self.withdraw(id);
        self.set_awaited(id, is_awaited);
        self.last_serial += 1;
        self.stats.pending += 1;
        let node = &mut self.tree[id];
        (node.work, node.serial) = (Work::Needed, self.last_serial);
        let ticket = Ticket { node: id, serial: node.serial };
        self.needed.push(Job {
            key: node.key,
            bytes: node.plan.bytes,
            is_compact: self.settings.compact,
            ticket,
            rank: 0,
        });
        self.recharge(id);
    }

    /// Ends a node's request, and gives its chunk if it was built.
    pub(super) fn conclude(&mut self, id: NodeId) -> Option<Chunk> {
        self.set_awaited(id, false);
        let node = &mut self.tree[id];
        self.stats.pending -= usize::from(std::mem::take(&mut node.serial) != 0);
        match std::mem::take(&mut node.work) {
            Work::Built(chunk) => Some(chunk),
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

    /// Brings the queue of jobs that have not begun up to date. The most urgent is last.
    pub fn order(&mut self, queue: &mut Vec<Job>) {
        for job in
            queue.extract_if(.., |job| self.tree[job.ticket.node].serial != job.ticket.serial)
        {
            self.memory.held -= job.bytes;
            self.stats.cancelled += 1;
        }
        let mut needed = std::mem::take(&mut self.needed);
        self.rank(&mut needed);
        let budget = self.settings.memory_budget;
        while let Some(&job) = needed.last() {
            if job.bytes > budget {
                let problem = format_args!("is {budget} bytes, but this chunk has {}", job.bytes);
                self.fail(Some(job.key), Error::invalid("memory_budget", problem));
                self.give_up(job.ticket.node);
            } else if job.bytes <= budget.saturating_sub(self.memory.held) {
                self.memory.held += job.bytes;
                self.tree[job.ticket.node].work = Work::Ordered;
                queue.push(job);
            } else {
                break;
            }
            needed.pop();
        }
        self.needed = needed;
        self.rank(queue);
        self.memory.queued = queue.iter().map(|job| job.bytes).sum();
    }

    /// Drops void requests, and sorts the rest so that the most urgent is last.
    pub(super) fn rank(&self, jobs: &mut Vec<Job>) {
        jobs.retain(|job| self.is_current(job.ticket));
        jobs.iter_mut().for_each(|job| job.rank = self.urgency(job.ticket.node));
        jobs.sort_unstable_by_key(|job| std::cmp::Reverse((job.rank, job.ticket.serial)));
    }

    /// Roots come first, then edits, then what is called for, then what lies ahead. Within those,
    /// siblings go together, by how far their parent is for its size: so never before their parent.
    fn urgency(&self, id: NodeId) -> u64 {
        let node = &self.tree[id];
        let judged = node.parent.map_or(node, |parent| &self.tree[parent]);
        let distances = self.gazes.iter().map(|gaze| judged.plan.footprint.distance(gaze.at));
        let distance = distances.fold(f64::MAX, f64::min);
        let (class, farness) = match node.parent {
            None => (0, distance),
            Some(_) if node.is.awaited => (1, 0.0),
            Some(_) => (AHEAD - u64::from(judged.is.called), distance / judged.plan.split_distance),
        };
        class << CLASS_SHIFT
            | u64::from((farness as f32).abs().to_bits()) << 8
            | u64::from(node.depth)
    }

    /// Takes the result of a job that had left the queue.
    pub fn finish(&mut self, job: Job, result: Result<Built>) {
        self.memory.held -= job.bytes;
        self.stats.built += u64::from(result.is_ok());
        let id = job.ticket.node;
        match result {
            _ if !self.is_current(job.ticket) => self.stats.wasted += u64::from(result.is_ok()),
            Ok(Built { chunk, bytes }) => {
                self.tree[id].plan.bytes = bytes;
                if bytes > self.settings.memory_budget.saturating_sub(self.memory.held) {
                    // It was larger than planned. Now that its size is known, it can wait for room.
                    self.stats.wasted += 1;
                    return self.request(id);
                }
                self.memory.held += bytes;
                self.tree[id].work = Work::Built(chunk);
                self.built.push(Job { bytes, ..job });
                self.recharge(id);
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

    pub(super) fn give_up(&mut self, id: NodeId) {
        self.withdraw(id);
        self.tree[id].work = Work::GivenUp;
        self.tree[id].plan.bytes = self.tree[id].loaded.map_or(0, |loaded| loaded.bytes);
        self.recharge(id);
        self.mark_dirty(id);
    }
}
