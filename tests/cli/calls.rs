//! Exit codes, `--version`, `new` and `pack`.

use crate::shell::{Shell, finish};

const HEIGHT: &str = r#"{"height":[30,-40]}"#;

#[test]
fn a_wrong_call_exits_2_and_names_the_cure() {
    let shell = Shell::new();
    shell.write("line.obj", "v 0 0 0\nv 0 0 50\nl 1 2\n");
    shell.run("track line.obj --out line.toml");
    for (words, cause) in [
        ("probe marbel", "marble, track, terminal"),
        ("new lunar", "marble, track, terminal"),
        ("probe marble --at 1,2", "--at"),
        ("probe marble --seed x", "whole number"),
        ("export marble --out a.glb", "--radius"),
        ("export marble --radius -5 --out a.glb", "must be a number"),
        ("export marble --radius nan --out a.glb", "must be a number"),
        ("export marble --radius 5 --out a.stl", ".glb or .obj"),
        ("export marble --radius 5 --out a.glb --at 1", "2 numbers"),
        ("export marble --radius 5 --out a.glb --at 2e9,0", "within"),
        ("export marble --radius 5 --out a.glb --along 5", "--at X,Z"),
        ("export track --radius 5 --out a.glb --along 5 --at 1,2", "cannot be used with"),
        ("export line.toml --radius 5 --out a.glb --along 60", "from 0.0 to 50"),
        ("bend a.obj --angle 181 --out b.obj", "-180 to 180"),
        ("track line.obj --width 0 --out a.glb", "0.01 to 1000"),
        ("track line.obj --out line.obj", "another name"),
    ] {
        shell.fails(words, 2, cause);
    }
}

#[test]
fn any_other_failure_exits_1_and_leaves_the_old_output() {
    let shell = Shell::new();
    shell.write("bad.toml", "version = 1\n[[track]]\nendless = true\nradius = 1\n");
    shell.write("nan.csv", "x,y\n0,0\n5,NaN\n");
    shell.write("one.csv", "3,4\n3,4\n");
    shell.write("steep.csv", "0,0,0\n10,10,10\n20,21,20\n");
    shell.write("flat.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n");
    shell.write("a.glb", "old");
    for (words, cause) in [
        ("probe gone.toml", "gone.toml: cannot be read"),
        ("probe bad.toml --seed 3", "bad.toml: line 4"),
        ("pack bad.toml --out b.toml", "bad.toml: line 4"),
        ("track nan.csv --out a.glb", "nan.csv: line 3"),
        ("track one.csv --out a.glb", "at least two"),
        ("track steep.csv --out a.glb", "--up"),
        ("track steep.csv --up y --piece flat.obj --out a.glb", "flat.obj"),
        ("bend flat.obj --angle 9 --out a.glb", "--axis x"),
        ("bend a.glb --angle 9 --out b.glb", "a.glb"),
        ("export marble --radius 5 --only track --out a.glb", "raise --radius"),
        ("export marble --radius 5 --out gone/a.glb", "folder does not exist"),
    ] {
        shell.fails(words, 1, cause);
    }
    assert_eq!(shell.read("a.glb"), b"old");
}

#[test]
fn version_names_the_vector_level() {
    let shell = Shell::new();
    let capped = |level| finish(shell.command("--version").env("YONDER_SIMD", level));
    assert!(capped("baseline").output.contains("baseline"));
    assert!(
        shell.run("--version").output.contains(&yonder::noise::simd_level().unwrap().to_string())
    );
    let wrong = capped("sse9");
    assert!(wrong.code == Some(2) && wrong.remarks.contains("avx2"), "{wrong:?}");
}

#[test]
fn new_prints_a_file_that_is_the_preset() {
    let shell = Shell::new();
    for preset in ["marble", "track", "terminal"] {
        let questions = format!("{HEIGHT}\n{{\"along\":700}}");
        let answers = ["", " --seed 18446744073709551615"].map(|seed| {
            shell.write("mine.toml", shell.run(&format!("new {preset}{seed}")).output);
            let answers = shell.probe("mine.toml", &questions);
            assert_eq!(answers, shell.probe(&format!("{preset}{seed}"), &questions));
            answers
        });
        assert_ne!(answers[0], answers[1]);
        assert_eq!(answers[1], shell.probe(&format!("{preset} --seed -1"), &questions));
    }
}

#[test]
fn a_packed_world_works_without_its_heightmap() {
    let shell = Shell::new();
    shell.write("a.r16", [255; 2 * 9 * 9]);
    shell.write("a.toml", "version = 1\n[[elevation]]\nfile = 'a.r16'\nheights = [0, 77]");
    shell.run("pack a.toml --out gift.toml");
    std::fs::remove_file(shell.path("a.r16")).unwrap();
    assert_eq!(shell.probe("gift.toml", HEIGHT)[0]["height"], 77.0);
}
