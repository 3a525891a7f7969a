//! What a terminal is to be, before it meets the land.

use std::sync::Arc;

use crate::error::{Result, check_point, check_range};
use crate::mesh::{Model, unique_id};
use crate::noise::hash;

/// The measurements of a terminal, in metres.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct TerminalSettings {
    /// Where station 0 is on the map, as `[x, z]`. From there the hall winds east, and west for
    /// negative stations.
    pub start: [f64; 2],
    /// The height of the hall's ground, within ±10⁶. By default it is the mean of the land along
    /// the hall, and above the water.
    pub elevation: Option<f64>,
    /// How far the hall swings to each side, up to a third of the wavelength; 60 by default.
    /// Too low: you could see down it to the horizon. Too high: the bends are too tight.
    pub amplitude: f64,
    /// The length of one whole wave, 100 to 2,000; 480 by default. Too low: the bends are too
    /// tight. Too high: long views, which take more memory.
    pub wavelength: f64,
    /// Hall pieces in one wave, 4 to 256, each 4 to 250 m long; 16 by default. Too low: the wave
    /// is a chain of circles.
    pub pieces_per_period: u32,
    /// Between the walls of the built-in hall, 10 to 120; 52 by default. It must hold the widest
    /// floor piece, and two walkways with a stair between them.
    pub hall_width: f64,
    /// To the ridge of the built-in hall, from 8 over the upper floor to 60; 21 by default.
    pub hall_height: f64,
    /// The width of the built-in walkway, 3 to 16; 6 by default. Plazas are 11 wider.
    pub floor_width: f64,
    /// From the ground to the lower floor, 3.5 to 20; 5 by default.
    pub lower_height: f64,
    /// From the ground to the upper floor, 4.2 to 8 over the lower one; 10 by default.
    pub upper_height: f64,
    /// Paving beyond the outermost bends, 60 to 1,000; 130 by default. From 120 it has runways.
    pub apron_width: f64,
    /// The strip in which the apron's level gives way to the land, 20 to 5,000; 500 by default.
    /// Too low: cliffs.
    pub blend_width: f64,
    /// Whether floors and stairs get railings, as by default. Turn it off if your models have
    /// their own.
    pub railings: bool,
}

impl Default for TerminalSettings {
    fn default() -> Self {
        Self {
            start: [0.0; 2],
            elevation: None,
            amplitude: 60.0,
            wavelength: 480.0,
            pieces_per_period: 16,
            hall_width: 52.0,
            hall_height: 21.0,
            floor_width: 6.0,
            lower_height: 5.0,
            upper_height: 10.0,
            apron_width: 130.0,
            blend_width: 500.0,
            railings: true,
        }
    }
}

/// The description of a terminal, for `WorldBuilder::terminal`. It is checked when the world is
/// built, and a refusal names the setting to change.
///
/// Your own models are straight, in metres, with Y up, and run along +Z. They are centred on X for
/// you, and collided triangle by triangle.
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct Terminal {
    pub(super) settings: TerminalSettings,
    pub(super) hall: Option<Arc<Model>>,
    pub(super) floors: Arc<[Model]>,
    pub(super) stairs: Arc<[Model]>,
    /// Changes with the models; 0 for the built-in ones.
    models_id: u64,
}

impl Terminal {
    /// A terminal of the built-in pieces, with measurements of your own.
    pub fn new(settings: TerminalSettings) -> Self {
        Self { settings, ..Self::default() }
    }

    /// Replaces the hall. Y = 0 is its ground. It is scaled along Z to the length of one piece, and
    /// the floors keep to the room that it leaves at their height.
    pub fn hall(self, model: Model) -> Self {
        Self { hall: Some(Arc::new(model)), models_id: unique_id(), ..self }
    }

    /// Replaces the floor pieces with up to 32 models, each at least 2 m wide, at most 48 m long,
    /// and level and clear along its middle. One that is shorter than 12 m is repeated.
    pub fn floors(self, models: impl IntoIterator<Item = Model>) -> Self {
        Self { floors: models.into_iter().collect(), models_id: unique_id(), ..self }
    }

    /// Replaces the stairs with up to 32 models, each 1.2 to 8 m wide and open above its middle.
    /// A flight is repeated and scaled to climb from one floor to the other.
    pub fn stairs(self, models: impl IntoIterator<Item = Model>) -> Self {
        Self { stairs: models.into_iter().collect(), models_id: unique_id(), ..self }
    }

    /// Checks each setting's own range. Whether they work together shows as the parts are made.
    pub(super) fn check(&self) -> Result<()> {
        let settings = &self.settings;
        check_point("start", settings.start)?;
        check_range("pieces_per_period", settings.pieces_per_period, 4..=256)?;
        let (lower, upper) = (settings.lower_height, settings.upper_height);
        for (name, value, range) in [
            ("elevation", settings.elevation.unwrap_or(0.0), -1e6..=1e6),
            ("wavelength", settings.wavelength, 100.0..=2000.0),
            ("amplitude", settings.amplitude, 0.0..=settings.wavelength / 3.0),
            ("hall_width", settings.hall_width, 10.0..=120.0),
            ("floor_width", settings.floor_width, 3.0..=16.0),
            ("lower_height", lower, 3.5..=20.0),
            ("upper_height", upper, lower + 4.2..=lower + 8.0),
            ("apron_width", settings.apron_width, 60.0..=1000.0),
            ("blend_width", settings.blend_width, 20.0..=5000.0),
        ] {
            check_range(name, value, range)?;
        }
        if self.hall.is_none() {
            check_range("hall_height", settings.hall_height, upper + 8.0..=60.0)?;
        }
        Ok(())
    }

    /// A number that differs between descriptions.
    pub(super) fn revision(&self) -> u64 {
        let settings = format!("{:?}", self.settings);
        settings.bytes().fold(self.models_id, |state, byte| hash(state, [byte.into()]))
    }
}
