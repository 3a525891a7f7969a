//! The ground as described and seeded, before edits and earthworks.

use glam::DVec2;

use super::Terrain;
use super::elevation::Patch;
use super::function::Function;
use crate::error::{Result, check_range};
use crate::noise::{BATCH, Stack, hash};
use crate::surface::{Bounds, HeightField, Rect, Sample};

pub(super) struct Natural {
    pub base: f64,
    pub noise: Stack,
    pub function: Option<Function>,
    pub patches: Vec<Patch>,
    /// Of the base, the noise and the function.
    bounds: Bounds,
    /// Differs between any two grounds.
    pub revision: u64,
}

pub(super) fn stack_bounds(stack: &Stack) -> Bounds {
    let limits = stack.bounds();
    Bounds {
        lowest: limits.lowest,
        highest: limits.highest,
        slope: limits.slope,
        curvature: limits.curvature,
    }
}

impl Natural {
    pub fn new(terrain: &Terrain, seed: u64) -> Result<Self> {
        let base = check_range("height", terrain.base, -1e6..=1e6)?;
        check_range("elevations", terrain.elevations.len(), 0..=64)?;
        let noise =
            Stack::new(seed, &terrain.layers.iter().map(|layer| layer.0).collect::<Vec<_>>())?;
        let patches = (1..).zip(&terrain.elevations).map(|(number, elevation)| {
            elevation
                .seeded(hash(seed, [-number]))
                .map_err(|error| error.context(format_args!("elevation {number}")))
        });
        let bounds = match terrain.function {
            Some(_) => Bounds::UNKNOWN,
            None => stack_bounds(&noise).plus(&Bounds {
                lowest: base,
                highest: base,
                ..Bounds::default()
            }),
        };
        let mut revision = hash(
            seed,
            [
                base.to_bits() as i64,
                terrain.function.as_ref().map_or(0, |function| function.id as i64),
            ],
        );
        revision = terrain.layers.iter().fold(revision, |state, layer| layer.fingerprint(state));
        revision = terrain
            .elevations
            .iter()
            .fold(revision, |state, elevation| elevation.fingerprint(state));
        Ok(Self {
            base,
            noise,
            function: terrain.function.clone(),
            patches: patches.collect::<Result<_>>()?,
            bounds,
            revision,
        })
    }

    /// Whether the ground in `area` is the base plus the noise, and nothing else.
    #[inline]
    pub fn is_noise_in(&self, area: &Rect) -> bool {
        self.function.is_none() && !self.patches.iter().any(|patch| patch.touches(area))
    }

    #[inline]
    pub fn sample_of(&self, [height, along_x, along_z]: [f32; 3]) -> Sample {
        Sample {
            height: self.base + f64::from(height),
            gradient: DVec2::new(f64::from(along_x), f64::from(along_z)),
        }
    }

    /// The ground, given what [`Self::sample_of`] gave there.
    pub fn complete(&self, x: f64, z: f64, mut sample: Sample) -> Sample {
        if let Some(function) = &self.function {
            let own = function.sample(x, z);
            sample.height += own.height;
            sample.gradient += own.gradient;
        }
        self.patches.iter().fold(sample, |under, patch| patch.cover(x, z, under))
    }

    #[inline]
    pub fn noise_heights(&self, xs: &[f64; BATCH], zs: &[f64; BATCH]) -> [f64; BATCH] {
        self.noise.samples(xs, zs)[0].map(|height| self.base + f64::from(height))
    }
}

impl HeightField for Natural {
    #[inline]
    fn sample(&self, x: f64, z: f64) -> Sample {
        self.complete(x, z, self.sample_of(self.noise.sample(x, z)))
    }

    #[inline]
    fn bounds(&self, area: &Rect) -> Bounds {
        self.patches.iter().fold(self.bounds, |under, patch| patch.bounds(area, under))
    }

    fn is_quick_in_batches(&self) -> bool {
        self.function.is_none() && self.patches.is_empty()
    }

    fn heights(&self, xs: &[f64; BATCH], zs: &[f64; BATCH]) -> [f64; BATCH] {
        let mut heights = self.noise_heights(xs, zs);
        if !self.is_quick_in_batches() {
            for ((height, &x), &z) in heights.iter_mut().zip(xs).zip(zs) {
                *height += self.function.as_ref().map_or(0.0, |function| function.height(x, z));
                let under = Sample { height: *height, ..Sample::default() };
                *height =
                    self.patches.iter().fold(under, |under, patch| patch.cover(x, z, under)).height;
            }
        }
        heights
    }
}
