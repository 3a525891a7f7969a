//! The coarsest chunks: listing them around each viewer, and waking those that come into view.

use glam::DVec2;

use super::tree::{Change, NodeId, Presence};
use super::wants::{Gaps, PACING, latch};
use super::{CULPRIT, Planner};
use crate::error::{Result, catch_panic, check_range};
use crate::stream::Surroundings;

/// The most that a source may list around one viewer.
const MAX_ROOTS: usize = 200_000;
/// Metres that a slow viewer moves between listings.
const MARGIN: f64 = 128.0;

#[derive(Clone, Copy)]
pub(super) struct Listing {
    center: DVec2,
    range: f64,
    margin: f64,
}

impl Planner {
    /// Lists the roots around each viewer that has outrun its last listing. Any that is listed
    /// is known to be in the new source.
    pub(super) fn list_roots(&mut self) {
        for index in 0..self.gazes.len() {
            let gaze = self.gazes[index];
            let holds = |listing: &Listing| {
                let needed = gaze.at.distance(listing.center) + gaze.ahead_length + PACING;
                gaze.range <= listing.range && needed <= listing.margin
            };
            if self.listings.get(index).is_some_and(holds) {
                continue;
            }
            let margin = MARGIN + 2.0 * gaze.ahead_length;
            let listing = Listing { center: gaze.at, range: gaze.range, margin };
            self.listings.resize(self.listings.len().max(index + 1), listing);
            self.listings[index] = listing;
            if let Err(error) = self.add_roots(&Surroundings::new(gaze.at, gaze.range, margin)) {
                self.fail(None, error);
            }
        }
    }

    fn add_roots(&mut self, surroundings: &Surroundings) -> Result<()> {
        self.keys.clear();
        catch_panic(CULPRIT, || {
            self.source.roots(surroundings, &mut self.keys);
            check_range("roots", self.keys.len(), 0..=MAX_ROOTS)
        })?;
        let is_revising = self.is_enlisting();
        for index in 0..self.keys.len() {
            let key = self.keys[index];
            if let Some(&root) = self.root_of_key.get(&key) {
                if is_revising && self.tree[root].presence == Presence::OnlyOld {
                    self.tree[root].presence = Presence::Both;
                }
                continue;
            }
            match self.plan(key) {
                Ok(plan) => {
                    let root = self.tree.insert(key, plan, None);
                    if is_revising {
                        let node = &mut self.tree[root];
                        (node.presence, node.change) = (Presence::OnlyNew, Change::Altered);
                    }
                    self.roots.push(root);
                    self.root_of_key.insert(key, root);
                    self.roots_due = f64::NEG_INFINITY;
                }
                Err(error) => self.fail(Some(key), error),
            }
        }
        Ok(())
    }

    /// One pass over everything that is due.
    pub(super) fn visit_roots(&mut self) {
        if !self.is_all_due && self.roots_due >= self.odometer {
            return;
        }
        let margin = self.listings.iter().map(|listing| listing.margin).fold(0.0, f64::max);
        let mut due = f64::INFINITY;
        self.retain_roots(|planner, root| {
            let is_due = planner.is_all_due || planner.tree.links(root).due < planner.odometer;
            let stays = !is_due || planner.visit_root(root, margin);
            due = if stays { due.min(planner.tree.links(root).due) } else { due };
            stays
        });
        (self.roots_due, self.is_all_due) = (due, false);
    }

    /// Says whether the root is still worth knowing of.
    fn visit_root(&mut self, root: NodeId, margin: f64) -> bool {
        let node = &self.tree[root];
        // Early, so that the edge of the view never waits for a build.
        let gaps = Gaps::of_root(&self.gazes, &node.plan);
        let (is_active, mut holds_for) = latch(node.is_active(), gaps.ahead, gaps.keep);
        if is_active {
            if !node.is_active() {
                self.activate(root);
            }
            self.fetch_due(root);
            self.visit(root);
            self.tree.links_mut(root).due =
                self.tree.links(root).due.min(self.odometer + holds_for);
            return true;
        }
        // From this far, no viewer can come near without a new listing.
        let until_forgotten = 2.0 * margin - gaps.stay;
        let stays = until_forgotten > 0.0 && node.presence != Presence::OnlyOld;
        holds_for = holds_for.min(until_forgotten);
        self.deactivate(root);
        self.tree[root].is_frozen = false;
        self.tree.links_mut(root).due = self.odometer + holds_for;
        stays
    }

    /// Gives up and forgets each root for which `keep` says no.
    pub(super) fn retain_roots(&mut self, mut keep: impl FnMut(&mut Self, NodeId) -> bool) {
        let mut roots = std::mem::take(&mut self.roots);
        roots.retain(|&root| {
            let stays = keep(self, root);
            if !stays {
                self.deactivate(root);
                self.root_of_key.remove(&self.tree[root].key);
                self.tree.remove(root);
            }
            stays
        });
        self.roots = roots;
    }
}
