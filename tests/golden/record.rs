//! What a release fixes about a world, as lines of text: hashes where the bits stay, and metres
//! where a millimetre does. Nothing in it depends on which chunks a streamer would show.

use std::path::Path;

use yonder::mesh::Mesh;
use yonder::stream::{ChunkData, ChunkKey, ChunkSource, Surroundings};
use yonder::{Contact, World};

const MILLIMETRE: f64 = 1e-3;
/// The vertices and the indices of a terrain chunk's surface. Skirts follow, and may change.
const SURFACE: [usize; 2] = [33 * 33, 6 * 32 * 32];
const QUERIES: u32 = 24;

/// FNV-1a, which unlike the standard library's hasher will never change.
#[derive(Clone, Copy)]
pub struct Fnv(pub u64);

impl Default for Fnv {
    fn default() -> Self {
        Self(0xCBF2_9CE4_8422_2325)
    }
}

impl Fnv {
    pub fn mix<T: bytemuck::NoUninit>(&mut self, values: &[T]) {
        for &byte in bytemuck::cast_slice::<T, u8>(values) {
            self.0 = (self.0 ^ u64::from(byte)).wrapping_mul(0x100_0000_01B3);
        }
    }

    /// Mixes in every attribute of the first so many vertices, and the first so many indices.
    pub fn mix_mesh(&mut self, mesh: &Mesh, [vertices, indices]: [usize; 2]) {
        fn first<T>(all: &[T], count: usize) -> &[T] {
            &all[..count.min(all.len())]
        }
        self.mix(first(&mesh.positions, vertices));
        self.mix(first(&mesh.normals, vertices));
        self.mix(first(&mesh.uvs, vertices));
        self.mix(first(&mesh.colors, vertices));
        self.mix(first(&mesh.tangents, vertices));
        self.mix(first(&mesh.morphs, vertices));
        mesh.indices.iter().take(indices).for_each(|index| self.mix(&[index]));
    }

    /// Mixes in the whole of a chunk.
    pub fn mix_chunk(&mut self, chunk: &ChunkData) {
        self.mix(&chunk.origin);
        let meshes = chunk.meshes().iter().filter(|mesh| !mesh.indices.is_empty());
        meshes.for_each(|mesh| self.mix_mesh(mesh, [usize::MAX; 2]));
        chunk.props().iter().for_each(|props| self.mix(&props.instances));
    }
}

pub fn built(world: &World, key: ChunkKey) -> ChunkData {
    let mut data = ChunkData::default();
    world.build(key, &mut data).unwrap();
    data
}

/// The `index`th place of a spiral that widens by `growth` with each.
fn spiral([x, z]: [f64; 2], index: u32, growth: f64) -> [f64; 2] {
    let (sin, cos) = libm::sincos(2.4 * f64::from(index));
    let range = libm::pow(growth, index.into());
    [x + range * cos, z + range * sin]
}

fn terrain_key(level: u8, place: [f64; 2]) -> ChunkKey {
    let [x, z] = place.map(|metres| (metres / f64::from(2 << level)).floor() as i64);
    ChunkKey::new(level, x, z)
}

/// The chunks of every level of every structure that are within 10 m of `place`.
fn structure_keys(world: &World, place: [f64; 2]) -> Vec<ChunkKey> {
    let (mut waiting, mut keys) = (Vec::new(), Vec::new());
    world.roots(&Surroundings::new(place, 10.0, 0.0), &mut waiting);
    while let Some(key) = waiting.pop() {
        if key.layer != 0 && world.plan(key).footprint.distance(place) <= 10.0 {
            keys.push(key);
            world.children(key, &mut waiting);
        }
    }
    keys.sort();
    keys.dedup();
    keys
}

/// The lines for a world around `place`, each starting with `name`.
pub fn record(name: &str, world: &World, place: [f64; 2]) -> String {
    let mut lines = String::new();
    let mut hash = |what: &str, fill: &dyn Fn(&mut Fnv)| {
        let mut state = Fnv::default();
        fill(&mut state);
        lines += &format!("{name} {what}: #{:016x}\n", state.0);
    };
    let height = |[x, z]: [f64; 2]| world.ground(x, z).unwrap().height;
    // Earthworks stay to a millimetre only, and meshes near them are held under the deck.
    if world.tracks().count() == 0 && world.terminal().is_none() {
        hash("ground", &|state| {
            (0..200).for_each(|index| state.mix(&[height(spiral(place, index, 1.09))]));
        });
        for level in [0, 3, 6, 9, 13] {
            hash(&format!("terrain level {level}"), &|state| {
                let chunk = built(world, terrain_key(level, place));
                state.mix(&chunk.origin);
                state.mix_mesh(&chunk.meshes()[0], SURFACE);
            });
        }
    }
    hash("scatter", &|state| {
        for index in 0..100 {
            // Any policy has these in a chunk this small.
            let chunk = built(world, terrain_key(2, spiral(place, index, 1.06)));
            let instances = chunk.props().iter().flat_map(|props| &props.instances);
            let mut lasting: Vec<_> = instances.filter(|one| one.fade_distance > 60.0).collect();
            lasting.sort_by(|a, b| a.position[0].total_cmp(&b.position[0]));
            lasting.into_iter().for_each(|&instance| state.mix(&[instance]));
        }
    });
    for key in structure_keys(world, place) {
        hash(&key.to_string(), &|state| state.mix_chunk(&built(world, key)));
    }

    let distance = |found: yonder::Result<Option<Contact>>| found.unwrap().map(|at| at.distance);
    type Query<'a> = &'a dyn Fn([f64; 3]) -> Option<f64>;
    let queries: [(&str, Query); 4] = [
        ("height", &|[x, _, z]| Some(height([x, z]))),
        ("nearest", &|point| distance(world.nearest(point, 15.0))),
        ("ray", &|point| distance(world.ray(point, [1.0, -0.5, 0.3], 500.0))),
        ("sweep", &|point| distance(world.sweep(point, [-0.4, -0.7, 1.0], 0.4, 100.0))),
    ];
    for (what, ask) in queries {
        lines += &format!("{name} {what}:");
        for index in 0..QUERIES {
            let [x, z] = spiral(place, index, 1.23);
            let answer = ask([x, height([x, z]) + 1.5 + f64::from(index % 4) * 3.5, z]);
            lines += &answer.map_or(" none".into(), |metres| format!(" {metres}"));
        }
        lines += "\n";
    }
    lines
}

/// Fails unless `lines` agree with the file at `path`.
///
/// `YONDER_BLESS=1` adds the lines that the file lacks. It changes none: if one no longer holds,
/// neither do the worlds that people saved.
pub fn check(lines: &str, path: &Path) {
    let split = |line| str::split_once(line, ':').unwrap();
    let mut golden = std::fs::read_to_string(path).unwrap_or_default();
    if std::env::var_os("YONDER_BLESS").is_some() {
        let rounded = |word: &str| word.parse().map_or(word.into(), |n: f64| format!("{n:.4}"));
        for (name, values) in lines.lines().map(split) {
            if !golden.lines().any(|old| old.starts_with(&format!("{name}:"))) {
                let values: Vec<String> = values.split_whitespace().map(rounded).collect();
                golden += &format!("{name}: {}\n", values.join(" "));
            }
        }
        std::fs::write(path, &golden).unwrap();
    }
    assert_eq!(lines.lines().count(), golden.lines().count(), "{lines}");
    for (name, expected) in golden.lines().map(|line| line.split_once(':').unwrap()) {
        let (_, found) = lines.lines().map(split).find(|line| line.0 == name).expect(name);
        let [found, expected] = [found, expected].map(|all| Vec::from_iter(all.split_whitespace()));
        assert_eq!(found.len(), expected.len(), "{name}");
        for (index, (found, expected)) in found.into_iter().zip(expected).enumerate() {
            let agree = match (found.parse::<f64>(), expected.parse::<f64>()) {
                (Ok(found), Ok(expected)) => (found - expected).abs() <= MILLIMETRE,
                _ => found == expected,
            };
            assert!(agree, "{name}, value {index}: {found}, not {expected}");
        }
    }
}
