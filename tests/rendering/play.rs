//! `yonder play` without a window: the trace, and what each autopilot achieves.

use glam::DVec3;
use yonder::files::WorldFile;
use yonder::motion::STEP;
use yonder::{Part, World};

use crate::command::{Folder, texts};

#[derive(serde::Deserialize)]
#[serde(deny_unknown_fields)]
struct Step {
    time: f64,
    position: [f64; 3],
    velocity: [f64; 3],
    radius: f64,
}

/// A preset, and the trace of a run in it.
fn trace(preset: &str, seed: u64, flags: &str) -> (World, Vec<Step>) {
    let call = format!("play {preset} --seed {seed} --headless --trace {flags}");
    let [lines, remarks] = Folder::new().run(&call, 0);
    assert_eq!(remarks, "");
    let steps = lines.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let mut file = WorldFile::preset(preset).unwrap();
    file.set_seed(seed).unwrap();
    (file.build().unwrap(), steps)
}

fn metres(steps: &[Step]) -> f64 {
    steps
        .windows(2)
        .map(|pair| DVec3::from(pair[0].position).distance(pair[1].position.into()))
        .sum()
}

#[test]
fn the_trace_has_a_line_for_each_step_and_repeats_exactly() {
    let (_, steps) = trace("marble", 1, "--seconds 2 --speed 40 --at -5,3");
    assert_eq!(steps.len(), 240);
    for (count, step) in (1..).zip(&steps) {
        assert!((step.time - f64::from(count) * STEP).abs() < 1e-12);
    }
    let [x, _, z] = steps[0].position;
    assert!((x + 5.0).abs() < 1.0 && (z - 3.0).abs() < 1.0);
    assert!((DVec3::from(steps[0].velocity).length() - 40.0).abs() < 1.0);
    let (_, again) = trace("marble", 1, "--seconds 2 --speed 40 --at -5,3");
    assert_eq!(again[239].position, steps[239].position);
}

#[test]
fn the_marble_never_sinks_a_millimetre_at_any_speed_or_place() {
    for (seed, speed, place) in
        [(1, 30.0, "0,0"), (2, 100.0, "0,0"), (3, 1000.0, "0,0"), (4, 1000.0, "-1e9,1e9")]
    {
        let (world, steps) =
            trace("marble", seed, &format!("--seconds 30 --speed {speed} --at {place}"));
        for Step { position: [x, y, z], radius, time, .. } in &steps {
            assert!(*y > world.ground(*x, *z).unwrap().height, "under the ground at {time} s");
            let sunk = world.nearest([*x, *y, *z], radius - 1e-3).unwrap();
            assert_eq!(sunk, None, "seed {seed} at {time} s");
        }
        let mean = metres(&steps) / 30.0;
        assert!((0.75..1.15).contains(&(mean / speed)), "held {mean} of {speed} m/s");
    }
}

#[test]
fn the_marble_stays_on_the_endless_track_for_ten_minutes_at_100_metres_a_second() {
    for (seed, start) in [(1, 0.0), (2, -1e8)] {
        let (world, steps) =
            trace("track", seed, &format!("--seconds 600 --speed 100 --along {start}"));
        let road = world.track(0).unwrap();
        let mut station = start;
        for step in &steps {
            let contact = world.nearest(step.position, step.radius + 1.0).unwrap();
            let contact =
                contact.unwrap_or_else(|| panic!("seed {seed}: flying at {} s", step.time));
            assert!(contact.part == Part::Track && contact.distance > step.radius - 1e-3);
            let place = contact.track.unwrap();
            station = place.station;
            assert!(place.offset.abs() < road.at(station).unwrap().width / 2.0);
        }
        assert!(metres(&steps) > 57_000.0 && station - start > 45_000.0, "{}", metres(&steps));
    }
}

#[test]
fn the_walker_tours_both_floors_of_the_terminal() {
    let (world, steps) = trace("terminal", 1, "--seconds 300");
    let mut on_stairs = 0;
    for step in steps.iter().step_by(10) {
        let contact = world.nearest(step.position, step.radius + 0.5).unwrap().unwrap();
        assert!(contact.distance > step.radius - 1e-3 && contact.part != Part::Terrain);
        on_stairs += usize::from(contact.part == Part::Stairs);
    }
    let heights = || steps.iter().map(|step| step.position[1]);
    assert!(heights().fold(f64::MIN, f64::max) - heights().fold(f64::MAX, f64::min) > 3.0);
    assert!(on_stairs > 50 && metres(&steps) > 700.0, "{on_stairs}, {}", metres(&steps));
}

#[test]
fn a_wrong_call_exits_2_and_names_the_flag() {
    for flags in ["--trace", "--seconds -1", "--seconds NaN", "--speed 1e9", "--size 3"] {
        let [_, error] = Folder::new().run(&format!("play {flags}"), 2);
        assert!(error.contains(flags.split(' ').next().unwrap()), "{error}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn with_no_display_and_no_driver_it_still_runs_and_names_the_packages() {
    let folder = Folder::new();
    let mut command = folder.command("");
    command.env("__EGL_VENDOR_LIBRARY_FILENAMES", folder.0.path().join("none.json"));
    let [summary, remarks] = texts(command.output().unwrap(), 0);
    assert!(summary.contains("in 10.0 s"), "{summary}");
    assert!(remarks.contains("no display") && remarks.contains("libegl1"), "{remarks}");
    assert!(folder.is_empty());
}

#[test]
#[ignore = "needs OpenGL through EGL"]
fn with_no_display_it_leaves_a_picture() {
    let folder = Folder::new();
    let [summary, remarks] = folder.run("--size 160x90", 0);
    assert!(summary.contains("yonder.png") && remarks.contains("no display"), "{remarks}");
    let colors: std::collections::BTreeSet<_> =
        folder.picture("yonder.png").pixels().map(|pixel| pixel.0).collect();
    assert!(colors.len() > 1000);
}
