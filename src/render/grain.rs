//! The noise image behind ground detail, ripples and clouds, and where its layers lie.
//! `shaders/grain.glsl` samples it.

use glam::{DVec3, IVec2, Vec2};

/// Texels along a side.
pub(super) const SIZE: usize = 512;
pub(super) const LAYERS: usize = 7;
/// Each layer's tile size in metres, and its angle in radians. No two share a period.
const TILES: [(f64, f64); LAYERS] = [
    (1.37, 0.3),
    (7.9, 1.4),
    (43.0, 2.3),
    (251.0, 0.9),
    (1_409.0, 2.9),
    (8_111.0, 1.9),
    (31_013.0, 0.5),
];
/// How fast the last layer, the clouds, drifts, in m/s.
const WIND: DVec3 = DVec3::new(14.0, 0.0, 5.0);
/// Cells across the image in the coarsest octave. Fewer would make a tile easy to recognise.
const COARSEST: i32 = 8;
const CELLULAR_CELLS: i32 = 40;

/// For each layer, its rotation and scale, and the eye's place within a tile.
pub(super) fn layers(eye: DVec3, time: f64) -> [([f32; 4], [f32; 4]); LAYERS] {
    std::array::from_fn(|layer| {
        let (size, angle) = TILES[layer];
        let (sin, cos) = libm::sincos(angle);
        let at = if layer == LAYERS - 1 { eye - WIND * time } else { eye };
        let turned = DVec3::new(cos * at.x + sin * at.z, at.y, cos * at.z - sin * at.x);
        let frame = [cos, sin, 1.0, 0.0].map(|entry| (entry / size) as f32);
        (frame, (turned / size).fract_gl().as_vec3().extend(0.0).into())
    })
}

/// Fractal noise, its two slopes, and cellular noise. The image repeats without a seam.
pub(super) fn pixels() -> Vec<[u8; 4]> {
    let octaves = [0, 1, 2, 3, 4].map(|octave: u32| Lattice::new(COARSEST << octave));
    let cells = Lattice::new(CELLULAR_CELLS);
    let place =
        |index: usize| Vec2::new((index % SIZE) as f32, (index / SIZE) as f32) / SIZE as f32;
    let fractal = |index| {
        let coarse_last = octaves.iter().rev();
        coarse_last.fold(0.0, |finer, octave| 0.58 * finer + octave.gradient_noise(place(index)))
    };
    let heights: Vec<f32> = (0..SIZE * SIZE).map(fractal).collect();
    let texel = |index: usize| {
        let at = |dx, dy| heights[(index + dx) % SIZE + (index / SIZE + dy) % SIZE * SIZE];
        let slopes = [at(1, 0) - at(SIZE - 1, 0), at(0, 1) - at(0, SIZE - 1)];
        let cellular = 1.0 - 2.3 * cells.distance_to_nearest(place(index));
        [1.15 * at(0, 0), 4.5 * slopes[0], 4.5 * slopes[1], cellular]
            .map(|value| (128.0 + 127.5 * value) as u8)
    };
    (0..SIZE * SIZE).map(texel).collect()
}

/// A wrapping grid with a random point of the unit square in each cell.
struct Lattice {
    cells: i32,
    points: Vec<Vec2>,
}

impl Lattice {
    fn new(cells: i32) -> Self {
        let point = |index| {
            let random = |axis| crate::noise::unit(crate::noise::hash(cells as u64, [index, axis]));
            Vec2::new(random(0) as f32, random(1) as f32)
        };
        let points = (0..i64::from(cells * cells)).map(point).collect();
        Self { cells, points }
    }

    /// For the cell `step` from the one that holds `at`: its point, and `at` seen from its corner.
    fn neighbour(&self, at: Vec2, step: IVec2) -> (Vec2, Vec2) {
        let at = at * self.cells as f32;
        let cell = at.as_ivec2() + step;
        let wrapped = (cell + self.cells) % self.cells;
        let point = self.points[(wrapped.y * self.cells + wrapped.x) as usize];
        (point, at - cell.as_vec2())
    }

    fn gradient_noise(&self, at: Vec2) -> f32 {
        let corner = |step| {
            let (point, offset) = self.neighbour(at, step);
            let near = Vec2::ONE - offset.abs();
            let weight = near * near * (3.0 - 2.0 * near);
            (2.0 * point - 1.0).dot(offset) * weight.x * weight.y
        };
        [IVec2::ZERO, IVec2::X, IVec2::Y, IVec2::ONE].map(corner).iter().sum()
    }

    fn distance_to_nearest(&self, at: Vec2) -> f32 {
        let around = (0..9).map(|index| self.neighbour(at, IVec2::new(index % 3, index / 3) - 1));
        around.map(|(point, offset)| point.distance(offset)).fold(1.0, f32::min)
    }
}
