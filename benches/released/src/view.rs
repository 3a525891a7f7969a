//! The time and the bytes of a whole view, at rest, after a jump. The three sides take turns at the
//! same places, and each keeps its best time for each place.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use yonder::World;
use yonder::files::WorldFile;

use crate::{Outcome, Row};

const PLACES: usize = 8;
const ROUNDS: usize = 5;
/// Metres from the ground, the road or the floor up to the eye.
const EYE_HEIGHT: f64 = 2.0;
/// Radians from corner to corner of a 16:9 picture that is 60° high.
const CONE: f64 = 1.733;

/// A function that jumps to an eye, and gives the milliseconds until its view is complete, and the
/// MiB and the number of the chunks that the host then has.
macro_rules! jumper {
    ($library:ident, $preset:expr, $adjust:expr, $opt_in:expr) => {{
        use $library::{Event, StreamSettings, Streamer, Viewer};
        let world = $library::files::WorldFile::preset($preset)?.build()?;
        let mut settings = StreamSettings::default();
        settings.workers = 2;
        let (adjust, opt_in): (fn(&mut StreamSettings), fn(Viewer) -> Viewer) = ($adjust, $opt_in);
        adjust(&mut settings);
        let (mut streamer, mut held) = (Streamer::new(&world, settings)?, HashMap::new());
        Box::new(move |eye: [f64; 3]| {
            let (viewers, start) = ([opt_in(Viewer::at(eye))], Instant::now());
            streamer.settle(&viewers, Duration::from_secs(60))?;
            let milliseconds = start.elapsed().as_secs_f64() * 1e3;
            for event in streamer.update(&viewers) {
                match event {
                    Event::Load(chunk) => _ = held.insert(chunk.id(), chunk.bytes()),
                    Event::Unload(id) => _ = held.remove(&id),
                    Event::Failed { error, .. } => return Err(error.into()),
                    _ => {}
                }
            }
            let mebibytes = held.values().sum::<usize>() as f64 / f64::from(1 << 20);
            Ok([milliseconds, mebibytes, held.len() as f64])
        })
    }};
}

type Jumper = Box<dyn FnMut([f64; 3]) -> Outcome<[f64; 3]>>;

pub fn rows(preset: &str) -> Outcome<Vec<Row>> {
    let mut sides: [Jumper; 3] = [
        jumper!(released, preset, |_| (), |viewer| viewer),
        jumper!(yonder, preset, |_| (), |viewer| viewer),
        jumper!(yonder, preset, |settings| settings.compact = true, |viewer| {
            viewer.true_height().facing([1.0, 0.0, 0.0], CONE)
        }),
    ];
    let world = WorldFile::preset(preset)?.build()?;
    let mut best = [[[f64::INFINITY; 3]; 3]; PLACES];
    for place in (0..PLACES).cycle().take(ROUNDS * PLACES) {
        let eye = eye(&world, place)?;
        for (side, best) in sides.iter_mut().zip(&mut best[place]) {
            let figures = side(eye)?;
            if figures[0] < best[0] {
                *best = figures;
            }
        }
    }
    let mean = |side: usize, figure: usize| {
        Some(best.iter().map(|place| place[side][figure]).sum::<f64>() / PLACES as f64)
    };
    let row = |(figure, name): (usize, &str)| Row {
        name: name.into(),
        figures: [0, 1, 2].map(|side| mean(side, figure)),
    };
    Ok(["ms to build", "MiB loaded", "chunks loaded"].into_iter().enumerate().map(row).collect())
}

/// The places are too far apart to share a chunk.
fn eye(world: &World, place: usize) -> Outcome<[f64; 3]> {
    let along = 1_234_567.0 * place as f64;
    let [x, y, z] = match (world.terminal(), world.track(0)) {
        (Some(terminal), _) => terminal.hall_at(along)?.point,
        (None, Some(road)) => road.at(along)?.point,
        (None, None) => [along, world.ground(along, -along / 3.0)?.height, -along / 3.0],
    };
    Ok([x, y + EYE_HEIGHT, z])
}
