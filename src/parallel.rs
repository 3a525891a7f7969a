//! Bulk work on every core, with its results in order, so that the threads change no bit.

use std::sync::LazyLock;

use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

/// Jobs for each thread in a wave of [`in_waves`]: enough to even out their sizes.
const WAVE: usize = 8;

/// Not rayon's global pool, which a host may still want to configure. `None` on one core, and where
/// threads cannot start.
static POOL: LazyLock<Option<ThreadPool>> = LazyLock::new(|| {
    let pool = ThreadPoolBuilder::new().thread_name(|number| format!("yonder-bulk-{number}"));
    pool.build().ok().filter(|pool| pool.current_num_threads() > 1)
});

/// The result of each job, in order. It runs on the rayon pool that the caller is in, if there is
/// one. A single job starts no thread, and a panic goes on to the caller.
pub(crate) fn map<J: Send, R: Send>(jobs: Vec<J>, work: impl Fn(J) -> R + Sync) -> Vec<R> {
    let spread = |jobs: Vec<J>| jobs.into_par_iter().map(&work).collect();
    if jobs.len() > 1 {
        if rayon::current_thread_index().is_some() {
            return spread(jobs);
        }
        if let Some(pool) = &*POOL {
            return pool.install(|| spread(jobs));
        }
    }
    jobs.into_iter().map(work).collect()
}

/// The same as [`map`], but a few jobs at a time as the results are read. So few results are held
/// at once, and a reader that stops early spares the rest.
pub(crate) fn in_waves<J: Sync, R: Send>(
    jobs: &[J],
    work: impl Fn(&J) -> R + Sync,
) -> impl Iterator<Item = R> {
    static CORES: LazyLock<usize> =
        LazyLock::new(|| std::thread::available_parallelism().map_or(1, usize::from));
    jobs.chunks(WAVE * *CORES).flat_map(move |wave| map(wave.iter().collect(), &work))
}
