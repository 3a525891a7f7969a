//! The range, slope and curvature that a stack can never exceed, by the product and chain rules.

use std::f64::consts::SQRT_2;

use super::kernel::{CURVATURE, PEAK, SLOPE};
use super::stack::{Layer, Slot, Stack};
use crate::interval::{Interval, lesser};

/// What a function stays within, everywhere.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Bounds {
    pub range: Interval,
    /// The greatest length of the gradient.
    pub slope: f64,
    /// The second derivative in any direction, per metre. A ridge is sharp one way only.
    pub curvature: Interval,
}

impl Bounds {
    fn plus(self, other: Self) -> Self {
        Self {
            range: self.range + other.range,
            slope: self.slope + other.slope,
            curvature: self.curvature + other.curvature,
        }
    }
}

pub(super) fn of_slot(slot: &Slot) -> Bounds {
    let amplitude = f64::from(slot.weight) * PEAK;
    let [ux, vx, uz, vz] = slot.to_lattice;
    let frequency = ((ux + vx) * (ux + vx) + (uz + vz) * (uz + vz)).sqrt();
    let (mut range, mut curvature) = (Interval::within(1.0), Interval::within(CURVATURE));
    if slot.sharpness != 0.0 {
        let rounding = 2.0 * f64::from(slot.half_width) / PEAK;
        range = Interval::new(0.0, 1.0 - rounding / 2.0);
        curvature.high += SLOPE * SLOPE / rounding;
    }
    Bounds {
        range: range * amplitude,
        slope: amplitude.abs() * frequency * SLOPE,
        curvature: curvature * (amplitude * frequency * frequency),
    }
}

/// The same within `radius` of a place where the slot has this value and gradient.
#[inline]
fn of_slot_near(slot: &Slot, whole: &Bounds, [value, x, z]: [f32; 3], radius: f64) -> Bounds {
    let (value, slope) = (f64::from(value), f64::from(x * x + z * z).sqrt());
    let most = lesser(slope + whole.curvature.magnitude() * radius, whole.slope);
    let change =
        lesser((slope + whole.curvature.magnitude() * radius / 2.0) * radius, most * radius);
    // The margin is for the rounding of `value`.
    let range = (Interval::within(change + 1e-6 * whole.range.width()) + value).clamp(whole.range);
    let is_rounded = (range * (1.0 / f64::from(slot.weight))).low <= f64::from(slot.half_width);
    let smooth = Interval::within(lesser(whole.curvature.high, -whole.curvature.low));
    Bounds { range, slope: most, curvature: if is_rounded { whole.curvature } else { smooth } }
}

/// The most that a warp lengthens a step by, if its two shifts have at most these slopes.
#[inline]
fn stretch([x, z]: [f64; 2]) -> f64 {
    1.0 + (x * x + z * z).sqrt()
}

impl Stack {
    /// Bounds that hold everywhere.
    pub fn bounds(&self) -> Bounds {
        let layers =
            self.layers.iter().map(|layer| Self::of_layer(layer, |at| self.slot_bounds[at]));
        layers.fold(Bounds::default(), Bounds::plus)
    }

    /// The curvatures within `radius` of a place. Those of a ridged layer depend on its height,
    /// and a mask hides a layer's.
    pub fn curvature_near(&self, x: f64, z: f64, radius: f64) -> Interval {
        let values = self.slot_values(x, z);
        let near = |at: usize, radius: f64| {
            let value = [values[0][at], values[1][at], values[2][at]];
            of_slot_near(&self.slots[at], &self.slot_bounds[at], value, radius)
        };
        let of_layer = |layer: &Layer| {
            let slopes = layer.warp.map(|warp| [warp, warp + 1].map(|at| near(at, radius).slope));
            let warped = radius * slopes.map_or(1.0, stretch);
            let own = |at| near(at, if layer.octaves.contains(&at) { warped } else { radius });
            Self::of_layer(layer, own).curvature
        };
        self.layers.iter().map(of_layer).fold(Interval::ZERO, |sum, own| sum + own)
    }

    #[inline(always)]
    fn of_layer(layer: &Layer, of_slot: impl Fn(usize) -> Bounds) -> Bounds {
        let octaves = layer.octaves.clone().map(&of_slot);
        let mut sum = octaves.fold(Bounds::default(), Bounds::plus);
        if let Some(peak) = layer.peak.map(f64::from) {
            let below = sum.range + -1.0;
            let size = below.magnitude();
            sum = Bounds {
                range: Interval::between(0.0, peak * size * size),
                slope: 2.0 * peak.abs() * size * sum.slope,
                curvature: (below * sum.curvature + Interval::UNIT * (sum.slope * sum.slope))
                    * (2.0 * peak),
            };
        }
        if let Some(warp) = layer.warp {
            let (along_x, along_z) = (of_slot(warp), of_slot(warp + 1));
            let stretch = stretch([along_x.slope, along_z.slope]);
            sum.curvature = sum.curvature.including(0.0) * (stretch * stretch)
                + along_x.curvature * (sum.slope * SQRT_2);
            sum.slope *= stretch;
        }
        if let Some((mask, offset)) = layer.mask {
            // A smoothstep's first and second derivatives peak at 1.5 and 6.
            let (ramp, size) = (of_slot(mask), sum.range.magnitude());
            match (ramp.range + f64::from(offset)).clamp(Interval::UNIT) {
                Interval { high: 0.0, .. } => return Bounds::default(),
                Interval { low: 1.0, .. } => return sum,
                _ => sum.curvature = sum.curvature.including(0.0),
            }
            let slope = 1.5 * ramp.slope;
            let curvature = 6.0 * ramp.slope * ramp.slope + 1.5 * ramp.curvature.magnitude();
            sum.curvature =
                sum.curvature + Interval::within(2.0 * sum.slope * slope + size * curvature);
            sum.slope += size * slope;
        }
        sum
    }
}
