//! A world being streamed into a renderer: what the window and `shot` have in common.

use std::time::Duration;

use glam::DVec3;
use yonder::render::{Ball, Frame, RenderSettings, Renderer};
use yonder::{Event, Result, StreamSettings, Streamer, Viewer, World};

/// Metres below which there is never snow, so that low hills stay green.
const LOWEST_SNOW: f64 = 350.0;
/// The share of higher land that is below the snow line.
const SNOWLESS_SHARE: f64 = 0.93;

/// Where a frame is seen from.
#[derive(Debug, Clone, Copy)]
pub struct Viewpoint {
    pub eye: DVec3,
    pub forward: DVec3,
    /// Chunks are loaded ahead along it.
    pub velocity: DVec3,
    /// Vertical, in radians.
    pub field_of_view: f64,
    pub marble: Option<Ball>,
}

impl Viewpoint {
    /// A camera at rest.
    pub fn new(eye: DVec3, forward: DVec3) -> Self {
        Self {
            eye,
            forward,
            velocity: DVec3::ZERO,
            field_of_view: 60_f64.to_radians(),
            marble: None,
        }
    }

    fn viewers(&self) -> [Viewer; 1] {
        [Viewer::at(self.eye).moving(self.velocity)]
    }
}

pub struct Stage {
    world: World,
    pub streamer: Streamer,
}

impl Stage {
    pub fn new(world: World, settings: StreamSettings) -> Result<Self> {
        let streamer = Streamer::new(&world, settings)?;
        Ok(Self { world, streamer })
    }

    pub fn world(&self) -> &World {
        &self.world
    }

    /// Swaps in an edited world. Only what differs is rebuilt.
    pub fn set_world(&mut self, world: World) {
        self.streamer.set_source(&world);
        self.world = world;
    }

    /// Waits until everything in view is built. The next [`Self::stream`] hands it over.
    pub fn settle(&mut self, viewpoint: &Viewpoint, patience: Duration) -> Result<()> {
        self.streamer.settle(&viewpoint.viewers(), patience)
    }

    /// Runs one update of the streamer, and passes its events on.
    pub fn stream(&mut self, viewpoint: &Viewpoint, renderer: &mut Renderer) -> Result<()> {
        for event in self.streamer.update(&viewpoint.viewers()) {
            if let Event::Failed { error, .. } = &event {
                log::warn!("{error}");
            }
            renderer.apply(&event)?;
        }
        Ok(())
    }

    pub fn frame(&self, viewpoint: &Viewpoint, size: [u32; 2]) -> Frame {
        let mut frame = Frame::new(viewpoint.eye, viewpoint.forward, size);
        frame.field_of_view = viewpoint.field_of_view;
        frame.marble = viewpoint.marble;
        frame.morph_scale = self.streamer.morph_scale();
        frame.view_distance = self.streamer.settings().view_distance;
        frame.water_level = self.world.water_level();
        frame
    }
}

/// Render settings that suit `world`: snow lies on its highest ground only.
pub fn looks_of(world: &World) -> Result<RenderSettings> {
    const SIDE: i32 = 24;
    const SPACING: f64 = 730.0;
    let along = |index: i32| f64::from(index - SIDE / 2) * SPACING;
    let height = |index| Ok(world.ground(along(index % SIDE), along(index / SIDE))?.height);
    let mut heights = (0..SIDE * SIDE).map(height).collect::<Result<Vec<_>>>()?;
    heights.sort_by(f64::total_cmp);
    let mut settings = RenderSettings::default();
    let lowest = heights[0].max(0.0) + LOWEST_SNOW;
    settings.snow_line = heights[(heights.len() as f64 * SNOWLESS_SHARE) as usize].max(lowest);
    Ok(settings)
}
