//! The figures of a run, as JSON and as a table.

use std::fmt;
use std::time::Duration;

use hdrhistogram::Histogram;
use serde_json::{Value, json};
use yonder::StreamSettings;
use yonder::stream::StreamStats;

use super::RATE;
use super::scenario::Scenario;
use crate::failure::{Failure, Outcome};

const MICROSECOND: f64 = 1e3;
const MILLISECOND: f64 = 1e6;
const MEBIBYTE: f64 = 1_048_576.0;

/// Durations, to three digits.
pub struct Times(Histogram<u64>);

impl Times {
    fn new() -> Outcome<Self> {
        Histogram::new_with_max(1 << 50, 3).map(Self).map_err(Failure::failed)
    }

    pub fn add(&mut self, time: Duration) {
        self.0.saturating_record(time.as_nanos() as u64);
    }

    /// The median, the 99th percentile and the greatest, in units of so many nanoseconds.
    fn spread(&self, unit: f64) -> [f64; 3] {
        [0.5, 0.99, 1.0]
            .map(|share| (self.0.value_at_quantile(share) as f64 / unit * 100.0).round() / 100.0)
    }

    fn json(&self, unit: f64) -> Value {
        let [p50, p99, max] = self.spread(unit);
        json!({ "p50": p50, "p99": p99, "max": max, "samples": self.0.len() })
    }
}

pub struct Report {
    pub scenario: Scenario,
    speed: f64,
    settings: StreamSettings,
    frames: u64,
    update: Times,
    upload: Times,
    swap_latency: Times,
    pub edit_latency: Times,
    /// For the plot: each frame's update, and the longest wait that ended in it.
    pub timeline: Option<Vec<[Duration; 2]>>,
    pub frames_with_holes: u64,
    pub frames_with_overlaps: u64,
    pub disorders: u64,
    /// One for each teleport, or else for the start.
    pub frames_to_cover: Vec<u64>,
    pub frames_to_detail: Vec<u64>,
    pub rebuilds: Option<u64>,
    pub in_reserve: usize,
    pub stats: StreamStats,
    pub detail: f32,
    pub peak_bytes: usize,
    /// After a tenth of the run, and at its end.
    pub resident_bytes: [Option<u64>; 2],
}

fn median(values: &[u64]) -> Option<u64> {
    let mut values = values.to_vec();
    values.sort_unstable();
    values.get(values.len() / 2).copied()
}

impl Report {
    pub fn new(
        scenario: Scenario,
        speed: f64,
        settings: StreamSettings,
        plots: bool,
    ) -> Outcome<Self> {
        Ok(Self {
            scenario,
            speed,
            settings,
            frames: 0,
            update: Times::new()?,
            upload: Times::new()?,
            swap_latency: Times::new()?,
            edit_latency: Times::new()?,
            timeline: plots.then(Vec::new),
            frames_with_holes: 0,
            frames_with_overlaps: 0,
            disorders: 0,
            frames_to_cover: Vec::new(),
            frames_to_detail: Vec::new(),
            rebuilds: None,
            in_reserve: 0,
            stats: StreamStats::default(),
            detail: 1.0,
            peak_bytes: 0,
            resident_bytes: [None; 2],
        })
    }

    /// Marks the end of the start, which `teleport` does not count as one of its jumps.
    pub fn start_timing(&mut self) {
        if self.scenario == Scenario::Teleport {
            (self.frames_to_cover, self.frames_to_detail) = Default::default();
        }
    }

    pub fn add_frame(&mut self, update: Duration, upload: Option<Duration>, waits: &[Duration]) {
        self.frames += 1;
        self.update.add(update);
        upload.into_iter().for_each(|upload| self.upload.add(upload));
        waits.iter().for_each(|&wait| self.swap_latency.add(wait));
        if let Some(timeline) = &mut self.timeline {
            timeline.push([update, waits.iter().copied().max().unwrap_or_default()]);
        }
    }

    pub fn broken_contract(&self) -> Option<String> {
        let counts = [
            (self.frames_with_holes, "frames had a hole"),
            (self.frames_with_overlaps, "frames had an overlap"),
            (self.disorders, "events were missing or out of order"),
            (
                self.peak_bytes.saturating_sub(self.settings.memory_budget) as u64,
                "bytes were over budget",
            ),
        ];
        let (count, what) = counts.into_iter().find(|(count, _)| *count > 0)?;
        Some(format!("a contract broke: {count} {what}"))
    }

    pub fn json(&self) -> Value {
        let optional = |times: &Times, unit| (!times.0.is_empty()).then(|| times.json(unit));
        json!({
            "scenario": self.scenario.name(),
            "speed": self.speed,
            "workers": self.settings.workers,
            "frames": self.frames,
            "update_us": self.update.json(MICROSECOND),
            "upload_us": optional(&self.upload, MICROSECOND),
            "swap_latency_ms": self.swap_latency.json(MILLISECOND),
            "edit_latency_ms": optional(&self.edit_latency, MILLISECOND),
            "frames_with_holes": self.frames_with_holes,
            "frames_with_overlaps": self.frames_with_overlaps,
            "frames_to_cover": median(&self.frames_to_cover),
            "frames_to_detail": median(&self.frames_to_detail),
            "built": self.stats.built,
            "cancelled": self.stats.cancelled,
            "wasted": self.stats.wasted,
            "in_reserve": self.in_reserve,
            "failed": self.stats.failed,
            "rebuilds": self.rebuilds,
            "shown": self.stats.shown,
            "loaded": self.stats.loaded,
            "detail": self.detail,
            "peak_bytes": self.peak_bytes,
            "budget_bytes": self.settings.memory_budget,
            "resident_bytes": { "early": self.resident_bytes[0], "end": self.resident_bytes[1] },
        })
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (name, workers, stats) = (self.scenario.name(), self.settings.workers, &self.stats);
        writeln!(
            f,
            "{name} at {} m/s: {} frames at {RATE} Hz, {workers} workers\n",
            self.speed, self.frames
        )?;
        writeln!(f, "{:<22}{:>10}{:>10}{:>10}", "", "p50", "p99", "max")?;
        for (label, times, unit) in [
            ("update, µs", &self.update, MICROSECOND),
            ("uploads, µs", &self.upload, MICROSECOND),
            ("swap latency, ms", &self.swap_latency, MILLISECOND),
            ("edit to shown, ms", &self.edit_latency, MILLISECOND),
        ] {
            if !times.0.is_empty() {
                let [p50, p99, max] = times.spread(unit);
                writeln!(f, "{label:<22}{p50:>10.1}{p99:>10.1}{max:>10.1}")?;
            }
        }
        let frames =
            |values: &[u64]| median(values).map_or("?".into(), |median| median.to_string());
        let (cover, detail) = (frames(&self.frames_to_cover), frames(&self.frames_to_detail));
        let (peak, budget) = (self.peak_bytes as f64, self.settings.memory_budget as f64);
        let StreamStats { built, cancelled, wasted, failed, shown, .. } = stats;
        let mut rows = vec![
            ("frames with holes", self.frames_with_holes.to_string()),
            ("frames with overlaps", self.frames_with_overlaps.to_string()),
            ("a new view", format!("covered after {cover} frames, complete after {detail}")),
            (
                "chunks",
                format!("{built} built, {cancelled} cancelled, {wasted} wasted, {failed} failed"),
            ),
            (
                "at the end",
                format!("{shown} shown, {} in reserve, detail {:.2}", self.in_reserve, self.detail),
            ),
            (
                "memory",
                format!("{:.1} of {:.1} MiB at its peak", peak / MEBIBYTE, budget / MEBIBYTE),
            ),
        ];
        rows.extend(self.rebuilds.map(|count| ("rebuilds once warm", count.to_string())));
        if let [Some(early), Some(end)] =
            self.resident_bytes.map(|bytes| Some(bytes? as f64 / MEBIBYTE))
        {
            rows.push((
                "process",
                format!("{early:.1} MiB after a tenth of the run, {end:.1} at the end"),
            ));
        }
        rows.into_iter().try_for_each(|(label, value)| write!(f, "\n{label:<22}{value}"))
    }
}
