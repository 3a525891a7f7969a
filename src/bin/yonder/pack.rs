//! `yonder pack`: a world and the files that it names, as one file.

use std::path::PathBuf;

use yonder::files::WorldFile;

use crate::failure::Outcome;
use crate::{console, values};

#[derive(clap::Args)]
pub struct Args {
    /// A world file
    file: PathBuf,
    /// The .toml file to write
    #[arg(long, value_name = "FILE", value_parser = values::file_ending_in(&["toml"]))]
    out: PathBuf,
}

pub fn run(args: Args) -> Outcome {
    let mut file = WorldFile::read(&args.file)?;
    let count = file.pack()?;
    file.build()?;
    file.save(&args.out)?;
    let files = if count == 1 { "file" } else { "files" };
    console::note(format_args!(
        "wrote {}, with {count} {files} copied into it",
        args.out.display()
    ));
    Ok(())
}
