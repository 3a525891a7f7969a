//! The workers, and the queue that they share with the game thread.
//!
//! The lock is held only to move jobs in and out, never during a build. Waking a worker is a system
//! call, after which the worker may even take the game thread's core. So while jobs keep coming, one
//! idle worker watches the queue, and the game thread wakes it only for a chunk that is needed now.
//! That one wakes the next.

use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use parking_lot::{Condvar, Mutex, MutexGuard};

use super::ChunkSource;
use super::planner::{Built, CULPRIT, Job, Planner};
use super::spares::Spares;
use crate::error::{Error, ErrorKind, Result, catch_panic};

/// How long `drop` waits for running builds. A slower one ends its thread by itself.
const FAREWELL: Duration = Duration::from_millis(20);

/// How often the watching worker looks, and how many times in vain before it sleeps.
const GLANCE: Duration = Duration::from_millis(3);
const GLANCES: u32 = 700;

struct Board {
    source: Arc<dyn ChunkSource>,
    /// The most urgent is last.
    queue: Vec<Job>,
    results: Vec<(Job, Result<Built>)>,
    /// Workers that have been started and have not ended.
    workers: usize,
    building: usize,
    is_watched: bool,
    is_closed: bool,
}

struct Shared {
    board: Mutex<Board>,
    spares: Arc<Spares>,
    has_jobs: Condvar,
    is_idle: Condvar,
}

pub(super) struct Pool {
    shared: Arc<Shared>,
    threads: Vec<JoinHandle<()>>,
    /// A host's pool, and how many of its threads to use at most.
    lent: Option<(Arc<rayon::ThreadPool>, usize)>,
    /// An extra thread, for when every worker is stuck.
    relief: Option<JoinHandle<()>>,
    results: Vec<(Job, Result<Built>)>,
}

impl Shared {
    /// Builds the most urgent job, if there is one.
    fn build_next(&self, board: &mut MutexGuard<'_, Board>) -> bool {
        let Some(job) = board.queue.pop() else { return false };
        let (source, has_more) = (board.source.clone(), !board.queue.is_empty());
        board.building += 1;
        let result = MutexGuard::unlocked(board, move || {
            if has_more {
                self.has_jobs.notify_one();
            }
            let mut parcel = self.spares.take(job.key, job.bytes);
            parcel.data.set_compact(job.is_compact);
            catch_panic(CULPRIT, || source.build(job.key, &mut parcel.data))?;
            parcel.bounds = parcel.data.finish()?;
            Ok(Built::new(parcel))
        });
        board.building -= 1;
        board.results.push((job, result));
        if board.building == 0 && (board.queue.is_empty() || board.is_closed) {
            self.is_idle.notify_one();
        }
        true
    }

    /// A worker that `stays` waits for more jobs; any other ends with the queue.
    fn work(&self, stays: bool) {
        let (mut board, mut glances) = (self.board.lock(), 0);
        while !board.is_closed {
            if self.build_next(&mut board) {
                glances = 0;
            } else if !stays {
                break;
            } else if board.is_watched || glances == GLANCES {
                self.has_jobs.wait(&mut board);
            } else {
                (board.is_watched, glances) = (true, glances + 1);
                self.has_jobs.wait_for(&mut board, GLANCE);
                board.is_watched = false;
            }
        }
        board.workers -= 1;
    }
}

impl Pool {
    pub fn new(
        source: Arc<dyn ChunkSource>,
        workers: usize,
        lent: Option<Arc<rayon::ThreadPool>>,
    ) -> Result<Self> {
        let (queue, results) = Default::default();
        let board = Board {
            source,
            queue,
            results,
            workers: 0,
            building: 0,
            is_watched: false,
            is_closed: false,
        };
        let (spares, has_jobs, is_idle) = Default::default();
        let mut pool = Self {
            shared: Arc::new(Shared { board: Mutex::new(board), spares, has_jobs, is_idle }),
            threads: Vec::new(),
            lent: lent.map(|pool| (pool, workers)),
            relief: None,
            results: Vec::new(),
        };
        while pool.lent.is_none() && pool.threads.len() < workers {
            let thread = pool.spawn(true)?;
            pool.threads.push(thread);
        }
        Ok(pool)
    }

    fn spawn(&self, stays: bool) -> Result<JoinHandle<()>> {
        let (shared, builder) = (self.shared.clone(), std::thread::Builder::new());
        let mut board = self.shared.board.lock();
        let thread = builder.name("yonder-worker".into()).spawn(move || shared.work(stays));
        board.workers += usize::from(thread.is_ok());
        thread.map_err(|cause| {
            Error::new(ErrorKind::System, format!("cannot start a worker thread: {cause}"))
        })
    }

    /// Passes the finished jobs to the planner, and says whether there were any.
    pub fn collect(&mut self, planner: &mut Planner) -> bool {
        let mut board = self.shared.board.lock();
        self.results.append(&mut board.results);
        drop(board);
        let has_any = !self.results.is_empty();
        self.results.drain(..).for_each(|(job, result)| planner.finish(job, result));
        has_any
    }

    /// Has the planner bring the queue up to date, and sets the workers going.
    pub fn dispatch(&mut self, planner: &mut Planner) {
        let mut board = self.shared.board.lock();
        // The old source is dropped outside the lock.
        let _old = std::mem::replace(&mut board.source, planner.source.clone());
        planner.order(&mut board.queue);
        planner.count_bytes(|room| self.shared.spares.set_room(room));
        if self.lent.is_some() {
            return self.start_tasks(board, 0);
        }
        let must_wake = board.queue.last().is_some_and(|job| job.is_urgent() || !board.is_watched);
        drop(board);
        if must_wake {
            self.shared.has_jobs.notify_one();
        }
    }

    /// Gives a lent pool a task for each job, up to its share of threads plus `extra`.
    fn start_tasks(&self, mut board: MutexGuard<'_, Board>, extra: usize) {
        let Some((pool, most)) = &self.lent else { return };
        let tasks = (most + extra).saturating_sub(board.workers).min(board.queue.len());
        board.workers += tasks;
        drop(board);
        for _ in 0..tasks {
            let shared = self.shared.clone();
            pool.spawn(move || shared.work(false));
        }
    }

    /// Builds on this thread: one job, and more until `budget` is spent.
    pub fn build_here(&self, budget: Duration) {
        let (start, mut board) = (Instant::now(), self.shared.board.lock());
        while self.shared.build_next(&mut board) && start.elapsed() < budget {}
    }

    /// Gets the queue moving when no job has finished for a while.
    pub fn relieve(&mut self) {
        if self.lent.is_some() {
            return self.start_tasks(self.shared.board.lock(), 1);
        }
        let has_jobs = !self.shared.board.lock().queue.is_empty();
        if has_jobs && self.relief.as_ref().is_none_or(JoinHandle::is_finished) {
            // If the system refuses, the jobs wait for the workers as before.
            self.relief = self.spawn(false).ok();
        }
    }

    /// Waits until the queue is done, or for `patience`.
    pub fn wait(&self, patience: Duration) {
        self.shared.has_jobs.notify_one();
        let is_busy = |board: &mut Board| board.building > 0 || !board.queue.is_empty();
        self.shared.is_idle.wait_while_for(&mut self.shared.board.lock(), is_busy, patience);
    }
}

impl Drop for Pool {
    fn drop(&mut self) {
        let mut board = self.shared.board.lock();
        board.is_closed = true;
        self.shared.has_jobs.notify_all();
        self.shared.is_idle.wait_while_for(&mut board, |board| board.building > 0, FAREWELL);
        let is_quiet = board.building == 0;
        board.results.clear();
        drop(board);
        self.shared.spares.set_room(0);
        if is_quiet {
            // A worker catches every panic of a build, so joining cannot fail.
            self.threads.drain(..).chain(self.relief.take()).for_each(|thread| _ = thread.join());
        }
    }
}
