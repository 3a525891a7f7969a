//! Which chunks the viewers want.
//!
//! A node gets children only once it is built, since the build says how far off they are needed.
//! Each decision records how far the viewers may move before it could change, as a reading of an
//! odometer. A pass visits only the nodes that are due, so its cost follows what changed.

use super::tree::{Change, Demand, Display, NodeId};
use super::{CULPRIT, Planner};
use crate::error::{Result, catch_panic, check_range};
use crate::stream::lod::ANY_HEIGHT;
use crate::stream::viewer::Gaze;
use crate::stream::{ChunkPlan, Surroundings, Viewer};
use crate::surface::Rect;

const MAX_VIEWERS: usize = 4096;
pub(super) const MAX_CHILDREN: usize = 4096;
pub(super) const MAX_DEPTH: u8 = 64;
/// Metres that a viewer may pace to and fro without anything being rebuilt.
pub(super) const PACING: f64 = 24.0;
/// Metres. More would hold memory behind a viewer, and prevent no more thrash.
const MAX_HYSTERESIS: f64 = 80.0;
/// The same for a root, which leaves a hole if it is late.
const MAX_ROOT_HYSTERESIS: f64 = 480.0;
/// Metres after which the odometer starts again, so that it stays precise.
const ODOMETER_LIMIT: f64 = 1e8;

/// Metres from the nearest viewer to each of the borders around a chunk; negative inside.
pub(super) struct Gaps {
    /// The distance itself.
    pub enter: f64,
    /// A little farther, for hysteresis.
    pub stay: f64,
    /// The distance itself, from anywhere on the way ahead.
    pub ahead: f64,
    /// Farther than all those.
    pub keep: f64,
}

impl Gaps {
    const FAR: Self = {
        let far = f64::INFINITY;
        Self { enter: far, stay: far, ahead: far, keep: far }
    };

    /// Around a root, whose `ahead` lies out by half the hysteresis.
    pub fn of_root(gazes: &[Gaze], plan: &ChunkPlan) -> Self {
        gazes.iter().fold(Self::FAR, |least, gaze| {
            let border = plan.visible_distance.min(gaze.range);
            let hysteresis = (border * (Surroundings::KEEP - 1.0)).min(MAX_ROOT_HYSTERESIS);
            let borders = [border, border + hysteresis / 2.0, border + hysteresis];
            least.with(gaze, &plan.footprint, ANY_HEIGHT, borders, 1.0)
        })
    }

    /// Around the distance at which a chunk splits.
    #[inline]
    pub fn of_split(gazes: &[Gaze], area: &Rect, heights: [f32; 2], distance: f64) -> Self {
        gazes.iter().fold(Self::FAR, |least, gaze| match gaze.lod.reach(distance).min(gaze.range) {
            0.0 => least,
            border => {
                let hysteresis = (border * (Surroundings::KEEP - 1.0)).min(MAX_HYSTERESIS);
                let borders = [border, border, border + hysteresis];
                least.with(gaze, area, heights.map(f64::from), borders, gaze.share)
            }
        })
    }

    /// With one more viewer. `share` multiplies its room for moving.
    #[inline]
    fn with(
        self,
        gaze: &Gaze,
        area: &Rect,
        heights: [f64; 2],
        [border, early, late]: [f64; 3],
        share: f64,
    ) -> Self {
        let (away, length) = (gaze.distance(area, heights), gaze.ahead_length * share);
        // Far off, a bound will do.
        let mut ahead = away - length - early;
        if ahead < length && away > early - length && length > 1e-6 {
            ahead = gaze.distance_ahead(area, heights, share).min(away) - early;
        }
        Self {
            enter: self.enter.min(away - border),
            stay: self.stay.min(away - late),
            ahead: self.ahead.min(ahead),
            keep: self.keep.min(away - late - length - PACING * share),
        }
    }
}

/// Whether something is on, given the gaps that turn it on and keep it on, and how many metres
/// that holds for.
pub(super) fn latch(was_on: bool, turn_on: f64, keep_on: f64) -> (bool, f64) {
    let is_on = if was_on { keep_on <= 0.0 } else { turn_on <= 0.0 };
    (is_on, if is_on { -keep_on } else { turn_on })
}

impl Planner {
    /// Takes the viewers' new places, and decides what is wanted.
    pub fn look(&mut self, viewers: &[Viewer]) {
        let outcome = self.move_gazes(viewers);
        if let (Err(error), false) = (&outcome, self.has_bad_viewer) {
            self.fail(None, error.clone());
        }
        self.has_bad_viewer = outcome.is_err();
        self.list_roots();
        self.want();
    }

    fn move_gazes(&mut self, viewers: &[Viewer]) -> Result<()> {
        check_range("viewers", viewers.len(), 0..=MAX_VIEWERS)?;
        let (earlier_count, mut count) = (self.gazes.len(), 0);
        let (mut outcome, mut change) = (Ok(()), 0.0_f64);
        for (index, viewer) in viewers.iter().enumerate() {
            match (viewer.gaze(&self.settings), self.gazes.get_mut(count)) {
                (Ok(gaze), Some(earlier)) => {
                    match gaze.change_from(earlier) {
                        Some(metres) => change = change.max(metres),
                        None => self.is_all_due = true,
                    }
                    *earlier = gaze;
                }
                (Ok(gaze), None) => self.gazes.push(gaze),
                (Err(error), _) => {
                    outcome = outcome.and(Err(error.context(format_args!("viewer {index}"))));
                }
            }
            count = self.gazes.len().min(count + 1);
        }
        self.gazes.truncate(count);
        self.share_memory();
        self.odometer += change;
        if count != earlier_count || self.odometer > ODOMETER_LIMIT {
            (self.odometer, self.is_all_due) = (0.0, true);
            self.listings.clear();
            self.memory.forget_shortage();
        }
        outcome
    }

    /// Reads each node that is due at or below one, so that their cache misses overlap. Between two
    /// updates the workers have had the cache, and a decision is too long to overlap with the next.
    pub(super) fn fetch_due(&self, id: NodeId) {
        std::hint::black_box(self.tree[id].own_due);
        for child in self.tree.children(id) {
            if self.tree.links(child).due < self.odometer {
                self.fetch_due(child);
            }
        }
    }

    /// Decides on what is due at or below an active node.
    pub(super) fn visit(&mut self, id: NodeId) {
        if self.tree[id].is_frozen {
            self.tree.links_mut(id).due = f64::INFINITY;
            return;
        }
        if self.is_all_due || self.tree[id].own_due < self.odometer {
            self.tree[id].own_due = self.odometer + self.decide_split(id);
        }
        let mut due = self.tree[id].own_due;
        self.each_child(id, |planner, child| {
            if planner.is_all_due || planner.tree.links(child).due < planner.odometer {
                planner.visit(child);
            }
            due = due.min(planner.tree.links(child).due);
        });
        self.tree.links_mut(id).due = due;
    }

    /// Takes what a node's build found, and decides on it at once.
    pub(super) fn survey(&mut self, id: NodeId, mut built_split: f32, heights: [f32; 2]) {
        // A child that stays morphs up to the old distance, and would pop at a shorter one.
        let stays = |child| self.tree[child].loaded.is_some() && !self.tree[child].is_changed();
        if let Some(old) = self.tree[id].built_split
            && self.tree.children(id).any(stays)
        {
            built_split = built_split.max(old);
        }
        let node = &mut self.tree[id];
        node.heights = heights;
        node.set_built_split(Some(built_split));
        if !node.is_frozen {
            let due = self.odometer + self.decide_split(id);
            self.set_due(id, due);
        }
    }

    /// Has a pass decide on a node once the odometer is past `due`.
    pub(super) fn set_due(&mut self, id: NodeId, due: f64) {
        self.tree[id].own_due = due;
        let mut next = Some(id);
        while let Some(id) = next.filter(|&id| due < self.tree.links(id).due) {
            self.tree.links_mut(id).due = due;
            next = self.tree[id].parent;
        }
        self.roots_due = self.roots_due.min(due);
    }

    /// Gives the metres that the decision holds for.
    fn decide_split(&mut self, id: NodeId) -> f64 {
        #[cfg(test)]
        {
            self.decisions += 1;
        }
        let node = &self.tree[id];
        let (area, distance) = (&node.plan.footprint, node.split_distance);
        let gaps = Gaps::of_split(&self.gazes, area, node.heights, distance);
        let has_children = self.tree.links(id).first_child.is_some();
        let (is_called, mut holds_for) = latch(node.is_called(), gaps.enter, gaps.stay);
        let (needs_children, needed_for) = latch(has_children, gaps.ahead, gaps.keep);
        let mut demand = if is_called { Demand::Children } else { Demand::Chunk };
        if !is_called && self.memory.squeeze < 1.0 && distance > 0.0 {
            let gaps = self.gazes.iter().map(|gaze| {
                let border = gaze.lod.full_reach(distance).min(gaze.range);
                gaze.distance(area, node.heights.map(f64::from)) - border
            });
            let gap = gaps.fold(f64::INFINITY, f64::min);
            demand = if gap <= 0.0 { Demand::Denied } else { demand };
            holds_for = holds_for.min(gap.abs());
        }
        if is_called != node.is_called() {
            self.mark_dirty(id);
        }
        self.set_demand(id, demand);
        if has_children && !needs_children {
            self.collapse(id);
        } else if needs_children
            && !has_children
            && self.memory.may_grow(&self.settings)
            && let Err(error) = self.expand(id)
        {
            self.collapse(id);
            self.tree[id].forbid_split();
            self.fail(Some(self.tree[id].key), error);
        }
        holds_for.min(needed_for)
    }

    fn set_demand(&mut self, id: NodeId, demand: Demand) {
        let old = std::mem::replace(&mut self.tree[id].demand, demand);
        self.stats.coarsened += usize::from(demand == Demand::Denied);
        self.stats.coarsened -= usize::from(old == Demand::Denied);
    }

    /// Lists a node's children in `keys`.
    pub(super) fn list_children(&mut self, id: NodeId) -> Result<()> {
        self.keys.clear();
        catch_panic(CULPRIT, || {
            self.source.children(self.tree[id].key, &mut self.keys);
            check_range("children", self.keys.len(), 0..=MAX_CHILDREN).map(drop)
        })
    }

    fn expand(&mut self, id: NodeId) -> Result<()> {
        check_range("levels", self.tree[id].depth + 1, 0..=MAX_DEPTH)?;
        self.list_children(id)?;
        // Finer chunks that an edit calls for swap in with it.
        let parent = &self.tree[id];
        let is_awaited =
            parent.change == Change::Awaited || parent.is_changed() && self.is_enlisting();
        for index in 0..self.keys.len() {
            let key = self.keys[index];
            let child = self.tree.insert(key, self.plan(key)?, Some(id));
            self.set_awaited(child, is_awaited);
            self.activate(child);
        }
        Ok(())
    }

    pub(super) fn activate(&mut self, id: NodeId) {
        self.set_demand(id, Demand::Chunk);
        self.request(id);
    }

    /// Gives up everything below a node.
    pub(super) fn collapse(&mut self, id: NodeId) {
        self.drop_children(id);
        self.mark_dirty(id);
    }

    fn drop_children(&mut self, id: NodeId) {
        self.each_child(id, |planner, child| {
            planner.deactivate(child);
            planner.tree.remove(child);
        });
        self.tree.links_mut(id).first_child = None;
        if self.tree[id].is_split() {
            self.tree[id].display = Display::Hidden;
        }
    }

    /// Gives up a node's chunk, and everything below it.
    pub(super) fn deactivate(&mut self, id: NodeId) {
        self.drop_children(id);
        self.withdraw(id);
        self.set_shown(id, false);
        let node = &mut self.tree[id];
        self.unloads.extend(node.loaded.take().into_iter().chain(node.successor.take()));
        node.failures = 0;
        node.set_built_split(None);
        self.set_demand(id, Demand::Dormant);
        self.recharge(id);
    }
}
