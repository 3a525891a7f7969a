//! The events: loads and unloads within their budgets, and shows and hides that keep each point
//! covered exactly once.

use super::Planner;
use super::tree::{Loaded, NodeId, Work};
use crate::stream::{ChunkId, Event};

impl Planner {
    pub(super) fn load(&mut self, budget: usize) {
        let mut built = std::mem::take(&mut self.built);
        self.rank(&mut built);
        let mut spent = None;
        while let Some(job) =
            built.pop_if(|job| spent.is_none_or(|so_far| so_far + job.bytes <= budget))
        {
            spent = Some(spent.unwrap_or(0) + job.bytes);
            let (node, id) = (job.ticket.node, ChunkId(job.ticket.serial));
            let chunk = self.conclude(node).map(|chunk| chunk.labelled(id, &self.tree[node].plan));
            self.events.extend(chunk.map(Event::Load));
            self.stats.loaded += 1;
            self.receive(node, Loaded { id, bytes: job.bytes, was_shown: false });
        }
        self.built = built;
    }

    pub(super) fn unload(&mut self, budget: usize) {
        for loaded in self.unloads.drain(..budget.max(1).min(self.unloads.len())) {
            self.events.push_back(Event::Unload(loaded.id));
            self.memory.held -= loaded.bytes;
            self.stats.loaded -= 1;
            self.stats.wasted += u64::from(!loaded.was_shown);
        }
    }

    pub(super) fn mark_dirty(&mut self, mut id: NodeId) {
        while let Some(parent) = self.tree[id].parent {
            self.tree[id].is.dirty = true;
            id = parent;
        }
        if !std::mem::replace(&mut self.tree[id].is.dirty, true) {
            self.dirty_roots.push(id);
        }
    }

    pub(super) fn present_all(&mut self) {
        while let Some(root) = self.dirty_roots.pop() {
            // It may have been freed since, and even be in use as another node.
            let node = &mut self.tree[root];
            if node.parent.is_none() && std::mem::take(&mut node.is.dirty) && !node.is.arriving {
                self.present(root);
            }
        }
    }

    /// Shows a node that no ancestor stands in for, or its children in its place.
    fn present(&mut self, id: NodeId) {
        let node = &self.tree[id];
        let was_open = node.is.open;
        let can_open = match node.loaded {
            _ if was_open && node.is.whole => true,
            // Opening during a revision could put new chunks beside old ones.
            Some(_) => {
                (was_open || !node.is.changed)
                    && self.tree.children(id).all(|child| self.tree[child].loaded.is_some())
            }
            // Nothing coarser covers for it, so any child is better than none.
            None => matches!(node.work, Work::GivenUp),
        };
        let opens = can_open && node.is.called && self.tree.links(id).first_child.is_some();
        self.tree[id].is.whole = opens && (was_open && node.is.whole || node.loaded.is_some());
        if !opens {
            self.close(id);
            return self.set_shown(id, true);
        }
        self.set_shown(id, false);
        self.tree[id].is.open = true;
        self.each_child(id, |planner, child| {
            if std::mem::take(&mut planner.tree[child].is.dirty) || !was_open {
                planner.present(child);
            }
        });
    }

    /// Hides everything below a node.
    fn close(&mut self, id: NodeId) {
        if std::mem::take(&mut self.tree[id].is.open) {
            self.each_child(id, |planner, child| {
                planner.close(child);
                planner.set_shown(child, false);
            });
        }
    }

    pub(super) fn set_shown(&mut self, id: NodeId, is_shown: bool) {
        let node = &mut self.tree[id];
        if node.is.shown == is_shown {
            return;
        }
        let Some(loaded) = &mut node.loaded else { return };
        (node.is.shown, loaded.was_shown) = (is_shown, true);
        if is_shown {
            self.events.push_back(Event::Show(loaded.id));
            self.stats.shown += 1;
        } else {
            self.events.push_back(Event::Hide(loaded.id));
            self.stats.shown -= 1;
        }
    }
}
