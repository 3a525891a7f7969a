//! The paced loop.

use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use yonder::render::{Quality, RenderSettings};
use yonder::{Event, StreamSettings, Streamer, Viewer};

use super::audit::Audit;
use super::edits::Edits;
use super::latency::{Latency, Moment};
use super::report::Report;
use super::scenario::{Scenario, Script, Watcher};
use super::trouble::{STAGED, Troubled};
use super::{Args, RATE};
use crate::failure::{Failure, Outcome};
use crate::offscreen::Offscreen;

/// Frames between teleports, unless the view takes longer to complete.
const STAY: u64 = 30;
/// Frames after which a view counts as one that will never be complete.
const PATIENCE: u64 = 1200;

/// The time from a start or a teleport until the view is complete.
#[derive(Default)]
struct Arrival {
    frames: u64,
    is_covered: bool,
    is_detailed: bool,
}

struct Run {
    source: Troubled,
    streamer: Streamer,
    gl: Option<Offscreen>,
    events: Vec<Event>,
    audit: Audit,
    latency: Latency,
    edits: Edits,
    arrival: Arrival,
    next_frame: Instant,
    report: Report,
}

fn settings(args: &Args) -> StreamSettings {
    let bytes = |mebibytes: f64| (mebibytes * f64::from(1 << 20)) as usize;
    let mut settings = StreamSettings::default();
    settings.workers = args.workers.map_or(settings.workers, usize::from);
    settings.view_distance = args.view_distance.unwrap_or(settings.view_distance);
    settings.memory_budget = args.memory_budget.map_or(settings.memory_budget, bytes);
    settings.load_budget = args.load_budget.map_or(settings.load_budget, bytes);
    settings.unload_budget = args.unload_budget.unwrap_or(settings.unload_budget);
    settings
}

fn viewers(watchers: &[Watcher]) -> Vec<Viewer> {
    watchers.iter().map(Watcher::viewer).collect()
}

pub fn measure(args: &Args) -> Outcome<Report> {
    let ((world, start), scenario, mut settings) =
        (args.world.start()?, args.scenario, settings(args));
    let speed = args.speed.unwrap_or(scenario.speed());
    let mut script = Script::new(&world, start, scenario, speed, settings.view_distance);
    if scenario == Scenario::Starve {
        let mut sated = Streamer::new(&world, settings)?;
        sated.settle(&viewers(&script.watchers(0)?), Duration::from_secs(120))?;
        settings.memory_budget = (sated.stats().wanted_bytes / 4).max(1024);
    }
    let mut looks = RenderSettings::default();
    looks.quality = Quality::Low;
    let source = Troubled::new(world, scenario == Scenario::Faulty);
    let mut run = Run {
        gl: args.gl.then(|| Offscreen::new(looks)).transpose()?,
        streamer: Streamer::new(&source, settings)?,
        source,
        events: Vec::with_capacity(1 << 14),
        audit: Audit::default(),
        latency: Latency::default(),
        edits: Edits::default(),
        arrival: Arrival::default(),
        next_frame: Instant::now(),
        report: Report::new(scenario, speed, settings, args.plot.is_some())?,
    };
    run.audit.history = (scenario == Scenario::Zigzag).then(Default::default);

    // As behind a loading screen, the viewers wait for their first view.
    while !run.arrival.is_detailed {
        run.frame(&script.watchers(0)?, false)?;
    }
    run.report.start_timing();

    let frames = (args.seconds * RATE).round().max(1.0) as u64;
    let style = ProgressStyle::with_template("{msg} {wide_bar} {pos}/{len} frames");
    let bar = ProgressBar::new(frames).with_style(style.map_err(Failure::failed)?);
    bar.set_message(scenario.name());
    for frame in 0..frames {
        let is_time = frame == 0 || run.arrival.is_detailed && run.arrival.frames >= STAY;
        if scenario == Scenario::Teleport && is_time {
            script.teleport();
            run.arrival = Arrival::default();
        }
        let watchers = script.watchers(frame + 1)?;
        run.pace();
        if scenario == Scenario::Edit {
            run.edits.make(&mut run.source.world, watchers[0].at, &mut script.random)?;
            run.streamer.set_source(&run.source);
        }
        run.frame(&watchers, true)?;
        if (frame as f64) < script.warm_frames() {
            run.audit.rebuilds = 0;
        }
        if frame == frames / 10 {
            run.report.resident_bytes[0] = resident_bytes();
        }
        bar.inc(1);
    }
    bar.finish_and_clear();
    run.finish()
}

impl Run {
    /// Sleeps until the next frame is due. A late frame is not made up for.
    fn pace(&mut self) {
        let now = Instant::now();
        std::thread::sleep(self.next_frame.saturating_duration_since(now));
        self.next_frame = self.next_frame.max(now) + Duration::from_secs_f64(1.0 / RATE);
    }

    /// One update, as a host would make it. Gives the time of the update, and of the uploads.
    fn update(&mut self, viewers: &[Viewer]) -> Outcome<[Duration; 2]> {
        let start = Instant::now();
        self.events.extend(self.streamer.update(viewers));
        let update = start.elapsed();
        if let Some(gl) = &mut self.gl {
            self.events.iter().try_for_each(|event| gl.renderer.apply(event))?;
        }
        let upload = start.elapsed() - update;
        for event in self.events.drain(..) {
            self.audit.record(&event);
            if let Event::Failed { error, .. } = event
                && !error.to_string().ends_with(STAGED)
            {
                return Err(error.into());
            }
        }
        Ok([update, upload])
    }

    fn frame(&mut self, watchers: &[Watcher], is_timed: bool) -> Outcome {
        if !is_timed {
            self.pace();
        }
        let (viewers, time) = (viewers(watchers), Instant::now());
        let [update, upload] = self.update(&viewers)?;

        let edit_waits: Vec<_> =
            std::iter::from_fn(|| self.edits.next_shown(&self.audit)).collect();
        let (world, audit, mut waits) = (&self.source.world, &self.audit, edit_waits.clone());
        let detail = self.streamer.morph_scale().into();
        let is_waiting =
            self.latency.observe(&Moment { world, audit, watchers, detail, time }, &mut waits);
        let picture = audit.inspect(world, watchers);

        let (arrival, report) = (&mut self.arrival, &mut self.report);
        report.frames_with_holes += u64::from(picture.has_hole && arrival.is_covered);
        report.frames_with_overlaps += u64::from(picture.has_overlap);
        report.peak_bytes = report.peak_bytes.max(audit.bytes);
        if !arrival.is_covered && !picture.has_hole {
            arrival.is_covered = true;
            report.frames_to_cover.push(arrival.frames);
        }
        if !arrival.is_detailed && !is_waiting {
            arrival.is_detailed = true;
            report.frames_to_detail.push(arrival.frames);
        }
        if !arrival.is_detailed && arrival.frames > PATIENCE {
            return Err(Failure::failed(format_args!(
                "the view was not complete after {PATIENCE} frames; add workers or raise the budgets"
            )));
        }
        arrival.frames += 1;
        if is_timed {
            report.add_frame(update, self.gl.is_some().then_some(upload), &waits);
            edit_waits.into_iter().for_each(|wait| report.edit_latency.add(wait));
        }
        Ok(())
    }

    /// Takes the last figures, and sees that every `Load` gets its `Unload`.
    fn finish(mut self) -> Outcome<Report> {
        self.edits.waits().for_each(|wait| self.report.edit_latency.add(wait));
        self.report.stats = self.streamer.stats();
        self.report.peak_bytes = self.report.peak_bytes.max(self.report.stats.peak_bytes);
        self.report.detail = self.streamer.morph_scale();
        self.report.in_reserve = self.audit.in_reserve();
        self.report.rebuilds = self.audit.history.is_some().then_some(self.audit.rebuilds);
        self.report.resident_bytes[1] = resident_bytes();
        for _ in 0..=self.audit.loaded() {
            self.update(&[])?;
        }
        self.report.disorders = self.audit.disorders + self.audit.loaded() as u64;
        Ok(self.report)
    }
}

/// The size of the process in memory, on systems that tell.
fn resident_bytes() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let size = status.lines().find_map(|line| line.strip_prefix("VmRSS:"))?;
    Some(size.trim().strip_suffix(" kB")?.parse::<u64>().ok()? << 10)
}
