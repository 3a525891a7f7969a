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
const PIXEL: f64 = 1e3;
const MEBIBYTE: f64 = 1_048_576.0;

/// The spread of some values, to three digits. Durations are in nanoseconds.
pub struct Spread(Histogram<u64>);

impl Spread {
    fn new() -> Outcome<Self> {
        Histogram::new_with_max(1 << 50, 3).map(Self).map_err(Failure::failed)
    }

    pub fn add(&mut self, time: Duration) {
        self.0.saturating_record(time.as_nanos() as u64);
    }

    /// The median, the 99th percentile and the greatest, each over `unit`.
    fn percentiles(&self, unit: f64) -> [f64; 3] {
        [0.5, 0.99, 1.0]
            .map(|share| (self.0.value_at_quantile(share) as f64 / unit * 100.0).round() / 100.0)
    }

    fn json(&self, unit: f64) -> Value {
        let [p50, p99, max] = self.percentiles(unit);
        json!({ "p50": p50, "p99": p99, "max": max, "samples": self.0.len() })
    }
}

/// What one frame cost the game thread.
pub struct Cost {
    pub update: Duration,
    /// The same, less the time for which the thread was not running.
    pub update_cpu: Duration,
    pub upload: Option<Duration>,
}

pub struct Report {
    pub scenario: Scenario,
    speed: f64,
    settings: StreamSettings,
    frames: u64,
    /// In thousandths of a pixel, the worst of each frame.
    drawn_error: Spread,
    update: Spread,
    update_cpu: Spread,
    upload: Spread,
    swap_latency: Spread,
    pub edit_latency: Spread,
    /// For the plot: each frame's update, and the longest wait that ended in it.
    pub timeline: Option<Vec<[Duration; 2]>>,
    pub frames_with_holes: u64,
    pub frames_with_overlaps: u64,
    pub disorders: u64,
    /// One for each teleport, or else for the start.
    pub frames_to_cover: Vec<u64>,
    pub frames_to_view: Vec<u64>,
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
            drawn_error: Spread::new()?,
            update: Spread::new()?,
            update_cpu: Spread::new()?,
            upload: Spread::new()?,
            swap_latency: Spread::new()?,
            edit_latency: Spread::new()?,
            timeline: plots.then(Vec::new),
            frames_with_holes: 0,
            frames_with_overlaps: 0,
            disorders: 0,
            frames_to_cover: Vec::new(),
            frames_to_view: Vec::new(),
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
            (self.frames_to_cover, self.frames_to_view, self.frames_to_detail) = Default::default();
        }
    }

    pub fn add_frame(&mut self, Cost { update, update_cpu, upload }: Cost, waits: &[Duration]) {
        self.frames += 1;
        self.update.add(update);
        self.update_cpu.add(update_cpu);
        upload.into_iter().for_each(|upload| self.upload.add(upload));
        waits.iter().for_each(|&wait| self.swap_latency.add(wait));
        if let Some(timeline) = &mut self.timeline {
            timeline.push([update, waits.iter().copied().max().unwrap_or_default()]);
        }
    }

    pub fn add_drawn_error(&mut self, pixels: f64) {
        self.drawn_error.0.saturating_record((pixels * PIXEL) as u64);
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
        let optional = |times: &Spread, unit| (!times.0.is_empty()).then(|| times.json(unit));
        json!({
            "scenario": self.scenario.name(),
            "speed": self.speed,
            "workers": self.settings.workers,
            "opt_ins": self.settings.compact,
            "frames": self.frames,
            "update_us": self.update.json(MICROSECOND),
            "update_cpu_us": self.update_cpu.json(MICROSECOND),
            "upload_us": optional(&self.upload, MICROSECOND),
            "swap_latency_ms": self.swap_latency.json(MILLISECOND),
            "drawn_error_px": self.drawn_error.json(PIXEL),
            "edit_latency_ms": optional(&self.edit_latency, MILLISECOND),
            "frames_with_holes": self.frames_with_holes,
            "frames_with_overlaps": self.frames_with_overlaps,
            "frames_to_cover": median(&self.frames_to_cover),
            "frames_to_view": median(&self.frames_to_view),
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
            "coarsened": self.stats.coarsened,
            "peak_bytes": self.peak_bytes,
            "budget_bytes": self.settings.memory_budget,
            "resident_bytes": { "early": self.resident_bytes[0], "end": self.resident_bytes[1] },
        })
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (name, workers, stats) = (self.scenario.name(), self.settings.workers, &self.stats);
        let (speed, frames) = (self.speed, self.frames);
        let run = match self.scenario {
            Scenario::Soak => format!("{name}: {frames} frames with no pacing"),
            _ => format!("{name} at {speed} m/s: {frames} frames at {RATE} Hz"),
        };
        let opt_ins = if self.settings.compact { "with" } else { "without" };
        writeln!(f, "{run}, {workers} workers, {opt_ins} the opt-ins\n")?;
        writeln!(f, "{:<22}{:>10}{:>10}{:>10}", "", "p50", "p99", "max")?;
        for (label, times, unit) in [
            ("update, µs", &self.update, MICROSECOND),
            ("  on the CPU, µs", &self.update_cpu, MICROSECOND),
            ("uploads, µs", &self.upload, MICROSECOND),
            ("swap latency, ms", &self.swap_latency, MILLISECOND),
            ("drawn error, pixels", &self.drawn_error, PIXEL),
            ("edit to shown, ms", &self.edit_latency, MILLISECOND),
        ] {
            if !times.0.is_empty() {
                let [p50, p99, max] = times.percentiles(unit);
                writeln!(f, "{label:<22}{p50:>10.1}{p99:>10.1}{max:>10.1}")?;
            }
        }
        let frames =
            |values: &[u64]| median(values).map_or("?".into(), |median| median.to_string());
        let [cover, view, detail] =
            [&self.frames_to_cover, &self.frames_to_view, &self.frames_to_detail]
                .map(|values| frames(values));
        let (peak, budget) = (self.peak_bytes as f64, self.settings.memory_budget as f64);
        let StreamStats { built, cancelled, wasted, failed, shown, .. } = stats;
        let mut rows = vec![
            ("frames with holes", self.frames_with_holes.to_string()),
            ("frames with overlaps", self.frames_with_overlaps.to_string()),
            (
                "a new view",
                format!(
                    "covered after {cover} frames, complete in front after {view} and all round after {detail}"
                ),
            ),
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn percentiles_are_those_of_what_was_added() {
        let mut times = Spread::new().unwrap();
        (1..=200).rev().for_each(|tens| times.add(Duration::from_nanos(10 * tens)));
        assert_eq!(
            times.json(10.0),
            json!({ "p50": 100.0, "p99": 198.0, "max": 200.0, "samples": 200 })
        );
    }
}
