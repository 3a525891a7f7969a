//! `yonder track`: a centre line, as a mesh or as a world to drive.

use std::path::{Path, PathBuf};

use clap::ValueEnum;
use clap::builder::PossibleValuesParser;
use serde_json::json;
use yonder::Part;
use yonder::files::{CenterLine, UpAxis, WorldFile, read_model, write_chunks};
use yonder::path::{self, Node, WarningKind};
use yonder::piece::{LaySettings, Piece, Theme};
use yonder::stream::ChunkData;

use crate::failure::{Failure, Outcome};
use crate::{console, values};

/// Metres from the origin past which `f32` vertices are measured from the track's start instead.
const FAR: f64 = 16_384.0;
/// Metres from the lowest point of a track down to the middle of the land that is made for it.
const CLEARANCE: f64 = 3.0;
/// What a track in a world file may list.
const MOST_NODES: usize = 100_000;

#[derive(clap::Args)]
pub struct Args {
    /// The centre line: CSV, GeoJSON or an OBJ polyline
    points: PathBuf,
    /// A .glb or .obj mesh, or a .toml world file
    #[arg(long, value_name = "FILE", value_parser = values::file_ending_in(&["glb", "obj", "toml"]))]
    out: PathBuf,
    /// A straight .glb, .gltf or .obj model that runs along Z, to repeat along the line
    #[arg(long, value_name = "MODEL")]
    piece: Option<PathBuf>,
    /// Make the piece this many times as large
    #[arg(long, value_name = "F", requires = "piece", allow_hyphen_values = true, value_parser = values::number(1e-4, 1e4))]
    scale: Option<f64>,
    /// The built-in pieces to use [default: asphalt]
    #[arg(long, conflicts_with = "piece", value_parser = PossibleValuesParser::new(Theme::NAMES))]
    theme: Option<String>,
    /// Metres from edge to edge [default: the file's widths, else the piece's, else 12]
    #[arg(long, value_name = "W", allow_hyphen_values = true, value_parser = values::number(0.01, 1000.0))]
    width: Option<f64>,
    /// The axis that points up in the file [default: found from the slopes]
    #[arg(long, value_enum, ignore_case = true)]
    up: Option<Up>,
    /// Whether the end joins the start [default: found from the gap between them]
    #[arg(long, value_name = "true|false", hide_possible_values = true)]
    closed: Option<bool>,
    /// Print the length, whether it is closed, and the counts of points and triangles
    #[arg(long)]
    json: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Up {
    Y,
    Z,
}

pub fn run(args: Args) -> Outcome {
    let out = args.out.canonicalize().ok();
    if out.is_some()
        && args.piece.iter().chain([&args.points]).any(|input| input.canonicalize().ok() == out)
    {
        return Err(Failure::usage("--out is one of the files to read; give it another name"));
    }
    let up = args.up.map(|up| match up {
        Up::Y => UpAxis::Y,
        Up::Z => UpAxis::Z,
    });
    let mut line = CenterLine::read(&args.points, up)?;
    line.closed = args.closed.unwrap_or(line.closed);
    if args.width.is_some() {
        line.widths.clear();
    }
    let shape = if line.closed { "a closed loop" } else { "an open line" };
    let read = format!("{}: {} points, {shape}", args.points.display(), line.points_read);
    console::note([&[read], &line.choices[..]].concat().join("; "));

    let piece = args.piece.as_deref().map(|path| read_piece(path, args.scale)).transpose()?;
    let width = args.width.or(piece.as_ref().map(Piece::width));
    let builder = path::Path::through(line.nodes()).closed(line.closed);
    let path = width.into_iter().fold(builder, path::PathBuilder::width).build();
    let path = path.map_err(|error| blame(&args.points, error))?;
    path.warnings().iter().for_each(|warning| log::warn!("{warning}"));

    let is_world = args.out.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("toml"));
    let mut mesh = ChunkData::default();
    if args.json || !is_world {
        mesh = lay(&path, piece.as_ref(), args.theme.as_deref())?;
    }
    if is_world {
        world_file(&args, &line, &path, width)?.save(&args.out)?;
    } else {
        write_chunks(&args.out, [&mesh], [0.0; 3])?;
    }
    let length = path.length();
    console::note(format_args!("wrote {}: {length:.1} m of track", args.out.display()));
    if args.json {
        let triangles: usize = mesh.meshes().iter().map(|mesh| mesh.triangle_count()).sum();
        let (closed, points) = (line.closed, line.points_read);
        console::print(
            json!({ "length": length, "closed": closed, "points": points, "triangles": triangles }),
        )?;
    }
    Ok(())
}

fn blame(path: &Path, error: yonder::Error) -> Failure {
    Failure::failed(format_args!("{}: {error}", path.display()))
}

fn read_piece(path: &Path, scale: Option<f64>) -> Outcome<Piece> {
    let piece = Piece::new(read_model(path)?);
    piece
        .and_then(|piece| scale.into_iter().try_fold(piece, Piece::scaled))
        .map_err(|error| blame(path, error))
}

fn lay(path: &path::Path, piece: Option<&Piece>, theme: Option<&str>) -> yonder::Result<ChunkData> {
    let mut settings = LaySettings::default();
    settings.origin = path.at(0.0)?.point.map(|at| if at.abs() > FAR { at.round() } else { 0.0 });
    let model = match piece {
        Some(piece) => piece.lay(path, &settings)?,
        None => theme.map_or_else(|| Ok(Theme::default()), Theme::named)?.lay(path, &settings)?,
    };
    let mut chunk = ChunkData::default();
    (chunk.origin, chunk.part) = (settings.origin, Part::Track);
    model.meshes.into_iter().for_each(|mesh| *chunk.add_mesh() = mesh);
    Ok(chunk)
}

/// The line's own nodes, on gentle land.
fn world_file(
    args: &Args,
    line: &CenterLine,
    path: &path::Path,
    width: Option<f64>,
) -> Outcome<WorldFile> {
    if line.points.len() > MOST_NODES {
        return Err(Failure::failed(format_args!(
            "a world file lists at most {MOST_NODES} nodes; write one whose [[track]] has `points = \"{}\"`",
            args.points.display()
        )));
    }
    let lowest = line.points.iter().map(|point| point[1]).fold(f64::INFINITY, f64::min);
    let piece = args.piece.as_ref().map_or(String::new(), |path| {
        let (model, scale) =
            (toml_edit::Value::from(&*path.to_string_lossy()), args.scale.unwrap_or(1.0));
        format!("piece = {{ model = {model}, scale = {scale} }}\n")
    });
    let height = (lowest - CLEARANCE).round().clamp(-1e6, 1e6);
    let text = format!(include_str!("track_world.toml"), height = height, piece = piece);
    let mut file = WorldFile::parse(&text)?;
    let mut entry = file.tracks()[0].clone();
    entry.nodes = line.nodes().into_iter().map(tidy).collect();
    entry.closed = line.closed;
    entry.width = width.unwrap_or(entry.width);
    if let Some(theme) = &args.theme {
        entry.theme.clone_from(theme);
    } else if path.warnings().iter().any(|warning| warning.kind == WarningKind::Crossing) {
        // A piece of the user's would wall the crossing off; the theme has one without walls.
        entry.theme = Theme::NAMES[0].into();
    }
    file.set_track(0, &entry).map_err(|error| blame(&args.out, error))?;
    file.build().map_err(|error| blame(&args.points, error))?;
    Ok(file)
}

/// Rounds to millionths, which spares the file the noise of arithmetic.
fn tidy(mut node: Node) -> Node {
    let round = |value: f64| (value * 1e6).round() / 1e6;
    node.position = node.position.map(round);
    node.width = node.width.map(round);
    node.bank(round(node.bank.to_degrees()).to_radians())
}
