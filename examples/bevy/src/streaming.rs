//! Keeps an entity for each loaded chunk, and Bevy's `f32` origin near the camera.

use std::collections::HashMap;

use bevy::math::DVec3;
use bevy::prelude::*;
use yonder::{ChunkId, Event, Streamer, Viewer};

use crate::convert::Converter;

/// Metres that the camera may stray from the origin before the origin follows.
const LEASH: f64 = 100.0;

/// The world position of Bevy's (0, 0, 0).
#[derive(Resource, Default)]
pub struct Origin(DVec3);

/// Where an entity is in the world. [`place`] sets its translation from this.
#[derive(Component, Default)]
pub struct WorldPosition(pub DVec3);

#[derive(Resource)]
pub struct Stream {
    pub viewer: Viewer,
    streamer: Streamer,
    entities: HashMap<ChunkId, Entity>,
}

impl Stream {
    pub fn new(streamer: Streamer) -> Self {
        Self { viewer: Viewer::at([0.0; 3]), streamer, entities: HashMap::new() }
    }
}

pub fn stream(mut commands: Commands, stream: ResMut<Stream>, mut converter: Converter) -> Result {
    let Stream { viewer, streamer, entities } = stream.into_inner();
    for event in streamer.update(&[*viewer]) {
        match event {
            Event::Load(chunk) => {
                let position = WorldPosition(chunk.origin.into());
                let mut entity =
                    commands.spawn((position, Transform::IDENTITY, Visibility::Hidden));
                for mesh in chunk.meshes() {
                    entity.with_child(converter.mesh(mesh));
                }
                for props in chunk.props() {
                    let parts = converter.model(&props.model);
                    for instance in &props.instances {
                        let transform = Transform {
                            translation: instance.position.into(),
                            rotation: Quat::from_array(instance.rotation),
                            scale: Vec3::splat(instance.scale),
                        };
                        for part in &parts {
                            entity.with_child((part.clone(), transform));
                        }
                    }
                }
                entities.insert(chunk.id(), entity.id());
            }
            Event::Show(id) => _ = commands.entity(entities[&id]).insert(Visibility::Inherited),
            Event::Hide(id) => _ = commands.entity(entities[&id]).insert(Visibility::Hidden),
            Event::Unload(id) => commands.entity(entities.remove(&id).unwrap()).despawn(),
            Event::Failed { error, .. } => return Err(error.into()),
            _ => {}
        }
    }
    Ok(())
}

pub fn place(
    mut origin: ResMut<Origin>,
    camera: Single<&WorldPosition, With<Camera>>,
    mut placed: Query<(Ref<WorldPosition>, &mut Transform)>,
) {
    if camera.0.distance(origin.0) > LEASH {
        // Whole metres, so that the edges of neighbouring chunks round alike.
        origin.0 = camera.0.round();
        info!("the origin moves to {}", origin.0);
    }
    for (position, mut transform) in &mut placed {
        if origin.is_changed() || position.is_changed() {
            transform.translation = (position.0 - origin.0).as_vec3();
        }
    }
}
