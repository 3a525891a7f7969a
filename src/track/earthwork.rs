//! A road's cuttings and embankments, as part of the terrain function.

use glam::DVec2;

use super::Road;
use super::bed::{Bed, REACH};
use super::road::Layout;
use crate::interval::Interval;
use crate::surface::earthwork::Shaping;
use crate::surface::{Earthwork, Rect, SampleGrid};

/// Metres beyond the verge that are kept clear of trees and rocks.
const CLEARING: f64 = 1.5;
/// The most rectangles that stand for an authored track in the world's index.
const COVER: usize = 64;

impl Earthwork for Road {
    fn cover(&self) -> Vec<Rect> {
        let solid = match &*self.layout {
            Layout::Authored(circuit) => circuit.stretch().tree.cover(COVER),
            Layout::Endless(endless) => &[endless.extent()],
        };
        solid.iter().map(|rect| rect.grown(REACH)).collect()
    }

    fn touches(&self, area: &Rect) -> bool {
        self.layout.touches(&area.grown(REACH))
    }

    fn revision(&self, area: &Rect) -> u64 {
        self.layout.bed_revision(&area.grown(REACH)) ^ u64::from(self.earthworks)
    }

    #[inline]
    fn shaping(&self) -> Shaping<'_> {
        let solitary = matches!(&*self.layout, Layout::Endless(endless) if endless.solitary);
        if self.earthworks { Shaping::Beds { solitary } } else { Shaping::None }
    }

    fn each_bed(&self, area: &Rect, visit: &mut dyn FnMut(&Bed)) {
        self.layout.each_bed(area, |bed, _| visit(bed));
    }

    fn levels(&self, area: &Rect) -> Interval {
        if let Layout::Endless(endless) = &*self.layout
            && let Some(levels) = endless.levels_of_many(area)
        {
            return levels;
        }
        let mut levels = Interval::EMPTY;
        self.layout.each_stretch(area, |stretch| levels = levels.hull(stretch.levels));
        levels
    }

    fn lower_ceilings(&self, grid: &SampleGrid, reach: f64, ceilings: &mut [f64]) {
        if self.earthworks {
            self.hold_under_deck(grid, reach, ceilings);
        }
    }

    fn occupies(&self, x: f64, z: f64, radius: f64) -> bool {
        let mut found = false;
        self.layout.each_bed(&Rect::around([x, z], radius + 2.0 * CLEARING), |bed, _| {
            found |= bed.is_near(DVec2::new(x, z), radius + CLEARING);
        });
        found
    }
}
