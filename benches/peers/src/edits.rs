//! What 10,000 edits elsewhere add to a query and to a chunk.

use std::f64::consts::TAU;

use yonder::stream::{ChunkData, ChunkSource};
use yonder::terrain::Edit;
use yonder::{Terrain, World};

use crate::meshing::{build_all, keys_in_view};
use crate::race::random;
use crate::{Outcome, Race};

const PEER: &str = "the same world with no edits";
/// The edits lie from here to ten times as far from the middle, and the work is all nearer.
const CLEARING: f64 = 1000.0;
const MIDDLE: [f64; 2] = [300.0, 700.0];

pub fn run(race: &mut Race) -> Outcome {
    if !race.wants("edits") {
        return Ok(());
    }
    let plain = World::builder().seed(7).terrain(Terrain::hills()).build()?;
    let (mut edited, mut random) = (plain.clone(), random());
    let mut place = |least: f64, most: f64| {
        let (angle, distance) = (TAU * random(), least + (most - least) * random());
        [MIDDLE[0] + distance * angle.cos(), MIDDLE[1] + distance * angle.sin()]
    };
    for _ in 0..10_000 {
        edited.add_edit(Edit::crater(place(CLEARING, 10.0 * CLEARING), 10.0, 2.0))?;
    }

    let mut points = Vec::new();
    for [x, z] in std::iter::repeat_with(|| place(0.0, CLEARING / 2.0)).take(4096) {
        points.push([x, plain.ground(x, z)?.height + 1.0, z]);
    }
    let ask = |world: &World| points.iter().filter(|&&at| world.nearest(at, 2.0).is_ok()).count();
    race.run("edits_query", PEER, points.len(), || ask(&edited), || ask(&plain));

    let mut keys = keys_in_view(&plain)?;
    keys.retain(|&key| edited.plan(key).revision == plain.plan(key).revision);
    let [mut ours, mut theirs] = [(); 2].map(|()| ChunkData::default());
    let (ours, theirs) =
        (|| build_all(&edited, &keys, &mut ours), || build_all(&plain, &keys, &mut theirs));
    race.run("edits_chunk", PEER, keys.len(), ours, theirs);
    Ok(())
}
