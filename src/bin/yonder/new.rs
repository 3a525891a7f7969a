//! `yonder new`: prints a preset as a world file.

use clap::builder::PossibleValuesParser;
use yonder::files::WorldFile;

use crate::failure::Outcome;
use crate::{console, values};

#[derive(clap::Args)]
pub struct Args {
    /// The world to start from
    #[arg(default_value = "marble", value_parser = PossibleValuesParser::new(WorldFile::PRESETS), ignore_case = true)]
    preset: String,
    /// Write this seed in place of the preset's own
    #[arg(long, value_name = "N", allow_hyphen_values = true, value_parser = values::seed)]
    seed: Option<u64>,
}

pub fn run(args: Args) -> Outcome {
    let mut file = WorldFile::preset(&args.preset.to_lowercase())?;
    if let Some(seed) = args.seed {
        file.set_seed(seed)?;
    }
    console::print(file.text().trim_end())
}
