//! A tree of map rectangles, grouped by number.
//!
//! That is enough for things whose neighbours in order are neighbours on the map, as along a path.

use std::ops::Range;

use super::Rect;

/// Each node has `1 << SHIFT` children.
const SHIFT: usize = 2;

#[derive(Debug, Clone)]
pub(crate) struct RectTree {
    /// The leaves first; the last level is the root alone.
    levels: Vec<Vec<Rect>>,
}

impl RectTree {
    /// Takes at least one rectangle.
    pub fn new(leaves: Vec<Rect>) -> Self {
        let mut levels = vec![leaves];
        while let Some(below) = levels.last().filter(|level| level.len() > 1) {
            let around = |group: &[Rect]| group.iter().fold(group[0], |all, one| all.union(one));
            levels.push(below.chunks(1 << SHIFT).map(around).collect());
        }
        Self { levels }
    }

    /// The rectangle around everything.
    pub fn bounds(&self) -> Rect {
        self.levels[self.levels.len() - 1][0]
    }

    /// At most `count` rectangles that hold all of the leaves.
    pub fn cover(&self, count: usize) -> &[Rect] {
        self.levels.iter().find(|level| level.len() <= count).map_or(&[], Vec::as_slice)
    }

    /// The rectangle around a run of leaves, which is not empty.
    pub fn around(&self, leaves: Range<usize>) -> Rect {
        let mut all = self.levels[0][leaves.start];
        self.descend(&mut |rect, held| {
            let whole = leaves.start <= held.start && held.end <= leaves.end;
            if whole {
                all = all.union(rect);
            }
            !whole && held.start < leaves.end && leaves.start < held.end
        });
        all
    }

    /// Calls `visit` in order with each leaf that overlaps `area`.
    #[inline]
    pub fn overlapping(&self, area: &Rect, mut visit: impl FnMut(usize)) {
        self.descend(&mut |rect, held| {
            let overlaps = rect.intersects(area);
            if overlaps && held.len() == 1 {
                visit(held.start);
            }
            overlaps && held.len() > 1
        });
    }

    /// Whether any leaf overlaps `area`.
    pub fn touches(&self, area: &Rect) -> bool {
        let mut found = false;
        self.descend(&mut |rect, held| {
            let overlaps = !found && rect.intersects(area);
            found |= overlaps && held.len() == 1;
            overlaps
        });
        found
    }

    /// Shows `enter` each node with the leaves that it holds, and goes inside if it says so.
    #[inline]
    pub fn descend(&self, enter: &mut impl FnMut(&Rect, Range<usize>) -> bool) {
        let (top, leaves) = (self.levels.len() - 1, self.levels[0].len());
        let (mut level, mut index) = (top, 0);
        loop {
            let held = index << (SHIFT * level)..leaves.min((index + 1) << (SHIFT * level));
            let last = held.end == leaves;
            if enter(&self.levels[level][index], held) && level > 0 {
                (level, index) = (level - 1, index << SHIFT);
                continue;
            }
            if last {
                return;
            }
            index += 1;
            let finished = index.trailing_zeros() as usize / SHIFT;
            (level, index) = (level + finished, index >> (SHIFT * finished));
        }
    }

    /// Calls `visit` with the leaves within `reach` of `point`, nearer branches first. It returns
    /// the reach from then on.
    pub fn nearest(&self, point: [f64; 2], mut reach: f64, mut visit: impl FnMut(usize) -> f64) {
        self.nearest_in(self.levels.len() - 1, 0, point, &mut reach, &mut visit);
    }

    fn nearest_in(
        &self,
        level: usize,
        first: usize,
        point: [f64; 2],
        reach: &mut f64,
        visit: &mut impl FnMut(usize) -> f64,
    ) {
        let mut order = [(f64::INFINITY, 0); 1 << SHIFT];
        for (slot, (index, rect)) in
            order.iter_mut().zip((first..).zip(&self.levels[level][first..]))
        {
            *slot = (rect.distance(point), index);
        }
        order.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        for (distance, index) in order {
            if distance > *reach || distance.is_infinite() {
                return;
            } else if level == 0 {
                *reach = visit(index);
            } else {
                self.nearest_in(level - 1, index << SHIFT, point, reach, visit);
            }
        }
    }
}
