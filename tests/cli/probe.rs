//! `yonder probe`.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use serde_json::{Value, json};
use yonder::{Terrain, World};

use crate::shell::{Shell, assert_near, number, vector};

#[test]
fn each_question_has_its_closed_form_answer_on_a_plane_with_a_road() {
    let shell = Shell::new();
    shell.write("a.toml", "version = 1\nterrain.height = 3\n[[track]]\nwidth = 9\npillars = false\nearthworks = false\nnodes = [[100, 9, 0], [100, 9, 80]]");
    let answers = shell.probe(
        "a.toml",
        r#"{"height":[-5,7]}
        {"nearest":[1,1,2],"reach":5}
        {"nearest":[1,9,2],"reach":5}
        {"ray":[0,7,0],"direction":[3,-4,0],"reach":9}
        {"sweep":[0,7,0],"direction":[3,-4,0],"radius":2,"reach":9}
        {"along":30}
        {"nearest":[101,10,30],"reach":2}"#,
    );
    assert_eq!(number(&answers[0]["height"]), 3.0);
    assert_near(vector(&answers[0]["normal"]), [0.0, 1.0, 0.0]);
    assert_eq!(answers[2], Value::Null);
    for (index, point, distance, part) in [
        (1, [1.0, 3.0, 2.0], -2.0, "terrain"),
        (3, [3.0, 3.0, 0.0], 5.0, "terrain"),
        (4, [1.5, 3.0, 0.0], 2.5, "terrain"),
        (6, [101.0, 9.0, 30.0], 1.0, "track"),
    ] {
        let answer = &answers[index];
        assert_near(vector(&answer["point"]), point);
        assert_near(vector(&answer["normal"]), [0.0, 1.0, 0.0]);
        assert!(
            (number(&answer["distance"]) - distance).abs() < 1e-3 && answer["part"] == part,
            "{answer}"
        );
    }
    for (key, expected) in
        [("point", [100.0, 9.0, 30.0]), ("forward", [0.0, 0.0, 1.0]), ("up", [0.0, 1.0, 0.0])]
    {
        assert_near(vector(&answers[5][key]), expected);
    }
    assert_eq!(answers[5]["width"], 9.0);
    assert_near(
        vector(&["track", "along", "offset"].map(|key| answers[6][key].clone()).into()),
        [0.0, 30.0, 1.0],
    );
}

#[test]
fn numbers_keep_every_bit() {
    let [x, z] = [-999_999_999.123_456_7, 0.1 + 0.2];
    let ground =
        World::builder().seed(9).terrain(Terrain::hills()).build().unwrap().ground(x, z).unwrap();
    let answers = Shell::new().probe("--seed 9", json!({ "height": [x, z] }).to_string());
    assert_eq!(answers, [json!({ "height": ground.height, "normal": ground.normal })]);
}

#[test]
fn a_bad_line_gets_an_error_and_the_next_is_answered() {
    let long = "[".repeat(200_000);
    let bad: [(&[u8], _); 14] = [
        (b"{", "JSON object"),
        (b"\xFF\xFE", "JSON object"),
        (b"[1,2]", "JSON object"),
        (br#"{"height":[1e999,0]}"#, "out of range"),
        (long.as_bytes(), "limit"),
        (br#"{"hieght":[0,0]}"#, "height, nearest"),
        (br#"{"height":[0]}"#, "2 numbers"),
        (br#"{"height":[3e9,0]}"#, "within"),
        (br#"{"nearest":[0,0,0]}"#, "`reach` is missing"),
        (br#"{"nearest":[0,0,0],"reach":-1}"#, "`reach`"),
        (br#"{"ray":[0,0,0],"direction":[0,0,0],"reach":1}"#, "`direction`"),
        (br#"{"ray":[0,0,0],"direction":[1,0,0],"reach":1,"radius":1}"#, "`radius` does not go"),
        (br#"{"along":0}"#, "a track or a terminal"),
        (br#"{"stairs":[0,9]}"#, "a terminal"),
    ];
    let good = "\u{FEFF}{\"height\":[0,0]}\r\n \r\n".as_bytes();
    let answers =
        Shell::new().probe("marble", bad.map(|(line, _)| [line, b"\n", good].concat()).concat());
    assert_eq!(answers.len(), 2 * bad.len());
    for (pair, (_, cause)) in answers.chunks(2).zip(bad) {
        assert!(
            pair[0]["error"].as_str().unwrap().contains(cause) && pair[1]["height"].is_f64(),
            "{pair:?}"
        );
    }
}

#[test]
fn each_answer_comes_before_the_next_question() {
    let shell = Shell::new();
    let mut child =
        shell.command("probe").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut answers = BufReader::new(child.stdout.take().unwrap()).lines();
    for _ in 0..3 {
        writeln!(child.stdin.as_ref().unwrap(), r#"{{"height":[0,0]}}"#).unwrap();
        assert!(answers.next().unwrap().unwrap().starts_with(r#"{"height":"#));
    }
    assert!(child.wait().unwrap().success());
}

#[test]
fn the_terminal_has_floors_and_stairs_where_it_says() {
    let shell = Shell::new();
    let questions = r#"{"along":-1e8}
        {"along":-1e8,"floor":1}
        {"along":-1e8,"floor":2}
        {"stairs":[0,1000]}
        {"along":0,"floor":3}"#;
    let answers = shell.probe("terminal", questions);
    let stairs = answers[3].as_array().unwrap();
    assert!(stairs.len() >= 5 && answers[4]["error"].is_string());
    let mut places: Vec<_> = answers[..3].iter().map(|answer| vector(&answer["point"])).collect();
    assert!(places[0].y + 2.0 < places[1].y && places[1].y + 2.0 < places[2].y);
    for stair in stairs {
        assert!((0.0..=1000.0).contains(&number(&stair["along"])));
        places.extend(["top", "bottom"].map(|end| vector(&stair[end])));
    }
    let drop = |at: &glam::DVec3| {
        json!({ "ray": [at.x, at.y + 1.0, at.z], "direction": [0, -1, 0], "reach": 2 }).to_string()
            + "\n"
    };
    for hit in shell.probe("terminal", places.iter().map(drop).collect::<String>()) {
        assert!((number(&hit["distance"]) - 1.0).abs() < 0.25, "{hit}");
    }
}
