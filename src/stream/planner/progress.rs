//! How much of what is wanted is there.

use glam::DVec2;

use super::Planner;
use super::tree::{NodeId, Presence, Work};
use crate::stream::viewer::Gaze;
use crate::surface::Rect;

/// The most progress while anything is missing.
const ALMOST: f64 = 0.999;

impl Planner {
    /// Whether further updates with the same viewers would change nothing.
    pub fn is_settled(&self) -> bool {
        let is_idle = self.stats.pending == 0 && self.unloads.is_empty();
        let is_due = self.is_all_due || self.roots_due < self.odometer;
        is_idle
            && !is_due
            && self.revision.is_none()
            && self.next_source.is_none()
            && self.growth().is_none()
    }

    /// How much of what is called for within `radius` of `center` the host has.
    pub fn progress(&self, center: DVec2, radius: f64) -> f64 {
        let is_seen = self.gazes.iter().any(|gaze| gaze.at.distance(center) <= gaze.range);
        if !is_seen || radius.is_nan() {
            return 0.0;
        }
        self.progress_in(&Region { center, radius: radius.max(0.0), gaze: None })
    }

    pub fn view_progress(&self, viewer: usize) -> f64 {
        self.gazes.get(viewer).map_or(0.0, |gaze| {
            self.progress_in(&Region { center: gaze.at, radius: gaze.range, gaze: Some(gaze) })
        })
    }

    fn progress_in(&self, region: &Region<'_>) -> f64 {
        let roots = self.roots.iter().copied().filter(|&root| {
            self.tree[root].is_active() && region.holds(&self.tree[root].plan.footprint)
        });
        match self.missing(roots, region) {
            // Until a new source is taken up, anything may be out of date.
            0.0 if self.next_source.is_none() => 1.0,
            missing => (1.0 - missing).min(ALMOST),
        }
    }

    /// The share that the host lacks at and below some nodes. How many chunks that is shows only as
    /// they are built, so each node has a fixed weight instead, and progress never falls.
    fn missing(&self, nodes: impl Iterator<Item = NodeId>, region: &Region<'_>) -> f64 {
        let (mut missing, mut all) = (0.0, 0.0);
        for id in nodes {
            let node = &self.tree[id];
            let is_done = matches!(node.work, Work::None | Work::GivenUp)
                && !node.is_changed()
                && node.presence != Presence::OnlyOld;
            let weight = region.weight(&node.plan.footprint);
            all += weight;
            if !is_done {
                missing += weight;
            } else if node.is_called() && region.holds(&node.plan.footprint) {
                missing += weight * self.missing(self.tree.children(id), region);
            }
        }
        if missing == 0.0 { 0.0 } else { missing / all }
    }
}

/// A disc on the map, or what a viewer faces of one.
struct Region<'a> {
    center: DVec2,
    radius: f64,
    gaze: Option<&'a Gaze>,
}

impl Region<'_> {
    fn holds(&self, area: &Rect) -> bool {
        area.distance(self.center) <= self.radius && self.gaze.is_none_or(|gaze| gaze.faces(area))
    }

    /// In proportion to the chunks that `area` is likely to need: as many for each doubling of the
    /// distance.
    fn weight(&self, area: &Rect) -> f64 {
        let nearest = area.distance(self.center).min(self.radius).min(f64::MAX);
        let depth = DVec2::from(area.size()).max_element().min(self.radius - nearest);
        0.01 + libm::log1p(depth / (nearest + 4.0))
    }
}
