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
        assert!(number("/peak_bytes") <= number("/budget_bytes"));
        assert!(number("/built") >= number("/loaded") + number("/wasted"), "{scenario}");
        for times in ["/update_us", "/update_cpu_us"] {
            assert_eq!(number(&format!("{times}/samples")), 60.0, "{scenario}");
            assert!(number(&format!("{times}/p50")) > 0.0, "{scenario}");
        }
        // An update never waits for a worker, so after a jump every chunk waits for a later one.
        assert!(scenario != "teleport" || number("/swap_latency_ms/p50") > 0.0);
        assert!(scenario != "dash" || number("/swap_latency_ms/samples") > 100.0);
        assert_eq!(number("/failed") > 0.0, scenario == "faulty");
        assert!(scenario != "starve" || number("/detail") < 0.6);
        assert!(scenario != "edit" || number("/edit_latency_ms/samples") == 60.0);
    }
}

#[test]
fn work_is_cancelled_when_the_viewer_outruns_it_and_not_at_rest() {
    let cancelled = |speed| {
        let run = format!("--speed {speed} --workers 0 --load-budget 0.5 --seconds 0.2");
        figures(&run)["cancelled"].as_u64().unwrap()
    };
    assert!(cancelled(20_000) > cancelled(0) + 100);
}

#[test]
fn the_drawn_error_shows_what_short_memory_and_a_jump_cost() {
    let error = |scenario, key| {
        figures(&format!("--scenario {scenario} --seconds 0.5"))["drawn_error_px"][key]
            .as_f64()
            .unwrap()
    };
    let settled = error("teleport", "p50").min(error("cruise --speed 0", "max"));
    assert!((0.3..2.5).contains(&settled), "{settled}");
    assert!(error("starve", "p50") > 1.5 * settled && error("teleport", "max") > 3.0 * settled);
}

#[test]
fn the_opt_ins_take_under_half_the_memory_of_a_plain_run() {
    let [plain, opted] =
        [" --plain", ""].map(|flag| figures(&format!("--speed 0 --seconds 0.1{flag}")));
    assert_eq!([&plain["opt_ins"], &opted["opt_ins"]], [false, true]);
    assert!(2 * opted["peak_bytes"].as_u64().unwrap() < plain["peak_bytes"].as_u64().unwrap());
}

#[test]
fn what_the_camera_faces_is_complete_first() {
    // The load budget, not the machine, sets the pace.
    let report = figures("--seconds 0.1 --workers 2 --load-budget 0.25");
    let [view, all] =
        ["frames_to_view", "frames_to_detail"].map(|key| report[key].as_f64().unwrap());
    assert!(view > 5.0 && view < 0.75 * all, "{view} of {all} frames");
}

#[test]
fn a_soak_goes_through_every_scenario_and_keeps_the_contracts() {
    // Enough frames for eight parts of the greatest length.
    let report = figures("track --scenario soak --seconds 80 --view-distance 600");
    let counts = ["frames", "frames_with_holes", "frames_with_overlaps"].map(|key| &report[key]);
    assert_eq!(counts, [4800, 0, 0]);
    assert!(report["failed"].as_u64() > Some(0) && report["edit_latency_ms"].is_object());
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
