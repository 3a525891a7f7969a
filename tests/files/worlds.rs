//! Telling whether two worlds are the same.

use std::time::Duration;

use yonder::files::WorldFile;
use yonder::{Event, StreamSettings, Streamer, Viewer, World};

/// Reads `text` under a first line of `version = 1`.
pub fn parse(text: &str) -> yonder::Result<WorldFile> {
    WorldFile::parse(&format!("version = 1\n{text}"))
}

pub fn build(text: &str) -> yonder::Result<World> {
    parse(text)?.build()
}

/// FNV-1a, which unlike the standard library's hasher will never change.
fn mix(state: u64, bytes: &[u8]) -> u64 {
    bytes.iter().fold(state, |state, &byte| (state ^ u64::from(byte)).wrapping_mul(0x100_0000_01B3))
}

const BLANK: u64 = 0xCBF2_9CE4_8422_2325;

/// A hash of the ground near and far, and one of what is solid and what is shown near the origin.
pub fn fingerprint(world: &World) -> [u64; 3] {
    let spiral = |index: u32, growth: f64| {
        let (range, (sin, cos)) =
            (libm::pow(growth, index.into()), libm::sincos(2.4 * f64::from(index)));
        [range * cos, range * sin]
    };
    let mut ground = mix(BLANK, &world.water_level().unwrap_or(f64::MAX).to_le_bytes());
    let mut solid = BLANK;
    for index in 0..200 {
        let [x, z] = spiral(index, 1.108);
        ground = mix(ground, &world.ground(x, z).unwrap().height.to_le_bytes());
        let [x, z] = spiral(index, 1.025);
        let point = [x, world.ground(x, z).unwrap().height + 12.0, z];
        let distance =
            world.nearest(point, 15.0).unwrap().map_or(f64::MAX, |contact| contact.distance);
        solid = mix(solid, &distance.to_le_bytes());
    }
    [ground, solid, shown(world)]
}

fn shown(world: &World) -> u64 {
    let mut settings = StreamSettings::default();
    settings.view_distance = 150.0;
    let mut streamer = Streamer::new(world, settings).unwrap();
    let viewers = [Viewer::at([0.0, world.ground(0.0, 0.0).unwrap().height + 2.0, 0.0])];
    streamer.settle(&viewers, Duration::from_secs(300)).unwrap();
    let (mut hashes, mut sum) = (std::collections::HashMap::new(), 0u64);
    for event in streamer.update(&viewers) {
        match event {
            Event::Load(chunk) => {
                let meshes =
                    chunk.meshes().iter().map(|mesh| bytemuck::cast_slice(&mesh.positions));
                let props =
                    chunk.props().iter().map(|props| bytemuck::cast_slice(&props.instances));
                hashes.insert(
                    chunk.id(),
                    meshes.chain(props).fold(mix(BLANK, bytemuck::cast_slice(&chunk.origin)), mix),
                );
            }
            // A sum does not depend on the order of events.
            Event::Show(id) => sum = sum.wrapping_add(hashes[&id]),
            Event::Hide(id) => sum = sum.wrapping_sub(hashes[&id]),
            Event::Failed { error, .. } => panic!("{error}"),
            _ => {}
        }
    }
    assert_ne!(sum, 0);
    sum
}
