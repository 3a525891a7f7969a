//! The range, slope and curvature that a stack can never exceed, by the product and chain rules.

use std::f64::consts::SQRT_2;

use super::kernel::{CURVATURE, PEAK, SLOPE};
use super::stack::{Layer, Slot, Stack};
use crate::interval::Interval;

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

fn of_slot(slot: &Slot) -> Bounds {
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

impl Stack {
    /// Bounds that hold everywhere.
    pub fn bounds(&self) -> Bounds {
        self.layers.iter().map(|layer| self.of_layer(layer)).fold(Bounds::default(), Bounds::plus)
    }

    fn of_layer(&self, layer: &Layer) -> Bounds {
        let octaves = self.slots[layer.octaves.clone()].iter().map(of_slot);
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
            let shift = of_slot(&self.slots[warp]);
            let stretch = 1.0 + SQRT_2 * shift.slope;
            sum.curvature =
                sum.curvature * (stretch * stretch) + shift.curvature * (sum.slope * SQRT_2);
            sum.slope *= stretch;
        }
        if let Some((mask, _)) = layer.mask {
            // A smoothstep's first and second derivatives peak at 1.5 and 6.
            let (ramp, size) = (of_slot(&self.slots[mask]), sum.range.magnitude());
            let slope = 1.5 * ramp.slope;
            let curvature = 6.0 * ramp.slope * ramp.slope + 1.5 * ramp.curvature.magnitude();
            sum.curvature =
                sum.curvature + Interval::within(2.0 * sum.slope * slope + size * curvature);
            sum.slope += size * slope;
        }
        sum
    }
}
