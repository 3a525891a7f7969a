//! The walker in the terminal.

use glam::{DVec3, Vec3Swizzles};
use yonder::motion::{STEP, Walker, WalkerInput, WalkerSettings};
use yonder::terminal::{Building, Terminal};
use yonder::{Part, Terrain, World};

use crate::rules::junction;
use crate::survey::{building, floor, scattered, stations};

fn running(heading: f64) -> WalkerInput {
    let mut input = WalkerInput::steering([0.0, 1.0], heading);
    input.run = true;
    input
}

fn toward(walker: &Walker, goal: DVec3) -> WalkerInput {
    let way = goal - DVec3::from(walker.feet());
    running(way.x.atan2(way.z))
}

/// Tours for `metres` at `speed`, never falling, sinking or stalling, and counts the stairs taken.
pub fn tour(world: &World, station: f64, metres: f64, speed: f64) -> usize {
    let building = world.terminal().unwrap();
    let heights = [1, 2].map(|number| floor(building, station, number).0.y);
    let mut settings = WalkerSettings::default();
    settings.run_speed = speed;
    let mut walker = Walker::new(floor(building, station, 1).0, settings).unwrap();
    let mut tour = building.tour(walker.center()).unwrap();
    let (mut walked, mut level, mut stairs) = (0.0, 0, 0);
    while walked < metres {
        let mut second = 0.0;
        for _ in 0..(1.0 / STEP) as u32 {
            let before = DVec3::from(walker.feet());
            walker.step(world, running(tour.heading(walker.center()))).unwrap();
            let feet = DVec3::from(walker.feet());
            let ground = walker.ground().unwrap_or_else(|| panic!("in the air at {feet}"));
            assert!(matches!(ground.part, Part::Floor | Part::Stairs), "on {ground:?}");
            let clear = world.nearest(walker.center(), 1.0).unwrap().unwrap().distance;
            assert!((clear - settings.radius).abs() < 2e-3, "{clear} m from the ground at {feet}");
            second += feet.xz().distance(before.xz());
            if (feet.y - heights[1 - level]).abs() < 1e-3 {
                (level, stairs) = (1 - level, stairs + 1);
            }
        }
        assert!(second > 0.6 * speed, "only {second} m in a second at {:?}", walker.feet());
        walked += second;
    }
    let [x, _, z] = walker.feet();
    assert!(building.station_near([x, z]).unwrap() > station + 0.6 * metres);
    stairs
}

#[test]
fn the_autopilot_walks_5_km_by_the_stairs() {
    let world = World::builder().seed(1).terrain(Terrain::hills()).terminal(Terminal::default());
    assert!(tour(&world.build().unwrap(), 0.0, 5000.0, 4.0) >= 25);
}

#[test]
fn the_autopilot_copes_at_any_pace_far_out() {
    for (seed, speed, metres) in [(2, 1.0, 250.0), (3, 10.0, 1000.0), (4, 20.0, 2000.0)] {
        let world = crate::survey::world(Terminal::default(), seed);
        assert!(tour(&world, -1.2e9, metres, speed) as f64 >= (metres / 220.0).floor());
    }
}

#[test]
fn the_tour_goes_on_from_wherever_the_walker_is_put() {
    let building = building(Terminal::default(), 7);
    let stair = building.stairs(900.0, 1100.0).unwrap()[0];
    let mut tour = building.tour([0.0, 5.3, 0.0]).unwrap();
    let on_stair = DVec3::from(stair.bottom).midpoint(stair.top.into()) + DVec3::Y * 0.3;
    for start in
        [on_stair, floor(&building, -300.0, 2).0, building.hall_at(70.0).unwrap().point.into()]
    {
        let mut walker = Walker::new(start, WalkerSettings::default()).unwrap();
        for _ in 0..2400 {
            walker.step(&building, running(tour.heading(walker.center()))).unwrap();
        }
        assert!(walker.feet()[0] > start.x + 55.0, "from {start} only to {:?}", walker.feet());
    }
    assert_eq!(tour.heading([0.0; 3]), tour.heading([f64::NAN; 3]));
}

/// Walks every stair in a range up and down, with no help from the autopilot.
pub fn walk_stairs(building: &Building, from: f64, to: f64) {
    for stair in building.stairs(from, to).unwrap() {
        let [below, above] = [1, 2].map(|number| junction(building, &stair, number));
        let (bottom, top) = (stair.bottom.into(), stair.top.into());
        let mut walker = Walker::new(below, WalkerSettings::default()).unwrap();
        for goal in [bottom, top, above, top, bottom, below] {
            let arrives = (0..1200).any(|_| {
                walker.step(building, toward(&walker, goal)).unwrap();
                assert!(walker.ground().is_some(), "in the air at {:?}", walker.feet());
                goal.distance(walker.feet().into()) < 0.3
            });
            assert!(arrives, "stuck at {:?} on {stair:?}", walker.feet());
        }
    }
}

#[test]
fn stairs_can_be_walked_both_ways() {
    for seed in 0..6 {
        let first = if seed % 2 == 0 { 0.0 } else { 1e9 };
        walk_stairs(&building(Terminal::default(), seed), first, first + 1000.0);
    }
}

#[test]
fn railings_hold_a_walker_who_runs_and_jumps_at_them() {
    let building = building(Terminal::default(), 11);
    for (index, station) in (0..).zip(stations(0.0..600.0, 10.0)) {
        let start = floor(&building, station, 1 + index as u8 % 2).0;
        let mut settings = WalkerSettings::default();
        // A jump from a bench would rightly clear a railing, so the fast ones stay on their feet.
        (settings.run_speed, settings.step_height) =
            if index % 3 == 0 { (6.5, 0.2) } else { (60.0, 0.35) };
        settings.jump_speed = 2.5;
        let mut walker = Walker::new(start, settings).unwrap();
        for step in 0..360 {
            let mut input = running(3.2 * scattered(7 * index + step / 60).x);
            input.jump = index % 3 == 0;
            walker.step(&building, input).unwrap();
            assert!(walker.feet()[1] > 4.99, "fell from {start} to {:?}", walker.feet());
        }
    }
}

#[test]
fn a_walker_slides_along_a_railing_over_the_joins() {
    let building = building(Terminal::default(), 12);
    let stairs = building.stairs(-50.0, 1050.0).unwrap();
    let mut slid = 0;
    for station in stations(0.0..1000.0, 2.0) {
        // Wherever the floor is no wider than its ends, nothing but the railing is in the way.
        let is_plain =
            stations(station - 1.0..station + 4.0, 0.5).all(|at| floor(&building, at, 1).2 < 3.3);
        if !is_plain || stairs.iter().any(|stair| (stair.station - station).abs() < 20.0) {
            continue;
        }
        let (middle, left, half) = floor(&building, station, 1);
        let (start, forward) = (middle + left * (half - 0.45), left.cross(DVec3::Y));
        let mut walker = Walker::new(start, WalkerSettings::default()).unwrap();
        for _ in 0..60 {
            walker.step(&building, toward(&walker, start + (forward + left * 0.3) * 1e3)).unwrap();
        }
        assert!(start.distance(walker.feet().into()) > 1.7, "snagged at {:?}", walker.feet());
        slid += 1;
    }
    assert!(slid > 50);
}
