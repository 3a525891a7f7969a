//! The paved band that the hall stands on, and the earthwork that levels the land under it.

use glam::{DVec2, DVec3};

use super::models::Sketch;
use super::models::paint::APRON_REPEAT;
use super::models::paint::Paint::{self, Concrete, Outdoor};
use super::pose::{Placed, Pose};
use super::wave::Wave;
use super::{Building, TerminalSettings};
use crate::stream::ChunkData;
use crate::surface::{Bounds, Earthwork, Rect, Sample};

/// Metres under the hall's ground: the paving, and the land under that.
pub(super) const DROP: f64 = 0.05;
const LAND_DROP: f64 = 0.14;
/// Metres of level grass beyond the paving.
const VERGE: f64 = 12.0;
/// The greatest first and second derivative of the blend, over a width of 1.
const BLEND_SLOPE: f64 = 1.875;
const BLEND_CURVATURE: f64 = 5.774;
/// Metres beyond the outermost wall: the taxi line, and the middle of a runway.
const TAXI_LINE: f64 = 58.0;
const RUNWAY: f64 = 98.0;
const RUNWAY_HALF: f64 = 20.0;
const ASPHALT: Paint = Outdoor(0x555);
const WHITE: Paint = Outdoor(0xddd);

pub(super) struct Apron {
    /// The Z of its middle, and metres from there to the outermost wall and to its edge.
    pub axis: f64,
    outermost: f64,
    pub half_width: f64,
    /// The height of the paving.
    pub top: f64,
    land: f64,
    blend_width: f64,
}

impl Apron {
    pub fn new(settings: &TerminalSettings, wave: &Wave, wall: f64, elevation: f64) -> Self {
        let extent = wave.extent(0..wave.count());
        let outermost = extent.size()[1] / 2.0 + wall;
        Self {
            axis: extent.center()[1],
            outermost,
            half_width: outermost + settings.apron_width,
            top: elevation - DROP,
            land: elevation - LAND_DROP,
            blend_width: settings.blend_width,
        }
    }

    /// The paving between two values of X.
    pub fn area(&self, [from, to]: [f64; 2]) -> Rect {
        Rect::new([from, self.axis - self.half_width], [to, self.axis + self.half_width])
    }

    /// Adds the paving between two values of X to a chunk.
    pub fn pave(&self, [from, to]: [f64; 2], has_dashes: bool, data: &mut ChunkData) {
        // Drawn from a whole repeat of the slabs, so that they and the dashes run on.
        let first = (from / APRON_REPEAT).floor() * APRON_REPEAT;
        let span = [from - first, to - first];
        let (taxi, runway) = (self.outermost + TAXI_LINE, self.outermost + RUNWAY);
        let has_runway = runway + RUNWAY_HALF + 2.0 <= self.half_width;
        let mut bands = vec![(Concrete, taxi - 0.25), (Outdoor(0xec2), taxi + 0.25)];
        if has_runway {
            let (near, far) = (runway - RUNWAY_HALF, runway + RUNWAY_HALF);
            bands.extend([
                (Concrete, near),
                (WHITE, near + 0.8),
                (ASPHALT, far - 0.8),
                (WHITE, far),
            ]);
        }
        bands.push((Concrete, self.half_width));
        let mut sketch = Sketch::picture(f64::INFINITY);
        for side in [1.0, -1.0] {
            let mut sheet = |paint, ends: [[f64; 2]; 2], span| {
                let [inner, outer] = ends.map(|[x, y]| DVec2::new(side * x, y));
                sketch.sheet(paint, if side > 0.0 { [inner, outer] } else { [outer, inner] }, span);
            };
            let mut inner = 0.0;
            for &(paint, outer) in &bands {
                sheet(paint, [[inner, 0.0], [outer, 0.0]], span);
                inner = outer;
            }
            sheet(Concrete, [[inner, 0.0], [inner, -1.0]], span);
            let dashes = (0..).map(|dash| f64::from(dash) * APRON_REPEAT);
            for start in dashes.take_while(|&start| has_dashes && has_runway && start < span[1]) {
                let dash = [start.max(span[0]), (start + APRON_REPEAT / 2.0).min(span[1])];
                if dash[0] < dash[1] {
                    sheet(WHITE, [[runway - 0.5, 0.02], [runway + 0.5, 0.02]], dash);
                }
            }
        }
        let start = Pose { at: DVec3::new(first, self.top, self.axis), forward: DVec2::X };
        sketch.flush(&Placed::rigid(start), data);
    }

    /// How far into the blend a place is: at most 0 where the land is level, and 1 beyond it.
    #[inline]
    fn progress(&self, from_axis: f64) -> f64 {
        (from_axis - self.half_width - VERGE) / self.blend_width
    }

    /// The least and most [`progress`](Self::progress) in an area.
    fn progress_in(&self, area: &Rect) -> [f64; 2] {
        let (low, high) = (area.min[1] - self.axis, area.max[1] - self.axis);
        [low.max(-high).max(0.0), high.max(-low)].map(|from_axis| self.progress(from_axis))
    }
}

/// Perlin's quintic step.
#[inline]
fn share(progress: f64) -> f64 {
    progress * progress * progress * (10.0 + progress * (6.0 * progress - 15.0))
}

impl Earthwork for Building {
    fn touches(&self, area: &Rect) -> bool {
        self.layout.apron.progress_in(area)[0] < 1.0
    }

    fn revision(&self, _: &Rect) -> u64 {
        self.layout.revision
    }

    #[inline]
    fn reshape(&self, _: f64, z: f64, ground: Sample) -> Sample {
        let apron = &self.layout.apron;
        let level = Sample { height: apron.land, gradient: DVec2::ZERO };
        match apron.progress((z - apron.axis).abs()) {
            ..=0.0 => level,
            1.0.. => ground,
            progress => {
                let bell = progress * (1.0 - progress);
                let slope = (30.0 * bell * bell / apron.blend_width).copysign(z - apron.axis);
                level.blended(
                    ground,
                    Sample { height: share(progress), gradient: DVec2::new(0.0, slope) },
                )
            }
        }
    }

    fn bounds(&self, area: &Rect, ground: Bounds) -> Bounds {
        let apron = &self.layout.apron;
        let (land, width) = (apron.land, apron.blend_width);
        let level = Bounds { lowest: land, highest: land, slope: 0.0, curvature: 0.0 };
        let [least, most] = apron.progress_in(area);
        if most <= 0.0 {
            return level;
        }
        if least >= 1.0 {
            return ground;
        }
        let shares = [least, most].map(|progress| share(progress.clamp(0.0, 1.0)));
        let toward = |height: f64, most: bool| match shares[usize::from(most)] {
            0.0 => land,
            share => land + (height - land) * share,
        };
        Bounds {
            lowest: toward(ground.lowest, ground.lowest < land),
            highest: toward(ground.highest, ground.highest > land),
            ..level.blended(&ground, BLEND_SLOPE / width, BLEND_CURVATURE / (width * width))
        }
    }

    fn ceiling(&self, x: f64, z: f64, reach: f64) -> Option<f64> {
        let apron = &self.layout.apron;
        (apron.area([x, x]).distance([x, z]) <= reach).then_some(apron.land)
    }

    fn occupies(&self, x: f64, z: f64, radius: f64) -> bool {
        self.layout.apron.area([x, x]).distance([x, z]) <= radius
    }
}
