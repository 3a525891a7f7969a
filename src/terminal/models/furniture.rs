//! What stands about indoors. Each thing faces +Z, with its back near Z = 0.

use super::Sketch;
use super::paint::FLOOR_LIGHTS;
use super::paint::Paint::{Indoor, Lamp};
use super::shops::panel;
use super::sketch::around;
use crate::terminal::shape::Axis;

/// The middle of the face of a departure board, a gantry, and the sign over a gate's door.
pub const BOARD_SIGN: [f64; 3] = [0.0, 1.85, 0.715];
pub const GANTRY_SIGN: [f64; 3] = [0.0, 3.1, 0.095];
pub const LOUNGE_SIGN: [f64; 3] = [0.0, 3.7, 0.615];
/// Metres from its trunk to the tips of a tree.
pub const TREE_RADIUS: f64 = 2.6;
const DARK: u16 = 0x223;
const LEAVES: [u16; 3] = [0x593, 0x7a3, 0x483];

pub fn bench(sketch: &mut Sketch) {
    for x in [-0.85, 0.85] {
        sketch.stand(Indoor(DARK), [x, 0.0, 0.55], [0.08, 0.42, 0.5]);
        sketch.stand(Indoor(DARK), [x, 0.42, 0.28], [0.08, 0.5, 0.05]);
    }
    for slat in 0..3 {
        let step = f64::from(slat);
        sketch.stand(Indoor(0xc85), [0.0, 0.42, 0.4 + 0.17 * step], [2.1, 0.05, 0.15]);
        sketch.stand(Indoor(0xc85), [0.0, 0.53 + 0.14 * step, 0.32], [2.1, 0.11, 0.04]);
    }
}

fn seat_row(sketch: &mut Sketch, [x, z]: [f64; 2], count: u32, color: u16) {
    let width = 0.62 * f64::from(count);
    sketch.stand(Indoor(0x778), [x, 0.0, z + 0.3], [width - 0.5, 0.38, 0.12]);
    for seat in 0..count {
        let across = around(x - width / 2.0 + 0.62 * (f64::from(seat) + 0.5), 0.54);
        sketch.block(Indoor(color), across, [0.38, 0.47], [z + 0.1, z + 0.62]);
        sketch.beam(Indoor(color), Axis::X, [[0.42, z + 0.14], [0.98, z]], 0.08, across);
    }
}

pub fn seats(sketch: &mut Sketch) {
    seat_row(sketch, [0.0, 0.35], 5, 0xe53);
}

pub fn table(sketch: &mut Sketch) {
    let foot = [0.0, 0.0, 1.6];
    sketch.drum(Indoor(0x778), foot, 0.04, 2.4);
    sketch.drum(Indoor(0xfff), [0.0, 0.72, 1.6], 0.55, 0.05);
    sketch.lathe(Indoor(0xf74), foot, 8, &[[0.0, 2.35], [1.3, 2.2], [1.3, 2.28], [0.0, 2.75]]);
    for (x, z) in [(-0.95, 1.6), (0.95, 1.6), (0.0, 0.65), (0.0, 2.55)] {
        sketch.drum(Indoor(0x288), [x, 0.0, z], 0.22, 0.46);
    }
}

pub fn planter(sketch: &mut Sketch) {
    sketch.drum(Indoor(0xeed), [0.0, 0.0, 0.85], 0.55, 0.6);
    sketch.drum(Indoor(0x643), [0.0, 0.6, 0.85], 0.05, 0.9);
    sketch.ball(Indoor(LEAVES[2]), [0.0, 0.5, 0.85], 0.5, 0.35);
    sketch.ball(Indoor(LEAVES[0]), [0.0, 1.3, 0.85], 0.65, 1.1);
    sketch.ball(Indoor(LEAVES[1]), [0.2, 2.0, 0.9], 0.42, 0.7);
}

pub fn telescope(sketch: &mut Sketch) {
    sketch.drum(Indoor(DARK), [0.0, 0.0, 0.6], 0.25, 0.08);
    sketch.drum(Indoor(0x778), [0.0, 0.0, 0.6], 0.06, 1.35);
    let barrel = [
        (0.2, 1.52, 0.0),
        (0.2, 1.52, 0.13),
        (0.7, 1.42, 0.11),
        (0.95, 1.38, 0.04),
        (0.95, 1.38, 0.0),
    ];
    sketch.tube(Indoor(0xec5), Axis::Z, 8, &barrel.map(|(z, y, radius)| ([0.0, y, z], radius)));
}

pub fn board(sketch: &mut Sketch) {
    for x in [-0.9, 0.9] {
        sketch.stand(Indoor(0x778), [x, 0.0, 0.6], [0.1, 1.0, 0.1]);
    }
    sketch.stand(Indoor(0x112), [0.0, 1.0, 0.6], [2.4, 1.7, 0.2]);
}

/// A sign over a walkway, on posts in line with its railings.
pub fn gantry(sketch: &mut Sketch, half_width: f64) {
    for side in [1.0, -1.0] {
        sketch.stand(Indoor(0xeee), [side * (half_width - 0.01), -0.4, 0.0], [0.16, 3.85, 0.12]);
    }
    sketch.stand(Indoor(0xeee), [0.0, 3.33, 0.0], [2.0 * half_width, 0.1, 0.1]);
    sketch.stand(Indoor(DARK), [0.0, 2.75, 0.0], [(2.0 * half_width - 0.4).min(4.6), 0.72, 0.16]);
}

/// A column around the origin, with a flared head and a ring in the colour of its floor.
pub fn column(sketch: &mut Sketch, height: f64, level: usize) {
    let foot = [0.0; 3];
    sketch.drum(Indoor(0xeee), foot, 0.32, height - 1.2);
    let head = [[0.32, 1.2], [0.42, 0.6], [0.7, 0.2], [1.15, 0.0]];
    sketch.lathe(Indoor(0xeee), foot, 14, &head.map(|[out, down]| [out, height - down]));
    let ring = [[0.335, height - 1.4], [0.335, height - 1.25]];
    sketch.trim(|sketch| sketch.lathe(Lamp(FLOOR_LIGHTS[level]), foot, 14, &ring));
}

/// A tree around the origin, in a round seat, that grows up between the floors.
pub fn tree(sketch: &mut Sketch, leaves: [u16; 3]) {
    sketch.drum(Indoor(0xc85), [0.0; 3], 1.9, 0.45);
    sketch.drum(Indoor(0xeed), [0.0; 3], 1.35, 0.7);
    sketch.ball(Indoor(LEAVES[2]), [0.0, 0.5, 0.0], 1.25, 0.6);
    sketch.lathe(Indoor(0x754), [0.0; 3], 7, &[[0.3, 0.7], [0.2, 2.0], [0.13, 5.5]]);
    let crowns = [
        ([0.0, 5.2, 0.0], 1.8),
        ([1.1, 4.2, 0.5], 1.35),
        ([-1.1, 4.5, 0.6], 1.3),
        ([0.1, 4.0, -1.2], 1.3),
        ([-0.5, 7.0, -0.3], 1.15),
        ([0.9, 6.2, -0.6], 1.1),
    ];
    for (index, (foot, radius)) in crowns.into_iter().enumerate() {
        sketch.ball(Indoor(leaves[index % 3]), foot, radius, 1.6 * radius);
    }
}

pub fn green_tree(sketch: &mut Sketch) {
    tree(sketch, LEAVES);
}

pub fn blossom_tree(sketch: &mut Sketch) {
    tree(sketch, [0xfab, 0xe8a, 0xfcd]);
}

/// A gate from within: its door, desk and seats.
pub fn lounge(sketch: &mut Sketch) {
    sketch.stand(Indoor(DARK), [0.0, 0.0, 0.35], [3.6, 4.7, 0.5]);
    panel(sketch, 0x9bc, [-0.52, 1.2, 0.61], [0.98, 2.3]);
    panel(sketch, 0x9bc, [0.52, 1.2, 0.61], [0.98, 2.3]);
    panel(sketch, 0xfc2, [0.0, 2.65, 0.61], [3.6, 0.1]);
    sketch.stand(Indoor(0xeee), [2.3, 0.0, 2.6], [1.8, 1.05, 0.6]);
    sketch.stand(Indoor(0x259), [2.3, 1.05, 2.6], [1.9, 0.06, 0.7]);
    for place in [[-4.6, 2.0], [-4.6, 4.0], [6.4, 2.0], [6.4, 4.0]] {
        seat_row(sketch, place, 6, 0x36a);
    }
}
