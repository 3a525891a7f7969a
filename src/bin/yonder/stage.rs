//! A world being streamed into a renderer: what the window and `shot` have in common.

use std::time::Duration;

use glam::DVec3;
use yonder::render::{Ball, Frame, RenderSettings, Renderer};
use yonder::{Event, Result, StreamSettings, Streamer, Viewer, World};

/// Metres below which there is never snow, so that low hills stay green.
const LOWEST_SNOW: f64 = 350.0;
/// The share of higher land that is below the snow line.
const SNOWLESS_SHARE: f64 = 0.93;

/// The picture height in pixels for which a detail of 1 is meant, and the most detail for a taller one.
const DETAIL_HEIGHT: f64 = 1080.0;
const MOST_DETAIL: f64 = 2.0;
/// The range in metres and the priority of a player who waits while the camera is elsewhere.
const WAITING_RANGE: f64 = 100.0;
const WAITING_PRIORITY: f64 = 0.05;

/// The angle from corner to corner of a picture with this vertical angle, and width over height.
pub fn cone_of(field_of_view: f64, aspect: f64) -> f64 {
    2.0 * libm::atan(libm::tan(field_of_view / 2.0) * libm::hypot(1.0, aspect))
}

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
}

pub struct Stage {
    world: World,
    pub streamer: Streamer,
    /// The picture's width and height in pixels.
    pub size: [u32; 2],
    /// `None` for all that the picture's height calls for.
    pub detail: Option<f64>,
    /// Where the player's eye waits while the camera flies, so that its ground is there on return.
    pub waiting: Option<DVec3>,
}

impl Stage {
    pub fn new(world: World, size: [u32; 2]) -> Result<Self> {
        let mut settings = StreamSettings::default();
        settings.compact = true;
        let streamer = Streamer::new(&world, settings)?;
        Ok(Self { world, streamer, size, detail: None, waiting: None })
    }

    fn viewers(&self, viewpoint: &Viewpoint) -> Vec<Viewer> {
        let [width, height] = self.size.map(|side| f64::from(side.max(1)));
        let detail = self.detail.unwrap_or((height / DETAIL_HEIGHT).clamp(1.0, MOST_DETAIL));
        let at = |eye| Viewer::at(eye).true_height().detail(detail);
        let cone = cone_of(viewpoint.field_of_view, width / height);
        let camera = at(viewpoint.eye).moving(viewpoint.velocity).facing(viewpoint.forward, cone);
        let player =
            self.waiting.map(|eye| at(eye).range(WAITING_RANGE).priority(WAITING_PRIORITY));
        std::iter::once(camera).chain(player).collect()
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
        self.streamer.settle(&self.viewers(viewpoint), patience)
    }

    /// Runs one update of the streamer, and passes its events on.
    pub fn stream(&mut self, viewpoint: &Viewpoint, renderer: &mut Renderer) -> Result<()> {
        for event in self.streamer.update(&self.viewers(viewpoint)) {
            if let Event::Failed { error, .. } = &event {
                log::warn!("{error}");
            }
            renderer.apply(&event)?;
        }
        Ok(())
    }

    pub fn frame(&self, viewpoint: &Viewpoint) -> Frame {
        let mut frame = Frame::new(viewpoint.eye, viewpoint.forward, self.size);
        frame.field_of_view = viewpoint.field_of_view;
        frame.marble = viewpoint.marble;
        frame.lod = Some(self.streamer.lod(0));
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
