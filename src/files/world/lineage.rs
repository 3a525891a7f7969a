//! Which entry of an old list each entry of a new one used to be, so that comments follow it.
//!
//! Entries that are where they were claim their old selves first. Between two of those, the rest
//! pair off in order, passing over whichever is the worse match where one side has more.

use glam::DVec3;
use rustc_hash::FxHashMap;

use super::rewrite::Entry;

pub(super) fn lineage<T: Entry>(old: &[T], new: &[T]) -> Vec<Option<usize>> {
    let spot = |entry: &T| entry.position().map(f64::to_bits);
    let mut unclaimed: FxHashMap<_, Vec<usize>> = FxHashMap::default();
    for (index, entry) in old.iter().enumerate().rev() {
        unclaimed.entry(spot(entry)).or_default().push(index);
    }
    let mut sources: Vec<_> =
        new.iter().map(|entry| unclaimed.get_mut(&spot(entry))?.pop()).collect();
    let mut is_free = vec![true; old.len()];
    sources.iter().flatten().for_each(|&index| is_free[index] = false);

    let apart = |from: usize, to: usize| {
        DVec3::from(old[from].position()).distance(new[to].position().into())
    };
    let (mut from, mut to) = (0, 0);
    while to < new.len() {
        if let Some(source) = sources[to] {
            (from, to) = (source + 1, to + 1);
            continue;
        }
        let from_end = from + is_free[from..].iter().take_while(|&&free| free).count();
        let to_end = to + sources[to..].iter().take_while(|source| source.is_none()).count();
        while from < from_end && to < to_end {
            let (olds, news) = (from_end - from, to_end - to);
            if olds > news && apart(from + 1, to) < apart(from, to) {
                from += 1;
            } else if news > olds && apart(from, to + 1) < apart(from, to) {
                to += 1;
            } else {
                (sources[to], is_free[from]) = (Some(from), false);
                (from, to) = (from + 1, to + 1);
            }
        }
        to = to_end;
    }
    sources
}
