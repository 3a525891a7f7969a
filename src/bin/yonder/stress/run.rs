//! The loop of frames.

use std::time::{Duration, Instant};

use clap::ValueEnum;
use cpu_time::ThreadTime;
use indicatif::{ProgressBar, ProgressStyle};
use yonder::render::{Quality, RenderSettings};
use yonder::{Event, StreamSettings, Streamer, Viewer, World};

use super::accuracy::worst_error;
use super::audit::Audit;
use super::edits::Edits;
use super::latency::{Latency, Moment};
use super::report::{Cost, Report};
use super::scenario::{Scenario, Script};
use super::trouble::{STAGED, Troubled};
use super::watcher::Watcher;
use super::{Args, RATE};
use crate::failure::{Failure, Outcome};
use crate::offscreen::Offscreen;

/// Frames between teleports, unless the view takes longer to complete.
const STAY: u64 = 30;
/// Frames after which a view counts as one that will never be complete.
const PATIENCE: u64 = 1200;
/// The frames of one part of a soak.
const SOAK_PART: std::ops::RangeInclusive<u64> = 20..=600;
/// A soak judges the drawn error in one frame of this many, as that takes longer than the update.
const SOAK_SAMPLING: u64 = 31;

/// The time from a start or a teleport until the view is complete.
#[derive(Default)]
struct Arrival {
    frames: u64,
    is_covered: bool,
    is_detailed_in_view: bool,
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
    /// The timed frames so far.
    bar: ProgressBar,
}

fn settings(args: &Args) -> StreamSettings {
    let bytes = |mebibytes: f64| (mebibytes * f64::from(1 << 20)) as usize;
    let mut settings = StreamSettings::default();
    settings.compact = !args.plain;
    settings.workers = args.workers.map_or(settings.workers, usize::from);
    settings.view_distance = args.view_distance.unwrap_or(settings.view_distance);
    settings.memory_budget = args.memory_budget.map_or(settings.memory_budget, bytes);
    settings.load_budget = args.load_budget.map_or(settings.load_budget, bytes);
    settings.unload_budget = args.unload_budget.unwrap_or(settings.unload_budget);
    settings
}

fn viewers(watchers: &[Watcher], settings: &StreamSettings) -> Vec<Viewer> {
    watchers.iter().map(|watcher| watcher.viewer(settings.compact)).collect()
}

/// The settings with a quarter of the memory that the first view wants.
fn starved(
    world: &World,
    script: &Script,
    mut settings: StreamSettings,
) -> Outcome<StreamSettings> {
    let mut sated = Streamer::new(world, settings)?;
    sated.settle(&viewers(&script.watchers(0)?, &settings), Duration::from_secs(120))?;
    settings.memory_budget = (sated.stats().wanted_bytes / 4).max(1024);
    Ok(settings)
}

pub fn measure(args: &Args) -> Outcome<Report> {
    let ((world, start), scenario, mut settings) =
        (args.world.start()?, args.scenario, settings(args));
    let speed = args.speed.unwrap_or(scenario.speed());
    let mut script = Script::new(&world, start, scenario, speed, settings.view_distance);
    if scenario == Scenario::Starve {
        settings = starved(&world, &script, settings)?;
    }
    let mut looks = RenderSettings::default();
    looks.quality = Quality::Low;
    let source = Troubled::new(world);
    source.set_faulty(scenario == Scenario::Faulty);
    let frames = (args.seconds * RATE).round().max(1.0) as u64;
    let style = ProgressStyle::with_template("{msg} {wide_bar} {pos}/{len} frames");
    let bar = ProgressBar::new(frames).with_style(style.map_err(Failure::failed)?);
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
        bar: bar.with_message(scenario.name()),
    };
    run.audit.history = (scenario == Scenario::Zigzag).then(Default::default);

    // As behind a loading screen, the viewers wait for their first view.
    run.wait_for_detail(&mut script.watchers(0)?)?;
    run.report.start_timing();
    if scenario == Scenario::Soak {
        run.soak(&mut script, frames, args.speed)?;
    } else {
        run.play(&mut script, frames)?;
    }
    run.bar.finish_and_clear();
    run.finish()
}

impl Run {
    fn is_paced(&self) -> bool {
        self.report.scenario != Scenario::Soak
    }

    fn play(&mut self, script: &mut Script, frames: u64) -> Outcome {
        for frame in 0..frames {
            if script.scenario == Scenario::Teleport && (frame == 0 || self.is_time_to_jump(frame))
            {
                script.teleport();
                if self.is_paced() {
                    self.arrival = Arrival::default();
                }
            }
            let mut watchers = script.watchers(frame + 1)?;
            if self.is_paced() {
                self.pace();
            }
            if script.scenario == Scenario::Edit {
                self.edits.make(&mut self.source.world, watchers[0].at, &mut script.random)?;
                self.streamer.set_source(&self.source);
            }
            let cost = self.frame(&mut watchers, self.is_paced())?;
            self.report.add_frame(cost, &self.latency.waits);
            let turn = self.bar.position();
            if self.is_paced() || turn.is_multiple_of(SOAK_SAMPLING) {
                let shown = self.audit.shown_ground();
                let error = worst_error(&self.source.world, shown, &watchers[0], turn as usize)?;
                self.report.add_drawn_error(error);
            }
            if (frame as f64) < script.warm_frames() {
                self.audit.rebuilds = 0;
            }
            if Some(turn) == self.bar.length().map(|all| all / 10) {
                self.report.resident_bytes[0] = resident_bytes();
            }
            self.bar.inc(1);
        }
        Ok(())
    }

    fn is_time_to_jump(&self, frame: u64) -> bool {
        if self.is_paced() {
            self.arrival.is_detailed && self.arrival.frames >= STAY
        } else {
            frame.is_multiple_of(STAY)
        }
    }

    /// Plays one scenario after another. The workers fall behind, and most parts end in mid-stream.
    fn soak(&mut self, script: &mut Script, mut frames_left: u64, speed: Option<f64>) -> Outcome {
        let (world, settings) = (self.source.world.clone(), self.streamer.settings());
        let starved = starved(&world, script, settings)?;
        let (mut scenarios, mut frames) = (Vec::new(), 0);
        while frames_left > 0 {
            if scenarios.is_empty() {
                scenarios.extend(
                    Scenario::value_variants().iter().filter(|one| **one != Scenario::Soak),
                );
                script.random.shuffle(&mut scenarios);
            }
            let scenario = scenarios.swap_remove(0);
            script.change(frames, scenario, speed.unwrap_or(scenario.speed()));
            self.streamer.set_settings(if scenario == Scenario::Starve {
                starved
            } else {
                settings
            })?;
            self.source.set_faulty(scenario == Scenario::Faulty);
            frames = script.random.u64(SOAK_PART).min(frames_left);
            self.play(script, frames)?;
            frames_left -= frames;

            // With no pacing, a faulty part may end before any build has gone wrong.
            if frames_left == 0 || script.random.u8(..4) == 0 || scenario == Scenario::Faulty {
                self.wait_for_detail(&mut script.watchers(frames)?)?;
            }
            self.source.set_faulty(false);
            if scenario == Scenario::Edit {
                (self.source.world, self.edits) = (world.clone(), Edits::default());
                self.streamer.set_source(&self.source);
            }
        }
        Ok(())
    }

    /// Paced frames that are not timed, until the view is complete.
    fn wait_for_detail(&mut self, watchers: &mut [Watcher]) -> Outcome {
        for _ in 0..=PATIENCE {
            self.pace();
            self.frame(watchers, true)?;
            if !self.latency.is_waiting {
                return Ok(());
            }
        }
        Err(out_of_patience())
    }

    /// Sleeps until the next frame is due. A late frame is not made up for.
    fn pace(&mut self) {
        let now = Instant::now();
        std::thread::sleep(self.next_frame.saturating_duration_since(now));
        self.next_frame = self.next_frame.max(now) + Duration::from_secs_f64(1.0 / RATE);
    }

    /// One update, as a host would make it.
    fn update(&mut self, viewers: &[Viewer]) -> Outcome<Cost> {
        let (thread, start) = (ThreadTime::now(), Instant::now());
        self.events.extend(self.streamer.update(viewers));
        let (update, update_cpu, start) = (start.elapsed(), thread.elapsed(), Instant::now());
        if let Some(gl) = &mut self.gl {
            self.events.iter().try_for_each(|event| gl.renderer.apply(event))?;
        }
        let upload = self.gl.is_some().then(|| start.elapsed());
        for event in self.events.drain(..) {
            self.audit.record(&self.source.world, &event);
            if let Event::Failed { error, .. } = event
                && !error.to_string().ends_with(STAGED)
            {
                return Err(error.into());
            }
        }
        Ok(Cost { update, update_cpu, upload })
    }

    /// One update, and the judging of it. Swap latency means nothing unless it `is_paced`.
    fn frame(&mut self, watchers: &mut [Watcher], is_paced: bool) -> Outcome<Cost> {
        let (viewers, time) = (viewers(watchers, &self.streamer.settings()), Instant::now());
        let cost = self.update(&viewers)?;
        for (index, watcher) in watchers.iter_mut().enumerate() {
            watcher.lod = self.streamer.lod(index);
        }

        self.latency.waits.clear();
        while let Some(wait) = self.edits.next_shown(&self.audit) {
            self.latency.waits.push(wait);
            self.report.edit_latency.add(wait);
        }
        let (world, is_soak) = (&self.source.world, !self.is_paced());
        if is_paced {
            self.latency.observe(&Moment { world, audit: &self.audit, watchers, time });
        }
        let picture = self.audit.inspect(world, watchers);

        let (arrival, report) = (&mut self.arrival, &mut self.report);
        // With no pacing, ground that comes into range has no time to be built.
        let is_late = picture.has_hole && arrival.is_covered && !is_soak;
        report.frames_with_holes += u64::from(is_late || picture.has_lost_ground);
        report.frames_with_overlaps += u64::from(picture.has_overlap);
        report.peak_bytes = report.peak_bytes.max(self.audit.bytes);
        for (was_met, is_met, frames) in [
            (&mut arrival.is_covered, !picture.has_hole, &mut report.frames_to_cover),
            (
                &mut arrival.is_detailed_in_view,
                !self.latency.is_waiting_in_view,
                &mut report.frames_to_view,
            ),
            (&mut arrival.is_detailed, !self.latency.is_waiting, &mut report.frames_to_detail),
        ] {
            frames.extend((is_met && !*was_met).then_some(arrival.frames));
            *was_met |= is_met;
        }
        if !arrival.is_detailed && arrival.frames > PATIENCE {
            return Err(out_of_patience());
        }
        arrival.frames += 1;
        Ok(cost)
    }

    /// Takes the last figures, and sees that every `Load` gets its `Unload`.
    fn finish(mut self) -> Outcome<Report> {
        self.edits.waits().for_each(|wait| self.report.edit_latency.add(wait));
        self.report.stats = self.streamer.stats();
        self.report.peak_bytes = self.report.peak_bytes.max(self.report.stats.peak_bytes);
        self.report.detail = self.streamer.lod(0).far_detail() as f32;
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

fn out_of_patience() -> Failure {
    Failure::failed(format_args!(
        "the view was not complete after {PATIENCE} frames; add workers or raise the budgets"
    ))
}

/// The size of the process in memory, on systems that tell.
fn resident_bytes() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let size = status.lines().find_map(|line| line.strip_prefix("VmRSS:"))?;
    Some(size.trim().strip_suffix(" kB")?.parse::<u64>().ok()? << 10)
}
