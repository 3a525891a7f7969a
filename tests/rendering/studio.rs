//! A world streamed into an offscreen renderer, and ways to compare its pictures.

use std::time::Duration;

use image::RgbImage;
use parking_lot::{Mutex, MutexGuard};
use yonder::render::{Frame, Quality, RenderSettings};
use yonder::{Event, StreamSettings, Streamer, Terrain, Viewer, World};

use crate::offscreen::Offscreen;

pub const PATIENCE: Duration = Duration::from_secs(300);
pub const DOWN: [f64; 3] = [0.0, -1.0, 0.0];

/// Contexts on one device share a connection, which the first to end would close.
static TURN: Mutex<()> = Mutex::new(());

pub struct Studio {
    pub offscreen: Offscreen,
    pub streamer: Streamer,
    pub world: World,
    _turn: MutexGuard<'static, ()>,
}

impl Studio {
    pub fn new(world: World, stream: StreamSettings, quality: Quality) -> Self {
        let (turn, mut settings) = (TURN.lock(), RenderSettings::default());
        settings.quality = quality;
        Self {
            offscreen: Offscreen::new(settings).unwrap(),
            streamer: Streamer::new(&world, stream).unwrap(),
            world,
            _turn: turn,
        }
    }

    pub fn update(&mut self, viewer: Viewer) -> Vec<Event> {
        self.streamer.update(&[viewer]).collect()
    }

    pub fn apply(&mut self, events: &[Event]) {
        events.iter().for_each(|event| self.offscreen.renderer.apply(event).unwrap());
    }

    /// The events that bring everything around `eye` to full detail.
    pub fn settled_events(&mut self, eye: [f64; 3]) -> Vec<Event> {
        self.streamer.settle(&[Viewer::at(eye)], PATIENCE).unwrap();
        self.update(Viewer::at(eye))
    }

    pub fn settle(&mut self, eye: [f64; 3]) {
        let events = self.settled_events(eye);
        self.apply(&events);
    }

    pub fn frame(&self, eye: [f64; 3], forward: [f64; 3], size: [u32; 2]) -> Frame {
        let mut frame = Frame::new(eye, forward, size);
        frame.morph_scale = self.streamer.morph_scale();
        frame.view_distance = self.streamer.settings().view_distance;
        frame.water_level = self.world.water_level();
        frame
    }

    pub fn picture(&mut self, frame: &Frame) -> RgbImage {
        self.offscreen.picture(frame).unwrap()
    }

    /// The point `height` metres over the ground.
    pub fn above(&self, [x, z]: [f64; 2], height: f64) -> [f64; 3] {
        [x, self.world.ground(x, z).unwrap().height + height, z]
    }
}

pub fn world_of(terrain: Terrain) -> World {
    World::builder().seed(7).terrain(terrain).build().unwrap()
}

pub fn magenta_pixels(picture: &RgbImage) -> usize {
    picture.pixels().filter(|pixel| pixel.0 == [255, 0, 255]).count()
}

/// The share of pixels in which some channel differs by more than 4 levels.
pub fn changed_share(one: &RgbImage, other: &RgbImage) -> f64 {
    let pairs = one.pixels().zip(other.pixels());
    let changed = pairs.filter(|(a, b)| (0..3).any(|channel| a[channel].abs_diff(b[channel]) > 4));
    changed.count() as f64 / one.pixels().len() as f64
}
