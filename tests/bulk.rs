//! Bulk work is spread over threads, which change nothing but its time.

use std::collections::HashSet;
use std::f64::consts::TAU;
use std::time::Duration;

use glam::{DVec2, Vec3};
use parking_lot::{Condvar, Mutex};
use yonder::path::Path;
use yonder::piece::{LaySettings, Piece, Profile, Theme};
use yonder::track::Track;
use yonder::{Rect, Terrain, World};

fn on_threads<T: Send>(count: usize, work: impl FnOnce() -> T + Send) -> T {
    rayon::ThreadPoolBuilder::new().num_threads(count).build().unwrap().install(work)
}

/// The result of `work`, which is the same on one thread, on five, and outside any pool.
fn on_any_threads<T: Send + PartialEq>(work: impl Fn() -> T + Sync) -> T {
    let result = work();
    assert!(on_threads(1, &work) == result && on_threads(5, &work) == result);
    result
}

fn world_of(terrain: Terrain) -> World {
    World::builder().seed(7).terrain(terrain).build().unwrap()
}

#[test]
fn a_height_grid_is_the_ground_on_any_threads() {
    let world = world_of(Terrain::hills());
    let grid = on_any_threads(|| world.height_grid(Rect::around([5.0; 2], 300.0), 2.0).unwrap());
    assert_eq!(grid.heights.len(), 301 * 301);
    for (index, height) in grid.heights.iter().enumerate() {
        let [x, z] = [index % 301, index / 301].map(|steps| 2.0 * steps as f64 - 295.0);
        assert_eq!(*height, world.ground(x, z).unwrap().height as f32, "at {x}, {z}");
    }
    assert!(rayon::ThreadPoolBuilder::new().build_global().is_ok(), "the global pool was taken");
}

#[test]
fn a_height_grid_uses_the_threads_of_the_pool_it_is_called_in() {
    let (seen, arrival) = (Mutex::new(HashSet::new()), Condvar::new());
    // Out there, nobody gets a height until three threads have asked.
    let world = world_of(Terrain::from_fn(move |x, _| {
        let mut seen = seen.lock();
        if x > 1e6 && seen.insert(std::thread::current().id()) {
            arrival.notify_all();
            arrival.wait_while_for(&mut seen, |seen| seen.len() < 3, Duration::from_secs(60));
        }
        seen.len() as f64
    }));
    let grid = on_threads(3, || world.height_grid(Rect::around([2e6, 0.0], 200.0), 1.0)).unwrap();
    assert!(grid.heights.iter().all(|height| *height == 3.0));
}

#[test]
fn a_height_grid_names_its_first_failure_and_survives_a_panic() {
    let area = Rect::new([0.0; 2], [400.0; 2]);
    let broken = world_of(Terrain::from_fn(|_, z| if z > 149.5 { f64::NAN } else { 0.0 }));
    let message = on_any_threads(|| broken.height_grid(area, 1.0).unwrap_err().to_string());
    assert!(message.contains("x = 0, z = 150"), "{message}");
    let panicking = world_of(Terrain::from_fn(|_, z| if z > 300.0 { panic!("no map") } else { z }));
    let message = on_any_threads(|| panicking.height_grid(area, 1.0).unwrap_err().to_string());
    assert!(message.contains("panicked: no map"), "{message}");
}

#[test]
fn the_triangles_of_a_region_are_the_same_in_a_larger_one_on_any_threads() {
    let world =
        World::builder().seed(7).terrain(Terrain::hills()).track(Track::endless()).build().unwrap();
    // Each triangle as its middle, in decimetres. Both areas have one origin.
    let middles = |area| -> HashSet<[i32; 3]> {
        let soup = on_any_threads(|| world.triangles(area).unwrap());
        let corner = |at: u32| Vec3::from(soup.positions[at as usize]);
        let middle = |corners: &[u32; 3]| corners.map(corner).iter().sum::<Vec3>() * (10.0 / 3.0);
        soup.indices.iter().map(|corners| middle(corners).as_ivec3().into()).collect()
    };
    let (whole, strip) = (middles(Rect::around([0.0; 2], 400.0)), [400.0, 60.0]);
    let inner = middles(Rect::new(strip.map(|half| -half), strip));
    assert!(inner.len() > 5000 && inner.is_subset(&whole));
    assert!(whole.iter().all(|middle| middle[2].abs() >= 600 || inner.contains(middle)));
}

#[test]
fn a_long_track_is_one_closed_solid_on_any_threads() {
    const RADIUS: f64 = 4000.0;
    let on_circle = |step| DVec2::from_angle(f64::from(step) * TAU / 720.0) * RADIUS;
    let points = (0..720).map(on_circle).map(|point| [point.x, 0.0, point.y]);
    let path = Path::through(points).closed(true).width(10.0).build().unwrap();
    let settings = LaySettings::default();
    let slab = Profile::closed([[-5.0, -1.0], [-5.0, 0.0], [5.0, 0.0], [5.0, -1.0]]).caps(false);
    let short = Path::through([[0.0; 3], [0.0, 0.0, 1.0]]).width(10.0).build().unwrap();
    let tile = Piece::new(slab.extrude(&short, &settings).unwrap()).unwrap();

    let [mesh] = &on_any_threads(|| tile.lay(&path, &settings).unwrap()).meshes[..] else {
        panic!("one material makes one mesh");
    };
    assert!(mesh.positions.len() > 200_000);
    let cone = |corners: [u32; 3]| {
        let [a, b, c] = corners.map(|at| Vec3::from(mesh.positions[at as usize]).as_dvec3());
        a.dot(b.cross(c)) / 6.0
    };
    let volume: f64 = mesh.indices.triangles().map(cone).sum();
    assert!((volume - 10.0 * TAU * RADIUS).abs() < 5.0, "{volume}");

    let theme = Theme::asphalt();
    on_any_threads(|| theme.lay(&path, &settings).unwrap()).validate().unwrap();
}
