//! The forest of chunks that the planner knows of, in one slab so that change allocates nothing.

use std::num::NonZeroU32;
use std::ops::{Index, IndexMut};

use crate::stream::lod::ANY_HEIGHT;
use crate::stream::{Chunk, ChunkId, ChunkKey, ChunkPlan};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::stream) struct NodeId(NonZeroU32);

impl NodeId {
    #[inline]
    fn index(self) -> usize {
        self.0.get() as usize - 1
    }
}

/// How far the next chunk of a node has come.
#[derive(Default)]
pub(super) enum Work {
    #[default]
    None,
    /// Waiting for room in the memory budget.
    Needed,
    /// In the queue, or being built.
    Ordered,
    /// Waiting for room in the load budget, with the parent's split that its morph is fitted to.
    Built(Chunk, Option<f32>),
    GivenUp,
}

/// A chunk that the host has.
#[derive(Clone, Copy)]
pub(super) struct Loaded {
    pub id: ChunkId,
    pub bytes: usize,
    pub was_shown: bool,
}

/// What the viewers want of a node.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Demand {
    /// Nothing: a root just out of view.
    Dormant,
    /// Its own chunk.
    Chunk,
    /// Its children, but memory is short.
    Denied,
    /// Its children, which exist a while before and after.
    Children,
}

/// What is drawn for a node.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Display {
    Hidden,
    Shown,
    /// Its children stand in for it, and it and they are known to be loaded.
    Split,
    /// Its children stand in for it, but one of those chunks may be missing.
    SplitUnchecked,
}

/// What the revision under way does to a node.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Change {
    None,
    Altered,
    /// Altered, and the revision waits for its chunk.
    Awaited,
}

/// Which sources have a root, during a revision.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Presence {
    Both,
    OnlyNew,
    OnlyOld,
}

/// What a pass reads of a node that it skips. Kept apart, four siblings share a cache line.
#[derive(Clone, Copy)]
pub(super) struct Links {
    /// The odometer reading up to which no decision at or below it can change.
    pub due: f64,
    pub first_child: Option<NodeId>,
    pub next_sibling: Option<NodeId>,
}

/// In this order, so that a decision reads one cache line.
#[repr(C, align(64))]
pub(super) struct Node {
    /// Like [`Links::due`], for itself alone.
    pub own_due: f64,
    /// The greater of the planned and the built split distance; 0 until it is built.
    pub split_distance: f64,
    /// Its lowest and highest Y, once it is built.
    pub heights: [f32; 2],
    pub parent: Option<NodeId>,
    pub demand: Demand,
    pub display: Display,
    /// What is shown of it or below it may have to change.
    pub is_dirty: bool,
    /// Its children belong to the old source, and go when the revision swaps.
    pub is_frozen: bool,
    pub plan: ChunkPlan,
    /// The split distance that its build found, once that has ended.
    pub built_split: Option<f32>,
    pub change: Change,
    pub presence: Presence,
    pub depth: u8,
    pub failures: u8,
    pub key: ChunkKey,
    pub work: Work,
    /// Names the request that `work` is about; 0 if there is none.
    pub serial: u64,
    pub loaded: Option<Loaded>,
    /// What replaces `loaded` when the revision swaps.
    pub successor: Option<Loaded>,
    /// Its share of the wanted bytes.
    pub charge: usize,
}

impl Node {
    pub fn is_active(&self) -> bool {
        self.demand != Demand::Dormant
    }

    pub fn is_called(&self) -> bool {
        self.demand == Demand::Children
    }

    pub fn is_split(&self) -> bool {
        matches!(self.display, Display::Split | Display::SplitUnchecked)
    }

    pub fn is_changed(&self) -> bool {
        self.change != Change::None
    }

    pub fn set_built_split(&mut self, built_split: Option<f32>) {
        self.built_split = built_split;
        self.split_distance =
            built_split.map_or(0.0, |built| self.plan.split_distance.max(built.into()));
    }

    /// Leaves it with no children, for a source that fails to plan them.
    pub fn forbid_split(&mut self) {
        self.plan.split_distance = 0.0;
        self.set_built_split(self.built_split.and(Some(0.0)));
    }
}

#[derive(Default)]
pub(super) struct Tree {
    nodes: Vec<Node>,
    links: Vec<Links>,
    /// The free nodes, chained by `next_sibling`.
    first_free: Option<NodeId>,
}

impl Tree {
    pub fn insert(&mut self, key: ChunkKey, plan: ChunkPlan, parent: Option<NodeId>) -> NodeId {
        let node = Node {
            own_due: f64::INFINITY,
            split_distance: 0.0,
            heights: ANY_HEIGHT.map(|height| height as f32),
            parent,
            demand: Demand::Dormant,
            display: Display::Hidden,
            is_dirty: false,
            is_frozen: false,
            built_split: None,
            change: Change::None,
            presence: Presence::Both,
            depth: parent.map_or(0, |parent| self[parent].depth + 1),
            failures: 0,
            plan,
            key,
            work: Work::None,
            serial: 0,
            loaded: None,
            successor: None,
            charge: 0,
        };
        let last = NodeId(NonZeroU32::MIN.saturating_add(self.nodes.len() as u32));
        let id = self.first_free.unwrap_or(last);
        let next_sibling = parent.and_then(|parent| self.links_mut(parent).first_child.replace(id));
        let due = if parent.is_some() { f64::INFINITY } else { f64::NEG_INFINITY };
        let links = Links { due, first_child: None, next_sibling };
        if self.first_free.is_some() {
            self.first_free = std::mem::replace(self.links_mut(id), links).next_sibling;
            self[id] = node;
        } else {
            self.links.push(links);
            self.nodes.push(node);
        }
        id
    }

    /// Frees a node that nothing links to and that holds nothing.
    pub fn remove(&mut self, id: NodeId) {
        self[id].is_dirty = false;
        self.links_mut(id).next_sibling = self.first_free.replace(id);
    }

    #[inline]
    pub fn links(&self, id: NodeId) -> &Links {
        &self.links[id.index()]
    }

    #[inline]
    pub fn links_mut(&mut self, id: NodeId) -> &mut Links {
        &mut self.links[id.index()]
    }

    /// The children, last listed first.
    pub fn children(&self, id: NodeId) -> impl Iterator<Item = NodeId> {
        std::iter::successors(self.links(id).first_child, |&child| self.links(child).next_sibling)
    }
}

impl Index<NodeId> for Tree {
    type Output = Node;

    #[inline]
    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id.index()]
    }
}

impl IndexMut<NodeId> for Tree {
    #[inline]
    fn index_mut(&mut self, id: NodeId) -> &mut Node {
        &mut self.nodes[id.index()]
    }
}
