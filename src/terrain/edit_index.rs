//! Edits by place: a quadtree on the chunks' own grid, whose leaves list the edits that touch them.
//!
//! Nodes are shared between copies and copied on write, so a world can be edited while workers
//! read the one before. Each node sums the hashes of its edits, which is its chunk's revision.

use std::cell::Cell;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::edit_filter::EditFilter;
use super::ladder::ROOT_SIZE;
use super::{Edit, EditId};
use crate::error::{Error, Result};
use crate::surface::{Bounds, Rect, Sample, grid_point};

const MAX_EDITS: usize = 1_000_000;
/// A leaf splits when it has more edits than this that are small enough to be told apart.
const LEAF_EDITS: usize = 8;
/// Metres; no leaf is smaller.
const LEAF_SIZE: f64 = 4.0;

#[derive(Clone, Copy)]
struct Entry {
    id: EditId,
    hash: u64,
    edit: Edit,
}

thread_local! {
    /// Room for the edits of one grid.
    static NEAR: Cell<Vec<Entry>> = const { Cell::new(Vec::new()) };
}

#[derive(Clone, Default)]
struct Node {
    count: usize,
    revision: u64,
    /// In a leaf, oldest first.
    entries: Vec<Entry>,
    quarters: Option<[Option<Arc<Node>>; 4]>,
}

#[derive(Clone, Default)]
pub(super) struct EditIndex {
    roots: Arc<FxHashMap<[i32; 2], Arc<Node>>>,
    filter: EditFilter,
    count: usize,
    /// How many were ever added. Unlike an id, it is the same each time a world is built.
    added: u64,
}

#[inline]
fn root_at(point: [f64; 2]) -> [i32; 2] {
    // Shifting to positive numbers lets a cast round down, where `floor` would be a call.
    const SHIFT: i32 = 1 << 20;
    point.map(|coordinate| (coordinate / ROOT_SIZE + f64::from(SHIFT)) as i32 - SHIFT)
}

#[inline]
fn root_square(root: [i32; 2]) -> Rect {
    let min = root.map(|index| f64::from(index) * ROOT_SIZE);
    Rect { min, max: min.map(|low| low + ROOT_SIZE) }
}

#[inline]
fn quarter(square: &Rect, index: usize) -> Rect {
    let (mut quarter, center) = (*square, square.center());
    for (axis, middle) in center.into_iter().enumerate() {
        *(if index >> axis & 1 == 0 { &mut quarter.max[axis] } else { &mut quarter.min[axis] }) =
            middle;
    }
    quarter
}

#[inline]
fn quarter_at(square: &Rect, point: [f64; 2]) -> usize {
    let center = square.center();
    usize::from(point[0] >= center[0]) + 2 * usize::from(point[1] >= center[1])
}

fn roots_under(edit: &Edit) -> impl Iterator<Item = [i32; 2]> {
    let area = Rect::around(edit.center, edit.radius + 1.0);
    let (low, high) = (root_at(area.min), root_at(area.max));
    (low[1]..=high[1])
        .flat_map(move |z| (low[0]..=high[0]).map(move |x| [x, z]))
        .filter(|&root| edit.touches(&root_square(root)))
}

impl EditIndex {
    pub fn add(&mut self, edit: Edit) -> Result<EditId> {
        edit.check()?;
        if self.count == MAX_EDITS {
            return Err(Error::invalid(
                "edits",
                format_args!("are at their limit of {MAX_EDITS}; remove some first"),
            ));
        }
        let id = EditId(crate::mesh::unique_id());
        let numbers =
            [f64::from(edit.kind as u8), edit.center[0], edit.center[1], edit.radius, edit.height];
        let entry = Entry { id, hash: super::fingerprint(self.added, numbers), edit };
        for root in roots_under(&edit) {
            Arc::make_mut(Arc::make_mut(&mut self.roots).entry(root).or_default())
                .add(&root_square(root), entry);
        }
        self.filter.mark(&Rect::around(edit.center, edit.radius));
        self.count += 1;
        self.added += 1;
        Ok(id)
    }

    pub fn remove(&mut self, id: EditId) -> bool {
        let Some(entry) = self.roots.values().find_map(|root| root.find(id)) else { return false };
        let roots = Arc::make_mut(&mut self.roots);
        for root in roots_under(&entry.edit) {
            let mut node = roots.remove(&root);
            Node::remove(&mut node, &root_square(root), &entry);
            roots.extend(node.map(|node| (root, node)));
        }
        self.count -= 1;
        true
    }

    /// Every edit, oldest first.
    pub fn all(&self) -> Vec<(EditId, Edit)> {
        let mut edits = Vec::new();
        self.any_leaf(&Rect::around([0.0; 2], 2e9), &mut |entries| {
            edits.extend(entries.iter().map(|entry| (entry.id, entry.edit)));
            false
        });
        edits.sort_by_key(|(id, _)| *id);
        edits.dedup_by_key(|(id, _)| *id);
        edits
    }

    #[inline]
    pub fn touches(&self, area: &Rect) -> bool {
        self.filter.may_touch(area)
            && self
                .any_leaf(area, &mut |entries| entries.iter().any(|entry| entry.edit.touches(area)))
    }

    /// The ground with the edits at the point applied.
    pub fn apply(&self, x: f64, z: f64, ground: Sample) -> Sample {
        let entries = self.descend([x, z], 0.0).map_or(&[][..], |node| &node.entries);
        entries.iter().fold(ground, |ground, entry| entry.edit.apply(x, z, ground))
    }

    /// Does [`Self::apply`] to a square grid with `side` samples a side, X fastest.
    pub fn apply_grid(&self, square: &Rect, side: usize, samples: &mut [Sample]) {
        let step = square.size()[0] / (side - 1) as f64;
        let mut near = NEAR.take();
        near.clear();
        let is_crowded = self.any_leaf(square, &mut |entries| {
            near.extend(entries.iter().filter(|entry| entry.edit.touches(square)));
            near.len() > samples.len() / 2
        });
        if is_crowded {
            for (index, sample) in samples.iter_mut().enumerate() {
                let [x, z] = grid_point(square.min, step, side, index);
                *sample = self.apply(x, z, *sample);
            }
        } else {
            near.sort_unstable_by_key(|entry| entry.id);
            near.dedup_by_key(|entry| entry.id);
            for Entry { edit, .. } in &near {
                let [columns, rows] = [0, 1].map(|axis| {
                    let line =
                        |offset| ((edit.center[axis] + offset - square.min[axis]) / step) as usize;
                    line(-edit.radius)..(line(edit.radius) + 2).min(side)
                });
                for row in rows {
                    let z = square.min[1] + row as f64 * step;
                    for column in columns.clone() {
                        let sample = &mut samples[row * side + column];
                        *sample = edit.apply(square.min[0] + column as f64 * step, z, *sample);
                    }
                }
            }
        }
        NEAR.set(near);
    }

    /// Bounds of the edited ground in `area`, given those of the `ground` before.
    pub fn bounds(&self, area: &Rect, ground: Bounds) -> Bounds {
        let (mut all, mut leaves) = (ground, 0);
        let is_too_many = self.any_leaf(area, &mut |entries| {
            let touching = entries.iter().filter(|entry| entry.edit.touches(area));
            all = all.union(&touching.fold(ground, |bounds, entry| entry.edit.bounds(bounds)));
            leaves += 1;
            leaves > 4096
        });
        if is_too_many { Bounds::UNKNOWN } else { all }
    }

    /// Whether the edits in `area` are likely to add more than this curvature anywhere.
    pub fn curves_more_than(&self, area: &Rect, curvature: f64) -> bool {
        self.any_leaf(area, &mut |entries| {
            entries
                .iter()
                .filter(|entry| entry.edit.touches(area))
                .map(|entry| entry.edit.likely_curvature())
                .sum::<f64>()
                > curvature
        })
    }

    /// The sum of the hashes of the edits that touch a chunk's square; 0 if none does.
    #[inline]
    pub fn revision(&self, square: &Rect) -> u64 {
        match self.descend(square.center(), square.size()[0]) {
            None => 0,
            Some(node) if node.quarters.is_some() => node.revision,
            Some(leaf) => leaf
                .entries
                .iter()
                .filter(|entry| entry.edit.touches(square))
                .fold(0, |sum, entry| sum.wrapping_add(entry.hash)),
        }
    }

    /// The node of this size at the point, or the leaf that holds it.
    #[inline]
    fn descend(&self, point: [f64; 2], size: f64) -> Option<&Node> {
        let root = root_at(point);
        let (mut node, mut square) = (self.roots.get(&root)?, root_square(root));
        while let Some(quarters) = node.quarters.as_ref().filter(|_| square.size()[0] > size) {
            let index = quarter_at(&square, point);
            (node, square) = (quarters[index].as_ref()?, quarter(&square, index));
        }
        Some(node)
    }

    /// Offers the leaves in `area` to `stop`, in no particular order, until it says so.
    #[inline]
    fn any_leaf(&self, area: &Rect, stop: &mut impl FnMut(&[Entry]) -> bool) -> bool {
        let (low, high) = (root_at(area.min), root_at(area.max));
        let mut visit = |root: [i32; 2], node: &Node| node.any_leaf(root_square(root), area, stop);
        if low == high {
            return self.roots.get(&low).is_some_and(|node| visit(low, node));
        }
        if (high[0] - low[0] + 1) as usize * (high[1] - low[1] + 1) as usize > self.roots.len() {
            return self
                .roots
                .iter()
                .any(|(&root, node)| root_square(root).intersects(area) && visit(root, node));
        }
        (low[1]..=high[1]).any(|z| {
            (low[0]..=high[0])
                .any(|x| self.roots.get(&[x, z]).is_some_and(|node| visit([x, z], node)))
        })
    }
}

impl Node {
    fn add(&mut self, square: &Rect, entry: Entry) {
        self.count += 1;
        self.revision = self.revision.wrapping_add(entry.hash);
        if self.quarters.is_some() {
            return self.hand_down(square, entry);
        }
        self.entries.push(entry);
        let size = square.size()[0];
        if size > LEAF_SIZE
            && self
                .entries
                .iter()
                .filter(|entry| entry.edit.radius < size)
                .nth(LEAF_EDITS)
                .is_some()
        {
            for entry in std::mem::take(&mut self.entries) {
                self.hand_down(square, entry);
            }
        }
    }

    fn hand_down(&mut self, square: &Rect, entry: Entry) {
        for (index, node) in self.quarters.get_or_insert_default().iter_mut().enumerate() {
            let quarter = quarter(square, index);
            if entry.edit.touches(&quarter) {
                Arc::make_mut(node.get_or_insert_default()).add(&quarter, entry);
            }
        }
    }

    fn remove(slot: &mut Option<Arc<Self>>, square: &Rect, entry: &Entry) {
        let Some(node) = slot.as_mut().filter(|_| entry.edit.touches(square)).map(Arc::make_mut)
        else {
            return;
        };
        node.count -= 1;
        node.revision = node.revision.wrapping_sub(entry.hash);
        node.entries.retain(|kept| kept.id != entry.id);
        for (index, slot) in node.quarters.iter_mut().flatten().enumerate() {
            Self::remove(slot, &quarter(square, index), entry);
        }
        if node.count == 0 {
            *slot = None;
        }
    }

    fn find(&self, id: EditId) -> Option<Entry> {
        match &self.quarters {
            Some(quarters) => quarters.iter().flatten().find_map(|node| node.find(id)),
            None => self.entries.iter().find(|entry| entry.id == id).copied(),
        }
    }

    fn any_leaf(
        &self,
        mut square: Rect,
        area: &Rect,
        stop: &mut impl FnMut(&[Entry]) -> bool,
    ) -> bool {
        let mut node = self;
        while let Some(quarters) = &node.quarters {
            let index = quarter_at(&square, area.min);
            if index != quarter_at(&square, area.max) {
                return quarters.iter().enumerate().any(|(index, node)| {
                    let quarter = quarter(&square, index);
                    node.as_ref().is_some_and(|node| {
                        quarter.intersects(area) && node.any_leaf(quarter, area, stop)
                    })
                });
            }
            let Some(inner) = &quarters[index] else { return false };
            (node, square) = (inner, quarter(&square, index));
        }
        stop(&node.entries)
    }
}
