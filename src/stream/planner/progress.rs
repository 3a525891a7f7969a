//! How much of what is wanted is there.

use glam::DVec2;

use super::Planner;
use super::tree::{NodeId, Work};

impl Planner {
    /// Whether further updates with the same viewers would change nothing.
    pub fn is_settled(&self) -> bool {
        let is_idle = self.stats.pending == 0 && self.unloads.is_empty() && !self.is_all_due;
        is_idle && self.revision.is_none() && self.next_source.is_none() && self.growth().is_none()
    }

    /// Whether chunks may be waiting for the load budget.
    pub fn has_built_chunks(&self) -> bool {
        !self.built.is_empty()
    }

    /// The share of the chunks called for within `radius` of `center` that the host has.
    pub fn progress(&self, center: DVec2, radius: f64) -> f64 {
        let is_seen = self.gazes.iter().any(|gaze| gaze.at.distance(center) <= gaze.range);
        if !is_seen || radius.is_nan() {
            return 0.0;
        }
        // Until a new source is taken up, anything may be out of date.
        let mut counts = [0, usize::from(self.next_source.is_some())];
        let is_near = |id| self.tree[id].plan.footprint.distance(center) <= radius.max(0.0);
        for &root in self.roots.iter().filter(|&&root| self.tree[root].is.active && is_near(root)) {
            self.count(root, &is_near, &mut counts);
        }
        let [done, all] = counts;
        if done == all { 1.0 } else { done as f64 / all as f64 }
    }

    pub fn view_progress(&self, viewer: usize) -> f64 {
        self.gazes.get(viewer).map_or(0.0, |gaze| self.progress(gaze.at, gaze.range))
    }

    fn count(&self, id: NodeId, is_near: &impl Fn(NodeId) -> bool, counts: &mut [usize; 2]) {
        let node = &self.tree[id];
        let is_done = matches!(node.work, Work::None | Work::GivenUp);
        counts[0] += usize::from(is_done && !node.is.changed && !node.is.leaving);
        counts[1] += 1;
        if node.is.called && is_near(id) {
            self.tree.children(id).for_each(|child| self.count(child, is_near, counts));
        }
    }
}
