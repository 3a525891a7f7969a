//! The range, slope and curvature that a stack can never exceed, by the product and chain rules.

use super::kernel::{CURVATURE, PEAK, SLOPE};
use super::stack::{Layer, Slot, Stack};

/// What a function stays within.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Limits {
    pub lowest: f64,
    pub highest: f64,
    pub slope: f64,
    pub curvature: f64,
}

impl Limits {
    fn plus(self, other: Self) -> Self {
        Self {
            lowest: self.lowest + other.lowest,
            highest: self.highest + other.highest,
            slope: self.slope + other.slope,
            curvature: self.curvature + other.curvature,
        }
    }

    fn size(&self) -> f64 {
        self.highest.max(-self.lowest)
    }

    /// For a function that lies between 0 and `extreme`.
    fn up_to(extreme: f64, slope: f64, curvature: f64) -> Self {
        Self { lowest: extreme.min(0.0), highest: extreme.max(0.0), slope, curvature }
    }
}

fn of_slot(slot: &Slot) -> Limits {
    let amplitude = f64::from(slot.weight) * PEAK;
    let [ux, vx, uz, vz] = slot.to_lattice;
    let frequency = ((ux + vx) * (ux + vx) + (uz + vz) * (uz + vz)).sqrt();
    let (slope, per_square) =
        (amplitude.abs() * frequency * SLOPE, amplitude.abs() * frequency * frequency);
    if slot.sharpness == 0.0 {
        return Limits {
            lowest: -amplitude.abs(),
            highest: amplitude.abs(),
            slope,
            curvature: per_square * CURVATURE,
        };
    }
    let rounding = 2.0 * f64::from(slot.half_width) / PEAK;
    Limits::up_to(
        amplitude * (1.0 - rounding / 2.0),
        slope,
        per_square * (CURVATURE + SLOPE * SLOPE / rounding),
    )
}

impl Stack {
    /// Bounds that hold everywhere.
    pub fn bounds(&self) -> Limits {
        self.layers.iter().map(|layer| self.of_layer(layer)).fold(Limits::default(), Limits::plus)
    }

    fn of_layer(&self, layer: &Layer) -> Limits {
        let mut sum = self.slots[layer.octaves.clone()]
            .iter()
            .map(of_slot)
            .fold(Limits::default(), Limits::plus);
        if let Some(peak) = layer.peak.map(f64::from) {
            let (below, twice) = ((sum.highest - 1.0).max(1.0), 2.0 * peak.abs());
            sum = Limits::up_to(
                peak * below * below,
                twice * below * sum.slope,
                twice * (below * sum.curvature + sum.slope * sum.slope),
            );
        }
        if let Some(warp) = layer.warp {
            let shift = of_slot(&self.slots[warp]);
            let stretch = 1.0 + std::f64::consts::SQRT_2 * shift.slope;
            sum.curvature = sum.curvature * stretch * stretch
                + sum.slope * std::f64::consts::SQRT_2 * shift.curvature;
            sum.slope *= stretch;
        }
        if let Some((mask, _)) = layer.mask {
            // A smoothstep's first and second derivatives peak at 1.5 and 6.
            let ramp = of_slot(&self.slots[mask]);
            let (slope, curvature) =
                (1.5 * ramp.slope, 6.0 * ramp.slope * ramp.slope + 1.5 * ramp.curvature);
            sum.curvature += 2.0 * sum.slope * slope + sum.size() * curvature;
            sum.slope += sum.size() * slope;
        }
        sum
    }
}
