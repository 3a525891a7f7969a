//! Simplex noise in any dimension, after Perlin: skew space so that simplices tile a cube, rank
//! the offsets to find the one that holds the point, and sum a fading ramp from each corner.

use super::{hash, unit};
use crate::error::{Error, Result};

/// A noise value and its derivative along each axis.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Noise<const N: usize> {
    /// The value.
    pub value: f64,
    /// Its exact gradient.
    pub gradient: [f64; N],
}

/// The squared height of a simplex, in every dimension: a wider ramp would jump at the far face.
const RADIUS_SQUARED: f64 = 0.5;
/// Beyond this an `f64` no longer resolves a thousandth of a cell.
const MAX_COORDINATE: f64 = 1e12;

/// Smooth noise from −1 to 1, with features about one unit wide. Coordinates may reach ±10¹².
///
/// ```
/// let cloud = yonder::noise::simplex(7, [0.3, 12.0, -4.5])?;
/// assert!(cloud.value.abs() <= 1.0);
/// # Ok::<(), yonder::Error>(())
/// ```
pub fn simplex<const N: usize>(seed: u64, point: [f64; N]) -> Result<Noise<N>> {
    const { assert!(N > 0, "noise needs at least one dimension") };
    if !point.iter().all(|coordinate| coordinate.abs() <= MAX_COORDINATE) {
        return Err(Error::invalid(
            "point",
            format_args!(
                "is {point:?}; each coordinate must be a number within ±{MAX_COORDINATE:e}"
            ),
        ));
    }
    let root = (N as f64 + 1.0).sqrt();
    let (skew, unskew) = ((root - 1.0) / N as f64, (1.0 - 1.0 / root) / N as f64);
    let shift = skew * point.iter().sum::<f64>();
    let skewed = point.map(|coordinate| coordinate + shift);
    let mut corner = skewed.map(|coordinate| coordinate.floor() as i64);
    let mut within = skewed.map(|coordinate| coordinate - coordinate.floor());
    let mut axes: [usize; N] = std::array::from_fn(|axis| axis);
    axes.sort_unstable_by(|&a, &b| within[b].total_cmp(&within[a]).then(a.cmp(&b)));

    let scale = 1.0 / greatest_sum(N);
    let mut noise = Noise { value: 0.0, gradient: [0.0; N] };
    for step in 0..=N {
        let shift = unskew * within.iter().sum::<f64>();
        let offset = within.map(|coordinate| coordinate - shift);
        let fade = RADIUS_SQUARED - dot(offset, offset);
        if fade > 0.0 {
            let slope = direction::<N>(hash(seed, corner));
            let (ramp, cube) = (dot(slope, offset), scale * fade * fade * fade);
            noise.value += cube * fade * ramp;
            for (axis, derivative) in noise.gradient.iter_mut().enumerate() {
                *derivative += cube * (fade * slope[axis] - 8.0 * ramp * offset[axis]);
            }
        }
        if let Some(&axis) = axes.get(step) {
            corner[axis] += 1;
            within[axis] -= 1.0;
        }
    }
    Ok(noise)
}

/// The most that the ramps can add up to: midway along an edge in one and two dimensions, and
/// near a corner from three on.
fn greatest_sum(dimensions: usize) -> f64 {
    match dimensions {
        1 => 0.013_99,
        2 => 0.010_09,
        _ => 0.009_30,
    }
}

/// A random unit vector; on a line, where that would leave two choices, a random slope.
fn direction<const N: usize>(bits: u64) -> [f64; N] {
    let vector: [f64; N] = std::array::from_fn(|axis| 2.0 * unit(hash(bits, [axis as i64])) - 1.0);
    let length = if N == 1 { 1.0 } else { dot(vector, vector).sqrt().max(f64::MIN_POSITIVE) };
    vector.map(|component| component / length)
}

fn dot<const N: usize>(a: [f64; N], b: [f64; N]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}
