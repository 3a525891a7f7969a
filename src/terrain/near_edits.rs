//! The edits near one query: listed once, then sampled and enclosed many times.

use arrayvec::ArrayVec;
use fearless_simd::{Level, Simd};
use glam::DVec2;

use super::edit::FLAT_CORE;
use super::edit_index::{Crowd, EditIndex, Entry};
use super::mounds::{EnclosedSum, Mounds, Sum};
use super::{Edit, EditKind};
use crate::interval::Interval;
use crate::noise::dispatch;
use crate::surface::{Cell, Enclosure, Line, Rect, Sample, Seam, Smoothstep};

/// How many are listed. A query among more than this reads them from the index each time.
const LISTED: usize = 1024;

/// Some mounds, and then perhaps a flattening.
#[derive(Clone, Copy, Default)]
struct Run<'a> {
    mounds: Mounds,
    flatten: Option<&'a Edit>,
}

pub(super) struct NearEdits<'a> {
    index: Option<&'a EditIndex>,
    level: Level,
    /// Where `runs` holds, if anywhere.
    area: Option<Rect>,
    /// Oldest first if one flattens; mounds alone add up in any order.
    runs: ArrayVec<Run<'a>, { LISTED / 4 }>,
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

#[inline(always)]
fn apply<S: Simd>(simd: S, runs: &[Run], point: DVec2, mut ground: Sample) -> Sample {
    let mut sum = Sum::new(simd);
    for run in runs {
        sum.add(simd, &run.mounds, point);
        if let Some(edit) = run.flatten {
            (ground, sum) = (edit.apply(point.x, point.y, sum.on(ground)), Sum::new(simd));
        }
    }
    sum.on(ground)
}

#[inline(always)]
fn enclose<S: Simd>(simd: S, runs: &[Run], cell: &Cell, mut ground: Enclosure) -> Enclosure {
    let (bounds, area) = (cell.outline.bounds(), cell.area());
    let across = match cell.outline.corners() {
        [from, to] => (*to - *from).perp().normalize_or_zero(),
        _ => DVec2::ZERO,
    };
    let (mut sum, mut has_mounds) = (EnclosedSum::new(simd), false);
    for run in runs {
        if !run.mounds.is_empty() {
            sum.add(simd, &run.mounds, cell, bounds, across);
            has_mounds = true;
        }
        if let Some(edit) = run.flatten.filter(|edit| edit.touches(&area)) {
            if std::mem::take(&mut has_mounds) {
                (ground, sum) = (sum.on(cell, across, ground), EnclosedSum::new(simd));
            }
            ground = flattened(edit, cell, &ground);
        }
    }
    if has_mounds { sum.on(cell, across, ground) } else { ground }
}

impl<'a> NearEdits<'a> {
    #[inline(always)]
    pub fn new(index: Option<&'a EditIndex>, level: Level) -> Self {
        Self { index, level, area: None, runs: ArrayVec::new() }
    }

    /// Lists those in `area`, if they fit.
    pub fn focus(&mut self, area: &Rect) {
        let Some(index) = self.index else { return };
        let (mut found, mut flattens) = (ArrayVec::<&Entry, LISTED>::new(), false);
        let mut fits = index.each_once(area, |entry| {
            flattens |= entry.edit.kind == EditKind::Flatten;
            found.try_push(entry).is_ok()
        });
        if fits && flattens {
            found.sort_unstable_by_key(|entry| entry.id);
        }
        fits = fits && self.list(found.iter().copied()) == found.len();
        self.area = fits.then_some(*area);
    }

    /// Replaces the runs with as many of `entries` as fit, and says how many that is.
    #[inline(always)]
    fn list(&mut self, entries: impl Iterator<Item = &'a Entry>) -> usize {
        self.runs.clear();
        let mut count = 0;
        for Entry { edit, .. } in entries {
            let flattens = edit.kind == EditKind::Flatten;
            let is_closed = |run: &Run| run.flatten.is_some() || !flattens && run.mounds.is_full();
            if self.runs.last().is_none_or(is_closed) && self.runs.try_push(Run::default()).is_err()
            {
                break;
            }
            match self.runs.last_mut() {
                Some(run) if flattens => run.flatten = Some(edit),
                Some(run) => run.mounds.push(edit),
                None => break,
            }
            count += 1;
        }
        count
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
        dispatch!(self.level, simd => apply(simd, &self.runs, point, ground))
    }

    /// The same over a cell.
    #[inline]
    pub fn enclose(&mut self, cell: &Cell, mut ground: Enclosure) -> Enclosure {
        let Some(index) = self.index else { return ground };
        let area = cell.area();
        // A long list is worth making again for a cell that is far smaller.
        let is_stale = self.runs.len() > 16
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
                    entries = &entries[self.list(entries.iter())..];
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
        dispatch!(self.level, simd => enclose(simd, &self.runs, cell, ground))
    }
}
