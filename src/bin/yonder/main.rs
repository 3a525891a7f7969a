//! The `yonder` command: picks the subcommand, and turns its outcome into an exit code.

mod bend;
mod console;
mod editor;
mod export;
mod failure;
mod new;
mod offscreen;
mod pack;
mod play;
mod probe;
mod scene;
mod shot;
mod stage;
mod stress;
mod track;
mod values;
mod window;
mod world_args;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use failure::{Failure, Outcome};

/// Endless terrain, tracks and an airport terminal: play them, ask about them, export them.
///
/// With no command, `yonder [WORLD]` is `yonder play [WORLD]`.
#[derive(Parser)]
#[command(name = "yonder")]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Open the demo, or run it on autopilot
    Play(play::Args),
    /// Draw one frame to a file, with no window
    Shot(shot::Args),
    /// Answer questions about a world, a JSON line for each line of input
    Probe(probe::Args),
    /// Write the world around a place as a model
    Export(export::Args),
    /// Stream a scenario at 60 Hz, and report latency, holes and memory
    Stress(stress::Args),
    /// Bend a model by an angle about the vertical
    Bend(bend::Args),
    /// Turn a centre line into a track mesh or a world file
    Track(track::Args),
    /// Print a preset as a commented world file
    New(new::Args),
    /// Copy into a world file the files that it names, to send it as one
    Pack(pack::Args),
}

impl Command {
    fn run(self) -> Outcome {
        match self {
            Self::Play(args) => play::run(args),
            Self::Shot(args) => shot::run(args),
            Self::Probe(args) => probe::run(args),
            Self::Export(args) => export::run(args),
            Self::Stress(args) => stress::run(args),
            Self::Bend(args) => bend::run(args),
            Self::Track(args) => track::run(args),
            Self::New(args) => new::run(args),
            Self::Pack(args) => pack::run(args),
        }
    }
}

fn main() -> ExitCode {
    console::show_warnings();
    run().map_or_else(Failure::report, |()| ExitCode::SUCCESS)
}

fn run() -> Outcome {
    let level = yonder::noise::simd_level().map_err(Failure::usage)?;
    let version = format!("{} (SIMD: {level})", env!("CARGO_PKG_VERSION"));
    let cli = Cli::command().version(&*version.leak());
    let arguments = with_default_command(&cli, std::env::args_os().collect());
    let parsed = Cli::from_arg_matches(&cli.get_matches_from(arguments));
    parsed.unwrap_or_else(|error| error.exit()).command.run()
}

/// Puts `play` in where no command is named.
fn with_default_command(cli: &clap::Command, mut arguments: Vec<OsString>) -> Vec<OsString> {
    let word = |index: usize| arguments.get(index).and_then(|word| word.to_str());
    let first = word(1).unwrap_or_default();
    let is_command = cli.find_subcommand(first).is_some()
        || ["help", "-h", "--help", "-V", "--version"].contains(&first);
    // `track` is a preset too, and as a command it always has `--out`.
    let is_preset = first == "track"
        && word(2).is_none_or(|next| next.starts_with('-'))
        && !(2..arguments.len())
            .filter_map(word)
            .any(|word| word.starts_with("--out") || ["-h", "--help"].contains(&word));
    if !is_command || is_preset {
        arguments.insert(arguments.len().min(1), "play".into());
    }
    arguments
}
