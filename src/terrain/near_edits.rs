//! The edits near one query: listed once, then sampled and enclosed many times.

use std::ops::Range;

use arrayvec::ArrayVec;
use fearless_simd::{Level, Simd};
use glam::DVec2;

use super::edit::FLAT_CORE;
use super::edit_index::{Crowd, EditIndex, Entry};
use super::mounds::{Mounds, Sum};
use super::mounds_enclosure::EnclosedSum;
use super::{Edit, EditKind};
use crate::interval::Interval;
use crate::noise::dispatch;
use crate::surface::{Cell, Enclosure, Line, Rect, Sample, Seam, Smoothstep};

/// How many are listed. A query among more than this reads them from the index each time.
const LISTED: usize = 1024;

/// Some mounds, and then some flattenings.
struct Run {
    mounds: Mounds,
    /// In the list of entries.
    flattens: Range<usize>,
}

pub(super) struct NearEdits<'a> {
    index: Option<&'a EditIndex>,
    level: Level,
    /// Where the lists hold, if anywhere.
    area: Option<Rect>,
    /// Oldest first if one flattens; mounds alone add up in any order.
    entries: ArrayVec<&'a Entry, LISTED>,
    runs: ArrayVec<Run, { LISTED / 8 }>,
}

/// Encloses what a flattening makes of `ground`.
fn flattened(edit: &Edit, cell: &Cell, ground: &Enclosure) -> Enclosure {
    let (offset, [min, max]) = (cell.anchor - DVec2::from(edit.center), cell.outline.bounds());
    let (low, high) = (offset + min, offset + max);
    let squares = [(-low).max(high), low.max(-high).max(DVec2::ZERO)].map(DVec2::length_squared);
    let per_area = 1.0 / (edit.radius * edit.radius);
    let t = Enclosure {
        value: 1.0 - offset.length_squared() * per_area,
        gradient: offset * (-2.0 * per_area),
        bend: Interval::point(-per_area),
        range: Interval::new(1.0 - squares[0] * per_area, 1.0 - squares[1] * per_area),
    };
    let share = cell.step::<Smoothstep>(&(t * (1.0 / (1.0 - FLAT_CORE))));
    cell.blend(ground, &Enclosure::constant(edit.height), &share)
}

impl<'a> NearEdits<'a> {
    #[inline(always)]
    pub fn new(index: Option<&'a EditIndex>, level: Level) -> Self {
        Self { index, level, area: None, entries: ArrayVec::new(), runs: ArrayVec::new() }
    }

    /// Lists those in `area`, if they fit.
    pub fn focus(&mut self, area: &Rect) {
        let Some(index) = self.index else { return };
        let mut flattens = false;
        self.entries.clear();
        let fits = index.each_once(area, |entry| {
            flattens |= entry.edit.kind == EditKind::Flatten;
            self.entries.try_push(entry).is_ok()
        });
        if fits && flattens {
            self.entries.sort_unstable_by_key(|entry| entry.id);
        }
        self.area = (fits && self.pack() == self.entries.len()).then_some(*area);
    }

    /// Makes runs of as many of the entries as fit, and says how many that is.
    fn pack(&mut self) -> usize {
        self.runs.clear();
        let (entries, mut at) = (&self.entries, 0);
        let flattens = |at: usize| entries[at].edit.kind == EditKind::Flatten;
        while at < entries.len() && !self.runs.is_full() {
            self.runs.push(Run { mounds: Mounds::default(), flattens: 0..0 });
            let Some(run) = self.runs.last_mut() else { break };
            while at < entries.len() && !flattens(at) && !run.mounds.is_full() {
                run.mounds.push(&entries[at].edit);
                at += 1;
            }
            run.flattens =
                at..(at..entries.len()).find(|&at| !flattens(at)).unwrap_or(entries.len());
            at = run.flattens.end;
        }
        at
    }

    #[inline(always)]
    fn apply_runs<S: Simd>(&self, simd: S, point: DVec2, mut ground: Sample) -> Sample {
        let mut sum = Sum::new(simd);
        for run in &self.runs {
            sum.add(simd, &run.mounds, point);
            if !run.flattens.is_empty() {
                (ground, sum) = (sum.on(ground), Sum::new(simd));
                for entry in &self.entries[run.flattens.clone()] {
                    ground = entry.edit.apply(point.x, point.y, ground);
                }
            }
        }
        sum.on(ground)
    }

    #[inline(always)]
    fn enclose_runs<S: Simd>(&self, simd: S, cell: &Cell, mut ground: Enclosure) -> Enclosure {
        let (mut sum, mut has_mounds) = (EnclosedSum::new(simd, cell), false);
        for run in &self.runs {
            if !run.mounds.is_empty() {
                sum.add(simd, &run.mounds);
                has_mounds = true;
            }
            for Entry { edit, .. } in &self.entries[run.flattens.clone()] {
                if edit.touches(&cell.area()) {
                    if std::mem::take(&mut has_mounds) {
                        (ground, sum) = (sum.on(cell, ground), EnclosedSum::new(simd, cell));
                    }
                    ground = flattened(edit, cell, &ground);
                }
            }
        }
        if has_mounds { sum.on(cell, ground) } else { ground }
    }

    #[inline]
    fn holds(&self, area: &Rect) -> bool {
        self.area.is_some_and(|own| own.contains(area))
    }

    /// As [`EditIndex::apply`], but for rounding.
    #[inline]
    pub fn apply(&self, point: DVec2, ground: Sample) -> Sample {
        let Some(index) = self.index else { return ground };
        if !self.holds(&Rect::around(point, 0.0)) {
            return index.apply(point.x, point.y, ground);
        }
        dispatch!(self.level, simd => self.apply_runs(simd, point, ground))
    }

    /// The same over a cell.
    #[inline]
    pub fn enclose(&mut self, cell: &Cell, mut ground: Enclosure) -> Enclosure {
        let Some(index) = self.index else { return ground };
        let area = cell.area();
        // A long list is worth making again for a cell that is far smaller.
        let is_stale = self.entries.len() > 64
            && self.area.is_some_and(|own| own.size()[0].max(own.size()[1]) > 64.0 * cell.radius)
            && cell.radius > 0.25;
        if is_stale || !self.holds(&area) {
            self.focus(&area.grown(cell.radius / 2.0));
        }
        if self.area.is_some() {
            return self.enclose_listed(cell, ground);
        }
        match index.crowd(&area) {
            Crowd::Leaf(mut entries) => {
                while !entries.is_empty() {
                    self.entries.clear();
                    self.entries.extend(entries.iter().take(LISTED));
                    entries = &entries[self.pack()..];
                    ground = self.enclose_listed(cell, ground);
                }
                ground
            }
            Crowd::Spread { relief, border } => {
                if let Some((axis, at)) = border {
                    let line = Line { normal: DVec2::AXES[axis], offset: at - cell.anchor[axis] };
                    cell.note_seam(Seam { line, bend: f64::INFINITY });
                }
                Enclosure::of_range(relief.applied_to(ground.range), ground.value)
            }
        }
    }

    fn enclose_listed(&self, cell: &Cell, ground: Enclosure) -> Enclosure {
        dispatch!(self.level, simd => self.enclose_runs(simd, cell, ground))
    }
}
