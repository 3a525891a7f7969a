//! The built-in stairs, and what every stair needs at its ends and sides.

use glam::DVec3;

use super::Sketch;
use super::paint::Paint::{Indoor, Lamp};
use super::railing::{INSET, railing};
use crate::terminal::shape::Axis;

/// The highest step, and the depth of the landing at each end, in metres.
const RISER: f64 = 0.175;
const END_LANDING: f64 = 1.0;
/// Metres: a sill lies this far under a floor, so that the two do not flicker.
const SILL_DROP: f64 = 0.004;
/// Metres by which a sill reaches under the floor, whose edge curves away from it.
const SILL_REACH: f64 = 0.45;
/// Yellow, so that a stair can be spotted from afar.
const STRINGER: u16 = 0xfc2;
const TREAD: u16 = 0xbbb;

/// A kind of stair, before it has a height.
pub struct Design {
    flights: u32,
    tread: f64,
    landing: f64,
    pub half_width: f64,
}

/// One flight, two with a landing, and a grand stair of three.
pub const DESIGNS: [Design; 3] = [
    Design { flights: 1, tread: 0.31, landing: 0.0, half_width: 1.5 },
    Design { flights: 2, tread: 0.33, landing: 2.4, half_width: 1.8 },
    Design { flights: 3, tread: 0.38, landing: 2.6, half_width: 2.4 },
];

impl Design {
    /// Draws steps that climb `rise` along +Z, and gives the `[z, y]` of the line over their noses.
    pub fn draw(&self, sketch: &mut Sketch, rise: f64) -> Vec<[f64; 2]> {
        let steps = (rise / RISER / f64::from(self.flights)).ceil() as u32;
        let riser = rise / f64::from(steps * self.flights);
        let across = [-1.0, 1.0].map(|side| side * (self.half_width - 0.1));
        sketch.block(Indoor(TREAD), across, [-0.3, 0.0], [0.15, END_LANDING + 0.05]);
        let (mut z, mut y) = (END_LANDING, 0.0);
        let mut noses = vec![[0.0, 0.0]];
        for flight in 1..=self.flights {
            noses.push([z - self.tread, y]);
            for step in 1..=steps {
                y += riser;
                let depth = match (step == steps, flight == self.flights) {
                    (false, _) => self.tread,
                    (true, false) => self.landing,
                    (true, true) => END_LANDING - 0.2,
                };
                sketch.block(Indoor(TREAD), across, [y - riser - 0.1, y], [z, z + depth + 0.05]);
                let nose = [[y - 0.05, y - 0.02], [z - 0.006, z]];
                sketch.trim(|sketch| sketch.block(Lamp(0xfea), across, nose[0], nose[1]));
                let grip = [z, z + 0.05].map(|z| across.map(|x| DVec3::new(x, y + 0.003, z)));
                sketch.strip(Indoor(0x445), grip);
                noses.extend((step == steps).then_some([z, y]));
                z += depth;
            }
        }
        noses.push([z + 0.2, rise]);
        for pair in noses.windows(2) {
            let [[near, from], [far, to]] = [pair[0], pair[1]];
            let height = |z: f64| from + (to - from) * (z - near) / (far - near);
            let sections: Vec<f64> = sketch.sections([near, far]).collect();
            for (ends, side) in sections.windows(2).flat_map(|ends| [(ends, 1.0), (ends, -1.0)]) {
                let corners = [(0, -0.5), (0, 0.1), (1, 0.1), (1, -0.5)];
                let outline = corners.map(|(end, up)| [height(ends[end]) + up, ends[end]]);
                let depth = [self.half_width - 2.0 * INSET, self.half_width].map(|x| side * x);
                sketch.prism(Indoor(STRINGER), Axis::X, &outline, depth);
            }
        }
        noses
    }
}

/// Adds the sills that bridge a stair to the floors, and its railings along `noses`.
pub fn fit(sketch: &mut Sketch, noses: &[[f64; 2]], half_width: f64, railings: bool) {
    for [z, y] in [noses[0], noses[noses.len() - 1]] {
        let across = [SILL_DROP - half_width, half_width - SILL_DROP];
        sketch.block(
            Indoor(STRINGER),
            across,
            [y - 0.3, y - SILL_DROP],
            [z - SILL_REACH, z + SILL_REACH],
        );
    }
    for side in [1.0, -1.0].into_iter().filter(|_| railings) {
        let foot = |&[z, y]: &[f64; 2]| DVec3::new(side * (half_width - INSET), y, z);
        railing(sketch, &noses.iter().map(foot).collect::<Vec<_>>(), 0xeee);
    }
}

/// A sill from a floor piece's middle to its edge, where its own kerb or railing was cut away.
pub fn threshold(sketch: &mut Sketch, edge: f64, span: [f64; 2]) {
    sketch.block(Indoor(TREAD), [0.0, edge], [-0.1, -2.0 * SILL_DROP], span);
}
