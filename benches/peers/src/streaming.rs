//! `two_workers`: the time from a teleport to a whole view, on two workers and on one.

use std::time::Duration;

use yonder::stream::ChunkData;
use yonder::{StreamSettings, Streamer, Terrain, Viewer, World};

use crate::meshing::{build_all, keys_in_view};
use crate::{Outcome, Race};

pub fn run(race: &mut Race) -> Outcome {
    let world = World::builder().seed(7).terrain(Terrain::hills()).build()?;
    let teleporter = |workers| -> Outcome<_> {
        let mut settings = StreamSettings::default();
        // Room to keep every buffer, as a host that takes a view over several frames would.
        (settings.workers, settings.memory_budget) = (workers, 512 << 20);
        let (mut streamer, mut side) = (Streamer::new(&world, settings)?, 1.0);
        Ok(move || {
            side = -side;
            let viewers = [Viewer::at([side * 1e6, 0.0, 700.0])];
            streamer.settle(&viewers, Duration::from_secs(60)).expect("the preset settles");
            streamer.update(&viewers).count()
        })
    };
    race.run(
        "two_workers",
        "one worker, both with a memory budget of 512 MiB",
        1,
        teleporter(2)?,
        teleporter(1)?,
    );

    // What the machine allows: the same builds on plain threads, which share nothing.
    let keys = keys_in_view(&world)?.repeat(60);
    let build = |keys| build_all(&world, keys, &mut ChunkData::default());
    let in_halves = || {
        let (first, second) = keys.split_at(keys.len() / 2);
        std::thread::scope(|scope| {
            scope.spawn(|| build(first));
            build(second);
        });
    };
    race.run("two_threads", "one thread", 1, in_halves, || build(&keys));
    Ok(())
}
