//! The terminal's few materials.
//!
//! Flat colours come from one texture that holds every three-digit hex colour. A material's own
//! light is multiplied by its texture, so a single material lights everything indoors in its own
//! colour, and a chunk needs only a handful of meshes.

use std::sync::{Arc, LazyLock};

use crate::mesh::{Material, Texture, Transparency};
use crate::noise::{hash, unit};
use crate::piece::painted;

/// The warm light that the lamps add to everything indoors.
const LAMPLIGHT: [f32; 3] = [0.2, 0.15, 0.085];
/// Metres to one repeat of a floor's texture. Built-in floor pieces are a multiple of it long.
const FLOOR_REPEAT: f64 = 2.0;
/// Metres to one repeat of the hall's ground, and of the apron's slabs.
const GROUND_REPEAT: f64 = 5.0;
pub const APRON_REPEAT: f64 = 32.0;

/// How a face looks. The numbers are sRGB colours, as in CSS's `#rgb`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Paint {
    Indoor(u16),
    Outdoor(u16),
    Lamp(u16),
    Glass,
    Planks,
    Carpet,
    Terrazzo,
    Concrete,
}

/// The colour that tells each floor from afar: amber below, turquoise above.
pub const FLOOR_LIGHTS: [u16; 2] = [0xf92, 0x2cd];

impl Paint {
    pub const MATERIALS: usize = 8;

    /// Which material it uses.
    #[inline]
    pub fn slot(self) -> usize {
        match self {
            Self::Indoor(_) => 0,
            Self::Outdoor(_) => 1,
            Self::Lamp(_) => 2,
            Self::Glass => 3,
            Self::Planks => 4,
            Self::Carpet => 5,
            Self::Terrazzo => 6,
            Self::Concrete => 7,
        }
    }

    pub fn material(self) -> Arc<Material> {
        static ALL: LazyLock<[Arc<Material>; Paint::MATERIALS]> = LazyLock::new(materials);
        ALL[self.slot()].clone()
    }

    /// The texture coordinates of a vertex at `x` and `z`.
    #[inline]
    pub fn uv(self, x: f64, z: f64) -> [f32; 2] {
        let repeat = match self {
            Self::Indoor(color) | Self::Outdoor(color) | Self::Lamp(color) => {
                return [color % 64, color / 64].map(|texel| (f32::from(texel) + 0.5) / 64.0);
            }
            Self::Glass | Self::Planks | Self::Carpet => FLOOR_REPEAT,
            Self::Terrazzo => GROUND_REPEAT,
            Self::Concrete => APRON_REPEAT,
        };
        [x, z].map(|metres| (metres / repeat) as f32)
    }
}

/// A `#rgb` colour as linear RGB, for a tint.
pub fn linear(color: u16) -> [f32; 3] {
    [8, 4, 0].map(|shift| libm::powf(f32::from(color >> shift & 15) / 15.0, 2.2))
}

fn materials() -> [Arc<Material>; Paint::MATERIALS] {
    let texel =
        |color: u16| [color >> 8, color >> 4 & 15, color & 15, 15].map(|digit| digit as u8 * 17);
    let texture = Texture::new(64, 64, (0..4096).map(texel).collect()).ok();
    let flat = |name| Material { texture: texture.clone(), ..Material::colored(name, [0.85; 3]) };
    let lit = |roughness, material| Material { emissive: LAMPLIGHT, roughness, ..material };
    [
        lit(0.7, flat("indoor")),
        Material { roughness: 0.45, ..flat("outdoor") },
        Material {
            color: [0.05, 0.05, 0.05, 1.0],
            emissive: [0.7; 3],
            roughness: 1.0,
            ..flat("lamp")
        },
        Material {
            color: [0.25, 0.5, 0.6, 0.13],
            roughness: 0.08,
            transparency: Transparency::Blend,
            double_sided: true,
            ..Material::colored("glass", [1.0; 3])
        },
        lit(0.5, painted("planks", 128, 2.0, planks)),
        lit(0.95, painted("carpet", 128, 4.0, carpet)),
        lit(0.35, painted("terrazzo", 256, 3.0, terrazzo)),
        painted("concrete", 256, 3.0, concrete),
    ]
    .map(Arc::new)
}

/// `color`, lighter or darker by up to `spread` from one cell to the next.
fn varied(color: [f64; 3], spread: f64, cell: [f64; 2]) -> [u8; 4] {
    let light = 1.0 + spread * (2.0 * unit(hash(0, cell.map(|at| at as i64))) - 1.0);
    let [red, green, blue] = color.map(|channel| (channel * light) as u8);
    [red, green, blue, 255]
}

fn is_joint(cell: [f64; 2], width: f64) -> bool {
    cell.iter().any(|at| at.fract() < width)
}

fn planks(u: f64, v: f64) -> [u8; 4] {
    let row = 8.0 * u;
    let along = (v + 0.375 * row.floor()).fract();
    if row.fract() < 0.05 || along < 0.006 {
        return [128, 84, 50, 255];
    }
    varied([192.0, 138.0, 88.0], 0.08, [row, 0.0])
}

fn carpet(u: f64, v: f64) -> [u8; 4] {
    let cell = [2.0 * u, 2.0 * v];
    let [across, along] = cell.map(f64::fract);
    let is_flipped = (cell[0] as u8 + cell[1] as u8) % 2 == 1;
    let is_light = if is_flipped { across > along } else { across + along > 1.0 };
    varied(if is_light { [66.0, 132.0, 150.0] } else { [56.0, 116.0, 138.0] }, 0.03, cell)
}

fn terrazzo(u: f64, v: f64) -> [u8; 4] {
    let cell = [4.0 * u, 4.0 * v];
    if is_joint(cell, 0.02) {
        [150, 140, 126, 255]
    } else {
        varied([198.0, 188.0, 172.0], 0.04, cell)
    }
}

fn concrete(u: f64, v: f64) -> [u8; 4] {
    let cell = [4.0 * u, 4.0 * v];
    if is_joint(cell, 0.015) {
        [112, 112, 110, 255]
    } else {
        varied([150.0, 150.0, 147.0], 0.035, cell)
    }
}
