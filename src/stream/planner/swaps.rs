//! The events: loads and unloads within their budgets, and shows and hides that keep each point
//! covered exactly once.

use super::Planner;
use super::tree::{Change, Display, Loaded, NodeId, Presence, Work};
use crate::stream::{ChunkId, Event};

impl Planner {
    /// Says whether it handed anything over.
    pub(super) fn load(&mut self, budget: usize) -> bool {
        let mut built = std::mem::take(&mut self.built);
        if built.iter().map(|request| request.bytes).sum::<usize>() > budget {
            self.rank(&mut built);
            built.reverse();
        }
        let (mut spent, mut is_full) = (None, false);
        built.retain(|request| {
            let node = request.ticket.node;
            if !self.is_current(request.ticket) {
                return false;
            }
            is_full |= spent.is_some_and(|so_far| so_far + request.bytes > budget);
            let parent = self.tree[node].parent.map(|parent| &self.tree[parent]);
            // Its morph range depends on what its parent's new build finds.
            let is_early = parent.is_some_and(|parent| {
                parent.change == Change::Awaited && !matches!(parent.work, Work::Built(..))
            });
            if is_full || is_early {
                return true;
            }
            spent = Some(spent.unwrap_or(0) + request.bytes);
            let (id, parent_split) = (ChunkId(request.ticket.serial), self.parent_split(node));
            if let Work::Built(chunk, fitted_to) = &mut self.tree[node].work {
                chunk.id = id;
                if *fitted_to != parent_split {
                    chunk.fit_morph(parent_split);
                }
            }
            let chunk = self.conclude(node);
            self.events.extend(chunk.map(Event::Load));
            self.stats.loaded += 1;
            self.receive(node, Loaded { id, bytes: request.bytes, was_shown: false });
            false
        });
        self.built = built;
        spent.is_some()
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
            self.tree[id].is_dirty = true;
            id = parent;
        }
        if !std::mem::replace(&mut self.tree[id].is_dirty, true) {
            self.dirty_roots.push(id);
        }
    }

    pub(super) fn present_all(&mut self) {
        while let Some(root) = self.dirty_roots.pop() {
            // It may have been freed since, and even be in use as another node.
            let node = &mut self.tree[root];
            if node.parent.is_none()
                && std::mem::take(&mut node.is_dirty)
                && node.presence != Presence::OnlyNew
            {
                self.present(root);
            }
        }
    }

    /// Shows a node that no ancestor stands in for, or its children in its place.
    fn present(&mut self, id: NodeId) {
        let node = &self.tree[id];
        let was_split = node.is_split();
        let display = match node.loaded {
            _ if !node.is_called() || self.tree.links(id).first_child.is_none() => Display::Shown,
            _ if node.display == Display::Split => Display::Split,
            // Splitting during a revision could put new chunks beside old ones.
            Some(_)
                if (was_split || !node.is_changed())
                    && self.tree.children(id).all(|child| self.tree[child].loaded.is_some()) =>
            {
                Display::Split
            }
            // Nothing coarser covers for it, so any child is better than none.
            None if matches!(node.work, Work::GivenUp) => Display::SplitUnchecked,
            _ => Display::Shown,
        };
        if display == Display::Shown {
            self.merge(id);
            return self.set_shown(id, true);
        }
        self.set_shown(id, false);
        self.tree[id].display = display;
        self.each_child(id, |planner, child| {
            if std::mem::take(&mut planner.tree[child].is_dirty) || !was_split {
                planner.present(child);
            }
        });
    }

    /// Hides everything below a node.
    fn merge(&mut self, id: NodeId) {
        if self.tree[id].is_split() {
            self.tree[id].display = Display::Hidden;
            self.each_child(id, |planner, child| {
                planner.merge(child);
                planner.set_shown(child, false);
            });
        }
    }

    pub(super) fn set_shown(&mut self, id: NodeId, is_shown: bool) {
        let node = &mut self.tree[id];
        if (node.display == Display::Shown) == is_shown {
            return;
        }
        let Some(loaded) = &mut node.loaded else { return };
        node.display = if is_shown { Display::Shown } else { Display::Hidden };
        loaded.was_shown = true;
        if is_shown {
            self.events.push_back(Event::Show(loaded.id));
            self.stats.shown += 1;
        } else {
            self.events.push_back(Event::Hide(loaded.id));
            self.stats.shown -= 1;
        }
    }
}
