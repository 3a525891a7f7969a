//! `yonder play`: the demo in a window, or on autopilot without one.

use std::io::{self, BufWriter, Write};
use std::path::Path;

use serde_json::json;
use yonder::motion::STEP;
use yonder::render::{Quality, View};
use yonder::{ErrorKind, World};

use crate::failure::{Failure, Outcome};
use crate::scene::Player;
use crate::shot::{self, Effects};
use crate::window::{self, NoWindow};
use crate::world_args::WorldArgs;
use crate::{console, values};

/// Simulated seconds of a run that names none.
const DEFAULT_SECONDS: f64 = 10.0;
/// What a run with no display leaves behind.
const PICTURE: &str = "yonder.png";

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    world: WorldArgs,
    /// Run on autopilot with no window or GL, as fast as possible
    #[arg(long)]
    headless: bool,
    /// Stop after this many simulated seconds [default without a window: 10]
    #[arg(long, value_name = "T", allow_hyphen_values = true, value_parser = values::number(0.0, 1e6))]
    seconds: Option<f64>,
    /// Start on autopilot at this many m/s, and try to hold them
    #[arg(long, value_name = "V", allow_hyphen_values = true, value_parser = values::number(0.0, 5000.0))]
    speed: Option<f64>,
    /// Print a JSON line for each physics step, and nothing else
    #[arg(long, requires = "headless")]
    trace: bool,
    /// Which effects to draw [default: low on a software renderer, otherwise high]
    #[arg(long, value_enum, conflicts_with = "headless")]
    quality: Option<Effects>,
    /// The window's width and height
    #[arg(long, value_name = "WxH", default_value = "1280x720", value_parser = shot::size)]
    size: [u32; 2],
}

pub fn run(args: Args) -> Outcome {
    let (world, start) = args.world.start()?;
    let mut player = Player::new(&world, start)?;
    if args.speed.is_some() {
        player.start_autopilot(&world, args.speed)?;
    }
    if args.headless {
        return simulate(&world, &mut player, &args);
    }
    let options = window::Options {
        size: args.size,
        quality: args.quality.map(Quality::from),
        seconds: args.seconds,
        source: args.world.clone(),
    };
    match window::run(&world, &mut player, options)? {
        Ok(()) => console::print(player.summary()),
        Err(NoWindow(cause)) => {
            console::note(format_args!("No window: {cause}. Running on autopilot instead."));
            simulate(&world, &mut player, &args)?;
            leave_picture(world, &player, &args)
        }
    }
}

fn simulate(world: &World, player: &mut Player, args: &Args) -> Outcome {
    if !player.is_on_autopilot() {
        player.start_autopilot(world, None)?;
    }
    let mut output = BufWriter::new(io::stdout().lock());
    let steps = (args.seconds.unwrap_or(DEFAULT_SECONDS) / STEP).round() as u64;
    for step in 1..=steps {
        player.step_autopilot(world)?;
        if args.trace {
            let line = json!({
                "time": step as f64 * STEP,
                "position": player.position().to_array(),
                "velocity": player.velocity().to_array(),
                "radius": player.radius(),
            });
            writeln!(output, "{line}")?;
        }
    }
    if !args.trace {
        writeln!(output, "{}", player.summary())?;
    }
    player.settle_camera(world)?;
    Ok(output.flush()?)
}

/// A missing picture is worth a remark, but the run itself went well.
fn leave_picture(world: World, player: &Player, args: &Args) -> Outcome {
    let quality = args.quality.map_or(Quality::High, Quality::from);
    match shot::photograph(world, &player.viewpoint(), args.size, View::Lit, quality) {
        Ok(picture) => match shot::save(&picture, Path::new(PICTURE)) {
            Ok(()) => console::print(format_args!("Wrote {PICTURE}."))?,
            Err(Failure::Failed(cause)) => console::note(format_args!("No picture: {cause}")),
            Err(other) => return Err(other),
        },
        Err(error) if error.kind() == ErrorKind::Graphics => {
            console::note(format_args!("No picture: {error}"));
        }
        Err(error) => return Err(error.into()),
    }
    Ok(())
}
