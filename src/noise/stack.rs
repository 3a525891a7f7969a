//! Layers of octaves, compiled into the constants that the kernel needs.
//!
//! Every octave, mask and warp component is a slot. `stack_lanes` evaluates one slot at a time for
//! a vector of points, and `stack_point` a vector of slots for one point. Both then combine the
//! slots with the functions here, so that they round alike.

use std::ops::{Add, Mul, Range, Sub};

use fearless_simd::Level;

use super::kernel::{CELL, PEAK, RISE, ROOT_3, WAVELENGTH};
use super::stack_bounds::{Bounds, of_slot};
use super::{hash, unit, vector_level};
use crate::error::{Error, Result, check_range};

/// The most slots in a stack. A point query keeps them all in registers and on the stack.
pub(super) const MAX_SLOTS: usize = 64;
/// Slots per [`Block`]: the widest vector.
pub(super) const BLOCK: usize = 16;
/// The shortest wavelength, in metres. Cells wrap at 2³², which is then 10⁷ km away.
const MIN_WAVELENGTH: f64 = 0.01;
const MAX_WAVELENGTH: f64 = 1e6;
/// A folded octave is scaled so that this value of the noise reaches the valley floor.
const FOLD_DEPTH: f64 = 0.75;
/// A mask goes from 0 to 1 while its noise rises by this much.
pub(super) const MASK_RAMP: f64 = 0.6;

/// How a layer's octaves are shaped.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Shape {
    Fractal,
    Ridged,
    Billow,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Warp {
    pub wavelength: f64,
    pub distance: f64,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Mask {
    pub wavelength: f64,
    pub coverage: f64,
}

/// A layer as it is described; `terrain::Layer` documents the fields.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Octaves {
    pub shape: Shape,
    pub wavelength: f64,
    pub height: f64,
    pub count: u32,
    pub gain: f64,
    pub lacunarity: f64,
    pub warp: Option<Warp>,
    pub mask: Option<Mask>,
}

impl Octaves {
    pub fn new(shape: Shape, wavelength: f64, height: f64) -> Self {
        Self {
            shape,
            wavelength,
            height,
            count: 4,
            gain: 0.4,
            lacunarity: 2.0,
            warp: None,
            mask: None,
        }
    }

    fn check(&self) -> Result<()> {
        let wavelengths = MIN_WAVELENGTH..=MAX_WAVELENGTH;
        check_range("wavelength", self.wavelength, wavelengths.clone())?;
        check_range("height", self.height, -1e5..=1e5)?;
        check_range("octaves", self.count, 1..=24)?;
        check_range("gain", self.gain, 0.0..=1.0)?;
        check_range("lacunarity", self.lacunarity, 1.0..=8.0)?;
        let finest =
            (1..self.count).fold(self.wavelength, |wavelength, _| wavelength / self.lacunarity);
        if finest < MIN_WAVELENGTH {
            let count = self.count;
            return Err(Error::invalid(
                "octaves",
                format_args!(
                    "is {count}, which takes the wavelength under {MIN_WAVELENGTH} m; use fewer"
                ),
            ));
        }
        if let Some(warp) = self.warp {
            check_range("warp.wavelength", warp.wavelength, wavelengths.clone())?;
            // The shift is added to an `f32` remainder, which must still resolve the finest cell.
            check_range("warp.distance", warp.distance, 0.0..=(finest * 1e4).min(1e5))?;
        }
        if let Some(mask) = self.mask {
            check_range("mask.wavelength", mask.wavelength, wavelengths)?;
            check_range("mask.coverage", mask.coverage, 0.0..=1.0)?;
        }
        Ok(())
    }
}

/// The constants of one octave, with `T` a number or an array of them.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Constants<F64, F32, I32> {
    /// Cells per metre: `[u, v]` from X, then `[u, v]` from Z.
    pub to_lattice: [F64; 4],
    /// The same, for a warp's shift.
    pub shift_to_lattice: [F32; 4],
    pub first_cell: [I32; 2],
    pub phase: [I32; 2],
    /// What the kernel's value is multiplied by.
    pub weight: F32,
    /// The weighted rotation that takes the kernel's derivatives to X and Z.
    pub turn: [F32; 2],
    /// The arguments of `kernel::fold`; a sharpness of 0 means no fold.
    pub sharpness: F32,
    pub half_width: F32,
}

pub(super) type Slot = Constants<f64, f32, i32>;
pub(super) type Block = Constants<[f64; BLOCK], [f32; BLOCK], [i32; BLOCK]>;

impl Slot {
    /// An octave that spans ±`amplitude`, folded over ±`rounding` of that if it is not 0.
    fn new(key: u64, wavelength: f64, amplitude: f64, rounding: f64) -> Self {
        let random = |index| hash(key, [index]);
        let (sin, cos) = libm::sincos(std::f64::consts::TAU * unit(random(0)));
        let (sin, cos) = (sin * WAVELENGTH / wavelength, cos * WAVELENGTH / wavelength);
        // p = cos·x + sin·z and q = cos·z − sin·x, while u and v are (p ± q/√3) / 2.
        let root = f64::from(ROOT_3);
        let to_lattice = [cos - sin / root, cos + sin / root, sin + cos / root, sin - cos / root]
            .map(|twice| twice / 2.0);
        Self {
            to_lattice,
            shift_to_lattice: to_lattice.map(|factor| factor as f32),
            first_cell: [1, 2].map(|index| random(index) as i32),
            phase: [3, 4].map(|index| random(index) as i32 & (CELL - 1)),
            weight: (amplitude / PEAK) as f32,
            turn: [cos, sin].map(|factor| (factor * amplitude / PEAK) as f32),
            sharpness: if rounding > 0.0 { (1.0 / (rounding * PEAK)) as f32 } else { 0.0 },
            half_width: (rounding * PEAK / 2.0) as f32,
        }
    }
}

/// Which slots make up a layer, and what is done with their sum.
#[derive(Debug, Clone)]
pub(super) struct Layer {
    pub octaves: Range<usize>,
    /// For a ridged layer, the height by which (1 − sum)² is multiplied.
    pub peak: Option<f32>,
    /// The first of two slots that give the shift along X and Z.
    pub warp: Option<usize>,
    /// A slot, and what is added to it before it is clamped and smoothed.
    pub mask: Option<(usize, f32)>,
}

/// A sum of noise layers.
#[derive(Debug, Clone)]
pub(crate) struct Stack {
    pub level: Level,
    pub(super) layers: Vec<Layer>,
    /// The warps come first, since the others depend on them.
    pub(super) slots: Vec<Slot>,
    pub(super) warp_slots: usize,
    /// What each slot stays within, everywhere.
    pub(super) slot_bounds: Vec<Bounds>,
    /// The slots again, transposed.
    pub(super) blocks: Vec<Block>,
}

impl Stack {
    pub fn new(seed: u64, described: &[Octaves]) -> Result<Self> {
        for (index, layer) in described.iter().enumerate() {
            layer.check().map_err(|error| error.context(format_args!("layer {}", index + 1)))?;
        }
        let key = |layer: usize, part: i64| hash(seed, [layer as i64, part]);
        let mut slots = Vec::new();
        let mut layers = Vec::new();
        for (index, layer) in described.iter().enumerate() {
            let warp = layer.warp.map(|warp| {
                slots.extend([-1, -2].map(|part| {
                    Slot::new(key(index, part), warp.wavelength, warp.distance / RISE, 0.0)
                }));
                slots.len() - 2
            });
            layers.push(Layer {
                octaves: 0..0,
                peak: (layer.shape == Shape::Ridged).then_some(layer.height as f32),
                warp,
                mask: None,
            });
        }
        let warp_slots = slots.len();
        for (index, (layer, compiled)) in described.iter().zip(&mut layers).enumerate() {
            let first = slots.len();
            slots.extend(octave_slots(layer, |octave| key(index, octave)));
            compiled.octaves = first..slots.len();
            compiled.mask = layer.mask.map(|mask| {
                slots.push(Slot::new(key(index, -3), mask.wavelength, 1.0 / MASK_RAMP, 0.0));
                (slots.len() - 1, (0.5 - mask_threshold(mask.coverage) / MASK_RAMP) as f32)
            });
        }
        if slots.len() > MAX_SLOTS {
            let problem = format_args!(
                "add up to {}, with one for each mask and two for each warp; the limit is {MAX_SLOTS}",
                slots.len()
            );
            return Err(Error::invalid("octaves", problem));
        }
        let blocks = slots.chunks(BLOCK).map(transpose).collect();
        let slot_bounds = slots.iter().map(of_slot).collect();
        Ok(Self { level: vector_level()?, layers, slots, warp_slots, slot_bounds, blocks })
    }
}

fn octave_slots(layer: &Octaves, key: impl Fn(i64) -> u64) -> Vec<Slot> {
    let powers = |factor: f64| {
        std::iter::successors(Some(1.0), move |power| Some(power * factor))
            .take(layer.count as usize)
    };
    let total: f64 = powers(layer.gain).sum();
    let (wavelength, amplitude) = match layer.shape {
        Shape::Fractal => (layer.wavelength, layer.height / RISE),
        // Folding makes two crests of every wave.
        Shape::Ridged => (2.0 * layer.wavelength, 1.0 / (FOLD_DEPTH * total)),
        Shape::Billow => (2.0 * layer.wavelength, 2.0 * layer.height / RISE),
    };
    // Finer octaves get rounder creases: sharp ones would cost triangles and go unseen.
    let roundings = powers(1.5)
        .map(|power| if layer.shape == Shape::Fractal { 0.0 } else { (0.14 * power).min(0.7) });
    let octaves = powers(layer.lacunarity).zip(powers(layer.gain)).zip(roundings).zip(0..);
    octaves
        .map(|(((finer, gain), rounding), octave)| {
            Slot::new(key(octave), wavelength / finer, amplitude * gain, rounding)
        })
        .collect()
}

/// The noise value that `coverage` of the map lies above, by a fit to the kernel's distribution.
fn mask_threshold(coverage: f64) -> f64 {
    let centered = 1.0 - 2.0 * coverage;
    let tail = libm::pow(centered * centered, 20.0);
    centered * (0.77 + (0.23 + MASK_RAMP / 2.0) * tail)
}

fn transpose(slots: &[Slot]) -> Block {
    fn lanes<T: Default>(slots: &[Slot], field: impl Fn(&Slot) -> T) -> [T; BLOCK] {
        std::array::from_fn(|lane| slots.get(lane).map(&field).unwrap_or_default())
    }
    Block {
        to_lattice: std::array::from_fn(|i| lanes(slots, |slot| slot.to_lattice[i])),
        shift_to_lattice: std::array::from_fn(|i| lanes(slots, |slot| slot.shift_to_lattice[i])),
        first_cell: std::array::from_fn(|i| lanes(slots, |slot| slot.first_cell[i])),
        phase: std::array::from_fn(|i| lanes(slots, |slot| slot.phase[i])),
        weight: lanes(slots, |slot| slot.weight),
        turn: std::array::from_fn(|i| lanes(slots, |slot| slot.turn[i])),
        sharpness: lanes(slots, |slot| slot.sharpness),
        half_width: lanes(slots, |slot| slot.half_width),
    }
}

/// An `f32`, or a vector of them.
pub(super) trait Lanes:
    Copy
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Add<f32, Output = Self>
    + Mul<f32, Output = Self>
{
}

impl<T> Lanes for T where
    T: Copy
        + Add<Output = T>
        + Sub<Output = T>
        + Mul<Output = T>
        + Add<f32, Output = T>
        + Mul<f32, Output = T>
{
}

#[inline(always)]
pub(super) fn add<T: Lanes>(a: [T; 3], b: [T; 3]) -> [T; 3] {
    [a[0] + b[0], a[1] + b[1], a[2] + b[2]]
}

/// Squares the distance of the sum from 1: sharp, detailed crests over wide, smooth valleys.
#[inline(always)]
pub(super) fn sharpen<T: Lanes>([sum, along_x, along_z]: [T; 3], peak: f32) -> [T; 3] {
    let below = sum + -1.0;
    let rate = below * (2.0 * peak);
    [below * below * peak, along_x * rate, along_z * rate]
}

/// The chain rule for a layer that was sampled at a shifted point.
#[inline(always)]
pub(super) fn unwarp<T: Lanes>(
    [value, along_x, along_z]: [T; 3],
    [shift_x, shift_z]: [[T; 3]; 2],
) -> [T; 3] {
    [
        value,
        along_x + along_x * shift_x[1] + along_z * shift_z[1],
        along_z + along_x * shift_x[2] + along_z * shift_z[2],
    ]
}

/// Multiplies a layer by the smoothstep of `ramp`, which is `mask`'s value, offset and clamped.
#[inline(always)]
pub(super) fn masked<T: Lanes>([value, along_x, along_z]: [T; 3], mask: [T; 3], ramp: T) -> [T; 3] {
    let share = ramp * ramp * (ramp * -2.0 + 3.0);
    let rate = (ramp - ramp * ramp) * value * 6.0;
    [value * share, along_x * share + mask[1] * rate, along_z * share + mask[2] * rate]
}
