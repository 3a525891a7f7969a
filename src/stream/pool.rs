//! The workers: a rayon pool of the streamer's own, whose threads serve the queue until it closes.
//!
//! With a lent pool they only hand it short tasks, and sleep while those run. A task that comes from
//! outside a rayon pool queues behind the host's own, where one that a task spawned would go first.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::JoinHandle;
use std::time::Duration;

use rayon::{ThreadPool, ThreadPoolBuilder};

use super::ChunkSource;
use super::planner::Planner;
use super::queue::{Dispatcher, JobQueue, Scratch};
use crate::error::{Error, ErrorKind, Result};

/// How long `drop` waits for running builds. A slower one ends its thread by itself.
const SHUTDOWN_TIMEOUT: Duration = Duration::from_millis(20);
/// The time after which a task on a lent pool starts no more chunks.
const TASK_BUDGET: Duration = Duration::from_millis(1);

pub(super) struct Pool {
    dispatcher: Dispatcher,
    /// It has one thread more than there are workers, for when they are all stuck, and for the
    /// tasks that a build itself gives to rayon.
    own: Option<ThreadPool>,
    threads: Vec<JoinHandle<()>>,
    lent: Option<Arc<ThreadPool>>,
    is_relieved: Arc<AtomicBool>,
    scratch: Scratch,
}

/// Builds until no job is left.
fn drain(queue: &JobQueue, lent: Option<&ThreadPool>, scratch: &mut Scratch) {
    match lent {
        Some(lent) => while lent.install(|| queue.build(scratch, TASK_BUDGET)) {},
        None => _ = queue.build(scratch, Duration::MAX),
    }
}

impl Pool {
    pub fn new(
        source: Arc<dyn ChunkSource>,
        workers: usize,
        lent: Option<Arc<ThreadPool>>,
    ) -> Result<Self> {
        let (own, threads, is_relieved, scratch) = Default::default();
        let dispatcher = Dispatcher::new(source, workers);
        let mut pool = Self { dispatcher, own, threads, lent, is_relieved, scratch };
        if workers > 0 {
            pool.start(workers)?;
        }
        Ok(pool)
    }

    fn start(&mut self, workers: usize) -> Result<()> {
        let builder = ThreadPoolBuilder::new().num_threads(workers + 1).spawn_handler(|thread| {
            let builder = std::thread::Builder::new().name("yonder-worker".into());
            self.threads.push(builder.spawn(|| thread.run())?);
            Ok(())
        });
        let own = builder.build().map_err(|cause| {
            Error::new(ErrorKind::System, format!("cannot start a worker thread: {cause}"))
        })?;
        let (queue, lent) = (self.dispatcher.queue.clone(), self.lent.clone());
        own.spawn_broadcast(move |thread| {
            let mut scratch = Scratch::default();
            while thread.index() < workers && queue.wait_for_job() {
                drain(&queue, lent.as_deref(), &mut scratch);
            }
        });
        self.own = Some(own);
        Ok(())
    }

    /// Passes the finished jobs to the planner, and says whether there were any.
    pub fn collect(&mut self, planner: &mut Planner) -> bool {
        self.dispatcher.collect(planner)
    }

    pub fn dispatch(&mut self, planner: &mut Planner) {
        self.dispatcher.dispatch(planner);
    }

    pub fn is_lent_thread(&self) -> bool {
        self.lent.as_ref().is_some_and(|lent| lent.current_thread_index().is_some())
    }

    /// Builds on this thread: one job, and more until `budget` is spent.
    pub fn build_here(&mut self, budget: Duration) {
        self.dispatcher.queue.build(&mut self.scratch, budget);
    }

    /// Gets the queue moving when no job has finished for a while.
    pub fn relieve(&self) {
        let Some(own) = &self.own else { return };
        if !self.is_relieved.swap(true, Ordering::Relaxed) {
            let (queue, lent) = (self.dispatcher.queue.clone(), self.lent.clone());
            let is_relieved = self.is_relieved.clone();
            own.spawn(move || {
                drain(&queue, lent.as_deref(), &mut Scratch::default());
                is_relieved.store(false, Ordering::Relaxed);
            });
        }
    }

    /// Waits for the jobs, or for `patience`.
    pub fn wait(&self, patience: Duration, can_build: bool) {
        self.dispatcher.wait(patience, can_build);
    }
}

impl Drop for Pool {
    fn drop(&mut self) {
        let is_quiet = self.dispatcher.close(SHUTDOWN_TIMEOUT);
        self.own = None;
        // A thread may be waiting for its turn in a lent pool, even behind this one.
        if is_quiet && self.lent.is_none() {
            // A worker catches every panic of a build, so joining cannot fail.
            self.threads.drain(..).for_each(|thread| _ = thread.join());
        }
    }
}
