//! `yonder bend`: moves a model to start at Z = 0, and bends it.

use std::path::PathBuf;

use clap::ValueEnum;
use yonder::files::{read_model, write_model};
use yonder::mesh::Mesh;
use yonder::piece::{Bend, Keep};

use crate::failure::{Failure, Outcome};
use crate::{console, values};

/// Metres. A model shorter than this is flat but for rounding.
const SHORTEST: f32 = 1e-6;

#[derive(clap::Args)]
pub struct Args {
    /// A .glb, .gltf or .obj file
    model: PathBuf,
    /// Degrees, from -180 to 180; positive turns left, toward +X
    #[arg(long, value_name = "DEG", allow_hyphen_values = true, value_parser = values::number(-180.0, 180.0))]
    angle: f64,
    /// What stays as long as the model was
    #[arg(long, value_enum, default_value_t = Length::Chord, ignore_case = true)]
    keep: Length,
    /// The axis that the model runs along; the result runs along +Z
    #[arg(long, value_enum, default_value_t = Axis::Z, ignore_case = true)]
    axis: Axis,
    /// The .glb or .obj file to write
    #[arg(long, value_name = "FILE", value_parser = values::file_ending_in(&["glb", "obj"]))]
    out: PathBuf,
}

#[derive(Clone, Copy, ValueEnum)]
enum Length {
    /// The straight line between its ends
    Chord,
    /// The curve along its middle
    Arc,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Axis {
    X,
    Z,
}

pub fn run(args: Args) -> Outcome {
    let mut model = read_model(&args.model)?;
    if args.axis == Axis::X {
        model.meshes.iter_mut().for_each(turn_x_to_z);
    }
    let [[.., start], [.., end]] = model.bounds().unwrap_or_default();
    if end - start < SHORTEST {
        let (axis, other) = if args.axis == Axis::X { ("X", "z") } else { ("Z", "x") };
        return Err(Failure::failed(format_args!(
            "{} is flat in {axis}, so it has no length to bend along; try `--axis {other}`",
            args.model.display()
        )));
    }
    for position in model.meshes.iter_mut().flat_map(|mesh| &mut mesh.positions) {
        position[2] -= start;
    }
    let keep = match args.keep {
        Length::Chord => Keep::Chord,
        Length::Arc => Keep::Arc,
    };
    let bent = Bend::new((end - start).into(), args.angle.to_radians(), keep)?.model(&model)?;
    write_model(&args.out, &bent)?;
    let (out, triangles) = (args.out.display(), bent.triangle_count());
    console::note(format_args!("wrote {out}: {triangles} triangles"));
    Ok(())
}

/// A quarter turn about the vertical.
fn turn_x_to_z(mesh: &mut Mesh) {
    for [x, _, z] in mesh.positions.iter_mut().chain(&mut mesh.normals) {
        (*x, *z) = (-*z, *x);
    }
    for [x, _, z, _] in &mut mesh.tangents {
        (*x, *z) = (-*z, *x);
    }
}
