//! glTF materials, each with its colour texture and the transform of its coordinates.

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::{DAffine2, DVec2, Vec2};
use gltf::json::material::AlphaMode;
use gltf::json::validation::Checked;
use gltf::json::{self, Index};

use super::gltf_data::{Gltf, fetch};
use crate::error::Result;
use crate::files::input::fault;
use crate::files::picture::{MAX_IMAGE_BYTES, decode_texture};
use crate::mesh::{Material, Texture, Transparency};

/// A material, and how a primitive gets its texture coordinates for it.
#[derive(Clone, Default)]
pub(super) struct Look {
    pub material: Arc<Material>,
    pub uv_set: u32,
    pub uv_transform: DAffine2,
}

/// Decodes each material and image once.
#[derive(Default)]
pub(super) struct Looks {
    looks: BTreeMap<usize, Look>,
    images: BTreeMap<usize, Option<Texture>>,
    pixels_spent: usize,
}

impl Looks {
    pub fn get(&mut self, gltf: &Gltf, index: Option<Index<json::Material>>) -> Result<Look> {
        let Some(index) = index else {
            return Ok(Look::default());
        };
        if let Some(look) = self.looks.get(&index.value()) {
            return Ok(look.clone());
        }
        let source = gltf.get(index)?;
        let surface = &source.pbr_metallic_roughness;
        let fraction = |value: f32| value.clamp(0.0, 1.0);
        let mut material = Material {
            name: source.name.clone().unwrap_or_default(),
            color: surface.base_color_factor.0.map(fraction),
            roughness: fraction(surface.roughness_factor.0),
            double_sided: source.double_sided,
            transparency: match source.alpha_mode {
                Checked::Valid(AlphaMode::Mask) => Transparency::Cutout,
                Checked::Valid(AlphaMode::Blend) => Transparency::Blend,
                _ => Transparency::Opaque,
            },
            ..Material::default()
        };
        // A factor that only scales a map, which is not carried, would make it all metal or aglow.
        if surface.metallic_roughness_texture.is_none() {
            material.metallic = fraction(surface.metallic_factor.0);
        }
        let image_of = |info: &Option<json::texture::Info>| info.as_ref().map(|info| info.index);
        let glow_map = image_of(&source.emissive_texture);
        if glow_map.is_none() || glow_map == image_of(&surface.base_color_texture) {
            material.emissive = source.emissive_factor.0.map(fraction);
        }
        let mut look = Look::default();
        if let Some(info) = &surface.base_color_texture {
            material.texture = self.image(gltf, gltf.get(info.index)?.source);
            look.uv_set = info.tex_coord;
            let extensions = info.extensions.as_ref();
            if let Some(transform) = extensions.and_then(|all| all.texture_transform.as_ref()) {
                look.uv_set = transform.tex_coord.unwrap_or(info.tex_coord);
                let wide = |pair: [f32; 2]| -> DVec2 { Vec2::from(pair).into() };
                // V runs down the image, so a counter-clockwise turn is a negative angle.
                look.uv_transform = DAffine2::from_scale_angle_translation(
                    wide(transform.scale.0),
                    -f64::from(transform.rotation.0),
                    wide(transform.offset.0),
                );
            }
        }
        look.material = Arc::new(material);
        self.looks.insert(index.value(), look.clone());
        Ok(look)
    }

    fn image(&mut self, gltf: &Gltf, index: Index<json::Image>) -> Option<Texture> {
        let spent = &mut self.pixels_spent;
        let mut decode = || match gltf.get(index)? {
            json::Image { buffer_view: Some(view), .. } => decode_texture(gltf.view(*view)?, spent),
            json::Image { uri: Some(uri), .. } => {
                decode_texture(&fetch(gltf.path, uri, MAX_IMAGE_BYTES)?, spent)
            }
            _ => Err(fault("has no data")),
        };
        let path = gltf.path.display();
        let warn = |error: &_| log::warn!("{path}: going on without texture {index}: {error}");
        let entry = self.images.entry(index.value());
        entry.or_insert_with(|| decode().inspect_err(warn).ok()).clone()
    }
}
