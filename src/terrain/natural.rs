//! The ground as described and seeded, before edits and earthworks.

use glam::DVec2;

use super::Terrain;
use super::elevation::Patch;
use super::function::Function;
use crate::error::{Result, check_range};
use crate::interval::Interval;
use crate::noise::{BATCH, Bounds, Stack, hash};
use crate::surface::{Cell, Enclosure, HeightField, Rect, Sample};

pub(super) struct Natural {
    pub base: f64,
    pub noise: Stack,
    pub function: Option<Function>,
    pub patches: Vec<Patch>,
    /// Of the base and the noise.
    pub bounds: Bounds,
    /// Metres by which rounding may roughen it, as layers are summed in `f32`.
    pub grain: f64,
    /// Differs between any two grounds.
    pub revision: u64,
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
        let patches: Vec<Patch> = patches.collect::<Result<_>>()?;
        let bounds = Bounds { range: noise.bounds().range + base, ..noise.bounds() };
        let ranges = patches.iter().map(|patch| patch.detail_bounds.range.width());
        let grain = 4e-7 * ranges.fold(bounds.range.width(), f64::max);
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
            patches,
            grain,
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

    /// The last patch that hides all else in `area`, and those after it.
    #[inline]
    fn uppermost(&self, area: &Rect) -> (Option<&Patch>, &[Patch]) {
        let hiding = self.patches.iter().rposition(|patch| patch.area.contains(area));
        match hiding.filter(|_| self.function.is_none()) {
            Some(at) => (Some(&self.patches[at]), &self.patches[at + 1..]),
            None => (None, &self.patches),
        }
    }

    /// The base plus the noise over a cell, in which it has this `curvature`.
    #[inline(always)]
    pub fn enclose_noise(&self, cell: &Cell, curvature: Interval) -> Enclosure {
        let at = self.sample_of(self.noise.sample(cell.anchor.x, cell.anchor.y));
        let steepest = Interval::within(self.bounds.slope * cell.radius) + at.height;
        cell.smooth(at, curvature, steepest.clamp(self.bounds.range))
    }

    /// The same for all of the natural ground.
    #[inline]
    pub fn enclose(&self, cell: &Cell, curvature: Interval) -> Enclosure {
        if self.function.is_none() && self.patches.is_empty() {
            return self.enclose_noise(cell, curvature);
        }
        let area = cell.area();
        let (hiding, above) = self.uppermost(&area);
        let under = match (hiding, &self.function) {
            (Some(patch), _) => patch.enclose_own(cell, &area),
            (None, Some(function)) => self.enclose_noise(cell, curvature) + function.enclose(cell),
            (None, None) => self.enclose_noise(cell, curvature),
        };
        let touching = above.iter().filter(|patch| patch.touches(&area));
        touching.fold(under, |under, patch| patch.enclose(cell, &area, &under))
    }

    #[inline]
    pub fn noise_heights(&self, xs: &[f64; BATCH], zs: &[f64; BATCH]) -> [f64; BATCH] {
        self.noise.samples(xs, zs)[0].map(|height| self.base + f64::from(height))
    }
}

impl HeightField for Natural {
    #[inline]
    fn sample(&self, x: f64, z: f64) -> Sample {
        match self.uppermost(&Rect::around([x, z], 0.0)) {
            (Some(patch), []) => patch.own(x, z),
            _ => self.complete(x, z, self.sample_of(self.noise.sample(x, z))),
        }
    }

    fn heights(&self, xs: &[f64; BATCH], zs: &[f64; BATCH]) -> [f64; BATCH] {
        let mut heights = self.noise_heights(xs, zs);
        if self.function.is_some() || !self.patches.is_empty() {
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
