//! The rules that every terminal keeps, over many seeds and settings.

use std::ops::Range;

use glam::{DVec3, Vec3Swizzles};
use yonder::stream::ChunkData;
use yonder::terminal::{Building, Stair, Terminal};
use yonder::{Collider, Part};

use crate::survey::{Surface, build, building, finest_keys, floor, stations, triangles, with};

const DOWN: [f64; 3] = [0.0, -1.0, 0.0];

/// What was seen on the way, for the rules about variety.
#[derive(Default)]
pub struct Tally {
    crossings: usize,
    stairs: usize,
    curved_stairs: usize,
    widths: Vec<i64>,
    runs: Vec<i64>,
}

/// The hall's ground in one range of stations, which no seed changes.
pub fn hall_ground(building: &Building, range: Range<f64>) -> Surface {
    let keys = finest_keys(building, range.start - 450.0..range.end + 450.0).into_iter();
    let chunks: Vec<_> = keys.filter(|key| key.z == 0).map(|key| build(building, key)).collect();
    Surface::new(&chunks, Part::Hall, 0.0)
}

pub fn check(building: &Building, hall: &Surface, range: Range<f64>, tally: &mut Tally) {
    let keys = finest_keys(building, range.clone()).into_iter().filter(|key| key.z != 0);
    let chunks: Vec<ChunkData> = keys.map(|key| build(building, key)).collect();
    let stairs = building.stairs(range.start - 60.0, range.end + 60.0).unwrap();
    let heights = [1, 2].map(|number| floor(building, range.start, number).0.y);
    assert!(heights[0] > 3.0 && heights[1] > heights[0] + 3.0);
    let surfaces = heights.map(|height| Surface::new(&chunks, Part::Floor, height));

    let steps = chunks.iter().filter(|chunk| chunk.part == Part::Stairs).flat_map(triangles);
    let corners = surfaces.iter().flat_map(Surface::corners).chain(steps.map(|at| at[0].xz()));
    for corner in corners.step_by(23) {
        assert!(hall.is_under(corner), "{corner} is outside the hall");
    }
    for (number, surface) in (1..).zip(&surfaces) {
        check_unbroken(building, number, surface, range.clone());
        for station in stations(range.clone(), 7.3) {
            check_section(building, station, number, &stairs);
            tally.widths.push((2.0 * floor(building, station, number).2 * 10.0).round() as i64);
        }
    }
    let is_over = |station| surfaces[0].is_under(floor(building, station, 2).0.xz());
    let over: Vec<bool> = stations(range.clone(), 3.0).map(is_over).collect();
    tally.crossings += over.windows(2).filter(|pair| pair == &[false, true]).count();

    let places = stairs.iter().map(|stair| stair.station).filter(|station| range.contains(station));
    let places: Vec<f64> = [range.start].into_iter().chain(places).chain([range.end]).collect();
    assert!(
        places.windows(2).all(|pair| (0.0..=200.0).contains(&(pair[1] - pair[0]))),
        "{places:?}"
    );
    for stair in stairs.iter().filter(|stair| range.contains(&stair.station)) {
        check_stair(building, stair, tally);
    }
}

/// Lines along the middle and both sides of a floor are covered by its mesh exactly once.
fn check_unbroken(building: &Building, number: u8, surface: &Surface, range: Range<f64>) {
    let sections: Vec<_> =
        stations(range, 1.5).map(|station| floor(building, station, number)).collect();
    for pair in sections.windows(2) {
        for share in [-0.8, 0.013, 0.8] {
            let [from, to] =
                [pair[0], pair[1]].map(|(middle, left, half)| (middle + left * half * share).xz());
            let excess = surface.cover(from, to) - from.distance(to);
            assert!(excess.abs() < 2e-3, "floor {number} has {excess} m too much at {from}");
        }
    }
}

/// There is a floor abreast of the station, with headroom, and a railing unless a stair lands there.
fn check_section(building: &Building, station: f64, number: u8, stairs: &[Stair]) {
    let (middle, left, half) = floor(building, station, number);
    let hall = building.hall_at(station).unwrap();
    assert!((middle - DVec3::from(hall.point)).dot(hall.forward.into()).abs() < 1e-4, "{station}");
    let under = building.nearest((middle + DVec3::Y * 0.9).into(), 2.0).unwrap().unwrap();
    assert!(
        under.part == Part::Floor && middle.distance(under.point.into()) < 1e-5,
        "{station}: {under:?}"
    );
    let over = building.nearest((middle + DVec3::Y * 1.75).into(), 0.8).unwrap();
    assert_eq!(over, None, "no headroom at {station}");
    for edge in [middle + left * half, middle - left * half] {
        let lands = |stair: &Stair| {
            [stair.bottom, stair.top].iter().any(|&end| edge.distance(end.into()) < 4.0)
        };
        let railing = building.nearest((edge + DVec3::Y).into(), 0.1).unwrap();
        assert!(railing.is_some() || stairs.iter().any(lands), "no railing at {edge}");
    }
}

/// The middle of a floor where it is nearest to `point`.
pub fn junction(building: &Building, stair: &Stair, number: u8) -> DVec3 {
    let point = DVec3::from([stair.bottom, stair.top][usize::from(number) - 1]);
    let middle = |station: f64| floor(building, station, number).0;
    [(30.0, 1.0), (1.0, 0.05)]
        .into_iter()
        .fold((stair.station, point), |(around, _), (reach, step)| {
            let middles = stations(around - reach..around + reach, step)
                .map(|station| (station, middle(station)));
            middles.min_by(|a, b| a.1.distance(point).total_cmp(&b.1.distance(point))).unwrap()
        })
        .1
}

/// From the middle of one floor to the middle of the other there are low steps and room to pass.
fn check_stair(building: &Building, stair: &Stair, tally: &mut Tally) {
    let (bottom, top) = (DVec3::from(stair.bottom), DVec3::from(stair.top));
    let [below, above] = [1, 2].map(|number| junction(building, stair, number));
    assert!((below.y - bottom.y).abs() + (above.y - top.y).abs() < 1e-6);
    // It leaves the lower floor squarely, and bends evenly from there.
    let (start, chord) = ((bottom - below).xz().normalize(), (top - bottom).xz());
    let half_turn = start.angle_to(chord);
    let on_arc = |share: f64| {
        let length = if half_turn.abs() < 1e-6 {
            share
        } else {
            (half_turn * share).sin() / half_turn.sin()
        };
        bottom.xz() + glam::DVec2::from_angle(half_turn * (share - 1.0)).rotate(chord) * length
    };
    let shares = |metres: f64| stations(0.0..1.0, 0.28 / metres);
    let line = |from: DVec3, to: DVec3| {
        shares(from.distance(to)).map(move |share| from.lerp(to, share).xz())
    };
    let way = line(below, bottom).chain(shares(chord.length()).map(on_arc)).chain(line(top, above));
    let mut height = below.y;
    for (index, at) in way.enumerate() {
        let step = building.ray([at.x, height + 0.31, at.y], DOWN, 0.4).unwrap();
        let step = step.unwrap_or_else(|| panic!("a hole at {at} in {stair:?}"));
        assert!(matches!(step.part, Part::Floor | Part::Stairs), "{step:?}");
        height = step.point[1];
        for up in [0.9, 1.7].into_iter().filter(|_| index % 3 == 0) {
            assert_eq!(
                building.nearest([at.x, height + up, at.y], 0.45).unwrap(),
                None,
                "{stair:?}"
            );
        }
    }
    assert!((height - above.y).abs() < 0.13, "{stair:?} ends at {height}");
    tally.stairs += 1;
    tally.curved_stairs += usize::from(half_turn.abs() > 0.05);
    tally.runs.push(chord.length().round() as i64);
}

/// The values that come up at least `least` times.
fn common(mut values: Vec<i64>, least: usize) -> Vec<i64> {
    values.sort_unstable();
    values.chunk_by(i64::eq).filter(|run| run.len() >= least).map(|run| run[0]).collect()
}

fn check_seeds(seeds: Range<u64>, first: f64) {
    let (range, count) = (first..first + 2000.0, seeds.clone().count());
    let hall = hall_ground(&building(Terminal::default(), 0), range.clone());
    let mut tally = Tally::default();
    for seed in seeds {
        println!("seed {seed}");
        let before = tally.crossings;
        check(&building(Terminal::default(), seed), &hall, range.clone(), &mut tally);
        assert!(
            tally.crossings >= before + 8,
            "the floors cross only {} times",
            tally.crossings - before
        );
    }
    let (widths, runs) = (common(tally.widths, 3 * count), common(tally.runs, count));
    println!(
        "{} stairs, {} curved; widths {widths:?}; runs {runs:?}",
        tally.stairs, tally.curved_stairs
    );
    assert!(widths.len() >= 6 && runs.len() >= 3 && tally.curved_stairs > count);
}

#[test]
fn every_rule_holds_for_120_seeds_around_the_start() {
    check_seeds(0..120, -1000.0);
}

#[test]
fn every_rule_holds_for_40_seeds_at_minus_1e8() {
    check_seeds(120..160, -1e8);
}

#[test]
fn every_rule_holds_for_40_seeds_beyond_1e9() {
    check_seeds(u64::MAX - 40..u64::MAX, 1.2e9);
}

#[test]
fn every_rule_holds_at_the_limits_of_the_settings() {
    let terminals = [
        with(|it| (it.hall_width, it.floor_width) = (25.0, 3.0)),
        with(|it| it.hall_width = 29.5),
        with(|it| (it.hall_width, it.floor_width) = (52.0, 16.0)),
        with(|it| (it.hall_width, it.amplitude, it.wavelength) = (120.0, 100.0, 800.0)),
        with(|it| (it.hall_width, it.amplitude, it.wavelength) = (30.0, 22.0, 215.0)),
        with(|it| (it.amplitude, it.wavelength, it.pieces_per_period) = (330.0, 1000.0, 41)),
        with(|it| (it.amplitude, it.pieces_per_period) = (80.0, 5)),
        with(|it| it.pieces_per_period = 4),
        with(|it| it.pieces_per_period = 120),
        with(|it| (it.lower_height, it.upper_height, it.hall_height) = (3.5, 7.7, 15.7)),
        with(|it| (it.upper_height, it.start) = (13.0, [-3e8, 7e8])),
    ];
    for terminal in terminals {
        println!("{terminal:?}");
        let hall = hall_ground(&building(terminal.clone(), 0), -700.0..700.0);
        for seed in 0..3 {
            check(&building(terminal.clone(), seed), &hall, -700.0..700.0, &mut Tally::default());
        }
    }
}
