//! The `asphalt` theme: a race track with kerbs, concrete walls and lamps.

use std::sync::LazyLock;

use super::Piece;
use super::kit::{
    HALF_WIDTH, Kit, OUTSIDE, Paint, REPEAT, WALL_HEIGHT, add_box, blank, grating, paint, painted,
};
use crate::mesh::Material;
use crate::path::Variant;

/// Metres from one pair of lamps to the next.
const LAMP_SPACING: f64 = 48.0;
const WHITE: [u8; 4] = [232, 232, 226, 255];
const RED: [u8; 4] = [204, 44, 38, 255];

static CONCRETE: LazyLock<Paint> =
    LazyLock::new(|| paint(Material::colored("concrete", [0.40, 0.385, 0.35])));
static STEEL: LazyLock<Paint> =
    LazyLock::new(|| paint(Material::colored("steel", [0.16, 0.18, 0.2])));
static LAMP: LazyLock<Paint> = LazyLock::new(|| {
    paint(Material { emissive: [1.0, 0.9, 0.65], ..Material::colored("lamp", [1.0, 0.95, 0.8]) })
});
static KIT: LazyLock<Kit> = LazyLock::new(|| Kit {
    deck: paint(painted("asphalt", 512, 5.0, deck)),
    grate: paint(grating("grating", [112, 118, 126])),
    wall: paint(painted("barrier", 256, 3.0, wall)),
    girder: pillar(),
});

fn deck(u: f64, v: f64) -> [u8; 4] {
    let (x, z) = (((u - 0.5) * 2.0 * HALF_WIDTH).abs(), v * REPEAT);
    if x > 5.3 {
        return if (z / 4.0).fract() < 0.5 { RED } else { WHITE };
    }
    if (4.9..5.08).contains(&x) || (x < 0.07 && (3.0..9.0).contains(&z)) {
        return WHITE;
    }
    // Each lane is darker where the wheels run.
    let worn = (1.0 - (((x - 2.3).abs() - 0.8) / 0.7).abs()).max(0.0);
    let grey = (78.0 - 7.0 * worn) as u8;
    [grey, grey + 1, grey + 5, 255]
}

fn wall(u: f64, v: f64) -> [u8; 4] {
    let height = (0.5 - (u - 0.5).abs()) / 0.4;
    if (3.0 * v).fract() < 0.012 {
        [128, 126, 120, 255]
    } else if (0.62..0.86).contains(&height) {
        [36, 96, 176, 255]
    } else if height < 0.16 {
        [176, 174, 166, 255]
    } else {
        [214, 212, 204, 255]
    }
}

pub(super) fn pillar() -> Paint {
    CONCRETE.clone()
}

pub(super) fn piece(variant: Variant) -> Piece {
    let mut trim = Vec::new();
    if variant != Variant::WallLess {
        let (mut steel, mut lamps) = (blank(&STEEL), blank(&LAMP));
        for (side, z) in [(1.0, 0.25 * LAMP_SPACING), (-1.0, 0.75 * LAMP_SPACING)] {
            let (post, head) = (side * (OUTSIDE - 0.25), side * 4.6);
            add_box(&mut steel, [post - 0.09, WALL_HEIGHT, z - 0.09], [post + 0.09, 7.5, z + 0.09]);
            add_box(&mut steel, [post + 0.09 * side, 7.5, z - 0.16], [head, 7.64, z + 0.16]);
            add_box(
                &mut lamps,
                [head + 0.05 * side, 7.42, z - 0.13],
                [head + 0.9 * side, 7.5, z + 0.13],
            );
        }
        trim.extend([steel, lamps]);
    }
    trim.extend((variant == Variant::Grated).then(|| KIT.cross_beams(LAMP_SPACING)));
    KIT.piece(variant, trim.into_iter().collect(), LAMP_SPACING)
}
