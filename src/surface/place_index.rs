//! Which of a few hundred numbered things are near a place.

use super::{PlaceFilter, Rect, RectTree};

/// How many things an index holds.
pub(crate) const MAX_PLACED: usize = 256;

/// A set of their numbers, which it gives in rising order.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Numbers([u64; MAX_PLACED / 64]);

#[derive(Default)]
pub(crate) struct PlaceIndex {
    filter: PlaceFilter<1024>,
    tree: Option<RectTree>,
    /// Whose each leaf of the tree is.
    owners: Vec<usize>,
}

impl Numbers {
    #[inline]
    pub fn insert(&mut self, number: usize) {
        self.0[number / 64] |= 1 << (number % 64);
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.0.iter().fold(0, |any, word| any | word) == 0
    }
}

impl Iterator for Numbers {
    type Item = usize;

    #[inline]
    fn next(&mut self) -> Option<usize> {
        let (index, word) = self.0.iter_mut().enumerate().find(|(_, word)| **word != 0)?;
        let bit = word.trailing_zeros() as usize;
        *word &= *word - 1;
        Some(64 * index + bit)
    }
}

impl PlaceIndex {
    /// Takes the rectangles that cover each thing.
    pub fn new(covers: impl Iterator<Item = Vec<Rect>>) -> Self {
        let (mut leaves, mut filter) = (Vec::new(), PlaceFilter::default());
        for (number, cover) in covers.enumerate() {
            cover.iter().for_each(|rect| filter.mark(rect));
            leaves.extend(cover.into_iter().map(|rect| (rect, number)));
        }
        group(&mut leaves);
        let (rects, owners): (Vec<_>, _) = leaves.into_iter().unzip();
        Self { filter, tree: (!rects.is_empty()).then(|| RectTree::new(rects)), owners }
    }

    /// Those whose covers overlap `area`.
    #[inline]
    pub fn overlapping(&self, area: &Rect) -> Numbers {
        self.overlapping_where(area, |_| true)
    }

    /// Those with a rectangle that overlaps `area` and passes `test`, which must also pass any
    /// rectangle around one that it passes.
    #[inline]
    pub fn overlapping_where(&self, area: &Rect, test: impl Fn(&Rect) -> bool) -> Numbers {
        let mut numbers = Numbers::default();
        if let Some(tree) = self.tree.as_ref().filter(|_| self.filter.may_touch(area)) {
            tree.descend(&mut |rect, held| {
                let passes = rect.intersects(area) && test(rect);
                if passes && held.len() == 1 {
                    numbers.insert(self.owners[held.start]);
                }
                passes && held.len() > 1
            });
        }
        numbers
    }
}

/// Orders leaves so that those under each node of a [`RectTree`] lie together on the map.
fn group(leaves: &mut [(Rect, usize)]) {
    if leaves.len() < 2 {
        return;
    }
    let centers = leaves.iter().map(|leaf| Rect::around(leaf.0.center(), 0.0));
    let [width, depth] = centers.reduce(|all, one| all.union(&one)).map_or([0.0; 2], |r| r.size());
    let (axis, half) = (usize::from(depth > width), leaves.len().next_power_of_two() / 2);
    leaves.select_nth_unstable_by(half, |a, b| a.0.center()[axis].total_cmp(&b.0.center()[axis]));
    let (first, second) = leaves.split_at_mut(half);
    group(first);
    group(second);
}
