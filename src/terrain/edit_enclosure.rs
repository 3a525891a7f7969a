//! The edits near one query: listed once, then sampled and enclosed many times.
//!
//! A mound is a polynomial in `t = 1 − distance² / radius²`, so all of its remainder is known but
//! for one divided difference. The known parts are summed before they are bounded, which lets the
//! curvatures of hundreds of overlapping craters cancel as they really do.

use arrayvec::ArrayVec;
use glam::DVec2;

use super::edit::FLAT_CORE;
use super::edit_index::{Crowd, EditIndex, Entry};
use super::{Edit, EditKind};
use crate::interval::{Interval, greater, lesser};
use crate::surface::{Cell, Enclosure, Line, Rect, Sample, Seam, Smoothstep, eigenvalues};

/// How many are listed. A query among more than this reads them from the index each time.
const LISTED: usize = 1024;

/// An edit, ready to evaluate. A mound is `cubic·t³ + quartic·t⁴`.
#[derive(Clone, Copy)]
struct Ready<'a> {
    center: DVec2,
    /// 1 / radius².
    per_area: f64,
    cubic: f64,
    quartic: f64,
    entry: &'a Entry,
}

pub(super) struct NearEdits<'a> {
    index: Option<&'a EditIndex>,
    /// Where `listed` holds, if anywhere.
    area: Option<Rect>,
    /// Oldest first if one flattens; mounds alone add up in any order.
    listed: ArrayVec<Ready<'a>, LISTED>,
    flattens: bool,
}

/// A sum of mounds. Their bend is `even + form(u) + cubic · d + quartic · |d|²` at an offset `d`
/// along the unit vector `u`, with the first of each pair below it and the second above.
#[derive(Default)]
struct Mounds {
    at: Sample,
    range: Interval,
    even: Interval,
    /// The coefficients of x², z² and 2xz.
    form: [[f64; 3]; 2],
    cubic: [DVec2; 2],
    quartic: [f64; 2],
}

impl<'a> Ready<'a> {
    #[inline(always)]
    fn new(entry: &'a Entry) -> Self {
        let Edit { kind, center, radius, height } = entry.edit;
        let [cubic, quartic] = kind.profile().map(|unit| unit * height);
        Self { center: center.into(), per_area: 1.0 / (radius * radius), cubic, quartic, entry }
    }

    #[inline(always)]
    fn height(&self, t: f64) -> f64 {
        t * t * t * (self.cubic + self.quartic * t)
    }

    #[inline(always)]
    fn rate(&self, t: f64) -> f64 {
        t * t * (3.0 * self.cubic + 4.0 * self.quartic * t)
    }

    #[inline(always)]
    fn add_mound(&self, point: DVec2, ground: &mut Sample) {
        let offset = point - self.center;
        let t = greater(1.0 - offset.length_squared() * self.per_area, 0.0);
        ground.height += self.height(t);
        ground.gradient -= offset * (2.0 * self.per_area * self.rate(t));
    }

    /// The second divided differences of a mound between `t` twice and any of `others`.
    #[inline(always)]
    fn divided_differences(&self, t: f64, others: Interval) -> Interval {
        // Those of each power rise with the other end, which is kept away for the sake of rounding.
        let from = greater(t, 0.0);
        let [low, high] =
            [lesser(others.low, t - 1e-3), greater(others.high, t + 1e-3)].map(|end| {
                let (to, run) = (greater(end, 0.0), end - t);
                let (start, end) = (from * from * from, to * to * to);
                let rests =
                    [end - start - 3.0 * from * from * run, end * to - start * (from + 4.0 * run)];
                DVec2::from(rests) * (1.0 / (run * run))
            });
        Interval::new(low.x, high.x) * self.cubic + Interval::new(low.y, high.y) * self.quartic
    }
}

impl Mounds {
    /// `t` is its parameter over the cell.
    #[inline(always)]
    fn add(&mut self, mound: &Ready, t: &Enclosure, radius: f64) {
        let (here, inside) = (greater(t.value, 0.0), t.range.clamp(Interval::UNIT));
        let range = Interval::between(mound.height(inside.low), mound.height(inside.high))
            .including(mound.height(inside.nearest(EditKind::CRATER_CREST)));
        self.range = self.range + range;
        self.at.height += mound.height(here);
        self.at.gradient += t.gradient * mound.rate(here);
        if radius * radius * mound.per_area > 0.5 {
            let Edit { kind, height, radius: own, .. } = mound.entry.edit;
            let mut bend = kind.curvature() * (height * mound.per_area / 2.0);
            if t.value < 0.0 {
                let outside = own * ((1.0 - t.value).sqrt() - 1.0);
                let within = greater(1.0 - outside / radius, 0.0);
                bend = (bend * (within * within))
                    .clamp(range.including(0.0) * (1.0 / (outside * outside + 1e-12)));
            }
            self.even = self.even + bend;
            return;
        }
        self.even = self.even + -mound.per_area * mound.rate(here);
        let (differences, way) = (mound.divided_differences(t.value, t.range), t.gradient);
        for (side, factor) in [differences.low, differences.high].into_iter().enumerate() {
            let scaled = way * factor;
            self.form[side][0] += scaled.x * way.x;
            self.form[side][1] += scaled.y * way.y;
            self.form[side][2] += scaled.x * way.y;
            self.cubic[side] -= scaled * (2.0 * mound.per_area);
            self.quartic[side] += factor * mound.per_area * mound.per_area;
        }
    }

    #[inline]
    fn on(&self, cell: &Cell, ground: Enclosure) -> Enclosure {
        let [below, above] = [0, 1].map(|side| {
            let [xx, zz, xz] = self.form[side];
            eigenvalues(xx, zz, xz)
                + cell.outline.span(self.cubic[side])
                + Interval::UNIT * (self.quartic[side] * cell.radius * cell.radius)
        });
        let (value, gradient) = (self.at.height, self.at.gradient);
        let bend = self.even + Interval::new(below.low, above.high);
        cell.tightened(ground + Enclosure { value, gradient, bend, range: self.range })
    }
}

/// `ground` with `edits`, which are in order.
#[inline]
fn enclose<'a>(
    edits: impl Iterator<Item = Ready<'a>>,
    cell: &Cell,
    mut ground: Enclosure,
) -> Enclosure {
    let [min, max] = cell.outline.bounds();
    let across = match cell.outline.corners() {
        [from, to] => (*to - *from).perp().normalize_or_zero(),
        _ => DVec2::ZERO,
    };
    let mut mounds = None;
    for edit in edits {
        let offset = cell.anchor - edit.center;
        let (low, high, aside) = (offset + min, offset + max, offset.dot(across));
        let larger = |a: DVec2, b: DVec2| DVec2::new(greater(a.x, b.x), greater(a.y, b.y));
        let nearest = larger(larger(low, -high), DVec2::ZERO).length_squared();
        let most = 1.0 - greater(nearest, aside * aside) * edit.per_area;
        if most <= 0.0 {
            continue;
        }
        let t = Enclosure {
            value: 1.0 - offset.length_squared() * edit.per_area,
            gradient: offset * (-2.0 * edit.per_area),
            bend: Interval::point(-edit.per_area),
            range: Interval::new(1.0 - larger(-low, high).length_squared() * edit.per_area, most),
        };
        if edit.entry.edit.kind == EditKind::Flatten {
            ground = mounds.take().map_or(ground, |mounds: Mounds| mounds.on(cell, ground));
            let share = cell.step::<Smoothstep>(&(t * (1.0 / (1.0 - FLAT_CORE))));
            ground = cell.blend(&ground, &Enclosure::constant(edit.entry.edit.height), &share);
        } else {
            mounds.get_or_insert_default().add(&edit, &t, cell.radius);
        }
    }
    mounds.map_or(ground, |mounds| mounds.on(cell, ground))
}

impl<'a> NearEdits<'a> {
    #[inline(always)]
    pub fn new(index: Option<&'a EditIndex>) -> Self {
        Self { index, area: None, listed: ArrayVec::new(), flattens: false }
    }

    /// Lists those in `area`, if they fit.
    pub fn focus(&mut self, area: &Rect) {
        let Some(index) = self.index else { return };
        self.listed.clear();
        self.flattens = false;
        let fits = index.each_once(area, |entry| {
            self.flattens |= entry.edit.kind == EditKind::Flatten;
            self.listed.try_push(Ready::new(entry)).is_ok()
        });
        if fits && self.flattens {
            self.listed.sort_unstable_by_key(|ready| ready.entry.id);
        }
        self.area = fits.then_some(*area);
    }

    #[inline]
    fn holds(&self, area: &Rect) -> bool {
        self.area.is_some_and(|own| own.contains(area))
    }

    /// As [`EditIndex::apply`], but for rounding.
    #[inline]
    pub fn apply(&self, point: DVec2, mut ground: Sample) -> Sample {
        let Some(index) = self.index else { return ground };
        if !self.holds(&Rect::around(point, 0.0)) {
            return index.apply(point.x, point.y, ground);
        }
        for edit in &self.listed {
            if self.flattens {
                ground = edit.entry.edit.apply(point.x, point.y, ground);
            } else {
                edit.add_mound(point, &mut ground);
            }
        }
        ground
    }

    /// The same over a cell.
    #[inline]
    pub fn enclose(&mut self, cell: &Cell, ground: Enclosure) -> Enclosure {
        let Some(index) = self.index else { return ground };
        let area = cell.area();
        // A long list is worth making again for a cell that is far smaller.
        let is_stale = self.listed.len() > 64
            && self.area.is_some_and(|own| own.size()[0].max(own.size()[1]) > 64.0 * cell.radius)
            && cell.radius > 0.05;
        if is_stale || !self.holds(&area) {
            self.focus(&area.grown(cell.radius / 2.0));
        }
        if self.area.is_some() {
            return enclose(self.listed.iter().copied(), cell, ground);
        }
        match index.crowd(&area) {
            Crowd::Leaf(entries) => enclose(entries.iter().map(Ready::new), cell, ground),
            Crowd::Spread { relief, border } => {
                if let Some((axis, at)) = border {
                    let line = Line { normal: DVec2::AXES[axis], offset: at - cell.anchor[axis] };
                    cell.note_seam(Seam { line, bend: f64::INFINITY });
                }
                Enclosure::of_range(relief.applied_to(ground.range), ground.value)
            }
        }
    }
}
