//! The streaming policy: a state machine with no threads, clock or GL.
//!
//! An update is [`Planner::look`], then [`Planner::swap`]. [`Planner::order`] gives out jobs, and
//! [`Planner::finish`] takes their results, at any time and in any order. Every ancestor of a shown chunk stays
//! loaded, so coarsening never waits for a build.

mod jobs;
mod memory;
mod prefetch;
mod progress;
mod rank;
mod revision;
mod roots;
mod swaps;
#[cfg(test)]
mod tests;
mod tree;
mod wants;

use std::collections::VecDeque;
use std::sync::Arc;

use rustc_hash::FxHashMap;

pub(super) use jobs::{Built, Job};
use jobs::{Request, Ticket};
use memory::Memory;
use revision::Revision;
use roots::Listing;
use tree::{Loaded, NodeId, Tree};

use super::viewer::Gaze;
use super::{ChunkKey, ChunkPlan, ChunkSource, Event, StreamSettings, StreamStats};
use crate::error::{Error, Result, catch_panic, check_range};

/// What a panic while planning or building is blamed on.
pub(super) const CULPRIT: &str = "the chunk source";

pub(super) struct Planner {
    pub source: Arc<dyn ChunkSource>,
    pub settings: StreamSettings,
    pub events: VecDeque<Event>,
    pub stats: StreamStats,

    pub gazes: Vec<Gaze>,
    /// Metres: the sum, over updates, of the most that any viewer changed.
    odometer: f64,
    /// Whether the next pass must decide on every node afresh.
    is_all_due: bool,
    has_bad_viewer: bool,

    tree: Tree,
    roots: Vec<NodeId>,
    root_of_key: FxHashMap<ChunkKey, NodeId>,
    /// The least `due` of any root.
    roots_due: f64,
    /// Where each viewer's roots were last listed. Clearing it has them listed again.
    listings: Vec<Listing>,
    dirty_roots: Vec<NodeId>,

    /// Requests that wait for the memory budget, and for the load budget. Some may be void by now.
    needed: Vec<Request>,
    built: Vec<Request>,
    /// Requests that a worker may have prefetched.
    prefetchable: FxHashMap<ChunkKey, Ticket>,
    unloads: VecDeque<Loaded>,
    last_serial: u64,

    memory: Memory,
    revision: Option<Revision>,
    next_source: Option<Arc<dyn ChunkSource>>,
    /// Room for the source's lists.
    keys: Vec<ChunkKey>,
    #[cfg(test)]
    decisions: usize,
}

impl Planner {
    pub fn new(source: Arc<dyn ChunkSource>, settings: StreamSettings) -> Self {
        Self {
            source,
            settings,
            events: VecDeque::new(),
            stats: StreamStats::default(),
            gazes: Vec::new(),
            odometer: 0.0,
            is_all_due: true,
            has_bad_viewer: false,
            tree: Tree::default(),
            roots: Vec::new(),
            root_of_key: FxHashMap::default(),
            roots_due: f64::INFINITY,
            listings: Vec::new(),
            dirty_roots: Vec::new(),
            needed: Vec::new(),
            built: Vec::new(),
            prefetchable: FxHashMap::default(),
            unloads: VecDeque::new(),
            last_serial: 0,
            memory: Memory::default(),
            revision: None,
            next_source: None,
            keys: Vec::new(),
            #[cfg(test)]
            decisions: 0,
        }
    }

    pub fn set_settings(&mut self, settings: StreamSettings) {
        if (settings.detail, settings.memory_budget)
            != (self.settings.detail, self.settings.memory_budget)
        {
            self.is_all_due = true;
            self.memory.forget_shortage();
        }
        self.settings = settings;
    }

    /// Hands over, shows, hides and unloads chunks, within budgets of bytes and of chunks. Says
    /// whether it handed any over.
    pub fn swap(&mut self, load_budget: usize, unload_budget: usize) -> bool {
        self.grow();
        self.want();
        let has_loaded = self.load(load_budget);
        self.commit_if_ready();
        // Before the next revision, or constant edits would keep chunks from ever splitting.
        self.present_all();
        if self.begin_revision() {
            self.commit_if_ready();
            self.present_all();
        }
        self.unload(unload_budget);
        has_loaded
    }

    /// Has the host drop everything, and starts over.
    pub fn reload_all(&mut self) {
        self.retain_roots(|_, _| false);
        self.unload(usize::MAX);
        self.listings.clear();
    }

    fn fail(&mut self, key: Option<ChunkKey>, error: Error) {
        let error = key.into_iter().fold(error, Error::context);
        self.events.push_back(Event::Failed { key, error });
    }

    fn plan(&self, key: ChunkKey) -> Result<ChunkPlan> {
        checked_plan(&*self.source, key, self.settings.compact)
    }

    /// Calls `visit` for each child. It may free that child.
    fn each_child(&mut self, id: NodeId, mut visit: impl FnMut(&mut Self, NodeId)) {
        let mut next = self.tree.links(id).first_child;
        while let Some(child) = next {
            next = self.tree.links(child).next_sibling;
            visit(self, child);
        }
    }

    fn is_current(&self, ticket: Ticket) -> bool {
        self.tree[ticket.node].serial == ticket.serial
    }
}

/// Asks the source for a plan, and checks it.
fn checked_plan(source: &dyn ChunkSource, key: ChunkKey, is_compact: bool) -> Result<ChunkPlan> {
    let mut plan = catch_panic(CULPRIT, || Ok(source.plan(key)))?;
    for side in plan.footprint.size() {
        check_range("footprint", side, 0.0..=f64::MAX)?;
    }
    check_range("bytes", plan.bytes, 0..=u32::MAX as usize)?;
    check_range("split_distance", plan.split_distance, 0.0..=f64::INFINITY)?;
    check_range("visible_distance", plan.visible_distance, 0.0..=f64::INFINITY)?;
    if is_compact {
        plan.bytes = plan.bytes.saturating_sub(plan.compact_saving as usize);
    }
    Ok(plan)
}
