//! Drives the planner with no threads, and judges it from its events alone.

mod host;

use std::sync::Arc;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::{Built, Job, Planner};
use crate::error::{Error, ErrorKind, Result};
use crate::noise::{hash, unit};
use crate::stream::spares::Spares;
use crate::stream::{ChunkKey, ChunkSource, StreamSettings, Viewer};
use host::{BYTES, Host, Squares};

/// A planner, with workers that finish jobs in whatever order they are told to.
struct Rig {
    planner: Planner,
    host: Host,
    source: Squares,
    queue: Vec<Job>,
    running: Vec<(Job, Arc<dyn ChunkSource>)>,
    finished: Vec<(Job, Result<Built>)>,
    /// The keys of all jobs so far, as they began.
    begun: Vec<ChunkKey>,
    /// The share of builds that fail, roots apart.
    failing: f64,
    draws: i64,
}

impl Rig {
    fn new(settings: StreamSettings, source: Squares) -> Self {
        let (planner, host) =
            (Planner::new(Arc::new(source.clone()), settings), Host::new(&source));
        let (queue, running, finished, begun) = Default::default();
        Self { planner, host, source, queue, running, finished, begun, failing: 0.0, draws: 0 }
    }

    fn random(&mut self) -> f64 {
        self.draws += 1;
        unit(hash(1, [self.draws]))
    }

    /// One update, after which the workers do about `pace` of what there is to do.
    fn update(&mut self, viewers: &[Viewer], pace: f64) {
        let settings = self.planner.settings;
        self.planner.look(viewers);
        // The rest arrive while the planner swaps.
        self.collect((self.finished.len() as f64 * pace.sqrt()) as usize);
        self.planner.swap(settings.load_budget, settings.unload_budget);
        self.collect(self.finished.len());
        let running = self.running.iter().map(|(job, _)| *job);
        let prefetching: Vec<_> = running.filter(Job::is_prefetch).collect();
        let mut allowance = self.planner.order(&mut self.queue, &prefetching);
        self.planner.count_bytes(|_| 0);
        self.host.apply(self.planner.events.drain(..), &settings, &self.planner.gazes);
        assert_eq!(self.host.counts(), [self.planner.stats.shown, self.planner.stats.loaded]);
        assert!(self.planner.stats.bytes <= settings.memory_budget);

        loop {
            self.work(pace, &mut allowance);
            if self.queue.is_empty() || self.random() >= pace {
                break;
            }
        }
    }

    fn collect(&mut self, count: usize) {
        self.finished.drain(..count).for_each(|(job, result)| self.planner.finish(&job, result));
    }

    /// Starts `pace` of the queue, and finishes `pace` of what runs.
    fn work(&mut self, pace: f64, allowance: &mut usize) {
        self.queue.sort();
        let waiting = self.queue.len() - (self.queue.len() as f64 * pace).ceil() as usize;
        for job in self.queue.drain(waiting..).rev() {
            self.begun.push(job.key);
            self.running.push((job, self.planner.source.clone()));
        }
        for _ in 0..(self.running.len() as f64 * pace).ceil() as usize {
            let which = (self.random() * self.running.len() as f64) as usize;
            let (job, source) = self.running.swap_remove(which);
            let mut result = job.build(&*source, &Arc::new(Spares::default()));
            if job.key.level < Squares::TOP && self.random() < self.failing {
                result = Err(Error::new(ErrorKind::Source, "bad luck"));
            }
            if let (Ok(built), true) = (&result, Arc::ptr_eq(&source, &self.planner.source)) {
                let (gazes, mut children) = (&self.planner.gazes, Vec::new());
                job.prefetch(built, &*source, gazes, &mut Vec::new(), &mut children).unwrap();
                let bytes = children.iter().map(|child| child.bytes).sum();
                if let Some(left) = allowance.checked_sub(bytes) {
                    *allowance = left;
                    self.queue.extend(children);
                }
            }
            self.finished.push((job, result));
        }
    }

    fn settle(&mut self, viewers: &[Viewer]) {
        for _ in 0..20_000 {
            self.update(viewers, 1.0);
            if self.planner.is_settled() && self.running.is_empty() && self.finished.is_empty() {
                return;
            }
        }
        panic!("never settled: {:?}", self.planner.stats);
    }

    fn edit(&mut self, change: impl FnOnce(&mut Squares)) {
        change(&mut self.source);
        self.host.learn(&self.source);
        self.planner.set_source(Arc::new(self.source.clone()));
    }
}

fn settings() -> StreamSettings {
    StreamSettings { view_distance: 300.0, ..StreamSettings::default() }
}

fn at([x, z]: [f64; 2]) -> Viewer {
    Viewer::at([x, 0.0, z])
}

#[derive(Debug, Clone)]
enum Move {
    Travel { viewer: usize, velocity: [f64; 2], updates: usize },
    Teleport { viewer: usize, to: [f64; 2] },
    Crowd(usize),
    Edit { viewer: usize, deepens: bool },
    Undo,
    Look { view_distance: f64, detail: f64 },
    Pace(f64),
    Reload,
}

fn moves() -> impl Strategy<Value = Move> {
    let pair = |most: f64| [-most..most, -most..most];
    let place = prop_oneof![pair(500.0), pair(1e9)];
    prop_oneof![
        6 => (0..3_usize, pair(2000.0), 1..12_usize)
            .prop_map(|(viewer, velocity, updates)| Move::Travel { viewer, velocity, updates }),
        1 => (0..3_usize, place).prop_map(|(viewer, to)| Move::Teleport { viewer, to }),
        1 => (0..=3_usize).prop_map(Move::Crowd),
        3 => (0..3_usize, any::<bool>()).prop_map(|(viewer, deepens)| Move::Edit { viewer, deepens }),
        1 => Just(Move::Undo),
        1 => (20.0..400.0, 0.5..1.5).prop_map(|(view_distance, detail)| Move::Look { view_distance, detail }),
        1 => (0.05..1.0).prop_map(Move::Pace),
        1 => Just(Move::Reload),
    ]
}

proptest! {
    #![proptest_config(Config { cases: 100, rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..Config::default() })]

    #[test]
    fn the_swap_contract_holds_whatever_happens(
        script in prop::collection::vec(moves(), 1..30),
        loads in prop_oneof![Just(0), 1..60_usize],
        unload_budget in 0..100_usize,
        room in prop_oneof![Just(100_000), 300..700_usize],
        failing in prop_oneof![Just(0.0), 0.0..0.5],
        (understated, is_surveyed) in any::<(bool, bool)>(),
    ) {
        let (load_budget, memory_budget) = (loads * BYTES, room * BYTES);
        let settings = StreamSettings { load_budget, unload_budget, memory_budget, ..settings() };
        let mut rig = Rig::new(settings, Squares { understated, is_surveyed, ..Squares::default() });
        rig.failing = failing;
        let (mut places, mut count, mut pace) = ([[0.0; 2], [90.0, -40.0], [-7000.0, 3.0]], 1, 0.5);
        for step in script {
            match step {
                Move::Travel { viewer, velocity: [east, south], updates } => {
                    for _ in 0..updates {
                        places[viewer] = [places[viewer][0] + east / 60.0, places[viewer][1] + south / 60.0];
                        let mut viewers = places.map(at);
                        viewers[viewer] = viewers[viewer].moving([east / 10.0, 0.0, south / 10.0]);
                        rig.update(&viewers[..count], pace);
                    }
                }
                Move::Teleport { viewer, to } => places[viewer] = to,
                Move::Crowd(viewers) => count = viewers,
                Move::Edit { viewer, deepens } => rig.edit(|source| source.marks.push((places[viewer], deepens))),
                Move::Undo => rig.edit(|source| _ = source.marks.pop()),
                Move::Look { view_distance, detail } => {
                    rig.planner.set_settings(StreamSettings { view_distance, detail, ..settings });
                }
                Move::Pace(share) => pace = share,
                Move::Reload => {
                    rig.planner.reload_all();
                    rig.host.apply_reload(rig.planner.events.drain(..));
                }
            }
            rig.update(&places.map(at)[..count], pace);
        }

        rig.settle(&places.map(at)[..count]);
        rig.host.check_is_newest();
        if failing == 0.0 && room == 100_000 {
            rig.host.check_detail(&rig.planner.gazes, rig.planner.settings.detail);
        }
        rig.settle(&[]);
        prop_assert_eq!(rig.host.counts(), [0, 0]);
        prop_assert_eq!((rig.planner.memory.held, rig.planner.memory.wanted), (0, 0));
    }
}

#[test]
fn roots_are_built_first_and_then_the_nearest() {
    let mut rig = Rig::new(settings(), Squares::default());
    while rig.begun.is_empty() || !rig.planner.is_settled() {
        rig.update(&[at([100.0, 100.0])], 1e-6);
    }
    let order = rig.begun;
    let roots = order.iter().take_while(|key| key.level == Squares::TOP).count();
    assert_eq!(order[0], ChunkKey::new(Squares::TOP, 0, 0));
    assert!(order[roots..].iter().all(|key| key.level < Squares::TOP));
    for (index, key) in order.iter().enumerate().skip(roots) {
        assert!(order[..index].contains(&ChunkKey::new(key.level + 1, key.x >> 1, key.z >> 1)));
    }
    let finest: Vec<_> = order.iter().filter(|key| key.level == 1).collect();
    let distance = |key: &ChunkKey| rig.source.plan(*key).footprint.distance([100.0, 100.0]);
    assert!(distance(finest[0]) < 16.0 && distance(finest[finest.len() - 1]) > 32.0);
}

#[test]
fn a_teleport_cancels_the_queue() {
    let mut rig = Rig::new(settings(), Squares::default());
    rig.update(&[at([0.0; 2])], 0.0);
    let queued = rig.queue.len() as u64;
    rig.update(&[at([1e6; 2])], 0.0);
    assert_eq!(rig.planner.stats.cancelled, queued);
    assert!(rig.queue.iter().all(|job| job.key.x > 1000));
}

#[test]
fn pacing_across_a_border_rebuilds_nothing() {
    let mut rig = Rig::new(settings(), Squares::default());
    let mut built = Vec::new();
    for _ in 0..4 {
        for way in [1.0, -1.0] {
            for step in -12..=12 {
                let viewer = at([way * f64::from(step), 5.0]).moving([way * 60.0, 0.0, 0.0]);
                rig.update(&[viewer], 1.0);
            }
        }
        built.push(rig.planner.stats.built);
    }
    assert_eq!(built[1], built[3]);
}

#[test]
fn short_memory_coarsens_then_holds_still_then_grows_back() {
    let viewers = [at([30.0, 70.0])];
    let mut rig = Rig::new(settings(), Squares::default());
    rig.settle(&viewers);
    let wanted = rig.planner.stats.wanted_bytes;

    let mut rig = Rig::new(StreamSettings { memory_budget: wanted / 4, ..settings() }, rig.source);
    rig.settle(&viewers);
    let settled = rig.planner.stats;
    assert!(rig.planner.scale() < 1.0 && settled.bytes > wanted / 8);
    rig.host.check_detail(&rig.planner.gazes, 0.0);
    (0..500).for_each(|_| rig.update(&viewers, 1.0));
    assert_eq!(rig.planner.stats, settled);

    rig.planner.set_settings(settings());
    rig.settle(&viewers);
    rig.host.check_detail(&rig.planner.gazes, 1.0);
}

#[test]
fn an_edit_rebuilds_just_the_chunks_over_it() {
    let viewers = [at([30.0, 70.0])];
    let mut rig = Rig::new(settings(), Squares::default());
    rig.settle(&viewers);
    let before = rig.planner.stats.built;
    rig.edit(|source| source.marks.push(([31.0, 71.0], false)));
    rig.settle(&viewers);
    assert_eq!(rig.planner.stats.built - before, u64::from(Squares::TOP));
    rig.host.check_is_newest();
}

#[test]
fn an_edit_in_every_update_still_lets_detail_arrive() {
    let mut rig = Rig::new(settings(), Squares { is_surveyed: true, ..Squares::default() });
    for step in 0..40 {
        let place = [f64::from(step) * 3.0, 70.0];
        rig.edit(|source| source.marks.push((place, false)));
        rig.update(&[at(place).moving([180.0, 0.0, 0.0])], 1.0);
    }
    rig.host.check_detail(&rig.planner.gazes, 1.0);
    assert!(rig.host.versions_behind() <= 1);
}

#[test]
fn a_still_viewer_costs_no_visit_to_any_chunk() {
    let viewers = [at([30.0, 70.0])];
    let mut rig = Rig::new(settings(), Squares::default());
    rig.settle(&viewers);
    // Were any root looked at, it would be found out of view and hidden.
    let shown = rig.host.counts();
    for root in rig.planner.roots.clone() {
        rig.planner.tree[root].plan.footprint = crate::surface::Rect::around([1e8; 2], 1.0);
    }
    rig.update(&viewers, 1.0);
    assert_eq!(rig.host.counts(), shown);
}

#[test]
fn a_moving_viewer_costs_what_changed_and_not_what_is_loaded() {
    // The decisions and the builds over 1,000 m, and the chunks that are loaded.
    let travel = |view_distance: f64, stride: f64| {
        let mut rig = Rig::new(StreamSettings { view_distance, ..settings() }, Squares::default());
        rig.settle(&[at([0.0, 70.0])]);
        let before = (rig.planner.decisions, rig.planner.stats.built);
        for step in 0..(1000.0 / stride) as u32 {
            rig.update(&[at([f64::from(step) * stride, 70.0])], 1.0);
        }
        let Planner { decisions, stats, .. } = rig.planner;
        [decisions - before.0, (stats.built - before.1) as usize, stats.loaded]
    };
    let [near, slow, far] = [travel(500.0, 4.0), travel(500.0, 0.5), travel(6000.0, 4.0)];
    assert!(far[2] > 6 * near[2] && slow[0] < 2 * near[0], "{near:?} {slow:?} {far:?}");
    for [decisions, built, _] in [near, slow, far] {
        assert!(built > 500 && decisions < 16 * built, "{near:?} {slow:?} {far:?}");
    }
}

#[test]
fn a_teleport_needs_no_update_for_each_level() {
    let mut rig = Rig::new(settings(), Squares { is_surveyed: true, ..Squares::default() });
    (0..2).for_each(|_| rig.update(&[at([30.0, 70.0])], 1.0));
    rig.host.check_detail(&rig.planner.gazes, 1.0);
    assert_eq!(rig.planner.stats.built, rig.planner.stats.loaded as u64);
}
