//! What a query pays for the roads and edits that are near it, and for those that are not.

use glam::{DVec3, Vec3Swizzles};
use yonder::World;
use yonder::motion::{FollowCamera, FollowSettings, Marble, MarbleInput, MarbleSettings};
use yonder::path::Path;
use yonder::track::Track;

use crate::places::{STEPS, Walk, circuit, hairpin, hills};
use crate::race::{Quantiles, time_each};
use crate::{Outcome, Race};

/// The marble rolls for this many frames from each start.
const ROLL: usize = 100;

pub fn run(race: &mut Race) -> Outcome {
    if !race.wants("local") {
        return Ok(());
    }
    let roads = [
        ("circuit", Walk::beside(circuit(), 800.0)?),
        ("endless", Walk::beside(Track::endless(), 4000.0)?),
        ("hairpin", Walk::beside(hairpin()?, 165.0)?),
    ];
    let craters = [("craters_100", Walk::craters(100.0)?), ("craters_10", Walk::craters(10.0)?)];
    for (name, walk) in roads.iter().chain(&craters) {
        if !race.wants(&format!("local_{name}")) {
            continue;
        }
        let (world, points) = (&walk.world, walk.points(-2.0, 2.0));
        let [nearest, ground] = time_each(
            STEPS,
            |at| world.nearest(points[at], 2.0).expect("a valid query"),
            |at| world.ground(points[at].x, points[at].z).expect("a valid query"),
        );
        let median = Quantiles { p99: ground.median, ..ground };
        race.record(&format!("local_{name}"), "the median `ground` there", [nearest, median]);
    }
    let (bare, has_marbles) = (hills().build()?, race.wants("local_marble"));
    for (name, walk) in roads.iter().filter(|_| has_marbles) {
        let [ours, theirs] = time_each(STEPS, frames(&walk.world, walk)?, frames(&bare, walk)?);
        let (name, peer) = (format!("local_marble_{name}"), "the same hills with no track");
        race.record(&name, peer, [ours, theirs]);
        race.results.push((name + "_worst", peer.into(), [ours.worst, theirs.worst]));
    }
    far_tracks(race, &bare, &roads[0].1)
}

/// Plays one frame of a marble and its camera. It starts anew from the walk at intervals.
fn frames<'a>(world: &'a World, walk: &'a Walk) -> Outcome<impl FnMut(usize) + 'a> {
    let start = |at: usize| -> Outcome<_> {
        let (step, way) = (walk.steps[at], (walk.steps[at + 1] - walk.steps[at]).xz().normalize());
        let above = step.with_y(world.ground(step.x, step.z)?.height + 1.0);
        let mut marble = Marble::new(above, MarbleSettings::default())?;
        marble.set_velocity([10.0 * way.x, 0.0, 10.0 * way.y])?;
        Ok((marble, FollowCamera::new(way.x.atan2(way.y), FollowSettings::default())?))
    };
    let starts = (0..STEPS).step_by(ROLL).map(start).collect::<Outcome<Vec<_>>>()?;
    let mut playing = starts[0].clone();
    Ok(move |frame: usize| {
        if frame.is_multiple_of(ROLL) {
            playing = starts[frame / ROLL].clone();
        }
        let (marble, camera) = &mut playing;
        let input = MarbleInput::steering([0.0, 1.0], camera.heading());
        marble.advance(world, input, 1.0 / 60.0).expect("a valid step");
        let (target, velocity) = (marble.drawn_position(), marble.velocity());
        camera.update(world, target, velocity, 1.0 / 60.0).expect("a valid step");
    })
}

/// 255 tracks on all sides, each over 5 km away.
fn far_tracks(race: &mut Race, bare: &World, walk: &Walk) -> Outcome {
    let track = |number: u8| {
        let (sin, cos) = f64::from(number).sin_cos();
        let start = DVec3::new(cos, 0.0, sin) * (6000.0 + 40.0 * f64::from(number));
        Track::along(Path::through([start, start + DVec3::X * 300.0].map(<[f64; 3]>::from)))
    };
    let crowded = (0..255).map(track).fold(hills(), |world, track| world.track(track)).build()?;
    let casts = walk.casts(1.5);
    let ask = |world: &World| {
        let is_answered = |&&[from, way]: &&[DVec3; 2]| {
            world.ground(from.x, from.z).is_ok()
                & world.nearest(from, 2.0).is_ok()
                & world.ray(from, way, 100.0).is_ok()
        };
        casts.iter().filter(is_answered).count()
    };
    let peer = "the same hills with no track";
    race.run("local_far_tracks", peer, STEPS, || ask(&crowded), || ask(bare));
    Ok(())
}
