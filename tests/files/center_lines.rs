//! Reading centre lines.

use std::f64::consts::TAU;

use glam::DVec3;
use yonder::files::{CenterLine, UpAxis};

use crate::samples::{Folder, assert_says, encodings};

fn read(name: &str, bytes: impl AsRef<[u8]>) -> yonder::Result<CenterLine> {
    CenterLine::read(Folder::new().file(name, bytes), None)
}

/// `count` of the 24 points of a circle of 100 m, as rows made by `row(east, north)`.
fn ring(count: u32, row: impl Fn(f64, f64) -> String) -> String {
    let angles = (0..count).map(|step| f64::from(step) * TAU / 24.0);
    angles.map(|angle| row(100.0 * libm::cos(angle), 100.0 * libm::sin(angle)) + "\n").collect()
}

#[test]
fn a_table_reads_the_same_however_it_was_saved() {
    let plain = "x,y\n0.5,0\n10,-2.25\n1200.5,30\n";
    let expected = [[0.5, 0.0, 0.0], [10.0, 0.0, 2.25], [1200.5, 0.0, -30.0]];
    let layouts = [
        plain,
        "0.5,0\n10,-2.25\n1200.5,30",
        "X;Y\n0,5;0\n10;-2,25\n1.200,5;30\n",
        "sep=;\nx;y\n0,5;0\n10;\u{2212}2,25\n1 200,5;30\n",
        "x\ty\n0,5\t0\n10\t-2,25\n1200,5\t30\n",
        "# x y\n  0.5   0\n 10 -2.25\n1200.5 30\n",
        "\"x\",\"y\"\n\"0,5\",\"0\"\n\"10\",\"-2,25\"\n\"1200,5\",\"30\"\n",
        "Lap of 2024,,\n,,\nNorth (m),Note,East (m)\n0,\"start, turn 1 2\",0.5\n\n,,\n-2.25,,10\n30,x,\"1,200.5\"\n",
        "id, Pos_X, Pos_Y\n,m,m\n1, 0.5, 0\n# pit\n2, 1e1, -2.25\n3, 10, -2.25\n4, +1200.5, 30\n",
        "start,0.5,0\nbend,10,-2.25\nend,1200.5,30\n",
        &plain.replace('\n', "\r"),
    ];
    let files =
        layouts.map(Vec::from).into_iter().chain(encodings(&format!("# N\u{FC}rburg\n{plain}")));
    for bytes in files {
        let text = String::from_utf8_lossy(&bytes);
        let line = read("a.csv", &bytes).unwrap_or_else(|error| panic!("{text}: {error}"));
        assert_eq!((&line.points[..], line.closed), (&expected[..], false), "{text}");
    }
}

#[test]
fn a_fault_or_a_doubt_in_a_table_is_named_with_its_line() {
    for (text, parts) in [
        ("x,y\n0,0\n\n\n1,NaN\n2,2", ["line 5", "NaN"]),
        ("x,y\n0,oops\n1,1\n2,2", ["line 2", "not a number"]),
        ("0,oops\n1,1\n2,2", ["line 1", "neither"]),
        ("x,y\n0,0\n1,1\n2", ["line 4", "cut short"]),
        ("x,y\n0,0\n1e300,1", ["line 3", "finite"]),
        ("x,y\n1,1\n1,1", ["1 distinct", "at least two"]),
        ("x,y\n", ["no row", "at least two"]),
        ("x\ty\n1,250\t3\n2,500\t4", ["line 2", "decimal comma"]),
        ("x,y\n0,5,1,5\n2,5,3,5", ["line 2", "semicolons"]),
        ("x;y\n0,5;1\n2.5;3", ["line 3", "decimal mark"]),
        ("x,y,bank\n0,0,0.2\n9,0,0.3", ["line 2", "bank_deg"]),
        ("x,y,width\n0,0,5\n9,0,0", ["line 3", "width"]),
        ("x,y,x\n0,0,5\n9,0,0", ["line 1", "the same"]),
        ("5,2,3,4,5,6,700\n8,2,3,4,5,6,700", ["line 1", "header"]),
        (&"1,".repeat(2000), ["line 1", "1024 columns"]),
    ] {
        assert_says(read("bad.csv", text), &[&["bad.csv"], &parts[..]].concat());
    }
}

#[test]
fn a_loop_is_closed_whether_or_not_its_first_point_is_repeated() {
    for (count, points, closed) in [(24, 24, true), (25, 24, true), (22, 22, false)] {
        let line = read("a.csv", ring(count, |x, y| format!("{x},{y}"))).unwrap();
        assert_eq!(
            (line.points.len(), line.points_read, line.closed),
            (points, count as usize, closed)
        );
    }
    let hairpin = "0,0\n100,0\n200,0\n210,10\n200,20\n100,20\n0,20";
    assert!(!read("u.csv", hairpin).unwrap().closed);
}

#[test]
fn the_up_axis_is_found_from_the_slopes_or_asked_for() {
    let y_up = read("a.csv", ring(24, |x, y| format!("{x},{},{}", x / 10.0, -y))).unwrap();
    let z_up = read("a.csv", ring(24, |x, y| format!("{x},{y},{}", x / 10.0))).unwrap();
    assert_eq!(y_up.points, z_up.points);
    assert!(y_up.choices.concat().contains("Y is up") && z_up.choices.concat().contains("Z is up"));
    let folder = Folder::new();
    let tilted = folder.file("a.csv", ring(24, |x, y| format!("{x},{y},{y}")));
    assert_says(CenterLine::read(&tilted, None), &["--up"]);
    assert_eq!(CenterLine::read(&tilted, Some(UpAxis::Y)).unwrap().points[6][2], 100.0);
    assert_eq!(CenterLine::read(&tilted, Some(UpAxis::Z)).unwrap().points[6][2], -100.0);
}

#[test]
fn widths_and_edges_describe_the_same_road() {
    // Heading east, so north is left: 3 m to the right, 7 m to the left, and that side raised.
    let sides =
        "x_m,y_m,w_tr_right_m,w_tr_left_m,banking_rad\n0,0,3,7,0.6435011\n50,0,3,7,0.6435011";
    let edges = "right_x,right_y,right_z,left_x,left_y,left_z\n0,-2.4,-1.8,0,5.6,4.2\n50,-2.4,-1.8,50,5.6,4.2";
    let headless = |text: &'static str| text.split_once('\n').unwrap().1;
    let swapped = "0,5.6,4.2,0,-2.4,-1.8\n50,5.6,4.2,50,-2.4,-1.8";
    for text in [sides, edges, headless(sides), headless(edges), swapped] {
        let line = CenterLine::read(Folder::new().file("a.csv", text), Some(UpAxis::Z)).unwrap();
        assert!(DVec3::new(50.0, 1.2, -1.6).abs_diff_eq(line.points[1].into(), 1e-6), "{line:?}");
        assert!((line.widths[1] - 10.0).abs() < 1e-6 && (line.banks[1] - 0.643_501_1).abs() < 1e-6);
    }
}

#[test]
fn longitude_and_latitude_become_metres_east_and_north() {
    // At 60° north, a degree of WGS 84 is 55,800 m along the parallel and 111,412 m along the meridian.
    let geojson = r#"{"type": "FeatureCollection", "features": [
        {"type": "Feature", "geometry": null},
        {"type": "Feature", "geometry": {"type": "LineString", "coordinates": [[9, 9], [9, 9.001]]}},
        {"type": "Feature", "geometry": {"type": "MultiLineString", "coordinates":
            [[[179.995, 60, 5], [-179.995, 60, 6]], [[-179.995, 60, 6], [-179.995, 60.01, 7]]]}}]}"#;
    let table = "Lat,Lon,Elevation\n60,179.995,5\n60,-179.995,6\n60.01,-179.995,7";
    for line in [read("a.geojson", geojson), read("a.csv", table)].map(Result::unwrap) {
        assert_eq!((line.points.len(), line.points[0]), (3, [0.0, 5.0, 0.0]));
        assert!(
            DVec3::new(558.0, 7.0, -1114.1).abs_diff_eq(line.points[2].into(), 0.3),
            "{line:?}"
        );
    }
    let line = |points| format!("{{\"type\": \"LineString\",\n\"coordinates\": {points}}}");
    assert_says(read("a.geojson", line("[[1, 2], [1, NaN]]")), &["line 2"]);
    assert_says(read("a.geojson", line("[[1, 2], [1]]")), &["point 2"]);
    assert_says(read("a.geojson", line("[[500000, 4000000]]")), &["latitude"]);
    assert_says(read("a.geojson", "[".repeat(9999)), &["recursion"]);
}

#[test]
fn an_obj_line_is_chained_from_edges_in_any_order() {
    let corners = "v 0 0 0\nv 50 0 50\nv 50 0 0\nv 0 0 50\n";
    let square = [[0.0, 0.0, 0.0], [50.0, 0.0, 0.0], [50.0, 0.0, 50.0], [0.0, 0.0, 50.0]];
    for (edges, closed) in [
        ("l 1 3 2 4 1", true),
        ("l 1 3\nl 4 2\nl 1 4\nl 2 3", true),
        ("l 2 4\nl -2 -4\nl 3 2", false),
    ] {
        let line = read("a.obj", format!("{corners}{edges}")).unwrap();
        assert_eq!((&line.points[..], line.closed), (&square[..], closed), "{edges}");
    }
    assert_says(read("a.obj", format!("{corners}l 1 2\nl 1 3\nl 1 4")), &["forks at vertex 1"]);
}

#[test]
fn a_column_for_one_side_only_is_refused() {
    let folder = Folder::new();
    for text in [
        "x,y,width_left\n0,0,5\n9,0,5\n",
        "right_x,right_y,right_z,left_x,left_y\n0,0,7,0,5\n9,0,7,9,5\n",
    ] {
        assert_says(
            CenterLine::read(folder.file("a.csv", text), None),
            &["line 1", "one side only"],
        );
    }
}
