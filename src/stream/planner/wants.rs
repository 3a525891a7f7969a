//! Which chunks the viewers want.
//!
//! Each decision records how far the viewers may move before it could change, as a reading of an
//! odometer. A pass visits only the nodes that are due, so its cost follows what changed.

use super::tree::NodeId;
use super::{CULPRIT, Planner};
use crate::error::{Result, catch_panic, check_range};
use crate::stream::viewer::Gaze;
use crate::stream::{Surroundings, Viewer};
use crate::surface::Rect;

const MAX_VIEWERS: usize = 4096;
const MAX_CHILDREN: usize = 4096;
const MAX_DEPTH: u8 = 64;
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

    /// For a root, `ahead` lies out by half the hysteresis. `share` multiplies the room for moving.
    #[inline]
    pub fn new(gazes: &[Gaze], area: &Rect, distance: f64, is_root: bool, share: f64) -> Self {
        let most = if is_root { MAX_ROOT_HYSTERESIS } else { MAX_HYSTERESIS };
        gazes.iter().fold(Self::FAR, |least, gaze| {
            let (away, border) = (area.distance(gaze.at), distance.min(gaze.range));
            let hysteresis = (border * (Surroundings::KEEP - 1.0)).min(most);
            let (stay, length) = (away - border - hysteresis, gaze.ahead_length * share);
            let early = if is_root { border + hysteresis / 2.0 } else { border };
            // Far off, a bound will do.
            let mut ahead = away - length - early;
            if ahead < length && length > 1e-6 {
                ahead = gaze.distance_ahead(area, share).min(away) - early;
            }
            Self {
                enter: least.enter.min(away - border),
                stay: least.stay.min(stay),
                ahead: least.ahead.min(ahead),
                keep: least.keep.min(stay - length - PACING * share),
            }
        })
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
                    change = change.max(gaze.change_from(earlier));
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
        self.odometer += change;
        if count != earlier_count || self.odometer > ODOMETER_LIMIT {
            (self.odometer, self.is_all_due) = (0.0, true);
            self.listings.clear();
            self.memory.forget_shortage();
        }
        outcome
    }

    /// Decides on what is due at or below an active node.
    pub(super) fn visit(&mut self, id: NodeId) {
        if self.tree[id].is.frozen {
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

    /// Gives the metres that the decision holds for.
    fn decide_split(&mut self, id: NodeId) -> f64 {
        let node = &self.tree[id];
        let gaps = match self.memory.split_distance(node.plan.split_distance * self.settings.detail)
        {
            0.0 => Gaps::FAR,
            split => {
                Gaps::new(&self.gazes, &node.plan.footprint, split, false, self.memory.squeeze)
            }
        };
        let has_children = self.tree.links(id).first_child.is_some();
        let (is_called, called_for) = latch(node.is.called, gaps.enter, gaps.stay);
        let (needs_children, needed_for) = latch(has_children, gaps.ahead, gaps.keep);
        if is_called != node.is.called {
            self.tree[id].is.called = is_called;
            self.mark_dirty(id);
        }
        if has_children && !needs_children {
            self.collapse(id);
        } else if needs_children
            && !has_children
            && self.memory.may_grow(&self.settings)
            && let Err(error) = self.expand(id)
        {
            self.collapse(id);
            self.tree[id].plan.split_distance = 0.0;
            self.fail(Some(self.tree[id].key), error);
        }
        called_for.min(needed_for)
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
        for index in 0..self.keys.len() {
            let key = self.keys[index];
            let child = self.tree.insert(key, self.plan(key)?, Some(id));
            self.tree[child].is.changed = self.tree[id].is.changed && self.is_enlisting();
            self.activate(child);
        }
        Ok(())
    }

    pub(super) fn activate(&mut self, id: NodeId) {
        self.tree[id].is.active = true;
        self.tree[id].own_due = f64::NEG_INFINITY;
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
        self.tree[id].is.open = false;
    }

    /// Gives up a node's chunk, and everything below it.
    pub(super) fn deactivate(&mut self, id: NodeId) {
        self.drop_children(id);
        self.withdraw(id);
        self.set_shown(id, false);
        let node = &mut self.tree[id];
        self.unloads.extend(node.loaded.take().into_iter().chain(node.successor.take()));
        (node.is.active, node.is.called, node.failures) = (false, false, 0);
        self.recharge(id);
    }
}
