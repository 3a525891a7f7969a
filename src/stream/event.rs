//! What a streamer tells its host.

use std::collections::VecDeque;

use super::{Chunk, ChunkId, ChunkKey};
use crate::error::Error;

/// One thing for the host to do. A chunk is loaded, shown and hidden any number of times in turn,
/// and unloaded while hidden.
#[derive(Debug)]
#[non_exhaustive]
pub enum Event {
    /// Upload this chunk, but do not draw it yet.
    Load(Chunk),
    /// Draw it from now on.
    Show(ChunkId),
    /// Stop drawing it, but keep it.
    Hide(ChunkId),
    /// Free it.
    Unload(ChunkId),
    /// Something went wrong, and streaming goes on as well as it can.
    ///
    /// A chunk that fails is tried three times in all, while the coarser one stays. A viewer that
    /// is refused, for NaN say, counts as being where it last was.
    #[non_exhaustive]
    Failed {
        /// The chunk to blame, if one is.
        key: Option<ChunkKey>,
        /// The cause.
        error: Error,
    },
}

/// The events of one update, in order.
///
/// If you stop partway, as with `?` in the loop, the rest come first in the next update, which
/// loads nothing new. If you read none, all are discarded.
#[derive(Debug)]
#[must_use = "these events are the only way to get the chunks"]
pub struct Events<'a> {
    queue: &'a mut VecDeque<Event>,
    is_untouched: bool,
}

impl<'a> Events<'a> {
    pub(super) fn new(queue: &'a mut VecDeque<Event>) -> Self {
        Self { queue, is_untouched: true }
    }
}

impl Iterator for Events<'_> {
    type Item = Event;

    #[inline]
    fn next(&mut self) -> Option<Event> {
        self.is_untouched = false;
        self.queue.pop_front()
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.queue.len(), Some(self.queue.len()))
    }
}

impl ExactSizeIterator for Events<'_> {}

impl Drop for Events<'_> {
    fn drop(&mut self) {
        if self.is_untouched {
            self.queue.clear();
        }
    }
}

/// A streamer's figures as of its last update.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct StreamStats {
    /// Chunks being drawn.
    pub shown: usize,
    /// Chunks that the host has, shown or not.
    pub loaded: usize,
    /// Chunks that are wanted but not yet handed over.
    pub pending: usize,
    /// Bytes that count against the memory budget, spare buffers included.
    pub bytes: usize,
    /// The most that `bytes` has been.
    pub peak_bytes: usize,
    /// Bytes that the chunks now wanted come to.
    pub wanted_bytes: usize,
    /// Chunks built so far.
    pub built: u64,
    /// Chunks so far that were no longer wanted before their build began.
    pub cancelled: u64,
    /// Chunks so far that were built, and given up without ever being shown.
    pub wasted: u64,
    /// Builds that have failed so far.
    pub failed: u64,
}
