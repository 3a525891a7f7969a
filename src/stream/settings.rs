//! What a streamer may spend, and how far it looks.

use std::time::Duration;

use crate::error::{Result, check_range};

/// The longest view, in metres.
pub(super) const MAX_VIEW: f64 = 1e6;

/// The settings of a [`Streamer`](super::Streamer). Start from `default()` and change fields.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct StreamSettings {
    /// Metres to the horizon for a viewer with no range of its own, 1 to 10⁶; 16,000 by default.
    pub view_distance: f64,
    /// Multiplies the distances at which chunks split, 0.1 to 8; 1 by default. Memory rises and
    /// falls with it. Below 1 the mesh misses its stated accuracy, and swaps may show.
    pub detail: f64,
    /// Seconds of travel to load ahead, 0 to 10; 0.1 by default. Too low: detail arrives late at
    /// speed. Too high: chunks are built for turns that are never taken.
    pub look_ahead: f64,
    /// Threads that build chunks, 0 to 256; by default one less than the cores, from 2 to 8.
    /// With 0, `update` builds them itself.
    pub workers: usize,
    /// With no workers, the time after which one update starts no more chunks; 2 ms by default.
    /// It always builds one.
    pub build_budget: Duration,
    /// Bytes that one update may hand over; 16 MiB by default. It always hands over one chunk.
    /// Too high: uploads cause a hitch after a teleport. Too low: detail arrives late.
    pub load_budget: usize,
    /// Chunks that one update may unload; 1,024 by default. It always unloads one. Too low: unused
    /// chunks crowd the memory budget.
    pub unload_budget: usize,
    /// The most bytes in chunks that are loaded, being built, or kept for reuse; at least 1,024,
    /// and 128 MiB by default. When it is short, detail coarsens.
    pub memory_budget: usize,
    /// Whether chunks that are built from now on come in their compact form, which is about 0.4 of
    /// the bytes; false by default. The ground is then a chunk's
    /// [`compact_mesh`](super::ChunkData::compact_mesh), and not among its meshes.
    pub compact: bool,
}

impl Default for StreamSettings {
    fn default() -> Self {
        let cores = std::thread::available_parallelism().map_or(2, usize::from);
        Self {
            view_distance: 16_000.0,
            detail: 1.0,
            look_ahead: 0.1,
            workers: (cores - 1).clamp(2, 8),
            build_budget: Duration::from_millis(2),
            load_budget: 16 << 20,
            unload_budget: 1024,
            memory_budget: 128 << 20,
            compact: false,
        }
    }
}

impl StreamSettings {
    pub(super) fn checked(self) -> Result<Self> {
        check_range("view_distance", self.view_distance, 1.0..=MAX_VIEW)?;
        check_range("detail", self.detail, 0.1..=8.0)?;
        check_range("look_ahead", self.look_ahead, 0.0..=10.0)?;
        check_range("workers", self.workers, 0..=256)?;
        check_range("memory_budget", self.memory_budget, 1024..=usize::MAX)?;
        Ok(self)
    }
}
