//! `yonder stress`: streams a scenario at a paced 60 Hz, and reports how the swaps went.

mod accuracy;
mod audit;
mod edits;
mod latency;
mod plot;
mod report;
mod run;
mod scenario;
mod trouble;
mod watcher;

use std::path::PathBuf;

use scenario::Scenario;

use crate::console;
use crate::failure::{Failure, Outcome};
use crate::values::{file_ending_in, number};
use crate::world_args::WorldArgs;

/// Frames per second.
const RATE: f64 = 60.0;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    world: WorldArgs,
    /// What the viewers do
    #[arg(long, value_name = "NAME", value_enum, default_value_t = Scenario::Cruise)]
    scenario: Scenario,
    /// How long to run, at 60 frames a second, once the first view is complete
    #[arg(long, value_name = "T", default_value = "10", allow_hyphen_values = true, value_parser = number(0.01, 86_400.0))]
    seconds: f64,
    /// Metres per second, in place of the scenario's own
    #[arg(long, value_name = "V", allow_hyphen_values = true, value_parser = number(0.0, 1e5))]
    speed: Option<f64>,
    /// Worker threads, up to 256; with 0, `update` builds the chunks
    #[arg(long, value_name = "N", allow_hyphen_values = true, value_parser = clap::value_parser!(u16).range(..=256))]
    workers: Option<u16>,
    /// Metres to the horizon [default: 16000]
    #[arg(long, value_name = "M", allow_hyphen_values = true, value_parser = number(1.0, 1e6))]
    view_distance: Option<f64>,
    /// The memory budget [default: 128]
    #[arg(long, value_name = "MIB", allow_hyphen_values = true, value_parser = number(0.001, 1e6))]
    memory_budget: Option<f64>,
    /// What one update may hand over [default: 16]
    #[arg(long, value_name = "MIB", allow_hyphen_values = true, value_parser = number(0.0, 1e6))]
    load_budget: Option<f64>,
    /// The chunks that one update may unload [default: 1024]
    #[arg(long, value_name = "N", allow_hyphen_values = true)]
    unload_budget: Option<usize>,
    /// Stream without the opt-ins: ordinary meshes, and viewers with no height or direction
    #[arg(long)]
    plain: bool,
    /// Upload the chunks to OpenGL too
    #[arg(long)]
    gl: bool,
    /// Print one JSON object instead of a table
    #[arg(long)]
    json: bool,
    /// Draw latency over time
    #[arg(long, value_name = "F.svg", value_parser = file_ending_in(&["svg"]))]
    plot: Option<PathBuf>,
}

pub fn run(args: Args) -> Outcome {
    let report = run::measure(&args)?;
    if args.json {
        console::print(report.json())?;
    } else {
        console::print(&report)?;
    }
    if let Some(path) = &args.plot {
        yonder::files::write_whole(path, plot::draw(&report)?.as_bytes())?;
    }
    report.broken_contract().map_or(Ok(()), |broken| Err(Failure::failed(broken)))
}
