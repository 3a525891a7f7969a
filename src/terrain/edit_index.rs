//! Edits by place: a quadtree on the chunks' own grid, whose leaves list the edits that touch them.
//!
//! Nodes are shared between copies and copied on write, so a world can be edited while workers
//! read the one before. Each node sums the hashes of its edits, which is its chunk's revision.

use std::cell::Cell;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::ladder::ROOT_SIZE;
use super::{Edit, EditId, EditKind};
use crate::error::{Error, Result};
use crate::interval::Interval;
use crate::surface::{PlaceFilter, Rect, Sample};

const MAX_EDITS: usize = 1_000_000;
/// A leaf splits when it has more edits than this that are small enough to be told apart.
const LEAF_EDITS: usize = 8;
/// Metres; no leaf is smaller.
const LEAF_SIZE: f64 = 4.0;
/// An area with more leaves than this is too large to list its edits.
const LISTED_LEAVES: usize = 24;

#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub id: EditId,
    hash: u64,
    pub edit: Edit,
}

/// The most that the edits of some area can do to the ground.
#[derive(Clone, Copy)]
pub(super) struct Relief {
    /// What mounds can add up to at one place.
    added: Interval,
    /// The levels of those that flatten.
    levels: Interval,
}

/// The edits of an area that has too many to list.
pub(super) enum Crowd<'a> {
    /// They are among these, oldest first.
    Leaf(&'a [Entry]),
    /// A `border` between two nodes crosses the area, given as an axis and a place along it.
    Spread { relief: Relief, border: Option<(usize, f64)> },
}

thread_local! {
    /// Room for the edits of one grid.
    static NEAR: Cell<Vec<Entry>> = const { Cell::new(Vec::new()) };
}

#[derive(Clone, Default)]
struct Node {
    count: usize,
    revision: u64,
    relief: Relief,
    /// In a leaf, oldest first.
    entries: Vec<Entry>,
    quarters: Option<[Option<Arc<Node>>; 4]>,
}

#[derive(Clone, Default)]
pub(super) struct EditIndex {
    roots: Arc<FxHashMap<[i32; 2], Arc<Node>>>,
    filter: PlaceFilter<128>,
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

impl Default for Relief {
    fn default() -> Self {
        Self { added: Interval::ZERO, levels: Interval::EMPTY }
    }
}

impl Relief {
    fn with(self, entry: &Entry) -> Self {
        let Edit { kind, height, .. } = entry.edit;
        let flattens = kind == EditKind::Flatten;
        Self {
            added: self.added + kind.range() * height,
            levels: if flattens { self.levels.including(height) } else { self.levels },
        }
    }

    fn hull(self, other: Self) -> Self {
        Self { added: self.added.hull(other.added), levels: self.levels.hull(other.levels) }
    }

    /// The heights of ground that had these `heights` before.
    pub fn applied_to(&self, heights: Interval) -> Interval {
        heights.hull(self.levels) + self.added
    }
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

    /// Does [`Self::apply`] to each of `samples`, at the `place` of its index, which is in `area`.
    pub fn apply_all(
        &self,
        level: fearless_simd::Level,
        area: &Rect,
        place: impl Fn(usize) -> [f64; 2],
        samples: &mut [Sample],
    ) {
        /// With more leaves than this, and many edits, each point is quicker to look up alone.
        const FEW_LEAVES: usize = 16;
        let (mut near, mut leaves) = (NEAR.take(), 0);
        near.clear();
        let is_crowded = self.any_leaf(area, &mut |entries| {
            near.extend(entries.iter().filter(|entry| entry.edit.touches(area)));
            leaves += 1;
            leaves > FEW_LEAVES && near.len() > samples.len() / 2
        });
        if is_crowded {
            for (index, sample) in samples.iter_mut().enumerate() {
                let [x, z] = place(index);
                *sample = self.apply(x, z, *sample);
            }
        } else {
            near.sort_unstable_by_key(|entry| entry.id);
            near.dedup_by_key(|entry| entry.id);
            super::edit_lanes::apply(level, near.iter().map(|entry| entry.edit), place, samples);
        }
        NEAR.set(near);
    }

    /// Offers each edit that touches `area` to `take`, once. Gives up and says so if that refuses
    /// one, or if the area has many leaves.
    #[inline]
    pub fn each_once<'a>(&'a self, area: &Rect, mut take: impl FnMut(&'a Entry) -> bool) -> bool {
        let mut leaves = 0;
        !self.any_node(area, 0.0, &mut |leaf, square| {
            leaves += 1;
            // Its own leaf is the one with the point of the area that is nearest to its centre.
            let is_own = |edit: &Edit| {
                let (mut squared, mut is_inside) = (0.0, true);
                for (axis, center) in edit.center.into_iter().enumerate() {
                    let near = Interval::new(area.min[axis], area.max[axis]).nearest(center);
                    squared += (near - center) * (near - center);
                    is_inside &= (square.min[axis] <= near) & (near < square.max[axis]);
                }
                is_inside & (squared < edit.radius * edit.radius)
            };
            // Which are its own is as good as random, so they are marked without a branch.
            let takes_all = |run: &'a [Entry]| {
                let marks = run.iter().rev().map(|entry| u64::from(is_own(&entry.edit)));
                let mut own = marks.fold(0, |bits, mark| bits << 1 | mark);
                while own != 0 && take(&run[own.trailing_zeros() as usize]) {
                    own &= own - 1;
                }
                own == 0
            };
            leaves > LISTED_LEAVES || !leaf.entries.chunks(64).all(takes_all)
        })
    }

    pub fn crowd(&self, area: &Rect) -> Crowd<'_> {
        // An area that was cut along a border lies on one side of it.
        let (size, center) = (area.size(), area.center());
        let inner = Rect {
            min: [0, 1].map(|axis| (area.min[axis] + 1e-6).min(center[axis])),
            max: [0, 1].map(|axis| (area.max[axis] - 1e-6).max(center[axis])),
        };
        let (mut relief, mut border, mut leaf) = (Relief::default(), None, None);
        self.any_node(&inner, size[0].max(size[1]) / 2.0, &mut |node, square| {
            relief = relief.hull(node.relief);
            leaf = (node.quarters.is_none() && square.contains(&inner)).then_some(&node.entries);
            let sides = [0, 1]
                .into_iter()
                .flat_map(|axis| [square.min, square.max].map(|corner| (axis, corner[axis])));
            let mut inside =
                sides.filter(|&(axis, at)| inner.min[axis] < at && at < inner.max[axis]);
            border = border.or(inside.next().filter(|_| size[0].max(size[1]) < 2.0 * LEAF_SIZE));
            leaf.is_some()
        });
        leaf.map_or(Crowd::Spread { relief, border }, |entries| Crowd::Leaf(entries))
    }

    /// Offers the edits that touch `area` to `stop`, some more than once, until it says so.
    pub fn any_in(&self, area: &Rect, mut stop: impl FnMut(&Edit) -> bool) -> bool {
        self.any_leaf(area, &mut |entries| {
            entries.iter().any(|entry| entry.edit.touches(area) && stop(&entry.edit))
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
        self.any_node(area, 0.0, &mut |leaf, _| stop(&leaf.entries))
    }

    /// The same with their squares, but with any node of at most `size` in place of its leaves.
    #[inline]
    fn any_node<'a>(
        &'a self,
        area: &Rect,
        size: f64,
        stop: &mut impl FnMut(&'a Node, &Rect) -> bool,
    ) -> bool {
        let (low, high) = (root_at(area.min), root_at(area.max));
        let mut visit =
            |root: [i32; 2], node: &'a Node| node.any_node(root_square(root), area, size, stop);
        if low == high {
            return self.roots.get(&low).is_some_and(|node| visit(low, node));
        }
        if (high[0] - low[0] + 1) as usize * (high[1] - low[1] + 1) as usize
            > self.roots.len().max(4)
        {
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
        self.relief = self.relief.with(&entry);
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
        self.summarise();
    }

    fn summarise(&mut self) {
        let own = self.entries.iter().fold(Relief::default(), Relief::with);
        let quarters = self.quarters.iter().flatten().flatten();
        self.relief = quarters.map(|quarter| quarter.relief).fold(own, Relief::hull);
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
        node.summarise();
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

    fn any_node<'a>(
        &'a self,
        mut square: Rect,
        area: &Rect,
        size: f64,
        stop: &mut impl FnMut(&'a Self, &Rect) -> bool,
    ) -> bool {
        let mut node = self;
        while let Some(quarters) = node.quarters.as_ref().filter(|_| square.size()[0] > size) {
            let index = quarter_at(&square, area.min);
            if index != quarter_at(&square, area.max) {
                return quarters.iter().enumerate().any(|(index, node)| {
                    let quarter = quarter(&square, index);
                    node.as_ref().is_some_and(|node| {
                        quarter.intersects(area) && node.any_node(quarter, area, size, stop)
                    })
                });
            }
            let Some(inner) = &quarters[index] else { return false };
            (node, square) = (inner, quarter(&square, index));
        }
        stop(node, &square)
    }
}
