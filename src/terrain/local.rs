//! The ground as one query sees it.

use glam::DVec2;

use super::landscape::View;
use super::natural::Natural;
use super::near_edits::NearEdits;
use crate::interval::Interval;
use crate::noise::{BATCH, Bounds};
use crate::surface::earthwork::Gathered;
use crate::surface::{Cell, Enclosed, Enclosure, HeightField, Rect, Sample};

/// Where the ground is the base plus the noise, and nothing else.
pub(super) struct Plain<'a> {
    natural: &'a Natural,
    /// An area, and the curvature of the noise there.
    focus: Option<(Rect, Interval)>,
}

/// Anywhere else. It keeps the edits and beds that are near, and so is large.
pub(super) struct Local<'a> {
    plain: Plain<'a>,
    edits: NearEdits<'a>,
    earthworks: Gathered<'a>,
}

impl<'a> Plain<'a> {
    #[inline(always)]
    pub fn new(natural: &'a Natural) -> Self {
        Self { natural, focus: None }
    }

    #[inline(always)]
    fn curvature_in(&self, cell: &Cell) -> Interval {
        let near = self.focus.filter(|(area, _)| area.contains(&cell.area()));
        near.map_or(self.natural.bounds.curvature, |(_, curvature)| curvature)
    }
}

impl Enclosed for Plain<'_> {
    #[inline(always)]
    fn sample(&self, x: f64, z: f64) -> Sample {
        self.natural.sample_of(self.natural.noise.sample(x, z))
    }

    #[inline(always)]
    fn enclose(&mut self, cell: &Cell) -> Enclosure {
        self.natural.enclose_noise(cell, self.curvature_in(cell))
    }

    #[inline]
    fn focus(&mut self, area: &Rect) {
        let Natural { noise, bounds, .. } = self.natural;
        let ([x, z], radius) = (area.center(), DVec2::from(area.size()).length() / 2.0);
        // Gentler noise costs a query nothing.
        if bounds.curvature.magnitude() * radius > 1.0 {
            self.focus = Some((*area, noise.curvature_near(x, z, radius)));
        }
    }

    #[inline(always)]
    fn bounds(&self) -> Option<&Bounds> {
        Some(&self.natural.bounds)
    }

    #[inline]
    fn heights(&self, xs: &[f64; BATCH], zs: &[f64; BATCH]) -> [f64; BATCH] {
        self.natural.noise_heights(xs, zs)
    }

    #[inline(always)]
    fn grain(&self) -> f64 {
        self.natural.grain
    }
}

impl View<'_> {
    /// Not inlined, so that only a query that needs it pays for its room on the stack.
    #[inline(never)]
    pub(super) fn locally<T>(&self, query: impl FnOnce(&mut Local) -> T) -> T {
        let mut local = Local {
            plain: Plain::new(self.natural),
            edits: NearEdits::new(self.edits, self.natural.noise.level),
            earthworks: Gathered::new(self.earthworks),
        };
        query(&mut local)
    }
}

impl Enclosed for Local<'_> {
    #[inline(never)]
    fn sample(&self, x: f64, z: f64) -> Sample {
        let point = DVec2::new(x, z);
        self.earthworks.reshape(point, self.edits.apply(point, self.plain.natural.sample(x, z)))
    }

    #[inline(never)]
    fn enclose(&mut self, cell: &Cell) -> Enclosure {
        let natural = self.plain.natural.enclose(cell, self.plain.curvature_in(cell));
        if !natural.sample().is_finite() {
            return natural;
        }
        self.earthworks.enclose(cell, self.edits.enclose(cell, natural))
    }

    fn focus(&mut self, area: &Rect) {
        self.plain.focus(area);
        self.edits.focus(area);
        self.earthworks.focus(area);
    }

    #[inline(always)]
    fn bounds(&self) -> Option<&Bounds> {
        None
    }

    #[inline(always)]
    fn grain(&self) -> f64 {
        self.plain.grain()
    }
}
