//! The built-in floor pieces: their outlines, their slabs, and where things stand on them.

use glam::DVec3;

use super::paint::FLOOR_LIGHTS;
use super::paint::Paint::{self, Carpet, Indoor, Lamp, Planks};
use super::{Sketch, Template};
use crate::terminal::shape::Axis;

/// Metres from a slab's top to its underside.
pub const THICKNESS: f64 = 0.5;
/// The most metres between cross-sections of a floor or a stair.
pub const STEP: f64 = 1.5;
/// Straight lines in the curve from a piece's end to its full width.
const TAPER_STEPS: u32 = 6;

/// The plan of a floor piece. All are equally wide at their ends, so railings run on unbroken.
#[derive(Debug, Clone)]
pub struct Outline {
    pub length: f64,
    /// Half the width of its even middle part.
    pub half_width: f64,
    /// The length of the part at each end in which the width changes.
    pub taper: f64,
    /// `[z, half width]` at each corner.
    pub corners: Vec<[f64; 2]>,
}

impl Outline {
    pub fn new(length: f64, half_width: f64, half_end: f64, taper: f64) -> Self {
        let steps = if taper > 0.0 { TAPER_STEPS } else { 0 };
        let near = (0..=steps).map(|step| {
            let share = f64::from(step) / f64::from(TAPER_STEPS);
            [
                taper * share,
                half_end + (half_width - half_end) * share * share * (3.0 - 2.0 * share),
            ]
        });
        let corners = near.clone().chain(near.rev().map(|[z, half]| [length - z, half])).collect();
        Self { length, half_width, taper, corners }
    }

    pub fn half_width_at(&self, z: f64) -> f64 {
        let next =
            self.corners.partition_point(|corner| corner[0] < z).clamp(1, self.corners.len() - 1);
        let ([near, from], [far, to]) = (self.corners[next - 1], self.corners[next]);
        from + (to - from) * ((z - near) / (far - near)).clamp(0.0, 1.0)
    }

    pub fn widest(&self) -> f64 {
        self.half_width.max(self.corners[0][1])
    }
}

/// What may stand at a place.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Use {
    Shop,
    Stand,
    Bench,
    Seats,
    Table,
    Planter,
    Telescope,
    Board,
    /// A sign over the whole floor.
    Gantry,
}

/// A kind of floor piece, before it has a width.
pub struct Design {
    pub length: f64,
    /// Metres by which each side stands out beyond the walkway's.
    pub bulge: f64,
    pub taper: f64,
    pub tightest_radius: f64,
    /// How often it is chosen.
    pub weight: usize,
    /// Things along each edge: what, and at which Z.
    pub places: &'static [(Use, f64)],
}

/// Walkway, narrow bridge, plaza, shop row, seating, balcony and market.
pub const DESIGNS: [Design; 7] = {
    use Use::*;
    const fn design(size: [f64; 4], weight: usize, places: &'static [(Use, f64)]) -> Design {
        let [length, bulge, taper, tightest_radius] = size;
        Design { length, bulge, taper, tightest_radius, weight, places }
    }
    [
        design([16.0, 0.0, 0.0, 20.0], 1, &[(Gantry, 8.0)]),
        design([22.0, -1.3, 5.0, 22.0], 2, &[]),
        design(
            [32.0, 5.5, 9.0, 36.0],
            3,
            &[(Planter, 7.5), (Table, 11.5), (Stand, 16.0), (Table, 20.5), (Board, 24.5)],
        ),
        design([36.0, 4.6, 6.0, 50.0], 6, &[(Shop, 10.0), (Shop, 18.0), (Shop, 26.0)]),
        design([20.0, 2.4, 4.0, 28.0], 2, &[(Seats, 6.2), (Planter, 10.0), (Seats, 13.8)]),
        design([14.0, 2.0, 4.5, 22.0], 2, &[(Telescope, 5.0), (Bench, 8.0)]),
        design([26.0, 3.0, 5.0, 34.0], 3, &[(Stand, 7.5), (Stand, 13.0), (Stand, 18.5)]),
    ]
};

/// The slab of a piece on floor `level`. A `coarse` one is for the eye alone, from afar.
pub fn slab(outline: &Outline, level: usize, coarse: bool) -> Template {
    let mut sketch = if coarse { Sketch::picture(4.0 * STEP) } else { Sketch::new(STEP) };
    let mut sections = vec![0.0];
    for pair in outline.corners.windows(2) {
        let [[near, from], [far, to]] = [pair[0], pair[1]];
        sections.extend(sketch.sections([near, far]).skip(1));
        let corners = [[near, -from], [far, -to], [far, to], [near, from]];
        sketch.unseen(|sketch| sketch.prism(Planks, Axis::Y, &corners, [-THICKNESS, 0.0]));
    }
    if coarse {
        let last = sections.len() - 1;
        let kept = sections.iter().enumerate().filter(|(at, _)| at % 2 == 0 || *at == last);
        sections = kept.map(|(_, &z)| z).collect();
    }

    // From the middle of the top, over the edge, to the middle of the underside. Each point is a
    // share of the half width, metres added to that, and a height.
    let (top, light, white) = ([Planks, Carpet][level], Lamp(FLOOR_LIGHTS[level]), Indoor(0xeee));
    let (border, soffit) = (Indoor([0x643, 0x245][level]), Indoor([0xfdb, 0xadf][level]));
    let fine: [(Paint, [f64; 3]); 9] = [
        (top, [1.0, -0.45, 0.0]),
        (light, [1.0, -0.4, 0.0]),
        (border, [1.0, 0.0, 0.0]),
        (white, [1.0, 0.0, -0.17]),
        (light, [1.0, 0.0, -0.33]),
        (white, [1.0, 0.0, -THICKNESS]),
        (white, [0.62, 0.06, -THICKNESS]),
        (Lamp(0xffe), [0.62, -0.06, -THICKNESS]),
        (soffit, [0.0, 0.0, -THICKNESS]),
    ];
    let plain = [(top, [1.0, 0.0, 0.0]), (Indoor(FLOOR_LIGHTS[level]), fine[5].1), fine[8]];
    for side in [1.0, -1.0] {
        let mut from = [0.0; 3];
        for &(paint, to) in if coarse { &plain[..] } else { &fine[..] } {
            let line = if side > 0.0 { [from, to] } else { [to, from] };
            let rung = |&z: &f64| {
                let half = outline.half_width_at(z);
                line.map(|[share, extra, y]| DVec3::new(side * (share * half + extra), y, z))
            };
            sketch.strip(paint, sections.iter().map(rung));
            from = to;
        }
    }
    // The lamps are over the middle, so the top darkens toward the railings.
    sketch.bake(|at, normal| {
        let out = at.x.abs() / outline.half_width_at(at.z.into()) as f32;
        if normal.y > 0.5 { 1.0 - 0.3 * out } else { 1.0 }
    });
    sketch.finish()
}
