//! The paved band that the hall stands on, and the earthwork that levels the land under it.

use glam::{DVec2, DVec3};

use super::models::Sketch;
use super::models::paint::APRON_REPEAT;
use super::models::paint::Paint::{self, Concrete, Outdoor};
use super::pose::{Placed, Pose};
use super::wave::Wave;
use super::{Building, TerminalSettings};
use crate::error::WORLD_LIMIT;
use crate::interval::Interval;
use crate::stream::ChunkData;
use crate::surface::earthwork::{self, Band, Bed, Shaping};
use crate::surface::{Earthwork, Rect, SampleGrid};

/// Metres under the hall's ground: the paving, and the land under that.
pub(super) const DROP: f64 = 0.05;
const LAND_DROP: f64 = 0.14;
/// Metres of paving, where there is no land under it.
pub(super) const THICKNESS: f64 = LAND_DROP - DROP;
/// Metres of level grass beyond the paving.
const VERGE: f64 = 12.0;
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
    land: Band,
    /// The paving as a deck, which no track's embankment may cover.
    bed: Bed,
}

impl Apron {
    pub fn new(settings: &TerminalSettings, wave: &Wave, wall: f64, elevation: f64) -> Self {
        let extent = wave.extent(0..wave.count());
        let outermost = extent.size()[1] / 2.0 + wall;
        let (axis, half_width) = (extent.center()[1], outermost + settings.apron_width);
        let (level, blend_width) = (elevation - LAND_DROP, settings.blend_width);
        let ends = [-2.0, 2.0].map(|side| DVec2::new(side * WORLD_LIMIT, axis));
        let (levels, flat) = ([level - earthwork::SPILL; 2], half_width + earthwork::VERGE);
        Self {
            axis,
            outermost,
            half_width,
            top: elevation - DROP,
            land: Band { axis, half_width, verge: VERGE, blend_width, level },
            bed: Bed::new(ends, [DVec2::X; 2], levels, flat, [false; 2]),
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
}

impl Earthwork for Building {
    fn cover(&self) -> Vec<Rect> {
        let apron = &self.layout.apron;
        let all = apron.area([-2.0 * WORLD_LIMIT, 2.0 * WORLD_LIMIT]);
        vec![all.grown(apron.land.reach() - apron.half_width)]
    }

    fn touches(&self, area: &Rect) -> bool {
        self.layout.apron.land.touches(area)
    }

    fn revision(&self, _: &Rect) -> u64 {
        self.layout.revision
    }

    #[inline]
    fn shaping(&self) -> Shaping<'_> {
        Shaping::Band(&self.layout.apron.land)
    }

    fn each_bed(&self, _: &Rect, visit: &mut dyn FnMut(&Bed)) {
        visit(&self.layout.apron.bed);
    }

    fn levels(&self, _: &Rect) -> Interval {
        Interval::point(self.layout.apron.bed.levels[0])
    }

    fn lower_ceilings(&self, grid: &SampleGrid, reach: f64, ceilings: &mut [f64]) {
        let apron = &self.layout.apron;
        for (row, ceilings) in ceilings.chunks_exact_mut(grid.side).enumerate() {
            let z = grid.corner[1] + row as f64 * grid.step;
            if (z - apron.axis).abs() <= apron.half_width + reach {
                ceilings.iter_mut().for_each(|ceiling| *ceiling = ceiling.min(apron.land.level));
            }
        }
    }

    fn occupies(&self, x: f64, z: f64, radius: f64) -> bool {
        self.layout.apron.area([x, x]).distance([x, z]) <= radius
    }
}
