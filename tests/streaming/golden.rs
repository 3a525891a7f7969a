//! A description and a seed give the same bits for ever. A hash here never changes after a release.

use yonder::terrain::{Edit, Layer, Scatter};
use yonder::{Streamer, Terrain, World};

use crate::{Host, at, hills, run_alone, settings};

/// FNV-1a over everything that is shown, and over some contacts.
fn fingerprint(world: &World, place: [f64; 2], workers: usize) -> u64 {
    let mut host = Host::default();
    host.settle(&mut Streamer::new(world, settings(workers)).unwrap(), &at(place));
    let mut state = 0xCBF2_9CE4_8422_2325_u64;
    let mut mix = |words: &[u32]| {
        state = words
            .iter()
            .fold(state, |state, &word| (state ^ u64::from(word)).wrapping_mul(0x100_0000_01B3));
    };
    for chunk in host.shown().values() {
        mix(bytemuck::cast_slice(&chunk.origin));
        for mesh in chunk.meshes() {
            mix(bytemuck::cast_slice(&mesh.positions));
            mix(bytemuck::cast_slice(&mesh.normals));
            mix(bytemuck::cast_slice(&mesh.morphs));
        }
        chunk.props().iter().for_each(|props| mix(bytemuck::cast_slice(&props.instances)));
    }
    for step in 0..50 {
        let (x, z) = (place[0] + 13.0 * f64::from(step), place[1]);
        let point = [x, world.ground(x, z).unwrap().height + 1.5, z];
        let contacts = [world.nearest(point, 2.0), world.ray(point, [1.0, -0.5, 0.3], 500.0)];
        for contact in contacts.into_iter().filter_map(Result::unwrap) {
            mix(bytemuck::cast_slice(&contact.point));
        }
    }
    state
}

#[test]
fn golden_hashes_hold_for_any_number_of_workers() {
    let layers = Terrain::flat(-30.0)
        .layer(Layer::billow(400.0, 30.0).mask(900.0, 0.5))
        .layer(Layer::ridged(1200.0, 150.0).octaves(3).warp(700.0, 60.0))
        .scatter(Scatter::rocks());
    let far = [1e9, -1e9];
    let layered =
        World::builder().seed(u64::MAX).terrain(layers).edit(Edit::crater(far, 30.0, 4.0));
    let layered = layered.build().unwrap();
    for workers in [0, 1, 2, 8] {
        let hashes =
            [fingerprint(&hills(), [300.0, 700.0], workers), fingerprint(&layered, far, workers)];
        assert_eq!(
            hashes,
            [10_766_823_557_243_106_244, 18_103_472_000_057_628_020],
            "{workers} workers"
        );
    }
}

#[test]
fn golden_hashes_hold_at_every_vector_level() {
    for level in ["baseline", "avx2", "avx512", "neon"] {
        run_alone(
            "golden::golden_hashes_hold_for_any_number_of_workers",
            &[("YONDER_SIMD", level)],
        );
    }
}
