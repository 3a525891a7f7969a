//! Telling whether two worlds are the same.

use yonder::World;
use yonder::files::WorldFile;

use crate::record::record;

/// Reads `text` under a first line of `version = 1`.
pub fn parse(text: &str) -> yonder::Result<WorldFile> {
    WorldFile::parse(&format!("version = 1\n{text}"))
}

pub fn build(text: &str) -> yonder::Result<World> {
    parse(text)?.build()
}

/// Equal for two worlds only if they have the same water, ground, chunks and answers to queries.
pub fn fingerprint(world: &World) -> String {
    record(&format!("{:?}", world.water_level()), world, [0.0; 2])
}
