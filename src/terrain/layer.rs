//! One layer of noise in a terrain's description.

use crate::noise::{Mask, Octaves, Shape, Warp};

/// Octaves of simplex noise that are added to a terrain.
///
/// `wavelength` is the usual distance between crests, 0.01 to 10⁶ m, and `height` the usual rise
/// from a valley to a crest, within ±10⁵ m; a negative one turns the layer upside down.
///
/// ```
/// use yonder::terrain::{Layer, Terrain};
///
/// let islands = Terrain::flat(-20.0)
///     .layer(Layer::ridged(1500.0, 250.0).warp(900.0, 80.0).mask(6000.0, 0.4))
///     .layer(Layer::fractal(200.0, 12.0).octaves(5))
///     .water(0.0);
/// ```
#[derive(Debug, Clone, PartialEq)]
#[must_use]
pub struct Layer(pub(super) Octaves);

impl Layer {
    /// Rolling hills, as far below zero as above it.
    pub fn fractal(wavelength: f64, height: f64) -> Self {
        Self(Octaves::new(Shape::Fractal, wavelength, height))
    }

    /// Sharp ridges that rise to `height` from wide valleys near zero.
    pub fn ridged(wavelength: f64, height: f64) -> Self {
        Self(Octaves::new(Shape::Ridged, wavelength, height))
    }

    /// Round mounds that rise from narrow valleys near zero.
    pub fn billow(wavelength: f64, height: f64) -> Self {
        Self(Octaves::new(Shape::Billow, wavelength, height))
    }

    /// How many ever finer copies are summed, 1 to 24; 4 by default. Each costs the same time.
    pub fn octaves(self, count: u32) -> Self {
        Self(Octaves { count, ..self.0 })
    }

    /// Each octave's height as a share of the last, 0 to 1; 0.4 by default. Too high: the ground
    /// is jagged, and needs more triangles and slower queries.
    pub fn gain(self, gain: f64) -> Self {
        Self(Octaves { gain, ..self.0 })
    }

    /// How many times shorter each octave's wavelength is than the last, 1 to 8; 2 by default.
    pub fn lacunarity(self, lacunarity: f64) -> Self {
        Self(Octaves { lacunarity, ..self.0 })
    }

    /// Pushes the layer sideways by about `distance` metres, in a direction that changes every
    /// `wavelength`. Over a tenth of the wavelength: it folds into swirls.
    pub fn warp(self, wavelength: f64, distance: f64) -> Self {
        Self(Octaves { warp: Some(Warp { wavelength, distance }), ..self.0 })
    }

    /// Keeps the layer on about `coverage` (0 to 1) of the map, in patches `wavelength` apart.
    pub fn mask(self, wavelength: f64, coverage: f64) -> Self {
        Self(Octaves { mask: Some(Mask { wavelength, coverage }), ..self.0 })
    }

    pub(super) fn fingerprint(&self, seed: u64) -> u64 {
        let Octaves { shape, wavelength, height, count, gain, lacunarity, warp, mask } = self.0;
        let warp = warp.map_or([0.0; 2], |warp| [warp.wavelength, warp.distance]);
        let mask = mask.map_or([0.0; 2], |mask| [mask.wavelength, mask.coverage]);
        let numbers =
            [f64::from(shape as u8), wavelength, height, f64::from(count), gain, lacunarity];
        super::fingerprint(seed, numbers.into_iter().chain(warp).chain(mask))
    }
}
