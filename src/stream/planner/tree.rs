//! The forest of chunks that the planner knows of, in one slab so that change allocates nothing.

use std::num::NonZeroU32;
use std::ops::{Index, IndexMut};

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
    /// Waiting for room in the load budget.
    Built(Chunk),
    GivenUp,
}

/// A chunk that the host has.
#[derive(Clone, Copy)]
pub(super) struct Loaded {
    pub id: ChunkId,
    pub bytes: usize,
    pub was_shown: bool,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Flags {
    /// Its chunk is wanted. Only a root can exist without that, just out of view.
    pub active: bool,
    /// A viewer is near enough for its children to be shown. They exist a while before and after.
    pub called: bool,
    /// Its children stand in for it.
    pub open: bool,
    /// While it is open: it and all its children are known to be loaded.
    pub whole: bool,
    pub shown: bool,
    /// What is shown of it or below it may have to change.
    pub dirty: bool,
    /// The revision under way alters it.
    pub changed: bool,
    /// The revision waits for its chunk.
    pub awaited: bool,
    /// Its children belong to the old source, and go when the revision swaps.
    pub frozen: bool,
    /// A root that only the new source has.
    pub arriving: bool,
    /// A root that only the old source has.
    pub leaving: bool,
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
    pub parent: Option<NodeId>,
    pub is: Flags,
    pub depth: u8,
    pub plan: ChunkPlan,
    pub key: ChunkKey,
    pub failures: u8,
    pub work: Work,
    /// Names the request that `work` is about; 0 if there is none.
    pub serial: u64,
    pub loaded: Option<Loaded>,
    /// What replaces `loaded` when the revision swaps.
    pub successor: Option<Loaded>,
    /// Its share of the wanted bytes.
    pub charge: usize,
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
            own_due: f64::NEG_INFINITY,
            parent,
            is: Flags::default(),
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
        let links = Links { due: f64::NEG_INFINITY, first_child: None, next_sibling };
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
        self[id].is = Flags::default();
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
