//! Shop fronts and market stands, with their goods. Each faces +Z, with its back near Z = 0.

use glam::DVec3;

use super::Sketch;
use super::paint::Paint::{self, Glass, Indoor, Lamp, Outdoor};
use super::sketch::around;
use crate::noise::{hash, unit};
use crate::terminal::shape::Axis;

/// A shop's width, depth and height in metres.
pub const SHOP: [f64; 3] = [6.3, 3.9, 3.55];
/// The middle of the board for a shop's name, and of a stand's.
pub const SHOP_SIGN: [f64; 3] = [0.0, 3.07, SHOP[1] + 0.165];
pub const STAND_SIGN: [f64; 3] = [0.0, 0.56, 1.565];

#[derive(Clone, Copy)]
enum Goods {
    Cups,
    Books,
    Clothes,
    Screens,
    Flowers,
    Fruit,
    Bottles,
    Parcels,
}

/// A line of business.
pub struct Trade {
    goods: Goods,
    /// The colours of its front, its inside, and its wares.
    front: u16,
    inside: u16,
    wares: [u16; 4],
    /// The colour of its name.
    pub letters: u16,
    /// What such a shop may be called. The first is what a stand sells.
    pub nouns: [&'static str; 4],
}

pub const TRADES: [Trade; 8] = {
    use Goods::*;
    const fn trade(
        goods: Goods,
        colors: [u16; 3],
        wares: [u16; 4],
        nouns: [&'static str; 4],
    ) -> Trade {
        Trade { goods, front: colors[0], inside: colors[1], letters: colors[2], wares, nouns }
    }
    [
        trade(
            Cups,
            [0x422, 0xfca, 0xfda],
            [0xfff, 0xc53, 0xfec, 0x853],
            ["COFFEE", "CAFE", "ESPRESSO", "TEA ROOM"],
        ),
        trade(
            Books,
            [0x143, 0xfeb, 0xfe9],
            [0xc33, 0x27a, 0xeb3, 0xeed],
            ["BOOKS", "NEWS", "PAGES", "MAPS"],
        ),
        trade(
            Clothes,
            [0x223, 0xfdd, 0xfff],
            [0xe57, 0x259, 0xfc5, 0x4a9],
            ["SHIRTS", "TAILORS", "THREADS", "MODE"],
        ),
        trade(
            Screens,
            [0x126, 0xdef, 0x8ef],
            [0x4cf, 0xf6b, 0x8f9, 0xfd5],
            ["GADGETS", "AUDIO", "PIXELS", "TECH"],
        ),
        trade(
            Flowers,
            [0x625, 0xefd, 0xfce],
            [0xf58, 0xfd3, 0xa6f, 0xfff],
            ["FLOWERS", "BLOOMS", "PETALS", "GARDEN"],
        ),
        trade(
            Fruit,
            [0x361, 0xffc, 0xff8],
            [0xe32, 0xf91, 0x9c2, 0xfd2],
            ["FRUIT", "JUICE", "DELI", "GROCER"],
        ),
        trade(
            Bottles,
            [0x612, 0xfdb, 0xfc7],
            [0x274, 0xc72, 0x812, 0x7bd],
            ["PERFUME", "DUTY FREE", "CELLAR", "SCENTS"],
        ),
        trade(
            Parcels,
            [0xb22, 0xcef, 0xfff],
            [0x29e, 0xfc1, 0xe34, 0x4c6],
            ["GIFTS", "TOYS", "SWEETS", "GAMES"],
        ),
    ]
};

impl Trade {
    /// Sets out goods in a row along X, around `middle`.
    fn row(&self, sketch: &mut Sketch, middle: [f64; 3], width: f64) {
        let pitch = match self.goods {
            Goods::Books | Goods::Cups | Goods::Bottles => 0.3,
            Goods::Fruit | Goods::Flowers => 0.42,
            Goods::Clothes | Goods::Screens | Goods::Parcels => 0.56,
        };
        let count = (width / pitch) as i64;
        for index in 0..count {
            let bits = hash(middle[1].to_bits() ^ middle[2].to_bits(), [index, middle[0] as i64]);
            let (color, size) = (self.wares[bits as usize % 4], 0.75 + 0.25 * unit(bits));
            let [x, y, z] = [
                middle[0] + pitch * (index as f64 - (count - 1) as f64 / 2.0),
                middle[1],
                middle[2],
            ];
            let (foot, paint) = ([x, y, z], Indoor(color));
            match self.goods {
                Goods::Cups => sketch.lathe(
                    paint,
                    foot,
                    6,
                    &[[0.06, 0.0], [0.1, 0.22 * size], [0.0, 0.22 * size]],
                ),
                Goods::Books => sketch.stand(paint, foot, [0.26 * size, 0.38 * size, 0.2]),
                Goods::Clothes => {
                    sketch.stand(paint, foot, [0.26, 0.3, 0.08]);
                    let sleeves = [
                        [x - 0.24, y + 0.26],
                        [x + 0.24, y + 0.26],
                        [x + 0.13, y + 0.42],
                        [x - 0.13, y + 0.42],
                    ];
                    sketch.prism(paint, Axis::Z, &sleeves, around(z, 0.09));
                }
                Goods::Screens => {
                    sketch.stand(Indoor(0x223), foot, [0.48, 0.34, 0.04]);
                    panel(sketch, color, [x, y + 0.18, z + 0.026], [0.42, 0.26]);
                }
                Goods::Flowers => {
                    sketch.lathe(Indoor(0x483), foot, 5, &[[0.06, 0.0], [0.13, 0.24]]);
                    sketch.ball(paint, [x, y + 0.18, z], 0.18 * size, 0.24);
                }
                Goods::Fruit => {
                    sketch.stand(Indoor(0xb85), foot, [0.38, 0.1, 0.3]);
                    sketch.ball(paint, [x, y + 0.03, z], 0.17, 0.24 * size);
                }
                Goods::Bottles => {
                    let profile = [[0.08, 0.0], [0.08, 0.22], [0.025, 0.3], [0.02, 0.42]];
                    sketch.lathe(paint, foot, 5, &profile.map(|[out, up]| [out, up * size]));
                }
                Goods::Parcels => {
                    sketch.stand(paint, foot, [0.4 * size, 0.34 * size, 0.26]);
                    sketch.stand(Indoor(0xfff), foot, [0.06, 0.34 * size + 0.01, 0.28]);
                }
            }
        }
    }

    /// A shop that can be walked into, with lit shelves, a window display and a counter.
    pub fn shop(&self, sketch: &mut Sketch) {
        let ([width, depth, height], front, inside) =
            (SHOP, Indoor(self.front), Indoor(self.inside));
        let (half, lintel) = (width / 2.0, 2.6);
        sketch.block(Indoor(0xddd), [-half, half], [0.0, lintel], [0.0, 0.12]);
        sketch.block(front, [-half, half], [lintel, height], [0.0, depth + 0.15]);
        for side in [1.0, -1.0] {
            sketch.block(inside, [side * (half - 0.12), side * half], [0.0, lintel], [0.12, 1.5]);
            sketch.block(
                Glass,
                around(side * (half - 0.1), 0.02),
                [0.5, lintel],
                [1.5, depth - 0.3],
            );
            sketch.block(
                front,
                [side * (half - 0.16), side * half],
                [0.0, 0.5],
                [1.5, depth - 0.3],
            );
            sketch.block(
                front,
                [side * (half - 0.3), side * half],
                [0.0, lintel],
                [depth - 0.3, depth],
            );
        }
        sketch.block(front, [0.9, half - 0.3], [0.0, 0.6], [depth - 0.7, depth - 0.05]);
        sketch.block(Glass, [0.9, half - 0.3], [0.6, lintel], around(depth - 0.08, 0.02));
        sketch.stand(front, [-1.9, 0.0, 2.1], [1.7, 0.95, 0.6]);
        sketch.stand(Indoor(0xeee), [-1.9, 0.95, 2.1], [1.8, 0.05, 0.7]);
        sketch.stand(front, [0.0, 0.0, 0.35], [width - 0.3, 0.6, 0.46]);
        sketch.unseen(|sketch| sketch.stand(front, [0.0, 0.6, 0.32], [width - 0.3, 1.75, 0.4]));
        sketch.trim(|sketch| {
            panel(sketch, self.inside, [0.0, 1.55, 0.13], [width - 0.5, 1.9]);
            sketch.stand(Lamp(0xffe), [0.0, lintel - 0.03, 2.0], [width - 1.4, 0.03, 1.8]);
            sketch.stand(
                Lamp(self.letters),
                [0.0, lintel - 0.04, depth + 0.1],
                [width, 0.04, 0.08],
            );
            for y in [0.6, 1.25, 1.9] {
                sketch.stand(Indoor(0x975), [0.0, y - 0.03, 0.33], [width - 0.34, 0.04, 0.38]);
                self.row(sketch, [0.0, y + 0.01, 0.36], width - 0.6);
            }
        });
        self.row(sketch, [1.87, 0.6, depth - 0.4], 1.8);
        self.row(sketch, [-2.1, 1.0, 2.1], 1.2);
    }

    /// A barrow with goods on two tiers, under posts for an [`awning`].
    pub fn stand(&self, sketch: &mut Sketch) {
        sketch.block(Indoor(self.front), [-1.3, 1.3], [0.0, 0.9], [0.35, 1.55]);
        sketch.block(Indoor(0xdb8), [-1.4, 1.4], [0.9, 0.96], [0.28, 1.64]);
        sketch.block(Indoor(0xb85), [-1.25, 1.25], [0.96, 1.25], [0.4, 0.9]);
        for (x, z) in [(-1.3, 0.35), (1.3, 0.35), (-1.3, 1.55), (1.3, 1.55)] {
            sketch.stand(Indoor(0xeee), [x, 0.96, z], [0.05, 1.5, 0.05]);
        }
        sketch.stand(Lamp(0xfea), [0.0, 2.36, 0.95], [2.2, 0.04, 0.1]);
        self.row(sketch, [0.0, 0.96, 1.3], 2.5);
        self.row(sketch, [0.0, 1.25, 0.65], 2.4);
        stripes(sketch, 0, Indoor(0xfff));
    }
}

/// The stripes of a stand's awning that are tinted.
pub fn awning(sketch: &mut Sketch) {
    stripes(sketch, 1, Outdoor(0xfff));
}

fn stripes(sketch: &mut Sketch, first: usize, paint: Paint) {
    for stripe in (first..9).step_by(2) {
        let x = [0.0, 1.0].map(|end| (stripe as f64 + end - 4.5) * 0.34);
        let section = [[2.3, 0.1], [2.46, 0.1], [2.9, 0.95], [2.46, 1.9], [2.3, 1.9]];
        sketch.prism(paint, Axis::X, &section, x);
    }
}

/// A glowing rectangle that faces +Z.
pub fn panel(sketch: &mut Sketch, color: u16, middle: [f64; 3], size: [f64; 2]) {
    let corners = [[-0.5, -0.5], [0.5, -0.5], [0.5, 0.5], [-0.5, 0.5]];
    let corner = |[x, y]: [f64; 2]| DVec3::from(middle) + DVec3::new(x * size[0], y * size[1], 0.0);
    sketch.face(Lamp(color), &corners.map(corner));
}
