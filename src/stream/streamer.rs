//! The planner and the workers, joined and given a clock.

use std::fmt;
use std::sync::Arc;
use std::time::{Duration, Instant};

use glam::DVec2;

use super::planner::{CULPRIT, Planner};
use super::pool::Pool;
use super::{ChunkSource, Events, LodScale, StreamSettings, StreamStats, Surroundings, Viewer};
use crate::error::{Error, ErrorKind, Result, catch_panic};

/// With no job finished for this long, the workers count as stuck and get an extra thread.
const STUCK: Duration = Duration::from_millis(250);
/// With no job finished for this long, an edit is shown without the chunks that it still lacks.
const OVERDUE: Duration = Duration::from_secs(2);
/// How often `settle` looks up from waiting.
const SETTLE_STEP: Duration = Duration::from_millis(20);

/// Builds chunks around viewers on worker threads, and says what to upload and draw.
///
/// After the events of any one update, each covered point of the ground is shown exactly once.
/// The [crate's first example](crate) is the whole loop.
pub struct Streamer {
    planner: Planner,
    pool: Pool,
    /// When a job last finished, or there was none to wait for.
    last_progress: Instant,
    /// Whether the last update handed over a chunk.
    has_loaded: bool,
}

impl Streamer {
    /// Starts the workers. `source` is a `World`, or a [`ChunkSource`] of your own.
    pub fn new(source: &(impl ChunkSource + Clone), settings: StreamSettings) -> Result<Self> {
        Self::start(Arc::new(source.clone()), settings, None)
    }

    /// Builds on up to [`StreamSettings::workers`] threads of your rayon 1 pool, instead of its own.
    /// Each task ends after a millisecond and the chunk then in hand, and queues behind yours.
    pub fn in_pool(
        source: &(impl ChunkSource + Clone),
        settings: StreamSettings,
        pool: Arc<rayon::ThreadPool>,
    ) -> Result<Self> {
        Self::start(Arc::new(source.clone()), settings, Some(pool))
    }

    fn start(
        source: Arc<dyn ChunkSource>,
        settings: StreamSettings,
        lent: Option<Arc<rayon::ThreadPool>>,
    ) -> Result<Self> {
        let settings = settings.checked()?;
        // A source may prepare itself on first use, which should not cost the first frame. If it
        // fails, it fails again in an update, where that is reported.
        _ = catch_panic(CULPRIT, || {
            let mut keys = Vec::new();
            source.roots(&Surroundings::new([0.0; 2], 1.0, 0.0), &mut keys);
            Ok(keys.first().map(|&key| source.plan(key)))
        });
        Ok(Self {
            pool: Pool::new(source.clone(), settings.workers, lent)?,
            planner: Planner::new(source, settings),
            last_progress: Instant::now(),
            has_loaded: false,
        })
    }

    /// Call once a frame, with up to 4,096 viewers, best in the same order each time. It never
    /// waits for a worker.
    pub fn update(&mut self, viewers: &[Viewer]) -> Events<'_> {
        let StreamSettings { workers, build_budget, load_budget, unload_budget, .. } =
            self.settings();
        self.step(viewers, (workers == 0).then_some(build_budget), load_budget, unload_budget);
        Events(&mut self.planner.events)
    }

    /// `build` is the time to spend building on this thread.
    fn step(&mut self, viewers: &[Viewer], build: Option<Duration>, load: usize, unload: usize) {
        let was_idle = self.planner.stats.pending == 0;
        self.planner.look(viewers);
        if let Some(budget) = build {
            self.pool.dispatch(&mut self.planner);
            self.pool.build_here(budget);
        }
        let has_collected = self.pool.collect(&mut self.planner);

        let waited = self.last_progress.elapsed();
        let is_stalled = !was_idle && !has_collected && !self.has_loaded;
        let is_overdue = is_stalled && waited > OVERDUE && self.planner.is_revising();
        if is_overdue {
            self.planner.commit();
        }
        if !is_stalled || is_overdue {
            self.last_progress += waited;
        } else if waited > STUCK {
            self.pool.relieve();
        }

        self.has_loaded = self.planner.swap(load, unload);
        self.pool.dispatch(&mut self.planner);
    }

    /// Blocks until everything that `viewers` want is built, for a loading screen. The next
    /// [`update`](Self::update) hands it all over, whatever the budgets.
    ///
    /// After `timeout` it gives [`ErrorKind::TimedOut`] and keeps what is done. A chunk that fails
    /// is reported in the events, not here.
    pub fn settle(&mut self, viewers: &[Viewer], timeout: Duration) -> Result<()> {
        viewers.iter().try_for_each(|viewer| viewer.gaze(&self.planner.settings).map(drop))?;
        // A thread of the lent pool may be the only one that could build.
        let builds_here = self.planner.settings.workers == 0 || self.pool.is_lent_thread();
        let start = Instant::now();
        loop {
            let patience = timeout.saturating_sub(start.elapsed()).min(SETTLE_STEP);
            self.step(viewers, builds_here.then_some(patience), usize::MAX, usize::MAX);
            if self.planner.is_settled() {
                return Ok(());
            }
            self.planner.check_memory()?;
            if start.elapsed() >= timeout {
                let pending = self.planner.stats.pending;
                let message = format!("{pending} chunks were still not built after {timeout:?}");
                return Err(Error::new(ErrorKind::TimedOut, message));
            }
            self.pool.wait(patience, builds_here);
        }
    }

    /// From 0 to 1: how much of what the viewers call for within `radius` metres of
    /// `point`, on the map, has been handed over or has failed for good. It is 0 for a point that
    /// no viewer sees.
    pub fn progress(&self, point: impl Into<[f64; 3]>, radius: f64) -> f64 {
        let [x, _, z] = point.into();
        self.planner.progress(DVec2::new(x, z), radius)
    }

    /// The same as [`progress`](Self::progress), for what the viewer at this index in the last
    /// update [faces](Viewer::facing). It is 0 if there is no such viewer.
    pub fn view_progress(&self, viewer: usize) -> f64 {
        self.planner.view_progress(viewer)
    }

    /// Whether [`progress`](Self::progress) is 1.
    pub fn is_ready(&self, point: impl Into<[f64; 3]>, radius: f64) -> bool {
        self.progress(point, radius) == 1.0
    }

    /// Streams an edited world, or another one. Only the chunks that differ are rebuilt, and they
    /// swap in one update. A source of your own marks them with
    /// [`ChunkPlan::revision`](super::ChunkPlan::revision).
    pub fn set_source(&mut self, source: &(impl ChunkSource + Clone)) {
        self.planner.set_source(Arc::new(source.clone()));
    }

    /// For a host that lost its GL context: the next update hides and unloads every chunk, whatever
    /// the budget, and then all are loaded again.
    pub fn reload_all(&mut self) {
        self.planner.reload_all();
    }

    /// The settings in force.
    pub fn settings(&self) -> StreamSettings {
        self.planner.settings
    }

    /// Changes any setting but `workers`, from the next update on.
    pub fn set_settings(&mut self, settings: StreamSettings) -> Result<()> {
        if settings.workers != self.settings().workers {
            return Err(Error::invalid("workers", "cannot change; make a new streamer"));
        }
        self.planner.set_settings(settings.checked()?);
        Ok(())
    }

    /// Changes [`StreamSettings::view_distance`].
    pub fn set_view_distance(&mut self, view_distance: f64) -> Result<()> {
        self.set_settings(StreamSettings { view_distance, ..self.settings() })
    }

    /// Changes [`StreamSettings::detail`].
    pub fn set_detail(&mut self, detail: f64) -> Result<()> {
        self.set_settings(StreamSettings { detail, ..self.settings() })
    }

    /// The detail in force: the setting, or less while memory is short. A shader multiplies morph
    /// ranges and fade distances by it.
    pub fn morph_scale(&self) -> f32 {
        self.planner.scale() as f32
    }

    /// What takes the place of [`morph_scale`](Self::morph_scale) for the viewer at this index in
    /// the last update. One with a true height, a detail or a priority of its own needs it. For
    /// any other viewer or index, the two agree.
    pub fn lod(&self, viewer: usize) -> LodScale {
        self.planner.lod(viewer)
    }

    /// The figures as of the last update.
    pub fn stats(&self) -> StreamStats {
        self.planner.stats
    }
}

impl fmt::Debug for Streamer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Streamer");
        fields.field("settings", &self.settings()).field("stats", &self.stats());
        fields.finish_non_exhaustive()
    }
}
