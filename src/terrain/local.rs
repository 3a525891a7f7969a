//! The ground as one query sees it.

use glam::DVec2;

use super::edit_enclosure::NearEdits;
use super::landscape::View;
use super::natural::Natural;
use crate::noise::{BATCH, Bounds};
use crate::surface::earthwork::Gathered;
use crate::surface::{Cell, Enclosed, Enclosure, HeightField, Rect, Sample};

/// Where the ground is the base plus the noise, and nothing else.
pub(super) struct Plain<'a>(pub &'a Natural);

/// Anywhere else. It keeps the edits and beds that are near, and so is large.
pub(super) struct Local<'a> {
    natural: &'a Natural,
    edits: NearEdits<'a>,
    earthworks: Gathered<'a>,
}

impl Enclosed for Plain<'_> {
    #[inline(always)]
    fn sample(&self, x: f64, z: f64) -> Sample {
        self.0.sample_of(self.0.noise.sample(x, z))
    }

    #[inline(always)]
    fn enclose(&mut self, cell: &Cell) -> Enclosure {
        self.0.enclose_noise(cell)
    }

    #[inline(always)]
    fn bounds(&self) -> Option<&Bounds> {
        Some(&self.0.bounds)
    }

    #[inline]
    fn heights(&self, xs: &[f64; BATCH], zs: &[f64; BATCH]) -> [f64; BATCH] {
        self.0.noise_heights(xs, zs)
    }

    #[inline(always)]
    fn grain(&self) -> f64 {
        self.0.grain
    }
}

impl View<'_> {
    /// Not inlined, so that only a query that needs it pays for its room on the stack.
    #[inline(never)]
    pub(super) fn locally<T>(&self, query: impl FnOnce(&mut Local) -> T) -> T {
        let mut local = Local {
            natural: self.natural,
            edits: NearEdits::new(self.edits),
            earthworks: Gathered::new(self.earthworks),
        };
        query(&mut local)
    }
}

impl Enclosed for Local<'_> {
    #[inline(never)]
    fn sample(&self, x: f64, z: f64) -> Sample {
        let point = DVec2::new(x, z);
        self.earthworks.reshape(point, self.edits.apply(point, self.natural.sample(x, z)))
    }

    #[inline(never)]
    fn enclose(&mut self, cell: &Cell) -> Enclosure {
        let natural = self.natural.enclose(cell);
        if !natural.sample().is_finite() {
            return natural;
        }
        self.earthworks.enclose(cell, self.edits.enclose(cell, natural))
    }

    fn focus(&mut self, area: &Rect) {
        self.edits.focus(area);
        self.earthworks.focus(area);
    }

    #[inline(always)]
    fn bounds(&self) -> Option<&Bounds> {
        None
    }

    #[inline(always)]
    fn grain(&self) -> f64 {
        self.natural.grain
    }
}
