//! `two_workers`: the time from a teleport to a whole view, on two workers and on one.

use std::time::Duration;

use yonder::{StreamSettings, Streamer, Terrain, Viewer, World};

use crate::{Outcome, Race};

pub fn run(race: &mut Race) -> Outcome {
    let world = World::builder().seed(7).terrain(Terrain::hills()).build()?;
    let teleporter = |workers| -> Outcome<_> {
        let mut settings = StreamSettings::default();
        settings.workers = workers;
        let (mut streamer, mut side) = (Streamer::new(&world, settings)?, 1.0);
        Ok(move || {
            side = -side;
            let viewers = [Viewer::at([side * 1e6, 0.0, 700.0])];
            streamer.settle(&viewers, Duration::from_secs(60)).expect("the preset settles");
            streamer.update(&viewers).count()
        })
    };
    race.run("two_workers", "one worker", 1, teleporter(2)?, teleporter(1)?);
    Ok(())
}
