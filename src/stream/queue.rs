//! The jobs that the game thread shares with the workers, and the channel of their results.
//!
//! The lock is held only to move jobs in and out: never during a build, while jobs are ranked, or
//! to collect results. Waking a worker is a system call, after which the worker may even take the
//! game thread's core. So while jobs keep coming, one idle worker polls the queue, and the game
//! thread wakes it only for a chunk that is needed now. That one wakes the next.

use std::collections::BinaryHeap;
use std::sync::Arc;
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, Sender};
use parking_lot::{Condvar, Mutex, MutexGuard};

use super::planner::{Built, Job, Planner};
use super::spares::Spares;
use super::viewer::Gaze;
use super::{ChunkKey, ChunkSource};
use crate::error::Result;

/// The most results that wait for an update. No job starts unless its result will fit.
const MAX_RESULTS: usize = 2048;
/// How often the polling worker looks, and how many times in vain before it sleeps.
const POLL_INTERVAL: Duration = Duration::from_millis(3);
const MAX_POLLS: u32 = 700;

type Outcome = (Job, Result<Built>);

struct State {
    source: Arc<dyn ChunkSource>,
    jobs: BinaryHeap<Job>,
    /// The viewers to prefetch for, and a number that changes with them.
    gazes: Vec<Gaze>,
    gazes_version: u64,
    /// The bytes that may still be prefetched.
    allowance: usize,
    /// The prefetches that are being built.
    prefetching: Vec<Job>,
    building: usize,
    is_polled: bool,
    is_closed: bool,
}

/// The workers' end.
pub(super) struct JobQueue {
    state: Mutex<State>,
    results: Sender<Outcome>,
    spares: Arc<Spares>,
    has_jobs: Condvar,
    is_idle: Condvar,
}

/// What a thread keeps from one job to the next.
#[derive(Default)]
pub(super) struct Scratch {
    gazes: Vec<Gaze>,
    gazes_version: u64,
    keys: Vec<ChunkKey>,
    children: Vec<Job>,
}

impl JobQueue {
    fn has_job(&self, state: &State) -> bool {
        !state.jobs.is_empty()
            && !state.is_closed
            && self.results.len() + state.building < MAX_RESULTS
    }

    /// Waits for a job, and says whether there is one; there is none once the queue is closed.
    pub fn wait_for_job(&self) -> bool {
        let (mut state, mut polls) = (self.state.lock(), 0);
        while !state.is_closed && !self.has_job(&state) {
            if state.is_polled || polls == MAX_POLLS {
                self.has_jobs.wait(&mut state);
            } else {
                (state.is_polled, polls) = (true, polls + 1);
                self.has_jobs.wait_for(&mut state, POLL_INTERVAL);
                state.is_polled = false;
            }
        }
        if state.jobs.len() > 1 {
            self.has_jobs.notify_one();
        }
        !state.is_closed
    }

    /// Builds the most urgent job, and more until none is left or `budget` is spent. Says whether
    /// any is left.
    pub fn build(&self, scratch: &mut Scratch, budget: Duration) -> bool {
        let (start, mut state) = (Instant::now(), self.state.lock());
        while self.has_job(&state)
            && let Some(job) = state.jobs.pop()
        {
            self.build_one(job, &mut state, scratch);
            if start.elapsed() >= budget {
                break;
            }
        }
        let has_job = self.has_job(&state);
        if state.building == 0 && !has_job {
            self.is_idle.notify_one();
        }
        has_job
    }

    fn build_one(&self, job: Job, state: &mut MutexGuard<'_, State>, scratch: &mut Scratch) {
        if scratch.gazes_version != state.gazes_version {
            scratch.gazes.clone_from(&state.gazes);
            scratch.gazes_version = state.gazes_version;
        }
        let (source, has_more) = (state.source.clone(), !state.jobs.is_empty());
        let address = Arc::as_ptr(&source);
        state.building += 1;
        state.prefetching.extend(job.is_prefetch().then_some(job));
        let Scratch { gazes, keys, children, .. } = scratch;
        let result = MutexGuard::unlocked(state, || {
            if has_more {
                self.has_jobs.notify_one();
            }
            let built = job.build(&*source, &self.spares)?;
            if job.prefetch(&built, &*source, gazes, keys, children).is_err() {
                children.clear();
            }
            Ok(built)
        });
        state.building -= 1;
        if let Some(index) = state.prefetching.iter().position(|other| *other == job) {
            state.prefetching.swap_remove(index);
        }
        // Sent under the lock, so that whoever takes the children has their parent's result too.
        // It fails only once the streamer has gone.
        _ = self.results.try_send((job, result));
        let is_current = std::ptr::addr_eq(address, Arc::as_ptr(&state.source));
        let bytes: usize = children.iter().map(|child| child.bytes).sum();
        if is_current && bytes <= state.allowance {
            state.allowance -= bytes;
            state.jobs.extend(children.iter().copied());
        }
        children.clear();
        if !is_current {
            // It may be the last copy of a whole world.
            MutexGuard::unlocked(state, || drop(source));
        }
    }
}

/// The game thread's end.
pub(super) struct Dispatcher {
    pub queue: Arc<JobQueue>,
    results: Receiver<Outcome>,
    /// The jobs, and a copy of the prefetches in hand, while they are out for ranking.
    jobs: BinaryHeap<Job>,
    prefetching: Vec<Job>,
    has_results: bool,
}

impl Dispatcher {
    pub fn new(source: Arc<dyn ChunkSource>, workers: usize) -> Self {
        let (sender, results) = crossbeam_channel::bounded(MAX_RESULTS);
        // Sized in advance, since how full they get depends on the timing of threads.
        let (jobs, prefetching) =
            (|| BinaryHeap::with_capacity(MAX_RESULTS), || Vec::with_capacity(workers + 2));
        let state = Mutex::new(State {
            source,
            jobs: jobs(),
            gazes: Vec::new(),
            gazes_version: 0,
            allowance: 0,
            prefetching: prefetching(),
            building: 0,
            is_polled: false,
            is_closed: false,
        });
        let (spares, has_jobs, is_idle) = Default::default();
        let queue = Arc::new(JobQueue { state, results: sender, spares, has_jobs, is_idle });
        Self { queue, results, jobs: jobs(), prefetching: prefetching(), has_results: false }
    }

    /// Passes the finished jobs to the planner, and says whether there were any since the last call.
    pub fn collect(&mut self, planner: &mut Planner) -> bool {
        self.receive(self.results.len(), planner);
        std::mem::take(&mut self.has_results)
    }

    fn receive(&mut self, count: usize, planner: &mut Planner) {
        for (job, result) in self.results.try_iter().take(count) {
            planner.finish(&job, result);
            self.has_results = true;
        }
    }

    /// Has the planner bring the jobs up to date, and sets the workers going.
    pub fn dispatch(&mut self, planner: &mut Planner) {
        let mut state = self.queue.state.lock();
        // The old source is dropped outside the lock.
        let _old = std::mem::replace(&mut state.source, planner.source.clone());
        std::mem::swap(&mut state.jobs, &mut self.jobs);
        self.prefetching.clone_from(&state.prefetching);
        let finished = self.results.len();
        drop(state);

        self.receive(finished, planner);
        let mut jobs = std::mem::take(&mut self.jobs).into_vec();
        let allowance = planner.order(&mut jobs, &self.prefetching);
        self.jobs = jobs.into();
        planner.count_bytes(|room| self.queue.spares.set_room(room));

        let mut state = self.queue.state.lock();
        // Workers may have prefetched in the meantime.
        let bytes = state.jobs.iter().map(|job| job.bytes).sum();
        self.jobs.extend(state.jobs.drain().filter(|_| bytes <= allowance));
        state.allowance = allowance.saturating_sub(bytes);
        std::mem::swap(&mut state.jobs, &mut self.jobs);
        if !state.jobs.is_empty() || state.building > 0 {
            state.gazes.clone_from(&planner.gazes);
            state.gazes_version += 1;
        }
        let must_wake = state.jobs.peek().is_some_and(|job| job.is_urgent() || !state.is_polled);
        drop(state);
        if must_wake {
            self.queue.has_jobs.notify_one();
        }
    }

    /// Waits until there is no job to do and none in hand, or for `patience`. A thread that
    /// `can_build` waits only while there is none to do.
    pub fn wait(&self, patience: Duration, can_build: bool) {
        let (queue, mut state) = (&self.queue, self.queue.state.lock());
        if can_build && queue.has_job(&state) {
            return;
        }
        queue.has_jobs.notify_one();
        let is_busy = |state: &mut State| state.building > 0 || !can_build && queue.has_job(state);
        queue.is_idle.wait_while_for(&mut state, is_busy, patience);
    }

    /// Ends the workers, and says whether all builds ended within `patience`.
    pub fn close(&self, patience: Duration) -> bool {
        let mut state = self.queue.state.lock();
        state.is_closed = true;
        self.queue.has_jobs.notify_all();
        self.queue.is_idle.wait_while_for(&mut state, |state| state.building > 0, patience);
        let is_quiet = state.building == 0;
        drop(state);
        self.queue.spares.set_room(0);
        is_quiet
    }
}
