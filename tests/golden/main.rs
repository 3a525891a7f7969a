//! A description and a seed give the same world for ever, on any machine.

mod record;

use std::io::Write;
use std::time::Duration;

use record::{Fnv, built, check, record};
use yonder::noise::{SimdLevel, simd_level};
use yonder::path::{Node, Path, Variant};
use yonder::piece::Theme;
use yonder::terminal::Terminal;
use yonder::terrain::{Edit, Elevation, Layer, Scatter};
use yonder::track::Track;
use yonder::{Event, StreamSettings, Streamer, Terrain, Viewer, World};

/// One world of each kind, and the place to look at it.
fn worlds() -> Vec<(&'static str, World, [f64; 2])> {
    let hills = || World::builder().seed(7).terrain(Terrain::hills());
    let layers = Terrain::flat(-30.0)
        .layer(Layer::billow(400.0, 30.0).mask(900.0, 0.5))
        .layer(Layer::ridged(1200.0, 150.0).octaves(3).warp(700.0, 60.0))
        .scatter(Scatter::rocks());
    let far = [1e9, -1e9];
    let edited = hills()
        .edit(Edit::crater([3.0, 2.0], 30.0, 4.0))
        .edit(Edit::raise([-20.0, 5.0], 25.0, 6.0))
        .edit(Edit::flatten([10.0, -25.0], 40.0, 60.0))
        .edit(Edit::lower([30.0, 30.0], 12.0, 3.0));
    let knolls = (0..17 * 13).map(|index| (index * 37 % 23) as f32).collect();
    let elevation = Elevation::new(17, 13, knolls, [20.0, 25.0]).unwrap().center([90.0, 40.0]);
    let measured = Terrain::hills().elevation(elevation.detail(Layer::fractal(15.0, 0.5)));
    let nodes = [
        Node::new([0.0, 2.0, 0.0]),
        Node::new([200.0, 2.0, 60.0]).variant(Variant::Grated),
        Node::new([260.0, 9.0, 240.0]).width(18.0),
        Node::new([-40.0, 2.0, 200.0]),
    ];
    let circuit = Track::along(Path::through(nodes).closed(true).auto_bank(30.0));
    let described = [
        ("hills", hills(), [300.0, 700.0]),
        ("layers", hills().seed(u64::MAX).terrain(layers).edit(Edit::crater(far, 30.0, 4.0)), far),
        ("edits", edited, [1.0, 1.0]),
        ("elevation", hills().terrain(measured), [-60.0, 10.0]),
        ("circuit", hills().track(circuit.follow_ground(true).theme(Theme::neon())), [200.0, 60.0]),
        ("endless", hills().track(Track::endless()), [30.0, 0.0]),
        ("terminal", hills().terminal(Terminal::default()), [5.0, 3.0]),
    ];
    described.into_iter().map(|(name, world, at)| (name, world.build().unwrap(), at)).collect()
}

fn lines() -> String {
    worlds().iter().map(|(name, world, place)| record(name, world, *place)).collect()
}

/// What this process computed: its vector level, and a hash of every bit of every answer.
fn signature(level: SimdLevel, lines: &str) -> String {
    let mut state = Fnv::default();
    state.mix(lines.as_bytes());
    format!("at {level}: {:016x}", state.0)
}

#[test]
fn golden_values_hold_at_fixed_keys_and_queries() {
    let lines = lines();
    check(
        &lines,
        &std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/golden/values.txt"),
    );
    println!("{}", signature(simd_level().unwrap(), &lines));
}

#[test]
fn every_vector_level_gives_the_same_bits() {
    #[cfg(target_arch = "x86_64")]
    let levels = [
        (SimdLevel::Avx2, is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma")),
        (SimdLevel::Avx512, is_x86_feature_detected!("avx512vbmi2")),
    ];
    #[cfg(not(target_arch = "x86_64"))]
    let levels = [(SimdLevel::Neon, cfg!(target_arch = "aarch64"))];
    let (lines, mut report) = (lines(), String::from("vector levels:"));
    for (level, is_there) in [(SimdLevel::Baseline, true)].into_iter().chain(levels) {
        report +=
            &format!(" {level} {};", if is_there { "ran" } else { "is not on this processor" });
        if is_there {
            let output = std::process::Command::new(std::env::current_exe().unwrap())
                .args(["--exact", "golden_values_hold_at_fixed_keys_and_queries", "--nocapture"])
                .env("YONDER_SIMD", level.to_string())
                .output()
                .unwrap();
            let printed = String::from_utf8_lossy(&output.stdout);
            assert!(printed.contains(&signature(level, &lines)), "{level}: {printed}");
        }
    }
    // Unlike `eprintln`, this is not captured.
    writeln!(std::io::stderr(), "{}", report.trim_end_matches(';')).unwrap();
}

#[test]
fn streamed_chunks_are_the_same_for_any_number_of_workers() {
    for (name, world, [x, z]) in worlds() {
        let viewers = [Viewer::at([x, 0.0, z])];
        for workers in [0, 1, 2, 8] {
            let mut settings = StreamSettings::default();
            (settings.workers, settings.view_distance, settings.detail) = (workers, 100.0, 0.3);
            let mut streamer = Streamer::new(&world, settings).unwrap();
            streamer.settle(&viewers, Duration::from_secs(120)).unwrap();
            let mut compared = 0;
            for event in streamer.update(&viewers) {
                let Event::Load(chunk) = event else { continue };
                let [mut streamed, mut direct] = [Fnv::default(); 2];
                streamed.mix_chunk(&chunk);
                direct.mix_chunk(&built(&world, chunk.key()));
                assert_eq!(streamed.0, direct.0, "{name}, {workers} workers: {}", chunk.key());
                compared += 1;
            }
            assert!(compared > 10, "{name}: {compared} chunks");
        }
    }
}
