//! A change of source. The chunks that differ are rebuilt behind the old ones, and swap together.
//!
//! One revision runs at a time, and the newest source waits for it to end. Restarting instead would
//! never finish under constant edits.

use std::sync::Arc;

use super::Planner;
use super::tree::{Change, Display, Loaded, NodeId, Presence, Work};
use crate::stream::ChunkSource;

pub(super) struct Revision {
    /// The nodes whose chunk it waits for.
    awaited: usize,
    /// Whether it is being drawn up. What is requested later is not waited for, or it would chase a
    /// moving viewer.
    is_enlisting: bool,
}

impl Planner {
    pub fn set_source(&mut self, source: Arc<dyn ChunkSource>) {
        self.next_source = Some(source);
    }

    pub fn is_revising(&self) -> bool {
        self.revision.is_some()
    }

    pub(super) fn is_enlisting(&self) -> bool {
        self.revision.as_ref().is_some_and(|revision| revision.is_enlisting)
    }

    pub(super) fn set_awaited(&mut self, id: NodeId, is_awaited: bool) {
        let Some(revision) = &mut self.revision else { return };
        let change = &mut self.tree[id].change;
        let was_awaited = *change == Change::Awaited;
        if is_awaited != was_awaited {
            *change = if is_awaited { Change::Awaited } else { Change::Altered };
            revision.awaited =
                revision.awaited + usize::from(is_awaited) - usize::from(was_awaited);
        }
    }

    /// Records that the host now has a node's newest chunk.
    pub(super) fn receive(&mut self, id: NodeId, loaded: Loaded) {
        let node = &mut self.tree[id];
        if node.loaded.is_some() && node.is_changed() {
            self.unloads.extend(node.successor.replace(loaded));
        } else {
            self.replace(id, Some(loaded));
        }
        self.recharge(id);
    }

    fn replace(&mut self, id: NodeId, loaded: Option<Loaded>) {
        self.set_shown(id, false);
        self.unloads.extend(std::mem::replace(&mut self.tree[id].loaded, loaded));
        let parent = self.tree[id].parent;
        for id in parent.into_iter().chain([id]) {
            if self.tree[id].is_split() {
                self.tree[id].display = Display::SplitUnchecked;
            }
        }
        // What is loaded ahead changes nothing that is shown until its parent is called.
        if parent.is_none_or(|parent| self.tree[parent].is_called()) {
            self.mark_dirty(id);
        }
    }

    /// Takes up the waiting source, if there is one and no revision is under way.
    pub(super) fn begin_revision(&mut self) -> bool {
        let Some(source) = self.next_source.take_if(|_| self.revision.is_none()) else {
            return false;
        };
        self.source = source;
        self.revision = Some(Revision { awaited: 0, is_enlisting: true });
        self.roots.iter().for_each(|&root| self.tree[root].presence = Presence::OnlyOld);
        self.listings.clear();
        self.list_roots();
        self.retain_roots(|planner, root| {
            let presence = planner.tree[root].presence;
            match presence {
                Presence::Both => planner.revise(root),
                Presence::OnlyNew => {}
                Presence::OnlyOld => {
                    planner.withdraw(root);
                    planner.freeze(root);
                }
            }
            planner.tree[root].is_active() || presence != Presence::OnlyOld
        });
        self.roots_due = f64::NEG_INFINITY;
        self.want();
        self.revision.iter_mut().for_each(|revision| revision.is_enlisting = false);
        true
    }

    fn revise(&mut self, id: NodeId) {
        let (key, old) = (self.tree[id].key, self.tree[id].plan);
        let plan = self.plan(key);
        if plan.as_ref().is_ok_and(|plan| plan.revision == old.revision) {
            return;
        }
        let node = &mut self.tree[id];
        (node.change, node.failures) = (Change::Altered, 0);
        node.own_due = f64::NEG_INFINITY;
        match plan {
            Ok(plan) => {
                node.plan = plan;
                node.set_built_split(node.built_split);
            }
            Err(error) => {
                node.forbid_split();
                self.fail(Some(key), error);
            }
        }
        self.tree.links_mut(id).due = f64::NEG_INFINITY;
        if self.tree[id].is_active() {
            self.request(id);
        }
        if self.tree.links(id).first_child.is_none() || self.has_same_children(id) {
            self.each_child(id, Self::revise);
        } else {
            self.freeze(id);
        }
    }

    fn has_same_children(&mut self, id: NodeId) -> bool {
        self.tree[id].split_distance > 0.0
            && self.list_children(id).is_ok()
            && self
                .tree
                .children(id)
                .map(|child| self.tree[child].key)
                .eq(self.keys.drain(..).rev())
    }

    /// Leaves what is below a node as it is until the swap: the new source cannot build it.
    fn freeze(&mut self, id: NodeId) {
        self.tree[id].is_frozen = true;
        self.each_child(id, |planner, child| {
            planner.withdraw(child);
            planner.freeze(child);
        });
    }

    pub(super) fn commit_if_ready(&mut self) {
        if self.revision.as_ref().is_some_and(|revision| revision.awaited == 0) {
            self.commit();
        }
    }

    /// Swaps in what the revision has. Where a chunk is missing, the coarser one takes over.
    pub fn commit(&mut self) {
        let known = self.roots.len();
        self.retain_roots(|planner, root| {
            let presence = std::mem::replace(&mut planner.tree[root].presence, Presence::Both);
            planner.commit_below(root);
            presence != Presence::OnlyOld
        });
        if self.roots.len() != known {
            self.listings.clear();
        }
        self.revision = None;
    }

    fn commit_below(&mut self, id: NodeId) {
        if !self.tree[id].is_changed() {
            return;
        }
        self.set_awaited(id, false);
        let node = &mut self.tree[id];
        node.change = Change::None;
        let is_stale = node.loaded.is_some() && !matches!(node.work, Work::None);
        // A root has nothing coarser, and a stale one is better than a hole.
        if node.successor.is_some() || is_stale && node.parent.is_some() {
            let successor = node.successor.take();
            self.replace(id, successor);
        }
        if std::mem::take(&mut self.tree[id].is_frozen) {
            self.collapse(id);
            self.is_all_due = true;
        }
        self.recharge(id);
        self.mark_dirty(id);
        self.each_child(id, Self::commit_below);
    }
}
