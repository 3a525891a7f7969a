//! Paths against closed forms.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, PI, TAU};

use yonder::path::{Framing, Node, Path, PathBuilder, Section, Variant, WarningKind};

use crate::geometry::{
    Dice, circle, figure_of_eight, hairpin, segment_distance, stations, v, vertical_loop,
};

fn edge(path: &Path, station: f64, side: f64) -> glam::DVec3 {
    let frame = path.at(station).unwrap();
    v(frame.point) + v(frame.left) * side * frame.width / 2.0
}

fn assert_never_folds(path: &Path, what: &str) {
    let all: Vec<f64> = stations(path, 3000).collect();
    for pair in all.windows(2) {
        let forward = v(path.at(pair[0]).unwrap().forward);
        for side in [-1.0, 1.0] {
            let step = edge(path, pair[1], side) - edge(path, pair[0], side);
            assert!(step.dot(forward) > 0.0, "{what} folds at {}", pair[0]);
        }
    }
}

#[test]
fn points_on_a_circle_give_that_circle_by_arc_length() {
    let path = Path::through(circle(80.0, 12)).closed(true).build().unwrap();
    assert!((path.length() - TAU * 80.0).abs() < 0.01);
    for station in stations(&path, 500) {
        let (frame, (sin, cos)) = (path.at(station).unwrap(), (station / 80.0).sin_cos());
        assert!(v(frame.point).distance(v([80.0 * cos, 0.0, -80.0 * sin])) < 0.005);
        assert!((frame.curvature * 80.0 - 1.0).abs() < 0.01, "it turns left");
        assert!(v(frame.left).distance(v([-cos, 0.0, sin])) < 1e-3);
    }
    assert_eq!(path.at(path.length()), path.at(0.0));
    assert!(
        v(path.at(-10.0).unwrap().point).distance(v(path.at(path.length() - 10.0).unwrap().point))
            < 1e-9
    );
}

#[test]
fn uneven_spacing_does_not_overshoot() {
    let line =
        Path::through([0.0, 1.0, 200.0, 201.0, 500.0].map(|z| [0.0, 0.0, z])).build().unwrap();
    assert!((line.length() - 500.0).abs() < 1e-6);
    let points = [[0.0, 0.0, 0.0], [0.0, 0.0, 300.0], [0.0, 4.0, 320.0], [0.0, 4.0, 700.0]];
    let step = Path::through(points).build().unwrap();
    assert!(stations(&step, 700).all(|at| (-1e-3..4.001).contains(&step.at(at).unwrap().point[1])));
    for (node, point) in points.into_iter().enumerate() {
        assert!(
            v(step.at(step.node_station(node).unwrap()).unwrap().point).distance(v(point)) < 1e-9
        );
    }
}

#[test]
fn bezier_handles_give_the_bezier_curve() {
    let points = [[0.0, 0.0, 0.0], [0.0, 0.0, 60.0], [80.0, 10.0, 40.0], [100.0, 10.0, 120.0]];
    let path = Path::bezier(points).build().unwrap();
    let curve: Vec<_> = (0..=2000)
        .map(|step| {
            let (t, rest) = (f64::from(step) / 2000.0, 1.0 - f64::from(step) / 2000.0);
            let weights = [rest.powi(3), 3.0 * rest * rest * t, 3.0 * rest * t * t, t.powi(3)];
            (0..4).map(|at| v(points[at]) * weights[at]).sum::<glam::DVec3>()
        })
        .collect();
    let mut station = 0.0;
    for pair in curve.windows(2) {
        assert!(v(path.at(station).unwrap().point).distance(pair[0]) < 0.003, "at {station}");
        station += pair[0].distance(pair[1]);
    }
    assert!((station - path.length()).abs() < 0.002);
}

#[test]
fn sections_turn_rise_and_bank_as_they_say_and_ease_at_the_joins() {
    let sections = [
        Section::straight(100.0),
        Section::curve(60.0, FRAC_PI_2).bank(-0.4),
        Section::ramp(80.0, 8.0),
        Section::straight(50.0),
    ];
    let path = Path::sections([0.0; 3], 0.0, sections).build().unwrap();
    let end = path.at(path.length()).unwrap();
    assert!(
        v(end.point).distance(v([190.0, 8.0, 160.0])) < 0.3 && (end.point[1] - 8.0).abs() < 1e-6
    );
    assert!(v(end.forward).distance(v([1.0, 0.0, 0.0])) < 1e-9);
    let middle = path.at(147.0).unwrap();
    assert!((middle.left[1] + 0.4f64.sin()).abs() < 1e-6);
    assert!((path.at(100.0).unwrap().curvature * 60.0 - 0.5 * 0.2f64.cos()).abs() < 0.03);
    assert!((path.node_station(1).unwrap() - 100.0).abs() < 1e-3);
}

#[test]
fn sections_close_whether_or_not_they_come_back() {
    let oval = [Section::straight(100.0), Section::curve(40.0, PI)].repeat(2);
    let exact = Path::sections([0.0; 3], 0.3, oval.clone()).closed(true).build().unwrap();
    assert!((exact.length() - 200.0 - TAU * 40.0).abs() < 0.01);
    let short = Path::sections([0.0; 3], 0.3, oval[..3].to_vec()).closed(true).build().unwrap();
    for path in [exact, short] {
        assert!(
            v(path.at(-1e-6).unwrap().forward).distance(v(path.at(1e-6).unwrap().forward)) < 1e-5
        );
        assert_eq!(path.warnings(), []);
    }
}

#[test]
fn frames_never_flip_on_loops_or_closed_knots() {
    let trefoil = (0..40).map(|step| {
        let angle = TAU * f64::from(step) / 40.0;
        let radius = 60.0 + 25.0 * (3.0 * angle).cos();
        [radius * (2.0 * angle).cos(), 25.0 * (3.0 * angle).sin(), radius * (2.0 * angle).sin()]
    });
    let knot = Path::through(trefoil).closed(true).framing(Framing::Free);
    for path in [vertical_loop().framing(Framing::Free), knot].map(|path| path.build().unwrap()) {
        let frames: Vec<_> = stations(&path, 2000).map(|at| path.at(at).unwrap()).collect();
        let rolls: Vec<f64> = (frames.windows(2))
            .map(|pair| (v(pair[1].left) - v(pair[0].left)).dot(v(pair[0].up)))
            .collect();
        assert!(frames.windows(2).all(|pair| v(pair[0].up).dot(v(pair[1].up)) > 0.999));
        assert!(rolls.iter().all(|roll| (roll - rolls[0]).abs() < 2e-4), "the roll is even");
    }
    let path = vertical_loop().build().unwrap();
    let ups: Vec<_> = stations(&path, 2000).map(|at| v(path.at(at).unwrap().up)).collect();
    assert!(ups.windows(2).all(|pair| pair[0].dot(pair[1]) > 0.999));
    assert!(ups[1000].y < -0.95 && ups[2000].y > 0.999, "over the top, and out level");
    assert_eq!(
        vertical_loop().framing(Framing::Upright).build().unwrap_err().setting(),
        Some("framing")
    );
}

#[test]
fn a_road_stays_level_up_a_helix() {
    let path = Path::sections([0.0; 3], 0.0, [Section::curve(30.0, 5.0 * TAU).rise(90.0)])
        .build()
        .unwrap();
    assert!(stations(&path, 999).all(|at| path.at(at).unwrap().left[1].abs() < 1e-5));
}

#[test]
fn appending_changes_only_the_end() {
    let nodes = figure_of_eight(12.0);
    for framing in [Framing::Upright, Framing::Free] {
        let [short, long] = [10, 16].map(|count| {
            Path::through(nodes[..count].to_vec()).framing(framing).auto_bank(20.0).build().unwrap()
        });
        for station in 0..short.node_station(6).unwrap() as u32 {
            assert_eq!(short.at(station.into()), long.at(station.into()));
        }
    }
}

#[test]
fn automatic_banking_balances_the_turn_up_to_its_limit() {
    let bank =
        |path: PathBuilder| path.closed(true).build().unwrap().at(33.0).unwrap().left[1].asin();
    let ring = || Path::through(circle(100.0, 24));
    assert!((bank(ring().auto_bank(20.0)) + (400.0f64 / 981.0).atan()).abs() < 2e-3);
    assert!((bank(ring().auto_bank(90.0)) + FRAC_PI_4).abs() < 1e-6);
    assert!((bank(ring().auto_bank(90.0).bank_limit(0.2)) + 0.2).abs() < 1e-6);
}

#[test]
fn the_climb_limit_holds_each_edge_and_banks_a_tight_turn() {
    let sections =
        [Section::ramp(40.0, 4.0), Section::curve(10.0, PI).rise(4.0), Section::ramp(150.0, 5.0)];
    let spiral = Path::sections([0.0; 3], 0.0, sections);
    let cliff = Path::through([[0.0; 3], [0.0, 0.0, 50.0], [0.0, 30.0, 80.0], [0.0, 30.0, 400.0]]);
    let ring = Path::through(circle(60.0, 10).map(|[x, _, z]| [x, 0.5 * x, z])).closed(true);
    let steepest = |path: &Path| {
        let all: Vec<f64> = stations(path, 1000).collect();
        let steps = all.windows(2).flat_map(|at| {
            [-1.0, 1.0].map(|side| edge(path, at[1], side) - edge(path, at[0], side))
        });
        steps.map(|step| step.y.abs() / step.with_y(0.0).length()).fold(0.0, f64::max)
    };
    for builder in [&spiral, &cliff, &ring] {
        assert!(steepest(&builder.build().unwrap()) > 0.25);
        let path = builder.clone().climb_limit(0.15).build().unwrap();
        assert!(steepest(&path) <= 0.151, "{}", steepest(&path));
        assert_eq!(path.warnings()[0].kind, WarningKind::Flattened);
    }
    let path = spiral.climb_limit(0.15).build().unwrap();
    assert!(path.at(70.0).unwrap().left[1] < -0.03, "the inside lags");
    assert!((path.at(path.length()).unwrap().point[1] - 13.0).abs() < 1e-3);
}

#[test]
fn sampling_keeps_its_error_with_few_stations() {
    let straight = Path::through([[0.0; 3], [300.0, 30.0, 400.0]]).build().unwrap();
    assert_eq!(straight.stations(0.001).unwrap().len(), 2);
    let ring = Path::through(circle(20.0, 16)).closed(true).build().unwrap();
    let fewest = PI / (1.0f64 - 0.01 / 26.0).acos();
    assert!((fewest..1.6 * fewest).contains(&(ring.stations(0.01).unwrap().len() as f64)));
    let path = hairpin().build().unwrap();
    for tolerance in [0.002, 0.05] {
        for pair in path.stations(tolerance).unwrap().windows(2) {
            for (share, side) in
                [0.2, 0.5, 0.8].into_iter().flat_map(|share| [(share, -1.0), (share, 1.0)])
            {
                let point = edge(&path, pair[0] + (pair[1] - pair[0]) * share, side);
                assert!(
                    segment_distance(point, edge(&path, pair[0], side), edge(&path, pair[1], side))
                        <= tolerance
                );
            }
        }
    }
}

#[test]
fn a_tight_turn_is_eased_at_full_width_and_reported() {
    let u_turn = [Section::straight(100.0), Section::curve(2.0, PI), Section::straight(100.0)];
    let corner = [[0.0; 3], [0.0, 0.0, 99.0], [1.0, 0.0, 100.0], [100.0, 0.0, 100.0]];
    let kink = [0.0, 30.0, 60.0, 100.0]
        .map(|z| [0.0, 0.0, z])
        .into_iter()
        .chain([30.0, 60.0, 100.0].map(|x| [x, 0.0, 100.0]));
    let spike =
        [[0.0, 0.0], [0.0, 96.0], [0.0, 100.0], [0.5, 96.0], [0.5, 0.0]].map(|[x, z]| [x, 0.0, z]);
    let cases = [
        ("u-turn", Path::sections([0.0; 3], 0.0, u_turn).ease(1.0)),
        ("corner", Path::through(corner)),
        ("kink", Path::bezier(kink)),
        ("spike", Path::through(spike)),
    ];
    for (name, builder) in cases {
        let path = builder.build().unwrap();
        assert_never_folds(&path, name);
        let [warning] = path.warnings() else { panic!("{name}: {:?}", path.warnings()) };
        assert_eq!(warning.kind, WarningKind::Eased, "{name}");
        assert!((warning.station - 100.0).abs() < 12.0, "{name}: {warning}");
        assert_eq!(path.at(0.0).unwrap().point, [0.0; 3]);
    }
}

#[test]
fn no_jumble_of_points_folds() {
    let mut dice = Dice(1);
    for case in 0..120 {
        let size = [2.0, 15.0, 80.0][case % 3];
        let nodes: Vec<Node> = (0..3 + case % 7)
            .map(|_| Node::new(dice.vector(size) * v([1.0, 0.05, 1.0])).width(dice.roll(4.0, 14.0)))
            .collect();
        let path = Path::through(nodes).closed(case % 2 == 0).build().unwrap();
        assert_never_folds(&path, &format!("case {case}"));
        assert!(path.length() > size / 4.0, "case {case} has shrunk");
        let narrowest =
            stations(&path, 500).map(|at| path.at(at).unwrap().width).fold(99.0, f64::min);
        println!("{case} {size} len {:.1} narrowest {narrowest:.2}", path.length());
    }
    let tiny = Path::through(circle(3.0, 8)).closed(true).build().unwrap();
    assert!(tiny.warnings().iter().any(|warning| warning.kind == WarningKind::Narrowed));
}

#[test]
fn dense_rounded_and_repeated_points_give_a_smooth_curve() {
    let points = circle(400.0, 10_000).map(|point| point.map(|at| (at * 1e4).round() / 1e4));
    let nodes = points.flat_map(|point| [Node::new(point).widths(8.0, 6.0); 2]);
    let path = Path::through(nodes).closed(true).build().unwrap();
    assert!((path.length() - TAU * 399.0).abs() < 0.01);
    for frame in stations(&path, 3000).map(|at| path.at(at).unwrap()) {
        assert!((frame.curvature * 399.0 - 1.0).abs() < 0.1 && (frame.width - 14.0).abs() < 1e-9);
    }
}

#[test]
fn walls_come_down_at_a_level_crossing_but_not_at_an_overpass() {
    let plain = |gap| figure_of_eight(gap).into_iter().map(|node| node.variant(Variant::Plain));
    let [level, over] =
        [0.0, 12.0].map(|gap| Path::through(plain(gap)).closed(true).build().unwrap());
    assert_eq!((level.warnings().len(), over.warnings().len()), (1, 0));
    for frame in stations(&level, 500).map(|at| level.at(at).unwrap()) {
        let distance = v(frame.point).with_y(0.0).length();
        assert!(distance > 8.0 || frame.variant == Variant::WallLess);
        assert!(distance < 45.0 || frame.variant == Variant::Plain);
    }
}

#[test]
fn bad_input_names_its_cause() {
    let line = || Path::through([[0.0; 3], [0.0, 0.0, 9.0]]);
    let cases = [
        (Path::through([[1.0; 3]; 5]), "nodes"),
        (Path::through(Vec::<Node>::new()).closed(true), "nodes"),
        (Path::through(std::iter::repeat([0.0; 3])), "nodes"),
        (Path::through([[0.0; 3], [1e9, 0.0, 0.0]]), "nodes"),
        (Path::through([[0.0; 3], [f64::NAN; 3]]), "position"),
        (Path::bezier([[0.0; 3]; 5]), "points"),
        (Path::sections([0.0; 3], 0.0, [Section::curve(-1.0, 1.0)]), "radius"),
        (line().closed(true), "nodes"),
        (line().width(0.0), "width"),
        (line().auto_bank(f64::NAN), "auto_bank"),
        (vertical_loop().climb_limit(0.1), "climb_limit"),
    ];
    for (builder, setting) in cases {
        assert_eq!(builder.build().unwrap_err().setting(), Some(setting));
    }
    assert_eq!(line().build().unwrap().at(9.1).unwrap_err().setting(), Some("station"));
}
