use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use yonder::stream::{ChunkData, ChunkKey, ChunkPlan, ChunkSource, Surroundings};
use yonder::surface::Rect;
use yonder::{ErrorKind, Result, Streamer, Terrain, Viewer, World};

use crate::{Host, PATIENCE, at, hills, run_alone, settings};

type Spoil = dyn Fn(ChunkKey, &mut ChunkData) + Send + Sync;

/// Four strips in a row, 10 m wide, each of one triangle that `build` may spoil.
#[derive(Clone)]
struct Strips(Arc<Spoil>);

impl ChunkSource for Strips {
    fn roots(&self, _: &Surroundings, keys: &mut Vec<ChunkKey>) {
        keys.extend((0..4).map(|x| ChunkKey::new(0, x, 0)));
    }

    fn plan(&self, key: ChunkKey) -> ChunkPlan {
        ChunkPlan::new(Rect::around([10.0 * key.x as f64, 0.0], 5.0), 100)
    }

    fn build(&self, key: ChunkKey, data: &mut ChunkData) -> Result<()> {
        let mesh = data.add_mesh();
        mesh.positions.extend([[0.0; 3], [0.0, 0.0, 1.0], [1.0, 0.0, 0.0]]);
        mesh.normals.extend([[0.0, 1.0, 0.0]; 3]);
        mesh.indices.push([0, 1, 2]);
        self.0(key, data);
        Ok(())
    }
}

#[test]
fn a_panic_or_nan_names_its_chunk_and_is_tried_three_times() {
    for workers in [0, 1] {
        let source = Strips(Arc::new(|key, data| match key.x {
            1 => panic!("out of paint"),
            2 => data.meshes_mut()[0].positions[1][1] = f32::NAN,
            _ => {}
        }));
        let mut host = Host::default();
        host.settle(&mut Streamer::new(&source, settings(workers)).unwrap(), &at([0.0; 2]));
        assert!(host.shown().keys().map(|key| key.x).eq([0, 3]));
        for (x, cause) in [(1, "panicked: out of paint"), (2, "NaN")] {
            let key = ChunkKey::new(0, x, 0);
            let messages = host
                .failures
                .iter()
                .filter(|(blamed, _)| *blamed == Some(key))
                .map(|(_, error)| error.to_string());
            assert_eq!(
                messages
                    .filter(|text| text.contains(cause) && text.contains(&key.to_string()))
                    .count(),
                3
            );
        }
    }
}

#[test]
fn the_coarser_chunk_stays_where_a_finer_one_fails() {
    // Only chunks with cells of 4 m or less have a vertex on this spot.
    let spot = |x: f64, z: f64| if (x, z) == (100.0, 100.0) { f64::NAN } else { 0.0 };
    let (world, mut host) =
        (World::builder().terrain(Terrain::from_fn(spot)).build().unwrap(), Host::default());
    host.settle(&mut Streamer::new(&world, settings(2)).unwrap(), &at([99.0; 2]));
    assert_eq!(host.level_at([99.0; 2]), Some(7));
    assert!(host.failures[0].1.to_string().contains("NaN or infinite at x = 100, z = 100"));
}

#[test]
fn ground_is_shown_where_only_the_coarse_chunks_fail() {
    let island = Terrain::from_fn(|x, z| (1e6 - x * x - z * z).sqrt());
    let (world, mut host) = (World::builder().terrain(island).build().unwrap(), Host::default());
    host.settle(&mut Streamer::new(&world, settings(2)).unwrap(), &at([1.0; 2]));
    assert!(host.level_at([1.0; 2]).is_some_and(|level| level <= 4));
}

#[test]
fn a_stuck_job_blocks_neither_the_others_nor_drop() {
    for workers in [1, 2] {
        let (gate, is_stuck) = (Arc::new(Mutex::new(())), Arc::new(AtomicBool::new(false)));
        let (closed, inner_gate, inner_flag) =
            (gate.lock().unwrap(), gate.clone(), is_stuck.clone());
        let source = Strips(Arc::new(move |key, _| {
            if key.x == 0 {
                inner_flag.store(true, Ordering::SeqCst);
                drop(inner_gate.lock());
            }
        }));
        let (mut streamer, mut host) =
            (Streamer::new(&source, settings(workers)).unwrap(), Host::default());
        host.run(&mut streamer, &at([0.0; 2]), |host, _| {
            host.shown.len() == 3 && is_stuck.load(Ordering::SeqCst)
        });
        let error = streamer.settle(&at([0.0; 2]), Duration::from_millis(30)).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::TimedOut);
        // The gate opens only after this, so a `drop` that waited would never return.
        drop(streamer);
        drop(closed);
    }
}

#[test]
fn a_bad_viewer_is_reported_once_and_stays_where_it_was() {
    let (mut streamer, mut host) = (Streamer::new(&hills(), settings(2)).unwrap(), Host::default());
    host.settle(&mut streamer, &at([5.0; 2]));
    let shown = host.shown.clone();
    let good = at([5.0; 2])[0];
    for bad in [
        Viewer::at([f64::NAN; 3]),
        Viewer::at([1e300; 3]),
        good.moving([f64::INFINITY; 3]),
        good.range(-1.0),
    ] {
        (0..3).for_each(|_| host.apply(streamer.update(&[bad])));
        assert_eq!(streamer.settle(&[bad], PATIENCE).unwrap_err().kind(), ErrorKind::Invalid);
        host.apply(streamer.update(&[good]));
    }
    let blamed: Vec<_> = host.failures.iter().map(|(_, error)| error.setting().unwrap()).collect();
    assert_eq!((blamed, host.shown), (vec!["position", "position", "velocity", "range"], shown));
}

#[test]
fn a_budget_too_small_for_the_roots_says_so_and_still_holds() {
    let mut tiny = settings(2);
    (tiny.memory_budget, tiny.view_distance) = (100_000, 50_000.0);
    let (mut streamer, mut host) = (Streamer::new(&hills(), tiny).unwrap(), Host::default());
    assert_eq!(
        streamer.settle(&at([5.0; 2]), PATIENCE).unwrap_err().setting(),
        Some("memory_budget")
    );
    host.run(&mut streamer, &at([5.0; 2]), |host, _| host.level_at([5.0; 2]).is_some());
    assert!(host.failures.len() == 1 && streamer.stats().peak_bytes <= 100_000);
}

/// Every chunk is its own child, and `plan` panics at some depth or never.
#[derive(Clone)]
struct Bottomless(Option<i64>);

impl ChunkSource for Bottomless {
    fn roots(&self, _: &Surroundings, keys: &mut Vec<ChunkKey>) {
        keys.push(ChunkKey::default());
    }

    fn children(&self, key: ChunkKey, keys: &mut Vec<ChunkKey>) {
        keys.push(ChunkKey::new(0, key.x + 1, 0));
    }

    fn plan(&self, key: ChunkKey) -> ChunkPlan {
        assert!(Some(key.x) != self.0, "lost the map");
        let mut plan = ChunkPlan::new(Rect::around([0.0; 2], 1.0), 0);
        plan.split_distance = f64::INFINITY;
        plan
    }

    fn build(&self, _: ChunkKey, _: &mut ChunkData) -> Result<()> {
        Ok(())
    }
}

#[test]
fn a_source_whose_planning_fails_or_never_ends_is_cut_off() {
    for (fails_at, deepest, cause) in [(Some(5), 4, "lost the map"), (None, 64, "`levels` is 65")] {
        let mut host = Host::default();
        host.settle(&mut Streamer::new(&Bottomless(fails_at), settings(0)).unwrap(), &at([0.0; 2]));
        assert!(host.shown().keys().map(|key| key.x).eq([deepest]));
        assert!(host.failures.len() == 1 && host.failures[0].1.to_string().contains(cause));
    }
}

#[test]
fn a_thousand_busy_streamers_leak_no_thread() {
    // Threads are counted for the whole process, so no other test may run beside this one.
    if std::env::var_os("YONDER_ALONE").is_none() {
        return run_alone("faults::a_thousand_busy_streamers_leak_no_thread", &[]);
    }
    let threads = || std::fs::read_dir("/proc/self/task").map_or(0, Iterator::count);
    let (before, builds) = (threads(), Arc::new(AtomicUsize::new(0)));
    let counter = builds.clone();
    let source = Strips(Arc::new(move |_, _| {
        counter.fetch_add(1, Ordering::SeqCst);
        std::thread::sleep(Duration::from_micros(300));
    }));
    for _ in 0..1000 {
        let (mut streamer, started) =
            (Streamer::new(&source, settings(2)).unwrap(), builds.load(Ordering::SeqCst));
        streamer.update(&at([0.0; 2])).for_each(drop);
        while builds.load(Ordering::SeqCst) == started {
            std::thread::sleep(Duration::from_micros(50));
        }
    }
    // Each worker holds the source until it ends.
    let start = Instant::now();
    while threads() > before || Arc::strong_count(&source.0) > 1 {
        assert!(start.elapsed() < PATIENCE, "{} threads, from {before}", threads());
        std::thread::sleep(Duration::from_millis(1));
    }
}
