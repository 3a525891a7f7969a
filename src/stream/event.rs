//! What a streamer tells its host.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::{Chunk, ChunkId, ChunkKey};
use crate::error::Error;

/// The most failures that are kept for a host that does not read them.
const MAX_UNREAD_FAILURES: usize = 4096;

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
/// Any that you leave unread, as with `?` in the loop, come first in the next update, less those
/// that cancel out by then.
#[derive(Debug)]
#[must_use = "these events are the only way to get the chunks"]
pub struct Events<'a>(pub(super) &'a mut VecDeque<Event>);

impl Iterator for Events<'_> {
    type Item = Event;

    #[inline]
    fn next(&mut self) -> Option<Event> {
        self.0.pop_front()
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.0.len(), Some(self.0.len()))
    }
}

impl ExactSizeIterator for Events<'_> {}

impl Drop for Events<'_> {
    /// Leaves only the net change, so that a host that never reads does not fill the memory.
    fn drop(&mut self) {
        // For each chunk: its loads and unloads, and its shows and hides.
        let mut counts = FxHashMap::<ChunkId, [usize; 2]>::default();
        let column = |event: &Event| match event {
            Event::Load(chunk) => Some((chunk.id(), 0)),
            Event::Unload(id) => Some((*id, 0)),
            Event::Show(id) | Event::Hide(id) => Some((*id, 1)),
            Event::Failed { .. } => None,
        };
        for (id, column) in self.0.iter().filter_map(column) {
            counts.entry(id).or_default()[column] += 1;
        }
        let mut failures = 0;
        self.0.retain(|event| {
            let Some((id, column)) = column(event) else {
                failures += 1;
                return failures <= MAX_UNREAD_FAILURES;
            };
            let [transfers, toggles] = counts.entry(id).or_default();
            // Of an odd number of shows and hides, the first says it all.
            *transfers < 2 && (column == 0 || std::mem::take(toggles) % 2 == 1)
        });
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
    /// Chunks that stay coarse only because memory is short.
    /// [`Streamer::lod`](super::Streamer::lod) says what each viewer has given up.
    pub coarsened: usize,
}
