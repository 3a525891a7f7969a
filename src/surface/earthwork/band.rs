//! An endless strip of level ground along X, blended into the land on both sides.

use glam::DVec2;

use crate::surface::enclosure::{Smootherstep, Step};
use crate::surface::{Cell, Enclosure, Rect, Sample};

#[derive(Debug, Clone, Copy)]
pub(crate) struct Band {
    /// The Z of its middle.
    pub axis: f64,
    /// Metres from there to the edge of what stands on it, and of level ground beyond that.
    pub half_width: f64,
    pub verge: f64,
    pub blend_width: f64,
    pub level: f64,
}

impl Band {
    /// How far into the blend a place is: at most 0 where the land is level, and 1 beyond it.
    #[inline]
    fn progress(&self, from_axis: f64) -> f64 {
        (from_axis - self.half_width - self.verge) / self.blend_width
    }

    #[inline]
    pub fn touches(&self, area: &Rect) -> bool {
        self.progress((area.min[1] - self.axis).max(self.axis - area.max[1])) < 1.0
    }

    /// Metres from its middle to where it leaves the land alone.
    pub fn reach(&self) -> f64 {
        self.half_width + self.verge + self.blend_width
    }

    #[inline]
    pub(super) fn reshape(&self, z: f64, ground: Sample) -> Sample {
        let level = Sample { height: self.level, gradient: DVec2::ZERO };
        match self.progress((z - self.axis).abs()) {
            ..=0.0 => level,
            1.0.. => ground,
            progress => {
                let slope =
                    (Smootherstep::rate(progress) / self.blend_width).copysign(z - self.axis);
                let height = Smootherstep::value(progress);
                level.blended(ground, Sample { height, gradient: DVec2::new(0.0, slope) })
            }
        }
    }

    pub(super) fn enclose(&self, cell: &Cell, ground: &Enclosure) -> Enclosure {
        let [north, south] = [-1.0, 1.0].map(|side| {
            let progress = self.progress(side * (cell.anchor.y - self.axis));
            cell.step::<Smootherstep>(&cell.linear(progress, DVec2::Y * (side / self.blend_width)))
        });
        cell.blend(&Enclosure::constant(self.level), ground, &Enclosure::either(north, south))
    }
}
