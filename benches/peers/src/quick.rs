//! `quick-noise` at its best: at the vector level that Yonder has, with its coordinates ready-made.

use quick_noise::simd::{Arch, SimdSliceIterExt, dispatch_simd};
use quick_noise::{BatchNoise, Fbm, Simplex};
use yonder::noise::SimdLevel;

pub const OCTAVES: usize = 8;
/// Vertices along the side of a chunk.
pub const SIDE: usize = 33;
const VERTICES: usize = SIDE * SIDE;
/// Room around the heights, so that one loop with no branch can read every vertex's neighbours.
const PAD: usize = 48;

/// Runs `$work` with `$arch` as the peer's name for `$level`, or else `$otherwise`. The peer's own
/// dispatch leaves AVX-512BW off, which turns its byte shuffles into calls and makes it half as slow
/// again, so it is given that too.
macro_rules! at_its_best {
    ($level:expr, $arch:ident => $work:expr, $otherwise:expr) => {{
        #[cfg(target_arch = "x86_64")]
        {
            use fearless_simd::{Level, Simd};
            if let (SimdLevel::Avx512, Some(token)) = ($level, Level::new().as_avx512()) {
                type $arch = quick_noise::simd::Avx512;
                return token.vectorize(
                    #[inline(always)]
                    || $work,
                );
            }
            if let (SimdLevel::Avx2, Some(token)) = ($level, Level::new().as_avx2()) {
                type $arch = quick_noise::simd::Avx2;
                return token.vectorize(
                    #[inline(always)]
                    || $work,
                );
            }
        }
        $otherwise
    }};
}

/// The values at `xs` and `zs`.
pub fn noise(level: SimdLevel, xs: &[f32], zs: &[f32], values: &mut [f32]) {
    at_its_best!(level, A => fbm::<A>(xs, zs, values), self_dispatched(xs, zs, values));
}

#[inline(always)]
fn fbm<A: Arch>(xs: &[f32], zs: &[f32], values: &mut [f32]) {
    BatchNoise::<2, Fbm, Simplex>::builder(xs.simd_iter::<A>(), zs.simd_iter::<A>())
        .octaves(OCTAVES)
        .frequency(1.0 / 300.0)
        .fill(values);
}

#[dispatch_simd(A)]
fn self_dispatched(xs: &[f32], zs: &[f32], values: &mut [f32]) {
    fbm::<A>(xs, zs, values);
}

/// Where the vertices of a chunk are.
pub struct Square {
    xs: Vec<f32>,
    zs: Vec<f32>,
    cell: f32,
}

impl Square {
    pub fn new(corner: [f64; 2], width: f64) -> Self {
        let cell = width / (SIDE - 1) as f64;
        let along = |axis: usize, steps: fn(usize) -> usize| {
            (0..VERTICES).map(|at| (corner[axis] + steps(at) as f64 * cell) as f32).collect()
        };
        Self { xs: along(0, |at| at % SIDE), zs: along(1, |at| at / SIDE), cell: cell as f32 }
    }
}

/// The least that can be drawn and lit: heights and normals, with no positions, morph or skirts.
#[repr(align(64))]
pub struct Ground {
    heights: [f32; VERTICES + 2 * PAD],
    normals: [[f32; 3]; VERTICES],
}

impl Ground {
    pub fn new() -> Box<Self> {
        Box::new(Self { heights: [0.0; _], normals: [[0.0; 3]; _] })
    }

    pub fn fill(&mut self, level: SimdLevel, square: &Square) {
        noise(level, &square.xs, &square.zs, &mut self.heights[PAD..PAD + VERTICES]);
        at_its_best!(level, _A => self.differentiate(square.cell), self.differentiate(square.cell));
    }

    /// By central differences. The edges are left wrong: a wider grid would cost the peer more.
    #[inline(always)]
    fn differentiate(&mut self, cell: f32) {
        for (at, normal) in self.normals.iter_mut().enumerate() {
            let fall = |by: usize| self.heights[PAD + at - by] - self.heights[PAD + at + by];
            let (x, y, z) = (fall(1), 2.0 * cell, fall(SIDE));
            let scale = 1.0 / (x * x + y * y + z * z).sqrt();
            *normal = [x * scale, y * scale, z * scale];
        }
    }
}
