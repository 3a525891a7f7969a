use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use yonder::stream::ChunkSource;
use yonder::terrain::Edit;
use yonder::{Event, StreamSettings, Streamer, Terrain, Viewer, World};

use crate::{Host, PATIENCE, at, hills, settings};

const HOME: [f64; 2] = [300.5, 700.5];

#[test]
fn a_steady_update_allocates_nothing_at_rest_or_on_the_move() {
    let mut streamer = Streamer::new(&hills(), settings(2)).unwrap();
    let mut lap = |speed: f64| {
        for step in 0..240 {
            let (sin, cos) = libm::sincos(f64::from(step) / 240.0 * std::f64::consts::TAU);
            let viewers = [Viewer::at([speed * cos, 0.0, speed * sin]).moving([
                -speed * sin,
                0.0,
                speed * cos,
            ])];
            streamer.update(&viewers).for_each(drop);
            // Waiting makes every lap the same, however busy the machine is.
            streamer.settle(&viewers, PATIENCE).unwrap();
        }
        streamer.stats().built
    };
    lap(300.0);
    let mut built = [lap(300.0), 0];
    let counts = allocation_counter::measure(|| built[1] = lap(300.0));
    assert!(built[1] > built[0] + 200);
    assert_eq!(counts.count_total, 0);
    lap(0.0);
    assert_eq!(allocation_counter::measure(|| _ = lap(0.0)).count_total, 0);
}

#[test]
fn buffers_are_recycled() {
    let world = World::builder().terrain(Terrain::hills().without_scatter()).build().unwrap();
    // With no workers, the builds' own allocations are counted too.
    let mut streamer = Streamer::new(&world, settings(0)).unwrap();
    let mut jump = |x: f64| {
        streamer.settle(&at([x, 0.0]), PATIENCE).unwrap();
        streamer.update(&at([x, 0.0])).filter(|event| matches!(event, Event::Load(_))).count()
    };
    for x in [0.0, 65_536.0, 0.0] {
        jump(x);
    }
    let counts = allocation_counter::measure(|| assert!(jump(-65_536.0) > 100));
    assert_eq!(counts.count_total, 0);
}

#[test]
fn budgets_bound_each_update_and_always_allow_progress() {
    let mut tight = settings(0);
    (tight.load_budget, tight.unload_budget, tight.build_budget) = (0, 0, Duration::ZERO);
    let (mut streamer, mut host) = (Streamer::new(&hills(), tight).unwrap(), Host::default());
    for update in 1..=20 {
        host.apply(streamer.update(&at(HOME)));
        assert_eq!((host.loaded.len(), streamer.stats().built), (update, update as u64));
    }
    for left in (0..20).rev() {
        host.apply(streamer.update(&[]));
        assert_eq!((host.loaded.len(), host.shown.len()), (left, 0));
    }
}

#[test]
fn progress_rises_to_one_and_the_nearest_is_ready_first() {
    let mut slow = settings(0);
    slow.build_budget = Duration::ZERO;
    let (mut streamer, point) = (Streamer::new(&hills(), slow).unwrap(), [HOME[0], 0.0, HOME[1]]);
    let (mut host, mut last, mut when_near_was_ready) = (Host::default(), 0.0, None);
    assert_eq!(streamer.progress(point, 500.0), 0.0);
    while last < 1.0 {
        host.apply(streamer.update(&at(HOME)));
        let progress = streamer.progress(point, 500.0);
        assert!(progress >= last);
        last = progress;
        if when_near_was_ready.is_none() && streamer.is_ready(point, 1.0) {
            assert!(host.level_at(HOME).unwrap() <= 4);
            when_near_was_ready = Some(progress);
        }
    }
    assert!(when_near_was_ready.unwrap() < 0.5);
    assert!(!streamer.is_ready([1e6, 0.0, 0.0], 10.0) && !streamer.is_ready([f64::NAN; 3], 10.0));
}

#[test]
fn viewers_share_chunks_and_keep_their_own_ranges() {
    let (mut streamer, mut host) = (Streamer::new(&hills(), settings(2)).unwrap(), Host::default());
    host.settle(&mut streamer, &at(HOME));
    let alone = streamer.stats();
    host.settle(&mut streamer, &[at(HOME)[0]; 5]);
    assert_eq!(streamer.stats().built, alone.built);

    host.settle(&mut streamer, &[at(HOME)[0], at([1e8, 1e8])[0].range(40_000.0)]);
    assert!(
        host.level_at([1e8 + 39_000.0, 1e8 + 0.5]).is_some()
            && host.level_at([39_000.0, 0.5]).is_none()
    );
    streamer.set_view_distance(40_000.0).unwrap();
    streamer.set_detail(0.5).unwrap();
    host.settle(&mut streamer, &at(HOME));
    assert!(
        host.level_at([39_000.0, 0.5]).is_some() && host.level_at([1e8 + 0.5, 1e8 + 0.5]).is_none()
    );
    assert_eq!(streamer.morph_scale(), 0.5);
}

#[test]
fn a_lent_pool_does_the_building() {
    let names = Arc::new(Mutex::new(std::collections::BTreeSet::new()));
    let seen = names.clone();
    let terrain = Terrain::from_fn(move |x, z| {
        if (x, z) == (1024.0, 1024.0) {
            seen.lock().unwrap().insert(std::thread::current().name().unwrap().to_owned());
        }
        0.0
    });
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(2)
        .thread_name(|_| "lent".into())
        .build()
        .unwrap();
    let world = World::builder().terrain(terrain).build().unwrap();
    let mut streamer = Streamer::in_pool(&world, settings(2), Arc::new(pool)).unwrap();
    Host::default().settle(&mut streamer, &at([1000.0; 2]));
    assert_eq!(Vec::from_iter(names.lock().unwrap().clone()), ["lent"]);
}

fn pool_of_one() -> Arc<rayon::ThreadPool> {
    Arc::new(rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap())
}

#[test]
fn settle_works_from_inside_a_lent_pool_of_one_thread() {
    let pool = pool_of_one();
    pool.install(|| {
        let mut streamer = Streamer::in_pool(&hills(), settings(2), pool.clone()).unwrap();
        let mut host = Host::default();
        host.settle(&mut streamer, &at(HOME));
        assert!(host.level_at(HOME).unwrap() <= 4);
    });
}

#[test]
fn a_task_on_a_lent_pool_gives_the_thread_back_long_before_the_queue_is_empty() {
    let builds = Arc::new(AtomicUsize::new(0));
    let counter = builds.clone();
    // Every chunk under the viewer outlasts a task's budget.
    let terrain = Terrain::from_fn(move |x, z| {
        if (x, z) == (0.0, 0.0) {
            counter.fetch_add(1, Ordering::SeqCst);
            std::thread::sleep(Duration::from_millis(2));
        }
        0.0
    });
    let (world, pool) = (World::builder().terrain(terrain).build().unwrap(), pool_of_one());
    let mut streamer = Streamer::in_pool(&world, settings(2), pool.clone()).unwrap();
    let (start, mut stolen) = (Instant::now(), 0);
    pool.install(|| {
        while !streamer.is_ready([0.0; 3], 500.0) {
            assert!(start.elapsed() < PATIENCE);
            streamer.update(&at([0.0; 2])).for_each(drop);
            // As a host's thread does while it waits in `join`.
            let before = builds.load(Ordering::SeqCst);
            rayon::yield_now();
            stolen = stolen.max(builds.load(Ordering::SeqCst) - before);
        }
    });
    assert!(stolen == 1 && builds.load(Ordering::SeqCst) >= 40, "{stolen} of {builds:?}");
}

#[test]
fn after_a_lost_context_everything_comes_again() {
    let (mut streamer, mut host) = (Streamer::new(&hills(), settings(2)).unwrap(), Host::default());
    host.settle(&mut streamer, &at(HOME));
    let (keys, ids): (Vec<_>, _) = (host.shown().into_keys().collect(), host.shown.clone());
    streamer.reload_all();
    host.apply(streamer.update(&at(HOME)));
    assert!(host.loaded.is_empty());
    host.settle(&mut streamer, &at(HOME));
    assert!(host.shown().into_keys().eq(keys) && host.shown.is_disjoint(&ids));
}

#[test]
fn events_that_were_not_read_come_in_the_next_update() {
    let (mut streamer, mut host) = (Streamer::new(&hills(), settings(2)).unwrap(), Host::default());
    streamer.settle(&at(HOME), PATIENCE).unwrap();
    host.apply(streamer.update(&at(HOME)).take(3));
    for x in [1e5, 2e5, 300.0, 900.0, 300.0] {
        streamer.settle(&at([x, 0.0]), PATIENCE).unwrap();
        drop(streamer.update(&at([x, 0.0])));
    }
    let most = 2 * streamer.stats().loaded + 3;
    let events = streamer.update(&at([300.0, 0.0]));
    assert!(events.len() <= most);
    host.apply(events);
    assert_eq!(
        (host.loaded.len(), host.shown.len()),
        (streamer.stats().loaded, streamer.stats().shown)
    );
}

#[test]
fn an_edit_swaps_in_one_update_and_rebuilds_only_what_it_touches() {
    let mut slow = settings(2);
    slow.load_budget = 0;
    let (mut world, mut host) = (hills(), Host::default());
    let mut streamer = Streamer::new(&world, slow).unwrap();
    host.settle(&mut streamer, &at(HOME));
    let (before, crater) = (host.shown.clone(), Edit::crater(HOME, 30.0, 5.0));
    world.add_edit(crater).unwrap();
    streamer.set_source(&world);
    host.run(&mut streamer, &at(HOME), |host, _| host.shown != before);

    for (key, chunk) in host.shown() {
        let mut expected = yonder::stream::ChunkData::default();
        world.build(key, &mut expected).unwrap();
        assert!(**chunk == expected, "{key} is stale");
        let is_near = chunk.footprint().distance(HOME) <= 2.0 * crater.radius;
        assert!(is_near || before.contains(&chunk.id()), "{key} was rebuilt");
    }
}

/// In how many of 60 updates a brush of 150 m shows, and the longest run in which it does not.
fn hold_brush(settings: StreamSettings) -> [usize; 2] {
    let (mut world, mut host) = (hills(), Host::default());
    let mut streamer = Streamer::new(&world, settings).unwrap();
    host.settle(&mut streamer, &at(HOME));
    let underfoot = |host: &Host| {
        let mut shown = host.shown.iter().map(|id| &host.loaded[id]);
        let chunk = shown.find(|chunk| chunk.footprint().distance(HOME) == 0.0).unwrap();
        (chunk.key(), chunk.revision())
    };
    let (mut strokes, mut shown, mut changes) = (vec![world.clone()], 0, vec![0]);
    for update in 1..=60 {
        world.add_edit(Edit::raise([HOME[0] + 20.0, HOME[1]], 150.0, 0.1)).unwrap();
        strokes.push(world.clone());
        streamer.set_source(&world);
        host.apply(streamer.update(&at(HOME)));
        let (key, revision) = underfoot(&host);
        let stroke = strokes.iter().rposition(|world| world.plan(key).revision == revision);
        changes.extend((stroke.unwrap() > shown).then_some(update));
        shown = stroke.unwrap();
    }
    assert!(streamer.stats().peak_bytes <= settings.memory_budget);
    let ends = changes.iter().skip(1).chain(&[60]);
    [changes.len() - 1, ends.zip(&changes).map(|(end, start)| end - start).max().unwrap()]
}

#[test]
fn a_held_brush_shows_as_often_as_it_can_be_built_and_never_starves() {
    let mut ample = settings(0);
    ample.build_budget = PATIENCE;
    let (mut little_memory, mut little_load, mut little_time) = (ample, ample, ample);
    little_memory.memory_budget = 6 << 20;
    little_load.load_budget = 1 << 20;
    (little_time.build_budget, little_time.detail) = (Duration::ZERO, 0.1);
    assert_eq!([ample, little_memory].map(hold_brush), [[59, 2]; 2]);
    // A stroke is about 4 MiB, or at the least detail about 20 chunks, one in each update.
    let [load, time] = [little_load, little_time].map(hold_brush);
    assert!(load[0] >= 12 && load[1] <= 6 && time[0] >= 1, "{load:?}, {time:?}");
}

#[test]
fn bad_settings_are_refused_by_name() {
    let cases: [(fn(&mut StreamSettings), _); 5] = [
        (|settings| settings.view_distance = f64::NAN, "view_distance"),
        (|settings| settings.detail = 0.0, "detail"),
        (|settings| settings.look_ahead = -1.0, "look_ahead"),
        (|settings| settings.workers = usize::MAX, "workers"),
        (|settings| settings.memory_budget = 0, "memory_budget"),
    ];
    let mut running = Streamer::new(&hills(), settings(0)).unwrap();
    for (spoil, name) in cases {
        let mut spoilt = settings(0);
        spoil(&mut spoilt);
        assert_eq!(Streamer::new(&hills(), spoilt).unwrap_err().setting(), Some(name));
        assert_eq!(running.set_settings(spoilt).unwrap_err().setting(), Some(name));
    }
}
