//! The arguments that name a world, and a place in it.

use std::path::{Path, PathBuf};

use yonder::files::WorldFile;
use yonder::{WORLD_LIMIT, World};

use crate::failure::{Failure, Outcome};
use crate::values;

/// A world.
#[derive(Clone, clap::Args)]
pub struct WorldSource {
    /// A preset (marble, track, terminal) or a world file
    #[arg(default_value = "marble")]
    world: PathBuf,
    /// Use this seed in place of the world's own
    #[arg(long, value_name = "N", allow_hyphen_values = true, value_parser = values::seed)]
    seed: Option<u64>,
}

/// A world, and where to be in it.
#[derive(Clone, clap::Args)]
pub struct WorldArgs {
    #[command(flatten)]
    source: WorldSource,
    /// A place on the map: east is +X, north is -Z
    #[arg(long, value_name = "X,Z", allow_hyphen_values = true, value_parser = values::point::<2>)]
    at: Option<[f64; 2]>,
    /// A station in metres along the terminal or the first track
    #[arg(long, value_name = "S", conflicts_with = "at", allow_hyphen_values = true, value_parser = values::number(-WORLD_LIMIT, WORLD_LIMIT))]
    along: Option<f64>,
}

/// The place that the command line or the world file asks for.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Start {
    /// On the ground: at this point of the map, or else near the origin.
    Land(Option<[f64; 2]>),
    /// At a station of the first track.
    Track(f64),
    /// At a station of the terminal's hall.
    Terminal(f64),
}

impl WorldSource {
    fn preset(&self) -> Option<&'static str> {
        WorldFile::PRESETS
            .iter()
            .copied()
            .find(|name| self.world.as_os_str().eq_ignore_ascii_case(name))
    }

    /// Reads the world and builds it, with `--seed` applied.
    pub fn build(&self) -> Outcome<(WorldFile, World)> {
        let written = self.read()?;
        let Some(seed) = self.seed else {
            let world = written.build()?;
            return Ok((written, world));
        };
        let mut file = written.clone();
        file.set_seed(seed)?;
        // A seed may add a line, so a fault is best reported from the file as it was written.
        let world = file.build().map_err(|error| written.build().err().unwrap_or(error))?;
        Ok((file, world))
    }

    fn read(&self) -> Outcome<WorldFile> {
        let path = &self.world;
        if let Some(name) = self.preset() {
            return Ok(WorldFile::preset(name)?);
        }
        if path.extension().is_none() && path.components().count() < 2 && !path.exists() {
            return Err(Failure::usage(format_args!(
                "`{}` is not a command, a preset ({}) or a file; see `yonder --help`",
                path.display(),
                WorldFile::PRESETS.join(", ")
            )));
        }
        Ok(WorldFile::read(path)?)
    }
}

impl WorldArgs {
    /// The world, and where to be in it.
    pub fn start(&self) -> Outcome<(World, Start)> {
        let (file, world) = self.source.build()?;
        let (at, along) = match (self.at, self.along) {
            (None, None) => (file.start_at(), file.start_along()),
            given => given,
        };
        let station = along.unwrap_or(0.0);
        let start = match at {
            Some(place) => Start::Land(Some(place)),
            None if world.terminal().is_some() => Start::Terminal(station),
            None if world.track(0).is_some() => Start::Track(station),
            None if along.is_none() => Start::Land(None),
            None => {
                return Err(Failure::usage(
                    "--along needs a world with a track or a terminal; use --at X,Z",
                ));
            }
        };
        start.surface(&world).map_err(|error| match self.along {
            Some(_) => Failure::usage(format_args!("--along: {error}")),
            None => {
                Failure::failed(format_args!("{}: `start`: {error}", self.source.world.display()))
            }
        })?;
        Ok((world, start))
    }

    /// The world alone.
    pub fn load(&self) -> Outcome<World> {
        Ok(self.source.build()?.1)
    }

    /// The world file, with `--seed` applied.
    pub fn open(&self) -> Outcome<WorldFile> {
        Ok(self.source.build()?.0)
    }

    /// Where the world file is; `None` for a preset.
    pub fn file(&self) -> Option<&Path> {
        self.source.preset().is_none().then_some(&self.source.world)
    }
}

impl Start {
    /// The point there of the ground, of the deck or of the hall's floor.
    pub fn surface(self, world: &World) -> yonder::Result<[f64; 3]> {
        let [x, z] = match (self, world.track(0), world.terminal()) {
            (Self::Track(station), Some(road), _) => return Ok(road.at(station)?.point),
            (Self::Terminal(station), _, Some(building)) => {
                return Ok(building.hall_at(station)?.point);
            }
            (Self::Land(Some(place)), ..) => place,
            _ => [0.0; 2],
        };
        Ok([x, world.ground(x, z)?.height, z])
    }
}
