//! The stopwatch. The two sides take turns, and each keeps its best round, so that whatever else
//! the machine does counts against neither.

use std::hint::black_box;
use std::time::{Duration, Instant};

const LEAST_ROUNDS: u32 = 7;
const LEAST_TIME: Duration = Duration::from_millis(1500);

pub struct Race {
    names: Vec<String>,
    /// The name, the peer, and the nanoseconds per item of ours and of the peer.
    pub results: Vec<(String, String, [f64; 2])>,
}

impl Race {
    pub fn new(names: Vec<String>) -> Self {
        Self { names, results: Vec::new() }
    }

    /// Whether anything whose name starts with `group` is to be run.
    pub fn wants(&self, group: &str) -> bool {
        let matches = |name: &String| group.starts_with(name) || name.starts_with(group);
        self.names.is_empty() || self.names.iter().any(matches)
    }

    /// Times one round of each closure after the other, where a round does `items` items.
    pub fn run<A, B>(
        &mut self,
        name: &str,
        peer: &str,
        items: usize,
        mut ours: impl FnMut() -> A,
        mut theirs: impl FnMut() -> B,
    ) {
        if !self.wants(name) {
            return;
        }
        let (start, mut rounds, mut best) = (Instant::now(), 0, [Duration::MAX; 2]);
        while rounds < LEAST_ROUNDS || start.elapsed() < LEAST_TIME {
            best = [best[0].min(time(&mut ours)), best[1].min(time(&mut theirs))];
            rounds += 1;
        }
        let per_item = best.map(|round| round.as_secs_f64() * 1e9 / items as f64);
        self.results.push((name.to_owned(), peer.to_owned(), per_item));
    }

    /// Adds a row for the median and one for the 99th percentile.
    pub fn record(&mut self, name: &str, peer: &str, sides: [Quantiles; 2]) {
        self.results.push((format!("{name}_median"), peer.into(), sides.map(|side| side.median)));
        self.results.push((format!("{name}_p99"), peer.into(), sides.map(|side| side.p99)));
    }
}

/// Of the nanoseconds that items take.
#[derive(Clone, Copy)]
pub struct Quantiles {
    pub median: f64,
    pub p99: f64,
    pub worst: f64,
}

/// Times each of `items` on its own, in order. Each keeps its best round, less what reading the
/// clock takes.
pub fn time_each<A, B>(
    items: usize,
    mut ours: impl FnMut(usize) -> A,
    mut theirs: impl FnMut(usize) -> B,
) -> [Quantiles; 2] {
    fn round<T>(best: &mut [Duration], item: &mut impl FnMut(usize) -> T) {
        for (at, best) in best.iter_mut().enumerate() {
            *best = time(&mut || item(black_box(at))).min(*best);
        }
    }
    let mut best = [(); 3].map(|()| vec![Duration::MAX; items]);
    let (start, mut rounds) = (Instant::now(), 0);
    while rounds < LEAST_ROUNDS || start.elapsed() < LEAST_TIME / 5 {
        round(&mut best[0], &mut ours);
        round(&mut best[1], &mut theirs);
        round(&mut best[2], &mut |_| ());
        rounds += 1;
    }
    best.iter_mut().for_each(|times| times.sort());
    [0, 1].map(|side| {
        let nanoseconds = |at: usize| (best[side][at] - best[2][0]).as_secs_f64() * 1e9;
        let [median, p99, worst] = [items / 2, items * 99 / 100, items - 1].map(nanoseconds);
        Quantiles { median, p99, worst }
    })
}

fn time<T>(round: &mut impl FnMut() -> T) -> Duration {
    let start = Instant::now();
    let result = black_box(round());
    let elapsed = start.elapsed();
    drop(result);
    elapsed
}

/// The same numbers from 0 to 1 in every run.
pub fn random() -> impl FnMut() -> f64 {
    let mut generator = fastrand::Rng::with_seed(1);
    move || generator.f64()
}
