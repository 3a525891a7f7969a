//! The `neon` theme: a dark deck with glowing lines, glass walls and gates of light.

use std::sync::LazyLock;

use super::Piece;
use super::kit::{
    HALF_WIDTH, Kit, OUTSIDE, Paint, REPEAT, SHOULDER, WALL_HEIGHT, add_box, blank, grating, paint,
    painted,
};
use crate::mesh::{Material, Transparency};
use crate::path::Variant;

/// Metres from one gate to the next.
const GATE_SPACING: f64 = 60.0;
/// Metres: clear of a camera that follows a marble.
const GATE_HEIGHT: f64 = 9.0;
const CYAN: [u8; 4] = [30, 226, 255, 255];
const PINK: [u8; 4] = [255, 48, 170, 255];

static HULL: LazyLock<Paint> = LazyLock::new(|| {
    paint(Material { roughness: 0.4, ..Material::colored("hull", [0.05, 0.055, 0.1]) })
});
static GLOW: LazyLock<Paint> = LazyLock::new(|| {
    paint(Material { emissive: [1.0, 0.04, 0.42], ..Material::colored("glow", [0.5, 0.02, 0.2]) })
});
static KIT: LazyLock<Kit> = LazyLock::new(|| Kit {
    deck: paint(glowing(painted("neon deck", 512, 1.0, deck))),
    grate: paint(glowing(grating("neon grating", [24, 92, 132]))),
    wall: paint(Material {
        transparency: Transparency::Blend,
        ..glowing(painted("neon glass", 128, 0.0, wall))
    }),
    girder: pillar(),
});

/// Light of its own in the colours of its texture, so that the bright parts shine in shadow.
fn glowing(material: Material) -> Material {
    Material { color: [0.6, 0.6, 0.6, 1.0], emissive: [0.8; 3], roughness: 0.45, ..material }
}

fn deck(u: f64, v: f64) -> [u8; 4] {
    let (x, z) = (((u - 0.5) * 2.0 * HALF_WIDTH).abs(), v * REPEAT);
    let on_grid =
        |at: f64, spacing: f64| ((at / spacing + 0.5).fract() - 0.5).abs() * spacing < 0.025;
    if (5.1..5.4).contains(&x) {
        CYAN
    } else if x < 1.1 && (6.0..6.9).contains(&(z + 1.6 * x)) {
        PINK
    } else if x > SHOULDER + 0.1 {
        [14, 15, 28, 255]
    } else if on_grid(x, 1.5) || on_grid(z, 2.0) {
        [40, 76, 138, 255]
    } else {
        [24, 26, 50, 255]
    }
}

fn wall(u: f64, v: f64) -> [u8; 4] {
    if (u - 0.5).abs() < 0.13 {
        CYAN
    } else if (3.0 * v).fract() < 0.03 {
        [24, 26, 50, 255]
    } else {
        [40, 130, 220, 70]
    }
}

pub(super) fn pillar() -> Paint {
    HULL.clone()
}

pub(super) fn piece(variant: Variant) -> Piece {
    let mut trim = Vec::new();
    if variant != Variant::WallLess {
        let (mut hull, mut glow, z) = (blank(&HULL), blank(&GLOW), GATE_SPACING / 2.0);
        let (inner, top) = (HALF_WIDTH + 0.32, GATE_HEIGHT + 0.4);
        for side in [1.0, -1.0] {
            add_box(
                &mut hull,
                [side * inner, WALL_HEIGHT, z - 0.6],
                [side * OUTSIDE, top, z + 0.6],
            );
            add_box(
                &mut glow,
                [side * HALF_WIDTH, WALL_HEIGHT, z - 0.45],
                [side * inner, GATE_HEIGHT, z + 0.45],
            );
        }
        add_box(&mut hull, [-OUTSIDE, top, z - 0.6], [OUTSIDE, top + 0.2, z + 0.6]);
        add_box(&mut glow, [-inner, GATE_HEIGHT, z - 0.45], [inner, top, z + 0.45]);
        trim.extend([hull, glow]);
    }
    trim.extend((variant == Variant::Grated).then(|| KIT.cross_beams(GATE_SPACING)));
    KIT.piece(variant, trim.into_iter().collect(), GATE_SPACING)
}
