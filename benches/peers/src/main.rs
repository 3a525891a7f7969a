//! Yonder beside other libraries, on the same work in one run.
//!
//! `cargo run --release -- [--json] [--chart=F.svg] [NAME...]` runs the benchmarks whose names start
//! with any NAME.

mod chart;
mod collision;
mod edits;
mod locality;
mod meshing;
mod places;
mod quick;
mod race;
mod rough;
mod streaming;
mod track;

use race::Race;
use serde_json::json;

type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;

const CHART: &str = "--chart=";

fn main() -> Outcome {
    let (flags, names): (Vec<_>, Vec<_>) =
        std::env::args().skip(1).partition(|word| word.starts_with('-'));
    if let Some(flag) = flags.iter().find(|flag| *flag != "--json" && !flag.starts_with(CHART)) {
        return Err(format!("unknown flag {flag}; there are --json and {CHART}F.svg").into());
    }
    let mut race = Race::new(names);
    for group in [
        meshing::run,
        collision::run,
        rough::run,
        locality::run,
        edits::run,
        streaming::run,
        track::run,
    ] {
        group(&mut race)?;
    }
    if let Some(path) = flags.iter().find_map(|flag| flag.strip_prefix(CHART)) {
        chart::draw(&race, path)?;
    }

    if !flags.iter().any(|flag| flag == "--json") {
        println!("{:<30}{:>13}{:>13}{:>8}  peer", "name", "ours, ns", "peer, ns", "ratio");
        for (name, peer, [ours, theirs]) in race.results {
            println!("{name:<30}{ours:>13.0}{theirs:>13.0}{:>8.3}  {peer}", ours / theirs);
        }
        println!("vector level: {}", yonder::noise::simd_level()?);
    } else {
        let entries = race.results.into_iter().map(|(name, peer, [ours, theirs])| {
            (name, json!({ "peer": peer, "ours_ns": ours, "peer_ns": theirs }))
        });
        println!("{}", serde_json::Value::Object(entries.collect()));
    }
    Ok(())
}
