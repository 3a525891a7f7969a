//! `yonder export`: what a viewer is shown around one place, as a model.

use std::path::PathBuf;
use std::time::Duration;

use clap::ValueEnum;
use rustc_hash::FxHashMap;
use yonder::files::write_chunks;
use yonder::stream::{Chunk, ChunkData};
use yonder::{Event, Part, StreamSettings, Streamer, Viewer, World};

use crate::failure::{Failure, Outcome};
use crate::world_args::WorldArgs;
use crate::{console, values};

/// Metres from the surface to the viewer.
const EYE_HEIGHT: f64 = 2.0;
/// Far longer than any world within the limits takes to build.
const PATIENCE: Duration = Duration::from_secs(300);

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    world: WorldArgs,
    /// Metres on the map; every chunk that comes this near is written whole
    #[arg(long, value_name = "R", allow_hyphen_values = true, value_parser = values::number(0.0, 1e5))]
    radius: f64,
    /// The .glb or .obj file to write
    #[arg(long, value_name = "FILE", value_parser = values::file_ending_in(&["glb", "obj"]))]
    out: PathBuf,
    /// Leave everything else out
    #[arg(long, value_enum, ignore_case = true)]
    only: Option<Only>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Only {
    /// The bare ground, without what stands on it
    Terrain,
    /// The tracks and their pillars
    Track,
    /// The terminal, with its stands and planes
    Terminal,
}

pub fn run(args: Args) -> Outcome {
    let (world, start) = args.world.start()?;
    let [x, y, z] = start.surface(&world)?;
    let mut chunks = shown(&world, [x, y + EYE_HEIGHT, z], args.radius)?;
    chunks.retain(|chunk| {
        let kind = match chunk.part {
            Part::Terrain => Only::Terrain,
            Part::Track => Only::Track,
            _ => Only::Terminal,
        };
        args.only.is_none_or(|only| only == kind)
            && chunk.footprint().distance([x, z]) <= args.radius
    });
    if chunks.is_empty() {
        return Err(Failure::failed(format_args!(
            "nothing of that kind is within {} m of {x},{z}; raise --radius, or choose another place",
            args.radius
        )));
    }
    if args.only == Some(Only::Terrain) {
        let bare: Vec<_> = chunks.iter().map(|chunk| without_props(chunk)).collect();
        write_chunks(&args.out, &bare, [x, 0.0, z])?;
    } else {
        write_chunks(&args.out, chunks.iter().map(|chunk| &**chunk), [x, 0.0, z])?;
    }
    let (out, count) = (args.out.display(), chunks.len());
    console::note(format_args!("wrote {out}: {count} chunks, with X and Z measured from {x},{z}"));
    Ok(())
}

/// In order of their keys, so that the same call writes the same bytes.
fn shown(world: &World, eye: [f64; 3], radius: f64) -> Outcome<Vec<Chunk>> {
    let mut settings = StreamSettings::default();
    settings.view_distance = radius.max(1.0);
    let mut streamer = Streamer::new(world, settings)?;
    let viewers = [Viewer::at(eye)];
    streamer.settle(&viewers, PATIENCE)?;
    let (mut loaded, mut shown) = (FxHashMap::default(), Vec::new());
    for event in streamer.update(&viewers) {
        match event {
            Event::Load(chunk) => _ = loaded.insert(chunk.id(), chunk),
            Event::Show(id) => shown.push(id),
            Event::Hide(id) => shown.retain(|other| *other != id),
            Event::Failed { error, .. } => return Err(error.into()),
            _ => {}
        }
    }
    let mut chunks: Vec<_> = shown.iter().filter_map(|id| loaded.remove(id)).collect();
    chunks.sort_by_key(Chunk::key);
    Ok(chunks)
}

fn without_props(chunk: &ChunkData) -> ChunkData {
    let mut bare = ChunkData::default();
    (bare.origin, bare.part) = (chunk.origin, chunk.part);
    chunk.meshes().iter().for_each(|mesh| bare.add_mesh().clone_from(mesh));
    bare
}
