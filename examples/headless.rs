//! The whole loop, with no window: fly over endless hills for two seconds.

use std::collections::HashMap;
use std::time::Duration;

use yonder::{Event, StreamSettings, Streamer, Terrain, Viewer, World};

fn main() -> yonder::Result<()> {
    let world = World::builder().seed(7).terrain(Terrain::hills()).build()?;
    let mut streamer = Streamer::new(&world, StreamSettings::default())?;
    let mut chunks = HashMap::new(); // a game keeps GPU buffers here

    for frame in 0..120 {
        let x = f64::from(frame) * 100.0 / 60.0;
        let eye = [x, world.ground(x, 0.0)?.height + 2.0, 0.0]; // collision needs no chunk
        for event in streamer.update(&[Viewer::at(eye).moving([100.0, 0.0, 0.0])]) {
            match event {
                Event::Load(chunk) => _ = chunks.insert(chunk.id(), (chunk, false)),
                Event::Show(id) => chunks.get_mut(&id).unwrap().1 = true,
                Event::Hide(id) => chunks.get_mut(&id).unwrap().1 = false,
                Event::Unload(id) => _ = chunks.remove(&id),
                Event::Failed { error, .. } => return Err(error),
                _ => {}
            }
        }
        std::thread::sleep(Duration::from_secs(1) / 60); // a game draws the shown chunks here
    }

    let shown = chunks.values().filter(|(_, is_shown)| *is_shown).count();
    println!("{shown} chunks shown, of {} loaded", chunks.len());
    Ok(())
}
