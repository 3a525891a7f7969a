//! What a terrain is made of.

use super::function::Function;
use super::{Elevation, Layer, Scatter};

/// The description of a ground: a sum of layers, with what grows on it.
///
/// Values are checked when the world is built. All layers together may have 64 octaves, counting
/// one for each mask and two for each warp.
#[derive(Debug, Clone, PartialEq)]
#[must_use]
pub struct Terrain {
    pub(super) base: f64,
    pub(super) layers: Vec<Layer>,
    pub(super) function: Option<Function>,
    pub(super) elevations: Vec<Elevation>,
    pub(super) scatter: Vec<Scatter>,
    pub(super) water: Option<f64>,
}

impl Terrain {
    /// The `marble` preset: hills under mountains, with lakes, trees, rocks and grass.
    pub fn hills() -> Self {
        Self::flat(-10.0)
            .layer(Layer::ridged(2400.0, 400.0).octaves(4).gain(0.34))
            .layer(Layer::fractal(9000.0, 170.0).octaves(1))
            .layer(Layer::fractal(320.0, 42.0).octaves(3).gain(0.08))
            .water(-12.0)
            .scatter(Scatter::trees())
            .scatter(Scatter::rocks())
            .scatter(Scatter::grass())
    }

    /// A plane at `height`, within ±10⁶ m, to add layers to.
    pub fn flat(height: f64) -> Self {
        Self {
            base: height,
            layers: Vec::new(),
            function: None,
            elevations: Vec::new(),
            scatter: Vec::new(),
            water: None,
        }
    }

    /// Your own height for each `(x, z)`. It must be continuous and give the same answer every time.
    ///
    /// Its slope and curvature are judged from samples, so collision can miss a spike that is
    /// narrower than about half of its distance from a point, or than 25 cm plus 1% of its
    /// distance along a ray. A panic or NaN becomes an error that names the place.
    ///
    /// ```
    /// use yonder::{Terrain, World};
    ///
    /// let ramp = World::builder().terrain(Terrain::from_fn(|x, _| x / 2.0)).build()?;
    /// assert_eq!(ramp.ground(10.0, 0.0)?.height, 5.0);
    /// # Ok::<(), yonder::Error>(())
    /// ```
    pub fn from_fn(height: impl Fn(f64, f64) -> f64 + Send + Sync + 'static) -> Self {
        Self { function: Some(Function::new(height)), ..Self::flat(0.0) }
    }

    /// `height · noise([x / scale, z / scale])`, for any function of the `noise` 0.9 crate, as
    /// [`from_fn`](Self::from_fn) would make it.
    pub fn from_noise(
        noise: impl ::noise::NoiseFn<f64, 2> + Send + Sync + 'static,
        scale: f64,
        height: f64,
    ) -> Self {
        Self::from_fn(move |x, z| height * noise.get([x / scale, z / scale]))
    }

    /// Adds a layer of noise.
    pub fn layer(mut self, layer: Layer) -> Self {
        self.layers.push(layer);
        self
    }

    /// Lays measured heights over the layers, and over earlier elevations. Up to 64.
    pub fn elevation(mut self, elevation: Elevation) -> Self {
        self.elevations.push(elevation);
        self
    }

    /// Adds things that stand on the ground. Up to 32 kinds.
    pub fn scatter(mut self, scatter: Scatter) -> Self {
        self.scatter.push(scatter);
        self
    }

    /// Removes all scatter, as from [`hills`](Self::hills), leaving bare ground.
    pub fn without_scatter(mut self) -> Self {
        self.scatter.clear();
        self
    }

    /// Fills what lies under `level` with water. It is drawn and keeps scatter away, but is not solid.
    pub fn water(mut self, level: f64) -> Self {
        self.water = Some(level);
        self
    }
}
