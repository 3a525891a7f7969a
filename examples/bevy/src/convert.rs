//! Yonder's meshes and materials as Bevy's, with what chunks share converted once.

use std::collections::HashMap;
use std::sync::Arc;

use bevy::asset::RenderAssetUsages;
use bevy::ecs::system::SystemParam;
use bevy::image::{ImageAddressMode, ImageSampler, ImageSamplerDescriptor};
use bevy::mesh::{Indices, PrimitiveTopology};
use bevy::prelude::*;
use bevy::render::render_resource::{Extent3d, Face, TextureDimension, TextureFormat};
use yonder::mesh::{self as source, Transparency};

/// The components that draw one mesh.
type Drawn = (Mesh3d, MeshMaterial3d<StandardMaterial>);
/// Terrain has no material.
type Look = Option<Arc<source::Material>>;

#[derive(SystemParam)]
pub struct Converter<'w, 's> {
    meshes: ResMut<'w, Assets<Mesh>>,
    materials: ResMut<'w, Assets<StandardMaterial>>,
    images: ResMut<'w, Assets<Image>>,
    known_looks: Local<'s, Vec<(Look, Handle<StandardMaterial>)>>,
    known_models: Local<'s, HashMap<u64, Vec<Drawn>>>,
}

impl Converter<'_, '_> {
    pub fn model(&mut self, model: &source::SharedModel) -> Vec<Drawn> {
        if !self.known_models.contains_key(&model.id()) {
            let parts = model.meshes.iter().map(|mesh| self.mesh(mesh)).collect();
            self.known_models.insert(model.id(), parts);
        }
        self.known_models[&model.id()].clone()
    }

    pub fn mesh(&mut self, from: &source::Mesh) -> Drawn {
        let indices = match from.indices.as_u16() {
            Some(narrow) => Indices::U16(narrow.to_vec()),
            None => Indices::U32(from.indices.iter().collect()),
        };
        let mut mesh = Mesh::new(PrimitiveTopology::TriangleList, RenderAssetUsages::RENDER_WORLD)
            .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, from.positions.clone())
            .with_inserted_attribute(Mesh::ATTRIBUTE_NORMAL, from.normals.clone())
            .with_inserted_indices(indices);
        if !from.uvs.is_empty() {
            mesh.insert_attribute(Mesh::ATTRIBUTE_UV_0, from.uvs.clone());
        }
        if !from.colors.is_empty() {
            mesh.insert_attribute(Mesh::ATTRIBUTE_COLOR, from.colors.clone());
        } else if from.material.is_none() {
            let colors: Vec<_> = from.normals.iter().map(ground_color).collect();
            mesh.insert_attribute(Mesh::ATTRIBUTE_COLOR, colors);
        }
        (Mesh3d(self.meshes.add(mesh)), MeshMaterial3d(self.material(&from.material)))
    }

    fn material(&mut self, look: &Look) -> Handle<StandardMaterial> {
        if let Some((_, handle)) = self.known_looks.iter().find(|(known, _)| known == look) {
            return handle.clone();
        }
        let from = look.as_deref().cloned().unwrap_or_default();
        let texture = from.texture.as_ref().map(|texture| self.images.add(image(texture)));
        let handle = self.materials.add(StandardMaterial {
            base_color: LinearRgba::from_f32_array(from.color).into(),
            base_color_texture: texture.clone(),
            emissive: LinearRgba::from_f32_array_no_alpha(from.emissive),
            emissive_texture: texture,
            perceptual_roughness: from.roughness,
            metallic: from.metallic,
            double_sided: from.double_sided,
            cull_mode: (!from.double_sided).then_some(Face::Back),
            alpha_mode: match from.transparency {
                Transparency::Cutout => AlphaMode::Mask(0.5),
                Transparency::Blend => AlphaMode::Blend,
                _ => AlphaMode::Opaque,
            },
            ..default()
        });
        self.known_looks.push((look.clone(), handle.clone()));
        handle
    }
}

/// Grass on gentle slopes, rock on steep ones.
fn ground_color(&[_, up, _]: &[f32; 3]) -> [f32; 4] {
    let (rock, grass) = (Vec4::new(0.25, 0.22, 0.19, 1.0), Vec4::new(0.1, 0.21, 0.04, 1.0));
    rock.lerp(grass, ((up - 0.6) / 0.25).clamp(0.0, 1.0)).into()
}

/// Bevy makes no mipmaps, so fine patterns shimmer in the distance until you add some.
fn image(texture: &source::Texture) -> Image {
    let [width, height] = texture.size();
    let mut sampler = ImageSamplerDescriptor::linear();
    sampler.set_address_mode(ImageAddressMode::Repeat);
    let image = Image::new(
        Extent3d { width, height, depth_or_array_layers: 1 },
        TextureDimension::D2,
        texture.pixels().as_flattened().to_vec(),
        TextureFormat::Rgba8UnormSrgb,
        RenderAssetUsages::RENDER_WORLD,
    );
    Image { sampler: ImageSampler::Descriptor(sampler), ..image }
}
