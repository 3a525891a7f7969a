//! The description of things that stand on the ground.

use std::f64::consts::FRAC_PI_2;

use super::scatter_models;
use crate::mesh::SharedModel;

/// One kind of thing that is strewn over a terrain. It keeps off tracks, aprons and water.
#[derive(Debug, Clone, PartialEq)]
#[must_use]
pub struct Scatter {
    pub(super) models: Vec<SharedModel>,
    pub(super) body: Body,
    /// Whether it tilts with the slope, or stands upright.
    pub(super) leans: bool,
    pub(super) density: f64,
    pub(super) clumps: f64,
    pub(super) heights: [f64; 2],
    pub(super) slopes: [f64; 2],
    pub(super) scales: [f64; 2],
    pub(super) visible_distance: f64,
    pub(super) solid: bool,
}

/// An upright capsule that stands in for a model in collision, at scale 1.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Body {
    pub radius: f64,
    /// The heights of the two ends of its axis.
    pub axis: [f64; 2],
}

impl Scatter {
    /// Your own model, standing upright on its origin. When solid, it is the capsule that fits its box.
    ///
    /// By default: 10 a hectare, evenly, on any slope, at scales 0.8 to 1.2, visible to 500 m, not solid.
    pub fn new(model: SharedModel) -> Self {
        let [low, high] = model.bounds().unwrap_or_default().map(|corner| corner.map(f64::from));
        let radius = [-low[0], -low[2], high[0], high[2]].into_iter().fold(0.0, f64::max);
        let top = high[1] - radius;
        Self::of(vec![model], Body { radius, axis: [low[1].min(top), top] })
    }

    /// Groves of pines and broadleaf trees, whose trunks are solid.
    pub fn trees() -> Self {
        let trees = Self::of(scatter_models::trees(), Body { radius: 0.3, axis: [-0.5, 5.0] });
        trees
            .density(30.0)
            .clumps(260.0)
            .heights(-1e6, 300.0)
            .slopes(0.0, 0.72)
            .scales(0.9, 1.9)
            .visible_distance(2800.0)
            .solid(true)
    }

    /// Solid boulders.
    pub fn rocks() -> Self {
        let rocks = Self::of(scatter_models::rocks(), Body { radius: 1.0, axis: [0.0; 2] });
        rocks
            .density(3.0)
            .clumps(120.0)
            .slopes(0.1, 0.8)
            .scales(0.5, 1.8)
            .visible_distance(700.0)
            .solid(true)
    }

    /// Tufts of grass.
    pub fn grass() -> Self {
        let grass = Self {
            leans: true,
            ..Self::of(scatter_models::grass(), Body { radius: 0.2, axis: [0.0; 2] })
        };
        grass
            .density(11_000.0)
            .heights(-1e6, 320.0)
            .slopes(0.0, 0.65)
            .scales(0.8, 1.5)
            .visible_distance(80.0)
    }

    fn of(models: Vec<SharedModel>, body: Body) -> Self {
        let (heights, slopes, scales) = ([-1e6, 1e6], [0.0, FRAC_PI_2], [0.8, 1.2]);
        Self {
            models,
            body,
            leans: false,
            density: 10.0,
            clumps: 0.0,
            heights,
            slopes,
            scales,
            visible_distance: 500.0,
            solid: false,
        }
    }

    /// How many stand on a hectare where they are thickest, 0 to 10⁵. Density times the visible
    /// distance squared is limited too: at most 500,000 may be within that distance.
    pub fn density(self, per_hectare: f64) -> Self {
        Self { density: per_hectare, ..self }
    }

    /// Gathers them into patches about `width` metres wide (1 to 10⁶), on about half the map.
    /// 0 spreads them evenly.
    pub fn clumps(self, width: f64) -> Self {
        Self { clumps: width, ..self }
    }

    /// Keeps them to ground between two heights.
    pub fn heights(self, lowest: f64, highest: f64) -> Self {
        Self { heights: [lowest, highest], ..self }
    }

    /// Keeps them to ground between two angles from level, 0 to π/2.
    pub fn slopes(self, gentlest: f64, steepest: f64) -> Self {
        Self { slopes: [gentlest, steepest], ..self }
    }

    /// The range of their sizes, 0.01 to 100.
    pub fn scales(self, smallest: f64, largest: f64) -> Self {
        Self { scales: [smallest, largest], ..self }
    }

    /// Metres at which the last have faded, 1 to 20,000. They start to thin out at a quarter of it.
    pub fn visible_distance(self, metres: f64) -> Self {
        Self { visible_distance: metres, ..self }
    }

    /// Whether collision finds them, as [`Part::Prop`](crate::Part::Prop).
    pub fn solid(self, solid: bool) -> Self {
        Self { solid, ..self }
    }

    pub(super) fn fingerprint(&self, seed: u64) -> u64 {
        let models = self.models.iter().map(|model| model.id() as f64);
        let ranges = [self.heights, self.slopes, self.scales].into_iter().flatten();
        super::fingerprint(
            seed,
            models.chain(ranges).chain([self.density, self.clumps, self.visible_distance]),
        )
    }
}
