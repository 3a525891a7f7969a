//! `yonder shot`: one settled frame, drawn offscreen.

use std::io::Cursor;
use std::path::{Path, PathBuf};
use std::time::Duration;

use glam::DVec3;
use yonder::World;
use yonder::render::{Quality, View};

use crate::failure::{Failure, Outcome};
use crate::offscreen::Offscreen;
use crate::scene::Player;
use crate::stage::{Stage, Viewpoint, looks_of};
use crate::values;
use crate::world_args::WorldArgs;

/// Far longer than any world within the limits takes to build.
const PATIENCE: Duration = Duration::from_secs(300);
const LARGEST_SIDE: u32 = 8192;
const JPEG_QUALITY: u8 = 88;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    world: WorldArgs,
    /// The picture to write: .png or .jpg
    #[arg(long, value_name = "FILE", value_parser = values::file_ending_in(&["png", "jpg", "jpeg"]))]
    out: PathBuf,
    /// Where the camera is [default: where `play` starts]
    #[arg(long, value_name = "X,Y,Z", requires = "look", allow_hyphen_values = true, value_parser = values::point::<3>)]
    eye: Option<[f64; 3]>,
    /// The point that it looks at
    #[arg(long, value_name = "X,Y,Z", requires = "eye", allow_hyphen_values = true, value_parser = values::point::<3>)]
    look: Option<[f64; 3]>,
    /// Width and height in pixels
    #[arg(long, value_name = "WxH", default_value = "1280x720", value_parser = size)]
    size: [u32; 2],
    /// What to show
    #[arg(long, value_enum, default_value = "lit")]
    view: Shown,
    /// Which effects to draw
    #[arg(long, value_enum, default_value = "high")]
    quality: Effects,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Shown {
    /// The world as a player sees it
    Lit,
    /// A colour for each level of detail
    Lod,
    /// Front faces in white on magenta, to find holes
    Coverage,
}

/// The values of `--quality`.
#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Effects {
    /// For a software renderer
    Low,
    /// Shadows, reflections and anti-aliasing
    High,
}

impl From<Effects> for Quality {
    fn from(effects: Effects) -> Self {
        match effects {
            Effects::Low => Self::Low,
            Effects::High => Self::High,
        }
    }
}

/// Parses `WxH`.
pub fn size(text: &str) -> Result<[u32; 2], String> {
    let side = |text: &str| text.parse().ok().filter(|side| (1..=LARGEST_SIDE).contains(side));
    let sides = text.split_once(['x', 'X']).and_then(|(w, h)| Some([side(w)?, side(h)?]));
    sides.ok_or_else(|| format!("it must be like 1280x720, each side from 1 to {LARGEST_SIDE}"))
}

pub fn run(args: Args) -> Outcome {
    if args.eye.is_some() && args.eye == args.look {
        return Err(Failure::usage("--eye and --look are the same point; move one of them"));
    }
    let (world, start) = args.world.start()?;
    let viewpoint = match args.eye.zip(args.look) {
        Some((eye, look)) => Viewpoint::new(eye.into(), DVec3::from(look) - DVec3::from(eye)),
        None => Player::new(&world, start)?.viewpoint(),
    };
    let view = match args.view {
        Shown::Lit => View::Lit,
        Shown::Lod => View::Lod,
        Shown::Coverage => View::Coverage,
    };
    let picture = photograph(world, &viewpoint, args.size, view, args.quality.into())?;
    save(&picture, &args.out)
}

/// Streams everything in view, and draws it.
pub fn photograph(
    world: World,
    viewpoint: &Viewpoint,
    size: [u32; 2],
    view: View,
    quality: Quality,
) -> yonder::Result<image::RgbImage> {
    let mut looks = looks_of(&world)?;
    looks.quality = quality;
    let mut offscreen = Offscreen::new(looks)?;
    let mut stage = Stage::new(world, size)?;
    let at_rest = Viewpoint { velocity: DVec3::ZERO, ..*viewpoint };
    stage.settle(&at_rest, PATIENCE)?;
    stage.stream(&at_rest, &mut offscreen.renderer)?;
    let mut frame = stage.frame(viewpoint);
    frame.view = view;
    offscreen.picture(&frame)
}

pub fn save(picture: &image::RgbImage, path: &Path) -> Outcome {
    let mut bytes = Cursor::new(Vec::new());
    let encoded = if image::ImageFormat::from_path(path).ok() == Some(image::ImageFormat::Jpeg) {
        let encoder = image::codecs::jpeg::JpegEncoder::new_with_quality(&mut bytes, JPEG_QUALITY);
        picture.write_with_encoder(encoder)
    } else {
        picture.write_to(&mut bytes, image::ImageFormat::Png)
    };
    encoded.map_err(Failure::failed)?;
    Ok(yonder::files::write_whole(path, bytes.get_ref())?)
}
