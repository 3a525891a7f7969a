//! An airliner at its jet bridge. The hall's wall is at Z = 0, and the apron lies toward +Z.

use glam::{DVec2, DVec3};

use super::Sketch;
use super::paint::Paint::{self, Outdoor};
use super::sketch::around;
use crate::terminal::shape::Axis;

/// Where the middle of the plane is, under its fuselage, and metres from there to its extremes.
pub const STAND: [f64; 3] = [9.0, 0.0, 28.0];
pub const PLANE_RADIUS: f64 = 20.0;
/// The middle of the tower's face toward the apron, and half its width.
pub const TOWER_SIGN: [f64; 3] = [0.0, 7.4, 2.3];
pub const TOWER_HALF: f64 = 2.1;
/// The height and radius of the fuselage.
const AXIS_HEIGHT: f64 = 3.6;
const RADIUS: f64 = 2.0;
/// Metres around it from its widest line to its keel, or to its crown.
const TO_KEEL: f64 = RADIUS * std::f64::consts::FRAC_PI_2;
const SIDES: u32 = 16;
const WHITE: Paint = Outdoor(0xfff);
const METAL: Paint = Outdoor(0xabb);
const BLACK: Paint = Outdoor(0x123);
/// The fin, as `[y, z]`, and half its thickness.
const FIN: [[f64; 2]; 4] = [[5.0, 10.6], [11.6, 16.6], [11.6, 18.8], [5.0, 17.0]];
const FIN_HALF: f64 = 0.16;

/// A point just over the fuselage's skin, `rise` metres around it from its widest line.
pub fn on_skin(side: f64, rise: f64, z: f64, lift: f64) -> DVec3 {
    let (sin, cos) = libm::sincos(rise / RADIUS);
    DVec3::new(side * cos * (RADIUS + lift), AXIS_HEIGHT + sin * (RADIUS + lift), z)
}

/// Paint on both sides of the fuselage between two rises, which may slant back by `slant`.
fn band(sketch: &mut Sketch, paint: Paint, rise: [f64; 2], span: [f64; 2], slant: f64, lift: f64) {
    let steps = ((rise[1] - rise[0]) / 0.3).ceil();
    for side in [1.0, -1.0] {
        let ends = if side > 0.0 { span } else { [span[1], span[0]] };
        let rung = |step: u32| {
            let share = f64::from(step) / steps;
            let rise = rise[0] + (rise[1] - rise[0]) * share;
            ends.map(|z| on_skin(side, rise, z + slant * share, lift))
        };
        sketch.strip(paint, (0..=steps as u32).map(rung));
    }
}

/// The parts that every livery shares. The nose is toward −Z.
pub fn plane(sketch: &mut Sketch) {
    let rings = [
        (-19.0, -0.55, 0.0),
        (-18.7, -0.52, 0.45),
        (-17.7, -0.4, 1.05),
        (-16.0, -0.12, 1.72),
        (-14.0, 0.0, RADIUS),
        (8.0, 0.0, RADIUS),
        (12.5, 0.35, 1.6),
        (18.6, 1.05, 0.35),
        (18.7, 1.05, 0.0),
    ];
    let rings = rings.map(|(z, up, radius)| ([0.0, AXIS_HEIGHT + up, z], radius));
    sketch.tube(WHITE, Axis::Z, SIDES, &rings);
    for side in [1.0, -1.0] {
        let wing = [[-4.5, 1.0], [4.2, 17.0], [5.7, 17.0], [2.6, 1.0]];
        sketch.prism(Outdoor(0xccd), Axis::Y, &wing.map(|[z, x]| [z, side * x]), [2.6, 2.9]);
        let tail = [[13.6, 0.4], [17.6, 6.4], [18.9, 6.4], [17.4, 0.4]];
        sketch.prism(Outdoor(0xccd), Axis::Y, &tail.map(|[z, x]| [z, side * x]), [4.5, 4.68]);
        let [x, y] = [side * 5.8, 1.55];
        sketch.tube(
            BLACK,
            Axis::Z,
            10,
            &[([x, y, -5.6], 0.0), ([x, y, -5.3], 0.25), ([x, y, -5.3], 0.95)],
        );
        sketch.tube(METAL, Axis::Z, 10, &[([x, y, -2.2], 0.8), ([x, y, -0.6], 0.0)]);
        sketch.stand(METAL, [x, 2.2, -2.0], [0.3, 0.45, 3.0]);
        gear(sketch, [side * 3.2, 1.2], 0.58);
    }
    // The windscreen wraps the nose between its third ring and its fourth.
    let pane = |step: i32| {
        let (sin, cos) = libm::sincos(0.25 * f64::from(step));
        [0.75, 0.35].map(|share| {
            let [(near, small), (far, large)] = [rings[2], rings[3]];
            let center = DVec3::from(near).lerp(far.into(), share);
            center + DVec3::new(sin, cos, 0.0) * (small + (large - small) * share + 0.03)
        })
    };
    sketch.strip(BLACK, (-5..=5).map(pane));
    gear(sketch, [0.0, -13.5], 0.4);
    for window in 0..25 {
        band(sketch, BLACK, [0.25, 0.55], around(-11.8 + 0.8 * f64::from(window), 0.3), 0.0, 0.035);
    }
    band(sketch, METAL, [-0.5, 1.2], [-13.8, -13.0], 0.0, 0.035);
}

fn gear(sketch: &mut Sketch, [x, z]: [f64; 2], radius: f64) {
    sketch.stand(METAL, [x, radius, z], [0.2, 2.7 - radius, 0.2]);
    let rings = [(-0.45, 0.0), (-0.45, radius), (0.45, radius), (0.45, 0.0)];
    sketch.tube(BLACK, Axis::X, 8, &rings.map(|(out, size)| ([x + out, radius, z], size)));
}

/// The fin, winglets and engines, to be tinted in an airline's main colour.
pub fn fin(sketch: &mut Sketch) {
    sketch.prism(WHITE, Axis::X, &FIN, [-FIN_HALF, FIN_HALF]);
    for side in [1.0, -1.0] {
        let winglet = [[2.6, 4.2], [4.7, 5.9], [4.7, 6.5], [2.6, 5.7]];
        sketch.prism(WHITE, Axis::X, &winglet, around(side * 17.05, 0.12));
        let rings = [(-5.3, 0.9), (-5.7, 1.0), (-4.4, 1.15), (-2.0, 0.85)];
        sketch.tube(WHITE, Axis::Z, 12, &rings.map(|(z, radius)| ([side * 5.8, 1.55, z], radius)));
    }
}

pub const PATTERNS: usize = 4;

/// Markings on the fuselage and fin, to be tinted in an airline's second colour.
pub fn pattern(sketch: &mut Sketch, number: usize) {
    let mut emblem = |outline: &[[f64; 2]]| {
        sketch.trim(|sketch| {
            sketch.prism(WHITE, Axis::X, outline, around(0.0, 2.0 * FIN_HALF + 0.06))
        });
    };
    match number {
        0 => {
            let rim = |step: u32| libm::sincos(f64::from(step) * std::f64::consts::FRAC_PI_8);
            let disc =
                (0..16).map(|step| (DVec2::from(rim(step)) * 1.4 + DVec2::new(8.3, 15.85)).into());
            emblem(&disc.collect::<Vec<_>>());
            band(sketch, WHITE, [-0.5, 0.05], [-14.0, 8.0], 0.0, 0.02);
        }
        1 => {
            emblem(&[[7.0, 12.6], [8.0, 13.5], [8.0, 17.7], [7.0, 17.45]]);
            emblem(&[[8.8, 14.2], [9.6, 14.95], [9.6, 18.15], [8.8, 17.95]]);
            band(sketch, WHITE, [-TO_KEEL, -0.3], [-14.0, 8.0], 0.0, 0.02);
        }
        2 => {
            emblem(&[[6.4, 13.0], [10.8, 17.6], [6.4, 16.6]]);
            for z in [1.5, 3.3, 5.1] {
                band(sketch, WHITE, [-TO_KEEL, TO_KEEL], [z - 1.2, z], 2.8, 0.02);
            }
        }
        _ => {
            emblem(&[[6.6, 15.2], [8.2, 14.3], [10.0, 16.5], [8.2, 17.2]]);
            band(sketch, WHITE, [-0.9, -0.65], [-14.0, 8.0], 0.0, 0.02);
            band(sketch, WHITE, [-0.45, -0.2], [-14.0, 8.0], 0.0, 0.02);
        }
    }
}

/// The stair tower, the bridge to the plane's front door, and the markings of the stand.
pub fn jet_bridge(sketch: &mut Sketch) {
    let [x, _, z] = STAND;
    let door = z - 13.4;
    sketch.stand(
        Outdoor(0xddd),
        [0.0, 0.0, TOWER_SIGN[2]],
        [2.0 * TOWER_HALF - 0.2, 6.3, 2.0 * TOWER_HALF - 0.2],
    );
    sketch.stand(
        Outdoor(0x234),
        [0.0, 6.3, TOWER_SIGN[2]],
        [2.0 * TOWER_HALF, 2.2, 2.0 * TOWER_HALF],
    );
    let tunnel = [[3.0, 0.0], [door, 3.6]];
    for (paint, width, height) in
        [(METAL, 2.4, [2.9, 3.9]), (Outdoor(0x356), 2.3, [3.9, 4.9]), (WHITE, 2.5, [4.9, 5.5])]
    {
        sketch.beam(paint, Axis::Y, tunnel, width, height);
    }
    sketch.drum(Outdoor(0xddd), [3.6, 2.8, door], 1.9, 2.85);
    sketch.block(Outdoor(0xddd), [3.6, x - 2.7], [2.85, 5.5], around(door, 2.6));
    sketch.block(Outdoor(0x333), [x - 2.7, x - 1.6], [2.9, 5.3], around(door, 2.3));
    sketch.stand(Outdoor(0xfb1), [2.9, 0.3, door - 2.4], [2.6, 0.4, 0.6]);
    for leg in [2.0, 3.8] {
        sketch.stand(Outdoor(0x556), [leg, 0.0, door - 2.4], [0.35, 2.9, 0.8]);
    }
    let mut line = |color: u16, across: [f64; 2], span: [f64; 2]| {
        sketch.sheet(Outdoor(color), across.map(|x| DVec2::new(x, 0.02)), span);
    };
    line(0xec2, around(x, 0.35), [12.0, z + 24.0]);
    line(0xec2, around(x, 5.0), [11.5, 12.0]);
    for side in [1.0, -1.0] {
        line(0xb43, around(x + side * 18.5, 0.25), [z - 8.0, z + 12.0]);
    }
}

/// A tug with baggage carts, beside the plane.
pub fn baggage_train(sketch: &mut Sketch) {
    let x = STAND[0] + 6.5;
    sketch.stand(Outdoor(0xfb1), [x, 0.25, 10.0], [1.4, 0.7, 2.4]);
    sketch.stand(Outdoor(0x356), [x, 0.95, 10.4], [1.3, 0.85, 1.1]);
    for (index, color) in [0xc43, 0x37b, 0xccc].into_iter().enumerate() {
        let z = 13.0 + 2.8 * index as f64;
        sketch.stand(Outdoor(0x556), [x, 0.35, z], [1.5, 0.15, 2.4]);
        sketch.stand(Outdoor(color), [x, 0.5, z], [1.3, 1.1, 1.9]);
    }
    for axle in 0..8 {
        sketch.stand(BLACK, [x, 0.0, 9.3 + 1.44 * f64::from(axle)], [1.55, 0.42, 0.42]);
    }
}
