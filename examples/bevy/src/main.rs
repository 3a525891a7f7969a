//! Flies along an endless track in Bevy, 750,000 km from the origin.
//!
//! `cargo run -- PICTURE.png` saves a screenshot after two seconds, and stops.

mod convert;
mod streaming;

use std::time::Duration;

use bevy::core_pipeline::tonemapping::Tonemapping;
use bevy::math::DVec3;
use bevy::prelude::*;
use bevy::render::RenderPlugin;
use bevy::render::view::NoIndirectDrawing;
use bevy::render::view::screenshot::{Screenshot, ScreenshotCaptured, save_to_disk};
use streaming::{Origin, Stream, WorldPosition};
use yonder::terrain::Scatter;
use yonder::track::Track;
use yonder::{StreamSettings, Streamer, Terrain, Viewer};

const FIRST_STATION: f64 = 1e9;
/// Metres a second.
const SPEED: f64 = 60.0;
const VIEW_DISTANCE: f32 = 4000.0;
const SKY: Color = Color::srgb(0.66, 0.78, 0.92);

#[derive(Resource)]
struct Land(yonder::World);

fn main() -> Result<AppExit> {
    // Every prop becomes an entity, so leave out the grass and the far trees.
    let terrain =
        Terrain::hills().without_scatter().scatter(Scatter::trees().visible_distance(600.0));
    let world =
        yonder::World::builder().seed(7).terrain(terrain).track(Track::endless()).build()?;
    let mut settings = StreamSettings::default();
    settings.view_distance = VIEW_DISTANCE.into();
    settings.detail = 0.6;
    let mut streamer = Streamer::new(&world, settings)?;
    streamer.settle(&[Viewer::at(above_track(&world, FIRST_STATION)?)], Duration::from_secs(60))?;

    // Compiling shaders in the background would leave the first frames empty.
    let render = RenderPlugin { synchronous_pipeline_compilation: true, ..default() };
    let window = Window { resolution: (800, 450).into(), ..default() };
    let window = WindowPlugin { primary_window: Some(window), ..default() };
    Ok(App::new()
        .add_plugins(DefaultPlugins.set(render).set(window))
        .insert_resource(ClearColor(SKY))
        .insert_resource(GlobalAmbientLight { brightness: 500.0, ..default() })
        .insert_resource(Land(world))
        .insert_resource(Stream::new(streamer))
        .init_resource::<Origin>()
        .add_systems(Startup, set_scene)
        .add_systems(Update, (fly, streaming::stream, streaming::place, screenshot).chain())
        .run())
}

fn above_track(world: &yonder::World, station: f64) -> Result<DVec3> {
    let frame = world.track(0).ok_or("the world has no track")?.at(station)?;
    Ok(DVec3::from(frame.point) + 20.0 * DVec3::Y)
}

fn set_scene(mut commands: Commands) {
    let falloff = FogFalloff::Linear { start: 0.0, end: VIEW_DISTANCE };
    commands.spawn((
        Camera3d::default(),
        Projection::from(PerspectiveProjection { far: VIEW_DISTANCE, ..default() }),
        Tonemapping::None,
        // These two keep it bearable on a software driver. Leave them out on a GPU.
        (Msaa::Off, NoIndirectDrawing),
        DistanceFog { color: SKY, falloff, ..default() },
        WorldPosition::default(),
    ));
    commands.spawn((
        DirectionalLight { illuminance: 4000.0, ..default() },
        Transform::default().looking_to(Vec3::new(0.3, -0.7, -0.6), Vec3::Y),
    ));
}

fn fly(
    time: Res<Time>,
    land: Res<Land>,
    mut stream: ResMut<Stream>,
    camera: Single<(&mut WorldPosition, &mut Transform), With<Camera>>,
) -> Result {
    let (mut position, mut transform) = camera.into_inner();
    let station = FIRST_STATION + SPEED * time.elapsed_secs_f64();
    position.0 = above_track(&land.0, station)?;
    let velocity = above_track(&land.0, station + SPEED)? - position.0;
    transform.look_to(velocity.as_vec3() - 8.0 * Vec3::Y, Vec3::Y);
    stream.viewer = Viewer::at(position.0).moving(velocity);
    Ok(())
}

/// Waits long enough for the origin to have moved under the loaded chunks.
fn screenshot(mut commands: Commands, time: Res<Time>, mut is_taken: Local<bool>) {
    if let Some(path) = std::env::args().nth(1).filter(|_| time.elapsed_secs() > 2.0 && !*is_taken)
    {
        *is_taken = true;
        let quit = |_: On<ScreenshotCaptured>, mut exit: MessageWriter<AppExit>| {
            exit.write(AppExit::Success);
        };
        commands.spawn(Screenshot::primary_window()).observe(save_to_disk(path)).observe(quit);
    }
}
