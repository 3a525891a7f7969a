use yonder::noise::{Fractal, NoiseGrid, simplex};
use yonder::terrain::Layer;
use yonder::{ErrorKind, Terrain, World};

use crate::{height, random, world_of};

fn check_simplex<const N: usize>() {
    let (mut random, mut peak) = (random(), 0.0_f64);
    for _ in 0..40 {
        // Many short steps along a line cross every kind of border between simplices.
        let (mut point, way) =
            ([(); N].map(|()| 1000.0 * random()), [(); N].map(|()| 1e-3 * random()));
        let mut last = simplex(5, point).unwrap();
        for _ in 0..3000 {
            point = std::array::from_fn(|axis| point[axis] + way[axis]);
            let next = simplex(5, point).unwrap();
            let rises =
                (0..N).map(|axis| way[axis] * (last.gradient[axis] + next.gradient[axis]) / 2.0);
            assert!(
                (next.value - last.value - rises.sum::<f64>()).abs() < 2e-6,
                "{N}D at {point:?}"
            );
            (peak, last) = (peak.max(next.value.abs()), next);
        }
    }
    assert!((0.5..=1.0).contains(&peak), "{N}D peaks at {peak}");
}

#[test]
fn simplex_is_continuous_in_range_and_has_its_gradient_from_1d_to_6d() {
    check_simplex::<1>();
    check_simplex::<2>();
    check_simplex::<3>();
    check_simplex::<4>();
    check_simplex::<5>();
    check_simplex::<6>();
}

fn patch(seed: u64, corner: [f64; 2]) -> Vec<f64> {
    let mut grid = NoiseGrid::default();
    Fractal::new(seed, 1.0, 1).unwrap().fill(corner, 0.61, [128; 2], &mut grid).unwrap();
    grid.values.into_iter().map(f64::from).collect()
}

fn mean_product(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>() / a.len() as f64
}

#[test]
fn the_kernel_neither_repeats_nor_fades_far_out_and_every_seed_bit_counts() {
    let home = patch(0, [0.0; 2]);
    let variance = mean_product(&home, &home);
    let powers = (7..30).map(|power| f64::from(1 << power));
    let places = powers
        .chain([209.0, 289.0, 1e9, -1e9])
        .flat_map(|far| [[far, 0.0], [0.0, far], [far, far]]);
    let others =
        places.map(|place| patch(0, place)).chain((0..64).map(|bit| patch(1 << bit, [0.0; 2])));
    for other in others {
        assert!((mean_product(&other, &other) / variance - 1.0).abs() < 0.1);
        assert!((mean_product(&home, &other) / variance).abs() < 0.06);
        assert!(other.iter().all(|value| value.abs() <= 1.0));
    }
}

#[test]
fn the_gradient_is_as_exact_at_a_billion_metres_as_at_the_origin() {
    let (noise, mut random) = (Fractal::new(3, 2.0, 3).unwrap(), random());
    for far in [0.0, 1e9, -1e9] {
        for _ in 0..2000 {
            let (x, z, step) = (far + 50.0 * random(), far + 50.0 * random(), 1.0 / 512.0);
            let value = |x, z| noise.sample([x, z]).unwrap().value;
            let rises =
                [value(x + step, z) - value(x - step, z), value(x, z + step) - value(x, z - step)];
            for (rise, slope) in rises.into_iter().zip(noise.sample([x, z]).unwrap().gradient) {
                assert!((rise / (2.0 * step) - slope).abs() < 3e-3, "at {x}, {z}");
            }
        }
    }
}

/// The mean distance between crests along a line, and the mean rise to one from the trough before.
fn relief(world: &World, step: f64) -> [f64; 2] {
    let heights: Vec<f64> =
        (0..40_000).map(|index| height(world, f64::from(index) * step, 0.0)).collect();
    let crests =
        heights.windows(3).filter(|three| three[1] > three[0].max(three[2])).count() as f64;
    let climb: f64 = heights.windows(2).map(|two| (two[1] - two[0]).max(0.0)).sum();
    [40_000.0 * step / crests, climb / crests]
}

#[test]
fn a_layer_has_the_wavelength_and_height_that_it_is_given() {
    for layer in [Layer::fractal, Layer::ridged, Layer::billow] {
        let [spacing, rise] =
            relief(&world_of(Terrain::flat(0.0).layer(layer(300.0, 50.0).octaves(1))), 5.0);
        assert!(
            (180.0..400.0).contains(&spacing) && (25.0..70.0).contains(&rise),
            "{spacing}, {rise}"
        );
    }
}

#[test]
fn the_preset_has_hills_every_300_m_and_mountains_every_2_km() {
    let world = world_of(Terrain::hills());
    let [spacing, _] = relief(&world, 10.0);
    assert!((200.0..500.0).contains(&spacing), "{spacing}");
    let mut reliefs: Vec<f64> = (0..200)
        .map(|square| {
            let grid = yonder::Rect::around([f64::from(square) * 5000.0, 0.0], 1000.0);
            let heights = world.height_grid(grid, 50.0).unwrap().heights;
            let [low, high] =
                [f32::min, f32::max].map(|pick| heights.iter().copied().reduce(pick).unwrap());
            f64::from(high - low)
        })
        .collect();
    reliefs.sort_by(f64::total_cmp);
    assert!(reliefs[20] > 200.0, "{}", reliefs[20]);
}

#[test]
fn a_mask_covers_its_share_of_the_map() {
    let mut random = random();
    for coverage in [0.0, 0.1, 0.3, 0.5, 0.8, 1.0] {
        let layer = Layer::fractal(100.0, 10.0).octaves(1);
        let [whole, masked] = [layer.clone(), layer.mask(500.0, coverage)]
            .map(|layer| world_of(Terrain::flat(0.0).layer(layer)));
        let kept = (0..4000).filter(|_| {
            let (x, z) = (1e6 * random(), 1e6 * random());
            height(&masked, x, z) / height(&whole, x, z) > 0.5
        });
        let share = kept.count() as f64 / 4000.0;
        assert!((share - coverage).abs() < 0.04, "{share} for {coverage}");
    }
}

#[test]
fn any_function_of_the_noise_crate_is_a_terrain() {
    use ::noise::NoiseFn;
    let perlin = ::noise::Perlin::new(4);
    let world = world_of(Terrain::from_noise(perlin, 80.0, 12.0));
    assert_eq!(height(&world, 33.0, -7.0), 12.0 * perlin.get([33.0 / 80.0, -7.0 / 80.0]));
}

#[test]
fn bad_layers_are_refused_by_name() {
    let layer = || Layer::fractal(100.0, 10.0);
    for (layer, setting) in [
        (Layer::fractal(f64::NAN, 1.0), "wavelength"),
        (Layer::ridged(10.0, f64::INFINITY), "height"),
        (layer().octaves(0), "octaves"),
        (layer().octaves(u32::MAX), "octaves"),
        (layer().gain(-1.0), "gain"),
        (layer().mask(100.0, 2.0), "mask.coverage"),
    ] {
        let error = World::builder().terrain(Terrain::flat(0.0).layer(layer)).build().unwrap_err();
        assert_eq!((error.kind(), error.setting()), (ErrorKind::Invalid, Some(setting)));
    }
    assert!(simplex(0, [f64::NAN]).is_err() && simplex(0, [0.0, 1e300]).is_err());
}
