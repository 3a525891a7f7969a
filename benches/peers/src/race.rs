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
