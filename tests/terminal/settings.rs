//! The shape that the settings ask for, and the refusal of those that cannot work.

use std::f64::consts::TAU;

use yonder::terminal::Terminal;
use yonder::{ErrorKind, Terrain, World};

use crate::survey::{building, stations, with};

#[test]
fn the_hall_follows_the_sine_that_was_asked_for() {
    for (amplitude, wavelength, pieces, tolerance) in
        [(60.0, 480.0, 16, 0.5), (150.0, 900.0, 64, 0.1), (40.0, 400.0, 9, 1.5)]
    {
        let terminal = with(|it| {
            (it.amplitude, it.wavelength, it.pieces_per_period) = (amplitude, wavelength, pieces);
            it.start = [100.0, -30.0];
        });
        let building = building(terminal, 1);
        for station in stations(-900.0..900.0, 7.0).chain(stations(1e9..1e9 + 900.0, 7.0)) {
            let [x, y, z] = building.hall_at(station).unwrap().point;
            let sine = -30.0 - amplitude * (TAU * (x - 100.0) / wavelength).sin();
            assert!((z - sine).abs() < tolerance && y == 0.0, "{pieces} pieces: {z} is not {sine}");
            assert!((building.station_near([x, z]).unwrap() - station).abs() < 1e-5);
        }
    }
}

#[test]
fn settings_that_cannot_work_are_refused_by_name() {
    let cases = [
        ("floor_width", with(|it| (it.hall_width, it.floor_width) = (40.0, 16.0))),
        ("floor_width", with(|it| it.floor_width = 60.0)),
        ("hall_width", with(|it| it.hall_width = 20.0)),
        ("hall_height", with(|it| it.hall_height = 12.0)),
        ("amplitude", with(|it| it.wavelength = 250.0)),
        ("amplitude", with(|it| it.amplitude = 20.0)),
        ("amplitude", with(|it| it.amplitude = 0.0)),
        ("amplitude", with(|it| it.amplitude = f64::NAN)),
        ("wavelength", with(|it| it.wavelength = f64::INFINITY)),
        ("pieces_per_period", with(|it| it.pieces_per_period = 0)),
        ("pieces_per_period", with(|it| it.pieces_per_period = 200)),
        ("upper_height", with(|it| it.upper_height = 7.0)),
        ("lower_height", with(|it| it.lower_height = -1.0)),
        ("elevation", with(|it| it.elevation = Some(f64::NAN))),
        ("start", with(|it| it.start = [0.0, 1e300])),
        ("apron_width", with(|it| it.apron_width = 10.0)),
        ("blend_width", with(|it| it.blend_width = 0.0)),
    ];
    for (setting, terminal) in cases {
        let error = World::builder().terminal(terminal).build().unwrap_err();
        assert_eq!(error.setting(), Some(setting), "{error}");
    }
}

#[test]
fn bad_questions_are_refused_by_name() {
    let building = building(Terminal::default(), 0);
    let blamed = |error: yonder::Error| error.setting().unwrap().to_owned();
    assert_eq!(blamed(building.hall_at(f64::NAN).unwrap_err()), "station");
    assert_eq!(blamed(building.floor_at(1e12, 1).unwrap_err()), "station");
    assert_eq!(blamed(building.floor_at(0.0, 3).unwrap_err()), "floor");
    assert_eq!(blamed(building.stairs(0.0, 1e9).unwrap_err()), "to");
    assert_eq!(blamed(building.station_near([0.0, f64::INFINITY]).unwrap_err()), "point");
    assert_eq!(blamed(building.tour([f64::NAN; 3]).unwrap_err()), "position");
    assert_eq!(building.stairs(500.0, -500.0), building.stairs(-500.0, 500.0));
}

#[test]
fn a_terrain_function_that_fails_is_blamed() {
    for terrain in [Terrain::from_fn(|_, _| f64::NAN), Terrain::from_fn(|_, _| panic!("no land"))] {
        let built = World::builder().terrain(terrain).terminal(Terminal::default()).build();
        assert_eq!(built.unwrap_err().kind(), ErrorKind::Source);
    }
}

#[test]
fn the_apron_is_level_and_blends_into_the_land() {
    let land = World::builder().seed(3).terrain(Terrain::hills());
    let (natural, world) =
        (land.clone().build().unwrap(), land.terminal(Terminal::default()).build().unwrap());
    let level = world.terminal().unwrap().hall_at(0.0).unwrap().point[1];
    assert!(level > world.water_level().unwrap());
    for x in [0.0, 1234.0, -9e8] {
        let height = |z: f64| world.ground(x, z).unwrap().height;
        for z in stations(-900.0..900.0, 3.7) {
            let ground = world.ground(x, z).unwrap();
            let slope = (height(z + 0.01) - height(z - 0.01)) / 0.02;
            assert!((slope + ground.normal[2] / ground.normal[1]).abs() < 0.01, "a step at {z}");
            assert!(z.abs() > 215.0 || (level - 0.2..level - 0.06).contains(&ground.height));
            assert!(z.abs() < 730.0 || ground == natural.ground(x, z).unwrap());
            let hit =
                world.ray([x, ground.height + 900.0, z], [0.0, -1.0, 0.0], 1e3).unwrap().unwrap();
            assert!(
                hit.point[1] > ground.height - 1e-3
                    && (z.abs() > 215.0 || hit.point[1] > level - 0.06)
            );
        }
    }
}
