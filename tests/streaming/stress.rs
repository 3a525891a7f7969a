//! `yonder stress`: its contracts and its output. Its times are benchmarks, and are not judged here.
#![cfg(feature = "demo")]

use std::process::{Command, Output};

use serde_json::Value;

fn stress(arguments: &str) -> Output {
    let mut command = Command::new(env!("CARGO_BIN_EXE_yonder"));
    command.arg("stress").args(arguments.split(' ')).output().unwrap()
}

fn figures(arguments: &str) -> Value {
    let output = stress(&format!("{arguments} --json"));
    assert!(output.status.success(), "{arguments}: {}", String::from_utf8_lossy(&output.stderr));
    serde_json::from_slice(&output.stdout).unwrap()
}

#[test]
fn every_scenario_keeps_the_contracts() {
    for scenario in ["cruise", "dash", "zigzag", "teleport", "crowd", "starve", "faulty", "edit"] {
        let report = figures(&format!("marble --scenario {scenario} --seconds 1 --at -5,3"));
        let number = |key: &str| report.pointer(key).and_then(Value::as_f64).expect(key);
        let counts = ["/frames", "/frames_with_holes", "/frames_with_overlaps"].map(number);
        assert_eq!(counts, [60.0, 0.0, 0.0], "{scenario}");
        assert!(
            number("/peak_bytes") <= number("/budget_bytes")
                && number("/built") > number("/wasted")
        );
        assert!(
            number("/update_us/p50") <= number("/update_us/p99") && number("/cancelled") >= 0.0
        );
        assert!(number("/swap_latency_ms/p99") <= number("/swap_latency_ms/max"));
        assert_eq!(number("/failed") > 0.0, scenario == "faulty");
        assert!(scenario != "starve" || number("/detail") < 0.6);
        assert!(scenario != "edit" || number("/edit_latency_ms/samples") == 60.0);
    }
}

#[test]
fn zigzag_rebuilds_nothing_once_warm() {
    assert_eq!(figures("--scenario zigzag --speed 120 --seconds 1.5")["rebuilds"], 0);
}

#[test]
fn tracks_and_the_terminal_stream_without_holes() {
    for run in ["track --scenario dash", "track --scenario teleport", "terminal --scenario cruise"]
    {
        assert_eq!(figures(&format!("{run} --seconds 1"))["frames_with_holes"], 0);
    }
}

#[test]
fn the_table_and_the_plot_are_written() {
    let folder = tempfile::tempdir().unwrap();
    let plot = folder.path().join("latency.svg");
    let mut command = Command::new(env!("CARGO_BIN_EXE_yonder"));
    let output =
        command.args(["stress", "--seconds", "0.2", "--plot"]).arg(&plot).output().unwrap();
    assert!(String::from_utf8_lossy(&output.stdout).starts_with("cruise at 100 m/s: 12 frames"));
    assert!(std::fs::read_to_string(plot).unwrap().contains("<polyline"));
    for wrong in ["--scenario stroll", "--seconds nan", "--workers -1", "--plot latency.png"] {
        assert_eq!(stress(wrong).status.code(), Some(2), "{wrong}");
    }
}

#[test]
#[ignore = "needs OpenGL"]
fn uploads_are_timed_with_gl() {
    assert!(
        figures("--scenario dash --seconds 1 --gl")["upload_us"]["max"].as_f64().unwrap() > 0.0
    );
}
